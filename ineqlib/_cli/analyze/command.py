"""`ineqlib analyze`: a user's file to the survey notebook's report, or to its headline figures as JSON."""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from ... import surveys
from ..._paths import NOTEBOOKS
from ..._runs import catalogue
from .headline import headline

_LONG_FILE = 20_000_000  # beyond this many bytes, the command tells its progress


def analyze(args: argparse.Namespace, output: Callable[[Path], Path], tell: Callable[[str], None]) -> int:
    """Run the command. `output` vets the folder of the report."""
    (notebook,) = catalogue.select(NOTEBOOKS, ["survey"])
    given = {name: value for name, value in vars(args).items() if name in notebook.declared and value is not None}
    file = Path(args.file).expanduser()
    if file.is_file() and file.stat().st_size > _LONG_FILE:
        tell(f"Reading {file.name}, {file.stat().st_size / 1e6:,.0f} MB")
    survey = surveys.read(**given)  # for a report too, so that a fault is told in plain words before a kernel starts
    for warning in survey.warnings:
        tell(f"Warning: {warning}")
    if args.json:
        figures = headline(survey)
        for caveat in figures["caveats"]:
            tell(f"Warning: {caveat}")
        print(json.dumps(figures, allow_nan=False, indent=2 if sys.stdout.isatty() else None))
        return 0

    from ..._runs.runner import run

    del survey  # the notebook reads the file for itself
    out = output(args.out or Path("reports", f"analysis of {file.name}"))
    with tempfile.TemporaryDirectory() as no_surveys:
        run([notebook], {notebook.name: given}, Path(no_surveys), out, tell, sections=True)
    tell(f"The report is {out / 'survey.html'}")
    return 0
