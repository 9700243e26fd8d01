import numpy as np
import pytest
from scipy import ndimage

import dipwise
from dipwise.classic.least_variance import flatten, optimal_sinusoids
from drawing import drawn_log, sinusoid, turn


def laminated(dip, azimuth, contrast=0.5, lines=()):
    """Return a log whose laminae are fainter than its noise."""
    log = drawn_log(lines, noise=1.0, tone=-8, length=3)
    tones = ndimage.gaussian_filter1d(np.random.default_rng(1).normal(size=8000), 3)
    level = log.depth_m[:, None] - sinusoid(0, dip, azimuth)(np.radians(np.arange(1, 360, 2)))
    log.values[:] += contrast * np.interp(level, np.linspace(-2.5, 5.5, 8000), tones / tones.std())
    return log


@pytest.mark.parametrize(("dip", "azimuth"), [(12, 40), (45, 200), (72, 355)])
def test_faint_lamination_gives_its_dip_despite_gaps_and_a_fracture(dip, azimuth):
    log = laminated(dip, azimuth, lines=[sinusoid(1.5, 60, 100)])
    log.values[:, np.arange(180) % 45 > 33] = np.nan
    table = dipwise.structural_dip(log, window="0.5m", step="0.5m").to_dataframe()
    assert table["depth_m"].to_numpy() == pytest.approx(
        0.25 + 0.5 * np.arange(len(table)), abs=0.02
    )
    assert len(table) >= 5
    assert table["dip_deg"].to_numpy() == pytest.approx(dip, abs=0.7)
    assert turn(table["dip_azimuth_deg"], azimuth).max() < 3


def test_the_dip_follows_a_change_of_structure(run, tmp_path):
    np.save(tmp_path / "wall.npy", np.vstack([laminated(20, 90).values, laminated(50, 270).values]))
    run(
        "structural-dip",
        tmp_path / "wall.npy",
        "-o",
        tmp_path / "dips.csv",
        "--top",
        "0m",
        "--bottom",
        "6m",
        "--diameter",
        "0.2m",
    )
    table = dipwise.read_picks(tmp_path / "dips.csv").to_dataframe()
    for part, dip in ((table.query("depth_m < 2.7"), 20), (table.query("depth_m > 3.3"), 50)):
        assert len(part) > 8
        assert part["dip_deg"].to_numpy() == pytest.approx(dip, abs=1)


@pytest.mark.parametrize("columns", [8, 16, 180])
@pytest.mark.parametrize("noise", [0.0, 1.0])
def test_no_fabric_gives_no_dip(columns, noise):
    assert len(dipwise.structural_dip(drawn_log(noise=noise, columns=columns, length=8))) == 0


@pytest.mark.parametrize("columns", [16, 180])
def test_a_lone_fracture_is_no_fabric(columns):
    assert len(dipwise.structural_dip(drawn_log([sinusoid(1, 40, 70)], columns=columns))) == 0


def test_the_optimum_has_the_least_variance_within_slices():
    values = laminated(45, 200, contrast=3).values[:, ::2]
    (optimum,) = optimal_sinusoids(values, np.array([300]), 400, 3.0)

    def share_within(amplitudes):
        level = flatten(values, amplitudes, 300, 400)
        return level.var(axis=1).mean() / level.var()

    assert optimum.variance == pytest.approx(share_within(optimum.amplitudes), abs=0.1)
    assert all(
        share_within(optimum.amplitudes + step) > share_within(optimum.amplitudes)
        for step in 5 * np.r_[np.eye(2), -np.eye(2)]
    )
