"""Tables that are not what they are taken for: totals, cumulative shares, and two spellings of one label."""

import numpy as np
import pandas as pd
import pytest
from analysing import advised

WEIGHTED = ["--weight", "households"]
SUBTOTALS = """region,bracket,households,income
North,low,150,100
North,high,50,300
North,Total,200,150
South,low,150,100
South,high,50,300
South,Total,200,150
"""


def brackets(place, label="Total"):
    rows = ["low,300,100", "high,100,300"]
    rows.insert(place, f"{label},400,150")
    return "\n".join(["bracket,households,income", *rows, ""])


@pytest.mark.parametrize("label", ["Total", "TOTAL Spain", "All", "Insgesamt"])
@pytest.mark.parametrize(("place", "remedy"), [(0, "--keep"), (1, "--keep"), (2, "--footer")])
def test_a_total_is_refused_in_any_row(analyze, label, place, remedy):
    found, message = analyze(brackets(place, label), *WEIGHTED)
    assert found is None and f"row {place + 2} looks like a row of totals" in message
    found, _ = analyze(None, *WEIGHTED, *advised(message, remedy))
    assert (found["gini"], found["warnings"]) == (pytest.approx(0.25), [])


def test_a_total_in_a_workbook_or_in_the_middle_of_a_long_file(analyze, tmp_path):
    (tmp_path / "own.csv").write_text(brackets(0))
    pd.read_csv(tmp_path / "own.csv").to_excel(tmp_path / "own.xlsx", index=False)
    assert "row 2 looks like a row of totals" in analyze(None, *WEIGHTED, name="own.xlsx")[1]
    incomes = np.arange(1.0, 3001)
    found, message = analyze(pd.DataFrame({"income": np.insert(incomes, 2000, incomes.sum())}))
    assert found is None and "row 2002 looks like a row of totals; delete it" in message


def test_a_total_under_another_name_shows_in_its_numbers(analyze):
    found, _ = analyze(brackets(0, "Ruritania"), *WEIGHTED)
    assert "row 2 looks like a row of totals" in found["warnings"][0]


def test_subtotals_get_a_warning(analyze):
    found, message = analyze(SUBTOTALS, *WEIGHTED)
    assert "row 4 (and 1 more) looks like" in found["warnings"][0]
    found, _ = analyze(None, *WEIGHTED, *advised(message, "--keep"))
    assert (found["gini"], found["warnings"]) == (pytest.approx(0.25), [])


def test_a_footer_does_not_hide_a_total_elsewhere_unless_it_is_0(analyze):
    assert "row 2 looks like" in analyze(brackets(0) + "Source: a survey\n", *WEIGHTED, "--footer", "1")[1]
    assert not analyze(brackets(0), *WEIGHTED, "--footer", "0")[0]["warnings"]


def test_a_total_outside_the_domain_still_moves_the_line(analyze):
    found, message = analyze(brackets(0), *WEIGHTED, "--where", "bracket!=Total")
    assert found["gini"] == pytest.approx(0.25)
    assert advised(message, "--keep") == ["--keep", "bracket!=Total"]


@pytest.mark.parametrize(
    "table",
    [
        "g,income\na,3\nb,1\nc,2\n",
        "sex,income\nTotal,10\nTotal,25\nTotal,70\n",
        "health,income\nPoor,10\nAverage,25\nGood,70\n",
        pd.DataFrame({"disability": ["None", "Partial", "Total"] * 40, "income": np.arange(120) + 500}),
        pd.DataFrame({"income": [0] * 30 + [5, 5, 10] + [0] * 30}),
    ],
)
def test_data_that_resemble_totals_pass(analyze, table):
    assert "totals" not in analyze(table)[1]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("p,income\n0.25,0.1\n0.5,0.2\n0.75,0.3\n1,1\n", ["--weight", "p"]),
        ("p,income\n100,100\n75,30\n50,20\n25,10\n0,0\n", ["--weight", "p"]),
        ("p,income,c\n.5,.2,a\n1,1,a\n.6,.3,b\n1,1,b\n", ["--weight", "p", "--by", "c"]),
        ("income\n5\n15\n30\n55\n100\n", []),
        ("cum_euros\n500\n1500\n3000\n5500\n", ["--income", "cum_euros"]),
    ],
)
def test_points_of_a_lorenz_curve_are_recognised(analyze, table, options):
    (warning,) = analyze(table, *options)[0]["warnings"]
    assert "Lorenz curve" in warning and "ineqlib.Grouped" in warning


def test_the_advice_on_a_lorenz_curve_gives_its_index(analyze):
    population, income = np.diff([0, 0.25, 0.5, 0.75, 1]), np.diff([0, 0.1, 0.2, 0.3, 1])
    found, _ = analyze(pd.DataFrame({"income": income / population, "w": population}), "--weight", "w")
    assert (found["gini"], found["warnings"]) == (pytest.approx(0.45), [])


def test_weights_that_are_a_running_total(analyze):
    assert "running total" in analyze("cumpop,income\n20,500\n60,900\n100,2000\n", "--weight", "cumpop")[1]


@pytest.mark.parametrize("incomes", [range(10, 101, 10), [40, 55, 70, 100], [20, 100, 35, 60], [0, 0, 1, 1, 1]])
def test_incomes_that_reach_1_or_100_are_no_curve(analyze, incomes):
    assert not analyze(pd.DataFrame({"income": incomes}))[0]["warnings"]


@pytest.mark.parametrize(
    ("first", "second", "warned"),
    [
        ("North", "NORTH", True),
        ("North-East", "North East", True),
        ("St. John's", "St Johns", True),
        ("León", "Leon", True),
        ("1.5", "15", False),
        ("<25", ">25", False),
        ("A+", "A-", False),
        ("1-10", "11-0", False),
        ("-1", "1", False),
        ("北京", "南京", False),
    ],
)
def test_labels_that_differ_only_in_case_or_punctuation(analyze, first, second, warned):
    found, message = analyze(pd.DataFrame({"g": [first, second] * 2, "income": [100, 300, 250, 400]}), "--by", "g")
    assert len(found["groups"]) == 2
    assert (repr(first) in message and repr(second) in message) == warned


def test_a_condition_that_misses_another_spelling_is_warned_of(analyze):
    found, _ = analyze("g,income\nNorth,100\nNORTH,300\nSouth,250\n", "--keep", "g=North")
    assert "'NORTH' and 'North'" in found["warnings"][0]
