"""The World Bank's percentiles and Jain's deciles, and the indices that a summary keeps."""

import numpy as np
import pandas as pd
import pytest
import rdata
from surveys.made_up import save

import ineqlib as iq
from ineqlib import surveys
from ineqlib.surveys import DataError, MissingData
from ineqlib.surveys._agencies.countries import load_published

GINI = iq.Preference.b_moment(2)


def bins(country="ESP"):
    """Incomes spread evenly from 0 to 100, whose Gini index is a third."""
    upper = np.arange(1.0, 101)
    labels = {"country_code": country, "year": 2019, "reporting_level": "national", "welfare_type": "income"}
    return pd.DataFrame(
        labels | {"percentile": upper, "avg_welfare": upper - 0.5, "pop_share": 0.01, "quantile": upper}
    )


def percentiles(folder, *tables):
    return load_published("percentiles", save(folder, {"world_100bin.csv": pd.concat(tables)}))


def test_the_bins_give_the_distribution_behind_them_in_any_order(tmp_path):
    table = percentiles(tmp_path, bins().sample(frac=1, random_state=0), bins("XYZ"))
    assert table.frame["name"].tolist() == ["Spain", "XYZ"]
    value, least, most = table.rank_index(table.frame, GINI).iloc[0]
    assert least < 1 / 3 < most < least + 1e-4
    assert value == pytest.approx(1 / 3, abs=1e-5)
    assert table.provenance()["revised"]


def test_merged_bins_count_by_their_population(tmp_path):
    merged = bins().drop(range(39))
    merged.loc[39, ["avg_welfare", "pop_share"]] = 20, 0.4
    (spain,) = percentiles(tmp_path, merged).frame["distribution"]
    assert (spain.mean, spain.lorenz(0.5)) == pytest.approx((50, 0.25))


@pytest.mark.parametrize(
    ("faulty", "reason"),
    [
        (bins("FRA").drop(40), "bins are missing"),
        (bins("FRA").replace({"avg_welfare": {40.5: np.nan}}), "bins are missing"),
        (bins("FRA").replace({"avg_welfare": {40.5: 39.0}}), "means or limits out of order"),
    ],
)
def test_a_distribution_that_cannot_be_used_is_named(tmp_path, faulty, reason):
    table = percentiles(tmp_path, bins(), faulty)
    assert table.frame["name"].tolist() == ["Spain"]
    assert table.unusable[["name", "year", "reason"]].to_numpy().tolist() == [["France", 2019, reason]]
    assert table.provenance()["dropped"] == {reason: 1}


def test_a_broken_file_is_no_reason_to_use_the_summary(tmp_path, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(save(tmp_path, {"world_100bin.csv": pd.concat([bins(), bins()[:1]])})))
    with pytest.raises(DataError, match="row 102: duplicate bin"):
        surveys.countries("percentiles")


def test_a_cut_or_a_negative_mean_leaves_a_value_without_bounds(tmp_path):
    table = percentiles(tmp_path, bins(), bins("FRA").replace({"avg_welfare": {0.5: -0.1}}))
    assert table.rank_index(table.frame, GINI).notna().to_numpy().tolist() == [[True] * 3, [True, False, False]]
    cut = table.rank_index(table.frame[:1], GINI, truncation=0.5).iloc[0]
    assert cut.tolist() == pytest.approx([1 / 3, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize("truncation", [1, 0.5])
def test_the_summary_gives_the_indices_of_the_files(raw, truncation):
    summary, files = surveys.countries("percentiles"), load_published("percentiles", raw)
    assert (summary.level, files.matches_reference) == ("summary", True)
    for preference in (iq.Preference.b_star(2), iq.Preference.s_gini(1)):
        kept, computed = (each.rank_index(each.frame[::40], preference, truncation) for each in (summary, files))
        pd.testing.assert_frame_equal(kept, computed, atol=1e-5)


def test_another_index_on_the_summary_comes_from_the_curve_and_has_no_bounds():
    summary = surveys.countries("percentiles")
    value, *bounds = summary.rank_index(summary.frame[:1], iq.Preference.b_star(3)).iloc[0]
    assert value == iq.rank_index(summary.frame["distribution"][0], iq.Preference.b_star(3))
    assert np.isnan(bounds).all()


def test_jains_shares_are_scaled_to_gdp_and_the_rest_are_named(tmp_path):
    labels = {"c3": ["TWN", "BGR", "TWN", "TWN"], "country": ["Taiwan", "Bulgaria", "Taiwan", "Taiwan"], "year": 1964}
    labels |= {"areacovr": ["All", "All", "Urban", "All"], "source_detailed": ["Jain 1975"] * 3 + ["Another"]}
    labels |= {"reference_unit": "Household", "popcovr": "All"}
    save(tmp_path, {"wiid.csv": pd.DataFrame(labels | {f"d{number}": 2 * number - 1 for number in range(1, 11)})})
    with pytest.raises(MissingData, match="ineqlib fetch jain"):
        load_published("jain", tmp_path)

    accounts = pd.DataFrame(
        {"wbcode": pd.Categorical(["OAN", "OAN"]), "year": [1964.0, 1970.0], "rgdpch": [1500.0, 2000.0]}
    )
    rdata.write_rda(tmp_path / "pwt5.6.rda", {"pwt5.6": accounts})
    table = load_published("jain", tmp_path)
    (taiwan,) = table.frame["distribution"]
    assert (taiwan.mean, taiwan.lorenz(0.5)) == pytest.approx((2000, 0.25))
    assert table.unusable[["name", "reason"]].to_numpy().tolist() == [["Bulgaria", "no GDP for 1970"]]


def test_nothing_stands_in_for_jains_deciles():
    with pytest.raises(MissingData, match="ineqlib fetch jain"):
        surveys.countries("jain")
