"""Orient simulated core, and pieces cut from real optical logs, by both methods.

python benchmarks/cores.py [--pieces N] [--methods NAME ...] [--update-docs]
"""

import argparse
import os
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

import dipwise
from dipwise.cores.orient import METHODS
from dipwise.data.simulation.cores import SimulatedPiece, save_pieces
from helpers import core_cases
from helpers.field_logs import field_logs
from helpers.tables import markdown, publish

REAL_PIECES = 20


def results(
    wells: Iterable[tuple[dipwise.ImageLog, list[SimulatedPiece]]], methods: list[str]
) -> dict[str, pd.DataFrame]:
    """Return for each method a row a piece: the answer, and the size of its errors."""
    tables = {method: [] for method in methods}
    for log, pieces in wells:
        truth = pd.DataFrame([piece.truth for piece in pieces])
        with tempfile.TemporaryDirectory() as folder:
            listed = save_pieces(pieces, Path(folder))
            for method in methods:
                table = dipwise.orient_core(log, listed, method=method, max_shift=1.0).table
                errors = ((table[truth.columns] - truth + 180) % 360 - 180).abs()
                tables[method].append(table.join(errors.add_suffix("_error")))
    return {method: pd.concat(parts) for method, parts in tables.items()}


def figures(table: pd.DataFrame) -> dict[str, str]:
    answers = table[table["status"] == "ok"]
    error, stated = answers["correction_deg_error"], answers["uncertainty_deg"]
    lines = answers.filter(like="line_azimuth_deg_error")
    is_covered = answers["depth_shift_m_error"] <= 2 * answers["depth_shift_uncertainty_m"]
    return {
        f"Answered, of {len(table)} dipping pieces": f"{len(answers) / len(table):.0%}",
        "Median error of the correction": f"{error.median():.1f}°",
        "Answers off by more than 20°": f"{(error > 20).sum()} ({(error > 20).mean():.1%})",
        "Within one uncertainty (claimed: 68%)": f"{(error <= stated).mean():.0%}",
        "Within two (95%)": f"{(error <= 2 * stated).mean():.0%}",
        "Shift right within 3 cm": f"{(answers['depth_shift_m_error'] <= 0.03).mean():.0%}",
        "Shift within two of its uncertainties": f"{is_covered.mean():.0%}",
        "Red and black lines within 5°": f"{(lines <= 5).mean(axis=None):.0%}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pieces", type=int, default=200)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--update-docs", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    methods = arguments.methods
    columns = {
        m: figures(t)
        for m, t in results(core_cases.simulated("dipping", arguments.pieces), methods).items()
    }
    for kind in core_cases.KINDS[1:]:
        for method, table in results(
            core_cases.simulated(kind, arguments.pieces // 5), methods
        ).items():
            columns[method][f"Answered, of {len(table)} {kind} pieces"] = (
                table["status"] == "ok"
            ).sum()
    for case in field_logs() if "DIPWISE_FIELD_DATA" in os.environ else ():
        if case.name.startswith("optical"):
            log = dipwise.read_log(case.path, **case.options)
            for method, table in results(
                [(log, core_cases.cut_from(log, REAL_PIECES, 0))], methods
            ).items():
                error = table["correction_deg_error"].dropna()
                row = f"{case.name}: answered of {REAL_PIECES}, and worst error"
                columns[method][row] = f"{len(error)}, {error.max():.1f}°"
    rows = [[row, *(cells[row] for cells in columns.values())] for row in columns[methods[0]]]
    publish({"cores": markdown(["", *columns], rows)}, arguments.update_docs)


if __name__ == "__main__":
    main()
