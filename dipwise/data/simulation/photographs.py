"""Photographs of walls and of cracks, made ready to be laid on a simulated hole.

They have the looks of nature that nobody would think to draw. A picture with a mask beside it gives
its cracks, and one without is a wall.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy import ndimage

from dipwise.data.conditioning.tint import yellowness
from dipwise.data.logs.pictures.decode import read_picture
from dipwise.support.errors import DipwiseError, counted, warn

_SUFFIXES = (".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff")
# These come with scikit-image, which states that each is CC0 or in the public domain.
_BUNDLED = ("gravel", "grass", "chelsea", "coffee", "retina", "hubble_deep_field")
_SHORTEST_CRACK_PX, _LARGEST_WALL_PX = 96, 1024
_MOST_BRANCHED = 0.3  # of a crack's length
_MOST_TEXTURE = 0.6  # beside a crack, as a share of its own contrast


@dataclass(frozen=True)
class Wall:
    planes: np.ndarray  # [brightness or yellowness, row, column], in mean deviations of brightness
    grain: float  # the angle at which most of its lines run, in radians


@dataclass(frozen=True)
class Crack:
    """A crack with the wall beside it, straightened so that its centre line is the middle row."""

    planes: np.ndarray  # as for a wall, but in units of the crack's own contrast
    half_width: np.ndarray  # in each column
    wander: np.ndarray  # what straightening took out


@dataclass(frozen=True)
class Photographs:
    walls: Sequence[Wall]
    cracks: Sequence[Crack]
    wall_odds: np.ndarray
    crack_odds: np.ndarray

    def wall(self, rng: np.random.Generator) -> Wall:
        return self.walls[rng.choice(len(self.walls), p=self.wall_odds)]

    def crack(self, rng: np.random.Generator) -> Crack:
        return self.cracks[rng.choice(len(self.cracks), p=self.crack_odds)]


def read_photographs(folders: Sequence[Path]) -> Photographs:
    """Read every picture in these folders and below them."""
    walls: list[tuple[Path, Wall]] = []
    cracks: list[tuple[Path, Crack]] = []
    for folder in folders:
        before, unused = len(walls) + len(cracks), 0
        for picture, mask in _pictures_in(folder):
            planes = _planes_of(picture)
            if mask is None:
                walls.append((picture.parent, _wall(planes)))
            else:
                found = list(_cracks(planes, _mask_of(mask, picture, planes.shape[1:])))
                cracks += [(picture.parent, crack) for crack in found]
                unused += not found
        rule = f"A crack must be {_SHORTEST_CRACK_PX} pixels long, plain to see and not branched."
        if len(walls) + len(cracks) == before:
            raise DipwiseError(f"No mask in {folder} marks a crack that can be used. {rule}")
        if unused:
            warn(f"Found no crack to use in {counted(unused, 'mask')} of {folder}. {rule}")
    return Photographs(
        [wall for _, wall in walls],
        [crack for _, crack in cracks],
        *(_odds([folder for folder, _ in each]) for each in (walls, cracks)),
    )


def bundled_wall(rng: np.random.Generator) -> Wall:
    return _bundled(str(rng.choice(_BUNDLED)))


@cache
def _bundled(name: str) -> Wall:
    from skimage import data  # slow to import

    picture = getattr(data, name)().astype(np.float32)
    grey = picture.mean(axis=2) if picture.ndim == 3 else picture
    if name == "retina":
        grey = grey[300:-300, 300:-300]  # within its round frame
    return _wall(np.stack([grey, np.zeros_like(grey)]))


def _odds(folders: list[Path]) -> np.ndarray:
    """By the root of its size, a large folder leads without drowning a small one."""
    sizes = Counter(folders)
    odds = np.array([sizes[folder] ** -0.5 for folder in folders])
    return odds / (odds.sum() or 1)


def _pictures_in(folder: Path) -> list[tuple[Path, Path | None]]:
    """Return each picture with its mask: NAME.mask.png, or NAME.png beside another format."""
    files = {path for path in folder.rglob("*") if path.suffix.lower() in _SUFFIXES}
    masks = {
        path: mask
        for path in files
        for mask in (path.with_suffix(".png"), path.with_suffix(".mask.png"))
        if mask != path and mask in files
    }
    pictures = sorted(files - set(masks.values()))
    if not pictures:
        raise DipwiseError(
            f"There are no photographs in {folder}. Name a folder of JPEG, PNG, BMP or TIFF files."
        )
    if orphan := next((p for p in pictures if p.name.lower().endswith(".mask.png")), None):
        raise DipwiseError(f"The mask {orphan} has no picture beside it. Add that, or remove it.")
    return [(picture, masks.get(picture)) for picture in pictures]


def _planes_of(path: Path) -> np.ndarray:
    picture = read_picture(path, will_be_cut=True)
    grey = np.nan_to_num(picture.tones)
    tint = np.zeros_like(grey) if picture.colour is None else 100 * yellowness(picture.colour)
    return np.stack([grey, tint]).astype(np.float32)


def _mask_of(path: Path, picture: Path, shape: tuple[int, ...]) -> np.ndarray:
    tones = np.nan_to_num(read_picture(path, will_be_cut=True).tones)
    if tones.shape != shape:
        raise DipwiseError(f"The mask {path} is not the size of {picture.name}. Make it so.")
    is_crack = tones > tones.max() / 2
    if is_crack.mean() > 0.5:
        raise DipwiseError(f"Most of the mask {path} is white. Mark the cracks white on black.")
    return is_crack


def _wall(planes: np.ndarray) -> Wall:
    step = -(-max(planes.shape) // _LARGEST_WALL_PX)
    planes = ndimage.gaussian_filter(planes, (0, 0.6 * step, 0.6 * step))[:, ::step, ::step]
    detail = planes - _blurred(planes, 61)
    detail /= _blurred(np.abs(detail[:1]), 81).clip(1e-3) + 0.3 * np.abs(detail[0]).mean()
    down, across = np.gradient(detail[0])
    grain = np.arctan2(-2 * (down * across).sum(), (down**2 - across**2).sum()) / 2
    return Wall(detail, float(grain))


def _blurred(planes: np.ndarray, size: int) -> np.ndarray:
    return ndimage.uniform_filter(ndimage.uniform_filter(planes, (0, size, size)), (0, size, size))


def _cracks(planes: np.ndarray, mask: np.ndarray) -> Iterator[Crack]:
    parts = ndimage.label(mask, np.ones((3, 3)))[0]
    for pixels in ndimage.value_indices(parts, ignore_value=0).values():
        if len(pixels[0]) >= _SHORTEST_CRACK_PX and (crack := _straightened(planes, pixels)):
            yield crack


def _straightened(planes: np.ndarray, pixels: tuple[np.ndarray, ...]) -> Crack | None:
    points = np.array(pixels, float)
    middle = points.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(np.cov(points))[1]  # across the crack, and then along it
    across, along = axes.T @ (points - middle)
    column = (along - along.min()).astype(np.intp)
    if column.max() < _SHORTEST_CRACK_PX:
        return None
    own = np.arange(4, column.max() - 3)  # the ends of a mask often stray
    count = np.bincount(column).clip(1)
    mean = np.bincount(column, across) / count
    spread = np.sqrt(12 * np.bincount(column, (across - mean[column]) ** 2) / count)
    if (spread > 1.5 * count + 2)[own].mean() > _MOST_BRANCHED:
        return None
    centre = ndimage.gaussian_filter1d(mean[own], 2.0, mode="nearest")
    half_width = ndimage.gaussian_filter1d(count[own] / 2, 1.5)

    reach = int(2 * np.median(half_width)) + 14
    offset = np.arange(-reach, reach + 1)[:, None]
    grid = np.broadcast_arrays(centre + offset, along.min() + own + 0.5)
    places = np.tensordot(axes, grid, 1) + middle[..., None]
    ribbon = np.stack([ndimage.map_coordinates(p, places, order=1, mode="mirror") for p in planes])
    ribbon -= ndimage.gaussian_filter1d(np.median(ribbon, axis=1), 15)[:, None]
    inside = np.abs(offset) <= half_width.clip(1)
    sign = np.sign(ribbon[0][inside].mean())
    contrast = np.median(np.where(inside, sign * ribbon[0], -np.inf).max(axis=0))
    if not ribbon[0][~inside].std() < _MOST_TEXTURE * contrast:
        return None
    ribbon[0] *= sign
    wander = centre - ndimage.gaussian_filter1d(centre, 25, mode="nearest")
    return Crack(ribbon / contrast, half_width, wander)
