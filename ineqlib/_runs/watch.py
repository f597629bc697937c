"""What a kernel runs before a notebook's first cell, so that the runner learns what the notebook reads.

Python reports each file that it opens and each folder that it lists to an audit hook. The hook here writes them to a
log, each with a stamp of its state at that moment. This file imports nothing of ineqlib, so a kernel starts empty.
"""

import functools
import hashlib
import inspect
import json
import os
import site
import stat
import sys
import sysconfig
from collections.abc import Callable
from typing import Any, TextIO

WRITTEN, UNSEEN = "written", "unseen"
"""In the log, in place of a stamp: a file that the notebook writes, and a source that cannot be watched."""

_BEYOND_SIGHT = {
    *("os.exec", "os.fork", "os.forkpty", "os.posix_spawn", "os.spawn", "os.system", "subprocess.Popen"),
    *("socket.connect", "sqlite3.connect"),
}
_unwatched_stat = os.stat


def stamp(path: str) -> str:
    """The state of a file. A path that ends in a separator stands for the names in that folder."""
    try:
        if path.endswith(os.sep):
            return hashlib.sha256(repr(sorted(os.listdir(path))).encode()).hexdigest()
        found = _unwatched_stat(path)
    except (OSError, ValueError):
        return "absent"
    if stat.S_ISDIR(found.st_mode):
        return "folder"
    return f"{found.st_size} {found.st_mtime_ns} {found.st_ctime_ns}"


def software_folders() -> list[str]:
    """Where the installed packages are."""
    return [*site.getsitepackages(), site.getusersitepackages()]


class _Watcher:
    """Logs the first use of each path."""

    def __init__(self, log: TextIO, package: str) -> None:
        self._log, self._package, self._seen = log, package, set[str]()
        ignored = (
            *software_folders(),
            sysconfig.get_path("stdlib"),
            os.path.dirname(log.name),
            "/dev",
            "/proc",
            "/sys",
        )
        self._ignored = tuple(os.path.join(folder, "") for folder in ignored)

    def on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            path, _, flags = arguments
            self.note(path, written=bool(flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)))
        elif event in ("os.listdir", "os.scandir"):
            caller = inspect.currentframe().f_back  # type: ignore[union-attr]
            if not (caller and caller.f_globals.get("__name__", "").startswith("importlib")):  # a search for modules
                self.note(arguments[0] or os.curdir, listed=True)
        elif event in _BEYOND_SIGHT:
            self._write(event, UNSEEN)

    def watching(self, ask: Callable[..., Any]) -> Callable[..., Any]:
        """`os.stat`, by which code asks whether a file exists, has no audit event of its own."""

        @functools.wraps(ask)
        def watched(path: Any, *arguments: Any, **options: Any) -> Any:
            self.note(path)
            return ask(path, *arguments, **options)

        return watched

    def note(self, name: Any, *, written: bool = False, listed: bool = False) -> None:
        if not isinstance(name, str | bytes | os.PathLike):
            return  # the number of a file that is open already
        path = os.path.abspath(os.fsdecode(name))
        if path.startswith(self._ignored) and not path.startswith(self._package):
            return
        if listed:
            path = os.path.join(path, "")
        elif os.path.basename(os.path.dirname(path)) == "__pycache__":
            folder, compiled = os.path.split(path)  # a compiled module stands for its source
            path, written = os.path.join(os.path.dirname(folder), compiled.partition(".")[0] + ".py"), False
        if path not in self._seen:
            self._seen.add(path)
            self._write(path, WRITTEN if written else stamp(path))

    def _write(self, source: str, state: str) -> None:
        print(json.dumps([source, state]), file=self._log, flush=True)


def start(log: str) -> None:
    """Watch this process from now on."""
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    watcher = _Watcher(open(log, "w", encoding="utf-8"), os.path.join(package, ""))  # noqa: SIM115
    sys.addaudithook(watcher.on_event)
    os.stat, os.lstat = watcher.watching(os.stat), watcher.watching(os.lstat)
