"""Which of a log's curves may describe its hole, by their names or by the user's word."""

import re
from dataclasses import dataclass, field

from dipwise.data.tables.choice import stated_choices
from dipwise.data.tables.names import key
from dipwise.data.tables.vocabulary import HOLE_ANGLE, HOLE_AZIMUTH, meaning
from dipwise.support.errors import OptionError
from dipwise.support.units import degrees_per

OPTION = "--curves"
ROLES = ("depth", "deviation", "azimuth", "diameter")
_SIZES = ("caliper", "arm", "bit-size")
_LIKE_AN_ATTITUDE = re.compile(r"^.?(DEV|INC|D?AZ)|DEVIAT|INCLIN|TILT|AZIMUTH\b", re.IGNORECASE)


@dataclass(frozen=True)
class CurveNames:
    named: dict[str, str] = field(default_factory=dict)  # by role

    @classmethod
    def stated(cls, text: str | None) -> "CurveNames":
        named = stated_choices(text, OPTION)
        if others := [role for role in named if role not in ROLES]:
            raise OptionError(f"{OPTION} takes {'=, '.join(ROLES)}=, and not {others[0]}=.")
        return cls(named)

    def is_named(self, role: str, name: str) -> bool:
        return role in self.named and key(self.named[role]) == key(name)

    def wants(self, name: str, unit: str, description: str = "") -> bool:
        """Whether a curve is worth reading beside an image."""
        is_named = any(self.is_named(role, name) for role in ROLES[1:])
        is_size = meaning(name, description).quantity in _SIZES
        return is_named or is_size or may_be_attitude(name, unit, description)

    def wants_constant(self, name: str, description: str = "") -> bool:
        """A header has hundreds of parameters, so only a plain name or description counts there."""
        found = meaning(name)
        is_plain = not found.is_doubtful and found.quantity not in ("caliper", "arm")
        told = meaning(name, description)
        return (
            (is_plain and self.wants(name, ""))
            or (told.quantity == "deviation" and "hole" in told.qualifiers)
            or any(self.is_named(role, name) for role in ROLES[1:])
        )


def may_be_attitude(name: str, unit: str, description: str) -> bool:
    """Whether a curve is named as the hole's angle is, or could be one under an unknown name."""
    found = meaning(name, description)
    if HOLE_ANGLE.fits(found) or HOLE_AZIMUTH.fits(found):
        return bool(degrees_per(unit or "deg")) or not found.is_doubtful
    if found.quantity or found.qualifiers & {"other", "aside", "tool"}:
        return False
    if unit:
        return bool(degrees_per(unit))
    return any(map(_LIKE_AN_ATTITUDE.search, (name, description)))
