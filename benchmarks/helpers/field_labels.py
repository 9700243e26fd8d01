"""The model-labelled real images, and the scoring of picks against them.

A label is `sure`; `doubtful`, so that a pick on it counts neither way; or a `fabric`: laminae too
many to list, along which any bedding pick counts neither way. A sure plane of `either` kind is
treated as doubtful, since each kind is scored by itself.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import dipwise
from dipwise.evaluation.ranking import Ranking
from dipwise.geometry.planes import angle_between, pole

LABELS = Path(__file__).parents[1] / "field_labels"
PARTS = ("tuning", "final")
LEAST_CONFIDENCE = 0.05  # for average precision
_OPTIONS = ["top", "bottom", "diameter", "channel", "depth_unit"]


class LabelledImage(NamedTuple):
    name: str
    tool: str
    log: dipwise.ImageLog
    labels: pd.DataFrame
    part: str
    source: str  # images of one hole or one source are not independent

    @property
    def tolerances(self) -> tuple[float, float]:
        """Return metres and degrees. No one can place a plane much closer than the log's rows."""
        return (0.02, 20.0) if self.tool == "camera" else (max(0.05, 3 * self.log.step_m), 10.0)

    def sure(self, *kinds: str) -> pd.DataFrame:
        return self.labels[(self.labels["status"] == "sure") & self.labels["kind"].isin(kinds)]


def labelled_images(*parts: str) -> Iterator[LabelledImage]:
    planes, images = (pd.read_csv(LABELS / name) for name in ("planes.csv", "images.csv"))
    for _, row in images[images["part"].isin(parts)].iterrows():
        file = Path(os.environ["DIPWISE_FIELD_DATA"], row["file"])
        log = dipwise.read_log(file, **row[_OPTIONS].dropna())
        labels = planes[planes["image"] == row["image"]]
        yield LabelledImage(row["image"], row["tool"], log, labels, row["part"], row["source"])


def _angles(picks: pd.DataFrame, labels: pd.DataFrame) -> np.ndarray:
    ours, theirs = (
        pole(*table[["apparent_dip_deg", "apparent_azimuth_deg"]].to_numpy(float).T)
        for table in (picks, labels)
    )
    return angle_between(ours[:, None], theirs)


def _claimed(picks: pd.DataFrame, labels: pd.DataFrame, image: LabelledImage) -> np.ndarray:
    """Return the label that each pick takes, or -1. Earlier picks choose first."""
    depth_m, angle_deg = image.tolerances
    offset = np.abs(picks[["depth_m"]].to_numpy() - labels["depth_m"].to_numpy()) / depth_m
    angle = _angles(picks, labels) / angle_deg
    cost = np.where((offset <= 1) & (angle <= 1), offset + angle, np.inf)
    claimed = np.full(len(picks), -1)
    for index, own in enumerate(cost):
        if np.isfinite(own).any():
            claimed[index] = own.argmin()
            cost[:, claimed[index]] = np.inf
    return claimed


def verdicts(picks: pd.DataFrame, image: LabelledImage, kind: str) -> pd.DataFrame:
    """Return the picks of a kind that count, each with whether it is right."""
    picks = picks[picks["kind"] == kind].sort_values("confidence", ascending=False)
    labels, is_right = image.labels, _claimed(picks, image.sure(kind), image) >= 0
    doubtful = labels[(labels["status"] == "doubtful") | (labels["kind"] == "either")]
    is_excused = np.zeros(len(picks), bool)
    is_excused[~is_right] = _claimed(picks[~is_right], doubtful, image) >= 0
    if kind == "bedding":
        fabrics, depth = labels[labels["status"] == "fabric"], picks[["depth_m"]].to_numpy()
        within = (depth >= fabrics["top_m"].to_numpy()) & (depth <= fabrics["bottom_m"].to_numpy())
        is_excused |= (within & (_angles(picks, fabrics) <= image.tolerances[1])).any(axis=1)
    return picks.assign(right=is_right)[is_right | ~is_excused]


def right_kinds(picks: pd.DataFrame, image: LabelledImage) -> np.ndarray:
    """Return, for each pick that lies on a sure plane, whether it has that plane's kind."""
    picks = picks.sort_values("confidence", ascending=False)
    sure = image.sure("fracture", "bedding")
    claimed = _claimed(picks, sure, image)
    return picks["kind"].to_numpy()[claimed >= 0] == sure["kind"].to_numpy()[claimed[claimed >= 0]]


def ranking(picks: pd.DataFrame, image: LabelledImage, kind: str) -> Ranking:
    judged = verdicts(picks, image, kind)
    confidence, is_right = judged["confidence"].to_numpy(float), judged["right"].to_numpy(bool)
    return Ranking(confidence, is_right, len(image.sure(kind)))
