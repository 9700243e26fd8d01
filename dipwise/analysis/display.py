"""An analysis, as a notebook shows it."""

import numpy as np

from dipwise.analysis.analyse import Analysis
from dipwise.stress.indicators import in_words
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


def analysis_as_html(analysis: Analysis) -> str:
    logged, removed = analysis.logged, analysis.structural_dip
    known = {
        "Planes": str(len(analysis.picks)),
        "Not counted": len(analysis.uncounted),
        "Logged": logged
        and f"{sum(bottom - top for top, bottom in logged):.2f} m, between "
        f"{logged[0][0]:z.2f} and {logged[-1][1]:z.2f} m",
        "RQD": _rqd(analysis),
        "Structural dip removed": f"{removed[0]:.0f}/{removed[1]:03.0f}" if removed else "none",
        "Stress": len(analysis.indicators) and in_words(analysis.indicators, "m"),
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
