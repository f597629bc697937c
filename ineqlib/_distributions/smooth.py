"""Distributions given by a quantile function, and the one quadrature rule that integrates them."""

from abc import abstractmethod
from functools import cache, cached_property

import numpy as np

from .arrays import Array
from .base import Distribution, Function

_TAIL = 4.0 ** np.arange(-150, -1)  # panels shrink towards 0 and 1, where Q and the rank weights blow up
_MIDDLE = np.linspace(1 / 8, 1 / 2, 4)


class Smooth(Distribution):
    """A distribution without rows. A subclass gives its mean, its quantiles and their integral."""

    @abstractmethod
    def _income_at(self, p: Array, q: Array) -> Array:
        """Q(p). `q` is 1 - p, which keeps its digits in the upper tail where p has rounded to 1."""

    @property
    def _kinks(self) -> Array:
        """The population shares at which Q is not smooth."""
        return np.empty(0)

    def _quantile(self, p: Array) -> Array:
        with np.errstate(divide="ignore"):
            return self._income_at(p, 1 - p)

    def _cdf(self, income: Array) -> Array:
        low, high = np.zeros_like(income), np.ones_like(income)
        for _ in range(60):
            middle = (low + high) / 2
            reached = self._quantile(middle) <= income
            low, high = np.where(reached, middle, low), np.where(reached, high, middle)
        return low

    def _truncate(self, p: float) -> "Smooth":
        return _LowerPart(self, p)

    @cached_property
    def _nodes(self) -> tuple[Array, Array, Array]:
        """Shares, incomes and weights of Gauss-Legendre nodes, one row a panel, in ascending order."""
        kinks = self._kinks
        order = 16 if kinks.size < 2000 else 3
        lower, lower_weights = _panels(kinks, order)
        upper, upper_weights = (part[::-1, ::-1] for part in _panels(1 - kinks, order))
        p, q = np.concatenate([lower, 1 - upper]), np.concatenate([1 - lower, upper])
        incomes, weights = self._income_at(p, q), np.concatenate([lower_weights, upper_weights])
        # Far down the tail Q may underflow. Those panels are not people without income, so they are left out.
        first = np.argmax(np.abs(incomes[:, 0]) > 1e-280)
        kept = slice(first if p[first, 0] < 1e-12 else 0, None)
        return p[kept], incomes[kept], weights[kept]

    def atoms(self) -> tuple[Array, Array]:
        _, incomes, weights = self._nodes
        inside = (weights > 1e-15).ravel()
        return np.maximum.accumulate(incomes.ravel()[inside]), weights.ravel()[inside]

    def expect(self, function: Function) -> float:
        _, incomes, weights = self._nodes
        with np.errstate(over="ignore"):
            panels = (function(incomes) * weights).sum(axis=1)
        return float(panels.sum() + _beyond(panels[0], panels[1]) + _beyond(panels[-1], panels[-2]))

    def welfare_loss(self, excess: Function, slope: Function) -> float:  # noqa: ARG002
        p, incomes, weights = self._nodes
        top = slope(np.ones(1))[0]  # taken out of the integral, so that a heavy tail does not matter
        return float(self.mean * (1 - top) - (weights * incomes * (slope(p) - top)).sum())


@cache
def _legendre(order: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(order)


def _panels(kinks: Array, order: int) -> tuple[Array, Array]:
    """Nodes and weights from just above 0 to 1/2."""
    edges = np.unique(np.concatenate([_TAIL, _MIDDLE, kinks[(kinks > _TAIL[2]) & (kinks < 0.5)]]))
    nodes, weights = _legendre(order)
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + nodes), half * weights


def _beyond(last: float, before: float) -> float:
    """The rest of a tail whose panels form a geometric series; infinite if the moment does not exist."""
    if before == 0 or not np.isfinite(last):
        return 0.0
    ratio = last / before
    return last * ratio / (1 - ratio) if ratio < 1 - 1e-9 else np.copysign(np.inf, last)


class _LowerPart(Smooth):
    def __init__(self, whole: Smooth, cut: float) -> None:
        self._whole, self._cut = whole, cut

    @cached_property
    def mean(self) -> float:
        return self.generalized_lorenz(1)

    @property
    def _kinks(self) -> Array:
        return self._whole._kinks / self._cut

    def _income_at(self, p: Array, q: Array) -> Array:  # noqa: ARG002
        return self._whole._quantile(p * self._cut)

    def _integral(self, p: Array) -> Array:
        return self._whole._integral(p * self._cut) / self._cut
