"""Numbers as people write them: decimal commas, thousands marks, padding and missing codes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._distributions.arrays import Array

_MISSING = ("", ".", ":", "na", "n/a", "#n/a", "nan", "null", "none")
_GRAMMAR = r"^[+-]?((\d+|[1-9]\d{{0,2}}([{0} '’]\d{{3}})+)(\{1}\d*)?|\{1}\d+)([eE][+-]?\d+)?$"
_THOUSANDS = {".": ",", ",": "."}


class BadCell(Exception):
    """A number that does not have the decimal mark of the others; `ambiguous` if it could have either."""

    def __init__(self, position: int, ambiguous: bool) -> None:
        self.position, self.ambiguous = position, ambiguous


def _simplified(text: Any) -> Any:
    """Trimmed and in lower case, with ASCII digits, spaces and minus signs."""
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pc.replace_substring_regex(text, r"\p{No}", "?")  # or a footnote's ¹ would become a digit
        text = pc.utf8_lower(pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "−", "-"))
    return pc.ascii_lower(pc.utf8_trim(text, " \t\r\n\0"))


class WrittenNumbers:
    """A column of text that should hold numbers. `words` marks the cells that are neither a number nor missing."""

    def __init__(self, cells: Any, codes: Sequence[str]) -> None:
        self._text, self.words = cells, np.zeros(len(cells), dtype=bool)
        self._plain = None if codes else _plain(cells)
        if self._plain is None:
            text = _simplified(cells)
            self._text = pc.if_else(pc.is_in(text, _simplified(pa.array([*_MISSING, *codes]))), None, text)
            self._plain = _plain(self._text)
        if self._plain is None:
            self.words = ~pc.or_(_fits(self._text, "."), _fits(self._text, ",")).to_numpy()
            self._text = pc.if_else(self.words, None, self._text)

    @cached_property
    def _in_doubt(self) -> Any:
        """The cells that have a point or a comma."""
        return pc.or_(pc.match_substring(self._text, "."), pc.match_substring(self._text, ",")).fill_null(False)

    @cached_property
    def marks(self) -> frozenset[str]:
        """The decimal marks under which every cell is a number."""
        marked = self._text.filter(self._in_doubt)
        point = self._plain is not None or _all_fit(marked, ".")
        return frozenset("." * point + "," * _all_fit(marked, ","))

    def values(self, mark: str | None) -> Array:
        """The numbers under a decimal mark, with NaN for words. With no mark, they must not depend on it."""
        if mark is None and len(self.marks) == 2:
            _refuse(self._in_doubt, ambiguous=True)
        mark = mark or max(self.marks, default=None)
        mark = mark or max(".,", key=lambda candidate: pc.sum(_fits(self._text, candidate)).as_py())
        if mark not in self.marks:
            _refuse(pc.invert(_fits(self._text, mark)), ambiguous=False)
        numbers = self._plain
        if numbers is None or mark == ",":
            bare = pc.replace_substring_regex(self._text, f"[{_THOUSANDS[mark]} '’]", "")
            numbers = pc.cast(pc.replace_substring(bare, ",", "."), pa.float64())
        return np.array(numbers.to_numpy(zero_copy_only=False))


def _plain(text: Any) -> Any:
    """The values if every cell is a number as a program would write it, else None."""
    try:
        return pc.cast(text, pa.float64())
    except pa.ArrowInvalid:
        return None


def _fits(text: Any, mark: str) -> Any:
    return pc.match_substring_regex(text, _GRAMMAR.format(_THOUSANDS[mark], mark)).fill_null(True)


def _all_fit(text: Any, mark: str) -> bool:
    """Whether every cell is a number under this decimal mark. The first cells usually show that they are not."""
    return all(pc.all(_fits(part, mark), min_count=0).as_py() for part in (text[:1000], text))


def _refuse(cells: Any, *, ambiguous: bool) -> None:
    if (position := pc.index(cells, True).as_py()) >= 0:
        raise BadCell(position, ambiguous)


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
