"""The study after Vinuesa (2015): its estimates on INE's files, and its sentences on any waves and survey."""

import re

import numpy as np
import pandas as pd
import pytest
from foreign import write_survey
from in_process import Run
from scipy import special
from spain_files import on_real_files

import ineqlib as iq
from ineqlib import surveys


@pytest.fixture
def real(raw):
    with on_real_files(raw):
        yield


@pytest.fixture(scope="module")
def study(raw):
    with on_real_files(raw):
        return Run("spain")


def main_finding(run):
    (main,) = (record["text"] for record in run.all("finding") if record["main"])
    return main


def left_out(run):
    return " ".join(record["text"] for record in run.records if record["kind"] in ("left out", "stop"))


def test_it_grades_nothing():
    run = Run("spain")
    assert not (run.claims or run.conclusions or run.all("comparison") or run.all("warning"))


def test_the_findings_give_the_direction_and_every_test(study):
    unsmoothed_first = (
        r"Spain showed no clear change from 2009.*not statistically significant \(p = 0.055.*smoothed.*p = 0.041"
    )
    assert re.search(unsmoothed_first, main_finding(study))
    assert re.search("fell by 20.9% .* in the poorest sixth, and fell by 13.2% .* in the richest", study.text)
    assert (study.tables["choices"].p[:11] < 0.05).sum() == 5
    assert re.search(r"between \+0.008 and \+0.011 under the 11 choices.*significant under 5 of them", study.text)
    assert "the test rejects the lognormal model and the gamma model." in study.text
    assert re.search("more inequality, is statistically significant.*mean less, is not statistically", study.text)
    assert re.search(
        "poorest sixth's.* fell: the difference is stat.*richest sixth's share showed no clear", study.text
    )


def test_every_estimate_has_its_interval(study):
    exact = {"six", "six_points", "bandwidths"}
    settings = "Wave|Observations|Price level|Model|Chi-square|Degrees of freedom|p|.*, (lower|upper)"
    for name, table in study.tables.items():
        estimates = [column for column in table.columns[1:] if not re.fullmatch(settings, column)]
        assert name in exact or all(f"{column}, lower" in table for column in estimates), name


def test_the_figures_say_which_of_the_thesis_they_redraw():
    captions = {figure["name"]: figure["caption"] for figure in Run("spain").all("figure")}
    for name, numbers in {"equivalents": "35 and 38", "balance": "37 and 40", "classes": "36 and 39"}.items():
        assert f"Vinuesa's Figures {numbers}" in captions[name]


def test_the_six_people_by_hand():
    run = Run("spain", until="The data")
    six = np.array(run.scope["six"])
    gini = abs(np.subtract.outer(six, six)).mean() / (2 * six.mean())
    points = iq.thresholds(six)
    assert run.tables["six"]["Six people"].tolist() == pytest.approx([gini, 6 * gini, iq.v_index(six)])
    assert run.tables["six_points"].Rank.tolist() == pytest.approx(
        [points.low_point, points.equity_point, points.high_point]
    )
    assert f"{', '.join(map(str, six[:-1]))} and {six[-1]} have a mean of {six.mean():g}" in run.prose


def test_the_humps_add_up_to_the_librarys_kernel():
    run = Run("spain", until="How unequal")
    for ax, width in zip(run.figures["humps"].axes, (2, 4), strict=True):
        grid, total = ax.lines[-1].get_data()
        assert total == pytest.approx(iq.Kernel(run.scope["six"], bandwidth=width).density(grid))


def test_the_conjecture_needs_the_files_and_the_printed_bandwidths_do_not(study):
    on_summaries = Run("spain", until="The equivalent line").tables["choices"].Choice.tolist()
    assert "Kernel, printed bandwidths" in on_summaries
    assert not [choice for choice in on_summaries if "Conjecture" in choice]
    assert "The last row is our guess" in study.text
    assert study.tables["choices"].Choice.iloc[-1] == "Conjecture: unweighted kernel"


@pytest.mark.usefixtures("real")
def test_the_kernel_ginis_linearised_error_agrees_with_the_bootstrap():
    """Over the plain Gini's error on the same replicates, the bootstrap's own noise cancels, so few are needed."""
    survey = surveys.ecv(2013)
    linearised = iq.kernel_estimate(iq.gini, iq.Kernel(survey.sample(), bandwidth=2500, lower=0), survey.design)
    smoothed = survey.estimate(lambda x: iq.gini(iq.Kernel(x, bandwidth=2500, lower=0)), replicates=20)
    plain = survey.estimate(iq.gini, method="bootstrap", replicates=20)
    assert linearised.se / survey.estimate(iq.gini).se == pytest.approx(smoothed.se / plain.se, rel=0.03)


def test_the_errors_of_the_models_ginis_are_those_of_their_closed_forms(study):
    survey, models = (study.scope[name][2013] for name in ("data", "models"))
    found = study.scope["fits"].query("Wave == 2013").set_index("Model").Gini
    positive, z, k = survey.sample().positive(), models["Lognormal"].sigma / np.sqrt(2), models["Gamma"].shape
    assert [gini.value for gini in found] == pytest.approx([iq.gini(model) for model in models.values()])

    by_variance = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / (2 * z)
    assert found["Lognormal"].se == pytest.approx(by_variance * survey.estimate(iq.variance_of_logs, positive).se)
    by_shape = found["Gamma"].value * (special.digamma(k + 0.5) - special.digamma(k + 1))
    deviation = survey.estimate(iq.generalized_entropy, positive, alpha=0)
    assert found["Gamma"].se == pytest.approx(by_shape / (1 / k - special.polygamma(1, k)) * deviation.se, rel=1e-4)


def test_the_lines_errors_are_multiples_of_the_ginis(study):
    gini, line = study.scope["ginis"][2009], study.tables["lines"]
    margins = line["2009, upper"] - line["2009"]
    assert margins.tolist() == pytest.approx(np.array([0.5, 0.5, 6, 3]) * (gini.interval()[1] - gini.value))


def test_regional_poverty_is_measured_at_the_national_line(study):
    rates = study.tables["poverty"].set_index("Region")["2013"]
    adults = study.scope["data"][2013].frame.sort_values("income")
    median = adults.income[adults.weight.cumsum() >= adults.weight.sum() / 2].iloc[0]
    poor = adults.weight.where(adults.income < 0.6 * median, 0)
    by_hand = 100 * poor.groupby(adults.region).sum() / adults.groupby("region").weight.sum()
    assert rates.to_dict() == pytest.approx({"Spain": 100 * poor.sum() / adults.weight.sum(), **by_hand})
    assert re.search(f"In 2013, at a poverty line of 60%[^.]* is highest in {by_hand.idxmax()}", study.text)


@pytest.mark.usefixtures("real")
def test_dropped_incomes_are_counted():
    run = Run("spain", waves=[2009], non_positive="drop", replicates=5, until="Each class's share")
    assert run.tables["descriptives"]["Observations"].tolist() == [30420 - 156]
    assert "Income in each wave (positives only)" in run.text


@pytest.mark.usefixtures("real")
def test_later_waves_leave_no_stale_sentence():
    run = Run("spain", waves=[2013, 2019])
    assert not re.search(r"2009|Table 4", run.text + run.prose)
    assert re.match("Inequality in Spain showed no clear change from 2013 to 2019.*0.335 to 0.325", main_finding(run))


@pytest.mark.usefixtures("real")
def test_a_wave_without_clusters_has_its_caveat_said_once():
    run = Run("spain", waves=[2019, 2022], population="persons", until="Does the method matter")
    assert str(run.all("caveats")).count("sampled together") == 1
    assert "sampled together" not in run.text


def test_summaries_give_a_direction_and_no_test():
    run = Run("spain")
    assert re.search("rose from 2009 to 2013.*untested", main_finding(run))
    assert "significant" not in run.text
    assert "only a summary" in left_out(run)


def test_one_wave_speaks_of_no_change():
    run = Run("spain", waves=[2019], population="persons", non_positive="drop", bandwidth=[2000])
    assert run.tables["bandwidths"]["Used"].tolist() == [2000]
    assert not re.search(r"2009|2013|adults|rose|fell|went from|[Cc]hange(?! hands| needs two)", run.text)
    assert "needs two waves" in left_out(run)


def test_persons_are_never_labelled_adults():
    run = Run("spain", waves=[2015])
    assert "So persons are counted" in run.text
    assert not run.tables["choices"].Choice.str.startswith("Adults").any()


def test_a_change_starts_after_the_last_break():
    run = Run("spain", waves=[2004, 2015, 2019], population="persons")
    assert re.search("A break in the survey separates.* 2004 from", run.text)
    assert "from 2015 to 2019" in main_finding(run)
    headers = " ".join(header for table in run.tables.values() for header in table)
    assert not re.search("2004 to 201[59]|that of 2004", f"{run.text} {headers}")


@pytest.mark.parametrize("insisting", [False, True])
def test_a_change_across_a_break_is_measured_only_on_request(insisting):
    run = Run("spain", waves=[2004, 2013], population="persons", across_breaks=insisting, until="Does the method")
    assert ("Change, 2004 to 2013" in run.tables["indices"]) == insisting
    assert any("A break in the survey" in said["text"] for said in run.all("warning" if insisting else "notice"))


def test_without_prices_no_growth_is_called_real(tmp_path):
    (tmp_path / "cpi.csv").write_text("survey,year,index\necv,2012,100\n")
    run = Run("spain", waves=[2013, 2019], price_index=str(tmp_path / "cpi.csv"), until="Poverty by region")
    assert any("2019" in notice["text"] for notice in run.all("notice"))
    assert list(run.tables["gains"])[-1] == "Change in share, 2013 to 2019"


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"waves": [2013, 2013]}, "once"),
        ({"bandwidth": [1, 2, 3]}, "one for each wave"),
        ({"bandwidth": [-1]}, "bandwidth"),
        ({"price_digits": -1}, "price_digits"),
        ({"population": "voters"}, "voters"),
    ],
)
def test_a_slip_in_a_parameter_is_named(parameters, words):
    with pytest.raises((ValueError, surveys.MissingData), match=words):
        Run("spain", **parameters)


def test_it_runs_on_italys_summaries():
    run = Run("spain", survey="shiw")
    assert main_finding(run).startswith("Inequality in Italy fell from 1998 to 2014")
    assert not re.search("Spain|ECV", run.text)


def test_it_runs_on_a_later_italian_wave(later, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(later / "shiw-2016"))
    run = Run("spain", survey="shiw", waves=[2016])
    assert main_finding(run).startswith("In 2016 the Gini index in Italy")
    assert "highest in South" in run.text


@pytest.mark.parametrize("stacked", [False, True])
def test_a_foreign_survey_has_its_own_name_years_and_figures(tmp_path, stacked):
    survey = write_survey(tmp_path / "mine", stacked=stacked)
    run = Run("spain", survey=survey)
    assert re.search("Inequality in Ruritania fell from 2018 to 2021.*is statistically", main_finding(run))
    assert (run.figures["lorenz_gap"].axes[0].lines[0].get_ydata() > 0).all()
    assert re.search("more inequality, is not statistically.*mean less, is statistically significant", run.text)
    assert not re.search("Spain|ECV|euros|printed", run.text)

    write_survey(tmp_path / "plain")
    rows = pd.read_csv(tmp_path / "plain" / "hbs2018.csv")
    real_mean = np.average(rows.disposable, weights=rows.w) / 0.96
    assert run.tables["descriptives"]["Mean"][0] == pytest.approx(real_mean, rel=2e-4)


def test_it_names_the_surveys_own_equivalence_scale(tmp_path):
    rows = pd.DataFrame({"pay": np.arange(1, 201) ** 1.5, "members": [1, 2, 3, 4] * 50})
    rows.to_csv(tmp_path / "rows.csv", index=False)
    keys = 'name = "Ruritania, budget survey"\nincome = "pay"\nsize = "members"\nscale = "sqrt"\n'
    (tmp_path / "mine.toml").write_text(keys + '[waves]\n2021 = "rows.csv"\n')
    run = Run("spain", survey=str(tmp_path / "mine.toml"), until="A smooth distribution")
    assert "each household's income is divided by the square root of" in run.text
    assert "remove inflation" not in run.text


def test_one_wave_without_regions_or_prices_says_what_is_left_out(tmp_path):
    run = Run("spain", survey=write_survey(tmp_path, waves=(2021,), regions=False, prices=False))
    assert re.search("needs regions.*needs two waves", left_out(run))
    assert "poverty" not in run.tables


def test_the_thesis_bandwidths_are_not_lent_to_another_survey_of_its_years(tmp_path):
    run = Run("spain", survey=write_survey(tmp_path, waves=(2009, 2013)), until="The equivalent line")
    assert "Printed" not in run.tables["bandwidths"]
    assert not re.search("printed|conjecture", run.text + run.prose)
    assert not run.tables["choices"].Choice.str.contains("printed|Conjecture").any()


def test_very_unequal_incomes_in_a_large_unit(tmp_path):
    survey = write_survey(tmp_path, waves=(2021,))
    rows = pd.read_csv(tmp_path / "hbs2021.csv")
    rows.assign(disposable=(rows.disposable / 20_000) ** 2).to_csv(tmp_path / "hbs2021.csv", index=False)
    run = Run("spain", survey=survey)
    gini, classes = run.scope["ginis"][2021].value, run.tables["classes"].set_index("Point")
    assert gini > 0.55
    intercept = run.tables["lines"].set_index("Quantity")["2021"]["Intercept"]
    assert intercept == pytest.approx(-8 / (9 * (1 - gini) ** 2) * (3 * gini - 1) / 2)  # as the text has it
    assert classes["2021, line"]["Share with zero or less"] == pytest.approx((3 * gini - 1) / 2)
    assert classes["2021, survey"]["Share with zero or less"] == 0
