"""The last steps of every agency's loader: leaving out unusable rows, and adding the variables asked for."""

import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from .._downloads.damage import damage_warnings
from .._errors import DataError
from .._files.archives import Member
from .._files.sheets import Reading, Wanted, abridged
from .._files.tables import read_sheet, read_table
from .._provenance import fingerprint

Folder = str | os.PathLike[str] | None
"""Where the raw files are; None for the data folder."""

Files = dict[str, list[Member]]
"""The copies of each file of a wave, by the kind of file."""

_NOT_FINGERPRINTED = ["units", "consumption_units"]  # the reference run's fingerprints were made without them


def finish(table: pd.DataFrame, folder: Path, members: Sequence[Member], needed: Mapping[str, str]) -> pd.DataFrame:
    """Drop the rows without an income, a weight or a column that is `needed`, and start the table's `attrs`.

    `needed` gives for each such column the reason under which its rows are counted.
    """
    dropped = {}
    for column, reason in {"income": "no income recorded", **needed, "weight": "no weight"}.items():
        lacking = table[column].fillna(0) == 0 if column == "weight" else table[column].isna()
        if lacking.any():
            dropped[reason], table = int(lacking.sum()), table[~lacking]
    if table.empty:
        raise DataError(f"{members[0].path} has no usable row: {dropped}")
    table = table.sort_values([key for key in ("household", "person") if key in table], ignore_index=True)
    table.attrs = {
        "dropped": dropped,
        "files": list(dict.fromkeys(member.path for member in members)),
        "fingerprint": fingerprint(table.drop(columns=_NOT_FINGERPRINTED, errors="ignore")),
        "warnings": damage_warnings(folder),
    }
    return table


class Source(NamedTuple):
    """A file whose variable `key` matches the table's column `unit`. `rows` are those to use, by default all."""

    member: Member
    key: str
    unit: str = "household"
    rows: pd.Index | None = None


def with_variables(table: pd.DataFrame, names: Sequence[str], sources: Iterable[Source]) -> pd.DataFrame:
    """Add each variable, under the name as given, from the first file that has it. The fingerprint stays."""
    wanted = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    if not wanted:
        return table
    if taken := [name for name in wanted if name in table]:
        raise ValueError(f"the table has a column {taken[0]!r} already; columns= names variables of the agency's files")
    table, searched = table.copy(), []
    for source in sources:
        searched.append(source)
        rows = read_table(source.member, [source.key], wanted, optional=[source.key, *wanted])
        if source.rows is not None:
            rows = rows.loc[source.rows]
        found = [name for name in wanted if name in rows and source.key in rows]
        if found and rows[source.key].duplicated().any():
            raise DataError(f"{source.member.path} has {found[0]}, but several rows for one {source.unit}")
        for name in found:
            values = _as_numbers(rows[name]).set_axis(rows[source.key])
            table[name] = values.reindex(table[source.unit]).to_numpy()
            table.attrs["files"] = list(dict.fromkeys([*table.attrs["files"], source.member.path]))
        wanted = [name for name in wanted if name not in found]
        if not wanted:
            return table
    raise _not_found(wanted[0], searched)


def _as_numbers(labels: pd.Series) -> pd.Series:
    """Numbers if every value is one, with the gaps that R and Stata write; else text."""
    text = labels.astype("str").mask(labels.isin(["NA", "."]))
    numbers = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
    return numbers if numbers.count() == text.count() else text


def _not_found(name: str, sources: Sequence[Source]) -> DataError:
    """An error that suggests the nearest names in all the files searched."""
    places: dict[str, str] = {}
    for source in sources:
        header = read_sheet(source.member, Wanted(source.member.path, [], [source.key]), Reading()).header
        places |= {cell.strip().upper(): f"{cell.strip()!r} in {source.member.name}" for cell in header}
    near = [places[each] for each in difflib.get_close_matches(name.upper(), places, 4, 0.5)]
    advice = f"; did you mean {', or '.join(near)}?" if near else f"; they have {abridged(list(places))}"
    return DataError(f"there is no variable {name!r} in {', '.join(each.member.name for each in sources)}{advice}")
