"""The study of Imedio, Bárcena and Parrado's indices, on the paper's data and on any other."""

import numpy as np
import pandas as pd
import pytest
from eusilc_files import NUMBER, restricted, tables
from foreign import write_survey
from in_process import Run, run_on

import ineqlib as iq
from ineqlib.surveys import MissingData

INDICES = ["B*₂", "Bonferroni", "Gini", "B₃"]


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return run_on(tmp_path_factory.mktemp("empty"), "bonferroni")


@pytest.fixture(scope="module")
def full(raw):
    return run_on(raw, "bonferroni", replicates=100)


def main_finding(run):
    (finding,) = (record["text"] for record in run.all("finding") if record["main"])
    return finding


def gini_of_the_poorer_half(incomes):
    """Half the relative mean difference, for an even number of equally weighted incomes."""
    x = np.sort(incomes)[: len(incomes) // 2]
    return np.abs(x[:, None] - x).mean() / (2 * x.mean())


def data_used(run):
    return {record["name"] for record in run.all("data") if record.get("declared")}


def gini_row(run, country):
    return run.tables["surveys"].set_index(["Country", "Index"]).loc[country, "Gini"]


def test_the_study_grades_nothing(bare):
    assert not bare.claims
    assert not bare.conclusions


def test_the_village_shows_what_the_prose_says(bare):
    indices = bare.tables["village_indices"].set_index("Index")
    advantage = indices["The second poorest gains 2"] - indices["The poorest gains 2"]
    assert advantage.min() > 0
    assert advantage.is_monotonic_decreasing
    by_cut = bare.tables["village_cut"].set_index("Households kept")
    assert (by_cut.diff().iloc[1:] > 0).all(axis=None)
    reranking = bare.tables["village_split"].set_index("Part").loc["Reranking"]
    assert reranking.iloc[0] == pytest.approx(0)
    assert reranking.iloc[1] > 0


def test_the_indices_by_hand_are_the_librarys(bare):
    table = bare.tables["village_indices"].set_index("Index")
    for case, incomes in bare.scope["village"].items():
        expected = [iq.rank_index(incomes, phi) for phi in bare.scope["indices"].values()]
        assert table[case].tolist() == pytest.approx(expected, abs=1e-6)


def test_the_benefit_comes_before_the_other_countries(bare):
    headings = ["## Inequality in a survey", "## The effect of a benefit", "## Who gets", "## Across countries"]
    assert sorted(headings, key=bare.prose.index) == headings


def test_the_main_finding_gives_the_direction_and_whether_it_is_significant(bare, full):
    for run in (bare, full):
        assert "lowered inequality within the poorest 50% by 0.3" in main_finding(run)
    assert "is statistically significant" in main_finding(full)
    assert "untested" in main_finding(bare)


def test_a_summary_gives_the_effect_but_not_its_parts(bare):
    assert "surveys" in bare.tables
    assert not {"redistribution", "recipes"} & set(bare.tables)
    assert "only a summary" in bare.all("left out")[0]["text"]


def test_captions_say_where_incomes_are_cut(full):
    captions = {record["name"]: record["caption"] for record in full.all("table")}
    for name in ("surveys", "recipes", "percentiles", "quantiles", "miss"):
        assert "the poorest 50%" in captions[name]


def test_the_linearised_intervals_agree_with_the_bootstrap(full):
    linearised, bootstrap = full.tables["recipes"].iloc[0], full.tables["surveys"].iloc[0]
    for ours, theirs in [("B*₂", "Before"), ("Reduction in B*₂, %", "Reduction, %")]:
        assert linearised[ours] == pytest.approx(bootstrap[theirs])
        margin = bootstrap[f"{theirs}, upper"] - bootstrap[theirs]
        assert linearised[f"{ours}, upper"] - linearised[ours] == pytest.approx(margin, rel=0.2)


def test_the_parts_add_up_and_have_errors(full):
    table = full.tables["redistribution"]
    assert table.Index.tolist() == INDICES * 2
    assert (table["Vertical effect"] - table.Reranking).tolist() == pytest.approx(table["Redistributive effect"])
    for part in ("Redistributive effect", "Vertical effect", "Reranking", "Progressivity"):
        assert (table[f"{part}, lower"] < table[f"{part}, upper"]).all()


def test_the_sentence_on_the_parts_says_whether_each_is_significant(full):
    assert full.text.count("which is statistically significant") == 2


def test_a_benefit_that_moves_nobody_has_no_significant_reranking(tmp_path):
    run = Run("bonferroni", eusilc_dir=restricted(tmp_path, ["ES"], amount=1), replicates=5)
    assert "takes away 0.0000, which is not statistically significant" in run.text


def test_the_tenths_show_whom_the_benefit_reaches(tmp_path):
    run = Run("bonferroni", eusilc_dir=restricted(tmp_path, ["ES"], paid=(0, 60)), replicates=5)
    incomes = tables("ES", paid=(0, 60))[1].HY020
    assert run.scope["by_tenth"].reach.tolist() == pytest.approx([100, 50, *[0] * 8])
    assert run.scope["by_tenth"].share[1] == pytest.approx(100 * 40 * 400 / incomes[:40].sum())
    assert "15.0% of households, and 100.0% of the tenth" in run.all("finding")[-1]["text"]


def test_the_figure_of_orders_and_cuts_agrees_with_the_tables(full):
    reductions = full.tables["surveys"].set_index("Index")["Reduction, %"]
    assert full.scope["by_cut"]["50%"].value == pytest.approx(reductions["Bonferroni"])
    assert full.scope["by_cut"]["100%"].value == pytest.approx(full.scope["by_order"][1].value)


def test_another_transfer_gives_the_split_that_was_computed_independently(raw):
    choices = {"benefit": "social", "weighted_by": "persons", "negative_incomes": "keep"}
    run = run_on(raw, "bonferroni", year=2019, replicates=5, until="How much do conventions", **choices)
    gini = run.tables["redistribution"].query("Index == 'Gini'").iloc[0]
    parts = gini[["Redistributive effect", "Vertical effect", "Reranking"]].tolist()
    assert parts == pytest.approx([0.035795, 0.050060, 0.014264], abs=1e-6)


@pytest.mark.parametrize("rule", ["drop", "zero", "keep"])
def test_before_and_after_are_the_same_households(tmp_path, rule):
    after = tables("AT")[1].HY020.to_numpy()
    benefit = np.where(NUMBER < 4, after + 100, 0)
    folder = restricted(tmp_path, ["AT"], HY060N=benefit)
    run = Run("bonferroni", eusilc_dir=folder, negative_incomes=rule, replicates=5, until="How much do conventions")
    before = after - benefit
    sides = {"drop": (before[4:], after[4:]), "zero": (before.clip(0), after), "keep": (before, after)}[rule]
    found = gini_row(run, "Austria")[["Before", "After"]].tolist()
    assert found == pytest.approx([gini_of_the_poorer_half(side) for side in sides])


def test_the_weights_and_the_factor_for_non_response_are_parameters(tmp_path):
    members, factor = np.where(NUMBER < 100, 3, 1), np.where(NUMBER % 3, 1, 1.5)
    folder = restricted(tmp_path, ["AT"], HX040=members, HY025=factor)
    incomes = tables("AT")[1].HY020.to_numpy()
    for choices, expected in [
        ({}, incomes),
        ({"weighted_by": "persons"}, np.repeat(incomes, members)),
        ({"non_response": True}, incomes * factor),
    ]:
        run = Run("bonferroni", eusilc_dir=folder, replicates=5, until="How much do conventions", **choices)
        assert gini_row(run, "Austria").After == pytest.approx(gini_of_the_poorer_half(expected))


def test_open_data_give_each_country_in_the_papers_year_and_its_latest(bare, full):
    table = full.tables["percentiles"]
    assert len(table) == 10
    assert table.notna().all(axis=None)
    assert table["Latest year"].astype(int).min() >= 2018
    assert {"B*₂, 2003", "B*₂, latest"} <= set(table)
    pd.testing.assert_frame_equal(bare.tables["percentiles"], table, atol=1e-5)
    assert "(countries.ipynb)" in full.prose


def test_most_of_spains_miss_comes_from_the_recipe(bare, full):
    miss = full.tables["miss"]
    assert miss["Miss, %"].tolist() == pytest.approx([-3.7] * 4, abs=0.1)
    assert miss["Miss on that recipe, %"].abs().max() < 1.6
    alike = "Survey, Eurostat's recipe"
    assert bare.tables["miss"][alike].tolist() == pytest.approx(miss[alike], rel=0.02)


@pytest.mark.parametrize(
    "shape", [{}, {"stacked": True}, {"waves": (2021,), "regions": False, "prices": False}], ids=str
)
def test_a_foreign_survey_is_named_and_gets_the_whole_study(tmp_path, shape):
    run = Run("bonferroni", survey=write_survey(tmp_path, **shape), replicates=20)
    assert {"levels", "surveys", "redistribution"} <= set(run.tables)
    assert "concentration" in run.figures
    assert all(word in main_finding(run) for word in ("Ruritania", "2021", "assistance"))
    assert "2021" in run.all("notice")[0]["text"]
    assert "ECV" not in run.text
    assert not run.all("left out")
    assert not {"recipes", "percentiles", "quantiles", "miss"} & set(run.tables)
    assert all("Ruritania" in name for name in data_used(run))
    assert [record["quiet"] for record in run.all("stop")] == [True]
    shown = run.prose.rpartition("## ")[0] + run.text  # the page drops the section that stops quietly
    assert not [word for word in ("Spain", "Eurostat", "World Bank", "2004") if word in shown]
    assert "(countries.ipynb)" in run.prose
    assert "HY020" not in run.text
    assert "Figure 1 with these data" in run.text


@pytest.mark.parametrize("survey", ["shiw", "foreign"])
def test_a_survey_without_a_benefit_gets_the_indices_and_is_told_how_to_name_one(tmp_path, survey):
    run = Run("bonferroni", survey=write_survey(tmp_path, benefit=False) if survey == "foreign" else survey)
    assert run.tables["levels"].Index.tolist() == INDICES
    assert list(run.tables)[-1] == "levels"
    assert "parameter “benefit”" in run.all("stop")[0]["text"]
    assert not run.all("left out")
    assert len(data_used(run)) == 1
    assert "poorest tenth" in main_finding(run)


def test_a_later_wave_of_the_shiw_takes_one_of_its_variables_as_the_transfer(later):
    run = run_on(later / "shiw-2016", "bonferroni", survey="shiw", year=2016, benefit="YT", replicates=10)
    assert "Italy in 2016" in main_finding(run)
    assert run.tables["redistribution"].Reranking.min() > 0


def test_a_transfer_that_raises_inequality_is_said_to(tmp_path):
    folder = restricted(tmp_path, ["ES"], paid=(170, 200))
    run = Run("bonferroni", eusilc_dir=folder, replicates=20, until="How much do conventions")
    assert "raised inequality within the poorest 50% by" in main_finding(run)
    assert "−" not in main_finding(run)


def test_a_folder_without_restricted_files_is_an_error(tmp_path):
    with pytest.raises(MissingData, match="has no EU-SILC files for 2004"):
        Run("bonferroni", eusilc_dir=str(tmp_path))


def test_a_year_without_data_is_named():
    with pytest.raises(MissingData, match="2030"):
        Run("bonferroni", year=2030)


def test_a_year_that_only_other_countries_have_still_runs(tmp_path):
    run = Run("bonferroni", year=2007, eusilc_dir=restricted(tmp_path, ["AT"], year=2007), replicates=5)
    assert set(run.tables["surveys"].Country) == {"Austria"}
    assert "Austria in 2007" in main_finding(run)


def test_a_summary_without_the_benefit_does_not_hide_a_country_that_has_it(tmp_path):
    run = Run("bonferroni", year=2015, eusilc_dir=restricted(tmp_path, ["AT"], year=2015), replicates=5)
    assert "Austria in 2015" in main_finding(run)


def test_a_year_that_only_eurostat_has_still_runs():
    run = Run("bonferroni", year=2006)
    assert "Spain's survey of 2006 is not at hand" in run.all("warning")[0]["text"]
    assert len(run.tables["quantiles"]) == 10
    assert "printed" not in run.text


def test_a_benefit_that_nobody_gets_is_not_split(tmp_path):
    run = Run("bonferroni", eusilc_dir=restricted(tmp_path, ["ES"], amount=0), replicates=5)
    assert "by 0.00%" in main_finding(run)
    assert "adds nothing to income" in run.text
    assert "redistribution" not in run.tables


def test_the_split_by_hand_is_the_librarys(bare):
    start, gift, phi = np.array([2, 6, 10, 14, 18]), np.array([10, 0, 1, 0, 0]), iq.Preference.b_star(2)
    split = iq.redistribution(start, start + gift, preference=phi)
    by_hand = bare.scope["split_by_hand"](start, gift, phi)
    assert list(by_hand.values()) == pytest.approx([split.effect, split.vertical, split.reranking, split.kakwani])


def test_other_countries_orders_and_cut():
    run = Run("bonferroni", countries=["NO", "ES"], year=2015, star_orders=[3], orders=[2], truncation=1.0)
    assert list(run.tables["quantiles"]) == ["Country", "B*₃", "Gini"]
    assert run.tables["quantiles"]["Gini"].tolist() == pytest.approx([0.239, 0.346], abs=0.01)  # Eurostat's own
    assert "2015" in run.all("title")[0]["text"]
    assert not [word for word in ("2004", "median", "50%", "B*₂") if word in run.text]


def test_a_country_without_percentiles_of_income_is_named():
    run = Run("bonferroni", countries=["TR"], year=2015)
    assert "The World Bank has no incomes for these countries" in run.text
    assert run.tables["quantiles"].Country.tolist() == ["Turkiye"]
    among_others = Run("bonferroni", countries=["TR", "NO"], year=2015).tables["percentiles"].set_index("Country")
    assert among_others.isna().all(axis="columns").to_dict() == {"Turkiye": True, "Norway": False}
