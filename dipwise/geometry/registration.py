"""Burns's registration: the map between a print and the wall, from fiducial marks."""

from dataclasses import dataclass

import numpy as np

from dipwise.support.errors import DipwiseError

_FLAT = 0.01  # a singular value this small, as a share of the first, means a lost dimension


@dataclass(frozen=True)
class Registration:
    """`matrix` takes homogeneous (azimuth in degrees, depth in metres) to pixels (x, y)."""

    matrix: np.ndarray
    wall: np.ndarray  # the marks' azimuths and depths
    misses_px: np.ndarray  # how far the map puts each mark from where it is

    def to_pixels(self, wall: np.ndarray) -> np.ndarray:
        return _mapped(self.matrix, wall)

    def to_wall(self, pixels: np.ndarray) -> np.ndarray:
        return _mapped(np.linalg.inv(self.matrix), pixels)


def register(wall: np.ndarray, pixels: np.ndarray, source: str) -> Registration:
    """Fit by least squares on standardised homogeneous coordinates.

    Three marks fix scale, turn and shear, as on a scan. Four or more that span the print also fix
    the perspective of a photograph.
    """
    if len(wall) < 3 or any(_is_flat(points) for points in (wall, pixels)):
        raise DipwiseError(
            f"{source} needs three or more marks that are not on one line. Add a mark."
        )
    to_z, to_c = _standardiser(pixels), _standardiser(wall)
    z, c = _homogeneous(pixels) @ to_z.T, _homogeneous(wall) @ to_c.T
    zeros = np.zeros_like(c)
    equations = np.block([[c, zeros, -z[:, :1] * c], [zeros, c, -z[:, 1:2] * c]])
    _, sizes, solutions = np.linalg.svd(equations)
    if len(sizes) >= 8 and sizes[7] > _FLAT * sizes[0] and not _is_nearly_a_line(c):
        standard = solutions[-1].reshape(3, 3)
    else:
        standard = z.T @ np.linalg.pinv(c.T)
    matrix = np.linalg.inv(to_z) @ standard @ to_c
    scale = _homogeneous(wall) @ matrix[2]
    if scale.min() * scale.max() <= 0 or np.linalg.cond(standard) > 1e4:
        raise DipwiseError(
            f"The marks in {source} fold the print over. Check that two are not swapped."
        )
    matrix /= scale.mean()
    return Registration(matrix, wall, np.linalg.norm(_mapped(matrix, wall) - pixels, axis=1))


def _homogeneous(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points, np.ones(len(points))])


def _mapped(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    mapped = _homogeneous(points) @ matrix.T
    return mapped[:, :2] / mapped[:, 2:]


def _standardiser(points: np.ndarray) -> np.ndarray:
    (x, y), (wide, high) = points.mean(axis=0), points.std(axis=0)
    return np.array([[1 / wide, 0, -x / wide], [0, 1 / high, -y / high], [0, 0, 1]])


def _is_flat(points: np.ndarray) -> bool:
    if not np.ptp(points, axis=0).all():
        return True
    sizes = np.linalg.svd((points - points.mean(axis=0)) / points.std(axis=0), compute_uv=False)
    return bool(sizes[1] < _FLAT * sizes[0])


def _is_nearly_a_line(marks: np.ndarray) -> bool:
    """Whether all marks but one are on a line, which leaves the perspective open."""
    return any(_is_flat(np.delete(marks[:, :2], index, axis=0)) for index in range(len(marks)))
