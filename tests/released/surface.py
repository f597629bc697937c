"""The public surface as plain data. Run as a script in a release's checkout, it prints that release's record."""

import csv
import inspect
import json
import sys

import pandas as pd

import ineqlib as iq
from ineqlib import plots, report, surveys, trials
from ineqlib._cli import _parser
from ineqlib._paths import NOTEBOOKS, REFERENCE
from ineqlib._runs.catalogue import select


def _arguments(value):
    """The arguments of a function as `name`, `name=` if it has a default, and with `*` first if only by keyword."""
    try:
        arguments = inspect.signature(value.__init__ if inspect.isclass(value) else value).parameters.values()
    except (TypeError, ValueError):
        return []
    marks = {inspect.Parameter.KEYWORD_ONLY: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return [marks.get(each.kind, "") + each.name + "=" * (each.default is not each.empty) for each in arguments]


def names():
    found = {}
    for module in (iq, surveys, plots, report, trials):
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{module.__name__}.{name}"] = _arguments(value)
            for member in dir(value) if inspect.isclass(value) and not issubclass(value, Exception) else ():
                if not member.startswith("_"):
                    found[f"{module.__name__}.{name}.{member}"] = _arguments(getattr(value, member))
    survey = surveys.Survey(pd.DataFrame({"income": [1, 2], "weight": [1, 1]}))
    return found | {f"ineqlib.surveys.Survey.{name}": [] for name in vars(survey) if not name.startswith("_")}


def commands():
    (action,) = _parser()._subparsers._group_actions
    return {name: sorted(parser._option_string_actions) for name, parser in action.choices.items()}


def parameters():
    return {each.name: {name: value for name, (_, value) in each.declared.items()} for each in select(NOTEBOOKS, [])}


def _rows(file):
    return list(csv.reader(file.read_text(encoding="utf-8").splitlines()))


def columns():
    return {file.relative_to(REFERENCE).as_posix(): _rows(file)[0] for file in sorted(REFERENCE.rglob("*.csv"))}


def claims():
    found = {}
    for study, name, *_ in _rows(REFERENCE / "claims.csv")[1:]:
        found.setdefault(study, []).append(name)
    return found


if __name__ == "__main__":
    json.dump({part.__name__: part() for part in (names, commands, parameters, columns, claims)}, sys.stdout)
