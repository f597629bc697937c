"""Influence functions of the decompositions: their parts, and each cell of their tables by group and by pair."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy

from .._distributions.arrays import Array, blocks, dot
from .._distributions.passes import filled, running_sums, side_by_side, summed
from .._distributions.sample import Sample
from .._measures import decomposition, moments
from .._measures.dominance import ebert_distance
from .influence import Influence
from .linear import Group, Linear, constant, ones, without_derivative
from .linearisation import centred

_CLEAR_GAP = 2  # in standard errors: the sign of a smaller gap between two means is in doubt
_TOLERATED_BIAS = 0.3  # in standard errors: it costs a 95% interval one point of coverage

_CLOSE_MEANS = (
    "Some groups' means are too close to be ordered. The net part between groups takes each gap without its "
    "sign, so it is biased upward, the rest downward, and their intervals are rough."
)
_CLOSE_PAIR = (
    "The means of some pair are too close to be ordered. A gap without its sign is not smooth at zero, so its "
    "interval is rough and cannot test for equality; field='signed_distance' and field='net_affluence' can."
)
_CLOSE_QUANTILES = (
    "The distance of some pair is within sampling noise. It is biased upward and not smooth at zero, so its "
    "interval cannot test for equality; dominance_test can."
)


class Groups:
    """The statistics of a sample's groups, which are numbered from the lowest mean to the highest."""

    def __init__(self, on: Influence, groups: Any, alpha: float = 1, order: float = 1) -> None:
        self.on, self.alpha, self.order = on, alpha, order
        self.split = decomposition.partition(on.sample, groups, None, {})
        self._means: dict[int, Linear] = {}
        self.caveat = ""  # set by a statistic that is not smooth near this sample

    def pass_caveat(self, *components: int) -> None:
        """Attach the caveat of the last statistic, if it had one, to these components of the estimate."""
        if self.caveat:
            self.on.caveats.update(dict.fromkeys(components, self.caveat))
        self.caveat = ""

    @cached_property
    def samples(self) -> list[Sample]:
        return self.split.samples()

    @cached_property
    def _groups(self) -> list[Group]:
        return list(map(Group, self.split.members, self.samples, self.split.population))

    @cached_property
    def _own_leads(self) -> list[Array]:
        """E max(income - Y, 0) of each row against its own group: the integral of the group's F."""

        def integral(own: Sample) -> Array:
            lower, upper = own.incomes[:-1], own.incomes[1:]
            return running_sums(lambda at: own._cumulative[at] * (upper[at] - lower[at]), lower.size)

        return [own._remember("own leads", None, partial(integral, own)) for own in self.samples]

    def _lead(self, j: int, over: int) -> Array:
        """The same for the rows of group j against any group: straight between its rows, with slope 1 above them."""
        incomes, knots, at_knots = self.samples[j].incomes, self.samples[over].incomes, self._own_leads[over]
        if j == over:
            return at_knots

        def between_knots(at: slice) -> Array:
            first, last = np.searchsorted(knots, incomes[at][[0, -1]])
            near = slice(max(first - 1, 0), last + 1)
            return np.interp(incomes[at], knots[near], at_knots[near])

        lead = filled(between_knots, np.empty(incomes.size))
        above = slice(np.searchsorted(incomes, knots[-1]), None)
        lead[above] += incomes[above] - knots[-1]
        return lead

    def _of_group(self, j: int, value: float, own: Array) -> Linear:
        """A statistic of group j alone, from the influence of the group's rows within it."""
        if own.size == 1:  # nothing shows how much the group would vary
            return without_derivative(value)
        group = self._groups[j]
        within = Linear.of(0, own, group=group) - Linear.of(0, ones, group=group) * dot(own, group.sample.weights)
        return within.through(value, 1 / group.share)

    # The parts of the Gini index, in one pass however many groups there are.

    def within_part(self) -> Linear:
        """A row adds its distance from every row of its own group."""
        distances, leads, members = np.empty(self.on.x.size), self._own_leads, self.split.members

        def add_group(j: int) -> float:
            own, share = self.samples[j], self.split.population[j]
            for at in blocks(own.size):
                distances[members[j][at]] = share * (2 * leads[j][at] - own.incomes[at] + own.mean)
            return share**2 * dot(leads[j], own.weights)

        total = sum(side_by_side(add_group, range(len(leads)), distances.size))
        return Linear.of(total, distances) / self.on.mean

    def between_part(self) -> Linear:
        """A row adds its lead over the mean of each poorer group, and its lag behind that of each richer one."""
        split = self.split
        signs = np.sign(np.subtract.outer(split.means, split.means))
        slope, offset = signs @ split.population, signs @ (split.population * split.means)
        total = float(split.population @ (slope * split.means - offset)) / 2
        part = self.on.by_group(total, split, -offset, slope) / self.on.mean
        if (bias := self._bias_of_between()) and bias > _TOLERATED_BIAS * self._rough_error(part):
            self.caveat = _CLOSE_MEANS
        return part

    def _rough_error(self, statistic: Linear) -> float:
        """A standard error from the weights alone."""
        weights = self.on.sample.weights
        centre = summed(lambda at: dot(statistic.influence(at), weights[at]), weights.size)

        def squares(at: slice) -> float:
            added = statistic.influence(at, less=centre) * weights[at]
            return dot(added, added)

        return float(np.sqrt(summed(squares, weights.size)))

    @cached_property
    def _gap_errors(self) -> Array:
        """Rough standard errors of the gaps between means, from the weights alone."""
        split, x, weights = self.split, self.on.x, self.on.sample.weights
        variances = split.group_means(lambda at, codes: weights[at] * (x[at] - split.means[codes]) ** 2)
        variances /= split.population
        return np.sqrt(np.add.outer(variances, variances) * (1 - np.eye(variances.size)))

    def _bias_of_between(self) -> float:
        """What noise adds to the part between groups: E|gap + error| - |gap| for each pair, with normal errors."""
        split, errors = self.split, self._gap_errors
        gaps = np.abs(np.subtract.outer(split.means, split.means))
        t = np.divide(gaps, errors, out=np.zeros_like(gaps), where=errors > 0)
        excess = 2 * errors * (np.exp(-(t**2) / 2) / np.sqrt(2 * np.pi) - t * scipy.special.ndtr(-t))
        return float(split.population @ excess @ split.population) / (2 * self.on.sample.mean)

    # The table of groups.

    def population_share(self, j: int) -> Linear:
        return Linear.of(self.split.population[j], ones, group=self._groups[j])

    def mean(self, j: int) -> Linear:
        if j not in self._means:  # a formula that uses one several times then has a single term for it
            self._means[j] = self._of_group(j, self.split.means[j], self.samples[j].incomes)
        return self._means[j]

    def income_share(self, j: int) -> Linear:
        income = self.split.population[j] * self.split.means[j]
        return Linear.of(income, self.samples[j].incomes, group=self._groups[j]) / self.on.mean

    def gini(self, j: int) -> Linear:
        return self.pair_gini(j, j)

    def gini_within(self, j: int) -> Linear:
        return self._pair_weight(j, j) * self.gross_affluence(j, j)

    def entropy(self, j: int) -> Linear:
        own = self.samples[j]
        if own.mean == 0:
            return self.mean(j)
        index = Influence(own).generalized_entropy(self.alpha)
        return self._of_group(j, index.value, centred(index, own))

    def entropy_within(self, j: int) -> Linear:
        relative = self.mean(j) / self.on.mean
        ratio = relative.value or 1  # a group with no income has none in any sample
        weight = relative.through(ratio**self.alpha, self.alpha * ratio ** (self.alpha - 1))
        return self.population_share(j) * weight * self.entropy(j)

    def entropy_between(self, j: int) -> Linear:
        relative, alpha = self.mean(j) / self.on.mean, self.alpha
        pull = moments.box_cox(np.asarray(relative.value or 1.0), alpha - 1)
        slope = pull + (1 / (alpha - 1) if moments.away_from_theil(alpha) else 1 / alpha)
        term = moments.entropy_term(np.asarray(relative.value), alpha)
        return self.population_share(j) * relative.through(float(term), float(slope))

    # The tables of pairs: row j, column h.

    def gross_affluence(self, j: int, h: int) -> Linear:
        lead, lag = self._lead(j, over=h), self._lead(h, over=j) - self.samples[h].incomes
        return self._of_group(j, dot(lead, self.samples[j].weights), lead) + self._of_group(h, 0, lag)

    def net_affluence(self, j: int, h: int) -> Linear:
        return self.mean(j) - self.mean(h)

    def mean_difference(self, j: int, h: int) -> Linear:
        return self.gross_affluence(j, h) * 2 - self.net_affluence(j, h)

    def pair_gini(self, j: int, h: int) -> Linear:
        return self.mean_difference(j, h) / (self.mean(j) + self.mean(h))

    def signed_distance(self, j: int, h: int) -> Linear:
        net = self.net_affluence(j, h)
        return net / (self.gross_affluence(j, h) * 2 - net)

    def distance(self, j: int, h: int) -> Linear:
        return self.signed_distance(*self._richer_first(j, h))

    def pair_between(self, j: int, h: int) -> Linear:
        return self._pair_weight(j, h) * self.net_affluence(*self._richer_first(j, h))

    def pair_transvariation(self, j: int, h: int) -> Linear:
        richer, poorer = self._richer_first(j, h)
        return self._pair_weight(j, h) * self.gross_affluence(poorer, richer) * (0 if j == h else 2)

    def _pair_weight(self, j: int, h: int) -> Linear:
        return self.population_share(j) * self.population_share(h) / self.on.mean

    def _richer_first(self, j: int, h: int) -> tuple[int, int]:
        """The order of a pair, with a caveat if another sample might turn it round."""
        if abs(self.split.means[j] - self.split.means[h]) < _CLEAR_GAP * self._gap_errors[j, h]:
            self.caveat = _CLOSE_PAIR
        return max(j, h), min(j, h)

    def ebert_distance(self, j: int, h: int) -> Linear:
        first, second = self.samples[j], self.samples[h]
        distance = ebert_distance(first, second, self.order)
        if distance == 0 or self.order == np.inf:  # neither a tie nor the widest gap has a derivative
            return constant(distance) if j == h else without_derivative(distance)
        found = self._of_group(j, distance, _ebert(first, second, distance, self.order))
        found += self._of_group(h, 0, _ebert(second, first, distance, self.order))
        if distance < 2 * _CLEAR_GAP * self._rough_error(found):
            self.caveat = _CLOSE_QUANTILES  # noise alone gives a distance of about two errors
        return found


def _ebert(own: Sample, other: Sample, distance: float, order: float) -> Array:
    """A row raises F over each gap above it, where the gap's lower income takes the place of its upper one."""
    facing = other._quantile(own._cumulative[:-1])
    lower, upper = (np.abs((incomes - facing) / distance) ** order for incomes in (own.incomes[:-1], own.incomes[1:]))
    return distance / order * np.append(0, np.cumsum(upper - lower))


def dagum_decomposition(on: Influence, groups: Any) -> list[Linear]:
    """The total, within, between and transvariation."""
    by_group = Groups(on, groups)
    total, within, between = on.gini(), by_group.within_part(), by_group.between_part()
    by_group.pass_caveat(2, 3)
    return [total, within, between, total - within - between]


def bhattacharya_mahalanobis(on: Influence, groups: Any) -> list[Linear]:
    """The total, the rest within and the Gini index of the means, which is Dagum's net part."""
    by_group = Groups(on, groups)
    total, between = on.gini(), by_group.between_part()
    by_group.pass_caveat(1, 2)
    return [total, total - between, between]


_ANY_SPLIT: dict[str | None, Callable[..., Linear]] = {
    "groups.population_share": Groups.population_share,
    "groups.income_share": Groups.income_share,
    "groups.mean": Groups.mean,
}

TABLES: dict[Callable[..., Any], dict[str | None, Callable[..., Linear]]] = {
    decomposition.dagum_decomposition: {
        **_ANY_SPLIT,
        "groups.gini": Groups.gini,
        "groups.within": Groups.gini_within,
        "mean_difference": Groups.mean_difference,
        "pair_gini": Groups.pair_gini,
        "gross_affluence": Groups.gross_affluence,
        "net_affluence": Groups.net_affluence,
        "distance": Groups.distance,
        "signed_distance": Groups.signed_distance,
        "pair_between": Groups.pair_between,
        "pair_transvariation": Groups.pair_transvariation,
    },
    decomposition.bhattacharya_mahalanobis: _ANY_SPLIT,
    decomposition.entropy_decomposition: {
        **_ANY_SPLIT,
        "groups.index": Groups.entropy,
        "groups.within": Groups.entropy_within,
        "groups.between": Groups.entropy_between,
    },
    decomposition.ebert_distances: {None: Groups.ebert_distance},
}
"""For each measure and each of its tables, the statistic in a cell."""
