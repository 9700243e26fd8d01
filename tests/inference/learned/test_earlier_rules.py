from pathlib import Path

import numpy as np
import pytest

from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.conditioning.views import view
from dipwise.inference.learned.earlier_rules import flipped_run
from dipwise.inference.learned.session import load_model, planes_of, tiled_maps
from dipwise.models.layout import InputLayout
from dipwise.models.rules import EARLIER_RULES
from drawing import drawn_log, sinusoid

STORED_MODEL = Path(__file__).parents[2] / "stored" / "model-3.onnx"


def test_a_flipped_run_puts_a_clear_trace_and_its_tangent_where_the_first_does():
    seen = view(condition(drawn_log([sinusoid(0.5, 50, 70)])), 192, 0.0035)
    tile, run = planes_of(seen, 0, 288), load_model(STORED_MODEL)._run
    first, second = run(tile[None])[0], flipped_run(run, tile)
    rows = [np.arange(288) @ maps[0] ** 4 / (maps[0] ** 4).sum(axis=0) for maps in (first, second)]
    assert np.abs(rows[0] - rows[1]).mean() < 0.3
    on_trace = first[0] > 0.6
    assert on_trace.any(axis=0).all()
    assert np.abs(first - second)[2::2, on_trace].mean() < 0.08


@pytest.mark.parametrize(("heat", "runs"), [(0.0, 1), (0.3, 2), (0.9, 1)])
def test_only_faint_heat_is_looked_at_twice_and_the_mean_is_given(heat, runs):
    tiles = []

    def run(tile):
        """See every line a row too low."""
        tiles.append(tile)
        return np.repeat(heat * np.roll(tile[:, :1, :, ::2], 1, axis=2), 6, axis=1) / 2

    values = np.zeros((100, 192), np.float32)
    values[40] = 1
    (maps,) = tiled_maps(run, EvenImage(values, 0.0, 1.0), EARLIER_RULES, InputLayout())
    assert len(tiles) == runs
    expected = [heat / 4, 0, heat / 4] if runs == 2 else [0, 0, heat / 2]
    assert maps[0, 39:42].mean(axis=1) == pytest.approx(expected)
