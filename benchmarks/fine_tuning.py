"""Fine-tune with default settings, and score depths and wells that the run never saw.

python benchmarks/fine_tuning.py [--only fields|expert|unpicked] [--runs DIR]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import dipwise
from dipwise.evaluation.ranking import Ranking, average_precision
from dipwise.models.description import SHIPPED_MODEL
from helpers import field_labels, odd_fields, suite
from helpers.field_logs import field_logs
from helpers.tables import markdown, publish

PICKED_M = 50.0
MAX_MINUTES, MIN_GAIN, MAX_LOSS = 8.0, 0.15, 0.03
GOOD_F1 = 0.9  # a field that starts near this cannot gain much
CASES = [("herringbone", False), ("beaded", False), ("grooved", False), ("herringbone", True)]
_ADAPTED_HOLES = ("hole-1", "hole-4")
_HALF_GAP_M = 0.3  # a trace's height between the halves


def fields(runs: Path) -> tuple[str, bool]:
    suite_before, rows, is_met = suite.pooled_f1()["both kinds"], [], True
    for look, careless in CASES:
        name = f"{look}, careless picks" if careless else look
        folder = runs / name.replace(", ", "-").replace(" ", "-")
        picked, other = (odd_fields.field_well(look, number, PICKED_M) for number in (2, 3))
        picks = picked.save(folder / "well.dlis")
        if careless:
            odd_fields.careless(picked.truth).save(picks)
        start = time.perf_counter()
        command = ["-m", "dipwise", "train", "--well", folder / "well.dlis", picks, "-o", folder]
        subprocess.run([sys.executable, *command], check=True)
        minutes, model = (time.perf_counter() - start) / 60, folder / "model.onnx"
        before, after = (
            dipwise.score(dipwise.pick(other.log, model=m), other.truth).f1 for m in (None, model)
        )
        change = suite.pooled_f1(model)["both kinds"] - suite_before
        rows.append(
            [
                name,
                len(dipwise.read_picks(picks)),
                f"{minutes:.1f}",
                f"{before:.2f}",
                f"{after:.2f}",
                f"{change:+.3f}",
            ]
        )
        is_met &= (
            minutes <= MAX_MINUTES
            and after >= min(before + MIN_GAIN, GOOD_F1)
            and change >= -MAX_LOSS
        )
    header = ["Field", "Picks", "Minutes", "F1 before", "F1 after", "Change in the suite's F1"]
    return markdown(header, rows), is_met


def expert(runs: Path) -> str:
    case = next(case for case in field_logs() if case.name == "north-sea-c2")
    log = dipwise.read_log(case.path, **case.options)
    table = dipwise.read_picks(case.reference).to_dataframe()
    middle = table["depth_m"].agg(["min", "max"]).mean()
    spans = {"upper": (0.0, middle - _HALF_GAP_M), "lower": (middle + _HALF_GAP_M, log.depth_m[-1])}
    halves = {
        name: (log.between(*span), dipwise.Picks(table[table["depth_m"].between(*span)]))
        for name, span in spans.items()
    }
    rows = []
    for taught, scored in (("upper", "lower"), ("lower", "upper")):
        tuned = dipwise.train(output=runs / taught, wells=[halves[taught]])
        part, truth = halves[scored]
        for name, model in (("shipped", None), (f"fine-tuned on the {taught}", tuned)):
            picks = dipwise.pick(part, model=model)
            wide, narrow = (dipwise.score(picks, truth, depth_tolerance=t) for t in (0.05, 0.02))
            f1 = (f"{s.f1:.2f} ({s.chance_f1:.2f})" for s in (wide, narrow))
            rows.append(
                [
                    f"{scored}, {len(truth)} planes",
                    name,
                    wide.picks,
                    *f1,
                    f"{wide.median_angle_deg:.1f}°",
                ]
            )
    header = ["Scored half", "Model", "Picks", "F1 at 5 cm (by chance)", "At 2 cm", "Median angle"]
    return markdown(header, rows)


def unpicked(runs: Path) -> str:
    """Adapt to two camera holes without their labels, and score all the other camera images."""
    images = field_labels.labelled_images(*field_labels.PARTS)
    cameras = [image for image in images if image.tool == "camera"]
    walls = [image.log for image in cameras if image.name.startswith(_ADAPTED_HOLES)]
    others = [image for image in cameras if not image.name.startswith(_ADAPTED_HOLES)]
    adapted, rows = dipwise.train(output=runs / "unpicked", unpicked=walls), []
    planes = sum(len(image.sure("fracture")) for image in others)
    for name, model in (("shipped", SHIPPED_MODEL), ("adapted", adapted)):

        def ranked(kind: str, model: Path = model, **more: float) -> list[Ranking]:
            tables = (dipwise.pick(i.log, model=model, **more).to_dataframe() for i in others)
            return list(map(field_labels.ranking, tables, others, [kind] * len(others)))

        average = average_precision(
            ranked("fracture", min_confidence=field_labels.LEAST_CONFIDENCE)
        )
        right, beds = (Ranking.pooled(ranked(kind)).is_right for kind in ("fracture", "bedding"))
        rows.append([name, f"{average:.2f}", right.sum(), (~right).sum(), (~beds).sum()])
    header = ["Model", "AP", f"Found, of {planes} fractures", "False fractures", "False bedding"]
    return markdown(header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=["fields", "expert", "unpicked"])
    parser.add_argument("--runs", type=Path, help="a new folder in which to keep the runs")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    tables, is_met = {}, True
    with tempfile.TemporaryDirectory() as scratch:
        runs = arguments.runs or Path(scratch)
        if arguments.only in (None, "fields"):
            tables["tuned-fields"], is_met = fields(runs)
        for name, measure in (("expert", expert), ("unpicked", unpicked)):
            if arguments.only in (None, name) and "DIPWISE_FIELD_DATA" in os.environ:
                tables[f"tuned-{name}"] = measure(runs)
    publish(tables)
    sys.exit(None if is_met else "A run was too slow, gained too little or forgot too much.")


if __name__ == "__main__":
    main()
