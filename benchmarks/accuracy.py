"""Score every method on the simulated suite and against an expert, and print Markdown tables.

python benchmarks/accuracy.py [--wells N] [--methods NAME ...] [--plots DIR] [--update-docs]
"""

import argparse
import os
import warnings
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

import dipwise
from dipwise.data.picks.columns import KINDS
from dipwise.inference.options import METHODS
from helpers import suite
from helpers.field_logs import field_logs
from helpers.tables import markdown, publish


def simulated(methods: list[str], wells: int) -> dict[str, str]:
    tally: dict[tuple[str, str, str], Counter] = defaultdict(Counter)
    matches, judged = defaultdict(list), []
    for case in suite.CASES:
        for well in suite.wells(case, wells):
            log, truth = well.log, well.truth.to_dataframe()
            for method in methods:
                table = dipwise.pick(log, method=method).to_dataframe()
                for kind in KINDS:
                    found, known = table[table["kind"] == kind], truth[truth["kind"] == kind]
                    ours, theirs, angles = suite.matches(found, known, log.step_m)
                    tally[case, kind, method].update(
                        matched=len(ours),
                        picks=len(found),
                        truth=len(known),
                        metres=np.ptp(log.depth_m),
                    )
                    matches[method].append(_errors(found.iloc[ours], known.iloc[theirs], angles))
                    if method == "learned":
                        judged.append(
                            found[["confidence"]].assign(right=np.isin(np.arange(len(found)), ours))
                        )
    tables = {kind: _f1_table(tally, kind, methods) for kind in KINDS}
    tables["errors"] = _error_table(matches, tally)
    tables["level"] = _level_table(methods, 2 * wells)
    if judged:
        tables["confidence"] = _confidence_table(pd.concat(judged))
    return tables


def _level_table(methods: list[str], count: int) -> str:
    def counts(wells: list[dipwise.SimulatedWell], method: str) -> tuple[str, int]:
        tally = np.zeros(3, int)
        for well in wells:
            tables = (p.to_dataframe() for p in (dipwise.pick(well.log, method=method), well.truth))
            ours, known = (table[table["kind"] == "fracture"] for table in tables)
            tally += len(suite.matches(ours, known, well.log.step_m)[0]), len(known), len(ours)
        return f"{tally[0] / tally[1]:.0%}", tally[2] - tally[0]

    rows = []
    for name, wells in (
        ("Plain level fractures", list(suite.horizontal_wells(count, plain=True))),
        ("Level fractures of all sorts", list(suite.horizontal_wells(count))),
        ("Swarms", list(suite.swarms(count))),
    ):
        found, false = zip(*(counts(wells, method) for method in methods), strict=True)
        planes = sum((well.truth.to_dataframe()["kind"] == "fracture").sum() for well in wells)
        rows += [[f"{name}: found, of {planes}", *found], [f"{name}: false picks", *false]]
    spliced = list(suite.spliced_wells(count))
    false = (sum(len(dipwise.pick(w.log, method=method)) for w in spliced) for method in methods)
    return markdown(["", *methods], [*rows, ["Spliced wells: false picks", *false]])


def _errors(found: pd.DataFrame, known: pd.DataFrame, angles: np.ndarray) -> pd.DataFrame:
    dip = np.abs(found["apparent_dip_deg"].to_numpy() - known["apparent_dip_deg"].to_numpy())
    return pd.DataFrame({"angle": angles, "errors": dip / found["apparent_dip_se_deg"].to_numpy()})


def _f1_table(tally: dict, kind: str, methods: list[str]) -> str:
    rows = []
    for case in suite.CASES:
        counts = [tally[case, kind, method] for method in methods]
        if counts[0]["truth"]:
            scores = [f"{2 * c['matched'] / (c['picks'] + c['truth']):.2f}" for c in counts]
            rows.append([case, counts[0]["truth"], *scores])
    return markdown(["Case", "Planes", *methods], rows)


def _error_table(matches: dict, tally: dict) -> str:
    errors = {method: pd.concat(parts) for method, parts in matches.items()}
    false = [tally["unfractured", "fracture", method] for method in errors]
    rows = [
        [
            "Median angle to the true plane",
            *(f"{e['angle'].median():.2f}°" for e in errors.values()),
        ],
        ["Matches within 2°", *(f"{(e['angle'] <= 2).mean():.0%}" for e in errors.values())],
        *(
            [name, *(f"{(e['errors'] <= reach).mean():.0%}" for e in errors.values())]
            for name, reach in (
                ("Dips within one standard error (claimed: 68%)", 1),
                ("Within 1.96 (95%)", 1.96),
            )
        ),
        [
            f"False fractures in {false[0]['metres']:.0f} m of unfractured rock",
            *(c["picks"] for c in false),
        ],
        ["F1 over all cases and both kinds", *(_pooled_f1(tally, method) for method in errors)],
    ]
    return markdown(["", *errors], rows)


def _pooled_f1(tally: dict, method: str) -> str:
    total = sum((counts for key, counts in tally.items() if key[2] == method), Counter())
    return f"{2 * total['matched'] / (total['picks'] + total['truth']):.3f}"


def _confidence_table(judged: pd.DataFrame) -> str:
    bands = pd.cut(judged["confidence"], np.arange(11) / 10)
    groups = judged.groupby(bands, observed=True)["right"]
    rows = [
        [f"{band.left:.1f}-{band.right:.1f}", len(right), f"{right.mean():.0%}"]
        for band, right in groups
    ]
    return markdown(["Confidence", "Picks", "Right, kind included"], rows)


def expert(methods: list[str]) -> str:
    case = next(case for case in field_logs() if case.name == "north-sea-c2")
    log, columns = dipwise.read_log(case.path, **case.options), []
    for method in methods:
        score = dipwise.score(dipwise.pick(log, method=method), case.reference)
        f1 = f"{score.f1:.2f}", f"{score.chance_f1:.2f}"
        columns.append([score.picks, *f1, f"{score.median_angle_deg:.1f}°"])
    names = "Picks", "F1", "F1 at wrong depths", "Median angle to the expert's plane"
    return markdown(["", *methods], zip(names, *columns, strict=True))


def draw_field_logs(methods: list[str], plots: Path) -> None:
    for case in field_logs():
        log = dipwise.read_log(case.path, **case.options)
        dipwise.save_comparison(log, dipwise.compare(log, methods=methods), plots / case.name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--wells", type=int, default=suite.WELLS, help="for each simulated case")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--plots", type=Path, help="also draw the picks on each field log")
    parser.add_argument("--update-docs", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    tables = simulated(arguments.methods, arguments.wells) if arguments.wells else {}
    if "DIPWISE_FIELD_DATA" in os.environ:
        tables["expert"] = expert(arguments.methods)
        if arguments.plots:
            draw_field_logs(arguments.methods, arguments.plots)
    else:
        print("DIPWISE_FIELD_DATA is not set, so the field logs are left out.")
    publish(tables, arguments.update_docs)


if __name__ == "__main__":
    main()
