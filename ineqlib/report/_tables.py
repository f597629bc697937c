"""A DataFrame as an exhibit: rounded and aligned for the page, and in full for its CSV file."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .. import Estimate
from ._footnotes import Footnotes
from ._text import point_and_limits, show

Formats: TypeAlias = str | Mapping[Any, str]
Cell: TypeAlias = dict[str, str]
"""`text`, and perhaps the `limits` of an interval or a verdict as its `mark`."""

DIGIT_SPACE, POINT_SPACE = "\u2007", "\u2008"
_SHOWN_ROWS = 200
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|-inf")
_DECIMALS = re.compile(r"[<+−-]?[\d,]+(\.\d*)?%?")


def flattened(table: Any) -> pd.DataFrame:
    """The table with its row labels as leading columns, and with one line of text for each header."""
    if isinstance(table, Estimate):
        is_grouped = table.names is not None and table.names.names == [None]  # perhaps by whole numbers, such as years
        table = table.to_series().rename("Estimate")
        table = table.rename_axis("") if is_grouped else table
    if isinstance(table, pd.Series):
        table = table.to_frame(table.name or "Value")
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"a table is a DataFrame, a Series or an Estimate, not a {type(table).__name__}")
    frame = table.set_axis([_header(column) for column in table.columns], axis="columns")
    merely_numbered = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    if not merely_numbered:
        frame = frame.rename_axis([_header(name or "") for name in frame.index.names])
    return frame.reset_index(drop=merely_numbered, allow_duplicates=True)


def _header(label: Any) -> str:
    return ", ".join(str(part) for part in label if part != "") if isinstance(label, tuple) else str(label)


def styled_html(styler: Any) -> str:
    """A pandas Styler as HTML. pandas writes its labels and cells as markup; here they stay text."""
    data, html = styler.data, styler.to_html()
    labels = [*data.index.to_frame().to_numpy().flat, *data.columns.to_frame().to_numpy().flat]
    for text in map(str, [*labels, *data.index.names, *data.columns.names, *data.to_numpy().flat]):
        if text != escape(text, quote=False):
            html = html.replace(f">{text}</t", f">{escape(text)}</t")
    return str(html)


def in_full(frame: pd.DataFrame) -> pd.DataFrame:
    """The table in full precision. An estimate takes three columns: its value and its 95% limits."""
    columns = []
    for header, cells in frame.items():
        values = [cell.value if isinstance(cell, Estimate) else cell for cell in cells]
        columns.append(pd.Series(values, name=header, dtype=object))
        limits = np.array([cell.interval() if isinstance(cell, Estimate) else (np.nan, np.nan) for cell in cells])
        if np.isfinite(limits).any():
            columns.append(pd.Series(limits[:, 0], name=f"{header}, lower"))
            columns.append(pd.Series(limits[:, 1], name=f"{header}, upper"))
    return pd.concat(columns, axis="columns")


def table_record(frame: pd.DataFrame, formats: Formats, footnotes: Footnotes) -> dict[str, Any]:
    """What the pages need to print a flattened table and to save it. `caveats` are those marked on its cells."""
    specs = {"": formats} if isinstance(formats, str) else {_header(key): spec for key, spec in formats.items()}
    is_empty = frame.map(_is_missing).all().to_numpy() & (len(frame) > 0)
    is_empty[0] = False  # the first column names the rows
    shown = frame.loc[:, ~is_empty].head(_SHOWN_ROWS)
    header, labels = list(shown.columns), [str(label) for label in shown.iloc[:, 0]]
    columns, numeric = [], []
    caveats: list[str] = []
    for at, name in enumerate(header):
        values = shown.iloc[:, at].tolist()
        is_label = at == 0 and len(header) > 1 and all(isinstance(value, int | np.integer) for value in values)
        numeric.append(not is_label and not any(isinstance(value, str | bool | np.bool_) for value in values))
        cells = []
        for label, value in zip(labels, values, strict=True):
            own_spec = specs.get(label, specs.get(name))
            cell = {"text": str(value)} if is_label else _cell(value, own_spec, specs.get("", ""))
            if isinstance(value, Estimate) and value.caveats:
                cell["limits" if cell["limits"] else "text"] += footnotes.marks(value.caveats)
                caveats += value.caveats
            cells.append(cell)
        columns.append(aligned(cells) if numeric[-1] else cells)

    notes = []
    if is_empty.any():
        notes.append(f"Columns with no values are not shown: {'; '.join(frame.columns[is_empty])}.")
    if len(frame) > _SHOWN_ROWS:
        notes.append(f"The first {_SHOWN_ROWS} rows are shown; the CSV file has all {len(frame):,}.")
    full = in_full(frame)
    return {
        "header": header,
        "spanners": [],
        "numeric": numeric,
        "rows": [list(row) for row in zip(*columns, strict=True)],
        "notes": notes,
        "caveats": caveats,
        "intervals": full.shape[1] > frame.shape[1],
        "csv": to_csv([list(full.columns), *full.itertuples(index=False, name=None)]),
    }


def _is_missing(value: Any) -> bool:
    if isinstance(value, str):
        return value == show(None)
    return pd.isna(value.value if isinstance(value, Estimate) else value) is True


def _cell(value: Any, own_spec: str | None, usual_spec: str) -> Cell:
    if isinstance(value, Estimate):
        point, limits = point_and_limits(value, own_spec or usual_spec)
        return {"text": point, "limits": limits}
    if value is pd.NA:
        return {"text": show(None)}
    is_count = isinstance(value, int | np.integer)
    return {"text": show(value, own_spec or ("" if is_count else usual_spec))}


def aligned(cells: Sequence[Cell]) -> list[Cell]:
    """A column of numbers, padded on the right with spaces as wide as digits so that the decimal points line up.

    A column with intervals stays flush right, so that each estimate stands over its own.
    """
    if any(cell.get("limits") for cell in cells):
        return list(cells)
    matches = [_DECIMALS.fullmatch(cell["text"]) for cell in cells]
    widest = max((len(match[1] or "") for match in matches if match), default=0)
    room = POINT_SPACE + DIGIT_SPACE * (widest - 1) if widest else ""
    return [
        cell | {"text": cell["text"] + room[len(match[1] or "") :]} if match else cell
        for cell, match in zip(cells, matches, strict=True)
    ]


def to_csv(rows: Iterable[Iterable[Any]]) -> str:
    """CSV text with ten significant digits. Text that a spreadsheet would run gets an apostrophe first."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([_field(cell) for cell in row] for row in rows)
    return out.getvalue()


def _field(cell: Any) -> str:
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else f"{cell + 0:.10g}"
    text = "" if cell is None or cell is pd.NA else str(cell)
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@")) and not _NUMBER.fullmatch(text) else text
