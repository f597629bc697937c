"""A user's copy of a notebook of 0.2 runs on today's library and claim files, and gives the verdicts that it gave."""

import json

import pytest
from in_process import run_on
from released.archives import unpacked

NOTEBOOKS = [
    "pareto",
    "pareto_theory",
    "spain",
    "spain_measures",
    "spain_theory",
    "italy",
    "italy_theory",
    "bonferroni",
    "bonferroni_theory",
    "waves",
    "countries",
    "survey",
]
CORRECTED = {"spain_theory": {"polynomial.root": "remark"}, "bonferroni_theory": {"preference.comparable": "erratum"}}
"""The verdicts that a claim file has corrected since, as docs/upgrading.md lists them."""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return unpacked("0.2", tmp_path_factory.mktemp("released"))


@pytest.mark.parametrize("level", ["without data", "with data"])
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_copy_gives_the_same_verdicts_and_tables(stored, name, level, request, tmp_path):
    released = json.loads((stored / "outcomes.json").read_text(encoding="utf-8"))[name][level]
    data = request.getfixturevalue("raw") if level == "with data" else tmp_path
    run = run_on(data, name, notebooks=stored / "notebooks")

    verdicts = {claim: run.verdicts[claim] for claim in released["verdicts"]}
    assert verdicts == released["verdicts"] | CORRECTED.get(name, {})
    assert {str(rank): status for rank, status in run.conclusions.items()} == released["conclusions"]
    assert {table: list(cells) for table, cells in run.tables.items()} == released["tables"]
