"""The chain rule for influence functions, so that a formula gives its influence by being written out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._distributions.arrays import Array, Positions


@dataclass(frozen=True, eq=False)
class _Term:
    """An influence on the sorted rows: on all, on those before `stop`, or on those at `rows`."""

    values: Callable[[slice], Any]  # of a block of these rows
    stop: int | None
    rows: Positions | None

    def add_to(self, total: Array, at: slice, slope: float) -> None:
        """Add a multiple of the term to the influence of a block of the sample."""
        if self.rows is not None:
            own = slice(*np.searchsorted(self.rows, [at.start, at.stop]))
            np.add.at(total, self.rows[own] - at.start, slope * self.values(own))
        elif (stop := at.stop if self.stop is None else min(self.stop, at.stop)) > at.start:
            total[: stop - at.start] += slope * self.values(slice(at.start, stop))


@dataclass(frozen=True)
class Linear:
    """A statistic and each sorted row's influence on it, up to a constant.

    Arithmetic changes only the slopes on a few terms. The influence is worked out for a block of rows when it is read.
    """

    value: float
    _slopes: dict[_Term, float]

    @classmethod
    def of(cls, value: float, influence: Any, *, stop: int | None = None, rows: Positions | None = None) -> Self:
        """A statistic with its influence, as an array or as a function of a block of rows.

        With `stop`, only the rows before it have any; with `rows`, only those.
        """
        return cls(value, {_Term(influence if callable(influence) else influence.__getitem__, stop, rows): 1.0})

    def influence(self, at: slice, less: float = 0.0) -> Array:
        """The influence of a block of rows, less a constant."""
        total = np.full(at.stop - at.start, -less)
        for term, slope in self._slopes.items():
            term.add_to(total, at, slope)
        return total

    def reach(self, size: int) -> int:
        """The row, among `size`, from which on none has any influence."""
        return max((size if term.stop is None else term.stop for term in self._slopes), default=0)

    def __add__(self, other: "Linear") -> "Linear":
        return self._with(other, self.value + other.value, 1, 1)

    def __sub__(self, other: "Linear") -> "Linear":
        return self._with(other, self.value - other.value, 1, -1)

    def __mul__(self, other: "Linear | float") -> "Linear":
        if not isinstance(other, Linear):
            return self.through(self.value * other, other)
        return self._with(other, self.value * other.value, other.value, self.value)

    def __truediv__(self, other: "Linear") -> "Linear":
        if other.value == 0:  # as in a group with no income, whose index is 0 in any sample
            return self * 0
        ratio = self.value / other.value
        return self._with(other, ratio, 1 / other.value, -ratio / other.value)

    def through(self, value: float, slope: float) -> "Linear":
        """A function of this statistic, given its value and its slope here."""
        return Linear(value, {term: slope * own for term, own in self._slopes.items()})

    def _with(self, other: "Linear", value: float, own_slope: float, other_slope: float) -> "Linear":
        """A function of two statistics, given its value and its two slopes."""
        slopes = self.through(value, own_slope)._slopes
        for term, slope in other._slopes.items():
            slopes[term] = slopes.get(term, 0.0) + other_slope * slope
        return Linear(value, slopes)


def constant(value: float) -> Linear:
    """A number that no row moves."""
    return Linear(value, {})


def without_derivative(value: float) -> Linear:
    """A statistic whose error cannot be linearised."""
    return Linear.of(value, lambda _: np.nan)
