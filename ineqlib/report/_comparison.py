"""A paper's table in its own layout, with each printed figure beside ours."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ._tables import Cell, aligned
from ._text import show, wide_enough
from ._verdicts import Row

MARKS = {"close": "≈", "differs": "≠", "erratum": "✗", "remark": "†", "unchecked": "?"}
_MEANINGS = {
    "close": "ours is close, but not to the printed digits",
    "differs": "ours differs",
    "erratum": "the printed figure contradicts the mathematics or the paper's other figures",
    "remark": "the list of checks has a remark on the printed figure",
    "unchecked": "not graded",
}
_OF_THE_PAPER = ("erratum", "remark")  # these marks stand beside the printed figure, and the others beside ours
_AGREEMENT = "Our figure matches the printed digits unless it is marked."
_OPPOSITE = {"yes": "no", "no": "yes"}


def comparison_record(layout: pd.DataFrame, rows: Mapping[str, Row]) -> dict[str, Any]:
    """The record of a table whose cells are claim ids. A cell that names no claim stays empty.

    A statement that ends in ": yes" or ": no" is shown as that answer, beside ours. If we have no figure for any
    cell, the printed table stands alone.
    """
    named = [rows[name] for name in layout.to_numpy().flat if name in rows]
    has_ours = any(row["computed"] for row in named)
    columns: list[list[Cell]] = [[{"text": str(label)} for label in layout.index]]
    for _, ids in layout.items():
        pairs = [_pair(name, rows) for name in ids]
        printed, ours = [first for first, _ in pairs], [second for _, second in pairs]
        if any(cell.get("limits") for cell in ours):  # then both stay flush right, which saves room
            columns += [printed, ours]
        else:
            columns += [aligned(printed), aligned(ours)] if has_ours else [aligned(printed)]
    used = {cell.get("mark") for column in columns for cell in column}
    key = [f"{sign} {_MEANINGS[verdict]}" for verdict, sign in MARKS.items() if verdict in used]
    agrees = any(row["wording"] == "printed" and row["verdict"] == "reproduced" for row in named)
    labels = [str(label) for label in layout.columns]
    return {
        "header": [str(layout.index.name or ""), *(["Printed", "Ours"] * len(labels) if has_ours else labels)],
        "spanners": labels if has_ours else [],
        "numeric": [False, *[True] * (len(columns) - 1)],
        "rows": [list(row) for row in zip(*columns, strict=True)],
        "notes": list(filter(None, (_AGREEMENT if agrees else "", f"{'; '.join(key)}." if key else ""))),
        "intervals": any(cell.get("limits") for column in columns for cell in column),
    }


def _pair(name: Any, rows: Mapping[str, Row]) -> tuple[Cell, Cell]:
    """The printed cell and ours, each with the mark that concerns it."""
    if name not in rows:
        return {"text": ""}, {"text": ""}
    row = rows[name]
    verdicts = {row["verdict"], rows.get(f"{name}.identity", row)["verdict"]}
    printed = {"mark": next((verdict for verdict in _OF_THE_PAPER if verdict in verdicts), "")}
    ours = {"mark": row["verdict"] if row["computed"] and row["verdict"] not in _OF_THE_PAPER else ""}
    outcome = row["computed"].partition(":")[0]  # of a statement: "holds" or "fails"
    if (answer := row["printed"].rpartition(": ")[2]) in _OPPOSITE:
        our_answer = {"holds": answer, "fails": _OPPOSITE[answer]}.get(outcome, show(None))
        return printed | {"text": answer}, ours | {"text": our_answer}
    if row["wording"] == "our reading":
        return printed | {"text": row["printed"]}, ours | {"text": outcome or show(None)}
    figure = to_printed_digits(row, 1) or show(None)
    ours |= {"text": figure, "limits": limits_of(row, figure)}
    return printed | {"text": row["printed"].replace("-", "−")}, ours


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
    """A row's 95% interval, if it has one: to two digits of its width, or to those of `figure` if they suffice."""
    if not row.get("lower"):
        return ""
    lower, upper = float(row["lower"]), float(row["upper"])
    if "e" in figure:
        return f"{show(lower, '.2g')} to {show(upper, '.2g')}"
    decimals = len(figure.partition(".")[2])
    if 0 < upper - lower < math.inf:
        decimals = min(decimals, max(0, 1 - math.floor(math.log10(upper - lower))))
    spec = wide_enough(f".{decimals}f", lower, upper)
    return f"{show(lower, spec)} to {show(upper, spec)}"


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
