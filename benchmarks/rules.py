"""Show what each of a model's rules gains on the real images of the tuning part.

    python benchmarks/rules.py [--model FILE]

Each row changes one rule, and gives the change in AP. The sources are dealt into folds, and a rule
is worth its place only if the change does harm in most of them.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import dipwise
from dipwise.data.conditioning.condition import condition
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.picks.columns import KINDS
from dipwise.evaluation.ranking import Ranking, average_precision, folds
from dipwise.inference.learned.detector import LearnedDetector
from dipwise.inference.learned.session import Model
from dipwise.models.description import SHIPPED_INT8_MODEL
from dipwise.traces.to_picks import measure
from helpers import field_labels
from helpers.field_labels import LEAST_CONFIDENCE, LabelledImage
from helpers.tables import markdown

FOLDS = 3
CHANGES = {
    "Fractures stray no further than beds": {"fracture_slack": 1.0},
    "Any cover will do": {"least_cover": 0.01},
    "No discount for the coarser scales": {"coarse_discount": 1.0},
    "With the further rules of earlier models": {"earlier_rules": True},
}


def rankings(model: Model, images: list[LabelledImage]) -> dict[str, list[Ranking]]:
    found: dict[str, list[Ranking]] = {kind: [] for kind in KINDS}
    for each in images:
        image = condition(each.log)
        traces = LearnedDetector(model).detect(image, usual_diameter(each.log), LEAST_CONFIDENCE)
        table = measure(traces, each.log, image, with_polarity=False).to_dataframe()
        for kind in KINDS:
            found[kind].append(field_labels.ranking(table, each, kind))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--model", type=Path, default=SHIPPED_INT8_MODEL)
    model, rows = Model(parser.parse_args().model), []
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    images = list(field_labels.labelled_images("tuning"))
    usual, sources = rankings(model, images), [image.source for image in images]
    for name, change in CHANGES.items():
        model.rules = replace(model.description.rules, **change)
        for kind, changed in rankings(model, images).items():
            fold = folds(sources, [each.planes for each in changed], FOLDS)
            gains = [
                average_precision([changed[i] for i in own])
                - average_precision([usual[kind][i] for i in own])
                for own in (range(len(images)), *(np.flatnonzero(fold == n) for n in range(FOLDS)))
            ]
            rows.append([name, kind, *(f"{gain:+.3f}" for gain in gains)])
    print(markdown(["Change", "Kind", "All", *(f"Fold {n + 1}" for n in range(FOLDS))], rows))


if __name__ == "__main__":
    main()
