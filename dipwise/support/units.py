"""Lengths with units, converted to metres at the border. A unit is never guessed."""

import math
import re
from typing import Any

from dipwise.support.errors import OptionError

Length = float | str
"""Metres as a number, or text with a unit such as "8.5in"."""

DISPLAY_UNITS = {"m": 1.0, "ft": 0.3048}
_METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("f", "ft", "feet", "foot", "'"), 0.3048),
    **dict.fromkeys(("in", "inch", "inches", '"'), 0.0254),
    **dict.fromkeys(("ftus", "usft"), 1200 / 3937),
    "km": 1000.0,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
}
_DEGREES = {
    **dict.fromkeys(("deg", "dega", "degs", "degree", "degrees", "°", "º"), 1.0),
    **dict.fromkeys("ø¡", 1.0),  # the degree signs of DOS and of old Macs, read as Windows text
    **dict.fromkeys(("rad", "radian", "radians"), 180 / math.pi),
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)?\s*(.*?)\s*", re.DOTALL)


def metres_per(unit: str) -> float | None:
    """Return the size of a unit such as `ft` or `0.1 in`, or None if it is no length."""
    factor, name = _split(unit)
    return _METRES[name] * (factor or 1.0) if name in _METRES else None


def degrees_per(unit: str) -> float | None:
    """Return the size of a unit of angle, or None if it is no angle."""
    return _DEGREES.get(unit.strip().lower())


def to_metres(length: Length, option: str) -> float:
    """Return a length in metres. `option` names it in the error."""
    if not isinstance(length, str):
        metres = float(length)
    else:
        number, name = _split(length)
        if number is None or name not in _METRES:
            raise OptionError(
                f"{option} needs a number with a unit (m, cm, mm, ft or in), such as 8.5in, "
                f"216mm or 33.5m, but got {length!r}."
            )
        metres = number * _METRES[name]
    if not math.isfinite(metres):
        raise OptionError(f"{option} must be a finite length, but got {length!r}.")
    return metres


def _split(text: str) -> tuple[float | None, str]:
    match = _QUANTITY.fullmatch(text.lower())
    assert match is not None  # the pattern matches any text
    return float(match[1]) if match[1] else None, match[2]


def unit_of(length: Length | None) -> str:
    """Return the unit in which a length was given."""
    return _split(length)[1] if isinstance(length, str) else "m"


def unit_to_show(wanted: str | None, provenance: dict[str, Any]) -> str:
    """Return "m" or "ft" for a picture's depths: as wanted, or else as the file had them."""
    if wanted is not None:
        if wanted not in DISPLAY_UNITS:
            raise OptionError(f"--display-unit is m or ft, not {wanted!r}.")
        return wanted
    unit = provenance.get("depth_unit") or provenance.get("input", {}).get("depth_unit", "m")
    # Logs that are indexed in inches, or tenths of one, are printed in feet.
    return "ft" if _METRES.get(_split(str(unit))[1]) in (0.3048, 0.0254, 1200 / 3937) else "m"
