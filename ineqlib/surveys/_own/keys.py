"""The text of a survey file: which keys it may have, and what each must hold."""

import difflib
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from .._errors import DataError
from .read import read

READ_KEYS = {
    name: kind
    for name, kind in get_type_hints(read).items()
    if name not in ("file", "by", "return") and not name.startswith("_")
}
WAVE_KEYS = READ_KEYS | {"file": str, "region": str | Sequence[str], "benefit": str}
KEYS = WAVE_KEYS | {
    "name": str,
    "label": str,
    "place": str,
    "unit": str,
    "subject": str,
    "population": str,
    "wave": str,
    "waves": dict | Sequence[int | str],
    "breaks": int | str | Sequence[int | str],
    "prices": dict,
    "ginis": dict,
}
_WORDS = {str: "text in quotes", int: "a whole number", float: "a number", bool: "true or false", dict: "a table"}
_VALUE = r"""\d+\b|"[^"]+"|'[^']+'|(?<==)[^\s;]+|(?:own|point|comma|oecd|centre|certainty|average)\b"""
_OPTION = re.compile(rf"(?<!\S)--([a-z][a-z-]*)(?:[= ]({_VALUE}))?")
_ON_BACKSLASHES = "write a Windows path in single quotes, as 'data\\2018.csv', or with forward slashes"


def read_keys(path: Path) -> dict[str, Any]:
    """The keys of a survey file, each of them known and of the right kind."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise DataError(
            f"{path.name} is not text in UTF-8. A survey file is a few lines of TOML that name the data files; "
            "if this is one, save it as UTF-8"
        ) from None
    try:
        keys = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        advice = _ON_BACKSLASHES if "\\" in text else "text needs quotes, and a number takes a decimal point"
        raise DataError(f"{path.name} is not valid TOML: {error}. Note: {advice}") from None
    if str(keys.get("wave")).isdecimal():
        raise DataError(f"{path.name}: wave names a column. For a file of one wave, write waves = [{keys['wave']}]")
    keys = checked(keys, KEYS, path.name)
    for table in ("waves", "prices", "ginis"):
        if strays := [label for label in keys.get(table, ()) if label in KEYS]:
            raise DataError(f"{path.name}: the key {strays[0]} stands under [{table}]; move it above that line")
    return keys


def checked(keys: Mapping[str, Any], allowed: Mapping[str, Any], place: str) -> dict[str, Any]:
    """The keys that are not empty. One that is not `allowed`, or whose value is not of its type there, is refused."""
    keys = {key: value for key, value in keys.items() if value != ""}
    if fraction := re.fullmatch(r"(\d+) ?/ ?([1-9]\d*)", str(keys.get("replicate_scale"))):
        keys["replicate_scale"] = float(fraction[1]) / float(fraction[2])
    for key, value in keys.items():
        if key not in allowed:
            near = ["region"] if key in ("by", "group") else difflib.get_close_matches(key.lower(), allowed, 1)
            guess = f" Did you mean {near[0]!r}?" if near else ""
            raise DataError(f"{place} cannot have the key {key!r}.{guess} The keys are {', '.join(sorted(allowed))}")
        if not _fits(value, allowed[key]):
            raise DataError(f"{place}: {key} must be {_in_words(allowed[key])}, not {value!r}")
        if key == "file" and not value.isprintable():
            raise DataError(f"{place}: a backslash has garbled the file's name, {value!r}; {_ON_BACKSLASHES}")
    return keys


def in_keys(message: str) -> str:
    """A message of `read` for the writer of a survey file: --footer 1 becomes `footer = 1`."""

    def as_key(option: re.Match[str]) -> str:
        key, value = option[1].replace("-", "_"), (option[2] or "").strip("\"'")
        if key not in READ_KEYS:
            return option[0]
        return f"`{key} = {value if value.isdecimal() else repr(value)}`" if value else f"`{key}`"

    return _OPTION.sub(as_key, message)


def _fits(value: Any, kind: Any) -> bool:
    if get_origin(kind) is Literal:
        return value in get_args(kind)
    if get_origin(kind) is Sequence:
        return isinstance(value, list) and all(_fits(item, get_args(kind)[0]) for item in value)
    if alternatives := get_args(kind):
        return any(_fits(value, each) for each in alternatives)
    return type(value) is kind or (kind is float and type(value) is int)


def _in_words(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return " or ".join(f'"{option}"' for option in get_args(kind))
    if get_origin(kind) is Sequence:
        return f"a list in square brackets, each item {_in_words(get_args(kind)[0])}"
    if alternatives := get_args(kind):
        return " or ".join(_in_words(each) for each in alternatives if each is not NoneType)
    return _WORDS[kind]
