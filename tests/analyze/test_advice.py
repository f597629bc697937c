"""What `ineqlib analyze` warns of or refuses. Each piece of advice is tested by following it."""

import numpy as np
import pandas as pd
import pytest
from analysing import advised

from ineqlib import surveys

FOUR = "income\n10000\n20000\n30000\n40000\n"
AMOUNTS = np.random.default_rng(0).lognormal(10, 0.7, 2000).round()


@pytest.mark.parametrize(
    ("table", "given", "option"),
    [
        (FOUR + "999999999\n", [], "--missing"),
        (FOUR + "-9\n", [], "--missing"),
        (FOUR + "-999999\n", [], "--missing"),
        (FOUR + "don't know\n", [], "--missing"),
        (FOUR + "-\n", [], "--missing"),
        ("g,income\na,10\nb,20\nc,30\nd,40\nTotal,100\n", [], "--footer"),
        ("income\n1.000\n2.000\n3.000\n4.000\n", [], "--decimal"),
        ("income,the w\n1,1\n2,1\n3,1\n4,1\n5,-1\n", ["--weight", "the w"], "--where"),
        ("income,n\n1,1\n2,1\n3,1\n4,1\n5,0\n", ["--scale", "sqrt", "--size", "n"], "--where"),
        ("income,s\n1,a\n2,a\n3,a\n4,b\n", ["--strata", "s", "--lone", "refuse"], "--lone"),
        ("income,id\n" + "1,a\n2,b\n3,c\n4,d\n" * 3, ["--id", "id"], "--implicate"),
        ("income,Implicate\n1,1\n2,1\n3,1\n4,1\n1,2\n2,2\n3,2\n4,2\n", [], "--implicate"),
        ("income,y1,yy1\n" + "".join(f"{h},{h}{k},{h}\n" for h in range(1, 5) for k in range(1, 6)), [], "--implicate"),
    ],
)
def test_following_the_advice_gives_the_right_index(analyze, table, given, option):
    _, message = analyze(table, *given)
    kept = given[: given.index(option)] if option in given else given
    found, message = analyze(table, *kept, *advised(message, option))
    assert found["gini"] == pytest.approx(0.25)
    assert not message and not found["warnings"]


def test_advice_on_replicates_and_then_on_factors(analyze):
    weights, factors = np.array([100, 250, 400, 30]), 1 + 0.5 * np.array([[1, 1, -1, -1], [1, -1, 1, -1]])
    replicates = {f"repwt{number}": column for number, column in enumerate([*factors, *(2 - factors)], start=1)}
    table, options = pd.DataFrame({"income": [10, 20, 30, 60], "w": weights, **replicates}), ["--weight", "w"]
    found, message = analyze(table, *options)
    assert "look like replicate weights" in found["notes"][0]
    options += [*advised(message, "--replicates"), "--replicate-scale", "4/4"]
    found, message = analyze(table, *options)
    assert found is None
    found, _ = analyze(table, *options, *advised(message, "--replicate-factors"))
    as_weights, _ = analyze(table.assign(**{name: weights * table[name] for name in replicates}), *options)
    assert found["gini_se"] == pytest.approx(as_weights["gini_se"])


def test_advice_on_a_file_that_keeps_its_unimputed_rows(analyze):
    table = pd.DataFrame({"income": [1, 2, None, 9] + [1, 2, 3, 4] * 2, "_mi_m": np.repeat([0, 1, 2], 4)})
    _, message = analyze(table)
    found, message = analyze(table, *advised(message, "--implicate"), *advised(message, "--where"))
    assert (found["gini"], message) == (pytest.approx(0.25), "")


def test_a_labelled_code_and_labelled_bands(analyze, tmp_path):
    table = pd.DataFrame({"income": [10000, 20000, 30000, 40000, 55555]})
    table.to_stata(tmp_path / "code.dta", value_labels={"income": {55555: "Not in universe"}})
    _, message = analyze(None, name="code.dta")
    assert "'Not in universe'" in message
    assert analyze(None, *advised(message, "--missing"), name="code.dta")[0]["gini"] == pytest.approx(0.25)
    bands = {1: "Under 500", 2: "500 to 999", 3: "1000 or more"}
    pd.DataFrame({"income": [1, 2, 2, 3]}).to_stata(tmp_path / "bands.dta", value_labels={"income": bands})
    assert "labelled codes" in analyze(None, name="bands.dta")[0]["warnings"][0]


@pytest.mark.parametrize(
    ("incomes", "words"),
    [
        (np.append(AMOUNTS, [99999] * 30), "--missing=99999 "),
        (np.append(AMOUNTS, [9999999.99]), "--missing=9999999.99 "),
        (np.append(AMOUNTS, [-1] * 20 + [-250, -4000]), "--missing=-1 "),
        (AMOUNTS % 8 + 1, "bands"),
        (np.repeat(AMOUNTS, 5), "sets of 5 rows"),
        (np.tile(AMOUNTS, 5), "sets of 5 rows"),
    ],
)
def test_what_looks_wrong_gets_a_warning(analyze, incomes, words):
    (warning,) = analyze(pd.DataFrame({"income": incomes}))[0]["warnings"]
    assert words in warning


@pytest.mark.parametrize(
    "incomes",
    [AMOUNTS, np.sort(AMOUNTS.round(-3)), np.append(AMOUNTS, [9999, 99999, -1, -250]), np.append(AMOUNTS, [0] * 1900)],
)
def test_ordinary_incomes_get_none(analyze, incomes):
    assert analyze(pd.DataFrame({"income": incomes, "py1": 0, "py2": 0, "py3": 0, "py4": 0}))[0]["warnings"] == []


def test_one_code_is_found_among_many_rows(tmp_path):
    pd.DataFrame({"income": np.append(AMOUNTS, 999999999)}).to_csv(tmp_path / "own.csv", index=False)
    assert "in 1 row" in surveys.read(tmp_path / "own.csv").warnings[0]


def test_a_code_outside_the_domain_is_named_for_its_effect_on_the_line(analyze):
    found, _ = analyze("income,age\n10,30\n30,40\n99999999,5\n", "--where", "age>=15")
    assert found["gini"] == pytest.approx(0.25)
    assert "poverty line alone" in found["warnings"][0]


def test_an_option_with_two_values_is_refused(analyze, capsys):
    with pytest.raises(SystemExit, match="2"):
        analyze("income,a,b\n1,1,1\n", "--weight", "a", "--weight", "b")
    assert "--weight takes one value" in capsys.readouterr().err
