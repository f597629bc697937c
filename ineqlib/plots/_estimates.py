"""Pictures of estimates with their confidence intervals."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._distributions.arrays import Array, floats
from .._inference.estimate import Estimate
from ._drawing import GUIDE, draw, few_ticks, finish, plain

_MARKERS = "osD^vPX"
_BREAK: dict[str, Any] = GUIDE | {"linestyle": ":", "linewidth": 1}
_LABEL_HEIGHT, _MARK_HEIGHT = 0.2, 0.11  # the inches that each needs to stand clear of the next
_AROUND_PANEL = 1.0  # inches for a title, the horizontal axis and a legend


def intervals(
    estimates: Any, line: float | None = None, *, level: float = 0.95, ax: Axes | None = None, **style: Any
) -> Axes:
    """A dot plot with a row for each name, from the top down, and a vertical line at `line`.

    `estimates` is a named `Estimate`, or a mapping or Series of estimates or numbers. For several series, give a
    DataFrame with a column for each, or a mapping from their labels. The figure grows taller if its rows or marks
    would otherwise touch.
    """
    ax = ax or plt.gca()
    table = _table(estimates)
    rows, count = np.arange(len(table)), table.shape[1]
    spacing = min(0.3, 0.8 / count)  # between the marks of one row, in rows
    row_height = _LABEL_HEIGHT if count == 1 else _MARK_HEIGHT / spacing
    _make_room(ax, len(table) * row_height)
    for place, (label, cells) in enumerate(table.items()):
        values, lower, upper = _limits(cells, level)
        heights = rows + (place - (count - 1) / 2) * spacing
        dots = draw(ax, values, heights, label, style, marker=_next_marker(ax), linestyle="none")
        ax.hlines(heights, lower, upper, color=dots.get_color(), linewidth=1, linestyle="-")
    if line is not None:
        ax.axvline(line, **GUIDE)
    ax.set_yticks(rows, [plain(name) for name in table.index])
    ax.set_ylim(len(table) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    few_ticks(ax)
    return finish(ax, "Estimate", "")


def series(
    estimates: Any, breaks: Iterable[Any] = (), *, level: float = 0.95, ax: Axes | None = None, **style: Any
) -> Axes:
    """Estimates over time, given as to `intervals` with the years for names.

    A break is the first year that cannot be compared with those before it: the line is left open there, and
    a dotted line marks the place. Names that are text, such as "2019-20", are evenly spaced in the order given.
    """
    ax = ax or plt.gca()
    table, first_years = _table(estimates), list(breaks)
    if any(isinstance(name, str) for name in table.index):
        first_years = [place for place, name in enumerate(table.index) if name in first_years]
        ax.set_xticks(range(len(table)), [plain(name) for name in table.index], rotation=45, ha="right")
        table = table.reset_index(drop=True)
    elif pd.api.types.is_integer_dtype(table.index):
        _whole_years(ax, table.index)
    table, first_years = table.sort_index(), sorted(first_years)

    for label, column in table.items():
        cells = column.dropna()
        years = cells.index.to_numpy()
        values, lower, upper = _limits(cells, level)
        gaps = np.unique(np.searchsorted(years, first_years))
        gaps = gaps[(gaps > 0) & (gaps < years.size)]
        open_line = np.insert(years, gaps, years[gaps]), np.insert(values, gaps, np.nan)
        colour = draw(ax, *open_line, label, style, marker=_next_marker(ax), markersize=3).get_color()
        ax.vlines(years, lower, upper, color=colour, linewidth=0.9, linestyle="-")
    for earlier, later in pairwise(table.index):
        if any(earlier < first_year <= later for first_year in first_years):
            ax.axvline(earlier + (later - earlier) / 2, **_BREAK)
    return finish(ax, "Year", "Estimate")


def band(
    x: Any,
    estimate: Any,
    *,
    lower: Any = None,
    upper: Any = None,
    level: float = 0.95,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """A curve with a band: an `Estimate` at each `x` with its intervals, or values between `lower` and `upper`."""
    if (lower is None) != (upper is None):
        raise ValueError("a band needs both lower and upper, or neither")
    ax = ax or plt.gca()
    values, *own_limits = _limits([estimate] if isinstance(estimate, Estimate) else estimate, level)
    limits = own_limits if lower is None else [floats(lower, "lower"), floats(upper, "upper")]
    colour = draw(ax, x, values, None, style).get_color()
    ax.fill_between(x, limits[0], limits[1], color=colour, alpha=0.2, linewidth=0)
    return finish(ax, plain(getattr(x, "name", None) or ""), "Estimate")


def _whole_years(ax: Axes, years: pd.Index) -> None:
    """Put the ticks of the horizontal axis at whole years, and around a lone year leave a year's room."""
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    if len(years) == 1 and not ax.has_data():
        ax.update_datalim([(years[0] - 1, 0), (years[0] + 1, 0)], updatey=False)


def _make_room(ax: Axes, height: float) -> None:
    """Make the figure tall enough for its panel `ax` to have this height, in inches."""
    figure, place = ax.figure, ax.get_subplotspec()
    if isinstance(figure, Figure) and place is not None:
        share = len(place.rowspan) / place.get_gridspec().nrows
        figure.set_figheight(max(figure.get_figheight(), (height + _AROUND_PANEL) / share))


def _table(estimates: Any) -> pd.DataFrame:
    """A row for each name and a column for each series; a lone series has the label None."""
    if isinstance(estimates, pd.DataFrame):
        table = estimates
    elif isinstance(estimates, Mapping) and all(map(_is_series, estimates.values())):
        columns = {label: _column(each) for label, each in estimates.items()}
        names = dict.fromkeys(name for column in columns.values() for name in column.index)
        table = pd.DataFrame(columns).reindex(list(names))  # pandas would sort names that differ
    else:
        table = _column(estimates).to_frame().set_axis([None], axis="columns")
    if table.empty:
        raise ValueError("there are no estimates to draw")
    return table


def _is_series(item: Any) -> bool:
    return isinstance(item, Mapping | pd.Series) or (isinstance(item, Estimate) and np.ndim(item.value) > 0)


def _column(estimates: Any) -> pd.Series:
    if not _is_series(estimates):
        kind = type(estimates).__name__
        raise TypeError(f"give a named Estimate, or a mapping, Series or DataFrame of estimates, not this {kind}")
    return estimates.to_series() if isinstance(estimates, Estimate) else pd.Series(estimates, dtype=object)


def _limits(cells: Iterable[Any], level: float) -> Array:
    """Three rows: the values, their lower limits and their upper limits. A plain number has no limits."""
    columns = []
    for cell in cells:
        if isinstance(cell, Estimate):
            columns.append(np.reshape([cell.value, *cell.interval(level)], (3, -1)))
        else:
            columns.append(np.reshape([floats([cell], "estimates")[0], np.nan, np.nan], (3, 1)))
    return np.hstack(columns) if columns else np.empty((3, 0))


def _next_marker(ax: Axes) -> str:
    """A marker for each series, so that colour is not all that tells them apart."""
    drawn = sum(line.get_marker() != "None" for line in ax.lines)
    return _MARKERS[drawn % len(_MARKERS)]
