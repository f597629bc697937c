"""The command line: its options, and its exit status. The commands themselves are in the modules beside this one."""

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from .._paths import IN_CHECKOUT, NOTEBOOKS, REFERENCE, SOURCES
from .._runs.kernels import NotebookError
from .._runs.printing import PrintingError
from . import data, reports
from .analyze.command import analyze
from .analyze.options import EPILOG, add_options
from .terminal import tell


def _analyze(args: argparse.Namespace) -> int:
    return analyze(args, reports.output_folder, tell)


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

    def command(name: str, action: Any, text: str, reads_data: bool = True, **page: Any) -> Any:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False, **page)
        sub.set_defaults(action=action)
        sub.register("action", None, _Once)
        if reads_data:
            sub.add_argument("--data", metavar="DIR", help="folder of raw files (default: INEQLIB_DATA, or data/raw)")
        return sub.add_argument

    add = command("run", reports.run, "run the notebooks and write their reports")
    add("study", nargs="*", help="pareto, spain, italy, bonferroni, waves, countries or survey (default: all)")
    add("-p", "--parameter", action="append", default=[], metavar="NAME=VALUE", help="commas separate a list")
    add("--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports")
    add("--notebooks", type=Path, default=NOTEBOOKS, metavar="DIR", help="run the notebooks in this folder")
    add("--alone", action="store_true", help="run each study without its review and its other companions")
    add("--force", action="store_true", help="run the notebooks even if nothing has changed")
    add("--pdf", action="store_true", help="also print each report, and the review, to an A4 PDF")

    page: dict[str, Any] = {"epilog": EPILOG, "formatter_class": argparse.RawDescriptionHelpFormatter}
    add_options(command("analyze", _analyze, "measure inequality in your own file", reads_data=False, **page))

    add = command("fetch", data.fetch, "download the raw files")
    add("source", nargs="?", help="ecv, shiw, eurostat, pip, percentiles or jain (default: all)")
    add("wave", nargs="*", type=int)
    add("--manifest", type=Path, default=SOURCES, metavar="FILE", help="addresses to use instead of the shipped ones")
    add("--copies", action="store_true", help="get the reference run's bytes from pinned third-party copies")

    command(
        "status", data.status, "list the data at hand, whether they are the reference run's, and how to get the rest"
    )

    add = command("verify", reports.verify, "rerun everything and compare it with the reference run")
    add("--reference", type=Path, default=REFERENCE, metavar="DIR", help="another run's folder to compare with")

    add = command("notebooks", reports.copy_notebooks, "copy the notebooks to a folder, for editing", reads_data=False)
    add("folder", nargs="?", type=Path, default=Path("notebooks"), help="default: notebooks")

    if IN_CHECKOUT:
        command("reference", reports.write_reference, "rewrite reports/reference from the full data")
        command("summarize", data.summarize, "rebuild data/summaries from the raw files")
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
        tell(f"ineqlib: {error}\nThe earlier reports are unchanged.")
        return 1
    except PrintingError as error:
        tell(f"ineqlib: {error}")
        return 1
    except (ValueError, OSError) as error:
        tell(f"ineqlib: {error}")
        return 2
    except KeyboardInterrupt:
        tell("ineqlib: interrupted")
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)


def program() -> NoReturn:
    """The command as a whole process."""
    sys.exit(main())
