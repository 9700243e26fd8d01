"""A file in one folder for each well, which no other well's picks overwrite."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

from dipwise.data.formats.manifests import Listed
from dipwise.errors import OptionError
from dipwise.inference.batch.records import has_moved_to, is_owned_by, is_summary, record_of

_TELLING_NAMES = 5


def owners_of(wells: list[Listed]) -> list[list]:
    """Return each well's log, and how often the list has named that log before."""
    seen: Counter[str] = Counter()
    owners = []
    for well in wells:
        log = str(well.log.resolve())
        owners.append([log, seen[log]])
        seen[log] += 1
    return owners


def targets_for(wells: list[Listed], folder: Path, suffix: str) -> list[Path]:
    """A well keeps the name that it had in an earlier run. Else it takes its stem, if it can."""
    names = {place: well.name for place, well in enumerate(wells) if well.name}
    stated = Counter(name.casefold() for name in names.values())
    if twice := [name for name, times in stated.items() if times > 1]:
        raise OptionError(f"Two wells have the name {twice[0]}. Give each a name of its own.")
    earlier = {path.stem: record_of(path) for path in sorted(folder.glob(f"*{suffix}"))}
    earlier = {name: record for name, record in earlier.items() if record}
    free = {name: record for name, record in earlier.items() if name.casefold() not in stated}
    owners = owners_of(wells)
    for is_its_own in (is_owned_by, has_moved_to):
        for place in (place for place in range(len(wells)) if place not in names):
            if kept := next((n for n, r in free.items() if is_its_own(r, owners[place])), None):
                names[place] = kept
                del free[kept]

    taken = {name.casefold() for name in (*earlier, *names.values())}
    stems = Counter(well.log.stem.casefold() for well in wells if not well.name)
    wanted = Counter(
        name
        for well in wells
        if stems[well.log.stem.casefold()] > 1
        for name in {choice.casefold() for choice in islice(_choices(well), _TELLING_NAMES)}
    )
    unnamed = [place for place in range(len(wells)) if place not in names]
    # Lone stems go first, and so to their own logs.
    for place in sorted(unnamed, key=lambda place: stems[wells[place].log.stem.casefold()]):
        choices = (name for name in _choices(wells[place]) if name.casefold() not in taken)
        names[place] = next(name for name in choices if wanted[name.casefold()] <= 1)
        taken.add(names[place].casefold())
    return [folder / f"{names[place]}{suffix}" for place in range(len(wells))]


def _choices(well: Listed) -> Iterator[str]:
    stem, parent, kind = well.log.stem, well.log.resolve().parent.name, well.log.suffix[1:]
    channel = re.sub(r"\W+", "_", well.options.get("channel", ""))
    for parts in ([stem], [stem, channel], [parent, stem], [stem, kind], [parent, stem, kind]):
        yield "-".join(filter(None, parts))
    yield from (f"{stem}-{number}" for number in count(1))


def summary_path(folder: Path, targets: list[Path]) -> Path:
    """Return summary.csv, unless that is a well's picks or a file of the user's."""
    taken = {target.name.casefold() for target in targets}
    paths = (folder / f"summary{f'-{n}' * (n > 1)}.csv" for n in count(1))
    return next(p for p in paths if p.name not in taken and (is_summary(p) or not p.exists()))
