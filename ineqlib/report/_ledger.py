"""The verdicts of one notebook so far, and what they say of a paper's conclusions."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from .. import Estimate
from ._claims import Claim
from ._verdicts import ADVERSE, Evidence, Row, cross_check, judge, no_worse_than_its_source, not_covered

_PREMISES = {
    "stands": "hold",
    "stands with a caveat": "hold with a caveat",
    "does not stand": "do not hold",
    "is not established": "are not established",
    "cannot be checked": "cannot be checked",
}
STATUSES = (*_PREMISES, "is a judgement", "is a dispute")


class Ledger:
    """Every claim has its rows from the start: unchecked until a cell reaches it, so that none goes missing."""

    def __init__(self, claims: Mapping[str, Claim]) -> None:
        self.claims = claims
        self.rows: dict[str, Row] = {}
        for claim in claims.values():
            if claim.kind != "derived":
                self.rows[claim.id] = not_covered(claim)
            if claim.identity:
                row = cross_check(claim, claims)
                self.rows[row["id"]] = row

    def settle(self, values: Mapping[str, Any], evidence: Evidence, departure: str, same_sample: bool) -> list[Row]:
        """Judge the claims that `values` reaches, and return their rows with those of the identities it names."""
        reached = []
        for claim in self._named(values):
            value = None if claim.kind == "derived" else find(values, claim)
            if value is not None:
                self.rows[claim.id] = judge(claim, value, evidence, departure, same_sample=same_sample)
                reached.append(claim)
        judged = dict(self.rows)
        for _ in reached:  # a figure may follow from one that itself follows from another
            softened = {claim.id: no_worse_than_its_source(claim, judged[claim.id], self.rows) for claim in reached}
            if all(row == self.rows[name] for name, row in softened.items()):
                break
            self.rows |= softened
        shown = {claim.id for claim in reached} | {f"{claim.id}.identity" for claim in reached}
        shown |= {claim.id for claim in self._named(values) if claim.kind == "derived"}
        return [row for name, row in self.rows.items() if name in shown]

    def identities(self, prefixes: Iterable[str]) -> list[Row]:
        """The rows that check the paper against itself, for the claims under `prefixes`."""
        named = {claim.id for claim in self._named(prefixes)}
        checks = [row for row in self.rows.values() if row["evidence"] == "printed"]
        return [row for row in checks if row["id"].removesuffix(".identity") in named]

    def matching(self, patterns: Iterable[str]) -> list[Row]:
        """The rows with these ids or below them. A * stands for any characters."""
        found: dict[str, Row] = {}
        for pattern in [patterns] if isinstance(patterns, str) else patterns:
            rows = {name: row for name, row in self.rows.items() if _under(name, pattern)}
            if not rows:
                raise self._unknown(pattern)
            found |= rows
        return list(found.values())

    def printed_table(self, name: str) -> pd.DataFrame:
        """The ids of the claims that the file places in a printed table, with its rows and columns in their order."""
        cells = {(claim.row, claim.column): claim.id for claim in self.claims.values() if claim.table == name}
        if not cells:
            tables = ", ".join(dict.fromkeys(claim.table for claim in self.claims.values() if claim.table))
            raise ValueError(f"no claim stands in the table {name!r}; the file of claims has: {tables or 'none'}")
        rows, columns = (list(dict.fromkeys(labels)) for labels in zip(*cells, strict=True))
        return pd.DataFrame([[cells.get((row, column)) for column in columns] for row in rows], rows, columns)

    def layout_of(self, prefix: str, table: pd.DataFrame) -> pd.DataFrame:
        """The ids of the printed figures that a table's cells stand for, without rows or columns that have none."""
        figures = {name for name, claim in self.claims.items() if claim.is_figure and not claim.table}

        def claim_at(row: Any, column: Any) -> str | None:
            either_way = (f"{prefix}.{row}.{column}", f"{prefix}.{column}.{row}")
            return next((name for name in either_way if name in figures), None)

        if not any(name.startswith(f"{prefix}.") for name in figures):
            return pd.DataFrame()
        ids = [[claim_at(row, column) for column in table.columns] for row in table.index]
        return pd.DataFrame(ids, table.index, table.columns).dropna(how="all").dropna(how="all", axis="columns")

    def _named(self, prefixes: Iterable[str]) -> list[Claim]:
        names = [str(prefix) for prefix in prefixes]
        for name in names:
            if not any(_under(each, name) for each in self.claims):
                raise self._unknown(name)
        return [claim for claim in self.claims.values() if any(_under(claim.id, name) for name in names)]

    def _unknown(self, name: str) -> ValueError:
        if not self.claims:
            return ValueError("this report has no claims; name their file, as in Report(claims='printed.csv')")
        known = [*self.claims, *dict.fromkeys(each.partition(".")[0] for each in self.claims)]
        near = "".join(f"; did you mean {each!r}?" for each in difflib.get_close_matches(name, known, 1))
        return ValueError(f"no claim has the id {name!r}{near}")


def _under(name: str, pattern: str) -> bool:
    if "*" in pattern:
        return fnmatchcase(name, pattern) or fnmatchcase(name, f"{pattern}.*")
    return name == pattern or name.startswith(f"{pattern}.")


def find(value: Any, claim: Claim, path: Sequence[str] | None = None) -> Any:
    """The value at a claim's id, a path through mappings and tables; None if there is none.

    A value part-way along the path serves every claim below it, as a table of cases serves many formulas.
    """
    path = claim.id.split(".") if path is None else path
    branches = _branches(value, claim)
    if not path or branches is None:
        return value
    for length in range(len(path), 0, -1):
        if (key := ".".join(path[:length])) in branches:
            found = find(branches[key], claim, path[length:])
            if found is not None:
                return found
    return None


def _branches(value: Any, claim: Claim) -> dict[str, Any] | None:
    if isinstance(value, Estimate) and not isinstance(value.value, float):
        value = value.to_series()
    if isinstance(value, pd.DataFrame) and claim.kind != "formula":
        return {str(key): part for key, part in (*value.items(), *value.iterrows())}
    if isinstance(value, Mapping | pd.Series):
        return {str(key): part for key, part in value.items()}
    return None


def standing(essential: Sequence[Row], qualifying: Sequence[Row], caveat: str) -> tuple[str, str]:
    """A conclusion's status and its caveat, from the rows that it rests on and those that can only qualify it."""
    if any(_is_error_of_substance(row) for row in essential):
        return "does not stand", caveat
    if unchecked := [row for row in essential if row["verdict"] == "unchecked"]:
        is_tested = all(row["reason"] == "inconclusive" for row in unchecked)
        return "is not established" if is_tested else "cannot be checked", caveat
    rows = [*essential, *qualifying]
    if any(row["evidence"] in ("summary", "aggregates") for row in essential):
        caveat = f"{caveat} We could check this only on grouped data.".strip()
    doubts = [row for row in rows if row["verdict"] in (*ADVERSE, "unchecked") and row["severity"] != "slip"]
    return "stands with a caveat" if caveat or doubts else "stands", caveat


def premises_of(essential: Sequence[Row], status: str) -> str:
    """What the facts behind a judgement or a dispute are worth. `status` is the one they would earn as a claim."""
    fails = [row["verdict"] in ADVERSE and row["severity"] != "slip" for row in essential]
    if any(fails):
        return "do not hold" if all(fails) else "hold only in part"
    return _PREMISES[status]


def _is_error_of_substance(row: Row) -> bool:
    return row["verdict"] in ("erratum", "differs") and row["severity"] != "slip"
