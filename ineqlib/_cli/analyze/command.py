"""`ineqlib analyze`: a user's file to the survey notebook's report, or to its headline figures as JSON."""

import argparse
import json
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import Any

from ... import surveys
from ..._inference.caveats import HEAVY_TAIL
from ..._paths import NOTEBOOKS
from ..._runs import catalogue
from ..._runs.kernels import NotebookError
from .headline import Headline

_LONG_FILE, _MANY_ROWS = 20_000_000, 500_000  # beyond these, the command tells its progress


def analyze(args: argparse.Namespace, output: Callable[[Path], Path], tell: Callable[[str], None]) -> int:
    """Run the command. `output` vets the folder of the report."""
    (notebook,) = catalogue.select(NOTEBOOKS, ["survey"])
    given = {name: value for name, value in vars(args).items() if name in notebook.declared and value is not None}
    file = Path(args.file).expanduser()
    is_long = file.is_file() and file.stat().st_size > _LONG_FILE
    if is_long:
        tell(f"Reading {file.name}, {file.stat().st_size / 1e6:,.0f} MB")
    if args.json:
        _print_headline(given, is_long, tell)
        return 0

    from ..._runs.runner import run

    # A short file is tried first, so that a fault is reported before any kernel starts. A long one is read once.
    if not is_long:
        _read(given, tell)
    out = output(args.out or Path("reports", f"analysis of {file.name}"))
    try:
        with tempfile.TemporaryDirectory() as no_surveys:
            (result,) = run([notebook], {notebook.name: given}, Path(no_surveys), out, tell, sections=True)
    except NotebookError as error:
        if is_long and error.raised in ("DataError", "ValueError"):
            _read(given, tell)  # if the fault is the file's, this raises it in plain words
        raise
    tell(f"The report is {out / 'survey.html'}")
    if is_long:
        _warn(result.data[0]["warnings"], tell)
    return 0


def _print_headline(options: dict[str, Any], is_long: bool, tell: Callable[[str], None]) -> None:
    with ThreadPoolExecutor(1) as other_core:  # which would stand idle for part of the reading
        other_core.map(import_module, ("scipy.special", "scipy.sparse") if is_long else ())
        survey = _read(options, tell)
    if survey.size > _MANY_ROWS:
        tell(f"Measuring {survey.size:,} rows")
    headline = Headline(survey)
    del survey  # the unsorted rows make room for the groups
    figures = headline.figures()
    _warn([HEAVY_TAIL] if HEAVY_TAIL in figures["caveats"] else [], tell)
    print(json.dumps(figures, allow_nan=False))


def _read(options: dict[str, Any], tell: Callable[[str], None]) -> surveys.Survey:
    survey = surveys.read(**options, _fingerprinted=False)
    _warn(survey.warnings, tell)
    return survey


def _warn(reasons: list[str], tell: Callable[[str], None]) -> None:
    for reason in reasons:
        tell(f"Warning: {reason}")
