"""Fit the weights that turn a trace's evidence into its confidence, and write them.

    python benchmarks/calibrate.py learned|classical [--wells N]

Run it after changing a detector, the simulator or the shipped model. The classical kinds
depend on the other classical weights, so after a large change run that one twice.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import suite
from sklearn.linear_model import LogisticRegression

from dipwise import ClassicalSettings, SimulatedWell
from dipwise.classic import detection, kinds
from dipwise.classic.candidates import Candidate
from dipwise.classic.evidence import WEIGHTS_FILE
from dipwise.data.conditioning import condition
from dipwise.geometry.planes import angle_between, pole
from dipwise.geometry.sinusoid import apparent_from_gradient
from dipwise.inference import learned
from dipwise.inference.model import load_model

METHODS = ("hough", "correlation", "kmeans", "radon")


def examples_in(
    detector: str, well: SimulatedWell, index: int
) -> Iterator[tuple[str, dict[str, float], bool]]:
    """Yield family, evidence and the right answer."""
    image, diameter = condition(well.log), float(np.median(well.log.diameter_m))
    if detector == "learned":
        strips = learned.strips_of(image, diameter)
        found = [c for strip in strips for c in learned.search(image, load_model(), strip)]
    else:
        judged = detection.search(
            image, diameter, METHODS[index % 4], ClassicalSettings(), lambda share: None
        )
        around = kinds.Surroundings(
            judged, diameter / 2, detection.working_grid(image, diameter)[1]
        )
        found = [j.candidate for j in around.judged]
    is_fracture, is_bedding = true_kinds(found, well)
    for candidate, true in zip(found, is_fracture | is_bedding, strict=True):
        yield candidate.family, candidate.evidence, true
    if detector == "classical":
        # Only lines that will be picks matter. A false one does least harm as bedding.
        for line in around.flanks:
            if around.sure[line] >= 0.4:
                yield kinds.FAMILY, around.measures(line), is_fracture[line]


def true_kinds(found: list[Candidate], well: SimulatedWell) -> list[np.ndarray]:
    """Return which candidates lie within 6 degrees and a few pixels of a true fracture, or bed."""
    truth = well.truth.to_dataframe()
    curves = np.array([candidate.curve for candidate in found]).reshape(-1, 3)
    dip, azimuth = apparent_from_gradient(*(curves[:, 1:] / (well.log.diameter_m / 2)).T)
    true_poles = pole(
        truth["apparent_dip_deg"].to_numpy(), truth["apparent_azimuth_deg"].to_numpy()
    )
    pixel = max(np.pi * well.log.diameter_m / 192, well.log.step_m)
    reach = np.hypot(4 * pixel, 0.06 * np.hypot(curves[:, 1], curves[:, 2]))
    near = np.abs(curves[:, :1] - truth["depth_m"].to_numpy()) <= reach[:, None]
    near &= angle_between(pole(dip, azimuth)[:, None], true_poles) <= 6
    return [near[:, truth["kind"] == kind].any(axis=1) for kind in ("fracture", "bedding")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("detector", choices=["learned", "classical"])
    parser.add_argument("--wells", type=int, default=24, help="for each case")
    arguments = parser.parse_args()

    examples = defaultdict(list)
    for case in suite.CASES:
        for index, well in enumerate(suite.wells(case, arguments.wells, suite.TUNING_STREAM)):
            for family, evidence, true in examples_in(arguments.detector, well, index):
                examples[family].append((evidence, true))

    weights = json.loads(WEIGHTS_FILE.read_text())
    for family, rows in examples.items():
        names, true = list(rows[0][0]), [true for _, true in rows]
        model = LogisticRegression(C=3, max_iter=1000).fit(
            [list(row.values()) for row, _ in rows], true
        )
        values = np.round([*model.intercept_, *model.coef_[0]], 2).tolist()
        weights[family] = dict(zip(["bias", *names], values, strict=True))
        print(f"{family}: {len(true)} candidates, {sum(true)} true; {weights[family]}")
    WEIGHTS_FILE.write_text(json.dumps(weights, indent=2) + "\n")


if __name__ == "__main__":
    main()
