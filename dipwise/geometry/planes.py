"""Planes as seen from the hole (apparent) and from the earth (true).

Vectors are (north, east, down), on the last axis. All arguments broadcast.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from dipwise.geometry.sinusoid import wrap_azimuth
from dipwise.support.errors import OptionError

Reference = Literal["north", "high-side"]
REFERENCES: tuple[Reference, ...] = ("north", "high-side")
# Within about a degree of a horizontal north-south hole, north marks no place on the wall.
_MIN_NORTH_PROJECTION = 0.02


def _stack(*components: ArrayLike) -> np.ndarray:
    return np.stack(np.broadcast_arrays(*components), axis=-1)


def pole(dip_deg: ArrayLike, azimuth_deg: ArrayLike) -> np.ndarray:
    """Return the downward unit normal of a plane."""
    dip, azimuth = np.radians(dip_deg), np.radians(azimuth_deg)
    return _stack(-np.sin(dip) * np.cos(azimuth), -np.sin(dip) * np.sin(azimuth), np.cos(dip))


def plane_of(normal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return dip and dip azimuth in degrees, for a normal of either sense."""
    north, east, down = np.moveaxis(np.where(normal[..., 2:] < 0, -normal, normal), -1, 0)
    dip = np.degrees(np.arctan2(np.hypot(north, east), down))
    return dip, wrap_azimuth(np.degrees(np.arctan2(-east, -north)))


def angle_between(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the angle between planes, 0 to 90 degrees, from their poles."""
    sine = np.linalg.norm(np.cross(first, second), axis=-1)
    return np.degrees(np.arctan2(sine, np.abs((first * second).sum(axis=-1))))


def hole_axis(deviation_deg: ArrayLike, azimuth_deg: ArrayLike) -> np.ndarray:
    """Return the unit vector that points downhole."""
    deviation, azimuth = np.radians(deviation_deg), np.radians(azimuth_deg)
    across = np.sin(deviation)
    return _stack(across * np.cos(azimuth), across * np.sin(azimuth), np.cos(deviation))


def hole_frame(
    deviation_deg: ArrayLike, azimuth_deg: ArrayLike, reference: Reference
) -> np.ndarray:
    """Return matrices whose rows point to image azimuth 0, to 90, and downhole."""
    axis = hole_axis(deviation_deg, azimuth_deg)
    if reference == "high-side":
        zero = hole_axis(np.add(deviation_deg, 90.0), azimuth_deg)
    elif reference == "north":
        zero = np.array([1.0, 0.0, 0.0]) - axis[..., :1] * axis
        length = np.linalg.norm(zero, axis=-1, keepdims=True)
        zero = zero / np.where(length < _MIN_NORTH_PROJECTION, np.nan, length)
    else:
        raise OptionError(f"The reference is north or high-side, not {reference!r}.")
    return np.stack([zero, np.cross(axis, zero), axis], axis=-2)


def apparent_to_true(
    apparent_dip_deg: ArrayLike,
    apparent_azimuth_deg: ArrayLike,
    hole_deviation_deg: ArrayLike,
    hole_azimuth_deg: ArrayLike,
    *,
    reference: Reference,
    declination_deg: float = 0.0,
) -> tuple[np.ndarray, np.ndarray]:
    """Return true dip and dip azimuth, in degrees, of planes measured on an image.

    The pole is rotated from the hole's frame to the earth's, and the declination (east positive)
    is added to its azimuth. With `reference="north"`, image azimuth 0 is north projected on the
    hole's cross-section; the result is NaN for a horizontal hole that heads north or south.

    Args:
        apparent_dip_deg: The angle between each plane and the hole's cross-section.
        apparent_azimuth_deg: The azimuth on the image of each trace's deepest point.
        hole_deviation_deg: The angle of the hole from vertical.
        hole_azimuth_deg: The direction in which the hole heads.
        reference: Where apparent azimuths start: "north" or "high-side".
        declination_deg: The magnetic declination; east is positive.

    Returns:
        The true dips and the true dip azimuths.
    """
    frame = hole_frame(hole_deviation_deg, np.asarray(hole_azimuth_deg), reference)
    normal = pole(apparent_dip_deg, apparent_azimuth_deg)
    dip, azimuth = plane_of(np.einsum("...i,...ij->...j", normal, frame))
    return dip, wrap_azimuth(azimuth + declination_deg)


def true_to_apparent(
    dip_deg: ArrayLike,
    dip_azimuth_deg: ArrayLike,
    hole_deviation_deg: ArrayLike,
    hole_azimuth_deg: ArrayLike,
    *,
    reference: Reference,
    declination_deg: float = 0.0,
) -> tuple[np.ndarray, np.ndarray]:
    """Return apparent dip and azimuth, in degrees: the inverse of `apparent_to_true`.

    Args:
        dip_deg: The angle of each plane from horizontal.
        dip_azimuth_deg: The direction in which it dips, clockwise from north.
        hole_deviation_deg: The angle of the hole from vertical.
        hole_azimuth_deg: The direction in which the hole heads.
        reference: Where apparent azimuths start: "north" or "high-side".
        declination_deg: The magnetic declination; east is positive.

    Returns:
        The apparent dips and the apparent azimuths.
    """
    frame = hole_frame(hole_deviation_deg, hole_azimuth_deg, reference)
    normal = pole(dip_deg, np.subtract(dip_azimuth_deg, declination_deg))
    return plane_of(np.einsum("...ij,...j->...i", frame, normal))


def orientation_errors(
    gradient: np.ndarray, covariance: np.ndarray, frame: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the standard errors of dip and azimuth in degrees, to first order.

    `gradient` is the plane's deepening towards image azimuths 0 and 90, and `covariance` its
    covariance. `frame` is `hole_frame` for true dips, or the identity for apparent ones. The
    azimuth's error is capped at 180 degrees: a flat plane has no azimuth.
    """
    normal = np.einsum("...i,...ij->...j", _stack(-gradient[..., 0], -gradient[..., 1], 1.0), frame)
    dip, azimuth = plane_of(normal)
    errors = []
    for direction in (pole(dip + 90, azimuth), pole(90.0, azimuth + 90)):
        lever = np.einsum("...ij,...j->...i", frame, direction)[..., :2]
        variance = np.einsum("...i,...ij,...j->...", lever, covariance, lever)
        errors.append(np.degrees(np.sqrt(variance) / np.linalg.norm(normal, axis=-1)))
    sine = np.maximum(np.sin(np.radians(dip)), 1e-12)
    return errors[0], np.minimum(errors[1] / sine, 180.0)
