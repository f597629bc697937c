"""Where the project's files are, in a checkout and in an installed wheel alike, and how they are written."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
IN_CHECKOUT = not (PACKAGE / "_bundled").is_dir()
ROOT = PACKAGE.parent if IN_CHECKOUT else PACKAGE / "_bundled"

NOTEBOOKS = ROOT / "notebooks"
PUBLISHED = ROOT / "data" / "published"
SUMMARIES = ROOT / "data" / "summaries"
SOURCES = ROOT / "data" / "sources.toml"
REFERENCE = ROOT / "reports" / "reference"


def data_folder(given: str | os.PathLike[str] | None = None, *, must_exist: bool = True) -> Path:
    """The folder of raw files: the one given, else INEQLIB_DATA, else data/raw.

    A folder that was named but does not exist is an error, so that a typing slip cannot pass for "no data".
    """
    home = ROOT if IN_CHECKOUT else Path.cwd()
    named = given or os.environ.get("INEQLIB_DATA")
    if not named:
        return home / "data" / "raw"
    folder = Path(named).expanduser()
    if not given and not folder.exists() and (home / folder).exists():
        folder = home / folder  # a notebook in JupyterLab runs from notebooks/
    if must_exist and not folder.is_dir():
        raise NotADirectoryError(f"the data folder {named} does not exist")
    return folder.resolve()


@contextmanager
def using_data_folder(folder: Path) -> Iterator[None]:
    """Make this the folder of raw files until the block ends, as it is for a run's kernels."""
    before = os.environ.get("INEQLIB_DATA")
    os.environ["INEQLIB_DATA"] = str(folder) if folder.is_dir() else ""
    try:
        yield
    finally:
        del os.environ["INEQLIB_DATA"]
        if before is not None:
            os.environ["INEQLIB_DATA"] = before


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that a reader sees the old text or the new and never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
