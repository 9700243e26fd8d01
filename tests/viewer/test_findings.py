"""One pass of the network serves a whole page."""

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise.inference.learned import detector
from dipwise.inference.learned.session import Model, load_model
from dipwise.models.layout import HEAT
from dipwise.traces.detector import unwatched
from dipwise.viewer.findings import HEAT_LEVELS, find
from drawing import DIAMETER, drawn_log, sinusoid


@pytest.fixture(scope="module")
def log():
    return drawn_log([sinusoid(0.4, 30, 60), sinusoid(1.3, 45, 200)], length=2)


def test_the_picks_and_the_mask_are_those_of_passes_of_their_own(log, monkeypatch):
    monkeypatch.setattr(detector, "STRIP_ROWS", 320)
    model = load_model()
    monkeypatch.setattr(model, "maps", lambda seen: Model.maps(model, seen, 256))
    found, alone = find(log, model, unwatched, with_picks=True), dipwise.pick(log)
    pd.testing.assert_frame_equal(found.picks.to_dataframe(), alone.to_dataframe())
    assert (found.picks.provenance, len(alone) > 0) == (alone.provenance, True)

    finest, expected = [s for s in detector.strips_of(found.image, DIAMETER) if not s.scale], []
    for strip in finest:
        maps = np.concatenate(list(model.maps(detector.seen_in(found.image, strip))), axis=1)
        above = strip.first - strip.widened(detector.MARGIN_ROWS).start
        heat = maps[HEAT].max(axis=0)[above : above + strip.stop - strip.first]
        expected.append(heat > HEAT_LEVELS[0])
    assert len(finest) > 1
    assert np.array_equal(found.mask > 0, np.concatenate(expected))


def test_a_page_runs_the_network_no_more_than_picking_does(log, monkeypatch, tmp_path):
    runs, maps = [], Model.maps
    monkeypatch.setattr(Model, "maps", lambda *given: runs.append(1) or maps(*given))
    picks = dipwise.pick(log)
    once = len(runs)
    for given in (picks, None):
        runs.clear()
        dipwise.review(log, given, output=tmp_path / "page.html")
        assert len(runs) == once > 0
