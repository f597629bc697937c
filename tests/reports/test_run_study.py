"""A review runs the study that stands beside it, and shows none of its output."""

import subprocess
import sys

import matplotlib.pyplot as plt
import nbformat
import pytest

from ineqlib.report import run_study

STUDY = """\
import matplotlib.pyplot as plt
from ineqlib.report import Report

report = Report()
report.text("From the study.")
print("From the study.")
plt.plot([1, 2])
area = side**2
"""


def write(file, *codes, parameters=""):
    cells = [nbformat.v4.new_code_cell(code) for code in (parameters, *codes)]
    cells[0].metadata["tags"] = ["parameters"]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    file.parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), file)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    write(tmp_path / "square.ipynb", STUDY, parameters="side: int = 2")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.usefixtures("folder")
def test_it_gives_the_variables_and_shows_nothing(records, capsys):
    figures = plt.get_fignums()
    assert (run_study("square").area, run_study("square", side=3).area) == (4, 9)
    assert (records, capsys.readouterr().out, plt.get_fignums()) == ([], "", figures)


@pytest.mark.usefixtures("folder")
def test_a_wrong_name_is_refused_with_the_choices():
    with pytest.raises(TypeError, match="no parameter 'sides'; its parameters are: side"):
        run_study("square", sides=3)
    with pytest.raises(FileNotFoundError, match=r"no notebook circle\.ipynb"):
        run_study("circle")


@pytest.mark.usefixtures("folder")
def test_a_failure_quotes_the_studys_line():
    with pytest.raises(TypeError) as failure:
        run_study("square", side="wide")
    assert "square.ipynb, code cell 2" in str(failure.traceback[-1].path)


def test_a_study_that_stops_early_does_not_stop_its_review(folder):
    write(folder / "short.ipynb", STUDY, "report.stop('No groups.')", "area = 0", parameters="side: int = 2")
    assert run_study("short").area == 4


def test_plain_papermill_finds_the_study_beside_the_review_from_another_folder(folder):
    write(folder / "mine" / "square.ipynb", "%precision 2\ndisplay('shown')", STUDY, parameters="side: int = 5")
    write(folder / "mine" / "square_review.ipynb", "from ineqlib.report import run_study\nrun_study('square').area")
    command = [sys.executable, "-m", "papermill", "mine/square_review.ipynb", "out.ipynb"]
    subprocess.run(command, check=True, capture_output=True)
    (output,) = nbformat.read(folder / "out.ipynb", 4).cells[-1].outputs
    assert output["data"]["text/plain"] == "25"
