"""Markdown tables, printed or put between their markers in docs/benchmarks.md."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from dipwise.files import write_text

PAGE = Path(__file__).parents[1] / "docs/benchmarks.md"


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(
        f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows]
    )


def publish(tables: dict[str, str], update_docs: bool) -> None:
    for name, table in tables.items():
        print(f"\n{name}\n\n{table}")
        if update_docs:
            block = f"<!-- {name} -->\n{table}\n<!-- end -->"
            write_text(
                PAGE,
                re.sub(
                    f"(?s)<!-- {name} -->.*?<!-- end -->", block, PAGE.read_text(encoding="utf-8")
                ),
            )
