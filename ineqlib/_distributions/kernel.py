"""The weighted Epanechnikov kernel estimate, exact at any point."""

from functools import cached_property
from typing import Any, Unpack

import numpy as np
from numpy.polynomial import polynomial

from .arrays import Array, Values, like_input, number
from .bandwidth import sheather_jones
from .base import Function
from .cleaning import Cleaning
from .grouped import Polyline
from .sample import Sample, as_distribution
from .smooth import Smooth

_DENSITY = np.array([0.75, 0, -0.75])
_DISTRIBUTION = np.array([0.5, 0.75, 0, -0.25])
_NODES = 24  # of the quadrature over one row's kernel


class Kernel(Smooth):
    """A kernel estimate of the income distribution.

    The density and the distribution function are exact sums. Quantiles, and so the measures, come from
    the distribution function tabulated at about 30,000 incomes.

    Parameters
    ----------
    x, weights
        Incomes and weights, or any distribution.
    bandwidth
        Half-width of the kernel; `sheather_jones` by default.
    lower
        If given, the density is cut at this income and scaled to integrate to 1 again.

    Examples
    --------
    >>> Kernel([0], bandwidth=1).density([0, 10]).tolist()
    [0.75, 0.0]
    """

    def __init__(
        self,
        x: Any,
        *,
        weights: Any = None,
        bandwidth: float | None = None,
        lower: float | None = None,
        **cleaning: Unpack[Cleaning],
    ) -> None:
        source = self._source = as_distribution(x, weights, cleaning)
        if bandwidth is None and not isinstance(source, Sample):
            raise ValueError("give bandwidth=: only a sample knows how many observations stand behind it")
        self.bandwidth = sheather_jones(source) if bandwidth is None else number(bandwidth, "bandwidth", above=0)
        self._x, masses = source.atoms()
        # Prefix sums of powers of income would cancel. Measured from the first income of a cell one
        # bandwidth wide, every power stays below 1.
        cells = np.floor(self._x / self.bandwidth)
        opens = np.concatenate([[True], cells[1:] != cells[:-1]])
        self._cell, self._starts = np.cumsum(opens) - 1, np.append(np.flatnonzero(opens), self._x.size)
        offsets = (self._x - self._x[self._starts[self._cell]]) / self.bandwidth
        self._sums = np.zeros((_DISTRIBUTION.size, self._x.size + 1))
        for row in self._sums:
            np.cumsum(masses, out=row[1:])
            masses = masses * -offsets
        self._lower = -np.inf if lower is None else number(lower, "lower")
        self._lost = 0.0 if lower is None else float(self._uncut_cdf(np.asarray(self._lower)))
        if self._lost > 1 - 1e-9:
            raise ValueError(f"the estimate has no mass above lower={lower}")

    def __repr__(self) -> str:
        return f"Kernel(bandwidth {self.bandwidth:g})"

    def _remedy(self) -> str:
        return "; build the Kernel with lower=0"

    def density(self, income: Any) -> Values:
        """The estimated density at each income."""
        points = np.asarray(income, dtype=float)
        height = np.maximum(self._window_sum(points, _DENSITY), 0) / self.bandwidth / (1 - self._lost)
        return like_input(np.where(np.isnan(points), np.nan, height * (points >= self._lower)))

    def _window_sum(self, points: Array, coefficients: Array) -> Array:
        """The weighted sum of a polynomial in (point - income) / bandwidth, over incomes in reach."""
        at = points.ravel()
        position = np.searchsorted(self._x, at - self.bandwidth, side="left")
        stop = np.searchsorted(self._x, at + self.bandwidth, side="right")
        total = np.zeros(at.size)
        while (live := np.flatnonzero(position < stop)).size:
            begin = position[live]
            cell = self._cell[begin]
            end = np.minimum(self._starts[cell + 1], stop[live])
            distance = (at[live] - self._x[self._starts[cell]]) / self.bandwidth
            taylor = coefficients
            for power, sums in enumerate(self._sums[: coefficients.size]):
                total[live] += polynomial.polyval(distance, taylor) * (sums[end] - sums[begin])
                taylor = polynomial.polyder(taylor) / (power + 1)
            position[live] = end
        return total.reshape(points.shape)

    def _uncut_cdf(self, income: Array) -> Array:
        passed = self._sums[0][np.searchsorted(self._x, income - self.bandwidth, side="left")]
        return (passed + self._window_sum(income, _DISTRIBUTION)) / self._sums[0, -1]

    def _cdf(self, income: Array) -> Array:
        return np.clip((self._uncut_cdf(income) - self._lost) / (1 - self._lost), 0, 1)

    @cached_property
    def _table(self) -> Polyline:
        occupied = np.floor(self._x[self._starts[:-1]] / self.bandwidth)
        cells = np.unique(occupied[:, None] + [-1, 0, 1])
        steps = np.linspace(0, 1, 1 + max(8, (1 << 15) // cells.size))
        ends = max(self._x[0] - self.bandwidth, self._lower), self._x[-1] + self.bandwidth
        incomes = np.unique(np.clip((cells[:, None] + steps) * self.bandwidth, *ends))
        shares = np.maximum.accumulate(self._cdf(incomes))
        shares[0], shares[-1] = 0, 1
        return Polyline(shares, incomes)

    @property
    def mean(self) -> float:
        """Mean income."""
        return self._table.mean

    @property
    def _kinks(self) -> Array:
        return self._table._kinks

    def _income_at(self, p: Array, q: Array) -> Array:
        return self._table._income_at(p, q)

    def _integral(self, p: Array) -> Array:
        return self._table._integral(p)


def rows_behind(kernel: Kernel) -> Sample:
    """The sample of which a kernel estimate was made, if its rows can be matched to a design."""
    if not (isinstance(kernel._source, Sample) and hasattr(kernel._source, "rows")):
        raise TypeError("a design describes rows: build the Kernel on design.sample(x)")
    return kernel._source


def averaged_over_kernels(kernel: Kernel, function: Function) -> Array:
    """For each row behind the estimate, a function of income averaged over the part of its kernel above the cut."""
    average = np.zeros(kernel._x.size)
    for node, weight in zip(*np.polynomial.legendre.leggauss(_NODES), strict=True):
        incomes = kernel._x + kernel.bandwidth * node
        average += weight * polynomial.polyval(node, _DENSITY) * function(incomes) * (incomes >= kernel._lower)
    return average / (1 - kernel._lost)
