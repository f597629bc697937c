"""A run: execute the notebooks that are out of date, and publish their reports only if all succeed."""

import itertools
import json
import os
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from .._records import RECORD
from . import freshness, pages, printing, store
from .blocks import RESULTS_LINK
from .catalogue import Notebook
from .kernels import Kernels
from .overview import studies_of
from .parameters import check_surveys
from .results import FORMAT, Result
from .watch import stamp

Tell: TypeAlias = Callable[[str], None]
Files: TypeAlias = dict[str, str | bytes]
_MOST_KERNELS = 4


def run(
    notebooks: Sequence[Notebook],
    parameters: Mapping[str, Mapping[str, Any]],
    data: Path,
    out: Path,
    tell: Tell,
    *,
    sections: bool = False,
    force: bool = False,
    pdf: bool = False,
    announce: bool = True,
) -> list[Result]:
    """Bring the reports in `out` up to date, and return the results of `notebooks`.

    With `sections`, the heading of each section is told as it starts. With `force`, a notebook runs even if nothing
    has changed. With `pdf`, their pages and the review are printed too. Without `announce`, the folder is not named.
    """
    for notebook in notebooks:
        check_surveys(notebook, parameters.get(notebook.name, {}), data)
    keys = freshness.keys(notebooks, parameters, data)
    with store.locked(out / ".results", tell):
        results = store.stored_results(out)

        def is_current(notebook: Notebook) -> bool:
            return not force and _is_current(results.get(notebook.name), keys[notebook.name], out)

        if all(map(is_current, notebooks)) and all((out / name).is_file() for name in pages.OVERVIEW):
            tell(f"Nothing has changed: {out / 'index.html'} is up to date")
        else:
            execution = _Execution(parameters, keys, data, tell, sections)
            execution.run(notebooks, is_current)
            results = _publish(notebooks, results, execution.results, execution.files, out, tell)
            if announce:
                tell(f"Wrote {out / 'index.html'}")
        if pdf:
            printing.print_pages(out, [*(each.name for each in notebooks), "review"], tell, force=force)
        if outdated := printing.outdated(out, [*results, "review"]):
            tell(f"These PDFs are older than their pages, and --pdf renews them: {', '.join(outdated)}")
    return [results[each.name] for each in notebooks]


def _is_current(result: Result | None, key: str, out: Path) -> bool:
    if result is None or result.key != key:
        return False
    return (out / f"notebooks/{result.name}.ipynb").is_file() and freshness.unchanged(result.sources)


class _Execution:
    """Runs notebooks, and collects their results and their files."""

    def __init__(
        self,
        parameters: Mapping[str, Mapping[str, Any]],
        keys: Mapping[str, str],
        data: Path,
        tell: Tell,
        sections: bool,
    ) -> None:
        self._parameters, self._keys, self._tell, self._sections = parameters, keys, tell, sections
        self._kernels = Kernels(data)
        self.results: dict[str, Result] = {}
        self.files: Files = {}

    def run(self, notebooks: Sequence[Notebook], is_current: Callable[[Notebook], bool]) -> None:
        """Independent notebooks run side by side. The others form one queue, in the order of their names."""
        count = itertools.count(1)

        def run_in_turn(queue: Sequence[Notebook]) -> None:
            for notebook in queue:  # each is judged only now, since the one before it may have changed its data
                outcome = "is up to date" if is_current(notebook) else f"done in {self._execute(notebook):.0f} s"
                self._tell(f"[{next(count):2}/{len(notebooks):2}] {notebook.name} {outcome}")

        independent = [each for each in notebooks if each.metadata.get("independent")]
        in_order = sorted((each for each in notebooks if each not in independent), key=lambda each: each.name)
        # The longest start first, so that none is left to run alone at the end.
        queues = [in_order, *([each] for each in sorted(independent, key=lambda each: -len(each.code)))]
        # One more than the cores, since a kernel waits between its cells.
        pool = ThreadPoolExecutor(min((os.cpu_count() or 1) + 1, _MOST_KERNELS))
        try:
            for job in as_completed([pool.submit(run_in_turn, queue) for queue in queues]):
                job.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            self._kernels.stop()
            pool.shutdown()

    def _execute(self, notebook: Notebook) -> float:
        """Run one notebook, and return the seconds that it took."""
        self._tell(f"        {notebook.name} ...")
        name, given, start = notebook.name, self._parameters.get(notebook.name, {}), time.monotonic()
        executed, sources = self._kernels.execute(notebook, given, self._on_section)
        result = self.results[name] = Result.of(notebook, executed, given, self._keys[name], sources)
        self.files.update(pages.exhibit_files(result))
        for block in result.blocks:
            block.pop("pdf", None)
        self.files[f"notebooks/{name}.ipynb"] = _saved(executed, name)
        for block in result.all("stop", "exit"):
            self._tell(f"        {name}: {block['text']}")
        return time.monotonic() - start

    def _on_section(self, heading: str) -> None:
        if self._sections:
            self._tell(f"          {heading}")


def _saved(executed: Any, name: str) -> str:
    """The executed notebook's file. It links to its own page, and leaves the PDFs to the folder of figures."""
    for cell in executed.cells:
        if cell.cell_type == "markdown":
            cell.source = RESULTS_LINK.sub(lambda _: f"[The report](../{name}.html)", cell.source)
        for output in cell.get("outputs", ()):
            output.get("data", {}).get(RECORD, {}).pop("pdf", None)
    return json.dumps(executed, indent=1, ensure_ascii=False) + "\n"


def _publish(
    notebooks: Sequence[Notebook],
    earlier: dict[str, Result],
    new: Mapping[str, Result],
    files: Files,
    out: Path,
    tell: Tell,
) -> dict[str, Result]:
    """Write the new results into the folder, and return all that it now holds."""
    turn = 1 + max((each.turn for each in earlier.values()), default=0)
    results = earlier | {name: replace(result, turn=turn) for name, result in new.items()}
    store.refuse_clashes(notebooks, results)
    studies = studies_of(results.values())
    for study in studies:  # a page speaks of its companions too. Pages of earlier releases stay as they are
        for report in study.reports:
            if report.format == FORMAT:
                files |= pages.report_page(report, study)
    files |= pages.overview_files(studies)

    owned = {name for result in results.values() for name in result.exhibit_names}
    obsolete = {name for result in earlier.values() for name in result.exhibit_names} - owned
    for name in new:  # a result is stored last: if writing stops part-way, the next run does it again
        store.result_file(out, name).unlink(missing_ok=True)
    store.publish(out, files, obsolete)
    for name in new:
        exhibits = [str((out / each).resolve()) for each in results[name].exhibit_names]
        read = results[name].sources
        if not freshness.unchanged({path: read[path] for path in read if Path(path).is_relative_to(out.resolve())}):
            tell(f"{name} read a file in {out} that this run has since replaced; run again to bring it up to date")
        store.store(out, replace(results[name], sources={path: stamp(path) for path in exhibits} | read))
    return results
