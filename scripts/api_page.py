"""Write docs/api.md from the signatures and the docstrings of the public names.

python scripts/api_page.py
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import dipwise

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
WIDTH = 88
GROUPS = {
    "Logs": "read_log read_log_of info save_log ImageLog",
    "Picking": "pick pick_many masks Masks structural_dip fit_points ClassicalSettings",
    "Tables of picks": "Picks read_picks convert apparent_to_true true_to_apparent",
    "Plots and review": "plot_picks plot_stereonet plot_rose review",
    "Analysis and stress": "analyse Analysis save_analysis breakouts mean_stress save_breakouts",
    "Scores": "score Score compare Comparison save_comparison",
    "Vugs and layers": "segment Segmentation save_segmentation",
    "Drill core": "orient_core OrientedCore save_core",
    "Interpolation": "fill interpolate Interpolation plot_interpolation",
    "Simulation": "simulate SimulatedWell demo",
    "Training": "train export label Labels save_labels",
    "Errors and notes": "DipwiseError OptionError DipwiseWarning",
}
INTRODUCTION = """\
# Python API

<!-- scripts/api_page.py writes this page from the docstrings. Edit those, and run it again. -->

```python
import dipwise

log = dipwise.read_log("well.dlis")
picks = dipwise.pick(log)
picks.filter(kind="fracture").save("fractures.csv")
```

The notebook `examples/tutorial.ipynb` shows these functions at work. Where one takes a log or
picks, you may give the path of a file instead, or a pandas DataFrame for picks. A length is a
number of metres, or text with a unit such as `"8.5in"`. Angles are in degrees.

The names on this page, and `dipwise.__version__`, will keep working in later releases. Anything
deeper in the package is internal."""
_SPECIAL_METHODS = ("__getitem__",)


def page() -> str:
    groups = {title: names.split() for title, names in GROUPS.items()}
    listed = {name for names in groups.values() for name in names}
    if strays := listed ^ (set(dipwise.__all__) - {"__version__"}):
        raise LookupError(f"GROUPS in {__file__} and the API differ in {sorted(strays)}.")
    rows = [f"| {title} | {', '.join(map(_link, names))} |" for title, names in groups.items()]
    parts = [INTRODUCTION, "\n".join(["| For | Use |", "| --- | --- |", *rows])]
    for title, names in groups.items():
        parts.append(f"## {title}")
        for name in names:
            parts += _entry(name)
    return "\n\n".join(parts) + "\n"


def _heading(name: str) -> str:
    """Anchors ignore case, so the word "class" keeps `Masks` apart from `masks`."""
    return f"class {name}" if inspect.isclass(getattr(dipwise, name)) else name


def _link(name: str) -> str:
    return f"[`{name}`](#{_heading(name).lower().replace(' ', '-')})"


def _entry(name: str) -> Iterator[str]:
    thing = getattr(dipwise, name)
    yield f"### {_heading(name)}"
    if inspect.isclass(thing) and issubclass(thing, Exception):
        yield f"{inspect.getdoc(thing)} It is a kind of `{thing.__base__.__name__}`."
        return
    yield _call(f"dipwise.{name}", thing)
    yield from _prose(thing)
    for member, value in vars(thing).items() if inspect.isclass(thing) else ():
        if member.startswith("_") and member not in _SPECIAL_METHODS:
            continue
        if isinstance(value, property):
            yield f"#### {name}.{member}"
            yield from _prose(value)
        elif inspect.isfunction(value):
            is_index = member == "__getitem__"
            yield f"#### {name}[...]" if is_index else f"#### {name}.{member}"
            if not is_index:
                yield _call(member, value)
            yield from _prose(value)


def _call(name: str, function: Callable[..., Any]) -> str:
    """Return the signature without its types, which the text gives in words."""
    bare = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    call = f"{name}{inspect.Signature(bare)}".replace("<factory>", "...").replace("'", '"')
    lines = textwrap.wrap(call, WIDTH, subsequent_indent="    ", break_on_hyphens=False)
    return "\n".join(["```text", *lines, "```"])


def _prose(thing: object) -> Iterator[str]:
    """Turn a docstring's paragraphs into Markdown, and its Args and Attributes into lists."""
    text = re.sub(r"docs/([\w-]+\.md)", r"[\1](\1)", inspect.getdoc(thing) or "")
    for paragraph in text.split("\n\n"):
        title, _, body = paragraph.partition("\n")
        if title in ("Args:", "Attributes:"):
            yield "**Arguments**" if title == "Args:" else "**Attributes**"
            yield re.sub(r"^(\S+):", r"- `\1`:", textwrap.dedent(body), flags=re.MULTILINE)
        elif title in ("Returns:", "Raises:"):
            yield f"**{title}** {textwrap.dedent(body)}"
        elif paragraph:
            yield paragraph


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
