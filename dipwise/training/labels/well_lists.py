"""The recipe that `dipwise label` keeps beside its labels: a list of wells and their options."""

import os
from pathlib import Path
from typing import Any

import tomlkit

from dipwise.data.logs.options import LOG_OPTIONS
from dipwise.data.tables.text import decode
from dipwise.support.files import write_text
from dipwise.training.recipe import FILE_KEYS, WellEntry, read_recipe

_HEADING = (
    "# Classical labels. Train on them with: dipwise train THIS_FILE -o DIR\nformat_version = 1\n"
)


def listed_wells(recipe: Path) -> list[WellEntry]:
    return read_recipe(recipe).wells if recipe.exists() else []


def add_well(recipe: Path, log: Path, picks: Path, options: dict[str, Any]) -> None:
    """List a well, in the place of any that has the same picks. The user's own edits stay."""
    document = tomlkit.parse(decode(recipe.read_bytes()) if recipe.exists() else _HEADING)
    entry = {"log": log, "picks": picks} | options
    entry |= {key: _from(recipe.parent, entry[key]) for key in FILE_KEYS if key in entry}
    wells = document.setdefault("wells", tomlkit.aot())
    for well in wells:
        if well["picks"] == entry["picks"]:
            for key in set(well) & set(LOG_OPTIONS):
                del well[key]
            well.update(entry)
            break
    else:
        wells.append(tomlkit.item(entry).add(tomlkit.nl()))
    write_text(recipe, tomlkit.dumps(document))


def _from(folder: Path, path: str | Path) -> str:
    """Return a relative path where there is one, so that the two can be moved together."""
    try:
        return Path(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return Path(path).resolve().as_posix()
