"""The numbers of a LAS data section, parsed by a compiled loop. Files reach gigabytes."""

from typing import NamedTuple

import numpy as np

from dipwise.support.compiling import compiled

NUMBER, PACKED, OTHER = range(3)
BLANKS = 0  # as a delimiter: any run of spaces or tabs
_NEWLINE, _SPACE, _QUOTE, _HASH, _PLUS, _MINUS, _POINT, _ZERO, _NINE, _E = b'\n "#+-.09e'
_POWERS = 10.0 ** np.arange(309)
_MAX_MANTISSA = 10**17


class Block(NamedTuple):
    """Whole rows of a text, in the wanted columns only."""

    values: np.ndarray  # R.G.B cells as 65536 R + 256 G + B; other text as its place in the text
    forms: np.ndarray  # NUMBER, PACKED or OTHER, for each cell
    lines: np.ndarray  # on which each row starts, counted from 0
    used: int  # bytes, up to the first row that is not whole
    used_lines: int
    cells: int  # in that row, if it ended with too few or too many; otherwise -1


def parse(text: bytes, slots: np.ndarray, delimiter: int, decimal: int, wrapped: bool) -> Block:
    """`slots` gives each column's place in the result, or -1 to pass it over."""
    most = min(text.count(b"\n"), len(text) // len(slots)) + 1
    shape = most, max(1, slots.max() + 1)
    values, forms, lines = np.empty(shape), np.zeros(shape, np.uint8), np.empty(most, np.int64)
    data = np.frombuffer(text, np.uint8)
    rows, *ending = _rows(data, slots, delimiter, decimal, wrapped, values, forms, lines)
    return Block(values[:rows], forms[:rows], lines[:rows], *ending)


def cells_at(text: bytes, places: np.ndarray, delimiter: int) -> list[bytes]:
    starts = places.astype(np.int64)
    ends = _cell_ends(np.frombuffer(text, np.uint8), starts, delimiter)
    return [text[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]


@compiled()
def _cell_ends(data: np.ndarray, starts: np.ndarray, delimiter: int) -> np.ndarray:
    ends = np.empty_like(starts)
    for n in range(len(starts)):
        ends[n] = _cell_end(data, starts[n], delimiter)
    return ends


@compiled()
def _rows(
    data: np.ndarray,
    slots: np.ndarray,
    delimiter: int,
    decimal: int,
    wrapped: bool,
    values: np.ndarray,
    forms: np.ndarray,
    lines: np.ndarray,
) -> tuple[int, int, int, int]:
    width = len(slots)
    i = line = row = column = row_start = row_line = 0
    while i < len(data):
        if column == 0:
            row_start, row_line = i, line
        first = i
        while data[first] != _NEWLINE and (data[first] <= _SPACE or data[first] == delimiter):
            first += 1
        if data[first] == _NEWLINE or data[first] == _HASH:
            while data[i] != _NEWLINE:
                i += 1
        after_delimiter = False
        while True:
            while (
                data[i] <= _SPACE
                and data[i] != _NEWLINE
                and (data[i] != delimiter or delimiter == BLANKS)
            ):
                i += 1
            if data[i] == _NEWLINE and not (after_delimiter and not wrapped and column < width):
                break
            end = _cell_end(data, i, delimiter)
            if column < width and slots[column] >= 0:
                values[row, slots[column]], forms[row, slots[column]] = _cell(data, i, end, decimal)
            if column < width or end > i:
                column += 1
            after_delimiter = delimiter != BLANKS and data[end] == delimiter
            i = end + after_delimiter
        i, line = i + 1, line + 1
        if column == width:
            lines[row] = row_line
            row, column = row + 1, 0
        elif column > width or (column and not wrapped):
            return row, row_start, row_line, column
    return (row, row_start, row_line, -1) if column else (row, len(data), line, -1)


@compiled(inline="always")
def _cell_end(data: np.ndarray, i: int, delimiter: int) -> int:
    quoted = False
    while data[i] != _NEWLINE:
        if data[i] == _QUOTE:
            quoted = not quoted
        elif not quoted and (data[i] <= _SPACE if delimiter == BLANKS else data[i] == delimiter):
            break
        i += 1
    return i


@compiled(inline="always")
def _cell(data: np.ndarray, start: int, end: int, decimal: int) -> tuple[float, int]:
    while end > start and data[end - 1] <= _SPACE:
        end -= 1
    if end == start or (end - start == 3 and data[start] | 32 == 110 == data[end - 1] | 32):  # NaN
        return np.nan, NUMBER
    i = start + (data[start] == _MINUS or data[start] == _PLUS)
    mantissa = exponent = digits = marks = 0
    while i < end and (_ZERO <= data[i] <= _NINE or (data[i] == decimal and not marks)):
        if data[i] == decimal:
            marks = 1
        elif mantissa < _MAX_MANTISSA:
            mantissa, exponent, digits = 10 * mantissa + data[i] - _ZERO, exponent - marks, 1
        else:
            exponent += 1 - marks
        i += 1
    if i < end and data[i] == _POINT:
        return _packed(data, start, end)
    if i + 1 < end and data[i] | 32 == _E:
        sign = -1 if data[i + 1] == _MINUS else 1
        i += 1 + (data[i + 1] == _MINUS or data[i + 1] == _PLUS)
        power, digits = 0, digits * (i < end)
        while i < end and _ZERO <= data[i] <= _NINE and power < 1000:
            power, i = 10 * power + data[i] - _ZERO, i + 1
        exponent += sign * power
    if i < end or not digits or abs(exponent) >= len(_POWERS):
        return float(start), OTHER
    value = mantissa * _POWERS[exponent] if exponent >= 0 else mantissa / _POWERS[-exponent]
    return -value if data[start] == _MINUS else value, NUMBER


@compiled(inline="always")
def _packed(data: np.ndarray, start: int, end: int) -> tuple[float, int]:
    colour = part = parts = digits = 0
    for i in range(start, end + 1):
        if i < end and _ZERO <= data[i] <= _NINE and digits < 3:
            part, digits = 10 * part + data[i] - _ZERO, digits + 1
        elif (i == end or data[i] == _POINT) and digits and part < 256 and parts < 3:
            colour, parts, part, digits = 256 * colour + part, parts + 1, 0, 0
        else:
            return float(start), OTHER
    return (float(colour), PACKED) if parts == 3 else (float(start), OTHER)
