"""Rows of totals, each of which would pass for one very rich or very numerous household."""

import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

import numpy as np

from ..._distributions.arrays import Array
from .._errors import DataError
from .sheets import Sheet, quoted

_TOTAL = re.compile(r"\b((sub)?tota(l|ls|le|les|li|ux)|(ins)?gesamt)\b|^(sum|suma|summe|all|overall):?$", re.IGNORECASE)
_CLOSING = re.compile(r"(grand |sub)?(total(s|e|es|i)?|sum(a|me)?|gesamt|average|mean)( general)?:?", re.IGNORECASE)
_FEW_ROWS = 50  # among so few, one number may be the sum of the others by chance: 1, 2, 3 is data


def check_totals(
    sheet: Sheet, numbers: Mapping[str, Array], path: str, rows: Any = True, *, refused: Any = True
) -> list[str]:
    """Look for totals among `rows`. One beyond doubt is an error in the rows `refused`; any other gives a warning."""
    rows, refused = np.broadcast_to(rows, len(sheet.rows)), np.broadcast_to(refused, len(sheet.rows))
    cells = _cells_by_position(sheet, rows)
    named = {at: pair for at, row in cells.items() for pair in row if _TOTAL.search(pair[1])}
    certain = _closing_total(cells, len(rows) - 1)
    likely = list(named) if 0 < len(named) < len(cells) and _may_be_totals(list(named), numbers) else []
    for values in numbers.values():
        for at in _sums_of_the_others(values, rows):
            has_gaps = not all(cell for _, cell in cells.get(at, ()))
            if at in named or (has_gaps and at == len(rows) - 1) or np.count_nonzero(values[rows]) > _FEW_ROWS:
                certain.append(at)
            elif has_gaps or any(_is_mean_of_the_others(other, values, at, rows) for other in numbers.values()):
                likely.append(at)
    if not certain + likely:
        return []

    at = (certain + likely)[0]
    if at == len(rows) - 1 and refused[at]:
        remedy = "pass --footer 1 to leave it out"
    elif at in named and named[at][0]:
        remedy = f"pass --keep {quoted('!='.join(named[at]))} to leave it out"
    else:
        remedy = "delete it"
    others = len({*certain, *likely}) - 1
    more = f" (and {others} more)" if others else ""
    message = (
        f"{path}, row {sheet.rows[at]}{more} looks like a row of totals; {remedy}, or pass --footer 0 if it is data"
    )
    if certain and refused[at]:
        raise DataError(message)
    return [f"{message}."]


def _cells_by_position(sheet: Sheet, rows: Any) -> dict[int, list[tuple[str, str]]]:
    """The rows that were kept whole, as pairs of a column's name and a cell, without margins that have neither."""
    found = {}
    for number, cells in sheet.whole_rows.items():
        at = int(np.searchsorted(sheet.rows, number))
        if at < len(rows) and sheet.rows[at] == number and rows[at]:
            pairs = ((name.strip(), cell.strip()) for name, cell in zip_longest(sheet.header, cells, fillvalue=""))
            found[at] = [pair for pair in pairs if any(pair)]
    return found


def _closing_total(cells: Mapping[int, list[tuple[str, str]]], last: int) -> list[int]:
    """The last row, if it opens with a word such as Total or Average that is no label of other rows."""
    opening = next((pair for pair in cells.get(last, ()) if pair[1]), ("", ""))
    is_total = _CLOSING.fullmatch(opening[1]) and sum(opening in row for row in cells.values()) == 1
    return [last] if is_total else []


def _may_be_totals(named: list[int], numbers: Mapping[str, Array]) -> bool:
    """In a long file "total" may be somebody's answer, unless all the rows that have it are large."""
    return any(len(values) <= _FEW_ROWS or (values[named] > np.nanmedian(values)).all() for values in numbers.values())


def _sums_of_the_others(values: Array, rows: Any) -> list[int]:
    """The rows whose value is the sum of two others or more."""
    half = np.nansum(values, where=rows) / 2
    found = np.flatnonzero((values > half * (1 - 5e-5)) & (values < half * (1 + 5e-5)) & rows)
    return found.tolist() if found.size == 1 and np.count_nonzero(rows) > 2 else []


def _is_mean_of_the_others(values: Array, weights: Array, at: int, rows: Any) -> bool:
    """Whether a row's value is the weighted mean of values that differ, as in a total over brackets."""
    mean = np.nansum(values * weights, where=rows) / np.nansum(weights, where=rows)
    return bool(np.isclose(values[at], mean, rtol=5e-4) and not np.allclose(values[rows], mean))
