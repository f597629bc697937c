"""Numbers as people write them: decimal commas, thousands marks, padding and missing codes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._distributions.arrays import Array

_MISSING = ("", ".", ":", "na", "n/a", "#n/a", "nan", "null", "none")
USUAL_GAPS = [*_MISSING, "NA", "N/A", "#N/A", "NaN", "NULL", "None"]
_GRAMMAR = r"^[+-]?((\d+|[1-9]\d{{0,2}}([{0} '’]\d{{3}})+)(\{1}\d*)?|\{1}\d+)([eE][+-]?\d+)?$"
_THOUSANDS = {".": ",", ",": "."}


class BadCell(Exception):
    """A cell that is no number; `ambiguous` if it could be either of two."""

    def __init__(self, position: int, text: str, ambiguous: bool = False) -> None:
        self.position, self.text, self.ambiguous = position, text, ambiguous


def _simplified(text: Any) -> Any:
    """Trimmed and in lower case, with ASCII digits, spaces and minus signs."""
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pc.replace_substring_regex(text, r"\p{No}", "?")  # or a footnote's ¹ would become a digit
        text = pc.utf8_lower(pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "−", "-"))
    return pc.ascii_lower(pc.utf8_trim(text, " \t\r\n\0"))


@dataclass
class WrittenNumbers:
    """A column of text that should hold numbers."""

    cells: Any
    codes: Sequence[str]

    @cached_property
    def _text(self) -> Any:
        text = _simplified(self.cells)
        return pc.if_else(pc.is_in(text, _simplified(pa.array([*_MISSING, *self.codes]))), None, text)

    @cached_property
    def _plain(self) -> Any:
        """The values if every cell is a number as a program would write it, else None."""
        try:
            return pc.cast(self._text, pa.float64())
        except pa.ArrowInvalid:
            return None

    def _fits(self, mark: str) -> Any:
        return pc.match_substring_regex(self._text, _GRAMMAR.format(_THOUSANDS[mark], mark)).fill_null(True)

    @cached_property
    def marks(self) -> frozenset[str]:
        """The decimal marks under which every cell is a number."""
        if self._plain is not None and not pc.any(pc.match_substring(self._text, ".")).as_py():
            return frozenset(".,")
        point = self._plain is not None or pc.all(self._fits(".")).as_py()
        return frozenset("." * point + "," * pc.all(self._fits(",")).as_py())

    def values(self, mark: str | None) -> Array:
        """The numbers under a decimal mark. With no mark, they must not depend on it."""
        if mark is None and len(self.marks) == 2:
            if self._plain is None or pc.any(pc.match_substring(self._text, ".")).as_py():
                self._refuse(pc.match_substring_regex(self._text, "[.,]").fill_null(False), ambiguous=True)
            mark = "."
        mark = mark or max(".,", key=lambda candidate: pc.sum(self._fits(candidate)).as_py())
        if mark not in self.marks:
            self._refuse(pc.invert(self._fits(mark)))
        numbers = self._plain
        if numbers is None or mark == ",":
            bare = pc.replace_substring_regex(self._text, f"[{_THOUSANDS[mark]} '’]", "")
            numbers = pc.cast(pc.replace_substring(bare, ",", "."), pa.float64())
        return np.array(numbers.to_numpy(zero_copy_only=False))

    def _refuse(self, cells: Any, ambiguous: bool = False) -> None:
        position = pc.index(cells, True).as_py()
        if position >= 0:
            raise BadCell(position, self.cells[position].as_py().strip(), ambiguous)


def no_numbers(cells: Any, codes: Sequence[str]) -> Any:
    """Which cells are neither missing nor, under any decimal mark, a finite number."""
    if pa.types.is_floating(cells.type):
        return pc.is_inf(cells).fill_null(False).to_numpy()
    written = WrittenNumbers(pc.cast(cells, pa.string()).fill_null(""), codes)
    return ~pc.or_(written._fits("."), written._fits(",")).to_numpy()


def with_cells(cells: Any, rows: Any, number: int | None) -> Any:
    """The column with a number, or with nothing, in some of its rows."""
    if not rows.any():
        return cells
    if pa.types.is_floating(cells.type):
        return pc.if_else(rows, pa.scalar(number, cells.type), cells)
    return pc.if_else(rows, "" if number is None else str(number), pc.cast(cells, pa.string()))


def is_code(text: str, codes: Sequence[str]) -> bool:
    """Whether a label is one of the declared missing codes, as text or as a number."""
    same_text = text.strip().casefold() in map(str.casefold, codes)
    return same_text or not set(numeric_codes([text])).isdisjoint(numeric_codes(codes))


def numeric_codes(codes: Sequence[str]) -> list[float]:
    """The declared missing codes that are numbers, so that -99 also matches -99.0."""
    numbers = []
    for code in codes:
        try:
            numbers.append(float(code))
        except ValueError:
            continue
    return numbers
