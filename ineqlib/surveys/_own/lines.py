"""Whose poverty line a user's file is measured against, and signs that it is the wrong one."""

import re
from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from .._files.numbers import numeric_codes
from .._files.sheets import abridged, quoted
from .columns import OwnFile

Line: TypeAlias = Literal["population", "domain"] | float
"""What the poverty measures take as `line`."""

_MOST_SURVEYS = 300
_YEAR = re.compile(r"(19[5-9]\d|20\d\d)([-/_ ]?[qt]\d|[-/_–]\d{1,4})?", re.IGNORECASE)
_OF_A_POPULATION = re.compile(r"s?year|wave|round|anno|ann[eé]e|a[nñ]o|jahr|country|pa[ií]s", re.IGNORECASE)
_OF_A_LIFE = re.compile(r"birth|born|yob|nac|nasc|naiss|geb|cohort|arriv|migr|built", re.IGNORECASE)


def as_line(line: str | float) -> Line:
    """The option --line as the measures take it."""
    if line == "population":
        return "population"
    if line == "own":
        return "domain"
    amounts = numeric_codes([str(line)])
    if not amounts or not 0 < amounts[0] < np.inf:
        raise ValueError(f"--line takes population, own or an amount above 0, such as 8500 or 2.15, not {line!r}")
    return amounts[0]


def doubts_about_line(file: OwnFile, frame: pd.DataFrame, line: Line) -> Iterator[str]:
    """Warn if several populations share one line, or if a median of 0 or less leaves no line at all."""
    if line == "population":
        yield from _shared_by_years(file)
        if _has_no_line(frame).any():
            in_use = frame[file.used[file.sound]]
            own = "" if _has_no_line(in_use).any() else "--line own to take the median of the rows in use, or "
            positive = quoted(f"{file.columns.income}>0")
            yield (
                "There is no poverty rate: at least half of the population has no positive income, so 60% of its "
                f"median is no line. Pass {own}--keep {positive} to leave the others out, or give --line an amount."
            )
    elif line == "domain":
        in_use = frame[file.used[file.sound]]
        lacking = ["the rows in use as a whole"] if _has_no_line(in_use).any() else []
        if "group" in frame:
            lacking += [label for label, lacks in _has_no_line(in_use, by_group=True).items() if lacks]
        if lacking:
            yield (
                f"There is no poverty rate for {abridged(lacking)}: at least half have no positive income, so 60% of "
                "their own median is no line. Give --line an amount."
            )


def _has_no_line(frame: pd.DataFrame, *, by_group: bool = False) -> pd.Series:
    """Whether half the weight or more has no positive income: in the whole table, or in each group."""
    balance = frame["weight"].where(frame["income"] <= 0, -frame["weight"])
    return (balance.groupby(frame["group"]).sum() if by_group else pd.Series(balance.sum())) >= 0


def _shared_by_years(file: OwnFile) -> Iterator[str]:
    """Stacked years or countries, which `by` or `where` tells apart but which set one line between them."""
    columns = file.columns
    for name in dict.fromkeys([*columns.by, *(condition.column for condition in columns.where)]):
        cells = file.numbers[name] if name in file.numbers else file.names(name)
        values = pd.Series(cells[file.sound]).dropna().unique()
        if name == columns.income or _OF_A_LIFE.search(name) or len(values) > _MOST_SURVEYS:
            continue
        labels = sorted(str(value).removesuffix(".0") for value in values)
        are_years = all(map(_YEAR.fullmatch, labels))
        if len(labels) > 1 and (are_years or _OF_A_POPULATION.fullmatch(name)):
            chosen = [
                condition.typed for condition in columns.where if condition.column == name and condition.sign == "="
            ]
            keep = chosen[0] if chosen else quoted(f"{name}={labels[-1]}")
            own = "--line own to give each its own line, or " if columns.by == [name] and not columns.where else ""
            yield (
                f"The values of {name} look like {'years' if are_years else 'separate surveys'}, but they share one "
                f"poverty line, 60% of the median of them all. Pass {own}--keep {keep} to measure one of them alone."
            )
