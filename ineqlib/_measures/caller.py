"""Warnings that point at the user's own line."""

import inspect
import warnings


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first caller outside the library, so that Python shows it once for each call that is written."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("ineqlib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
