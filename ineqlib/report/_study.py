"""Running a study's cells from another notebook, so that a review grades what the study itself computes."""

import contextlib
import io
import json
import linecache
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from .. import _records
from .._paths import NOTEBOOKS


def run_study(name: str, /, **parameters: Any) -> SimpleNamespace:
    """Run the notebook `name` without showing its output, and return its variables as attributes.

    Parameters
    ----------
    name
        The notebook's name, without ".ipynb". It is the one that stands beside the notebook which calls this.
        If there is none, the copy shipped with ineqlib runs, with a warning.
    parameters
        Values for the study's parameters. The others keep their defaults.

    Examples
    --------
    >>> study = run_study("pareto", before=[1, 2], after=[2, 3])
    >>> study.after, len(study.report.tables) > 0
    ([2, 3], True)
    """
    file = _find(name)
    cells = [cell for cell in json.loads(file.read_text(encoding="utf-8"))["cells"] if cell["cell_type"] == "code"]
    variables: dict[str, Any] = {"__name__": "__main__"}
    if shell := _records.shell():
        variables["get_ipython"] = lambda: shell
    unused = dict(parameters)
    with _unseen(), contextlib.suppress(SystemExit):  # a study that stops early gives what it has
        for number, cell in enumerate(cells, start=1):
            known_before = set(variables)
            exec(_compiled("".join(cell["source"]), f"<{file.name}, code cell {number}>"), variables)
            if "parameters" in cell["metadata"].get("tags", ()):
                declared = [each for each in variables if each not in known_before and not each.startswith("_")]
                variables |= {each: unused.pop(each) for each in declared if each in unused}
                _refuse(unused, file, declared)
    _refuse(unused, file, [])
    return SimpleNamespace(**{key: value for key, value in variables.items() if not key.startswith("__")})


def _refuse(unknown: dict[str, Any], file: Path, declared: list[str]) -> None:
    if unknown:
        choices = ", ".join(declared) or "none"
        raise TypeError(f"{file.name} has no parameter {next(iter(unknown))!r}; its parameters are: {choices}")


def _find(name: str) -> Path:
    for folder in _folders_of_the_caller():
        if (file := folder / f"{name}.ipynb").is_file():
            return file
    shipped = NOTEBOOKS / f"{name}.ipynb"
    if not shipped.is_file():
        raise FileNotFoundError(f"there is no notebook {name}.ipynb beside this one, nor in {Path.cwd()}")
    if Path.cwd() != NOTEBOOKS.parent:  # in a checkout, the shipped notebooks are the user's own
        warnings.warn(f"No {name}.ipynb stands beside this notebook, so the shipped one runs.", stacklevel=3)
    return shipped


def _folders_of_the_caller() -> Iterator[Path]:
    """Where the running notebook may be. A kernel is not told, so each way of starting one is asked in turn."""
    import psutil

    if folder := os.environ.get("INEQLIB_NOTEBOOK_DIR"):  # ineqlib run
        yield Path(folder)
        return
    if "JPY_SESSION_NAME" not in os.environ:  # JupyterLab starts the kernel in the notebook's folder
        with contextlib.suppress(psutil.Error):  # papermill names its input notebook first on its command line
            words = [word for parent in psutil.Process().parents()[:2] for word in parent.cmdline()]
            yield from [Path(word).parent for word in words if word.endswith(".ipynb")][:1]
    yield Path.cwd()


def _compiled(source: str, place: str) -> Any:
    """A cell's code, with IPython's magics translated, and with its lines kept for a traceback."""
    if shell := _records.shell():
        source = shell.transform_cell(source)
    linecache.cache[place] = (len(source), None, source.splitlines(keepends=True), place)
    return compile(source, place, "exec")


@contextlib.contextmanager
def _unseen() -> Iterator[None]:
    """Show nothing that is printed, displayed or drawn, and leave matplotlib's settings as they were."""
    import matplotlib.pyplot as plt
    from IPython.utils.capture import capture_output

    open_before = set(plt.get_fignums())
    with contextlib.ExitStack() as stack:
        stack.enter_context(_records.silenced())
        stack.enter_context(plt.rc_context())
        stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        if _records.shell():
            stack.enter_context(capture_output(stdout=False, stderr=False))
        try:
            yield
        finally:
            for number in set(plt.get_fignums()) - open_before:
                plt.close(number)
