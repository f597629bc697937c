"""What every file format is reduced to: the wanted columns' raw cells, with their row numbers."""

import difflib
import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from .._errors import DataError

HEADER_WITHIN = 100
SEEN_WHOLE = 1000
"""Of this many first rows, and of the last, all cells are kept, to look for totals."""


@dataclass(frozen=True)
class Reading:
    """What a user can say to settle an ambiguous file."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    footer: int | None = None
    missing: Sequence[str] = ()

    def __post_init__(self) -> None:
        if (self.footer or 0) < 0:
            raise ValueError(f"--footer must be 0 or more, not {self.footer}")

    def before_footer(self, rows: int) -> int:
        """How many of a table's rows are data."""
        return max(rows - (self.footer or 0), 0)


@dataclass
class Sheet:
    """Raw cells by wanted name: Arrow arrays of text or of numbers."""

    columns: dict[str, Any]
    rows: Any
    header: list[str] = field(default_factory=list)
    whole_rows: dict[int, list[str]] = field(default_factory=dict)  # by row number, for text and spreadsheets
    value_labels: dict[str, dict[Any, str]] = field(default_factory=dict)
    stored_numbers: dict[str, Any] = field(default_factory=dict)  # a spreadsheet's, beside its text cells
    notes: list[str] = field(default_factory=list)


def tidy(text: str) -> str:
    """Text with composed accents, no control characters and no padding."""
    spaced = "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)
    return " ".join(unicodedata.normalize("NFC", spaced).split())


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return tidy(name).casefold()


@dataclass(frozen=True)
class Wanted:
    """The columns to read from the file at `path`. Letter case and padding do not matter.

    `numbered` asks for every column that is this prefix and a number.
    """

    path: str
    required: Sequence[str]
    optional: Sequence[str] = ()
    numbered: str | None = None

    def likeness(self, cells: Sequence[str]) -> tuple[int, int]:
        """How much a row looks like the header: required names found, then filled cells if it has any."""
        keys = {_key(cell) for cell in cells} - {""}
        found = sum(_key(name) in keys for name in self.required)
        return found, len(keys)

    def table(self, headers: Mapping[str, Sequence[str]], asked: str | None, kind: str) -> str:
        """Which of a file's sheets or data frames to read: the one asked for, else the one most like what is wanted."""
        if asked is not None:
            if asked not in headers:
                raise DataError(f"{self.path} has no {kind} {asked!r}; its {kind}s are {list(headers)}")
            return asked
        likeness = {name: self.likeness(header) for name, header in headers.items()}
        complete = [name for name, (found, _) in likeness.items() if found == len(self.required)]
        if len(complete) > 1:
            raise DataError(f"{self.path} has these columns in the {kind}s {complete}; choose one with --sheet")
        return max(likeness, key=likeness.__getitem__)

    def positions(self, header: Sequence[str]) -> dict[str, int]:
        """Where each wanted column is."""
        places: dict[str, list[int]] = {}
        for position, cell in enumerate(header):
            places.setdefault(_key(cell), []).append(position)
        found = {}
        for name in (*self.required, *self.optional, *self.series(header)):
            matches = places.get(_key(name), [])
            if len(matches) > 1:
                matches = [position for position in matches if tidy(header[position]) == name]
                if len(matches) != 1:
                    raise DataError(f"{self.path} has more than one column named {name!r}")
            if matches:
                found[name] = matches[0]
            elif name in self.required:
                near = [tidy(header[places[key][0]]) for key in difflib.get_close_matches(_key(name), places, 3, 0.5)]
                advice = (
                    f"did you mean {' or '.join(map(repr, near))}?" if near else f"its columns are: {abridged(header)}"
                )
                raise DataError(f"{self.path} has no column {name!r}; {advice}")
        return found

    def series(self, header: Sequence[str]) -> list[str]:
        """The `numbered` columns in the order of their numbers, but for any that is wanted by name."""
        if self.numbered is None:
            return []
        named = {_key(name) for name in self.required}
        others = [tidy(cell) for cell in header if _key(cell) not in named]
        pattern = re.compile(re.escape(_key(self.numbered)) + r"[_. ]?(\d+)")
        numbers = {name: int(match[1]) for name in others if (match := pattern.fullmatch(_key(name)))}
        if len(numbers) < 2:
            families = numbered_families(others)
            largest = sorted(families, key=families.__getitem__, reverse=True)[:3]
            advice = f"did you mean {' or '.join(map(repr, largest))}?" if largest else "it has no numbered columns"
            raise DataError(f"{self.path} has no columns {self.numbered}1, {self.numbered}2 and so on; {advice}")
        return sorted(numbers, key=numbers.__getitem__)


def numbered_families(header: Sequence[str]) -> dict[str, int]:
    """Each prefix that two columns or more continue with a number, and how many do."""
    prefixes = Counter(match[1] for cell in header if (match := re.fullmatch(r"(.*\D)\d+", tidy(cell))))
    return {prefix: count for prefix, count in prefixes.items() if count > 1}


def abridged(names: Sequence[str]) -> str:
    """The first of many names, for a message."""
    first = [tidy(name)[:40] for name in names[:30]]
    return ", ".join([*first, "..."] if len(names) > 30 else first)


def quoted(argument: str) -> str:
    """An option's value as it must be typed in a shell."""
    if re.fullmatch(r"[\w.,+/-]+", argument):
        return argument
    return shlex.quote(argument) if re.search(r'["$`\\!]', argument) else f'"{argument}"'  # Windows takes these too
