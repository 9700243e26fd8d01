"""Orienting drill core against the image log."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dipwise.cores import best_turn
from dipwise.cores.best_turn import OK, Answer, decide
from dipwise.cores.matching import TURNS_DEG, Planes, best_pairs, log_likelihood
from dipwise.cores.piece_list import Piece, read_core_list
from dipwise.cores.scan_planes import optimal_sinusoid, planes_of
from dipwise.cores.scans import Scan, read_scan
from dipwise.data.hole.at_depth import diameter_of, hole_at, state_assumptions
from dipwise.data.logs.log import ImageLog
from dipwise.data.logs.read import LogLike, as_log
from dipwise.data.picks.picks import Picks
from dipwise.data.picks.placing import depth_range
from dipwise.geometry.planes import orientation_errors
from dipwise.geometry.sinusoid import wrap_azimuth
from dipwise.inference.learned.session import load_model
from dipwise.support.errors import DipwiseError, OptionError, warn
from dipwise.support.files import PathLike
from dipwise.support.units import Length, to_metres
from dipwise.traces.least_squares import SIGNIFICANCE

METHODS = ("learned", "classical")
UNREADABLE = "unreadable"
_SHIFT_STEP_M, _MAX_SHIFT_M = 0.004, 20.0
_CONTEXT_M = 1.5
_SURE, _LEVEL_DEG = 0.5, 2.0
_SAME_START_DEG, _SAME_OPTIMUM_DEG = 4.0, 10.0


@dataclass(frozen=True)
class OrientedCore:
    """What `orient_core` found.

    Attributes:
        table: A row for each piece, as in cores.csv. docs/core.md describes the columns.
        planes: The planes on the pieces that got an answer, at the log's depths and as true dips.
            `image` names the piece, and `in_log` says whether the log shows the plane too.
        log_planes: The log's planes that match them, with `image` likewise.
    """

    table: pd.DataFrame
    planes: Picks
    log_planes: Picks
    _pieces: Sequence[Piece]
    _mirrored: bool


@dataclass(frozen=True)
class _Member:
    """A piece that could be read, as one of a group that fits together."""

    index: int
    piece: Piece
    scan: Scan
    planes: pd.DataFrame
    offset_deg: float = 0.0  # its correction, less that of the group's first piece


def orient_core(
    log: LogLike,
    cores: PathLike,
    *,
    method: str = "learned",
    max_shift: Length = 2.0,
    mirrored: bool = False,
    model: PathLike | None = None,
    progress: Callable[[float], None] | None = None,
) -> OrientedCore:
    """Find the turn and the depth shift that bring each piece of core onto the log.

    The correction is the angle to add to azimuths on the mirrored scan to get the log's, and the
    shift is the length to add to the core's depths to get the log's.

    Args:
        log: An `ImageLog`, or the path of a log. It must have a diameter.
        cores: A table with image, top_m, bottom_m and diameter_mm, and perhaps a group for pieces
            that fit together. Each image is the unrolled outside of a piece, top up.
        method: "learned" matches the network's picks. "classical" is the published route.
        max_shift: How far up or down the core's depths may be off.
        mirrored: The scans have been mirrored already, and so run as the log does.
        model: An ONNX file, in place of the shipped one.
        progress: Called now and then with the share of the work that is done.

    Returns:
        Each piece's turn and shift, and its planes as true dips.
    """
    log = as_log(log)
    max_shift_m = to_metres(max_shift, "--max-shift")
    _check(method, max_shift_m, model)
    diameter_of(log)
    pieces = read_core_list(cores)
    state_assumptions(log)
    steps = max(1, round(max_shift_m / _SHIFT_STEP_M))
    shifts = np.linspace(-1, 1, 2 * steps + 1) * max(max_shift_m, 2 * _SHIFT_STEP_M)
    in_log = _log_planes(log, pieces, max_shift_m, method, model)

    rows = [_row(piece, Answer(UNREADABLE), note=piece.fault) for piece in pieces]
    planes, log_planes = [in_log[:0].assign(image="", in_log=False)], [in_log[:0].assign(image="")]
    done = 0
    for indices in _groups(pieces):
        members = []
        for index in indices:
            try:
                scan = read_scan(pieces[index], mirrored, equalise=method == "classical")
                members.append(
                    _Member(index, pieces[index], scan, planes_of(scan.log, method, model))
                )
            except DipwiseError as error:
                rows[index]["note"] = str(error)
        for member, answer in _orient(_lined_up(members), log, in_log, shifts, method):
            own, theirs = _placed(member, answer, log, in_log)
            rows[member.index] = _row(member.piece, answer, member.scan, len(theirs))
            planes.append(own)
            log_planes.append(theirs)
        done += len(indices)
        if progress:
            progress(done / len(pieces))
    for row in rows:
        if row["status"] == UNREADABLE:
            warn(f"Left out {row['image'] or 'a piece'}. {row['note']}")
    _note_flipped(pd.DataFrame(rows))
    settings = {"cores": str(cores), "max_shift_m": max_shift_m, "mirrored": mirrored}
    origin = log.origin(
        "orient-core",
        settings,
        method=method,
        model=load_model(model).provenance if method == "learned" else None,
    )
    found = (
        Picks(pd.concat(t).drop(columns="is_fabric"), well=log.well, provenance=origin)
        for t in (planes, log_planes)
    )
    return OrientedCore(pd.DataFrame(rows), next(found), next(found), pieces, mirrored)


def _check(method: str, max_shift_m: float, model: PathLike | None) -> None:
    if method not in METHODS:
        raise OptionError(
            f"There is no method {method!r} for core. Choose from: {', '.join(METHODS)}."
        )
    if not 0 <= max_shift_m <= _MAX_SHIFT_M:
        raise OptionError(f"--max-shift lies between 0m and {_MAX_SHIFT_M:g}m.")
    if model is not None:
        if method != "learned":
            raise OptionError(f"--model is for the learned method, not for {method}.")
        load_model(model)


def _note_flipped(table: pd.DataFrame) -> None:
    """The lines keep one order all along a core, so a scan that has the other was flipped."""
    turn = np.sin(np.radians(table["black_line_azimuth_deg"] - table["red_line_azimuth_deg"]))
    rarer = min(table["image"][turn > 0.05], table["image"][turn < -0.05], key=len)
    if len(rarer):
        warn(
            f"The red and the black line of {', '.join(rarer[:10])} are in the opposite order to "
            "the others'. Check that those scans are neither mirrored nor upside down."
        )


def _groups(pieces: Sequence[Piece]) -> list[list[int]]:
    groups: dict[object, list[int]] = {}
    for index, piece in enumerate(pieces):
        if not piece.fault:
            groups.setdefault(piece.group or index, []).append(index)
    return list(groups.values())


def _log_planes(
    log: ImageLog, pieces: Sequence[Piece], max_shift_m: float, method: str, model: PathLike | None
) -> pd.DataFrame:
    """Return the planes in the stretch of the log that the core can have come from."""
    ends = [end for piece in pieces if not piece.fault for end in (piece.top_m, piece.bottom_m)]
    reach = max_shift_m + _CONTEXT_M + 20 * log.step_m
    try:
        part = log.between(min(ends, default=0) - reach, max(ends, default=0) + reach)
    except OptionError:  # every piece will say that it is outside the log
        part = log.between(*log.depth_m[:2])
    planes = planes_of(part, method, model)
    # Scan lines and banding make a level fabric, which says nothing of any turn.
    return planes[~planes["is_fabric"] | (planes["apparent_dip_deg"] >= _LEVEL_DEG)]


def _lined_up(members: list[_Member]) -> list[_Member]:
    """Allow for scans of one group that start at different places, by their continuous red line."""
    lines = [member.scan.red_deg for member in members if np.isfinite(member.scan.red_deg)]
    offsets = (
        [(lines[0] - member.scan.red_deg + 180) % 360 - 180 for member in members]
        if lines
        else [0.0]
    )
    if not np.nanmax(np.abs(offsets)) > _SAME_START_DEG:
        return members
    group = members[0].piece.group
    warn(
        f"The scans of group {group} start at different places, and were lined up by their red "
        "line."
    )
    return [
        replace(member, offset_deg=offset) for member, offset in zip(members, offsets, strict=True)
    ]


def _orient(
    members: list[_Member], log: ImageLog, in_log: pd.DataFrame, shifts: np.ndarray, method: str
) -> list[tuple[_Member, Answer]]:
    # A piece whose red line is missing cannot be lined up with the rest, and stands alone.
    loose = [[replace(m, offset_deg=0.0)] for m in members if np.isnan(m.offset_deg)]
    results = []
    for group in filter(None, [[m for m in members if np.isfinite(m.offset_deg)], *loose]):
        answer = _answer(group, log, in_log, shifts)
        if method == "classical" and answer.status == OK:
            answer = _by_optimal_sinusoids(answer, group, log)
        results += [
            (m, replace(answer, turn_deg=(answer.turn_deg + m.offset_deg) % 360)) for m in group
        ]
    return results


def _near(in_log: pd.DataFrame, top_m: float, bottom_m: float) -> pd.DataFrame:
    return in_log[in_log["depth_m"].between(top_m - _CONTEXT_M, bottom_m + _CONTEXT_M)]


def _answer(
    group: list[_Member], log: ImageLog, in_log: pd.DataFrame, shifts: np.ndarray
) -> Answer:
    logged = depth_range(log)
    middles = np.array([(m.piece.top_m + m.piece.bottom_m) / 2 for m in group])
    if not ((middles + shifts[-1] > logged[0]) & (middles + shifts[0] < logged[1])).any():
        return Answer(best_turn.OUTSIDE)
    likelihood, cores = np.zeros((len(shifts), len(TURNS_DEG)), np.float32), []
    for member in group:
        piece = member.piece
        cores.append(Planes.of(member.planes))
        nearby = Planes.of(_near(in_log, piece.top_m + shifts[0], piece.bottom_m + shifts[-1]))
        likelihood += log_likelihood(
            cores[-1],
            piece.bottom_m - piece.top_m,
            nearby,
            logged,
            shifts,
            TURNS_DEG + member.offset_deg,
        )
    answer = decide(
        likelihood,
        shifts,
        cores,
        Planes.of(_near(in_log, middles.min() + shifts[0], middles.max() + shifts[-1])),
    )
    is_beyond = not ((middles > logged[0]) & (middles < logged[1])).any()
    return Answer(best_turn.OUTSIDE) if is_beyond and answer.status != OK else answer


def _by_optimal_sinusoids(answer: Answer, group: list[_Member], log: ImageLog) -> Answer:
    """Return the published correction, at the shift that was found: log azimuth less core azimuth.

    Where scan and log favour different families of planes, the matched turn stands.
    """
    offsets, variances = [], []
    for member in group:
        top, bottom = member.piece.top_m, member.piece.bottom_m
        core = optimal_sinusoid(member.scan.log, top, bottom)
        wall = optimal_sinusoid(log, top + answer.shift_m, bottom + answer.shift_m)
        if core is not None and wall is not None:
            turn = wall["apparent_azimuth_deg"] - core["apparent_azimuth_deg"] - member.offset_deg
            if abs(offset := (turn - answer.turn_deg + 180) % 360 - 180) < _SAME_OPTIMUM_DEG:
                offsets.append(offset)
                variances.append(sum(side["apparent_azimuth_se_deg"] ** 2 for side in (core, wall)))
    if not offsets:
        return answer
    offset = float(np.average(offsets, weights=1 / np.array(variances)))
    return replace(
        answer,
        turn_deg=answer.turn_deg + offset,
        uncertainty_deg=float(np.hypot(answer.uncertainty_deg, offset)),
    )


def _placed(
    member: _Member, answer: Answer, log: ImageLog, in_log: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a piece's planes in the log's frame, and the log's planes that match them."""
    core, image = member.planes, member.piece.image
    if answer.status != OK:
        return core[:0].assign(image=image, in_log=False), in_log[:0].assign(image=image)
    nearby = _near(
        in_log, member.piece.top_m + answer.shift_m, member.piece.bottom_m + answer.shift_m
    )
    pairs = best_pairs(Planes.of(core), Planes.of(nearby), answer.shift_m, answer.turn_deg)
    ours, theirs = np.array(pairs, np.intp).reshape(-1, 2).T
    core = core.assign(image=image, in_log=np.isin(np.arange(len(core)), ours))
    is_plane = ~core["is_fabric"] & (core["p_value"] >= SIGNIFICANCE)
    theirs = theirs[is_plane.to_numpy()[ours]]
    core = core[is_plane & (core["in_log"] | (core["confidence"] >= _SURE))]
    depth = core["depth_m"].to_numpy() + answer.shift_m
    azimuth = wrap_azimuth(core["apparent_azimuth_deg"].to_numpy() + answer.turn_deg)
    columns = hole_at(log, depth).pick_columns(core["apparent_dip_deg"].to_numpy(), azimuth)
    columns |= {
        "depth_m": depth,
        "diameter_m": member.piece.diameter_m,
        "apparent_azimuth_se_deg": np.hypot(
            core["apparent_azimuth_se_deg"], answer.uncertainty_deg
        ),
        "visible_azimuths_deg": "",
    }
    core = core.assign(**columns)
    errors = _true_errors(core, hole_at(log, depth).frame)
    return core.assign(dip_se_deg=errors[0], dip_azimuth_se_deg=errors[1]), nearby.iloc[
        theirs
    ].assign(image=image)


def _true_errors(planes: pd.DataFrame, frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the standard errors of true dip and azimuth that those of the apparent ones imply."""
    dip, azimuth, dip_se, azimuth_se = (
        np.radians(planes[f"apparent_{name}_deg"].to_numpy())
        for name in ("dip", "azimuth", "dip_se", "azimuth_se")
    )
    down, across = (
        np.stack([np.cos(azimuth), np.sin(azimuth)], 1),
        np.stack([-np.sin(azimuth), np.cos(azimuth)], 1),
    )
    spreads = np.stack(
        [down * (dip_se / np.cos(dip) ** 2)[:, None], across * (azimuth_se * np.tan(dip))[:, None]],
        2,
    )
    return orientation_errors(down * np.tan(dip)[:, None], spreads @ spreads.swapaxes(1, 2), frame)


def _row(
    piece: Piece, answer: Answer, scan: Scan | None = None, matched: int = 0, note: str = ""
) -> dict[str, object]:
    red, black = (scan.red_deg, scan.black_deg) if scan else (np.nan, np.nan)
    return {
        "image": piece.image,
        "correction_deg": answer.turn_deg,
        "uncertainty_deg": answer.uncertainty_deg,
        "depth_shift_m": answer.shift_m,
        "status": answer.status,
        "red_line_azimuth_deg": (red + answer.turn_deg) % 360,
        "black_line_azimuth_deg": (black + answer.turn_deg) % 360,
        "depth_shift_uncertainty_m": answer.shift_uncertainty_m,
        "probability": answer.probability,
        "matched_planes": matched,
        "top_m": piece.top_m,
        "bottom_m": piece.bottom_m,
        "group": piece.group,
        "note": note,
    }
