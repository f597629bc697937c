"""The plug-in bandwidth of Sheather and Jones (1991), for weighted data."""

from typing import Any, Literal, Unpack

import numpy as np

from .arrays import Array, choice
from .base import Distribution
from .cleaning import Cleaning
from .sample import Sample, as_distribution, observations

_GAUSSIAN_TO_EPANECHNIKOV = (30 * np.sqrt(np.pi)) ** 0.2
_BINS_PER_SPREAD = 2000
_MOST_BINS = 1 << 20
_NEGLIGIBLE = 1e-6  # a far tail with this share would fill most of the grid, and its pairs weigh only its square
_REACH = 12  # in spreads: no pilot kernel links two incomes further apart


def sheather_jones(
    x: Any,
    *,
    weights: Any = None,
    method: Literal["solve", "direct"] = "solve",
    size: float | None = None,
    **cleaning: Unpack[Cleaning],
) -> float:
    """The Sheather-Jones bandwidth, as the half-width of an Epanechnikov kernel.

    `method` is "solve" for the solve-the-equation rule or "direct" for the two-stage direct plug-in.
    `size` is the sample size in the rule: Kish's effective size by default.
    """
    from scipy.optimize import brentq

    choice(method, "method", ("solve", "direct"))
    distribution = as_distribution(x, weights, cleaning)
    n = observations(distribution, size)
    scale = spread(distribution, n)
    incomes, masses = distribution.atoms()
    kept = (np.cumsum(masses) - masses < 1 - _NEGLIGIBLE) | (incomes < distribution.mean + _REACH * scale)
    distances, pairs = _pair_distances(incomes[kept] / scale, masses[kept])

    def roughness(order: int, pilot: float) -> float:
        """The integral of the squared second (order 4) or third (order 6) derivative of the density."""
        u = distances[: np.searchsorted(distances, 10 * pilot)] / pilot
        kernel = np.polynomial.HermiteE.basis(order)(u) * np.exp(-u * u / 2) / np.sqrt(2 * np.pi)
        return float((-1) ** (order // 2) * (kernel @ pairs[: u.size]) * n / (n - 1) / pilot ** (order + 1))

    def optimal(pilot: float) -> float:
        return (2 * np.sqrt(np.pi) * n * roughness(4, pilot)) ** -0.2

    third = roughness(6, 1.23 * n ** (-1 / 9))
    if method == "direct":
        width = optimal((2.394 / (n * third)) ** (1 / 7))
    else:
        factor = 1.357 * (roughness(4, 1.24 * n ** (-1 / 7)) / third) ** (1 / 7)

        def gap(h: float) -> float:
            return optimal(factor * h ** (5 / 7)) - h

        width = 4 * n**-0.2
        while gap(width) > 0:
            width *= 2
        while gap(width / 2) < 0:  # walk down to the largest root: ties add false ones near zero
            width /= 2
        width = brentq(gap, width / 2, width, xtol=1e-12)
    return float(width * scale * _GAUSSIAN_TO_EPANECHNIKOV)


def spread(distribution: Distribution, n: float) -> float:
    """The smaller of the standard deviation and the interquartile range over 1.349."""
    # The mean of Q over a window of one observation is the usual interpolated quartile.
    starts = np.array([0.25, 0.75]) * (n - 1) / n
    quartiles = n * (distribution._integral(starts + 1 / n) - distribution._integral(starts))
    deviation = np.sqrt(distribution.expect(lambda x: (x - distribution.mean) ** 2) * n / (n - 1))
    if deviation == 0:
        raise ValueError("all incomes are equal, so no bandwidth can be chosen; a Kernel takes one as bandwidth=")
    quartile_range = (quartiles[1] - quartiles[0]) / 1.349
    tied = quartile_range <= 1e-6 * np.abs(quartiles).max()
    return float(deviation if tied else min(deviation, quartile_range))


def gaussian_density(sample: Sample, income: float, bandwidth: float | None = None) -> float:
    """A Gaussian kernel estimate of the density, by default with Silverman's bandwidth for the effective size."""
    n = sample.effective_size
    width = bandwidth or 0.9 * spread(sample, n) * n**-0.2
    return sample.expect(lambda x: np.exp(-(((x - income) / width) ** 2) / 2)) / (width * np.sqrt(2 * np.pi))


def _pair_distances(incomes: Array, masses: Array) -> tuple[Array, Array]:
    """Distances on a fine grid, and the total weight of the pairs of incomes that far apart."""
    from scipy.fft import irfft, next_fast_len, rfft

    places = np.concatenate([[0.0], np.cumsum(np.minimum(np.diff(incomes), _REACH))])
    step = max(1 / _BINS_PER_SPREAD, places[-1] / _MOST_BINS)
    bins, rest = np.divmod(places / step, 1)
    cells, count = bins.astype(np.intp), int(bins[-1]) + 2
    grid = np.bincount(cells, masses * (1 - rest), count) + np.bincount(cells + 1, masses * rest, count)
    length = next_fast_len(2 * count, real=True)
    pairs = irfft(np.abs(rfft(grid, length)) ** 2, length)[:count]
    pairs[1:] *= 2
    return np.arange(count, dtype=float) * float(step), pairs
