import numpy as np
import pytest

pytest.importorskip("torch", reason="the train extra is not installed")

from dipwise.data.conditioning.condition import EvenImage
from dipwise.inference.learned.session import load_model
from dipwise.models.layout import HEAT
from dipwise.training.tiles.simulated import Tile
from dipwise.training.tiles.targets import make_target
from dipwise.training.wells.agreement import agreed_labels
from dipwise.training.wells.planting import planted
from drawing import assert_planes, drawn_log, sinusoid


def test_a_wall_changes_where_fractures_are_planted_and_keeps_its_gaps():
    on_traces, elsewhere = [], []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        values = rng.normal(0, 0.6, (300, 192)).astype(np.float32)
        values[:, 40:60] = np.nan
        seen = EvenImage(values, 0.0, 1.0)
        wall = Tile.of(seen, make_target(seen, []))
        (before, _), (after, target) = wall.unpack(), planted(wall, (1.0, 1.0), rng).unpack()
        assert np.array_equal(after[..., 1:], before[..., 1:])
        assert not after[:, 40:60].any()
        change = np.abs(after - before)[:, ::2, 0][:, 30:]
        heat = target[:, 30:, HEAT.start]
        on_traces.append(change[heat > 0.8])
        elsewhere.append(change[heat == 0])
    assert np.median(np.concatenate(on_traces)) > 4 * np.median(np.concatenate(elsewhere))


def test_only_planes_that_every_copy_shows_become_labels():
    class Streaky:
        """A network that also sees a line of its own, in one place whatever the image."""

        rules = load_model().rules

        def maps(self, seen):
            for maps in load_model().maps(seen):
                rows = np.arange(maps.shape[1])[:, None] * seen.step_m
                angle = np.radians(np.arange(1.875, 360, 3.75))
                line = np.exp(-(((rows - sinusoid(0.4, 20, 60)(angle)) / seen.step_m / 2) ** 2))
                maps[0], maps[2] = np.maximum(maps[0], line), np.where(line > 0.1, 1, maps[2])
                maps[4] *= line <= 0.1
                yield maps

    labels = agreed_labels(drawn_log([sinusoid(1.3, 50, 200)]), Streaky())
    assert_planes(labels.picks, [(1.3, 50, 200)])
    assert (labels.disputed.to_dataframe()["depth_m"] - 0.4).abs().min() < 0.01
