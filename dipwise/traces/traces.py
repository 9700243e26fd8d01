"""What a detector hands on: one table, with a row for each trace and their points beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from dipwise.data.conditioning.condition import EvenImage
from dipwise.geometry.sinusoid import column_azimuths
from dipwise.traces.ridges import Ridges

_POINT_FIELDS = ("azimuth_deg", "depth_m", "weight")
_DEFAULTS: dict[str, Any] = {
    "kind": "",
    "confidence": np.nan,
    "columns": 1,
    "step_m": np.nan,
    "curve": np.full(3, np.nan),
    "scale": 0,
    "spread": 1.0,
    "blur_m": 0.0,
    "slip": np.array([2.2, 1.3]),
}


@dataclass(frozen=True, eq=False)
class Traces:
    """Sets of points that a detector takes to lie on one plane each. Index it to choose rows."""

    # The points of all traces, end to end.
    azimuth_deg: np.ndarray
    depth_m: np.ndarray
    weight: np.ndarray

    # One entry for each trace.
    count: np.ndarray  # of its points
    kind: np.ndarray
    confidence: np.ndarray
    columns: np.ndarray  # how many points it would have if it were complete
    step_m: np.ndarray  # the row spacing of the image in which it was found
    curve: np.ndarray  # the detector's own sinusoid: C, A and B in metres
    scale: np.ndarray  # 0 for the finest
    spread: np.ndarray  # how many times wider than a thin line it is
    blur_m: np.ndarray  # how vague its centre line is along the hole, as a standard deviation
    # How far it may have slipped over to another line: these degrees, times (1 - confidence) to
    # this power. Each detector's are set on simulated logs, so that 1.96 standard errors cover 95%.
    slip: np.ndarray

    @classmethod
    def of(cls, points: Sequence[tuple[np.ndarray, ...]] = (), **columns: Any) -> "Traces":
        """Return traces from the azimuths, depths and weights of each."""
        flat = (np.concatenate([np.empty(0), *(each[i] for each in points)]) for i in range(3))
        return cls._filled(
            tuple(flat), np.array([len(each[0]) for each in points], np.int64), columns
        )

    @classmethod
    def on_ridges(
        cls,
        ridges: Ridges,
        curves: np.ndarray,
        members: np.ndarray,
        seen: EvenImage,
        **columns: Any,
    ) -> "Traces":
        """Return curves that were chosen on the grid of `seen`, in metres and degrees."""
        own, azimuth = members[members >= 0], column_azimuths(len(ridges.cos))
        depth_m = seen.top_m + ridges.row[own] * seen.step_m
        curve = curves * seen.step_m + [seen.top_m, 0, 0]
        return cls._filled(
            (azimuth[ridges.column[own]], depth_m, ridges.heat[own]),
            (members >= 0).sum(axis=1, dtype=np.int64),
            columns | {"curve": curve, "columns": len(azimuth), "step_m": seen.step_m},
        )

    @classmethod
    def _filled(
        cls, points: tuple[np.ndarray, ...], count: np.ndarray, columns: dict[str, Any]
    ) -> "Traces":
        """A column may be given as one value for all, or left to its default."""
        filled = {}
        for name, value in (_DEFAULTS | columns).items():
            usual = np.asarray(_DEFAULTS[name], object if name == "kind" else None)
            filled[name] = np.full((len(count), *usual.shape), value, usual.dtype)
        return cls(**dict(zip(_POINT_FIELDS, points, strict=True)), count=count, **filled)

    @classmethod
    def concatenate(cls, parts: Sequence["Traces"]) -> "Traces":
        parts = parts or [cls.of()]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.count)

    def __getitem__(self, rows: np.ndarray | slice) -> "Traces":
        count = self.count[rows]
        points = np.repeat(self.starts[1:][rows] - np.cumsum(count), count) + np.arange(count.sum())
        names = (field.name for field in fields(self))
        return Traces(*(getattr(self, n)[points if n in _POINT_FIELDS else rows] for n in names))

    @cached_property
    def starts(self) -> np.ndarray:
        """Each trace's first point, and then the end of the last."""
        return np.append(0, np.cumsum(self.count))

    @cached_property
    def owner(self) -> np.ndarray:
        """Each point's trace."""
        return np.repeat(np.arange(len(self)), self.count)

    def points(self, row: int | np.integer) -> tuple[np.ndarray, np.ndarray]:
        """Return the azimuths and the depths of one trace."""
        own = slice(self.starts[row], self.starts[row + 1])
        return self.azimuth_deg[own], self.depth_m[own]

    def means(self, values: np.ndarray) -> np.ndarray:
        """Return [..., trace]: the mean of its points' finite values; NaN where it has none."""
        is_valid = np.isfinite(values)
        total, count = (
            np.add.reduceat(terms, self.starts[:-1], axis=-1, dtype=np.float64)
            for terms in (np.where(is_valid, values, 0), is_valid)
        )
        return total / np.where(count > 0, count, np.nan)

    def slopes(self, gradient: np.ndarray) -> np.ndarray:
        """Return at each point the metres of depth for a metre along the wall, from its plane."""
        azimuth, own = np.radians(self.azimuth_deg), gradient[self.owner]
        return own[:, 1] * np.cos(azimuth) - own[:, 0] * np.sin(azimuth)
