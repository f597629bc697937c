"""Distributions of mean 1 that Vinuesa (2015) defines by their Lorenz curve."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import scipy
from numpy.polynomial import Polynomial

from .arrays import Array, floats, number
from .smooth import Smooth


class _Relative(Smooth):
    @property
    def mean(self) -> float:
        """Mean income: 1, since incomes are in units of the mean."""
        return 1.0


class PolynomialLorenz(_Relative):
    """The Lorenz curve p P(p) / P(1) of a polynomial P, whose coefficients start with the constant.

    Non-negative coefficients always give a Lorenz curve; others are accepted if the curve is one. The mean is 1.

    Examples
    --------
    >>> round(PolynomialLorenz([5, 2]).lorenz(0.5), 6)  # (5p + 2p^2) / 7
    0.428571
    """

    def __init__(self, coefficients: Any) -> None:
        values = floats(coefficients, "coefficients")
        self._curve = Polynomial(np.append(0, values) / number(values.sum(), "the sum of the coefficients", above=0))
        self._density = self._curve.deriv()
        bend = self._curve.deriv(2)
        flattest = np.append(np.clip(bend.deriv().trim().roots().real, 0, 1), [0, 1])
        if values[0] < 0 or bend(flattest).min() < -1e-12:
            raise ValueError("these coefficients give no Lorenz curve: it must rise and be convex on [0, 1]")

    def __repr__(self) -> str:
        return f"PolynomialLorenz({self._curve.coef[1:].tolist()})"

    def _income_at(self, p: Array, q: Array) -> Array:  # noqa: ARG002
        return self._density(p)

    def _integral(self, p: Array) -> Array:
        return self._curve(p)


@dataclass(frozen=True)
class BetaLorenz(_Relative):
    """The regularised incomplete beta function as a Lorenz curve, with mean 1: convex if a >= 1 and 0 < b <= 1."""

    a: float
    b: float

    def __post_init__(self) -> None:
        number(self.a, "a", at_least=1)
        if not 0 < self.b <= 1:
            raise ValueError(f"b must be above 0 and at most 1, not {self.b!r}")

    def _income_at(self, p: Array, q: Array) -> Array:
        return p ** (self.a - 1) * q ** (self.b - 1) / scipy.special.beta(self.a, self.b)

    def _integral(self, p: Array) -> Array:
        return scipy.special.betainc(self.a, self.b, p)


@dataclass(frozen=True)
class LinearDensity(_Relative):
    """The Lorenz density max(0, slope p + intercept), whose Lorenz curve is quadratic.

    Past a slope of 2 the line starts below zero, and the population to the left of its root has no income.
    """

    slope: float

    def __post_init__(self) -> None:
        number(self.slope, "slope", at_least=0)

    @classmethod
    def from_gini(cls, gini: float) -> Self:
        """The one line with this Gini index."""
        if not 0 <= gini < 1:
            raise ValueError(f"only a Gini index from 0 up to 1 has an equivalent line, not {gini:g}")
        return cls(6 * gini if gini <= 1 / 3 else 8 / (9 * (1 - gini) ** 2))

    @property
    def intercept(self) -> float:
        """The line's height at p = 0."""
        return 1 - self.slope / 2 if self.slope <= 2 else (2 * self.slope) ** 0.5 - self.slope

    @property
    def exclusion(self) -> float:
        """The share of the population with no income."""
        return -self.intercept / self.slope if self.slope > 2 else 0.0

    @property
    def _kinks(self) -> Array:
        return np.array([self.exclusion])

    def _income_at(self, p: Array, q: Array) -> Array:  # noqa: ARG002
        return np.maximum(self.slope * p + self.intercept, 0)

    def _integral(self, p: Array) -> Array:
        return np.maximum(p - self.exclusion, 0) * (max(self.intercept, 0) + self._quantile(p)) / 2
