"""The two companions of Vinuesa (2015): chapter 2's measures, and chapter 3's theory."""

import re

import numpy as np
import pytest
from in_process import Run

import ineqlib as iq
from ineqlib._paths import NOTEBOOKS
from ineqlib._runs.catalogue import select
from ineqlib.trials import continuous


@pytest.fixture(scope="module")
def measures():
    return Run("spain_measures")


@pytest.fixture(scope="module")
def theory():
    return Run("spain_theory", trials=2)


def inflate(monkeypatch, measure):
    original = getattr(iq, measure)
    monkeypatch.setattr(iq, measure, lambda *values, **options: 1.05 * original(*values, **options))


def having(run, verdict):
    return {name for name, found in run.verdicts.items() if found == verdict}


def test_every_claim_is_reached(measures, theory):
    assert "unchecked" not in {*measures.verdicts.values(), *theory.verdicts.values()}


def test_every_proposed_correction_holds(theory):
    assert not [name for name, row in theory.claims.items() if "correction fails" in row["computed"]]


def test_a_reading_or_a_cited_result_is_a_remark_and_no_erratum(measures, theory):
    assert having(measures, "erratum") == {"axiom.convexity", "axiom.translation"}
    assert {"order.necessary", "order.lafuente_1", "table.logs.decomposable.yes"} <= having(measures, "remark")
    readings = {"lognormal.L", "v.pivot", "polynomial.excluded", "yardstick.linear", "yardstick.understates"}
    assert having(theory, "remark") == {*readings, "effort.easier", "polynomial.root", "shifted_1.line"}
    assert {"polynomial.indices", "v.ceiling.above", "lognormal.V"} <= having(theory, "reproduced")


def test_the_errors_of_substance(theory):
    of_substance = {name: row["verdict"] for name, row in theory.claims.items() if row["severity"] == "substance"}
    assert of_substance == {"beta.V": "erratum", "v.ceiling.never": "erratum"}
    assert theory.claims["v.ceiling.never"]["fault"] == theory.claims["polynomial.excluded"]["fault"]


def test_what_v_inherits_from_the_gini_is_not_counted_again(measures, theory):
    shared = [name for name in theory.claims if f"table.gini.{name.removeprefix('v.')}.yes" in measures.claims]
    assert len(shared) == 10
    assert [name for name in shared if theory.claims[name]["worth"] == "independent"] == ["v.continuity"]


def test_every_erratum_is_graded_and_every_source_is_a_claim(measures, theory):
    known = {*measures.claims, *theory.claims}
    for run in (measures, theory):
        assert all(run.claims[name]["severity"] for name in having(run, "erratum"))
        assert {name for row in run.claims.values() for name in row["follows"].split()} <= known


def test_the_conclusions_of_chapter_3(theory):
    assert theory.conclusions == {
        1: "stands with a caveat",
        **dict.fromkeys([3, 4, 7, 8], "stands"),
        **dict.fromkeys([9, 10], "is a judgement"),
    }
    assert {each["rank"]: each["splits"] for each in theory.all("conclusion") if each["splits"]} == {7: 4, 8: 1, 9: 1}


def test_a_premise_qualifies_one_conclusion(theory):
    citing = [each["rank"] for each in theory.all("conclusion") if "yardstick" in " ".join(each["claims"])]
    assert citing == [9]


def test_a_rounded_figure_is_no_slip(theory):
    assert theory.verdicts["shifted_1.line"] == theory.verdicts["polynomial.root"] == "remark"
    assert theory.claims["named.beta"]["extraction"] == "yes"


def test_a_flat_tax_lowers_the_gini_in_equal_steps_and_v_in_growing_ones(theory):
    steps = theory.tables["steps"]
    kept = 1 - steps["Tax rate, %"].to_numpy() / 100
    assert steps["Gini"].tolist() == pytest.approx(kept / 3)
    assert steps["V"].tolist() == pytest.approx(2 / np.pi * np.arctan(2 * kept))
    assert theory.claims["yardstick.linear"]["fault"] == theory.claims["yardstick.understates"]["fault"]


def test_figure_2_has_the_thesis_parameters(theory):
    curve, density = theory.figures["uniform"].axes[0].lines
    p = curve.get_xdata()
    assert curve.get_ydata() == pytest.approx((15 * p**2 + 2 * p) / 17)
    assert density.get_ydata() == pytest.approx((30 * p + 2) / 17)


def test_each_figure_says_which_of_the_thesis_it_redraws(theory):
    assert all("redraws Vinuesa's Figure" in figure["caption"] for figure in theory.all("figure"))


def test_the_companions_take_no_parameter_that_names_data():
    declared = {name for each in select(NOTEBOOKS, ["spain_measures", "spain_theory"]) for name in each.declared}
    assert declared == {"epsilon", "trials", "seed"}


def test_the_table_of_properties_is_shown_beside_the_printed_one(measures):
    (table,) = measures.all("comparison")
    rows = {row[0]["text"]: row[1:] for row in table["rows"]}
    assert (len(rows), len(table["spanners"])) == (12, 6)
    answers = [cell["text"] for cell in rows["Additive decomposability"]]
    assert answers[0::2] == ["no", "yes", "no", "no", "no", "yes"]
    assert answers[1::2] == ["no", "no", "no", "no", "no", "yes"]
    assert rows["Additive decomposability"][2]["mark"] == "remark"


def test_the_search_for_each_property_can_fail(measures):
    def ill_behaved(x):
        return 1 + len(x) + x[0] + 100 * np.mean(x > np.mean(x))

    assert not any(holds.true for holds in measures.scope["examine"](ill_behaved).values())


def test_a_jump_is_told_from_a_steep_rise_and_from_a_kink():
    assert not continuous(lambda t: t + 0.01 * (t > 0.3))
    assert continuous(lambda t: np.tanh(1e4 * (t - 0.3)))
    assert continuous(lambda t: abs(t - 2.3), 2, 3)


@pytest.mark.parametrize("epsilon", [2, 20])
def test_no_parameter_turns_a_verdict_against_the_thesis(measures, epsilon):
    run = Run("spain_measures", epsilon=epsilon, trials=1, seed=7)
    assert (having(run, "erratum"), having(run, "remark")) == (having(measures, "erratum"), having(measures, "remark"))
    assert f"aversion is {epsilon:g}" in run.text
    assert "aversion is 0.5" not in run.text


def test_the_theorys_counts_of_trials_follow_the_parameters(theory):
    def tried(run):
        found = {name: re.search(r"all (\d+) cases", row["computed"]) for name, row in run.claims.items()}
        return {name: int(count[1]) for name, count in found.items() if count}

    other = Run("spain_theory", trials=7, seed=5)
    few, more = tried(theory), tried(other)
    by_vector = {"normalisation", "maximality", "symmetry", "population", "scale", "convexity", "translation"}
    assert {(few[f"v.{name}"], more[f"v.{name}"]) for name in by_vector} == {(2, 7)}
    assert more["v.regressive"] == sum(x.size - 1 for x in other.scope["incomes"])
    assert 30 not in few.values()

    stale = r"tried (on )?(30|thirty)\b|\b(30|thirty) (random|vectors|trials|cases)"
    assert not re.search(stale, other.text + other.prose, re.IGNORECASE)
    assert other.verdicts == theory.verdicts


def test_the_summaries_name_every_slip(measures, theory):
    for run in (measures, theory):
        slips = {row["fault"]: row["extraction"] for row in run.claims.values() if row["severity"] == "slip"}
        doubtful = list(slips.values()).count("yes")
        assert re.search(rf"has {len(slips)} slips[^.]*, {doubtful} (of them )?perhaps only in our copy", run.text)


def test_the_formulas_of_the_line_are_not_checked_against_the_librarys(theory, monkeypatch):
    monkeypatch.setattr(iq.LinearDensity, "from_gini", classmethod(lambda cls, gini: cls(7 * gini)))
    broken = Run("spain_theory", trials=2)
    assert broken.verdicts["any.equivalent"] == "erratum"
    assert broken.conclusions[1] == "does not stand"
    for name in ("high_gini.9", "high_gini.slope", "low_gini.v", "pareto_high.line", "steep.5"):
        assert theory.verdicts[name] == broken.verdicts[name] == "reproduced"


def test_a_broken_theil_index_flips_its_verdict_alone(measures, monkeypatch):
    inflate(monkeypatch, "theil")
    broken = Run("spain_measures", until="Decomposition by source").verdicts
    assert (measures.verdicts["index.theil"], broken["index.theil"]) == ("reproduced", "erratum")
    assert broken["index.difference"] == "reproduced"


def test_a_broken_gini_index_flips_the_verdicts_that_rest_on_it(theory, monkeypatch):
    inflate(monkeypatch, "gini")
    broken = Run("spain_theory", until="The index V").verdicts
    for name in ("any.11", "any.12", "generated_3.G", "polynomial.gini", "quartic.G"):
        assert (theory.verdicts[name], broken[name]) == ("reproduced", "erratum")
    assert broken["quartic.area"] == "reproduced"


@pytest.mark.parametrize(("name", "value"), [("epsilon", 0), ("trials", 0), ("seed", -1)])
def test_a_slip_in_a_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        Run("spain_measures", **{name: value})
