"""Concentration, redistribution and the split by source, against brute force, the bootstrap and Spain's figures."""

from dataclasses import astuple
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ineqlib as iq
from ineqlib import surveys

PREFERENCES = {"Gini": iq.Preference.s_gini(1), "B 3": iq.Preference.b_moment(3), "B* 2": iq.Preference.b_star(2)}
each_preference = pytest.mark.parametrize("phi", PREFERENCES.values(), ids=PREFERENCES)

_generator = np.random.default_rng(7)
ROW = np.arange(1500)
BEFORE = np.round(_generator.lognormal(3 + _generator.normal(0, 0.2, 300)[ROW // 5], 0.6)) * (ROW % 17 > 0)
BENEFIT = _generator.exponential(200 / (BEFORE + 20)) * (_generator.random(1500) < 0.6)
AFTER, W = BEFORE + BENEFIT, 1.0 + ROW % 4
DESIGN = iq.Design(W, strata=ROW // 250, clusters=ROW // 5)


def test_a_case_that_can_be_done_by_hand():
    split = iq.redistribution([0, 10, 20, 30, 40], [16, 12, 18, 24, 30])
    assert (split.effect, split.vertical, split.reranking) == approx((0.224, 0.24, 0.016))
    assert np.isnan(split.kakwani)  # as much is taken as is given


@each_preference
def test_tied_rows_get_the_mean_of_every_order_that_they_could_have(phi):
    ranking, x = np.array([3, 1, 3, 2, 1, 3]), np.array([5, 9, 0, 4, 2, 7])
    orders = [list(order) for order in permutations(range(6)) if (np.diff(ranking[list(order)]) >= 0).all()]
    rank_weights = np.diff(phi(np.linspace(0, 1, 7)))
    assert iq.concentration(x, ranking, phi) == approx(np.mean([1 - x[at] @ rank_weights / x.mean() for at in orders]))
    curves = [np.cumsum(x[at]) / x.sum() for at in orders]
    assert_allclose(iq.concentration_curve(x, ranking, np.arange(1, 7) / 6), np.mean(curves, axis=0))


def test_the_ginis_concentration_index_is_a_sum_over_all_pairs():
    w = W / W.sum()
    pairs = np.sign(np.subtract.outer(BEFORE, BEFORE)) * np.subtract.outer(BENEFIT, BENEFIT)
    assert iq.concentration(BENEFIT, BEFORE, weights=W) == approx(w @ pairs @ w / (2 * w @ BENEFIT))


@each_preference
def test_a_variable_ranked_by_itself_has_its_own_index(phi):
    assert iq.concentration(BEFORE, BEFORE, phi, weights=W) == approx(iq.rank_index(BEFORE, phi, weights=W))


@each_preference
def test_the_parts_add_up_and_kakwanis_index_is_that_of_the_transfer(phi):
    index = iq.rank_index(BEFORE, phi, weights=W)
    split = iq.redistribution(BEFORE, AFTER, phi, weights=W)
    assert split.effect == approx(index - iq.rank_index(AFTER, phi, weights=W))
    assert split.effect == approx(split.vertical - split.reranking) and split.reranking > 0
    assert split.kakwani == approx(index - iq.concentration(BENEFIT, BEFORE, phi, weights=W))
    tax = 0.3 * np.maximum(BEFORE - 15, 0)
    taxed = iq.redistribution(BEFORE, BEFORE - tax, phi, weights=W)
    assert taxed.kakwani == approx(iq.concentration(tax, BEFORE, phi, weights=W) - index)
    assert taxed.kakwani > 0 and taxed.reranking == approx(0, abs=1e-12)


@each_preference
def test_a_benefit_that_keeps_every_rank_shows_no_reranking(phi):
    reranking = iq.estimate(iq.redistribution, BEFORE, DESIGN, after=1.1 * BEFORE + 0.7, preference=phi)["reranking"]
    assert (reranking.value, reranking.p_value) == (0, 1)


def test_before_and_after_are_always_the_same_rows():
    before, after = [-5, 10, 20, 30, 40, 50], [8, -1, 25, 28, 33, None]
    dropped = iq.redistribution(before, after, negatives="drop", missing="drop")
    assert dropped == iq.redistribution([20, 30, 40], [25, 28, 33])
    floored = iq.redistribution(before[:5], after[:5], negatives="zero")
    assert astuple(floored) == approx(astuple(iq.redistribution([0, 10, 20, 30, 40], [8, 0, 25, 28, 33])))


def test_a_cut_keeps_the_poorer_rows_before_and_shares_a_tie_among_its_rows():
    found = iq.estimate(iq.redistribution, [1, 2, 2, 9], iq.Design(np.ones(4)), after=[4, 3, 5, 1], truncate=0.5)
    assert found.value == approx(astuple(iq.redistribution([1, 2, 2], [4, 3, 5], weights=[2, 1, 1])))


@pytest.mark.parametrize("truncate", [None, 0.5])
def test_no_error_depends_on_the_order_of_the_rows(truncate):
    def split(rows):
        design = iq.Design(W[rows], strata=rows // 250, clusters=rows // 5)
        return iq.estimate(iq.redistribution, BEFORE[rows], design, after=AFTER[rows], truncate=truncate).to_frame()

    assert_allclose(split(_generator.permutation(ROW)), split(ROW), rtol=1e-8)


@pytest.mark.parametrize(
    ("measure", "x", "options"),
    [
        (iq.redistribution, BEFORE, {"after": AFTER}),
        (iq.redistribution, BEFORE, {"after": AFTER, "preference": PREFERENCES["B* 2"], "truncate": 0.5}),
        (iq.concentration, BENEFIT, {"ranked_by": BEFORE}),
        (iq.concentration_curve, BENEFIT, {"ranked_by": BEFORE + ROW / 1500, "p": [0.2, 0.5, 0.9]}),
        (iq.source_decomposition, {"market": BEFORE, "benefit": BENEFIT}, {}),
    ],
)
def test_linearised_errors_agree_with_the_bootstrap(measure, x, options):
    linearised = iq.estimate(measure, x, DESIGN, method="linearization", **options)
    bootstrap = iq.estimate(measure, x, DESIGN, method="bootstrap", replicates=300, **options)
    assert_allclose(linearised.se, bootstrap.se, rtol=0.15)


def test_the_effect_has_the_error_of_the_paired_difference_even_if_the_mean_is_kept():
    kept = AFTER * (W @ BEFORE) / (W @ AFTER)
    split = iq.estimate(iq.redistribution, BEFORE, DESIGN, after=kept)
    assert split["effect"].se == approx((iq.estimate(iq.gini, BEFORE, DESIGN) - iq.estimate(iq.gini, kept, DESIGN)).se)
    assert np.isnan(split["kakwani"].value) and np.isnan(split["kakwani"].se)


def test_the_sources_add_up_to_the_gini_with_its_error():
    frame = pd.DataFrame({"market": BEFORE, "benefit": BENEFIT, "income": AFTER, "weight": W})
    survey = surveys.Survey(frame, design=DESIGN)
    by_name = survey.estimate(iq.source_decomposition, sources=["market", "benefit"])
    total = by_name["market", "contribution"] + by_name["benefit", "contribution"]
    assert_allclose(total.to_frame(), survey.estimate(iq.gini).to_frame())
    assert_allclose(survey.estimate(iq.source_decomposition, frame[["market", "benefit"]]).se, by_name.se)
    with pytest.raises(ValueError, match="must add up to the incomes"):
        survey.estimate(iq.source_decomposition, sources=["market"])


def test_spains_social_transfers_in_2019(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    survey = surveys.ecv(2019, columns=["HY020", "HY022", "HX240"])
    before, after = (survey.frame[name] / survey.frame.HX240 for name in ("HY022", "HY020"))
    split = survey.estimate(iq.redistribution, before, after=after)
    assert split.value[:3] == approx([0.035795, 0.050060, 0.014264], abs=1e-6)
    assert split.se == approx([0.0014, 0.0018, 0.0009, 0.020], rel=0.1)  # a bootstrap that ignores the clusters
    assert survey.estimate(iq.concentration, after - before, ranked_by=before).value == approx(-0.298552, abs=1e-6)


def test_a_flat_benefit_favours_nobody():
    row = np.arange(1200)
    design, incomes = iq.Design(1.1 + row % 7, clusters=row // 5), 1.7 + row * 37 % 1200
    for benefit in (np.full(1200, 100.0), (incomes + 100.1) - incomes):
        found = iq.estimate(iq.concentration, benefit, design, ranked_by=incomes)
        assert (found.value, found.p_value) == (0, 1)
        assert (iq.estimate(iq.concentration_curve, benefit, design, ranked_by=incomes, p=0.3) - 0.3).p_value == 1


def test_a_further_column_in_another_order_is_refused_when_only_the_weights_have_an_index():
    table = pd.DataFrame({"x": np.arange(1.0, 101), "w": 1.0})
    design, incomes, after = iq.Design(table.w), table.x.to_numpy(), table.x**0.8
    calls = [
        lambda column: iq.redistribution(incomes, column, weights=table.w).reranking,
        lambda column: iq.estimate(iq.redistribution, incomes, design, after=column)["reranking"],
        lambda column: iq.estimate(iq.redistribution, design.sample(table.x), design, after=column)["reranking"],
    ]
    for call in calls:
        assert call(after) == 0
        with pytest.raises(ValueError, match="incomes and after have different indexes"):
            call(after[::-1])
    with pytest.raises(ValueError, match="incomes and by have different indexes"):
        iq.estimate(iq.mean, incomes, design, by=(table.x > 50)[::-1])


@pytest.mark.parametrize("order", [["low", "middle", "high"], [3, 1, 2]])
def test_an_ordered_categorical_ranks_by_its_order(order):
    ranks = [2, 0, 1, 0]
    classes = pd.Series(pd.Categorical.from_codes(ranks, order, ordered=True))
    assert iq.concentration([9, 1, 4, 2], classes) == pytest.approx(iq.gini([9, 1.5, 4, 1.5]))


def test_labels_that_were_reset_are_matched_by_position_beside_a_sample_and_refused_beside_a_series():
    incomes, labels = pd.Series([1.0, 2.0, 3.0, 6.0], [10, 11, 12, 13]), pd.Series(list("aabb"))
    design = iq.Design([1] * 4)
    assert iq.estimate(iq.mean, design.sample(incomes), design, by=labels).value.tolist() == [1.5, 4.5]
    with pytest.raises(ValueError, match="incomes and by have different indexes"):
        iq.estimate(iq.mean, incomes, design, by=labels)
    with pytest.raises(ValueError, match="incomes and groups have different indexes"):
        iq.dagum_decomposition(incomes, labels)
