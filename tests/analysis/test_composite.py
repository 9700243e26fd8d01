from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise import OptionError, Picks
from dipwise.analysis import composite, pick_list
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
