"""Caveats as footnotes: each gets a letter, which marks what it concerns, and is spelt out once on a page."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

Footnote: TypeAlias = dict[str, Any]
"""Its `mark` and `text`, and whether it `is_new` on the page."""

_LETTERS = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏᵐⁿᵖʳˢᵗᵘᵛʷˣʸᶻ"


class Footnotes:
    """The footnotes of one page."""

    def __init__(self) -> None:
        self._marks: dict[str, str] = {}
        self._spelt_out: set[str] = set()

    def marks(self, caveats: Iterable[str]) -> str:
        """The letters of these caveats. After the alphabet's end they are doubled."""
        letters = []
        for caveat in dict.fromkeys(caveats):
            rounds, place = divmod(len(self._marks), len(_LETTERS))
            letters.append(self._marks.setdefault(caveat, _LETTERS[place] * (rounds + 1)))
        return "\u2009".join(letters)

    def cite(self, caveats: Iterable[str]) -> list[Footnote]:
        """The footnotes that go under one exhibit."""
        cited: list[Footnote] = [
            {"mark": self.marks([caveat]), "text": caveat, "is_new": caveat not in self._spelt_out}
            for caveat in dict.fromkeys(caveats)
        ]
        self._spelt_out |= {footnote["text"] for footnote in cited}
        return cited


def notes(record: Mapping[str, Any], *, alone: bool = False) -> list[str]:
    """The sentences under an exhibit. One that stands `alone`, outside its page, spells out every footnote."""
    footnotes = record.get("footnotes", ())
    here = [f"{each['mark']} {each['text']}" for each in footnotes if alone or each["is_new"]]
    above = [each["mark"] for each in footnotes if not (alone or each["is_new"])]
    return [*record.get("notes", ()), *here, *([f"See above for the notes {' '.join(above)}"] if above else [])]
