"""Score every method on the model-labelled real images, and print Markdown tables.

    python benchmarks/field.py [--parts tuning final] [--methods NAME ...] [--model FILE]
                               [--grey] [--plots DIR] [--update-docs]

Tune on the part named tuning, and run the final one only to report.
"""

import argparse
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import dipwise
from dipwise.data.logs.hole import usual_diameter
from dipwise.data.picks.columns import KINDS
from dipwise.evaluation.steadiness import as_planes, copies_of, twins
from dipwise.inference.options import METHODS
from helpers import field_labels
from helpers.field_labels import PARTS, LabelledImage
from helpers.tables import markdown, publish

LEAST_CONFIDENCE = 0.05
Picker = Callable[..., dipwise.Picks]


def accuracy(images: list[LabelledImage], pick: Picker, plots: Path | None) -> dict[tuple, str]:
    """Return the cells of one method's column, by the names of their rows."""
    ranked, default, planes, kinds = defaultdict(list), defaultdict(list), Counter(), []
    for image in images:
        picks, every = pick(image.log), pick(image.log, min_confidence=LEAST_CONFIDENCE)
        if plots:
            dipwise.plot_picks(image.log, picks, plots / f"{image.name}.png")
        kinds += field_labels.right_kinds(picks.to_dataframe(), image).tolist()
        for kind in KINDS:
            judged = [field_labels.verdicts(p.to_dataframe(), image, kind) for p in (picks, every)]
            for key in ((kind, image.tool), (kind, "all")):
                planes[key] += len(image.sure(kind))
                default[key].append(judged[0])
                ranked[key].append(judged[1])
    cells = {}
    for key in sorted(planes, key=lambda key: (KINDS.index(key[0]), key[1] == "all", key[1])):
        right, count = pd.concat(default[key])["right"], planes[key]
        precision = f"{right.mean():.2f}" if len(right) else "-"
        average = field_labels.average_precision(pd.concat(ranked[key]), count)
        scores = f"{average:.2f}, {right.sum() / max(1, count):.2f}, {precision}"
        cells[(*key, count)] = scores if count else f"{len(right)} false"
    return cells | {("right kind", "all", ""): f"{sum(kinds)} of {len(kinds)}"}


def steadiness(images: list[LabelledImage], pick: Picker) -> dict[tuple, str]:
    """Return the F1 between the picks on images and those on their copies, moved back."""
    tally: dict[tuple, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for image in images:
        planes = as_planes(pick(image.log).to_dataframe())
        for copy in copies_of(image.log):
            again = copy.move_back(as_planes(pick(copy.log).to_dataframe()))
            found = len(twins(planes, again, usual_diameter(image.log))[0])
            change = "sheared" if copy.name == "sheared" else "turned, mirrored or upended"
            source = "FORGE" if image.name.startswith("forge") else image.tool
            tally[source, change] += 2 * found, len(planes) + len(again)
    return {key: f"{hits / max(1, total):.2f}" for key, (hits, total) in sorted(tally.items())}


def table(header: list[str], columns: dict[str, dict[tuple, str]]) -> str:
    names = next(iter(columns.values()))
    rows = [[*name, *(cells[name] for cells in columns.values())] for name in names]
    return markdown([*header, *columns], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=["tuning"])
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--model", type=Path, help="in place of the shipped one")
    parser.add_argument("--grey", action="store_true", help="hide the images' colours")
    parser.add_argument("--plots", type=Path, help="also draw each method's picks on each image")
    parser.add_argument("--update-docs", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)

    def picker(method: str) -> Picker:
        model = arguments.model if method == "learned" else None
        return lambda log, **more: dipwise.pick(log, method=method, model=model, **more)

    for part in arguments.parts:
        images, methods = list(field_labels.labelled_images(part)), arguments.methods
        if arguments.grey:
            images = [image._replace(log=replace(image.log, colour=None)) for image in images]
        plots = arguments.plots
        scores = {m: accuracy(images, picker(m), plots and plots / m) for m in methods}
        steady = {m: steadiness(images, picker(m)) for m in methods}
        tables = {
            f"field-{part}": table(["Kind", "Tool", "Planes"], scores),
            f"steadiness-{part}": table(["Tool", "Copies"], steady),
        }
        publish(tables, arguments.update_docs)


if __name__ == "__main__":
    main()
