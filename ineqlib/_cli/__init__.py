"""The command line. Each command imports what it needs, which takes a second: by then its kernels are on their way."""

import argparse
import gc
import shutil
import signal
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from .. import __version__
from .._paths import IN_CHECKOUT, NOTEBOOKS, REFERENCE, SOURCES, SUMMARIES, data_folder
from .._runs import catalogue
from .._runs.kernels import NotebookError, warm_up
from .._tuning import tune_this_process
from .analyze.options import EPILOG, add_options

if TYPE_CHECKING:
    from .._runs.results import Result


def _tell(message: str) -> None:
    sys.stderr.write(f"{message}\n")
    sys.stderr.flush()


def _output(folder: Path) -> Path:
    if folder.resolve().is_relative_to(REFERENCE):
        raise ValueError("only `ineqlib reference` writes to the reference run; choose another --out")
    return folder


def _run(args: argparse.Namespace) -> int:
    notebooks = catalogue.select(args.notebooks, args.study)
    warm_up()
    from .._runs.runner import run

    parameters = catalogue.assign(notebooks, args.parameter)
    results = run(notebooks, parameters, data_folder(args.data), _output(args.out), _tell)
    if any(result.summarised for result in results):
        _tell("Summaries stood in for missing raw files; `ineqlib status` tells how to get them")
    return 0


def _analyze(args: argparse.Namespace) -> int:
    if not args.json:
        warm_up()
    from .analyze.command import analyze

    return analyze(args, _output, _tell)


def _fetch(args: argparse.Namespace) -> int:
    from ..surveys._downloads.fetch import fetch

    folder = data_folder(args.data, must_exist=False)
    failures = fetch(args.manifest, folder, args.source, args.wave, _tell, copies=args.copies)
    for failure in failures:
        _tell(f"Could not fetch {failure}")
    return 1 if failures else 0


def _status(args: argparse.Namespace) -> int:
    from ..surveys._downloads.damage import damage_warnings
    from ..surveys._downloads.inventory import inventory

    folder = data_folder(args.data)
    print(f"Data folder: {folder}\n\n{'Data':<19}{'Level':<12}{'Reference run':<15}Advice")
    for each in inventory(SOURCES, folder):
        print(f"{each.name:<19}{each.level:<12}{each.reference:<15}{each.advice}".rstrip())
    for warning in damage_warnings(folder):
        _tell(warning)
    return 0


def _rerun(args: argparse.Namespace) -> list["Result"]:
    """Every notebook afresh, with its defaults, leaving the user's reports alone."""
    from .._runs.runner import run

    with tempfile.TemporaryDirectory() as scratch:
        notebooks = catalogue.select(NOTEBOOKS, [])
        return run(
            notebooks, {}, data_folder(args.data), Path(scratch), lambda text: None if scratch in text else _tell(text)
        )


def _verify(args: argparse.Namespace) -> int:
    from .._runs import reference

    found = reference.compare(_rerun(args), args.reference)
    print(*(f"DIFFERS {line}\n" for line in found.differences), sep="", end="")
    print(*(f"NOT CHECKED {line}\n" for line in found.skipped), sep="", end="")
    print(
        f"{len(found.differences)} differences in {found.claims} claims and {found.tables} tables, at a relative "
        f"tolerance of {reference.RELATIVE:g} (absolute {reference.ABSOLUTE:g})."
        + " `ineqlib fetch` downloads the data for the rest."
        * bool(found.skipped)
    )
    return 1 if found.differences else 0


def _reference(args: argparse.Namespace) -> int:
    from .._runs import reference
    from .._runs.runner import locked

    results = _rerun(args)
    with locked(REFERENCE.parent / ".results", _tell):
        reference.write_reference(results, REFERENCE)
    _tell(f"Wrote {REFERENCE}")
    return 0


def _summarize(args: argparse.Namespace) -> int:
    from ..surveys._known.rebuild import rebuild_summaries

    rebuild_summaries(data_folder(args.data), SUMMARIES, _tell)
    return 0


def _copy_notebooks(args: argparse.Namespace) -> int:
    files = sorted(NOTEBOOKS.glob("*.ipynb"))
    if taken := [file.name for file in files if (args.folder / file.name).exists()]:
        raise ValueError(f"{args.folder} already has {taken[0]}; choose another folder, so that no edit is lost")
    args.folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copyfile(file, args.folder / file.name)
    _tell(f"Copied {len(files)} notebooks. Run your copies with: ineqlib run --notebooks {args.folder}")
    return 0


class _Once(argparse.Action):
    """Stores an option's value, and refuses a second one that would silently replace it."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        given = vars(namespace).setdefault("_given", {})
        if given.setdefault(self.dest, values) != values:
            parser.error(f"{option_string} takes one value, and was given both {given[self.dest]} and {values}")
        setattr(namespace, self.dest, values)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "ineqlib", description="Reproduce four studies of income inequality.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: Any, text: str, data: bool = True, **page: Any) -> Any:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False, **page)
        sub.set_defaults(action=action)
        sub.register("action", None, _Once)
        if data:
            sub.add_argument("--data", metavar="DIR", help="folder of raw files (default: INEQLIB_DATA, or data/raw)")
        return sub.add_argument

    add = command("run", _run, "run the notebooks and write their reports")
    add("study", nargs="*", help="pareto, spain, italy, bonferroni, waves, countries or survey (default: all)")
    add("-p", "--parameter", action="append", default=[], metavar="NAME=VALUE", help="commas separate a list")
    add("--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports")
    add("--notebooks", type=Path, default=NOTEBOOKS, metavar="DIR", help="run the notebooks in this folder")

    page: dict[str, Any] = {"epilog": EPILOG, "formatter_class": argparse.RawDescriptionHelpFormatter}
    add_options(command("analyze", _analyze, "measure inequality in your own file", data=False, **page))

    add = command("fetch", _fetch, "download the raw files")
    add("source", nargs="?", help="ecv, shiw, eurostat or pip (default: all)")
    add("wave", nargs="*", type=int)
    add("--manifest", type=Path, default=SOURCES, metavar="FILE", help="addresses to use instead of the shipped ones")
    add("--copies", action="store_true", help="get the reference run's bytes from pinned third-party copies")

    command("status", _status, "list the data at hand, whether they are the reference run's, and how to get the rest")

    add = command("verify", _verify, "rerun everything and compare it with the reference run")
    add("--reference", type=Path, default=REFERENCE, metavar="DIR", help="another run's folder to compare with")

    add = command("notebooks", _copy_notebooks, "copy the notebooks to a folder, for editing", data=False)
    add("folder", nargs="?", type=Path, default=Path("notebooks"), help="default: notebooks")

    if IN_CHECKOUT:
        command("reference", _reference, "rewrite reports/reference from the full data")
        command("summarize", _summarize, "rebuild data/summaries from the raw files")
    return parser


class _Terminated(KeyboardInterrupt):
    """Python would end with SIGINT if a plain KeyboardInterrupt passed through an `exec`, as during an import."""


def _terminate(*_: Any) -> NoReturn:
    raise _Terminated


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 1 for a failed run or check, 2 for bad input and 130 if interrupted."""
    args = _parser().parse_args(arguments)
    previous = signal.signal(signal.SIGTERM, _terminate)
    try:
        return args.action(args)
    except NotebookError as error:
        _tell(f"ineqlib: {error}\nThe earlier reports are unchanged.")
        return 1
    except (ValueError, OSError) as error:
        _tell(f"ineqlib: {error}")
        return 2
    except KeyboardInterrupt:
        _tell("ineqlib: interrupted")
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)


def program() -> NoReturn:
    """The command as a whole process. The modules that it imports are no garbage, so it seldom looks for any."""
    gc.set_threshold(200_000)
    tune_this_process()
    status = main()
    gc.freeze()
    sys.exit(status)
