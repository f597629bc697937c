"""The transfers that can be taken out of a household's income, and the columns that show it before and after."""

import pandas as pd

from .._errors import DataError
from .._known.facts import agency_table

_IN_EVERY_TABLE = "HY060N"  # as the column exclusion_benefit
_INCOMES_BEFORE_TRANSFERS = ("HY022", "HY023")


def transfer(name: str | None) -> tuple[list[str], str]:
    """For a transfer's short name or variable: the variable to read, if any, and what a sentence calls it."""
    name, known = name or _IN_EVERY_TABLE, agency_table("transfers")
    for short_name, variable, words in known.to_numpy():
        if name.lower() in (short_name, variable.lower()):
            return [] if variable == _IN_EVERY_TABLE else [variable], words
    if name.isalpha():
        choices = ", ".join(map(repr, known["name"]))
        raise DataError(f"there is no benefit {name!r}; name one of {choices}, or a variable such as HY110N")
    return [name], f"the transfer {name}"


def with_transfer(frame: pd.DataFrame, variables: list[str], total: str = "reported_income") -> pd.DataFrame:
    """An ECV or EU-SILC frame with the columns of `with_benefit`; `total` holds income with the transfer in it."""
    benefit = amounts(frame, variables[0]) if variables else frame["exclusion_benefit"]
    if variables and variables[0] in _INCOMES_BEFORE_TRANSFERS:
        benefit = frame["reported_income"] - benefit
    return with_benefit(frame, benefit, total)


def amounts(frame: pd.DataFrame, column: str) -> pd.Series:
    """The column that is named as the benefit, on the equivalence scale of the incomes."""
    if not pd.api.types.is_numeric_dtype(frame[column]):
        raise DataError(f"the benefit must be amounts of money, and {column} holds text")
    return frame[column] / frame.get("units", 1)


def with_benefit(frame: pd.DataFrame, benefit: pd.Series, total: str = "income") -> pd.DataFrame:
    """The frame with a `benefit`, and with the income in `total` as it is `before` and `after` that benefit."""
    return frame.assign(benefit=benefit, before=frame[total] - benefit, after=frame[total])
