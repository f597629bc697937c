"""Studies and parameters are checked by name, and converted by their declared types."""

import subprocess
import sys

import nbformat
import pytest
from foreign import write_survey
from runs.project import tagged

from ineqlib._cli import main
from ineqlib._paths import NOTEBOOKS
from ineqlib._runs.catalogue import select
from ineqlib._runs.parameters import assign


@pytest.mark.parametrize(
    ("study", "setting", "value"),
    [
        ("bonferroni", "countries=NO", ["NO"]),
        ("bonferroni", "countries=['NO', 'SE']", ["NO", "SE"]),
        ("spain", "waves=2013, 2019", [2013, 2019]),
        ("spain", "bandwidth=", []),
        ("spain", "price_digits=none", None),
        ("spain", "population=persons", "persons"),
        ("pareto", "before=1.5,2e3", [1.5, 2000]),
        ("survey", "file=a=b.csv", "a=b.csv"),
        ("survey", "income=2019_20", "2019_20"),
    ],
)
def test_a_value_takes_its_declared_type(study, setting, value):
    assert assign(select(NOTEBOOKS, [study]), [setting])[study] == {setting.partition("=")[0]: value}


def test_a_study_brings_its_companions_and_a_companion_comes_alone():
    names = ["spain", "spain_review", "spain_measures", "spain_theory"]
    assert [each.name for each in select(NOTEBOOKS, ["spain"])] == names
    assert [each.name for each in select(NOTEBOOKS, ["spain_theory"])] == ["spain_theory"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["spian"], ["did you mean 'spain'", "pareto, ", "bonferroni"]),
        (["spain", "-p", "wave=2013"], ["did you mean 'waves'", "population", "bandwidth"]),
        (["bonferroni", "-p", "wave=2013"], ["did you mean 'year'?"]),
        (["bonferroni", "-p", "population=persons"], ["did you mean 'weighted_by'?"]),
        (["italy", "-p", "year=2014"], ["did you mean 'wave'?"]),
        (["waves", "-p", "wave=2014"], ["did you mean 'own' or 'ecv' or 'shiw'?"]),
        (["spain", "-p", "x;import os=1"], ["there is no parameter"]),
        (["spain", "-p", "waves=2019_20"], ["2019_20"]),
        (["spain", "-p", "population=all"], ["all", "adults", "persons"]),
        (["bonferroni", "-p", "truncation=nan"], ["takes float"]),
        (["spain", "-p", "waves"], ["NAME=VALUE"]),
        (["pareto", "--data", "no such folder"], ["does not exist"]),
    ],
)
def test_bad_input_is_refused_before_anything_runs(arguments, words, tmp_path, capsys):
    assert main(["run", *arguments, "--out", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert all(word in message for word in words), message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["index", "Review"])
def test_a_notebook_whose_page_would_be_overwritten_is_refused(name, tmp_path):
    (tmp_path / f"{name}.ipynb").write_text('{"cells": [], "metadata": {}}')
    with pytest.raises(ValueError, match=f"rename {name}.ipynb"):
        select(tmp_path, [])


def test_a_study_may_run_without_its_companions(project):
    project.write("italy")
    project.write("italy_review")
    assert project.ran("italy", "--alone") == ["italy"]
    assert project.ran("--alone") == []
    assert project.ran("italy") == ["italy_review"]


def test_a_parameters_cell_may_hold_whatever_jupyterlab_runs(project):
    cell = "%matplotlib inline\nimport math\nroot = math.sqrt(2)\nyears = [2019]\nlabel = None\nwave: int | str = 1"
    project.write("one", tagged("parameters", cell))
    given = assign(select(project.folder, []), ["years=1,2", "label=x", "wave=2019-20"])
    assert given == {"one": {"years": [1, 2], "label": "x", "wave": "2019-20"}}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["survey=evc"], ["evc", "ecv", "shiw"]),
        (["survey=absent.toml"], ["absent.toml"]),
        (["survey=misspelt.toml"], ["'wieght'", "'weight'"]),
        (["survey=mine.toml", "wave=2019"], ["2019", "2018 and 2021"]),
        (["survey=mine.toml", "group=county"], ["county", "province"]),
        (["survey=mine.toml", "population=cats"], ["cats", "households"]),
        (["wave=1996"], ["1996", "1998"]),
    ],
)
def test_a_wrong_survey_is_refused_before_any_notebook_starts(project, settings, words):
    write_survey(project.folder)
    described = (project.folder / "mine.toml").read_text(encoding="utf-8")
    (project.folder / "misspelt.toml").write_text(described.replace("weight", "wieght"), encoding="utf-8")
    write_study(project)
    message, status = project.run(*(f"--parameter={each}" for each in settings))
    assert status == 2 and all(word in message for word in words), message
    assert not project.out.exists()


def write_study(project):
    cell = tagged("parameters", "survey = 'shiw'\nwave = 1995\ngroup = 'region'\npopulation = ''")
    project.write(
        "one", cell, checks=[{"survey": "survey", "waves": ["wave"], "group": "group", "population": "population"}]
    )


def test_a_default_that_the_survey_lacks_is_not_refused(project):
    write_survey(project.folder)
    write_study(project)
    assert project.ran("-p", "survey=mine.toml", "-p", "wave=1995") == ["one"]


def test_plain_papermill_is_told_how_to_pass_a_list(project):
    cells = [tagged("parameters", "waves: list[int] = [1]"), "from ineqlib.report import Report\nReport()"]
    project.write("one", *cells, "print(sum(waves))")
    file = project.folder / "one.ipynb"
    notebook = nbformat.read(file, 4)
    del notebook.cells[1]  # papermill takes one cell of parameters
    nbformat.write(notebook, file)

    def papermill(*arguments):
        command = [sys.executable, "-m", "papermill", "one.ipynb", "out.ipynb", "--log-output", *arguments]
        return subprocess.run(command, cwd=project.folder, capture_output=True, encoding="utf-8")

    refused = papermill("-p", "waves", "2013,2019")
    assert refused.returncode and '-y "waves: [2013,2019]"' in refused.stderr
    assert "4032" in papermill("-y", "waves: [2013,2019]").stderr
