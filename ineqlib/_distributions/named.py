"""Named income distributions, and weighted maximum-likelihood fits of three of them."""

from dataclasses import dataclass
from typing import Any, Self, Unpack

import numpy as np
import scipy

from .arrays import Array, number
from .cleaning import Cleaning
from .sample import Sample, as_distribution
from .smooth import Smooth


@dataclass(frozen=True)
class Uniform(Smooth):
    """Incomes spread evenly from `low` to `high`. Equal limits give the degenerate distribution."""

    low: float
    high: float

    def __post_init__(self) -> None:
        number(self.high, "high", at_least=number(self.low, "low"))

    @property
    def mean(self) -> float:
        """Mean income."""
        return (self.low + self.high) / 2

    def _income_at(self, p: Array, q: Array) -> Array:  # noqa: ARG002
        return self.low + (self.high - self.low) * p

    def _integral(self, p: Array) -> Array:
        return p * (self.low + self._quantile(p)) / 2


@dataclass(frozen=True)
class Exponential(Smooth):
    """F(x) = 1 - exp(-(x - minimum) / scale)."""

    scale: float = 1.0
    minimum: float = 0.0

    def __post_init__(self) -> None:
        number(self.scale, "scale", above=0)
        number(self.minimum, "minimum")

    @property
    def mean(self) -> float:
        """Mean income."""
        return self.minimum + self.scale

    def _income_at(self, p: Array, q: Array) -> Array:
        return self.minimum - self.scale * np.where(p < 0.5, np.log1p(-np.minimum(p, 0.5)), np.log(q))

    def _integral(self, p: Array) -> Array:
        return self.mean * p + self.scale * scipy.special.xlog1py(1 - p, -p)


@dataclass(frozen=True)
class Pareto(Smooth):
    """F(x) = 1 - (minimum / x) ** alpha, with alpha above 1 so that the mean exists."""

    alpha: float
    minimum: float = 1.0

    def __post_init__(self) -> None:
        number(self.alpha, "alpha", above=1)
        number(self.minimum, "minimum", above=0)

    @property
    def mean(self) -> float:
        """Mean income."""
        return self.minimum * self.alpha / (self.alpha - 1)

    def _income_at(self, p: Array, q: Array) -> Array:  # noqa: ARG002
        return self.minimum * q ** (-1 / self.alpha)

    def _integral(self, p: Array) -> Array:
        return -self.mean * np.expm1(scipy.special.xlog1py(1 - 1 / self.alpha, -p))


@dataclass(frozen=True)
class Lognormal(Smooth):
    """Log income is normal with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        number(self.mu, "mu")
        number(self.sigma, "sigma", above=0)

    @classmethod
    def fit(cls, x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> Self:
        """Fit positive incomes by weighted maximum likelihood."""
        logs, masses = _log_incomes(x, weights, cleaning)
        centre = float(logs @ masses)
        return cls(centre, float(np.sqrt((logs - centre) ** 2 @ masses)))

    @property
    def mean(self) -> float:
        """Mean income."""
        return float(np.exp(self.mu + self.sigma**2 / 2))

    def _income_at(self, p: Array, q: Array) -> Array:
        return np.exp(self.mu + self.sigma * np.where(p < 0.5, scipy.special.ndtri(p), -scipy.special.ndtri(q)))

    def _integral(self, p: Array) -> Array:
        return self.mean * scipy.special.ndtr(scipy.special.ndtri(p) - self.sigma)


@dataclass(frozen=True)
class Gamma(Smooth):
    """The gamma distribution, with mean shape * scale."""

    shape: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        number(self.shape, "shape", above=0)
        number(self.scale, "scale", above=0)

    @classmethod
    def fit(cls, x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> Self:
        """Fit positive incomes by weighted maximum likelihood."""
        from scipy.optimize import brentq

        logs, masses = _log_incomes(x, weights, cleaning)
        mean = float(np.exp(logs) @ masses)
        gap = np.log(mean) - logs @ masses
        shape = brentq(lambda k: np.log(k) - scipy.special.digamma(k) - gap, 0.25 / gap, 2 / gap)
        return cls(shape, mean / shape)

    @property
    def mean(self) -> float:
        """Mean income."""
        return self.shape * self.scale

    def _income_at(self, p: Array, q: Array) -> Array:
        lower, upper = scipy.special.gammaincinv(self.shape, p), scipy.special.gammainccinv(self.shape, q)
        return self.scale * np.where(p < 0.5, lower, upper)

    def _integral(self, p: Array) -> Array:
        return self.mean * scipy.special.gammainc(self.shape + 1, self._quantile(p) / self.scale)


@dataclass(frozen=True)
class Dagum(Smooth):
    """Dagum's three-parameter model, F(x) = (1 + (x / scale) ** -a) ** -p, with a above 1."""

    a: float
    scale: float
    p: float

    def __post_init__(self) -> None:
        number(self.a, "a", above=1)
        number(self.scale, "scale", above=0)
        number(self.p, "p", above=0)

    @classmethod
    def fit(cls, x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> Self:
        """Fit positive incomes by weighted maximum likelihood."""
        from scipy.optimize import minimize

        logs, masses = _log_incomes(x, weights, cleaning)
        centre = logs @ masses

        def loss(theta: Array) -> tuple[float, Array]:
            a, p = np.exp(theta[[0, 2]])
            z = a * (logs - centre - theta[1])
            softplus, score = np.logaddexp(0, z), p - (p + 1) * scipy.special.expit(z)
            likelihood = theta[0] + theta[2] + (p * z - (p + 1) * softplus) @ masses
            gradient = [1 + (score * z) @ masses, -a * (score @ masses), 1 + p * ((z - softplus) @ masses)]
            return -likelihood, -np.array(gradient)

        best = minimize(loss, np.array([1.0, 0.0, 0.0]), jac=True, method="BFGS", options={"gtol": 1e-9})
        a, scale, p = np.exp(best.x + np.array([0, centre, 0])).tolist()
        if np.abs(best.jac).max() > 1e-6 or not (1 < a < 1e3 and 1e-3 < p < 1e3):
            raise ValueError("the Dagum likelihood has no maximum with a finite mean for these incomes")
        return cls(a, scale, p)

    @property
    def mean(self) -> float:
        """Mean income."""
        return float(self.scale * self.p * scipy.special.beta(self.p + 1 / self.a, 1 - 1 / self.a))

    def _income_at(self, p: Array, q: Array) -> Array:
        t = -np.where(p < 0.5, np.log(p), np.log1p(-np.minimum(q, 0.5))) / self.p
        return self.scale * np.exp(-(t + np.log(-np.expm1(-t))) / self.a)

    def _integral(self, p: Array) -> Array:
        return self.mean * scipy.special.betainc(self.p + 1 / self.a, 1 - 1 / self.a, p ** (1 / self.p))


def _log_incomes(x: Any, weights: Any, cleaning: Cleaning) -> tuple[Array, Array]:
    distribution = as_distribution(x, weights, cleaning)
    incomes, masses = distribution.atoms()
    if incomes[0] <= 0:
        advice = "; pass negatives='drop', zeros='drop'" if isinstance(distribution, Sample) else distribution._remedy()
        raise ValueError(f"the model needs positive incomes, but {(incomes <= 0).sum()} are zero or negative{advice}")
    if incomes[0] == incomes[-1]:
        raise ValueError("the model cannot be fitted to equal incomes")
    return np.log(incomes), masses
