"""What the verifier is told of each candidate: its line, the strip around it, and its neighbours.

No measure depends on a trace's azimuth or on whether it is dark or bright. All lie within -1 to 1.
"""

from typing import NamedTuple

import numpy as np

from dipwise.data.conditioning.condition import Rows
from dipwise.support.compiling import compiled
from dipwise.traces import confidence
from dipwise.traces.confidence import Evidence
from dipwise.traces.conformity import neighbours
from dipwise.traces.ridges import PIXELS_PER_RADIAN, Ridges, on_curve, points_near

_SECTORS = 12
_ACROSS_PX = np.array([-13, -8, -5, -3, -1.5, 0, 1.5, 3, 5, 8, 13])
_CLUTTER_PX, _BESIDE_PX = 24.0, 7.0
_NEIGHBOURS, _NEIGHBOURHOOD_ROWS = 14, 250.0
# Sums along each sector of a curve.
_MEASURED, _HEAT, _FRACTURE, _LINKED, _MISS, _JUMP, _BESIDE, _PARALLEL, _ACROSS, _SHARP = range(10)


class Found(NamedTuple):
    """A strip as the network saw it, and the curves that were chosen through its points."""

    image: np.ndarray
    ridges: Ridges
    fracture_share: np.ndarray  # of each point's heat
    breadth: np.ndarray  # of each point's peak, in rows
    links: np.ndarray
    curves: np.ndarray
    members: np.ndarray


def inspect(found: Found, log: Rows, step_m: float, scale: int) -> Evidence:
    """Return the measures of curves that were found in a view of `log` with this row step."""
    count = len(found.curves)
    sums, sections = (
        np.zeros((count, 10, _SECTORS)),
        np.zeros((count, 2, _SECTORS, len(_ACROSS_PX))),
    )
    _walk(*found, sums, sections)
    sums /= len(found.ridges.cos) / _SECTORS
    measures = confidence.gather(found.image, found.ridges, found.curves, found.members, scale)
    measures |= _along(sums) | _across(sections)
    sampling = {
        "coarser": scale > 1,
        "few columns": min(1.0, 16 / log.shape[1]),
        "few rows": min(1.0, log.step_m / step_m),
    }
    measures |= {name: np.full(count, float(value)) for name, value in sampling.items()}
    return measures | _company(found.curves, measures["support"], measures["fracture share"])


@compiled(error_model="numpy")
def _walk(
    image: np.ndarray,
    ridges: Ridges,
    fracture_share: np.ndarray,
    breadth: np.ndarray,
    links: np.ndarray,
    curves: np.ndarray,
    members: np.ndarray,
    sums: np.ndarray,
    sections: np.ndarray,
) -> None:
    """Go once round each curve, adding up its points, their rivals and the image across it."""
    columns = len(ridges.cos)
    for own in range(len(curves)):
        curve, last_miss = (curves[own, 0], curves[own, 1], curves[own, 2]), np.nan
        for column in range(columns):
            row, slope = on_curve(curve, ridges.cos[column], ridges.sin[column])
            spread, point = np.sqrt(1 + slope * slope), members[own, column]
            sector = column * _SECTORS // columns
            if point >= 0:
                heat, miss = ridges.heat[point], (ridges.row[point] - row) / spread
                sums[own, _HEAT, sector] += heat
                sums[own, _FRACTURE, sector] += heat * fracture_share[point]
                sums[own, _MISS, sector] += heat * miss
                sums[own, _SHARP, sector] += heat * min(spread / breadth[point], 1.0)
                after = members[own, (column + 1) % columns]
                sums[own, _LINKED, sector] += heat * (after >= 0 and links[point, 1] == after)
                if last_miss == last_miss:
                    sums[own, _JUMP, sector] += min((miss - last_miss) ** 2, 36.0)
                row, last_miss = ridges.row[point], miss
            if not (0 <= row < len(image) and (point >= 0 or ridges.valid[int(row), column])):
                continue
            sums[own, _MEASURED, sector] += 1
            start, stop = points_near(ridges.first, column, row, _CLUTTER_PX * spread)
            for other in range(start, stop):
                away = abs(ridges.row[other] - row) / spread
                if other != point and away < _CLUTTER_PX:
                    tangent = np.tan(ridges.angle[other])
                    is_parallel = abs(tangent - slope) < 0.2 * abs(1 + tangent * slope)
                    sums[own, _PARALLEL if is_parallel else _ACROSS, sector] += ridges.heat[other]
                    sums[own, _BESIDE, sector] += ridges.heat[other] * (away < _BESIDE_PX)
            for place in range(len(_ACROSS_PX)):
                there = int(min(max(row + _ACROSS_PX[place] * spread, 0.0), len(image) - 1.0))
                value = image[there, column * (image.shape[1] // columns)]
                if value == value:
                    sections[own, 0, sector, place] += value
                    sections[own, 1, sector, place] += 1


def _along(sums: np.ndarray) -> Evidence:
    """Return how whole, how smooth and how lonely each line is."""
    total = sums.sum(axis=2) + 1e-9
    heat, measured = total[:, _HEAT], total[:, _MEASURED]
    is_seen = sums[:, _MEASURED] > 0.2
    strength = sums[:, _HEAT] / sums[:, _MEASURED].clip(0.2)
    miss = sums[:, _MISS] / sums[:, _HEAT].clip(0.1)
    waves = np.abs(np.fft.rfft(miss, axis=1)) / _SECTORS
    return {
        "fracture share": total[:, _FRACTURE] / heat,
        "linked": total[:, _LINKED] / heat,
        "sharp": total[:, _SHARP] / heat,
        "jumps": np.tanh(np.sqrt(total[:, _JUMP] / heat) / 2),
        "oval": np.tanh(waves[:, 2] / 2),
        "rough": np.tanh(np.linalg.norm(waves[:, 3:], axis=1) / 2),
        "lines beside": np.tanh(total[:, _BESIDE] / measured),
        "lines parallel": np.tanh(total[:, _PARALLEL] / measured / 2),
        "lines across": np.tanh(total[:, _ACROSS] / measured),
        "patchy": np.abs(strength - np.roll(strength, 1, axis=1)).mean(axis=1),
        **_spread("heat", strength, is_seen),
    }


def _across(sections: np.ndarray) -> Evidence:
    """Return each line's mean cross-section, and how well its sectors agree on it."""
    is_seen = sections[:, 1].min(axis=2) > 0
    values = sections[:, 0] / sections[:, 1].clip(1) * is_seen[..., None]
    seen = is_seen.sum(axis=1).clip(1)[:, None]
    measures: Evidence = {}
    for name, part in (("narrow", values[..., 3:-3]), ("wide", values)):
        part = part - part.mean(axis=2, keepdims=True)
        mean = part.sum(axis=1) / seen
        size = np.linalg.norm(mean, axis=1, keepdims=True) + 1e-9
        measures[f"{name} semblance"] = (size**2 * seen)[:, 0] / ((part**2).sum(axis=(1, 2)) + 1e-9)
        agreement = (part * (mean / size)[:, None]).sum(axis=2)
        measures |= _spread(f"{name} contrast", np.tanh(agreement / 2), is_seen)
    return measures


def _spread(name: str, values: np.ndarray, is_seen: np.ndarray) -> Evidence:
    """Return quantiles over the sectors that the tool measured."""
    ordered = np.sort(np.where(is_seen, values, 1.0), axis=1)
    last = (is_seen.sum(axis=1) - 1).clip(0)
    return {
        f"{name} q{share:g}": ordered[np.arange(len(last)), np.rint(share * last).astype(np.intp)]
        for share in (0.1, 0.35, 0.6, 0.9)
    }


def _company(curves: np.ndarray, support: np.ndarray, fracture_share: np.ndarray) -> Evidence:
    """Return how many good curves of each kind lie near, and how many of them are parallel."""
    poles = np.column_stack([curves[:, 1:], np.full(len(curves), PIXELS_PER_RADIAN)])
    poles /= np.linalg.norm(poles, axis=1, keepdims=True)
    other, nearness = neighbours(curves[:, 0], _NEIGHBOURS, _NEIGHBOURHOOD_ROWS)
    weight = nearness * support[other] ** 4
    turn = ((poles[other] - poles[:, None]) ** 2).sum(axis=2)
    measures = {}
    for kind, share in (("fractures", fracture_share), ("beds", 1 - fracture_share)):
        for name, angle in (("parallel", 0.05), ("like", 0.15), ("all", 10.0)):
            company = (weight * share[other] * np.exp(-turn / angle**2)).sum(axis=1)
            measures[f"{name} {kind}"] = company / (company + 0.7)
    return measures
