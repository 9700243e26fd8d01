"""Which data set of a LAS file holds the picks or the survey."""

from collections.abc import Sequence
from pathlib import Path

from dipwise.data.logs.las.read import LasFile, read_las
from dipwise.data.tables.choice import DATA_SET
from dipwise.data.tables.names import key
from dipwise.data.tables.vocabulary import Role
from dipwise.support.errors import OptionError, warn


def choose_set(path: Path, roles: Sequence[Role], stated: dict[str, str], option: str) -> LasFile:
    """Return the data set that the user names, or else the first with the most of these curves."""
    sets = read_las(path)
    listed = ", ".join(f"{number} {las.name}" for number, las in enumerate(sets, 1))
    if wanted := stated.get(DATA_SET):
        for number, las in enumerate(sets, 1):
            if key(wanted) in (str(number), key(las.name)):
                return las
        raise OptionError(f"{path} has no data set {wanted}. Give one of: {listed}.")
    counts = [sum(any(map(role.fits, las.outline().meanings)) for role in roles) for las in sets]
    best = counts.index(max(counts))
    if counts.count(counts[best]) > 1:
        warn(
            f"{path}: data set {best + 1} was read, of {listed}. {option} {DATA_SET}=NUMBER "
            "chooses another."
        )
    return sets[best]
