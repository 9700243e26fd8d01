"""What a notebook relies on: paths and DataFrames as arguments, displays, and figures."""

import inspect
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import dipwise
from dipwise import ImageLog, OptionError, Picks
from drawing import drawn_log, sinusoid

PLANES = [(0.3, 30, 65), (0.6, 45, 205), (0.9, 60, 205)]
APPARENT = ["depth_m", "apparent_dip_deg", "apparent_azimuth_deg"]
HOSTILE = '"><img src=x onerror=alert(1)> $a$'
STORED = Path(__file__).with_name("stored")
FUNCTIONS = {n: f for n in dipwise.__all__ if inspect.isfunction(f := getattr(dipwise, n))}


@pytest.fixture(scope="module")
def log():
    return drawn_log([sinusoid(*plane) for plane in PLANES], length=1.2)


@pytest.fixture
def frame():
    return pd.DataFrame(PLANES, columns=APPARENT).assign(kind="fracture")


@pytest.fixture
def picks(frame):
    return dipwise.convert(frame, hole_deviation=0.0, reference="north")


@pytest.fixture
def files(log, frame, tmp_path):
    """An array, which cannot be read without options, and picks that record them."""
    np.save(tmp_path / "wall.npy", log.values)
    hole = {"diameter": 0.2, "reference": "north", "hole_deviation": 30.0, "hole_azimuth": 90.0}
    read = dipwise.read_log(tmp_path / "wall.npy", top=0, bottom=1.2, **hole)
    Picks(frame, provenance=read.origin("pick", {})).save(tmp_path / "picks.csv")
    return tmp_path / "wall.npy", tmp_path / "picks.csv", read


def test_a_log_may_be_a_path(log, tmp_path):
    dipwise.save_log(log, path := tmp_path / "wall.las")
    read = dipwise.read_log(path)
    assert dipwise.pick(str(path)).to_dataframe().equals(dipwise.pick(read).to_dataframe())
    assert np.array_equal(dipwise.masks(path).fracture, dipwise.masks(read).fracture)


def test_a_log_given_by_path_is_read_as_its_picks_describe_it(files, tmp_path):
    log_path, picks_path, read = files
    expected = dipwise.analyse(dipwise.read_picks(picks_path), read).picks.to_dataframe()
    assert set(expected["hole_deviation_deg"]) == {30}
    for picks in (picks_path, dipwise.read_picks(picks_path)):
        assert dipwise.analyse(picks, log_path).picks.to_dataframe().equals(expected)
    assert dipwise.read_log_of(picks_path, log_path).diameter_m == 0.2
    assert dipwise.plot_picks(log_path, picks_path).axes[0].get_ylim() == pytest.approx((1.2, 0))
    assert len(dipwise.compare(log_path, picks_path, methods="learned").truth) == 3


@pytest.mark.parametrize(
    ("name", "argument"),
    [
        (name, argument)
        for name, function in FUNCTIONS.items()
        for argument in inspect.signature(function).parameters
        if argument in ("log", "logs", "picks", "truth")
    ],
)
def test_every_function_refuses_a_wrong_type_by_name(name, argument, log, picks, tmp_path):
    known = {"log": log, "picks": picks, "truth": picks}
    known |= dict.fromkeys(("path", "folder", "output", "cores"), tmp_path / "out.csv")
    known |= {
        "analysis": dipwise.analyse(picks),
        "comparison": dipwise.Comparison(None, {}, None, picks, None),
        "core": dipwise.OrientedCore(None, picks, picks, (), False),
        "labels": dipwise.Labels(picks, picks, None, 0, 1),
    }
    parameters = inspect.signature(FUNCTIONS[name]).parameters.values()
    needed = [p.name for p in parameters if p.default is p.empty and p.kind != p.VAR_KEYWORD]
    with pytest.raises(OptionError, match=f"`{argument}` must be .* of the type int"):
        FUNCTIONS[name](**{each: known.get(each) for each in needed} | {argument: 7})


def test_a_likely_slip_is_given_its_mend(log, picks):
    for slip, words in (
        (lambda: dipwise.pick(log.values), r"dipwise\.ImageLog\("),
        (lambda: dipwise.analyse(log, picks), "order of the arguments"),
        (lambda: dipwise.plot_rose(dipwise.analyse(picks)), "Give its `picks`"),
        (lambda: dipwise.plot_rose(picks, "rose.png"), "savefig"),
        (lambda: dipwise.read_log(log), "path of a file"),
        (lambda: Picks("picks.csv"), "read_picks"),
    ):
        with pytest.raises(OptionError, match=words):
            slip()


def test_a_dataframe_may_hold_either_pair_of_angles_and_columns_of_its_own(picks):
    table = picks.to_dataframe().assign(seen=pd.Timestamp("2020-01-01")).set_axis([7, 7, 3])
    true = table[["depth_m", "dip_deg", "dip_azimuth_deg", "seen"]].convert_dtypes()
    assert dipwise.score(true, table).matched == 3
    completed = dipwise.convert(true, hole_deviation=0.0).to_dataframe()
    assert completed[APPARENT].to_numpy() == pytest.approx(np.array(PLANES))
    assert completed["seen"].dt.year.tolist() == [2020] * 3
    assert dipwise.score(table[:0], table).picks == 0


def test_a_review_that_pandas_has_read_keeps_its_meaning():
    given = STORED / "picks-2.csv"
    by_path, by_frame = (dipwise.convert(each) for each in (given, pd.read_csv(given)))
    assert len(by_frame) == len(by_path) < len(pd.read_csv(given))
    assert (by_frame.reviewed, len(by_frame.rejected)) == (by_path.reviewed, len(by_path.rejected))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda f: f.rename(columns={"depth_m": "MD"}), "needs the column depth_m.*It has MD"),
        (lambda f: f.assign(apparent_dip_deg=[10, 200, 30]), "row 1: apparent_dip_deg is 200"),
        (lambda f: f.assign(depth_m=[1, 2, None]), "row 2: depth_m is empty"),
        (lambda f: f.assign(depth_m=["deep", 2, 3]), "'deep' is not a number"),
        (lambda f: f.assign(kind="vug"), "kind is 'vug'"),
    ],
)
def test_a_dataframe_is_checked_as_a_file_is(frame, change, words):
    with pytest.raises(OptionError, match=words):
        dipwise.convert(change(frame))


def test_displays_escape_what_users_wrote(log, picks):
    named = Picks(picks.to_dataframe().assign(type=HOSTILE), well=HOSTILE)
    marked = replace(log, well=HOSTILE, channel=HOSTILE, unit=HOSTILE, source=HOSTILE)
    for result, times in ((named, 4), (marked, 4), (dipwise.analyse(named), 1)):
        page = result._repr_html_()
        assert page.count("&lt;img src=x") == times
        assert "<img src=x" not in page
        assert "$a$" not in page


def test_displays_give_the_main_facts(log, picks):
    assert "3 fracture, from 0.30 to 0.90 m" in picks._repr_html_()
    assert "2, of 2 picks and 3 known planes" in dipwise.score(picks[:2], picks)._repr_html_()
    assert "0.60 m, between 0.30 and 0.90 m" in dipwise.analyse(picks)._repr_html_()
    heading = np.linspace(355, 365, len(log.depth_m)) % 360
    page = replace(log, hole_azimuth_deg=heading)._repr_html_()
    assert all(fact in page for fact in ("200.0 mm", "355.0 to 5.0°", "data:image/png"))


def test_displays_of_little_or_of_much_stay_short(picks):
    many = Picks(pd.concat([picks.to_dataframe()] * 500))
    assert many._repr_html_().count("<tr>") == 12
    assert "0 picks" in picks[:0]._repr_html_()
    assert "nan" not in dipwise.score(picks[:0], picks)._repr_html_()
    assert "nan" not in dipwise.analyse(picks[:0])._repr_html_()
    for values in (np.full((2, 4), np.nan), np.zeros((2, 4)), np.eye(4)[:2]):
        assert "not known" in ImageLog(values, [0, 1])._repr_html_()


def test_a_figure_shows_itself_and_pyplot_does_not_show_it_again(log, picks, tmp_path):
    for figure in (
        dipwise.plot_picks(log, picks),
        dipwise.plot_stereonet(picks),
        dipwise.plot_rose(picks[:0]),
    ):
        assert isinstance(figure, Figure)
        assert figure.canvas.manager is None
        assert figure._repr_png_().startswith(b"\x89PNG")
    assert dipwise.plot_picks(log, picks, tmp_path / "picks.png") is None


def test_a_stereonet_has_each_pole_opposite_its_dip(picks):
    figure = Figure()
    ax = figure.subfigures(1, 2)[0].subplots()
    assert dipwise.plot_stereonet(picks, ax) is figure
    east, north = np.asarray(ax.collections[-1].get_offsets()).T
    _, dip, azimuth = np.array(PLANES).T
    assert np.degrees(np.arctan2(-east, -north)) % 360 == pytest.approx(azimuth)
    assert np.hypot(east, north) == pytest.approx(2**0.5 * np.sin(np.radians(dip / 2)))
    with pytest.raises(OptionError, match="ordinary axes"):
        dipwise.plot_stereonet(picks, Figure().add_subplot(projection="polar"))


@pytest.mark.parametrize("projection", [None, "polar"])
def test_a_rose_counts_dip_azimuths_by_area(picks, projection):
    ax = Figure().add_subplot(projection=projection)
    assert dipwise.plot_rose(picks, ax) is ax.figure
    petals = (ax if projection else ax.child_axes[0]).patches
    counts = {round(np.degrees(p.get_x())): p.get_height() ** 2 for p in petals if p.get_height()}
    assert counts == pytest.approx({60: 1, 200: 2})


@pytest.mark.parametrize("plot", [dipwise.plot_stereonet, dipwise.plot_rose])
def test_apparent_dips_are_never_passed_off_as_true(plot, frame, picks):
    assert "apparent" in plot(frame).axes[0].get_title().lower()
    with pytest.warns(dipwise.DipwiseWarning, match="3 picks without a true dip"):
        figure = plot(pd.concat([frame, picks.to_dataframe()[:2]]))
    assert figure.axes[0].get_title().endswith("n = 2")


def test_a_heavy_page_in_a_cell_is_warned_of(log, picks, monkeypatch):
    monkeypatch.setattr("dipwise.viewer.cell._HEAVY_MB", 0)
    with pytest.warns(dipwise.DipwiseWarning, match="MB to the notebook"):
        assert "output=" in repr(dipwise.review(log, picks))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_names_each_argument_in_its_docstring(name):
    words = set(re.findall(r"\w+", FUNCTIONS[name].__doc__))
    assert set(inspect.signature(FUNCTIONS[name]).parameters) <= words
