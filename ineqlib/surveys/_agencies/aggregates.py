"""Published income groups: the World Bank's deciles and percentiles, Jain's deciles, or a user's own table."""

from typing import Any, NamedTuple

import numpy as np

from ..._distributions.arrays import Array
from ..._distributions.grouped import Grouped
from .._errors import DataError
from .._files.archives import Member
from .._files.checks import check_key, refuse
from .._files.tables import read_table
from .._known.summaries import read_summary

DOLLARS = "international dollars a day"
_PPP_BY_POVERTY_LINE = {1.9: 2011, 2.15: 2017, 3.0: 2021}
_UNKNOWN_PPP = "The file does not show the base year of its purchasing power parities."
_GDP_YEAR = 1970
_CODES_IN_PWT = {"MMR": "BUR", "TWN": "OAN"}


class Groups(NamedTuple):
    """The mean incomes of one survey's groups, with their sizes and cut-offs where these are published."""

    means: Array
    sizes: Array | None = None
    cutoffs: Array | None = None

    def interpolated(self) -> Grouped:
        """The distribution."""
        return Grouped(self.means, weights=self.sizes, cutoffs=self.cutoffs)


Published = tuple[list[dict[str, Any]], dict[str, Any]]
"""What a reader finds in a table: its surveys, and the `attrs` for their frame."""


def survey(country: str, name: str, year: float, groups: Groups | str, **labels: Any) -> dict[str, Any]:
    """One row of a table: its groups or, in their place, the reason why they cannot be used."""
    row = {"country": country, "name": name, "year": int(year), "welfare": "income", "level": "national"}
    return row | {"gini": np.nan} | labels | {"groups": groups}


def _deciles(means: Array) -> Groups | str:
    if np.isnan(means).any():
        return "no deciles" if np.isnan(means).all() else "a decile is missing"
    return Groups(means) if means[0] > 0 and (np.diff(means) >= 0).all() else "deciles that do not rise"


def read_pip(member: Member) -> Published:
    """The decile shares and the mean of each survey in the Poverty and Inequality Platform."""
    labels = ["country_name", "welfare_type", "reporting_level", "country_code"]
    shares, prices = [f"decile{number}" for number in range(1, 11)], ["ppp_version", "poverty_line"]
    rows = read_table(member, ["reporting_year", "mean", "gini", *shares, *prices], labels, prices)
    check_key(rows, ["reporting_year", *labels[1:]], member.path, "survey")
    means = 10 * rows[shares].mul(rows["mean"], axis=0).to_numpy()
    columns = rows[["reporting_year", "gini", *labels]].itertuples(index=False)
    surveys = [
        survey(country, name, year, _deciles(deciles), welfare=welfare, level=level, gini=gini)
        for (year, gini, name, welfare, level, country), deciles in zip(columns, means, strict=True)
    ]

    # Each base year of the purchasing power parities has its own default poverty line.
    stated, lines = (column.dropna().unique() for _, column in rows.reindex(columns=prices).items())
    base, note = None, _UNKNOWN_PPP
    if len(stated) == 1:
        base, note = int(stated[0]), f"Amounts are in {stated[0]:.0f} PPP."
    elif len(lines) == 1 and (base := _PPP_BY_POVERTY_LINE.get(lines[0])):
        note = f"Amounts are in {base} PPP, as we infer from the file's poverty line of ${lines[0]:.2f} a day."
    return surveys, {"unit": f"{DOLLARS}, in {base or 'unknown'} PPP", "ppp_version": base, "notes": [note]}


def read_percentiles(member: Member) -> Published:
    """The World Bank's hundred bins of each survey. They are only roughly equal, and tied incomes can merge some."""
    labels = ["country_code", "welfare_type", "reporting_level"]
    rows = read_table(member, ["year", "percentile", "avg_welfare", "pop_share", "quantile"], labels)
    check_key(rows, [*labels, "year", "percentile"], member.path, "bin")
    names = dict(read_summary("pip")[["country", "name"]].to_numpy()) | {"SOM": "Somalia"}  # the file has only codes
    surveys = []
    for (country, welfare, level, year), bins in rows.sort_values("percentile").groupby([*labels, "year"]):
        groups = _bins(*(bins[column].to_numpy() for column in ("avg_welfare", "pop_share", "quantile")))
        surveys.append(survey(country, names.get(country, country), year, groups, welfare=welfare, level=level))
    return surveys, {"unit": DOLLARS, "notes": [_UNKNOWN_PPP]}


def _bins(means: Array, sizes: Array, limits: Array) -> Groups | str:
    cutoffs = limits[:-1]
    if np.isnan([*means, *cutoffs]).any() or not np.isclose(sizes.sum(), 1, atol=1e-3):
        return "bins are missing"
    if (means[:-1] > cutoffs).any() or (cutoffs > means[1:]).any():
        return "means or limits out of order"
    return Groups(means, sizes, cutoffs)


def read_jain(wiid: Member, pwt: Member) -> Published:
    """Jain's (1975) national decile shares, as WIID holds them, scaled to real GDP per head in Penn World Table 5.6."""
    accounts = read_table(pwt, ["year", "rgdpch"], ["wbcode"]).dropna()
    gdp = dict(accounts.loc[accounts["year"] == _GDP_YEAR, ["wbcode", "rgdpch"]].to_numpy())

    shares = [f"d{number}" for number in range(1, 11)]
    labels = ["c3", "country", "reference_unit", "popcovr"]
    rows = read_table(wiid, ["year", *shares], [*labels, "areacovr", "source_detailed"])
    rows = rows[(rows["source_detailed"] == "Jain 1975") & (rows["areacovr"] == "All")]
    surveys = []
    for country, name, counted, coverage, year, *percents in rows[[*labels, "year", *shares]].to_numpy():
        mean = gdp.get(_CODES_IN_PWT.get(country, country))
        groups = _deciles(np.array(percents) / 10 * mean) if mean else f"no GDP for {_GDP_YEAR}"
        surveys.append(survey(country, name, year, groups, counted=counted, coverage=coverage))
    note = f"Whatever its year, each survey's shares are scaled to its country's real GDP per head in {_GDP_YEAR}."
    return surveys, {"unit": "international dollars a year, at 1985 prices", "notes": [note]}


def read_own_groups(member: Member) -> Published:
    """A table with a row a group: `country`, `mean` or `share`, and optionally `population` and `year`."""
    optional = ["mean", "share", "population", "year"]
    rows = read_table(member, optional, ["country"], optional)
    amount = next((name for name in ("mean", "share") if name in rows), None)
    if amount is None:
        raise DataError(f"{member.path} needs a column 'mean' or 'share' beside 'country'")
    rows = rows.assign(population=rows.get("population", 1.0), year=rows.get("year", 0))
    refuse(rows[["country", amount, "population", "year"]].isna().any(axis=1), member.path, "a value is missing")
    refuse(rows["population"] <= 0, member.path, "the group's population is not positive")
    surveys = []
    for (country, year), part in rows.groupby(["country", "year"]):
        means, sizes = part[amount].to_numpy(), part["population"].to_numpy()
        place = f"{member.path}, rows from {part.index[0]} ({country})"
        if amount == "share":
            if not np.isclose(means.sum(), [1, 100], rtol=0.03).any():  # room for shares printed as whole percents
                raise DataError(f"{place}: the shares add up to {means.sum():g}, not to 1 or 100")
            means = means / means.sum() / (sizes / sizes.sum())
        try:
            Groups(means, sizes).interpolated()
        except ValueError as error:
            raise DataError(f"{place}: {error}") from None
        surveys.append(survey(country, country, year, Groups(means, sizes)))
    return surveys, {"unit": "", "relative": amount == "share"}
