"""Executing notebooks through papermill, side by side, each in a kernel of this environment."""

import atexit
import logging
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from .._tuning import tuned_environment
from .catalogue import Notebook
from .forking import ForkServer


class NotebookError(Exception):
    """A cell failed, or its kernel died. `raised` is the class name of the cell's exception."""

    def __init__(self, message: str, raised: str = "") -> None:
        super().__init__(message)
        self.raised = raised


def _environment() -> dict[str, str]:
    """That of a kernel, but for what its run and its notebook add."""
    return tuned_environment() | {"PYTHONUTF8": "1"}


def _place_of(error: Any, cells: list[str]) -> str:
    """The cell that failed, numbered without the one that papermill adds, and its line if the traceback shows one."""
    number = cells.index(error.source) + 1 if cells.count(error.source) == 1 else error.exec_count
    traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback)).rpartition("(most recent call last)")[2]
    marked = re.search(rf"Cell In\[{error.exec_count}\], line (\d+)", traceback)
    lines = error.source.lstrip("\n").splitlines()[int(marked[1]) - 1 :] if marked else []
    return f"code cell {number}" + (f", `{lines[0].strip()}`" if lines else "")


@cache
def warm_up() -> ForkServer | None:
    """Start the one import of the stack from which this process's kernels are forked. That is safe on Linux only."""
    if sys.platform != "linux":
        return None
    server = ForkServer(_environment())
    atexit.register(server.stop)
    return server


class Kernels:
    """Starts the kernels of a run, and can stop them all at once from another thread."""

    def __init__(self, data: Path) -> None:
        self._environment = _environment() | {"INEQLIB_DATA": str(data) if data.is_dir() else ""}
        self._server = warm_up()
        self._running: set[Any] = set()
        self._lock, self._stopped = threading.Lock(), False
        logging.getLogger("papermill").setLevel(logging.CRITICAL)
        # jsonschema can do without this checker of addresses, which no notebook needs and takes seconds to import.
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
        import_module("papermill")  # now, since a thread imports it slowly while another one computes

    def stop(self) -> None:
        """Kill every kernel, and start no more."""
        with self._lock:
            self._stopped = True
            for process in self._running:
                process.kill()

    def execute(self, notebook: Notebook, parameters: Mapping[str, Any], on_section: Callable[[str], None]) -> Any:
        """The executed notebook, without the timings that would make two runs differ."""
        import nbformat
        import papermill

        def on_cell_start(cell: Any, **_: Any) -> None:
            if cell.cell_type == "markdown" and (heading := re.search("^## (.*)", cell.source, flags=re.MULTILINE)):
                on_section(heading[1])

        source = nbformat.read(notebook.file, as_version=4)
        cells = [cell.source for cell in source.cells if cell.cell_type == "code"]
        with tempfile.TemporaryDirectory(prefix="iq", ignore_cleanup_errors=True) as scratch:
            manager = self._start(notebook, scratch)
            process = manager.provisioner.process
            try:
                executed = papermill.execute_notebook(
                    source,
                    None,
                    dict(parameters),
                    kernel_name="python3",
                    language="python",
                    progress_bar=False,
                    km=manager,
                    on_cell_start=on_cell_start,
                )
            except papermill.PapermillExecutionError as error:
                place = f"{notebook.file.name}, {_place_of(error, cells)}"
                raise NotebookError(f"{place}:\n  {error.ename}: {error.evalue}", error.ename) from None
            except RuntimeError as error:
                raise NotebookError(f"{notebook.file.name}: its kernel died, perhaps out of memory ({error})") from None
            finally:
                with self._lock:
                    self._running.discard(process)
                manager.shutdown_kernel(now=True)
        executed.metadata.pop("papermill", None)
        for number, cell in enumerate(executed.cells):
            cell.id, cell.metadata = f"cell-{number}", {"tags": cell.metadata.get("tags", [])}
        return executed

    def _start(self, notebook: Notebook, scratch: str) -> Any:
        """The manager of a new kernel, which keeps its files in `scratch`."""
        from jupyter_client.kernelspec import KernelSpecManager
        from jupyter_client.manager import KernelManager

        from .provisioner import ForkingProvisioner

        # With no folders to search, the only kernel is this interpreter's. TCP ports can collide; files cannot.
        socket = os.name == "posix" and len(os.fsencode(scratch)) < 90
        manager: Any = KernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
            connection_file=str(Path(scratch, "kernel.json")),
            **({"transport": "ipc", "ip": str(Path(scratch, "k"))} if socket else {}),
        )
        if self._server:
            manager.provisioner = ForkingProvisioner(kernel_spec=manager.kernel_spec, parent=manager)
            manager.provisioner.server = self._server
        environment = self._environment | {"IPYTHONDIR": scratch}  # no profile of the user's takes part
        environment["INEQLIB_NOTEBOOK_DIR"] = str(notebook.file.parent.resolve())
        with self._lock:
            if self._stopped:
                raise NotebookError(f"{notebook.file.name} was not started")
            manager.start_kernel(
                env=environment,
                extra_arguments=["--HistoryManager.enabled=False"],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            self._running.add(manager.provisioner.process)
        return manager
