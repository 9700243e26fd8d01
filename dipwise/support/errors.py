"""The errors and the warning that dipwise raises on purpose."""

import warnings
from functools import cache


class DipwiseError(Exception):
    """Something that the user can mend. The message names the cause and the mend."""


class OptionError(DipwiseError, ValueError):
    """An option is missing, or its value makes no sense."""


class DipwiseWarning(UserWarning):
    """An assumption was made, or a part of the input was left out."""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def warn(message: str) -> None:
    warnings.warn(message, DipwiseWarning, stacklevel=3)


def wrong_type(name: str, given: object, wanted: str, mend: str = "") -> OptionError:
    found = "None" if given is None else f"of the type {type(given).__name__}"
    return OptionError(f"`{name}` must be {wanted}, but it is {found}. {mend}".strip())


@cache
def note_no_cache() -> None:
    warn(
        "There is nowhere to keep compiled code, so each run compiles it again. Set "
        "NUMBA_CACHE_DIR to a folder that you can write to."
    )
