"""The planes of a scan or of a log, as core orientation uses them."""

import warnings
from contextlib import suppress

import pandas as pd

from dipwise.analysis.structural_dip import structural_dip
from dipwise.data.conditioning.condition import Conditioned
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.inference.pipeline import detector_for
from dipwise.support.errors import DipwiseWarning, OptionError
from dipwise.support.files import PathLike
from dipwise.support.threads import usual_threads
from dipwise.traces.to_picks import measure

# Doubtful picks help too, since each counts only by its confidence.
_LEAST_CONFIDENCE = 0.15


def planes_of(log: ImageLog, method: str, model: PathLike | None) -> pd.DataFrame:
    """Return the picks, and the optimal sinusoid of each window that has a fabric."""
    with warnings.catch_warnings(action="ignore", category=DipwiseWarning):
        detector = detector_for("learned" if method == "learned" else "hough", model)
        image = Conditioned(log)
        traces = detector.detect(image, usual_diameter(log), _LEAST_CONFIDENCE, usual_threads())
        # Matching weighs each plane's confidence itself, and takes planes to be independent.
        picks = measure(traces, log, image, as_fitted=True)
        # A fold fails chi-square on both sides alike, and still shows the turn.
        tables = [part.to_dataframe().assign(is_fabric=False) for part in (picks, picks.rejected)]
        with suppress(OptionError):  # too short for a window
            tables.append(
                structural_dip(log, min_confidence=_LEAST_CONFIDENCE)
                .to_dataframe()
                .assign(is_fabric=True)
            )
    return pd.concat(tables, ignore_index=True)


def optimal_sinusoid(log: ImageLog, top_m: float, bottom_m: float) -> pd.Series | None:
    """Return the plane along which an interval varies least, as Zhang and others define it."""
    with warnings.catch_warnings(action="ignore", category=DipwiseWarning), suppress(OptionError):
        part = log.between(top_m, bottom_m)
        found = structural_dip(part, window=bottom_m - top_m + part.step_m, min_confidence=0.2)
        return found.to_dataframe().iloc[0] if len(found) else None
    return None
