"""Delimited text in any usual encoding and separator, with the header wherever it stands."""

import csv
import io
import re
from functools import reduce
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from .._errors import DataError
from .encodings import Texts, as_utf8
from .sheets import HEADER_WITHIN, SEEN_WHOLE, Reading, Sheet, Wanted

_LINE = re.compile(rb"([^\r\n]*)(\r\n|\r|\n|\Z)")
_RECORD = re.compile(  # a line, and the next ones while a quoted cell runs on
    rb'((?:[^\r\n"]++|(?<![^,;\t|\r\n])"[^"]{0,1000}+"(?=[,;\t|\r\n])|")*+)(\r\n|\r|\n|\Z)'
)


def _split(line: bytes, separator: str) -> list[str]:
    try:
        return next(csv.reader([line[:1_000_000].decode(errors="replace")], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def first_line(data: bytes, path: str) -> str:
    """The first line of a text file."""
    return as_utf8(data, path, None)[0][:100_000].decode(errors="replace").partition("\n")[0].rstrip("\r")


def read_delimited(data: bytes, wanted: Wanted, reading: Reading) -> Sheet:
    """Read the wanted columns as text."""
    data, guessed = as_utf8(data, wanted.path, reading.encoding)
    if re.match(rb"\s*<(!doctype|html|\?xml)", data[:200], re.IGNORECASE):
        raise DataError(f"{wanted.path} is a web page, not a table: the download may have failed")
    if not data or data.isspace():
        raise DataError(f"{wanted.path} is empty")
    header, separator, header_row, start = _find_header(data, wanted)
    try:
        positions = wanted.positions(header)
    except DataError as error:
        if guessed and not "".join(header).isascii():
            raise DataError(f"{error} (the file is not UTF-8; name its encoding with --encoding)") from None
        raise

    end, last = len(data), b""
    for _ in range((reading.footer or 0) + 1):
        end -= len(last)
        while end > start and data[end - 1] in b"\r\n \t\x1a" + separator.encode():
            end -= 1
        last = data[max(data.rfind(b"\n", start, end), data.rfind(b"\r", start, end), start - 1) + 1 : end]
        if end == start:
            raise DataError(f"{wanted.path} has a header but no rows")
    closing = _LINE.match(data, end)
    body = memoryview(data)[start : closing.end() if closing else end]

    quotes = data.count(b'"', start, end)
    sheet = None
    if not (quotes % 2 or (quotes and data.find(f'{separator} "'.encode(), start, end) >= 0)):
        sheet = _read_regular(body, separator, len(header), positions, header_row, quoted=quotes > 0)
    sheet = sheet or _read_irregular(body, separator, header, positions, header_row, wanted.path)
    first = enumerate(islice(_RECORD.finditer(data, start, end), SEEN_WHOLE), start=header_row + 1)
    sheet.whole_rows = {number: _split(line[1], separator) for number, line in first}
    sheet.whole_rows |= dict.fromkeys(sheet.rows[-1:], _split(last, separator))
    sheet.header = header
    if guessed:
        _check_guess(sheet, wanted.path)
    return sheet


def _find_header(data: bytes, wanted: Wanted) -> tuple[list[str], str, int, int]:
    """The row most like a header: its cells, its separator, its number, and the byte at which the next row starts."""
    best, header = (-1, -1), ([""], ";", 0, 0)
    for number, line in enumerate(islice(_RECORD.finditer(data), HEADER_WITHIN), start=1):
        for separator in ";,\t|":  # on a tie the semicolon wins, so that a single column may hold decimal commas
            cells = _split(line[1], separator)
            found, filled = wanted.likeness(cells)
            numeric = any(re.fullmatch(r"[-+\d.,\s]+", cell) for cell in cells)
            if (likeness := (found, filled if found or not numeric else 0)) > best:
                best, header = likeness, (cells, separator, number, line.end())
        if best[0] == len(wanted.required) and best[1] > 1 and number > header[2]:
            break
    if best[0] == 0 and b"\0" in data[:2000]:
        raise DataError(f"{wanted.path} is not a table in a format that can be read; save it as CSV")
    if best[0] == 0 and _is_fixed_width(data, wanted):
        raise DataError(
            f"{wanted.path} is a fixed-width file, or has only spaces between its columns; read it with the positions "
            "in its codebook, as pandas.read_fwf does, and save it as CSV"
        )
    if best == (0, 0):
        raise DataError(f"{wanted.path} has no header; add a first row with the columns' names")
    return header


def _is_fixed_width(data: bytes, wanted: Wanted) -> bool:
    """Whether the first lines have no separators, and are either a header with spaces or records of one length."""
    lines = data[:1_000_000].splitlines()[:20]
    if any(wanted.likeness(line.decode(errors="replace").split())[0] for line in lines[:1]):
        return not re.search(rb"[;,\t|]", lines[0]) and all(len(line.split()) > 1 for line in lines[1:3])
    if any(re.search(rb"[;\t|]|,.*,", line) for line in lines):
        return False
    is_record = re.search(rb"\d.*\d.*\d", lines[0]) and len(lines[0]) >= 8
    return bool(is_record) and (len({len(line) for line in lines}) == 1 or min(map(len, lines)) > 20)


def _read_regular(
    body: memoryview, separator: str, width: int, positions: dict[str, int], header_row: int, *, quoted: bool
) -> Sheet | None:
    """Arrow's fast reader, or None if some row is not as wide as the header."""
    names = [str(position) for position in range(width)]

    def read(columns: list[str]) -> Any:
        as_text = dict.fromkeys(columns, pa.string())
        return arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=names, block_size=1 << 22),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=quoted, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(include_columns=list(as_text), column_types=as_text),
        )

    try:
        table = read([names[position] for position in positions.values()] or names)
    except pa.ArrowInvalid:
        return None
    rows = np.arange(table.num_rows) + header_row + 1
    if pc.any(_blank(table)).as_py():  # such a row is empty only if the other columns are blank too
        filled = pc.invert(_blank(read(names)))
        table, rows = table.filter(filled), rows[filled.to_numpy()]
    return Sheet({name: table[names[position]] for name, position in positions.items()}, rows)


def _blank(table: Any) -> Any:
    """Which rows have nothing in any column."""
    return reduce(pc.and_, (pc.equal(pc.utf8_trim_whitespace(column), "") for column in table.columns))


def _read_irregular(
    body: memoryview, separator: str, header: list[str], positions: dict[str, int], header_row: int, path: str
) -> Sheet:
    """The slow reader, which forgives padding and blank lines and names the row that it cannot read."""
    text = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")
    named = max(position for position, name in enumerate(header) if name.strip()) + 1
    columns: dict[str, list[str]] = {name: [] for name in positions}
    rows: list[int] = []
    number, width = header_row, 0
    try:
        for cells in csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True):
            number += 1
            if not "".join(cells).strip():
                continue
            # Empty fields past the header are a habit only if every row has them; else the row has shifted.
            width = width or max(len(cells), len(header))
            if len(cells) < named or "".join(cells[len(header) :]).strip() or max(len(cells), len(header)) != width:
                cause = (
                    "the file may be truncated, or the row may be a note (--footer skips closing rows)"
                    if len(cells) < named
                    else f"a value may hold an unquoted {separator!r}"
                    + (f" in row {rows[0]}" if len(cells) < width else "")
                )
                raise DataError(f"{path}, row {number}: {len(cells)} fields where the header has {named}; {cause}")
            rows.append(number)
            for name, position in positions.items():
                columns[name].append(cells[position])
    except csv.Error as error:
        raise DataError(f"{path}, row {number + 1}: a quotation mark is out of place ({error})") from None
    return Sheet({name: pa.chunked_array([cells], pa.string()) for name, cells in columns.items()}, np.array(rows))


def _check_guess(sheet: Sheet, path: str) -> None:
    """Judge each distinct cell in use that is not plain ASCII, in the first row that has it."""
    texts = Texts(path, None)
    for name, column in sheet.columns.items():
        cells = column.to_pandas().set_axis(sheet.rows)
        for row, text in cells[~cells.str.isascii()].drop_duplicates().items():
            texts.judge_guess(text, name, row)
    sheet.notes = texts.notes
