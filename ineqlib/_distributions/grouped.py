"""Grouped data: population shares and group means, interpolated so that every mean is kept."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .arrays import Array, floats
from .display import html_table
from .smooth import Smooth

_CUTOFFS = "there must be one cut-off between the means of each two neighbouring groups"


class Polyline(Smooth):
    """A quantile function that joins the points (shares, incomes) with straight lines."""

    def __init__(self, shares: Array, incomes: Array) -> None:
        self._shares, self._incomes = shares, incomes
        self._areas = np.concatenate([[0.0], np.cumsum(np.diff(shares) * (incomes[1:] + incomes[:-1]) / 2)])

    @property
    def mean(self) -> float:
        return float(self._areas[-1])

    @property
    def _kinks(self) -> Array:
        return self._shares

    def _piece(self, p: Array) -> tuple[Any, Array, Array]:
        """The piece that holds p, the distance into it, and Q(p)."""
        at = np.clip(np.searchsorted(self._shares, p) - 1, 0, self._shares.size - 2)
        into, width = p - self._shares[at], self._shares[at + 1] - self._shares[at]
        rise = self._incomes[at + 1] - self._incomes[at]
        return at, into, self._incomes[at] + rise * np.clip(into / np.maximum(width, 1e-300), 0, 1)

    def _income_at(self, p: Array, q: Array) -> Array:  # noqa: ARG002
        return self._piece(p)[2]

    def _integral(self, p: Array) -> Array:
        at, into, income = self._piece(p)
        return self._areas[at] + into * (self._incomes[at] + income) / 2


class Grouped(Smooth):
    """Income groups, such as deciles, from poorest to richest.

    Within a group the quantile function is two straight pieces that keep the group's mean. The top
    group has a Pareto tail with its mean. Cut-offs that are not given are estimated from the slope of
    the Lorenz curve. The lowest income is taken to be zero or more unless the first mean is negative.

    Parameters
    ----------
    means
        Mean income of each group. With equal groups, income shares serve as well for relative measures.
    weights
        Size of each group; equal by default. The mean of an empty group is not read.
    cutoffs
        The incomes that separate the groups: one fewer than there are groups.

    Examples
    --------
    >>> round(Grouped([1, 2, 3, 6]).lorenz(0.5), 6)
    0.25
    """

    def __init__(self, means: Any, *, weights: Any = None, cutoffs: Any = None) -> None:
        m = floats(means, "means").copy()
        sizes = np.ones_like(m) if weights is None else floats(weights, "weights")
        self._cutoffs = None if cutoffs is None else floats(cutoffs, "cutoffs").copy()
        if m.size < 2 or sizes.size != m.size:
            raise ValueError(f"two groups or more need one weight each: got {m.size} means, {sizes.size} weights")
        if not (np.isfinite(m[sizes > 0]).all() and np.isfinite(sizes).all() and sizes.min() >= 0 < sizes.max()):
            raise ValueError("every group needs a weight that is not negative and, unless it is empty, a finite mean")
        if self._cutoffs is not None and self._cutoffs.size != m.size - 1:
            raise ValueError(_CUTOFFS)
        if not sizes.all():
            m, sizes, self._cutoffs = _settle_empty_groups(m, sizes, self._cutoffs)
        self._means = m
        if (falls := np.diff(m) < 0).any():
            raise ValueError(f"groups must go from poorest to richest, but group {falls.argmax() + 2} is poorer")
        self._edges = np.concatenate([[0.0], np.cumsum(sizes)])
        self._edges /= self._edges[-1]
        cuts = self._estimated_cutoffs() if self._cutoffs is None else self._cutoffs
        if not ((m[:-1] <= cuts) & (cuts <= m[1:])).all():
            raise ValueError(_CUTOFFS)
        if m[-1] <= 0 or cuts[-1] <= 0:
            raise ValueError("the richest group must have positive incomes")

        lowest = m[0] - 2 * (cuts[0] - m[0])
        lower = np.concatenate([[lowest if m[0] < 0 else max(lowest, 0.0)], cuts[:-1]])
        turns = self._edges[:-2] + np.diff(self._edges[:-1]) * _share_below_mean(lower, m[:-1], cuts)
        self._body = Polyline(
            np.append(np.column_stack([self._edges[:-2], turns]), self._edges[-2]),
            np.append(np.column_stack([lower, m[:-1]]), cuts[-1]),
        )
        self._top_share, self._top_cutoff = 1 - self._edges[-2], cuts[-1]
        self._tail = 1 - cuts[-1] / m[-1]  # one over Pareto's exponent

    def _estimated_cutoffs(self) -> Array:
        """The slope of the Lorenz curve, differenced on logit axes where the curve is almost straight."""
        m, p = self._means, self._edges[1:-1]
        if m[0] <= 0 or m.size < 4:
            return np.interp(p, (self._edges[1:] + self._edges[:-1]) / 2, m)
        lorenz = np.cumsum(np.diff(self._edges) * m)[:-1] / self.mean
        slope = np.gradient(np.log(lorenz / (1 - lorenz)), np.log(p / (1 - p)), edge_order=2)
        return np.clip(self.mean * slope * lorenz * (1 - lorenz) / (p * (1 - p)), m[:-1], m[1:])

    def __repr__(self) -> str:
        return f"Grouped({self._means.size} groups, mean {self.mean:g})"

    def _repr_html_(self) -> str:
        table = pd.DataFrame({"population_share": np.diff(self._edges), "mean": self._means})
        if self._cutoffs is not None:
            table["up_to"] = np.append(self._cutoffs, np.inf)
        return html_table(table[table["population_share"] > 0], index=False)

    @property
    def edges(self) -> Array:
        """The population shares at which the groups meet, from 0 to 1."""
        return self._edges.copy()

    @cached_property
    def mean(self) -> float:
        """Mean income."""
        return float(np.diff(self._edges) @ self._means)

    @property
    def _kinks(self) -> Array:
        return self._body._kinks

    def _income_at(self, p: Array, q: Array) -> Array:
        if not self._top_share:
            return self._body._income_at(p, q)
        top = self._top_cutoff * (q / self._top_share) ** -self._tail
        return np.where(q < self._top_share, top, self._body._income_at(p, q))

    def _integral(self, p: Array) -> Array:
        if not self._top_share:
            return self._body._integral(p)
        above = self._top_share * self._means[-1] * ((1 - p) / self._top_share) ** (1 - self._tail)
        return np.where(1 - p < self._top_share, self.mean - above, self._body._integral(p))


def _settle_empty_groups(means: Array, sizes: Array, cutoffs: Array | None) -> tuple[Array, Array, Array | None]:
    """Without cut-offs, empty groups go. With them, they stay as gaps, and one at each end bounds its neighbour."""
    filled = np.flatnonzero(sizes)
    if cutoffs is None:
        if filled.size < 2:
            raise ValueError("without cut-offs, two groups or more must have a positive weight")
        return means[filled], sizes[filled], None
    start, stop = max(filled[0] - 1, 0), min(filled[-1] + 2, sizes.size)
    means, sizes, cutoffs = means[start:stop], sizes[start:stop], cutoffs[start : stop - 1]
    return np.where(sizes > 0, means, np.append(cutoffs, cutoffs[-1])), sizes, cutoffs


def _share_below_mean(lower: Array, mean: Array, upper: Array) -> Array:
    """The weight on `lower` that makes a mix of `lower` and `upper` average `mean`."""
    return np.divide(upper - mean, upper - lower, out=np.ones_like(mean), where=upper > lower)


def least_unequal(groups: Grouped) -> tuple[Array, Array]:
    """The incomes and shares of the most equal population with these groups: everyone has their group's mean."""
    return groups._means, np.diff(groups._edges)


def most_unequal(groups: Grouped) -> tuple[Array, Array, float]:
    """The most unequal population with these groups, which must have no negative mean.

    Each group is split between its cut-offs or, if these are unknown, between its neighbours' means. The result
    is these incomes, the ranks that separate them, and the income per head that is left for one person at the top.
    """
    means, edges, cutoffs = groups._means, groups._edges, groups._cutoffs
    sizes = np.diff(edges)
    floor = np.append(0.0, means[:-1] if cutoffs is None else cutoffs)
    ceiling = means[1:] if cutoffs is None else cutoffs
    turns = edges[:-2] + sizes[:-1] * _share_below_mean(floor[:-1], means[:-1], ceiling)
    incomes = np.append(np.column_stack([floor[:-1], ceiling]), floor[-1])
    ranks = np.append(np.column_stack([edges[:-2], turns]), edges[-2:])
    return incomes, ranks, sizes[-1] * (means[-1] - floor[-1])
