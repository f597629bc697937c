"""The README, the docs, the notebooks and the environment files stay true to the code and the reference run."""

import csv
import re
import tomllib
from functools import cache

import pytest
import yaml
from packaging.requirements import Requirement

import ineqlib as iq
from ineqlib import plots, report, surveys, trials
from ineqlib._paths import NOTEBOOKS, PUBLISHED, REFERENCE, ROOT
from ineqlib._runs.catalogue import select
from ineqlib.report._claims import read_claims
from ineqlib.report._verdicts import ADVERSE, NOT_COVERED


def read(file):
    return file.read_text(encoding="utf-8")


README = read(ROOT / "README.md")
CLAIMS = list(csv.DictReader(read(REFERENCE / "claims.csv").splitlines()))
CONCLUSIONS = list(csv.DictReader(read(REFERENCE / "conclusions.csv").splitlines()))
ALL = select(NOTEBOOKS, [])
PAPERS = sorted({claim["study"] for claim in CLAIMS})


def readme_row(study):
    """The cells of a paper's row in the README's table."""
    (row,) = (line for line in README.splitlines() if line.startswith("|") and f"reference/{study}_review.md" in line)
    return row.strip("| ").split(" | ")


@pytest.mark.parametrize("study", PAPERS)
def test_the_readme_gives_each_conclusion_its_computed_status(study):
    statuses = {each["rank"]: each["status"] for each in CONCLUSIONS if each["study"] == study}
    listed = dict(re.findall(r"\((\d+)\) .*?: \*\*(.*?)\*\*", readme_row(study)[1]))
    assert len(listed) >= 3
    assert listed == {rank: statuses[rank] for rank in listed}
    assert {rank for rank, status in statuses.items() if status in ("does not stand", "is not established")} <= set(
        listed
    )


@pytest.mark.parametrize("study", PAPERS)
def test_the_readmes_figures_are_those_of_the_reference_run(study):
    figures = re.findall(r"\d\.\d+|\d+%", " ".join(readme_row(study)[1:]))
    assert [figure for figure in figures if figure not in read(REFERENCE / f"{study}_review.md")] == []


def test_the_readme_lists_every_page_of_the_docs():
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in README] == []


def test_the_reference_run_settles_every_claim():
    files = {each.name: each.study for each in ALL if (PUBLISHED / f"{each.name}.csv").is_file()}
    published = {(study, claim) for name, study in files.items() for claim in read_claims(PUBLISHED / f"{name}.csv")}
    settled = [(claim["study"], claim["id"]) for claim in CLAIMS]
    assert len(settled) == len(set(settled))
    assert {(study, name.removesuffix(".identity")) for study, name in settled} == published
    assert [claim["id"] for claim in CLAIMS if NOT_COVERED in claim["note"] or claim["evidence"] == "summary"] == []


def test_every_erratum_has_a_right_version_and_a_word_on_conclusions():
    for claim in (claim for claim in CLAIMS if claim["verdict"] == "erratum"):
        assert "conclusion changes" in claim["note"], claim["id"]
        assert "correction fails" not in claim["computed"], claim["id"]
        assert not claim["computed"].startswith("fails") or "Should read" in claim["note"], claim["id"]


def test_every_adverse_row_names_its_fault_and_rests_on_evidence_that_can_convict():
    for claim in (claim for claim in CLAIMS if claim["verdict"] in ADVERSE):
        assert claim["fault"] != claim["id"].removesuffix(".identity"), claim["id"]
        assert claim["severity"] or claim["verdict"] == "remark", claim["id"]
        assert claim["evidence"] in ("exact", "printed", "microdata"), claim["id"]


def test_a_row_that_repeats_or_follows_from_others_names_rows_that_exist():
    known = {(claim["study"], claim["id"]) for claim in CLAIMS}
    for claim in CLAIMS:
        assert claim["follows"] or claim["worth"] not in ("repeat", "consequence"), claim["id"]
        assert {(claim["study"], name) for name in claim["follows"].split()} <= known, claim["id"]


def test_the_reference_run_is_small():
    assert sum(file.stat().st_size for file in REFERENCE.rglob("*")) < 4e6


@cache
def anchors(page):
    headings = re.findall(r"^#+ (.*)", read(page), flags=re.MULTILINE)
    named = re.findall(r'<a id="(.*?)"', read(page))
    return {*named, *(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)}


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(REFERENCE.glob("*.md"))],
    ids=lambda page: f"{page.parent.name}/{page.name}",
)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(
        r'(?:\]\(|src=")(?!<?http)([^)#"]*)#?([^)"]*)', re.sub(r"`+[^`]*`+", "", read(page))
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), (path, anchor)


def test_conda_and_pip_get_the_same_pinned_stack():
    conda = yaml.safe_load(read(ROOT / "environment.yml"))["dependencies"]
    assert conda[-1] == {"pip": ["-r requirements.txt", "-e ."]}
    pins = {
        pin.name: next(iter(pin.specifier)) for pin in map(Requirement, read(ROOT / "requirements.txt").splitlines())
    }
    assert {pin.operator for pin in pins.values()} == {"=="}
    project = tomllib.loads(read(ROOT / "pyproject.toml"))["project"]
    wanted = [
        *project["dependencies"],
        *(each for extra in project["optional-dependencies"].values() for each in extra),
    ]
    assert [str(each) for each in map(Requirement, wanted) if pins[each.name].version not in each.specifier] == []


def test_the_citation_names_this_version_and_the_four_papers():
    citation = yaml.safe_load(read(ROOT / "CITATION.cff"))
    assert citation["version"] == iq.__version__
    assert {paper["title"] for paper in citation["references"]} == {
        each.paper.partition("), ")[2] for each in ALL if each.paper
    }


def test_the_api_page_names_the_whole_public_surface():
    words = set(re.findall(r"\w+", read(ROOT / "docs" / "api.md")))
    assert {name for module in (iq, surveys, plots, report, trials) for name in module.__all__} - words == set()
