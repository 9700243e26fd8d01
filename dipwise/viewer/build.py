"""One self-contained page on which picks are checked and edited. Its sources are in `page`."""

import base64
import html
import json
import os
from collections.abc import Callable, Iterator
from importlib import resources
from pathlib import Path
from string import Template
from typing import Any, overload

import numpy as np
import pandas as pd

from dipwise.data.conditioning.condition import condition
from dipwise.data.hole.at_depth import hole_at, state_assumptions
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.data.picks.agreement import agreed
from dipwise.data.picks.classifying import classified
from dipwise.data.picks.columns import COLUMNS, REVIEWED_TO, REVIEWED_VERSION
from dipwise.data.picks.own_log import as_log_and_picks, made_on
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.read import PicksLike
from dipwise.inference.learned.session import load_model
from dipwise.plotting import title_of
from dipwise.stress import indicators
from dipwise.stress.output import COLOURS, LEAST_DRAWN_DEG
from dipwise.support.errors import OptionError
from dipwise.support.files import PathLike, atomic_path
from dipwise.support.provenance import as_cell, digest
from dipwise.support.units import DISPLAY_UNITS, unit_to_show
from dipwise.viewer import table
from dipwise.viewer.cell import PageInCell
from dipwise.viewer.findings import find
from dipwise.viewer.second_image import beside, read_second
from dipwise.viewer.tiles import SHARED_FACTS, Tiles, floats

_SOURCES = resources.files("dipwise.viewer") / "page"
_HOLE_SAMPLES = 50_000


@overload
def review(
    log: LogLike,
    picks: PicksLike | None = None,
    *,
    output: None = None,
    model: PathLike | None = None,
    progress: Callable[[float], None] | None = None,
    classes: PathLike | None = None,
    second: LogLike | None = None,
    display_unit: str | None = None,
) -> PageInCell: ...
@overload
def review(
    log: LogLike,
    picks: PicksLike | None = None,
    *,
    output: PathLike,
    model: PathLike | None = None,
    progress: Callable[[float], None] | None = None,
    classes: PathLike | None = None,
    second: LogLike | None = None,
    display_unit: str | None = None,
) -> Path: ...
def review(
    log: LogLike,
    picks: PicksLike | None = None,
    *,
    output: PathLike | None = None,
    model: PathLike | None = None,
    progress: Callable[[float], None] | None = None,
    classes: PathLike | None = None,
    second: LogLike | None = None,
    display_unit: str | None = None,
) -> Path | PageInCell:
    """Make a page on which to check and edit picks. It needs no server and no network.

    Edits do not change `picks`. Save them on the page, and open that file with `read_picks`.

    Args:
        log: An `ImageLog`, or a path, which is read as it was when the picks were made. What it
            lacks of the hole is taken from the picks.
        picks: `Picks`, a DataFrame, or the path of a table in any layout or from an earlier page.
            Without any, the log is picked.
        output: The .html file to write. Leave it out to show the page in a notebook.
        model: An ONNX file, for the mask and the picks, in place of the shipped one.
        progress: Called now and then with the share of the work that is done.
        classes: A table of your own classes. The default is those that the picks carry, or else
            dipwise's.
        second: Another image of the same hole, or its path, to show beside the first.
        display_unit: "m" or "ft", for the depths when the page opens. The default is the log's.

    Returns:
        The path of the page. Without `output`, the page itself, which a notebook shows when it ends
        a cell. The notebook then holds the whole image, so write a long log's page to a file.
    """
    path = None if output is None else check_page_name(output)
    log, picks = (as_log(log), None) if picks is None else as_log_and_picks(log, picks)
    if isinstance(second, str | os.PathLike):
        second = read_second(log, second, None)
    second = None if second is None else as_log(second, "second")
    unit = unit_to_show(display_unit, log.provenance)

    def stage(start: float, end: float) -> Callable[[float], None]:
        return lambda share: progress(start + share * (end - start)) if progress else None

    found = None
    if picks is None:
        found = find(log, load_model(model), stage(0, 0.8), with_picks=True)
        picks = found.picks
        assert picks is not None
    log, picks = agreed(log, classified(picks, classes))
    second = second and beside(log, second)
    state_assumptions(log)
    facts, title = table.cells_of(picks, log), title_of(log) or "dipwise"
    image, unsure, mask, _ = found or find(log, load_model(model), stage(0, 0.8), with_picks=False)
    facts |= {
        "decimals": {name: column.decimals for name, column in COLUMNS.items()} | {REVIEWED_TO: 4},
        "formatVersion": str(REVIEWED_VERSION),
        "top": image.top_m,
        "bottom": image.bottom_m,
        "start": image.top_m + image.step_m * int(np.isfinite(image.values).any(axis=1).argmax()),
        "saveAs": f"{Path(log.source).stem or (path.stem if path else 'picks')}.reviewed.csv",
        **_hole(log, image.top_m, image.bottom_m),
    }
    candidates = table.candidates(unsure)
    stress = indicators.where_suited(log, image)
    images = [Tiles(image, log, share=0.5 if second else 1.0)]
    if second:
        images.append(Tiles(condition(second), second, share=0.5))
    facts |= SHARED_FACTS | {
        "id": _identity(title, facts),
        "origin": _origin(title, log, picks),
        "provenance": as_cell(made_on(log, picks)),
        "unit": unit,
        "units": DISPLAY_UNITS,
        "stress": _stress(stress),
        "images": [tiles.facts for tiles in images],
    }
    scripts = (file for file in sorted(_SOURCES.iterdir(), key=str) if file.name.endswith(".js"))
    modules = {
        file.name: f"data:text/javascript;base64,{base64.b64encode(file.read_bytes()).decode()}"
        for file in scripts
    }
    head, tail = (Template(part) for part in _source("review.html").split("$tiles\n"))

    def parts() -> Iterator[str]:
        yield (
            head.substitute(
                title=html.escape(title),
                style=_source("review.css"),
                modules=_json({"imports": modules}),
                data=_json(facts),
                candidates=_json(candidates),
                stress_key=" ".join(
                    f'<i style="background: {COLOURS[name]}"></i>{name}s'
                    for name in sorted(set(stress["type"]))
                ),
            )
        )
        for panel, tiles in enumerate(images):
            for index, layers in enumerate(tiles.encoded(None if panel else mask)):
                tag = f'<script type="application/json" id="tile-{panel}-{index}">'
                yield f"{tag}{_json(layers)}</script>\n"
                stage(0.8, 1)((panel + (index + 1) / tiles.count) / len(images))
        yield tail.template

    if path is None:
        return PageInCell("".join(parts()), title)
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as page:
        page.writelines(parts())
    return path


def check_page_name(output: PathLike) -> Path:
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise OptionError(f"A page's name ends in .html, and {output} does not.")
    return Path(output)


def _source(name: str) -> str:
    return (_SOURCES / name).read_text(encoding="utf-8")


def _json(content: object) -> str:
    """Return JSON in which no text of the user's can close the element that holds it."""
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _identity(title: str, facts: dict[str, Any]) -> str:
    """Return what edits are stored under, so that they come back only for the same log and picks.

    Release 0.2.0 took the digest of just these, in this order. Any change hides its edits.
    """
    words = ("polarity", "_se_", "chi_sq", "freedom", "p_value", "coverage", "visible", "aperture")
    known = facts | {"fitted": [name for name in COLUMNS if any(word in name for word in words)]}
    names = (
        *("columns", "picks", "carried", "reviewed", "decimals", "fitted", "formatVersion"),
        *("top", "bottom", "start", "saveAs", "hole", "reference", "declination", "hasTrueDips"),
    )
    return digest(json.dumps([title, {name: known[name] for name in names}]).encode())[:20]


def _origin(title: str, log: ImageLog, picks: Picks) -> dict[str, str]:
    """Return what another page of this log needs, to say how to get at this one's edits."""
    size = log.provenance.get("bytes", log.values.shape)
    options = log.provenance.get("options", {})
    return {
        "log": digest(json.dumps([title, Path(log.source).name, size]).encode())[:20],
        "picks": Path(picks.source).name,
        "options": " ".join(f"--{name.replace('_', '-')} {v}" for name, v in options.items()),
    }


def _stress(found: pd.DataFrame) -> dict[str, Any]:
    pairs = [
        {
            "top": row.top_m,
            "bottom": row.bottom_m,
            "azimuth": row.azimuth_deg,
            "width": max(row.width_deg, LEAST_DRAWN_DEG),
            "colour": COLOURS[row.type],
        }
        for row in found.itertuples()
    ]
    return {"pairs": pairs, "words": {u: indicators.in_words(found, u) for u in DISPLAY_UNITS}}


def _hole(log: ImageLog, top_m: float, bottom_m: float) -> dict[str, Any]:
    depth = np.linspace(top_m, bottom_m, min(_HOLE_SAMPLES, 2 * len(log.depth_m) + 1))
    hole = hole_at(log, depth)
    columns = hole.pick_columns(np.zeros(len(depth)), np.zeros(len(depth)))
    curves = {
        name: np.asarray(values)
        for name, values in columns.items()
        if isinstance(values, np.ndarray) and "dip" not in name and "apparent" not in name
    }
    return {
        "hole": {
            name: floats(v[:1] if np.ptp(np.nan_to_num(v, nan=-1)) == 0 else v)
            for name, v in curves.items()
        },
        "reference": hole.reference,
        "declination": hole.declination_deg,
        "hasTrueDips": bool(np.isfinite(hole.frame).all(axis=(1, 2)).any()),
    }
