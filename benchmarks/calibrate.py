"""Fit the weights that turn a trace's evidence into its confidence, and write them.

    python benchmarks/calibrate.py learned|classical [--wells N]

Run it after changing a detector, the simulator or the shipped model. The classical kinds
depend on the other classical weights, so after a large change run that one twice.
"""

import argparse
import json
import warnings
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier

from dipwise import ClassicalSettings, SimulatedWell
from dipwise.classic import detector, kinds
from dipwise.data.conditioning.condition import condition
from dipwise.geometry.planes import angle_between, pole
from dipwise.geometry.sinusoid import PIXELS_AROUND, apparent_from_gradient
from dipwise.inference.learned import detector as learned
from dipwise.inference.learned import verifier
from dipwise.inference.learned.session import Model, load_model
from dipwise.inference.learned.trace_measures import inspect
from dipwise.support.files import write_text
from dipwise.support.threads import usual_threads
from dipwise.traces import confidence, to_picks
from dipwise.traces.least_squares import can_fit
from helpers import doubts, suite

METHODS = ("hough", "correlation", "kmeans", "radon")
MEMBERS, HIDDEN_WIDTH = 4, 24
# Held as tightly as sharp beds, ragged fractures and planes on a few sectors would count as false.
NEAR, SLACK = 1.15, 1.7


def misses(curves: np.ndarray, well: SimulatedWell, slack: float = 1.0) -> np.ndarray:
    """Return [curve, true plane]: how far apart they are, where 1 is a few pixels or 6 degrees."""
    truth = well.truth.to_dataframe()
    dip, azimuth = apparent_from_gradient(*(curves[:, 1:] / (well.log.diameter_m / 2)).T)
    true_poles = pole(
        truth["apparent_dip_deg"].to_numpy(), truth["apparent_azimuth_deg"].to_numpy()
    )
    pixel = max(np.pi * well.log.diameter_m / PIXELS_AROUND, well.log.step_m)
    reach = np.hypot(4 * pixel, 0.06 * np.hypot(curves[:, 1:2], curves[:, 2:]))
    apart = np.maximum(
        np.abs(curves[:, :1] - truth["depth_m"].to_numpy()) / reach,
        angle_between(pole(dip, azimuth)[:, None], true_poles) / 6,
    )
    is_loose = (truth["kind"] == "fracture") | (well.log.values.shape[1] <= 16)
    return apart / np.where(is_loose, slack, 1.0)


def learned_examples(well: SimulatedWell, model: Model) -> Iterator[pd.DataFrame]:
    """Yield each candidate's measures and answer. At each scale, a plane has one true candidate."""
    image, truth = condition(well.log), well.truth.to_dataframe()
    answers = np.where(truth["kind"] == "fracture", verifier.FRACTURE, verifier.BEDDING)
    for strip in learned.strips_of(image, well.log.diameter_m):
        seen = learned.seen_in(image, strip)
        found = learned.curves_in(seen, model, strip.scale)
        cost = misses(found.curves * seen.step_m + [seen.top_m, 0, 0], well, SLACK)
        ours, theirs = linear_sum_assignment(cost.clip(max=NEAR))
        is_near = cost[ours, theirs] < NEAR
        answer, plane = np.full((2, len(cost)), [[verifier.FALSE], [-1]])
        answer[ours[is_near]], plane[ours[is_near]] = answers[theirs[is_near]], theirs[is_near]
        measures = inspect(found, image, strip.step_m, strip.scale)
        true = {
            index: candidate.trace
            for index, candidate in learned.verified(found, measures, seen, strip.scale)
            if plane[index] >= 0 and can_fit(candidate.trace, to_picks.sectors_of(image))
        }
        errors = doubts.errors_of(list(true.values()), truth.iloc[plane[list(true)]], well, image)
        yield pd.DataFrame(measures).assign(answer=answer).join(errors.set_axis(list(true)))


def _examples_of(case: str, count: int) -> pd.DataFrame:
    wells = suite.wells(case, count, suite.TUNING_STREAM) if case else suite.hard_wells(count)
    return pd.concat(table for well in wells for table in learned_examples(well, load_model()))


def _member(inputs: np.ndarray, answers: pd.Series, seed: int) -> MLPClassifier:
    model = MLPClassifier(
        [HIDDEN_WIDTH], alpha=0.03, batch_size=512, warm_start=True, random_state=seed
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        for rate, rounds in ((6e-3, 25), (5e-4, 6)):
            model.set_params(learning_rate_init=rate, max_iter=rounds, n_iter_no_change=rounds)
            model.fit(inputs, answers)
    return model


def fit_verifier(examples: pd.DataFrame) -> None:
    """Fit a few perceptrons, and join them side by side: their mean is steadier on real logs."""
    measures = examples.drop(columns=["answer", *doubts.COLUMNS]).astype(np.float32)
    mean, scale = measures.mean().to_numpy(), measures.std().to_numpy() + 0.05
    inputs = (measures.to_numpy() - mean) / scale
    members = [_member(inputs, examples["answer"], seed) for seed in range(MEMBERS)]
    first = np.hstack([member.coefs_[0] for member in members]) / scale[:, None]
    beds = examples[examples["fracture share"] < 0.5]
    linear = LogisticRegression(max_iter=1000).fit(
        beds[measures.columns], beds["answer"] != verifier.FALSE
    )
    sure = np.mean([member.predict_proba(inputs)[:, verifier.FALSE] for member in members], 0) < 0.5
    is_pick = sure & examples[doubts.COLUMNS[0]].notna().to_numpy()
    slopes, bias = doubts.fit(inputs[is_pick], examples[is_pick])
    layers = {
        "hidden": (first, np.hstack([member.intercepts_[0] for member in members]) - mean @ first),
        "output": (
            np.vstack([member.coefs_[1] for member in members]) / MEMBERS,
            np.mean([member.intercepts_[1] for member in members], axis=0),
        ),
        "bedding": (linear.coef_.T, linear.intercept_),
        "doubt": (slopes / scale[:, None], bias - mean / scale @ slopes),
    }
    rounded = {
        name: [part.astype(float).round(3).tolist() for part in layer]
        for name, layer in layers.items()
    }
    stored = {"measures": list(measures.columns), "layers": rounded}
    write_text(verifier.WEIGHTS_FILE, json.dumps(stored, separators=(",", ":")) + "\n")
    print(f"{len(examples)} candidates; loss {np.mean([member.loss_ for member in members]):.3f}")


def calibrate_learned(count: int) -> None:
    """Use the suite's cases with other seeds, and a few more wells than that with hardships."""
    cases, counts = ["", *suite.CASES], [14 * count] + [count] * len(suite.CASES)
    with ProcessPoolExecutor(usual_threads()) as pool:
        fit_verifier(pd.concat(pool.map(_examples_of, cases, counts)))


def classical_examples(well: SimulatedWell, method: str) -> Iterator[tuple[str, dict, bool]]:
    """Yield family, evidence and the right answer."""
    image, diameter = condition(well.log), float(np.median(well.log.diameter_m))
    judged = detector.search(image, diameter, method, ClassicalSettings(), lambda share: None)
    around = kinds.Surroundings(judged, diameter / 2, detector.working_grid(image, diameter)[1])
    near = misses(np.reshape([j.candidate.curve for j in around.judged], (-1, 3)), well) <= 1
    for one, true in zip(around.judged, near.any(axis=1), strict=True):
        yield one.family, one.evidence, true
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
    parser.add_argument("detector", choices=["learned", "classical"])
    parser.add_argument("--wells", type=int, help="for each case; 36 or 24 by default")
    arguments = parser.parse_args()
    if arguments.detector == "learned":
        calibrate_learned(arguments.wells or 36)
    else:
        calibrate_classical(arguments.wells or 24)


if __name__ == "__main__":
    main()
