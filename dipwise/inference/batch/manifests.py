"""A list of logs, each with options of its own: a table, or TOML with [[wells]]."""

import difflib
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from dipwise.data.logs.options import LOG_OPTIONS, options_of
from dipwise.data.tables import names, numbers
from dipwise.data.tables.table import Table, read_text_table
from dipwise.data.tables.text import decode
from dipwise.data.tables.vocabulary import LOG_DEPTH
from dipwise.support.errors import DipwiseError
from dipwise.support.files import readable_file

FORMAT_VERSION = 1
_LOG = ("log", "file", "path")
FILE_OPTIONS = (*options_of("file"), "model")
_LENGTHS = (*options_of("length"), "roughness")
_NUMBERS = (*options_of("number"), "min_confidence")
_KEYS = ("log", "name", *LOG_OPTIONS, "method", "model", "roughness", "min_confidence")
_REMARKS = ("well", "note", "notes", "comment", "comments", "remark", "remarks")
_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_LOG_CELL = re.compile(rf"(^|[,;\t|])[\s\"]*({'|'.join(_LOG)})[\s\"]*($|[,;\t|])", re.I | re.M)
_PLAIN_NAME = re.compile(r'[^./\\:*?"<>|\x00-\x1f][^/\\:*?"<>|\x00-\x1f\ufffd]{0,150}')
_MOST_BYTES = 2_000_000


class Listed(NamedTuple):
    log: Path
    options: dict[str, Any]
    name: str = ""  # of its picks, if the list says


def is_manifest(path: Path) -> bool:
    """A manifest is a table with a column of logs, and none of depths."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".tsv", ".txt", ".xlsx"):
        return suffix == ".toml"
    try:
        if path.stat().st_size > _MOST_BYTES:
            return False
        with path.open("rb") as file:
            head = re.sub(rb"[\0\x80-\xff]", b"", file.read(8192)).replace(b"\r", b"\n")
        if suffix != ".xlsx" and not _LOG_CELL.search(head.decode()):
            return False
        table = _table(path, is_strict=False)
    except (OSError, DipwiseError):  # it gets its error as a log
        return False
    if table is None or LOG_DEPTH.best(table.meanings) is not None:
        return False
    # A log may have a title such as "File, a.dlis", but the rows below that hold numbers.
    logs = table.text(next(n for n, name in enumerate(table.names) if _key(name) in _LOG))
    return 2 * sum(bool(numbers.decimal_marks(log)) for log in logs) <= len(logs)


def _table(path: Path, is_strict: bool = True) -> Table | None:
    return read_text_table(path, lambda heading: _key(heading) in _LOG, is_strict)


def read_manifest(path: Path) -> list[Listed]:
    """Paths in it are relative to its own folder."""
    table = None if readable_file(path).suffix.lower() == ".toml" else _table(path)
    entries = _rows(table) if table else _toml_entries(path)
    wells = [_listed(entry, path, place) for place, entry in entries]
    if not wells:
        raise DipwiseError(f"{path} lists no logs. Add a row, or a [[wells]] entry, for each.")
    return wells


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.strip(" -")).lower()


def _known(heading: str, path: Path) -> str:
    key = "log" if _key(heading) in _LOG else _key(heading)
    if key not in (*_KEYS, *_REMARKS, "format_version"):
        close = difflib.get_close_matches(key, _KEYS, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"Options: {', '.join(_KEYS)}, notes."
        raise DipwiseError(f"{path}: {heading or 'a column without a name'} is no option. {hint}")
    return key


def _toml_entries(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    try:
        shared = tomllib.loads(decode(path.read_bytes()))
    except tomllib.TOMLDecodeError as error:
        raise DipwiseError(f"{path} is not TOML: {error}. Mend it there.") from error
    wells = shared.pop("wells", [])
    if not (isinstance(wells, list) and all(isinstance(well, dict) for well in wells)):
        raise DipwiseError(f"{path}: begin each well with a line that reads [[wells]].")
    for number, well in enumerate(wells, 1):
        yield f"well {number}", {_known(key, path): str(v) for key, v in (shared | well).items()}


def _rows(table: Table) -> Iterator[tuple[str, dict[str, Any]]]:
    columns: dict[str, list[str]] = {}
    for place, (name, unit) in enumerate(zip(table.names, table.units, strict=True)):
        cells = list(table.text(place))
        if not (name or any(cells)):
            continue
        if (key := _known(name, table.path)) in columns:
            raise DipwiseError(f"{table.path} has two columns for {key}. Keep one.")
        if key in _NUMBERS and names.key(unit).startswith("RAD"):
            raise DipwiseError(f"{table.path}: give {key} in degrees.")
        if key in (*_LENGTHS, *_NUMBERS):  # 1,200 stays as it is, and is refused, if in doubt
            comma = "," if table.decimal == "," else r",(?!\d{3}(?!\d))"
            cells = [re.sub(comma, ".", cell) for cell in cells]
        if key in _LENGTHS:  # the heading's unit serves the cells that have none
            cells = [cell + unit if cell[-1:].isdigit() else cell for cell in cells]
        columns[key] = cells
    for row, line in enumerate(table.cells.index):
        yield f"line {line}", {key: cells[row] for key, cells in columns.items() if cells[row]}


def _listed(entry: dict[str, Any], path: Path, place: str) -> Listed:
    def fault(message: str) -> DipwiseError:
        return DipwiseError(f"{path}, {place}: {message}")

    if entry.get("format_version", "1") != str(FORMAT_VERSION):
        raise fault(f"this dipwise reads manifests of format {FORMAT_VERSION}. Upgrade dipwise.")
    options = {key: value for key, value in entry.items() if key in _KEYS}
    if "log" not in options:
        raise fault("it names no log. Fill that in, or delete it.")
    for key in {"log", *FILE_OPTIONS} & set(options):
        options[key] = path.parent / options[key].replace("\\", "/")
    for key in set(_NUMBERS) & set(options):
        try:
            options[key] = float(options[key].removesuffix("°").replace("\u2212", "-"))
        except ValueError:
            raise fault(f"{key} must be a number, not {options[key]!r}.") from None
    for key in {"method", "reference"} & set(options):
        options[key] = options[key].lower()
    for key in set(options_of("flag")) & set(options):
        if options[key].lower() not in _FLAGS:
            raise fault(f"{key} is yes or no, not {options[key]!r}.")
        options[key] = _FLAGS[options[key].lower()]
    if (name := options.pop("name", "")) and not _PLAIN_NAME.fullmatch(name):
        raise fault(f"{name!r} cannot name a file. Leave out slashes and the like.")
    return Listed(options.pop("log"), options, name)
