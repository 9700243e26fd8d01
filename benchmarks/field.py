"""Score every method on the model-labelled real images, and print Markdown tables.

    python benchmarks/field.py [--parts tuning final] [--methods NAME ...] [--model FILE]
                               [--grey] [--plots DIR] [--update-docs]

Choose settings on the part named tuning, and run the final one only to report.
"""

import argparse
import json
import os
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

import dipwise
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.picks.columns import KINDS
from dipwise.evaluation.consistency import as_planes, copies_of, twins
from dipwise.evaluation.ranking import Ranking, average_precision, bootstrap_interval
from dipwise.inference.options import METHODS
from helpers import field_labels
from helpers.field_labels import LEAST_CONFIDENCE, PARTS, LabelledImage
from helpers.tables import markdown, publish

Picker = Callable[..., dipwise.Picks]
_NEAR_OUTLINE_PX = 10


class Scored(NamedTuple):
    image: LabelledImage
    default: dict[str, Ranking]  # by kind
    every: dict[str, Ranking]
    right_kinds: np.ndarray


def scored(image: LabelledImage, pick: Picker, plots: Path | None) -> Scored:
    picks, every = pick(image.log), pick(image.log, min_confidence=LEAST_CONFIDENCE)
    if plots:
        dipwise.plot_picks(image.log, picks, plots / f"{image.name}.png")
    tables = picks.to_dataframe(), every.to_dataframe()
    ranked = ({kind: field_labels.ranking(t, image, kind) for kind in KINDS} for t in tables)
    return Scored(image, *ranked, field_labels.right_kinds(tables[0], image))


def groups(results: list[Scored]) -> dict[tuple[str, str], list[Scored]]:
    tools = [*sorted({each.image.tool for each in results}), "all"]
    return {
        (kind, tool): [each for each in results if tool in (each.image.tool, "all")]
        for kind in KINDS
        for tool in tools
    }


def with_interval(rankings: list[Ranking]) -> str:
    """Return the AP, and its interval if several images hold planes."""
    average = f"{average_precision(rankings):.2f}"
    if sum(each.planes > 0 for each in rankings) < 3:
        return average
    low, high = bootstrap_interval(
        lambda drawn: average_precision([rankings[i] for i in drawn]), len(rankings)
    )
    return f"{average} ({low:.2f} to {high:.2f})"


def accuracy(results: list[Scored]) -> str:
    rows = []
    for (kind, tool), own in groups(results).items():
        _, is_right, planes = Ranking.pooled([each.default[kind] for each in own])
        average = with_interval([each.every[kind] for each in own]) if planes else ""
        if planes or len(is_right):
            rows.append([kind, tool, planes, average, is_right.sum(), (~is_right).sum()])
    kinds = np.concatenate([each.right_kinds for each in results])
    rows.append(["right kind", "all", len(kinds), "", kinds.sum(), (~kinds).sum()])
    return markdown(["Kind", "Tool", "Planes", "AP (90% interval)", "Found", "False"], rows)


def methods_compared(results: dict[str, list[Scored]]) -> str:
    cells = defaultdict(list)
    for by_image in results.values():
        for (kind, tool), own in groups(by_image).items():
            rankings = [each.every[kind] for each in own]
            if planes := Ranking.pooled(rankings).planes:
                cells[kind, tool, planes].append(f"{average_precision(rankings):.2f}")
    return markdown(["Kind", "Tool", "Planes", *results], [[*k, *v] for k, v in cells.items()])


def consistency(images: list[LabelledImage], pick: Picker) -> str:
    """Return the F1 between the picks on images and those on their copies, moved back."""
    tally: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((2, 2)))
    for image in images:
        planes = as_planes(pick(image.log).to_dataframe())
        for copy in copies_of(image.log):
            again = copy.move_back(as_planes(pick(copy.log).to_dataframe()))
            found = len(twins(planes, again, usual_diameter(image.log))[0])
            tool = "FORGE" if image.source == "forge" else image.tool
            tally[tool][int(copy.name == "sheared")] += 2 * found, len(planes) + len(again)
    rows = [
        [tool, *(f"{hits / max(1, total):.2f}" for hits, total in counts)]
        for tool, counts in sorted(tally.items())
    ]
    return markdown(["Tool", "Turned, mirrored or upended", "Sheared"], rows)


def outlines(model: Path | None) -> str:
    """Return how well the fractures' area overlaps the outlines that people drew."""
    rows, total = [], np.zeros(4, int)

    def add(name: str, counts: np.ndarray) -> None:
        number, both, either, either_near = counts
        rows.append([name, number, f"{both / either:.2f}", f"{both / either_near:.2f}"])

    for file in sorted(Path(os.environ["DIPWISE_FIELD_DATA"]).glob("*/*.labelme.json")):
        picture = file.with_name(file.name.replace("labelme.json", "jpg"))
        log = dipwise.read_log(picture, top=0, bottom=0.5, diameter="30mm", crop="none")
        area, shapes = dipwise.masks(log, model=model).fracture_area, json.loads(file.read_text())
        if area is None:
            return "This model gives no widths."
        drawn = Image.new("1", area.shape[::-1])
        for shape in shapes["shapes"]:
            ImageDraw.Draw(drawn).polygon(np.ravel(shape["points"]).tolist(), fill=1)
        ours, theirs = area > 0.5, np.asarray(drawn)
        is_near = ndimage.distance_transform_edt(~theirs) <= _NEAR_OUTLINE_PX
        masks = ours & theirs, ours | theirs, (ours | theirs) & is_near
        counts = np.array([len(shapes["shapes"]), *map(np.count_nonzero, masks)])
        add(picture.stem, counts)
        total += counts
    add("all", total)
    return markdown(["Image", "Outlines", "IoU", "IoU near the outlines"], rows)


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

    images, plots = list(field_labels.labelled_images(*arguments.parts)), arguments.plots
    if arguments.grey:
        images = [image._replace(log=replace(image.log, colour=None)) for image in images]
    results = {
        method: [scored(image, picker(method), plots and plots / method) for image in images]
        for method in arguments.methods
    }
    publish({"methods": methods_compared(results)})
    tables = {}
    if learned := results.get("learned"):
        tables["field-all"] = accuracy(learned)
        if final := [each for each in learned if each.image.part == "final"]:
            tables["field-final"] = accuracy(final)
        tables["consistency"] = consistency(images, picker("learned"))
        tables["outlines"] = outlines(arguments.model)
    publish(tables, arguments.update_docs)


if __name__ == "__main__":
    main()
