"""A picture of an interpolation over its guide."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dipwise import plotting
from dipwise.interpolation.interpolate import Interpolation
from dipwise.support.files import PathLike


def plot_interpolation(result: Interpolation, path: PathLike) -> None:
    """Draw samples, nearest values, blend and times; of a volume, the inline with most samples.

    Args:
        result: From `interpolate`.
        path: A .png, .pdf, .svg or .jpg file to write.
    """
    plotting.check_plot_suffix(path)
    indices, values = result._samples.indices, result._samples.values
    line: Any = slice(None)
    across = "CDP" if result._guide.axes else "Trace"
    if result.values.ndim == 3:
        line = int(np.bincount(indices[:, 0]).argmax())
        across = (
            f"Crossline, on inline {result._guide.axes[0][line] if result._guide.axes else line}"
        )
        indices, values = indices[indices[:, 0] == line, 1:], values[indices[:, 0] == line]
    guide = np.nan_to_num(result._guide.values[line].T.astype(float))
    low, high = np.percentile(guide, [1, 99])
    scale: dict[str, Any] = dict(
        zip(("vmin", "vmax"), np.percentile(result._samples.values, [1, 99]), strict=True)
    )
    figure = Figure(figsize=(13, 9), dpi=plotting.DPI, layout="constrained")
    axes = figure.subplots(2, 2, sharex=True, sharey=True)
    known, nearest, blended, times = axes.flat
    for panel in (known, nearest, blended):
        panel.imshow(guide, "gray", vmin=low, vmax=high, aspect="auto")
    dots = known.scatter(
        *indices.T, c=values, s=40 if len(values) < 200 else 5, cmap="turbo", **scale
    )
    for panel, field in ((nearest, result.nearest), (blended, result.values)):
        panel.imshow(field[line].T, "turbo", alpha=0.7, aspect="auto", **scale)
    for panel in (known, nearest, blended):
        figure.colorbar(dots, ax=panel, label="Value")
    figure.colorbar(
        times.imshow(result.times[line].T, "magma", aspect="auto"),
        ax=times,
        label="Steps along clear layers",
    )
    for panel, title in zip(
        axes.flat, ("Guide and known samples", "Nearest neighbour", "Blended", "Time"), strict=True
    ):
        panel.set(
            title=title,
            xlabel=across,
            ylabel="Time (ms)" if result._guide.axes else "Sample",
        )
        panel.label_outer()
    if numbers := result._guide.axes:  # SEG-Y has line numbers and times of its own
        for axis, own in ((times.xaxis, numbers[-2]), (times.yaxis, numbers[-1])):
            axis.set_major_locator(MaxNLocator(integer=True))
            axis.set_major_formatter(
                lambda index, _, own=own: f"{own[int(np.clip(index, 0, len(own) - 1))]:g}"
            )
    plotting.save_figure(figure, path)
