"""The one place that reads a table, whatever its format."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..._distributions.arrays import Array
from ..._distributions.passes import filled, side_by_side, summed
from .._errors import DataError
from .archives import Member, on_disk, unpack
from .binary import read_binary
from .delimited import read_delimited
from .formats import EXTENSIONS, refuse_other_formats
from .numbers import BadCell, WrittenNumbers, is_code, numeric_codes
from .sheets import Reading, Sheet, Wanted, quoted, tidy

_TOTAL = re.compile(r"(grand |sub)?(total(s|e|es|i)?|sum(a|me)?|gesamt|average|mean)( general)?\b:?", re.IGNORECASE)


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
    member: Member,
    numbers: Sequence[str],
    labels: Sequence[str] = (),
    optional: Sequence[str] = (),
    reading: Reading | None = None,
) -> pd.DataFrame:
    """Read columns of numbers and of labels. Those also named in `optional` may be absent.

    The index holds each row's number in the file, for error messages; `attrs["notes"]` holds any assumption made.
    """
    required = [name for name in dict.fromkeys((*numbers, *labels)) if name not in optional]
    options = reading or Reading()
    sheet = read_sheet(member, Wanted(member.path, required, optional, labels), options)
    columns: dict[str, Any] = as_numbers(
        sheet, [name for name in numbers if name in sheet.columns], member.path, reading
    )
    for name in labels:
        if name in sheet.columns and name not in columns:
            columns[name] = as_labels(sheet, name, options.missing)
    table = pd.DataFrame(columns, index=sheet.rows, copy=False)
    table.attrs["notes"] = sheet.notes
    return table


def read_sheet(member: Member, wanted: Wanted, reading: Reading) -> Sheet:
    """The raw cells of the wanted columns."""
    data = member.read()
    refuse_other_formats(data, member.path)
    sheet = read_binary(data, member.name, wanted, reading) or read_delimited(data, wanted, reading)
    if len(sheet.rows) == 0:
        raise DataError(f"{member.path} has a header but no rows")
    return sheet


def as_numbers(
    sheet: Sheet, names: Sequence[str], path: str, reading: Reading | None, uncoded: Sequence[str] = ()
) -> dict[str, Array]:
    """Columns as numbers, with NaN where one is missing. A closing row of totals is refused.

    In the columns `uncoded`, a number is never a missing code.
    """
    options = reading or Reading()
    words = [code for code in options.missing if not numeric_codes([code])]
    codes = {name: words if name in uncoded else options.missing for name in names}
    numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    written = {
        name: WrittenNumbers(pc.cast(sheet.columns[name], pa.string()).fill_null(""), codes[name])
        for name in names
        if not any(test(sheet.columns[name].type) for test in numeric)
    }
    plain = [name for name in names if name not in written]
    converted = side_by_side(_as_floats, [sheet.columns[name] for name in plain], len(sheet.rows))
    stored = dict(zip(plain, converted, strict=True))
    proven = {mark for column in written.values() if len(column.marks) == 1 for mark in column.marks} | sheet.marks
    result = {}
    for name in names:
        if name not in written:
            values = stored[name]
        else:
            # A column that fits both marks follows the other columns, if they agree.
            marks = written[name].marks if len(written[name].marks) == 1 else proven
            try:
                values = written[name].values(options.decimal or (min(marks) if len(marks) == 1 else None))
            except BadCell as cell:
                place = f"{path}, row {sheet.rows[cell.position]}, column {name}"
                raise DataError(f"{place}: {cell.text[:60]!r} {_complaint(cell, reading)}") from None
        if name in sheet.stored_numbers:
            values = np.where(np.isnan(values), sheet.stored_numbers[name], values)
        for code in numeric_codes(codes[name]):
            values[values == code] = np.nan
        if np.isinf(values).any():
            raise DataError(
                f"{path}, row {sheet.rows[np.isinf(values).argmax()]}, column {name}: the value is infinite"
            )
        result[name] = values
    if options.footer is None:
        _refuse_total(sheet, result, path)
    return result


def _as_floats(column: Any) -> Array:
    """A column of numbers in numpy's own memory, which other arrays can use once it is dropped."""
    chunks = [chunk.to_numpy(zero_copy_only=False) for chunk in column.chunks]
    return np.concatenate(chunks, dtype=float, casting="unsafe")


def _complaint(cell: BadCell, reading: Reading | None) -> str:
    """What is wrong and what to do. Only a caller that passes a Reading has options to offer."""
    if cell.ambiguous:
        option = "say which with --decimal point or --decimal comma"
        rewrite = "write the numbers without thousands marks, and with two or four decimals"
        return f"may have a decimal mark or a thousands mark; {option if reading else rewrite}"
    if reading is None:
        return "is not a number; correct it, or download the file again"
    mark = {".": " with a decimal point", ",": " with a decimal comma"}.get(reading.decimal or "", "")
    return f"is not a number{mark}; correct it, or declare it with --missing={quoted(cell.text[:60])}"


def _refuse_total(sheet: Sheet, numbers: dict[str, Array], path: str) -> None:
    """A closing row of totals would pass for one very rich household."""
    cells = sheet.last_row
    sums = any(
        values.size > 2 and values[-1] > 0 and np.isclose(values[-1], _sum(values[:-1]), rtol=1e-4)
        for values in numbers.values()
    )
    named = bool(cells) and _TOTAL.fullmatch(next(filter(None, cells), "")) is not None
    no_chance = len(sheet.rows) > 50 or not all(cells) or any(map(_TOTAL.match, cells))  # 1, 2, 3 is data
    if (named and not _repeats(sheet, cells)) or (sums and no_chance):
        raise DataError(
            f"{path}, row {sheet.rows[-1]} looks like a row of totals; "
            "pass --footer 1 to leave it out, or --footer 0 if it is data"
        )


def _sum(values: Array) -> float:
    """The sum of the values that are there, without a copy of them all."""
    return float(summed(lambda at: np.nansum(values[at]), values.size))


def _repeats(sheet: Sheet, cells: list[str]) -> bool:
    """Whether the word "total" is an ordinary label, which other rows of a column in use carry too."""
    word = next(filter(None, cells))
    texts = (column for column in sheet.columns.values() if pa.types.is_string(column.type))
    return any(pc.sum(pc.equal(pc.utf8_trim_whitespace(column), word)).as_py() > 1 for column in texts)


def as_labels(sheet: Sheet, name: str, missing: Sequence[str] = ()) -> pd.Categorical:
    """A column as tidy text, with a file's value labels in place of their codes."""
    codes, found = _factorised(sheet.columns[name])
    plain = found.dtype == "str" and not (missing or sheet.value_labels.get(name) or name in sheet.stored_numbers)
    if plain and found.str.isalnum().all() and found.str.isascii().all():  # millions of identifiers need no tidying
        order = found.argsort()
        return pd.Categorical.from_codes(_recoded(codes, np.append(np.argsort(order), -1)), found[order])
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
    merged, categories = pd.factorize(np.array([*texts, None], dtype=object), sort=True)
    return pd.Categorical.from_codes(_recoded(codes, merged), categories)


def _factorised(column: Any) -> tuple[Any, pd.Index]:
    """Each cell's place among the distinct values, or -1, and those values."""
    if not pa.types.is_string(column.type) or not len(column):
        return pd.factorize(column.to_pandas())
    # Each chunk is encoded on its own, which the cores can share. Then the chunks' own values are.
    chunks = side_by_side(pc.dictionary_encode, column.chunks, len(column))
    common = pa.chunked_array([chunk.dictionary for chunk in chunks], pa.string()).dictionary_encode().combine_chunks()
    starts = np.cumsum([len(chunk.dictionary) for chunk in chunks])
    short = common.indices.to_numpy().astype(np.min_scalar_type(-1 - len(common.dictionary)))

    def common_codes(chunk: Any, own: Any) -> Any:
        return np.append(own, np.int8(-1)).take(chunk.indices.fill_null(-1).to_numpy())

    pairs = zip(chunks, np.split(short, starts[:-1]), strict=True)
    codes = side_by_side(lambda pair: common_codes(*pair), pairs, len(column))
    return np.concatenate(codes), pd.Index(common.dictionary.to_pandas())


def _recoded(codes: Any, new: Any) -> Any:
    """The entry of `new` for each code, as short integers."""
    short = new.astype(np.min_scalar_type(-1 - new.size))
    return filled(lambda at: short.take(codes[at]), np.empty(codes.size, short.dtype))
