"""What lets jupyter_client manage a forked kernel."""

import contextlib
import os
import signal
from typing import Any

from jupyter_client.provisioning.local_provisioner import LocalProvisioner

from .forking import ForkServer


class ForkingProvisioner(LocalProvisioner):
    """Starts a kernel by a fork, or else in the ordinary way."""

    server: ForkServer

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        """Take the kernel's own arguments from a command such as `python -m ipykernel_launcher -f FILE`."""
        self.pid = self.server.fork(cmd[cmd.index("-f") :], kwargs["env"])
        if self.pid is None:
            return await super().launch_kernel(cmd, **kwargs)
        self.process = _Forked(self.pid)  # type: ignore[assignment]
        return self.connection_info


class _Forked:
    """As much of `Popen` as a provisioner needs, for another process's child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        try:
            os.kill(self.pid, 0)
        except ProcessLookupError:
            return 0
        return None

    wait = poll  # a provisioner waits only once the process has ended

    def send_signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)
