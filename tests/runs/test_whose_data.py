"""The pages and the terminal say which data a finding is of, and for which a summary stood in."""

import pytest
from foreign import write_survey
from runs.project import Project

from ineqlib._runs.results import Result, named, on_summaries

STUDY = [
    "from ineqlib import surveys\nfrom ineqlib.report import Report\nreport = Report()",
    "report.uses(surveys.load_waves('mine.toml'))\nreport.finding('Inequality fell.', main=True)",
    "report.uses(surveys.load('shiw', 1995))",
]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("mixed"))
    write_survey(project.folder)
    project.write("mine", *STUDY, about="The paper finds a rise.")
    told, status = project.run("-p", "word=second", "--data", str(tmp_path_factory.mktemp("empty")))
    assert status == 0, told
    return project, told


def test_a_users_own_files_are_not_said_to_be_missing(mixed):
    project, told = mixed
    for text in (told, project.words("mine"), project.words("index")):
        assert "stood in for the files of SHIW 1995." in text
        assert "This does not concern Ruritania 2018 and 2021, whose own files were read." in text
    assert "banner warn" not in project.page("mine") and "Built in part from summaries" in project.words("index")


def test_the_index_opens_with_the_users_finding_and_sets_it_apart_from_the_papers(mixed):
    index = mixed[0].words("index")
    assert index.index("What your runs found") < index.index("Inequality fell.") < index.index("stood in")
    assert "The paper finds a rise. What this run found in Ruritania 2018 and 2021 Inequality fell." in index


def test_two_datasets_of_one_name_and_different_levels_are_both_kept():
    levels = ["summary", "microdata", "microdata"]
    blocks = [{"kind": "data", "name": "ECV 2009", "level": level} for level in levels]
    result = Result("one", "one", "", "One", blocks, {}, [], {}, "")
    assert [data["level"] for data in result.data] == ["summary", "microdata"]
    assert (result.summarised, result.level) == (["ECV 2009"], "microdata and summaries")
    assert "does not concern" not in on_summaries([result])


def test_the_waves_of_a_survey_are_named_together():
    labels = ["ECV 2013", "SHIW 1995", "ECV 2009", "ECV 2013", "World Bank percentiles"]
    assert named(labels) == "ECV 2009 and 2013; SHIW 1995; World Bank percentiles"
    assert named(f"ECV {year}" for year in (2004, 2008, 2009, 2022)) == "ECV (4 waves from 2004 to 2022)"
