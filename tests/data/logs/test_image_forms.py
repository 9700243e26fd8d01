"""Images in the less usual forms of LAS and of tables."""

from dataclasses import replace
from pathlib import Path

import lasio
import numpy as np
import pytest

from dipwise import ImageLog, read_log, save_log
from notes import with_notes

VALUES = np.random.default_rng(2).integers(10, 250, (10, 12))
DEPTH = 500 + np.arange(10) / 10
CURVES = "DEPT.m :\n" + "".join(f"AMP[{sector}]. :\n" for sector in range(12))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(cells=VALUES, delimiter=" "):
    return "".join(
        delimiter.join([f"{depth:.1f}", *map(str, row)]) + "\n"
        for depth, row in zip(DEPTH, cells, strict=True)
    )


def read(text, **options):
    Path("log.txt").write_text(text)
    return with_notes(read_log, "log.txt", **options)


def data_set(name, curves, data):
    return f"~{name}_Definition\n{curves}~{name}_Data | {name}_Definition\n{data}"


GAMMA = "DEPT.m :\nGR.gAPI :\n", "499 70\n502 80\n"
HOLE = "MD.m :\nDEVI.deg :\nHAZI.deg :\n", "499 35 210\n502 35 210\n"


@pytest.mark.parametrize(
    "sets",
    [
        [("Televiewer", CURVES, rows())],
        [("Log", *GAMMA), ("Log", CURVES, rows())],
        [("Image", CURVES, rows()), ("Gamma", *GAMMA)],
    ],
)
def test_an_image_is_found_in_any_data_set_and_the_hole_in_another(sets):
    text = "".join(data_set(*each) for each in [*sets, ("Inclinometry", *HOLE)])
    log, notes = read(f"~Version\nVERS. 3.0 :\n~Well\nWELL. A-1 :\n{text}")
    assert (log.values.tolist(), log.well, notes) == (VALUES.tolist(), "A-1", "")
    assert log.hole_deviation_deg == pytest.approx(35)


@pytest.mark.parametrize(
    ("null", "cell"),
    [("****", " ****"), ("-999.25", " -1.#IND"), ("-999.25", " 1.#QNAN"), ("-999.25", "-999.25")],
)
def test_nulls_as_old_programs_print_them(null, cell):
    cells = np.char.add(" ", VALUES.astype(str)).astype(object)
    cells[:, 3:5] = cell
    log, _ = read(f"~V\nVERS. 2.0 :\n~W\nNULL. {null} :\n~C\n{CURVES}~A\n{rows(cells, '')}")
    expected = np.where(np.isin(np.arange(12), [3, 4]), np.nan, VALUES)
    assert np.array_equal(log.values, expected, equal_nan=True)


@pytest.mark.parametrize("version", ["1.2", "2.0"])
def test_a_wells_name_after_the_colon(version):
    log, _ = read(f"~V\nVERS. {version} :\n~W\nWELL. WELL : North 7\n~C\n{CURVES}~A\n{rows()}")
    assert log.well == "North 7"


@pytest.mark.parametrize(("pattern", "first"), [("DEN.{}", 1), ("DEN_{}", 1), ("DEN{}", 2)])
def test_the_first_of_renamed_repeats_is_a_sector(pattern, first):
    names = ",".join(pattern.format(number) for number in range(first, first + 11))
    log, notes = read(f"Depth (m),DEN,{names}\n{rows(delimiter=',')}")
    assert log.values.tolist() == VALUES.tolist()
    assert "DEN is read as the first of 12 sectors" in notes


def test_a_mean_before_a_whole_set_of_sectors_is_none():
    names = ",".join(f"DEN{number}" for number in range(1, 13))
    cells = np.column_stack([VALUES.mean(axis=1), VALUES])
    assert read(f"Depth (m),DEN,{names}\n{rows(cells, ',')}")[0].values.tolist() == VALUES.tolist()


def test_colours_in_the_cells_of_a_table():
    cells = [[f"{level}.{level}.{level}" for level in row] for row in VALUES]
    names = ",".join(str(15 + 30 * sector) for sector in range(12))
    log, _ = read(f"Depth (m),{names}\n{rows(cells, ',')}")
    assert log.values == pytest.approx(VALUES, abs=0.01)


def test_two_images_under_repeated_names():
    names = ",".join(["TravelTime"] * 12 + ["Amplitude"] * 12)
    text = f"Depth (m),{names}\n{rows(np.hstack([VALUES[::-1], VALUES]), ',')}"
    assert read(text)[0].values.tolist() == VALUES.tolist()
    assert read(text, channel="TravelTime")[0].values.tolist() == VALUES[::-1].tolist()


def test_a_pixel_without_a_depth_is_named():
    pixels = [f"{depth},{15 + 30 * n},{n}" for depth in DEPTH for n in range(12)]
    log, notes = read("\n".join(["Depth (m),Azimuth,AMP", ",15,0", *pixels[1:]]))
    assert np.isnan(log.values).sum() == 1
    assert "1 pixel without a depth or an azimuth, the first on line 2" in notes


def test_written_las_has_its_required_lines_and_no_step_for_uneven_depths():
    even = ImageLog(VALUES, DEPTH, 0.2)
    for log, step in ((even, 0.1), (replace(even, depth_m=DEPTH + (DEPTH > 500.45) / 50), 0)):
        save_log(log, "out.las")
        well = lasio.read("out.las").well
        assert well["STEP"].value == pytest.approx(step)
        assert {"COMP", "WELL", "FLD", "LOC", "PROV", "SRVC", "DATE", "UWI"} <= set(well.keys())
