"""Excel, Stata, SPSS, SAS and Parquet files."""

import io
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from .._errors import DataError
from .archives import check_size
from .encodings import Texts
from .formats import binary_kind
from .r_files import read_r
from .sheets import HEADER_WITHIN, SEEN_WHOLE, Reading, Sheet, Wanted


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
    whole_rows = {number + 1: [str(cell) for cell in grid[number]] for number in filled[:SEEN_WHOLE] + filled[-1:]}
    sheet = Sheet({}, np.array(filled) + 1, header, whole_rows)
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
        with suppress(UnicodeDecodeError, pyreadstat.ReadstatError):  # some text may not be as the file declares
            return _loaded(load, data, wanted, reading, None)
    # Latin-1 hands over every byte unchanged, so that each text can then be decoded on its own.
    return _loaded(partial(load, encoding="ISO-8859-1"), data, wanted, reading, Texts(wanted.path, reading.encoding))


def _loaded(load: Callable[..., Any], data: bytes, wanted: Wanted, reading: Reading, texts: Texts | None) -> Sheet:
    """What pyreadstat loads. With `texts`, its strings are bytes that are still to be decoded."""

    def decoded(value: Any, column: str) -> Any:
        return texts.cell(value.encode("latin-1"), column) if texts and isinstance(value, str) else value

    stored = load(io.BytesIO(data), metadataonly=True)[1].column_names
    header = [texts.name(name.encode("latin-1")) for name in stored] if texts else stored
    names = {name: stored[position] for name, position in wanted.positions(header).items()}
    frame, meta = load(io.BytesIO(data), usecols=list(set(names.values())))
    frame = frame[: reading.before_footer(len(frame))]
    sheet = Sheet({}, np.arange(len(frame)) + 1, header, notes=texts.notes if texts else [])
    for name, own in names.items():
        cells, labels = frame[own], meta.variable_value_labels.get(own, {})
        if texts and cells.dtype.kind == "O":
            cells = cells.map({value: decoded(value, name) for value in cells.unique()})
        sheet.columns[name] = pa.chunked_array([pa.array(cells, from_pandas=True)])
        sheet.value_labels[name] = {decoded(code, name): decoded(label, name) for code, label in labels.items()}
    return sheet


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
        raise DataError(
            f"{wanted.path} cannot be read as {kind} ({error}); it may be truncated or damaged. If its own program "
            "opens it, it uses a feature that is not read: save it as CSV"
        ) from None
