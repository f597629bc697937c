"""Eurostat's table of income quantiles, ilc_di01."""

import re
import string

import numpy as np
import pandas as pd

from .._errors import DataError
from .._files.archives import Member
from .._files.checks import check_key, refuse
from .._files.delimited import first_line
from .._files.tables import read_table
from .aggregates import Groups, Published, survey

PPS = "purchasing power standards a year"
_UNUSABLE = "too few quantiles"
_GROUPS_IN = {"P": 100, "D": 10, "QU": 5, "Q": 4}


def read_eurostat(member: Member) -> Published:
    """Each country and year. Dimensions are found by their values, since their names change between releases."""
    key, *years = (cell.strip() for cell in first_line(member.read(), member.path).split("\t"))
    dimensions = key.partition("\\")[0].split(",")
    if "geo" not in dimensions or not years or not all(year.isdigit() for year in years):
        raise DataError(f"{member.path} is not Eurostat's TSV layout: its header starts {key[:60]!r}")
    rows = read_table(member, [], [key, *years])
    check_key(rows, key, member.path, "series")
    codes = rows[key].astype(str).str.split(",", expand=True)
    refuse(codes.notna().sum(axis=1) != len(dimensions), member.path, "the key does not match the header")

    def dimension(value: str) -> pd.Series:
        holding = [name for name in codes if codes[name].eq(value).any()]
        if not holding:
            raise DataError(f"{member.path} has no dimension with the code {value}")
        return codes[holding[0]]

    cells = rows[years].astype(object).fillna(":").stack().astype("str")
    is_sound = cells.str.fullmatch(r"(-?\d+(\.\d+)?|:)( ?@?[A-Za-z]+)?")  # a figure, and perhaps its flags
    refuse(~is_sound.groupby(level=0).all(), member.path, "a cell is neither a number nor ':'")
    values = cells[~cells.str.startswith(":")].str.rstrip(f" @{string.ascii_letters}").astype(float)
    row = values.index.get_level_values(0)
    long = pd.DataFrame(
        {
            "country": codes[dimensions.index("geo")][row].to_numpy(),
            "year": values.index.get_level_values(1).astype(int),
            "kind": dimension("TC")[row].to_numpy(),
            "quantile": dimension("D1")[row].to_numpy(),
            "value": values.to_numpy(),
        }
    )[(dimension("PPS")[row] == "PPS").to_numpy()]
    single = (long["country"].str.len() == 2) & ~long["country"].isin(["EU", "EA"])  # the rest are unions
    figures: dict[tuple[str, int], dict[str, dict[str, float]]] = {}
    for country, year, kind, quantile, value in long[single].itertuples(index=False):
        figures.setdefault((country, year), {}).setdefault(kind, {})[quantile] = value
    surveys = [survey(country, country, year, _from_cutoffs(kinds)) for (country, year), kinds in figures.items()]
    return surveys, {"unit": PPS}


def _percentile(code: str) -> int:
    """The percentile at which a quantile group such as D3 or P95 ends."""
    letters = code.rstrip(string.digits)
    return int(code.removeprefix(letters)) * 100 // _GROUPS_IN[letters]


def _from_cutoffs(kinds: dict[str, dict[str, float]]) -> Groups | str:
    """Groups between the published cut-offs, with no income below zero.

    A group's mean starts midway between its cut-offs. Shares are printed to one decimal, so a decile's
    share moves the means within it only as far as is needed to round to it. The top group takes the rest.
    """
    cutoffs, shares = kinds.get("TC", {}), kinds.get("SHARE", {})
    deciles = [f"D{number}" for number in range(1, 11)]
    if not (set(deciles[:-1]) <= set(cutoffs) and set(deciles) <= set(shares)):
        return _UNUSABLE
    quantiles = [code for code in cutoffs if re.fullmatch(r"(P|D|QU?)\d+", code)]
    cuts = dict(sorted((_percentile(code), cutoffs[code]) for code in quantiles))
    cuts.pop(100, None)
    ends, upper = np.array(list(cuts)), np.maximum(list(cuts.values()), 0)
    if (np.diff(upper) < 0).any():
        return _UNUSABLE
    lower, sizes, decile = np.append(0, upper[:-1]), np.diff(ends, prepend=0), (ends - 1) // 10
    means, share = (lower + upper) / 2, np.array([shares[code] for code in deciles])
    totals = np.bincount(decile, sizes * means, 10)
    mean = totals[1:8].sum() / share[1:8].sum()  # the middle deciles, where the midpoint is most accurate
    rounding = 0.5 if (share % 1 == 0).all() else 0.05
    wanted = np.clip(totals, (share - rounding) * mean, (share + rounding) * mean)
    room = np.bincount(decile, sizes * (upper - lower), 10)
    pull = np.divide(wanted - totals, room, out=np.zeros(10), where=room > 0)
    pull[9] = 0
    means = means + np.clip(pull, -0.25, 0.25)[decile] * (upper - lower)
    top = (share[9] * mean - totals[9]) / (100 - ends[-1])
    if not top > upper[-1] > 0:
        return _UNUSABLE
    return Groups(np.append(means, top), np.append(sizes, 100 - ends[-1]), upper)
