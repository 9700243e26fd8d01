"""The pieces of HTML that results show in a notebook. All text is escaped here.

They set no colours, and so follow the notebook's theme.
"""

import base64
import html
from collections.abc import Mapping

import pandas as pd

_LEFT = 'style="text-align: left"'


def text(content: object) -> str:
    # Notebooks typeset what stands between two dollar signs, unless an element parts them.
    return html.escape(str(content)).replace("$", "<span>$</span>")


def card(title: str, *parts: str) -> str:
    return f"<div><p><strong>{text(title)}</strong></p>{''.join(parts)}</div>"


def note(content: str) -> str:
    return f"<p><small>{text(content)}</small></p>"


def side_by_side(*parts: str) -> str:
    cells = "".join(f"<div>{part}</div>" for part in parts)
    return f'<div style="display: flex; flex-wrap: wrap; gap: 1.5em">{cells}</div>'


def picture(png: bytes, description: str) -> str:
    content = base64.b64encode(png).decode()
    return f'<img src="data:image/png;base64,{content}" alt="{html.escape(description)}">'


def facts(rows: Mapping[str, object]) -> str:
    """Return a table of names and values, without those that are empty."""
    cells = (
        f"<tr><th {_LEFT}>{text(name)}</th><td {_LEFT}>{text(value)}</td></tr>"
        for name, value in rows.items()
        if value
    )
    return f'<table style="margin-left: 0">{"".join(cells)}</table>'


def table(frame: pd.DataFrame, decimals: Mapping[str, int | None], most_rows: int = 14) -> str:
    """Return those columns of `decimals` that hold anything. A long table loses its middle."""
    names = [n for n in decimals if n in frame and (frame[n].notna() & (frame[n] != "")).any()]
    if not names:
        return ""
    half, is_long = most_rows // 2, len(frame) > most_rows
    shown = pd.concat([frame.head(half), frame.tail(half)]) if is_long else frame
    rows = [
        [_cell(value, decimals[name]) for name, value in zip(names, row, strict=True)]
        for row in shown[names].itertuples(index=False)
    ]
    if is_long:
        rows.insert(half, ["…"] * len(names))
    head = "".join(f"<th>{text(name)}</th>" for name in names)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return (
        f'<table style="margin-left: 0"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    )


def _cell(value: object, decimals: int | None) -> str:
    if pd.isna(value):
        return ""
    return text(value) if decimals is None else f"{value:z.{decimals}f}"
