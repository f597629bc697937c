"""Bytes to text: in the encoding that is marked or named, else UTF-8, else Windows-1252 if that reads well."""

import codecs
import re

from .._errors import DataError
from .formats import wide_encoding

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_WESTERN = re.compile(r"[^\0-\x7fÀ-ÿœŒšŠžŽªº°€£§·’‘“”«»–—¿¡\xa0]|[À-ÿ]{3}|[ÂÃ][\xa0-¿]")


def decode(data: bytes, path: str, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed."""
    try:
        return data.decode(encoding or "utf-8"), False
    except LookupError:
        raise DataError(f"{encoding!r} is not the name of an encoding; try utf-8, cp1252 or gbk") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise DataError(f"{path} is not {encoding} text, or is truncated, at byte {error.start}") from None
        return data.decode("cp1252", "replace"), True


def as_utf8(data: bytes, path: str, encoding: str | None) -> tuple[bytes, bool]:
    """A text file in UTF-8, and whether its encoding had to be guessed."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or wide_encoding(data)
    if encoding is None and data.isascii():
        return data, False
    text, guessed = decode(data, path, encoding)
    return (text.lstrip("\ufeff").encode() if encoding or guessed else data), guessed


class Texts:
    """Decodes a binary file's texts one by one, since a file may mix encodings. Only those in use are judged."""

    def __init__(self, path: str, encoding: str | None) -> None:
        self.path, self.encoding = path, encoding
        self.notes: list[str] = []

    def name(self, raw: bytes) -> str:
        """A column's or a table's name, which is never refused."""
        try:
            return decode(raw, self.path, self.encoding)[0]
        except DataError:
            return decode(raw, self.path, None)[0]

    def cell(self, raw: bytes, column: str) -> str:
        """A value or a value label of a column in use."""
        text, guessed = decode(raw, self.path, self.encoding)
        if guessed:
            self.judge_guess(text, column)
        return text

    def judge_guess(self, text: str, column: str, row: int | None = None) -> None:
        """Accept Windows-1252, with a note, only if a cell in use reads as Western European text."""
        if _NOT_WESTERN.search(text):
            place = f"column {column}" if row is None else f"row {row}, column {column}"
            raise DataError(
                f"{self.path}, {place}: the file is not UTF-8, and as Windows-1252 this cell reads {text!r}; "
                "name the encoding with --encoding"
            )
        note = f"The file is not UTF-8: {column} was read as Windows-1252 (--encoding changes that)."
        if note not in self.notes:
            self.notes.append(note)
