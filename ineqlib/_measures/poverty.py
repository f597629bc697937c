"""Poverty rates and gaps, at a fixed line, a line for each row, or a line set by the median."""

import sys
import warnings
from typing import Any, TypeVar, Unpack

import numpy as np

from .._distributions.arrays import Array, Values, dot, floats, number, same_rows
from .._distributions.base import Distribution
from .._distributions.cleaning import Cleaning
from .._distributions.passes import summed
from .._distributions.sample import Sample, as_distribution, as_rows

POVERTY_LINE = 0.6
"""Eurostat's at-risk-of-poverty line, as a fraction of the median."""

_Kind = TypeVar("_Kind", bound=Distribution)


def fgt(x: Any, alpha: float, *, weights: Any = None, line: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """The Foster-Greer-Thorbecke index: the mean of (1 - income / line)^alpha, counting 0 from the line up.

    Parameters
    ----------
    line
        An income, or one for each row. By default it is 60% of the median. For a domain or a group, say whose:
        "population" or "domain". If that is not said, the domain's own is used, with a warning.

    Examples
    --------
    >>> fgt([5, 5, 20, 30], 1, line=[4, 10, 40, 20])
    0.25
    """
    number(alpha, "alpha", at_least=0)
    if np.ndim(line) > 0:
        same_rows(x, line, "incomes and line")
        sample = as_rows(x, weights, cleaning)
        if cleaning.get("missing") == "drop":
            sample = sample._reweighted(sample.weights * ~np.isnan(_by_row(sample, line)))
        return float(gaps(sample.incomes, lines(sample, line), alpha) @ sample.weights)
    distribution = as_distribution(x, weights, cleaning)
    z = lines(distribution, line)
    poor = distribution.cdf(np.nextafter(z, 0))
    if isinstance(distribution, Sample) and alpha > 0:
        incomes, shares = distribution.incomes, distribution.weights
        below = int(np.searchsorted(incomes, z))
        return float(summed(lambda at: dot(gaps(incomes[at], z, alpha), shares[at]), below))
    if poor == 0 or alpha == 0:
        return poor
    return poor * distribution.truncate(poor)._expect(lambda y: np.maximum(1 - y / z, 0) ** alpha)


def poverty_rate(x: Any, *, weights: Any = None, line: Any = None, **cleaning: Unpack[Cleaning]) -> float:
    """The at-risk-of-poverty rate: the share below 60% of the median, or below `line`, which is as in `fgt`."""
    return fgt(x, 0, weights=weights, line=line, **cleaning)


def gaps(incomes: Array, line: Values, alpha: float) -> Array:
    """Each row's term of the FGT index."""
    if alpha == 0:
        return (incomes < line).astype(float)
    shortfall = np.maximum(1 - incomes / line, 0)
    return shortfall if alpha == 1 else shortfall**alpha


def is_relative(line: Any) -> bool:
    """Whether `line` asks for a fraction of a median."""
    return line is None or (isinstance(line, str) and line in ("population", "domain"))


def basis_of_line(distribution: _Kind, line: str | None) -> _Kind | Sample:
    """The distribution whose median sets a relative line."""
    if line == "population" and isinstance(distribution, Sample) and distribution._population:
        return distribution._population.sample
    return distribution


def lines(distribution: Distribution, line: Any, *, warn: bool = True) -> Values:
    """The poverty line, or that of each sorted row."""
    if is_relative(line):
        if warn and line is None and isinstance(distribution, Sample) and distribution._population:
            _warn_of_own_line()
        median = basis_of_line(distribution, line).quantile(0.5)
        if median <= 0:
            raise ValueError(
                f"the poverty line must be a finite number above 0, but the median is {median:g}; give one as line="
            )
        return POVERTY_LINE * median
    if isinstance(line, str):
        raise ValueError(f"line must be 'population', 'domain', an income or one for each row, not {line!r}")
    if np.ndim(line) == 0 or not isinstance(distribution, Sample):
        return number(line, "the poverty line", above=0)
    own = _by_row(distribution, line)
    if missing := np.count_nonzero(np.isnan(own)):
        raise ValueError(f"{missing} rows have a missing poverty line; pass missing='drop' to leave them out")
    if faulty := np.count_nonzero(np.isinf(own) | (own <= 0)):
        raise ValueError(f"the poverty line must be a finite number above 0, and is not in {faulty} rows")
    return own


def _by_row(sample: Sample, line: Any) -> Array:
    given = floats(line, "line")
    if given.size != sample._input_size:
        raise ValueError(f"line must be one number, or one for each of the {sample._input_size} rows, not {given.size}")
    return given[sample._rows]


def _warn_of_own_line() -> None:
    """Warn at the caller's own line, so that Python shows it once for each call that is written."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("ineqlib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(
        "poverty in a domain is measured here against 60% of the domain's own median. Pass line='population' "
        "for the line of the whole population, as agencies do, or line='domain' to keep this one",
        stacklevel=level,
    )
