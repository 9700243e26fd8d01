"""One stereonet or one rose of any picks, in a figure of its own or in the user's axes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dipwise.analysis import stereonets
from dipwise.analysis.colours import coloured
from dipwise.data.picks.picks import UNSTATED_DIPS
from dipwise.data.picks.read import PicksLike, as_picks
from dipwise.data.picks.vendor_writers import ANGLES
from dipwise.geometry.planes import pole
from dipwise.plotting import DPI, OWN_COLOUR, NotebookFigure
from dipwise.support.errors import OptionError, counted, warn, wrong_type

_BESIDE = {"loc": "center left", "bbox_to_anchor": (1.06, 0.4)}


def plot_stereonet(picks: PicksLike, ax: Axes | None = None) -> Figure:
    """Draw the poles of the picks on the lower hemisphere of an equal-area net.

    Poles are coloured by class, or by set for the picks of an `Analysis`. From five poles on, the
    shading gives their density in multiples of a uniform one. It has Terzaghi's correction only for
    the picks of an `Analysis`. Where no pick has a true dip, apparent dips are drawn, and the title
    says so.

    Args:
        picks: `Picks`, a DataFrame or a path. For one kind, give `picks.filter(kind="fracture")`.
        ax: Ordinary matplotlib axes to draw in. The default is a new figure.

    Returns:
        The figure that holds the net.
    """
    table, is_true = _planes(picks)
    ax = _axes(ax)
    if ax.name != "rectilinear":
        raise OptionError(f"A stereonet needs ordinary axes. Leave out projection={ax.name!r}.")
    poles = pole(*table[ANGLES["true"]].to_numpy().T)
    weights = table.get("terzaghi_weight", pd.Series(1.0, table.index)).fillna(1.0)
    stereonets.draw_net(ax, f"Poles{'' if is_true else ' of apparent dips'}, n = {len(table)}")
    for label in () if is_true else ax.texts[-4:]:
        label.set_text(f"{90 * 'NESW'.index(label.get_text())}°")
    stereonets.draw_density(ax, poles, weights.to_numpy(float))
    stereonets.draw_poles(ax, poles, table[OWN_COLOUR])
    stereonets.draw_legend(ax, table, **_BESIDE)
    return ax.figure.figure


def plot_rose(picks: PicksLike, ax: Axes | None = None) -> Figure:
    """Draw a rose of the picks' dip azimuths, in petals of 10 degrees.

    A petal's area follows its count, which the rings give. Colours are those of `plot_stereonet`.
    Where no pick has a true dip, apparent azimuths are drawn, and the title says so.

    Args:
        picks: `Picks`, a DataFrame or a path. For one kind, give `picks.filter(kind="fracture")`.
        ax: Matplotlib axes to draw in, polar or ordinary. The default is a new figure.

    Returns:
        The figure that holds the rose.
    """
    table, is_true = _planes(picks)
    rose = ax = _axes(ax)
    if ax.name != "polar":
        ax.set(aspect="equal", anchor="N")
        ax.set_axis_off()
        rose = ax.inset_axes((0.065, 0.065, 0.87, 0.87), projection="polar")
    stereonets.draw_rose(rose, table)
    if not is_true:
        rose.set_xticks(np.radians(range(0, 360, 90)), [f"{a}°" for a in range(0, 360, 90)])
    ax.set_title(f"{'Dip' if is_true else 'Apparent dip'} azimuth, n = {len(table)}")
    stereonets.draw_legend(ax, table, **_BESIDE)
    return ax.figure.figure


def _planes(given: PicksLike) -> tuple[pd.DataFrame, bool]:
    """Return coloured picks with the angles to draw as their true ones, and whether they are."""
    picks = as_picks(given)
    if picks.dips_are_unstated:
        warn(UNSTATED_DIPS.format(picks.source))
    table = coloured(picks)
    is_true = table.empty or bool(table["dip_deg"].notna().any())
    if not is_true:
        table[ANGLES["true"]] = table[ANGLES["apparent"]].to_numpy()
    known = table.dropna(subset=ANGLES["true"])
    if lacking := len(table) - len(known):
        warn(f"Left out {counted(lacking, 'pick')} without a true dip. `convert` works them out.")
    return known, is_true


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        return NotebookFigure(figsize=(6.4, 4.8), dpi=DPI, layout="constrained").subplots()
    if not isinstance(ax, Axes):
        raise wrong_type(
            "ax", ax, "one matplotlib Axes", "To write a file, use the figure's savefig."
        )
    return ax
