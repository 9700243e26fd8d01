"""Markdown tables, printed or put between their markers in the docs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from dipwise.support.files import write_text

DOCS = Path(__file__).parents[2] / "docs"


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(
        f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows]
    )


def publish(tables: dict[str, str], update_docs: bool = False) -> None:
    for name, table in tables.items():
        print(f"\n{name}\n\n{table}")
        if update_docs:
            _replace(name, table)


def _replace(name: str, table: str) -> None:
    start = f"<!-- {name} -->"
    (page,) = (page for page in DOCS.glob("*.md") if start in page.read_text(encoding="utf-8"))
    block = f"{start}\n{table}\n<!-- end -->"
    write_text(page, re.sub(f"(?s){start}.*?<!-- end -->", block, page.read_text(encoding="utf-8")))
