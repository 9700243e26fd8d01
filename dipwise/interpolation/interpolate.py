"""Spreading known values through a section or a volume, along the layers of a guide."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dipwise.interpolation.gridding import (
    MAX_ITERATIONS,
    TOLERANCE,
    as_volume,
    for_volume,
    grid,
    packed,
)
from dipwise.interpolation.sample_tables import KnownSamples, placed, read_samples
from dipwise.interpolation.seismic import Guide, check_shape, read_guide, write_like
from dipwise.interpolation.tensors import guiding_tensor, isotropic, structure_tensor
from dipwise.interpolation.volumes import Periodic
from dipwise.support.errors import OptionError
from dipwise.support.files import PathLike

FIELDS = ("values", "times", "nearest", "coherence")
_MAX_WELLS = 200


@dataclass(frozen=True)
class Interpolation:
    """What `interpolate` found, as arrays of the guide's shape.

    Attributes:
        values: The blended result. It equals the known samples where they are.
        times: The distance to the nearest known sample, in steps along clear layers.
        nearest: The value of that sample.
        coherence: From 0, at faults and in noise, to 1 in clear layers. None without a guide,
            or with `tensors`.
        left_out: If asked for: each well's samples, and the RMS error there when it is left out,
            guided and unguided. The last row is all wells.
    """

    values: np.ndarray
    times: np.ndarray
    nearest: np.ndarray
    coherence: np.ndarray | None
    left_out: pd.DataFrame | None
    _guide: Guide
    _samples: KnownSamples

    def save(self, path: PathLike, field: str = "values") -> None:
        """Write one of the arrays as .npy; or as SEG-Y, with the headers of a SEG-Y guide.

        Args:
            path: The file to write.
            field: Which array: "values", "times", "nearest" or "coherence".
        """
        if field not in FIELDS or getattr(self, field) is None:
            raise OptionError(
                f"There is no {field} here. Choose from {', '.join(FIELDS)}; coherence needs a "
                "guide."
            )
        write_like(self._guide, getattr(self, field), path)


def interpolate(
    guide: ArrayLike | PathLike | None,
    samples: ArrayLike | PathLike,
    *,
    shape: Sequence[int] | None = None,
    tensors: ArrayLike | None = None,
    guided: bool = True,
    smoothing: float = 2.0,
    periodic: Sequence[int] = (),
    leave_one_out: bool = False,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
    progress: Callable[[float], None] | None = None,
) -> Interpolation:
    """Blended neighbour interpolation (Hale 2009), in two or three dimensions.

    First grad t . D grad t = 1 gives the time t to the nearest known sample, and its value p. Then
    q - div(t^2 D grad q) / 2 = p gives the result q.

    Args:
        guide: [trace, sample] or [inline, crossline, sample]: an array, a .npy or a SEG-Y file.
            With None, give `shape` or `tensors`.
        samples: A table's path, or a row for each sample: its zero-based indices, then its value.
        shape: Of the grid, where there is no guide.
        tensors: Your own D, as [..., axis, axis] in the order of the grid's axes, or one matrix for
            all. Each is symmetric and positive definite, and largest along the layers.
        guided: False ignores the guide's layers.
        smoothing: The standard deviation of the structure tensor's window, in traces.
            Down a trace it is twice that.
        periodic: The axes that wrap around.
        leave_one_out: Also predict each well from the others.
        tolerance: The RMS residual at which blending stops, as a share of the samples' range.
        max_iterations: After so many, blending stops with an error.
        progress: Called now and then with the share of the work that is done.
    """
    if not (0 < smoothing <= 100 and 0 < tolerance < 1 and max_iterations >= 1):
        raise OptionError(
            "--smoothing lies between 0 and 100, --tolerance between 0 and 1, and "
            "--max-iterations is at least 1."
        )
    matrices = None if tensors is None else np.asarray(tensors, float)
    read = _guide_of(guide, shape, matrices)
    size = read.values.shape
    if not set(periodic) <= set(range(len(size))):
        raise OptionError(f"--periodic takes the number of an axis, from 0 to {len(size) - 1}.")
    wraps: Periodic = for_volume([axis in periodic for axis in range(len(size))], False)
    if isinstance(samples, str | os.PathLike):
        known = read_samples(samples, size, read.axes)
    else:
        known = placed(np.asarray(samples, float), size, "The array of samples")

    volume = as_volume(read.values)
    coherence = None
    if matrices is not None:
        tensor = packed(matrices, size)
    elif guide is not None:
        tensor, coherence = guiding_tensor(
            structure_tensor(volume, (smoothing, smoothing, 2 * smoothing), wraps)
        )
    else:
        tensor = isotropic(volume.shape)

    def solve(own: np.ndarray, chosen: np.ndarray | slice = slice(None)) -> list[np.ndarray]:
        result = grid(own, as_volume(known.on_grid(size, chosen)), wraps, tolerance, max_iterations)
        return [array.reshape(size) for array in (result.values, result.times, result.nearest)]

    values, times, nearest = solve(tensor if guided else isotropic(volume.shape))
    left_out = (
        _left_out(
            known, {"guided_rms": tensor, "unguided_rms": isotropic(volume.shape)}, solve, progress
        )
        if leave_one_out
        else None
    )
    return Interpolation(
        values,
        times,
        nearest,
        None if coherence is None else coherence.reshape(size),
        left_out,
        read,
        known,
    )


def _guide_of(
    guide: ArrayLike | PathLike | None, shape: Sequence[int] | None, tensors: np.ndarray | None
) -> Guide:
    if isinstance(guide, str | os.PathLike):
        return read_guide(guide)
    if guide is not None:
        values = np.asarray(guide, np.float32)
    elif shape is not None or (tensors is not None and tensors.ndim > 2):
        values = np.broadcast_to(np.float32(0), np.shape(tensors)[:-2] if shape is None else shape)  # type: ignore[arg-type]
    else:
        raise OptionError(
            "Without a guide, give the grid's shape, or a tensor for each of its samples."
        )
    check_shape(values.shape, "The guide")
    return Guide(values)


def _left_out(
    known: KnownSamples,
    tensors: dict[str, np.ndarray],
    solve: Callable[[np.ndarray, np.ndarray], list[np.ndarray]],
    progress: Callable[[float], None] | None,
) -> pd.DataFrame:
    wells = pd.unique(known.wells)
    if not 2 <= len(wells) <= _MAX_WELLS:
        raise OptionError(
            f"Leaving one well out needs 2 to {_MAX_WELLS} wells, and there are {len(wells)}. "
            "Each trace "
            "with samples counts as one, unless a column named well says otherwise."
        )
    squares = pd.DataFrame(0.0, range(len(known.values)), list(tensors))
    for done, well in enumerate(wells, 1):
        own = known.wells == well
        for name, tensor in tensors.items():
            squares.loc[own, name] = (
                solve(tensor, ~own)[0][tuple(known.indices[own].T)] - known.values[own]
            ) ** 2
        if progress:
            progress(done / len(wells))
    groups = [*squares.groupby(known.wells, sort=False), ("all", squares)]
    return pd.DataFrame(
        [{"well": well, "samples": len(own), **np.sqrt(own.mean())} for well, own in groups]
    )
