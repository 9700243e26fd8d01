"""A file in one folder for each well, which no other well's picks overwrite."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

from dipwise.inference.batch.manifests import Listed
from dipwise.inference.batch.records import Owner, Record, is_summary, record_of
from dipwise.support.errors import OptionError

_TELLING_NAMES = 5


def owners_of(wells: list[Listed]) -> list[Owner]:
    seen: Counter[Owner] = Counter()
    owners = []
    for well in wells:
        part = " ".join(str(well.options.get(name, "-")) for name in ("channel", "top", "bottom"))
        owner = Owner(str(well.log.resolve()), part)
        owners.append(owner._replace(repeat=seen[owner]))
        seen[owner] += 1
    return owners


def targets_for(wells: list[Listed], folder: Path, suffix: str) -> list[Path]:
    """A well keeps the name that it had in an earlier run. Else it takes its stem, if it can."""
    names = {place: well.name for place, well in enumerate(wells) if well.name}
    stated = Counter(name.casefold() for name in names.values())
    if twice := [name for name, times in stated.items() if times > 1]:
        raise OptionError(f"Two wells have the name {twice[0]}. Give each a name of its own.")
    files = sorted(folder.glob(f"*{suffix}"))
    earlier = {path.stem: record for path in files if (record := record_of(path))}
    free = {name: record for name, record in earlier.items() if name.casefold() not in stated}
    names = _earlier_names(wells, free) | names

    taken = {name.casefold() for name in (*earlier, *names.values())}
    stems = Counter(well.log.stem.casefold() for well in wells if not well.name)
    wanted = Counter(
        name
        for well in wells
        if stems[well.log.stem.casefold()] > 1
        for name in {choice.casefold() for choice in islice(_choices(well), _TELLING_NAMES)}
    )
    wanted.update(2 * [path.stem.casefold() for path in files if path.stem.casefold() not in stems])
    unnamed = [place for place in range(len(wells)) if place not in names]
    # Lone stems go first, and so to their own logs.
    for place in sorted(unnamed, key=lambda place: stems[wells[place].log.stem.casefold()]):
        choices = (name for name in _choices(wells[place]) if name.casefold() not in taken)
        names[place] = next(name for name in choices if wanted[name.casefold()] <= 1)
        taken.add(names[place].casefold())
    return [folder / f"{names[place]}{suffix}" for place in range(len(wells))]


def _earlier_names(wells: list[Listed], earlier: dict[str, Record]) -> dict[int, str]:
    by_file: dict[str, dict[str, Record]] = defaultdict(dict)
    for name, record in earlier.items():
        by_file[Path(record.owner.log).name][name] = record
    owners, names = owners_of(wells), {}
    listings = Counter(owner.log for owner in owners)
    for place, (well, owner) in enumerate(zip(wells, owners, strict=True)):
        alike = {} if well.name else by_file[Path(owner.log).name]
        own = [n for n, r in alike.items() if r.owner.log == owner.log] or [
            n for n, r in alike.items() if r.has_moved_to(owner.log)
        ]
        fitting = [name for name in own if alike[name].owner[1:] == owner[1:]]
        if not fitting and listings[owner.log] == 1:  # its picks, whatever part they were of
            fitting = [n for n in own if n == well.log.stem or (len(own) == 1 and alike[n].sha256)]
        if fitting:
            names[place] = well.log.stem if well.log.stem in fitting else fitting[0]
            del alike[names[place]]
    return names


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
