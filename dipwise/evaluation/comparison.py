"""Several methods on one log: scored against a truth, and against each other."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from dipwise.classic.settings import ClassicalSettings
from dipwise.data.conditioning.condition import Conditioned
from dipwise.data.hole.at_depth import diameter_of, state_assumptions
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.data.picks.agreement import agreed
from dipwise.data.picks.columns import KINDS
from dipwise.data.picks.own_log import as_log_and_picks
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import on_log
from dipwise.data.picks.read import PicksLike
from dipwise.evaluation.consensus import pool_planes
from dipwise.evaluation.scoring import check_tolerances, match, score
from dipwise.inference.options import METHODS, check_method, check_min_confidence
from dipwise.inference.pipeline import pick
from dipwise.support.errors import DipwiseWarning, warn
from dipwise.support.files import PathLike
from dipwise.support.units import Length

_WARM_UP_PIXELS = 60_000


@dataclass(frozen=True)
class Comparison:
    """What `compare` found.

    Attributes:
        table: A row for each method and kind. With a truth, it holds the scores; without, the
            share of each method's picks that another method confirms. A method that failed has
            one row, with its error.
        picks: The picks of each method that ran.
        agreement: F1 between each pair of methods.
        consensus: The planes that two or more methods found, with their names in `methods`.
        truth: As given.
    """

    table: pd.DataFrame
    picks: dict[str, Picks]
    agreement: pd.DataFrame
    consensus: Picks
    truth: Picks | None


def compare(
    log: LogLike,
    truth: PicksLike | None = None,
    *,
    methods: Sequence[str] = METHODS,
    model: PathLike | None = None,
    settings: ClassicalSettings | None = None,
    min_confidence: float | None = None,
    depth_tolerance: Length = 0.05,
    angle_tolerance: float = 10.0,
    progress: Callable[[float], None] | None = None,
) -> Comparison:
    """Run each method on a log. One that fails is reported, and does not stop the rest.

    Each first runs on a short piece of the log, so that its seconds leave out loading and
    compiling.

    Args:
        log: An `ImageLog`, or the path of a log. It must have a diameter.
        truth: Picks to score each method against: `Picks`, a DataFrame or a path. Without any, the
            methods are compared with one another.
        methods: The names of the methods, as for `pick`. The default is all six.
        model: An ONNX file for the learned method, in place of the shipped one.
        settings: For the classical methods.
        min_confidence: Leave out picks below this, 0 to 1. The default is each method's own.
        depth_tolerance: How far apart along the hole two picks may be and still match.
        angle_tolerance: How many degrees their planes may differ by.
        progress: Called now and then with the share of the work that is done.

    Returns:
        Each method's picks, with their scores and their agreement.
    """
    if truth is None:
        log = as_log(log)
    elif not (isinstance(log, ImageLog) and isinstance(truth, Picks)):
        log, truth = agreed(*as_log_and_picks(log, truth, "truth"))
    methods = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    for method in methods or [""]:
        check_method(method)
    check_min_confidence(min_confidence)
    tolerances = check_tolerances(depth_tolerance, angle_tolerance)
    if truth is not None:
        log, truth = agreed(log, truth)
    diameter_of(log)
    truth_source = None if truth is None else truth.source
    truth = None if truth is None else on_log(truth, log, truth_source or "The truth")
    state_assumptions(log)
    Conditioned(log).note_unusable()
    if truth is not None and not len(truth):
        warn("The truth holds no planes, so every pick counts as false.")

    picks, runs = {}, {}
    for index, method in enumerate(methods):
        try:
            picks[method], seconds = _timed(log, method, model, settings, min_confidence)
            runs[method] = {"seconds": seconds, "error": ""}
        except Exception as error:  # whatever the fault, the other methods still have their say
            runs[method] = {"seconds": np.nan, "error": str(error) or type(error).__name__}
        if progress:
            progress((index + 1) / len(methods))

    planes, plane_of = pool_planes(picks, tolerances)
    shared = planes["votes"].to_numpy() >= 2
    limits = {"depth_tolerance_m": tolerances[0], "angle_tolerance_deg": tolerances[1]}
    origin = log.origin("compare", limits, method=list(picks), truth=truth_source)
    consensus = Picks(planes[shared], well=log.well, provenance=origin)
    rows: list[dict[str, object]] = []
    for method in methods:
        found = (
            _rows(picks[method], truth, shared[plane_of[method]], tolerances)
            if method in picks
            else [{"kind": "all"}]
        )
        rows += [{"method": method, **row, **runs[method]} for row in found]
    table = pd.DataFrame(rows)
    table = table[[*table.columns.drop(["seconds", "error"]), "seconds", "error"]]
    counts = dict.fromkeys(
        {"picks", "reference", "matched", "confirmed"} & set(table.columns), "Int64"
    )
    return Comparison(table.astype(counts), picks, _agreement(picks, tolerances), consensus, truth)


def _timed(
    log: ImageLog,
    method: str,
    model: PathLike | None,
    settings: ClassicalSettings | None,
    min_confidence: float | None,
) -> tuple[Picks, float]:
    def run(part: ImageLog) -> Picks:
        if method == "learned":
            return pick(part, model=model, min_confidence=min_confidence)
        return pick(part, method=method, settings=settings, min_confidence=min_confidence)

    first = len(log.depth_m) // 2
    last = min(len(log.depth_m) - 1, first + max(256, _WARM_UP_PIXELS // log.values.shape[1]))
    with warnings.catch_warnings(action="ignore", category=DipwiseWarning):
        run(log.between(log.depth_m[first - 1], log.depth_m[last]))
        start = time.perf_counter()
        return run(log), time.perf_counter() - start


def _rows(
    picks: Picks, truth: Picks | None, confirmed: np.ndarray, tolerances: tuple[float, float]
) -> list[dict[str, object]]:
    if truth is not None:
        known = truth.to_dataframe()["kind"]
        kinds = KINDS if known.isin(KINDS).all() else ()
        scores = {
            kind or "all": score(
                picks,
                truth,
                kind=kind,
                depth_tolerance=tolerances[0],
                angle_tolerance=tolerances[1],
            )
            for kind in (None, *kinds)
        }
        return [{"kind": kind, **asdict(result)} for kind, result in scores.items()]
    found = picks.to_dataframe()["kind"].to_numpy()
    groups = {"all": confirmed} | {kind: confirmed[found == kind] for kind in KINDS}
    return [
        {
            "kind": kind,
            "picks": len(group),
            "confirmed": group.sum(),
            "confirmed_share": group.sum() / max(1, len(group)),
        }
        for kind, group in groups.items()
    ]


def _agreement(picks: dict[str, Picks], tolerances: tuple[float, float]) -> pd.DataFrame:
    names = list(picks)
    table = pd.DataFrame(
        np.diag([float(len(p) > 0) for p in picks.values()]), pd.Index(names, name="method"), names
    )
    for first, second in combinations(names, 2):
        pairs = len(
            match(picks[first].to_dataframe(), picks[second].to_dataframe(), *tolerances)[0]
        )
        table.loc[first, second] = table.loc[second, first] = (
            2 * pairs / max(1, len(picks[first]) + len(picks[second]))
        )
    return table
