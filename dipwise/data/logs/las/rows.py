"""The data section of a LAS file, a block of rows at a time."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from dipwise.data.logs.las import cells
from dipwise.data.logs.las.cells import BLANKS, NUMBER, OTHER, Block
from dipwise.data.tables import numbers
from dipwise.data.tables.table import WHITESPACE, find_decimal_mark, split
from dipwise.data.tables.text import decode
from dipwise.support.errors import DipwiseError, warn

Piece = tuple[int, bytes]  # a first line's number, and whole lines
Words = dict[int, dict[int, str]]  # text, by column and row of a block
_RUN_ON = re.compile(rb"-(?<=\d-)(?=\d*[.,]\d|\d{3})")  # a null too wide for its fixed column
_SAMPLE_LINES = 20


@dataclass(frozen=True)
class DataSection:
    path: Path
    pieces: Callable[[], Iterator[Piece]]
    names: list[str]
    delimiter: str | None  # None where the header does not say
    wrapped: bool
    null: str

    def blocks(self, columns: Sequence[int], with_text: int) -> Iterator[tuple[Block, Words]]:
        """Yield these columns, with NaN for nulls. Only the first `with_text` may hold text."""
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
            if delimiter == BLANKS and (self.wrapped or 0 <= block.cells < len(self.names)):
                text, parted = _RUN_ON.subn(b" -", text)
                if parted:
                    block = cells.parse(text, slots, delimiter, ord(decimal), self.wrapped)
            block = block._replace(lines=block.lines + line)
            words = self._settle_text(block, text, columns, (delimiter, decimal), with_text)
            is_null = block.values == numbers.number_in(self.null)
            block.values[is_null & (block.forms == NUMBER)] = np.nan
            yield block, words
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
        rows = [split(line, delimiter) for line in sample]
        decimal = "." if delimiter == "," else find_decimal_mark(self.path, rows, delimiter)
        return BLANKS if delimiter == WHITESPACE else ord(delimiter), decimal

    def _settle_text(
        self,
        block: Block,
        text: bytes,
        columns: Sequence[int],
        marks: tuple[int, str],
        with_text: int,
    ) -> Words:
        """Read what the compiled loop could not: quoted numbers, "no value", and text."""
        rows, slots = np.nonzero(block.forms == OTHER)
        found = cells.cells_at(text, block.values[rows, slots], marks[0]) if len(rows) else []
        codes, distinct = pd.factorize(np.array(found, object))
        texts = [decode(cell).strip().strip('" ') for cell in distinct]
        values, is_text = np.full(len(texts), np.nan), np.zeros(len(texts), bool)
        for code, cell in enumerate(texts):
            try:
                values[code] = np.nan if cell == self.null else numbers.parse(cell, marks[1])
            except ValueError:
                is_text[code] = True
        block.values[rows, slots], block.forms[rows, slots] = values[codes], NUMBER
        words: Words = defaultdict(dict)
        for row, slot, code in np.column_stack([rows, slots, codes])[is_text[codes]].tolist():
            if slot >= with_text:
                raise DipwiseError(
                    f"{self.path}, line {block.lines[row]}, column {self.names[columns[slot]]}: "
                    f"{texts[code][:40]!r} is not a number like 12{marks[1]}5. Mend it, or make "
                    "it the null value."
                )
            words[slot][row] = texts[code]
        return words
