"""Checking a survey against itself: one path, one attitude at a depth, no impossible bends."""

import numpy as np

from dipwise.data.tables.choice import Columns, restarts
from dipwise.geometry.planes import hole_axis
from dipwise.support.errors import DipwiseError, warn

_SAME_ATTITUDE_DEG, _NOTABLE_TURN_DEG = 1.0, 5.0
_MAX_DOGLEG_DEG_PER_M = 1.0  # only short-radius drilling bends this fast
_MAX_DETOUR_DEG = 15.0


def one_path(
    columns: Columns, rows: np.ndarray, stations: np.ndarray, places: list[int]
) -> np.ndarray:
    """Return which stations make the path, by depth.

    `stations` is [station, (depth_m, deviation, azimuth)], from these rows and columns.
    """
    path, lines = columns.table.path, columns.table.cells.index[rows]
    depth, axes = stations[:, 0], hole_axis(stations[:, 1], stations[:, 2])
    order = np.argsort(depth, kind="stable")
    turns, steps = _turns(axes[order]), np.diff(depth[order])
    if len(starts := restarts(depth)):
        keep = columns.label_of_runs(rows, starts, places)
        # The rows of one hole lie on a smooth path, whatever their order is.
        longest = max(_turns(run).sum() for run in np.split(axes, starts))
        cause = f"{path}, line {lines[starts[0]]}: the depths start again"
        if keep or turns.sum() > 1.5 * longest + _NOTABLE_TURN_DEG:
            raise DipwiseError(
                f"{cause}, as if for another hole or another run. "
                + (f"Choose one with {keep}, or keep" if keep else "Keep")
                + " only the rows of one, in order of depth."
            )
        warn(f"{cause}. All rows were sorted into one hole; if they are of two, keep one.")
    if (clash := (steps == 0) & (turns > _SAME_ATTITUDE_DEG)).any():
        first, second = lines[order[clash.argmax() + np.arange(2)]]
        raise DipwiseError(
            f"{path}, lines {first} and {second} give two attitudes at one depth. If they are of "
            f"two holes or runs, choose one with {columns.option} COLUMN=VALUE; or remove a line."
        )
    order = order[np.append(True, steps > 0)]
    _note_bends(depth[order], axes[order], [f"{path}, line {line}" for line in lines[order]])
    return order


def _turns(axes: np.ndarray, apart: int = 1) -> np.ndarray:
    return np.degrees(np.arccos((axes[apart:] * axes[:-apart]).sum(axis=1).clip(-1, 1)))


def _note_bends(depth_m: np.ndarray, axes: np.ndarray, where: list[str]) -> None:
    turns, steps = _turns(axes), np.diff(depth_m)
    detours = turns[:-1] + turns[1:] - _turns(axes, 2)
    mend = "Check for a mistyped angle, magnetic rock, or the rows of a second hole."
    if (sharp := turns > np.maximum(_NOTABLE_TURN_DEG, _MAX_DOGLEG_DEG_PER_M * steps)).any():
        n = sharp.argmax()
        warn(f"{where[n + 1]}: the hole turns {turns[n]:.0f} degrees in {steps[n]:.1f} m. {mend}")
    elif (detours > _MAX_DETOUR_DEG).any():
        n = detours.argmax()
        warn(f"{where[n + 1]}: the hole turns {turns[n]:.0f} degrees, and then back. {mend}")
