"""Dagum's mathematics: the verdicts, the conclusions that rest on them, and checks that can fail."""

import numpy as np
import pandas as pd
import pytest
from in_process import Run
from scipy import stats

import ineqlib as iq


@pytest.fixture(scope="module")
def theory(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INEQLIB_DATA", str(tmp_path_factory.mktemp("bare")))
        return Run("italy_theory")


def test_every_claim_is_reached_and_the_test_of_the_distance_is_the_one_error_of_substance(theory):
    adverse = pd.DataFrame(theory.claims).T.query("verdict != 'reproduced'")
    assert set(adverse.verdict) == {"erratum", "remark"}
    assert list(adverse.query("verdict == 'erratum' and severity != 'slip'").index) == ["equal_means.test"]
    assert {theory.verdicts[name] for name in ("transfer.centre", "utility.equitable", "terms.policy")} == {"remark"}
    assert not adverse.computed.str.contains("correction fails too").any()
    assert adverse.fault.is_unique


def test_judgements_and_the_dispute_are_told_from_the_claims_that_can_be_tested(theory):
    assert theory.conclusions == (
        dict.fromkeys((1, 3, 11, 14), "is a judgement")
        | {9: "is a dispute", 21: "is a dispute", 15: "does not stand"}
        | dict.fromkeys((2, 4, 6, 10, 12, 13, 22), "stands")
        | dict.fromkeys((7, 8), "stands with a caveat")
    )
    split_from = {record["rank"]: record["splits"] for record in theory.all("conclusion")}
    assert {source for rank, source in split_from.items() if rank > 5} == {1, 2, 3, 4}


def test_no_remark_is_charged_to_two_conclusions(theory):
    charged = [name for record in theory.all("conclusion") for name in record["claims"]]
    remarks = [name for name in charged if theory.verdicts[name] == "remark"]
    assert len(remarks) == len(set(remarks)) > 0


def test_equal_means_leave_a_gap_between_the_distribution_functions_in_both_directions(theory):
    north, centre = (stats.lognorm(s, scale=np.exp(-(s**2) / 2)) for s in 2**0.5 * stats.norm.ppf([0.674, 0.6645]))
    assert [north.mean(), centre.mean()] == pytest.approx([1, 1])
    grid, leads = theory.scope["grid"], theory.scope["true_leads"]
    assert leads == pytest.approx(centre.cdf(grid) - north.cdf(grid), abs=1e-9)
    assert leads.min() < 0 < leads.max()


def test_dagums_peak_is_that_of_the_normalised_theil_index(theory):
    assert theory.scope["normalised_peak"] == pytest.approx(8 * 4 / np.e, abs=0.01)
    assert theory.scope["peak"] == pytest.approx(4)
    assert theory.verdicts["utility.peak"] == "remark"


def test_the_terms_of_a_group_that_grows_poorer_are_the_librarys(theory):
    ratio, row = next(theory.scope["poorer"].iloc[30:].iterrows())
    split = iq.entropy_decomposition([ratio, 1, 1], ["poor", "rest", "rest"], 1)
    assert row.tolist() == pytest.approx([split.groups.between["poor"], split.between])


def test_italys_theil_terms_are_the_papers_and_can_be_written_with_no_negative_one(theory):
    terms = theory.tables["theil_terms"].set_index("Region")
    printed = {"South": -0.068, "Centre": 0.020, "North": 0.063, "Total": 0.015}  # line 14 of Table 1
    assert terms["As in the paper"].to_dict() == pytest.approx(printed, abs=1e-3)
    assert (terms["Rewritten"] > 0).all()
    assert terms["Rewritten"]["Total"] == pytest.approx(terms["As in the paper"]["Total"])


def test_the_response_to_a_transfer_has_its_closed_form(theory):
    """A small transfer lowers Theil's index in proportion to the log of the donor's income over the recipient's."""
    expected = np.log(30 / np.array([2, 1, 0.5, 0.1, 0.01]))
    assert theory.tables["sensitivity"]["Theil"].tolist() == pytest.approx(expected / expected[0], rel=1e-3)


def test_the_gini_would_fail_the_check_of_sensitivity_to_the_poor():
    swapped = Run("italy_theory", until="Does the Gini favour", edit={'"Theil": iq.theil': '"Theil": iq.gini'})
    assert swapped.verdicts["utility.sensitivity"] == "erratum"


@pytest.mark.parametrize("shape", ["lognormal", "log_logistic"])
def test_the_simulated_groups_have_the_mean_and_the_gini_asked_for(theory, shape):
    incomes = theory.scope[shape](0.329, 200_000)
    assert [incomes.mean(), iq.gini(incomes)] == pytest.approx([1, 0.329], abs=0.006)


def test_the_simulated_test_is_scipys_and_keeps_its_level_on_equal_distributions(theory):
    draw, critical = theory.scope["lognormal"], theory.scope["critical_lead"](300, 200)
    assert 4 * critical**2 * 300 * 200 / 500 == pytest.approx(stats.chi2.isf(0.05, 2))
    outcomes = []
    for _ in range(20):
        north, centre = 1.15 * draw(0.35, 300), draw(0.35, 200)
        outcomes.append(theory.scope["rejections"](north, centre)["Testing North > Centre"])
        assert outcomes[-1] == (stats.ks_2samp(centre, north, "greater", method="asymp").statistic >= critical)
    assert set(outcomes) == {True, False}

    rates = theory.tables["false_rejections"].set_index("Incomes").filter(like="equal Ginis", axis="index")
    assert rates[["Testing North > Centre", "Testing Centre > North"]].to_numpy() == pytest.approx(0.05, abs=0.03)


@pytest.mark.parametrize(("wave", "shown"), [(2014, 2014), (2021, 1995), ("2019-20", 1995)])
def test_no_seed_or_wave_changes_a_verdict_or_stops_the_run(theory, wave, shown):
    other = Run("italy_theory", seed=7, wave=wave)
    assert (other.verdicts, other.conclusions) == (theory.verdicts, theory.conclusions)
    assert other.scope["survey"].wave == shown
    assert (f"No wave {wave} of the SHIW is at hand" in other.text) == (wave != shown)
    assert ("1995" in other.text) == (shown == 1995)


def test_a_later_wave_gives_its_own_curves_and_the_same_verdicts(theory, later, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(later / "shiw-2016"))
    other = Run("italy_theory", wave=2016)
    assert (other.verdicts, other.conclusions) == (theory.verdicts, theory.conclusions)
    assert (other.scope["survey"].wave, other.scope["survey"].level) == (2016, "microdata")


def test_a_broken_measure_or_derivation_flips_only_the_verdicts_that_rest_on_it(theory, monkeypatch):
    original = iq.ebert_distance
    monkeypatch.setattr(iq, "ebert_distance", lambda *values: 1.05 * original(*values))
    wrong = {
        "integral(lambda t: 1 - cdf(t), 0, y)": "integral(lambda t: 1 - cdf(t) ** 2, 0, y)",
        "return np.log(np.mean(y)) / np.mean(np.log(y))": "return np.log(np.max(y)) / np.mean(np.log(y))",
        "np.bincount(labels, actual - of_means)": "np.bincount(labels, actual)",
    }
    broken = Run("italy_theory", edit=wrong).verdicts
    flipped = {name: verdict for name, verdict in broken.items() if verdict != theory.verdicts[name]}
    expected = ["distance.88", "distance.89", "distance.90", "gini.30", "index.14"]
    expected += ["entropy.51", "theil_parts.56", "bourguignon.59"]
    assert flipped == dict.fromkeys(expected, "erratum")


def test_the_fits_linearised_errors_agree_with_the_bootstrap(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    smaller = {"survey.frame.income > 0": "(survey.frame.income > 0) & (survey.frame.region == 'Centre')"}
    scope = Run("italy_theory", edit=smaller, until="The curves behind the Gini index").scope

    def quantities(sample):
        model = iq.Dagum.fit(sample)
        return [model.a, model.scale, model.p, model.mean, iq.gini(model)]

    bootstrap = scope["survey"].estimate(quantities, domain=scope["positive"], replicates=100)
    assert [each.se for each in scope["fit"]["Model"]] == pytest.approx(bootstrap.se, rel=0.2)
