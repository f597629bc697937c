"""Conditions that choose rows, such as `age>=18` or `region=North`. They are parsed, and never evaluated."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import DataError
from .._files.numbers import is_code, numeric_codes
from .._files.sheets import abridged, quoted, tidy

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"([^<>=]+?)(==|!=|<=|>=|=|<|>)(.+)", re.DOTALL)


@dataclass(frozen=True)
class Condition:
    """A column compared with a value. A row that has no value in the column meets no condition."""

    option: str
    column: str
    sign: str
    value: str

    @classmethod
    def parse(cls, option: str, text: str) -> "Condition":
        """Read COL=VALUE, or the same with !=, <, <=, > or >=. `option` is --where or --keep."""
        match = _CONDITION.fullmatch(text.strip())
        if not match:
            raise ValueError(f"write {option} as COL=VALUE, or with !=, <, <=, > or >=, not as {text!r}")
        column, sign, value = (tidy(part) for part in match.groups())
        if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"":
            value = value[1:-1]
        if sign == "<" and value.startswith(">"):
            raise ValueError(f"{option} {text!r}: write != for <>")
        if sign in _ORDERINGS and not np.isfinite(numeric_codes([value]) or np.nan).all():
            raise ValueError(f"{option} {text!r} needs one number after {sign}; repeat {option} for each condition")
        return cls(option, column, "=" if sign == "==" else sign, value)

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {self.value}"

    @property
    def typed(self) -> str:
        """The condition as it must be typed in a shell."""
        return quoted(f"{self.column}{self.sign}{self.value}")

    @property
    def is_ordering(self) -> bool:
        """Whether the column must hold numbers."""
        return self.sign in _ORDERINGS

    def on_numbers(self, values: Any) -> Any:
        """Which of the numbers meet the condition."""
        if not (limits := numeric_codes([self.value])):
            raise ValueError(f"{self.option} {self}: {self.column} holds numbers, and {self.value!r} is none")
        if self.is_ordering:
            return _ORDERINGS[self.sign](values, limits[0])
        return values == limits[0] if self.sign == "=" else (values != limits[0]) & ~np.isnan(values)

    def on_labels(self, labels: pd.Categorical, codes: Callable[[str], pd.Categorical], path: str) -> Any:
        """Which rows meet the condition. The value may be a label, or the code that a file stores for it."""
        equal = self._equal(labels)
        if not equal.any():
            equal = self._equal(codes(self.column))
        if not equal.any() and not (self.sign == "!=" and numeric_codes([self.value])):  # else a slip would pass
            instead = f"its values are: {abridged(labels.categories)}" if len(labels.categories) else "it is empty"
            raise DataError(f"{path}: no row has {self.column} = {self.value!r}; {instead}")
        return equal if self.sign == "=" else ~equal & ~labels.isna()

    def _equal(self, labels: pd.Categorical) -> Any:
        """The same text or, if no label is, the same number, day or letters in another case."""
        if self.value in labels.categories and not numeric_codes([self.value]):
            return labels == self.value
        spellings = [self.value, f"{self.value} 00:00:00"]  # a stored date has a time
        return labels.isin([label for label in labels.categories if is_code(label, spellings)])
