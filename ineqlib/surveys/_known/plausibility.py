"""Checking a wave before use: which release it is, and how it stands to its agency's figure and the reference run."""

import math
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..._measures.rank import gini
from .facts import breaks_between, described, facts, in_reference_run, texts
from .prices import prices
from .summaries import read_summary

Profile: TypeAlias = dict[Any, Any]

MOST_WITHOUT_INCOME = 0.1
_MOST_INFLATION = 0.05  # allowed for each year that the price index does not reach


class _Figure(NamedTuple):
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
_FAR_BEYOND = 2  # times the limit: a smaller jump in incomes or weights can be the survey's own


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


def check_wave(attrs: dict[Any, Any], name: str, fingerprint: str, *, has_clusters: bool) -> None:
    """Say in the `attrs` of a wave's frame which release its files are, and what a reader should doubt."""
    source, wave = attrs["source"], attrs["wave"]
    attrs["reference"] = in_reference_run(name, fingerprint)
    _note_release(attrs, fingerprint)
    if attrs["series"] != described(source, wave)["series"]:  # the agency's figure is of another series
        attrs["published_gini"] = None
    attrs["warnings"] += _doubts(attrs)
    if not has_clusters:
        unexpected = f"The files of some {source.upper()} waves give no clusters, so those intervals are too narrow."
        attrs["caveats"] = texts(source, "no clusters", wave) or [unexpected]


def _note_release(attrs: dict[Any, Any], fingerprint: str) -> None:
    releases = facts(attrs["source"], "release", attrs["wave"]).set_index("value").to_dict("index")
    unknown = f"These files of {attrs['label']} are no release that we know."
    if attrs["reference"]:
        attrs["release"] = "the reference run's"
    elif release := releases.get(fingerprint):
        attrs["release"], attrs["series"] = "a known copy", release["series"] or attrs["series"]
        if release["text"]:
            attrs["warnings"].append(release["text"])
    elif several_weights := texts(attrs["source"], "several weights", attrs["wave"]):
        attrs["release"], attrs["series"] = "unknown", f"{attrs['series']}, unknown weights of {attrs['wave']}"
        attrs["warnings"].append(" ".join([unknown, "So we cannot tell which weights they have.", *several_weights]))
    else:
        attrs["release"] = "unknown"
        attrs["warnings" if releases else "notes"].append(unknown)


def _doubts(about: dict[Any, Any]) -> list[str]:
    """A warning for each way in which a wave is implausible, given the `attrs` of its frame."""
    name, found, published = about["label"], about["profile"], about["published_gini"]
    warnings, confirmed = [], False
    if published and not math.isnan(ours := 100 * found["official_gini"]):
        last_digit = 10 ** -len(published.value.partition(".")[2])
        confirmed = abs(ours - float(published.value)) <= last_digit
        if not confirmed:
            warnings.append(
                f"{name} does not give its agency's figure: the Gini index of equivalised income is {ours:.1f} in "
                f"these files, and {published.value} as published ({published.source})."
            )
    if not about["reference"]:
        warnings += _against_neighbour(about, confirmed=confirmed)
    if found["without_income"] > MOST_WITHOUT_INCOME:
        warnings.append(f"In {name}, {found['without_income']:.0%} of the population has no income recorded.")
    if abs(found.get("mean_weight", 1) - 1) > 0.005:
        warnings.append(
            f"The weights of {name} average {found['mean_weight']:.3f}, where the agency's average 1. "
            "Rows may be missing."
        )
    return warnings


def _against_neighbour(about: dict[Any, Any], *, confirmed: bool) -> list[str]:
    """Compare with the nearest wave of the reference run, of the same series if there is one.

    A Gini index that the agency's own figure has `confirmed` may move as it likes. So may the spread of the weights,
    within the range that the survey's reference waves show.
    """
    source, wave = about["source"], about["wave"]
    profiles = read_summary("profiles")
    reference = profiles[profiles["survey"] == source].replace("", math.nan).to_dict("records")
    neighbour = min(reference, key=lambda row: (row["series"] != about["series"], abs(row["wave"] - wave)))
    years, index = abs(neighbour["wave"] - wave), prices(source)

    def in_neighbours_prices(row: Profile) -> Profile:
        inflation = index[_nearest(index, row["income_year"])] / index[neighbour["income_year"]]
        return row | {"mean": row["mean"] / inflation}

    own = in_neighbours_prices(about["profile"] | {"income_year": about["income_year"]})
    allowed = _allowed_changes([in_neighbours_prices(row) for row in reference], years)
    allowed["mean"] += _MOST_INFLATION * abs(about["income_year"] - _nearest(index, about["income_year"]))
    if confirmed:
        del allowed["gini"]
    if any(_change(own["spread"], row["spread"]) <= _FIGURES["spread"].usual for row in reference):
        del allowed["spread"]
    excess = {key: _change(own[key], neighbour[key]) / limit for key, limit in allowed.items() if key in own}
    jumps = {key: _FIGURES[key] for key in excess if excess[key] > 1}
    if not jumps:
        return []

    opening = f"{about['label']} is far from the reference run's {source.upper()} {neighbour['wave']}"
    if years:
        opening += ", by more than that run's comparable waves move in as many years"
    figures = (
        f"{figure.label} is {own[key]:{figure.spec}} against {float(neighbour[key]):{figure.spec}}"
        for key, figure in jumps.items()
    )
    if breaks := breaks_between(source, wave, neighbour["wave"]):
        cause = " ".join(breaks)
    elif not years or jumps.keys() & {"persons", "households"} or max(excess.values()) > _FAR_BEYOND:
        cause = "Check that the files are whole and unaltered."
    else:
        cause = "A survey can move so much by itself; the agency's own report on this wave would confirm it."
    return [f"{opening}: {'; '.join(figures)}. {cause}"]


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
