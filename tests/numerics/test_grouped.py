"""Grouped data against the distributions that the groups were cut from."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ineqlib as iq

DECILES, UNEVEN = np.linspace(0, 1, 11), np.array([0, 0.05, 0.2, 0.5, 0.6, 0.9, 0.99, 1])
MODELS = [iq.Lognormal(10, 0.6), iq.Dagum(3, 20, 0.7), iq.Gamma(2), iq.Pareto(2.5)]


def cut(distribution, edges, cutoffs):
    means = np.diff(distribution.generalized_lorenz(edges)) / np.diff(edges)
    return iq.Grouped(means, weights=np.diff(edges), cutoffs=distribution.quantile(edges[1:-1]) if cutoffs else None)


@pytest.mark.parametrize("cutoffs", [True, False])
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_every_group_keeps_its_mean(model, cutoffs):
    groups = cut(model, UNEVEN, cutoffs)
    assert_allclose(groups.generalized_lorenz(UNEVEN), model.generalized_lorenz(UNEVEN), rtol=1e-12)
    assert groups.expect(lambda x: x) == approx(model.mean, rel=1e-12)
    assert (np.diff(groups.quantile(np.linspace(0, 1, 2001))) >= 0).all()
    if cutoffs:
        assert_allclose(groups.quantile(UNEVEN[1:-1]), model.quantile(UNEVEN[1:-1]), rtol=1e-12)


@pytest.mark.parametrize("cutoffs", [True, False])
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_deciles_recover_the_gini_to_a_thousandth(model, cutoffs):
    assert iq.gini(cut(model, DECILES, cutoffs)) == approx(iq.gini(model), abs=1e-3)


@pytest.mark.parametrize("preference", [iq.Preference.s_gini(1), iq.Preference.b_star(2), iq.Preference.b_moment(3)])
def test_the_bounds_hold_any_sample_with_those_groups(preference):
    generator = np.random.default_rng(8)
    for _ in range(20):
        sample = iq.Sample(generator.lognormal(0, generator.uniform(0.2, 2), 200))
        tight, loose = (iq.index_bounds(cut(sample, UNEVEN, cutoffs), preference) for cutoffs in (True, False))
        assert loose[0] == tight[0] <= iq.rank_index(sample, preference) <= tight[1] <= loose[1]
        assert tight[0] <= iq.rank_index(cut(sample, UNEVEN, True), preference) <= tight[1]


def test_both_bounds_are_reached():
    spread = iq.gini([0, 2, 2, 2 + 2e9], weights=[0.25, 0.25, 0.5, 0.5e-9])
    assert iq.index_bounds(iq.Grouped([1, 4], cutoffs=[2])) == approx((iq.gini([1, 4]), spread))


def test_equal_empty_and_indebted_groups():
    assert iq.gini(iq.Grouped([5, 5, 5, 5])) == approx(0, abs=1e-15)
    assert iq.Grouped([0, 0, 1, 5]).cdf(0) == approx(0.5)
    assert iq.Grouped([-1, 2, 3, 8]).lorenz(0.25) == approx(-1 / 12)


@pytest.mark.parametrize("unread", [25, 0, np.nan])
def test_an_empty_bracket_is_a_gap(unread):
    groups = iq.Grouped([5, 15, unread, 60], weights=[50, 30, 0, 20], cutoffs=[10, 20, 30])
    nearly = iq.Grouped([5, 15, 25, 60], weights=[50, 30, 1e-9, 20], cutoffs=[10, 20, 30])
    assert groups.cdf([20, 29]) == pytest.approx([0.8, 0.8])
    assert (groups.mean, iq.gini(groups), *iq.index_bounds(groups)) == pytest.approx(
        (19, iq.gini(nearly), *iq.index_bounds(nearly))
    )
    assert iq.gini(iq.Grouped([5, 15, unread, 60], weights=[50, 30, 0, 20])) == iq.gini(
        iq.Grouped([5, 15, 60], weights=[50, 30, 20])
    )


def test_empty_brackets_at_the_ends_bound_the_incomes():
    groups = iq.Grouped([0, 0, 25, 35, 0, 0], weights=[0, 0, 1, 1, 0, 0], cutoffs=[10, 20, 30, 40, 50])
    assert groups.quantile([0, 0.5, 1]).tolist() == [20, 30, 40]
    assert iq.gini(groups) == pytest.approx(iq.gini(iq.Uniform(20, 40)))
    assert iq.index_bounds(groups) == pytest.approx((iq.gini([25, 35]), iq.gini([20, 30, 30, 40])))
