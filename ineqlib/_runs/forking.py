"""Kernels forked from one process that has imported the scientific stack, which saves each of them seconds."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import fork_server


class ForkServer:
    """The process that forks the kernels. Its own group holds them all."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._lock = threading.Lock()
        self._process: Any = subprocess.Popen(
            [sys.executable, fork_server.__file__],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def fork(self, arguments: list[str], environment: Mapping[str, str]) -> int | None:
        """The process id of a new kernel in this process's folder, or None if the server has failed."""
        request = json.dumps([arguments, dict(environment), str(Path.cwd())])
        answer = fork_server.ANSWER.encode()
        with self._lock, contextlib.suppress(BrokenPipeError):
            self._process.stdin.write(f"{request}\n".encode())
            for line in self._process.stdout:  # a sitecustomize or a package may have printed too
                if line.startswith(answer):
                    return int(line.removeprefix(answer))
        return None

    def stop(self) -> None:
        """Kill the server and its kernels."""
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()
