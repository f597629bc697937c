"""The look of a figure in a journal: one style, lettered panels and a common legend."""

import math
import textwrap
from collections.abc import Iterable
from string import ascii_lowercase
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.rcsetup import cycler

from .._distributions.arrays import whole

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_DASHES = ["-", "--", "-.", ":", (0, (6, 1.5)), (0, (3, 1, 1, 1, 1, 1)), (0, (2, 2))]
# The text width of an A4 page, in inches. A phone shrinks a figure to its screen, so a wider one has smaller labels.
_PAGE_WIDTH = 6.4
_LETTER_WIDTH = 0.55 / 72  # an average letter's width, in inches for each point of the font's size

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=_COLOURS, linestyle=_DASHES),
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.7,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "figure.constrained_layout.hspace": 0.05,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.wspace": 0.06,
    "figure.figsize": (5.5, 3.5),
    "font.size": 10.5,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "legend.handlelength": 2.4,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
}
"""Settings for `plt.style.use`: colours and dashes that survive colour blindness and a grey print."""


def panels(titles: Iterable[Any], columns: int | None = None, **keywords: Any) -> tuple[Figure, Any]:
    """A figure as wide as a page, with a lettered panel for each title, and the flat array of their Axes.

    Other keywords, such as `sharey` and `figsize`, go to `plt.subplots`. Titles may hold mathtext. A plain title
    that is wider than its panel is broken into lines.
    """
    names = [titles] if isinstance(titles, str) else list(titles)
    count = len(names)
    if count == 0:
        raise ValueError("give a title for each panel; there are none")
    if columns is None:
        columns = 2 if count == 4 else min(count, 3)
    columns = whole(columns, "columns")
    rows = math.ceil(count / columns)
    row_height = 3.1 if rows == 1 else 2.6
    defaults: dict[str, Any] = {"figsize": (_PAGE_WIDTH, rows * row_height), "layout": "constrained"}
    figure, grid = plt.subplots(rows, columns, squeeze=False, **(defaults | keywords))
    axes = grid.ravel()
    for place, name in enumerate(names):
        letter = ascii_lowercase[place % 26] * (1 + place // 26)
        title = f"({letter}) {name}" if count > 1 else str(name)
        axes[place].set_title(_wrapped(title, figure.get_figwidth() / columns))
    for place in range(count, axes.size):
        axes[place].remove()
        if place >= columns:  # the panel above now ends its column, and needs the ticks that sharing hid
            axes[place - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def _wrapped(title: str, panel_width: float) -> str:
    """A title in lines that fit a panel, whose width in inches includes the labels of its vertical axis."""
    if "$" in title or "\n" in title:
        return title
    letters = (panel_width - 0.45) / _text_width("x", "axes.titlesize")
    return textwrap.fill(title, max(int(letters), 10), break_long_words=False)


def _text_width(text: str, setting: Any) -> float:
    """Roughly how many inches a text takes, in the font size that a matplotlib setting gives."""
    return len(text) * _LETTER_WIDTH * FontProperties(size=plt.rcParams[setting]).get_size_in_points()


def legend(fig: Figure, **keywords: Any) -> Legend | None:
    """Replace the panels' legends by one below the figure, with each label once. Keywords go to `Figure.legend`."""
    handles: dict[str, Any] = {}
    for ax in fig.axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            handles.setdefault(label, handle)
        if (own := ax.get_legend()) is not None:
            own.remove()
    fig.legends.clear()
    if not handles:
        return None
    if fig.get_layout_engine() is None:
        fig.set_layout_engine("constrained")  # the only one that leaves room for a figure's legend
    entry_width = 0.7 + _text_width(max(handles, key=len), "legend.fontsize")  # inches, with the sample of the line
    most_columns = max(1, int(fig.get_figwidth() / entry_width))
    rows = math.ceil(len(handles) / most_columns)
    defaults: dict[str, Any] = {"loc": "outside lower center", "ncols": math.ceil(len(handles) / rows)}
    return fig.legend(list(handles.values()), list(handles), **(defaults | keywords))
