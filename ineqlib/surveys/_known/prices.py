"""The worth of money: consumer prices, shipped or a user's own, and the lira."""

import math

import pandas as pd

from ..._distributions.arrays import choice
from .._files.checks import check_key, refuse
from .._files.tables import own_file, read_table
from .facts import AGENCIES, agency_table

EUROS_IN = {"thousand lire": 1000 / 1936.27}


def prices(source: str, file: str = "") -> pd.Series:
    """Consumer prices by year in the country of "ecv" or "shiw".

    A user's `file`, with the columns `survey`, `year` and `index`, replaces the series of each survey it names.
    """
    choice(source, "the survey", AGENCIES)
    rows = _own_prices(file) if file else agency_table("prices")
    if source not in set(rows["survey"]):
        rows = agency_table("prices")
    rows = rows[rows["survey"] == source]
    return pd.Series(rows["index"].to_numpy(float), index=rows["year"].to_numpy(int))


def _own_prices(file: str) -> pd.DataFrame:
    member = own_file(file)
    rows = read_table(member, ["year"], ["survey", "index"])
    # An index has no thousands mark and often three decimals, so either mark is the decimal one.
    rows["index"] = pd.to_numeric(rows["index"].astype(str).str.replace(",", "."), errors="coerce")
    rows["survey"] = rows["survey"].astype(str).str.lower()
    check_key(rows, ["survey", "year"], member.path, "year")
    refuse(~rows["survey"].isin(AGENCIES), member.path, "the survey must be ecv or shiw")
    refuse(~rows["index"].between(0, math.inf, "neither"), member.path, "the price index must be a positive number")
    return rows
