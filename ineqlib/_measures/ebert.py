"""Ebert's distance between two distributions, and between each two groups of one sample."""

from itertools import combinations
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._distributions.arrays import Array, number, running_sum
from .._distributions.cleaning import Cleaning
from .._distributions.sample import Sample
from .decomposition import Groups, by_groups, noting
from .dominance import NOISE, two_samples
from .statistic import Statistic

_CLEAR_DISTANCE = 4  # in standard errors: noise alone gives a distance of about two
_CLOSE_QUANTILES = (
    "Sampling noise always adds to this distance, and could alone produce one of this size. So its interval does not "
    "show whether the groups differ."
)


def ebert_distance(
    x: Any, y: Any, order: float = 1, *, weights: tuple[Any, Any] = (None, None), **cleaning: Unpack[Cleaning]
) -> float:
    """Ebert's distance: the power mean of the gap between two quantile functions.

        (integral of |Qx(p) - Qy(p)|^order)^(1 / order)

    Parameters
    ----------
    x, y, weights, **cleaning
        Two sets of incomes, with a pair of weights and the cleaning options of `Sample`; or any distributions.
    order
        From 1 up. Infinity gives the widest gap.

    Returns
    -------
    The distance, in units of income.

    References
    ----------
    Ebert (1984), Measures of distance between income distributions.

    Examples
    --------
    >>> ebert_distance([1, 3], [2, 6])
    2.0
    """
    first, second = two_samples(x, y, weights, cleaning)
    edges = np.union1d(np.append(first.ranks, 0), second.ranks)
    real = np.diff(edges) > NOISE * edges[1:]
    middles = ((edges[1:] + edges[:-1]) / 2)[real]
    gaps = np.abs(first.quantile(middles) - second.quantile(middles))
    widest = float(gaps.max())
    if order == np.inf or (number(order, "order", at_least=1) and widest == 0):
        return widest
    return widest * float(np.diff(edges)[real] @ (gaps / widest) ** order) ** (1 / order)


class _Statistics(Groups):
    """The distance of a pair, with the influence of the rows."""

    def __init__(self, x: Sample, groups: pd.Categorical, order: float = 1) -> None:
        super().__init__(x, groups)
        self.order = order

    def pair(self, j: int, h: int) -> Statistic:
        first, second = self.samples[j], self.samples[h]
        distance = ebert_distance(first, second, self.order)
        if distance == 0 or self.order == np.inf:  # neither a tie nor the widest gap has a derivative
            return Statistic(distance, 0.0 if j == h else np.nan)
        found = self.of_group(j, distance, self._own_influence(first, second, distance))
        found += self.of_group(h, 0, self._own_influence(second, first, distance))
        return noting(found, _CLOSE_QUANTILES) if distance < _CLEAR_DISTANCE * self.rough_error(found) else found

    def _own_influence(self, own: Sample, other: Sample, distance: float) -> Array:
        """A row raises F over each gap above it, where the gap's lower income takes the place of its upper one."""
        facing = other.quantile(own.ranks[:-1])
        lower, upper = (np.abs((end - facing) / distance) ** self.order for end in (own.incomes[:-1], own.incomes[1:]))
        return distance / self.order * running_sum(upper - lower)


@by_groups(_Statistics, None)
def ebert_distances(x: Sample, groups: pd.Categorical, order: float = 1) -> pd.DataFrame:
    """Ebert's distance between each two groups. With their quantile functions Qj and Qh:

        (integral of |Qj(p) - Qh(p)|^order)^(1 / order)

    Parameters
    ----------
    groups
        A label for each row; up to 1,000 groups.
    order
        From 1 up. Infinity gives the widest gap.

    Returns
    -------
    A symmetric table of distances, in units of income, with the groups from the lowest mean to the highest.

    References
    ----------
    Ebert (1984), Measures of distance between income distributions.

    Examples
    --------
    >>> float(ebert_distances([1, 3, 2, 6], list("aabb")).loc["a", "b"])
    2.0
    """
    split = Groups(x, groups)
    table = np.zeros((split.means.size, split.means.size))
    for j, h in combinations(range(split.means.size), 2):
        table[j, h] = table[h, j] = ebert_distance(split.samples[j], split.samples[h], order)
    return split.pairs(table)
