"""Which of a log's curves may describe its hole, by their names or by the user's word."""

from dataclasses import dataclass, field

from dipwise.data.tables.choice import stated_choices
from dipwise.data.tables.names import key
from dipwise.data.tables.vocabulary import HOLE_ANGLE, HOLE_AZIMUTH, Meaning, meaning
from dipwise.support.errors import OptionError
from dipwise.support.units import degrees_per

OPTION = "--curves"
ROLES = ("depth", "deviation", "azimuth", "diameter")
_SIZES = ("caliper", "arm", "bit-size")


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
        found = meaning(name, description)
        is_named = any(self.is_named(role, name) for role in ROLES[1:])
        return is_named or found.quantity in _SIZES or may_be_attitude(found, unit)

    def wants_constant(self, name: str) -> bool:
        """A header has hundreds of parameters, so only a plain name counts there."""
        found = meaning(name)
        is_plain = not found.is_doubtful and found.quantity not in ("caliper", "arm")
        return self.wants(name, "") and (is_plain or key(name) in map(key, self.named.values()))


def may_be_attitude(found: Meaning, unit: str) -> bool:
    """Whether a curve has the name of the hole's angle, or is an angle with an unknown name."""
    if HOLE_ANGLE.fits(found) or HOLE_AZIMUTH.fits(found):
        return bool(degrees_per(unit or "deg")) or not found.is_doubtful
    return bool(degrees_per(unit)) and not (found.quantity or "other" in found.qualifiers)
