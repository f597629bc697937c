"""Differences between estimates, Holm's correction and the test of dominance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

import ineqlib as iq
from ineqlib._inference.comparisons import holm

ORDERS = ["first", "second", "third", "lorenz", "generalized_lorenz"]
_generator = np.random.default_rng(12)
X, Y, W = _generator.lognormal(0, 0.6, 800), _generator.lognormal(0, 0.6, 800), _generator.uniform(1, 3, 800)
CLUSTER = np.arange(800) // 4


def design():
    return iq.Design(W, clusters=CLUSTER)


def test_one_design_pairs_a_difference_and_two_do_not():
    after, one, other = X + 0.1 * Y - 0.11, iq.Design(np.ones(800)), iq.Design(np.ones(800))
    paired = iq.estimate(iq.mean, after, one) - iq.estimate(iq.mean, X, one)
    assert paired.p_value == approx(stats.ttest_rel(after, X).pvalue)
    independent = iq.estimate(iq.mean, after, one) - iq.estimate(iq.mean, X, other)
    assert independent.value / independent.se == approx(stats.ttest_ind(after, X, equal_var=False).statistic)


def test_independent_designs_take_the_smaller_degrees_of_freedom():
    gap = iq.estimate(iq.mean, X, design()) - iq.estimate(iq.mean, Y[:10], iq.Design(np.ones(10)))
    assert gap.degrees_of_freedom == 9


def test_a_paired_difference_of_ginis_agrees_with_its_bootstrap():
    shared, after = design(), np.maximum(X, 0.5)
    linear, resampled = (
        iq.estimate(iq.gini, after, shared, method=method) - iq.estimate(iq.gini, X, shared, method=method)
        for method in ("linearization", "bootstrap")
    )
    assert linear.se == approx(resampled.se, rel=0.08)
    assert linear.se < 0.3 * iq.estimate(iq.gini, X, shared).se


def test_two_domains_of_the_same_clusters_are_correlated():
    shared, x, odd = design(), np.repeat(X[:200], 4) + 0.01 * Y, np.arange(800) % 2 == 1
    first, second = (iq.estimate(iq.mean, x, shared, domain=domain) for domain in (odd, ~odd))
    scores = [W * side * (x - np.average(x, weights=W * side)) / (W @ side) for side in (odd, ~odd)]
    totals = np.bincount(CLUSTER, scores[0] - scores[1])
    assert (first - second).se == approx(np.sqrt(200 * totals.var(ddof=1)))


@pytest.mark.parametrize("factor", [1, 1.1, 3, 1 / 0.9318])
def test_a_change_of_unit_is_not_a_significant_difference(factor):
    shared = design()
    for measure in (iq.gini, iq.bonferroni, iq.theil, iq.s80_s20):
        assert (iq.estimate(measure, factor * X, shared) - iq.estimate(measure, X, shared)).p_value == 1
    test = iq.dominance_test(factor * X, X, (shared, shared))
    assert test.relation == "equal"
    assert min(test.p_ahead, test.p_behind) > 0.4


def test_components_of_a_vector_keep_their_covariance():
    shared = design()
    curve = iq.estimate(iq.lorenz, X, shared, p=[0.4, 0.9])
    share = iq.estimate(iq.income_share, X, shared, low=0.4, high=0.9)
    assert ((curve[1] - curve[0]).value, (curve[1] - curve[0]).se) == approx((share.value, share.se))


def test_holm_steps_down_and_skips_missing_values():
    assert_allclose(holm([0.04, np.nan, 0.01, 0.03, 0.6]), [0.09, np.nan, 0.04, 0.09, 0.6])
    assert np.isnan(holm([np.nan])).all()


def test_pairwise():
    estimates = {name: iq.estimate(iq.mean, x, design()) for name, x in {"a": X, "b": Y, "c": 1.15 * X}.items()}
    table = iq.pairwise(estimates)
    assert (table["first"] + table["second"]).tolist() == ["ab", "ac", "bc"]
    assert table["difference"][1] == approx(0.15 * np.average(X, weights=W))
    assert table["se"][0] == approx(np.hypot(estimates["a"].se, estimates["b"].se))
    ranked = table.sort_values("p_value")
    assert_allclose(ranked["p_holm"], np.minimum(np.maximum.accumulate(ranked["p_value"] * [3, 2, 1]), 1))


@pytest.mark.parametrize("order", ORDERS)
def test_a_clear_lead_is_found_from_either_side(order):
    designs = design(), design()
    ahead, behind = iq.dominance_test(X + 1, Y, designs, order), iq.dominance_test(Y, X + 1, designs, order)
    assert (ahead.relation, behind.relation) == ("dominates", "dominated")
    assert ahead.p_ahead < 0.001 and ahead.p_behind > 0.5
    assert_allclose([ahead.lead, ahead.lower], [-behind.lead, -behind.upper])
    assert iq.dominance_test(X, Y, designs, order).relation == "equal"


def test_a_crossing_is_found():
    assert iq.dominance_test(np.sqrt(X), Y, (design(), design()), "first").relation == "crossing"


@pytest.mark.parametrize(("order", "power"), [("first", 0), ("second", 1), ("third", 2)])
def test_the_stochastic_curves_are_means_of_shortfalls(order, power):
    designs = design(), design()
    test = iq.dominance_test(X, Y, designs, order, points=1)
    z = test.points[0]
    own, other = (
        iq.estimate(iq.mean, 2 * (x <= z) * (z - x) ** power / max(power, 1), on) / 2  # not taken for a proportion
        for x, on in zip((X, Y), designs, strict=True)
    )
    gap = other - own
    assert test.lead[0] == approx(gap.value)
    # With one point the band is Student's interval, up to the error of 20,000 draws.
    assert test.upper[0] - test.lead[0] == approx(gap.interval()[1] - gap.value, rel=0.02)
    assert 2 * min(test.p_ahead, test.p_behind) == approx(gap.p_value, abs=0.02)


def test_the_band_lies_between_the_pointwise_one_and_bonferronis():
    designs = design(), design()
    test = iq.dominance_test(X, Y, designs)
    gap = iq.estimate(iq.lorenz, X, designs[0], p=test.points) - iq.estimate(iq.lorenz, Y, designs[1], p=test.points)
    assert ((gap.interval(0.95)[1] < test.upper) & (test.upper < gap.interval(1 - 0.05 / 19)[1])).all()


def test_the_band_holds_its_level_when_the_distributions_are_the_same():
    generator, designs = np.random.default_rng(13), (design(), design())
    rejected = 0
    for _ in range(200):
        x, y = generator.lognormal(generator.normal(0, 0.3, (2, 200))[:, CLUSTER], 0.4)
        rejected += iq.dominance_test(x, y, designs, points=4, level=0.8).relation != "equal"
    low, high = stats.binom.interval(0.99, 200, 0.2)
    assert low <= rejected <= high
