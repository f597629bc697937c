"""Bad input is refused with a message that says what is wrong."""

import re

import numpy as np
import pandas as pd
import pytest

import ineqlib as iq

X, ONES = [1, 2, 3, 6], np.ones(4)
DEBTS = [-2, -1, 3, 20]
DESIGN = iq.Design(ONES)
JACKKNIFE = iq.Design(ONES, replicates=1 - np.eye(4), scale=0.75)
SERIES = pd.Series(X)
REVERSED = SERIES[::-1]
MODEL = iq.Lognormal(0, 1)


def gini(**arguments):
    return iq.estimate(iq.gini, X, DESIGN, replicates=5, **arguments)


VALUES = [
    (lambda: iq.gini([]), "there are no incomes"),
    (lambda: iq.gini(5), "one value a row"),
    (lambda: iq.gini(np.ones((2, 3))), "not of shape (2, 3)"),
    (lambda: iq.gini(["1", "2"]), "incomes must be numbers"),
    (lambda: iq.gini(pd.Series([1, "n/a"])), "one is the text 'n/a'"),
    (lambda: iq.gini([1j, 2]), "not values of type complex128"),
    (lambda: iq.gini([1, np.inf]), "1 incomes are infinite"),
    (lambda: iq.gini([0, 0]), "need a positive mean income, not 0"),
    (lambda: iq.gini([-5, 1]), "not -2; pass negatives='zero' or negatives='drop'"),
    (lambda: iq.gini(X, weights=[1, 1]), "4 incomes but 2 weights"),
    (lambda: iq.gini(X, weights=[1, 1, -1, 1]), "1 weights are negative, the first at position 2"),
    (lambda: iq.gini(X, weights=[1, 1, np.inf, 1]), "1 weights are infinite"),
    (lambda: iq.gini(X, weights=0 * ONES), "no row is left: 4 zero weight"),
    (lambda: iq.gini(SERIES, weights=REVERSED), "incomes and weights have different indexes"),
    (lambda: iq.gini(X, missing="skip"), "missing must be one of 'raise', 'drop', not 'skip'"),
    (lambda: iq.gini([1], corrected=True), "two rows or more"),
    (lambda: iq.theil(DEBTS), "2 of 4 incomes are negative; pass negatives='zero' or negatives='drop'"),
    (lambda: iq.atkinson(DEBTS, 0.5), "Atkinson's index is not defined for negative incomes"),
    (lambda: iq.generalized_entropy(DEBTS, 2.5), "2 of 4 incomes are negative"),
    (lambda: iq.power_mean(DEBTS, 0), "2 of 4 incomes are negative"),
    (lambda: iq.variance_of_logs(DEBTS), "2 of 4 incomes are negative"),
    (lambda: iq.s80_s20(DEBTS), "the poorest 20% have a negative total income"),
    (lambda: iq.v_index([-3, 0, 1, 6]), "a Gini index of 1.75 has no equivalent line"),
    (lambda: iq.dalton([0.1, 0.5]), "change the unit of income"),
    (lambda: iq.atkinson(X, -1), "epsilon must be a finite number of at least 0, not -1"),
    (lambda: iq.generalized_entropy(X, np.nan), "alpha must be a finite number"),
    (lambda: iq.s_gini(X, 0), "beta must be a finite number above 0"),
    (lambda: iq.b_star(X, 1.5), "h must be a whole number"),
    (lambda: iq.b_moment(X, 0), "h must be a finite number of at least 1"),
    (lambda: iq.quantile(X, 50), "between 0 and 1"),
    (lambda: iq.lorenz(X, np.nan), "between 0 and 1"),
    (lambda: iq.income_share(X, 0.9, 0.1), "low must not be above high"),
    (lambda: iq.poverty_rate([0, 0, 1]), "the poverty line must be a finite number above 0"),
    (lambda: iq.thresholds([5, 5]), "no income classes"),
    (lambda: iq.gini_from_v(2), "V lies between 0 and 1"),
    (lambda: iq.Sample(X).truncate(0), "the truncation point must be above 0"),
    (lambda: iq.Sample(X).cdf(np.nan), "no value at a missing income"),
    (lambda: iq.Preference(lambda p: 1 - p), "must rise from phi(0) = 0 to phi(1) = 1"),
    (lambda: iq.convert_indices([0.3], "l_moment", "b_star"), "no conversion from 'l_moment' to 'b_star'"),
    (lambda: iq.convert_indices(np.full(26, 0.3), "l_moment", "s_gini"), "beyond order 25"),
    (lambda: iq.convert_indices([], "s_gini", "b_star"), "no values to convert"),
    (lambda: iq.dagum_decomposition(X, ["a"]), "groups has 1 rows where 4 are expected"),
    (lambda: iq.dagum_decomposition(X, None), "groups must have one value for each row"),
    (lambda: gini(by=5), "the grouping must be a sequence with one value a row"),
    (lambda: iq.dagum_decomposition(SERIES, REVERSED), "incomes and groups have different indexes"),
    (lambda: iq.dagum_decomposition(np.ones(1001), np.arange(1001)), "1,001 groups; the limit is 1,000"),
    (lambda: iq.source_decomposition({"a": X}, rule="theil"), "rule must be one of"),
    (lambda: iq.dominance(X, X, "fourth"), "order must be one of 'first', 'second'"),
    (lambda: iq.ebert_distance(X, X, 0.5), "order must be a finite number of at least 1"),
    (lambda: iq.pareto_improvement(X, [1]), "compares the same people"),
    (lambda: iq.Grouped([1, 3, 2]), "group 3 is poorer"),
    (lambda: iq.Grouped([1]), "two groups or more"),
    (lambda: iq.Grouped([1, 2], cutoffs=[3]), "one cut-off between the means"),
    (lambda: iq.index_bounds(iq.Grouped([-1, 5, 9])), "no upper bound"),
    (lambda: iq.Kernel(X, bandwidth=0), "bandwidth must be a finite number above 0"),
    (lambda: iq.Kernel([5, 5, 5]), "all incomes are equal"),
    (lambda: iq.Kernel(X, bandwidth=1, lower=10), "no mass above lower=10"),
    (lambda: iq.sheather_jones(MODEL), "give size="),
    (lambda: iq.Pareto(1), "alpha must be a finite number above 1"),
    (lambda: iq.Uniform(2, 1), "high must be a finite number of at least 2"),
    (lambda: iq.PolynomialLorenz([2, -1]), "must rise and be convex"),
    (lambda: iq.BetaLorenz(2, 2), "b must be above 0 and at most 1"),
    (lambda: iq.Lognormal.fit([0, -1, 2]), "2 are zero or negative"),
    (lambda: iq.Gamma.fit([2, 2]), "equal incomes"),
    (lambda: iq.goodness_of_fit(X, MODEL, bins=3, fitted=2), "bins must be a finite number of at least 4"),
    (lambda: iq.goodness_of_fit(X, MODEL, fitted=-1), "fitted must be a finite number of at least 0"),
    (lambda: iq.kolmogorov_smirnov(X, X, sizes=(-5, 10)), "each size must be a finite number above 0"),
    (lambda: iq.Design([1, np.nan]), "all present, finite and not negative"),
    (lambda: iq.Design(ONES, strata=[1, 1, None, 2]), "strata are missing for 1 rows, the first at position 2"),
    (lambda: iq.Design(SERIES, clusters=REVERSED), "weights and clusters have different indexes"),
    (lambda: iq.Design(ONES, replicates=np.ones((4, 2))), "replicate weights need their scale"),
    (lambda: iq.Design(ONES, replicates=np.ones((2, 4)), scale=1), "must have 4 rows"),
    (lambda: iq.Design(ONES, scale=1), "scale and factors belong to replicate weights"),
    (lambda: iq.estimate(iq.gini, REVERSED, iq.Design(SERIES)), "the design's weights have different indexes"),
    (
        lambda: iq.estimate(iq.entropy_decomposition, SERIES, DESIGN, groups=REVERSED, alpha=1),
        "incomes and groups have different indexes",
    ),
    (lambda: iq.estimate(iq.gini, iq.Sample(X, weights=X), DESIGN), "other weights than the design"),
    (lambda: iq.estimate(iq.gini, iq.Sample([1, 2]), DESIGN), "must come from this design's sample()"),
    (lambda: iq.estimate(np.size, X, DESIGN, method="linearization"), "no influence function"),
    (lambda: iq.estimate(iq.gini, X, JACKKNIFE, method="bootstrap"), "use method='replicates'"),
    (lambda: iq.estimate(iq.gini, [0, 0, 0, 1], DESIGN, method="bootstrap"), "fails on a replicate"),
    (lambda: gini(method="replicates"), "no replicate weights"),
    (lambda: gini(method="jackknife"), "method must be one of"),
    (lambda: gini(domain=[0, 1, 2, 3]), "4 true or false values"),
    (lambda: gini().interval(95), "as 0.95 does, not 95"),
    (lambda: gini() - gini(method="bootstrap"), "must share a method"),
    (lambda: gini(method="bootstrap", seed=1) - gini(method="bootstrap"), "must share a method"),
    (lambda: iq.estimate(iq.lorenz, X, DESIGN, p=[0.1, 0.2]) - [1, 2, 3], "the same shape"),
    (lambda: iq.dominance_test(X, X, (iq.Design(ONES, clusters=ONES), DESIGN)), "too few clusters"),
]
TYPES = [
    (lambda: iq.gini(X, weight=ONES), "unexpected argument 'weight'"),
    (lambda: iq.gini(iq.Sample(X), weights=ONES), "a Sample takes no weights"),
    (lambda: iq.rank_index(X, np.sqrt), "wrap the function in Preference"),
    (lambda: iq.index_bounds(X), "bounds are for Grouped data"),
    (lambda: iq.dagum_decomposition(MODEL, X), "needs rows of incomes"),
    (lambda: iq.dominance(X, X, weights=ONES), "weights must be a pair"),
    (lambda: iq.kolmogorov_smirnov(X, X, weights=ONES), "weights must be a pair"),
    (lambda: iq.kolmogorov_smirnov(X, MODEL), "compares two samples"),
    (lambda: iq.diminishing_transfers(iq.Preference.b_star(1), iq.Sample(X)), "needs a density"),
    (lambda: iq.estimate(iq.gini, X, ONES), "must be a Design"),
]


@pytest.mark.parametrize(("call", "message"), VALUES, ids=[message for _, message in VALUES])
def test_a_bad_value(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


@pytest.mark.parametrize(("call", "message"), TYPES, ids=[message for _, message in TYPES])
def test_a_bad_type(call, message):
    with pytest.raises(TypeError, match=re.escape(message)):
        call()
