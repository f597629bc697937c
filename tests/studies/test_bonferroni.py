"""Imedio, Bárcena and Parrado (2008): the table of ten countries, and the propositions."""

import re

import numpy as np
import pandas as pd
import pytest
from in_process import Run
from surveys.made_up import save

import ineqlib as iq
from ineqlib.surveys import MissingData, load_ecv

COUNTRIES = ["AT", "EE", "ES", "FR", "GR", "IE", "IT", "LU", "PT", "SE"]
SPANISH_CELLS = [f"ES.{when}.{key}" for when in ("before", "after") for key in ("star2", "bonferroni", "gini", "b3")]


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INEQLIB_DATA", str(tmp_path_factory.mktemp("empty")))
        return Run("bonferroni")


@pytest.fixture(scope="module")
def full(raw):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INEQLIB_DATA", str(raw))
        return Run("bonferroni", replicates=100)


@pytest.fixture(scope="module")
def theory():
    return Run("bonferroni_theory")


def eusilc_files(code, paid=(0, 40)):
    """The D and H tables of 400 made-up households, with a benefit for those between two ranks."""
    number = np.arange(400)
    benefit = np.where((paid[0] <= number) & (number < paid[1]), 400, 0)
    income = iq.Lognormal(9, 0.6).quantile((number + 0.5) / 400) + benefit
    d = pd.DataFrame({"DB010": 2004, "DB020": code, "DB030": number + 1, "DB090": 100})
    h = pd.DataFrame({"HB010": 2004, "HB020": code, "HB030": number + 1, "HX040": 1, "HX050": 1})
    return d, h.assign(HY020=income, HY060N=benefit)


def restricted(folder, codes, **options):
    for code in codes:
        d, h = eusilc_files(code, **options)
        save(folder, {f"UDB_c{code}04D.csv": d, f"UDB_c{code}04H.csv": h})
    return str(folder)


def verdicts_on_data(run):
    return {row["verdict"] for row in run.claims.values() if row["basis"] == "data"}


def faults(run):
    return {name: row["fault"] for name, row in run.claims.items() if row["fault"]}


def test_a_bare_clone_reproduces_and_convicts_nothing_on_data(bare):
    assert verdicts_on_data(bare) == {"close", "unchecked"}
    assert "we reproduced none from data" in bare.text
    assert bare.conclusions == {6: "cannot be checked"}


def test_quantiles_show_both_figures_and_grade_nothing(bare):
    rows = [row for row in bare.claims.values() if "Eurostat's quantiles" in row["note"]]
    assert len(rows) == 36
    assert all(
        row["verdict"] == "unchecked" and row["computed"] and "For Spain it misses" in row["note"] for row in rows
    )


def test_france_is_the_one_remark_on_the_printed_table(bare):
    assert set(faults(bare)) == {"FR.after.gini.identity", "FR.cut.weighted"}
    assert len(set(faults(bare).values())) == 1
    assert {bare.verdicts[name] for name in faults(bare)} == {"remark"}


def test_captions_say_where_incomes_are_cut(bare):
    captions = [record["caption"] for record in bare.records if "caption" in record]
    assert all("cut at the median" in caption or "with no cut" in caption for caption in captions)


def test_the_papers_table_has_intervals_only_from_microdata(bare, full):
    assert [table["intervals"] for table in full.all("comparison")] == [True, True]
    assert [table["intervals"] for table in bare.all("comparison")] == [False, False]


def test_spains_row_is_close_and_its_order_is_noise(full):
    assert {(full.verdicts[name], full.claims[name]["evidence"]) for name in SPANISH_CELLS} == {("close", "microdata")}
    assert (full.verdicts["ES.falls"], full.verdicts["ES.order"]) == ("reproduced", "unchecked")
    assert "misses our own B*₂ from the survey by 3.7%" in full.claims["AT.after.star2"]["note"]


def test_the_conjecture_comes_closest_and_earns_no_verdict(full):
    table = full.tables["conjecture"]
    assert table["Before, conjecture"].tolist() == pytest.approx([0.4872, 0.3503, 0.2133, 0.1555], abs=5e-5)
    assert table["After, conjecture"].tolist() == pytest.approx([0.4851, 0.3487, 0.2124, 0.1549], abs=5e-5)
    assert full.tables["recipes"].set_index("Recipe")["Largest gap"].idxmin().startswith("Conjecture")
    assert "we reproduced none from data" in full.text


def test_the_linearised_intervals_agree_with_the_bootstrap(full):
    linearised, bootstrap = full.tables["recipes"].iloc[0], full.tables["surveys"].iloc[0]
    for ours, theirs in [("B*₂", "Before"), ("Reduction in B*₂, %", "Reduction, %")]:
        assert linearised[ours] == pytest.approx(bootstrap[theirs])
        margin = bootstrap[f"{theirs}, upper"] - bootstrap[theirs]
        assert linearised[f"{ours}, upper"] - linearised[ours] == pytest.approx(margin, rel=0.2)


def test_restricted_files_give_the_whole_table_from_microdata(tmp_path):
    run = Run("bonferroni", eusilc_dir=restricted(tmp_path, COUNTRIES), replicates=5)
    cells = [row for name, row in run.claims.items() if name.count(".") == 2 and ".cut." not in name]
    assert (len(cells), {row["evidence"] for row in cells}) == (80, {"microdata"})
    assert run.conclusions == {6: "stands"}


def test_a_benefit_that_misses_the_poorest_overturns_the_illustration(tmp_path):
    run = Run("bonferroni", eusilc_dir=restricted(tmp_path, COUNTRIES, paid=(170, 200)), replicates=5)
    assert (run.verdicts["others.falls"], run.conclusions[6]) == ("differs", "does not stand")


def test_a_clear_reversal_of_the_order_counts_against_the_paper(tmp_path):
    folder = restricted(tmp_path, ["ES"], paid=(50, 110))
    run = Run("bonferroni", countries=["ES"], eusilc_dir=folder, replicates=30, until="The curves")
    assert run.verdicts["ES.order"] == "differs"


def test_spain_in_eurostats_layout_gives_the_same_row(full, raw, tmp_path):
    spain = pd.read_csv(raw / load_ecv(2004, raw).attrs["files"][0], dtype=str).rename(columns={"HX240": "HX050"})
    d, h = (
        spain.filter(regex="^DB").assign(DB030=spain["HB030"], DB020="ES"),
        spain.filter(regex="^H").assign(HB020="ES"),
    )
    save(tmp_path, {"UDB_cES04D.csv": d, "UDB_cES04H.csv": h})
    run = Run("bonferroni", countries=["ES"], eusilc_dir=str(tmp_path), replicates=5, until="The curves")
    for name in SPANISH_CELLS:
        assert run.claims[name]["computed"] == full.claims[name]["computed"]


def test_synthetic_files_are_named_so_and_grade_nothing(tmp_path):
    for code in ("AT", "ES"):
        d, h = eusilc_files(code)
        save(tmp_path, {f"{code}_2004d_EUSILC.csv": d, f"{code}_2004h_EUSILC.csv": h})
    run = Run("bonferroni", eusilc_dir=str(tmp_path), replicates=5)
    assert verdicts_on_data(run) == {"unchecked"}
    assert set(run.tables["surveys"].Country) == {"Austria (synthetic)", "Spain (synthetic)"}
    assert "synthetic" in run.all("warning")[0]["text"]
    assert "Spain's households" not in run.text


def test_a_folder_without_restricted_files_is_an_error(tmp_path):
    with pytest.raises(MissingData, match="has no EU-SILC files for 2004"):
        Run("bonferroni", eusilc_dir=str(tmp_path))


def test_a_year_without_data_is_named():
    with pytest.raises(MissingData, match="table covers 1995 to"):
        Run("bonferroni", year=2030)


def test_other_countries_orders_and_cut():
    run = Run("bonferroni", countries=["NO", "ES"], year=2015, star_orders=[3], orders=[2], truncation=1.0)
    assert list(run.tables["quantiles"]) == ["Country", "B*₃", "Gini"]
    assert run.tables["quantiles"]["Gini"].tolist() == pytest.approx([0.239, 0.346], abs=0.01)  # Eurostat's own
    assert verdicts_on_data(run) == {"unchecked"}
    assert run.all("title")[0]["text"].endswith("in 2015")
    assert "2004" not in run.prose
    for record in [*run.all("table"), *run.all("figure"), *run.all("finding")]:
        said = record.get("caption") or record["text"]
        assert "the paper's table 1" in said.lower() or not ("2004" in said or "median" in said)


def test_another_cut_shows_both_figures_and_grades_nothing(tmp_path):
    run = Run("bonferroni", eusilc_dir=restricted(tmp_path, ["ES"]), truncation=0.3, replicates=5)
    assert verdicts_on_data(run) == {"unchecked"}
    assert all(run.claims[name]["computed"] for name in SPANISH_CELLS)
    assert "cut to the poorest 30%" in run.text
    assert "conjecture" not in run.tables


def test_every_proposition_is_reached_and_every_correction_holds(theory):
    assert "unchecked" not in theory.verdicts.values()
    assert not [name for name, row in theory.claims.items() if "correction fails" in row["computed"]]


def test_the_theory_has_one_fault_of_substance(theory):
    weight = {name: theory.claims[name]["severity"] or theory.verdicts[name] for name in faults(theory)}
    assert weight == {
        "family.uniform": "remark",
        "preference.comparable": "remark",
        "b.step": "slip",
        "preference.g": "slip",
        "transfer.bracket": "slip",
        "star.ratio": "substance",
        "principle.8iv_star": "substance",
    }
    assert faults(theory)["star.ratio"] == faults(theory)["principle.8iv_star"]
    assert list(theory.conclusions.values()) == ["stands"] * 3 + ["stands with a caveat", "stands"]


def test_the_extra_minus_sign_is_all_that_is_wrong_with_the_transfer(theory):
    gained, lost, transfer = (theory.scope[name] for name in ("gained", "lost", "transfer"))
    assert -(gained + lost) / transfer["μ"] == pytest.approx(transfer["change"])


def test_the_counterexample_lies_where_the_two_bounds_say_it_can(theory):
    p = np.linspace(0.001, 0.999, 999)
    for h in (2, 3, 10):
        too_lax = (h - np.log(p)) / (1 - np.log(p)) > (1 + (h - 2) * p) / (1 - p)
        assert np.array_equal(too_lax, p < theory.scope["safe_from"])
    assert theory.scope["wrong_way"].max() < theory.scope["safe_from"]


def test_other_limit_orders_leave_no_default_in_the_sentences_and_change_no_verdict():
    run = Run("bonferroni_theory", limit_orders=[30, 3], until="Principles of transfers")
    assert run.tables["limits"]["Order h"].tolist() == [30, 3]
    assert "at h = 30, B is" in run.text
    assert not re.findall(r"\b(?:100|1,?000)\b", run.text + run.prose)
    assert {verdict for name, verdict in run.verdicts.items() if name.startswith("limit.")} == {"reproduced"}


def test_a_broken_index_flips_the_verdicts_that_rest_on_it(theory, monkeypatch):
    original = iq.rank_index
    monkeypatch.setattr(iq, "rank_index", lambda *values, **options: 1.05 * original(*values, **options))
    broken = Run("bonferroni_theory", until="Preferences and welfare").verdicts
    for name in ("family.8", "family.14", "family.17", "family.determines"):
        assert (theory.verdicts[name], broken[name]) == ("reproduced", "erratum")
    assert broken["family.shift"] == "reproduced"
