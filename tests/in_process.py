"""Running a notebook's cells in this process, where a test can patch the library."""

import json
import os
from contextlib import suppress
from unittest import mock

import matplotlib as mpl
from matplotlib import pyplot as plt

from ineqlib import _records
from ineqlib._paths import NOTEBOOKS
from ineqlib.report import _figures, _study

mpl.use("agg")


def cells_of(name, folder=NOTEBOOKS):
    cells = json.loads((folder / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in cells]


class Run:
    """What a notebook showed. It stops at the heading `until`; figures are rendered only if `draw` is set.

    `edit` maps a piece of a cell's code to the code that a user would put in its place. `edit_study` does the
    same in the study that a review runs.
    """

    def __init__(self, name, *, draw=False, until=None, edit=None, edit_study=None, notebooks=NOTEBOOKS, **parameters):
        self.records, self.scope, self.prose = [], {}, ""
        cells = cells_of(name, notebooks)
        for old, new in (edit or {}).items():
            (cell,) = (cell for cell in cells if cell["cell_type"] == "code" and old in cell["source"])
            cell["source"] = cell["source"].replace(old, new)
        if until:
            cells = cells[: next(at for at, cell in enumerate(cells) if f"## {until}" in cell["source"])]
        compiled, unused = _study._compiled, dict(edit_study or {})

        def edited(source):
            for old in [old for old in unused if old in source]:
                source = source.replace(old, unused.pop(old))
            return source

        with (
            mock.patch.object(_records, "emit", self._emit),
            mock.patch.object(_study, "_compiled", lambda source, place: compiled(edited(source), place)),
            mock.patch.dict(os.environ, INEQLIB_NOTEBOOK_DIR=str(notebooks)),
            mock.patch.object(_figures, "render", _figures.render if draw else lambda *_, **__: {"svg": ""}),
            mock.patch.dict(_records.loaded, clear=True),
            mpl.rc_context(),
            suppress(SystemExit),  # report.stop
        ):
            for cell in cells:
                self._run(cell, parameters)
        plt.close("all")
        assert not unused, f"the study has no code like {list(unused)}"
        report = self.scope["report"]
        self.tables, self.figures = report.tables, report.figures
        self.claims = report.verdicts.to_dict("index")
        self.verdicts = {name: row["verdict"] for name, row in self.claims.items()}
        self.conclusions = {record["rank"]: record["status"] for record in self.all("conclusion")}
        said = ("text", "caption", "because", "caveat")
        self.text = " ".join(record[key] for record in self.records for key in said if key in record)

    def _emit(self, record, _shown):
        if not _records.is_silent.get():
            self.records.append(record)
        return True

    def _run(self, cell, parameters):
        if cell["cell_type"] == "markdown":
            self.prose += cell["source"] + "\n"
            return
        exec(cell["source"], self.scope)
        if "parameters" in cell["metadata"].get("tags", []):
            assert set(parameters) <= set(self.scope)
            self.scope.update(parameters)

    def all(self, kind):
        return [record for record in self.records if record["kind"] == kind]


def run_on(folder, name, **options):
    """A `Run` that finds its raw files in a folder."""
    with mock.patch.dict(os.environ, INEQLIB_DATA=str(folder)):
        return Run(name, **options)
