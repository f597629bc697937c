"""The one place that reads a table, whatever its format."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..._distributions.arrays import Array
from .._errors import DataError
from .archives import Member, on_disk, unpack
from .binary import read_binary
from .delimited import read_delimited
from .formats import EXTENSIONS, refuse_other_formats
from .numbers import BadCell, WrittenNumbers, is_code, numeric_codes
from .sheets import Reading, Sheet, Wanted, quoted, tidy
from .totals import check_totals


def own_file(path: str | Path, member: str | None = None) -> Member:
    """A user's file. In an archive it is the only table, or the one whose name ends with `member`."""
    file = Path(path).expanduser()
    if not file.is_file():
        raise DataError(f"there is no file {path}")
    found = unpack(on_disk(file))
    if member is not None:
        chosen = [each for each in found if each.path.partition("/")[2] == member]
        chosen = chosen or [each for each in found if f"/{each.path}".lower().endswith(f"/{member}".lower())]
    else:
        chosen = [each for each in found if each.name.endswith((".csv", ".tsv", ".tab", *EXTENSIONS))] or found
    if len(chosen) != 1:
        names = ", ".join(each.path.partition("/")[2] for each in (chosen or found)[:30]) or "no file"
        raise DataError(f"{file.name} holds {names}; name one table with --member")
    return chosen[0]


def read_table(
    member: Member, numbers: Sequence[str], labels: Sequence[str] = (), optional: Sequence[str] = ()
) -> pd.DataFrame:
    """Read columns of numbers and of labels. Those also named in `optional` may be absent.

    The index holds each row's number in the file, for error messages.
    """
    required = [name for name in dict.fromkeys((*numbers, *labels)) if name not in optional]
    sheet = read_sheet(member, Wanted(member.path, required, optional), Reading())
    found = Numbers(sheet, [name for name in numbers if name in sheet.columns], member.path, None)
    found.refuse_faults(found.values, rows=True)
    check_totals(sheet, found.values, member.path)
    columns: dict[str, Any] = found.values
    columns |= {name: as_labels(sheet, name) for name in labels if name in sheet.columns and name not in columns}
    return pd.DataFrame(columns, index=sheet.rows, copy=False)


def read_sheet(member: Member, wanted: Wanted, reading: Reading) -> Sheet:
    """The raw cells of the wanted columns."""
    data = member.read()
    refuse_other_formats(data, member.path)
    sheet = read_binary(data, member.name, wanted, reading) or read_delimited(data, wanted, reading)
    if len(sheet.rows) == 0:
        raise DataError(f"{member.path} has a header but no rows")
    return sheet


class Numbers:
    """Columns as numbers. A cell that is missing is NaN in `values`, and so is one of the `faults`: a word or infinity.

    In the columns `uncoded`, a number is never a missing code. Only a caller with a `reading` has options to offer.
    """

    def __init__(
        self, sheet: Sheet, names: Sequence[str], path: str, reading: Reading | None, uncoded: Sequence[str] = ()
    ) -> None:
        self._sheet, self._path, self._reading = sheet, path, reading
        options = reading or Reading()
        words = [code for code in options.missing if not numeric_codes([code])]
        codes = {name: words if name in uncoded else options.missing for name in names}
        numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
        written = {
            name: WrittenNumbers(pc.cast(sheet.columns[name], pa.string()).fill_null(""), codes[name])
            for name in names
            if not any(test(sheet.columns[name].type) for test in numeric)
        }
        proven = {mark for column in written.values() if len(column.marks) == 1 for mark in column.marks}
        self.values: dict[str, Array] = {}
        self.faults: dict[str, Any] = {}
        for name in names:
            if column := written.pop(name, None):
                # A column that fits both marks follows the other columns, if they agree.
                marks = column.marks if len(column.marks) == 1 else proven
                try:
                    values = column.values(options.decimal or (min(marks) if len(marks) == 1 else None))
                except BadCell as cell:
                    raise self._error(name, cell.position, ambiguous=cell.ambiguous) from None
            else:
                values = sheet.columns[name].to_numpy().astype(float)
            if name in sheet.stored_numbers:
                values = np.where(np.isnan(values), sheet.stored_numbers[name], values)
            values[np.isin(values, numeric_codes(codes[name]))] = np.nan
            self.faults[name] = np.isinf(values) | (column.words if column else False)
            values[self.faults[name]] = np.nan
            self.values[name] = values

    def refuse_faults(self, names: Iterable[str], rows: Any) -> None:
        """Raise if one of these columns has a fault in one of these rows."""
        for name in names:
            if (faulty := self.faults[name] & rows).any():
                raise self._error(name, int(faulty.argmax()))

    def _error(self, name: str, position: int, *, ambiguous: bool = False) -> DataError:
        text, reading = str(self._sheet.columns[name][position]).strip()[:60], self._reading
        if np.isinf(numeric_codes([text])).any():
            problem = "the value is infinite"
        elif ambiguous:
            option = "say which with --decimal point or --decimal comma"
            rewrite = "write the numbers without thousands marks, and with two or four decimals"
            problem = f"{text!r} may have a decimal mark or a thousands mark; {option if reading else rewrite}"
        elif reading:
            mark = {".": " with a decimal point", ",": " with a decimal comma"}.get(reading.decimal or "", "")
            problem = f"{text!r} is not a number{mark}; correct it, or declare it with --missing={quoted(text)}"
        else:
            problem = f"{text!r} is not a number; correct it, or download the file again"
        return DataError(f"{self._path}, row {self._sheet.rows[position]}, column {name}: {problem}")


def as_labels(sheet: Sheet, name: str, missing: Sequence[str] = ()) -> pd.Categorical:
    """A column as tidy text, with a file's value labels in place of their codes."""
    codes, found = pd.factorize(sheet.columns[name].to_pandas())
    values = found.tolist()
    if name in sheet.stored_numbers:
        stored_codes, stored = pd.factorize(sheet.stored_numbers[name])
        codes, values = np.where(stored_codes >= 0, stored_codes + len(values), codes), [*values, *stored]
    named = sheet.value_labels.get(name, {})
    shared = Counter(named.values())
    texts = []
    for value in values:
        text = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
        if missing and is_code(text, missing):
            text = ""
        elif value in named:  # two codes with one label stay two groups
            text = named[value] if shared[named[value]] == 1 else f"{named[value]} ({text})"
        texts.append((text if text.isascii() and text.isalnum() else tidy(text)) or None)
    merged, categories = pd.factorize(pd.Series([*texts, None], dtype="str"), sort=True)
    return pd.Categorical.from_codes(merged[codes], categories)
