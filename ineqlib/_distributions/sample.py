"""A weighted sample, checked and sorted once."""

import copy
from collections import Counter
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Literal, TypeVar, Unpack

import numpy as np
import pandas as pd

from .arrays import BLOCK, SHORT, Array, Positions, blocks, choice, dot, floats, number, same_rows, short_codes
from .base import Distribution, Function
from .cleaning import CHOICES, Cleaning, clean
from .display import html_row
from .gini_sum import COUNT, gini_excess, unweighted_gini_loss
from .passes import divide, running_sums, side_by_side, summed, taken
from .sorting import sort_with_order

ROUNDING = 1e-12
"""Relative slack that keeps rounding in cumulative weights from moving a row across a cut."""

_Result = TypeVar("_Result")
_FEW_GROUPS = 8  # up to here, a pass over the rows for each group is faster than a sort


class Deferred:
    """A sample that is built when it is first needed."""

    def __init__(self, build: Callable[[], "Sample"]) -> None:
        self._build = build

    @cached_property
    def sample(self) -> "Sample":
        return self._build()

    def then(self, change: Callable[["Sample"], "Sample"]) -> "Deferred":
        """What `change` will make of that sample."""
        return Deferred(partial(self._changed, change))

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
    dropped: dict[str, int]
    _rows: Positions  # where each sorted income stood in the input
    _input_size: int
    _part_of: tuple[Positions, int] | None = None  # where the input stands in a larger table, and that table's size
    _population: Deferred | None = None  # for a domain, the sample of which it is a part
    _weighted_by: object = None  # a design whose weights these are known to be
    _memory: dict[str, Any]  # what was worked out from the rows and weights; copies share it

    def __init__(self, x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> None:
        self._build(x, weights, cleaning, keep_rows=True)

    def _build(self, x: Any, weights: Any, cleaning: Cleaning, keep_rows: bool) -> None:
        same_rows(x, weights, "incomes and weights")
        x = floats(x, "incomes")
        self._input_size = x.size
        if weights is None and not keep_rows and not cleaning and x.size:
            ordered = np.sort(x)
            if np.isfinite(ordered[0]) and np.isfinite(ordered[-1]):  # a missing income would stand last
                self.dropped = {}
                self._set(ordered, None)
                return
        x, w, kept, self.dropped = clean(x, None if weights is None else floats(weights, "weights"), cleaning)
        if w is None and not keep_rows:
            self._set(np.sort(x), None)
            return
        x, order = sort_with_order(x)
        self._rows = order if kept is None else kept[order]
        self._set(x, None if w is None else taken(w, order))

    def _set(self, incomes: Array, weights: Array | None) -> None:
        """Take ownership of sorted incomes and their positive weights."""
        if weights is None:
            weights = np.broadcast_to(1 / incomes.size, incomes.shape)
        else:
            divide(weights, weights.max())  # equal weights become exactly 1, and no sum overflows
            self._cumulative = np.cumsum(weights)
            total = self._cumulative[-1]
            divide(weights, total)
            divide(self._cumulative, total)
        incomes.flags.writeable = weights.flags.writeable = False
        self.incomes, self.weights, self._memory = incomes, weights, {}

    @property
    def _unweighted(self) -> bool:
        """Whether the weights are one number, broadcast."""
        return self.weights.strides == (0,)

    @cached_property
    def _cumulative(self) -> Array:
        """The share of the population up to each row. Weights set it; without them it is built on first use."""
        return np.arange(1.0, self.size + 1) / self.size

    def _ranks(self, at: slice) -> Array:
        """A block of `_cumulative`, which an unweighted sample need not store."""
        if "_cumulative" in vars(self):
            return self._cumulative[at]
        return (at.start + COUNT[: at.stop - at.start]) / self.size

    def _reweighted(self, weights: Array) -> "Sample":
        """The same sorted rows under other weights, with no new sort. A replicate may have some negative ones."""
        if not weights.sum() > 0:
            raise ValueError("no row has a positive weight" if weights.min() == 0 else "the total weight is negative")
        kept = weights != 0  # flatnonzero is far slower on floats
        other = self._subset(slice(kept.size) if kept.all() else np.flatnonzero(kept), weights)
        if weights.min() < 0:
            other._cumulative = np.clip(other._cumulative, ROUNDING, 1)
        return other

    def _scaled(self, factors: Callable[[Positions], Any]) -> "Sample":
        """The sample, and the population of a domain, with the weights times a factor for each row of the input."""
        other = self._reweighted(self.weights * factors(self._rows))
        other._population = self._population and self._population.then(lambda whole: whole._scaled(factors))
        return other

    def _as_domain_of(self, whole: "Sample") -> "Sample":
        """Mark a new sample as a part of `whole`, or of the population behind that."""
        self._population = whole._population or Deferred(partial(copy.copy, whole))
        return self

    def _domain(self, inside: Any) -> "Sample":
        """The rows for which `inside`, with one value for each row of the input, is true."""
        return self._reweighted(self.weights * inside[self._rows])._as_domain_of(self)

    def _cleaned(self, cleaning: Cleaning) -> "Sample":
        """The sample under further cleaning options, with no new sort."""
        incomes, _, kept, dropped = clean(self.incomes, None, cleaning)
        if kept is None:
            other = copy.copy(self)
        else:
            other = self._subset(kept, self.weights)
            other.incomes, incomes.flags.writeable = incomes, False
            other.dropped = dict(Counter(self.dropped) + Counter(dropped))
        other._population = self._population and self._population.then(partial(Sample._cleaned, cleaning=cleaning))
        return other

    def _subset(self, kept: Positions | slice, weights: Array) -> "Sample":
        """The sorted rows at the ascending positions `kept`, each with its entry in `weights`."""

        def of_kept(values: Any) -> Any:
            return values[kept] if isinstance(kept, slice) else taken(values, kept)

        other = Sample.__new__(Sample)
        other._set(of_kept(self.incomes), weights[kept].copy() if isinstance(kept, slice) else of_kept(weights))
        other.dropped, other._input_size, other._part_of = self.dropped, self._input_size, self._part_of
        other._population = self._population
        other._weighted_by = self._weighted_by if weights is self.weights else None
        if hasattr(self, "_rows"):
            other._rows = of_kept(self._rows)
        return other

    def _remember(self, what: str, given: object, work: Callable[[], _Result]) -> _Result:
        """The result of some work on these rows and weights, which is done again only if `given` is another object."""
        if what not in self._memory or self._memory[what][0] is not given:
            self._memory[what] = given, work()
        return self._memory[what][1]

    def _in_whole(self) -> "Sample":
        """The same sample, placed in the larger table if its input was a part of one."""
        if (part_of := self._part_of) is None:
            return self

        def placed() -> Sample:
            other = copy.copy(self)
            other._rows, other._input_size = part_of[0][self._rows], part_of[1]
            other._part_of, other._population, other._memory = None, None, {}
            return other

        other = copy.copy(self._remember("in whole", part_of, placed))
        other._population = self._population and self._population.then(Sample._in_whole)
        return other

    def positive(self) -> "Sample":
        """The rows with an income above zero. There is no new sort, and the rows keep their place in a design."""
        if self.incomes[-1] <= 0:
            raise ValueError("no income is above zero")
        first = np.searchsorted(self.incomes, 0, side="right")
        return self._subset(slice(first, None), self.weights) if first else self

    def split(self, labels: Any, *, missing: Literal["raise", "drop"] = "raise") -> dict[Any, "Sample"]:
        """A sample for each label, in the labels' order, given one label for each row of the input.

        There is no new sort, and the rows keep their place in a design. A label with no row in use is left out.
        """
        choice(missing, "missing", CHOICES["missing"])
        grouping = self._grouping(labels, "the grouping")
        if grouping.unlabelled:
            if missing == "raise":
                raise ValueError(
                    f"{grouping.unlabelled} rows have a missing group; pass missing='drop' to leave them out"
                )
            return self._subset(np.flatnonzero(grouping.codes >= 0), self.weights)._as_domain_of(self).split(labels)
        names = pd.Index(grouping.names, tupleize_cols=False).tolist()
        return {names[code]: copy.copy(part)._as_domain_of(self) for code, part in grouping.samples(self).items()}

    def _grouping(self, labels: Any, name: str) -> "Grouping":
        """The group of each sorted row. The last grouping is kept, since the next measure is likely to share it."""
        codes, names = short_codes(labels, name, self._input_size)
        last = self._memory.get("grouping")
        if last is None or not np.array_equal(last.given, codes):
            last = self._memory["grouping"] = Grouping(codes.copy(), taken(codes, self._rows))
        last.names = names
        return last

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
        return float(1 / summed(lambda at: np.square(self.weights[at]).sum(), self.size))

    @cached_property
    def mean(self) -> float:
        """Mean income."""
        return float(min(max(self._expect(lambda x: x), self.incomes[0]), self.incomes[-1]))

    @cached_property
    def _partial_means(self) -> Array:
        return running_sums(lambda at: self.weights[at] * self.incomes[at], self.size)

    def _position(self, p: Array) -> Positions:
        return np.searchsorted(self._cumulative, p * (1 - ROUNDING))

    def _share_before(self, position: Positions) -> Array:
        return np.where(position > 0, self._cumulative[position - 1], 0.0)

    def _quantile(self, p: Array) -> Array:
        return np.where(p == 1, self.incomes[-1], self.incomes[self._position(p)])

    def _cdf(self, income: Array) -> Array:
        return self._share_before(np.searchsorted(self.incomes, income, side="right"))

    def _integral(self, p: Array) -> Array:
        row = self._position(p)
        below = self._partial_means[row] + (p - self._share_before(row)) * self.incomes[row]
        return np.where(p == 1, self.mean, below)

    def _truncate(self, p: float) -> "Sample":
        row = self._position(np.asarray(p))
        weights = self.weights[: row + 1].copy()
        weights[row] = p - self._share_before(row)
        return self._reweighted(weights)._as_domain_of(self)

    def _negatives(self) -> str:
        return f"{np.searchsorted(self.incomes, 0)} of {self.size} incomes are negative"

    def _remedy(self) -> str:
        return "; pass negatives='zero' or negatives='drop'"

    def _atoms(self) -> tuple[Array, Array]:
        return self.incomes, self.weights

    def _expect(self, function: Function) -> float:
        if not self._unweighted:
            return float(summed(lambda at: dot(function(self.incomes[at]), self.weights[at]), self.size))
        equal = self.weights[:BLOCK].copy()  # without weights, one block of them serves for all
        return float(sum(dot(function(self.incomes[at]), equal[: at.stop - at.start]) for at in blocks(self.size)))

    def _welfare_loss(self, excess: Function, slope: Function) -> float:  # noqa: ARG002
        # Summed by parts: phi(F) - F over each gap between neighbouring incomes. No term cancels another.
        lower, upper = self.incomes[:-1], self.incomes[1:]
        if excess is gini_excess and lower.size > SHORT and self._unweighted:
            return unweighted_gini_loss(lower, upper)
        return float(summed(lambda at: dot(excess(self._ranks(at)), upper[at] - lower[at]), lower.size))


class Grouping:
    """A sample's rows by group. `given` has a code for each row of the input, and `codes` for each sorted row."""

    names: Any
    _samples: dict[int, Sample] | None = None
    _totals: Array | None = None

    def __init__(self, given: Any, codes: Any) -> None:
        self.given, self.codes = given, codes
        self.unlabelled = np.count_nonzero(codes < 0)

    @cached_property
    def members(self) -> dict[int, Positions]:
        """Where the rows of each code in use stand among the sorted ones."""
        size = self.codes.size
        if len(self.names) <= _FEW_GROUPS:
            found = side_by_side(lambda code: np.flatnonzero(self.codes == code), range(len(self.names)), size)
            return {code: rows for code, rows in enumerate(found) if rows.size}
        by_group = np.argsort(self.codes, kind="stable")  # short integers sort in one pass
        codes = np.arange(1, self.codes.max() + 1, dtype=self.codes.dtype)
        starts = np.searchsorted(self.codes[by_group], codes)
        return {code: rows for code, rows in enumerate(np.split(by_group, starts)) if rows.size}

    def samples(self, whole: Sample) -> dict[int, Sample]:
        """The part of the sample that has each code in use."""
        if self._samples is None:
            parts = side_by_side(lambda rows: whole._subset(rows, whole.weights), self.members.values(), whole.size)
            self._samples = dict(zip(self.members, parts, strict=True))
        return self._samples

    def totals(self, whole: Sample) -> Array:
        """By code: the number of rows, their weight, and their weighted income."""

        def of_block(at: slice) -> Array:
            codes, weights = self.codes[at].astype(np.intp), whole.weights[at]
            added = None, weights, weights * whole.incomes[at]
            return np.array([np.bincount(codes, each, len(self.names)) for each in added])

        if self._totals is None:
            self._totals = summed(of_block, whole.size)
        return self._totals


def as_distribution(x: Any, weights: Any = None, cleaning: Cleaning | None = None) -> Distribution:
    """Return `x` if it is a distribution already, else the sample of its values."""
    if isinstance(x, Distribution):
        if weights is not None or (cleaning and not isinstance(x, Sample)):
            refused = "weights" if isinstance(x, Sample) else "weights or cleaning options"
            raise TypeError(f"a {type(x).__name__} takes no {refused}: give them when building it")
        return x._cleaned(cleaning) if cleaning and isinstance(x, Sample) else x
    sample = Sample.__new__(Sample)
    sample._build(x, weights, cleaning or {}, keep_rows=False)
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
