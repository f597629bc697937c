"""A paper's table in its own layout, with each printed figure beside ours."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ._tables import Cell, aligned
from ._text import show
from ._verdicts import Row

MARKS = {"close": "≈", "differs": "≠", "erratum": "✗", "remark": "†", "unchecked": "?"}
_MEANINGS = {
    "close": "close, but not to the printed digits",
    "differs": "differs from the data",
    "erratum": "contradicts the mathematics or the paper's other figures",
    "remark": "see the remark",
    "unchecked": "not graded",
}
_AGREEMENT = "An unmarked figure of ours rounds or truncates to the printed one."
_OPPOSITE = {"yes": "no", "no": "yes"}
_GRAVEST_FIRST = ("erratum", "differs", "remark", "unchecked", "close", "reproduced")


def comparison_record(layout: pd.DataFrame, rows: Mapping[str, Row]) -> dict[str, Any]:
    """The record of a table whose cells are claim ids. A cell that names no claim stays empty.

    A statement that ends in ": yes" or ": no" is shown as that answer, beside ours.
    """
    columns: list[list[Cell]] = [[{"text": str(label)} for label in layout.index]]
    for _, ids in layout.items():
        pairs = [_pair(name, rows) for name in ids]
        printed, ours = [first for first, _ in pairs], [second for _, second in pairs]
        has_intervals = any(cell.get("limits") for cell in ours)  # then both stay flush right, which saves room
        columns += [printed, ours] if has_intervals else [aligned(printed), aligned(ours)]
    used = {cell.get("mark") for column in columns for cell in column}
    key = [f"{sign} {_MEANINGS[verdict]}" for verdict, sign in MARKS.items() if verdict in used]
    has_figures = any(rows[name]["wording"] == "printed" for name in layout.to_numpy().flat if name in rows)
    agreement = _AGREEMENT if has_figures and "reproduced" in used else ""
    return {
        "header": [str(layout.index.name or ""), *["Printed", "Ours"] * layout.shape[1]],
        "spanners": [str(label) for label in layout.columns],
        "numeric": [False, *[True, True] * layout.shape[1]],
        "rows": [list(row) for row in zip(*columns, strict=True)],
        "notes": list(filter(None, (agreement, f"{'; '.join(key)}." if key else ""))),
        "intervals": any(cell.get("limits") for column in columns for cell in column),
    }


def _pair(name: Any, rows: Mapping[str, Row]) -> tuple[Cell, Cell]:
    if name not in rows:
        return {"text": ""}, {"text": ""}
    row, identity = rows[name], rows.get(f"{name}.identity", rows[name])
    mark = min(row["verdict"], identity["verdict"], key=_GRAVEST_FIRST.index)
    if mark == "unchecked" and not row["computed"]:
        mark = ""  # the dash says it
    if (answer := row["printed"].rpartition(": ")[2]) in _OPPOSITE:
        ours = {"holds": answer, "fails": _OPPOSITE[answer]}.get(row["computed"].partition(":")[0], show(None))
        return {"text": answer}, {"text": ours, "mark": mark}
    if row["wording"] == "our reading":
        return {"text": row["printed"]}, {"text": row["computed"].partition(":")[0] or show(None), "mark": mark}
    figure = to_printed_digits(row, 1) or show(None)
    return {"text": row["printed"].replace("-", "−")}, {"text": figure, "mark": mark, "limits": limits_of(row, figure)}


def to_printed_digits(row: Mapping[str, str], more: int) -> str:
    """What was computed. A number gets `more` decimals than the printed one, unless they would all be exactly 0."""
    if not (_is_number(row["printed"]) and _is_number(row["computed"])):
        return row["computed"]
    computed = float(row["computed"])
    decimals = len(row["printed"].partition(".")[2])
    if "e" in row["printed"].lower() or 0 < abs(computed) < 10.0 ** -(decimals + more):
        return show(computed, f".{decimals + 1}g")
    needs_no_more = computed == round(computed, decimals)
    return show(computed, f".{decimals if needs_no_more else decimals + more}f")


def limits_of(row: Mapping[str, str], figure: str) -> str:
    """A row's 95% interval, if it has one: to two digits of its width, and no finer than the `figure` shown."""
    if not row.get("lower"):
        return ""
    lower, upper = float(row["lower"]), float(row["upper"])
    if "e" in figure:
        return f"{show(lower, '.2g')} to {show(upper, '.2g')}"
    decimals = len(figure.partition(".")[2])
    if 0 < upper - lower < math.inf:
        decimals = min(decimals, max(0, 1 - math.floor(math.log10(upper - lower))))
    return f"{show(lower, f'.{decimals}f')} to {show(upper, f'.{decimals}f')}"


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
