"""How a cell tells its page what it made: a JSON record in its output, beside what JupyterLab shows."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

RECORD = "application/vnd.ineqlib+json"

loaded: dict[str, Mapping[str, Any]] = {}
"""The provenance of each dataset announced in this process, by name. Only a Report not told its data reads it."""

is_silent = ContextVar("is_silent", default=False)
"""Whether a notebook is being run for its variables alone."""


def shell() -> Any:
    """The IPython shell of the notebook that is running, or None outside one."""
    ipython = sys.modules.get("IPython")
    found = ipython and ipython.get_ipython()
    return found if hasattr(found, "kernel") else None


def emit(record: Mapping[str, Any], shown: Mapping[str, str]) -> bool:
    """Display a record with its readable forms, by MIME type. False outside a notebook, where nothing is shown."""
    if is_silent.get():
        return True
    if not shell():
        return False
    from IPython.display import display

    display({RECORD: record, **shown}, raw=True)
    return True


def announce(provenance: Mapping[str, Any], shown: Mapping[str, str]) -> bool:
    """Add a dataset to the provenance of the notebook that is running, if one is. Returns what `emit` does."""
    loaded[provenance["name"]] = provenance
    return emit({"kind": "data", **provenance}, shown)


@contextmanager
def silenced() -> Iterator[None]:
    """Emit nothing until the block ends."""
    before = is_silent.set(True)
    try:
        yield
    finally:
        is_silent.reset(before)
