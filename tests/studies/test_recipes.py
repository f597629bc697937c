"""The code of docs/recipes.md, taken from the page and used as the page says."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from in_process import Run
from surveys.made_up import ecv_files, ecv_tables, save

import ineqlib as iq
from ineqlib import surveys

PAGE = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text(encoding="utf-8")
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RECIPES = {part.partition("\n")[0]: dict(BLOCK.findall(part)) for part in PAGE.split("\n## ")[1:]}


def edit(recipe):
    """A recipe's diff as the notebook's code before and after it."""
    lines = RECIPES[recipe]["diff"].splitlines()
    before = "\n".join(line[1:] for line in lines if not line.startswith("+"))
    return {before: "\n".join(line[1:] for line in lines)}


def test_the_page_has_no_block_that_is_not_run():
    assert [list(blocks) for blocks in RECIPES.values()] == [
        ["diff"],
        ["diff"],
        ["python"],
        ["python"],
        ["python"],
        ["csv", "python"],
    ]
    assert PAGE.count("```") == 14


def test_no_recipe_needs_a_private_name():
    assert not [code for _, code in BLOCK.findall(PAGE) if re.search(r"(?<!\w)_\w", code)]


def test_another_index_disturbs_no_claim():
    plain, added = (Run("spain_review", edit_study=change) for change in ({}, edit("Add an index")))
    row = added.scope["study"].report.tables["indices"].set_index("Index").loc["Atkinson, ε = 1"]
    positive = surveys.ecv(2013, "adults").frame.query("income > 0")
    geometric = np.exp(np.average(np.log(positive.income), weights=positive.weight))
    assert row["2013"] == pytest.approx(1 - geometric / np.average(positive.income, weights=positive.weight))
    assert added.claims == plain.claims


def without_the_top():
    run = Run("spain_review", edit_study=edit("Leave out the top 1%"))
    tables, whole = run.scope["study"].report.tables, surveys.ecv(2013, "adults").sample()
    kept = whole.incomes <= whole.quantile(0.99)
    assert tables["descriptives"]["Mean"][1] == pytest.approx(
        np.average(whole.incomes[kept], weights=whole.weights[kept])
    )
    assert {row["verdict"] for row in run.claims.values() if row["basis"] == "data"} == {"unchecked"}
    return tables


def test_leaving_out_the_top_of_a_summary_grades_nothing_and_is_said():
    without_the_top()
    run = Run("spain", edit=edit("Leave out the top 1%"))
    assert all("in the top 1%" in record["dropped"] for record in run.all("data") if record.get("declared"))
    (descriptives,) = (table for table in run.all("table") if table["name"] == "descriptives")
    assert "part of the sample" in descriptives["notes"][0]


def test_leaving_out_the_top_of_the_microdata_keeps_the_intervals(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    assert without_the_top()["indices"]["2013, lower"].notna().all()


def by_tenure(**parameters):
    run = Run("spain", until="A smooth distribution", **parameters)
    exec(RECIPES["Decompose by tenure"]["python"], run.scope)
    return run.tables["tenure"].set_index(run.tables["tenure"].columns[0])


def test_the_parts_by_tenure_are_those_of_the_file(tmp_path, monkeypatch):
    homes = ecv_tables(2024)["h"].assign(HH021=[3, 1, 3, 1], vhRentaa=[9000, 30000, 4000, 25000])
    monkeypatch.setenv("INEQLIB_DATA", str(save(tmp_path, ecv_files(2024, h=homes))))
    parts = by_tenure(waves=[2024], population="persons")["Estimate"]
    weights = ecv_tables(2024)["d"].DB090 * homes.HX040
    assert parts["total"] == pytest.approx(iq.gini(homes.vhRentaa / homes.HX240, weights=weights))
    assert parts["transvariation"] == pytest.approx(0)  # every tenant is poorer than every owner
    assert parts["between"] > parts["within"] > 0


def test_spain_by_tenure_has_intervals(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    parts = by_tenure(waves=[2013])
    assert parts["Estimate"]["total"] == pytest.approx(surveys.ecv(2013, "adults").estimate(iq.gini).value)
    assert (parts["Estimate, lower"] < parts["Estimate"]).all()


def test_a_figure_is_restyled_and_saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = Run("spain", until="How unequal are incomes?")
    exec(RECIPES["Restyle a figure and save it"]["python"], run.scope)
    assert (tmp_path / "densities.pdf").read_bytes().startswith(b"%PDF")
    assert {ax.get_xlabel() for ax in run.figures["densities"].axes} == {"Euros a year"}


def regression(monkeypatch, survey=None):
    if survey:
        monkeypatch.setattr(surveys, "load", lambda *_, **__: survey)
    scope = {}
    exec(RECIPES["Ask which characteristics raise inequality"]["python"], scope)
    return scope["rows"], scope["fit"]


def invented_homes():
    generator, cluster = np.random.default_rng(0), np.repeat(np.arange(100), 8)
    tenure, members = generator.choice([1, 3], 800), generator.integers(1, 5, 800)
    incomes = generator.lognormal(10 + generator.normal(0, 0.3, 100)[cluster], 0.2 + 0.2 * tenure)
    design = {"weight": generator.lognormal(5, 0.7, 800), "stratum": cluster // 50, "cluster": cluster % 50}
    return surveys.Survey(pd.DataFrame({"income": incomes, "HH021": tenure, "members": members, **design}))


def test_the_regressions_errors_are_those_of_sampling_weights_in_clusters(monkeypatch):
    rows, fit = regression(monkeypatch, invented_homes())
    x, weights = np.column_stack([np.ones(800), rows.tenant, rows.lives_alone]), rows.weight.to_numpy()
    inverse = np.linalg.inv(x.T @ (x * weights[:, None]))
    residuals = rows.influence.to_numpy() - x @ inverse @ x.T @ (weights * rows.influence)
    by_cluster = (x * (weights * residuals)[:, None]).reshape(100, 8, 3).sum(axis=1) @ inverse
    expected = np.sqrt(100 / 99 * np.square(by_cluster).sum(axis=0))  # Binder's (1983) linearisation
    assert fit.bse.tolist() == pytest.approx(expected, rel=2e-3)


def test_a_coefficient_is_the_effect_of_a_small_shift_in_the_population(monkeypatch):
    rows, fit = regression(monkeypatch, invented_homes())
    shares = rows.weight / rows.weight.sum()
    # Move a small share of the weight to tenants, and keep the total and the share who live alone as they are.
    others = np.column_stack([np.ones(800), rows.lives_alone])
    explained = others @ np.linalg.solve(
        others.T @ (others * shares.to_numpy()[:, None]), others.T @ (shares * rows.tenant)
    )
    shift = shares * (rows.tenant - explained)
    shifted = iq.gini(rows.income, weights=shares + 1e-6 * shift / (shift @ rows.tenant))
    assert fit.params["tenant"] == pytest.approx((shifted - iq.gini(rows.income, weights=shares)) / 1e-6, rel=0.01)


def test_the_regression_runs_on_spain(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    rows, fit = regression(monkeypatch)
    assert fit.nobs == len(rows) and fit.params["tenant"] > 2 * fit.bse["tenant"]


@pytest.mark.parametrize("level", ["summary", "microdata"])
def test_another_papers_figures_get_the_verdicts_on_the_page(level, tmp_path, monkeypatch, request):
    if level == "microdata":
        monkeypatch.setenv("INEQLIB_DATA", str(request.getfixturevalue("raw")))
    monkeypatch.setattr("ineqlib._records.loaded", {})
    monkeypatch.chdir(tmp_path)
    recipe, scope = RECIPES["Check another paper"], {}
    (tmp_path / "printed.csv").write_text(recipe["csv"], encoding="utf-8")
    exec(recipe["python"], scope)
    expected = {"summary": ["close", "close", "unchecked"], "microdata": ["reproduced", "close", "differs"]}
    assert scope["report"].verdicts.verdict.tolist() == expected[level]
