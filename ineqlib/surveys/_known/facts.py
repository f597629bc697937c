"""What is known of each survey: its breaks, notes, published figures and releases."""

import csv
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from ..._distributions.arrays import choice
from ..._paths import PUBLISHED
from .summaries import read_summary

AGENCIES = ("ecv", "shiw")
KINDS = ("break", "note", "no clusters", "gini", "release", "several weights")


class Fact(NamedTuple):
    """A row of agencies/surveys.csv. It covers the waves from `first` to `last`, or all later ones."""

    survey: str
    kind: str
    first: int
    last: int | None
    value: str
    series: str
    text: str
    source: str

    def covers(self, wave: int) -> bool:
        """Whether this is true of a wave."""
        return self.first <= wave <= (self.last or wave)


class PublishedGini(NamedTuple):
    """An agency's Gini index for a wave, in percent and as printed, and where it is printed."""

    value: str
    source: str


@cache
def _all_facts() -> list[Fact]:
    with (PUBLISHED / "agencies" / "surveys.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return [
        Fact(survey, kind, int(first), int(last) if last else None, *rest) for survey, kind, first, last, *rest in rows
    ]


def known(source: str, kind: str | None = None, wave: int | None = None) -> list[Fact]:
    """The rows of `facts`."""
    choice(source, "the survey", AGENCIES)
    choice(kind, "kind", (None, *KINDS))
    of_kind = [fact for fact in _all_facts() if fact.survey == source and kind in (None, fact.kind)]
    return [fact for fact in of_kind if wave is None or fact.covers(wave)]


def texts(source: str, kind: str, wave: int) -> list[str]:
    """What the facts of one kind say of a wave."""
    return [fact.text for fact in known(source, kind, wave)]


def facts(source: str, kind: str | None = None, wave: int | None = None) -> pd.DataFrame:
    """What is known of "ecv" or "shiw", with sources: every row, or those of one kind, or those that cover a wave.

    docs/checks.md explains the kinds: "break", "note", "no clusters", "gini", "release" and "several weights".
    """
    return pd.DataFrame(known(source, kind, wave), columns=Fact._fields).astype({"last": "Int64"})


def official_ginis(source: str = "ecv") -> pd.Series:
    """The agency's Gini index of equivalised income among persons, by wave, in percent, as printed."""
    return pd.Series({fact.first: fact.value for fact in known(source, "gini")}, name="gini").rename_axis("wave")


def _published_gini(source: str, wave: int, series: str) -> PublishedGini | None:
    """The agency's figure for a wave, unless the files are of another series than that figure."""
    if series != series_of(source, wave):
        return None
    return next((PublishedGini(fact.value, fact.source) for fact in known(source, "gini", wave)), None)


def series_of(source: str, wave: int) -> str:
    """The stretch between two breaks in which a wave lies."""
    passed = known(source, "break", wave) or known(source, "break")[:1]
    return passed[-1].series


def breaks_between(source: str, first: int, second: int) -> list[str]:
    """What changed between two waves."""
    return [fact.text for fact in known(source, "break") if fact.covers(first) != fact.covers(second)]


def described(source: str, wave: int) -> dict[str, Any]:
    """What the `attrs` of a wave's frame hold before its files are read."""
    series = series_of(source, wave)
    return {
        "source": source,
        "wave": wave,
        "label": f"{source.upper()} {wave}",
        "series": series,
        "notes": texts(source, "note", wave),
        "published_gini": _published_gini(source, wave, series),
    }


def country_names() -> pd.Series:
    """The English names of the countries of EU-SILC, as the World Bank spells them, by Eurostat's codes."""
    return pd.read_csv(PUBLISHED / "agencies" / "countries.csv", index_col="code")["name"]


def in_reference_run(name: str, fingerprint: str) -> bool | None:
    """Whether a table is the one that the reference run had under that name; None if it had none."""
    table = read_summary("fingerprints")
    reference = dict(zip(table["data"], table["fingerprint"], strict=True))
    return reference[name] == fingerprint if name in reference else None


def note_release(attrs: dict[Any, Any], name: str, fingerprint: str) -> None:
    """Say in a wave's `attrs` which release its files are, or that we do not know."""
    source, wave = attrs["source"], attrs["wave"]
    attrs["reference"] = in_reference_run(name, fingerprint)
    releases = {fact.value: fact for fact in known(source, "release", wave)}
    if attrs["reference"]:
        attrs["release"] = "the reference run's"
    elif release := releases.get(fingerprint):
        attrs["release"], attrs["series"] = "a known copy", release.series or attrs["series"]
        if release.text:
            attrs["warnings"].append(release.text)
    else:
        attrs["release"] = "unknown"
        unknown = f"These files of {source.upper()} {wave} are no release that we know."
        if several_weights := texts(source, "several weights", wave):
            attrs["series"] += f", unknown weights of {wave}"
            attrs["warnings"].append(
                " ".join([unknown, "So we cannot tell which weights they have.", *several_weights])
            )
        else:
            attrs["warnings" if releases else "notes"].append(unknown)
    attrs["published_gini"] = _published_gini(source, wave, attrs["series"])


def note_clusters(attrs: dict[Any, Any], *, given: bool) -> None:
    """Where a wave's files show nothing of its clusters, put the caveat for its intervals in its `attrs`."""
    if not given:
        source, wave = attrs["source"], attrs["wave"]
        unexpected = f"The files of some {source.upper()} waves give no clusters, so those intervals are too narrow."
        attrs["caveats"] = texts(source, "no clusters", wave) or [unexpected]
