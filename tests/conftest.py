"""Fixtures that give the tests the real surveys, or hide them."""

import gc
import os
from pathlib import Path

import pytest

# On products this small, BLAS's threads only spin, and slow the other test process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
gc.set_threshold(50_000)

_NAMED = os.environ.get("INEQLIB_DATA")
_RAW = Path(_NAMED or Path(__file__).parents[1] / "data" / "raw").resolve()


def pytest_collection_finish():
    """Spare every later collection of garbage the modules and tests, which are here to stay."""
    gc.freeze()


def _needed(present, what):
    if not present:
        reason = f"needs {what}: make test DATA=folder"
        pytest.fail(reason) if os.environ.get("INEQLIB_REQUIRE_DATA") else pytest.skip(reason)


@pytest.fixture(scope="session")
def raw():
    """The folder of real survey files."""
    _needed(all((_RAW / source).is_dir() for source in ("ecv", "shiw", "eurostat", "pip")), "the real surveys")
    return _RAW


@pytest.fixture(scope="session")
def peers():
    """The folder of values computed by other packages, which lies beside the raw files."""
    _needed((_RAW.parent / "peers" / "oracle.json").is_file(), "the peers' reference values")
    return _RAW.parent / "peers"


@pytest.fixture(scope="session")
def later():
    """The folder of SHIW 2016 and the two releases of 2020, which lies beside the raw files."""
    _needed((_RAW.parent / "later" / "shiw-2016").is_dir(), "the SHIW's later waves")
    return _RAW.parent / "later"


@pytest.fixture
def records(monkeypatch):
    """What a Report shows, as it would in a notebook in which no data have been loaded."""
    from ineqlib import _records

    shown = []
    monkeypatch.setattr(_records, "emit", lambda record, _: _records.is_silent.get() or shown.append(record) or True)
    monkeypatch.setattr(_records, "loaded", {})
    return shown


@pytest.fixture(autouse=True)
def no_data(tmp_path_factory, monkeypatch):
    """Every test starts as on a bare clone; one that wants real data asks for `raw` and passes it on."""
    empty = tmp_path_factory.getbasetemp() / "no data"
    empty.mkdir(exist_ok=True)
    monkeypatch.setenv("INEQLIB_DATA", str(empty))
