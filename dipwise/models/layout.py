"""The network's input and output, which training and inference must agree on."""

from dataclasses import dataclass

import numpy as np

from dipwise.geometry.sinusoid import PIXELS_AROUND

KINDS = ("fracture", "bedding")
COLUMNS = PIXELS_AROUND
PLANE_NAMES = ("image", "validity", "tint")
INPUT_PLANES = len(PLANE_NAMES)
COLUMN_STRIDE = 2  # input columns for each output column; rows are kept
ROW_MULTIPLE = 32
CONTEXT_ROWS = 160  # no block of 32 rows depends on input that is further away

# Output planes, one for each kind. `a` is the trace's angle below the horizontal, in input pixels.
HEAT = slice(0, 2)
COS = slice(2, 4)  # cos 2a
SIN = slice(4, 6)  # sin 2a
TANGENTS = slice(COS.start, SIN.stop)
AREA = slice(6, 7)  # inside a fracture, from lip to lip; models of formats 1 to 3 have none
MAP_PLANES = 7


@dataclass(frozen=True)
class InputLayout:
    """What a model asks to be shown. The defaults are those of the networks that we train."""

    planes: tuple[str, ...] = PLANE_NAMES
    row_multiple: int = ROW_MULTIPLE
    context_rows: int = CONTEXT_ROWS

    def __post_init__(self) -> None:
        sizes = self.row_multiple, self.context_rows
        if not (all(isinstance(size, int) for size in sizes) and sizes[0] > 0 and sizes[1] >= 0):
            raise ValueError(sizes)
        if not self.planes or set(self.planes) - set(PLANE_NAMES):
            raise ValueError(self.planes)


def network_input(
    values: np.ndarray, tint: np.ndarray | None = None, padding: int = 0
) -> np.ndarray:
    """Return [image, validity or tint; row; column] for a normalised view with NaN in its gaps.

    `padding` adds unmeasured rows below.
    """
    rows, columns = values.shape
    planes = np.zeros((INPUT_PLANES, rows + padding, columns), np.float32)
    planes[1, :rows] = valid = np.isfinite(values)
    np.copyto(planes[0, :rows], values, where=valid)
    if tint is not None:
        np.copyto(planes[2, :rows], tint, where=valid & np.isfinite(tint))
    return planes
