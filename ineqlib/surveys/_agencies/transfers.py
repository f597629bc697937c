"""The transfers that can be taken out of a household's income, and the columns that show it before and after."""

from typing import NamedTuple

import pandas as pd

from .._errors import DataError

DEFAULT = "exclusion"
_INCOMES_BEFORE_TRANSFERS = ("HY022", "HY023")


class Transfer(NamedTuple):
    """A variable of the ECV and EU-SILC, and what a sentence calls it."""

    variable: str
    words: str


_TRANSFERS = {
    DEFAULT: Transfer("HY060N", "the social-exclusion benefit"),
    "family": Transfer("HY050N", "the family allowance"),
    "housing": Transfer("HY070N", "the housing allowance"),
    "social": Transfer("HY022", "the total of social transfers other than pensions"),
    "social and pensions": Transfer("HY023", "the total of social transfers and pensions"),
}


def transfer(name: str | None) -> Transfer:
    """A transfer by its short name or by its variable."""
    name = name or DEFAULT
    by_variable = {each.variable.lower(): each for each in _TRANSFERS.values()}
    if found := (_TRANSFERS | by_variable).get(name.lower()):
        return found
    if name.isalpha():
        choices = ", ".join(map(repr, _TRANSFERS))
        raise DataError(f"there is no benefit {name!r}; name one of {choices}, or a variable such as HY110N")
    return Transfer(name, f"the transfer {name}")


def variables_for(name: str | None) -> list[str]:
    """What must be read for a transfer, beyond a loader's own columns."""
    return [] if transfer(name) == _TRANSFERS[DEFAULT] else [transfer(name).variable]


def with_transfer(frame: pd.DataFrame, name: str | None, total: str = "reported_income") -> pd.DataFrame:
    """An ECV or EU-SILC frame with the columns of `with_benefit`; `total` holds income with the transfer in it."""
    if not variables_for(name):
        return with_benefit(frame, frame[total], frame["exclusion_benefit"])
    variable = transfer(name).variable
    amount = amounts(frame, variable) / frame["units"]
    if variable.upper() in _INCOMES_BEFORE_TRANSFERS:
        amount = frame["reported_income"] - amount
    return with_benefit(frame, frame[total], amount)


def amounts(frame: pd.DataFrame, column: str) -> pd.Series:
    """A column that is named as the benefit."""
    if not pd.api.types.is_numeric_dtype(frame[column]):
        raise DataError(f"the benefit must be amounts of money, and {column} holds text")
    return frame[column]


def with_benefit(frame: pd.DataFrame, after: pd.Series, benefit: pd.Series) -> pd.DataFrame:
    """The frame with a `benefit`, and with income `before` and `after` it."""
    return frame.assign(benefit=benefit, before=after - benefit, after=after)
