"""Preference functions (Yaari 1987): all that tells one rank-dependent index from another."""

from typing import Any, Self

import numpy as np
from numpy.polynomial import polynomial

from .._distributions.arrays import Array, Values, like_input, number, shares, whole
from .._distributions.base import Function

_TINY = np.finfo(float).tiny


class Preference:
    """A function phi that rises from phi(0) = 0 to phi(1) = 1 and weights incomes by their rank.

    A concave phi is averse to inequality. `slope` and `curvature` are its first two derivatives; left
    out, they are taken by differences. All three take and return arrays.

    Examples
    --------
    >>> own = Preference(lambda p: p * (2 - p))
    >>> own(0.5), round(own.rank_weight(0.25), 6)
    (0.75, 1.5)
    """

    def __init__(self, phi: Function, *, slope: Function | None = None, curvature: Function | None = None) -> None:
        def safe(p: Array) -> Array:  # a formula such as p log p has no value at 0 itself
            return np.where(p > 0, phi(np.maximum(p, _TINY)), 0.0)

        values = np.asarray(phi(np.linspace(_TINY, 1, 257)), dtype=float)
        if not (abs(values[0]) < 1e-9 and abs(values[-1] - 1) < 1e-9 and np.all(np.diff(values) > -1e-9)):
            raise ValueError("a preference function must rise from phi(0) = 0 to phi(1) = 1")
        slope = slope or _derivative(safe, 1e-5)
        self._define(lambda p: safe(p) - p, slope, curvature or _derivative(slope, 1e-3))

    def _define(self, excess: Function, slope: Function, curvature: Function) -> Self:
        """`excess` is phi(p) - p, which is all that a sample needs."""
        self._excess, self._slope, self._curvature = excess, slope, curvature
        return self

    def __call__(self, p: Any) -> Values:
        """phi(p)."""
        at = shares(p)
        return like_input(np.where(at > 0, at + self._excess(np.maximum(at, _TINY)), 0.0))

    def rank_weight(self, p: Any) -> Values:
        """phi'(p): the weight that welfare gives to the income at rank p."""
        with np.errstate(divide="ignore"):
            return like_input(self._slope(shares(p)))

    def lorenz_weight(self, p: Any) -> Values:
        """-phi''(p): the weight that the index gives to the gap p - L(p)."""
        with np.errstate(divide="ignore"):
            return like_input(-self._curvature(shares(p)))

    @classmethod
    def s_gini(cls, beta: float) -> Self:
        """1 - (1 - p)^(beta + 1). Beta = 1 gives the Gini index; whole betas give the family Λ*."""
        number(beta, "beta", above=0)
        return cls.__new__(cls)._define(
            (lambda p: p * (1 - p)) if beta == 1 else lambda p: (1 - p) * (1 - (1 - p) ** beta),
            lambda p: (beta + 1) * (1 - p) ** beta,
            lambda p: -beta * (beta + 1) * (1 - p) ** (beta - 1),
        )

    @classmethod
    def b_moment(cls, h: int) -> Self:
        """(h p - p^h) / (h - 1): the family B. Order 1 is Bonferroni's index and order 2 is Gini's."""
        h = whole(h, "h")
        if h == 1:
            return cls.b_star(1)
        return cls.__new__(cls)._define(
            lambda p: p * (1 - p ** (h - 1)) / (h - 1),
            lambda p: h * (1 - p ** (h - 1)) / (h - 1),
            lambda p: -h * p ** (h - 2),
        )

    @classmethod
    def b_star(cls, h: int) -> Self:
        """The family B* of Imedio, Bárcena and Parrado (2008). Order 1 is Bonferroni's index.

        Their series [27] is summed in closed form, as 1 - (1 - p)^h + p phi'(p), whose terms do not
        alternate; the error is about h times the machine's precision.
        """
        h = whole(h, "h")
        series = np.append(0, 1 / np.arange(1, h))

        def slope(p: Array) -> Array:
            return -h * (np.log(p) + polynomial.polyval(1 - p, series)) if h > 1 else -np.log(p)

        return cls.__new__(cls)._define(
            lambda p: (1 - p) * (1 - (1 - p) ** (h - 1)) + p * slope(p) if h > 1 else p * slope(p),
            lambda p: np.maximum(slope(p), 0),
            lambda p: -h * (1 - p) ** (h - 1) / p,
        )


GINI = Preference.s_gini(1)


def checked(preference: Preference) -> Preference:
    """Refuse a bare function in the place of a preference."""
    if not isinstance(preference, Preference):
        raise TypeError("wrap the function in Preference(...), which checks it")
    return preference


def _derivative(function: Function, step: float) -> Function:
    def derivative(p: Array) -> Array:
        reach = step * np.maximum(p, 1e-100)
        low, high = np.maximum(p - reach, 0), np.minimum(p + reach, 1)
        return (function(high) - function(low)) / (high - low)

    return derivative
