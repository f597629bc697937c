"""Signs that a file's rows are not drawn one by one, as they are taken to be. Each warning names its remedy."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..._distributions.arrays import Array
from .._files.sheets import numbered_families, quoted
from .columns import OwnFile

_WITH_ORIGINALS = ("_mi_m", "_mj", ".imp", "imputation_")  # Stata, mice and SPSS number the unimputed rows 0
_IMPLICATES = ("implicate", "imputation", "_imputation_", "impnum", "imp_num", "inum", "im0100", *_WITH_ORIGINALS)
_WEIGHT_LIKE = re.compile(r"weight|wgh?t|wt|peso|pond|rep(l|w|_|$)|jack|brr|boot|^(w|wr|rw|fac|factor)_?$")
_FEWEST_REPLICATES = 4
_ENOUGH_ROWS = 5000


def repeated_rows(file: OwnFile, *, shares_line: bool) -> list[str]:
    """A warning if households have several rows: as imputations or, failing that, one for each member."""
    if file.columns.implicate:
        return []
    return list(_imputed(file)) or list(_members(file, shares_line=shares_line))


def _imputed(file: OwnFile) -> Iterator[str]:
    """Several imputations of each household, which would pass for a sample several times as large."""
    columns = file.columns
    fixed = {each.column.casefold() for each in (*columns.keep, *columns.where) if each.sign == "="}
    names = {key: name.strip() for name in file.sheet.header if (key := name.strip().casefold()) not in fixed}
    consequence = "Taken as separate households they make the standard errors too small"
    column = next((names[key] for key in _IMPLICATES if key in names), None)
    if column is None and {"y1", "yy1"} <= set(names):  # the Survey of Consumer Finances
        column = names["yy1"]
    if column:
        originals = f" --where {quoted(f'{column}>0')}" if column.casefold() in _WITH_ORIGINALS else ""
        yield (
            f"The column {column} suggests that the rows are several imputations of each household. "
            f"{consequence}: pass --implicate {quoted(column)}{originals} to combine them."
        )
    elif copies := _copies(file.numbers[columns.income][file.used]):
        yield (
            f"Incomes repeat in sets of {copies} rows, as if each household had {copies} imputations. {consequence}: "
            "if so, give --implicate the column that numbers the imputations or identifies the household."
        )


def _copies(incomes: Array) -> int | None:
    """How many near copies of one sample the rows are, whether interleaved or one copy after another."""
    for copies in range(3, 21):
        households, rest = divmod(incomes.size, copies)
        if rest or households < 20:
            continue
        for table in (incomes.reshape(households, copies), incomes.reshape(copies, households).T):
            first, last = table[:_ENOUGH_ROWS, 0], table[:_ENOUGH_ROWS, -1]
            by_chance = _agreement(first[1:], last[:-1])
            if _agreement(first, last) > 0.25 + by_chance and _agreement(first[1:], first[:-1]) < 0.25:
                return copies
    return None


def _agreement(first: Array, second: Array) -> float:
    return float(np.mean((first == second) & (first != 0)))


def _members(file: OwnFile, *, shares_line: bool) -> Iterator[str]:
    """A row for each member, which carries the household's income."""
    columns = file.columns
    if columns.household:
        return
    if not _households_repeat(file, file.used):
        if columns.where and shares_line and _households_repeat(file, file.sound):
            keep = " ".join(f"--keep {condition.typed}" for condition in columns.where)
            yield (
                "Households seem to have a row for each member, and the rows outside --where still set the poverty "
                f"line. To count each household once, pass {keep} in place of --where."
            )
    elif columns.size:
        yield (
            "Households seem to repeat, with a row for each member, so that --size counts every member several times. "
            "To keep one row of each household, give --household the column that identifies it."
        )
    elif not columns.cluster and not columns.replicates:
        yield (
            "Households seem to repeat: incomes come in runs, as if each member had a row. Taken as separate draws "
            "they make the standard errors too small. Give the column that identifies the household to --cluster, "
            "to count persons, or to --household, to count each household once."
        )


def _households_repeat(file: OwnFile, rows: Any) -> bool:
    """Whether these rows' incomes come in runs or, in any order, as many times as their households have members."""
    incomes = file.numbers[file.columns.income][rows]
    if not file.columns.size:
        return _in_runs(incomes)
    table = pd.DataFrame({"income": incomes, "members": file.numbers[file.columns.size][rows]})
    shared = table[(table["members"] > 1) & (table["income"] != 0) & table["income"].isin(incomes[:_ENOUGH_ROWS])]
    copies = shared.value_counts().reset_index()
    return bool((copies["count"] % copies["members"] == 0).mean() > 0.8) or _in_runs(incomes)


def _in_runs(incomes: Array) -> bool:
    """Whether neighbouring rows agree far more often than distant ones, in a file that is not sorted by income."""
    first = incomes[:_ENOUGH_ROWS]
    first = first[first != 0]
    rises, falls = np.count_nonzero(np.diff(first) > 0), np.count_nonzero(np.diff(first) < 0)
    if min(rises, falls) < max(5, rises / 2, falls / 2):
        return False
    return _agreement(first[1:], first[:-1]) > 0.25 + _agreement(first, np.roll(first, first.size // 2))


def unused_replicates(file: OwnFile) -> Iterator[str]:
    """Columns that look like replicate weights."""
    header, weight = file.sheet.header, file.columns.weight
    families = {
        prefix: count for prefix, count in numbered_families(header).items() if _WEIGHT_LIKE.search(prefix.lower())
    }
    if weight:
        continued = re.compile(re.escape(weight) + r"[_. ]?\d+", re.IGNORECASE)
        families[weight] = sum(bool(continued.fullmatch(name.strip())) for name in header)
    prefix = max(families, key=families.__getitem__, default="")
    if prefix and not file.columns.replicates and families[prefix] >= _FEWEST_REPLICATES:
        yield (
            f"The file has {families[prefix]} numbered columns that look like replicate weights, and the standard "
            f"errors do not use them. Pass --replicates {quoted(prefix)} with the --replicate-scale that the survey "
            "documents, in place of any --strata and --cluster."
        )
