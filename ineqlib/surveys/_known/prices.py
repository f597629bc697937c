"""Consumer prices: the shipped series, or a user's own."""

import math
from functools import cache

import pandas as pd

from ..._distributions.arrays import choice
from ..._paths import PUBLISHED
from .._checks import check_key, refuse
from .._files.tables import own_file, read_table


def price_indices(path: str = "") -> dict[str, pd.Series]:
    """Consumer prices by year for "ecv" and "shiw".

    A user's table, with the columns `survey`, `year` and `index`, replaces the series of each survey it names.
    """
    shipped = {survey: index.copy() for survey, index in _shipped().items()}
    return shipped | _read(path) if path else shipped


@cache
def _shipped() -> dict[str, pd.Series]:
    return _read(str(PUBLISHED / "agencies" / "prices.csv"))


def _read(file: str) -> dict[str, pd.Series]:
    indices = {}
    member = own_file(file)
    rows = read_table(member, ["year"], ["survey", "index"])
    # An index has no thousands mark and often three decimals, so either mark is the decimal one.
    rows["index"] = pd.to_numeric(rows["index"].astype(str).str.replace(",", "."), errors="coerce")
    rows["survey"] = rows["survey"].astype(str).str.lower()
    check_key(rows, ["survey", "year"], member.path, "year")
    refuse(~rows["survey"].isin(["ecv", "shiw"]), member.path, "the survey must be ecv or shiw")
    refuse(~rows["index"].between(0, math.inf, "neither"), member.path, "the price index must be a positive number")
    for survey, series in rows.groupby("survey"):
        indices[str(survey)] = pd.Series(series["index"].to_numpy(float), index=series["year"].astype(int).to_numpy())
    return indices


def prices(source: str, file: str = "") -> pd.Series:
    """Consumer prices by year in the country of "ecv" or "shiw".

    A user's `file`, with the columns `survey`, `year` and `index`, replaces the series of each survey it names.
    """
    choice(source, "the survey", ("ecv", "shiw"))
    return price_indices(file).get(source, pd.Series(dtype=float))
