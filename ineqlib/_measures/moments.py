"""Measures that average a function of income: power means, entropies and dispersion."""

import numpy as np

from .._distributions.arrays import Array, number
from .._distributions.base import Distribution, positive_mean, refuse_negatives
from .._distributions.sample import Sample
from .measure import measure
from .statistic import Statistic, gap_below, mean_income

_NEAR = 0.01  # closer than this to a limiting case, x ** a - 1 is computed with expm1


def box_cox(ratio: Array, power: float) -> Array:
    """(ratio ** power - 1) / power, which is log(ratio) at power 0."""
    with np.errstate(divide="ignore", over="ignore"):
        if power == 0:
            return np.log(ratio)
        return (np.expm1(power * np.log(ratio)) if abs(power) < _NEAR else ratio**power - 1) / power


def entropy_term(ratio: Array, alpha: float) -> Array:
    """A function of income over the mean whose average is the generalised entropy."""
    if abs(alpha - 1) > _NEAR:
        return box_cox(ratio, alpha) / (alpha - 1)
    return ratio * box_cox(np.maximum(ratio, np.finfo(float).tiny), alpha - 1) / alpha


def entropy_slope_at_mean(alpha: float) -> float:
    """The derivative of `entropy_term` at a ratio of 1."""
    return 1 / (alpha - 1) if abs(alpha - 1) > _NEAR else 1 / alpha


def influence_on_entropy(ratio: Array, alpha: float, index: float) -> Array:
    """That of an income, given over the mean: its own term, less what it does to all terms through the mean."""
    return entropy_term(ratio, alpha) - (alpha * index + entropy_slope_at_mean(alpha)) * ratio


@measure()
def power_mean(x: Distribution, order: float) -> float:
    """The power mean: arithmetic at order 1, geometric at 0 and harmonic at -1.

        E[X^order]^(1 / order)

    Parameters
    ----------
    order
        Any finite number. Only order 1 allows negative incomes.

    Returns
    -------
    The mean, in units of income. Up to order 0 it is zero if anyone has no income.

    References
    ----------
    Hardy, Littlewood and Pólya (1934), Inequalities.

    Examples
    --------
    >>> round(power_mean([1, 4], 0), 12)
    2.0
    """
    if number(order, "order") == 1:
        return x.mean
    refuse_negatives(x, f"the power mean of order {order:g}")
    if x.mean == 0:
        return 0.0
    extreme = x.quantile(1 if order > 0 else 0)  # dividing by it, no power overflows
    unit = extreme if 0 < extreme < np.inf and abs(order) > 1 else x.mean
    with np.errstate(divide="ignore", over="ignore"):
        if abs(order) >= _NEAR:
            return float(unit * np.float64(x.expect(lambda y: (y / unit) ** order)) ** (1 / order))
        average = x.expect(lambda y: box_cox(y / unit, order))
        return float(unit * np.exp(np.log1p(order * average) / order if order else average))


@power_mean.set_influence
def _power_mean_influence(x: Sample, order: float) -> Statistic:
    level = power_mean(x, order)
    return Statistic(level, level * box_cox(x.incomes / level, order) if level else np.nan)


@measure()
def atkinson(x: Distribution, epsilon: float) -> float:
    """Atkinson's index: the share of income that could be given up, at no loss of welfare, if the rest were equal.

        1 - E[X^(1 - epsilon)]^(1 / (1 - epsilon)) / mean

    Parameters
    ----------
    epsilon
        The aversion to inequality, from 0 up. At 1 the formula takes the geometric mean.

    Returns
    -------
    The index, from 0 to 1. From epsilon = 1 up it is 1 if anyone has no income. Negative incomes are refused.

    References
    ----------
    Atkinson (1970), On the measurement of inequality.

    Examples
    --------
    >>> round(atkinson([0, 0, 5, 5], 0.5), 12), atkinson([0, 0, 5, 5], 1)
    (0.5, 1.0)
    """
    if number(epsilon, "epsilon", at_least=0) > 0:
        refuse_negatives(x, "Atkinson's index")
    return max(1 - power_mean(x, 1 - epsilon) / positive_mean(x), 0.0)


@atkinson.set_influence
def _atkinson_influence(x: Sample, epsilon: float) -> Statistic:
    return Statistic(1) - _power_mean_influence(x, 1 - epsilon) / mean_income(x)


@measure()
def generalized_entropy(x: Distribution, alpha: float) -> float:
    """The generalised entropy index, which splits exactly into parts within and between groups.

        (E[(X / mean)^alpha] - 1) / (alpha (alpha - 1))

    Parameters
    ----------
    alpha
        0 gives Bourguignon's mean log deviation, 1 Theil's index, and 2 half the squared coefficient of variation.
        Dagum's (2001) beta is alpha - 1. Only whole alphas from 2 up allow negative incomes.

    Returns
    -------
    The index: 0 at equality. Up to alpha = 0 it is infinite if anyone has no income.

    References
    ----------
    Shorrocks (1980), The class of additively decomposable inequality measures.

    Examples
    --------
    >>> generalized_entropy([0, 0, 5, 5], 2), generalized_entropy([0, 0, 5, 5], 0)
    (0.5, inf)
    """
    if number(alpha, "alpha") < 2 or alpha % 1:
        refuse_negatives(x, f"generalised entropy with alpha = {alpha:g}")
    mean = positive_mean(x)
    index = x.expect(lambda y: entropy_term(y / mean, alpha))
    return index if x.quantile(0) < 0 else max(0.0, index)


@generalized_entropy.set_influence
def entropy_influence(x: Sample, alpha: float) -> Statistic:
    """The index with the influence of each income on it."""
    index = generalized_entropy(x, alpha)
    return Statistic(index, influence_on_entropy(x.incomes / x.mean, alpha, index))


@measure()
def theil(x: Distribution) -> float:
    """Theil's index, the generalised entropy at alpha = 1.

        E[(X / mean) log(X / mean)]

    Returns
    -------
    The index: 0 at equality, and log(n) if one of n people has everything. Negative incomes are refused.

    References
    ----------
    Theil (1967), Economics and information theory.

    Examples
    --------
    >>> round(theil([0, 4]), 4)
    0.6931
    """
    return generalized_entropy(x, 1)


@theil.set_influence
def _theil_influence(x: Sample) -> Statistic:
    return entropy_influence(x, 1)


@measure()
def standard_deviation(x: Distribution) -> float:
    """The standard deviation, without the factor n / (n - 1).

        sqrt(E[(X - mean)^2])

    Returns
    -------
    The deviation, in units of income.

    References
    ----------
    Cowell (2011), Measuring inequality.

    Examples
    --------
    >>> standard_deviation([-1, 5])
    3.0
    """
    return x.expect(lambda y: (y - x.mean) ** 2) ** 0.5


@standard_deviation.set_influence
def _standard_deviation_influence(x: Sample) -> Array:
    return (x.incomes - x.mean) ** 2 / (2 * standard_deviation(x) or 1)


@measure()
def coefficient_of_variation(x: Distribution) -> float:
    """The standard deviation, without the factor n / (n - 1), over the mean.

        sqrt(E[(X / mean - 1)^2])

    Returns
    -------
    The coefficient: 0 at equality, with no upper limit.

    References
    ----------
    Cowell (2011), Measuring inequality.

    Examples
    --------
    >>> coefficient_of_variation([1, 3])
    0.5
    """
    mean = positive_mean(x)
    return x.expect(lambda y: (y / mean - 1) ** 2) ** 0.5


@coefficient_of_variation.set_influence
def _coefficient_of_variation_influence(x: Sample) -> Statistic:
    level = coefficient_of_variation(x)
    return entropy_influence(x, 2).through(level, 1 / (level or 1))


@measure()
def variance_of_logs(x: Distribution) -> float:
    """The variance of log income. A transfer from a rich person to a less rich one can raise it.

        E[(log X - E[log X])^2]

    Returns
    -------
    The variance; infinite if anyone has no income. Negative incomes are refused.

    References
    ----------
    Foster and Ok (1999), Lorenz dominance and the variance of logarithms.

    Examples
    --------
    >>> round(variance_of_logs([1, 4]), 4)  # log(2) squared
    0.4805
    """
    refuse_negatives(x, "the variance of logs")
    positive_mean(x)
    centre = power_mean(x, 0)
    return np.inf if centre == 0 else x.expect(lambda y: np.log(y / centre) ** 2)


@variance_of_logs.set_influence
def _variance_of_logs_influence(x: Sample) -> Array:
    return np.log(x.incomes / power_mean(x, 0)) ** 2


@measure()
def relative_mean_deviation(x: Distribution) -> float:
    """The mean distance from the mean, over the mean.

        E|X - mean| / mean

    Returns
    -------
    Twice the share of income that must change hands to reach equality, which is Pietra's index.

    References
    ----------
    Schutz (1951), On the measurement of income inequality.

    Examples
    --------
    >>> relative_mean_deviation([1, 3])
    0.5
    """
    share = x.cdf(x.mean)
    return max(0.0, 2 * (share - x.lorenz(share)))


def shortfall(x: Sample) -> Statistic:
    """The mean gap below the mean. A row adds its own gap, and widens the gaps of others by raising the mean."""
    return gap_below(x, x.mean) + mean_income(x).through(0, x.cdf(x.mean))


@relative_mean_deviation.set_influence
def _relative_mean_deviation_influence(x: Sample) -> Statistic:
    return shortfall(x) / mean_income(x) * 2


@measure()
def dalton(x: Distribution, *, ceiling: float | None = None) -> float:
    """Dalton's ratio of welfare under equality to actual welfare. With a utility U of income:

        U(mean) / E[U(X)]

    Parameters
    ----------
    ceiling
        If given, utility is ceiling - 1 / income; otherwise it is log(income).

    Returns
    -------
    The ratio: 1 at equality. It depends on the unit of income.

    References
    ----------
    Dalton (1920), The measurement of the inequality of incomes. The two forms are equations (14) and (16) of
    Dagum (2001); Vinuesa (2015) prints the reciprocal.

    Examples
    --------
    >>> round(dalton([10, 1000]), 4)  # log(505) / log(100)
    1.3516
    """
    refuse_negatives(x, "Dalton's index")
    mean, equivalent = positive_mean(x), power_mean(x, 0 if ceiling is None else -1)
    subsistence = 1 if ceiling is None else 1 / number(ceiling, "ceiling", above=0)
    if equivalent <= subsistence:
        advice = "; change the unit of income" if equivalent > 0 else "; pass zeros='drop'" * isinstance(x, Sample)
        raise ValueError(
            f"Dalton's index needs positive welfare, but the equivalent income, {equivalent:g}, is not above the "
            f"subsistence income, {subsistence:g}{advice}"
        )
    if ceiling is None:
        return float(np.log(mean) / np.log(equivalent))
    return (ceiling - 1 / mean) / (ceiling - 1 / equivalent)


@dalton.set_influence
def _dalton_influence(x: Sample, ceiling: float | None = None) -> Statistic:
    def utility(income: Statistic) -> Statistic:
        if ceiling is None:
            return income.through(np.log(income.value), 1 / income.value)
        return Statistic(ceiling) - Statistic(1) / income

    return utility(mean_income(x)) / utility(_power_mean_influence(x, 0 if ceiling is None else -1))
