"""Every form of one log gives the same picks; a spoilt one gives a log or our own error."""

import json
import struct
import tracemalloc
import warnings
import zlib

import numpy as np
import pytest

import dipwise
import log_forms
from dipwise import DipwiseError, DipwiseWarning, OptionError, read_log
from dipwise.data.conditioning.condition import condition
from dipwise.data.logs.dlis.probe import corrupt_set
from dipwise.data.tables import text
from dipwise.support.limits import MAX_COLUMNS, MAX_ROWS
from lis_files import lis_bytes
from log_forms import FORMS, dlis, picture, reference_log, save_as

DEPTH = 100 + np.arange(40) * 0.01
IMAGE = np.random.default_rng(0).integers(1, 200, (40, 16)).astype(np.float32)


@pytest.fixture(scope="module")
def log():
    return reference_log()


@pytest.fixture(scope="module")
def picks(log):
    return dipwise.pick(log)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_picks(form, log, picks, tmp_path):
    path, options = save_as(form, log, tmp_path)
    read = read_log(path, **options)
    assert read.depth_m == pytest.approx(log.depth_m, abs=2e-4)
    found = dipwise.pick(read)
    assert len(picks) >= 10
    if form.startswith("lossy"):
        assert dipwise.score(found, picks, depth_tolerance=0.01, angle_tolerance=2).f1 >= 0.85
    else:
        assert dipwise.score(found, picks, depth_tolerance=0.002, angle_tolerance=0.5).f1 == 1


@pytest.mark.parametrize("form", FORMS)
def test_a_spoilt_file_gives_a_log_or_our_own_error(form, log, tmp_path):
    path, options = save_as(form, log.between(1000, 1000.15), tmp_path)
    whole, rng = path.read_bytes(), np.random.default_rng(list(FORMS).index(form))
    for _ in range(12):
        data = bytearray(whole[: rng.integers(len(whole))] if rng.random() < 0.4 else whole)
        for _ in range(rng.integers(4) if data else 0):
            place = rng.integers(min(len(data), rng.choice([200, 3000, len(data)])))
            data[place : place + rng.integers(3)] = rng.bytes(rng.integers(3))
        path.write_bytes(data)
        try:
            json.dumps(dipwise.info(path), allow_nan=False)
            assert condition(read_log(path, **options)).values.size < 100 * log.values.size
        except DipwiseError as error:
            assert str(error).endswith(".")


@pytest.mark.parametrize("form", ["wrapped.las", "packed.las", "packed, utf-16.las"])
def test_las_reads_the_same_in_small_chunks(form, log, tmp_path, monkeypatch):
    path, _ = save_as(form, log.between(1000, 1000.2), tmp_path)
    whole = read_log(path)
    monkeypatch.setattr(text, "_CHUNK_BYTES", 1021)
    assert np.array_equal(read_log(path).values, whole.values, equal_nan=True)


def las(cells, header=""):
    curves = "".join(f"RGB[{j}]. :\n" for j in range(8))
    rows = "".join(f"{depth},{','.join(row)}\n" for depth, row in enumerate(cells, 1))
    return (
        f"~V\nVERS. 3.0 :\nDLM. COMMA :\n~W\nNULL. -1 :\n{header}~C\nDEPT.m :\n{curves}~A\n{rows}"
    )


def test_packed_cells_are_red_green_and_blue(tmp_path):
    row = ["255.0.0", "0.255.0", "0.0.255", "131.120.46", "-1", "", "NaN", "7.7.7"]
    (tmp_path / "a.las").write_text(las([row] * 2))
    log = read_log(tmp_path / "a.las")
    assert log.colour[0, :4].tolist() == [[255, 0, 0], [0, 255, 0], [0, 0, 255], [131, 120, 46]]
    expected = [76.245, 149.685, 29.07, 114.853, np.nan, np.nan, np.nan, 7]
    assert log.values[1] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("cell", ["131.120", "256.0.0", "1.2.3.4", "1..3", "red"])
def test_a_broken_colour_names_its_line(cell, tmp_path):
    (tmp_path / "a.las").write_text(las([["1.2.3"] * 8, ["1.2.3"] * 7 + [cell], ["1.2.3"] * 8]))
    with pytest.raises(DipwiseError, match="line 18"):
        read_log(tmp_path / "a.las")


def test_las_numbers_are_read_as_python_reads_them(tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(50, 8)) * 10.0 ** rng.integers(-12, 12, (50, 8))
    forms = ["%.17g", "%+.3e", "%.4f", "%.2E", "%.25f", "%.0f.", " %g ", '"%g"']
    cells = [[form % value for form, value in zip(forms, row, strict=True)] for row in values]
    (tmp_path / "a.las").write_text(las(cells).replace("NULL. -1", "NULL. -77.7"))
    expected = np.float32([[float(cell.strip('"')) for cell in row] for row in cells])
    assert np.array_equal(read_log(tmp_path / "a.las").values, expected)


def test_a_hole_direction_in_the_header_is_used(tmp_path):
    (tmp_path / "a.las").write_text(las([["1"] * 8] * 3, "DEVI.deg 30 :\nHAZI.deg 200 :\n"))
    log = read_log(tmp_path / "a.las")
    assert [*log.hole_deviation_deg, *log.hole_azimuth_deg] == pytest.approx([30] * 3 + [200] * 3)


def read_lis(folder, curves, constants=(), index="DEPT", **options):
    channels = {(index, "M"): DEPTH, **curves, ("AMP", ""): IMAGE}
    (folder / "a.lis").write_bytes(lis_bytes(channels, constants, **options))
    return read_log(folder / "a.lis")


def test_a_measured_curve_comes_before_a_constant_of_another_name(tmp_path):
    curves = {("INC", "DEG"): np.full(40, 12.5), ("AZIM", "DEG"): np.full(40, 80.0)}
    log = read_lis(tmp_path, curves, [("DEVI", 45.0, "DEG"), ("HAZI", 200.0, "DEG")])
    assert (log.hole_deviation_deg[0], log.hole_azimuth_deg[0]) == pytest.approx((12.5, 80))


def test_a_constant_deviation_leaves_the_azimuth_curve_as_it_is(tmp_path):
    azimuth = np.linspace(10, 88, 40)
    log = read_lis(tmp_path, {("HAZI", "DEG"): azimuth}, [("DEVI", 30.0, "DEG")])
    assert log.hole_azimuth_deg == pytest.approx(azimuth)
    assert log.hole_deviation_deg == pytest.approx(30)


def test_the_absent_value_of_a_lis_file_holds_for_its_curves(tmp_path):
    azimuth = np.where(np.arange(40) == 20, -1.0, 120)
    curves = {("DEVI", "DEG"): np.full(40, 30.0), ("HAZI", "DEG"): azimuth}
    assert read_lis(tmp_path, curves, absent=-1).hole_azimuth_deg == pytest.approx(120)


def test_lis_that_is_indexed_by_vertical_depth_is_refused(tmp_path):
    with pytest.raises(DipwiseError, match="need measured depth"):
        read_lis(tmp_path, {}, index="TVD")


@pytest.mark.parametrize(
    ("index", "name"), [("VERTICAL-DEPTH", "TDEP2"), ("BOREHOLE-DEPTH", "TVD")]
)
def test_dlis_that_is_indexed_by_vertical_depth_needs_a_measured_one(index, name, tmp_path):
    channels = {(name, "m"): DEPTH, ("AMP", ""): IMAGE}
    dlis([[(index, channels)]], tmp_path / "a.dlis")
    with pytest.raises(DipwiseError, match="need measured depth"):
        read_log(tmp_path / "a.dlis")
    dlis([[(index, channels | {("MD", "m"): 2 * DEPTH})]], tmp_path / "b.dlis")
    assert read_log(tmp_path / "b.dlis").depth_m == pytest.approx(2 * DEPTH)


@pytest.mark.parametrize(
    ("words", "is_magnetic"),
    [("Image starts at true north", False), ("Magnetic north", True), ("NorthMag", True)],
)
def test_only_magnetic_north_asks_for_a_declination(words, is_magnetic, tmp_path):
    (tmp_path / "a.las").write_text(las([["1"] * 8] * 3, f"ORIENTATION. {words} :\n"))
    with warnings.catch_warnings(record=True, action="always") as notes:
        assert read_log(tmp_path / "a.las").reference == "north"
    assert any("--declination" in str(note.message) for note in notes) == is_magnetic


def test_lis_gives_its_curves_and_constants_and_what_precedes_a_cut(tmp_path):
    sectors = {(f"AB{j + 1:02}", "G/C3"): IMAGE[:, j] for j in range(16)}
    channels = {("DEPT", "FT"): DEPTH, ("DEVI", "DEG"): np.full(40, 12.5), **sectors}
    data = lis_bytes(channels, [("BS", 8.5, "IN"), ("WN", "A-1")])
    (tmp_path / "tape").write_bytes(data)
    log = read_log(tmp_path / "tape")
    assert np.array_equal(log.values, IMAGE)
    assert (log.well, log.diameter_m[0], log.hole_deviation_deg[0]) == (
        "A-1",
        pytest.approx(0.2159),
        12.5,
    )
    (tmp_path / "tape").write_bytes(data[:-1000])
    with pytest.warns(DipwiseWarning, match=r"damaged.*stopping at 30\.56 m"):
        assert np.array_equal(read_log(tmp_path / "tape").values, IMAGE[:27])


def test_a_corrupt_dlis_record_in_mid_file_says_where_reading_stopped(tmp_path):
    path = tmp_path / "a.dlis"
    data = dlis([[("BOREHOLE-DEPTH", {("TDEP", "m"): DEPTH, ("AWBK", "dB"): IMAGE})]], path)
    place = data.index(IMAGE[25].astype(">f4").tobytes())
    path.write_bytes(data[: place + 64] + bytes(40) + data[place + 104 :])
    with pytest.warns(DipwiseWarning, match=r"damaged near byte .*stopping at 100\.25 m"):
        assert np.array_equal(read_log(path).values, IMAGE[:26])


def test_a_dlis_name_that_runs_past_its_record_is_refused(log, tmp_path):
    path, _ = save_as("indexed by time.dlis", log.between(1000, 1000.1), tmp_path)
    path.write_bytes(path.read_bytes().replace(b"p\x00\x00\x04TDEP", b"p\x00\x00\xffTDEP"))
    with pytest.raises(DipwiseError, match=r"cannot be read as DLIS \(a CHANNEL record is corrupt"):
        read_log(path)


def test_a_corrupt_dlis_origin_costs_only_the_name_of_the_well(tmp_path):
    path = tmp_path / "a.dlis"
    data = dlis([[("BOREHOLE-DEPTH", {("TDEP", "m"): DEPTH, ("AWBK", "dB"): IMAGE})]], path)
    assert data.count(b"\x03A-1") == 1
    path.write_bytes(data.replace(b"\x03A-1", b"\x7fA-1"))
    with pytest.warns(DipwiseWarning, match="a corrupt ORIGIN record is left out"):
        read = read_log(path)
    assert np.array_equal(read.values, IMAGE)
    assert not read.well


# A set of type FRAME; a template of one attribute, A, of two floats; an object, X, with its values.
_SET = b"\xf0\x05FRAME" + b"\x3c\x01A\x02\x02" + b"\x70\x00\x00\x01X"


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        (_SET + b"\x21" + bytes(8), None),
        (_SET + b"\x21" + bytes(7), "FRAME"),
        (_SET + b"\x29\x03" + bytes(12), None),
        (_SET + b"\x25\x14\x01a\x02bc", None),
        (_SET + b"\x25\x14\x01a\x80\x09bc", "FRAME"),
        (_SET + b"\x28\xff\xff\xff\xff", "FRAME"),  # a thousand million values, none given
        (_SET[:4], ""),
    ],
)
def test_the_lengths_in_a_dlis_set_must_fit_its_record(body, verdict):
    assert corrupt_set(body) == verdict


def test_repeated_dlis_names_are_listed_and_a_timed_image_comes_last(tmp_path):
    path = tmp_path / "a.dlis"
    by_depth = {("TDEP", "m"): DEPTH, ("AMP", ""): IMAGE[:, :8], ("AMQ", ""): IMAGE}
    by_time = {("TIME", "s"): DEPTH, ("FMI_DYN", ""): IMAGE}
    data = dlis([[("BOREHOLE-DEPTH", by_depth)], [("TIME", by_time)]], path)
    # dliswriter refuses a name twice in a frame, so one becomes the second copy of the other.
    path.write_bytes(data.replace(b"\x00\x03AMQ", b"\x01\x03AMP"))
    facts = dipwise.info(path)
    listed = [(image["channel"], image["columns"], image["top_m"]) for image in facts["images"]]
    assert listed == [("AMP:1", 8, 100), ("AMP:2", 16, 100), ("FMI_DYN", 16, None)]
    assert facts["default_channel"] == "AMP:2"
    with pytest.raises(OptionError, match="indexed by time"):
        read_log(path, channel="FMI_DYN")


@pytest.mark.parametrize("row", [0, 17, 39])
@pytest.mark.parametrize("wild", [0.0, 1e9, 250.0])
def test_one_wild_depth_is_left_out(row, wild, tmp_path):
    table = np.column_stack([np.where(np.arange(40) == row, wild, DEPTH), IMAGE])
    np.savetxt(
        tmp_path / "a.csv",
        table,
        delimiter=",",
        header="Depth [m]" + "".join(f",S{j}" for j in range(16)),
    )
    with pytest.warns(DipwiseWarning, match="far from all others"):
        log = read_log(tmp_path / "a.csv")
    assert np.array_equal(log.values, np.delete(IMAGE, row, axis=0))
    assert len(condition(log).values) <= 40


def png_claiming(columns, rows):
    data = picture(IMAGE.astype(np.uint8))
    header = b"IHDR" + struct.pack(">II", columns, rows) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.png", png_claiming(360, MAX_ROWS + 1)),
        ("a.png", png_claiming(MAX_COLUMNS + 1, 50)),
        ("a.png", png_claiming(4000, 400_000)),
        ("a.png", png_claiming(2**31 - 1, 2**31 - 1)),
        ("a.npy", log_forms.saved(np.save, np.zeros((2, MAX_COLUMNS + 1), np.uint8))),
        (
            "a.csv",
            (
                "Depth [m]"
                + "".join(f",S{j}" for j in range(5000))
                + "".join(f"\n{d}" + ",1" * 5000 for d in (5, 6))
            ).encode(),
        ),
    ],
    ids=["long", "wide", "more than its bytes", "absurd", "wide array", "wide table"],
)
def test_what_passes_the_limits_is_refused_before_memory_is_taken(name, content, tmp_path):
    (tmp_path / name).write_bytes(content)
    tracemalloc.start()
    with pytest.raises(DipwiseError, match="limit"):
        read_log(tmp_path / name, top=0, bottom=10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_the_limits_allow_real_use(tmp_path):
    assert MAX_ROWS > 10_000 / 0.0025
    np.save(tmp_path / "a.npy", np.zeros((3, 4096)))
    assert read_log(tmp_path / "a.npy", top=0, bottom=1).values.shape == (3, 4096)
