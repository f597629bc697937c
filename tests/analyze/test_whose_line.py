"""Which rows of a user's file are the population, and whose poverty line applies. Advice is tested by following it."""

import numpy as np
import pandas as pd
import pytest
from analysing import advised

import ineqlib as iq
from ineqlib import surveys

HEADS = pd.DataFrame(
    {
        "hh": [1, 1, 1, 1, *range(2, 9)],
        "person": [1, 2, 3, 4] + [1] * 7,
        "income": [400] * 4 + [150, 200, 220, 240, 260, 280, 300],
        "size": [4] * 4 + [1] * 7,
    }
)
PER_HEAD = ["--scale", "per-head", "--size", "size"]
INCOMES_2005 = np.array([4000, 5000, 8000, 10000, 12000, 15000, 20000])
POOLED = pd.DataFrame({"year": np.repeat([2005, 2023], 7), "income": [*INCOMES_2005, *3 * INCOMES_2005]})
EARNERS = pd.DataFrame({"id": range(11), "income": [0] * 6 + [100, 200, 300, 400, 500]})


def households(count=60):
    generator = np.random.default_rng(1)
    columns = {"income": generator.lognormal(10, 0.7, count).round(), "w": generator.integers(50, 150, count)}
    return pd.DataFrame({"serial": range(count), "size": generator.integers(1, 6, count), **columns})


def members(homes):
    rows = homes.loc[homes.index.repeat(homes["size"])]
    return rows.assign(person=rows.groupby("serial").cumcount() + 1)


def of_groups(found, key):
    return [group[key] for group in found["groups"].values()]


def test_the_other_members_rows_are_no_part_of_the_population(analyze):
    found, message = analyze(HEADS, *PER_HEAD, "--keep", "person=1")
    assert (found["poverty_rate"], found["poverty_line"], found["line"]) == (pytest.approx(4 / 11), 120, "population")
    assert (found["dropped_by_reason"], message) == ({"no match for --keep": 3}, "")


def test_a_domain_of_heads_is_told_to_be_the_population(analyze):
    found, message = analyze(HEADS, *PER_HEAD, "--where", "person=1")
    assert (found["poverty_rate"], found["poverty_line"]) == (0, 60)
    found, message = analyze(HEADS, *PER_HEAD, *advised(message, "--keep"))
    assert (found["poverty_rate"], message) == (pytest.approx(4 / 11), "")


def test_rows_that_are_not_kept_leave_the_design_and_are_not_judged(analyze):
    homes = households().assign(year=2021, psu=np.arange(60) // 4, s=np.arange(60) // 20)
    others = homes.assign(year=2020, psu=homes.psu + 100, s=homes.s + 1, w=-1, income="lost")
    design = ["--weight", "w", "--strata", "s", "--cluster", "psu", "--id", "serial"]
    alone, _ = analyze(homes, *design)
    kept, _ = analyze(pd.concat([others, homes]), *design, "--keep", "year=2021")
    for key in ("n", "gini", "gini_se", "poverty_rate", "poverty_rate_se", "poverty_line", "warnings"):
        assert kept[key] == alone[key]


def test_a_domain_within_the_kept_rows_has_their_line(analyze):
    found, _ = analyze(POOLED, "--keep", "year=2005", "--where", "income<9000")
    assert (found["poverty_rate"], found["poverty_line"]) == (pytest.approx(2 / 3), 6000)


@pytest.mark.parametrize("rows", ["in order", "shuffled", "of adults only"])
def test_repeated_households_are_noticed_and_counted_once(analyze, rows):
    homes, options = households(), ["--weight", "w", "--scale", "sqrt", "--size", "size"]
    people = members(homes)
    people = {"shuffled": people.sample(frac=1, random_state=0), "of adults only": people[people.person < 3]}.get(
        rows, people
    )
    assert "--household" in analyze(people, *options)[1]
    found, _ = analyze(people, *options, "--household", "serial")
    expected = iq.estimate(iq.gini, homes.income / np.sqrt(homes["size"]), iq.Design(homes.w * homes["size"]))
    assert (found["gini"], found["gini_se"]) == pytest.approx((expected.value, expected.se))
    assert not found["warnings"]


def test_members_with_their_households_income_need_clusters(analyze):
    people = members(households())
    loose, message = analyze(people)
    assert "--cluster" in message
    clustered, _ = analyze(people, "--cluster", "serial")
    assert not clustered["warnings"] and clustered["gini_se"] > 1.5 * loose["gini_se"]


@pytest.mark.parametrize("order", [[], ["income"], ["size", "income"], ["size"]])
def test_households_with_round_incomes_do_not_seem_to_repeat(analyze, order):
    homes = households(3000).assign(income=lambda table: table.income.round(-4))
    assert not analyze(homes.sort_values(order), "--scale", "sqrt", "--size", "size")[0]["warnings"]


def test_a_households_row_is_its_first_with_an_income(analyze):
    found, _ = analyze("a,b,income\n1,1,\n1,1,10\n1,2,30\n1,2,\n2,1,\n", "--household", "a", "--household", "b")
    assert (found["n"], found["mean"]) == (2, 20)
    assert found["dropped_by_reason"] == {"a household that is already counted": 2, "missing income": 1}


@pytest.mark.parametrize(
    ("row", "words"), [("1,20", "row 4: this household has another income"), (",20", "row 4: the household hh is")]
)
def test_one_row_cannot_stand_for_a_household_whose_rows_differ(analyze, row, words):
    found, message = analyze(f"hh,income\n1,10\n2,30\n{row}\n", "--household", "hh")
    assert found is None and words in message


def test_years_that_share_a_line_are_told_to_take_their_own(analyze):
    found, message = analyze(POOLED, "--by", "year")
    assert of_groups(found, "poverty_rate") == pytest.approx([3 / 7, 0])
    assert of_groups(found, "poverty_line") == [9000, 9000]
    found, message = analyze(POOLED, "--by", "year", *advised(message, "--line"))
    assert of_groups(found, "poverty_rate") == pytest.approx([2 / 7, 2 / 7])
    assert (of_groups(found, "poverty_line"), of_groups(found, "line")) == ([6000, 18000], ["own", "own"])
    assert not found["warnings"]


@pytest.mark.parametrize("options", [["--where", "year=2023"], ["--by", "year", "--by", "region"]])
def test_one_year_of_a_stacked_file_is_told_to_be_the_population(analyze, options):
    _, message = analyze(POOLED.assign(region="North"), *options)
    found, _ = analyze(None, *advised(message, "--keep"))
    assert (found["poverty_rate"], found["poverty_line"]) == (pytest.approx(2 / 7), 18000)


@pytest.mark.parametrize(
    ("column", "labels", "warned"),
    [
        ("t", ["2019/20", "2020/21"], True),
        ("t", ["2019Q1", "2019Q2"], True),
        ("wave", [1, 2], True),
        ("country", ["Peru", "Chile"], True),
        ("birth_year", [1980, 1990], False),
        ("district", [2001, 3105], False),
        ("year", [2019, 2019], False),
    ],
)
def test_which_groups_look_like_separate_surveys(analyze, column, labels, warned):
    found, _ = analyze(pd.DataFrame({column: np.repeat(labels, 7), "income": POOLED.income}), "--by", column)
    assert any("share one poverty line" in warning for warning in found["warnings"]) == warned


@pytest.mark.parametrize("remedy", ["--line", "--keep"])
def test_a_median_of_zero_gives_no_rate_and_says_why(analyze, remedy):
    found, message = analyze(EARNERS, "--where", "income>0")
    assert (found["poverty_rate"], found["poverty_line"]) == (None, None)
    assert "no positive income" in found["notes"][0]
    found, _ = analyze(EARNERS, "--where", "income>0", *advised(message, remedy))
    assert (found["poverty_rate"], found["poverty_line"], found["warnings"]) == (pytest.approx(1 / 5), 180, [])


def test_a_group_with_no_line_of_its_own_is_named(analyze):
    found, message = analyze("g,income\na,0\na,0\na,9\nb,1\nb,5\nb,6\n", "--by", "g", "--line", "own")
    assert of_groups(found, "poverty_rate") == [None, pytest.approx(1 / 3)]
    assert "no poverty rate for a:" in message


def test_an_amount_is_everybodys_line_and_has_no_error_of_its_own(analyze):
    found, _ = analyze(POOLED, "--by", "year", "--line", "12500")
    assert (of_groups(found, "poverty_rate"), found["line"]) == (pytest.approx([5 / 7, 1 / 7]), "amount")
    assert found["poverty_rate_se"] == pytest.approx(np.std(POOLED.income < 12500, ddof=1) / np.sqrt(14))
    assert not found["warnings"]


@pytest.mark.parametrize("line", ["median", "0", "-5", "nan", "inf", "8,500"])
def test_a_line_that_is_none_is_refused(analyze, line):
    found, message = analyze(POOLED, f"--line={line}")
    assert found is None and "--line takes population, own or an amount" in message


@pytest.mark.parametrize(("line", "rates"), [("population", [3 / 7, 0]), ("own", [2 / 7, 2 / 7]), (4500, [1 / 7, 0])])
def test_a_survey_hands_its_line_to_the_measures(tmp_path, line, rates):
    POOLED.to_csv(tmp_path / "own.csv", index=False)
    survey = surveys.read(tmp_path / "own.csv", by="year", line=line)
    assert list(survey.estimate(iq.poverty_rate, by="group", line=survey.line).value) == pytest.approx(rates)


def test_a_size_without_a_scale_weights_incomes_that_are_equivalised(analyze):
    table = "income,w,members\n50,1,1\n100,1,1\n110,1,1\n200,1,4\n220,1,4\n"
    found, _ = analyze(table, "--weight", "w", "--size", "members")
    assert (found["median"], found["poverty_rate"]) == (200, pytest.approx(3 / 11))
    assert any("already equivalised" in note for note in found["notes"])
