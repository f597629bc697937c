"""The interface that every measure is written against."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .arrays import Array, Values, like_input, shares

Function: TypeAlias = Callable[[Array], Array]
_Result = TypeVar("_Result")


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
        return self.generalized_lorenz(p) / self._positive_mean()

    def truncate(self, p: float) -> "Distribution":
        """The distribution of the poorest fraction p; a sample's row at the cut is split."""
        if not 0 < p <= 1:
            raise ValueError(f"the truncation point must be above 0 and at most 1, not {p!r}")
        return self if p == 1 else self._truncate(p)

    def _positive_mean(self) -> float:
        if not self.mean > 0:
            advice = self._remedy() if self.quantile(0) < 0 else ""
            raise ValueError(f"relative measures need a positive mean income, not {self.mean:g}{advice}")
        return self.mean

    def _remember(self, what: str, given: object, work: Callable[[], _Result]) -> _Result:  # noqa: ARG002
        """The result of some work, which a sample keeps."""
        return work()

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

    @abstractmethod
    def _atoms(self) -> tuple[Array, Array]:
        """Ascending incomes and their probabilities: the rows of a sample, else quadrature nodes."""

    @abstractmethod
    def _expect(self, function: Function) -> float:
        """The mean of `function` of income."""

    @abstractmethod
    def _welfare_loss(self, excess: Function, slope: Function) -> float:
        """The mean less the integral of Q d(phi), given phi(p) - p and the slope of phi."""
