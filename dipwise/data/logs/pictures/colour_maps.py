"""From the colours of a printed log back to the values that they stand for."""

import difflib

import numpy as np
from scipy.spatial import KDTree

from dipwise.data.logs.contents import luminance
from dipwise.support.errors import OptionError, warn

AUTO, NONE = "auto", "none"
# As matplotlib names them. The first brighten steadily, those that end in _r only when reversed.
_BRIGHTENING = (
    "hot",
    "afmhot",
    "gist_heat",
    "copper",
    "YlOrBr_r",
    "YlOrRd_r",
    "inferno",
    "magma",
    "plasma",
    "viridis",
    "cividis",
)
_OTHERS = (
    *("jet", "turbo", "rainbow", "gist_rainbow_r", "nipy_spectral", "terrain", "gist_earth"),
    *("seismic", "bwr", "coolwarm", "RdBu_r", "RdYlBu_r", "RdYlGn", "Spectral_r", "BrBG"),
)
_SAMPLE = 20_000
_PALETTE = 300  # the 256 colours of a map, and some for what is drawn on it
_MIN_SATURATION = 60  # levels between the highest and the lowest of red, green and blue
_EXACT, _BLURRED, _FOREIGN = 3.0, 14.0, 45.0  # distances from a map, in levels


def pack(colour: np.ndarray) -> np.ndarray:
    """Return one number for each colour."""
    return (
        colour[..., 0].astype(np.int32) << 16
        | colour[..., 1].astype(np.int32) << 8
        | colour[..., 2]
    )


def undo(colour: np.ndarray, wall: np.ndarray, name: str, source: str) -> np.ndarray | None:
    """Return values from 0 to 255, NaN for colours off the map; or None for true colour."""
    step = 1 + wall.size // (4 * _SAMPLE * 10)
    sample = colour[::step][wall[::step]]
    sample = sample[np.random.default_rng(0).permutation(len(sample))[:_SAMPLE]].astype(float)
    if name == NONE or not len(sample):
        return None
    if name != AUTO:
        distance = _tree(name).query(sample)[0]
        if np.median(distance) > _FOREIGN / 2:
            raise OptionError(
                f"The colours of {source} are not those of {name}. Try without --colour-map."
            )
        return _positions(colour, name, _is_blurred(sample, distance))
    saturation = np.percentile(np.ptp(sample, axis=1), 80)
    if saturation < _MIN_SATURATION:
        return None
    distances = {usual: _tree(usual).query(sample[:4000])[0] for usual in (*_BRIGHTENING, *_OTHERS)}
    # Maps share stretches, so the rare colours decide between them; heat maps win a close call.
    best = min(
        distances, key=lambda usual: (distances[usual].mean() + 1) * (1 + 0.3 * (usual in _OTHERS))
    )
    misfit = np.percentile(distances[best], 70)
    is_blurred = _is_blurred(sample, _tree(best).query(sample)[0])
    is_exact, is_near = misfit <= _EXACT, misfit <= _BLURRED * (1 + 2 * is_blurred)
    if best in _BRIGHTENING and is_exact and not is_blurred:
        return _positions(colour, best, is_blurred)
    # Every vendor has a heat map of its own. All raise red, then green, then blue.
    if (
        _is_warm(sample)
        and not (is_near and best in ("jet", "turbo"))
        and not (is_exact and best in _OTHERS)
    ):
        return colour.sum(axis=2, dtype=np.float32) / 3
    if best in _OTHERS and (is_exact or (is_near and saturation > 2 * _MIN_SATURATION)):
        warn(f"Took {source} to be coloured with the map {best}. If not, give --colour-map.")
        return _positions(colour, best, not is_exact or is_blurred)
    # Where colours are blurred, the brightness of a map that brightens is the better guide.
    is_cold = sample[:, 1:].max(axis=1) - sample[:, 0] > _MIN_SATURATION
    if is_cold.mean() > 0.05 and not is_near:
        warn(
            f"{source} is too vivid for rock, but its brightness is picked. If it has a colour "
            "map, give --colour-map."
        )
    return None


def _is_blurred(sample: np.ndarray, distance: np.ndarray) -> bool:
    """Whether more colours lie off the map than a palette holds, as after JPEG or resizing."""
    return len(np.unique(pack(sample[distance > _EXACT].astype(np.uint8)))) > _PALETTE


def _is_warm(sample: np.ndarray) -> bool:
    """Whether colours follow one line from dark red through orange and yellow."""
    ordered = sample[np.argsort(luminance(sample))]
    scatter = np.median(np.linalg.norm(np.diff(ordered, axis=0), axis=1))
    is_ordered = (np.diff(sample, axis=1) <= _BLURRED).all(axis=1).mean() > 0.9
    # Brown rock has some blue in it at every tone. A heat map has next to none until it is bright.
    red, _, blue = sample[(sample[:, 0] > 60) & (sample[:, 0] < 230)].T
    is_pure = np.median(blue / red) < 0.15 if len(red) else True
    return bool(is_ordered and is_pure and scatter < 2 * _BLURRED)


def _tree(name: str) -> KDTree:
    from matplotlib import colormaps  # slow to import

    if name not in colormaps:
        close = difflib.get_close_matches(name, list(colormaps), n=1)
        raise OptionError(
            f"There is no colour map {name!r}. Give auto, none, or one of matplotlib's, such as "
            f"{close[0] if close else 'afmhot'}."
        )
    return KDTree(colormaps[name](np.linspace(0, 1, 256), bytes=True)[:, :3].astype(float))


def _positions(colour: np.ndarray, name: str, is_blurred: bool) -> np.ndarray:
    packed, is_used = pack(colour), np.zeros(2**24, bool)
    is_used[packed] = True
    used = np.flatnonzero(is_used)
    distance, position = _tree(name).query(
        np.column_stack([used >> 16, used >> 8 & 255, used & 255])
    )
    values = np.empty(2**24, np.float32)
    values[used] = np.where(is_blurred | (distance <= _FOREIGN), position, np.nan)
    return values[packed]
