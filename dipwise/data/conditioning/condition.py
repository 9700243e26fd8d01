"""From a log as recorded to an even, masked, statically normalised image."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dipwise.data.conditioning import dead_samples
from dipwise.data.conditioning.even_rows import EvenRows
from dipwise.data.conditioning.static_normalisation import StaticNormalisation
from dipwise.data.conditioning.tint import has_tint
from dipwise.data.logs import pad_gaps
from dipwise.data.logs.log import ImageLog
from dipwise.support.errors import warn
from dipwise.support.threads import in_order

ELECTRICAL_UNIT = re.compile(r"ohm|mho|Ω|^m?s/m$", re.IGNORECASE)
_STATISTICS_SAMPLES = 1_000_000
BLOCK_SAMPLES = 200_000  # few enough to stay in the processor's cache from one step to the next


class Rows:
    """An image on even depths, whose rows may be made only when they are asked for."""

    top_m: float  # the upper edge of the first row
    step_m: float
    tint: "Rows | None" = None  # the yellowness of an image in true colour

    @property
    def shape(self) -> tuple[int, int]:
        raise NotImplementedError

    def rows(self, first: int, stop: int) -> np.ndarray:
        raise NotImplementedError

    @property
    def bottom_m(self) -> float:
        return self.top_m + self.shape[0] * self.step_m

    def whole(self) -> "EvenImage":
        return EvenImage(self.rows(0, self.shape[0]), self.top_m, self.step_m, self.tint)

    def between(self, top_m: float, bottom_m: float) -> "EvenImage":
        """Return the rows whose centres lie between two depths."""
        edges = np.rint((np.array([top_m, bottom_m]) - self.top_m) / self.step_m)
        first, stop = edges.clip(0, self.shape[0]).astype(int).tolist()
        tint = self.tint and self.tint.between(top_m, bottom_m)
        return EvenImage(
            self.rows(first, stop), self.top_m + first * self.step_m, self.step_m, tint
        )

    def sample(self, azimuth_deg: np.ndarray, depth_m: np.ndarray) -> np.ndarray:
        """Return the pixels that hold these points; NaN beyond the ends."""
        count, columns = self.shape
        row = np.floor((depth_m - self.top_m) / self.step_m).astype(np.int64)
        column = np.floor(azimuth_deg / 360.0 * columns).astype(np.int64) % columns
        place = row * columns + column
        found = np.full(place.shape, np.nan, np.float32)
        end, block = min(count, row.max(initial=-1) + 1), 1 + 4 * BLOCK_SAMPLES // columns
        for first in range(max(0, row.min(initial=count)), end, block):
            stop = min(first + block, end)
            inside = (place >= first * columns) & (place < stop * columns)
            if inside.any():
                found[inside] = self.rows(first, stop).take(place[inside] - first * columns)
        return found


@dataclass(frozen=True)
class EvenImage(Rows):
    """An image on even depths. NaN marks what may not count as evidence."""

    values: np.ndarray
    top_m: float
    step_m: float
    tint: Rows | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape[0], self.values.shape[1]

    def rows(self, first: int, stop: int) -> np.ndarray:
        return self.values[first:stop]


class _Tint(Rows):
    def __init__(self, log: ImageLog) -> None:
        self._even = EvenRows(log, of_tint=True)
        self.top_m, self.step_m = self._even.top_m, self._even.step_m

    @property
    def shape(self) -> tuple[int, int]:
        return self._even.shape

    def rows(self, first: int, stop: int) -> np.ndarray:
        return self._even.take(np.arange(first, stop))


class Conditioned(Rows):
    """A log with unusable samples masked, in standard deviations. It holds no copy of the image.

    Each step is decided from the whole log, as the steps before have left it, and is then part of
    every row that is asked for.
    """

    def __init__(self, log: ImageLog, threads: int = 1) -> None:
        self._even, self._threads, self._name = EvenRows(log), threads, log.source
        self.top_m, self.step_m = self._even.top_m, self._even.step_m
        self.tint = _Tint(log) if has_tint(log) else None
        count, columns = self.shape
        self._paints: list[float] = []
        self._is_void = np.zeros(count, bool)
        self._normalisation = StaticNormalisation()
        self._windows, self._bad = np.array([0, count]), np.zeros((1, columns), bool)

        sampled = np.arange(0, count, 1 + count * columns // _STATISTICS_SAMPLES)
        for paint in painted_tones(self._even.take(sampled)):
            shares = np.hstack(
                list(self._each_block(lambda *span, p=paint: self._shares(p, *span)))
            )
            self._paints += [paint] * pad_gaps.are_gaps(*shares)
        sample = self._mask_rows(sampled)
        if wants_log_scale(sample, log.unit):
            self._normalisation = StaticNormalisation(
                floor=np.percentile(finite_sample(sample), 2) / 10
            )
            sample = np.log(np.maximum(sample, self._normalisation.floor))
        self._find_bad_electrodes()
        sample[self._bad[np.searchsorted(self._windows, sampled, side="right") - 1]] = np.nan
        tones = finite_sample(sample)
        self._is_blank = not tones.size or np.ptp(tones) == 0
        if tones.size:
            self._normalisation = self._normalisation.standardising(tones)

    @property
    def shape(self) -> tuple[int, int]:
        return self._even.shape

    def rows(self, first: int, stop: int) -> np.ndarray:
        is_ready = self._even.is_as_recorded and not self._paints
        source = self._even.recorded[first:stop] if is_ready else self._unpainted(first, stop)
        windows = np.searchsorted(self._windows, np.arange(first, stop), side="right") - 1
        return self._normalisation.apply(source, self._is_void[first:stop], self._bad, windows)

    def whole(self) -> EvenImage:
        values = np.empty(self.shape, np.float32)
        list(self._each_block(lambda a, b: np.copyto(values[a:b], self.rows(a, b))))
        return EvenImage(values, self.top_m, self.step_m, self.tint)

    def note_unusable(self) -> None:
        """Say so where an absence of picks is down to the image rather than the rock."""
        lost = self._empty_rows * self.step_m
        if self._is_blank:
            warn(
                f"{self._name or 'The log'} is blank here, or only repeats one row: there is "
                "nothing to find."
            )
        elif lost > 0.05 * (self.bottom_m - self.top_m):
            warn(
                f"Left out {lost:.2f} m of {self._name or 'the log'} whose rows are empty or "
                "repeat, as from a stuck tool."
            )

    def _each_block(self, work: Callable) -> Iterator:
        count, columns = self.shape
        edges = [*range(0, count, max(256, BLOCK_SAMPLES // columns)), count]
        return in_order(lambda span: work(*span), pairwise(edges), self._threads)

    def _with_halo(self, first: int, stop: int, halo: int) -> tuple[np.ndarray, slice]:
        start, end = max(0, first - halo), min(self.shape[0], stop + halo)
        return self._even.take(np.arange(start, end)), slice(first - start, stop - start)

    def _unpainted(self, first: int, stop: int) -> np.ndarray:
        """Return rows without the pad gaps that were painted in the lowest or highest tone."""
        values, own = self._with_halo(first, stop, pad_gaps.HALO_ROWS if self._paints else 0)
        for paint in self._paints:
            values[pad_gaps.stripes(values == paint, self.shape[0])] = np.nan
        return values[own]

    def _shares(self, paint: float, first: int, stop: int) -> np.ndarray:
        values, own = self._with_halo(first, stop, pad_gaps.HALO_ROWS)
        masks = values == paint, pad_gaps.stripes(values == paint, self.shape[0])
        return np.array([np.count_nonzero(mask[own], axis=1) for mask in masks]) / self.shape[1]

    def _mask_rows(self, sampled: np.ndarray) -> np.ndarray:
        """Find the stuck and the dropped rows. Return the sampled rows as they are without them."""

        def survey(first: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
            start = max(0, first - 1)
            values = self._unpainted(start, stop)
            own = sampled[slice(*np.searchsorted(sampled, [first, stop]))]
            return dead_samples.row_facts(values)[:, first - start :], values[own - start]

        parts = list(self._each_block(survey))
        facts, sample = np.hstack([part[0] for part in parts]), np.vstack([p[1] for p in parts])
        self._is_void = dead_samples.stuck_rows(facts) | dead_samples.dropped_rows(facts, sample)
        self._empty_rows = int((self._is_void | ~(facts[0] | facts[1])).sum())
        sample[self._is_void[sampled]] = np.nan
        return sample

    def _find_bad_electrodes(self) -> None:
        windows = max(1, self.shape[0] // dead_samples.ELECTRODE_WINDOW_ROWS)
        size, longer = divmod(self.shape[0], windows)
        edges = np.arange(windows + 1) * size + np.arange(windows + 1).clip(max=longer)

        def judge(place: int) -> list[np.ndarray]:
            own = edges[place : place + 5]
            parts = np.split(self.rows(own[0], own[-1]), own[1:-1] - own[0])
            return [dead_samples.bad_electrodes(part) for part in parts]

        self._bad = np.vstack(list(in_order(judge, range(0, windows, 4), self._threads)))
        self._windows = edges


def condition(log: ImageLog) -> EvenImage:
    """Return the log on even depths, with unusable samples masked, in standard deviations."""
    return Conditioned(log).whole()


def condition_aloud(log: ImageLog) -> EvenImage:
    """As `condition`, with a note if much of the log is of no use."""
    image = Conditioned(log)
    image.note_unusable()
    return image.whole()


def even_depths(log: ImageLog) -> EvenImage:
    """Return a copy on even depths. Gaps in depth, and filled samples, are empty."""
    even = EvenRows(log)
    return EvenImage(even.take(np.arange(even.shape[0])), even.top_m, even.step_m)


def finite_sample(values: np.ndarray) -> np.ndarray:
    """Return the finite samples of enough evenly spread rows to take statistics from."""
    sample = values[:: 1 + values.size // (_STATISTICS_SAMPLES + values.shape[1])]
    return sample[np.isfinite(sample)]


def painted_tones(values: np.ndarray) -> list[float]:
    """Return the lowest and the highest tone, if they are common enough to be paint."""
    sample = finite_sample(values)
    extremes = (sample.min(), sample.max()) if sample.size else ()
    return [tone for tone in extremes if (sample == tone).mean() >= 0.03]


def wants_log_scale(values: np.ndarray, unit: str) -> bool:
    sample = finite_sample(values)
    if not sample.size:
        return False
    low, middle, high = np.percentile(sample, [2, 50, 98])
    # Exports often drop the unit; positive values with a long upper tail need the logarithm too.
    return bool(low > 0 and (ELECTRICAL_UNIT.search(unit) or high > 10 * middle > 15 * low))
