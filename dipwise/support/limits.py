"""The largest input that is read. docs/formats.md states these."""

from dipwise.support.errors import DipwiseError
from dipwise.support.files import PathLike

MAX_COLUMNS = 4096
MAX_ROWS = 2**22  # over 10 km at 2.5 mm
MAX_SAMPLES = 2**31
MAX_WORKBOOK_BYTES = 2**29  # once unpacked


def check_size(path: PathLike, rows: int, columns: int) -> None:
    """Refuse an image by its stated size, before any memory is taken for it."""
    if columns > MAX_COLUMNS:
        raise DipwiseError(
            f"{path} has an image of {columns:,} columns, and the limit is {MAX_COLUMNS:,}. Depth "
            "must run down the image: if it does, export it with fewer columns."
        )
    if rows > MAX_ROWS or rows * columns > MAX_SAMPLES:
        raise DipwiseError(
            f"{path} has an image of {rows:,} rows by {columns:,} columns, and the limits are "
            f"{MAX_ROWS:,} rows and {MAX_SAMPLES:,} samples. Export it in shorter intervals."
        )
