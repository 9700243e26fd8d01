"""Filtering and indexing picks."""

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise import OptionError, Picks


@pytest.fixture
def picks():
    table = pd.DataFrame(
        {
            "depth_m": [1.0, 2.0, 3.0, 4.0, 5.0],
            "apparent_dip_deg": [10, 70, 20, 65, 40],
            "apparent_azimuth_deg": 90,
            "kind": ["bedding", "fracture", "bedding", "fracture", "fracture"],
            "type": ["", "Major open", "foliation", "filled", ""],
            "confidence": [0.9, 0.2, np.nan, 0.3, 0.6],
            "review": ["", "accepted", "", "", ""],
        }
    )
    rejected = Picks(table[:2].assign(depth_m=[1.5, 4.5], review="rejected"))
    picks = Picks(table, well="A-1", rejected=rejected, provenance={"made_by": "pick"})
    picks.source, picks.reviewed = "a.csv", [(0.5, 2.5), (3.5, 5.5)]
    return picks


def depths(picks):
    return picks.to_dataframe()["depth_m"].tolist()


@pytest.mark.parametrize(
    ("conditions", "kept"),
    [
        ({}, [1, 2, 3, 4, 5]),
        ({"kind": "fracture"}, [2, 4, 5]),
        ({"type": "major OPEN"}, [2]),
        ({"type": ["filled", "foliation"]}, [3, 4]),
        ({"type": "fault"}, []),
        ({"min_confidence": 0.6}, [1, 2, 3, 5]),
        ({"top": 2, "bottom": 4}, [2, 3, 4]),
        ({"top": "10ft", "kind": "fracture", "min_confidence": 0.5}, [5]),
    ],
)
def test_a_filter_keeps_the_picks_that_meet_every_condition(picks, conditions, kept):
    assert depths(picks.filter(**conditions)) == kept
    assert len(picks) == 5
    assert depths(picks[:0].filter(**conditions)) == []


def test_slices_and_masks_select_picks(picks):
    table = picks.to_dataframe()
    steep = table["apparent_dip_deg"] > 60
    assert depths(picks[1:3]) == [2, 3]
    assert depths(picks[::-2]) == [1, 3, 5]
    for mask in (steep, steep.to_numpy(), steep.tolist(), steep[::-1]):
        assert depths(picks[mask]) == [2, 4]
    assert depths(picks[table["confidence"].astype("Float64") > 0.5]) == [1, 5]


def test_a_selection_carries_all_else_and_says_how_it_was_made(picks, tmp_path):
    picks.dips_are_unstated = True
    chosen = picks.filter(bottom=np.float32(4))[1:]
    assert (chosen.well, chosen.source, chosen.dips_are_unstated) == ("A-1", "a.csv", True)
    assert depths(chosen.rejected) == [1.5]
    assert picks.provenance == {"made_by": "pick"}
    chosen.dips_are_unstated = False
    chosen.save(tmp_path / "some.csv")
    assert dipwise.read_picks(tmp_path / "some.csv").provenance["selections"] == [
        {"bottom_m": 4.0, "kept": 4, "of": 5},
        {"by": "slice", "kept": 3, "of": 4},
    ]


def test_an_interval_stays_reviewed_only_while_it_holds_all_its_planes(picks):
    assert picks.filter(top=1.5, bottom=4.2).reviewed == [(1.5, 2.5), (3.5, 4.2)]
    assert picks.filter(kind="fracture").reviewed == [(3.5, 5.5)]
    assert picks[:4].reviewed == [(0.5, 2.5)]


@pytest.mark.parametrize(
    ("select", "words"),
    [
        (lambda picks: picks.filter(kind="filled"), "For a class, use type"),
        (lambda picks: picks.filter(type="filed"), "no class 'filed'.*filled"),
        (lambda picks: picks.filter(min_confidence=80), "from 0 to 1"),
        (lambda picks: picks.filter(top=4, bottom=2), "shallower"),
        (lambda picks: picks.filter(top="4"), "with a unit"),
        (lambda picks: picks[1.0:3.0], "For depths, use"),
        (lambda picks: picks[0], "For a column or a row"),
        (lambda picks: picks["dip_deg"], "For a column or a row"),
        (lambda picks: picks[[0, 1, 1, 0, 1]], "True or False for each"),
        (lambda picks: picks[[True, False]], "2 values for 5 picks"),
        (lambda picks: picks[pd.Series(True, range(5, 10))], "another table"),
    ],
)
def test_a_wrong_selection_says_how_to_mend_it(picks, select, words):
    with pytest.raises(OptionError, match=words):
        select(picks)


def test_picks_are_not_iterable(picks):
    with pytest.raises(TypeError, match="not iterable"):
        list(picks)
