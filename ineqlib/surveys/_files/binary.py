"""Excel, Stata, SPSS, SAS and Parquet files."""

import io
import re
import zipfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from .._errors import DataError
from .archives import check_size
from .encodings import Texts
from .formats import binary_kind
from .r_files import read_r
from .sheets import HEADER_WITHIN, Reading, Sheet, Wanted, under


def _excel(data: bytes, wanted: Wanted, reading: Reading) -> Sheet:
    from python_calamine import CalamineWorkbook

    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(info.file_size for info in archive.infolist()), wanted.path)
            if not any(name.lower().startswith(("xl/", "content.xml")) for name in archive.namelist()):
                raise DataError(f"{wanted.path} is a zip archive, not a workbook; end its name with .zip")
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise DataError(f"{wanted.path} is a workbook with a password; save it without one")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids, tops, headers = {}, {}, {}
    for name in [reading.sheet] if reading.sheet in book.sheet_names else book.sheet_names:
        if grid := book.get_sheet_by_name(name).to_python(skip_empty_area=False):
            words = [[cell for cell in row if isinstance(cell, str)] for row in grid[:HEADER_WITHIN]]
            headers[name] = max(words, key=wanted.likeness)
            grids[name], tops[name] = grid, words.index(headers[name])
    if not grids:
        raise DataError(f"{wanted.path} is empty")
    chosen = wanted.table(headers, reading.sheet, "sheet")
    grid, top = grids[chosen], tops[chosen]
    header = [str(cell) for cell in grid[top]]
    positions = wanted.positions(header)
    filled = [number for number in range(top + 1, len(grid)) if any(str(cell).strip() for cell in grid[number])]
    filled = filled[: reading.before_footer(len(filled))]
    sheet = Sheet({}, np.array(filled) + 1, header, under(grid[top], grid[filled[-1]]) if filled else [])
    for name, position in positions.items():
        cells = [grid[number][position] for number in filled]
        sheet.stored_numbers[name] = np.array([c if type(c) in (int, float) else np.nan for c in cells], dtype=float)
        sheet.columns[name] = pa.chunked_array(
            [["" if type(c) in (int, float) else str(c) for c in cells]], pa.string()
        )
    return sheet


def _statistical(reader: str, data: bytes, wanted: Wanted, reading: Reading) -> Sheet:
    """Stata, SPSS or SAS. Codes that the file declares missing arrive as missing."""
    import pyreadstat

    if reader == "read_xport" and len(data) % 80:
        raise EOFError("it ends within a record")
    load = getattr(pyreadstat, reader)
    if reading.encoding is None:
        try:
            return _read_declared(load, data, wanted, reading)
        except (UnicodeDecodeError, pyreadstat.ReadstatError):
            pass  # some text may not be in the encoding that the file declares
    return _read_decoding(load, data, wanted, reading)


def _read_declared(load: Callable[..., Any], data: bytes, wanted: Wanted, reading: Reading) -> Sheet:
    header = load(io.BytesIO(data), metadataonly=True)[1].column_names
    names = {name: header[position] for name, position in wanted.positions(header).items()}
    frame, meta = load(io.BytesIO(data), usecols=list(set(names.values())))
    return _sheet(frame[: reading.before_footer(len(frame))], names, header, meta.variable_value_labels)


def _read_decoding(load: Callable[..., Any], data: bytes, wanted: Wanted, reading: Reading) -> Sheet:
    """Latin-1 hands over every byte unchanged, so that each text can then be decoded on its own."""
    texts = Texts(wanted.path, reading.encoding)

    def decoded(value: Any, column: str) -> Any:
        return texts.cell(value.encode("latin-1"), column) if isinstance(value, str) else value

    stored = load(io.BytesIO(data), metadataonly=True, encoding="ISO-8859-1")[1].column_names
    header = [texts.name(name.encode("latin-1")) for name in stored]
    names = {name: stored[position] for name, position in wanted.positions(header).items()}
    frame, meta = load(io.BytesIO(data), usecols=list(set(names.values())), encoding="ISO-8859-1")
    labels = {}
    for own, name in {own: name for name, own in names.items()}.items():
        if frame[own].dtype.kind == "O":
            frame[own] = frame[own].map({value: decoded(value, name) for value in frame[own].unique()})
        given = meta.variable_value_labels.get(own, {})
        labels[own] = {decoded(code, name): decoded(label, name) for code, label in given.items()}
    sheet = _sheet(frame[: reading.before_footer(len(frame))], names, header, labels)
    sheet.notes = texts.notes
    return sheet


def _sheet(frame: Any, names: dict[str, str], header: list[str], labels: dict[str, dict[Any, str]]) -> Sheet:
    columns = {name: pa.chunked_array([pa.array(frame[own], from_pandas=True)]) for name, own in names.items()}
    value_labels = {name: labels.get(own, {}) for name, own in names.items()}
    return Sheet(columns, np.arange(len(frame)) + 1, header, value_labels=value_labels)


def _parquet(data: bytes, wanted: Wanted, reading: Reading) -> Sheet:
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(data))
    header = file.schema_arrow.names
    names = {name: header[position] for name, position in wanted.positions(header).items()}
    check_size(8 * len(names) * file.metadata.num_rows, wanted.path)
    table = file.read(columns=list(set(names.values())))[: reading.before_footer(file.metadata.num_rows)]
    if nested := [column.name for column in table.schema if pa.types.is_nested(column.type)]:
        raise DataError(f"{wanted.path}: the column {nested[0]} holds neither numbers nor text")
    return Sheet({name: table[own] for name, own in names.items()}, np.arange(table.num_rows) + 1, header)


_READERS: dict[str, Callable[[bytes, Wanted, Reading], Sheet]] = {
    "xlsx": _excel,
    "xls": _excel,
    "dta": partial(_statistical, "read_dta"),
    "sav": partial(_statistical, "read_sav"),
    "xpt": partial(_statistical, "read_xport"),
    "sas7bdat": partial(_statistical, "read_sas7bdat"),
    "rds": read_r,
    "parquet": _parquet,
}


def read_binary(data: bytes, name: str, wanted: Wanted, reading: Reading) -> Sheet | None:
    """Read a file of one of these formats; None if it is of none."""
    kind = binary_kind(data, name)
    if kind is None:
        return None
    try:
        return _READERS[kind](data, wanted, reading)
    except DataError:
        raise
    except Exception as error:  # each library has its own family of errors
        problem = f"{wanted.path} cannot be read as {kind}"
        if isinstance(error, NotImplementedError) or re.search("not supported|^Unsupported|password", str(error)):
            raise DataError(f"{problem}: it uses a feature that is not read ({error}); save it as CSV") from None
        raise DataError(f"{problem}; it may be truncated or damaged ({error})") from None
