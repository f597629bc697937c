"""Checking a wave before use: against its agency's figure, and against the waves of the reference run."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..._measures.rank import gini
from .facts import breaks_between, known, series_of
from .prices import prices
from .summaries import read_summary

Profile: TypeAlias = dict[Any, Any]

MOST_WITHOUT_INCOME = 0.1
_MOST_INFLATION = 0.05  # allowed for each year that the price index does not reach


@dataclass(frozen=True)
class _Figure:
    """A figure of a wave's profile. A relative change of `usual` in a year, or `usual` √n in n years, is no jump."""

    label: str
    spec: str
    usual: float


_FIGURES = {
    "persons": _Figure("the population that its weights add up to", ",.0f", 0.03),
    "households": _Figure("its number of households", ",.0f", 0.25),
    "spread": _Figure("the coefficient of variation of its weights", ".2f", 0.15),
    "mean": _Figure("its mean income, in euros at the other wave's prices,", ",.0f", 0.05),
    "gini": _Figure("its Gini index", ".3f", 0.035),
}


def profile(income: pd.Series, weight: pd.Series, household_weight: pd.Series) -> dict[str, float]:
    """The figures by which waves are compared, from incomes in euros and the weights of the agency's own figures."""
    usable = income.notna() & (weight > 0)
    income, kept = income[usable], weight[usable]
    mean = float(np.average(income, weights=kept)) if usable.any() else math.nan
    return {
        "households": len(weight),
        "spread": float(household_weight.std(ddof=0) / household_weight.mean()),
        "mean": mean,
        "gini": gini(income, weights=kept) if mean > 0 else math.nan,
        "without_income": float(1 - kept.sum() / weight.sum()),
    }


def doubts(attrs: dict[Any, Any]) -> list[str]:
    """A warning for each way in which the wave that `attrs` describe is implausible."""
    name, found = f"{attrs['source'].upper()} {attrs['wave']}", attrs["profile"]
    warnings = [*_against_agency(name, attrs), *_against_neighbour(name, attrs)]
    if found["without_income"] > MOST_WITHOUT_INCOME:
        warnings.append(f"In {name}, {found['without_income']:.0%} of the population has no income recorded.")
    if abs(found.get("mean_weight", 1) - 1) > 0.005:
        warnings.append(
            f"The weights of {name} average {found['mean_weight']:.3f}, where the agency's average 1. "
            "Rows may be missing."
        )
    return warnings


def _against_agency(name: str, attrs: dict[Any, Any]) -> list[str]:
    published = known(attrs["source"], "gini", attrs["wave"])
    if not published or attrs["series"] != series_of(attrs["source"], attrs["wave"]):
        return []
    printed, ours = published[0].value, 100 * attrs["profile"]["official_gini"]
    last_digit = 10 ** -len(printed.partition(".")[2])
    if not abs(ours - float(printed)) > last_digit:
        return []
    return [
        f"{name} does not give its agency's figure: the Gini index of equivalised income is {ours:.1f} in these "
        f"files, and {printed} as published ({published[0].source})."
    ]


def _against_neighbour(name: str, attrs: dict[Any, Any]) -> list[str]:
    """Compare with the nearest wave of the reference run, of the same series if there is one."""
    source, wave = attrs["source"], attrs["wave"]
    if attrs["reference"]:
        return []
    profiles = read_summary("profiles")
    reference = profiles[profiles["survey"] == source].replace("", math.nan).to_dict("records")
    neighbour = min(reference, key=lambda row: (row["series"] != attrs["series"], abs(row["wave"] - wave)))
    years, index = abs(neighbour["wave"] - wave), prices(source)

    def in_neighbours_prices(row: Profile) -> Profile:
        inflation = index[_nearest(index, row["income_year"])] / index[neighbour["income_year"]]
        return row | {"mean": row["mean"] / inflation}

    own = in_neighbours_prices(attrs["profile"] | {"income_year": attrs["income_year"]})
    allowed = _allowed_changes([in_neighbours_prices(row) for row in reference], years)
    years_without_prices = abs(attrs["income_year"] - _nearest(index, attrs["income_year"]))
    allowed["mean"] += _MOST_INFLATION * years_without_prices
    jumps = [
        f"{figure.label} is {own[key]:{figure.spec}} against {float(neighbour[key]):{figure.spec}}"
        for key, figure in _FIGURES.items()
        if key in own and _change(own[key], neighbour[key]) > allowed[key]
    ]
    if not jumps:
        return []
    opening = f"{name} is far from the reference run's {source.upper()} {neighbour['wave']}"
    if years:
        opening += ", by more than that run's comparable waves move in as many years"
    cause = " ".join(breaks_between(source, wave, neighbour["wave"])) or "Check that the files are whole and unaltered."
    return [f"{opening}: {'; '.join(jumps)}. {cause}"]


def _allowed_changes(reference: list[Profile], years: int) -> dict[str, float]:
    """For each figure, the most that comparable waves have moved in as many years, or else what is usual."""
    pairs = [
        (first, second)
        for first, second in combinations(reference, 2)
        if first["series"] == second["series"] and abs(first["wave"] - second["wave"]) <= years
    ]
    allowed = {}
    for key, figure in _FIGURES.items():
        shown = [_change(first[key], second[key]) for first, second in pairs]
        allowed[key] = max([figure.usual * math.sqrt(max(years, 1)), *shown])
    return allowed


def _nearest(index: pd.Series, year: int) -> int:
    return int(np.clip(year, index.index.min(), index.index.max()))


def _change(first: Any, second: Any) -> float:
    """The size of a relative change, alike in both directions."""
    first, second = float(first), float(second)
    return abs(math.log(first / second)) if first > 0 and second > 0 else math.inf
