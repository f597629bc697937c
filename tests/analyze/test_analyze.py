"""`ineqlib analyze`, from a file to its JSON or its report."""

import json
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from in_process import Run

from ineqlib._cli import main
from ineqlib._cli.analyze import command as _analyze
from ineqlib._inference.clusters import LoneRule


@pytest.fixture
def file(tmp_path):
    def write(name="own.csv", **columns):
        pd.DataFrame(columns).to_csv(tmp_path / name, index=False)
        return str(tmp_path / name)

    return write


def test_json_has_the_headline_figures_and_builds_nothing(file, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        main(["analyze", file(Pay=[3, 1, None, 7], w=[1, 3, 1, 0]), "--income", "pay", "--weight", "w", "--json"]) == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert [found[key] for key in ("n", "mean", "median", "gini", "dropped")] == [2, 1.5, 1, 0.25, 2]
    assert found["gini_se"] > 0
    assert [each.name for each in tmp_path.iterdir()] == ["own.csv"]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"incomes": [1, 2]}, "did you mean 'incomes'"),
        ({"income": [1, "x"]}, "row 3"),
        ({"income": [-5, 1]}, "mean income is -2"),
    ],
)
def test_a_bad_file_gets_one_clear_line(file, columns, words, tmp_path, capsys):
    assert main(["analyze", file(**columns), "--income", "income", "--out", str(tmp_path / "out")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_options_offer_every_rule_for_a_lone_cluster(capsys):
    with pytest.raises(SystemExit):
        main(["analyze", "--help"])
    assert ",".join(get_args(LoneRule)) in capsys.readouterr().out


def test_a_heavy_tail_is_told_beside_the_json(file, capsys):
    assert main(["analyze", file(income=[*range(100, 200), 5000]), "--income", "income", "--json"]) == 0
    assert "Warning: A few observations" in capsys.readouterr().err


def test_a_long_file_tells_its_progress_and_its_labels_stay_text(file, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(_analyze, "_LONG_FILE", 0)
    labels = ["<img src=x onerror=1>", "=SUM(A1)", "$a$ and $b", "**é**"]
    path = file("a&b {x} 'é' $1$.csv", income=[-9, *range(2, 81)], group=np.tile(labels, 20))
    assert main(["analyze", path, "--income", "income", "--by", "group", "--out", str(tmp_path / "out")]) == 0
    told = capsys.readouterr().err
    assert all(words in told for words in ("Reading a&b", "Inequality and poverty", "Warning: The value -9"))
    page = (tmp_path / "out" / "survey.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("&lt;img src=x onerror=1&gt;", "$a$ and $b", "**é**", "a&amp;b {x}"))
    assert "<img src=x" not in page and 'class="output"' not in page
    assert "'=SUM(A1)" in pd.read_csv(tmp_path / "out/tables/survey/groups.csv")["Group"].tolist()


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"income": [5]}, "Gini index is 0.000,"),
        ({"income": [5, 5, 5], "g": list("aab")}, "no income classes"),
        ({"income": [-3, 0, 1, 6], "g": list("aabb")}, "above 1"),
        ({"income": [0, 0, 4, 4], "g": list("aabb")}, "2 zero incomes are kept"),
        ({"income": [0] * 9 + [1e9], "g": list("abcdefghij")}, "10 groups"),
        ({"income": np.arange(1, 901), "g": np.arange(900) % 300}, "300 groups"),
    ],
)
def test_unusual_incomes_still_get_a_report(file, columns, words):
    assert words in Run("survey", draw=True, file=file(**columns), by="g" if "g" in columns else None).text


def test_a_domain_of_an_imputed_file_has_every_interval(file):
    incomes = np.random.default_rng(0).lognormal(10, 0.5, 120)
    groups = ["rare", *"ab" * 59, "a"]  # only the first implicate has the rare group
    path = file(income=incomes, g=groups, k=np.repeat([1, 2], 60), age=np.tile(np.arange(60, 0, -1), 2))
    run = Run("survey", file=path, by="g", implicate="k", where="age>=11")
    assert "from 100 rows with age>=11, in 2 implicates" in run.text
    measures, classes, groups = (run.scope[name] for name in ("measures", "classes", "groups"))
    shares = groups["Population share"]
    assert shares["rare"].value == pytest.approx(1 / 100)
    others = [measures.Estimate, classes, groups.loc[["a", "b"], "Mean":"Poverty gap"]]
    assert all(np.isfinite(cell.se) for table in (shares, *others) for cell in np.ravel(table.to_numpy()))


def test_the_report_gives_each_groups_line_beside_its_rate(file):
    incomes = np.array([4000, 5000, 8000, 10000, 12000, 15000, 20000])
    path = file(year=np.repeat([2005, 2023], 7), income=[*incomes, *3 * incomes])
    expected = {
        "population": ([3 / 7, 0], [9000, 9000], "9,000, which is 60% of the population's median"),
        "own": ([2 / 7, 2 / 7], [6000, 18000], "60% of each group's own median"),
        4500: ([1 / 7, 0], [4500, 4500], "4,500, which is the amount given"),
    }
    for line, (rates, lines, words) in expected.items():
        run = Run("survey", until="Within or between", file=path, by="year", line=line)
        assert run.tables["groups"]["Poverty rate"].tolist() == pytest.approx(rates)
        assert run.tables["groups"]["Poverty line"].tolist() == pytest.approx(lines)
        assert words in run.text


def test_the_report_says_why_there_is_no_rate_and_gives_the_domains_own(file):
    run = Run("survey", file=file(income=[0] * 6 + [100, 200, 300, 400, 500]), where="income>0")
    assert "no poverty rate, because 60% of the population's median is not above zero" in run.text
    measures = run.tables["measures"].set_index("Measure").Estimate
    assert measures["Poverty rate at these rows' own line":].tolist() == pytest.approx([1 / 5, 180])


def test_a_rare_poverty_rate_has_limits_above_zero(file):
    rest = np.random.default_rng(0).lognormal(10, 0.6, 300)
    path = file(income=[*rest, 1000, *np.linspace(30000, 60000, 59)], g=["rest"] * 300 + ["city"] * 60)
    city = Run("survey", until="Within or between", file=path, by="g").tables["groups"].set_index("Group").loc["city"]
    assert 0 < city["Poverty rate, lower"] < city["Poverty rate"] == pytest.approx(1 / 60)
    assert city["Poverty rate, upper"] == pytest.approx(0.089, abs=0.01)  # Clopper and Pearson's, for 1 in 60
