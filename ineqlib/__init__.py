"""Measures of income inequality for weighted samples, grouped data, kernel estimates and closed forms.

The names in `__all__`, here and in the modules `surveys`, `plots`, `report` and `trials`, are public.
The rest is private.
"""

import concurrent.futures.thread  # noqa: F401  # too late to import, if first used after the main script has ended
from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

# The numerics load when a name is first used, so that a command can start its kernels before it imports pandas.
if TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:

    def _load():
        public = import_module("._public", __name__)
        for name in ("__all__", *public.__all__):
            globals().setdefault(name, getattr(public, name))  # a name that a user has patched stays so
        return globals()

    def __getattr__(name):
        if (name == "__all__" or not name.startswith("_")) and name in _load():
            return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return list(_load())
