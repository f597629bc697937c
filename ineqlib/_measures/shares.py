"""Means, quantiles and income shares: the figures that survey agencies publish."""

from typing import Any, Unpack

import numpy as np

from .._distributions.arrays import Values, floats, like_input, whole
from .._distributions.base import Distribution, about_negatives, positive_mean
from .._distributions.cleaning import Cleaning
from .._distributions.sample import ROUNDING, Sample, is_indicator
from .measure import Cuts, Density, at_cuts, measure
from .statistic import Statistic, gap_below, mean_income, share_up_to


@measure(proportion=lambda x, _: is_indicator(x))
def mean(x: Distribution) -> float:
    """Mean income. Of values that are true or false, or 1 or 0, it is the proportion that is true.

        sum of weight * income / sum of weight

    Returns
    -------
    The mean, in units of income.

    References
    ----------
    Särndal, Swensson and Wretman (1992), Model assisted survey sampling.

    Examples
    --------
    >>> mean([1, 5], weights=[3, 1])
    2.0
    """
    return x.mean


mean.set_influence(mean_income)


@measure(uses_density=True)
def quantile(x: Distribution, p: Any) -> Values:
    """The income at a rank, with no interpolation between rows.

        Q(p) = the smallest income with F(income) >= p

    Parameters
    ----------
    p
        A population share from 0 to 1, or several. The median is at 0.5.

    Returns
    -------
    An income for each share.

    References
    ----------
    Hyndman and Fan (1996), Sample quantiles in statistical packages: their first definition.

    Examples
    --------
    >>> quantile([1, 2, 3, 4], [0.5, 0.6]).tolist()
    [2.0, 3.0]
    """
    return x.quantile(p)


def quantile_at(x: Sample, point: Statistic, density: Density) -> Statistic:
    """The income at a rank, which may be a statistic too. It falls as weight is added below it."""
    income = x.quantile(point.value)
    if x.incomes[0] == x.incomes[-1]:
        return Statistic(income)
    return (point - share_up_to(x, income)).through(income, 1 / np.float64(density(income)))


@quantile.set_influence
def _quantile_influence(x: Sample, p: Any, density: Density) -> Any:
    return (quantile_at(x, Statistic(point), density) for point in np.ravel(p))


@at_cuts(quantile)
def _quantile_at_cuts(cuts: Cuts, p: Any) -> list[Any]:
    return [cuts.quantile(point) for point in np.ravel(p)]


@measure()
def generalized_lorenz(x: Distribution, p: Any) -> Values:
    """The generalised Lorenz curve, which is the Lorenz curve times the mean. With the quantile function Q:

        GL(p) = integral of Q from 0 to p

    Parameters
    ----------
    p
        A population share from 0 to 1, or several.

    Returns
    -------
    For each share, the income of that poorest fraction per head of the whole population.

    References
    ----------
    Shorrocks (1983), Ranking income distributions.

    Examples
    --------
    >>> generalized_lorenz([1, 3], [0.5, 1]).tolist()
    [0.5, 2.0]
    """
    return x.generalized_lorenz(p)


def _generalized_lorenz_at(x: Sample, p: float) -> Statistic:
    """GL(p) is p Q(p) less the mean gap below Q(p). To first order, a move of Q(p) itself changes nothing."""
    return gap_below(x, x.quantile(p)).through(x.generalized_lorenz(p), -1)


@generalized_lorenz.set_influence
def _generalized_lorenz_influence(x: Sample, p: Any) -> Any:
    return (_generalized_lorenz_at(x, point) for point in np.ravel(p))


@at_cuts(generalized_lorenz)
def _generalized_lorenz_at_cuts(cuts: Cuts, p: Any) -> list[Any]:
    return [cuts.estimate(_generalized_lorenz_at(cuts.sample, point)) + cuts.kink(point) for point in np.ravel(p)]


@measure()
def lorenz(x: Distribution, p: Any) -> Values:
    """The Lorenz curve. With the quantile function Q:

        L(p) = (integral of Q from 0 to p) / mean

    Parameters
    ----------
    p
        A population share from 0 to 1, or several.

    Returns
    -------
    For each share, the share of all income that this poorest fraction receives.

    References
    ----------
    Lorenz (1905), Methods of measuring the concentration of wealth. Gastwirth (1971), A general definition of the
    Lorenz curve.

    Examples
    --------
    >>> lorenz([1, 3], 0.5)
    0.25
    """
    return x.lorenz(p)


def lorenz_at(x: Sample, p: float) -> Statistic:
    """The Lorenz curve at a fixed rank."""
    return Statistic(1) if p == 1 else _generalized_lorenz_at(x, p) / mean_income(x)


def _lorenz_estimate(cuts: Cuts, p: float) -> Any:
    return cuts.estimate(lorenz_at(cuts.sample, p)) + cuts.kink(p) / cuts.sample.mean


@lorenz.set_influence
def _lorenz_influence(x: Sample, p: Any) -> Any:
    return (lorenz_at(x, point) for point in np.ravel(p))


@at_cuts(lorenz)
def _lorenz_at_cuts(cuts: Cuts, p: Any) -> list[Any]:
    return [_lorenz_estimate(cuts, point) for point in np.ravel(p)]


@measure()
def bonferroni_curve(x: Distribution, p: Any) -> Values:
    """The Bonferroni curve. With the Lorenz curve L:

        B(p) = L(p) / p

    Parameters
    ----------
    p
        A population share from 0 to 1, or several. At 0 the curve takes its limit.

    Returns
    -------
    For each share, the mean of that poorest fraction over the mean of all.

    References
    ----------
    Bonferroni (1930), Elementi di statistica generale.

    Examples
    --------
    >>> bonferroni_curve([1, 3], [0, 0.5, 1]).tolist()
    [0.5, 0.5, 1.0]
    """
    limit = np.full(np.shape(p), x.quantile(0) / positive_mean(x))
    return like_input(np.divide(x.lorenz(p), p, out=limit, where=np.asarray(p) > 0))


_LOWEST_INCOME = Statistic(np.nan, np.nan)  # the curve at 0 has no derivative


@bonferroni_curve.set_influence
def _bonferroni_curve_influence(x: Sample, p: Any) -> Any:
    return (lorenz_at(x, point) * (1 / point) if point else _LOWEST_INCOME for point in np.ravel(p))


@at_cuts(bonferroni_curve)
def _bonferroni_curve_at_cuts(cuts: Cuts, p: Any) -> list[Any]:
    return [_lorenz_estimate(cuts, point) / point if point else cuts.estimate(_LOWEST_INCOME) for point in np.ravel(p)]


@measure()
def income_share(x: Distribution, low: Any, high: Any) -> Values:
    """The share of income received between two ranks. A row that lies across a cut is split.

        L(high) - L(low)

    Parameters
    ----------
    low, high
        Population shares from 0 to 1, or several of each. The richest tenth lies from 0.9 to 1.

    Returns
    -------
    A share of all income for each pair of ranks.

    References
    ----------
    Cowell (2011), Measuring inequality.

    Examples
    --------
    >>> income_share([7, 7, 7, 7], 0.75, 1)
    0.25
    """
    if np.any(np.greater(low, high)):
        raise ValueError("low must not be above high")
    return x.lorenz(high) - x.lorenz(low)


@income_share.set_influence
def _income_share_influence(x: Sample, low: Any, high: Any) -> Any:
    return (lorenz_at(x, end) - lorenz_at(x, start) for start, end in np.broadcast(low, high))


@at_cuts(income_share)
def _income_share_at_cuts(cuts: Cuts, low: Any, high: Any) -> list[Any]:
    x = cuts.sample
    return [
        cuts.estimate(lorenz_at(x, end) - lorenz_at(x, start)) + cuts.kink(end) / x.mean - cuts.kink(start) / x.mean
        for start, end in np.broadcast(low, high)
    ]


def _share_ratio(x: Distribution, top: float, bottom: float) -> float:
    poor = x.lorenz(bottom)
    if poor < 0:
        raise ValueError(f"the poorest {bottom:.0%} have a negative total income, as {about_negatives(x)}")
    return income_share(x, 1 - top, 1) / poor if poor else np.inf


def _share_ratio_influence(x: Sample, top: float, bottom: float) -> Statistic:
    return (mean_income(x) - _generalized_lorenz_at(x, 1 - top)) / _generalized_lorenz_at(x, bottom)


def _share_ratio_at_cuts(cuts: Cuts, top: float, bottom: float) -> list[Any]:
    if not (cuts.beside_a_tie(bottom) or cuts.beside_a_tie(1 - top)):
        return [cuts.estimate(_share_ratio_influence(cuts.sample, top, bottom))]
    # If the share of the poorest may be zero, the ratio has no upper limit.
    return [(1 - _lorenz_estimate(cuts, 1 - top)) / cuts.never_negative(_lorenz_estimate(cuts, bottom))]


@measure()
def s80_s20(x: Distribution) -> float:
    """The income of the richest fifth over that of the poorest fifth. With the Lorenz curve L:

        (1 - L(0.8)) / L(0.2)

    Returns
    -------
    The ratio: 1 at equality, and infinite if the poorest fifth has nothing.

    References
    ----------
    Atkinson, Cantillon, Marlier and Nolan (2002), Social indicators: the EU and social inclusion.

    Examples
    --------
    >>> round(s80_s20([1, 2, 3, 4, 10]), 12)
    10.0
    """
    return _share_ratio(x, 0.2, 0.2)


s80_s20.set_influence(lambda x: _share_ratio_influence(x, 0.2, 0.2))
at_cuts(s80_s20)(lambda cuts: _share_ratio_at_cuts(cuts, 0.2, 0.2))


@measure()
def palma(x: Distribution) -> float:
    """The income of the richest tenth over that of the poorest four tenths. With the Lorenz curve L:

        (1 - L(0.9)) / L(0.4)

    Returns
    -------
    The ratio: 0.25 at equality, and infinite if the poorest four tenths have nothing.

    References
    ----------
    Cobham and Sumner (2013), Is it all about the tails? The Palma measure of income inequality.

    Examples
    --------
    >>> round(palma([1] * 9 + [8]), 12)
    2.0
    """
    return _share_ratio(x, 0.1, 0.4)


palma.set_influence(lambda x: _share_ratio_influence(x, 0.1, 0.4))
at_cuts(palma)(lambda cuts: _share_ratio_at_cuts(cuts, 0.1, 0.4))


def group_means(x: Any, groups: int = 10, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> Sample:
    """The mean incomes of equal quantile groups. With the generalised Lorenz curve GL, group k has

        groups * (GL(k / groups) - GL((k - 1) / groups))

    Parameters
    ----------
    x, weights, **cleaning
        Incomes, with their weights and the cleaning options of `Sample`; or any distribution.
    groups
        How many groups there are. A row that lies across a cut is split.

    Returns
    -------
    A `Sample` of the means, which any measure takes.

    References
    ----------
    Gastwirth (1972), The estimation of the Lorenz curve and Gini index.

    Examples
    --------
    >>> group_means([1, 3, 5, 11], 2).incomes.tolist()
    [2.0, 8.0]
    """
    edges = np.linspace(0, 1, whole(groups, "groups") + 1)
    return Sample(groups * np.diff(generalized_lorenz(x, edges, weights=weights, **cleaning)))


def quantile_group(x: Any, groups: int = 10, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> Any:
    """Each row's quantile group. Equal incomes share the group of the last of them.

        groups * F(income), rounded up

    Parameters
    ----------
    x, weights, **cleaning
        Incomes, with their weights and the cleaning options of `Sample`.
    groups
        How many groups there are: 10 for deciles.

    Returns
    -------
    A number from 1 to `groups` for each row; 0 for a row that a cleaning option drops, or whose income is missing.

    References
    ----------
    Cowell (2011), Measuring inequality.

    Examples
    --------
    >>> quantile_group([5, None, 1], 2, missing="drop").tolist()
    [2, 0, 1]
    """
    if isinstance(x, Distribution):
        raise TypeError(f"quantile_group takes the rows' incomes and weights=, not a {type(x).__name__}")
    sample, incomes = Sample(x, weights=weights, **cleaning), floats(x, "incomes")
    if cleaning.get("negatives") == "zero":
        incomes = np.maximum(incomes, 0)
    placed = ~np.isnan(incomes)
    if weights is not None:
        placed &= ~np.isnan(floats(weights, "weights"))
    if cleaning.get("negatives") == "drop":
        placed &= incomes >= 0
    if cleaning.get("zeros") == "drop":
        placed &= incomes != 0
    ranks = sample.cdf(np.where(placed, incomes, 0))
    return placed * np.maximum(np.ceil(ranks * whole(groups, "groups") * (1 - ROUNDING)), 1).astype(int)
