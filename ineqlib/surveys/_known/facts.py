"""What is known of each survey: its breaks, notes, published figures and releases."""

from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from ..._distributions.arrays import choice
from ..._paths import PUBLISHED
from .summaries import read_summary

AGENCIES = ("ecv", "shiw")
KINDS = ("break", "note", "no clusters", "gini", "release", "several weights")


class PublishedGini(NamedTuple):
    """An agency's Gini index for a wave, in percent and as printed, and where it is printed."""

    value: str
    source: str


@cache
def agency_table(name: str) -> pd.DataFrame:
    """A table of data/published/agencies, as text."""
    return pd.read_csv(PUBLISHED / "agencies" / f"{name}.csv", dtype="str", keep_default_na=False)


def names_of(table: str) -> pd.Series:
    """The English names of the "countries" of EU-SILC, as the World Bank spells them, or of Spain's "regions"."""
    return agency_table(table).set_index("code")["name"]


def facts(source: str, kind: str | None = None, wave: int | None = None) -> pd.DataFrame:
    """What is known of "ecv" or "shiw", with sources: every row, or those of one kind, or those that cover a wave.

    A row covers the waves from `first` to `last`, or all later ones. docs/checks.md explains the kinds: "break",
    "note", "no clusters", "gini", "release" and "several weights".
    """
    choice(source, "the survey", AGENCIES)
    choice(kind, "kind", (None, *KINDS))
    rows = agency_table("surveys")
    rows = rows[(rows["survey"] == source) & rows["kind"].isin([kind] if kind else KINDS)]
    rows = rows.assign(first=rows["first"].astype(int), last=pd.to_numeric(rows["last"]).astype("Int64"))
    if wave is not None:
        rows = rows[(rows["first"] <= wave) & (wave <= rows["last"].fillna(wave))]
    return rows.reset_index(drop=True)


def texts(source: str, kind: str, wave: int) -> list[str]:
    """What the facts of one kind say of a wave."""
    return facts(source, kind, wave)["text"].tolist()


def official_ginis(source: str = "ecv") -> pd.Series:
    """The agency's Gini index of equivalised income among persons, by wave, in percent, as printed."""
    return facts(source, "gini").set_index("first")["value"].rename("gini").rename_axis("wave")


def breaks_between(source: str, first: int, second: int) -> list[str]:
    """What changed between two waves."""
    breaks = facts(source, "break")
    return breaks.loc[(breaks["first"] <= first) != (breaks["first"] <= second), "text"].tolist()


def described(source: str, wave: int) -> dict[str, Any]:
    """What the `attrs` of a wave's frame hold before its files are read."""
    passed = facts(source, "break", wave)["series"].tolist() or [facts(source, "break")["series"][0]]
    ginis = facts(source, "gini", wave)[["value", "source"]].to_numpy()
    return {
        "source": source,
        "wave": wave,
        "label": f"{source.upper()} {wave}",
        "series": passed[-1],
        "notes": texts(source, "note", wave),
        "published_gini": PublishedGini(*ginis[0]) if len(ginis) else None,
    }


def in_reference_run(name: str, fingerprint: str) -> bool | None:
    """Whether a table is the one that the reference run had under that name; None if it had none."""
    reference = read_summary("fingerprints").set_index("data")["fingerprint"]
    return reference[name] == fingerprint if name in reference else None
