"""Intervals of quantiles, and of what rests on them, beside ties and many zeros."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

import ineqlib as iq

SIZE = 1000
DESIGN = iq.Design(np.ones(SIZE))
RANKS = (np.arange(SIZE) + 0.5) / SIZE
SMOOTH = iq.Lognormal(10, 0.6).quantile(RANKS)


def with_zeros(share, ranks=RANKS):
    return iq.Lognormal(10, 0.6).quantile(np.maximum(ranks - share, 0) / (1 - share))


def median(x, design=DESIGN):
    return iq.estimate(iq.quantile, x, design, p=0.5)


@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
@pytest.mark.parametrize("x", [SMOOTH, with_zeros(0.48)])
def test_the_limits_of_a_median_are_order_statistics(x, level):
    margin = stats.t.ppf((1 + level) / 2, SIZE - 1) * 0.5 / np.sqrt(SIZE - 1)
    assert median(x).interval(level) == tuple(np.quantile(x, [0.5 - margin, 0.5 + margin], method="inverted_cdf"))


def test_a_median_deep_in_a_tie_is_certain_and_one_at_its_edge_is_not():
    assert median(np.where(RANKS < 0.3, 1, 2)).interval() == (2, 2)
    assert median(np.where(RANKS < 0.49, 1, 2)).interval() == (1, 2)
    assert median(np.where(RANKS < 0.51, 1, 2)).interval() == (1, 2)


def test_the_extremes_have_no_error():
    assert np.isnan(iq.estimate(iq.quantile, SMOOTH, DESIGN, p=[0, 0.5, 1]).se).tolist() == [True, False, True]


def test_a_quantile_at_the_end_of_a_small_sample_has_an_error_and_a_caveat():
    found = iq.estimate(iq.quantile, SMOOTH[::50], iq.Design(np.ones(20)), p=[0.5, 0.99])
    assert (found.se > 0).all()
    assert [len(each.caveats) for each in found] == [0, 1] and "Too few observations lie beyond" in found.caveats[0]


def test_arithmetic_and_indexing_keep_the_limits():
    x = with_zeros(0.48)
    low, high = median(x).interval()
    assert (5 - 2 * median(x)).interval() == approx((5 - 2 * high, 5))
    assert (median(x) - median(x)).interval() == approx((0, 0))
    assert (median(x) + 1).log().interval() == approx((0, np.log(high + 1)))
    both = iq.estimate(iq.quantile, x, DESIGN, p=[0.9, 0.5])
    assert both[1].interval() == (both * [0, 1]).sum().interval() == (low, high) == (0, high)
    assert pickle.loads(pickle.dumps(both))[1].interval() == (low, high)


def test_a_p_value_agrees_with_the_interval():
    gap = median(with_zeros(0.48)) - median(SMOOTH / 15, iq.Design(np.ones(SIZE)))
    assert 0.05 < gap.p_value < 0.5
    assert gap.interval(1 - gap.p_value * 0.9)[0] < 0 < gap.interval(1 - gap.p_value * 1.1)[0]


def test_on_smooth_incomes_the_interval_is_that_of_a_density():
    for measure, arguments in [(iq.poverty_rate, {}), (iq.fgt, {"alpha": 2}), (iq.lorenz_density, {"p": 0.3})]:
        found = iq.estimate(measure, SMOOTH, DESIGN, **arguments)
        by_kernel = iq.estimate(measure, SMOOTH, DESIGN, density_bandwidth=800, **arguments)
        assert found.se == approx(by_kernel.se, rel=0.05)
        assert_allclose(found.interval(), by_kernel.interval(), atol=0.2 * found.se)
    found, by_kernel = (iq.estimate(iq.thresholds, SMOOTH, DESIGN, density_bandwidth=width) for width in (None, 800))
    assert_allclose(found.se, by_kernel.se, rtol=0.1, atol=1e-12)


def test_a_share_of_zero_may_be_more_and_its_ratio_has_no_upper_limit():
    share = iq.estimate(iq.income_share, with_zeros(0.205), DESIGN, low=0, high=0.2)
    assert share.value == 0 < share.interval()[1]
    low, high = iq.estimate(iq.s80_s20, with_zeros(0.19), DESIGN).interval()
    assert 0 < low < high == np.inf


@pytest.mark.parametrize(
    ("measure", "arguments"), [(iq.quantile, {"p": 0.5}), (iq.poverty_rate, {}), (iq.lorenz, {"p": 0.5})]
)
def test_intervals_hold_with_many_zeros(measure, arguments):
    truth, generator = (
        measure(with_zeros(0.48, (np.arange(10**5) + 0.5) / 10**5), **arguments),
        np.random.default_rng(0),
    )
    samples = [with_zeros(0.48, generator.random(SIZE)) for _ in range(100)]
    defined = [x for x in samples if measure is not iq.poverty_rate or iq.quantile(x, 0.5) > 0]
    limits = np.array([iq.estimate(measure, x, DESIGN, **arguments).interval() for x in defined])
    assert np.mean((limits[:, 0] <= truth) & (truth <= limits[:, 1])) >= 0.9
