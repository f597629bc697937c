"""The Pareto notebooks: their verdicts, that those can fail, and their words off the defaults."""

import re
from itertools import combinations

import numpy as np
import pytest
from in_process import Run

import ineqlib as iq
from ineqlib._runs.overview import Fault


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The review on a bare clone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INEQLIB_DATA", str(tmp_path_factory.mktemp("bare")))
        return Run("pareto_review")


@pytest.fixture(scope="module")
def theory():
    return Run("pareto_theory", trials=60)


def adverse(run):
    return {name: verdict for name, verdict in run.verdicts.items() if verdict not in ("reproduced", "unchecked")}


def test_the_tables_have_two_faults_and_the_right_total_is_no_erratum(example):
    first = ["table1.second_cross_percent", "table1.second_total"]
    second = ["table2.second_percent", "table2.second_cross_percent"]
    errata = dict.fromkeys(["table1.second_cross_percent", *second, "item2_strict"], "erratum")
    assert adverse(example) == errata | {"table1.second_total": "remark"}
    assert example.claims["table1.second_total"]["computed"] == "140"
    assert [len({example.claims[name]["fault"] for name in names}) for names in (first, second)] == [1, 1]
    assert {example.claims[name]["severity"] for name in errata} == {"slip"}


def test_the_remark_on_the_total_does_not_hide_that_the_slip_may_be_our_copys(example):
    slip, total = example.claims["table1.second_cross_percent"], example.claims["table1.second_total"]
    assert Fault([slip, total]).may_be_extraction
    assert not Fault([total]).may_be_extraction


def test_the_main_finding_is_the_misprinted_percentages(example, theory):
    (main,) = (finding["text"] for finding in example.all("finding") + theory.all("finding") if finding["main"])
    assert "57.2% where its counts give 17.2%" in main
    assert "83.6% and 16.4% where its counts give 83.0% and 17.0%" in main


def test_both_tables_are_shown_in_the_chapters_layout(example):
    _, first, second = example.all("comparison")
    marks = [[cell.get("mark") for cell in row[2::2]] for row in second["rows"]]
    assert marks[0] == ["", "reproduced", "", ""]
    assert [cell.get("mark") for cell in second["rows"][0][1::2]][-1] == "erratum"  # beside the printed figure
    assert [cell["text"].strip() for cell in second["rows"][0][2::4]] == ["–", "–"]  # the quoted counts
    assert [cell["text"].strip() for cell in first["rows"][1][1::2]] == ["80", "24.6", "56", "57.2"]


def test_the_theorems_stand_and_without_jains_deciles_the_rest_cannot_be_checked(example, theory):
    assert theory.conclusions == dict.fromkeys([1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 16], "stands")
    assert example.conclusions == {5: "cannot be checked", 14: "is a judgement", 15: "cannot be checked"}
    assert "`ineqlib fetch jain`" in example.text
    assert not [name for name in example.tables if name.startswith("jain")]
    assert "unchecked" not in theory.verdicts.values()


def test_shorthand_a_stray_zero_and_a_missing_prime_are_remarks(theory):
    remarks = dict.fromkeys(["lemma.persons", "examples.valuation", "sum.replicated_corrected"], "remark")
    assert adverse(theory) == remarks | {"lemma.proof": "erratum"}


def test_a_definition_or_the_same_trial_again_is_not_counted(theory):
    again = ["lemma.6", "sum.weighted", "sum.sen_rep", "item.13_order"]
    again += ["item.2", "item.8", "item.12", "continuous.6"]  # the chapter derives these from rows that are counted
    assert "independent" not in {theory.claims[name]["worth"] for name in again}


def test_the_missing_prime_says_what_fails(theory):
    assert "replication changes it for 40 of 40" in theory.claims["sum.replicated_corrected"]["computed"]


def test_another_number_of_trials_leaves_no_default_in_the_sentences(theory):
    assert "120 random pairs of lists" in theory.text
    assert "in 60 random pairs" in theory.text
    computed = " ".join(row["computed"] + row["note"] for row in theory.claims.values())
    assert not re.findall(r"\b(?:400|800)\b", theory.text + theory.prose + computed)


@pytest.mark.parametrize("seed", [0, 5])
def test_too_few_trials_convict_nobody(theory, seed):
    run = Run("pareto_theory", trials=1, seed=seed)
    assert adverse(run).items() <= adverse(theory).items()
    assert "does not stand" not in run.conclusions.values()


@pytest.mark.parametrize(
    ("measure", "flipped", "kept"),
    [
        ("generalized_lorenz", ["areas.a", "areas.a_max", "areas.between"], "areas.sen"),
        ("welfare", ["areas.sen"], "areas.a"),
    ],
)
def test_breaking_a_measure_flips_the_verdicts_that_rest_on_it(example, measure, flipped, kept, monkeypatch):
    original = getattr(iq, measure)
    monkeypatch.setattr(iq, measure, lambda *values, **options: 1.05 * original(*values, **options))
    broken = Run("pareto_review", until="Does Pareto")
    assert {(example.verdicts[name], broken.verdicts[name]) for name in flipped} == {("reproduced", "erratum")}
    assert example.verdicts[kept] == broken.verdicts[kept] == "reproduced"
    assert "comes out exactly" not in broken.text


def test_an_improvement_that_ignores_its_rivals_fails_the_control(monkeypatch):
    original = iq.pareto_improvement
    monkeypatch.setattr(iq, "pareto_improvement", lambda after, before, **_: original(after, before))
    assert Run("pareto_review", until="Does Pareto").verdicts["example2.any"] == "erratum"


def test_a_false_lemma_topples_its_conclusion():
    unsorted = {"np.sort(np.repeat(y, len(x)))": "np.repeat(y, len(x))"}
    run = Run("pareto_theory", trials=30, until="The Gini index", edit=unsorted)
    assert run.verdicts["lemma.8"] == "erratum"
    assert run.conclusions == {1: "does not stand", 6: "does not stand"}


@pytest.mark.parametrize(
    ("before", "after", "pareto", "gini"),
    [
        ([1, 5, 6], [2, 3, 4, 9], "cannot be ranked", "rose: it was 0.278 before and 0.306"),
        ([1, 1], [1, 3], "inequality fell", "rose: it was 0.000 before and 0.250"),
        ([2, 6], [1, 3], "inequality rose", "did not change: it was 0.250"),
        ([1, 3], [3, 1, 1, 3], "nothing changed", "did not change: it was 0.250"),
    ],
)
def test_the_study_says_what_happened_to_any_incomes_and_grades_nothing(before, after, pareto, gini):
    run = Run("pareto", before=before, after=after)
    first, second = (finding["text"] for finding in run.all("finding"))
    assert pareto in first
    assert f"the Gini index {gini}" in second
    assert "francs" not in run.text
    assert not run.claims


def test_the_studys_three_gifts_move_the_gini_index_each_way():
    gifts = Run("pareto", draw=True).tables["gifts"]
    assert gifts["First order"].tolist() == ["equal", "dominates", "dominates", "dominates"]
    assert gifts["Gini index"].tolist() == pytest.approx([2 / 9, 4 / 45, 2 / 9, 14 / 45])


def test_the_studys_toy_cases_show_what_its_text_says():
    tables = Run("pareto").tables
    assert tables["shares_above"].Change.tolist() == [0, 0.5, 0, 0, 0]
    assert tables["transfer"].iloc[:, 1:].to_numpy() == pytest.approx(np.array([[1, 1, 1 / 12], [-1, 0, 0], [0, 0, 0]]))


def test_the_review_grades_what_the_study_computes():
    wrong = {"return np.trapezoid(heights, heights.index)": "return heights.mean()"}
    assert Run("pareto_review", until="What is said", edit_study=wrong).verdicts["areas.a"] == "erratum"


def test_jains_deciles_support_the_conclusion_and_reproduce_no_count(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    run = Run("pareto_review")
    assert run.conclusions == {5: "stands with a caveat", 14: "is a judgement", 15: "stands with a caveat"}
    assert {run.verdicts[f"table{number}.{order}"] for number in (1, 2) for order in ("first", "second")} == {
        "unchecked"
    }
    assert "twice as rich as the other, the share on Jain's deciles is 57% to 69%" in run.text
    assert "reproduced" not in {run.verdicts[name] for name in ("jain.most", "jain.means", "jain.once")}

    shown = run.tables["jain"].set_index("Set")
    for name, members in run.tables["jain_sets"].to_numpy():  # the counts again, by plain arithmetic on the deciles
        rows = run.scope["sets"][name]
        assert len(members.split("; ")) == len(rows) == shown.Countries[name]
        cumulated = np.array([each.generalized_lorenz(np.linspace(0, 1, 11)) for each in rows.distribution])
        for column, curves in {"First order, %": np.diff(cumulated), "Second order, %": cumulated}.items():
            ranked = [(x >= y - 1e-9).all() or (y >= x - 1e-9).all() for x, y in combinations(curves, 2)]
            assert shown[column][name] == pytest.approx(100 * np.mean(ranked))


@pytest.mark.parametrize(
    ("notebook", "parameters", "words"),
    [
        ("pareto", {"before": [-5, 1, 2]}, "none negative"),
        ("pareto", {"before": []}, "no incomes"),
        ("pareto", {"after": [0, 0]}, "positive mean"),
        ("pareto", {"after": [1]}, "two rows or more"),
        ("pareto_theory", {"trials": 0}, "trials"),
    ],
)
def test_a_slip_in_a_parameter_is_named(notebook, parameters, words):
    with pytest.raises(ValueError, match=words):
        Run(notebook, **parameters)
