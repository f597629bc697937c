"""A user's own income file: which rows are used, and their incomes, weights and groups."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from ..._distributions.arrays import Array, choice
from ..._measures.decomposition import MOST_GROUPS
from .._errors import DataError
from .._files.archives import Member
from .._files.checks import refuse
from .._files.sheets import Reading, Wanted, quoted
from .._files.tables import Numbers, as_labels, read_sheet
from .conditions import Condition

Scale = Literal["none", "oecd", "sqrt", "per-head"]
NO_LABEL = "(not stated)"
NO_MATCH = "no match for --where"
NOT_KEPT = "no match for --keep"


@dataclass(frozen=True)
class Columns:
    """Which column of the file holds what. `replicates` is the prefix of several."""

    income: str
    weight: str | None
    size: str | None
    children: str | None
    fpc: str | None
    implicate: str | None
    replicates: str | None
    by: Sequence[str]
    id: Sequence[str]
    household: Sequence[str]
    strata: Sequence[str]
    cluster: Sequence[str]
    further: Sequence[str]
    keep: Sequence[Condition]
    where: Sequence[Condition]

    @property
    def numbers(self) -> list[str]:
        """The columns that must hold numbers, apart from the replicates."""
        ordered = [condition.column for condition in (*self.keep, *self.where) if condition.is_ordering]
        return _named(self.income, self.weight, self.size, self.children, self.fpc, *ordered)

    def wanted(self, path: str) -> Wanted:
        """The columns to read."""
        labels = [*self.by, *self.id, *self.household, *self.strata, *self.cluster, self.implicate]
        chosen = [condition.column for condition in (*self.keep, *self.where)]
        return Wanted(path, _named(*self.numbers, *labels, *chosen, *self.further), numbered=self.replicates)


def _named(*columns: str | None) -> list[str]:
    return list(dict.fromkeys(filter(None, columns)))


class OwnFile:
    """The columns of all a file's rows, and three nested choices among those rows.

    Attributes
    ----------
    kept
        The sample, as `keep` and `household` choose it. The design is built on these rows.
    sound
        Those of them that have all that is needed: the population, which sets the poverty line.
    used
        Those of them that `where` chooses. Only a fault in one of these is an error; `dropped` counts the others.
    """

    def __init__(self, file: Member, columns: Columns, scale: Scale, reading: Reading) -> None:
        choice(scale, "the scale", get_args(Scale))
        if scale != "none" and not columns.size:
            raise ValueError("--scale goes with --size, and --size is missing")
        if (scale == "oecd") != bool(columns.children):
            raise ValueError("--scale oecd needs --children, the members under 14, and no other scale takes it")
        self.path, self.columns, self._scale, self.reading = file.path, columns, scale, reading
        wanted = columns.wanted(file.path)
        self.sheet = read_sheet(file, wanted, reading)
        self.replicate_names = wanted.series(self.sheet.header)
        uncoded = [*self.replicate_names, *_named(columns.fpc)]  # a replicate weight may well be -1
        names = _named(*columns.numbers, *self.replicate_names, *columns.further)
        self._read = Numbers(self.sheet, names, self.path, reading, uncoded)
        self.numbers = {name: self._read.values[name] for name in (*columns.numbers, *self.replicate_names)}
        self.kept, self.sound, self.used = np.ones((3, len(self.sheet.rows)), dtype=bool)
        self.dropped: dict[str, int] = {}
        self._names: dict[str, pd.Categorical] = {}
        self._choose_rows()
        self._judge_rows()

    def labels(self, column: str) -> pd.Categorical:
        """A column of identifiers. One may equal a missing code by chance, so the codes do not apply."""
        return as_labels(replace(self.sheet, value_labels={}), column)

    def names(self, column: str) -> pd.Categorical:
        """A column that groups or chooses rows, with the file's value labels and without its missing codes."""
        if column not in self._names:
            self._names[column] = as_labels(self.sheet, column, self.reading.missing)
        return self._names[column]

    def identifiers(self, columns: Sequence[str]) -> pd.Categorical:
        """An identifier for each combination of values in these columns. It is missing where one of them is."""
        return reduce(_crossed, map(self.labels, columns))

    def refuse(self, faulty: Any, problem: str) -> None:
        """Raise if a row in use is faulty. Any other faulty row only leaves the population."""
        if faulty.any():
            refuse(pd.Series(faulty & self.used, self.sheet.rows), self.path, problem)
            self.sound &= ~faulty

    @cached_property
    def weights(self) -> Array:
        """Every row's weight. With a household size, weights count persons."""
        weights = self.numbers[self.columns.weight] if self.columns.weight else np.ones(self.used.size)
        return weights * self.numbers[self.columns.size] if self.columns.size else weights

    def frame(self) -> pd.DataFrame:
        """The population: `income` and `weight` and, as asked for, `members`, `units`, `group` and further columns."""
        columns, sound = self.columns, self.sound
        table = {"income": self.numbers[columns.income][sound], "weight": self.weights[sound]}
        if columns.size:
            table["members"] = self.numbers[columns.size][sound]
        if self._scale != "none":
            table["units"] = self._units(table["members"])
            table["income"] = table["income"] / table["units"]
        if columns.by:
            table["group"] = self._groups()
        for name in columns.further:
            if name in table:
                raise ValueError(f"the table has a column {name!r} already, which columns= cannot replace")
            table[name] = self._further(name)[sound]
        return pd.DataFrame(table, copy=False)

    def _further(self, name: str) -> Any:
        """A column as numbers, unless it has words or all its numbers are labelled codes."""
        values, codes = self._read.values[name], list(self.sheet.value_labels.get(name, {}))
        if self._read.faults[name][self.sound].any() or (codes and pd.Series(values).dropna().isin(codes).all()):
            return self.names(name)
        return values

    def _choose_rows(self) -> None:
        columns = self.columns
        for condition in columns.keep:
            self._leave_out(~self._meets(condition), NOT_KEPT, self.kept, self.sound)
        if columns.household:
            self._leave_out(self._further_members(), "a household that is already counted", self.kept, self.sound)
        for condition in columns.where:
            self._leave_out(~self._meets(condition), NO_MATCH)
        self._leave_out(self._is_missing(columns.income), "missing income", self.sound)
        for name in _named(columns.size, columns.children):
            self._leave_out(self._is_missing(name), "missing household size", self.sound)
        if columns.weight:
            no_weight = self._is_missing(columns.weight) | (self.numbers[columns.weight] == 0)
            self._leave_out(no_weight, "no weight", self.sound)
        if not self.used.any():
            reasons = ", ".join(f"{count:,} with {reason}" for reason, count in self.dropped.items())
            every = "; a row must meet every --where and --keep" if len([*columns.where, *columns.keep]) > 1 else ""
            raise DataError(f"{self.path} has no usable row: {reasons}{every}")

    def _is_missing(self, column: str) -> Any:
        return np.isnan(self.numbers[column]) & ~self._read.faults[column]

    def _further_members(self) -> Any:
        """All but one row of each household, which is its first with an income."""
        columns = self.columns
        households = self.identifiers(_named(*columns.household, columns.implicate))
        self.refuse(households.isna() & self.kept, f"the household {' or '.join(columns.household)} is missing")
        self._read.refuse_faults([columns.income], self.kept)
        rows = pd.DataFrame({"household": households.codes, "income": self.numbers[columns.income]})[self.kept]
        rows = rows.sort_values("income", key=pd.Series.isna, kind="stable")
        further = rows["household"].duplicated()
        another_income = (further & ~rows.duplicated() & rows["income"].notna()).sort_index()
        problem = f"this household has another {columns.income} in an earlier row, and --household needs it to have one"
        refuse(another_income.set_axis(self.sheet.rows[self.kept]), self.path, problem)
        return further.reindex(range(self.kept.size), fill_value=False).to_numpy()

    def _meets(self, condition: Condition) -> Any:
        name = condition.column
        is_label = condition.value in self.sheet.value_labels.get(name, {}).values() and not condition.is_ordering
        if name not in self.numbers or is_label:
            return condition.on_labels(self.names(name), self.labels, self.path)
        if condition.is_ordering and self._read.faults[name].all():  # declaring each label missing would not mend it
            raise DataError(f"{self.path}: {name} has no numbers for {condition.sign}; choose its labels with = or !=")
        self._read.refuse_faults([name], self.kept)
        return condition.on_numbers(self.numbers[name])

    def _leave_out(self, rows: Any, reason: str, *wider_choices: Any) -> None:
        """Take rows out of use, and out of `kept` or `sound` too if these are given."""
        if count := np.count_nonzero(rows & self.used):
            self.dropped[reason] = self.dropped.get(reason, 0) + int(count)
        for chosen in (self.used, *wider_choices):
            chosen &= ~rows

    def _judge_rows(self) -> None:
        columns = self.columns
        self._read.refuse_faults(self.numbers, self.used)
        for name in self.numbers:
            self.sound &= ~self._read.faults[name]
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

    def _units(self, size: Array) -> Array:
        if self.columns.children:
            children = self.numbers[self.columns.children][self.sound]
            adults = np.maximum(size - children, 1)  # in a household of children, the eldest counts as the head
            return 1 + 0.5 * (adults - 1) + 0.3 * (size - adults)
        return np.sqrt(size) if self._scale == "sqrt" else size

    def _groups(self) -> pd.Categorical:
        """The population's groups: one for each combination of the `by` columns that occurs among the rows in use."""
        groups = reduce(_crossed, map(self._grouping, self.columns.by))
        if (count := len(groups.categories)) > MOST_GROUPS:
            grouping = " by ".join(self.columns.by)
            raise DataError(f"{self.path}: {grouping} has {count:,} groups; the limit is {MOST_GROUPS:,}")
        codes = np.full(self.used.size, -1, dtype=groups.codes.dtype)
        codes[self.used] = groups.codes
        return pd.Categorical.from_codes(codes[self.sound], groups.categories)

    def _grouping(self, column: str) -> pd.Categorical:
        if column in self.numbers and not self.sheet.value_labels.get(column):
            group = pd.Categorical(self.numbers[column][self.used])
            group = group.rename_categories(lambda number: str(number).removesuffix(".0"))
        else:
            group = self.names(column)[self.used]
            group = group.remove_unused_categories() if self.dropped else group
        if group.isna().any():
            group = group.set_categories(group.categories.union([NO_LABEL], sort=False)).fillna(NO_LABEL)
        return group


def _crossed(outer: pd.Categorical, inner: pd.Categorical) -> pd.Categorical:
    """A label for each pair of labels that occurs, and none for a row that lacks either."""
    width = len(inner.categories)
    numbered = pd.Series(outer.codes.astype(np.int64) * width + inner.codes, dtype="Int64")
    codes, pairs = pd.factorize(numbered.mask(outer.isna() | inner.isna()), sort=True)
    parts = list(zip(outer.categories[pairs // width], inner.categories[pairs % width], strict=True))
    names = [f"{first}, {second}" for first, second in parts]
    if len(set(names)) < len(names):  # the labels hold commas themselves
        names = [f"{first!r}, {second!r}" for first, second in parts]
    return pd.Categorical.from_codes(codes, names)
