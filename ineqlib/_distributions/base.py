"""The interface that every measure is written against."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .arrays import Array, Values, like_input, shares

Function: TypeAlias = Callable[[Array], Array]


class Distribution(ABC):
    """An income distribution: its mean, quantile function, distribution function and Lorenz curve."""

    @property
    @abstractmethod
    def mean(self) -> float:
        """Mean income."""

    def quantile(self, p: Any) -> Values:
        """The smallest income x with F(x) >= p."""
        return like_input(self._quantile(shares(p)))

    def cdf(self, income: Any) -> Values:
        """F(income): the share of the population with that income or less."""
        points = np.asarray(income, dtype=float)
        if np.isnan(points).any():
            raise ValueError("the distribution function has no value at a missing income")
        return like_input(self._cdf(points))

    def generalized_lorenz(self, p: Any) -> Values:
        """The integral of the quantile function from 0 to p."""
        return like_input(self._integral(shares(p)))

    def lorenz(self, p: Any) -> Values:
        """The share of all income that the poorest fraction p receives."""
        return self.generalized_lorenz(p) / positive_mean(self)

    def truncate(self, p: float) -> "Distribution":
        """The distribution of the poorest fraction p; a sample's rows at the cut are split in equal proportion."""
        if not 0 < p <= 1:
            raise ValueError(f"the truncation point must be above 0 and at most 1, not {p!r}")
        return self if p == 1 else self._truncate(p)

    @abstractmethod
    def expect(self, function: Function) -> float:
        """The mean of a function of income. The function takes and returns an array."""

    @abstractmethod
    def atoms(self) -> tuple[Array, Array]:
        """Ascending incomes and their probabilities: the rows of a sample, else quadrature nodes."""

    @abstractmethod
    def welfare_loss(self, excess: Function, slope: Function) -> float:
        """The mean less the integral of Q d(phi), given phi(p) - p and the slope of phi."""

    def _negatives(self) -> str:
        """Describe the negative incomes, for an error message."""
        return f"a share of {self.cdf(0):.3g} of incomes is negative"

    def _remedy(self) -> str:
        """How to be rid of the negative incomes, as the end of an error message; empty if there is no way."""
        return ""

    @abstractmethod
    def _quantile(self, p: Array) -> Array: ...

    @abstractmethod
    def _cdf(self, income: Array) -> Array: ...

    @abstractmethod
    def _integral(self, p: Array) -> Array: ...

    @abstractmethod
    def _truncate(self, p: float) -> "Distribution": ...


def positive_mean(distribution: Distribution) -> float:
    """The mean, by which a relative measure divides."""
    if not distribution.mean > 0:
        advice = distribution._remedy() if distribution.quantile(0) < 0 else ""
        raise ValueError(f"relative measures need a positive mean income, not {distribution.mean:g}{advice}")
    return distribution.mean


def about_negatives(distribution: Distribution) -> str:
    """The end of a message: how many incomes are negative, and how to be rid of them."""
    return distribution._negatives() + distribution._remedy()


def refuse_negatives(distribution: Distribution, measure: str) -> None:
    """Raise an error if any income is negative."""
    if distribution.quantile(0) < 0:
        raise ValueError(f"{measure} is not defined for negative incomes, and {about_negatives(distribution)}")
