"""The wells of a run: each log with its picks on it, and the depths that were picked."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from dipwise.data.conditioning.condition import EvenImage, condition
from dipwise.data.hole.at_depth import usual_diameter
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.options import LOG_OPTIONS
from dipwise.data.logs.read import as_log, read_log
from dipwise.data.picks.agreement import agreed
from dipwise.data.picks.columns import REVIEW
from dipwise.data.picks.own_log import as_log_and_picks, read_together
from dipwise.data.picks.picks import REQUIRED_COLUMNS, Picks
from dipwise.data.picks.placing import depth_mismatch, depth_range, on_log
from dipwise.data.picks.read import PicksLike, as_picks
from dipwise.inference.learned.session import Network
from dipwise.support.errors import DipwiseError, OptionError, counted, warn
from dipwise.support.files import PathLike
from dipwise.support.units import to_metres
from dipwise.training.labels.label import Labels, label, mask_of
from dipwise.training.labels.masks import LabelMask, mask_path, read_mask
from dipwise.training.recipe import CLASSICAL, FILE_KEYS, SCRATCH, UNPICKED, WellEntry
from dipwise.training.wells.agreement import agreed_labels
from dipwise.training.wells.snapping import lie_on_traces

Interval = tuple[float, float]
Pair = tuple[ImageLog | PathLike, PicksLike | Labels]

# A stretch with no picks was skipped, not found barren, if it is longer than both of these.
_SKIPPED_SPACINGS, _SKIPPED_DIAMETERS = 12, 15


@dataclass(frozen=True)
class Review:
    """What a review says beyond the picks that it upholds."""

    intervals: Sequence[Interval]  # in which every plane is picked
    rejected: pd.DataFrame
    unjudged: pd.DataFrame  # outside those intervals: a detector's word alone


@dataclass(frozen=True)
class PickedWell:
    name: str
    log: ImageLog
    image: EvenImage
    picks: pd.DataFrame  # with apparent dips on this log
    intervals: list[Interval]
    mask: LabelMask | None = None  # only for labels that a program made
    complete: bool = False  # whether a trace that is not picked is known to be no plane
    held_out: bool = False
    review: Review | None = None
    unpicked: bool = False  # its labels are a network's own
    planted: bool = False  # simulated fractures are planted in its tiles

    @property
    def diameter_m(self) -> float:
        return usual_diameter(self.log)

    def picks_between(self, top_m: float, bottom_m: float) -> pd.DataFrame:
        return self.picks[self.picks["depth_m"].between(top_m, bottom_m)]


def resolve(path: str, folder: Path) -> Path:
    """Return a recipe's path: relative to the recipe, and with ~ and $NAME filled in."""
    return folder / Path(os.path.expandvars(path)).expanduser()


def files_of(entry: WellEntry, folder: Path) -> list[Path]:
    return [resolve(path, folder) for path in (getattr(entry, key) for key in FILE_KEYS) if path]


def from_entry(entry: WellEntry, folder: Path, network: Network | None = None) -> PickedWell:
    options = entry.model_dump(include=set(LOG_OPTIONS), exclude_none=True)
    options |= {key: resolve(options[key], folder) for key in FILE_KEYS if key in options}
    intervals = [
        (to_metres(top, "intervals"), to_metres(bottom, "intervals"))
        for top, bottom in entry.intervals
    ]
    if any(top >= bottom for top, bottom in intervals):
        raise OptionError("Each of the intervals gives its top first, then its bottom.")
    if entry.picks == UNPICKED:
        if entry.held_out:
            raise OptionError(f'A well with picks = "{UNPICKED}" cannot judge. Remove held_out.')
        return from_unpicked(read_log(resolve(entry.log, folder), **options), network, intervals)
    picks: Picks | Labels
    if entry.picks == CLASSICAL:
        log = read_log(resolve(entry.log, folder), **options)
        picks = label(log)
    else:
        files = resolve(entry.log, folder), resolve(entry.picks, folder)
        log, picks = read_together(
            *files,
            options,
            dips=entry.dips,
            depth_unit=entry.picks_unit,
            columns=entry.picks_columns,
        )
    well = from_pair((log, picks), intervals)
    table = well.picks if entry.kinds else well.picks.assign(kind="")
    return replace(
        well, picks=table, complete=entry.complete, held_out=entry.held_out, planted=entry.plant
    )


def from_unpicked(
    log: ImageLog | PathLike, network: Network | None, intervals: Sequence[Interval] = ()
) -> PickedWell:
    if network is None:
        raise OptionError(
            "A log without picks is labelled by the model that the run starts from, so the run "
            f'cannot start from "{SCRATCH}".'
        )
    log = as_log(log)
    well = from_pair((log, agreed_labels(log, network)), intervals)
    return replace(well, complete=True, unpicked=True, planted=True)


def from_pair(pair: Pair, intervals: Sequence[Interval] = ()) -> PickedWell:
    log, picked = _opened(*pair)
    given, mask, source = _read(picked, log)
    log, given = agreed(log, given)
    name = " ".join(
        filter(
            None,
            [Path(log.source).name or log.well or "log", log.channel * (log.channel != "image")],
        )
    )
    picks = on_log(given, log, source).to_dataframe()
    review = _review_of(given, picks, log, source)
    if review:
        picks = picks.drop(review.unjudged.index)
        judged = pd.concat([picks, review.rejected])
        loose = judged[~_within(judged["depth_m"], review.intervals)]
        intervals = intervals or [
            *review.intervals,
            *(picked_intervals(loose, log) if len(loose) else ()),
        ]
    if not intervals:
        if mask is None and picks.empty:
            raise DipwiseError(
                f"{source} holds no picks at these depths. For rock that has none, list the well "
                "in a recipe with its `intervals`."
            )
        intervals = [(mask.top_m, mask.bottom_m)] if mask else picked_intervals(picks, log)
    top, bottom = depth_range(log)
    within = _joined(
        [(max(a, top), min(b, bottom)) for a, b in intervals if a < bottom and b > top]
    )
    if not within:
        raise OptionError(
            f"The picked intervals of {name} run from {min(intervals)[0]:.2f} to "
            f"{max(intervals)[1]:.2f} m, and the log from {top:z.2f} to {bottom:.2f} m. Check that "
            "they are of one well, and their units."
        )
    well = PickedWell(name, log, condition(log), picks, within, mask, review=review)
    if not lie_on_traces(well.image, log, picks):
        doubt = f"The picks of {source} fit the image of {name} no better than at other depths."
        if len(picks) < len(given) / 2:
            raise OptionError(
                f"{depth_mismatch(given, log, source)} {doubt} Check that they are of one well. "
                "If they are, keep only the picks within the log."
            )
        warn(
            f"{doubt} Check that they are of this well and this depth shift, and --reference and "
            "--diameter. samples.png will show them on the image."
        )
    if beyond := (~given.to_dataframe()["depth_m"].between(top, bottom)).sum():
        warn(
            f"Left out {counted(beyond, 'pick')} beyond the log. "
            f"{depth_mismatch(given, log, source)}"
        )
    return well


def _opened(
    log: ImageLog | PathLike, picks: PicksLike | Labels
) -> tuple[ImageLog, PicksLike | Labels]:
    """Read a log that is only named, as its picks describe it."""
    if isinstance(picks, Labels):
        return as_log_and_picks(log, picks.picks)[0], picks
    return as_log_and_picks(log, picks)


def _read(picks: PicksLike | Labels, log: ImageLog) -> tuple[Picks, LabelMask | None, str]:
    if isinstance(picks, Labels):
        return picks.picks, mask_of(picks), "The table of labels"
    picks = as_picks(picks, log=log)
    # A mask that was left behind by labels says nothing of other picks saved under their name.
    is_labels = (
        picks.source and "votes" in picks.to_dataframe() and mask_path(picks.source).exists()
    )
    return (
        picks,
        read_mask(mask_path(picks.source)) if is_labels else None,
        picks.source or "The table of picks",
    )


def _within(depth_m: pd.Series, intervals: Sequence[Interval]) -> np.ndarray:
    return np.any(
        [np.zeros(len(depth_m), bool), *(depth_m.between(*span) for span in intervals)], axis=0
    )


def _review_of(given: Picks, picks: pd.DataFrame, log: ImageLog, source: str) -> Review | None:
    verdicts = picks.get(REVIEW, pd.Series("", picks.index))
    is_upheld, rejected = verdicts.isin(["accepted", "added"]), given.rejected.to_dataframe()
    rejected = rejected[rejected.get(REVIEW, pd.Series("", rejected.index)) == "rejected"]
    if not (given.reviewed or len(rejected) or is_upheld.any()):
        return None
    rejected = rejected[rejected["depth_m"].between(*depth_range(log))]
    unjudged = picks[~is_upheld & ~_within(picks["depth_m"], given.reviewed)]
    if len(unjudged):
        warn(
            f"Left out {counted(len(unjudged), 'pick')} of {source}, as neither accepted nor in a "
            "reviewed interval."
        )
    return Review(given.reviewed, on_log(Picks(rejected), log, source).to_dataframe(), unjudged)


def picked_intervals(picks: pd.DataFrame, log: ImageLog) -> list[Interval]:
    """Return the runs of picks, each with half the usual spacing to spare at its ends."""
    depth, diameter_m = np.unique(picks["depth_m"]), usual_diameter(log)
    steps = np.diff(depth)
    spacing = float(np.median(steps)) if len(depth) > 4 else diameter_m
    longest = max(_SKIPPED_SPACINGS * spacing, _SKIPPED_DIAMETERS * diameter_m)
    runs = np.split(depth, np.flatnonzero(steps > longest) + 1)
    margin = max(spacing / 2, log.step_m)
    return [(float(run[0] - margin), float(run[-1] + margin)) for run in runs]


def _joined(intervals: list[Interval]) -> list[Interval]:
    joined: list[Interval] = []
    for top, bottom in sorted(intervals):
        if joined and top <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(bottom, joined[-1][1])
        else:
            joined.append((float(top), float(bottom)))
    return joined


def fingerprint(wells: Sequence[PickedWell]) -> str:
    """Return a text that changes with the picks or the depths, and not when files are moved."""
    digest = hashlib.sha256()
    for well in wells:
        planes = well.picks[["kind", *REQUIRED_COLUMNS]].round(2).to_numpy().tolist()
        facts = well.log.values.shape, np.round(well.intervals, 2).tolist(), planes
        digest.update(repr((facts, well.complete, well.held_out)).encode())
        if well.review:
            digest.update(
                np.round(
                    [*np.ravel(well.review.intervals), *well.review.rejected["depth_m"]], 2
                ).tobytes()
            )
    return digest.hexdigest() if wells else ""
