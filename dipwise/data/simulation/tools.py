"""How each tool turns the wall into a recording, with the artefacts that it adds."""

import numpy as np
from scipy import ndimage

from dipwise.data.simulation.canvas import Canvas

UNITS = {"resistivity": "ohm.m", "acoustic": "", "optical": "", "lwd": ""}


def record(canvas: Canvas, noise_strength: float) -> np.ndarray:
    """Return the log's values, [row, column], with NaN where nothing was measured."""
    scenario = canvas.scenario
    if canvas.has("washed-out side"):
        _wash_out(canvas)
    _shade(canvas)
    _blur(canvas)
    _add_oscillations(canvas)
    _add_seams(canvas)
    if canvas.has("level bands"):
        _add_level_bands(canvas)
    if scenario.pad_coverage < 1:
        _image_with_pads(canvas)
    values = canvas.image.reshape(canvas.rows, scenario.columns, -1).mean(axis=2)
    values += noise_strength * _noise(canvas, values.shape)
    if canvas.has("row noise"):
        values += _row_noise(canvas)
    if canvas.has("bad electrodes"):
        _spoil_electrodes(canvas, values)
    values = _respond(canvas, values)
    _drop_and_repeat_lines(canvas, values)
    return values


def _wash_out(canvas: Canvas) -> None:
    """Fade and smear the side of the hole that the tool stands off from."""
    far = np.exp(-((canvas.px_from(canvas.near_side + np.pi) / canvas.between(25, 65)) ** 2))
    rows = int(canvas.between(2, 9) * canvas.rows_per_px) | 1
    smeared = ndimage.uniform_filter1d(canvas.image, rows, axis=0) * canvas.between(0.1, 0.6)
    canvas.image += far * (smeared - canvas.image)


def _row_noise(canvas: Canvas) -> np.ndarray:
    """Return noise that a whole row, or half of one, has in common."""
    along_px = canvas.between(0.7, 2) / min(1, canvas.rows_per_px)
    noise = canvas.noise(along_px, canvas.between(30, 200)) + canvas.drift(along_px)[:, None]
    stride = canvas.columns // canvas.scenario.columns
    return noise[:, ::stride] * canvas.between(0.15, 0.8) * canvas.clutter


def _shade(canvas: Canvas) -> None:
    """Shade as cos(2 azimuth) for an oval hole and as cos(azimuth) for an off-centre tool."""
    rng = canvas.rng
    twist: np.ndarray = np.zeros((canvas.rows, 1), np.float32)
    if canvas.has("spiral"):
        pitch_rows = canvas.sign() * canvas.between(25, 500) * canvas.rows_per_px
        twist = 2 * np.pi * canvas.row_centres / pitch_rows
    azimuth = canvas.azimuth.astype(np.float32)
    for name, harmonic, phase in (
        ("elliptical hole", 2, canvas.long_axis),
        ("off-centre tool", 1, canvas.near_side),
        ("spiral", int(rng.integers(1, 3)), 0.0),
    ):
        if canvas.has(name):
            turn = twist if name == "spiral" else 0.15 * canvas.drift(150)[:, None]
            pattern = np.cos(harmonic * (azimuth - float(phase) - turn))
            canvas.image *= 1 + rng.uniform(0, 0.5) * pattern
            canvas.image += (
                canvas.between(0.5, 3 if name == "spiral" else 8) * canvas.clutter * pattern
            )


def _blur(canvas: Canvas) -> None:
    scenario = canvas.scenario
    around = max(
        scenario.blur_px * canvas.between(0.7, 1.3),
        scenario.sector_px * canvas.rng.uniform(0.1, 0.5),
    )
    sigma = np.array([scenario.blur_px * canvas.rows_per_px, around * canvas.columns_per_px])
    modes = ("nearest", "wrap")
    canvas.image = ndimage.gaussian_filter(canvas.image, sigma, mode=modes, truncate=3)
    if canvas.has("off-centre tool") and canvas.chance(0.7):
        # The far wall is out of focus.
        soft = ndimage.gaussian_filter(
            canvas.image, sigma * canvas.between(1.2, 3), mode=modes, truncate=3
        )
        far = (1 - np.cos(canvas.azimuth - canvas.near_side)).astype(np.float32) / 2
        canvas.image += far * (soft - canvas.image)


def _add_oscillations(canvas: Canvas) -> None:
    """Add the near-vertical striations and the oblique grain of a bouncing tool."""
    rng = canvas.rng
    if canvas.has("striations"):
        stripes = canvas.noise(canvas.between(12, 200), canvas.between(1, 4))
        lean = (
            rng.uniform(-0.27, 0.27)
            * canvas.chance(0.3)
            * canvas.columns_per_px
            / canvas.rows_per_px
        )
        shift = lean * canvas.row_centres[:, 0] + canvas.between(0.1, 2) * canvas.drift(
            canvas.between(8, 60)
        )
        canvas.image += canvas.between(0.3, 2) * canvas.clutter**0.5 * _turn_rows(stripes, shift)
    if canvas.has("grain"):
        down = canvas.sign() * 2 * np.pi / (canvas.between(3, 16) * canvas.rows_per_px)
        phase = down * canvas.row_centres + int(rng.integers(4, 45)) * canvas.azimuth.astype(
            np.float32
        )
        patches = (canvas.noise(80, 45) + rng.uniform(-0.3, 0.8)).clip(0, 1)
        grain = np.sin(phase + rng.uniform(0, 3) * canvas.noise(25, 30))
        canvas.image += canvas.between(0.5, 2.5) * canvas.clutter**0.7 * patches * grain


def _turn_rows(image: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """Move each row clockwise by its own number of columns."""
    columns = image.shape[1]
    turns = np.lib.stride_tricks.sliding_window_view(np.tile(image, 2), columns, axis=1)
    return turns[np.arange(len(image)), -np.rint(shift).astype(np.intp) % columns]


def _add_seams(canvas: Canvas) -> None:
    """Add level jumps where runs or frames were joined: dead flat, and sharper than any bed."""
    rng = canvas.rng
    if canvas.has("banding"):
        if canvas.scenario.tool == "optical" and canvas.chance(0.6):
            period = canvas.between(6, 80) * canvas.rows_per_px
            bands = (canvas.row_centres % period / period - 0.5) * 3 * canvas.sign()
            bands, strongest = bands * np.exp(0.5 * canvas.drift(40))[:, None], 3.5
        else:
            bands, strongest = canvas.drift(canvas.between(0.7, 2.5))[:, None], 1.4
        around = 1 + rng.uniform(0, 0.6) * canvas.noise(canvas.between(3, 60), 50)
        canvas.image += canvas.between(0.3, strongest) * canvas.clutter**0.7 * bands * around
    if canvas.has("splices"):
        cuts = np.sort(rng.integers(0, canvas.rows, 1 + canvas.count(canvas.between(60, 500))))
        size = canvas.between(1, 8) * canvas.clutter
        for start, stop in zip(cuts, [*cuts[1:], canvas.rows], strict=True):
            shading = rng.normal() + rng.uniform(0, 0.7) * canvas.ripple(1, 1.5)
            canvas.image[start:stop] *= canvas.between(0.75, 1.3)
            canvas.image[start:stop] += size * shading
            if canvas.chance(0.3):
                canvas.image[start : start + rng.integers(1, 4)] += 2 * size * rng.normal()


def _add_level_bands(canvas: Canvas) -> None:
    """Add lines and bands of shade along rows. A level fracture is never so straight and sharp."""
    rng = canvas.rng
    for row in rng.integers(0, canvas.rows, 1 + canvas.count(canvas.between(40, 300))):
        height = canvas.between(1, 4) if canvas.chance(0.5) else canvas.between(4, 50)
        band = canvas.image[row : row + max(1, round(height * canvas.rows_per_px))]
        shade = canvas.sign(0.3) * canvas.between(1.5, 9) * canvas.clutter
        around = 1 + rng.uniform(0, 0.7) * canvas.ripple(1, rng.uniform(0.7, 1.6))
        # Towards the edge of a frame, the light often fails little by little.
        fading = np.linspace(1, rng.integers(2), len(band))[:: int(canvas.sign()), None]
        band += shade * around * fading


def _image_with_pads(canvas: Canvas) -> None:
    """Keep what the pads touch. Each has its own gain and depth error, and they turn together."""
    rng, columns = canvas.rng, canvas.columns
    pads = int(rng.choice([4, 4, 6, 8]))
    position = np.arange(columns) * pads / columns
    across = position % 1 / canvas.scenario.pad_coverage
    on_pad = across < 1
    plate = position.astype(np.intp) * 2
    if pads == 4:  # a flap beside each pad
        on_pad &= np.abs(across - 0.5) > rng.uniform(0, 0.07)
        plate += across > 0.5
    turning = canvas.drift(canvas.between(300, 3000)) * canvas.between(0.5, 25) + rng.uniform(
        0, columns
    )
    image = _turn_rows(canvas.image, -turning)
    mismatch, slip = canvas.between(0.03, 0.35), rng.uniform(0, 0.9) * canvas.chance(0.5)
    if canvas.has("uneven pads"):
        mismatch, slip = canvas.between(0.15, 0.45), rng.uniform(0, 1.5)
    for index in np.unique(plate):
        own = plate == index
        rows = (np.arange(canvas.rows) + round(rng.normal(0, slip * canvas.rows_per_px))).clip(
            0, canvas.rows - 1
        )
        strip = image[:, own][rows]
        if canvas.chance(0.06):  # the pad floats off the wall
            strip = ndimage.gaussian_filter(strip, 1.5) + rng.normal(
                0, 0.5 * canvas.clutter, strip.shape
            )
        if canvas.has("uneven pads") and canvas.chance(0.35):
            strip = strip + _pad_texture(canvas, strip.shape)
        offset = 2 * mismatch * canvas.clutter * canvas.drift(200)[:, None]
        image[:, own] = strip * np.exp(rng.normal(0, mismatch)) + offset
    image += rng.normal(0, canvas.between(0.05, 0.6), columns)
    image[:, ~on_pad] = np.nan
    canvas.image = _turn_rows(image, turning)


def _pad_texture(canvas: Canvas, shape: tuple[int, ...]) -> np.ndarray:
    """Return what one pad adds by itself: speckle, or the slanted ribs of a pad that chatters."""
    rng, strength = canvas.rng, canvas.between(0.5, 2.5) * canvas.clutter
    if canvas.chance(0.5):
        return 2 * strength * ndimage.gaussian_filter(rng.standard_normal(shape), (1.0, 0.5))
    down = canvas.row_centres / canvas.rows_per_px
    across = np.arange(shape[1]) / canvas.columns_per_px * rng.uniform(-2.5, 2.5)
    phase = (down + across) * 2 * np.pi / canvas.between(4, 12) + 2 * canvas.drift(25)[:, None]
    return strength * np.sin(phase) * (0.6 + 0.6 * canvas.drift(60)[:, None]).clip(0)


def _noise(canvas: Canvas, shape: tuple[int, ...]) -> np.ndarray:
    noise = canvas.rng.standard_normal(shape, dtype=np.float32)
    if canvas.chance(0.5):  # filtered by the tool's own processing
        sigma = (canvas.between(0.3, 1.0), canvas.between(0.3, 2.0))
        noise = ndimage.gaussian_filter(noise, sigma, mode="wrap", truncate=3)
        noise /= noise.std()
    if canvas.chance(0.1):  # counting noise has a long tail
        noise = np.exp(canvas.rng.uniform(0.3, 1) * noise)
        noise /= noise.std()
    if canvas.chance(0.15):  # lost echoes and glints
        spikes = canvas.rng.random(shape, dtype=np.float32) < canvas.between(0.001, 0.03)
        noise[spikes] += canvas.sign(0.3) * canvas.between(4, 20)
    return noise


def _spoil_electrodes(canvas: Canvas, values: np.ndarray) -> None:
    rng = canvas.rng
    for column in rng.integers(0, values.shape[1], rng.integers(1, 2 + values.shape[1] // 60)):
        fault = rng.integers(3)
        if fault == 0:
            values[:, column] *= 0
        elif fault == 1:
            values[:, column] += rng.normal(0, canvas.between(1, 6) * canvas.clutter, canvas.rows)
        else:
            values[:, column] += rng.normal(0, 5 * canvas.clutter)


def _respond(canvas: Canvas, values: np.ndarray) -> np.ndarray:
    """Return values in the tool's own units, with its saturation."""
    rng, tool = canvas.rng, canvas.scenario.tool
    values = (values - np.nanmean(values)) / np.nanstd(values)
    if canvas.chance(0.5):
        knee = canvas.between(0.9, 5)
        values = knee * np.tanh(values / knee + rng.uniform(-0.6, 0.6))
    if tool == "resistivity":
        return canvas.between(2, 200) * np.exp(canvas.between(0.2, 0.9) * values.clip(-9, 9))
    if tool == "lwd":
        return 80 + canvas.between(3, 10) * values
    brightness = (rng.uniform(0.4, 0.65) + canvas.between(0.04, 0.16) * values).clip(0, 1)
    return np.rint(brightness ** canvas.between(0.7, 1.5) * (255 if tool == "optical" else 4095))


def _drop_and_repeat_lines(canvas: Canvas, values: np.ndarray) -> None:
    rng = canvas.rng
    if canvas.has("repeated lines"):
        for start in rng.integers(0, canvas.rows, 1 + canvas.count(600)):
            stuck = slice(start, start + round(canvas.between(2, 30)))
            values[stuck] = values[start]
            canvas.hidden[stuck] = True
    if canvas.has("dropped lines"):
        blank = rng.choice([np.nan, np.nanmin(values), np.nanmax(values)])
        for start in rng.integers(0, canvas.rows, 1 + canvas.count(canvas.between(80, 800))):
            lost = slice(start, start + round(canvas.between(1, 25 if canvas.chance(0.3) else 3)))
            values[lost] = blank
            canvas.hidden[lost] = True
