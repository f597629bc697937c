"""Dagum's study: on his survey, on other waves, and on other countries' surveys."""

import re

import numpy as np
import pytest
from foreign import write_survey
from in_process import Run, run_on

import ineqlib as iq
from ineqlib.surveys import DataError, load_ecv, load_shiw


@pytest.fixture(scope="module")
def italy(raw):
    return run_on(raw, "italy", replicates=10)


def findings(run):
    return " ".join(finding["text"] for finding in run.all("finding"))


def years_named(run):
    """The years in what a run computes, other than those of citations."""
    sources = " ".join(note for record in run.records for note in record.get("notes", ()) if "caption" in record)
    return set(re.findall(r"(?<![.,\d])(?:19|20)\d\d\b(?![)])", f"{run.text} {sources}"))


def test_it_knows_no_claim_and_opens_with_its_news(italy):
    assert (italy.claims, italy.conclusions) == ({}, {})
    (main,) = (finding["text"] for finding in italy.all("finding") if finding["main"])
    assert re.match(r"Differences between the regions' mean incomes account for 22% \(95% interval", main)
    assert "the most unequal region is “South”, with a Gini index of 0.374 against 0.347" in findings(italy)
    assert findings(italy).count("is statistically significant") == 2


def test_the_toy_case_is_the_librarys(italy):
    toy = italy.scope
    assert toy["toy_gini"] == pytest.approx(toy["toy_split"].total) == pytest.approx(1 / 3)
    assert (toy["d"] - toy["t"]) / (toy["d"] + toy["t"]) == toy["toy_split"].distance.loc["North", "South"] == 0.8


def test_every_estimate_in_a_table_has_an_interval(italy):
    assert {table["name"] for table in italy.all("table") if not table["intervals"]} <= {"tests", "influence"}


def test_the_linearised_errors_of_the_tables_agree_with_the_bootstrap(italy):
    survey, table = italy.scope["households"], italy.scope["table"]
    region = survey.frame.region.astype("category")
    is_south = region == "South"

    def lines_of_the_south(sample):
        groups = sample.split(region)
        south, north = groups["South"], groups["North"]
        share = sample.split(is_south)
        population = (sample.mean - share[False].mean) / (south.mean - share[False].mean)
        ratio = south.incomes / south.mean
        theil = south.weights @ (ratio * np.log(np.where(ratio > 0, ratio, 1)))
        geometric = np.exp(south.weights @ np.log(np.where(ratio > 0, south.incomes, 1)))
        income_share = population * south.mean / sample.mean
        return np.array([income_share, geometric, income_share * theil, iq.ebert_distance(north, south)])

    bootstrap = survey.estimate(lines_of_the_south, replicates=200)
    linearised = [*table.loc["South", ["s", "geometric", "theil_within"]]]
    linearised.append(italy.scope["distances"].loc["North-South", "Ebert, r = 1"])
    assert [each.value for each in linearised] == pytest.approx(bootstrap.value)
    assert [each.se for each in linearised] == pytest.approx(bootstrap.se, rel=0.15)


def test_only_what_is_near_the_kink_depends_on_the_replicates(italy, raw):
    other = run_on(raw, "italy", until="Is one group richer than", replicates=3)
    first, second = (run.tables["pairs"].set_index("Richer-poorer")["6. Distance D, lower"] for run in (italy, other))
    assert first["North-South"] == second["North-South"]
    assert first["North-Centre"] != second["North-Centre"]


def test_without_non_positive_incomes_the_entropy_lines_are_the_librarys(raw):
    run = run_on(raw, "italy", replicates=2, non_positive_logs="drop")
    table = run.tables["groups"].set_index("Line")["Italy"]
    homes = load_shiw(1995, raw).query("income > 0")
    for alpha, lines in {1: table.iloc[7:10], 0: table.iloc[10:13]}.items():
        split = iq.entropy_decomposition(homes["income"], homes["region"], alpha, weights=homes["weight"])
        assert lines.tolist() == pytest.approx(split.parts.tolist())


def test_a_summary_gives_the_findings_and_tests_none():
    run = Run("italy", wave=2014)
    assert years_named(run) == {"2014"}
    assert "interval" not in run.text
    assert findings(run).count("untested") == 2
    assert run.tables["tests"]["p, design"].isna().all()


def test_another_wave_and_grouping_of_the_shiw(raw):
    run = run_on(raw, "italy", wave=2014, group="SEX")
    assert run.tables["groups"]["Italy"][0] == 8156
    assert run.tables["parts"]["Estimate, lower"].notna().all()
    assert years_named(run) == {"2014"}
    assert "region" not in findings(run)


def test_a_group_of_one_household_gets_no_error_and_no_design_based_test(raw):
    alone = "frame = households.frame\n"
    alone += "households = households.assign(group=frame.group.mask(frame.income == frame.income.max(), 'Alone'))\n"
    edit = {"report.uses(households)": alone}
    run = run_on(raw, "italy", edit=edit, group="SEX", replicates=5, until="Two rival")
    assert run.tables["tests"]["p, design"].isna().sum() == 2
    assert np.isnan(run.scope["means"]["Alone"].se)


@pytest.mark.parametrize(
    ("folder", "wave", "gini"),
    [("shiw-2016", 2016, "0.358"), ("shiw-2020-first", 2020, "0.428"), ("shiw-2020-second", 2020, "0.355")],
)
def test_a_later_wave_says_nothing_stale(later, folder, wave, gini):
    run = run_on(later / folder, "italy", wave=wave, replicates=2, until="Is one group richer than")
    assert f"Italy in {wave} is {gini} (" in findings(run)
    assert run.all("title")[0]["text"].endswith(f"Italy, {wave}")
    assert "1995" not in run.text


def test_it_splits_spain_by_its_regions(raw):
    run = run_on(raw, "italy", survey="ecv", wave=2019, replicates=2, until="Is one group richer than")
    people = load_ecv(2019, raw)
    split = iq.dagum_decomposition(people.income, people.region, weights=people.weight)
    assert run.tables["parts"].Estimate[:4].tolist() == pytest.approx([split.total, *split.parts.iloc[-3:]])
    assert not re.search("Ital|SHIW|lire", run.text)


@pytest.mark.parametrize("stacked", [False, True])
def test_a_foreign_survey_has_its_own_name_unit_and_latest_wave(tmp_path, stacked):
    run = Run("italy", survey=write_survey(tmp_path, stacked=stacked))
    (notice,) = run.all("notice")
    assert "latest wave (2021)" in notice["text"]
    assert "“Hills” has the lowest mean income" in findings(run)
    assert all("crowns a year" in table["notes"][0] for table in run.all("table"))
    assert not re.search("Ital|SHIW|lire|None", run.text)


def test_a_survey_without_regions_gets_its_gini_and_a_sentence(tmp_path):
    survey = write_survey(tmp_path, regions=False)
    run = Run("italy", survey=survey)
    assert (len(run.all("finding")), len(run.all("stop")), run.tables) == (1, 1, {})
    assert "the most unequal tenure group is" in findings(Run("italy", survey=survey, group="tenure", replicates=5))


def test_a_broken_file_is_no_reason_to_fall_back_on_a_summary(tmp_path):
    for name in ("rfam95.csv", "carcom95.csv"):
        (tmp_path / name).write_text("<html>")
    with pytest.raises(DataError, match=r"rfam95.csv"):
        run_on(tmp_path, "italy")


def test_a_coefficient_of_the_regression_is_the_slope_of_the_gini_index(tmp_path):
    run = Run("italy", survey=write_survey(tmp_path), replicates=5)
    frame, step = run.scope["households"].frame, 1e-5
    shares = {name: frame.weight * (frame.group == name) for name in ("Hills", "Coast")}
    shift = shares["Coast"] / shares["Coast"].sum() - shares["Hills"] / shares["Hills"].sum()
    weights = frame.weight / frame.weight.sum()
    slope = (iq.gini(frame.income, weights=weights + step * shift) - iq.gini(frame.income, weights=weights)) / step
    assert run.tables["influence"].set_index("Term").Coefficient["group: Coast"] == pytest.approx(slope, rel=1e-3)
