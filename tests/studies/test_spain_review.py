"""The verdicts on chapter 4 of Vinuesa (2015), on INE's files and on summaries."""

import re
from unittest import mock

import numpy as np
import pytest
from in_process import Run
from scipy import stats
from spain_files import on_real_files

import ineqlib as iq
from ineqlib.surveys._agencies import ecv

YEARS = (2009, 2013)


@pytest.fixture
def real(raw):
    with on_real_files(raw):
        yield


@pytest.fixture(scope="module")
def review(raw):
    with on_real_files(raw):
        return Run("spain_review")


def outcomes(run, pattern):
    return {(row["verdict"], row["evidence"]) for name, row in run.claims.items() if re.fullmatch(pattern, name)}


def graded_on_data(run):
    return [name for name, row in run.claims.items() if row["basis"] == "data" and row["verdict"] != "unchecked"]


def conclusion(run, rank):
    (found,) = (record for record in run.all("conclusion") if record["rank"] == rank)
    return found


def test_table_4_2_is_reproduced_to_the_cent(review):
    assert outcomes(review, "table42.*") == {("reproduced", "microdata")}
    assert review.claims["table42_2009.mean"]["worth"] == "tuned"
    assert "is reproduced to the cent" in review.text


def test_the_printed_tables_come_first_and_table_4_1_has_no_empty_columns(review):
    first = [record for record in review.records if record["kind"] in ("comparison", "table", "figure")][:3]
    assert [record["name"] for record in first] == ["printed_table42", "printed_table43", "printed_table41"]
    assert "Ours" not in first[2]["header"]


def test_every_claim_is_reached(review):
    assert "not covered" not in {row["reason"] for row in review.claims.values()}


def test_the_faults_are_two_slips_and_three_remarks(review):
    adverse = {name: row for name, row in review.claims.items() if row["fault"]}
    of_the_line = {name: ("remark", "") for name in review.claims if name.startswith("actual_")}
    assert {name: (row["verdict"], row["severity"]) for name, row in adverse.items()} == of_the_line | {
        "recipe.members": ("remark", ""),
        "tool.line": ("remark", ""),
        "line_2013.intercept.line.identity": ("erratum", "slip"),
        "line_2013.richer.share.identity": ("erratum", "slip"),
        "line_2013.richer.percent.identity": ("remark", ""),
    }
    assert len({row["fault"] for row in adverse.values()}) == 5


def test_no_figure_or_sentence_counts_twice(review):
    counted = {name for name, row in review.claims.items() if row["worth"] == "independent"}
    summaries = {name for name in counted if name.startswith("summary")}
    assert summaries == {"summary.shift", "summary.poorest", "summary.lorenz"}
    assert "table41.growth_2009.identity" not in counted
    assert "all 7 other figures then match" in review.text
    assert "4 of 4 indices rise. We do not count V again" in review.text
    assert "33 of the 35 figures that the thesis derives" in review.text


def test_each_claim_of_the_conclusions_has_its_own_status(review):
    assert review.conclusions == {
        12: "stands",
        **dict.fromkeys([2, 6, 13], "stands with a caveat"),
        **dict.fromkeys([5, 11], "is not established"),
    }
    assert [conclusion(review, rank)["splits"] for rank in (11, 12, 13)] == [6, 5, 2]


def test_the_poorest_lost_share_but_are_not_shown_to_be_hit_hardest(review):
    assert review.verdicts["ground.bottom"] == "reproduced"
    assert review.claims["summary.poorest"]["reason"] == "inconclusive"
    assert "the lower middle, is not statistically significant" in conclusion(review, 6)["caveat"]
    assert re.search(
        "calls slight.*not statistically.*richer half.* is statistically", conclusion(review, 11)["because"]
    )


def test_the_thresholds_of_a_density_see_its_tails_and_those_of_its_line_do_not():
    run = Run("spain_review")
    trial = run.tables["same_gini"].set_index("Distribution")
    assert trial["Gini index"].tolist() == pytest.approx([0.3] * 3)
    assert trial["Line's thresholds"].tolist() == pytest.approx([(1 + 0.6) / (1 - 0.6)] * 3)
    assert (run.verdicts["tool.density"], run.verdicts["tool.line"]) == ("reproduced", "remark")

    # The page says in words that the two measures of the gap order the distributions differently.
    assert trial.Sixths["Pareto"] < trial.Sixths["Lognormal"]
    assert trial["Own thresholds"]["Pareto"] > trial["Own thresholds"]["Lognormal"]


def test_the_middles_shift_is_tested_as_one_class(review):
    surveyed = review.scope["data"]
    before, after = (surveyed[year].estimate(iq.income_share, low=1 / 6, high=5 / 6) for year in YEARS)
    shift, direct = review.scope["middle"], 100 * (after - before)
    assert (shift.value, shift.se) == pytest.approx((direct.value, direct.se))
    assert {review.claims[name]["reason"] for name in ("ground.middle", "summary.middle")} == {"inconclusive"}


def test_the_line_cannot_show_a_loss_in_the_middle():
    for gini in (0.1, 0.2, 1 / 3):
        assert sum(iq.thresholds(iq.LinearDensity.from_gini(gini)).class_shares[1:3]) == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    ("changes", "outcome"),
    [([5], True), ([5, 5], True), ([-5], False), ([1, -5], False), ([1], None), ([-1], None), ([5, 1], None)],
)
def test_only_a_significant_change_decides_a_statement(review, changes, outcome):
    noise = iq.estimate(iq.mean, np.arange(100.0), iq.Design(np.ones(100)))
    standard = (noise - noise.value) / noise.se
    result = review.scope["if_significant"]([standard + change for change in changes], "")
    assert result.inconclusive if outcome is None else result.true is outcome


def test_the_people_beyond_the_thresholds_are_counted_on_the_rows(review):
    for year in YEARS:
        rows, gini = review.scope["data"][year].frame, review.scope["study"].ginis[year].value
        relative = rows.income / np.average(rows.income, weights=rows.weight)
        by_hand = {"low_people": relative < 1 - 2 * gini, "high_people": relative > 1 + 2 * gini}
        for name, beyond in by_hand.items():
            found = float(review.claims[f"actual_{year}.{name}"]["computed"])
            assert found == pytest.approx(100 * np.average(beyond, weights=rows.weight))


def test_the_rise_is_reported_with_the_tests_that_fail(review):
    p = review.tables["rise_tests"].set_index("Index").p
    unfavourable = ["Theil", "Coefficient of variation", "Gini: adults, all incomes", "Gini: persons, all incomes"]
    reasons = conclusion(review, 5)["because"] + conclusion(review, 5)["caveat"]
    for name in unfavourable:
        assert p[name] > 0.05
        assert f"p = {p[name]:.3f}" in reasons
    assert "under 5 of 11 ways" in reasons
    assert reasons.index(f"{p['Gini: adults, all incomes']:.3f}") < reasons.index("For a smoothed distribution")


def test_another_test_or_bandwidth_shows_both_figures_and_grades_nothing(review):
    assert outcomes(review, r"fit_\d+\.(p|bandwidth|kernel)") == {("unchecked", "microdata")}
    assert outcomes(review, r"fit_\d+\.(lognormal|gamma)") == {("reproduced", "microdata")}


def test_the_ranges_decide_the_chi_square_test(review):
    p, study = review.tables["fit_tests"].set_index("Model"), review.scope["study"]
    rows = review.scope["data"][2013].frame.query("income > 0")
    kernel = iq.Kernel(study.samples[2013], bandwidth=2501, lower=0)
    edges = [0, *kernel.quantile(np.arange(1, 20) / 20), np.inf]
    counts = np.histogram(rows.income, edges, weights=rows.weight * study.sizes[2013] / rows.weight.sum())[0]

    at_printed = p.loc["2013, kernel, printed bandwidth"]
    assert at_printed["20 equally likely"] == pytest.approx(stats.chisquare(counts).pvalue, rel=1e-3)
    assert at_printed["20 equally likely"] < 0.05 < at_printed["20 equally wide, to the 99th percentile"]


def test_figure_34_has_both_years_on_one_axis_at_the_printed_bandwidths(review):
    (ax,) = review.figures["figure_34"].axes
    assert [line.get_label() for line in ax.lines] == ["2009, h = 2,995", "2013, h = 2,501"]


def test_what_follows_from_the_gini_is_no_evidence_and_no_worse(review):
    on_the_line = [row for name, row in review.claims.items() if re.fullmatch("line.*(?<!identity)", name)]
    assert "independent" not in {row["worth"] for row in on_the_line}
    assert outcomes(review, r"line_\d+\.intercept\.quadratic") == {("close", "microdata")}
    assert {row["evidence"] for row in on_the_line if row["worth"] == "constant"} == {"exact"}


def test_the_conjecture_comes_closer_and_earns_no_verdict(review):
    choices = review.scope["study"].report.tables["choices"].set_index("Choice")
    for wave in ("2009", "2013"):
        claim = review.claims[f"table43_{wave}.gini"]
        gaps = (choices[wave] - float(claim["printed"])).abs()
        assert gaps["Conjecture: unweighted kernel"] < gaps["Kernel, as used"]
        assert claim["verdict"] == "close"
        assert float(claim["computed"]) == pytest.approx(choices[wave]["Kernel, as used"])


def test_the_estimates_in_the_verdicts_have_their_intervals(review):
    found = [row["computed"] for name, row in review.claims.items() if name.startswith(("summary", "ground"))]
    outside_brackets = re.sub(r"[+−]?[\d.,]+%? \([^)]+ to [^)]+\)|p = [\d.]+", "", " ".join(found))
    assert not re.findall(r"\d[.,]\d+", outside_brackets)


@pytest.mark.usefixtures("real")
def test_ignoring_the_weights_flips_the_verdicts():
    read = ecv.read_ecv
    with mock.patch.object(ecv, "read_ecv", lambda *named: read(*named).assign(weight=1.0)):
        verdicts = Run("spain_review", until="The kernel estimate").verdicts
    assert "reproduced" not in {verdicts[name] for name in ("table42_2013.mean", "table42_2009.sd", "recipe.prices")}
    assert verdicts["table42_2013.n"] == "reproduced"


@pytest.mark.usefixtures("real")
def test_dropped_incomes_still_count_as_excluded():
    run = Run("spain_review", non_positive="drop", until="Does the line describe")
    found = run.claims["line_2009.nobody"]["computed"]
    assert re.search(r"0.15% \(.*\) of adults have an income of zero, and 0.49%", found)


def test_summaries_reproduce_nothing_and_convict_nothing():
    run = Run("spain_review")
    assert {run.verdicts[name] for name in graded_on_data(run)} == {"close"}
    assert "to the cent" not in run.text
    assert run.conclusions == {
        **dict.fromkeys([2, 12, 13], "stands with a caveat"),
        **dict.fromkeys([5, 6, 11], "cannot be checked"),
    }


@pytest.mark.parametrize("parameters", [{"population": "persons"}, {"bandwidth": [900]}, {"price_digits": None}])
def test_other_conventions_grade_nothing(parameters):
    run = Run("spain_review", **parameters)
    assert not graded_on_data(run)
    assert run.claims["table42_2013.mean"]["computed"]


def test_leaving_rows_out_of_the_study_grades_nothing():
    cut = "data = load(population).where(lambda wave: wave.frame.income < 60_000, 'rich')"
    run = Run("spain_review", edit_study={"data = load(population)": cut}, until="Who is counted")
    assert not graded_on_data(run)


def test_other_waves_in_the_study_change_no_verdict():
    moved = {"waves: list[int | str] = [2009, 2013]": "waves = [2019]", 'survey: str = "ecv"': 'survey = "shiw"'}
    assert Run("spain_review", edit_study=moved).claims == Run("spain_review").claims


@pytest.mark.parametrize("parameters", [{"population": "households"}, {"bandwidth": [1, 2, 3]}])
def test_settings_meant_for_other_data_do_not_stop_it(parameters):
    run = Run("spain_review", until="Who is counted", **parameters)
    assert "ignores settings that do not fit its data" in run.text
    assert run.verdicts["table42_2013.mean"] == "close"
