"""A table as LaTeX for a paper. Each file names the packages that it needs."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from ._comparison import MARKS
from ._footnotes import notes
from ._tables import DIGIT_SPACE, POINT_SPACE, Cell

_THIN_SPACE = "\u2009"
_OURS = {
    _THIN_SPACE: r"\,",
    DIGIT_SPACE: r"\phantom{0}",
    POINT_SPACE: r"\phantom{.}",
    "−": "$-$",
    "✗": r"$\times$",
    "[": "{[}",
    "*": "{*}",
}
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}
_WIDEST_TEXT = 40  # a column with longer text wraps


@cache
def _character(character: str) -> str:
    from pylatexenc.latexencode import unicode_to_latex

    if character in _OURS:
        return _OURS[character]
    position, _, code = unicodedata.decomposition(character).partition(" ")
    if position in _SCRIPTS and " " not in code:
        return f"{_SCRIPTS[position]}{{{_character(chr(int(code, 16)))}}}"
    return unicode_to_latex(character, replacement_latex_protection="braces-all", unknown_char_warning=False)


def escaped(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    return "".join(map(_character, re.sub(r"[\x00-\x1f]+", " ", text)))


def latex(table: Mapping[str, Any], label: str) -> str:
    """A floating table with its caption and notes. Intervals take a line of their own."""
    lines = [r"\toprule"]
    if table["spanners"]:
        lines.append(_line(["", *(rf"\multicolumn{{2}}{{c}}{{{escaped(name)}}}" for name in table["spanners"])]))
        lines.append(" ".join(rf"\cmidrule(lr){{{at}-{at + 1}}}" for at in range(2, len(table["header"]), 2)))
    lines += [_line([escaped(name) for name in table["header"]]), r"\midrule"]
    for row in table["rows"]:
        lines.append(_line([_cell(cell) for cell in row]))
        if any(cell.get("limits") for cell in row):
            lines.append(_line([_limits(cell) for cell in row]))
    lines.append(r"\bottomrule")
    tabular = "\n".join([rf"\begin{{tabular}}{{{_alignment(table)}}}", *lines, r"\end{tabular}"])
    said = " ".join(notes(table, alone=True))
    below = rf"\par\smallskip{{\footnotesize {escaped(said)}\par}}" if said else ""
    parts = [
        "% Needs the packages amssymb, booktabs and graphicx.",
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{escaped(table['caption'])}}}",
        rf"\label{{tab:{re.sub(r'[^A-Za-z0-9:-]', '-', label)}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        tabular + "}",
        below,
        r"\end{table}",
    ]
    return "\n".join(filter(None, parts)) + "\n"


def _alignment(table: Mapping[str, Any]) -> str:
    columns = []
    for at, numeric in enumerate(table["numeric"]):
        is_long = any(len(row[at]["text"]) > _WIDEST_TEXT for row in table["rows"])
        columns.append("r" if numeric else "p{6cm}" if is_long else "l")
    return "".join(columns)


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(cell: Cell) -> str:
    sign = MARKS.get(cell.get("mark", ""))
    return escaped(cell["text"]) + (rf"\rlap{{\textsuperscript{{{escaped(sign)}}}}}" if sign else "")


def _limits(cell: Cell) -> str:
    return rf"{{\scriptsize ({escaped(cell['limits'])})}}" if cell.get("limits") else ""
