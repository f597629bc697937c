"""Published grouped data: Eurostat's quantiles, the World Bank's deciles, or a user's own table."""

import re
import string
from pathlib import Path

import numpy as np
import pandas as pd

from ..._distributions.grouped import Grouped
from .._checks import check_key, fingerprint, refuse
from .._downloads.damage import minding_damage
from .._errors import DataError, MissingData
from .._files.archives import Member, find, only, while_unchanged
from .._files.delimited import first_line
from .._files.tables import own_file, read_table

EUROSTAT_FILES = r"(?:estat_)?ilc_di01\.tsv"
PIP_FILES = r"pip\.csv"
_DECILES = [f"decile{number}" for number in range(1, 11)]
_PPP_BY_POVERTY_LINE = {1.9: 2011, 2.15: 2017, 3.0: 2021}
_GROUPS_IN = {"P": 100, "D": 10, "QU": 5, "Q": 4}


def _member(folder: Path, pattern: str, source: str) -> Member:
    with minding_damage(folder, source):
        found = find(folder, pattern)
        if not found:
            raise MissingData(f"no {source} table in {folder}; `ineqlib fetch {source}` downloads it")
    return only([member for _, member in found])


def _described(table: pd.DataFrame, member: Member, dropped: dict[str, int]) -> pd.DataFrame:
    """One row a survey: country, name, year, welfare, level, gini (the publisher's) and distribution."""
    if table.empty:
        raise DataError(f"{member.path} holds no usable distribution")
    table = table.sort_values(["country", "year", "welfare", "level"], ignore_index=True)
    values = table.assign(distribution=[" ".join(f"{m:.6g}" for m in each._means) for each in table["distribution"]])
    dropped = {reason: count for reason, count in dropped.items() if count}
    table.attrs = {"dropped": dropped, "files": [member.path], "fingerprint": fingerprint(values)}
    return table


def load_pip(folder: Path) -> pd.DataFrame:
    """The Poverty and Inequality Platform's surveys, in international dollars a day."""
    return _read_pip(_member(folder, PIP_FILES, "pip")).copy()


@while_unchanged(1)
def _read_pip(member: Member) -> pd.DataFrame:
    labels = {"country_code": "country", "country_name": "name", "welfare_type": "welfare", "reporting_level": "level"}
    numbers = ["reporting_year", "mean", "gini", *_DECILES]
    rows = read_table(member, [*numbers, "ppp_version", "poverty_line"], list(labels), ["ppp_version", "poverty_line"])
    check_key(rows, ["welfare_type", "reporting_level", "reporting_year", "country_code"], member.path, "survey")
    means = 10 * rows[_DECILES].mul(rows["mean"], axis=0)
    complete = means.notna().all(axis=1)
    rising = (means.diff(axis=1).iloc[:, 1:] >= 0).all(axis=1) & (means.iloc[:, 0] > 0)
    table = rows.loc[rising, list(labels)].astype(str).rename(columns=labels)
    table = table.assign(
        year=rows.loc[rising, "reporting_year"].astype(int),
        gini=rows.loc[rising, "gini"],
        distribution=[Grouped(row) for row in means[rising].to_numpy()],
    )
    dropped = {"no deciles": int((~complete).sum()), "deciles that do not rise": int((complete & ~rising).sum())}
    table = _described(table, member, dropped)
    table.attrs["ppp_version"], note = _ppp_version(rows)
    table.attrs["notes"] = [note]
    return table


def _ppp_version(rows: pd.DataFrame) -> tuple[int | None, str]:
    """The base year of the purchasing power parities, and how it is known. Each has its own default poverty line."""
    if "ppp_version" in rows and rows["ppp_version"].nunique() == 1:
        year = int(rows["ppp_version"].max())
        return year, f"Amounts are in {year} PPP."
    lines = rows["poverty_line"].dropna().unique() if "poverty_line" in rows else []
    if len(lines) == 1 and lines[0] in _PPP_BY_POVERTY_LINE:
        year = _PPP_BY_POVERTY_LINE[lines[0]]
        return year, f"Amounts are in {year} PPP, as we infer from the file's poverty line of ${lines[0]:.2f} a day."
    return None, "The file does not show the base year of its purchasing power parities."


def load_eurostat(folder: Path) -> pd.DataFrame:
    """Eurostat's table ilc_di01, in purchasing power standards a year.

    Dimensions are found by their values, since their names and order change between releases.
    """
    return _read_eurostat(_member(folder, EUROSTAT_FILES, "eurostat")).copy()


@while_unchanged(1)
def _read_eurostat(member: Member) -> pd.DataFrame:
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
    surveys = [
        (country, country, year, "income", "national", np.nan, grouped)
        for (country, year), kinds in figures.items()
        if (grouped := _from_cutoffs(kinds.get("TC", {}), kinds.get("SHARE", {}))) is not None
    ]
    table = pd.DataFrame(surveys, columns=["country", "name", "year", "welfare", "level", "gini", "distribution"])
    return _described(table, member, {"too few quantiles": len(figures) - len(table)})


def _rank(code: str) -> tuple[int, int]:
    """The percentiles at which a quantile group such as D3 or P95 starts and ends."""
    letters = re.sub(r"\d", "", code)
    width = 100 // _GROUPS_IN[letters]
    return (int(code[len(letters) :]) - 1) * width, int(code[len(letters) :]) * width


def _from_cutoffs(cutoffs: dict[str, float], shares: dict[str, float]) -> Grouped | None:
    """Groups between the published cut-offs, with no income below zero.

    A group's mean starts midway between its cut-offs. Shares are printed to one decimal, so a decile's
    share moves the means within it only as far as is needed to round to it. The top group takes the rest.
    """
    deciles = [f"D{number}" for number in range(1, 11)]
    if not (set(deciles[:-1]) <= set(cutoffs) and set(deciles) <= set(shares)):
        return None
    cuts = dict(
        sorted((_rank(code)[1], value) for code, value in cutoffs.items() if re.fullmatch(r"(P|D|QU?)\d+", code))
    )
    cuts.pop(100, None)
    ends, upper = np.array(list(cuts)), np.maximum(list(cuts.values()), 0)
    if (np.diff(upper) < 0).any():
        return None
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
        return None
    return Grouped(np.append(means, top), weights=np.append(sizes, 100 - ends[-1]), cutoffs=upper)


def load_own_groups(path: str) -> pd.DataFrame:
    """A table with a row a group: `country`, `mean` or `share`, and optionally `population` and `year`."""
    member = own_file(path)
    optional = ["mean", "share", "population", "year"]
    rows = read_table(member, optional, ["country"], optional)
    amount = next((name for name in ("mean", "share") if name in rows), None)
    if amount is None:
        raise DataError(f"{member.path} needs a column 'mean' or 'share' beside 'country'")
    rows = rows.assign(population=rows.get("population", 1.0), year=rows.get("year", 0))
    refuse(rows[["country", amount, "population", "year"]].isna().any(axis=1), member.path, "a value is missing")
    refuse(rows["population"] <= 0, member.path, "the group's population is not positive")
    surveys = []
    for (country, year), groups in rows.groupby(["country", "year"]):
        means, sizes = groups[amount], groups["population"]
        place = f"{member.path}, rows from {groups.index[0]} ({country})"
        if amount == "share":
            if not np.isclose(means.sum(), [1, 100], rtol=0.03).any():  # room for shares printed as whole percents
                raise DataError(f"{place}: the shares add up to {means.sum():g}, not to 1 or 100")
            means = means / means.sum() / (sizes / sizes.sum())
        try:
            surveys.append((country, country, int(year), "income", "national", np.nan, Grouped(means, weights=sizes)))
        except ValueError as error:
            raise DataError(f"{place}: {error}") from None
    table = pd.DataFrame(surveys, columns=["country", "name", "year", "welfare", "level", "gini", "distribution"])
    table = _described(table, member, {})
    table.attrs["relative"] = amount == "share"
    return table
