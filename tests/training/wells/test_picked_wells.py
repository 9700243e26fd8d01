"""From a log and its picks to what teaches and what judges. None of this needs torch."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dipwise
from dipwise import DipwiseWarning, ImageLog, OptionError, Picks
from dipwise.data.conditioning.condition import condition
from dipwise.data.picks.picks import REQUIRED_COLUMNS
from dipwise.data.picks.placing import curves_of, on_log
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.inference.learned.session import load_model
from dipwise.models.layout import HEAT
from dipwise.training import verdict
from dipwise.training.loop.validation import Trial
from dipwise.training.tiles.targets import EITHER, UNPICKED, WEIGHT
from dipwise.training.wells import snapping
from dipwise.training.wells.held_out import split
from dipwise.training.wells.picked_well import from_pair
from dipwise.training.wells.strips import strips_of
from dipwise.training.wells.unpicked_planes import unpicked_planes
from drawing import DIAMETER, drawn_log, sinusoid

AZIMUTH = column_azimuths(96)
PIXEL_M = np.pi * DIAMETER / 192
PLANES = [(0.4, 30, 60), (0.9, 50, 200), (1.4, 35, 300), (1.9, 45, 120), (2.6, 20, 10)]
MANY = [(0.3 + 0.3 * n, 20 + n, 37 * n % 360) for n in range(30)]


def picks_of(planes, **more):
    return Picks(pd.DataFrame(planes, columns=REQUIRED_COLUMNS).assign(**more))


def log_of(planes, length=3.0):
    return drawn_log([sinusoid(*plane) for plane in planes], length=length)


def target_along(well, planes, network=None):
    """Return [plane, column, target plane] at the finest scale."""
    (stretch,) = split([well], 0).taught
    _, target = strips_of([stretch], network)[0].tile.unpack()
    depth = np.array([sinusoid(*plane)(np.radians(AZIMUTH)) for plane in planes])
    return target[((depth - stretch.image.top_m) / PIXEL_M).astype(int), np.arange(96)]


def test_a_level_bed_in_a_deviated_hole_is_deepest_on_the_high_side():
    log = replace(log_of([]), reference="high-side", hole_deviation_deg=40.0, hole_azimuth_deg=75.0)
    level = picks_of([(1.0, np.nan, np.nan)], dip_deg=0.0, dip_azimuth_deg=0.0)
    (curve,) = curves_of(on_log(level, log, "picks").to_dataframe(), log, np.array([0.0, 90, 180]))
    # The high side is above the axis, so it must go further along the hole to reach the bed.
    reach = DIAMETER / 2 * np.tan(np.radians(40))
    assert curve == pytest.approx([1 + reach, 1, 1 - reach])
    with pytest.raises(OptionError, match="--survey"):
        on_log(level, replace(log, hole_deviation_deg=None, hole_azimuth_deg=None), "picks")


def test_picks_from_another_diameter_or_reference_keep_their_plane():
    log = replace(log_of([]), reference="high-side", hole_deviation_deg=0.0, hole_azimuth_deg=90.0)
    with pytest.warns(DipwiseWarning, match="0.50 times"):
        halved = on_log(picks_of([(1, 45, 0)], diameter_m=DIAMETER / 2), log, "picks")
    assert np.ptp(curves_of(halved.to_dataframe(), log, np.array([0.0, 180]))) == pytest.approx(0.1)
    from_north = picks_of([(1, 45, 100)], reference="north", dip_deg=45.0, dip_azimuth_deg=100.0)
    turned = on_log(from_north, log, "picks").to_dataframe()
    assert turned["apparent_azimuth_deg"].item() == pytest.approx(10)


@pytest.mark.parametrize(
    ("top", "moved", "message"),
    [
        (1000, lambda d: d / 0.3048, r"3281\.8\d to 3310\.3\d m.* 1000\.00 to 1009\.30 m.*feet"),
        (1000, lambda d: d * 0.3048, "metres taken for feet"),
        (0, lambda d: d / 0.3048, r"0\.98 to 29\.53 m.* 0\.00 to 9\.30 m.*feet"),
        (1000, lambda d: d + 500, r"1500\.30 to 1509\.00 m.* 1000\.00 to 1009\.30 m.*one well"),
    ],
)
def test_picks_that_miss_the_log_are_refused_with_both_ranges(top, moved, message):
    log = log_of(MANY, 9.3)
    picks = picks_of([(moved(top + depth), *plane) for depth, *plane in MANY])
    with pytest.raises(OptionError, match=message):
        from_pair((replace(log, depth_m=log.depth_m + top), picks))


def test_picks_of_another_well_at_the_same_depths_get_a_warning(recwarn):
    log = log_of(MANY, 9.3)
    from_pair((log, picks_of(MANY)))
    assert not recwarn
    with pytest.warns(DipwiseWarning, match="no better than at other depths"):
        from_pair((log, picks_of([(depth, dip, (turn + 120) % 360) for depth, dip, turn in MANY])))


def test_a_long_stretch_without_picks_is_not_taken_for_barren():
    log = drawn_log(length=30, step=0.02, columns=16)
    depths = [*np.arange(2, 4.1, 0.25), *np.arange(20, 22.1, 0.25)]
    well = from_pair((log, picks_of([(depth, 10, 0) for depth in depths])))
    assert np.ravel(well.intervals) == pytest.approx([1.875, 4.125, 19.875, 22.125])


@pytest.mark.parametrize("as_step", [False, True])
def test_a_pick_that_is_slightly_off_moves_onto_its_trace(as_step):
    def bent(angle):
        return sinusoid(1, 40, 100)(angle) + 0.006 * np.cos(2 * angle)

    log = drawn_log(**{"steps" if as_step else "lines": [bent]})
    off = sinusoid(1.009, 42, 103)(np.radians(AZIMUTH))[None]
    snapped = snapping.snap(condition(log), off, [PIXEL_M])
    was, now = (np.abs(curve - bent(np.radians(AZIMUTH))).mean() for curve in (off, snapped))
    assert now < PIXEL_M < was / 2.5
    in_noise = snapping.snap(condition(drawn_log()), off, [PIXEL_M])
    assert in_noise == pytest.approx(off)


def test_what_teaches_and_what_does_not():
    picked, skipped, beyond, barren = (
        [PLANES[0], PLANES[1], PLANES[3]],
        PLANES[2],
        (2.12, 1, 0),
        (0.65, 1, 0),
    )
    well = from_pair((log_of(PLANES), picks_of(picked, kind=["fracture", "", "fracture"])))
    named, unnamed, _, on_skipped, on_beyond, on_barren = target_along(
        well, [*picked, skipped, beyond, barren], load_model()
    )
    assert (named[:, HEAT].mean(axis=0) > 0.8).tolist() == [True, False]
    assert (unnamed[:, HEAT].mean() > 0.8, unnamed[:, EITHER].min(), named[:, EITHER].max()) == (
        1,
        1,
        0,
    )
    assert (named[:, WEIGHT].min(), on_skipped[:, WEIGHT].max(), on_beyond[:, WEIGHT].max()) == (
        1,
        0,
        0,
    )
    assert (on_barren[:, WEIGHT].min(), on_barren[:, HEAT].max(), on_barren[:, UNPICKED].min()) == (
        1,
        0,
        1,
    )
    (refused,) = target_along(replace(well, complete=True), [skipped], load_model())
    assert (refused[:, WEIGHT].min(), refused[:, HEAT].max(), refused[:, UNPICKED].max()) == (
        1,
        0,
        0,
    )


def test_a_family_of_planes_that_is_never_picked_is_unlearned():
    # Strictly parallel lines would be bedding, which nobody looked for here.
    marks = [(0.45 + 0.3 * n, 8, 137 * n % 360) for n in range(28)]
    planes = [(depth, 25, azimuth) for depth, _, azimuth in MANY]
    well = from_pair((log_of(planes + marks, 9.3), picks_of(planes[::2])))
    overlooked, refused = unpicked_planes(split([well], 0).taught[0], load_model())
    assert (refused["apparent_dip_deg"] < 10).sum() == len(refused) >= 20
    assert (overlooked["apparent_dip_deg"] > 20).sum() >= 13


def test_a_review_teaches_with_what_it_judged(tmp_path):
    table = picks_of(
        PLANES, kind="fracture", review=["", "", "rejected", "accepted", ""]
    ).to_dataframe()
    # The second plane was missed, and lies in a reviewed interval.
    interval = pd.DataFrame({"depth_m": [0.1], "review": "interval", "reviewed_to_m": 1.1})
    pd.concat([table.drop(1), interval]).to_csv(tmp_path / "saved.csv", index=False)
    picks = dipwise.read_picks(tmp_path / "saved.csv")
    picks.save(tmp_path / "again.csv")
    with pytest.warns(DipwiseWarning, match="1 pick of .* neither accepted"):
        well = from_pair((log_of(PLANES), tmp_path / "again.csv"), [(0, 3)])
    along = target_along(well, PLANES, load_model())
    assert (along[..., 0].mean(axis=1) > 0.8).tolist() == [True, False, False, True, False]
    assert along[..., WEIGHT.start].mean(axis=1).tolist() == [1, 1, 1, 1, 0]
    assert along[1:3, :, UNPICKED].max() == 0


def test_picking_only_fractures_teaches_nothing_of_bedding():
    well = from_pair((log_of(PLANES), picks_of(PLANES, kind="fracture")))
    assert target_along(well, [(0.65, 1, 0)])[0, :, WEIGHT].max(axis=0).tolist() == [1, 0]


@given(st.integers(10, 400), st.floats(0.1, 0.4), st.integers(0, 99))
def test_no_row_both_teaches_and_judges(count, share, seed):
    rng = np.random.default_rng(seed)
    log = ImageLog(rng.normal(size=(2000, 8)), np.arange(2000) * 0.03, DIAMETER)
    planes = np.column_stack([rng.uniform(1, 59, count), rng.uniform(0, 70, (count, 2))])
    parts = split([from_pair((log, picks_of(planes)), [(0, 60)])], share)
    assert sum(len(s.picks) for s in parts.held_out) == pytest.approx(share * count, abs=2.5)
    for judge in parts.held_out:
        for teacher in parts.taught:
            one, other = judge.image, teacher.image
            assert min(one.bottom_m, other.bottom_m) <= max(one.top_m, other.top_m) + 1e-9
            assert max(judge.top_m - teacher.bottom_m, teacher.top_m - judge.bottom_m) > DIAMETER


def test_a_held_out_well_teaches_nothing_and_cannot_be_a_taught_one():
    first = from_pair((log_of(MANY, 9.3), picks_of(MANY)))
    second = replace(from_pair((log_of(PLANES), picks_of(PLANES))), held_out=True)
    parts = split([first, second], 0.2)
    assert [[len(s.picks) for s in part] for part in (parts.taught, parts.held_out)] == [[30], [5]]
    with pytest.raises(OptionError, match="No picks are left"):
        split([first, replace(first, held_out=True)], 0.2)


@pytest.mark.parametrize("is_marked", [False, True])
def test_another_channel_of_the_same_rock_does_not_teach_what_is_held_out(is_marked):
    log = replace(log_of(MANY, 9.3), well="A-1")
    first = from_pair((log, picks_of(MANY)))
    second = from_pair((replace(log, values=2 * log.values), picks_of(MANY[8:20])))
    parts = split([first, replace(second, held_out=is_marked)], 0.2)
    assert any(stretch.well.log is not log for stretch in parts.held_out)
    for judge in (stretch.image for stretch in parts.held_out):
        for teacher in (stretch.image for stretch in parts.taught):
            assert min(judge.bottom_m, teacher.bottom_m) <= max(judge.top_m, teacher.top_m) + 1e-9


class Blind:
    rules = load_model().rules

    def maps(self, seen):
        yield np.zeros((6, len(seen.values), 96), np.float32)


@pytest.mark.parametrize(
    ("before", "after", "count", "words"),
    [
        (Blind(), load_model(), 30, "is better"),
        (Blind(), load_model(), 8, "may be no better"),
        (load_model(), load_model(), 30, "is no better"),
        (load_model(), Blind(), 30, "is no better"),
    ],
)
def test_the_verdict(before, after, count, words):
    stretches = split([from_pair((log_of(MANY, 9.3), picks_of(MANY[:count])))], 0).taught
    result = verdict.judge(verdict.Contender(before, 0.6), after, None, stretches, [])
    assert f"The new model {words}" in result.verdict
    expected = [float(not isinstance(network, Blind)) for network in (before, after)]
    assert result.table["f1"].tolist() == pytest.approx(expected, abs=0.04)


def test_the_threshold_parts_right_picks_from_wrong_ones():
    stretches = split([from_pair((log_of(MANY, 9.3), picks_of(MANY)))], 0).taught
    right = picks_of(MANY, confidence=0.42).to_dataframe()
    wrong = right.assign(depth_m=right["depth_m"] + 0.12, confidence=0.17)[:-1]
    trial = Trial(stretches, [pd.concat([right, wrong])])
    assert all(0.17 < threshold <= 0.42 for threshold in trial.best_thresholds())
    truth = picks_of(MANY)
    assert trial.f1(0.1) == pytest.approx(dipwise.score(Picks(trial.found[0]), truth).f1)
