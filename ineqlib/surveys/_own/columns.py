"""A user's own income file: which rows are used, and their incomes, weights and groups."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from ..._distributions.arrays import Array, choice
from ..._measures.decomposition import MOST_GROUPS
from .._checks import refuse
from .._errors import DataError
from .._files.archives import Member
from .._files.numbers import no_numbers, with_cells
from .._files.sheets import Reading, Sheet, Wanted, quoted
from .._files.tables import as_labels, as_numbers, read_sheet
from .conditions import Condition

Scale = Literal["none", "oecd", "sqrt", "per-head"]
NO_LABEL = "(not stated)"
NO_MATCH = "no match for --where"


@dataclass(frozen=True)
class Columns:
    """Which column of the file holds what. `replicates` is the prefix of several."""

    income: str
    weight: str | None = None
    by: Sequence[str] = ()
    id: Sequence[str] = ()
    size: str | None = None
    children: str | None = None
    strata: str | None = None
    cluster: str | None = None
    fpc: str | None = None
    implicate: str | None = None
    replicates: str | None = None
    where: Sequence[Condition] = ()

    def wanted(self, path: str) -> Wanted:
        """The columns to read."""
        ordered = [condition.column for condition in self.where if condition.is_ordering]
        matched = [condition.column for condition in self.where if not condition.is_ordering]
        numbers = _named(self.income, self.weight, self.size, self.children, self.fpc, *ordered)
        labels = _named(*self.by, *self.id, self.strata, self.cluster, self.implicate, *matched)
        only_labels = [name for name in labels if name not in numbers]
        return Wanted(path, [*numbers, *only_labels], (), only_labels, self.replicates)


def _named(*columns: str | None) -> list[str]:
    return list(dict.fromkeys(filter(None, columns)))


def _same(first: Array, second: Array) -> bool:
    return bool(np.allclose(first, second, rtol=1e-6, equal_nan=True))


class OwnFile:
    """The columns of all a file's rows. Only the rows that are `used` are judged; `dropped` counts the others.

    `sound` is true for these, and for the rows outside the conditions that could have been used: the population.
    """

    def __init__(self, file: Member, columns: Columns, scale: Scale, reading: Reading) -> None:
        choice(scale, "the scale", get_args(Scale))
        if (scale != "none") != bool(columns.size):
            raise ValueError(f"--scale goes with --size, and {'--scale' if columns.size else '--size'} is missing")
        if (scale == "oecd") != bool(columns.children):
            raise ValueError("--scale oecd needs --children, the members under 14, and no other scale takes it")
        self.path, self.columns, self._scale, self._reading = file.path, columns, scale, reading
        wanted = columns.wanted(file.path)
        self.sheet = read_sheet(file, wanted, reading)
        self.replicate_names = wanted.series(self.sheet.header)
        self._number_names = [name for name in self.sheet.columns if name not in wanted.labels]
        try:
            self.numbers = self._as_numbers(self.sheet)
        except DataError:
            self._refuse_ordered_text()
            self._excuse_rows_left_out()
        self._skip_replicate_zero()
        self._choose_rows()
        self._judge_rows()

    def labels(self, column: str) -> pd.Categorical:
        """A column of identifiers. One may equal a missing code by chance, so the codes do not apply."""
        return as_labels(replace(self.sheet, value_labels={}), column)

    def refuse(self, faulty: Any, problem: str) -> None:
        """Raise if a row in use is faulty. Any other faulty row only leaves the population."""
        if faulty.any():
            refuse(pd.Series(faulty & self.used, self.sheet.rows), self.path, problem)
            self.sound &= ~faulty

    def in_use(self, column: Any) -> Any:
        """The part of a column that belongs to the rows in use."""
        return column[self.used] if self.dropped else column

    def of_sound(self, column: Any) -> Any:
        """The part of a column that belongs to the population."""
        return column if self.sound.all() else column[self.sound]

    @cached_property
    def weights(self) -> Array:
        """Every row's weight. With an equivalence scale, weights count persons."""
        weights = self.numbers[self.columns.weight] if self.columns.weight else np.ones(self.used.size)
        return weights * self.numbers[self.columns.size] if self.columns.size else weights

    def frame(self) -> pd.DataFrame:
        """The population, with `income` and `weight`, and `units` and `group` where their columns are named."""
        table = {"income": self.of_sound(self.numbers[self.columns.income]), "weight": self.of_sound(self.weights)}
        if self.columns.size:
            table["units"] = self._units(self.columns.size)
            table["income"] = table["income"] / table["units"]
        if self.columns.by:
            table["group"] = groups = self._groups()
            if len(groups) < len(table["income"]):
                codes = np.full(len(table["income"]), -1)
                codes[self.of_sound(self.used)] = groups.codes
                table["group"] = pd.Categorical.from_codes(codes, groups.categories)
        return pd.DataFrame(table, copy=False)

    def _as_numbers(self, sheet: Sheet) -> dict[str, Array]:
        uncoded = [*self.replicate_names, *_named(self.columns.fpc)]  # a replicate weight may well be -1
        return as_numbers(sheet, self._number_names, self.path, self._reading, uncoded)

    def _refuse_ordered_text(self) -> None:
        """A column of labels is not mended by declaring each of them missing."""
        for condition in self.columns.where:
            if condition.is_ordering and no_numbers(self.sheet.columns[condition.column], ()).all():
                advice = "choose its labels with = or !="
                raise DataError(f"{self.path}: {condition.column} has no numbers for {condition.sign}; {advice}")

    def _excuse_rows_left_out(self) -> None:
        """Read the numbers, when some cell is no number: that is a fault only in a row that would be used."""
        conditions = {condition.column for condition in self.columns.where}
        cells = {name: self.sheet.columns[name] for name in self._number_names if name not in conditions}
        bad = {name: no_numbers(column, self._reading.missing) for name, column in cells.items()}

        def numbers_with(stand_in: int | None, rows: Any) -> dict[str, Array]:
            changed = {name: with_cells(column, bad[name] & rows, stand_in) for name, column in cells.items()}
            return self._as_numbers(replace(self.sheet, columns=self.sheet.columns | changed))

        self.numbers = numbers_with(1, rows=True)
        self._choose_rows()
        self.numbers = numbers_with(None, rows=~self.used)

    def _skip_replicate_zero(self) -> None:
        """Some agencies repeat the main weight as replicate 0."""
        first = self.replicate_names[0] if len(self.replicate_names) > 2 else ""
        is_zero = re.search(r"(?<!\d)0+$", first)
        if is_zero and self.columns.weight and _same(self.numbers[first], self.numbers[self.columns.weight]):
            del self.numbers[self.replicate_names.pop(0)]

    def _choose_rows(self) -> None:
        columns = self.columns
        self.used, self.sound = np.ones((2, len(self.sheet.rows)), dtype=bool)
        self.dropped: dict[str, int] = {}
        for condition in columns.where:
            self._leave_out(~self._meets(condition), NO_MATCH)
        lacking = [("missing income", np.isnan(self.numbers[columns.income]))]
        for name in _named(columns.size, columns.children):
            lacking.append(("missing household size", np.isnan(self.numbers[name])))
        if columns.weight:
            weights = self.numbers[columns.weight]
            lacking.append(("no weight", np.isnan(weights) | (weights == 0)))
        for reason, rows in lacking:
            self._leave_out(rows, reason)
            self.sound &= ~rows
        if not self.used.any():
            reasons = ", ".join(f"{count:,} with {reason}" for reason, count in self.dropped.items())
            every = "; a row must meet every --where" if len(columns.where) > 1 else ""
            raise DataError(f"{self.path} has no usable row: {reasons}{every}")

    def _meets(self, condition: Condition) -> Any:
        name = condition.column
        is_label = condition.value in self.sheet.value_labels.get(name, {}).values() and not condition.is_ordering
        if name in self.numbers and not is_label:
            return condition.on_numbers(self.numbers[name])
        return condition.on_labels(as_labels(self.sheet, name, self._reading.missing), self.labels, self.path)

    def _leave_out(self, rows: Any, reason: str) -> None:
        if count := np.count_nonzero(rows & self.used):
            self.dropped[reason] = self.dropped.get(reason, 0) + int(count)
            self.used &= ~rows

    def _judge_rows(self) -> None:
        columns = self.columns
        if columns.weight:
            advice = f"correct it, or leave such rows out with --where {quoted(f'{columns.weight}>0')}"
            self.refuse(self.numbers[columns.weight] < 0, f"the weight {columns.weight} is negative; {advice}")
        if columns.size:
            size = self.numbers[columns.size]
            advice = f"correct it, or leave such rows out with --where {quoted(f'{columns.size}>=1')}"
            self.refuse(size < 1, f"the household size {columns.size} is below 1; {advice}")
            if columns.children:
                children = self.numbers[columns.children]
                self.refuse((children < 0) | (children > size), f"{columns.children} is not between 0 and the size")

    def _units(self, column: str) -> Array:
        size = self.of_sound(self.numbers[column])
        if self.columns.children:
            children = self.of_sound(self.numbers[self.columns.children])
            adults = np.maximum(size - children, 1)  # in a household of children, the eldest counts as the head
            return 1 + 0.5 * (adults - 1) + 0.3 * (size - adults)
        return np.sqrt(size) if self._scale == "sqrt" else size

    def _groups(self) -> pd.Categorical:
        """A group for each combination of the `by` columns that occurs among the rows in use."""
        first, *others = (self._grouping(name) for name in _named(*self.columns.by))
        for other in others:
            width = len(other.categories)
            codes, pairs = pd.factorize(first.codes.astype(np.int64) * width + other.codes, sort=True)
            self._check_count(len(pairs), " by ".join(self.columns.by))
            parts = list(zip(first.categories[pairs // width], other.categories[pairs % width], strict=True))
            names = [f"{outer}, {inner}" for outer, inner in parts]
            if len(set(names)) < len(names):  # the labels hold commas themselves
                names = [f"{outer!r}, {inner!r}" for outer, inner in parts]
            first = pd.Categorical.from_codes(codes, names)
        return first

    def _grouping(self, column: str) -> pd.Categorical:
        if column in self.numbers and not self.sheet.value_labels.get(column):
            codes, numbers = pd.factorize(self.in_use(self.numbers[column]), sort=True)
            self._check_count(len(numbers), column)
            group = pd.Categorical.from_codes(codes, [str(number).removesuffix(".0") for number in numbers])
        else:
            group = self.in_use(as_labels(self.sheet, column, self._reading.missing))
            group = group.remove_unused_categories() if self.dropped else group
            self._check_count(len(group.categories), column)
        if group.isna().any():
            group = group.set_categories(group.categories.union([NO_LABEL], sort=False)).fillna(NO_LABEL)
        return group

    def _check_count(self, groups: int, grouping: str) -> None:
        if groups > MOST_GROUPS:
            raise DataError(f"{self.path}: {grouping} has {groups:,} groups; the limit is {MOST_GROUPS:,}")
