from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise import OptionError, Picks
from dipwise.analysis import composite, pick_list, sheet
from dipwise.analysis.colours import GROUP, coloured
from dipwise.analysis.paging import paging
from drawing import acoustic

NOTE = r"$\bad{ " + "rusty and wet " * 8


@pytest.fixture(scope="module")
def log():
    log = acoustic((1, 2, 30, 40), (1, 2, 210, 40), well="A-1", declination_deg=-3.0)
    return replace(log, colour=np.full((800, 180, 3), (20, 120, 200), np.uint8))


@pytest.fixture(scope="module")
def analysis(log):
    columns = {
        "depth_m": [0.3048, 0.6, 0.9],
        "apparent_dip_deg": 40.0,
        "apparent_azimuth_deg": 10.0,
        "type": ["fault", "induced", ""],
        "kind": "fracture",
        "aperture_mm": [25, np.nan, 3],
        "aperture_flag": ["resolved", "", "below-resolution"],
        "notes": [NOTE, "", ""],
    }
    return dipwise.analyse(Picks(pd.DataFrame(columns)), log)


@pytest.mark.parametrize(("scale", "unit"), [("1:20", "m"), (10, "ft")])
def test_a_page_is_true_to_scale_and_says_what_it_shows(scale, unit, analysis, log):
    pages = paging((0, 4), 0.2, unit, scale, None)
    figure = next(
        composite.pages(
            analysis, coloured(analysis.picks, None, analysis.uncounted), log, pages, unit
        )
    )
    wall, picked, _, apertures, *_ = figure.axes
    upper, lower = wall.transData.transform([(0, 0), (0, 1)])[:, 1] / figure.dpi * 0.0254
    assert (1 / (upper - lower), pages.edges_m[-1] >= 4) == (pytest.approx(pages.scale), True)
    assert pages.scale == {"m": 20, "ft": 10}[unit]
    header = " ".join(text.get_text() for text in figure.texts)
    diameter = {"m": "200 mm", "ft": "7.87 in"}[unit]
    for words in ("A-1", diameter, "vertical", "declination -3.0°", "SHmax 117°", "1 more"):
        assert words in header
    legend = {text.get_text() for text in figure.legends[0].get_texts()}
    assert {"fault", "induced", "fracture", "breakout"} <= legend
    assert wall.get_ylabel() == f"Measured depth ({unit})"
    assert wall.images[0].get_array()[5, 5].tolist() == [20, 120, 200]
    assert (len(picked.collections[0].get_segments()), len(picked.patches)) == (3, 4)
    assert [25, 0.3048] in apertures.collections[1].get_offsets().tolist()


def test_the_last_page_stops_with_the_log():
    assert paging((10.03, 15.96), 0.2, "m", "1:20", None).edges_m == pytest.approx([10, 14, 16])


def test_the_table_lists_every_pick_with_its_whole_comment(analysis):
    table = coloured(analysis.picks, "set", analysis.uncounted)
    _, lines = pick_list.lines_of(table, "ft")
    assert lines[0].split()[:7] == ["1.000", "fault", "40.0", "007", "40.0", "010", "25.0"]
    assert (" ".join(lines).count("rusty"), "<3.0" in lines[-1]) == (8, True)
    assert table[GROUP].tolist() == ["scattered", "induced", "scattered"]
    next(pick_list.pages(table, NOTE, "m")).draw_without_rendering()


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"scale": "20:1"}, "written as 1:20"),
        ({"scale": 20, "page_length": 4}, "not both"),
        ({"display_unit": "yd"}, "m or ft"),
        ({"colour_by": "dip"}, "set or type"),
    ],
)
def test_a_wrong_option_is_refused_before_anything_is_written(options, fault, analysis, tmp_path):
    with pytest.raises(OptionError, match=fault):
        dipwise.save_analysis(analysis, tmp_path, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("stored", "wanted", "shown"), [("ft", None, "ft"), ("ft", "m", "m")])
def test_a_plot_is_in_the_logs_unit(stored, wanted, shown, analysis, log, tmp_path):
    log = replace(log, provenance={"depth_unit": stored})
    dipwise.plot_picks(log, analysis.picks, tmp_path / "plot.svg", display_unit=wanted)
    assert f"Measured depth ({shown})" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def flat_picks(**columns):
    return Picks(pd.DataFrame(columns).assign(apparent_dip_deg=0.0, apparent_azimuth_deg=0.0))


def test_a_zone_is_drawn_with_both_its_walls_and_a_measured_width_is_not(log):
    picks = flat_picks(
        depth_m=[1.0, 2.0],
        kind="fracture",
        type=["broken zone", ""],
        aperture_mm=200.0,
        aperture_flag=["", "resolved"],
    )
    result, pages = dipwise.analyse(picks, log), paging((0, 4), 0.2, "m", 20, None)
    printed = next(composite.pages(result, coloured(result.picks), log, pages, "m")).axes[1]
    part = dipwise.analyse(picks, log, top=1.05, bottom=3)  # the zone only reaches into this
    cut = next(composite.pages(part, coloured(part.picks), log, pages, "m")).axes[1]
    for axes in (printed, cut, dipwise.plot_picks(log, picks).axes[0]):
        walls = [line[0, 1] for line in axes.collections[-1].get_segments()]
        assert walls == pytest.approx([0.9, 1.1])


def test_picks_of_no_kind_have_a_net_and_a_rose_and_the_pdf_explains_its_sets(
    tmp_path, monkeypatch
):
    picks = flat_picks(
        depth_m=[1.0, 2, 3, 4], kind=["bedding", "", "", ""], type=["", "", "", "induced"]
    )
    saved = []
    monkeypatch.setattr(
        "matplotlib.figure.Figure.savefig", lambda figure, *_, **__: saved.append(figure)
    )
    monkeypatch.setattr("dipwise.plotting.save_figure", lambda figure, _: saved.append(figure))
    monkeypatch.setattr("dipwise.analysis.output.atomic_path", nullcontext)
    dipwise.save_analysis(dipwise.analyse(picks), tmp_path)
    net, _, rose, *_, sets, _ = saved
    assert rose.axes[-1].get_title() == "Of no kind: dip azimuth, n = 2"
    for figure in (net, sets):
        assert figure.axes[2].get_title() == "Of no kind, n = 2"
        assert figure.axes[1].get_legend().get_texts()[-1].get_text() == "pole of a mean plane"
    assert ["bedding", "1", "0.0"] in [text.get_text().split()[:3] for text in sets.texts]


def test_the_header_counts_reviewed_intervals_and_gives_the_window():
    picks = flat_picks(depth_m=[1.0, 2, 3, 4], review=["accepted", "accepted", "", ""])
    picks.reviewed = [(1.5, 3.5)]
    for window, words in ((1.0, "windows of 3.281 ft (1 m)"), ("5ft", "windows of 5 ft")):
        facts = sheet.facts_of(dipwise.analyse(picks, window=window), None, "ft", 20)
        assert facts["Picks"].endswith("Reviewed: 3 of 4")
        assert facts["Depths"].endswith(words)
