"""What the decompositions by group share: the groups, their statistics, and the choice of a table."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._distributions.arrays import Array, Positions, choice, rows_by_code
from .._distributions.base import positive_mean
from .._distributions.display import html_row, html_table, one_line
from .._distributions.sample import Sample, selected
from .measure import Measure, documented
from .statistic import Statistic, mean_income

MOST_GROUPS = 1000
_MOST_TERMS_OF_CELLS = 1 << 30  # cells times rows: the errors of a table take up to 8 bytes for each

_Result = TypeVar("_Result")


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


class Groups:
    """A sample's groups, numbered from the lowest mean to the highest. `groups` has a label for each sorted row.

    Attributes
    ----------
    codes
        Each sorted row's group.
    labels, sizes, population, means
        Each group's label, number of rows, share of the population and mean income.
    """

    def __init__(self, x: Sample, groups: pd.Categorical) -> None:
        positive_mean(x)
        sizes, population, income = (np.bincount(groups.codes, by) for by in (None, x.weights, x.weights * x.incomes))
        present = np.flatnonzero(population)
        if present.size > MOST_GROUPS:
            raise ValueError(f"there are {present.size:,} groups; the limit is {MOST_GROUPS:,}")
        ranked = present[np.argsort(income[present] / population[present], kind="stable")]
        renumbered = np.zeros(sizes.size, dtype=np.int16)
        renumbered[ranked] = np.arange(ranked.size)
        self.x, self.codes, self.labels = x, renumbered[groups.codes], pd.Index(np.asarray(groups.categories)[ranked])
        self.sizes, self.population, self.means = sizes[ranked], population[ranked], income[ranked] / population[ranked]

    @cached_property
    def members(self) -> list[Positions]:
        """Where each group's rows stand among the sorted ones."""
        return rows_by_code(self.codes, self.means.size)

    @cached_property
    def samples(self) -> list[Sample]:
        """A sample of each group."""
        return [selected(self.x, rows) for rows in self.members]

    def means_of(self, values: Array) -> Array:
        """The mean in each group of any values of the sorted rows."""
        return np.bincount(self.codes, self.x.weights * values, self.means.size) / self.population

    def table(self, **columns: Array) -> pd.DataFrame:
        """One row a group: its size, shares and mean, then `columns`."""
        shares = {"population_share": self.population, "income_share": self.population * self.means / self.x.mean}
        return pd.DataFrame({"size": self.sizes, **shares, "mean": self.means, **columns}, index=self.labels)

    def pairs(self, values: Array) -> pd.DataFrame:
        """A table with a row and a column for each group."""
        return pd.DataFrame(values, index=self.labels, columns=self.labels)

    # The statistics of group j, with the influence of all the sample's rows.

    def of_group(self, j: int, value: float, own: Array) -> Statistic:
        """A statistic of group j alone, from the influence that the group's rows have within it."""
        influence = np.zeros(self.x.size)
        influence[self.members[j]] = (own - own @ self.samples[j].weights) / self.population[j]
        return Statistic(value, influence, groups=(self.members[j],))

    def population_share(self, j: int) -> Statistic:
        """The share of the population in group j."""
        return Statistic(self.population[j], (self.codes == j).astype(float))

    def income_share(self, j: int) -> Statistic:
        """The share of all income that goes to group j."""
        return Statistic(self.population[j] * self.means[j], self.x.incomes * (self.codes == j)) / mean_income(self.x)

    def mean(self, j: int) -> Statistic:
        """The mean income of group j."""
        return self.of_group(j, self.means[j], self.samples[j].incomes)

    def rough_error(self, statistic: Statistic) -> float:
        """A standard error from the weights alone, by which to judge whether a caveat is needed."""
        return float(np.linalg.norm(statistic.centred(self.x) * self.x.weights))


def noting(statistic: Statistic, caveat: str) -> Statistic:
    """The same statistic with a further caveat."""
    return replace(statistic, caveats=(*statistic.caveats, caveat))


SHARES_AND_MEAN = ("groups.population_share", "groups.income_share", "groups.mean")


class ByGroups(Measure[_Result]):
    """A measure whose result has tables by group or by pair of groups, whose cells can be estimated too.

    Parameters
    ----------
    value
        The formula, whose option `groups` holds labels.
    fields
        The tables: "groups.name" for a column of the table of groups, "name" for a table of pairs, and None if
        the result is itself a table of pairs.
    cells
        A kind of `Groups`, built from the measure's options. Its method of each field's name gives the statistic
        in a cell, from the numbers of the cell's groups; for the field None, that method is `pair`.
    """

    def __init__(self, value: Callable[..., _Result], fields: tuple[str | None, ...], cells: type[Groups]) -> None:
        super().__init__(value, columns={"groups": "labels"})
        self.fields, self.cells = fields, cells

    def of_table(self, field: str | None, only: Iterable[Any] | None) -> Measure[Any]:
        """The cells of one table as a measure; with no field, the parts of the decomposition."""
        if field is None and None not in self.fields:
            return super().of_table(field, only)
        choice(field, "field", self.fields)
        table = _Table(self, field, None if only is None else list(only))
        if table.only == []:
            raise ValueError("only= names no cell")
        counts_people = field == "groups.population_share"
        return Measure(table.value, table.influence, columns=self.columns, proportion=counts_people)


def by_groups(cells: type[Groups], *fields: str | None) -> Callable[[Callable[..., _Result]], Measure[_Result]]:
    """The decorator of a formula that `ByGroups` describes."""
    return lambda formula: documented(ByGroups(formula, fields, cells))


@dataclass(frozen=True)
class _Table:
    """The cells of one table. They go by label and not by mean, so that every replicate has them in one order."""

    measure: ByGroups[Any]
    field: str | None
    only: list[Any] | None

    @property
    def _is_by_group(self) -> bool:
        return self.field is not None and self.field.startswith("groups.")

    @property
    def _name(self) -> str:
        return (self.field or "pair").removeprefix("groups.")

    def value(self, x: Sample, **options: Any) -> pd.Series:
        result = self.measure.value(x, **options)
        if self._is_by_group:
            table = result.groups[self._name]
        else:
            table = result if self.field is None else getattr(result, self.field)
        names, positions = self._cells(table.index)
        return pd.Series(table.to_numpy()[positions], index=names)

    def influence(self, x: Sample, **options: Any) -> Iterator[Statistic]:
        groups = self.measure.cells(x, **options)
        names, positions = self._cells(groups.labels)
        if len(names) * min(x.size, 1 << 20) > _MOST_TERMS_OF_CELLS:
            raise ValueError(f"{len(names):,} cells are too many for {x.size:,} rows; choose some with only=")
        return map(getattr(groups, self._name), *positions)

    def _cells(self, labels: pd.Index) -> tuple[pd.Index, tuple[Any, ...]]:
        """The names of the cells, which are groups or pairs (row, column), and their positions among the labels."""
        ordered = pd.factorize(labels, sort=True)[1]
        names = ordered if self._is_by_group else pd.MultiIndex.from_product([ordered, ordered])
        if self.only is not None:
            known = set(names)
            if unknown := [name for name in self.only if name not in known]:
                raise ValueError(f"only= asks for {unknown[0]!r}, but the cells have names such as {names[-1]!r}")
            names = names[names.get_indexer(self.only)]
        return names, tuple(labels.get_indexer(names.get_level_values(level)) for level in range(names.nlevels))
