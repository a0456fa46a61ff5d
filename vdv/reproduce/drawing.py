"""What the figures share. They are drawn on bare Figure objects, so pyplot's global state is never touched."""

import math
from typing import Any, Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from vdv.arrays import Floats
from vdv.model.diffusion import Diffusion
from vdv.model.timeline import graded_steps
from vdv.model.units import DAY, POINTS

BLUE, ORANGE, GREEN, GREY, RED = "#1f66b3", "#e8820c", "#2e9460", "#8c8c8c", "#c22f2f"
ROUTES = {"dupire-iv": "The paper's route", "fit": "vdv's default route"}
WIDTH = 12.0


def panels(
    count: int, *, columns: int, height: float = 3.6, share_y: bool | Literal["row"] = False
) -> tuple[Figure, list[Axes]]:
    """A figure and its axes. `height` is a row's, in inches. Margins are fixed: a layout engine is 3 times slower."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(WIDTH, tall := rows * height + 1))
    figure.subplots_adjust(
        left=0.075, right=0.98, top=1 - 0.95 / tall, bottom=0.9 / tall, hspace=0.85 / (height - 0.85)
    )
    figure.subplots_adjust(wspace=0.04 * columns if share_y else 0.065 * columns)
    axes = list(figure.subplots(rows, columns, squeeze=False, sharey=share_y).ravel())
    for spare in axes[count:]:
        spare.remove()
    for each in axes[:count]:
        each.grid(alpha=0.25)
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes[:count]


def legend_below(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="lower center", ncols=len(labels), frameon=False)


def logarithmic(axes: Axes, which: Literal["x", "y"], ticks: tuple[float, ...] = (1, 2, 3, 5)) -> None:
    """A log scale that is labelled in plain numbers."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(LogLocator(subs=ticks))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(NullLocator())


def signed(value: float) -> str:
    return f"{round(value, 2):g}".replace("-", "−")


def shades(count: int) -> list[tuple[float, float, float, float]]:
    return [colormaps["viridis"](float(share)) for share in np.linspace(0, 0.85, count)]


def usual_table(vix: Diffusion, table: Floats, *, until: float) -> tuple[Floats, Floats, Floats]:
    """`table` resampled for a plot: mid-step times in days, VIX levels in points, and the values, [day, level].

    The levels are evenly spaced over the range in which VIX mostly lies.
    """
    below = np.cumsum(vix.laws(graded_steps(vix.edges, first=until, last=until, count=12))[-1])
    low, high = np.interp([0.002, 0.99], below, vix.lattice.levels)
    levels = np.linspace(low, high, 40)
    count = int(np.searchsorted(vix.edges, until))
    days = (vix.edges[:count] + vix.edges[1 : count + 1]) / (2 * DAY)
    return days, POINTS * levels, np.array([np.interp(levels, vix.lattice.levels, row) for row in table[:count]])


def surfaces(tables: dict[str, tuple[Floats, Floats, Floats]], *, label: str) -> Figure:
    """A figure of 3D surfaces, side by side on one scale. The keys of `tables` are their titles."""
    figure = Figure(figsize=(WIDTH, 5.6))
    figure.subplots_adjust(left=0.02, right=0.98, bottom=0.03, top=0.94, wspace=0.05)
    top = max(values.max() for _, _, values in tables.values())
    bright = np.quantile(np.concatenate([values for _, _, values in tables.values()]), 0.97)
    for place, (title, (days, levels, values)) in enumerate(tables.items(), start=1):
        axes: Any = figure.add_subplot(1, len(tables), place, projection="3d")
        axes.plot_surface(
            *np.meshgrid(levels, days),
            values,
            cmap="viridis",
            vmin=0,
            vmax=bright,
            rcount=len(days),
            ccount=len(levels),
            antialiased=False,
        )
        axes.set(xlabel="VIX", ylabel="Days", zlim=(0, top))
        axes.set_title(title, y=0.97)
        axes.zaxis.set_rotate_label(False)
        axes.set_zlabel(label, rotation=90)
        axes.view_init(elev=24, azim=-145)
    return figure
