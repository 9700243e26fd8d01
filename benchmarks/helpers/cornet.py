"""Cornet's (2013) test image: three sinusoids, two of which cross, on 1000 rows x 100 columns."""

import numpy as np

from dipwise import ImageLog, Picks

ROWS, COLUMNS = 1000, 100
# Centre and amplitude in rows, and phase.
SINUSOIDS = np.array([(800, 80, 3 * np.pi / 4), (500, 80, -np.pi / 4), (500, 140, np.pi / 6)])


def cornet_log(
    spoilt: bool = False, *, step_m: float = 0.01, diameter_m: float = 0.2159, thickness: int = 1
) -> ImageLog:
    """Return the image. Spoilt, it has 2% salt noise, and 15 columns kept and 11 blank in turn."""
    values = np.zeros((ROWS, COLUMNS))
    azimuth = (np.arange(COLUMNS) + 0.5) * 2 * np.pi / COLUMNS
    for centre, amplitude, phase in SINUSOIDS:
        row = np.rint(centre + amplitude * np.cos(azimuth - phase)).astype(int)
        for offset in range(-(thickness // 2), thickness // 2 + 1):
            values[row + offset, np.arange(COLUMNS)] = 1
    if spoilt:
        values[np.random.default_rng(0).random(values.shape) < 0.02] = 1
        values[:, np.arange(COLUMNS) % 26 >= 15] = 0
    return ImageLog(values, np.arange(ROWS) * step_m, diameter_m, "north", 0.0, 0.0)


def worst_errors(picks: Picks, log: ImageLog) -> np.ndarray:
    """Return the worst relative errors in depth, amplitude and phase (of a turn)."""
    table = picks.to_dataframe()
    amplitude = table["diameter_m"] / 2 * np.tan(np.radians(table["apparent_dip_deg"]))
    found = np.stack(
        [
            table["depth_m"] / log.step_m,
            amplitude / log.step_m,
            np.radians(table["apparent_azimuth_deg"]),
        ],
        axis=1,
    )
    errors = np.abs(found - SINUSOIDS[:, None])
    errors[..., :2] /= SINUSOIDS[:, None, :2]
    errors[..., 2] = np.abs((errors[..., 2] / (2 * np.pi) + 0.5) % 1 - 0.5)
    if not len(table):
        return np.full(3, np.inf)
    return errors[np.arange(3), errors.max(axis=2).argmin(axis=1)].max(axis=0)
