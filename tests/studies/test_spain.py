"""Chapter 4 of Vinuesa (2015): its verdicts on INE's files, and the notebook off its defaults."""

import re
from contextlib import contextmanager
from copy import deepcopy
from functools import cache

import numpy as np
import pytest
from in_process import Run
from scipy import special

import ineqlib as iq
from ineqlib import surveys
from ineqlib.surveys._agencies import ecv as _ecv

read_once = cache(_ecv.read_ecv)


@contextmanager
def on_real_files(raw):
    """Each wave is read once for this module, and each run gets its own copy."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INEQLIB_DATA", str(raw))
        patch.setattr(_ecv, "read_ecv", lambda *named: deepcopy(read_once(*named)))
        yield


@pytest.fixture
def real(raw):
    with on_real_files(raw):
        yield


@pytest.fixture(scope="module")
def replication(raw):
    with on_real_files(raw):
        return Run("spain")


def outcomes(run, pattern):
    return {(row["verdict"], row["evidence"]) for name, row in run.claims.items() if re.fullmatch(pattern, name)}


def graded_on_data(run):
    return [name for name, row in run.claims.items() if row["basis"] == "data" and row["verdict"] != "unchecked"]


def test_table_4_2_is_reproduced_to_the_cent(replication):
    assert outcomes(replication, "table42.*") == {("reproduced", "microdata")}
    assert replication.claims["table42_2009.mean"]["worth"] == "tuned"
    assert "Table 4.2 is reproduced to the cent" in replication.text
    assert {record["name"] for record in replication.all("comparison")} == {f"printed_table4{n}" for n in (1, 2, 3)}


def test_the_faults_are_two_slips_and_the_population_is_a_remark(replication):
    adverse = {name: row for name, row in replication.claims.items() if row["fault"]}
    assert {name: (row["verdict"], row["severity"]) for name, row in adverse.items()} == {
        "recipe.members": ("remark", ""),
        "line_2013.intercept.line.identity": ("erratum", "slip"),
        "line_2013.richer.share.identity": ("erratum", "slip"),
        "line_2013.richer.percent.identity": ("remark", ""),
    }
    assert len({row["fault"] for row in adverse.values()}) == 3


def test_no_figure_or_sentence_counts_twice(replication):
    counted = {name for name, row in replication.claims.items() if row["worth"] == "independent"}
    assert {name for name in counted if name.startswith("summary")} == {
        "summary.shift",
        "summary.poorest",
        "summary.lorenz",
    }
    assert "table41.growth_2009.identity" not in counted
    assert "all 7 other figures match" in replication.text
    assert "4 of 4 indices rise; the Gini, which fixes V," in replication.text
    assert "33 of 35 figures follow from the printed Gini indices" in replication.text


def test_the_middles_shift_is_tested_as_one_class(replication):
    surveyed = replication.scope["ecv"]
    before, after = (surveyed[wave].estimate(iq.income_share, low=1 / 6, high=5 / 6) for wave in (2009, 2013))
    shift, direct = replication.scope["middle_shift"], 100 * (after - before)
    assert (shift.value, shift.se) == pytest.approx((direct.value, direct.se))
    assert "For the middle and the top, the change in the share of income is within sampling error" in replication.text


def test_another_test_or_bandwidth_shows_both_figures_and_grades_nothing(replication):
    assert outcomes(replication, r"fit_\d+\.(p|bandwidth|kernel)") == {("unchecked", "microdata")}


def test_what_follows_from_the_gini_is_no_evidence_and_no_worse(replication):
    on_the_line = [row for name, row in replication.claims.items() if re.fullmatch("line.*(?<!identity)", name)]
    assert "independent" not in {row["worth"] for row in on_the_line}
    assert outcomes(replication, r"line_\d+\.intercept\.quadratic") == {("close", "microdata")}
    assert {row["evidence"] for row in on_the_line if row["worth"] == "constant"} == {"exact"}


def test_the_conjecture_comes_closer_and_earns_no_verdict(replication):
    choices = replication.tables["choices"].set_index("Choice")
    for wave in ("2009", "2013"):
        claim = replication.claims[f"table43_{wave}.gini"]
        gaps = (choices[wave] - float(claim["printed"])).abs()
        assert gaps["Conjecture: unweighted kernel"] < gaps["Kernel, as used"]
        assert claim["verdict"] == "close"
        assert float(claim["computed"]) == pytest.approx(choices[wave]["Kernel, as used"])


def test_the_findings_say_for_whom_the_rise_is_significant(replication):
    (main,) = (record["text"] for record in replication.all("finding") if record["main"])
    assert re.search("11 weighted recipes.*under 5 of them, and under none that counts all persons", main)
    assert replication.conclusions == {5: "stands with a caveat", 6: "stands with a caveat"}


def test_every_estimate_has_its_interval(replication):
    settings = "Wave|Observations|Price level|Model|Chi-square|Degrees of freedom|p|.*, (lower|upper)"
    for name, table in replication.tables.items():
        estimates = [column for column in table.columns[1:] if not re.fullmatch(settings, column)]
        assert name == "bandwidths" or all(f"{column}, lower" in table for column in estimates), name


def test_the_estimates_in_sentences_have_their_intervals(replication):
    sentences = [row["computed"] for name, row in replication.claims.items() if name.startswith("summary")]
    sentences += [f"{record['because']} {record['caveat']}" for record in replication.all("conclusion")]
    outside_brackets = re.sub(r"[+−]?[\d.,]+%? \([^)]+ to [^)]+\)|p = [\d.]+", "", " ".join(sentences))
    assert not re.findall(r"\d[.,]\d+", outside_brackets)


@pytest.mark.usefixtures("real")
def test_the_kernel_ginis_linearised_error_agrees_with_the_bootstrap():
    """Over the plain Gini's error on the same replicates, the bootstrap's own noise cancels, so few are needed."""
    survey = surveys.ecv(2013)
    linearised = iq.kernel_estimate(iq.gini, iq.Kernel(survey.sample(), bandwidth=2500, lower=0), survey.design)
    smoothed = survey.estimate(lambda x: iq.gini(iq.Kernel(x, bandwidth=2500, lower=0)), replicates=20)
    plain = survey.estimate(iq.gini, method="bootstrap", replicates=20)
    assert linearised.se / survey.estimate(iq.gini).se == pytest.approx(smoothed.se / plain.se, rel=0.03)


def test_the_errors_of_the_models_ginis_are_those_of_their_closed_forms(replication):
    survey, models, found = (replication.scope[name][2013] for name in ("ecv", "models", "model_ginis"))
    positive, z, k = survey.sample().positive(), models["Lognormal"].sigma / np.sqrt(2), models["Gamma"].shape
    assert [gini.value for gini in found.values()] == pytest.approx([iq.gini(model) for model in models.values()])

    by_variance = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / (2 * z)
    assert found["Lognormal"].se == pytest.approx(by_variance * survey.estimate(iq.variance_of_logs, positive).se)
    by_shape = found["Gamma"].value * (special.digamma(k + 0.5) - special.digamma(k + 1))
    deviation = survey.estimate(iq.generalized_entropy, positive, alpha=0)
    assert found["Gamma"].se == pytest.approx(by_shape / (1 / k - special.polygamma(1, k)) * deviation.se, rel=1e-4)


def test_the_lines_errors_are_multiples_of_the_ginis(replication):
    gini, line = replication.scope["ginis"][2009], replication.tables["lines"]
    margins = line["2009, upper"] - line["2009"]
    assert margins.tolist() == pytest.approx(np.array([0.5, 0.5, 6, 3]) * (gini.interval()[1] - gini.value))


@pytest.mark.usefixtures("real")
def test_ignoring_the_weights_flips_the_verdicts(monkeypatch):
    original = surveys.ecv
    monkeypatch.setattr(surveys, "ecv", lambda *named: surveys.Survey(original(*named).frame.assign(weight=1.0)))
    verdicts = Run("spain", until="Fitting a density").verdicts
    assert "reproduced" not in {verdicts[name] for name in ("table42_2013.mean", "table42_2009.sd", "recipe.prices")}
    assert verdicts["table42_2013.n"] == "reproduced"


@pytest.mark.usefixtures("real")
def test_dropped_incomes_are_counted_and_still_count_as_excluded():
    run = Run("spain", waves=[2009], non_positive="drop", replicates=5, until="Who gained")
    assert "Rows left out for an income of zero or less: 156 in 2009" in run.text
    assert re.search(r"In 2009, 0.15% \(.*\) of adults have an income of zero, and 0.49%", run.text)


@pytest.mark.usefixtures("real")
def test_later_waves_leave_no_stale_sentence():
    run = Run("spain", waves=[2013, 2019])
    assert not re.search(r"2009|thesis' Table|Table 4", run.text + run.prose)
    assert "From 2013 to 2019 Spain's Gini index changes by between −" in run.text
    assert "conclusions about Spain are not judged here" in run.text
    assert "differs" not in run.verdicts.values()
    assert run.verdicts["table42_2013.mean"] == "reproduced"


def test_summaries_reproduce_nothing_and_convict_nothing():
    run = Run("spain")
    assert {run.verdicts[name] for name in graded_on_data(run)} == {"close"}
    assert "to the cent" not in run.text
    assert run.conclusions == {5: "stands with a caveat", 6: "stands with a caveat"}


def test_another_wave_and_population_leave_the_claims_unchecked():
    run = Run("spain", waves=[2019], population="persons", non_positive="drop", bandwidth=[2000])
    assert run.tables["bandwidths"]["Used"].tolist() == [2000]
    assert {row["verdict"] for row in run.claims.values() if row["evidence"] != "printed"} == {"unchecked"}
    assert not re.search(r"2009|2013|adults|thesis' Table|change", run.text)
    assert "An observation is a household" in run.text
    assert not run.conclusions


@pytest.mark.parametrize("parameters", [{"population": "persons"}, {"bandwidth": [900]}, {"price_digits": None}])
def test_another_recipe_grades_nothing(parameters):
    run = Run("spain", until="Fitting a density", **parameters)
    assert not graded_on_data(run)
    assert run.claims["table42_2013.mean"]["computed"]
    assert "thesis' Table" not in run.text


def test_a_change_starts_after_the_last_break():
    run = Run("spain", waves=[2004, 2015, 2019], population="persons")
    assert "A break in the survey separates 2004 from 2019" in run.text
    assert "From 2015 to 2019" in run.text
    headers = " ".join(header for table in run.tables.values() for header in table)
    assert not re.search("2004 to 201[59]|that of 2004", f"{run.text} {headers}")


@pytest.mark.parametrize("insisting", [False, True])
def test_a_change_across_a_break_is_measured_only_on_request(insisting):
    run = Run("spain", waves=[2004, 2013], population="persons", across_breaks=insisting, until="The equivalent line")
    assert ("Change, 2004 to 2013" in run.tables["indices"]) == insisting
    assert "A break in the survey" in run.all("warning")[0]["text"]


def test_without_prices_no_growth_is_called_real(tmp_path):
    (tmp_path / "cpi.csv").write_text("survey,year,index\necv,2012,100\n")
    run = Run("spain", waves=[2013, 2019], price_index=str(tmp_path / "cpi.csv"), until="How much rests")
    assert "in euros of 2012, but current euros for 2019" in run.text
    assert list(run.tables["gains"])[-1] == "Change in share, 2013 to 2019"


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"waves": [2013, 2013]}, "each once"),
        ({"bandwidth": [1, 2, 3]}, "one for each wave"),
        ({"price_digits": -1}, "price_digits"),
        ({"waves": [2015]}, "population=persons"),
    ],
)
def test_a_slip_in_a_parameter_is_named(parameters, words):
    with pytest.raises((ValueError, surveys.MissingData), match=words):
        Run("spain", **parameters)


@pytest.mark.usefixtures("real")
def test_a_test_of_change_carries_the_caveat_on_a_wave_without_clusters():
    run = Run("spain", waves=[2019, 2022], population="persons", until="The equivalent line")
    assert re.search(r"Gini index changes by .*\(p = .*no clusters", run.all("text")[-1]["text"])


def test_regional_poverty_is_measured_at_the_national_line(replication):
    rates = replication.tables["poverty"].set_index("Region")["2013"]
    adults = replication.scope["ecv"][2013].frame.sort_values("income")
    median = adults.income[adults.weight.cumsum() >= adults.weight.sum() / 2].iloc[0]
    poor = adults.weight.where(adults.income < 0.6 * median, 0)
    by_hand = 100 * poor.groupby(adults.region).sum() / adults.groupby("region").weight.sum()
    assert rates.to_dict() == pytest.approx({"Spain": 100 * poor.sum() / adults.weight.sum(), **by_hand})
