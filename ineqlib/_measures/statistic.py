"""A statistic with the influence of each row on it, and the chain rule that carries that through a formula.

A row's influence is the rate at which the statistic moves as a little weight is added to that row. It is needed only
up to a constant, which is taken off at the end.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._distributions.arrays import Array, Positions
from .._distributions.sample import Sample


@dataclass(frozen=True, eq=False)
class Statistic:
    """A statistic to first order. Writing a formula of such statistics gives the influence on its result.

    Attributes
    ----------
    value
    influence
        One number for each sorted row; 0 if no row moves the statistic, and NaN if it has no derivative.
    caveats
        Sentences on why the first order may be a poor guide in this sample.
    groups
        If it describes some groups and not the whole sample, where each one's rows stand among the sorted ones.
        They set its degrees of freedom.
    """

    value: float
    influence: Any = 0.0
    caveats: tuple[str, ...] = ()
    groups: tuple[Positions, ...] = ()

    def __add__(self, other: "Statistic") -> "Statistic":
        return self._with(other, self.value + other.value, self.influence + other.influence)

    def __sub__(self, other: "Statistic") -> "Statistic":
        return self._with(other, self.value - other.value, self.influence - other.influence)

    def __mul__(self, other: "Statistic | float") -> "Statistic":
        if not isinstance(other, Statistic):
            return self.through(self.value * other, other)
        return self._with(other, self.value * other.value, self.influence * other.value + other.influence * self.value)

    def __truediv__(self, other: "Statistic") -> "Statistic":
        if other.value == 0:  # as in a group with no income, whose index is 0 in any sample
            return self * 0
        ratio = self.value / other.value
        return self._with(other, ratio, (self.influence - ratio * other.influence) / other.value)

    def through(self, value: float, slope: float) -> "Statistic":
        """A function of this statistic, given the function's value and its slope here."""
        return replace(self, value=value, influence=slope * self.influence)

    def _with(self, other: "Statistic", value: float, influence: Any) -> "Statistic":
        groups = {id(members): members for members in self.groups + other.groups}
        return Statistic(value, influence, self.caveats + other.caveats, tuple(groups.values()))

    def centred(self, x: Sample) -> Array:
        """The influence of every sorted row, with a weighted mean of zero."""
        influence = np.broadcast_to(self.influence, x.size)
        return influence - influence @ x.weights


def mean_income(x: Sample) -> Statistic:
    """The mean. A row's influence is its income."""
    return Statistic(x.mean, x.incomes)


def mean_of(x: Sample, values: Any) -> Statistic:
    """The mean of any values of the sorted rows."""
    values = np.asarray(values, dtype=float)
    return Statistic(float(values @ x.weights), values)


def share_up_to(x: Sample, income: float) -> Statistic:
    """The distribution function at a fixed income."""
    return Statistic(x.cdf(income), (x.incomes <= income).astype(float))


def gap_below(x: Sample, income: float) -> Statistic:
    """E max(income - X, 0) at a fixed income."""
    return mean_of(x, np.maximum(income - x.incomes, 0))
