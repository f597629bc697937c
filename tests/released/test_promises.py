"""What version 0.1 offered still works, and what its users stored still opens.

stored-0.1.tar.xz was written by commit e1c25d3 on a bare clone: the folder of `ineqlib run pareto` and
`ineqlib run italy -p wave=1998`, with that commit's italy notebook, manifest, claim files and SHIW summary.
"""

import csv
import json
import tarfile
from pathlib import Path

import nbformat
import pytest
from released import surface

import ineqlib as iq
from ineqlib import surveys
from ineqlib._cli import main
from ineqlib._runs import reference
from ineqlib._runs.store import stored_results as _stored
from ineqlib.report import Report
from ineqlib.surveys._downloads.manifest import read_manifest
from ineqlib.surveys._known import summaries as _summaries

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface-0.1.json").read_text(encoding="utf-8"))


@pytest.fixture
def stored(tmp_path):
    with tarfile.open(HERE / "stored-0.1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def test_every_released_call_is_still_valid():
    today = surface.names()
    assert set(RELEASED["names"]) - set(today) == set()
    for name, before in RELEASED["names"].items():
        now = today[name]
        by_position = [each.rstrip("=") for each in before if each[0] != "*"]
        assert [each.rstrip("=") for each in now[: len(by_position)]] == by_position, name
        assert {each.strip("*=") for each in before} <= {each.strip("*=") for each in now}, name
        required, required_before = ({each for each in both if each[-1] != "="} for both in (now, before))
        assert {each for each in required - required_before if each[:2] != "**"} == set(), name


@pytest.mark.parametrize("part", ["commands", "parameters", "columns", "claims"])
def test_nothing_released_is_renamed_or_removed(part):
    today = getattr(surface, part)()
    lost = {name: set(items) - set(today.get(name, ())) for name, items in RELEASED[part].items()}
    assert {name: items for name, items in lost.items() if items or name not in today} == {}


def test_the_parameters_keep_their_defaults():
    today = surface.parameters()
    for notebook, defaults in RELEASED["parameters"].items():
        changed = {name for name, default in defaults.items() if today[notebook][name] != default}
        assert changed <= {"replicates"}, notebook  # a default of 0 linearises what was bootstrapped


def test_the_new_columns_of_claims_csv_come_last():
    before = RELEASED["columns"]["claims.csv"]
    assert surface.columns()["claims.csv"][: len(before)] == before


def test_a_released_output_folder_is_added_to_and_loses_nothing(stored):
    def claims():
        with (out / "claims.csv").open(encoding="utf-8") as lines:
            return [row[:8] for row in csv.reader(lines)]

    out = stored / "reports"
    renewed = {out / name for name in ("index.html", "review.html", "claims.csv")}
    files = {file: file.read_bytes() for file in out.rglob("*.*") if file.is_file() and file not in renewed}
    rows = claims()
    cells = [nbformat.v4.new_markdown_cell("# A later notebook"), nbformat.v4.new_code_cell("1 + 1")]
    (stored / "mine").mkdir()
    nbformat.write(nbformat.v4.new_notebook(cells=cells), stored / "mine" / "later.ipynb")

    assert main(["run", "--notebooks", str(stored / "mine"), "--out", str(out)]) == 0
    assert {file: file.read_bytes() for file in files} == files
    assert claims() == rows
    index = (out / "index.html").read_text(encoding="utf-8")
    assert all(f'href="{name}.html"' in index for name in ("pareto", "italy_theory", "later"))
    assert "Written by ineqlib 0.1" in index
    assert "erratum" in (out / "review.html").read_text(encoding="utf-8")


def test_a_released_output_folder_serves_as_a_reference(stored):
    found = reference.compare(list(_stored(stored / "reports").values()), stored / "reports")
    assert (found.differences, found.tables) == ([], 6)


def test_a_copy_of_a_released_notebook_is_told_to_take_a_fresh_one(stored, capsys):
    assert main(["run", "--notebooks", str(stored), "--out", str(stored / "new")]) == 2
    assert "Take a fresh copy with `ineqlib notebooks FOLDER`" in capsys.readouterr().err
    first = next(cell for cell in nbformat.read(stored / "italy.ipynb", 4).cells if "import" in cell.source)
    with pytest.raises(ImportError, match="Take a fresh copy"):  # as in JupyterLab
        exec(first.source, {})


def test_released_claim_files_open_whole(stored):
    for file in (stored / "published").iterdir():
        with file.open(encoding="utf-8") as lines:
            assert {row["id"] for row in csv.DictReader(lines)} <= set(Report(claims=file).verdicts.index)


def test_a_released_manifest_opens(stored):
    ecv, *_ = read_manifest(stored / "sources.toml")
    assert (ecv.from_agency(2009).file, ecv.copies(2009)) == ("ecv/datos_2009.zip", [])


def test_a_released_summary_opens(stored, monkeypatch):
    monkeypatch.setattr(_summaries, "SUMMARIES", stored / "summaries")
    assert iq.gini(surveys.shiw(1995).sample()) == pytest.approx(0.363, abs=0.001)
