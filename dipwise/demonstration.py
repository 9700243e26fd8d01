"""The whole way through, on a simulated well."""

from pathlib import Path

from dipwise.data.logs.read import read_log
from dipwise.data.simulation.well import simulate
from dipwise.evaluation.scoring import Score, score
from dipwise.inference.pipeline import pick
from dipwise.plotting import plot_picks
from dipwise.support.files import PathLike

FILES = LOG, TRUTH, PICKS, PLOT = ("demo.dlis", "demo.truth.csv", "demo.picks.csv", "demo.png")


def demo(output: PathLike = "dipwise-demo") -> Score:
    """Simulate a well and pick it; write log, truth, picks and a plot to a folder.

    Args:
        output: The folder to write to.

    Returns:
        How the picks compare with the simulated planes.
    """
    folder = Path(output)
    well = simulate("resistivity", seed=4, length=9.0, hole_deviation=12.0, hole_azimuth=140.0)
    well.save(folder / LOG)
    log = read_log(folder / LOG)
    picks = pick(log)
    picks.save(folder / PICKS)
    plot_picks(log, picks, folder / PLOT)
    return score(picks, well.truth)
