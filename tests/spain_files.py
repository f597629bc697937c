"""INE's files for the tests of the Spanish notebooks, read once."""

from contextlib import contextmanager
from copy import deepcopy
from functools import cache

import pytest

from ineqlib.surveys._agencies import ecv

_read_ecv = ecv.read_ecv


@cache
def _read_once(wave, data_dir, population, columns):
    return _read_ecv(wave, data_dir, population, columns)


def _read(wave, data_dir, population, columns=()):
    return deepcopy(_read_once(wave, data_dir, population, tuple(columns)))


@contextmanager
def on_real_files(raw):
    """Each run gets its own copy of each wave."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INEQLIB_DATA", str(raw))
        patch.setattr(ecv, "read_ecv", _read)
        yield
