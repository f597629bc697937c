"""Executing notebooks through papermill, each in an ordinary kernel of this environment."""

import logging
import os
import re
import subprocess
import tempfile
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from . import watch
from .catalogue import Notebook
from .freshness import sources_of
from .outputs import plain_text

# As in JupyterLab, a module beside the notebook can be imported. `exit()` ends the notebook and spares the kernel.
_BEFORE_THE_FIRST_CELL = """\
import runpy, sys
runpy.run_path({watch!r})["start"]({log!r})
sys.path.append({folder!r})
exit = quit = sys.exit
del runpy, sys
"""


class NotebookError(Exception):
    """A cell failed, or its kernel died. `raised` is the class name of the cell's exception."""

    def __init__(self, message: str, raised: str = "") -> None:
        super().__init__(message)
        self.raised = raised


class _Progress:
    """Follows a notebook's cells as they run, and keeps the kernel's reply to the last one that failed."""

    def __init__(self, on_section: Callable[[str], None]) -> None:
        self._on_section = on_section
        self.notebook: Any = None
        self.failure: tuple[Any, Mapping[str, Any]] | None = None

    def on_notebook_start(self, notebook: Any) -> None:
        self.notebook = notebook

    def on_cell_start(self, cell: Any, **_: Any) -> None:
        if cell.cell_type == "markdown" and (heading := re.search("^## (.*)", cell.source, flags=re.MULTILINE)):
            self._on_section(heading[1])

    def on_cell_error(self, cell: Any, execute_reply: Mapping[str, Any], **_: Any) -> None:
        reply = execute_reply["content"]
        is_expected = "raises-exception" in cell.metadata.tags
        is_plain_exit = reply["ename"] == "SystemExit" and reply["evalue"] in ("", "0")
        if not (is_expected or is_plain_exit):
            self.failure = cell, reply


class Kernels:
    """Starts the kernels of a run, and can stop them all at once from another thread."""

    def __init__(self, data: Path) -> None:
        own = {"PYTHONUTF8": "1", "INEQLIB_DATA": str(data) if data.is_dir() else ""}
        # The kernels share the cores, so each takes one thread for its matrix products, unless the user has chosen.
        self._environment = {"OMP_NUM_THREADS": "1"} | dict(os.environ) | own
        self._running: set[Any] = set()
        self._lock, self._stopped = threading.Lock(), False
        logging.getLogger("papermill").setLevel(logging.CRITICAL)

    def stop(self) -> None:
        """Kill every kernel, and start no more."""
        with self._lock:
            self._stopped = True
            for process in self._running:
                process.kill()

    def execute(
        self, notebook: Notebook, parameters: Mapping[str, Any], on_section: Callable[[str], None]
    ) -> tuple[Any, dict[str, str]]:
        """The executed notebook, and the stamps of the files that it used."""
        progress = _Progress(on_section)
        with tempfile.TemporaryDirectory(prefix="iq", ignore_cleanup_errors=True) as scratch:
            log = Path(scratch, "sources.log")
            manager = self._start(notebook, log)
            process = manager.provisioner.process
            try:
                _run_cells(notebook, parameters, manager, progress)
            finally:
                with self._lock:
                    self._running.discard(process)
                manager.shutdown_kernel(now=True)
            return _tidied(progress.notebook), sources_of(notebook, log)

    def _start(self, notebook: Notebook, log: Path) -> Any:
        """The manager of a new kernel, which keeps its files beside its log."""
        from jupyter_client.kernelspec import KernelSpecManager
        from jupyter_client.manager import KernelManager

        scratch, folder = log.parent, str(notebook.file.parent.resolve())
        # With no folders to search, the only kernel is this interpreter's. TCP ports can collide; files cannot.
        has_sockets = os.name == "posix" and len(os.fsencode(scratch)) < 90
        manager: Any = KernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
            connection_file=str(scratch / "kernel.json"),
            **({"transport": "ipc", "ip": str(scratch / "k")} if has_sockets else {}),
        )
        # This profile takes the place of the user's own, so that a page is the same on every machine.
        startup = scratch / "profile_default" / "startup" / "ineqlib.py"
        startup.parent.mkdir(parents=True)
        startup.write_text(_BEFORE_THE_FIRST_CELL.format(watch=watch.__file__, log=str(log), folder=folder), "utf-8")
        with self._lock:
            if self._stopped:
                raise NotebookError(f"{notebook.file.name} was not started")
            manager.start_kernel(
                env=self._environment | {"IPYTHONDIR": str(scratch), "INEQLIB_NOTEBOOK_DIR": folder},
                extra_arguments=["--HistoryManager.enabled=False", "--InteractiveShell.display_page=True"],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            self._running.add(manager.provisioner.process)
        return manager


def _run_cells(notebook: Notebook, parameters: Mapping[str, Any], manager: Any, progress: _Progress) -> None:
    import nbformat  # these take seconds to import, which a command that runs no notebook need not wait for
    import papermill

    try:
        papermill.execute_notebook(
            nbformat.read(notebook.file, as_version=4),
            None,
            dict(parameters),
            kernel_name="python3",
            language="python",
            progress_bar=False,
            km=manager,
            on_notebook_start=progress.on_notebook_start,
            on_cell_start=progress.on_cell_start,
            on_cell_error=progress.on_cell_error,
        )
    except papermill.PapermillExecutionError:
        pass  # papermill also objects to errors that a cell's tag allows; `progress` has the one that counts
    except RuntimeError as error:
        raise NotebookError(f"{notebook.file.name}: its kernel died, perhaps out of memory ({error})") from None
    if progress.failure:
        cell, reply = progress.failure
        place = f"{notebook.file.name}, {_place_of(cell, reply, progress.notebook)}"
        raise NotebookError(f"{place}:\n  {reply['ename']}: {reply['evalue']}", reply["ename"])


def _place_of(cell: Any, reply: Mapping[str, Any], executed: Any) -> str:
    """The cell that failed, numbered without the one that papermill adds, and its line if the traceback shows one."""
    own = [each.id for each in executed.cells if each.cell_type == "code" and not _is_injected(each)]
    traceback = plain_text("\n".join(reply["traceback"])).rpartition("(most recent call last)")[2]
    marked = re.search(rf"Cell In\[{cell.execution_count}\], line (\d+)", traceback)
    lines = cell.source.lstrip("\n").splitlines()[int(marked[1]) - 1 :] if marked else []
    name = "the parameters given" if _is_injected(cell) else f"code cell {own.index(cell.id) + 1}"
    return name + (f", `{lines[0].strip()}`" if lines else "")


def _is_injected(cell: Any) -> bool:
    return "injected-parameters" in cell.metadata.get("tags", [])


def _tidied(executed: Any) -> Any:
    """The notebook without papermill's notes and timings, which would make two runs differ."""
    executed.metadata.pop("papermill", None)
    executed.cells = [
        cell for cell in executed.cells if "papermill-error-cell-tag" not in cell.metadata.get("tags", [])
    ]
    for number, cell in enumerate(executed.cells):
        cell.id, cell.metadata = f"cell-{number}", {"tags": cell.metadata.get("tags", [])}
    return executed
