"""A study and its review: what their pages open with, and which of them owns each file and each claim."""

import json

import pytest
from runs.project import prose

OPENING = "import pandas as pd\nfrom ineqlib import plots\nfrom ineqlib.report import Report, run_study"
CHECKS = (
    "report = Report(claims='printed.csv')",
    "report.check({'gini': gini, 'mean': 9}, 'exact')",
    "report.conclusion(1, 'It is unequal.', where='p. 1', rests_on=['gini'])",
    "report.conclusion(2, 'It is rich.', where='p. 2', rests_on=['mean'])",
    "report.conclusion(3, 'It is too unequal.', where='p. 1', rests_on=['gini'], kind='judgement', splits=1)",
)
PAPER = {"paper": "Autor (2001), La renta", "title": "On income", "about": "It measures <income>."}


def table(name):
    return f"report.table(pd.Series([1.0]), '{name}', 'A table.')"


def write_study(project, *cells, gini=0.25):
    figures = [f"report.figure(plots.lorenz([1, 2]), '{name}', 'The {name} curve.')" for name in ("first", "best")]
    found = "report.finding('Inequality fell.')"
    cells = (OPENING, f"report = Report()\ngini = {gini}", prose("## Method\nA lecture."), *figures, found, *cells)
    project.write("mine", *cells, picture=["absent", "best"], address="https://example.org/paper", **PAPER)


def write_review(project, *cells):
    project.write("mine_review", OPENING, "gini = run_study('mine').gini", *CHECKS, *cells)


@pytest.fixture
def pair(project):
    (project.folder / "printed.csv").write_text("id,printed,severity\ngini,0.25,\nmean,2,substance\n")
    write_study(project, table("own"))
    write_review(project, table("audit"))
    return project


def tables(project):
    return sorted(file.relative_to(project.out / "tables").as_posix() for file in project.out.glob("tables/*/*.csv"))


def in_order(text, *parts):
    return sorted(parts, key=text.index) == list(parts)


def test_each_page_opens_with_its_own_news(pair):
    pair.ran()
    study, review, index = (pair.words(name) for name in ("mine", "mine_review", "index"))
    assert in_order(
        study, "The best curve.", "Inequality fell.", "Does the paper hold up?", "A lecture.", "first curve"
    )
    assert "It is rich." not in study and 'href="mine_review.html"' in pair.page("mine")
    assert in_order(review, "Autor (2001)", "It is unequal.", "It is too unequal.", "It is rich.", "A table.")
    assert 'href="tables/mine/audit.csv"' in pair.page("mine_review")
    answer = "others: 1 stands, 1 does not stand and 1 is a judgement."
    assert in_order(index, "In part.", answer, "On income", "It measures <income>.", "The best curve.", "It is rich.")
    assert in_order(index, "It is rich.", "The other statements tested (1)", "It is too unequal.")
    assert all('href="https://example.org/paper"' in pair.page(name) for name in ("mine", "index", "review"))
    rows = [(row["rank"], row["kind"], row["premises"], row["splits"]) for row in pair.rows("conclusions.csv")]
    assert rows == [("1", "claim", "", ""), ("2", "claim", "", ""), ("3", "judgement", "hold", "1")]


def test_editing_a_study_renews_its_review_and_neither_removes_the_others_files(pair):
    pair.ran()
    (pair.out / "tables/mine/my notes.csv").write_text("kept")
    write_review(pair, table("renamed"))
    assert pair.ran() == ["mine_review"]
    assert tables(pair) == ["mine/my notes.csv", "mine/own.csv", "mine/renamed.csv"]
    write_study(pair, gini=0.5)
    assert pair.ran() == ["mine", "mine_review"]
    assert tables(pair) == ["mine/my notes.csv", "mine/renamed.csv"]
    assert pair.rows("claims.csv")[0]["computed"] == "0.5"


def test_two_owners_of_one_file_are_an_error(pair):
    pair.ran()
    before = pair.files()
    write_review(pair, table("Own"))
    message, status = pair.run("mine_review")
    assert status == 2 and "mine_review and mine both write tables/mine/Own.csv" in message
    assert pair.files() == before


def test_a_review_without_a_study_keeps_its_own_folder(project):
    project.write("peer_review", OPENING, "report = Report()", table("own"))
    project.ran()
    assert tables(project) == ["peer_review/own.csv"]


def write_study_that_checks(project):
    """As the notebooks of 0.2 did."""
    project.write("mine", OPENING, "gini = 0.25", *CHECKS, table("own"), table("audit"), **PAPER)


def assert_nothing_is_listed_twice(project):
    assert [row["id"] for row in project.rows("claims.csv")] == ["gini", "mean"]
    assert [row["rank"] for row in project.rows("conclusions.csv")] == ["1", "2", "3"]
    assert tables(project) == ["mine/audit.csv", "mine/own.csv"]


def test_a_review_takes_over_from_a_study_of_format_2_and_leaves_its_page(pair):
    write_study_that_checks(pair)
    (pair.folder / "mine_review.ipynb").unlink()
    pair.ran()
    file = pair.out / ".results" / "mine.json"
    stored = json.loads(file.read_text())
    older = {name: stored[name] for name in stored if name not in ("metadata", "exhibits", "sources", "turn")}
    file.write_text(json.dumps(older | {"format": 2}))
    page = pair.page("mine")
    write_review(pair, table("audit"))
    assert pair.ran("mine_review") == ["mine_review"]
    assert_nothing_is_listed_twice(pair)
    assert pair.page("mine") == page
    assert "mine_review.html#conclusion-1" in pair.page("index")


def test_a_copy_of_a_study_that_checks_its_paper_takes_over_from_the_review(pair):
    pair.ran()
    write_study_that_checks(pair)
    (pair.folder / "mine_review.ipynb").unlink()
    assert pair.ran() == ["mine"]
    assert_nothing_is_listed_twice(pair)
    assert in_order(pair.words("mine"), "Does the paper hold up?", "It is rich.", "A table.")
    assert "mine.html#conclusion-1" in pair.page("index")


def test_no_paragraph_introduces_what_the_run_leaves_out(project):
    project.write(
        "one",
        "from ineqlib.report import Report\nreport = Report()",
        *(prose("## Benefit\nThe benefit does this."), "report.leave_out('There is no benefit.');"),
        *(prose("## Regions\nThe regions do that."), "report.stop('There are no regions.')"),
        *(prose("## Pairs\nEach pair."), "1 / 0", prose("## References\nAutor (2001).")),
    )
    project.ran()
    words = project.words("one")
    assert "Benefit There is no benefit. Regions There are no regions. References Autor (2001)." in words
    assert words.count("There are no regions.") == 2 and "Pairs" not in words and "exit" not in words


def test_a_section_that_is_left_out_quietly_leaves_no_trace(project):
    project.write(
        "one",
        "from ineqlib.report import Report\nreport = Report()",
        *(prose("## Benefit\nThe benefit does this."), "report.leave_out('No benefit.', quietly=True);"),
        *(prose("## Classes\nThere are three."), "report.leave_out('', quietly=True);"),
        *(prose("## Regions\nThe regions do that."), "report.stop('No regions.', quietly=True)"),
        *(prose("## Pairs\nEach pair."), "1 / 0", prose("## References\nAutor (2001).")),
    )
    told, status = project.run()
    words = project.words("one")
    assert status == 0 and "Classes There are three. References Autor (2001)." in words
    assert not any(word in (words + told).lower() for word in ("benefit", "regions", "pair"))
