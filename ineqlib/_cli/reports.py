"""The commands that concern the notebooks and their reports: run, verify, reference and notebooks."""

import argparse
import shutil
import tempfile
from pathlib import Path

from .._paths import NOTEBOOKS, REFERENCE, data_folder
from .._runs import catalogue, reference, runner, store
from .._runs.parameters import assign
from .._runs.results import Result, on_summaries
from .terminal import tell


def output_folder(folder: Path) -> Path:
    """The folder that a user named for the reports, unless it is part of the reference run."""
    if folder.resolve().is_relative_to(REFERENCE):
        raise ValueError("only `ineqlib reference` writes to the reference run; choose another --out")
    return folder


def run(args: argparse.Namespace) -> int:
    """Bring the reports up to date."""
    notebooks = catalogue.select(args.notebooks, args.study)
    if args.alone:
        notebooks = [each for each in notebooks if each.name in (args.study or [each.study])]
    parameters = assign(notebooks, args.parameter)
    data, out = data_folder(args.data), output_folder(args.out)
    results = runner.run(notebooks, parameters, data, out, tell, force=args.force, pdf=args.pdf)
    if summaries := on_summaries(results):
        tell(f"{summaries} `ineqlib status` tells how to get what the summaries stand for.")
    return 0


def _rerun(args: argparse.Namespace) -> list[Result]:
    """Every notebook afresh, with its defaults, leaving the user's reports alone."""
    notebooks = catalogue.select(NOTEBOOKS, [])
    with tempfile.TemporaryDirectory() as scratch:
        return runner.run(notebooks, {}, data_folder(args.data), Path(scratch), tell, announce=False)


def verify(args: argparse.Namespace) -> int:
    """Compare a new run with the reference run."""
    if not (args.reference / "claims.csv").is_file():
        raise ValueError(f"{args.reference} is no run's folder, since it has no claims.csv")
    found = reference.compare(_rerun(args), args.reference)
    for line in found.differences:
        print(f"DIFFERS {line}")
    for line in found.skipped:
        print(f"NOT CHECKED {line}")
    advice = " `ineqlib fetch` downloads the data for the rest." if found.skipped else ""
    print(
        f"{len(found.differences)} differences in {found.claims} claims and {found.tables} tables, at a relative "
        f"tolerance of {reference.RELATIVE:g} (absolute {reference.ABSOLUTE:g}).{advice}"
    )
    return 1 if found.differences else 0


def write_reference(args: argparse.Namespace) -> int:
    """Replace the reference run."""
    results = _rerun(args)
    with store.locked(REFERENCE.parent / ".results", tell):
        reference.write_reference(results, REFERENCE)
    tell(f"Wrote {REFERENCE}")
    return 0


def copy_notebooks(args: argparse.Namespace) -> int:
    """Give the user copies to edit."""
    files = sorted(NOTEBOOKS.glob("*.ipynb"))
    if taken := [file.name for file in files if (args.folder / file.name).exists()]:
        raise ValueError(f"{args.folder} already has {taken[0]}; choose another folder, so that no edit is lost")
    args.folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copyfile(file, args.folder / file.name)
    tell(f"Copied {len(files)} notebooks. Run your copies with: ineqlib run --notebooks {args.folder}")
    return 0
