"""The chain rule for influence functions, so that a formula gives its influence by being written out."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._distributions.arrays import Array, Positions
from .._distributions.sample import Sample


def ones(_: slice) -> Any:
    """The same influence of every row."""
    return 1.0


@dataclass(frozen=True, eq=False)
class Group:
    """Some of a sample's sorted rows: where they stand, their own sample, and their share of the weight."""

    rows: Positions
    sample: Sample
    share: float


@dataclass(frozen=True, eq=False)
class _Term:
    """An influence on the sorted rows: on all, on those before `stop`, or on those of a group."""

    values: Callable[[slice], Any]  # of a block of these rows
    stop: int | None = None
    group: Group | None = None

    def covers(self, at: slice) -> bool:
        return self.group is None and (self.stop is None or self.stop >= at.stop)

    def add_to(self, total: Array, at: slice, slope: float) -> None:
        """Add a multiple of the term to the influence of a block of the sample."""
        if self.group is not None:
            own = slice(*np.searchsorted(self.group.rows, [at.start, at.stop]))
            np.add.at(total, self.group.rows[own] - at.start, slope * self.values(own))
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
    def of(cls, value: float, influence: Any, *, stop: int | None = None, group: Group | None = None) -> Self:
        """A statistic with its influence, as an array or as a function of a block of rows.

        With `stop`, only the rows before it have any. With `group`, only its rows do, and they are counted within it.
        """
        return cls(value, {_Term(influence if callable(influence) else influence.__getitem__, stop, group): 1.0})

    def influence(self, at: slice, out: Array | None = None, less: float = 0.0) -> Array:
        """The influence of a block of rows, less a constant, written into `out` or a new array."""
        throughout: dict[Callable[[slice], Any], float] = defaultdict(float, {ones: -less})
        in_part = []
        for term, slope in self._slopes.items():
            if term.covers(at):
                throughout[term.values] += slope  # terms that differ only in where they stop are read once
            else:
                in_part.append((term, slope))
        level, total = throughout.pop(ones), np.empty(at.stop - at.start) if out is None else out
        if throughout:
            values, slope = throughout.popitem()
            np.multiply(values(at), slope, out=total)
            for values, slope in throughout.items():
                total += slope * values(at)
            if level:
                total += level
        else:
            total.fill(level)
        for term, slope in in_part:
            term.add_to(total, at, slope)
        return total

    def reach(self, size: int) -> int:
        """The row, among `size`, from which on none has any influence."""
        return max((size if term.stop is None else term.stop for term in self._slopes), default=0)

    def by_group(self) -> dict[Group, "Linear"]:
        """If only the rows of some groups have any influence, that within each group; otherwise nothing."""
        within: dict[Group, Linear] = {}
        for term, slope in self._slopes.items():
            if term.group is None:
                return {}
            own = Linear(0.0, {_Term(term.values): slope})
            within[term.group] = within[term.group] + own if term.group in within else own
        return within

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
