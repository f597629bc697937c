"""A weighted sample, checked and sorted once."""

import copy
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from .arrays import (
    Array,
    Positions,
    choice,
    floats,
    index_of,
    label_codes,
    number,
    rows_by_code,
    running_sum,
    same_index,
    same_rows,
    true_or_false,
)
from .base import Distribution, Function
from .cleaning import CHOICES, Cleaning, clean
from .display import html_row
from .sorting import sort_with_order

ROUNDING = 1e-12
"""Relative slack that keeps rounding in cumulative weights from moving a row across a cut."""


class _Population:
    """The sample of which a domain is a part. Only a poverty line needs it, so it is built when first asked for."""

    def __init__(self, build: Callable[[], "Sample"]) -> None:
        self._build = build

    @cached_property
    def sample(self) -> "Sample":
        return self._build()

    def then(self, change: Callable[["Sample"], "Sample"]) -> "_Population":
        """The population after the same change as its domain has had."""
        return _Population(partial(self._changed, change))

    def _changed(self, change: Callable[["Sample"], "Sample"]) -> "Sample":
        return change(self.sample)


class Sample(Distribution):
    """Incomes with survey weights. Build one to compute many measures from a single sort.

    Parameters
    ----------
    x, weights
        Incomes and their non-negative weights. Rows of weight zero have no effect.
    missing : {"raise", "drop"}
    negatives : {"keep", "zero", "drop"}
    zeros : {"keep", "drop"}

    Attributes
    ----------
    incomes, weights
        The incomes in ascending order, and their weights scaled to sum to 1.
    rows, input_size
        Where each of those incomes stood in the input, and how many rows the input had.
    dropped
        How many rows were left out, by reason.

    Examples
    --------
    >>> sample = Sample([2, None, 6, 9], weights=[2, 5, 2, 1], missing="drop")
    >>> sample.quantile(0.5), sample.dropped
    (6.0, {'missing': 1})
    """

    incomes: Array
    weights: Array
    rows: Positions
    input_size: int
    dropped: dict[str, int]
    _table: tuple[Positions, int] | None = None  # where the input stands in a larger table, and that table's size
    _population: _Population | None = None
    _index: pd.Index | None = None  # the labels of the input's rows, if the incomes or the weights had any
    _was_boolean = False  # whether the values were given as true or false

    def __init__(self, x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> None:
        same_rows(x, weights, "incomes and weights")
        self._index = index_of(weights) if index_of(x) is None else index_of(x)
        given, x = x, floats(x, "incomes")
        self.input_size, self._was_boolean = x.size, pd.api.types.infer_dtype(given) == "boolean"
        x, w, kept, self.dropped = clean(x, None if weights is None else floats(weights, "weights"), cleaning)
        x, order = sort_with_order(x)
        self.rows = order if kept is None else kept[order]
        self._set(x, None if w is None else w[order])

    def _set(self, incomes: Array, weights: Array | None) -> None:
        """Take ownership of sorted incomes and their weights."""
        if weights is None:
            weights = np.broadcast_to(1 / incomes.size, incomes.shape)
        else:
            weights /= weights.max()  # equal weights become exactly 1, and no sum overflows
            self.ranks = np.cumsum(weights)
            weights /= self.ranks[-1]
            self.ranks /= self.ranks[-1]
            if weights.min() < 0:  # as in some replicates
                self.ranks = np.clip(self.ranks, ROUNDING, 1)
        incomes.flags.writeable = weights.flags.writeable = False
        self.incomes, self.weights = incomes, weights

    def __repr__(self) -> str:
        return f"Sample({self.size} rows, mean {self.mean:g})"

    def _repr_html_(self) -> str:
        sizes = {"rows": self.size, "effective_size": self.effective_size}
        dropped = {f"dropped: {reason}": count for reason, count in self.dropped.items()}
        return html_row(sizes | {"mean": self.mean} | dropped)

    @property
    def size(self) -> int:
        """The number of rows in use."""
        return self.incomes.size

    @cached_property
    def effective_size(self) -> float:
        """Kish's effective sample size: the size at which an unweighted mean would be as precise."""
        return float(1 / np.square(self.weights).sum())

    @cached_property
    def ranks(self) -> Array:
        """The share of the population in the rows up to and including each of `incomes`."""
        return np.arange(1.0, self.size + 1) / self.size  # weights, if there are any, have set it already

    @cached_property
    def mean(self) -> float:
        """Mean income."""
        return float(min(max(self.incomes @ self.weights, self.incomes[0]), self.incomes[-1]))

    def expect(self, function: Function) -> float:
        """The mean of a function of income. The function takes and returns an array."""
        return float(function(self.incomes) @ self.weights)

    def atoms(self) -> tuple[Array, Array]:
        """The incomes and their weights."""
        return self.incomes, self.weights

    def welfare_loss(self, excess: Function, slope: Function) -> float:  # noqa: ARG002
        """The sum of phi(F) - F over the gaps between neighbouring incomes. No term cancels another."""
        return float(excess(self.ranks[:-1]) @ np.diff(self.incomes))

    @cached_property
    def _partial_means(self) -> Array:
        return running_sum(self.weights * self.incomes)

    def _quantile(self, p: Array) -> Array:
        return np.where(p == 1, self.incomes[-1], self.incomes[row_at(self, p)])

    def _cdf(self, income: Array) -> Array:
        return share_before(self, np.searchsorted(self.incomes, income, side="right"))

    def _integral(self, p: Array) -> Array:
        row = row_at(self, p)
        below = self._partial_means[row] + (p - share_before(self, row)) * self.incomes[row]
        return np.where(p == 1, self.mean, below)

    def _truncate(self, p: float) -> "Sample":
        start, end = rows_with(self, self.quantile(p))
        weights = self.weights[:end].copy()
        weights[start:] *= (p - share_before(self, start)) / weights[start:].sum()
        return self._subset(np.arange(end), weights).as_domain_of(self)

    def _negatives(self) -> str:
        return f"{np.searchsorted(self.incomes, 0)} of {self.size} incomes are negative"

    def _remedy(self) -> str:
        return "; pass negatives='zero' or negatives='drop'"

    # Further columns of the same rows, and samples made from this one. None needs a new sort, and the rows keep
    # their place in a design.

    def column(self, values: Any, name: str = "the column") -> Any:
        """Values given for each row of the input, such as another income, in the order of `incomes`.

        Examples
        --------
        >>> Sample([30, 10, 20]).column([3, 1, 2]).tolist()
        [1, 2, 3]
        """
        if (rows := rows_in(self, len(values))) is None:
            raise ValueError(f"{name} has {len(values)} rows where {self.input_size} are expected")
        return values.take(rows) if isinstance(values, pd.Categorical | pd.DataFrame) else np.asarray(values)[rows]

    def within(self, domain: Any) -> "Sample":
        """The subpopulation for which `domain`, with one value for each row of the input, is true."""
        length = self.input_size if rows_in(self, np.size(domain)) is None else np.size(domain)
        return selected(self, self.column(true_or_false(domain, "domain", length))).as_domain_of(self)

    def positive(self) -> "Sample":
        """The rows with an income above zero."""
        if self.incomes[-1] <= 0:
            raise ValueError("no income is above zero")
        return selected(self, self.incomes > 0)

    def split(self, labels: Any, *, missing: Literal["raise", "drop"] = "raise") -> dict[Any, "Sample"]:
        """A sample for each label, in the labels' order, given one label for each row of the input.

        A label with no row in use is left out.
        """
        choice(missing, "missing", CHOICES["missing"])
        codes, names = label_codes(labels, "the grouping")
        codes = self.column(codes, "the grouping")
        if unlabelled := np.count_nonzero(codes < 0):
            if missing == "raise":
                raise ValueError(f"{unlabelled} rows have a missing group; pass missing='drop' to leave them out")
            return selected(self, codes >= 0).as_domain_of(self).split(labels)
        members = zip(pd.Index(names, tupleize_cols=False).tolist(), rows_by_code(codes, len(names)), strict=True)
        return {name: selected(self, rows).as_domain_of(self) for name, rows in members if rows.size}

    @property
    def population(self) -> "Sample":
        """For a domain or a group, the whole of which it is a part; otherwise the sample itself."""
        return self._population.sample if self._population else self

    def as_domain_of(self, whole: "Sample | Callable[[], Sample]") -> "Sample":
        """The same rows as a part of `whole`: a sample, or a function that builds one when it is needed."""
        other = copy.copy(self)
        other._population = _Population(partial(_population_of, whole))
        return other

    def _subset(self, kept: Positions, weights: Array) -> "Sample":
        """The sorted rows at the ascending positions `kept`, with these weights."""
        other = Sample.__new__(Sample)
        other._set(self.incomes[kept], weights)
        other.dropped, other.input_size, other._index = self.dropped, self.input_size, self._index
        other._table, other._population, other._was_boolean = self._table, self._population, self._was_boolean
        if hasattr(self, "rows"):
            other.rows = self.rows[kept]
        return other

    def _cleaned(self, cleaning: Cleaning) -> "Sample":
        """The sample under further cleaning options."""
        incomes, _, kept, dropped = clean(self.incomes, None, cleaning)
        if kept is None:
            other = copy.copy(self)
        else:
            other = self._subset(kept, self.weights[kept])
            other.incomes, incomes.flags.writeable = incomes, False
            other.dropped = dict(Counter(self.dropped) + Counter(dropped))
        other._population = self._population and self._population.then(partial(Sample._cleaned, cleaning=cleaning))
        return other


def _population_of(whole: Sample | Callable[[], Sample]) -> Sample:
    return (whole if isinstance(whole, Sample) else whole()).population


def is_domain(distribution: Distribution) -> bool:
    """Whether this is a sample of a part of a population."""
    return isinstance(distribution, Sample) and distribution._population is not None


def is_indicator(sample: Sample) -> bool:
    """Whether the values say yes or no: they were true or false, or are 1 and 0 in a domain's whole population.

    Numbers that are all zero are taken for amounts.
    """
    if sample._was_boolean or sample.incomes[-1] > 1:
        return sample._was_boolean
    with suppress(ValueError):  # values may be missing outside the domain
        sample = sample.population
    return bool(sample.incomes[-1] == 1 and np.isin(sample.incomes, (0, 1)).all())


def is_unweighted(sample: Sample) -> bool:
    """Whether the sample was built without weights, so that they are one number, broadcast."""
    return sample.weights.strides == (0,)


def row_at(sample: Sample, p: Any) -> Any:
    """The position of the sorted row that holds the rank p."""
    return np.searchsorted(sample.ranks, p * (1 - ROUNDING))


def share_before(sample: Sample, position: Any) -> Array:
    """The weight of the sorted rows before a position."""
    return np.where(position > 0, sample.ranks[position - 1], 0.0)


def rows_with(sample: Sample, income: float) -> tuple[int, int]:
    """Where the sorted rows with exactly this income start, and where they end."""
    return int(np.searchsorted(sample.incomes, income)), int(np.searchsorted(sample.incomes, income, side="right"))


def rows_in(sample: Sample, size: int) -> Positions | None:
    """Where the sorted rows stand in a table of this size: their input, or the table of which that was a part."""
    if size == sample.input_size:
        return sample.rows
    return sample._table[0][sample.rows] if sample._table and size == sample._table[1] else None


def same_input_rows(sample: Sample, column: Any, name: str) -> None:
    """Refuse a further column that has the labels of the sample's input in another order.

    Labels that are different altogether, as after `reset_index`, say nothing of the order: those rows go by position.
    """
    own, other = sample._index, index_of(column)
    if own is not None and other is not None and not own.equals(other) and other.isin(own).all():
        same_index(own, other, f"incomes and {name}")


def placed(sample: Sample, positions: Positions, size: int) -> Sample:
    """The same sample, knowing that its input stands at these positions in a table of this size."""
    other = copy.copy(sample)
    other._table = positions, size
    return other


def as_own_input(sample: Sample) -> Sample:
    """The same sample, as if its rows had been given in sorted order."""
    other = copy.copy(sample)
    other.rows, other.input_size, other._table, other._index = np.arange(sample.size), sample.size, None, None
    return other


def selected(sample: Sample, kept: Any) -> Sample:
    """Some of the sorted rows, given as true or false for each, or as ascending positions."""
    positions = np.flatnonzero(kept) if kept.dtype == bool else kept
    if positions.size == 0:
        raise ValueError("no row has a positive weight")
    return sample if positions.size == sample.size else sample._subset(positions, sample.weights[positions])


def reweighted(sample: Sample, factors: Callable[[Sample], Any]) -> Sample:
    """The sample, and the population of a domain, with each weight times a factor. Some factors may be negative."""
    weights = sample.weights * factors(sample)
    if not weights.sum() > 0:
        raise ValueError("no row has a positive weight" if weights.min() == 0 else "the total weight is negative")
    kept = np.flatnonzero(weights != 0)
    other = sample._subset(kept, weights[kept])
    other._population = sample._population and sample._population.then(partial(reweighted, factors=factors))
    return other


def sorted_by(sample: Sample, values: Array) -> Sample:
    """The sample of other values of the same rows. Its input is the first sample's sorted rows."""
    other = Sample.__new__(Sample)
    ordered, other.rows = sort_with_order(values)
    other.dropped, other.input_size = {}, sample.size
    other._set(ordered, sample.weights[other.rows])
    return other


def as_distribution(x: Any, weights: Any = None, cleaning: Cleaning | None = None) -> Distribution:
    """Return `x` if it is a distribution already, else the sample of its values."""
    if isinstance(x, Distribution):
        if weights is not None or (cleaning and not isinstance(x, Sample)):
            refused = "weights" if isinstance(x, Sample) else "weights or cleaning options"
            raise TypeError(f"a {type(x).__name__} takes no {refused}: give them when building it")
        return x._cleaned(cleaning) if cleaning and isinstance(x, Sample) else x
    if weights is not None:
        return Sample(x, weights=weights, **(cleaning or {}))
    # Nothing is matched to these rows, so a plain sort will do, and the sample has no `rows`.
    sample, x = Sample.__new__(Sample), floats(x, "incomes")
    incomes, _, _, sample.dropped = clean(x, None, cleaning or {})
    sample.input_size = x.size
    sample._set(np.sort(incomes), None)
    return sample


def has_rows(x: Any) -> bool:
    """Whether `x` is incomes or a sample of them, and so can be cleaned."""
    return isinstance(x, Sample) or not isinstance(x, Distribution)


def as_rows(x: Any, weights: Any, cleaning: Cleaning) -> Sample:
    """Return a sample that remembers its input rows, so that other columns can be matched to it."""
    if not isinstance(x, Distribution):
        return Sample(x, weights=weights, **cleaning)
    if not isinstance(x, Sample):
        raise TypeError(f"this needs rows of incomes, which a {type(x).__name__} does not have")
    as_distribution(x, weights)
    return x._cleaned(cleaning) if cleaning else x


def as_steps(distribution: Distribution, steps: int = 4000) -> Sample:
    """Return a sample unchanged, and any other distribution as the means of equal quantile groups."""
    if isinstance(distribution, Sample):
        return distribution
    edges = np.linspace(0, 1, steps + 1)
    limits = distribution._quantile(edges)  # where Q is flat, they undo the rounding of the differences
    return Sample(np.clip(np.diff(distribution._integral(edges)) * steps, limits[:-1], limits[1:]))


def observations(distribution: Distribution, size: float | None) -> float:
    """The sample size for a rule or a test: `size` if given, else a sample's effective size."""
    if size is not None:
        return number(size, "size", above=1)
    if not isinstance(distribution, Sample):
        raise ValueError("give size=: only a sample knows how many observations stand behind it")
    return number(distribution.effective_size, "the effective sample size", above=1)
