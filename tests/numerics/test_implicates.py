"""Multiply imputed files, against Rubin's rules written out on one implicate at a time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import special

import ineqlib as iq

_generator = np.random.default_rng(5)
SIZE, COUNT = 120, 4
W, G, CLUSTER = _generator.uniform(1, 3, SIZE), np.array(list("abc") * 40), np.arange(SIZE) // 4
COPIES = _generator.lognormal(0, 0.6, SIZE) * _generator.lognormal(0, 0.4 * (CLUSTER % 2), (COUNT, SIZE))
TABLE = W[:, None] * _generator.uniform(0.5, 1.5, (SIZE, 12))
ONE = iq.Design(W, clusters=CLUSTER)


def stacked(column):
    """A household's rows follow each other, as in the SCF."""
    return np.repeat(column, COUNT, axis=0)


X, IMPLICATE = COPIES.T.ravel(), np.tile(np.arange(COUNT), SIZE)
DESIGN = iq.Design(stacked(W), clusters=stacked(CLUSTER), implicates=IMPLICATE)


def rubin(estimates, within=slice(None)):
    values = np.array([each.value for each in estimates])
    sampling = np.mean([each.se**2 for each in estimates[within]], axis=0)
    return values.mean(axis=0), np.sqrt(sampling + (1 + 1 / COUNT) * values.var(axis=0, ddof=1))


CALLS = {
    "an index": lambda x, on, _: iq.estimate(iq.gini, x, on),
    "quantiles": lambda x, on, _: iq.estimate(iq.quantile, x, on, p=[0.2, 0.5]),
    "groups": lambda x, on, g: iq.estimate(iq.theil, x, on, by=g),
    "a difference": lambda x, on, g: (each := iq.estimate(iq.gini, x, on, by=g))["a"] - each["b"],
    "a paired change": lambda x, on, _: iq.estimate(iq.gini, x + 1, on) - iq.estimate(iq.gini, x, on),
    "an imputed domain": lambda x, on, _: iq.estimate(iq.mean, x, on, domain=x > 1),
    "a decomposition": lambda x, on, g: iq.estimate(iq.dagum_decomposition, x, on, groups=g),
    "poverty by group": lambda x, on, g: iq.estimate(iq.poverty_rate, x, on, by=g, line="population"),
    "a bootstrap": lambda x, on, _: iq.estimate(lambda sample: sample.mean, x, on, replicates=10),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_rubins_rules(call):
    found = call(X, DESIGN, stacked(G))
    assert_allclose([found.value, found.se], rubin([call(x, ONE, G) for x in COPIES]), rtol=1e-10)
    assert np.all(found.degrees_of_freedom < ONE.degrees_of_freedom)
    assert np.isfinite(found.to_frame()).all(axis=None) and np.isfinite(found.p_value).all()


def test_repeated_ids_number_the_implicates_and_rows_are_not_counted_twice():
    design = iq.Design(stacked(W), repeated_ids=stacked(np.arange(SIZE)[::-1]))
    assert (design.implicates, design.clusters, design.degrees_of_freedom) == (COUNT, SIZE, SIZE - 1)
    found = iq.estimate(iq.gini, X, design)
    assert (found.value, found.se) == approx(rubin([iq.estimate(iq.gini, x, iq.Design(W)) for x in COPIES]))


@pytest.mark.parametrize("method", ["linearization", "replicates"])
@pytest.mark.parametrize("table", [TABLE, np.where(IMPLICATE[:, None] == 0, stacked(TABLE), np.nan)])
def test_replicates_of_the_first_implicate_give_the_sampling_variance(table, method):
    design = iq.Design(stacked(W) / COUNT, replicates=table, scale=1 / 11, implicates=IMPLICATE)
    one = iq.Design(W, replicates=TABLE, scale=1 / 11)
    expected = rubin([iq.estimate(iq.gini, x, one, by=G, method=method) for x in COPIES], within=slice(1))
    found = iq.estimate(iq.gini, X, design, by=stacked(G), method=method)
    assert_allclose([found.value, found.se], expected)


@pytest.mark.parametrize("order", ["first", "lorenz"])
def test_dominance_is_tested_on_pooled_curves(order):
    test = iq.dominance_test(X + 2, X, (DESIGN, DESIGN), order, points=4)
    assert test.relation == "dominates"


def test_a_design_seen_from_some_rows_is_a_domain_of_the_whole():
    rows = np.flatnonzero(stacked(CLUSTER % 3 > 0))
    found = iq.estimate(iq.gini, X[rows], DESIGN.of_rows(rows))
    assert found.se == approx(iq.estimate(iq.gini, X, DESIGN, domain=stacked(CLUSTER % 3 > 0)).se)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: iq.Design(np.ones(4), implicates=[1, 1, 1, 2]), "1 to 3 rows"),
        (lambda: iq.Design(np.ones(4), implicates=[1, 1, 1, 1]), "two implicates or more"),
        (lambda: iq.Design(np.ones(4), repeated_ids=[1, 1, 2, 3]), "ids occur 1 to 2 times"),
        (lambda: iq.Design(np.ones(4), implicates=[1, 1, 2, 2], strata=[1, 1, 2, 2]), "every stratum"),
        (lambda: iq.estimate(iq.mean, X, DESIGN, domain=IMPLICATE == 0), "some implicate has none of these rows"),
    ],
)
def test_what_is_not_an_imputed_file_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_pooling_keeps_the_limits_of_a_median_beside_many_zeros():
    rows = np.arange(400)
    x = np.where(rows < 192, 0, 5000 + 10 * rows)
    design = iq.Design(np.ones(1200), repeated_ids=np.tile(rows, 3))
    alone = iq.estimate(iq.quantile, x, iq.Design(np.ones(400)), p=0.5)
    assert alone.interval()[0] == 0
    same = iq.estimate(iq.quantile, np.tile(x, 3), design, p=[0.5, 0.9])
    assert same[0].interval() == approx(alone.interval(), abs=1e-6)

    # Copies that differ by a constant share their limits' distances, and each side takes Rubin's variance between.
    shifted = iq.estimate(iq.quantile, np.concatenate([x - 5, x, x + 5]), design, p=0.5)
    between = special.stdtrit(shifted.degrees_of_freedom, 0.975) * np.sqrt(25 * (1 + 1 / 3))
    distances = np.abs(np.subtract(alone.interval(), alone.value))
    assert np.abs(np.subtract(shifted.interval(), shifted.value)) == approx(np.hypot(distances, between))
