"""How likely each turn and depth shift of a core is, given its planes and the log's.

Under a turn and a shift, a core plane is one of three things: a plane of the log, a plane that is
parallel to the log's nearby ones, or neither (a break, or a false pick). The likelihood is that
mixture, as a ratio to "neither", multiplied over the planes. Dips and not amplitudes are
compared, which allows for the two diameters.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

TURNS_DEG = np.arange(360.0)
_SHOWN = 0.7  # the share of sure core planes that the log shows, or has parallels of
_SAME = 0.7  # and of those, the share that it shows
_BREAKS_DEG = 30.0  # planes that are flatter than this may well be breaks
_ALIKE_POWER, _DEPTH_POWER = 0.5, 0.3
_DEPTH_FLOOR_M, _OFF_CENTRE = 0.004, 0.1  # the second as a share of the trace's amplitude
_ACROSS_FLOOR_DEG, _DIP_FLOOR_DEG = 0.9, 1.2
_DIAMETER_DOUBT = 0.08  # an electrical tool sees behind the wall, and holes wash out
_PARALLEL_SCATTER_DEG, _PARALLEL_REACH_M = 2.5, 0.4
_DIP_RANGE_DEG = 80.0
_TAIL = 6.0  # degrees of freedom of Student's t: picks have outliers
_ALIKE_DEG = 8.0
_LEAST_PAIR_SCORE = 100.0


@dataclass(frozen=True)
class Planes:
    """Planes with their standard errors. A fabric has an attitude, but no depth of its own."""

    depth_m: np.ndarray
    dip_deg: np.ndarray
    azimuth_deg: np.ndarray
    depth_se_m: np.ndarray
    dip_se_deg: np.ndarray
    across_se_deg: np.ndarray  # of the pole, along the strike
    confidence: np.ndarray
    is_fabric: np.ndarray
    is_fracture: np.ndarray

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Planes":
        dip = table["apparent_dip_deg"].to_numpy()
        amplitude = table["diameter_m"].to_numpy() / 2 * np.tan(np.radians(dip))
        return cls(
            table["depth_m"].to_numpy(),
            dip,
            table["apparent_azimuth_deg"].to_numpy(),
            np.hypot(table["depth_se_m"].to_numpy(), _OFF_CENTRE * amplitude),
            table["apparent_dip_se_deg"].to_numpy(),
            table["apparent_azimuth_se_deg"].to_numpy() * np.sin(np.radians(dip)),
            table["confidence"].to_numpy(),
            table["is_fabric"].to_numpy(bool),
            (table["kind"] == "fracture").to_numpy(),
        )


def _student(squares: np.ndarray, dimensions: int = 1) -> np.ndarray:
    """Return Student's t for squared standard distances, scaled about as a normal density is."""
    return (1 + squares / _TAIL) ** (-(_TAIL + dimensions) / 2) / (2 * np.pi) ** (dimensions / 2)


def _across_sd(core: Planes, index: int, log: Planes, scatter_deg: float) -> np.ndarray:
    return np.sqrt(
        core.across_se_deg[index] ** 2
        + log.across_se_deg**2
        + _ACROSS_FLOOR_DEG**2
        + scatter_deg**2
    )


def attitude_ratio(
    core: Planes, index: int, log: Planes, turns_deg: np.ndarray, scatter_deg: float = 0.0
) -> np.ndarray:
    """Return [log plane, turn]: how much likelier a core plane's attitude is than a random one."""
    mean = np.radians(core.dip_deg[index] + log.dip_deg) / 2
    from_diameter = np.degrees(_DIAMETER_DOUBT * np.sin(2 * mean) / 2)
    dip_sd = np.sqrt(
        core.dip_se_deg[index] ** 2
        + log.dip_se_deg**2
        + _DIP_FLOOR_DEG**2
        + from_diameter**2
        + scatter_deg**2
    )
    across_sd = _across_sd(core, index, log, scatter_deg)
    lever = np.sqrt(np.sin(np.radians(core.dip_deg[index])) * np.sin(np.radians(log.dip_deg)))
    turn = np.radians(core.azimuth_deg[index] + turns_deg - log.azimuth_deg[:, None])
    across = np.degrees(2 * np.sin(turn / 2)) * (lever / across_sd)[:, None]
    density = _student(
        across**2 + (((core.dip_deg[index] - log.dip_deg) / dip_sd) ** 2)[:, None], 2
    )
    # A random plane has any dip and any azimuth, so its pole is likeliest near the axis.
    random = 1 / (_DIP_RANGE_DEG * 360 * np.sin(np.radians(max(core.dip_deg[index], 3.0))))
    return density / (dip_sd * across_sd * random)[:, None]


def depth_density(core: Planes, index: int, log: Planes, shifts_m: np.ndarray) -> np.ndarray:
    """Return [shift, log plane]: the density of a core plane's depth, if it is that log plane."""
    sd = np.sqrt(core.depth_se_m[index] ** 2 + log.depth_se_m**2 + _DEPTH_FLOOR_M**2)
    apart = core.depth_m[index] + shifts_m[:, None] - log.depth_m
    return _student((apart / sd) ** 2) / sd * ~log.is_fabric


def log_likelihood(
    core: Planes,
    length_m: float,
    log: Planes,
    logged_m: tuple[float, float],
    shifts_m: np.ndarray,
    turns_deg: np.ndarray,
) -> np.ndarray:
    """Return [shift, turn]: the logarithm of the likelihood ratio of one piece."""
    total = np.zeros((len(shifts_m), len(turns_deg)), np.float32)
    for index, alike in enumerate(_count_alike(core).tolist()):
        weight = alike**-_ALIKE_POWER
        depth = core.depth_m[index] + shifts_m
        nearby = log.confidence * np.exp(
            -0.5 * ((depth[:, None] - log.depth_m) / _PARALLEL_REACH_M) ** 2
        )
        # Where the log has many planes, meeting one of them proves less.
        per_metre = (nearby * ~log.is_fabric).sum(axis=1) / (_PARALLEL_REACH_M * np.sqrt(2 * np.pi))
        per_metre = np.maximum(per_metre, 1 / max(length_m, 0.3))
        same = depth_density(core, index, log, shifts_m) * log.confidence / per_metre[:, None]
        parallel = nearby / np.maximum(nearby.sum(axis=1), 1)[:, None]
        share = _SHOWN * core.confidence[index] * _natural_share(core, index)
        shown = (share * ((depth >= logged_m[0]) & (depth <= logged_m[1])))[:, None].astype(
            np.float32
        )
        exact, loose = (
            attitude_ratio(core, index, log, turns_deg, s).astype(np.float32)
            for s in (0.0, _PARALLEL_SCATTER_DEG)
        )
        by_attitude = parallel.astype(np.float32) @ loose
        alone = np.log(1 - shown + shown * by_attitude)
        # Parallel planes tell of one attitude between them, but each tells of its own depth.
        total += weight * alone
        if not core.is_fabric[index]:
            # A scan shows laminae that are far finer than the log's, and those have no mates.
            mated = (_SAME * np.minimum(1, per_metre * max(length_m, 0.3) / alike))[:, None].astype(
                np.float32
            )
            by_depth = mated * (same.astype(np.float32) @ exact) + (1 - mated) * by_attitude
            total += weight**_DEPTH_POWER * (np.log(1 - shown + shown * by_depth) - alone)
    return total


def _natural_share(core: Planes, index: int) -> float:
    """Return the chance that a plane was in the rock. Cracks square to a core are mostly breaks."""
    steepness = core.dip_deg[index] / _BREAKS_DEG
    return min(1.0, 0.05 + steepness**3 if core.is_fracture[index] else 0.3 + steepness)


def _count_alike(core: Planes) -> np.ndarray:
    """Return for each plane how many have its attitude, itself included."""
    tilt = core.dip_deg * np.exp(1j * np.radians(core.azimuth_deg))
    alike = np.exp(-0.5 * (np.abs(tilt[:, None] - tilt) / _ALIKE_DEG) ** 2) @ core.confidence
    return alike - core.confidence + 1


def best_pairs(core: Planes, log: Planes, shift_m: float, turn_deg: float) -> list[tuple[int, int]]:
    """Return the core planes and the log planes that are the same, one to one."""
    turns, shifts = np.array([turn_deg]), np.array([shift_m])
    scores = np.zeros((len(core.depth_m), len(log.depth_m)))
    for index in np.flatnonzero(~core.is_fabric).tolist():
        scores[index] = (
            attitude_ratio(core, index, log, turns)[:, 0]
            * depth_density(core, index, log, shifts)[0]
        )
    pairs = []
    while scores.size and scores.max() > _LEAST_PAIR_SCORE:
        ours, theirs = np.unravel_index(scores.argmax(), scores.shape)
        pairs.append((int(ours), int(theirs)))
        scores[ours], scores[:, theirs] = 0, 0
    return sorted(pairs)
