"""Fit the weights that turn a classical trace's evidence into its confidence, and write them.

    python benchmarks/calibrate.py [--wells N]

Run it after changing a classical detector or the simulator. The kinds depend on the other
weights, so after a large change run it twice.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from sklearn.linear_model import LogisticRegression

from dipwise import ClassicalSettings, SimulatedWell
from dipwise.classic import detector, kinds
from dipwise.data.conditioning.condition import condition
from dipwise.geometry.planes import angle_between, pole
from dipwise.geometry.sinusoid import PIXELS_AROUND, apparent_from_gradient
from dipwise.support.files import write_text
from dipwise.traces import confidence
from helpers import suite

METHODS = ("hough", "correlation", "kmeans", "radon")


def misses(curves: np.ndarray, well: SimulatedWell) -> np.ndarray:
    """Return [curve, true plane]: how far apart they are, where 1 is a few pixels or 6 degrees."""
    truth = well.truth.to_dataframe()
    dip, azimuth = apparent_from_gradient(*(curves[:, 1:] / (well.log.diameter_m / 2)).T)
    true_poles = pole(
        truth["apparent_dip_deg"].to_numpy(), truth["apparent_azimuth_deg"].to_numpy()
    )
    pixel = max(np.pi * well.log.diameter_m / PIXELS_AROUND, well.log.step_m)
    reach = np.hypot(4 * pixel, 0.06 * np.hypot(curves[:, 1:2], curves[:, 2:]))
    return np.maximum(
        np.abs(curves[:, :1] - truth["depth_m"].to_numpy()) / reach,
        angle_between(pole(dip, azimuth)[:, None], true_poles) / 6,
    )


def classical_examples(well: SimulatedWell, method: str) -> Iterator[tuple[str, dict, bool]]:
    """Yield family, evidence and the right answer."""
    image, diameter = condition(well.log), float(np.median(well.log.diameter_m))
    scored = detector.search(image, diameter, method, ClassicalSettings())
    around = kinds.Surroundings(scored, diameter / 2, detector.working_grid(image, diameter)[1])
    near = misses(around.curves, well) <= 1
    for row, evidence in enumerate(around.scored.evidence):
        yield "step" if around.is_step[row] else "line", evidence, near[row].any()
    # Only lines that will be picks matter. A false one does least harm as bedding.
    is_fracture = near[:, well.truth.to_dataframe()["kind"] == "fracture"].any(axis=1)
    for line in around.flanks:
        if around.sure[line] >= 0.4:
            yield kinds.FAMILY, around.measures(line), is_fracture[line]


def calibrate_classical(count: int) -> None:
    examples = defaultdict(list)
    for case in suite.CASES:
        for index, well in enumerate(suite.wells(case, count, suite.TUNING_STREAM)):
            for family, measures, true in classical_examples(well, METHODS[index % len(METHODS)]):
                examples[family].append((measures, true))
    weights = {}
    for family, rows in examples.items():
        names, true = list(rows[0][0]), [true for _, true in rows]
        model = LogisticRegression(C=3, max_iter=1000).fit(
            [list(row.values()) for row, _ in rows], true
        )
        values = np.round([*model.intercept_, *model.coef_[0]], 2).tolist()
        weights[family] = dict(zip(["bias", *names], values, strict=True))
        print(f"{family}: {len(true)} candidates, {sum(true)} true; {weights[family]}")
    write_text(confidence.WEIGHTS_FILE, json.dumps(weights, indent=2) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--wells", type=int, default=24, help="for each case")
    calibrate_classical(parser.parse_args().wells)


if __name__ == "__main__":
    main()
