"""Intervals for an estimate that is a bent or stepped function of nearly normal errors.

A quantile is a step function of an estimated rank, and a poverty rate a step function of that quantile. A
`Profile` keeps such a formula. Its limits are the least and the most that it reaches while the errors stay within
t standard errors in every direction. That is Student's interval for a straight formula, and Woodruff's for a quantile.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._distributions.arrays import Array
from .design import Design

Terms: TypeAlias = dict[Design, tuple[str, Array]]
"""For each design: the method, and terms along the last axis whose squares sum to the variance."""

Operation: TypeAlias = Callable[[Any, Any], Any]

MOST_INPUTS = 64
"""A formula with more is taken as straight: many small steps add up to a nearly normal error."""

_TURNS = np.linspace(-np.pi, np.pi, 49)
_FARTHEST = 64.0  # standard errors


@dataclass(frozen=True, eq=False)
class Normal:
    """A number whose error is nearly normal."""

    value: float
    terms: Terms


@dataclass(frozen=True, eq=False)
class Steps:
    """A function that has `values[k]` up to and at `edges[k]`, and the last value beyond."""

    edges: Array
    values: Array

    def __call__(self, at: Any) -> Any:
        return self.values[np.searchsorted(self.edges, at)]


@dataclass(frozen=True, eq=False)
class Joined:
    """A function that joins its points with straight lines, and is flat beyond them."""

    points: Array
    values: Array

    def __call__(self, at: Any) -> Any:
        return np.interp(at, self.points, self.values)


Profile: TypeAlias = tuple[float | Normal | Steps | Joined | Operation, ...]
"""A formula in postfix order: numbers, functions of the last result, and operations on the last two."""


def inputs(profile: Profile) -> list[Normal]:
    """The uncertain numbers of a formula, in order."""
    return [item for item in profile if isinstance(item, Normal)]


class Reach:
    """How far a formula can move. `straight` are the terms of its linear form, where the search starts."""

    def __init__(self, profile: Profile, straight: Terms) -> None:
        self._profile = profile
        sources = [*(item.terms for item in inputs(profile)), straight]
        covariance = np.array([[_covariance(first, second) for first in sources] for second in sources])
        errors = np.sqrt(np.diag(covariance))
        units = np.where(errors > 0, errors, 1)
        variances, axes = np.linalg.eigh(covariance / np.outer(units, units))
        # A row for each source: the direction in which it grows, among independent errors of unit variance.
        self._directions = axes * np.sqrt(np.where(variances > 1e-12, variances, 0))
        self._loadings = (errors[:, None] * self._directions)[:-1]

    def limit(self, t: float, side: int) -> float:
        """The upper limit (side 1) or the lower (side -1), at t standard errors."""
        best, reached = self._farthest(np.concatenate([self._directions, -self._directions]), t, side)
        if len(self._loadings) > 1:
            for narrowing in (1, 2, 8, 32):  # turn towards each source, in ever finer steps
                across = self._directions - np.outer(self._directions @ best, best)
                across /= np.maximum(np.linalg.norm(across, axis=1, keepdims=True), 1e-6)
                turns = _TURNS[:, None, None] / narrowing
                best, reached = self._farthest((np.cos(turns) * best + np.sin(turns) * across), t, side)
        return reached

    def distance_to_zero(self, value: float) -> float:
        """The least t at which the interval holds zero."""
        side = -1 if value > 0 else 1
        near, far = 0.0, _FARTHEST
        if value == 0 or side * self.limit(far, side) < 0:
            return 0.0 if value == 0 else np.inf
        while far - near > 1e-4:
            middle = (near + far) / 2
            near, far = (near, middle) if side * self.limit(middle, side) >= 0 else (middle, far)
        return far

    def _farthest(self, directions: Array, t: float, side: int) -> tuple[Array, float]:
        directions = directions.reshape(-1, len(self._directions))
        # Turning towards a parallel source can lengthen a direction, which would reach beyond t.
        directions = directions / np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1)
        values = _evaluate(self._profile, t * self._loadings @ directions.T)
        at = np.argmax(np.where(np.isnan(values), -np.inf, side * values))
        return directions[at], float(values[at])


def _covariance(first: Terms, second: Terms) -> float:
    return float(sum(terms @ second[design][1] for design, (_, terms) in first.items() if design in second))


def _evaluate(profile: Profile, errors: Iterable[Array]) -> Array:
    """The formula's values, given a row of errors for each of its inputs."""
    remaining = iter(errors)
    results: list[Any] = []
    with np.errstate(all="ignore"):
        for item in profile:
            if isinstance(item, Normal):
                results.append(item.value + next(remaining))
            elif isinstance(item, Steps | Joined):
                results.append(item(results.pop()))
            elif callable(item):
                right = results.pop()
                results.append(item(results.pop(), right))
            else:
                results.append(np.float64(item))
    return results.pop()
