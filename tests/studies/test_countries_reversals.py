"""The countries notebook's main question: which changes of rank the published groups make certain."""

import numpy as np
import pandas as pd
import pytest
from in_process import Run

import ineqlib as iq
from ineqlib._paths import data_folder

EXTREMES = {"star_orders": [5], "orders": [3], "until": "Rankings that need"}
BEHIND, AHEAD = np.array([4, 9, 11, 12, 14]), np.array([6, 7, 8, 10, 19])


def on_groups(folder, groups):
    table = pd.Series(groups, name="mean").explode().rename_axis("country")
    table.to_csv(folder / "groups.csv")
    return Run("countries", file=str(folder / "groups.csv"), **EXTREMES)


def main_finding(run):
    (text,) = (finding["text"] for finding in run.all("finding") if finding["main"])
    return text


def test_a_reversal_is_certain_from_fine_groups_and_not_from_coarse_ones(tmp_path):
    coarse = on_groups(tmp_path, {"Behind": BEHIND, "Ahead": AHEAD})
    assert coarse.tables["reversals"].to_numpy().tolist() == [["Behind", "none", "Ahead"]]
    fine = on_groups(tmp_path, {"Behind": BEHIND.repeat(20), "Ahead": AHEAD.repeat(20)})
    assert fine.tables["reversals"].to_numpy().tolist() == [["Behind", "Ahead", "none"]]
    assert "reverses 1 of the 1 pair of countries." in main_finding(fine)
    assert "rule that out for 1 of" in main_finding(fine)


def test_the_invented_countries_reverse_as_the_prose_says():
    behind, ahead = Run("countries", until="The data").tables["invented"].to_dict("records")
    assert (behind["Gini"], ahead["Gini"]) == pytest.approx((0.16, 0.24))
    assert behind["B*₅"] > ahead["B*₅"]


def test_percentiles_settle_what_deciles_cannot_with_the_files_or_without(raw, monkeypatch):
    bare = Run("countries", **EXTREMES)
    assert data_folder() != raw
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    full = Run("countries", **EXTREMES)
    assert full.tables["settled"].iloc[0].tolist() == ["B₃ and B*₅", 207, 185, 196, 0]
    assert main_finding(bare) == main_finding(full)
    pd.testing.assert_frame_equal(bare.tables["reversals"], full.tables["reversals"])
    pd.testing.assert_frame_equal(bare.tables["percentile_indices"], full.tables["percentile_indices"], atol=1e-5)


def test_certain_reversals_hold_for_other_incomes_that_fit_the_percentiles(raw, monkeypatch):
    """Each bin is filled at random within its limits, straight from the file, and the indices are taken again."""
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    run = Run("countries", **EXTREMES)
    bins = pd.read_csv(raw / "pip" / "world_100bin.csv.gz").query(
        "welfare_type == 'income' and reporting_level == 'national'"
    )
    random, indices = np.random.default_rng(0), {}
    for name, row in run.scope["ranked"].iterrows():
        own = bins[(bins.country_code == row.country) & (bins.year == row.year)]
        means, limits = own.avg_welfare.to_numpy(), own["quantile"].to_numpy()[:-1]
        spread = random.random() * np.minimum(means - np.append(0, limits), np.append(limits, np.inf) - means)
        incomes = iq.Sample(np.append(means - spread, means + spread), weights=np.tile(own.pop_share, 2))
        indices[name] = [iq.rank_index(incomes, each) for each in (iq.Preference.b_moment(3), iq.Preference.b_star(5))]
    for first, second in run.scope["swaps"].query("certain")[["first", "second"]].to_numpy():
        assert np.sign(np.subtract(indices[first], indices[second])).tolist() == [-1, 1]


def test_the_defaults_lead_with_percentiles_and_keep_the_deciles_tables():
    run = Run("countries", countries=["Romania", "Philippines", "Malaysia"], draw=True)
    assert (len(run.tables["percentile_indices"]), len(run.tables["indices"])) == (2, 3)
    assert "lacks Malaysia" in run.text
    assert list(run.figures) == ["aversion", "crossing", "ranks"]
    assert "approximate" not in main_finding(run)


def test_percentiles_can_be_the_only_source():
    run = Run("countries", source="percentiles", countries=["ROU", "PHL"])
    assert {data["name"] for data in run.all("data")} == {"World Bank percentiles"}
    assert "percentile_indices" not in run.tables
    assert "rule that out for 1 of" in main_finding(run)


def test_an_order_that_the_summary_lacks_is_called_approximate():
    run = Run("countries", countries=["ROU", "PHL"], star_orders=[7])
    assert "approximate" in main_finding(run)


def test_a_survey_that_cannot_be_used_is_named():
    chosen = {"countries": ["Guatemala", "Spain"], "until": "The countries ranked"}
    assert "figures for Guatemala 1998 (no deciles)" in Run("countries", window=21, **chosen).text
    assert "Guatemala 1998" not in Run("countries", window=20, **chosen).text
