"""The pictures of a run: its curves, and sample predictions."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from matplotlib.figure import Figure

from dipwise.models.layout import HEAT
from dipwise.support.files import atomic_path
from dipwise.training.loop.weights import WithProbabilities
from dipwise.training.tiles.samples import Sample
from dipwise.training.tiles.targets import EITHER, WEIGHT

_CURVES = {
    "train_loss": ("training", "0.6"),
    "val_loss": ("simulated, unseen", "#1e90ff"),
    "held_out_loss": ("held-out depths", "#d81b1b"),
}
_KIND_COLOURS = np.array([[0.12, 0.56, 1.0], [0.0, 0.8, 0.3]])
_EITHER_COLOUR, _IGNORED_COLOUR = np.array([0.9, 0.15, 0.9]), np.array([1.0, 0.8, 0.2])


def read_metrics(logs: Path) -> pd.DataFrame:
    """Return a row for each logged step. A run that was resumed has a file for each start."""
    files = sorted(logs.glob("version_*/metrics.csv"), key=lambda file: file.stat().st_mtime)
    parts = [pd.read_csv(file, on_bad_lines="skip") for file in files if file.stat().st_size]
    table = pd.concat([pd.DataFrame({"step": []}, dtype=int), *parts]).drop(
        columns="epoch", errors="ignore"
    )
    return table.assign(step=table["step"] + 1).groupby("step").last()


def draw_curves(metrics: pd.DataFrame, path: Path) -> None:
    scored = "held_out_f1" in metrics
    figure = Figure(figsize=(6 + 4.5 * scored, 4), layout="constrained")
    axes = figure.subplots(1, 1 + scored, squeeze=False)[0]
    for name, (text, colour) in _CURVES.items():
        if name in metrics:
            values = metrics[name].dropna()
            if name == "train_loss":  # single batches differ a lot
                values = values.rolling(7, min_periods=1, center=True).mean()
            axes[0].plot(values, color=colour, label=text, marker="." * (len(values) < 30))
    axes[0].set(title="Loss", xlabel="Step")
    if axes[0].lines:
        axes[0].legend(frameon=False)
    if scored:
        axes[1].plot(metrics["held_out_f1"].dropna(), color=_CURVES["held_out_loss"][1], marker=".")
        axes[1].set(title="F1 of picks on held-out depths", xlabel="Step", ylim=(0, 1))
    _save(figure, path)


def draw_samples(
    samples: Sequence[tuple[str, Sample]], networks: dict[str, WithProbabilities], path: Path
) -> None:
    """Draw a column for each tile: the image, what it is to teach, and what each network sees."""
    names = ["image", "target", *networks]
    figure = Figure(
        figsize=(1.9 * max(4, len(samples)) + 0.4, 2.5 * len(names) + 0.7), layout="constrained"
    )
    grid = figure.subplots(len(names), len(samples), squeeze=False)
    for column, (title, (image, target)) in zip(grid.T, samples, strict=True):
        grey = np.where(image[1] > 0.5, (image[0] / 5 + 0.5).clip(0, 1), 0.0)
        wall, planes = np.repeat(grey[..., None], 3, axis=2), target.numpy()
        either = planes[EITHER][0]
        taught = _tint(wall, 0.3 * (planes[WEIGHT].max(axis=0) == 0), _IGNORED_COLOUR)
        taught = _tint(_with_heat(taught, planes[HEAT]), planes[HEAT][0] * either, _EITHER_COLOUR)
        with torch.no_grad():
            seen = [
                _with_heat(wall, net(image[None])[0, HEAT].numpy()) for net in networks.values()
            ]
        for axes, picture in zip(column, [wall, taught, *seen], strict=True):
            axes.imshow(picture.clip(0, 1), aspect="auto")
            axes.set(xticks=[], yticks=[])
        column[0].set_title(title, fontsize=10)
    for axes, name in zip(grid[:, 0], names, strict=True):
        axes.set_ylabel(name)
    figure.supxlabel(
        "blue: fracture    green: bedding    magenta: either    yellow: ignored", fontsize=10
    )
    _save(figure, path)


def _with_heat(picture: np.ndarray, heat: np.ndarray) -> np.ndarray:
    for plane, colour in zip(heat, _KIND_COLOURS, strict=True):
        picture = _tint(picture, plane, colour)
    return picture


def _tint(picture: np.ndarray, strength: np.ndarray, colour: np.ndarray) -> np.ndarray:
    share = np.repeat(strength, picture.shape[1] // strength.shape[1], axis=1)[..., None]
    return picture * (1 - share) + colour * share


def _save(figure: Figure, path: Path) -> None:
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=100)
