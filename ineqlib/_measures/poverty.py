"""Poverty rates and gaps, at a fixed line, a line for each row, or a line set by the median."""

from typing import Any

import numpy as np

from .._distributions.arrays import Array, number
from .._distributions.base import Distribution, Function
from .._distributions.sample import Sample
from .measure import measure
from .statistic import Statistic, mean_of


def total_of_poor(x: Distribution, line: Any, term: Function) -> float:
    """The mean of a function of income that is zero from the poverty line up."""
    if isinstance(x, Sample):
        return x.expect(term)
    poor = x.cdf(np.nextafter(line, 0))  # quadrature must not run across the line
    return poor and poor * x.truncate(poor).expect(term)


def _gaps(incomes: Array, line: Any, alpha: float) -> Any:
    return incomes < line if alpha == 0 else np.maximum(1 - incomes / line, 0) ** alpha


@measure(poverty_line=True, proportion=lambda _, options: options["alpha"] == 0)
def fgt(x: Distribution, alpha: float, *, line: Any = None) -> float:
    """The Foster-Greer-Thorbecke poverty index. Poor means strictly below the line.

        E[(1 - X / line)^alpha], counting 0 from the line up

    Parameters
    ----------
    alpha
        0 gives the poverty rate, 1 the poverty gap, and 2 the squared gap.
    line
        An income, or one for each row. By default it is 60% of the median. For a domain or a group, say whose:
        "population" or "domain". If that is not said, the domain's own is used, with a warning.

    Returns
    -------
    The index: 0 if nobody is poor, and at most 1 if no income is negative.

    References
    ----------
    Foster, Greer and Thorbecke (1984), A class of decomposable poverty measures.

    Examples
    --------
    >>> fgt([5, 5, 20, 30], 1, line=[4, 10, 40, 20])
    0.25
    """
    if number(alpha, "alpha", at_least=0) == 0 and np.ndim(line) == 0:
        return x.cdf(np.nextafter(line, 0))
    return total_of_poor(x, line, lambda incomes: _gaps(incomes, line, alpha))


@fgt.set_influence
def _fgt_influence(x: Sample, alpha: float, line: Any) -> Statistic:
    return mean_of(x, _gaps(x.incomes, line, alpha))


@measure(poverty_line=True, proportion=True)
def poverty_rate(x: Distribution, *, line: Any = None) -> float:
    """The at-risk-of-poverty rate.

        P(X < line)

    Parameters
    ----------
    line
        As in `fgt`: by default 60% of the median.

    Returns
    -------
    The share of the population strictly below the line.

    References
    ----------
    Atkinson, Cantillon, Marlier and Nolan (2002), Social indicators: the EU and social inclusion.

    Examples
    --------
    >>> poverty_rate([5, 10, 20, 30])  # the median is 10, so the line is 6
    0.25
    """
    return fgt.formula(x, 0, line=line)


@poverty_rate.set_influence
def _poverty_rate_influence(x: Sample, line: Any) -> Statistic:
    return _fgt_influence(x, 0, line)
