"""The Gini index split by population group: Dagum's three parts, and Bhattacharya and Mahalanobis's two."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from .._distributions.arrays import Array, running_sum
from .._distributions.sample import Sample
from .decomposition import SHARES_AND_MEAN, Decomposition, Groups, by_groups, noting
from .rank import gini, gini_influence
from .statistic import Statistic, mean_income

_CLEAR_GAP = 2  # in standard errors: the sign of a smaller gap between two means is in doubt
_TOLERATED_BIAS = 0.3  # in standard errors: it costs a 95% interval one point of coverage

_CLOSE_MEANS = (
    "Some groups have nearly the same mean income. Chance gaps between them count as inequality between groups, "
    "so that part is overstated, the rest is understated, and their intervals are rough."
)
_CLOSE_PAIR = (
    "The two groups have nearly the same mean income, so another sample might rank them the other way. This figure "
    "always puts first the group that is richer in this sample, so its interval is only approximate, and is no test "
    "of whether they differ."
)


@dataclass(frozen=True, repr=False)
class DagumDecomposition(Decomposition):
    """Gini = within + between + transvariation, with the tables of Dagum (2001), section 7.

    Attributes
    ----------
    mean_difference, pair_gini
        E|Yj - Yh| and its ratio to the sum of the two means. The diagonal holds each group's own.
    gross_affluence
        E max(Yj - Yh, 0) for row j and column h. With the poorer group in the row it is the transvariation.
    net_affluence
        Gross affluence less transvariation, which is the difference of the means.
    distance
        The directional distance, net affluence over the mean difference, without its sign.
    pair_between, pair_transvariation
        What each pair adds to the two parts. The tables are symmetric: sum one triangle.
    """

    transvariation: float
    mean_difference: pd.DataFrame
    pair_gini: pd.DataFrame
    gross_affluence: pd.DataFrame
    net_affluence: pd.DataFrame
    distance: pd.DataFrame
    pair_between: pd.DataFrame
    pair_transvariation: pd.DataFrame

    @property
    def signed_distance(self) -> pd.DataFrame:
        """The directional distance, negative where the row is the poorer group."""
        return np.sign(self.net_affluence) * self.distance


def _gross_affluence(split: Groups) -> Array:
    """E max(Yj - Yh, 0) for row j and column h. An income's lead over a group is the integral of its F up to there."""
    gaps, columns = np.diff(split.x.incomes), []
    for h, share in enumerate(split.population):
        ranks_in_group = np.cumsum(split.x.weights * (split.codes == h))[:-1] / share
        columns.append(split.means_of(running_sum(ranks_in_group * gaps)))
    return np.column_stack(columns)


def _ratio(top: Array, bottom: Array) -> Array:
    """top / bottom; 0 where the top is 0, as in a group with no income; else NaN if the bottom is not positive."""
    return np.divide(top, bottom, out=np.where(top == 0, 0.0, np.nan), where=bottom > 0)


class _Statistics(Groups):
    """The parts of the Gini index and the cells of Dagum's tables, each with the influence of the rows."""

    @cached_property
    def _own_leads(self) -> list[Array]:
        """E max(income - Y, 0) of each row against its own group."""
        return [running_sum(own.ranks[:-1] * np.diff(own.incomes)) for own in self.samples]

    def _lead(self, j: int, over: int) -> Array:
        """The same for the rows of group j against any group: straight between its rows, with slope 1 above them."""
        incomes, knots = self.samples[j].incomes, self.samples[over].incomes
        return np.interp(incomes, knots, self._own_leads[over]) + np.maximum(incomes - knots[-1], 0)

    def within_part(self) -> Statistic:
        """A row adds its distance from every row of its own group."""
        total, distances = 0.0, np.empty(self.x.size)
        for rows, own, leads, share in zip(self.members, self.samples, self._own_leads, self.population, strict=True):
            distances[rows] = share * (2 * leads - own.incomes + own.mean)
            total += share**2 * (leads @ own.weights)
        return Statistic(total, distances) / mean_income(self.x)

    def between_part(self) -> Statistic:
        """A row adds its lead over the mean of each poorer group, and its lag behind that of each richer one."""
        signs = np.sign(np.subtract.outer(self.means, self.means))
        slope, offset = signs @ self.population, signs @ (self.population * self.means)
        total = float(self.population @ (slope * self.means - offset)) / 2
        part = Statistic(total, slope[self.codes] * self.x.incomes - offset[self.codes]) / mean_income(self.x)
        is_biased = self._bias_of_between() > _TOLERATED_BIAS * self.rough_error(part)
        return noting(part, _CLOSE_MEANS) if is_biased else part

    @cached_property
    def _gap_errors(self) -> Array:
        """Rough standard errors of the gaps between means, from the weights alone."""
        variances = self.means_of(self.x.weights * (self.x.incomes - self.means[self.codes]) ** 2) / self.population
        return np.sqrt(np.add.outer(variances, variances) * (1 - np.eye(variances.size)))

    def _bias_of_between(self) -> float:
        """What noise adds to the part between groups: E|gap + error| - |gap| for each pair, with normal errors."""
        gaps, errors = np.abs(np.subtract.outer(self.means, self.means)), self._gap_errors
        t = np.divide(gaps, errors, out=np.zeros_like(gaps), where=errors > 0)
        excess = 2 * errors * (np.exp(-(t**2) / 2) / np.sqrt(2 * np.pi) - t * scipy.special.ndtr(-t))
        return float(self.population @ excess @ self.population) / (2 * self.x.mean)

    # The table of groups.

    def gini(self, j: int) -> Statistic:
        return self.pair_gini(j, j)

    def within(self, j: int) -> Statistic:
        return self._pair_weight(j, j) * self.gross_affluence(j, j)

    # The tables of pairs: row j, column h.

    def gross_affluence(self, j: int, h: int) -> Statistic:
        lead, lag = self._lead(j, over=h), self._lead(h, over=j) - self.samples[h].incomes
        return self.of_group(j, float(lead @ self.samples[j].weights), lead) + self.of_group(h, 0, lag)

    def net_affluence(self, j: int, h: int) -> Statistic:
        return self.mean(j) - self.mean(h)

    def mean_difference(self, j: int, h: int) -> Statistic:
        return self.gross_affluence(j, h) * 2 - self.net_affluence(j, h)

    def pair_gini(self, j: int, h: int) -> Statistic:
        return self.mean_difference(j, h) / (self.mean(j) + self.mean(h))

    def signed_distance(self, j: int, h: int) -> Statistic:
        net = self.net_affluence(j, h)
        return net / (self.gross_affluence(j, h) * 2 - net)

    def distance(self, j: int, h: int) -> Statistic:
        return self._in_order(self.signed_distance(max(j, h), min(j, h)), j, h)

    def pair_between(self, j: int, h: int) -> Statistic:
        return self._in_order(self._pair_weight(j, h) * self.net_affluence(max(j, h), min(j, h)), j, h)

    def pair_transvariation(self, j: int, h: int) -> Statistic:
        overlap = self.gross_affluence(min(j, h), max(j, h)) * (0 if j == h else 2)
        return self._in_order(self._pair_weight(j, h) * overlap, j, h)

    def _pair_weight(self, j: int, h: int) -> Statistic:
        return self.population_share(j) * self.population_share(h) / mean_income(self.x)

    def _in_order(self, statistic: Statistic, j: int, h: int) -> Statistic:
        """A statistic that puts the richer group first, with a caveat if another sample might turn the pair round."""
        in_doubt = abs(self.means[j] - self.means[h]) < _CLEAR_GAP * self._gap_errors[j, h]
        return noting(statistic, _CLOSE_PAIR) if in_doubt else statistic


_OF_PAIRS = (
    "mean_difference",
    "pair_gini",
    "gross_affluence",
    "net_affluence",
    "distance",
    "signed_distance",
    "pair_between",
    "pair_transvariation",
)


@by_groups(_Statistics, *SHARES_AND_MEAN, "groups.gini", "groups.within", *_OF_PAIRS)
def dagum_decomposition(x: Sample, groups: pd.Categorical) -> DagumDecomposition:
    """Dagum's three parts of the Gini index: within groups, between their means, and from their overlap.

    With population shares p, means m and the gross affluence d[j, h] = E max(Yj - Yh, 0), over pairs j < h:

        mean * Gini = sum p[j]^2 d[j, j] + sum p[j] p[h] |m[j] - m[h]| + 2 sum p[j] p[h] min(d[j, h], d[h, j])

    Parameters
    ----------
    groups
        A label for each row; up to 1,000 groups.

    Returns
    -------
    A `DagumDecomposition`: `total`, `within`, `between` and `transvariation`, a table of groups, and tables of pairs.

    References
    ----------
    Dagum (1997), A new approach to the decomposition of the Gini income inequality ratio. Dagum (2001), section 7.

    Examples
    --------
    >>> dagum_decomposition([1, 3, 2, 4], ["a", "a", "b", "b"]).parts.round(6).to_dict()
    {'total': 0.25, 'within': 0.1, 'between': 0.1, 'transvariation': 0.05}
    """
    split = Groups(x, groups)
    population, means, gross = split.population, split.means, _gross_affluence(split)
    difference, net = gross + gross.T, gross - gross.T
    pair_gini = _ratio(difference, means[:, None] + means)
    pair_weight = np.outer(population, population) / x.mean
    within = np.diag(pair_weight * gross)
    between = pair_weight * np.abs(net)
    overlap = 2 * pair_weight * np.minimum(gross, gross.T) * (1 - np.eye(means.size))

    return DagumDecomposition(
        total=gini(x),
        within=float(within.sum()),
        between=float(between.sum() / 2),
        transvariation=float(overlap.sum() / 2),
        groups=split.table(gini=np.diag(pair_gini), within=within),
        mean_difference=split.pairs(difference),
        pair_gini=split.pairs(pair_gini),
        gross_affluence=split.pairs(gross),
        net_affluence=split.pairs(net),
        distance=split.pairs(_ratio(np.abs(net), difference)),
        pair_between=split.pairs(between),
        pair_transvariation=split.pairs(overlap),
    )


@dagum_decomposition.set_influence
def _dagum_influence(x: Sample, groups: pd.Categorical) -> list[Statistic]:
    split = _Statistics(x, groups)
    total, within, between = gini_influence(x), split.within_part(), split.between_part()
    return [total, within, between, total - within - between]


@by_groups(Groups, *SHARES_AND_MEAN)
def bhattacharya_mahalanobis(x: Sample, groups: pd.Categorical) -> Decomposition:
    """The Gini index in two parts: that of the group means, and the rest.

        between = Gini(everyone at their group's mean), within = Gini - between

    Parameters
    ----------
    groups
        A label for each row; up to 1,000 groups.

    Returns
    -------
    A `Decomposition`: `total`, `within` and `between`, and a table of groups. The part between is also Dagum's.

    References
    ----------
    Bhattacharya and Mahalanobis (1967), Regional disparities in household consumption in India.

    Examples
    --------
    >>> bhattacharya_mahalanobis([1, 3, 2, 4], ["a", "a", "b", "b"])
    Decomposition(total=0.25, within=0.15, between=0.1, groups=2)
    """
    split = Groups(x, groups)
    total, between = gini(x), gini(split.means, weights=split.population)
    return Decomposition(total, total - between, between, split.table())


@bhattacharya_mahalanobis.set_influence
def _bhattacharya_mahalanobis_influence(x: Sample, groups: pd.Categorical) -> list[Statistic]:
    total, between = gini_influence(x), _Statistics(x, groups).between_part()
    return [total, total - between, between]
