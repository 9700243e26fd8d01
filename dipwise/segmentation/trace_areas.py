"""The pixels of a mask that belong to sinusoidal traces."""

import math

import numpy as np
from scipy import ndimage

from dipwise.classic.detector import ClassicalDetector
from dipwise.data.conditioning.condition import EvenImage
from dipwise.geometry.sinusoid import column_azimuths, harmonics
from dipwise.support.threads import usual_threads
from dipwise.traces.ridges import PIXELS_AROUND

_TRACE_REACH_PX = 2.5


def trace_pixels(dark: np.ndarray, image: EvenImage, diameter_m: float) -> dict[str, np.ndarray]:
    """Return numbered dark pixels along traces: of fractures, and of thin beds."""
    detector = ClassicalDetector("fcm")
    (traces,) = detector.detect(image, diameter_m, detector.min_confidence, usual_threads())
    numbered = {}
    # Number each column's runs of dark pixels: a run that a trace passes through belongs to it.
    runs, _ = ndimage.label(dark, [[0, 1, 0]] * 3)
    lengths = np.bincount(runs.ravel())
    for kind in ("bedding", "fracture"):
        owner = np.zeros(len(lengths), np.int32)
        for number, row in enumerate(np.flatnonzero(traces.kind == kind), 1):
            met, steepness = _runs_met(*traces.points(row), runs, image, diameter_m)
            if len(met) > dark.shape[1] / 4:
                thickness = lengths[met] / steepness
                owner[met[thickness <= 3 * np.median(thickness) + 2]] = (
                    number  # but not a vug on its way
                )
        numbered[kind] = owner[runs]
    return numbered


def _runs_met(
    azimuth_deg: np.ndarray,
    depth_m: np.ndarray,
    runs: np.ndarray,
    image: EvenImage,
    diameter_m: float,
) -> tuple[np.ndarray, np.ndarray]:
    azimuth = column_azimuths(runs.shape[1])
    curve = np.linalg.lstsq(harmonics(azimuth_deg), depth_m)[0]
    roughness = np.interp(
        azimuth, azimuth_deg, depth_m - harmonics(azimuth_deg) @ curve, period=360
    )
    steepness = np.hypot(1, harmonics(azimuth + 90)[:, 1:] @ curve[1:] / (diameter_m / 2))
    offsets = (
        np.linspace(-1, 1, 11)[:, None]
        * _TRACE_REACH_PX
        * math.pi
        * diameter_m
        / PIXELS_AROUND
        * steepness
    )
    row = (harmonics(azimuth) @ curve + roughness + offsets - image.top_m) / image.step_m
    met, first = np.unique(
        runs[row.clip(0, len(runs) - 1).astype(np.intp), np.arange(len(azimuth))], return_index=True
    )
    return met[met > 0], steepness[first[met > 0] % len(azimuth)]
