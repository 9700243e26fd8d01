import numpy as np
import pytest

from dipwise import DipwiseError, ImageLog
from dipwise.data.conditioning.condition import Conditioned, EvenImage, condition, even_depths
from dipwise.data.conditioning.resampling import resample
from dipwise.data.conditioning.static_normalisation import logarithm
from dipwise.data.conditioning.views import normalise_dynamically


def noise(rows=600, columns=64):
    return np.random.default_rng(0).normal(size=(rows, columns)).astype(np.float32)


def conditioned(values, **options):
    return condition(ImageLog(values, np.arange(len(values)) * 0.01, **options)).values


def test_uneven_depths_are_interpolated_and_gaps_stay_empty():
    depth = np.cumsum(np.random.default_rng(0).uniform(0.006, 0.014, 400))
    depth[200:] += 1
    image = even_depths(ImageLog(np.tile(depth[:, None], 8), depth))
    grid = image.top_m + (np.arange(len(image.values)) + 0.5) * image.step_m
    in_gap = (grid > depth[199] + 0.01) & (grid < depth[200] - 0.01)
    outside = (grid < depth[199]) | (grid > depth[200])
    assert np.isnan(image.values[in_gap]).all()
    assert image.values[outside, 0] == pytest.approx(grid[outside], abs=1e-5)


def test_rounded_depths_do_not_stretch_the_image():
    values = noise(2000)
    image = even_depths(ImageLog(values, (1000 + np.arange(2000) * 0.00254).round(3)))
    assert image.step_m == pytest.approx(0.00254, rel=1e-3)
    assert np.array_equal(image.values, values)


def test_a_wild_depth_is_refused_before_it_takes_memory():
    with pytest.raises(DipwiseError, match="depths jump"):
        even_depths(ImageLog(noise(100), [*np.arange(99) * 0.01, 1e7]))


def test_stuck_rows_are_masked_but_oversampling_is_not():
    values = noise()
    values[100:150] = values[99]
    assert np.flatnonzero(np.isnan(conditioned(values)).all(axis=1)).tolist() == list(
        range(100, 150)
    )
    assert np.isfinite(conditioned(np.repeat(noise(100), 10, axis=0))).all()


def test_dead_and_noisy_electrodes_are_masked():
    values = noise()
    values[:, 5] = 0.3
    values[:, 40] *= 10
    assert np.flatnonzero(np.isnan(conditioned(values)).any(axis=0)).tolist() == [5, 40]


def smooth_wall():
    """Return travel times in whole counts, off centre, with pits and a broken zone."""
    values = np.rint(1150 + 30 * np.cos(np.arange(64) / 10.2) + 0.4 * noise())
    values[[100, 101, 130], 20] += 400
    values[400:420, :48] += 2000 * np.abs(noise(20, 48))
    return values


def test_pits_and_the_smooth_wall_beside_a_broken_zone_are_no_bad_electrodes():
    assert np.isfinite(conditioned(smooth_wall())).all()


def test_bad_electrodes_are_masked_among_pits():
    values = smooth_wall()[:300]
    values[:, 5] = 1150
    values[:, 55] += 5 * noise(300)[:, 0]
    values[::20, 60] += 100  # it spikes now and then, all along
    assert np.flatnonzero(np.isnan(conditioned(values)).all(axis=0)).tolist() == [5, 55, 60]


def test_a_bad_electrode_is_masked_where_its_pad_passes_only_briefly():
    values = noise(256)
    values[:, 40] *= 10
    values[60:, 36:45] = np.nan
    assert np.isnan(conditioned(values)[:, 40]).all()


def test_real_travel_times_have_no_bad_electrodes(field):
    assert np.isfinite(conditioned(np.load(field / "televiewer/acoustic-travel-time.npy"))).all()


@pytest.mark.parametrize("paint", [0, 255])
def test_painted_pad_gaps_are_masked_as_the_pads_turn(paint):
    gap = (np.arange(64) + np.arange(600)[:, None] // 40) % 16 < 5
    masked = np.isnan(conditioned(np.where(gap, paint, 128 + 20 * noise())))
    assert np.array_equal(masked, gap)


def test_a_saturated_bed_is_no_pad_gap():
    values = 128 + 20 * noise()
    values[np.abs(np.arange(600)[:, None] - 250 - 60 * np.cos(np.arange(64) / 10.2)) < 50] = 0
    assert np.isfinite(conditioned(values)).all()


def test_dropped_lines_are_masked():
    values = noise()
    values[[70, 71, 300]] = 0
    assert np.flatnonzero(np.isnan(conditioned(values)).any(axis=1)).tolist() == [70, 71, 300]


def test_resistivity_is_put_on_a_log_scale():
    values = noise()
    assert conditioned(np.exp(0.4 * values), unit="ohm.m") == pytest.approx(
        conditioned(values), abs=1e-3
    )


def test_gain_and_offset_do_not_matter():
    assert conditioned(3000 + 250 * noise()) == pytest.approx(conditioned(noise()), abs=1e-3)


def test_shading_goes_and_contrast_becomes_even():
    values = noise(2000) * np.where(np.arange(2000) < 1000, 0.1, 1)[:, None]
    result = normalise_dynamically(
        (values + 5 * np.cos(2 * np.linspace(0, 2 * np.pi, 64))).astype(np.float32)
    )
    assert np.abs(result.mean(axis=0)).max() < 0.05
    assert result[:700].std() == pytest.approx(result[1300:].std(), rel=0.05)


@pytest.mark.parametrize("columns", [16, 56, 720])
def test_resampling_keeps_azimuths_and_depths(columns):
    def field(rows, columns, step):
        angle = (np.arange(columns) + 0.5) * 2 * np.pi / columns
        return (np.sin(angle) + (np.arange(rows)[:, None] + 0.5) * step).astype(np.float32)

    result = resample(EvenImage(field(300, columns, 0.01), 0.0, 0.01), 192, 0.03).values
    assert result[1:-1] == pytest.approx(field(100, 192, 0.03)[1:-1], abs=0.021)


def test_the_quick_logarithm_is_the_usual_one():
    values = np.geomspace(1e-30, 1e30, 5001).astype(np.float32)
    assert [logarithm(v) for v in values] == pytest.approx(
        np.log(values.astype(float)), rel=3e-7, abs=2e-7
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_rows_are_as_in_the_whole_image(seed):
    rng = np.random.default_rng(seed)
    values = np.exp(noise(9000))
    values[(np.arange(64) + np.arange(9000)[:, None] // 40) % 16 < 5] = [0, np.nan][seed % 2]
    values[3100:3150], values[5000:6000, 9] = values[3099], 1.0
    depth = np.cumsum(rng.uniform(0.008, 0.012, 9000)) if seed > 1 else np.arange(9000) * 0.01
    image = Conditioned(ImageLog(values, depth, unit="ohm.m"), threads=2)
    whole = condition(ImageLog(values, depth, unit="ohm.m")).values
    assert 0.3 < np.isnan(whole).mean() < 0.4
    for first, stop in np.sort(rng.integers(0, len(whole), (20, 2))):
        assert np.array_equal(image.rows(first, stop), whole[first:stop], equal_nan=True)
