"""Rank-dependent indices: 1 - (1 / mean) times the integral of Q d(phi), for one phi each."""

import numpy as np

from .._distributions.arrays import Array, running_sum
from .._distributions.base import Distribution, about_negatives, positive_mean
from .._distributions.grouped import Grouped, least_unequal, most_unequal
from .._distributions.sample import Sample, is_unweighted
from .caller import warn
from .measure import measure
from .preferences import GINI, Preference, checked
from .statistic import Statistic, mean_income


class AboveOneWarning(UserWarning):
    """Negative incomes have taken a relative index above 1."""


@measure()
def rank_index(x: Distribution, preference: Preference, *, absolute: bool = False) -> float:
    """The inequality index of any preference function phi. With the quantile function Q:

        1 - (integral of Q d(phi)) / mean

    Parameters
    ----------
    preference
        A `Preference`, which weights each income by its rank.
    absolute
        Whether to give the index times the mean, in units of income.

    Returns
    -------
    The share of mean income that inequality costs: 0 at equality, and up to 1 if no income is negative.

    References
    ----------
    Mehran (1976), Linear measures of income inequality. Yaari (1987), The dual theory of choice under risk.

    Examples
    --------
    >>> round(rank_index([1, 2, 3, 4], Preference(lambda p: p * (2 - p))), 12)
    0.25
    """
    loss = x.welfare_loss(checked(preference)._excess, preference._slope)
    return loss if absolute else _relative(loss, x)


def _relative(loss: float, x: Distribution) -> float:
    index = loss / positive_mean(x)
    if index > 1 + 1e-12:
        warn(f"the index is {index:.4g}, above 1, because {about_negatives(x)}", AboveOneWarning)
    return index


@rank_index.set_influence
def rank_influence(x: Sample, preference: Preference, absolute: bool = False) -> Statistic:
    """A row raises F over all the gaps above it. So its influence is the integral of 1 - phi'(F) up to its income."""
    ranks, gaps = x.ranks[:-1], np.diff(x.incomes)
    loss = Statistic(float(preference._excess(ranks) @ gaps), running_sum((1 - preference._slope(ranks)) * gaps))
    return loss if absolute else loss / mean_income(x)


@measure()
def welfare(x: Distribution, preference: Preference = GINI) -> float:
    """Yaari's welfare: the mean of incomes weighted by their rank. With the quantile function Q:

        integral of Q d(phi)

    Parameters
    ----------
    preference
        The function phi. The default gives Sen's index, the mean times 1 - Gini.

    Returns
    -------
    The income that would be as good as the actual distribution if everyone had it.

    References
    ----------
    Sen (1976), Real national income. Yaari (1987), The dual theory of choice under risk.

    Examples
    --------
    >>> round(welfare([1000] * 9 + [10000]))
    1090
    """
    return x.mean - rank_index(x, preference, absolute=True)


@welfare.set_influence
def _welfare_influence(x: Sample, preference: Preference = GINI) -> Statistic:
    return mean_income(x) - rank_influence(x, preference, absolute=True)


@measure()
def gini(x: Distribution, *, corrected: bool = False) -> float:
    """The Gini index: the mean gap between two incomes drawn at random, over twice the mean.

        E|X - Y| / (2 mean)

    Parameters
    ----------
    corrected
        Whether to multiply by n / (n - 1), where n counts the rows.

    Returns
    -------
    The index: 0 at equality, and near 1 if one person has everything. Negative incomes can take it above 1.

    References
    ----------
    Gini (1912), Variabilità e mutabilità.

    Examples
    --------
    >>> gini([1, 2, 3, 4]), gini([1, 3], weights=[300, 100])
    (0.25, 0.25)
    """
    if corrected and not (isinstance(x, Sample) and x.size > 1):
        raise ValueError("the n / (n - 1) correction needs a sample of two rows or more")
    if not isinstance(x, Sample):
        return rank_index(x, GINI)
    index = _relative(_unweighted_loss(x.incomes), x) if is_unweighted(x) else rank_index(x, GINI)
    return index * x.size / (x.size - 1) if corrected else index


def _unweighted_loss(incomes: Array) -> float:
    """The textbook's sum of (2 i - n - 1) x[i] / n^2, with the i-th richest and the i-th poorest taken together."""
    n = incomes.size
    return float((incomes[::-1][: n // 2] - incomes[: n // 2]) @ np.arange(n - 1.0, 0, -2) / n**2)


@gini.set_influence
def gini_influence(x: Sample, corrected: bool = False) -> Statistic:
    """That of the rank index with phi(p) = p (2 - p)."""
    index = rank_influence(x, GINI)
    return index * (x.size / (x.size - 1)) if corrected else index


@measure()
def mean_difference(x: Distribution) -> float:
    """Gini's mean difference with repetition: the mean gap between two incomes drawn at random.

        E|X - Y|

    Returns
    -------
    The gap, in units of income.

    References
    ----------
    Gini (1912), Variabilità e mutabilità.

    Examples
    --------
    >>> mean_difference([1, 3])
    1.0
    """
    return 2 * rank_index(x, GINI, absolute=True)


@mean_difference.set_influence
def _mean_difference_influence(x: Sample) -> Statistic:
    return rank_influence(x, GINI, absolute=True) * 2


@measure()
def bonferroni(x: Distribution, *, absolute: bool = False) -> float:
    """Bonferroni's index: how far the mean of the poorest fraction p falls short of the mean, averaged over p.

        integral of 1 - L(p) / p

    Parameters
    ----------
    absolute
        Whether to give the index times the mean, in units of income.

    Returns
    -------
    The index, from the exact integral. It is never below the Gini index.

    References
    ----------
    Bonferroni (1930), Elementi di statistica generale.

    Examples
    --------
    >>> round(bonferroni([1, 3]), 4)  # log(2) / 2
    0.3466
    """
    return rank_index(x, Preference.b_star(1), absolute=absolute)


@bonferroni.set_influence
def _bonferroni_influence(x: Sample, absolute: bool = False) -> Statistic:
    return rank_influence(x, Preference.b_star(1), absolute)


@measure()
def s_gini(x: Distribution, beta: float, *, absolute: bool = False) -> float:
    """The generalised Gini index, or S-Gini. With the Lorenz curve L:

        integral of beta (beta + 1) (1 - p)^(beta - 1) (p - L(p))

    Parameters
    ----------
    beta
        The aversion to inequality, above 0. The Gini index has 1. Other texts write nu = beta + 1.
    absolute
        Whether to give the index times the mean, in units of income.

    Returns
    -------
    The index, which looks more to the poorest as beta rises.

    References
    ----------
    Yitzhaki (1983), On an extension of the Gini inequality index.

    Examples
    --------
    >>> s_gini([1, 3], 2)
    0.375
    """
    return rank_index(x, Preference.s_gini(beta), absolute=absolute)


@s_gini.set_influence
def _s_gini_influence(x: Sample, beta: float, absolute: bool = False) -> Statistic:
    return rank_influence(x, Preference.s_gini(beta), absolute)


@measure()
def b_moment(x: Distribution, h: int, *, absolute: bool = False) -> float:
    """The B-moment of order h, a moment of the Bonferroni curve L(p) / p.

        integral of h p^(h - 1) (1 - L(p) / p)

    Parameters
    ----------
    h
        A whole number. Order 1 is Bonferroni's index and 2 is Gini's. Aaberge's L-moment of order h is h + 1 here.
    absolute
        Whether to give the index times the mean, in units of income.

    Returns
    -------
    The index, which looks more to the richest as h rises.

    References
    ----------
    Aaberge (2007), Gini's nuclear family.

    Examples
    --------
    >>> b_moment([1, 3], 3)
    0.1875
    """
    return rank_index(x, Preference.b_moment(h), absolute=absolute)


@b_moment.set_influence
def _b_moment_influence(x: Sample, h: int, absolute: bool = False) -> Statistic:
    return rank_influence(x, Preference.b_moment(h), absolute)


@measure()
def b_star(x: Distribution, h: int, *, absolute: bool = False) -> float:
    """The index B* of order h, which weights the Bonferroni curve L(p) / p towards the poorest.

        integral of h (1 - p)^(h - 1) (1 - L(p) / p)

    Parameters
    ----------
    h
        A whole number. Order 1 is Bonferroni's index.
    absolute
        Whether to give the index times the mean, in units of income.

    Returns
    -------
    The index, which looks more to the poorest as h rises.

    References
    ----------
    Imedio, Bárcena and Parrado (2008).

    Examples
    --------
    >>> round(b_star([1, 3], 2), 4)  # log(2) - 1/4
    0.4431
    """
    return rank_index(x, Preference.b_star(h), absolute=absolute)


@b_star.set_influence
def _b_star_influence(x: Sample, h: int, absolute: bool = False) -> Statistic:
    return rank_influence(x, Preference.b_star(h), absolute)


def index_bounds(groups: Grouped, preference: Preference = GINI) -> tuple[float, float]:
    """The least and the most that a rank index can be, given grouped data alone.

        index(everyone at their group's mean) <= index <= index(each group split between its two ends)

    Parameters
    ----------
    groups
        The data, with no negative income. A group's ends are its cut-offs or, failing those, its neighbours' means.
    preference
        A concave preference function; by default the Gini's.

    Returns
    -------
    The lower and the upper bound.

    References
    ----------
    Gastwirth (1972), The estimation of the Lorenz curve and Gini index.

    Examples
    --------
    >>> [round(bound, 4) for bound in index_bounds(Grouped([1, 3], cutoffs=[2]))]
    [0.25, 0.4375]
    """
    if not isinstance(groups, Grouped):
        raise TypeError(f"bounds are for Grouped data, not for a {type(groups).__name__}")
    means, sizes = least_unequal(groups)
    if means[0] < 0:
        raise ValueError("with negative incomes, grouped data set no upper bound")
    incomes, ranks, at_the_top = most_unequal(groups)
    least_welfare = incomes @ np.diff(preference(ranks)) + preference.rank_weight(1) * at_the_top
    return rank_index(means, preference, weights=sizes), float(1 - least_welfare / groups.mean)
