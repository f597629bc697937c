"""What the users of each release stored still opens. archives.py says what the stored files are."""

import csv

import nbformat
import pytest
from released.archives import unpacked

import ineqlib as iq
from ineqlib import surveys
from ineqlib._cli import main
from ineqlib._runs import reference
from ineqlib._runs.store import stored_results
from ineqlib.report import Report
from ineqlib.surveys._downloads.manifest import read_manifest
from ineqlib.surveys._known import summaries as _summaries


@pytest.fixture(params=["0.1", "0.2"])
def version(request):
    return request.param


@pytest.fixture
def stored(version, tmp_path):
    return unpacked(version, tmp_path)


def test_a_released_output_folder_is_added_to_and_loses_nothing(stored, version):
    def rows_of(name, columns):
        with (out / name).open(encoding="utf-8") as lines:
            return [row[:columns] for row in csv.reader(lines)]

    def verdicts():
        return rows_of("claims.csv", 8) if version == "0.1" else (rows_of("claims.csv", 17), conclusions())

    def conclusions():
        return sorted(rows_of("conclusions.csv", 6))

    out = stored / "reports"
    renewed = {out / name for name in ("index.html", "review.html", "claims.csv", "conclusions.csv")}
    files = {file: file.read_bytes() for file in out.rglob("*.*") if file.is_file() and file not in renewed}
    before = verdicts()
    cells = [nbformat.v4.new_markdown_cell("# A later notebook"), nbformat.v4.new_code_cell("1 + 1")]
    (stored / "mine").mkdir()
    nbformat.write(nbformat.v4.new_notebook(cells=cells), stored / "mine" / "later.ipynb")

    assert main(["run", "--notebooks", str(stored / "mine"), "--out", str(out)]) == 0
    assert {file: file.read_bytes() for file in files} == files
    assert verdicts() == before
    index = (out / "index.html").read_text(encoding="utf-8")
    assert all(f'href="{name}.html"' in index for name in ("pareto", "italy_theory", "later"))
    assert version == "0.2" or "Written by ineqlib 0.1" in index
    assert "erratum" in (out / "review.html").read_text(encoding="utf-8")


def test_a_released_output_folder_serves_as_a_reference(stored):
    found = reference.compare(list(stored_results(stored / "reports").values()), stored / "reports")
    assert (found.differences, found.tables) == ([], 6)


def test_a_copy_of_a_notebook_of_the_first_release_is_told_to_take_a_fresh_one(tmp_path, capsys):
    stored = unpacked("0.1", tmp_path)
    assert main(["run", "--notebooks", str(stored), "--out", str(stored / "new")]) == 2
    assert "Take a fresh copy with `ineqlib notebooks FOLDER`" in capsys.readouterr().err
    first = next(cell for cell in nbformat.read(stored / "italy.ipynb", 4).cells if "import" in cell.source)
    with pytest.raises(ImportError, match="Take a fresh copy"):  # as in JupyterLab
        exec(first.source, {})


def test_released_claim_files_open_whole(stored):
    for file in (stored / "published").glob("*.csv"):
        with file.open(encoding="utf-8") as lines:
            assert {row["id"] for row in csv.DictReader(lines)} <= set(Report(claims=file).verdicts.index)


def test_a_released_manifest_opens(stored, version):
    ecv, *_ = read_manifest(stored / "sources.toml")
    assert ecv.from_agency(2009).file == "ecv/datos_2009.zip"
    assert bool(ecv.copies(2009)) == (version == "0.2")


def test_a_released_summary_opens(stored, monkeypatch):
    monkeypatch.setattr(_summaries, "SUMMARIES", stored / "summaries")
    assert iq.gini(surveys.shiw(1995).sample()) == pytest.approx(0.363, abs=0.001)


def test_a_released_table_of_prices_opens(tmp_path):
    file = unpacked("0.2", tmp_path) / "published" / "agencies" / "prices.csv"
    assert surveys.prices("ecv", str(file))[2012] == pytest.approx(92.717)


def test_a_study_rerun_into_a_released_folder_lists_each_claim_once(tmp_path):
    def claims():
        with (out / "claims.csv").open(encoding="utf-8") as lines:
            return [(row["study"], row["id"]) for row in csv.DictReader(lines)]

    out = unpacked("0.2", tmp_path) / "reports"
    before, tables = claims(), set(out.glob("tables/*/*.csv"))
    assert main(["run", "pareto", "--out", str(out)]) == 0
    assert set(before) <= set(claims())
    assert len(claims()) == len(set(claims()))
    assert tables <= set(out.glob("tables/*/*.csv"))
