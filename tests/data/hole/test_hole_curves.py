"""The hole's attitude and diameter, from the curves and parameters beside an image."""

from datetime import datetime
from pathlib import Path

import dliswriter
import numpy as np
import pytest

from dipwise import DipwiseError, OptionError, read_log
from log_forms import dlis
from notes import with_notes

VALUES = np.random.default_rng(1).integers(10, 99, (10, 12)).astype(np.float32)
DEPTH = 500 + np.arange(10) / 10
IMAGE = {("TDEP", "m"): DEPTH, ("FMI_DYN", ""): VALUES}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(curves, /, parameters="", index="DEPT.m :", **options):
    """`curves` gives each line of ~Curve its value."""
    lines = [index, *(line if ":" in line else f"{line} :" for line in curves)]
    lines += [f"IMG[{sector}]. :" for sector in range(12)]
    cells = np.column_stack([DEPTH, *(np.broadcast_to(v, 10) for v in curves.values()), VALUES])
    data = "\n".join(" ".join(map(str, row)) for row in cells)
    head = f"~V\nVERS. 3.0 :\n~W\nNULL. -999.25 :\n~P\n{parameters}\n~C\n"
    Path("log.las").write_text(head + "\n".join(lines) + f"\n~A\n{data}\n")
    return with_notes(read_log, "log.las", **options)


def read_dlis(*files, **options):
    Path("log.dlis").write_bytes(dlis(files, Path("log.dlis")))
    return with_notes(read_log, "log.dlis", **options)


def attitude(log):
    return log.hole_deviation_deg[4], log.hole_azimuth_deg[4]


@pytest.mark.parametrize(
    ("deviation", "azimuth"),
    [
        ("ITLT.deg", "IAZT.deg"),
        ("ITLT.", "IAZI."),
        ("DEVIM.deg", "HAZIM.deg"),
        ("DEV.deg", "DAZ.deg"),
        ("DEVST.deg", "DAZST.deg"),
        ("DEVSTQH.deg", "DAZ.deg"),
        ("DEVCB.deg", "DAZ.deg"),
        ("DEVGX.deg", "DAZ.deg"),
        ("INC.deg : Tool inclination", "HAZI.deg : Tool azimuth"),
        ("DEVI.deg : Total deviation", "AZIM.deg"),
    ],
)
def test_vendors_names_give_the_attitude_without_a_word(deviation, azimuth):
    log, notes = read({deviation: 35, azimuth: 210})
    assert (attitude(log), notes) == (pytest.approx((35, 210)), "")


@pytest.mark.parametrize(
    ("curves", "note"),
    [
        ({"INCL.deg": -55, "AZIM.deg": 210}, "INCL is negative"),
        ({"DEVI.deg": 35, "AZIM.deg": 10, "HAZI.deg": 210}, "hole's azimuth, and not AZIM"),
        ({"Q1.deg : Hole deviation": 35, "HAZI.deg": 210}, "Q1 is read as the hole's deviation"),
        ({"DEVI.deg": 35, "AZI_MAG.deg": 210}, "give --declination"),
        ({"DEVI.deg": 235, "INC.deg": 35, "HAZI.deg": 210}, "DEVI is out of range"),
    ],
)
def test_a_choice_or_a_convention_is_stated(curves, note):
    log, notes = read(curves)
    assert attitude(log) == pytest.approx((35, 210))
    assert note in notes


def test_constants_of_the_header_give_a_straight_hole():
    log, _ = read({}, "TILT.deg 35 : Hole inclination\nBRG.deg 210 : Hole bearing")
    assert attitude(log) == pytest.approx((35, 210))


@pytest.mark.parametrize(
    ("curves", "parameters", "note"),
    [
        ({"ANG1.deg": 35, "ANG2.deg": 210}, "", "the log has ANG1, ANG2"),
        ({"DEVX.": 35, "DAZX.": 210}, "", "the log has DEVX, DAZX"),
        ({"DEVI.deg": -999.25}, "", "DEVI has no values"),
        ({}, "MHD.deg 48 : Maximum hole deviation", "as 48, so the hole is not vertical"),
    ],
)
def test_signs_of_an_attitude_that_cannot_be_read_are_named(curves, parameters, note):
    log, notes = read(curves, parameters)
    assert log.hole_deviation_deg is None
    assert note in notes


def test_a_deviation_out_of_range_is_not_taken_for_a_vertical_hole():
    assert np.isnan(read({"DEVI.deg": 235, "HAZI.deg": 210})[0].hole_deviation_deg).all()


def test_the_azimuth_of_a_pad_is_not_the_holes():
    assert read({"DEVI.deg": 35, "AZIM.deg : Pad 1 azimuth": 10})[0].hole_azimuth_deg is None


def test_the_user_can_name_any_curve():
    curves = {"ANG1.deg": 35, "ANG2.deg": 210, "CALI.in": 9, "WIDE.mm": 100}
    log, notes = read(curves, curves="deviation=ANG1,azimuth=ANG2,diameter=WIDE")
    assert (*attitude(log), log.diameter_m[4], notes) == pytest.approx((35, 210, 0.1, ""))
    with pytest.raises(OptionError, match="no curve ANG3"):
        read(curves, curves="azimuth=ANG3")


def test_measured_depth_is_taken_before_a_vertical_index():
    index = "DEPT.m : True vertical depth"
    assert read({"MD.m": DEPTH + 80}, index=index)[0].depth_m == pytest.approx(DEPTH + 80)
    with pytest.raises(DipwiseError, match="dips need measured depth"):
        read({}, index=index)


def test_calipers_are_averaged_and_a_rival_is_named():
    log, notes = read({"HCAL.in": 10, "IECX.in": 8, "IECY.in": 9})
    assert log.diameter_m == pytest.approx(0.2159)
    assert "from IECX and IECY, and not HCAL" in notes


@pytest.mark.parametrize("order", [1, -1])
def test_each_runs_bit_size_holds_over_its_own_depths(order):
    runs = [
        "RUN_DEPTH.m 0,500.45 : | RUN[1]\nBS.mm 311 : | RUN[1]",
        "RUN_DEPTH.m 500.45,900 : | RUN[2]\nBS.mm 216 : | RUN[2]",
    ]
    log, notes = read({}, "\n".join(runs[::order]))
    assert (log.diameter_m, notes) == (pytest.approx(np.repeat([0.311, 0.216], 5)), "")


def test_two_bit_sizes_without_depths_get_a_note():
    assert "gives BS more than once" in read({}, "BS.mm 311 :\nBS.mm 216 :")[1]


def inclinometer(top, deviation, azimuth):
    curves = {("DEVI", "deg"): np.full(5, deviation), ("HAZI", "deg"): np.full(5, azimuth)}
    return "BOREHOLE-DEPTH", {("MD", "m"): top + np.arange(5.0), **curves}


@pytest.mark.parametrize("order", [1, -1])
def test_of_like_named_curves_the_one_at_the_images_depths_is_taken(order):
    frames = [inclinometer(498, 35.0, 210.0), inclinometer(900, 80.0, 10.0)][::order]
    log, notes = read_dlis([("BOREHOLE-DEPTH", IMAGE), *frames])
    assert (attitude(log), notes) == (pytest.approx((35, 210)), "")


def test_the_inclinometer_may_be_in_another_logical_file():
    log, _ = read_dlis([inclinometer(498, 35.0, 210.0)], [("BOREHOLE-DEPTH", IMAGE)])
    assert attitude(log) == pytest.approx((35, 210))


@pytest.mark.parametrize("pattern", ["PAD{}", "BT{}L", "FCA{}"])
def test_raw_pads_are_refused_even_by_name(pattern):
    pads = {(pattern.format(number), ""): VALUES for number in range(1, 5)}
    for channel in (None, pattern.format(1)):
        with pytest.raises(DipwiseError, match="raw, and not an oriented image"):
            read_dlis([("BOREHOLE-DEPTH", {("TDEP", "m"): DEPTH} | pads)], channel=channel)


def twinned(frames):
    """Write frames of (name, unit, values). A name that ends in ~ becomes its twin's exactly."""
    file = dliswriter.DLISFile()
    logical = file.add_logical_file()
    logical.add_origin("ORIGIN", file_set_number=1, creation_time=datetime(2000, 1, 1))
    for number, curves in enumerate(frames):
        channels = [logical.add_channel(name, data=v, units=unit) for name, unit, v in curves]
        logical.add_frame(f"FRAME{number}", channels=channels, index_type="BOREHOLE-DEPTH")
    file.write("log.dlis", output_chunk_size=2**20)
    content = Path("log.dlis").read_bytes()
    Path("log.dlis").write_bytes(content.replace(b"TDE~", b"TDEP").replace(b"GR_~", b"GR_A"))
    return "log.dlis"


def test_two_index_channels_of_one_name_are_told_apart_by_their_units():
    slow = [("TDE~", "ft", 1635 + 2 * np.arange(8.0)), ("DEVI", "deg", np.full(8, 35.0))]
    log = read_log(twinned([slow, [("TDEP", "m", DEPTH), ("FMI_DYN", None, VALUES)]]))
    assert (log.depth_m, log.hole_deviation_deg) == (pytest.approx(DEPTH), pytest.approx(35))


def test_a_channel_that_a_frame_lists_twice_does_no_harm():
    twins = [(name, "gAPI", np.arange(10.0)) for name in ("GR_A", "GR_~")]
    path = twinned([[("TDEP", "m", DEPTH), *twins, ("FMI_DYN", None, VALUES)]])
    log, notes = with_notes(read_log, path)
    assert (log.values.tolist(), notes) == (VALUES.tolist(), "")
