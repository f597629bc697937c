"""What every picture does to its Axes: lines, guides, labels and the legend."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

GUIDE: dict[str, Any] = {"color": "#777777", "linewidth": 0.7, "linestyle": "-", "zorder": 1}


def plain(label: Any) -> str:
    """A label as matplotlib must be given it to show it unchanged."""
    text = ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)
    if plt.rcParams["text.parse_math"]:
        text = text.replace("$", r"\$")
    if text.startswith("_"):  # a legend would skip it
        return "\N{ZERO WIDTH SPACE}" + text
    return text


def draw(ax: Axes, x: Any, y: Any, label: Any, style: dict[str, Any], **defaults: Any) -> Line2D:
    """Plot one line. The caller's `style` wins over the picture's `defaults`; a label of None is no label."""
    if label is not None:
        defaults["label"] = plain(label)
    (line,) = ax.plot(x, y, **(defaults | normalize_kwargs(style, Line2D)))
    return line


def few_ticks(ax: Axes) -> None:
    """Leave room for long numbers, such as incomes, on a linear horizontal axis."""
    if ax.get_xscale() == "linear":
        short_labels = ax.xaxis.get_tick_space()  # how many fit, by matplotlib's own reckoning
        ax.locator_params(axis="x", nbins=min(4, max(2, short_labels * 2 // 3)))


def finish(ax: Axes, x_label: str, y_label: str) -> Axes:
    """Label the axes that have no label yet, and show a legend if any line has a name."""
    if not ax.get_xlabel():
        ax.set_xlabel(x_label)
    if not ax.get_ylabel():
        ax.set_ylabel(y_label)
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    return ax
