"""Small inputs with known answers, each a kind of fault that other tools have."""

import math
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from pytest import approx

import ineqlib as iq


def test_gini_has_no_small_sample_correction_unless_asked():
    assert iq.gini([1, 2, 3, 4]) == approx(1 / 4)
    assert iq.gini([1, 2, 3, 4], corrected=True) == approx(1 / 3)


@pytest.mark.parametrize(
    ("x", "weights"), [([1, 3], [0.75, 0.25]), ([1, 3], [3, 1]), ([1, 3], [300, 100]), ([3, 1], [1, 3])]
)
def test_weights_follow_their_rows_at_any_scale(x, weights):
    assert iq.gini(x, weights=weights) == approx(1 / 4)


def test_debts_take_the_gini_above_one_with_a_warning():
    with pytest.warns(UserWarning, match="above 1, because 1 of 4 incomes are negative"):
        assert iq.gini([-3, 0, 1, 6]) == approx(7 / 4)
    assert iq.gini([-3, 0, 1, 6], negatives="zero") == approx(19 / 28)
    assert iq.gini([-3, 0, 1, 6], negatives="drop") == approx(4 / 7)


def test_missing_rows_are_an_error_until_dropped():
    x, weights = [2, np.nan, np.nan, 6, 9], [2, 5, 5, 2, 1]
    with pytest.raises(ValueError, match=r"2 of 5 rows have a missing.*missing='drop'"):
        iq.quantile(x, 0.5, weights=weights)
    assert iq.quantile(x, 0.5, weights=weights, missing="drop") == 6


def test_each_dropped_row_is_counted_once():
    sample = iq.Sample(
        [np.nan, np.nan, -1, -2, 0, 3, 4],
        weights=[0, 1, 1, np.nan, 1, 1, 1],
        missing="drop",
        negatives="drop",
        zeros="drop",
    )
    assert sample.dropped == {"zero weight": 1, "missing": 2, "negative": 1, "zero": 1}
    assert sample.incomes.tolist() == [3, 4]


def test_a_row_of_weight_zero_is_not_the_minimum():
    assert iq.quantile([1, 5, 9], 0, weights=[0, 1, 1]) == 5
    assert iq.gini([1, 5, 9], weights=[0, 1, 1]) == approx(1 / 7)


def test_ties_are_split_at_a_cut():
    assert iq.income_share([7, 7, 7, 7], 0.75, 1) == approx(0.25)


def test_rounding_in_cumulative_weights_moves_no_row():
    x, weights = np.arange(1, 17), np.full(16, 0.1)
    assert iq.quantile_group(x, 10, weights=weights)[-1] == 10
    assert iq.quantile(x, 0.5, weights=weights) == 8


def test_decimal_weights_cut_where_whole_ones_do():
    generator = np.random.default_rng(0)
    for _ in range(50):
        counts = generator.integers(1, 10, 40)
        x, at = np.arange(40), np.cumsum(counts) / counts.sum()
        assert iq.quantile(x, at, weights=counts * 0.1).tolist() == x.tolist()
        deciles = -(-10 * np.cumsum(counts) // counts.sum())
        assert iq.quantile_group(x, weights=counts * 0.1).tolist() == deciles.tolist()


@pytest.mark.parametrize("weights", [[1, 3, 4], [3, 1, 4]])
def test_the_order_of_ties_leaves_the_median(weights):
    assert iq.quantile([1, 1, 5], 0.5, weights=weights) == 1


def test_a_group_with_no_income_is_all_between():
    split = iq.entropy_decomposition([0, 0, 4, 4], list("aabb"), 1)
    assert (split.total, split.within, split.between) == approx((math.log(2), 0, math.log(2)))


def test_zeros_take_each_limit():
    x = [0, 0, 5, 5]
    assert [iq.generalized_entropy(x, alpha) for alpha in (-1, 0, 1, 2)] == approx([np.inf, np.inf, math.log(2), 0.5])
    assert [iq.atkinson(x, epsilon) for epsilon in (0, 0.5, 1, 1.001, 2)] == approx([0, 0.5, 1, 1, 1])
    assert iq.variance_of_logs(x) == iq.s80_s20(x) == iq.palma(x) == np.inf


def test_a_large_sample_takes_linear_memory():
    x = np.arange(1, 300_001)
    tracemalloc.start()
    try:
        index, peak = iq.gini(x, weights=np.ones(x.size)), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert [index, iq.gini(x)] == approx([299_999 / 900_000] * 2, rel=1e-13)
    assert peak < 8 * x.nbytes


def test_the_bandwidth_is_a_half_width():
    assert iq.Kernel([0], bandwidth=1).density([0, 10]).tolist() == [0.75, 0]


@pytest.mark.parametrize("method", ["solve", "direct"])
def test_the_bandwidth_scales_with_the_unit_of_income(method):
    x = np.random.default_rng(1).lognormal(10, 0.6, 300)
    assert iq.sheather_jones(x / 1e6, method=method) == approx(iq.sheather_jones(x, method=method) / 1e6, rel=1e-8)


def test_an_income_on_the_poverty_line_is_not_poor():
    assert iq.poverty_rate([6, 10, 10]) == 0
    assert iq.poverty_rate([5.99, 10, 10]) == approx(1 / 3)


def test_importing_the_library_loads_no_plots_or_notebooks():
    code = "import sys; from ineqlib import *; gini([1, 2]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "ineqlib" in loaded
    assert not {"matplotlib", "IPython", "papermill", "statsmodels", "scipy.stats"} & set(loaded)


def test_listing_the_librarys_names_gives_all_and_undoes_no_patch(monkeypatch):
    monkeypatch.setattr(iq, "gini", len)
    assert set(iq.__all__) <= set(dir(iq))
    assert not hasattr(iq, "ginni")
    assert iq.gini is len
