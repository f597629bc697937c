"""Measures that average a function of income: power means, entropies and dispersion."""

from functools import partial
from typing import Any, Unpack

import numpy as np

from .._distributions.arrays import Array, number
from .._distributions.base import Distribution
from .._distributions.cleaning import Cleaning
from .._distributions.sample import Sample, as_distribution

_NEAR = 0.01  # closer than this to a limiting case, x ** a - 1 is computed with expm1


def _without_negatives(distribution: Distribution, measure: str) -> Distribution:
    if distribution.quantile(0) < 0:
        raise ValueError(
            f"{measure} is not defined for negative incomes, and {distribution._negatives()}" + distribution._remedy()
        )
    return distribution


def box_cox(ratio: Array, power: float) -> Array:
    """(ratio ** power - 1) / power, which is log(ratio) at power 0."""
    with np.errstate(divide="ignore", over="ignore"):
        if power == 0:
            return np.log(ratio)
        return (np.expm1(power * np.log(ratio)) if abs(power) < _NEAR else ratio**power - 1) / power


def away_from_theil(alpha: float) -> bool:
    """Whether the plain formula of generalised entropy keeps its digits at this alpha."""
    return abs(alpha - 1) > _NEAR


def entropy_term(ratio: Array, alpha: float) -> Array:
    """A function of income over the mean whose average is the generalised entropy."""
    if away_from_theil(alpha):
        return box_cox(ratio, alpha) / (alpha - 1)
    return ratio * box_cox(np.maximum(ratio, np.finfo(float).tiny), alpha - 1) / alpha


def power_mean(x: Any, order: float, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """E[X^order]^(1 / order): arithmetic at order 1, geometric at 0, harmonic at -1.

    Examples
    --------
    >>> round(power_mean([1, 4], 0), 12)
    2.0
    """
    distribution = as_distribution(x, weights, cleaning)
    if number(order, "order") == 1:
        return distribution.mean
    _without_negatives(distribution, f"the power mean of order {order:g}")
    if distribution.mean == 0:
        return 0.0
    return distribution._remember(f"power mean {order}", None, partial(_power_mean, distribution, order))


def _power_mean(distribution: Distribution, order: float) -> float:
    extreme = distribution.quantile(1 if order > 0 else 0)  # dividing by it, no power overflows
    unit = extreme if 0 < extreme < np.inf and abs(order) > 1 else distribution.mean
    with np.errstate(divide="ignore", over="ignore"):
        if abs(order) >= _NEAR:
            return float(unit * np.float64(distribution._expect(lambda y: (y / unit) ** order)) ** (1 / order))
        average = distribution._expect(lambda y: box_cox(y / unit, order))
        return float(unit * np.exp(np.log1p(order * average) / order if order else average))


def atkinson(x: Any, epsilon: float, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """Atkinson's (1970) index: 1 - (the power mean of order 1 - epsilon) / mean.

    Examples
    --------
    >>> round(atkinson([0, 0, 5, 5], 0.5), 12), atkinson([0, 0, 5, 5], 1)
    (0.5, 1.0)
    """
    distribution = as_distribution(x, weights, cleaning)
    if number(epsilon, "epsilon", at_least=0) > 0:
        _without_negatives(distribution, "Atkinson's index")
    return max(1 - power_mean(distribution, 1 - epsilon) / distribution._positive_mean(), 0.0)


def generalized_entropy(x: Any, alpha: float, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """(E[(X / mean)^alpha] - 1) / (alpha (alpha - 1)).

    Alpha = 0 is Bourguignon's mean log deviation, 1 is Theil's index and 2 is half the squared
    coefficient of variation. Dagum's (2001) beta is alpha - 1. Whole alphas from 2 allow negative incomes.

    Examples
    --------
    >>> generalized_entropy([0, 0, 5, 5], 2), generalized_entropy([0, 0, 5, 5], 0)
    (0.5, inf)
    """
    distribution = as_distribution(x, weights, cleaning)
    if number(alpha, "alpha") < 2 or alpha % 1:
        _without_negatives(distribution, f"generalised entropy with alpha = {alpha:g}")
    mean = distribution._positive_mean()
    average = partial(distribution._expect, lambda y: entropy_term(y / mean, alpha))
    index = distribution._remember(f"entropy {alpha}", None, average)
    return index if distribution.quantile(0) < 0 else max(0.0, index)


def theil(x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """Theil's (1967) index, E[(X / mean) log(X / mean)]."""
    return generalized_entropy(x, 1, weights=weights, **cleaning)


def standard_deviation(x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """The standard deviation, without n / (n - 1).

    Examples
    --------
    >>> standard_deviation([-1, 5])
    3.0
    """
    distribution = as_distribution(x, weights, cleaning)
    return distribution._expect(lambda y: (y - distribution.mean) ** 2) ** 0.5


def coefficient_of_variation(x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """The standard deviation, without n / (n - 1), over the mean."""
    distribution = as_distribution(x, weights, cleaning)
    mean = distribution._positive_mean()
    return distribution._expect(lambda y: (y / mean - 1) ** 2) ** 0.5


def variance_of_logs(x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """The variance of log income; infinite if anyone has no income."""
    distribution = _without_negatives(as_distribution(x, weights, cleaning), "the variance of logs")
    distribution._positive_mean()
    centre = power_mean(distribution, 0)
    return np.inf if centre == 0 else distribution._expect(lambda y: np.log(y / centre) ** 2)


def relative_mean_deviation(x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """E|X - mean| / mean: twice the widest gap between the diagonal and the Lorenz curve."""
    distribution = as_distribution(x, weights, cleaning)
    share = distribution.cdf(distribution.mean)
    return max(0.0, 2 * (share - distribution.lorenz(share)))


def dalton(x: Any, *, weights: Any = None, ceiling: float | None = None, **cleaning: Unpack[Cleaning]) -> float:
    """Dalton's (1920) ratio of welfare under equality to actual welfare; 1 means equality.

    Utility is log(income), or ceiling - 1 / income if `ceiling` is given. These are equations (14) and (16)
    of Dagum (2001); Vinuesa (2015) prints the reciprocal. The ratio depends on the unit of income.
    """
    distribution = _without_negatives(as_distribution(x, weights, cleaning), "Dalton's index")
    mean, equivalent = distribution._positive_mean(), power_mean(distribution, 0 if ceiling is None else -1)
    subsistence = 1 if ceiling is None else 1 / number(ceiling, "ceiling", above=0)
    if equivalent <= subsistence:
        advice = (
            "; change the unit of income"
            if equivalent > 0
            else "; pass zeros='drop'" * isinstance(distribution, Sample)
        )
        raise ValueError(
            f"Dalton's index needs positive welfare, but the equivalent income, {equivalent:g}, is not above the "
            f"subsistence income, {subsistence:g}{advice}"
        )
    if ceiling is None:
        return float(np.log(mean) / np.log(equivalent))
    return (ceiling - 1 / mean) / (ceiling - 1 / equivalent)
