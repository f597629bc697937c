"""Rank-dependent indices: 1 - (1 / mean) times the integral of Q d(phi), for one phi each."""

import warnings
from functools import partial
from typing import Any, Unpack

import numpy as np

from .._distributions.cleaning import Cleaning
from .._distributions.grouped import Grouped, share_below_mean
from .._distributions.sample import Sample, as_distribution
from .preferences import Preference

GINI = Preference.s_gini(1)


def welfare(x: Any, preference: Preference = GINI, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """Yaari's welfare, the integral of Q d(phi). The default is Sen's index, mean times (1 - Gini).

    Examples
    --------
    >>> round(welfare([1000] * 9 + [10000]))
    1090
    """
    distribution = as_distribution(x, weights, cleaning)
    return distribution.mean - rank_index(distribution, preference, absolute=True)


def rank_index(
    x: Any,
    preference: Preference,
    *,
    weights: Any = None,
    absolute: bool = False,
    **cleaning: Unpack[Cleaning],
) -> float:
    """The index of any preference function: 1 - welfare / mean, or mean - welfare if `absolute`.

    Examples
    --------
    >>> round(rank_index([1, 2, 3, 4], Preference(lambda p: p * (2 - p))), 12)
    0.25
    """
    if not isinstance(preference, Preference):
        raise TypeError("wrap the function in Preference(...), which checks it")
    distribution = as_distribution(x, weights, cleaning)
    find_loss = partial(distribution._welfare_loss, preference._excess, preference._slope)
    loss = distribution._remember(preference._name, None, find_loss) if preference._name else find_loss()
    if absolute:
        return loss
    index = loss / distribution._positive_mean()
    if index > 1 + 1e-12:
        warnings.warn(
            f"the index is {index:.4g}, above 1, because {distribution._negatives()}{distribution._remedy()}",
            stacklevel=3,
        )
    return index


def gini(x: Any, *, weights: Any = None, corrected: bool = False, **cleaning: Unpack[Cleaning]) -> float:
    """The Gini index, E|X - Y| / (2 mean). `corrected` multiplies it by n / (n - 1).

    Examples
    --------
    >>> gini([1, 2, 3, 4]), gini([1, 3], weights=[300, 100])
    (0.25, 0.25)
    """
    distribution = as_distribution(x, weights, cleaning)
    if not corrected:
        return rank_index(distribution, GINI)
    if not isinstance(distribution, Sample) or distribution.size < 2:
        raise ValueError("the n / (n - 1) correction needs a sample of two rows or more")
    return rank_index(distribution, GINI) * distribution.size / (distribution.size - 1)


def mean_difference(x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """Gini's mean difference with repetition, E|X - Y|."""
    return 2 * rank_index(x, GINI, weights=weights, absolute=True, **cleaning)


def bonferroni(x: Any, *, weights: Any = None, absolute: bool = False, **cleaning: Unpack[Cleaning]) -> float:
    """Bonferroni's index, the exact integral of 1 - L(p) / p."""
    return rank_index(x, Preference.b_star(1), weights=weights, absolute=absolute, **cleaning)


def s_gini(x: Any, beta: float, *, weights: Any = None, absolute: bool = False, **cleaning: Unpack[Cleaning]) -> float:
    """The generalised Gini index (Yitzhaki 1983). Beta = 1 is the Gini; other texts write nu = beta + 1."""
    return rank_index(x, Preference.s_gini(beta), weights=weights, absolute=absolute, **cleaning)


def b_moment(x: Any, h: int, *, weights: Any = None, absolute: bool = False, **cleaning: Unpack[Cleaning]) -> float:
    """The B-moment of order h (Aaberge 2007), the integral of h p^(h - 1) (1 - L(p) / p).

    Aaberge's L-moment of order h is the B-moment of order h + 1.
    """
    return rank_index(x, Preference.b_moment(h), weights=weights, absolute=absolute, **cleaning)


def b_star(x: Any, h: int, *, weights: Any = None, absolute: bool = False, **cleaning: Unpack[Cleaning]) -> float:
    """The index B* of order h (Imedio et al. 2008), the integral of h (1 - p)^(h - 1) (1 - L(p) / p)."""
    return rank_index(x, Preference.b_star(h), weights=weights, absolute=absolute, **cleaning)


def index_bounds(groups: Grouped, preference: Preference = GINI) -> tuple[float, float]:
    """The least and the most that an index with a concave phi can be, given grouped data alone.

    The lower bound gives everyone their group's mean. The upper one splits each group between its
    cut-offs or, if these are unknown, between its neighbours' means. No income may be negative.
    """
    if not isinstance(groups, Grouped):
        raise TypeError(f"bounds are for Grouped data, not for a {type(groups).__name__}")
    means, edges, cutoffs = groups._means, groups._edges, groups._cutoffs
    if means[0] < 0:
        raise ValueError("with negative incomes, grouped data set no upper bound")
    sizes = np.diff(edges)
    floor = np.append(0.0, means[:-1] if cutoffs is None else cutoffs)
    ceiling = means[1:] if cutoffs is None else cutoffs
    turns = edges[:-2] + sizes[:-1] * share_below_mean(floor[:-1], means[:-1], ceiling)
    ranks = np.append(np.column_stack([edges[:-2], turns]), edges[-2:])
    least = np.append(np.column_stack([floor[:-1], ceiling]), floor[-1]) @ np.diff(preference(ranks))
    least += preference.rank_weight(1) * sizes[-1] * (means[-1] - floor[-1])  # the rest goes to one person
    return rank_index(means, preference, weights=sizes), float(1 - least / groups.mean)
