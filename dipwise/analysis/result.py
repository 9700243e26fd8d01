"""The result of an analysis, and how a notebook shows it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dipwise.analysis.logged_depths import Interval
from dipwise.data.picks.picks import Picks
from dipwise.stress import indicators as stress
from dipwise.support import markup

_SET_DECIMALS = {
    "set": None,
    "planes": 0,
    "dip_deg": 1,
    "dip_azimuth_deg": 1,
    "scatter_deg": 1,
    "per_m": 2,
    "corrected_per_m": 2,
    "mean_spacing_m": 2,
}


@dataclass(frozen=True)
class Analysis:
    """What `analyse` found. docs/analysis.md describes the columns.

    Attributes:
        picks: With each one's set, Terzaghi weight and spacing, and its dip before tilting.
        sets: A row for each fracture set, for the scattered fractures, and for the bedding.
        frequency: For each window of depth: fractures a metre, as seen and corrected, and RQD.
        breakouts: As `breakouts` gives them; empty without a log that suits them.
        structural_dip: The dip and the dip azimuth that were removed, if any.
        types: A row for each class of pick, with its count, frequency and mean plane.
        tensile_fractures: In the columns of `breakouts`.
        logged: The tops and bottoms of the stretches that frequencies are taken over.
        uncounted: The picks of classes that are no planes in the rock, such as induced.
        reviewed: The depths in which a review found every plane.
        reaching_in: The zones that are centred beyond an interval, and lower its RQD all the same.
    """

    picks: Picks
    sets: pd.DataFrame
    frequency: pd.DataFrame
    breakouts: pd.DataFrame
    structural_dip: tuple[float, float] | None
    types: pd.DataFrame = field(default_factory=pd.DataFrame)
    tensile_fractures: pd.DataFrame = field(default_factory=lambda: stress.where_suited(None))
    logged: Sequence[Interval] = ()
    uncounted: pd.DataFrame = field(default_factory=pd.DataFrame)
    reviewed: Sequence[Interval] = ()
    reaching_in: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def indicators(self) -> pd.DataFrame:
        """The breakouts and the tensile fractures together."""
        both = [self.breakouts.assign(type=stress.BREAKOUT), self.tensile_fractures]
        return pd.concat(both).sort_values("top_m", kind="stable", ignore_index=True)

    @property
    def stress(self) -> pd.DataFrame:
        """The mean direction of SHmax, as `mean_stress` gives it."""
        return stress.mean_stress(self.indicators)

    def _repr_html_(self) -> str:
        return _as_html(self)


def _as_html(analysis: Analysis) -> str:
    logged, removed = analysis.logged, analysis.structural_dip
    known = {
        "Planes": str(len(analysis.picks)),
        "Not counted": len(analysis.uncounted),
        "Logged": logged
        and f"{sum(bottom - top for top, bottom in logged):.2f} m, between "
        f"{logged[0][0]:z.2f} and {logged[-1][1]:z.2f} m",
        "RQD": _rqd(analysis),
        "Structural dip removed": f"{removed[0]:.0f}/{removed[1]:03.0f}" if removed else "none",
        "Stress": len(analysis.indicators) and stress.in_words(analysis.indicators, "m"),
    }
    return markup.card(
        f"Analysis of {analysis.picks.well}" if analysis.picks.well else "Analysis",
        markup.facts(known),
        markup.table(analysis.sets, _SET_DECIMALS),
        markup.note("The whole tables are .sets, .types, .frequency, .indicators and .picks."),
    )


def _rqd(analysis: Analysis) -> str:
    windows = analysis.frequency.dropna(subset="rqd_percent")
    if windows.empty:
        return ""
    rqd = windows["rqd_percent"]
    mean = np.average(rqd, weights=windows["logged_m"])
    return f"{mean:.0f}% on average, and {rqd.min():.0f}% in the poorest window"
