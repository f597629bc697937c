"""Errors of what rests on a quantile, read from the sample's own steps after Woodruff (1952).

A density is no guide beside ties or many zeros. So the influence functions hold each cut where it is, and
the functions here add what the sample itself does when the cut moves within the error of its rank.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._distributions.arrays import Array
from .._distributions.sample import ROUNDING, Sample
from .._measures import lorenz_density, poverty, shares
from . import class_influence
from .assembly import assembled
from .caveats import AT_THE_END
from .derived import Truncated
from .design import Design
from .influence import Influence
from .linear import Linear, constant
from .linearisation import centred, linearised
from .names import as_vector
from .profiles import Joined, Steps
from .uncertain import Estimate

_WIDEST = 1 - 1e-9  # the level beyond which nothing of the sample is kept
_LEVELS = (0.5, 0.8, 0.95, 0.99, 0.9999, _WIDEST)  # a smooth response is computed at the limits of these
_NEARBY = np.arange(-6, 7)  # standard errors of a rank, as if there were no clusters
_LEAST_TIE = 5  # rows


class Cuts:
    """Each method takes the estimate with its cuts held, and the measure's arguments, and lets the cuts move."""

    def __init__(self, on: Influence, design: Design) -> None:
        self.on, self.sample, self.design = on, on.sample, design

    def _linear(self, statistic: Linear) -> Estimate:
        return linearised(statistic.value, statistic, self.sample, self.design)

    def _rank(self, point: float | Linear) -> Estimate:
        """The rank at which the population's quantile stands in the sample. Its point may be an estimate too."""
        point = point if isinstance(point, Linear) else constant(point)
        p = point.value
        start, end = self._rows_with(self.sample.quantile(p))
        before, after = self.sample._share_before(np.array([start, end]))
        # In a tie the nearer end decides whether the quantile moves, unless no row lies beyond that end.
        nearer_start = end - start > 1 and p - before < after - p
        boundary = start if start > 0 and (nearer_start or end == self.sample.size) else end
        return self._linear(point + self.on.share_before(boundary).through(0, -1))

    def _rows_with(self, income: float) -> tuple[int, int]:
        x = self.sample.incomes
        return int(np.searchsorted(x, income)), int(np.searchsorted(x, income, side="right"))

    def _rows_within(self, rank: Estimate) -> slice:
        first, last = self.sample._position(np.clip(_span(rank, _WIDEST), 0, 1))
        return slice(first, last + 1)

    def _income_at(self, rank: Estimate) -> Estimate:
        rows = self._rows_within(rank)
        edges = self.sample._cumulative[rows][:-1] / (1 - ROUNDING)
        return rank._through(Steps(edges, self.sample.incomes[rows].copy()))

    def _quantile(self, p: float) -> Estimate:
        if self.on._bandwidth:
            return self._linear(self.on.quantile(p))
        if p in (0, 1):  # the sample says nothing of the incomes beyond its own
            return Estimate(self.sample.quantile(p))
        rank = self._rank(p)
        low, high = _span(rank, 0.95)
        return self._income_at(rank)._noting({0: AT_THE_END} if low < 0 or high > 1 else {})

    def _beside_a_tie(self, p: float) -> bool:
        """Whether a tie with as much weight as the error of the rank p ends within reach of p."""
        error = np.sqrt(p * (1 - p) / self.sample.effective_size)
        nearby = self.sample.quantile(np.clip(p + error * _NEARBY, 0, 1))
        ties = map(self._rows_with, nearby[1:][nearby[1:] == nearby[:-1]])
        return nearby[0] < nearby[-1] and any(end - start >= _LEAST_TIE for start, end in ties)

    def _kink(self, p: float) -> Estimate | float:
        """What the generalised Lorenz curve adds to its tangent at p. Away from ties that is negligible."""
        if not self._beside_a_tie(p):
            return 0.0
        rank = self._rank(p)
        ranks = np.union1d(self.sample._cumulative[self._rows_within(rank)], np.clip([p, *_span(rank, _WIDEST)], 0, 1))
        tangent = self.sample.generalized_lorenz(p) + self.sample.quantile(p) * (ranks - p)
        return rank._through(Joined(ranks, self.sample.generalized_lorenz(ranks) - tangent))

    def quantile(self, held: Estimate, p: Any) -> Estimate:
        return assembled([self._quantile(rank) for rank in np.ravel(p)], np.shape(held.value))

    def lorenz_density(self, held: Estimate, p: Any) -> Estimate:
        return self.quantile(held, p) / self._linear(self.on.mean)

    def generalized_lorenz(self, held: Estimate, p: Any, unit: Any = 1.0) -> Estimate:
        ranks, units = (np.broadcast_to(each, np.shape(held.value)).ravel() for each in (p, unit))
        return _plus(held, {at: self._kink(ranks[at]) / units[at] for at in range(ranks.size) if 0 < ranks[at] < 1})

    def lorenz(self, held: Estimate, p: Any) -> Estimate:
        return self.generalized_lorenz(held, p, self.sample.mean)

    def bonferroni_curve(self, held: Estimate, p: Any) -> Estimate:
        return self.generalized_lorenz(held, p, self.sample.mean * np.asarray(p))

    def income_share(self, held: Estimate, low: Any, high: Any) -> Estimate:
        return self.generalized_lorenz(self.lorenz(held, high), low, -self.sample.mean)

    def share_ratio(self, held: Estimate, top: float, bottom: float) -> Estimate:
        if not (self._beside_a_tie(bottom) or self._beside_a_tie(1 - top)):
            return held
        poor, rest = (self.lorenz(self._linear(self.on.lorenz(p)), p) for p in (bottom, 1 - top))
        never_negative = Joined(np.array([0.0, 1.0]), np.array([0.0, 1.0]))  # a share near 0 leaves no upper limit
        ratio = (1 - rest) / poor._through(never_negative, slope=1.0)
        return ratio._with_caveats_of(held)

    def fgt(self, held: Estimate, alpha: float, line: Any = None) -> Estimate:
        if not poverty.is_relative(line):
            return held
        basis = poverty.basis_of_line(self.sample, line)
        if basis is self.sample and not self.on.holds_cuts:
            return held
        find_median = partial(Cuts(Influence(basis, self.on._bandwidth), self.design)._quantile, 0.5)
        median = find_median() if self.on._bandwidth else basis._remember("median", self.design, find_median)
        return held + through_line(poverty.POVERTY_LINE * median, self.on, alpha)

    def thresholds(self, held: Estimate) -> Estimate:
        if not self.on.holds_cuts:
            return held
        mean, values = self.sample.mean, held.value
        centre = self._linear(self.on.mean)
        below_mean = centre._through(_shares_below(self.sample, centre, side="right"))
        crossing = below_mean - below_mean.value
        moves = {1: crossing, 8: crossing, 9: -crossing, 11: self._kink(0.5) * 2 / mean}
        for component, point in zip((5, 6), class_influence.points(self.on), strict=True):
            moves[component] = self._income_at(self._rank(point)) / mean - values[component]
        return _plus(held, moves)

    def truncated(self, held: Estimate, measure: Truncated, arguments: dict[str, Any]) -> Estimate:
        """Beside a tie, add what the measure does beyond its tangent as the cut takes in more rows, or fewer."""
        if not self._beside_a_tie(cut := measure.cut):
            return held
        rank = self._rank(cut)
        poorer = self.sample._truncate(cut)
        slopes = np.array([centred(each, poorer)[-1] for each in measure.influence(self.on, **arguments)])
        beyond = {}
        for p in np.unique(np.clip(_points(rank), 0, 1)):
            try:
                moved = as_vector(measure.measure(self.sample.truncate(p), **arguments))
            except ValueError:  # as where all below the cut have no income
                continue
            if np.isfinite(moved).all():
                beyond[p] = np.ravel(moved - held.value) - slopes * (p - cut)
        columns = np.array(list(beyond.values())).T
        return _plus(held, {at: rank._through(Joined(np.array(list(beyond)), own)) for at, own in enumerate(columns)})


def through_line(line: Estimate, on: Influence, alpha: float) -> Estimate:
    """What the error of a poverty line adds to that of an FGT index: an estimate of zero."""
    if on._bandwidth:
        return (line - line.value) * on.poverty_slope(alpha, line.value)
    if alpha == 0:
        index = line._through(_shares_below(on.sample, line, side="left"))
    else:
        lines = np.unique(np.maximum(_points(line), 1e-6 * line.value))
        index = line._through(Joined(lines, np.array([poverty.fgt(on.sample, alpha, line=z) for z in lines])))
    return index - index.value


def _shares_below(sample: Sample, income: Estimate, side: str) -> Steps:
    """The share below a positive income within reach of the estimate; with side "right", at or below."""
    low, high = _span(income, _WIDEST)
    start = np.searchsorted(sample.incomes, max(low, np.nextafter(0, 1)))
    end = np.searchsorted(sample.incomes, high, side="right")
    edges = sample.incomes[start:end]
    below = sample._share_before(np.arange(start, end + 1))
    return Steps(edges.copy() if side == "left" else np.nextafter(edges, -np.inf), below)


def _span(estimate: Estimate, level: float) -> Array:
    """An interval, which is the value alone if the error is unknown."""
    limits = np.array(estimate.interval(level))
    return np.where(np.isnan(limits), estimate.value, limits)


def _points(estimate: Estimate) -> Array:
    return np.append([_span(estimate, level) for level in _LEVELS], estimate.value)


def _plus(held: Estimate, moves: dict[int, Any]) -> Estimate:
    """An estimate with estimates of zero added to some components."""
    moves = {at: move for at, move in moves.items() if isinstance(move, Estimate)}
    if not moves:
        return held
    parts = [part + (moves[at] - moves[at].value) if at in moves else part for at, part in enumerate(held._cells())]
    return assembled(parts, np.shape(held.value))


CUTS: dict[Callable[..., Any], Callable[..., Estimate]] = {
    shares.quantile: Cuts.quantile,
    shares.generalized_lorenz: Cuts.generalized_lorenz,
    shares.lorenz: Cuts.lorenz,
    shares.bonferroni_curve: Cuts.bonferroni_curve,
    shares.income_share: Cuts.income_share,
    shares.s80_s20: lambda cuts, held: cuts.share_ratio(held, 0.2, 0.2),
    shares.palma: lambda cuts, held: cuts.share_ratio(held, 0.1, 0.4),
    poverty.fgt: Cuts.fgt,
    poverty.poverty_rate: lambda cuts, held, line=None: cuts.fgt(held, 0, line),
    lorenz_density.lorenz_density: Cuts.lorenz_density,
    lorenz_density.thresholds: Cuts.thresholds,
}
