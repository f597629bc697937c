"""Influence functions: how much each measure moves when a little weight is added to one row.

One serves every rank-dependent index. Up to a constant, that of the absolute index is the integral of
1 - phi'(F(y)) up to the row's income x. That of the relative index I is this less I x, over the mean.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._distributions.arrays import Array, dot
from .._distributions.bandwidth import spread
from .._distributions.passes import running_sums
from .._distributions.sample import Sample
from .._measures import decomposition, lorenz_density, moments, poverty, rank, shares
from .._measures.preferences import Preference
from .linear import Linear, constant, ones, without_derivative

Components: TypeAlias = Linear | Iterable[Linear]
"""The statistic of a single measure, or those of a vector's components."""


class Influence:
    """The statistics of a sample, each with the influence of the sorted rows on it.

    With `holds_cuts`, what would take a density is left out, for `Cuts` to add.
    """

    def __init__(self, sample: Sample, bandwidth: float | None = None, *, holds_cuts: bool = False) -> None:
        self.sample, self.x, self._bandwidth, self.holds_cuts = sample, sample.incomes, bandwidth, holds_cuts
        self.mean = Linear.of(sample.mean, self.x)
        self.caveats: dict[int, str] = {}  # by component: why its linearisation may be poor

    def density(self, at: float) -> float:
        """A Gaussian kernel estimate, by default with Silverman's bandwidth for the effective size."""
        n = self.sample.effective_size
        width = self._bandwidth or 0.9 * spread(self.sample, n) * n**-0.2
        return self.sample._expect(lambda y: np.exp(-(((y - at) / width) ** 2) / 2)) / (width * np.sqrt(2 * np.pi))

    def _by_income(self, value: float, influence: Callable[[Array], Array], stop: int | None = None) -> Linear:
        """A statistic whose influence is a function of the row's income."""
        x = self.x
        return Linear.of(value, lambda at: influence(x[at]), stop=stop)

    def share_before(self, row: int) -> Linear:
        """The weight of the first rows."""
        return Linear.of(float(self.sample._share_before(np.asarray(row))), ones, stop=row)

    def share_up_to(self, income: float) -> Linear:
        """F at a fixed income."""
        return self.share_before(int(np.searchsorted(self.x, income, "right")))

    def gap_below(self, income: float) -> Linear:
        """E max(income - X, 0) at a fixed income."""
        rows = int(np.searchsorted(self.x, income))
        return self.share_before(rows) * income - Linear.of(self.sample._partial_means[rows], self.x, stop=rows)

    def quantile(self, p: float) -> Linear:
        cut = self.sample.quantile(p)
        if self.x[0] == self.x[-1]:
            return constant(cut)
        return self.share_up_to(cut).through(cut, -1 / np.float64(self.density(cut)))

    def generalized_lorenz(self, p: float) -> Linear:
        return self.gap_below(self.sample.quantile(p)).through(self.sample.generalized_lorenz(p), -1)

    def lorenz(self, p: float) -> Linear:
        return self.generalized_lorenz(p) / self.mean

    def bonferroni_curve(self, p: float) -> Linear:
        if p == 0:  # here it is the lowest income
            return without_derivative(self.x[0] / self.mean.value)
        return self.lorenz(p) * (1 / p)

    def income_share(self, low: float, high: float) -> Linear:
        return (constant(1) if high == 1 else self.lorenz(high)) - self.lorenz(low)

    def share_ratio(self, top: float, bottom: float) -> Linear:
        return (self.mean - self.generalized_lorenz(1 - top)) / self.generalized_lorenz(bottom)

    def rank_index(self, preference: Preference, absolute: bool = False) -> Linear:
        """The one formula behind every rank-dependent index: a row raises F over all the gaps above it."""
        ranks, lower, upper = self.sample._cumulative, self.x[:-1], self.x[1:]

        def over_gaps(at: slice) -> Array:
            return (1 - preference._slope(ranks[at])) * (upper[at] - lower[at])

        integrate = partial(running_sums, over_gaps, lower.size)
        is_gini = preference is rank.GINI  # on which many measures rest
        influence = self.sample._remember("Gini's influence", None, integrate) if is_gini else integrate()
        loss = Linear.of(rank.rank_index(self.sample, preference, absolute=True), influence)
        return loss if absolute else loss / self.mean

    def gini(self, corrected: bool = False) -> Linear:
        index = self.rank_index(rank.GINI)
        return index * (self.x.size / (self.x.size - 1)) if corrected else index

    def v_index(self) -> Linear:
        slope, gini = lorenz_density.linear_equivalent(self.sample).slope, self.gini()
        rise = 6 if slope <= 2 else 2 * slope / (1 - gini.value)
        return gini.through(lorenz_density.v_index(self.sample), 2 / np.pi * rise / (1 + slope**2))

    def power_mean(self, order: float) -> Linear:
        level = moments.power_mean(self.sample, order)
        if not level:
            return without_derivative(level)
        return self._by_income(level, lambda x: level * moments.box_cox(x / level, order))

    def atkinson(self, epsilon: float) -> Linear:
        return constant(1) - self.power_mean(1 - epsilon) / self.mean

    def generalized_entropy(self, alpha: float) -> Linear:
        index, mean = moments.generalized_entropy(self.sample, alpha), self.mean.value
        return self._by_income(index, lambda x: _entropy(x / mean, alpha, index))

    def coefficient_of_variation(self) -> Linear:
        level = moments.coefficient_of_variation(self.sample)
        return self.generalized_entropy(2).through(level, 1 / (level or 1))

    def standard_deviation(self) -> Linear:
        level, mean = moments.standard_deviation(self.sample), self.mean.value
        return self._by_income(level, lambda x: (x - mean) ** 2 / (2 * level or 1))

    def dalton(self, ceiling: float | None = None) -> Linear:
        def utility(income: Linear) -> Linear:
            if ceiling is None:
                return income.through(np.log(income.value), 1 / income.value)
            return constant(ceiling) - constant(1) / income

        return utility(self.mean) / utility(self.power_mean(0 if ceiling is None else -1))

    def variance_of_logs(self) -> Linear:
        centre = moments.power_mean(self.sample, 0)
        return self._by_income(moments.variance_of_logs(self.sample), lambda x: np.log(x / centre) ** 2)

    def by_group(self, value: float, split: decomposition.Partition, offset: Array, slope: Array) -> Linear:
        """A statistic whose influence is a straight line in income within each group."""
        x, codes = self.x, split.codes

        def influence(at: slice) -> Array:
            groups = codes[at].astype(np.intp)
            return offset.take(groups) + slope.take(groups) * x[at]

        return Linear.of(value, influence)

    def entropy_decomposition(self, groups: Any, alpha: float) -> list[Linear]:
        split = decomposition.partition(self.sample, groups, None, {})
        level = moments.generalized_entropy(split.means, alpha, weights=split.population)
        own = split.means / self.sample.mean
        pull = moments.box_cox(np.where(own > 0, own, 1), alpha - 1) - alpha * level
        between = self.by_group(level, split, _entropy(own, alpha, level) - pull * own, pull / self.sample.mean)
        total = self.generalized_entropy(alpha)
        return [total, total - between, between]

    def fgt(self, alpha: float, line: Any = None) -> Linear:
        x, z = self.x, poverty.lines(self.sample, line, warn=False)
        if np.ndim(z):
            gaps = poverty.gaps(x, z, alpha)
            return Linear.of(dot(gaps, self.sample.weights), gaps)
        poor = int(np.searchsorted(x, z))
        index = self._by_income(poverty.fgt(self.sample, alpha, line=z), lambda y: poverty.gaps(y, z, alpha), poor)
        own_line = poverty.is_relative(line) and poverty.basis_of_line(self.sample, line) is self.sample
        if self.holds_cuts or not own_line:
            return index
        return index + self.quantile(0.5).through(0, self.poverty_slope(alpha, z) * poverty.POVERTY_LINE)

    def poverty_slope(self, alpha: float, line: float) -> float:
        """How fast an FGT index rises with its line."""
        if alpha == 0:
            return self.density(line) if self.x[0] < self.x[-1] else 0.0
        poor = self.x < line
        slopes = alpha / line**2 * (1 - self.x[poor] / line) ** (alpha - 1) * self.x[poor]
        return dot(self.sample.weights[poor], slopes)


def _entropy(ratio: Array, alpha: float, index: float) -> Array:
    """The term of the row itself, made flat at the mean, less what the row does to the mean."""
    through_mean = alpha * index + (1 / (alpha - 1) if moments.away_from_theil(alpha) else 1 / alpha)
    return moments.entropy_term(ratio, alpha) - through_mean * ratio


def _family(preference: Callable[..., Preference]) -> Callable[..., Linear]:
    return lambda on, absolute=False, **order: on.rank_index(preference(**order), absolute)


def _curve(statistic: Callable[[Influence, float], Linear]) -> Callable[..., list[Linear]]:
    return lambda on, p: [statistic(on, float(point)) for point in np.ravel(p)]


INFLUENCE: dict[Callable[..., Any], Callable[..., Components]] = {
    shares.mean: lambda on: on.mean,
    shares.quantile: _curve(Influence.quantile),
    shares.lorenz: _curve(Influence.lorenz),
    shares.generalized_lorenz: _curve(Influence.generalized_lorenz),
    shares.bonferroni_curve: _curve(Influence.bonferroni_curve),
    shares.income_share: lambda on, low, high: [on.income_share(*ranks) for ranks in np.broadcast(low, high)],
    shares.s80_s20: lambda on: on.share_ratio(0.2, 0.2),
    shares.palma: lambda on: on.share_ratio(0.1, 0.4),
    poverty.fgt: Influence.fgt,
    poverty.poverty_rate: lambda on, line=None: on.fgt(0, line),
    rank.rank_index: Influence.rank_index,
    rank.welfare: lambda on, preference=rank.GINI: on.mean - on.rank_index(preference, absolute=True),
    rank.mean_difference: lambda on: on.rank_index(rank.GINI, absolute=True) * 2,
    rank.gini: Influence.gini,
    rank.bonferroni: _family(lambda: Preference.b_star(1)),
    rank.s_gini: _family(Preference.s_gini),
    rank.b_moment: _family(Preference.b_moment),
    rank.b_star: _family(Preference.b_star),
    lorenz_density.lorenz_density: _curve(lambda on, p: on.quantile(p) / on.mean),
    lorenz_density.v_index: Influence.v_index,
    moments.power_mean: Influence.power_mean,
    moments.atkinson: Influence.atkinson,
    moments.generalized_entropy: Influence.generalized_entropy,
    moments.theil: lambda on: on.generalized_entropy(1),
    moments.coefficient_of_variation: Influence.coefficient_of_variation,
    moments.standard_deviation: Influence.standard_deviation,
    moments.dalton: Influence.dalton,
    moments.variance_of_logs: Influence.variance_of_logs,
    decomposition.entropy_decomposition: Influence.entropy_decomposition,
}
