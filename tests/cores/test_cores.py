from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import dipwise
from dipwise import DipwiseError, DipwiseWarning
from dipwise.cores.reference_lines import find_lines
from dipwise.data.logs.write import write_log
from dipwise.data.simulation.cores import save_pieces
from dipwise.geometry.planes import angle_between, pole
from drawing import drawn_log, sinusoid, turn
from helpers import core_cases

# Depth, dip and dip azimuth, in a vertical hole.
PLANES = [
    (1.1, 30, 40),
    (1.25, 55, 200),
    (1.42, 40, 310),
    (2.1, 45, 100),
    (2.25, 25, 250),
    (0.4, 60, 0),
]
RADIUS_M, COLUMNS = 0.04, 300
NORTH, EAST, DOWN = np.eye(3)


def scan(planes, top, bottom, start_deg, red_deg=75.0, black_deg=110.0):
    """Photograph a vertical core from outside, by vectors alone, starting at a compass bearing.

    The camera stands outside and looks at the axis. Its right hand is forward x up, in the
    right-handed frame north, east, down; each next column lies a step that way.
    """
    outward = np.cos(np.radians(start_deg)) * NORTH + np.sin(np.radians(start_deg)) * EAST
    step, around = 2 * np.pi / COLUMNS, []
    for turned in [step / 2] + [step] * (COLUMNS - 1):
        outward = np.cos(turned) * outward + np.sin(turned) * np.cross(-outward, -DOWN)
        around.append(outward)
    rows = round((bottom - top) / 0.001)
    points = (
        RADIUS_M * np.array(around) + (top + (np.arange(rows) + 0.5) * 0.001)[:, None, None] * DOWN
    )
    pixels = np.random.default_rng(0).normal(0, 5, (rows, COLUMNS, 1)) + np.array([190, 170, 140])
    for depth, dip, azimuth in planes:
        dip, azimuth = np.radians([dip, azimuth])
        down_dip = (
            np.cos(dip) * (np.cos(azimuth) * NORTH + np.sin(azimuth) * EAST) + np.sin(dip) * DOWN
        )
        normal = np.cross(down_dip, -np.sin(azimuth) * NORTH + np.cos(azimuth) * EAST)
        pixels[np.abs((points - depth * DOWN) @ normal) < 0.001] *= 0.4
    bearing = np.degrees(np.arctan2(*np.transpose(around)[[1, 0]]))
    for line, ink in ((red_deg, (210, 30, 30)), (black_deg, (20, 20, 20))):
        pixels[:, turn(bearing, line) < 2] = ink
    return pixels.clip(0, 255).astype(np.uint8)


@pytest.fixture(scope="module")
def log():
    return drawn_log([sinusoid(*plane) for plane in PLANES], length=3)


@pytest.fixture
def listed(tmp_path, monkeypatch):
    """Write scans, each given with its listed top and bottom and perhaps a group."""
    monkeypatch.chdir(tmp_path)

    def listed(*pieces):
        Path("scans").mkdir(exist_ok=True)
        rows = ["image,top_m,bottom_m,diameter_mm,group"]
        for number, (pixels, top, bottom, *group) in enumerate(pieces):
            if pixels is not None:
                Image.fromarray(pixels).save(f"scans/{number}.png")
            rows.append(f"{number}.png,{top},{bottom},80,{''.join(group)}")
        Path("scans/list.csv").write_text("\n".join(rows))
        return "scans/list.csv"

    return listed


@pytest.mark.parametrize("method", ["learned", "classical"])
@pytest.mark.parametrize("start", [20, 135, 290])
def test_mirror_and_signs_from_first_principles(start, method, log, listed):
    # The driller has this piece 0.4 m too deep. Mirrored, the scan begins where it ended: at start.
    core = dipwise.orient_core(
        log, listed((scan(PLANES, 1.0, 1.5, start), 1.4, 1.9)), method=method
    )
    row = core.table.iloc[0]
    assert (row["status"], row["matched_planes"]) == ("ok", 3)
    assert row["depth_shift_m"] == pytest.approx(-0.4, abs=0.004)
    found = row[["correction_deg", "red_line_azimuth_deg", "black_line_azimuth_deg"]].to_numpy(
        float
    )
    assert turn(found, [start, 75, 110]).max() < 1.5
    planes = core.planes.to_dataframe()[["depth_m", "dip_deg", "dip_azimuth_deg"]].to_numpy()
    assert planes == pytest.approx(np.array(PLANES[:3]), abs=1.5)


def test_the_option_for_scans_that_are_mirrored_already(log, listed):
    cores = listed((scan(PLANES, 1.0, 1.5, 135)[:, ::-1], 1.0, 1.5))
    assert dipwise.orient_core(log, cores, mirrored=True).table[
        "correction_deg"
    ].item() == pytest.approx(135, abs=1)
    assert dipwise.orient_core(log, cores).table["status"].item() != "ok"


def test_planes_in_a_deviated_hole_come_out_true(log, listed):
    # In a level hole that heads north, the plane that is square to the axis is vertical.
    level = replace(log, reference="high-side", hole_deviation_deg=90.0, hole_azimuth_deg=0.0)
    planes = dipwise.orient_core(
        level, listed((scan(PLANES, 1.0, 1.5, 20), 1.0, 1.5))
    ).planes.to_dataframe()
    to_axis = angle_between(pole(*planes[["dip_deg", "dip_azimuth_deg"]].to_numpy().T), NORTH)
    assert to_axis == pytest.approx([30, 55, 40], abs=1)
    expected = dipwise.pick(level).to_dataframe().query("1 < depth_m < 1.5")
    assert (
        turn(planes["dip_azimuth_deg"].to_numpy(), expected["dip_azimuth_deg"].to_numpy()).max() < 2
    )


def test_each_reason_for_no_answer_and_the_files(log, listed, run):
    flat = [(1.1, 1, 0), (1.2, 2, 90), (1.33, 0, 0)]
    cores = listed(
        (scan(PLANES, 1.0, 1.5, 135), 1.2, 1.7),
        (scan(flat, 1.0, 1.5, 0), 1.0, 1.5),
        (scan([], 1.0, 1.5, 0), 1.0, 1.5),
        (scan([(1.2, 77, 0), (1.3, 76, 10)], 1.0, 1.5, 0), 1.0, 1.5),
        (scan(PLANES, 1.0, 1.5, 0), 50, 50.5),
        (None, 1.0, 1.5),
        (scan([], 1.0, 1.5, 0), 1.5, 1.0),
    )
    write_log(log, "well.dlis")
    assert run("orient-core", "well.dlis", cores, "-o", "out").status == 0
    table = pd.read_csv("out/cores.csv")
    assert ", ".join(table.columns[:7]) == (
        "image, correction_deg, uncertainty_deg, depth_shift_m, status, red_line_azimuth_deg, "
        "black_line_azimuth_deg"
    )
    assert table["status"].tolist() == [
        "ok",
        "flat bedding",
        "no features",
        "dips disagree",
        "outside the log",
        "unreadable",
        "unreadable",
    ]
    assert table["correction_deg"].notna().tolist() == [True] + [False] * 6
    assert ("Check the path" in table["note"][5], "Line 8" in table["note"][6]) == (True, True)

    (oriented,) = Path("out/oriented").iterdir()
    with Image.open(oriented) as picture:
        assert find_lines(np.asarray(picture)).red_deg == pytest.approx(75, abs=1.5)
    assert (
        len(dipwise.read_picks("out/planes.csv")),
        len(list(Path("out/matches").iterdir())),
    ) == (3, 5)
    Path("scans/list.csv").rename("scans/cores.csv")
    assert (
        "overwrite an input"
        in run("orient-core", "well.dlis", "scans/cores.csv", "-o", "scans").err
    )


def test_planes_that_fit_two_turns_are_ambiguous(listed):
    twins = [(1.15, 40, 30), (1.25, 25, 120), (1.75, 40, 210), (1.85, 25, 300)]
    log = drawn_log([sinusoid(*plane) for plane in twins], length=3)
    cores = listed((scan(twins, 1.05, 1.35, 0), 1.35, 1.65))
    assert dipwise.orient_core(log, cores).table["status"].item() == "ambiguous"
    cores = listed((scan(twins, 1.05, 1.35, 0), 1.1, 1.4))
    assert (
        turn(dipwise.orient_core(log, cores, max_shift="20cm").table["correction_deg"].item(), 0)
        < 1.5
    )


def test_a_lone_gentle_crack_may_be_a_break_and_gets_no_answer(listed):
    beds = [sinusoid(0.2 + 0.15 * n, 14, 70) for n in range(18)]
    cores = listed((scan([(1.2, 14, 200)], 1.0, 1.4, 0), 1.0, 1.4))
    assert (
        dipwise.orient_core(drawn_log(steps=beds, length=3), cores).table["status"].item()
        == "ambiguous"
    )


def test_pieces_that_fit_together_share_one_answer(log, listed):
    def table(second_start):
        pieces = (
            (scan(PLANES, 1.0, 1.5, 135), 1.3, 1.8, "A"),
            (scan(PLANES, 1.5, 1.9, second_start), 1.8, 2.2, "A"),
        )
        return dipwise.orient_core(log, listed(*pieces, (pieces[1][0], 1.8, 2.2))).table

    same = table(135)
    assert same["status"].tolist() == ["ok", "ok", "no features"]
    assert (
        same.loc[0, "correction_deg":"status"].tolist()
        == same.loc[1, "correction_deg":"status"].tolist()
    )
    with pytest.warns(DipwiseWarning, match="lined up by their red line"):
        assert table(200)["correction_deg"][:2].tolist() == pytest.approx([135, 200], abs=1.5)


def test_a_leaning_line_across_the_seam_and_a_scan_without_lines():
    pixels = np.random.default_rng(0).normal(150, 8, (400, 360, 3))
    assert np.isnan(find_lines(pixels)[:2]).all()
    distance = turn(np.arange(360) + 0.5, np.linspace(-8, 6, 400)[:, None])
    pixels[distance < 2] = (200, 40, 40)
    lines = find_lines(pixels)
    assert (turn(lines.red_deg, 359) < 0.5, np.isnan(lines.black_deg)) == (True, True)
    assert (lines.ink[distance < 2].all(), lines.ink[distance > 8].any()) == (True, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("image,top,bottom,diameter_mm\na,1,2,50", "top states no unit"),
        ("image,top_m\na,1", "no list of core"),
    ],
)
def test_a_list_that_would_be_misread_is_refused(text, message, log, tmp_path):
    (tmp_path / "list.csv").write_text(text)
    with pytest.raises(DipwiseError, match=message):
        dipwise.orient_core(log, tmp_path / "list.csv")


def test_simulated_core_comes_back(tmp_path):
    well = dipwise.simulate("optical", seed=1, length=4)
    table = dipwise.orient_core(well.log, well.save_cores(tmp_path, 4), max_shift=1).table
    truth, answered = pd.read_csv(tmp_path / "truth.csv"), table["status"] == "ok"
    assert answered.sum() >= 3
    for column in ("correction_deg", "red_line_azimuth_deg", "black_line_azimuth_deg"):
        assert turn(table[column], truth[column])[answered].max() < 4


@pytest.mark.parametrize(("name", "top"), [("optical-fractures", 33), ("optical-foliation", 53)])
def test_pieces_cut_from_real_logs_come_back(name, top, field, tmp_path):
    log = dipwise.read_log(
        field / f"televiewer/{name}.png", top=top, bottom=top + 3, diameter="96mm"
    )
    pieces = core_cases.cut_from(log, 4, seed=1)
    table = dipwise.orient_core(log, save_pieces(pieces, tmp_path)).table
    errors = turn(table["correction_deg"], [piece.truth["correction_deg"] for piece in pieces])
    is_answered = (table["status"] == "ok").to_numpy()
    assert is_answered.sum() >= (3 if name == "optical-foliation" else 4)
    assert (errors[is_answered] < 5).all()
