"""An output folder: the results stored in it, which notebook owns each exhibit, and how its files are replaced."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path

from filelock import FileLock, Timeout

from .._paths import write_whole
from .catalogue import Notebook
from .results import FORMAT, Result


@contextmanager
def locked(folder: Path, tell: Callable[[str], None]) -> Iterator[None]:
    """Keep other runs out of a folder until the block ends."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        tell("Waiting for another run that is writing to the same folder")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def stored_results(out: Path) -> dict[str, Result]:
    """Earlier results whose pages are still there. They are a cache: one that cannot be read is made again."""
    results = {}
    for file in (out / ".results").glob("*.json"):
        try:
            result = Result(**json.loads(file.read_text(encoding="utf-8")))
        except (ValueError, TypeError):
            continue
        if (out / f"{result.name}.html").is_file():
            results[result.name] = result
    return results


def result_file(out: Path, name: str) -> Path:
    """Where a notebook's result is stored."""
    return out / ".results" / f"{name}.json"


def store(out: Path, result: Result) -> None:
    """Save a result for later runs."""
    content = {field.name: getattr(result, field.name) for field in fields(Result)}
    write_whole(result_file(out, result.name), json.dumps(content))


def refuse_clashes(notebooks: Sequence[Notebook], results: Mapping[str, Result]) -> None:
    """A study and its review share their folders, so they must not give two exhibits one name.

    A result from an earlier release, or from a notebook that is not beside these, just hands the file over.
    """
    for notebook in notebooks:
        result = results[notebook.name]
        for other in results.values():
            is_beside = notebook.file.with_name(f"{other.name}.ipynb").is_file()
            if other is result or other.format < FORMAT or not is_beside:
                continue
            theirs = {name.lower() for name in other.exhibit_names}
            if shared := [name for name in result.exhibit_names if name.lower() in theirs]:
                raise ValueError(
                    f"{result.name} and {other.name} both write {shared[0]}. Give one of the two exhibits another "
                    f"name; if you have moved it from one to the other, run both with `ineqlib run {result.study}`"
                )


def publish(out: Path, files: Mapping[str, str | bytes], obsolete: Iterable[str]) -> None:
    """Remove the files that are obsolete, and write each of the others whole, unless it is the same already."""
    for name in set(obsolete) - set(files):
        (out / name).unlink(missing_ok=True)
    for name, content in files.items():
        new = content.encode() if isinstance(content, str) else content
        if not ((out / name).is_file() and (out / name).read_bytes() == new):
            write_whole(out / name, new)
