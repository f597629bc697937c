"""Watts's poverty index."""

from typing import Any

import numpy as np

from .._distributions.arrays import Array
from .._distributions.base import Distribution, refuse_negatives
from .._distributions.sample import Sample
from .measure import measure
from .poverty import total_of_poor


def _log_gaps(incomes: Array, line: Any) -> Array:
    with np.errstate(divide="ignore"):  # an income of zero lies infinitely far below the line
        return np.log(np.maximum(line / np.abs(incomes), 1))


@measure(poverty_line=True)
def watts(x: Distribution, *, line: Any = None) -> float:
    """Watts's poverty index: the mean gap to the line in logarithms, which counts the poorest most.

        E[log(line / X)], counting 0 from the line up

    Parameters
    ----------
    line
        As in `fgt`: by default 60% of the median.

    Returns
    -------
    The index: 0 if nobody is poor, and infinite if anyone has no income. Negative incomes are refused.

    References
    ----------
    Watts (1968), An economic definition of poverty. Zheng (1993), An axiomatic characterization of the Watts
    poverty index.

    Examples
    --------
    >>> round(watts([5, 10, 20, 30], line=10), 4)  # log(2) / 4
    0.1733
    """
    refuse_negatives(x, "Watts's index")
    return total_of_poor(x, line, lambda incomes: _log_gaps(incomes, line))


@watts.set_influence
def _watts_influence(x: Sample, line: Any) -> Array:
    """At a fixed line the index is a mean, so a row's influence is its own term."""
    return _log_gaps(x.incomes, line)
