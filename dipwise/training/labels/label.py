"""Labels for an unpicked log, from the agreement of the classical pipelines. Needs no torch."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from dipwise.classic.settings import MIN_CONFIDENCE, ClassicalSettings
from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.conditioning.resampling import resample
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import curves_of
from dipwise.evaluation.consensus import pool_planes
from dipwise.geometry.sinusoid import column_azimuths, within_ranges
from dipwise.inference.pipeline import pick
from dipwise.models.layout import COLUMNS
from dipwise.support.errors import OptionError
from dipwise.training.labels import masks
from dipwise.training.labels.masks import LabelMask
from dipwise.training.tiles.targets import band

METHODS = ("hough", "kmeans", "fcm")  # the most exact first, since a shared plane is the first's
_LEAST_DOUBT = 0.1  # a trace with this confidence is no label, but no background either
_AGREEING_DIAMETERS, _AGREEING_DEG = 0.12, 6.0
# Splices and banding are exactly level, and all three methods fall for them alike.
_LEVEL_DEG = 1.0
_LABEL_PX, _IGNORED_PX = 1.5, 4.0


@dataclass(frozen=True)
class Labels:
    """Model-made labels for one log. `train` takes them in the place of picks.

    Attributes:
        picks: The planes on which the methods agree and that chi-square accepts, with `votes`
            and `methods`. The kind is empty where the methods differ on it.
        disputed: The other traces that a method proposed. Training ignores their pixels.
        mask: [row, column]: 0 background, 1 fracture, 2 bedding, 3 either kind, 4 ignored.
        top_m: The depth of the mask's upper edge.
        bottom_m: And of its lower edge.
    """

    picks: Picks
    disputed: Picks
    mask: np.ndarray
    top_m: float
    bottom_m: float


def label(
    log: LogLike,
    *,
    min_votes: int = 2,
    settings: ClassicalSettings | None = None,
    progress: Callable[[float], None] | None = None,
) -> Labels:
    """Label a log with three classical pipelines: Hough, band-pass with k-means, FCM with Otsu.

    A plane becomes a label if enough of them find it and chi-square accepts it.

    Args:
        log: An `ImageLog`, or the path of a log. It must have a diameter.
        min_votes: How many of the three must find a plane: 2 or 3.
        settings: For the classical methods.
        progress: Called now and then with the share of the work that is done.

    Returns:
        Labels for `train` and `save_labels`.
    """
    log = as_log(log)
    if min_votes not in (2, 3):
        raise OptionError("--min-votes is 2 or 3: that many of the three methods must agree.")
    sure, doubtful = {}, []
    for done, method in enumerate(METHODS, 1):
        found = pick(log, method=method, settings=settings, min_confidence=_LEAST_DOUBT)
        table = found.to_dataframe()
        confident = table["confidence"] >= MIN_CONFIDENCE
        sure[method] = Picks(table[confident])
        doubtful += [table[~confident], found.rejected.to_dataframe()]
        if progress:
            progress(done / len(METHODS))

    diameter_m = usual_diameter(log)
    tolerances = max(_AGREEING_DIAMETERS * diameter_m, 1.5 * log.step_m), _AGREEING_DEG
    planes, plane_of = pool_planes(sure, tolerances)
    kinds = planes["kind"].to_numpy(copy=True)
    for method, own in plane_of.items():
        kinds[own[kinds[own] != sure[method].to_dataframe()["kind"].to_numpy()]] = ""
    is_label = (planes["votes"] >= min_votes) & (planes["apparent_dip_deg"] >= _LEVEL_DEG)
    used = {"min_votes": min_votes} | asdict(settings or ClassicalSettings())
    origin = log.origin("label", used, method=list(METHODS))
    agreed = Picks(planes.assign(kind=kinds)[is_label], well=log.well, provenance=origin)
    return labels_of(log, agreed, [planes[~is_label].drop(columns=["votes", "methods"]), *doubtful])


def labels_of(log: ImageLog, agreed: Picks, doubtful: list[pd.DataFrame]) -> Labels:
    disputed, image = Picks(pd.concat(doubtful), well=log.well), condition(log)
    step_m = max(math.pi * usual_diameter(log) / COLUMNS, 0.7 * image.step_m)
    grid = resample(image, COLUMNS, step_m)
    return Labels(agreed, disputed, _mask(grid, log, agreed, disputed), grid.top_m, grid.bottom_m)


def mask_of(labels: Labels) -> LabelMask:
    return LabelMask(labels.mask, labels.top_m, labels.bottom_m)


def _mask(grid: EvenImage, log: ImageLog, agreed: Picks, disputed: Picks) -> np.ndarray:
    classes = np.zeros(grid.values.shape, np.uint8)
    azimuth = column_azimuths(COLUMNS)

    def rows_of(table: pd.DataFrame) -> np.ndarray:
        return (curves_of(table, log, azimuth) - grid.top_m) / grid.step_m

    table = agreed.to_dataframe()
    # Where a label's trace was not seen, it may be faint or it may be absent.
    for curve in rows_of(pd.concat([disputed.to_dataframe(), table])):
        classes[band(curve, _IGNORED_PX, len(classes))] = masks.IGNORED
    for curve, own in zip(rows_of(table), table.itertuples(), strict=True):
        row, column = band(curve, _LABEL_PX, len(classes))
        seen = within_ranges(azimuth, own.visible_azimuths_deg)[column]
        classes[row[seen], column[seen]] = masks.CLASSES.index(own.kind or "either")
    classes[np.isnan(grid.values)] = masks.IGNORED
    return classes
