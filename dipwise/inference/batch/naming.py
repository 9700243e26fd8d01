"""A file in one folder for each well, which no other well's picks overwrite."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

from dipwise.data.formats.manifests import Listed
from dipwise.errors import OptionError
from dipwise.inference.batch.records import is_summary, record_of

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
    owners = owners_of(wells)
    earlier = {path.stem: record_of(path).get("owner") for path in folder.glob(f"*{suffix}")}
    # A name is free again once its log has gone, as when a project is moved.
    earlier = {name: own for name, own in earlier.items() if own and Path(str(own[0])).exists()}
    names = {place: well.name for place, well in enumerate(wells) if well.name}
    stated = Counter(name.casefold() for name in names.values())
    if twice := [name for name, times in stated.items() if times > 1]:
        raise OptionError(f"Two wells have the name {twice[0]}. Give each a name of its own.")
    for place, owner in enumerate(owners):
        kept = [n for n, own in earlier.items() if own == owner and n.casefold() not in stated]
        if kept and place not in names:
            names[place] = min(kept)
    taken = {name.casefold() for name in (*earlier, *names.values())}
    unnamed = [place for place in range(len(wells)) if place not in names]
    wanted = Counter(
        name
        for place in unnamed
        for name in {choice.casefold() for choice in islice(_choices(wells[place]), _TELLING_NAMES)}
    )
    for place in unnamed:
        names[place] = next(
            name
            for name in _choices(wells[place])
            if name.casefold() not in taken and wanted[name.casefold()] <= 1
        )
        taken.add(names[place].casefold())
    return [folder / f"{names[place]}{suffix}" for place in range(len(wells))]


def _choices(well: Listed) -> Iterator[str]:
    stem, parent, kind = well.log.stem, well.log.resolve().parent.name, well.log.suffix[1:]
    channel = re.sub(r"\W+", "_", well.options.get("channel", ""))
    for parts in ([stem], [stem, channel], [stem, kind], [parent, stem], [parent, stem, kind]):
        yield "-".join(filter(None, parts))
    yield from (f"{stem}-{number}" for number in count(1))


def summary_path(folder: Path, targets: list[Path]) -> Path:
    """Return summary.csv, unless that is a well's picks or a file of the user's."""
    taken = {target.name.casefold() for target in targets}
    paths = (folder / f"summary{f'-{n}' * (n > 1)}.csv" for n in count(1))
    return next(p for p in paths if p.name not in taken and (is_summary(p) or not p.exists()))
