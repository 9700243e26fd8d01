"""Picks under a dictionary of classes, which they then carry with them."""

from dipwise.data.picks.classes import read_classes, stated_in, types_of, with_kinds
from dipwise.data.picks.columns import KINDS
from dipwise.data.picks.picks import Picks
from dipwise.support.errors import warn
from dipwise.support.files import PathLike


def classified(picks: Picks, classes: PathLike | None) -> Picks:
    """Return the picks with the kinds of their classes: a file's, or those that they carry."""
    table = picks.to_dataframe()
    if classes is None:
        return picks._with(with_kinds(table, stated_in(picks.provenance)))
    own = read_classes(classes)
    known = {"", *KINDS, *(entry.name.lower() for entry in own)}
    if lacking := sorted(name for name in set(types_of(table)) if name.lower() not in known):
        more = " and others" * (len(lacking) > 5)
        warn(
            f"{classes} lacks {', '.join(map(repr, lacking[:5]))}{more}. "
            "Those picks keep their types, and are classed by the words in them."
        )
    return picks._with(with_kinds(table, own), classes=[entry._asdict() for entry in own])
