"""Imedio, Bárcena and Parrado (2008): the propositions."""

import re

import numpy as np
import pytest
from in_process import Run

import ineqlib as iq


@pytest.fixture(scope="module")
def theory():
    return Run("bonferroni_theory")


def faults(run):
    return {name: row["fault"] for name, row in run.claims.items() if row["fault"]}


def test_every_proposition_is_reached_and_every_correction_holds(theory):
    assert "unchecked" not in theory.verdicts.values()
    assert not [name for name, row in theory.claims.items() if "correction fails" in row["computed"]]


def test_the_theory_has_two_faults_of_substance(theory):
    weight = {name: theory.claims[name]["severity"] or theory.verdicts[name] for name in faults(theory)}
    assert weight == {
        "family.uniform": "remark",
        "preference.comparable": "substance",
        "b.step": "slip",
        "preference.g": "slip",
        "transfer.bracket": "slip",
        "star.ratio": "substance",
        "principle.8iv_star": "substance",
    }
    assert faults(theory)["star.ratio"] == faults(theory)["principle.8iv_star"]


def test_each_conclusion_has_its_own_status_and_a_flawed_argument_is_a_caveat(theory):
    others = {4: "stands with a caveat", 13: "is a judgement", 17: "does not stand"}
    assert theory.conclusions == dict.fromkeys([1, 2, 3, 5, 7, 8, 9, 10, 11, 12], "stands") | others


def test_the_stricter_sense_of_concavity_can_fail(theory):
    more_concave, star, s_gini = theory.scope["more_concave"], iq.Preference.b_star(2), iq.Preference.s_gini(3)
    assert not more_concave(star, s_gini)
    assert not more_concave(s_gini, star)


def test_the_figures_say_which_of_the_papers_they_redraw(theory):
    captions = {record["name"]: record["caption"] for record in theory.all("figure")}
    assert "Figure 2" in captions["weights"]
    assert "Figures 3, 4 and 5" in captions["preferences"]


def test_the_extra_minus_sign_is_all_that_is_wrong_with_the_transfer(theory):
    gained, lost, transfer = (theory.scope[name] for name in ("gained", "lost", "transfer"))
    assert -(gained + lost) / transfer["μ"] == pytest.approx(transfer["change"])


def test_the_counterexample_lies_where_the_two_bounds_say_it_can(theory):
    p = np.linspace(0.001, 0.999, 999)
    for h in (2, 3, 10):
        too_lax = (h - np.log(p)) / (1 - np.log(p)) > (1 + (h - 2) * p) / (1 - p)
        assert np.array_equal(too_lax, p < theory.scope["safe_from"])
    assert theory.scope["wrong_way"].max() < theory.scope["safe_from"]


def test_other_limit_orders_leave_no_default_in_the_sentences_and_change_no_verdict():
    run = Run("bonferroni_theory", limit_orders=[30, 3], until="Principles of transfers")
    assert run.tables["limits"]["Order h"].tolist() == [30, 3]
    assert "at h = 30, B is" in run.text
    assert not re.findall(r"\b(?:100|1,?000)\b", run.text + run.prose)
    assert {verdict for name, verdict in run.verdicts.items() if name.startswith("limit.")} == {"reproduced"}


def test_a_broken_index_flips_the_verdicts_that_rest_on_it(theory, monkeypatch):
    original = iq.rank_index
    monkeypatch.setattr(iq, "rank_index", lambda *values, **options: 1.05 * original(*values, **options))
    run = Run("bonferroni_theory", until="Preferences and welfare")
    broken, success = run.verdicts, "It does, in each population that we tried."
    assert (success in theory.text, success in run.text) == (True, False)
    for name in ("family.8", "family.14", "family.17", "family.determines"):
        assert (theory.verdicts[name], broken[name]) == ("reproduced", "erratum")
    assert broken["family.shift"] == "reproduced"
