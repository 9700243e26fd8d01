"""The two ways of stating a hole's angle, and the three norths of its azimuth."""

import numpy as np

from dipwise.data.tables.vocabulary import HOLE_AZIMUTH, NORTHS, Meaning, Role
from dipwise.support.errors import warn

_NOISE_DEG = 2.0  # a tool in a vertical hole may read a little below zero


def from_vertical(degrees: np.ndarray, meaning: Meaning, label: str) -> np.ndarray:
    """Return deviations. Miners measure from the horizontal, negative downward."""
    known = degrees[np.isfinite(degrees)]
    if meaning.quantity == "dip":
        if len(known) and not (known < 0).any():
            warn(
                f"{label} is read as negative downward, so this hole rises. If it descends, "
                "negate it."
            )
        return 90 + degrees
    if len(known) and known.max() <= 0 and -90 <= np.median(known) < -_NOISE_DEG:
        warn(f"{label} is negative, so it is read from the horizontal: -90 is straight down.")
        return 90 + degrees
    return degrees


def azimuth_role(declination_deg: float) -> Role:
    """A declination is added to every azimuth, so with one the magnetic azimuth is wanted."""
    return HOLE_AZIMUTH._replace(prefers=("magnetic", *NORTHS)) if declination_deg else HOLE_AZIMUTH


def note_north(north: str, declination_deg: float, label: str) -> None:
    if north == "magnetic" and not declination_deg:
        warn(f"{label} is from magnetic north. For true azimuths, give --declination.")
    elif north == "true" and declination_deg:
        warn(f"{label} is from true north already, and --declination is added to it all the same.")
    elif north == "grid" and not declination_deg:
        warn(f"{label} is from grid north, and so are the true azimuths that follow from it.")
