"""Pictures of a distribution: the Lorenz curve and its relatives, quantiles, densities and thresholds."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._distributions.arrays import Array, floats
from .._distributions.base import Distribution
from .._distributions.cleaning import Cleaning
from .._distributions.kernel import Kernel
from .._distributions.sample import Sample, as_distribution, has_rows
from .._measures.lorenz_density import thresholds as find_thresholds
from ._drawing import GUIDE, draw, few_ticks, finish

_RANKS = np.linspace(0, 1, 201)
_MOST_STEPS = 50  # a longer vector is taken for a survey, whose rows are not shown
_RANK_LABEL = "Population share, p"
_DENSITY_LABEL = "Income over the mean, V(p)"


def lorenz(x: Any, *, weights: Any = None, ax: Axes | None = None, **style: Any) -> Axes:
    """The Lorenz curve, with the diagonal of equality."""
    ax = ax or plt.gca()
    for label, distribution in _labelled(x, weights, style).items():
        p = _kinks(distribution)
        draw(ax, p, distribution.lorenz(p), label, style)
    ax.axline((0, 0), (1, 1), **GUIDE)
    return _finish_by_rank(ax, "Share of income, L(p)")


def generalized_lorenz(x: Any, *, weights: Any = None, ax: Axes | None = None, **style: Any) -> Axes:
    """The Lorenz curve times the mean."""
    ax = ax or plt.gca()
    for label, distribution in _labelled(x, weights, style).items():
        p = _kinks(distribution)
        draw(ax, p, distribution.generalized_lorenz(p), label, style)
    return _finish_by_rank(ax, "Mean income × L(p)")


def bonferroni(x: Any, *, weights: Any = None, ax: Axes | None = None, **style: Any) -> Axes:
    """The Bonferroni curve: the mean of the poorest fraction p over the mean of all."""
    ax = ax or plt.gca()
    for label, distribution in _labelled(x, weights, style).items():
        p = np.union1d(_RANKS, _kinks(distribution))[1:]  # it bends between the kinks
        draw(ax, p, distribution.lorenz(p) / p, label, style)
    ax.axhline(1, **GUIDE)
    return _finish_by_rank(ax, "Bonferroni curve, L(p) / p")


def lorenz_density(x: Any, *, weights: Any = None, ax: Axes | None = None, **style: Any) -> Axes:
    """The slope of the Lorenz curve: the income at each rank over the mean."""
    ax = ax or plt.gca()
    for label, distribution in _labelled(x, weights, style).items():
        draw(ax, *_parade_in_means(distribution), label, style)
    ax.axhline(1, **GUIDE)
    return _finish_by_rank(ax, _DENSITY_LABEL)


def quantiles(x: Any, *, weights: Any = None, ax: Axes | None = None, **style: Any) -> Axes:
    """The quantile function, or Pen's parade."""
    ax = ax or plt.gca()
    for label, distribution in _labelled(x, weights, style).items():
        draw(ax, *_parade(distribution), label, style)
    return _finish_by_rank(ax, "Income, Q(p)")


def cdf(x: Any, *, weights: Any = None, ax: Axes | None = None, **style: Any) -> Axes:
    """The distribution function."""
    ax = ax or plt.gca()
    for label, distribution in _labelled(x, weights, style).items():
        p, incomes = _parade(distribution)
        draw(ax, incomes, p, label, style)
    few_ticks(ax)
    return finish(ax, "Income", "Population share, F(x)")


def density(
    x: Any,
    *,
    weights: Any = None,
    at: Any = None,
    bandwidth: float | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """The density at the ascending incomes `at`; by default from zero, or below, to the 99th percentile.

    A sample is smoothed by a `Kernel` with the given `bandwidth`. Other distributions are drawn as they are.
    """
    ax = ax or plt.gca()
    distributions = _labelled(x, weights, style)
    if at is None:
        ends = np.array([each.quantile([0.005, 0.99]) for each in distributions.values()])
        at = np.linspace(min(ends.min(), 0), ends.max(), 301)
    incomes = floats(at, "at")
    if incomes.size < 2 or not (np.diff(incomes) > 0).all():
        raise ValueError("at must be two incomes or more, in ascending order")
    for label, distribution in distributions.items():
        smooth = Kernel(distribution, bandwidth=bandwidth) if isinstance(distribution, Sample) else distribution
        heights = smooth.density(incomes) if isinstance(smooth, Kernel) else np.gradient(smooth.cdf(incomes), incomes)
        draw(ax, incomes, heights, label, style).sticky_edges.y.append(0)
    ax.update_datalim([(incomes[0], 0)])
    few_ticks(ax)
    return finish(ax, "Income", "Density")


def thresholds(x: Any, *, weights: Any = None, ax: Axes | None = None, **style: Any) -> Axes:
    """The Lorenz density, its shortfall below the mean and excess above it, and the points that part the classes.

    The points are named where one distribution is drawn.
    """
    ax = ax or plt.gca()
    distributions = _labelled(x, weights, style)
    for label, distribution in distributions.items():
        found = find_thresholds(distribution)
        p, heights = _parade_in_means(distribution)
        colour = draw(ax, p, heights, label, style).get_color()
        ax.fill_between(p, 1, heights, color=colour, alpha=0.18, linewidth=0)
        points = {"low": found.low_point, "equity": found.equity_point, "high": found.high_point}
        if found.exclusion_point > 0.05:
            points["exclusion"] = found.exclusion_point
        for name, point in points.items():
            ax.axvline(point, color=colour, linewidth=0.8, linestyle=":")
            if len(distributions) == 1:
                _name_point(ax, name, point)
    ax.axhline(1, **GUIDE)
    return _finish_by_rank(ax, _DENSITY_LABEL)


def _name_point(ax: Axes, name: str, point: float) -> None:
    """Write along a vertical line, near the top of the Axes."""
    height = 0.8 if name == "exclusion" else 1  # it may lie on the low point
    place: dict[str, Any] = {"xycoords": ax.get_xaxis_transform(), "xytext": (-1, 0), "textcoords": "offset points"}
    ax.annotate(name, (point, height), rotation=90, ha="right", va="top", fontsize="small", color="#555555", **place)


def _labelled(x: Any, weights: Any, style: dict[str, Any]) -> dict[Any, Distribution]:
    """The distributions to draw, by label; a lone one has the label None. Cleaning options leave `style`."""
    cleaning: Any = {name: style.pop(name) for name in Cleaning.__annotations__ if name in style}
    if not isinstance(x, Mapping | pd.DataFrame):
        return {None: as_distribution(x, weights, cleaning)}
    if len(x.keys()) == 0:
        raise ValueError("there is no distribution to draw")
    if not isinstance(weights, Mapping):
        weights = dict.fromkeys(x, weights)
    if set(weights) != set(x):
        raise ValueError(f"the weights have the labels {list(weights)}, but the incomes {list(x)}")
    return {
        label: as_distribution(each, weights[label], cleaning if has_rows(each) else None) for label, each in x.items()
    }


def _steps(distribution: Distribution) -> Array | None:
    """The incomes of a short unweighted vector; None for any other distribution."""
    if isinstance(distribution, Sample) and distribution.size <= _MOST_STEPS and np.ptp(distribution.weights) == 0:
        return distribution.incomes
    return None


def _kinks(distribution: Distribution) -> Array:
    """The ranks between which a Lorenz curve is drawn straight."""
    steps = _steps(distribution)
    return _RANKS if steps is None else np.linspace(0, 1, steps.size + 1)


def _parade(distribution: Distribution) -> tuple[Array, Array]:
    """Ranks and their incomes: both corners of each step, or the grid without the poorest and the richest."""
    steps = _steps(distribution)
    if steps is None:
        return _RANKS[1:-1], distribution.quantile(_RANKS[1:-1])
    return np.repeat(_kinks(distribution), 2)[1:-1], np.repeat(steps, 2)


def _parade_in_means(distribution: Distribution) -> tuple[Array, Array]:
    """Ranks and their incomes over the mean, which is the Lorenz density."""
    if not distribution.mean > 0:
        raise ValueError(f"the Lorenz density needs a positive mean income, not {distribution.mean:g}")
    p, incomes = _parade(distribution)
    return p, incomes / distribution.mean


def _finish_by_rank(ax: Axes, y_label: str) -> Axes:
    ax.set_xlim(0, 1)
    return finish(ax, _RANK_LABEL, y_label)
