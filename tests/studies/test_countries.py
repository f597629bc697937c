"""The countries notebook off its defaults, and on a user's own table of groups."""

import re

import numpy as np
import pandas as pd
import pytest
from in_process import Run

import ineqlib as iq
from ineqlib.surveys import MissingData

MEANS = {"A": [1, 2, 3, 6], "B": [2, 4, 6, 12], "C": [3, 3.5, 4, 5]}


@pytest.fixture
def own(tmp_path):
    """Run the notebook on groups given by country."""

    def run(groups, column="mean", years=None, **parameters):
        table = pd.Series(groups, name=column).explode().rename_axis("country").reset_index()
        if years:
            table["year"] = table.country.map(years)
        table.to_csv(tmp_path / "groups.csv", index=False)
        return Run("countries", file=str(tmp_path / "groups.csv"), **parameters)

    return run


def test_a_users_groups_are_ranked_and_bounded(own):
    run = own(MEANS)
    indices, bounds = (run.tables[name].set_index("Country") for name in ("indices", "bounds"))
    assert indices["Gini"]["A"] == pytest.approx(indices["Gini"]["B"])
    assert bounds["Gini, least"]["A"] == pytest.approx(iq.gini([1, 2, 3, 6]))
    assert all(bounds["Gini, least"][name] < indices["Gini"][name] < bounds["Gini, most"][name] for name in "ABC")


def test_a_users_report_speaks_of_their_table_alone(own):
    run = own(MEANS)
    assert "groups.csv we have 3 countries." in run.text
    assert "one currency" in run.text
    assert not re.search(r"2019|purchasing|Dagum curve", run.text)
    assert {data["name"] for data in run.all("data")} == {"groups.csv"}


def test_dominance_is_counted_over_pairs(own):
    """Each country is richer than the last at every rank. The first two have the same Lorenz curve."""
    ours = own({"A": [1, 2, 3, 6], "B": [2, 4, 6, 12], "C": [100, 110, 120, 130]}).tables["dominance"].iloc[0]
    assert ours.iloc[1:].tolist() == pytest.approx([3, 100, 100, 200 / 3])


def test_countries_that_differ_only_in_scale_tie(own):
    run = own({name: np.multiply([1, 2, 3, 7], scale) for name, scale in {"A": 1, "B": 0.7, "C": 3.3, "D": 11}.items()})
    assert set(run.tables["indices"].filter(like="Rank").to_numpy().flat) == {1}
    assert "reverses none of the 6 pairs" in run.text


def test_shares_allow_only_the_lorenz_order(own):
    run = own({"A": [10, 20, 30, 40], "B": [5, 15, 30, 50]}, "share")
    assert run.tables["dominance"].iloc[0].dropna().index.tolist() == ["Data", "Pairs", "Lorenz, %"]
    assert "The Lorenz order ranks 100% of the 1 pair" in run.text


@pytest.mark.filterwarnings("ignore:the index is")
def test_a_negative_mean_has_indices_but_no_bounds(own):
    run = own(MEANS | {"D": [-1, 2, 3, 6]})
    assert "which leaves out D." in run.text
    assert (len(run.tables["indices"]), len(run.tables["bounds"])) == (4, 3)


def test_a_users_years_are_chosen_and_named(own):
    years = {"A": 1990, "B": 1991, "C": 1980}
    run = own(MEANS, years=years, year=1990)
    assert run.all("title")[0]["text"].endswith("2 countries, 1990 to 1991")
    assert "also covers C, but with no usable survey from 1988 to 1992." in run.text
    with pytest.raises(MissingData, match=r"covers 1980 to 1991\. Change year"):
        own(MEANS, years=years)


def test_a_countrys_name_stays_text_in_the_figure(own):
    run = own({"$\\oops$": [0.1, 10, 10, 10, 10], "B": [6, 6, 6, 6, 14]}, draw=True)
    assert "$\\oops$" in [label.get_text() for label in run.figures["ranks"].axes[0].texts]


def test_one_country_and_one_index():
    run = Run("countries", countries=["spain"], star_orders=[], orders=[2])
    assert run.all("title")[0]["text"].endswith("Spain, 2019")
    assert list(run.tables["indices"]) == ["Country", "Year", "Gini", "Rank by Gini"]
    assert "dominance" not in run.tables
    assert not run.figures


@pytest.mark.parametrize(
    ("parameters", "said", "stale"),
    [
        ({"source": "eurostat", "countries": ["ES", "IT", "SE"]}, "purchasing power standards", "PIP|international"),
        (
            {"welfare": "consumption", "countries": ["GHA", "THA", "ALB", "GEO"]},
            "Inequality of consumption",
            "of income in|income survey",
        ),
    ],
)
def test_the_words_follow_the_parameters(parameters, said, stale):
    run = Run("countries", year=2017, window=1, **parameters)
    assert said in run.text
    assert "a smooth fitted curve" in run.text
    assert not re.search(f"2019|{stale}", run.text)
    assert "2019" not in run.prose


def test_no_base_year_of_the_parities_is_named():
    run = Run("countries", countries=["ESP", "ITA"], window=0)
    assert "purchasing power parity" in run.text
    assert not re.search("2011|2017|2021", run.text + run.prose)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"countries": ["Spain", "Atlantis"]}, r"no country Atlantis.*ESP"),
        ({"window": -1}, "window"),
        ({"orders": [], "star_orders": []}, "one order or more"),
    ],
)
def test_a_slip_in_a_parameter_is_named(parameters, words):
    with pytest.raises(ValueError, match=words):
        Run("countries", **parameters)


def test_deciles_recover_the_indices_of_the_microdata(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    run = Run("countries", countries=["ESP", "ITA"], star_orders=[], orders=[2])
    accuracy = run.tables["accuracy"]
    assert len(accuracy) == 2
    assert accuracy.Deciles.between(accuracy["Microdata, lower"], accuracy["Microdata, upper"]).all()
    assert run.scope["errors"].max() < 0.01  # against the World Bank's own Gini


def test_eurostats_bounds_say_that_its_means_are_estimated(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    run = Run("countries", source="eurostat", countries=["ES", "IT"], until="How good")
    assert "the true bounds are wider" in run.text
