"""Errors of what rests on a quantile, read from the sample's own steps after Woodruff (1952).

A density is no guide beside ties or many zeros. So an influence function holds each cut where it is, and the
functions here add what the sample itself does when the cut moves within the error of its rank.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._distributions.arrays import Array
from .._distributions.bandwidth import gaussian_density
from .._distributions.sample import ROUNDING, Sample, row_at, rows_with, share_before
from .._measures.shares import quantile_at
from .._measures.statistic import Statistic
from .caveats import AT_THE_END
from .design import Design
from .estimate import Estimate
from .linearisation import has_error, of_statistic, with_errors_of
from .profiles import Joined, Steps

_WIDEST = 1 - 1e-9  # the level beyond which nothing of the sample is kept
_LEVELS = (0.5, 0.8, 0.95, 0.99, 0.9999, _WIDEST)  # a smooth response is computed at the limits of these
_NEARBY = np.arange(-6, 7)  # standard errors of a rank, as if there were no clusters
_LEAST_TIE = 5  # rows


def linearised_at_cuts(
    value: Array, at_cuts: Callable[["Cuts"], list[Estimate]], sample: Sample, design: Design, bandwidth: float | None
) -> Estimate:
    """A measure's value, with the errors that its own function `at_cuts` puts together."""
    if not has_error(value, sample, design):
        return Estimate(value)
    return with_errors_of(at_cuts(Cuts(sample, design, bandwidth)), value)


class Cuts:
    """What a measure's `at_cuts` is given. With a `bandwidth`, quantiles take their errors from a kernel instead."""

    def __init__(self, sample: Sample, design: Design, bandwidth: float | None = None) -> None:
        self.sample, self._design, self._bandwidth = sample, design, bandwidth

    def estimate(self, statistic: Statistic) -> Estimate:
        """The estimate of a statistic, with each cut held where it is."""
        return of_statistic(statistic, self.sample, self._design)

    def rank(self, point: float | Statistic) -> Estimate:
        """The rank at which the population's quantile stands in the sample."""
        x, point = self.sample, point if isinstance(point, Statistic) else Statistic(point)
        start, end = rows_with(x, x.quantile(point.value))
        before, after = share_before(x, np.array([start, end]))
        # In a tie the nearer end decides whether the quantile moves, unless no row lies beyond that end.
        nearer_start = end - start > 1 and point.value - before < after - point.value
        boundary = start if start > 0 and (nearer_start or end == x.size) else end
        return self.estimate(point - Statistic(0, np.arange(x.size) < boundary))

    def quantile(self, point: float | Statistic) -> Estimate:
        """The income at a rank, which may itself be a statistic."""
        x, point = self.sample, point if isinstance(point, Statistic) else Statistic(point)
        if self._bandwidth:
            return self.estimate(quantile_at(x, point, partial(gaussian_density, x, bandwidth=self._bandwidth)))
        if point.value in (0, 1):  # the sample says nothing of the incomes beyond its own
            return Estimate(x.quantile(point.value))
        rank = self.rank(point)
        rows = self._rows_within(rank)
        income = rank._through(Steps(x.ranks[rows][:-1] / (1 - ROUNDING), x.incomes[rows].copy()))
        low, high = _span(rank, 0.95)
        return income._noting(AT_THE_END, low < 0 or high > 1)

    def share_up_to(self, income: Statistic) -> Estimate:
        """What the error of an estimated income adds to the share with that income or less: an estimate of zero."""
        estimated = self.estimate(income)
        return error_of(estimated._through(shares_below(self.sample, estimated, side="right")))

    def beside_a_tie(self, p: float) -> bool:
        """Whether a tie with as much weight as the error of the rank p ends within reach of p."""
        error = np.sqrt(p * (1 - p) / self.sample.effective_size)
        nearby = self.sample.quantile(np.clip(p + error * _NEARBY, 0, 1))
        ties = (rows_with(self.sample, income) for income in nearby[1:][nearby[1:] == nearby[:-1]])
        return nearby[0] < nearby[-1] and any(end - start >= _LEAST_TIE for start, end in ties)

    def kink(self, p: float) -> Estimate | float:
        """What the generalised Lorenz curve adds to its tangent at p. Away from ties that is negligible."""
        if not self.beside_a_tie(p):
            return 0.0
        x, rank = self.sample, self.rank(p)
        ranks = np.union1d(x.ranks[self._rows_within(rank)], np.clip([p, *_span(rank, _WIDEST)], 0, 1))
        tangent = x.generalized_lorenz(p) + x.quantile(p) * (ranks - p)
        return error_of(rank._through(Joined(ranks, x.generalized_lorenz(ranks) - tangent)))

    def never_negative(self, share: Estimate) -> Estimate:
        """The estimate of a share of income, with limits that stop at zero."""
        return share._through(Joined(np.array([0.0, 1.0]), np.array([0.0, 1.0])), slope=1.0)

    def _rows_within(self, rank: Estimate) -> slice:
        first, last = row_at(self.sample, np.clip(_span(rank, _WIDEST), 0, 1))
        return slice(first, last + 1)


def shares_below(x: Sample, income: Estimate, side: str) -> Steps:
    """The share below a positive income within reach of the estimate; with side "right", at or below."""
    low, high = _span(income, _WIDEST)
    start = np.searchsorted(x.incomes, max(low, np.nextafter(0, 1)))
    end = np.searchsorted(x.incomes, high, side="right")
    edges, below = x.incomes[start:end], share_before(x, np.arange(start, end + 1))
    return Steps(edges.copy() if side == "left" else np.nextafter(edges, -np.inf), below)


def error_of(estimate: Estimate) -> Estimate:
    """An estimate less its value. Added to another, it brings its error and moves nothing."""
    return estimate - estimate.value


def points_within(estimate: Estimate) -> Array:
    """An estimate's value and its limits at several levels, at which a response to it is worth computing."""
    return np.append([_span(estimate, level) for level in _LEVELS], estimate.value)


def _span(estimate: Estimate, level: float) -> Array:
    """An interval, which is the value alone if the error is unknown."""
    limits = np.array(estimate.interval(level))
    return np.where(np.isnan(limits), estimate.value, limits)
