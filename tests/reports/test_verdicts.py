"""The one rule, and what it makes of a paper's conclusions."""

import numpy as np
import pandas as pd
import pytest

import ineqlib as iq
from ineqlib import _records
from ineqlib.report import Holds, Report, Unchecked
from ineqlib.report._formulas import shortfall

CASES = pd.DataFrame({"p": np.linspace(0.1, 0.9, 5)}).assign(L=lambda table: table["p"] ** 2)


def claim(printed, name="a", **more):
    return {"id": name, "printed": printed, **more}


@pytest.fixture
def opened(tmp_path):
    def opened(*claims):
        pd.DataFrame(claims).to_csv(tmp_path / "printed.csv", index=False)
        return Report(claims=tmp_path / "printed.csv")

    return opened


@pytest.fixture
def judged(opened):
    def judged(value, evidence, *claims):
        report = opened(*claims)
        report.check({"a": value}, evidence)
        return report.verdicts.iloc[0] if len(claims) == 1 else report.verdicts

    return judged


@pytest.mark.parametrize(
    ("printed", "computed", "verdict"),
    [
        ("0.363", 0.3634, "reproduced"),
        ("0.363", 0.3626, "reproduced"),
        ("0.363", 0.36399, "reproduced"),
        ("0.363", 0.364, "close"),
        ("0.363", 0.3624, "close"),
        ("0.3630", 0.3634, "close"),
        ("-0.068", -0.0689, "reproduced"),
        ("−0.068", -0.0674, "close"),
        ("-0.068", 0.068, "differs"),
        ("100", 102, "close"),
        ("100", 102.01, "differs"),
        ("100", 97.99, "differs"),
        ("0", 1.5, "differs"),
    ],
)
def test_a_number_from_microdata(judged, printed, computed, verdict):
    assert judged(computed, "microdata", claim(printed)).verdict == verdict


@pytest.mark.parametrize(
    ("evidence", "matching", "near", "far"),
    [
        ("microdata", "reproduced", "close", "differs"),
        ("summary", "close", "close", "unchecked"),
        ("aggregates", "close", "close", "unchecked"),
        ("exact", "reproduced", "erratum", "erratum"),
    ],
)
def test_the_evidence_limits_the_verdict(judged, evidence, matching, near, far):
    rows = [judged(value, evidence, claim("100.0")) for value in (100, 101, 110)]
    assert [row.verdict for row in rows] == [matching, near, far]
    assert rows[-1].computed == "110"


def test_a_gap_within_noise_convicts_nobody(judged):
    mean = iq.estimate(iq.mean, [90, 100, 110, 120], iq.Design([1] * 4))  # 105, from 84.5 to 125.5
    within, beyond = (judged(mean, "microdata", claim(printed)) for printed in ("120", "130"))
    assert (within.verdict, within.computed, beyond.verdict) == ("unchecked", "105", "differs")
    assert "within sampling noise" in within.note


def test_a_row_keeps_the_limits_of_an_estimate_whether_it_is_graded_or_not(judged):
    mean = iq.estimate(iq.mean, [90, 100, 110, 120], iq.Design([1] * 4))
    for value in (mean, Unchecked("Another recipe.", mean)):
        row = judged(value, "microdata", claim("105"))
        assert [float(row.lower), float(row.upper)] == pytest.approx([84.4574, 125.5426])
    for value in (105.0, iq.Estimate(105.0)):
        assert judged(value, "microdata", claim("105"))[["lower", "upper"]].tolist() == ["", ""]


def test_an_interval_does_not_worsen_the_figures_derived_from_a_close_one(judged):
    line = iq.estimate(iq.mean, [0.01, 0.03, 0.05], iq.Design([1] * 3))  # far from 0.040, but within noise
    derived = [claim("0.040", "a.line", follows="a.gini"), claim("0.040", "a.again", follows="a.line")]
    rows = judged({"gini": 0.323, "line": line, "again": line}, "microdata", claim("0.320", "a.gini"), *derived)
    assert rows.verdict.tolist() == ["close"] * 3
    assert float(rows.upper["a.again"]) == pytest.approx(line.interval()[1])


def test_a_run_off_the_recipe_shows_both_figures_and_still_checks_the_algebra(opened):
    report = opened(claim("0.30"), claim("0.30", "b"), claim("4", "c"))
    report.recipe(wave=(2020, 1995), group=("region", "region"))
    report.check({"a": 0.4, "b": 0.3}, "microdata")
    report.check({"c": 5}, "exact")
    assert report.verdicts.verdict.tolist() == ["unchecked", "unchecked", "erratum"]
    assert report.verdicts.computed["a"] == "0.4"
    assert report.verdicts.note["a"] == "Not on the paper's recipe: wave is 2020, not 1995."


@pytest.mark.parametrize(("gini", "verdict"), [(0.323, "close"), (0.32, "differs"), (0.4, "differs")])
def test_a_figure_derived_from_a_close_one_is_no_worse(judged, gini, verdict):
    claims = [claim("0.320", "a.gini"), claim("0.040", "a.line", worth="consequence", follows="a.gini")]
    assert judged({"line": 0.031, "gini": gini}, "microdata", *claims).verdict["a.line"] == verdict


def test_a_count_is_exact(judged):
    verdicts = [judged(n, "microdata", claim("8135", kind="count")).verdict for n in (8135, 8136)]
    assert verdicts == ["reproduced", "close"]


def test_a_failed_statement_carries_its_correction_and_its_consequence(judged):
    statement = claim("G < 1/3", kind="statement", corrected="G < 1", conclusion="there is no barrier.")
    wrong, right = (judged(Holds(true, "G = 0.5"), "exact", statement) for true in (False, True))
    assert wrong.note == "Should read: G < 1. A conclusion changes: there is no barrier."
    assert (wrong.verdict, wrong.wording, right.verdict, right.note) == ("erratum", "our reading", "reproduced", "")


def test_a_remark_is_no_erratum_and_only_if_the_check_fails(judged):
    disputed = claim("Centres count most", kind="statement", severity="remark", corrected="tails do")
    fails, holds = (judged(Holds(true), "exact", disputed) for true in (False, True))
    assert (fails.verdict, holds.verdict) == ("remark", "reproduced")
    assert "Should read" not in fails.note


def test_claims_without_a_value_are_unchecked_and_say_why(judged):
    rows = judged({"x": Unchecked("Needs a file.")}, "exact", claim("1", "a.x"), claim("1", "a.y"))
    assert rows.verdict.tolist() == ["unchecked", "unchecked"]
    assert rows.note["a.x"] == "Needs a file."


@pytest.mark.parametrize(
    ("printed", "verdict"), [("0.0312", "reproduced"), ("0.0315", "reproduced"), ("0.0316", "erratum")]
)
def test_an_identity_carries_the_rounding_of_its_inputs(opened, printed, verdict):
    # The three figures allow at most 0.332 × 0.253 × 0.3751 = 0.031507.
    inputs = [claim(text, f"b.{at}") for at, text in enumerate(("0.331", "0.252", "0.3750"))]
    row = opened(claim(printed, kind="derived", identity="{b.0} * {b.1} * {b.2}"), *inputs).verdicts.loc["a"]
    assert (row.verdict, row.evidence, row.basis) == (verdict, "printed", "consistency")
    assert float(row.computed) == pytest.approx(0.331 * 0.252 * 0.375)


def test_truncation_stops_short_of_the_next_digit_in_an_identity(opened):
    inputs = [claim("0.255", "b"), claim("0.363", "s")]
    reports = [opened(claim(g, kind="derived", identity="2 * {b} - {s}"), *inputs) for g in ("0.149", "0.150")]
    assert [report.verdicts.verdict["a"] for report in reports] == ["reproduced", "erratum"]


@pytest.mark.parametrize("formula", ["L = p^2", "2L = 2p p", "L = (p + 1) (p - 1) + 1", "0 < L <= p", "L >= p^2"])
def test_formulas_that_hold(formula):
    assert shortfall(formula, CASES) == 0


@pytest.mark.parametrize("formula", ["L = p^2 + 1/100000", "L > p^2", "L >= p", "L = p^2 = p", "L = -p^2"])
def test_formulas_that_fail(formula):
    assert shortfall(formula, CASES) > 0


def test_a_wrong_correction_is_shown_up(judged):
    row = judged(CASES, "exact", claim("L = p", kind="formula", corrected="L = p^3"))
    assert "correction fails too" in row.computed


def test_a_formula_that_holds_is_not_called_proved(judged):
    assert judged(CASES, "exact", claim("L = p^2", kind="formula")).note == "Numerical check in 5 cases, not a proof."


@pytest.mark.parametrize(
    ("printed", "kind", "value", "error", "words"),
    [
        ("L = q^2", "formula", CASES, ValueError, "nothing was computed for q"),
        ("true", "statement", 1.0, TypeError, "statement a cannot be compared"),
        ("100", "number", float("nan"), ValueError, "computed for a is missing"),
    ],
)
def test_a_value_that_cannot_be_judged_is_an_error(judged, printed, kind, value, error, words):
    with pytest.raises(error, match=words):
        judged(value, "exact", claim(printed, kind=kind))


def test_a_mistyped_id_is_named(opened):
    with pytest.raises(ValueError, match="no claim has the id 'tabel1'; did you mean 'table1'"):
        opened(claim("1", "table1.gini")).check({"tabel1": {"gini": 1}})


@pytest.mark.parametrize(
    ("essential", "lesser", "severity", "status"),
    [
        (1, 1, "", "stands"),
        (2, 1, "slip", "stands"),
        (2, 1, "remark", "stands with a caveat"),
        (1, 2, "substance", "stands with a caveat"),
        (2, 1, "substance", "does not stand"),
        (Unchecked("No data."), 1, "", "cannot be checked"),
    ],
)
def test_a_conclusion_is_computed_from_its_claims(opened, monkeypatch, essential, lesser, severity, status):
    report, records = opened(*(claim("1", name, severity=severity) for name in "ab")), []
    monkeypatch.setattr(_records, "emit", lambda record, _: records.append(record) or True)
    report.check({"a": essential, "b": lesser}, "exact")
    report.conclusion(1, "It is so.", where="Section 5", rests_on=["a"], qualified_by=["b"])
    assert records[-1]["status"] == status


@pytest.mark.parametrize(
    ("value", "evidence", "kind", "status", "premises"),
    [
        (Unchecked("The tests disagree.", 1, inconclusive=True), "microdata", "claim", "is not established", ""),
        (Unchecked("The tests disagree.", 1, inconclusive=True), "summary", "claim", "cannot be checked", ""),
        (1, "exact", "judgement", "is a judgement", "hold"),
        (2, "exact", "dispute", "is a dispute", "do not hold"),
    ],
)
def test_what_no_computation_settles_does_not_stand_or_fall(opened, records, value, evidence, kind, status, premises):
    report = opened(claim("1"))
    report.check({"a": value}, evidence)
    report.conclusion(1, "It is so.", where="Section 5", rests_on=["a"], kind=kind)
    assert (records[-1]["status"], records[-1]["premises"]) == (status, premises)


def test_a_judgement_with_a_failed_premise_is_not_said_to_rest_on_facts_that_hold(opened, records):
    report = opened(claim("1"), claim("1", "b", severity="remark"))
    report.check({"a": 1, "b": 2}, "exact")
    report.conclusion(1, "It is better.", where="Section 5", rests_on=["a", "b"], kind="judgement")
    assert records[-1]["premises"] == "hold only in part"


def test_sampling_noise_is_no_excuse_on_the_papers_own_sample(opened):
    report = opened(claim("4.0"))
    report.check({"a": iq.estimate(iq.mean, [1, 2, 3, 6], iq.Design([1] * 4))}, "microdata", same_sample=True)
    assert report.verdicts.verdict["a"] == "differs"
