"""Decompositions of an index by population group and by income source."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from .._distributions.arrays import Array, Positions, blocks, choice, floats, same_rows
from .._distributions.cleaning import Cleaning
from .._distributions.display import html_row, html_table, one_line
from .._distributions.passes import side_by_side, summed, taken, threads_for
from .._distributions.sample import Grouping, Sample, as_rows
from .dominance import ebert_distance
from .moments import entropy_term, generalized_entropy
from .rank import gini

MOST_GROUPS = 1000


@dataclass(frozen=True)
class Partition:
    """A sorted sample with each row's group. Groups go from the lowest mean to the highest."""

    sample: Sample
    labels: pd.Index
    population: Array
    means: Array
    _grouping: Grouping
    _ranked: Positions  # each group's code in the grouping

    @cached_property
    def codes(self) -> Any:
        """Each sorted row's group."""
        renumbered = np.zeros(self._ranked.max() + 1, dtype=np.int16)
        renumbered[self._ranked] = np.arange(self._ranked.size)
        return taken(renumbered, self._grouping.codes)

    @property
    def members(self) -> list[Positions]:
        """Where each group's rows stand among the sorted ones."""
        return [self._grouping.members[code] for code in self._ranked]

    def samples(self) -> list[Sample]:
        """A sample for each group."""
        samples = self._grouping.samples(self.sample)
        return [samples[code] for code in self._ranked]

    def group_means(self, values: Callable[[slice, Positions], Array]) -> Array:
        """The weighted mean in each group of `values`, a function of a block of rows and their groups."""
        all_codes = self.codes

        def of_block(at: slice) -> Any:
            codes = all_codes[at].astype(np.intp)
            return np.bincount(codes, self.sample.weights[at] * values(at, codes), self.means.size)

        return summed(of_block, self.sample.size) / self.population

    def table(self, **columns: Array) -> pd.DataFrame:
        """One row a group: its size, shares and mean, then `columns`."""
        described = {
            "size": self._grouping.totals(self.sample)[0][self._ranked].astype(np.intp),
            "population_share": self.population,
            "income_share": self.population * self.means / self.sample.mean,
            "mean": self.means,
        }
        return pd.DataFrame(described | columns, index=self.labels)


def partition(x: Any, groups: Any, weights: Any, cleaning: Cleaning) -> Partition:
    """Match group labels to the rows of a sample."""
    same_rows(x, groups, "incomes and groups")
    sample = as_rows(x, weights, cleaning)
    grouping = sample._grouping(groups, "groups")
    if grouping.unlabelled:
        if cleaning.get("missing") != "drop":
            raise ValueError(f"{grouping.unlabelled} rows have a missing group; pass missing='drop' to leave them out")
        sample = sample._reweighted(sample.weights * (grouping.codes >= 0))
        grouping = sample._grouping(groups, "groups")
    sample._positive_mean()
    _, population, income = grouping.totals(sample)
    present = np.flatnonzero(population)
    if present.size > MOST_GROUPS:
        raise ValueError(f"there are {present.size:,} groups; the limit is {MOST_GROUPS:,}")
    ranked = present[np.argsort(income[present] / population[present], kind="stable")]
    means = income[ranked] / population[ranked]
    return Partition(sample, pd.Index(grouping.names[ranked]), population[ranked], means, grouping, ranked)


def _gross_affluence(split: Partition) -> Array:
    """E max(Yj - Yh, 0) for row j and column h."""
    size = split.sample.size
    lots = np.array_split(np.arange(split.means.size), threads_for(size))
    sums = np.hstack(side_by_side(partial(_leads_over, split.sample, split.codes, split.means.size), lots, size))
    return sums / split.population[:, None] / split.population


def _leads_over(sample: Sample, all_codes: Any, groups: int, chosen: Positions) -> Array:
    """Each group's total lead over each chosen one. An income's lead is the integral of that group's F up to it."""
    sums, (below, lead) = np.zeros((groups, chosen.size)), np.zeros((2, chosen.size))
    for at in blocks(sample.size):
        codes, weights = all_codes[at].astype(np.intp), sample.weights[at]
        incomes = sample.incomes[at.start : at.stop + 1]
        gaps = np.diff(incomes, append=incomes[-1])[: weights.size]
        (shares, ranks), (steps, leads) = np.empty((2, weights.size)), np.empty((2, weights.size + 1))
        for column, group in enumerate(chosen):
            np.multiply(weights, codes == group, out=shares)
            shares[0] += below[column]
            below[column] = np.cumsum(shares, out=ranks)[-1]  # a sum in place would hold up the other threads
            steps[0] = lead[column]
            np.multiply(ranks, gaps, out=steps[1:])
            lead[column] = np.cumsum(steps, out=leads)[-1]
            sums[:, column] += np.bincount(codes, weights * leads[:-1], groups)
    return sums


def _ratio(top: Array, bottom: Array) -> Array:
    """top / bottom; 0 where the top is 0, as in a group with no income; else NaN if the bottom is not positive."""
    return np.divide(top, bottom, out=np.where(top == 0, 0.0, np.nan), where=bottom > 0)


@dataclass(frozen=True, repr=False)
class Decomposition:
    """An index as the sum of a part within groups and a part between them; `groups` has a row for each."""

    total: float
    within: float
    between: float
    groups: pd.DataFrame

    @property
    def parts(self) -> pd.Series:
        """The total and its parts."""
        return pd.Series({name: value for name, value in vars(self).items() if isinstance(value, float)})

    def __repr__(self) -> str:
        return one_line(type(self).__name__, self.parts.to_dict() | {"groups": len(self.groups)})

    def _repr_html_(self) -> str:
        return html_row(self.parts.to_dict()) + html_table(self.groups)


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


def dagum_decomposition(
    x: Any, groups: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]
) -> DagumDecomposition:
    """Dagum's three-part decomposition of the Gini index, in one sort and one pass a group.

    Examples
    --------
    >>> dagum_decomposition([1, 3, 2, 4], ["a", "a", "b", "b"]).parts.round(6).to_dict()
    {'total': 0.25, 'within': 0.1, 'between': 0.1, 'transvariation': 0.05}
    """
    split = partition(x, groups, weights, cleaning)
    sample, population, means = split.sample, split.population, split.means
    gross = sample._remember("gross affluence", split._grouping, lambda: _gross_affluence(split))
    difference, net = gross + gross.T, gross - gross.T
    pair_gini = _ratio(difference, means[:, None] + means)
    pair_weight = np.outer(population, population) / sample.mean
    within = np.diag(pair_weight * gross)
    between = pair_weight * np.abs(net)
    overlap = 2 * pair_weight * np.minimum(gross, gross.T) * (1 - np.eye(means.size))

    def pairs(values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, index=split.labels, columns=split.labels)

    return DagumDecomposition(
        total=gini(sample),
        within=float(within.sum()),
        between=float(between.sum() / 2),
        transvariation=float(overlap.sum() / 2),
        groups=split.table(gini=np.diag(pair_gini), within=within),
        mean_difference=pairs(difference),
        pair_gini=pairs(pair_gini),
        gross_affluence=pairs(gross),
        net_affluence=pairs(net),
        distance=pairs(_ratio(np.abs(net), difference)),
        pair_between=pairs(between),
        pair_transvariation=pairs(overlap),
    )


def bhattacharya_mahalanobis(
    x: Any, groups: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]
) -> Decomposition:
    """The Gini index of the group means, and the rest of the Gini as the part within groups."""
    split = partition(x, groups, weights, cleaning)
    total, between = gini(split.sample), gini(split.means, weights=split.population)
    return Decomposition(total, total - between, between, split.table())


def ebert_distances(
    x: Any, groups: Any, order: float = 1, *, weights: Any = None, **cleaning: Unpack[Cleaning]
) -> pd.DataFrame:
    """Ebert's distance between each two groups.

    Examples
    --------
    >>> float(ebert_distances([1, 3, 2, 6], list("aabb")).loc["a", "b"])
    2.0
    """
    split = partition(x, groups, weights, cleaning)
    samples = split.samples()
    table = np.zeros((len(samples), len(samples)))
    for j, h in combinations(range(len(samples)), 2):
        table[j, h] = table[h, j] = ebert_distance(samples[j], samples[h], order)
    return pd.DataFrame(table, index=split.labels, columns=split.labels)


def entropy_decomposition(
    x: Any, groups: Any, alpha: float, *, weights: Any = None, **cleaning: Unpack[Cleaning]
) -> Decomposition:
    """Generalised entropy within and between groups. A group's own term between may be negative.

    Examples
    --------
    >>> entropy_decomposition([0, 0, 4, 4], list("aabb"), 1).parts.round(4).to_dict()
    {'total': 0.6931, 'within': 0.0, 'between': 0.6931}
    """
    split = partition(x, groups, weights, cleaning)
    total = generalized_entropy(split.sample, alpha)
    incomes = split.sample.incomes
    if (split.means[split.codes[: np.searchsorted(incomes, 0)]] <= 0).any():
        raise ValueError("a group with debts has no positive mean income; pass negatives='zero' or negatives='drop'")

    def term_within(at: slice, codes: Positions) -> Array:
        own_mean = split.means[codes]
        return entropy_term(np.divide(incomes[at], own_mean, out=np.ones(codes.size), where=own_mean > 0), alpha)

    relative, own = split.means / split.sample.mean, split.group_means(term_within)
    within = split.population * np.where(relative > 0, relative, 1) ** alpha * own
    between = split.population * entropy_term(relative, alpha)
    table = split.table(index=own, within=within, between=between)
    return Decomposition(total, float(within.sum()), float(between.sum()), table)


def source_decomposition(
    sources: Any, *, weights: Any = None, rule: Literal["gini", "variance"] = "gini", **cleaning: Unpack[Cleaning]
) -> pd.DataFrame:
    """What each income source, a column of `sources`, adds to the inequality of their sum.

    The split is not unique (Shorrocks 1982). The rule "gini" weights each row by its rank in total
    income and splits the Gini index; "variance" splits the squared coefficient of variation.
    The cleaning options judge a row by its total, and act on all its sources.
    """
    choice(rule, "rule", ("gini", "variance"))
    table = pd.DataFrame(sources)
    same_rows(sources, weights, "sources and weights")
    columns = np.column_stack([floats(column, f"source {name!r}") for name, column in table.items()])
    totals = columns.sum(axis=1)
    sample = Sample(totals, weights=weights, **cleaning)
    if cleaning.get("negatives") == "zero":
        columns[totals < 0] = 0
    mean, total = sample._positive_mean(), sample.incomes
    if rule == "gini":
        below = sample.cdf(np.nextafter(total, -np.inf))
        loading = below + sample.cdf(total) - 1
    else:
        loading = total / mean - 1
    amounts = columns[sample._rows] / mean
    contribution = (sample.weights * loading) @ amounts
    share = contribution / contribution.sum() if total[0] < total[-1] else np.zeros_like(contribution)
    result = {"income_share": sample.weights @ amounts, "contribution": contribution, "share": share}
    return pd.DataFrame(result, index=table.columns)
