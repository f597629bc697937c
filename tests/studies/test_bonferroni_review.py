"""Imedio, Bárcena and Parrado (2008): the verdicts on the table of ten countries."""

import numpy as np
import pandas as pd
import pytest
from eusilc_files import COUNTRIES, NUMBER, restricted, tables
from in_process import Run, run_on
from surveys.made_up import save

from ineqlib.surveys import load_ecv

SPANISH_CELLS = [f"ES.{when}.{key}" for when in ("before", "after") for key in ("star2", "bonferroni", "gini", "b3")]
FIRST_SECTION = {"replicates": 5, "until": "The table against itself"}


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return run_on(tmp_path_factory.mktemp("empty"), "bonferroni_review")


@pytest.fixture(scope="module")
def full(raw):
    return run_on(raw, "bonferroni_review", replicates=100)


def verdicts_on_data(run):
    return {row["verdict"] for row in run.claims.values() if row["basis"] == "data"}


def because(run, rank):
    return next(record["because"] for record in run.all("conclusion") if record["rank"] == rank)


def test_a_bare_clone_reproduces_and_convicts_nothing_on_data(bare):
    assert verdicts_on_data(bare) == {"close", "unchecked"}
    assert "None is an exact match" in bare.text
    assert bare.conclusions == dict.fromkeys([6, 14, 15], "cannot be checked") | {16: "is a judgement"}
    assert bare.verdicts["ES.order"] == "unchecked"


def test_quantiles_show_both_figures_and_grade_nothing(bare):
    rows = [row for row in bare.claims.values() if "Eurostat's quantiles" in row["note"]]
    assert len(rows) == 36
    assert all(row["verdict"] == "unchecked" and row["computed"] for row in rows)


def test_france_is_the_one_remark_on_the_printed_table(bare):
    faults = {name: row["fault"] for name, row in bare.claims.items() if row["fault"]}
    assert set(faults) == {"FR.after.gini.identity", "FR.cut.weighted"}
    assert len(set(faults.values())) == 1
    assert {bare.verdicts[name] for name in faults} == {"remark"}


def test_the_remark_is_marked_on_the_printed_figure(bare):
    cells = [cell for row in bare.all("comparison")[1]["rows"] for cell in row]
    assert [cell["text"].strip() for cell in cells if cell.get("mark") == "remark"] == ["0.150"]


def test_an_order_that_rounding_only_allows_is_not_reproduced(bare):
    row = bare.claims["table.order"]
    assert (row["verdict"], row["reason"]) == ("unchecked", "inconclusive")
    assert "in 3 of 10 countries, and in 7 more they depart from it by no more than rounding" in row["computed"]


def test_the_papers_table_has_intervals_only_from_microdata(bare, full):
    assert [table["intervals"] for table in full.all("comparison")] == [True, True]
    assert [table["intervals"] for table in bare.all("comparison")] == [False, False]


def test_spains_row_is_close_and_its_order_depends_on_the_recipe(full):
    assert {(full.verdicts[name], full.claims[name]["evidence"]) for name in SPANISH_CELLS} == {("close", "microdata")}
    assert (full.verdicts["ES.falls"], full.verdicts["ES.order"]) == ("reproduced", "unchecked")
    assert "6 of the 12 recipes (sets of conventions) give the paper's order" in full.claims["ES.order"]["computed"]


def test_the_square_root_scale_comes_closest_and_earns_no_verdict(full):
    table, recipes = full.tables["conjecture"], full.scope["study"].report.tables["recipes"]
    assert table["Before, conjecture"].tolist() == pytest.approx([0.4872, 0.3503, 0.2133, 0.1555], abs=5e-5)
    assert table["After, conjecture"].tolist() == pytest.approx([0.4851, 0.3487, 0.2124, 0.1549], abs=5e-5)
    assert recipes.set_index("Recipe")["Largest gap"].idxmin().startswith("Conjecture")
    assert "8 are within 2% of ours and 72 cannot be checked. None is an exact match" in full.text


def test_the_first_weights_narrow_spains_gap(full):
    weights, size = full.scope["weights"]["first"], full.scope["size"]
    assert (weights.groupby(size).sum() / 1000).tolist() == pytest.approx([2284, 3990, 3489, 3620, 1302])
    assert "up to 0.0067 from the printed ones. Reweighted, they lie up to 0.0043" in full.text


def test_open_data_come_near_and_the_page_says_why_they_cannot_confirm_the_table(bare, full):
    bank = full.tables["nearness"].iloc[:4]
    assert bank["Rank correlation"].tolist() == pytest.approx([0.87, 0.85, 0.89, 0.84], abs=0.005)
    for run in (bare, full):
        assert "0.018 from those of Table 1 (rank correlation 0.87). They cannot confirm the table" in run.text


def test_restricted_files_give_the_whole_table_from_microdata(tmp_path):
    run = Run("bonferroni_review", eusilc_dir=restricted(tmp_path, COUNTRIES), replicates=5)
    cells = [row for name, row in run.claims.items() if name.count(".") == 2 and ".cut." not in name]
    assert (len(cells), {row["evidence"] for row in cells}) == (80, {"microdata"})
    assert (run.conclusions[6], run.conclusions[14]) == ("stands", "stands")
    for rank in (6, 14):
        assert all(f"In {name} " in because(run, rank) for name in run.scope["names"].values())


@pytest.mark.parametrize(("largest", "status"), [(["SE", "FR"], "stands"), (["SE", "IT"], "does not stand")])
def test_where_the_benefit_matters_most_is_graded_on_its_own(tmp_path, largest, status):
    restricted(tmp_path, COUNTRIES)
    restricted(tmp_path, ["ES", "EE", "GR", "IE"], amount=20)
    run = Run("bonferroni_review", eusilc_dir=restricted(tmp_path, largest, amount=900), replicates=5)
    assert (run.conclusions[6], run.conclusions[15]) == ("stands", status)


def test_one_country_whose_benefit_misses_the_poorest_overturns_the_illustration(tmp_path):
    run = Run("bonferroni_review", eusilc_dir=restricted(tmp_path, ["AT"], paid=(170, 200)), replicates=5)
    assert (run.verdicts["others.falls"], run.conclusions[6]) == ("differs", "does not stand")


def test_one_country_that_agrees_does_not_settle_the_illustration(tmp_path):
    run = Run("bonferroni_review", eusilc_dir=restricted(tmp_path, ["AT"]), replicates=5)
    assert (run.conclusions[6], run.conclusions[14]) == ("cannot be checked", "cannot be checked")
    assert all(name in because(run, 6) for name in ("Austria", "Spain"))


def test_a_clear_reversal_of_the_order_counts_against_the_paper(tmp_path):
    run = Run("bonferroni_review", eusilc_dir=restricted(tmp_path, ["ES"], paid=(50, 110)), replicates=30)
    assert (run.verdicts["ES.order"], run.conclusions[14]) == ("differs", "does not stand")


def test_a_figure_within_the_range_of_recipes_is_unchecked_and_one_outside_it_differs(tmp_path):
    """Austria's printed B*₂ is 0.393. These households give less, unless their negative incomes are kept."""
    incomes = tables("AT", spread=0.45)[1].HY020
    for losses, verdict in [(0, "differs"), (6, "unchecked")]:
        folder = restricted(tmp_path, ["AT"], HY020=np.where(losses > NUMBER, -9000, incomes))
        row = Run("bonferroni_review", eusilc_dir=folder, **FIRST_SECTION).claims["AT.after.star2"]
        assert float(row["computed"]) < 0.98 * 0.393
        assert row["verdict"] == verdict
        assert ("range of reasonable recipes" in row["note"]) == (verdict == "unchecked")


def test_the_recipe_in_use_is_stated_and_reaches_the_study(tmp_path):
    folder = restricted(tmp_path, ["AT"], HX040=np.where(NUMBER < 100, 3, 1))
    default = Run("bonferroni_review", eusilc_dir=folder, **FIRST_SECTION)
    persons = Run("bonferroni_review", eusilc_dir=folder, weighted_by="persons", **FIRST_SECTION)
    assert "weights that count persons" in persons.text
    assert persons.claims["AT.after.gini"]["computed"] != default.claims["AT.after.gini"]["computed"]


def test_spain_in_eurostats_layout_gives_the_same_row(full, raw, tmp_path):
    spain = pd.read_csv(raw / load_ecv(2004, raw).attrs["files"][0], dtype=str).rename(columns={"HX240": "HX050"})
    d = spain.filter(regex="^DB").assign(DB030=spain["HB030"], DB020="ES")
    save(tmp_path, {"UDB_cES04D.csv": d, "UDB_cES04H.csv": spain.filter(regex="^H").assign(HB020="ES")})
    run = Run("bonferroni_review", eusilc_dir=str(tmp_path), **FIRST_SECTION)
    for name in SPANISH_CELLS:
        assert run.claims[name]["computed"] == full.claims[name]["computed"]


def test_synthetic_files_are_named_so_and_grade_nothing(tmp_path):
    for code in ("AT", "ES"):
        d, h = tables(code)
        save(tmp_path, {f"{code}_2004d_EUSILC.csv": d, f"{code}_2004h_EUSILC.csv": h})
    run = Run("bonferroni_review", eusilc_dir=str(tmp_path), replicates=5)
    assert verdicts_on_data(run) == {"unchecked"}
    assert set(run.scope["study"].report.tables["surveys"].Country) == {"Austria (synthetic)", "Spain (synthetic)"}
    assert "synthetic" in run.all("warning")[0]["text"]
    assert "In Spain the" not in run.text


def test_files_of_another_year_change_no_verdict(bare, tmp_path):
    run = Run("bonferroni_review", eusilc_dir=restricted(tmp_path, ["AT"], year=2007))
    assert run.verdicts == bare.verdicts
    assert "has no EU-SILC files for 2004" in run.all("warning")[0]["text"]


def test_another_cut_shows_both_figures_and_grades_nothing(tmp_path):
    run = Run("bonferroni_review", eusilc_dir=restricted(tmp_path, ["ES"]), truncation=0.3, replicates=5)
    assert verdicts_on_data(run) == {"unchecked"}
    assert all(run.claims[name]["computed"] for name in SPANISH_CELLS)
    assert "Our figures are for the poorest 30%" in run.text
    assert "conjecture" not in run.tables


@pytest.mark.parametrize("convention", [{"weighted_by": "persons"}, {"negative_incomes": "zero"}], ids=str)
def test_a_convention_that_the_summary_cannot_follow_stops_nothing(convention):
    run = Run("bonferroni_review", **convention)
    assert verdicts_on_data(run) <= {"close", "unchecked"}
    assert run.conclusions[6] == "cannot be checked"
