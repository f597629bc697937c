"""The values that a user gives with -p: converted to their declared types, and checked before any notebook starts."""

import ast
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .. import surveys
from .._paths import using_data_folder
from .catalogue import Notebook, unknown

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_SINGLE_PARTS = ("population", "group", "benefit", "price_year", "price_index")
_ROLES = {"wave": "waves", "year": "waves", "surveys": "survey", "weighted_by": "population"}


def assign(notebooks: Sequence[Notebook], settings: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each notebook's values for settings written NAME=VALUE, converted by the type that it declares."""
    values: dict[str, dict[str, Any]] = {each.name: {} for each in notebooks}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise ValueError(f"write a parameter as NAME=VALUE, not as {setting!r}")
        takers = [each for each in notebooks if name in each.declared]
        if not takers:
            valid = (known for each in notebooks for known in each.declared)
            raise unknown("parameter", name, valid, _in_role(notebooks, _ROLES.get(name, name)))
        for notebook in takers:
            kind = notebook.declared[name][0]
            try:
                values[notebook.name][name] = _convert(text, kind)
            except (ValueError, KeyError):
                raise ValueError(f"{name} of {notebook.name} takes {ast.unparse(kind)}, not {text!r}") from None
    return values


def _in_role(notebooks: Sequence[Notebook], role: str) -> list[str]:
    """What the notebooks call the parameter that holds their waves, population or other part of their "checks"."""
    names = [
        name
        for notebook in notebooks
        for check in notebook.metadata.get("checks", ())
        if isinstance(check, dict)
        for name in _as_list(check.get(role, []))[:1]
        if name in notebook.declared
    ]
    return list(dict.fromkeys(names))


def _convert(text: str, kind: ast.expr) -> Any:
    match kind:
        case ast.BinOp(left=one, right=ast.Constant(None)):  # T | None
            return None if text.lower() in ("", "none") else _convert(text, one)
        case ast.BinOp(left=one, right=ast.Subscript(value=ast.Name("list")) as several):  # T | list[T]
            return _convert(text, several if "," in text else one)
        case ast.BinOp(left=first, right=second):  # such as int | str: the first type that fits
            try:
                return _convert(text, first)
            except (ValueError, KeyError):
                return _convert(text, second)
        case ast.Subscript(value=ast.Name("list"), slice=inner):
            return [_convert(item.strip(" '\""), inner) for item in text.strip("[]() ").split(",") if item.strip()]
        case ast.Subscript(value=ast.Name("Literal"), slice=inner):
            options = inner.elts if isinstance(inner, ast.Tuple) else [inner]
            return {str(value): value for value in map(ast.literal_eval, options)}[text]
        case ast.Name("bool"):
            return _TRUTH[text.lower()]
        case ast.Name("str"):
            return text
        case ast.Name("int" | "float" as name) if "_" not in text and math.isfinite(float(text)):
            return int(text) if name == "int" else float(text)
    raise ValueError(text)


def check_surveys(notebook: Notebook, given: Mapping[str, Any], data: Path) -> None:
    """Refuse a survey, wave, column or population that the user named and that does not exist.

    Each entry under "checks" in the notebook's metadata says which parameters hold them. It applies if the user has
    changed one of those parameters or, where it has a "when", one of those named there. With "only": "files" it passes
    over the agencies' surveys.
    """
    values = notebook.defaults | dict(given)
    changed = {name: value for name, value in given.items() if value != notebook.defaults[name]}
    for check in notebook.metadata.get("checks", ()):
        if not (isinstance(check, dict) and ("agency" in check or check.get("survey") in notebook.declared)):
            raise ValueError(f"each of the checks of {notebook.file.name} must name the parameter that is its survey")
        named = [name for part, names in check.items() if part not in ("agency", "only") for name in _as_list(names)]
        if not set(_as_list(check.get("when", named))) & set(changed):
            continue
        request = {part: changed[check[part]] for part in _SINGLE_PARTS if check.get(part) in changed}
        waves, columns = check.get("waves", []), check.get("columns", [])
        request |= {"waves": _held(values, waves), "columns": _held(changed, columns)}
        request["defaults"] = {"waves": _held(notebook.defaults, waves)}  # these may fall back
        with using_data_folder(data):
            for survey in [check["agency"]] if "agency" in check else _as_list(values[check["survey"]]):
                description = surveys.describe(survey)
                if description.files or check.get("only") != "files":
                    description.check(**request)


def _held(parameters: Mapping[str, Any], names: str | list[str]) -> list[Any]:
    """What one or several parameters hold, each value once and without the empty ones."""
    return list(dict.fromkeys(value for name in _as_list(names) for value in _as_list(parameters.get(name)) if value))


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
