"""Writing files so that a failure loses nothing."""

import os
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dipwise.support.errors import DipwiseError, OptionError, wrong_type

PathLike = str | os.PathLike[str]
SCRATCH_PREFIX = ".dipwise-"
_WINDOWS_LONGEST_PATH = 259
# On Windows, a virus scanner or OneDrive holds a new file for a moment, and then it cannot move.
_PAUSES_S = (0.05, 0.2, 0.75)


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place once it is whole."""
    target = scratch = Path(path)
    try:
        if target.is_dir():
            raise OptionError(f"{target} is a folder. Give the name of a file to write.")
        if target.exists() and not target.is_file():
            raise OptionError(f"{target} is a device or a pipe. Give the name of a file to write.")
        target = target.resolve()  # write through a link rather than replace it
        scratch = target.with_name(f"{SCRATCH_PREFIX}{os.urandom(6).hex()}{target.suffix}")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            _replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        mend = "Close the file if it is open elsewhere, or choose another place."
        longest = max(len(str(scratch)), len(str(target)))
        if sys.platform == "win32" and longest > _WINDOWS_LONGEST_PATH:
            mend = "Its path may be too long for Windows: choose a folder nearer the drive's root."
        raise DipwiseError(f"Cannot write {path}: {error.strerror or error}. {mend}") from error


def _replace(scratch: Path, target: Path) -> None:
    for pause in _PAUSES_S:
        try:
            scratch.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    scratch.replace(target)


def remove(path: Path) -> None:
    """Remove what an earlier run wrote, if it is there."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise DipwiseError(
            f"Cannot remove {path}, which is out of date: {error.strerror or error}. Close the "
            "file if it is open elsewhere."
        ) from error


def write_text(path: PathLike, text: str) -> None:
    with atomic_path(path) as scratch:
        # A file name need not be valid UTF-8. JSON reads such an escape back as it was.
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def readable_file(path: PathLike) -> Path:
    """Return the path of a file that has something to read in it."""
    if not isinstance(path, str | os.PathLike):
        raise wrong_type("path", path, "the path of a file")
    file = Path(path)
    try:
        with file.open("rb") as stream:
            empty = not stream.read(1)
    except OSError as error:
        raise DipwiseError(
            f"Cannot open {file}: {error.strerror or error}. Check the path."
        ) from error
    if empty:
        raise DipwiseError(f"{file} is empty. Export or copy it again.")
    return file


def refuse_overwriting(
    outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]
) -> None:
    """Stop before an output takes the place of an input, or of another output."""
    taken = {_place(Path(path)): "an input" for path in inputs if path is not None}
    for output in (Path(path) for path in outputs if path is not None):
        if output.parent.is_file():
            raise OptionError(
                f"{output.parent} is a file, and a folder is needed there. Choose another name."
            )
        if (place := _place(output)) in taken:
            raise OptionError(
                f"Writing {output} would overwrite {taken[place]}. Choose another name."
            )
        taken[place] = "another output"


def _place(path: Path) -> str:
    """Return the same text for every name of one file."""
    name = str(path.resolve())
    if sys.platform == "darwin":  # its disks ignore case, and how an accent is encoded
        return unicodedata.normalize("NFD", name).lower()
    return os.path.normcase(name)
