"""One self-contained page on which picks are checked and edited. Its sources are in `page`."""

import base64
import csv
import html
import io
import json
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
import pandas as pd

from dipwise.data.conditioning.condition import condition
from dipwise.data.logs.hole import hole_at, state_assumptions, usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.picks import columns as pick_columns
from dipwise.data.picks.columns import COLUMNS, REVIEW, REVIEWED_TO
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import on_log
from dipwise.inference.learned.session import load_model
from dipwise.inference.pipeline import pick
from dipwise.plotting import title_of
from dipwise.support.errors import OptionError, counted, warn
from dipwise.support.files import PathLike, atomic_path
from dipwise.support.provenance import digest
from dipwise.viewer.tiles import Tiles, floats, network_mask

_SOURCES = resources.files("dipwise.viewer") / "page"
_HOLE_SAMPLES = 50_000
_FROM_THE_FIT = (
    "polarity",
    "_se_",
    "chi_square",
    "degrees_of_freedom",
    "p_value",
    "coverage",
    "visible",
    "aperture",
)
_ROW = "row of the table"


def review(
    log: ImageLog,
    picks: Picks | None = None,
    *,
    output: PathLike,
    model: PathLike | None = None,
    progress: Callable[[float], None] | None = None,
) -> Path:
    """Write a page on which to check and edit picks. It needs no server and no network.

    Args:
        log: From `read_log`. It must have a diameter.
        picks: In any layout, or saved from an earlier page. Without any, the log is picked.
        output: The .html file.
        model: An ONNX file, for the mask and the picks, in place of the shipped one.
        progress: Called now and then with the share of the work that is done.
    """
    path, report = check_page_name(output), progress or (lambda share: None)
    diameter_m = usual_diameter(log)
    state_assumptions(log)
    if picks is None:
        picks = pick(log, model=model, progress=lambda share: report(share / 2))
    facts = _picks(picks, log)
    image = condition(log)
    mask, tiles = network_mask(image, diameter_m, load_model(model)), Tiles(image, log.colour)
    title = title_of(log) or "dipwise"
    facts |= {
        "top": image.top_m,
        "bottom": image.bottom_m,
        "start": image.top_m + image.step_m * int(np.isfinite(image.values).any(axis=1).argmax()),
        "saveAs": f"{Path(log.source).stem or path.stem}.reviewed.csv",
        **_hole(log, image.top_m, image.bottom_m),
    }
    # Edits are stored under this, so they come back only on a page of the same log and picks.
    facts["id"] = digest(json.dumps([title, facts]).encode())[:20]
    scripts = (file for file in sorted(_SOURCES.iterdir(), key=str) if file.name.endswith(".js"))
    modules = {
        file.name: f"data:text/javascript;base64,{base64.b64encode(file.read_bytes()).decode()}"
        for file in scripts
    }
    head, tail = (Template(part) for part in _source("review.html").split("$tiles\n"))
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as page:
        page.write(
            head.substitute(
                title=html.escape(title),
                style=_source("review.css"),
                modules=_json({"imports": modules}),
                data=_json(facts | tiles.facts),
            )
        )
        for index, layers in enumerate(tiles.encoded(mask, lambda share: report((1 + share) / 2))):
            page.write(
                f'<script type="application/json" id="tile-{index}">{_json(layers)}</script>\n'
            )
        page.write(tail.template)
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


def _picks(picks: Picks, log: ImageLog) -> dict[str, Any]:
    """Return the picks as the cells of their CSV file, so that saving changes only the edits."""
    table = picks._with_refused()
    table = table.reindex(columns=table.columns.union([REVIEW, REVIEWED_TO], sort=False))
    table = table.assign(
        **{_ROW: range(len(table)), REVIEW: table[REVIEW].astype(object).fillna("")}
    )
    everything = Picks(table, well=picks.well)
    everything.source, everything.dips_are_unstated = picks.source, picks.dips_are_unstated
    shown = on_log(
        everything, log, picks.source or "The table of picks", by_trace=True
    ).to_dataframe()
    hole = hole_at(log, shown["depth_m"].to_numpy())
    shown = shown.fillna(
        pd.DataFrame(
            hole.pick_columns(
                shown["apparent_dip_deg"].to_numpy(), shown["apparent_azimuth_deg"].to_numpy()
            ),
            shown.index,
        )
    )
    carried = table[~table[_ROW].isin(shown[_ROW])]
    if len(carried):
        warn(
            f"The page carries {counted(len(carried), 'pick')} that it does not show on this log. "
            "What it saves has them unchanged."
        )
    text = pick_columns.safe_text(
        pick_columns.own_layout(pd.concat([shown, carried]).drop(columns=_ROW))
    ).to_csv(index=False)
    columns, *rows = csv.reader(io.StringIO(text, newline=""))
    return {
        "columns": columns,
        "picks": rows[: len(shown)],
        "carried": rows[len(shown) :],
        "reviewed": picks.reviewed,
        "decimals": {name: column.decimals for name, column in COLUMNS.items()} | {REVIEWED_TO: 4},
        "fitted": [name for name in COLUMNS if any(part in name for part in _FROM_THE_FIT)],
        "formatVersion": str(pick_columns.REVIEWED_VERSION),
    }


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
