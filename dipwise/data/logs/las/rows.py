"""The data section of a LAS file, a block of rows at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from dipwise.data.logs.las import cells
from dipwise.data.logs.las.cells import BLANKS, NUMBER, OTHER, Block
from dipwise.data.tables import numbers
from dipwise.data.tables.table import WHITESPACE, find_decimal_mark, split
from dipwise.data.tables.text import decode
from dipwise.support.errors import DipwiseError, warn

Piece = tuple[int, bytes]  # a first line's number, and whole lines
_PACKED = re.compile(r"\d+\.\d+\.\d+")
_SAMPLE_LINES = 20


@dataclass(frozen=True)
class DataSection:
    path: Path
    pieces: Callable[[], Iterator[Piece]]
    names: list[str]
    delimiter: str | None  # None where the header does not say
    wrapped: bool
    null: float

    def blocks(self, columns: Sequence[int], lenient: bool = False) -> Iterator[Block]:
        """Yield these columns, with NaN for nulls. Text is an error, or NaN if `lenient`."""
        pieces = self.pieces()
        first = next(pieces, None)
        if first is None:
            return
        delimiter, decimal = self._marks(first[1])
        slots = np.full(len(self.names), -1)
        slots[list(columns)] = np.arange(len(columns))
        rest, rest_line, fault = b"", 0, None
        for line, text in chain([first], pieces):
            line, text = rest_line if rest else line, rest + text
            block = cells.parse(text, slots, delimiter, ord(decimal), self.wrapped)
            block = block._replace(lines=block.lines + line)
            self._settle_text(block, text, columns, (delimiter, decimal), lenient)
            block.values[(block.values == self.null) & (block.forms == NUMBER)] = np.nan
            yield block
            rest, rest_line = text[block.used :], line + block.used_lines
            if block.cells >= 0:
                fault = block.cells
                is_last = not any(
                    t.strip() for t in chain([rest.partition(b"\n")[2]], (t for _, t in pieces))
                )
                if block.cells > len(self.names) or not is_last or rest_line == first[0]:
                    break
                fault = None
        if fault is not None:
            raise DipwiseError(
                f"{self.path}, line {rest_line} has {fault} cells where the file has "
                f"{len(self.names)} "
                "curves. Mend or remove that line."
            )
        if rest:
            warn(f"{self.path} is cut short at line {rest_line}. The rows above it were read.")

    def _marks(self, text: bytes) -> tuple[int, str]:
        """Return the delimiter, as the parser takes it, and the decimal mark."""
        lines = (line.decode("latin1") for line in text.split(b"\n", 10 * _SAMPLE_LINES)[:-1])
        sample = [line for line in lines if line.strip() and line.lstrip()[0] != "#"][
            :_SAMPLE_LINES
        ]
        delimiter = self.delimiter or WHITESPACE
        for other in ",;" if sample and not self.delimiter else "":
            if len(split(sample[0].rstrip(other + " "), other)) == len(self.names) > 1:
                delimiter = other
        rows = [
            [cell for cell in split(line, delimiter) if not _PACKED.fullmatch(cell)]
            for line in sample
        ]
        decimal = "." if delimiter == "," else find_decimal_mark(self.path, rows, delimiter)
        return BLANKS if delimiter == WHITESPACE else ord(delimiter), decimal

    def _settle_text(
        self,
        block: Block,
        text: bytes,
        columns: Sequence[int],
        marks: tuple[int, str],
        lenient: bool,
    ) -> None:
        """Read what the compiled loop could not: quoted numbers, and words for "no value"."""
        for row, slot in np.argwhere(block.forms == OTHER):
            cell = decode(cells.cell_at(text, block.values[row, slot], marks[0])).strip('" ')
            try:
                block.values[row, slot] = numbers.parse(cell, marks[1])
            except ValueError:
                if not lenient:
                    raise DipwiseError(
                        f"{self.path}, line {block.lines[row]}, column "
                        f"{self.names[columns[slot]]}: "
                        f"{cell[:40]!r} is not a number like 12{marks[1]}5. Mend it, or make it "
                        "the null value."
                    ) from None
                block.values[row, slot] = np.nan
            block.forms[row, slot] = NUMBER
