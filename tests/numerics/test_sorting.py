"""The fast paths of a sample against the plain ones: the packed sort, sums by block, ranks without weights."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import ineqlib as iq
from ineqlib._distributions import sorting

EPSILON, LARGEST = np.finfo(float).eps, np.finfo(float).max
KINDS = {
    "incomes": lambda r, n: r.lognormal(10, 1, n),
    "ties": lambda r, n: r.integers(-5, 5, n) * 1.0,
    "all equal": lambda _, n: np.full(n, 0.1),
    "descending": lambda _, n: 1 + EPSILON * np.arange(n)[::-1],
    "one run of near-ties": lambda r, n: 1 + EPSILON * r.integers(100, size=n),
    "many runs of near-ties": lambda r, n: r.integers(1, n // 5, n) * (1 + EPSILON * r.integers(9, size=n)),
    "runs that touch": lambda r, n: 1 + EPSILON * r.integers(-8 * n, 8 * n, n),
    "negative near-ties": lambda r, n: r.integers(-20, 20, n) * (1 + EPSILON * r.integers(9, size=n)),
    "all negative": lambda r, n: -r.lognormal(0, 1e-9, n),
    "signed zeros": lambda r, n: r.choice([-1.0, -0.0, 0.0, 1.0], n),
    "subnormals": lambda r, n: r.choice([-1e-323, -5e-324, -0.0, 0.0, 5e-324, 1e-323], n),
    "subnormals above zero": lambda r, n: r.choice([-0.0, 0.0, 5e-324], n),
    "subnormals below zero": lambda r, n: r.choice([-5e-324, -0.0, 0.0], n),
    "every magnitude": lambda r, n: r.choice([-1, 1], n) * 10 ** r.uniform(-320, 308, n),
    "the largest floats": lambda r, n: r.choice([-1, 1], n) * LARGEST * (1 - EPSILON * r.integers(9, size=n)),
    "strided": lambda r, n: r.normal(size=2 * n)[::-2],
}


def check(x):
    before = x.copy()
    ordered, order = sorting.sort_with_order(x)
    assert_array_equal(ordered, x[np.argsort(x)])
    assert_array_equal(ordered.view(np.int64), x[order].view(np.int64))
    assert_array_equal(np.sort(order), np.arange(x.size))
    assert_array_equal(x, before)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [4095, 4096, 4097, 65_537])
def test_the_packed_sort_equals_argsort(kind, size):
    check(KINDS[kind](np.random.default_rng(size), size))


@pytest.mark.parametrize("kind", KINDS)
def test_runs_of_near_ties_may_cross_any_block(kind, monkeypatch):
    monkeypatch.setattr(sorting, "_PLAIN_BELOW", 0)
    generator = np.random.default_rng(0)
    for block in (1, 2, 3, 7, 16):
        monkeypatch.setattr(sorting, "_BLOCK", block)
        for size in generator.integers(10, 70, 8):
            check(KINDS[kind](generator, size))


@pytest.mark.parametrize("size", [2, 8193, 70_000])
def test_the_sum_over_gaps_equals_that_over_ranks(size):
    generator = np.random.default_rng(size)
    x = np.round(generator.lognormal(5, 1, size)) - 20
    for weights in (None, generator.uniform(1, 9, size)):
        order = np.argsort(x)
        w = np.full(size, 1 / size) if weights is None else weights[order] / weights.sum()
        mean = (w * x[order]).sum()
        plain = (w * x[order] * (2 * np.cumsum(w) - w - 1)).sum() / mean
        assert iq.mean(x, weights=weights) == pytest.approx(mean, rel=1e-12)
        assert iq.gini(x, weights=weights) == pytest.approx(plain, rel=1e-11)


def test_no_weights_and_equal_weights_give_one_index():
    x = np.random.default_rng(0).lognormal(0, 1, 70_000)
    assert iq.b_star(iq.Sample(x), 3) == iq.b_star(x, 3)
    assert iq.b_star(x, 3) == pytest.approx(iq.b_star(x, 3, weights=np.ones(x.size)), rel=1e-14)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "the largest floats"])  # their gaps overflow
@pytest.mark.parametrize("size", [8194, 16_385, 20_000])
def test_the_sum_without_weights_is_that_with_equal_ones(kind, size):
    x, gini = KINDS[kind](np.random.default_rng(size), size) / 2, iq.Preference.s_gini(1)
    plain = iq.rank_index(x, gini, weights=np.ones(size), absolute=True)
    # The general sum takes 1 - F by subtraction, which costs it up to size times the machine's precision.
    assert iq.rank_index(x, gini, absolute=True) == pytest.approx(plain, rel=size * EPSILON, abs=1e-320)


@pytest.mark.parametrize("size", [1, 2, 3, 1000, 1001])
@pytest.mark.parametrize("level", [0, 1e9])
def test_the_gini_without_weights_is_that_with_equal_ones(size, level):
    x = level + np.random.default_rng(size).lognormal(0, 1, size)
    assert iq.gini(x) == pytest.approx(iq.gini(x, weights=np.ones(size)), rel=1e-12, abs=0)
