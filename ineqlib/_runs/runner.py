"""A run: execute the notebooks that are out of date, and publish their reports only if all succeed."""

import glob
import json
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias

from filelock import FileLock, Timeout

from .._paths import write_whole
from .._records import RECORD
from . import freshness, pages
from .blocks import RESULTS_LINK
from .catalogue import Notebook, order
from .kernels import Kernels
from .overview import Study
from .results import FORMAT, Result

Tell: TypeAlias = Callable[[str], None]
_MOST_KERNELS = 4
_OWNED = (("tables", "csv"), ("tables", "tex"), ("figures", "svg"), ("figures", "pdf"))


def run(
    notebooks: Sequence[Notebook],
    parameters: Mapping[str, Mapping[str, Any]],
    data: Path,
    out: Path,
    tell: Tell,
    *,
    sections: bool = False,
) -> list[Result]:
    """Bring the reports in `out` up to date, and return the results of `notebooks`.

    With `sections`, the heading of each section is told as it starts.
    """
    keys = freshness.keys(notebooks, parameters, data)
    with locked(out / ".results", tell):
        results = _stored(out)
        stale = [each for each in notebooks if not _is_current(results.get(each.name), keys[each.name], out)]
        if not stale and all((out / name).is_file() for name in pages.OVERVIEW):
            tell(f"Nothing has changed: {out / 'index.html'} is up to date")
            return [results[each.name] for each in notebooks]

        files: dict[str, str | bytes] = {}
        stored: dict[str, str] = {}
        awaited = Counter(each.study for each in stale)
        for notebook, executed in _execute(stale, parameters, data, tell, sections):
            name = notebook.name
            results[name] = Result.of(notebook, executed, parameters.get(name, {}), keys[name])
            files |= pages.exhibit_files(results[name])
            for block in results[name].blocks:
                block.pop("pdf", None)
            files[f"notebooks/{name}.ipynb"] = _saved(executed, name)
            stored[f".results/{name}.json"] = json.dumps(
                {field.name: getattr(results[name], field.name) for field in fields(Result)}
            )
            awaited[notebook.study] -= 1
            if not awaited[notebook.study]:
                files |= _renewed_pages(Study([each for each in _in_order(results) if each.study == notebook.study]))
        files |= pages.overview_files(_in_order(results))
        # A result is stored last: if writing stops part-way, the next run does it again.
        for name in stored:
            (out / name).unlink(missing_ok=True)
        publish(
            out,
            files | stored,
            [f"{kind}/{glob.escape(each.name)}/*.{ending}" for each in stale for kind, ending in _OWNED],
        )
        tell(f"Wrote {out / 'index.html'}")
    return [results[each.name] for each in notebooks]


def _in_order(results: Mapping[str, Result]) -> list[Result]:
    return [results[name] for name in sorted(results, key=order)]


def _renewed_pages(study: Study) -> dict[str, str]:
    """Every page of a study, since a main page speaks for its companions. Pages of format 1 stay as they are."""
    files: dict[str, str] = {}
    for report in study.reports:
        if report.format == FORMAT:
            files |= pages.report_page(report, study)
    return files


def _saved(executed: Any, name: str) -> str:
    """The executed notebook's file. It links to its own page, and leaves the PDFs to the folder of figures."""
    for cell in executed.cells:
        if cell.cell_type == "markdown":
            cell.source = RESULTS_LINK.sub(f"[The report](../{name}.html)", cell.source)
        for output in cell.get("outputs", ()):
            output.get("data", {}).get(RECORD, {}).pop("pdf", None)
    return json.dumps(executed, indent=1, ensure_ascii=False) + "\n"


@contextmanager
def locked(folder: Path, tell: Tell) -> Iterator[None]:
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


def publish(out: Path, files: Mapping[str, str | bytes], owned: Sequence[str]) -> None:
    """Write each file whole, then remove the files that match a pattern in `owned` and were not written."""
    for name, content in files.items():
        write_whole(out / name, content)
    for file in [file for pattern in owned for file in out.glob(pattern)]:
        if file.relative_to(out).as_posix() not in files:
            file.unlink()


def _stored(out: Path) -> dict[str, Result]:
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


def _is_current(result: Result | None, key: str, out: Path) -> bool:
    if result is None or result.key != key:
        return False
    return all((out / name).is_file() for name in (f"notebooks/{result.name}.ipynb", *pages.exhibit_names(result)))


def _execute(
    notebooks: Sequence[Notebook], parameters: Mapping[str, Mapping[str, Any]], data: Path, tell: Tell, sections: bool
) -> Iterator[tuple[Notebook, Any]]:
    kernels = Kernels(data)

    def on_section(heading: str) -> None:
        if sections:
            tell(f"          {heading}")

    def execute(notebook: Notebook) -> tuple[Notebook, Any, float]:
        tell(f"        {notebook.name} ...")
        start = time.monotonic()
        executed = kernels.execute(notebook, parameters.get(notebook.name, {}), on_section)
        return notebook, executed, time.monotonic() - start

    # One more than the cores, since a kernel waits between its cells.
    pool = ThreadPoolExecutor(min((os.cpu_count() or 1) + 1, _MOST_KERNELS))
    try:
        # The longest start first, so that none is left to run alone at the end.
        jobs = [pool.submit(execute, each) for each in sorted(notebooks, key=lambda each: -len(each.code))]
        pages.prepare()
        for count, job in enumerate(as_completed(jobs), start=1):
            notebook, executed, seconds = job.result()
            tell(f"[{count:2}/{len(jobs):2}] {notebook.name} done in {seconds:.0f} s")
            yield notebook, executed
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        kernels.stop()
        pool.shutdown()
