"""A script that imports the scientific stack and ineqlib once, and forks a kernel for each line of its input.

A line is a JSON list of the kernel's arguments, environment and folder; the answer is `ANSWER` and its process id.
When the input ends, as it does however the command ends, the script kills its kernels and itself.
"""

import gc
import importlib
import json
import os
import signal
import sys
from pathlib import Path
from typing import NoReturn

ANSWER = "forked kernel "
_STACK = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_svg",
    "matplotlib.pyplot",
    "pandas",
    "scipy.fft",
    "scipy.integrate",
    "scipy.optimize",
    "scipy.special",
)


def serve() -> None:
    """Answer requests until the input ends."""
    if not sys.flags.safe_path:
        del sys.path[0]  # this script's folder. With `python -P`, IPython would not add the working folder either
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")  # as a kernel would, earlier
    gc.disable()
    for name in _STACK:
        importlib.import_module(name)
    _import_own_package()
    gc.freeze()  # no kernel searches these objects for garbage, or copies their memory by doing so
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # a kernel that ends leaves no zombie
    try:
        for request in sys.stdin:
            if process := os.fork():
                print(f"\n{ANSWER}{process}", flush=True)
            else:
                _become_kernel(*json.loads(request))
    finally:
        os.killpg(0, signal.SIGKILL)


def _import_own_package() -> None:
    """The copy of ineqlib that this script belongs to, whichever other one is installed."""
    sys.path.insert(0, str(Path(__file__).parents[2]))
    importlib.import_module("ineqlib")
    del sys.path[0]
    for name in ("_public", "plots", "surveys", "trials"):
        importlib.import_module(f"ineqlib.{name}")
    importlib.import_module("ineqlib.report._display").as_html({"kind": "text", "text": ""})  # compiles its template


def _become_kernel(arguments: list[str], environment: dict[str, str], folder: str) -> NoReturn:
    try:
        import numpy as np
        import pandas as pd
        from ipykernel.kernelapp import launch_new_instance

        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        nowhere = os.open(os.devnull, os.O_RDWR)
        for stream in (sys.stdin, sys.stdout):
            os.dup2(nowhere, stream.fileno())
        os.environ.clear()
        os.environ.update(environment)
        os.chdir(folder)
        np.random.seed()  # noqa: NPY002  # or every notebook would get the same unseeded draws
        pd.set_option("display.max_columns", 20)  # as in a kernel; at its import, pandas saw a terminal
        launch_new_instance(arguments)
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
