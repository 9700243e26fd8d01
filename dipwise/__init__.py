"""Fractures and bedding from borehole image logs, as true dips with uncertainties.

log = dipwise.read_log("well.dlis")
picks = dipwise.pick(log)
picks.save("picks.csv")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dipwise.errors import DipwiseError, DipwiseWarning, OptionError
from dipwise.version import VERSION as __version__

if TYPE_CHECKING:
    from dipwise.classic.settings import ClassicalSettings
    from dipwise.data.converting import convert
    from dipwise.data.describing import info
    from dipwise.data.formats.pick_tables import read_picks
    from dipwise.data.formats.writers import save_log
    from dipwise.data.reading import read_log
    from dipwise.data.simulation.well import SimulatedWell, simulate
    from dipwise.geometry.planes import apparent_to_true, true_to_apparent
    from dipwise.inference.analysis import Analysis, analyse
    from dipwise.inference.batch.running import pick_many
    from dipwise.inference.breakouts import breakouts
    from dipwise.inference.comparison import Comparison, compare
    from dipwise.inference.cores import OrientedCore, orient_core
    from dipwise.inference.digitised import fit_points
    from dipwise.inference.filling import fill
    from dipwise.inference.interpolation import Interpolation, interpolate
    from dipwise.inference.pipeline import pick
    from dipwise.inference.scoring import Score, score
    from dipwise.inference.segmentation import Segmentation, segment
    from dipwise.inference.structural import structural_dip
    from dipwise.log import ImageLog
    from dipwise.picks import Picks
    from dipwise.report.analyses import save_analysis
    from dipwise.report.comparisons import save_comparison
    from dipwise.report.cores import save_core
    from dipwise.report.demonstration import demo
    from dipwise.report.interpolations import plot_interpolation
    from dipwise.report.labels import save_labels
    from dipwise.report.plot import plot_picks
    from dipwise.report.reviewing import review
    from dipwise.report.segments import save_segmentation
    from dipwise.training.entry import export, train
    from dipwise.training.labelling import Labels, label

# Loaded on first use, so that `dipwise --help` does not wait for numpy, pandas and numba.
_HOMES = {
    "Analysis": "inference.analysis",
    "ClassicalSettings": "classic.settings",
    "Comparison": "inference.comparison",
    "ImageLog": "log",
    "Interpolation": "inference.interpolation",
    "Labels": "training.labelling",
    "OrientedCore": "inference.cores",
    "Picks": "picks",
    "Score": "inference.scoring",
    "Segmentation": "inference.segmentation",
    "SimulatedWell": "data.simulation.well",
    "analyse": "inference.analysis",
    "apparent_to_true": "geometry.planes",
    "breakouts": "inference.breakouts",
    "compare": "inference.comparison",
    "convert": "data.converting",
    "demo": "report.demonstration",
    "export": "training.entry",
    "fill": "inference.filling",
    "fit_points": "inference.digitised",
    "info": "data.describing",
    "interpolate": "inference.interpolation",
    "label": "training.labelling",
    "orient_core": "inference.cores",
    "pick": "inference.pipeline",
    "pick_many": "inference.batch.running",
    "plot_interpolation": "report.interpolations",
    "plot_picks": "report.plot",
    "read_log": "data.reading",
    "read_picks": "data.formats.pick_tables",
    "review": "report.reviewing",
    "save_analysis": "report.analyses",
    "save_comparison": "report.comparisons",
    "save_core": "report.cores",
    "save_labels": "report.labels",
    "save_log": "data.formats.writers",
    "save_segmentation": "report.segments",
    "score": "inference.scoring",
    "segment": "inference.segmentation",
    "simulate": "data.simulation.well",
    "structural_dip": "inference.structural",
    "train": "training.entry",
    "true_to_apparent": "geometry.planes",
}

__all__ = [
    "Analysis",
    "ClassicalSettings",
    "Comparison",
    "DipwiseError",
    "DipwiseWarning",
    "ImageLog",
    "Interpolation",
    "Labels",
    "OptionError",
    "OrientedCore",
    "Picks",
    "Score",
    "Segmentation",
    "SimulatedWell",
    "__version__",
    "analyse",
    "apparent_to_true",
    "breakouts",
    "compare",
    "convert",
    "demo",
    "export",
    "fill",
    "fit_points",
    "info",
    "interpolate",
    "label",
    "orient_core",
    "pick",
    "pick_many",
    "plot_interpolation",
    "plot_picks",
    "read_log",
    "read_picks",
    "review",
    "save_analysis",
    "save_comparison",
    "save_core",
    "save_labels",
    "save_log",
    "save_segmentation",
    "score",
    "segment",
    "simulate",
    "structural_dip",
    "train",
    "true_to_apparent",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dipwise' has no attribute {name!r}")
    return getattr(import_module(f"dipwise.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
