"""Each influence function against the numerical derivative of its measure."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ineqlib as iq
from ineqlib._inference.names import as_vector

_generator = np.random.default_rng(10)
X, W, G = np.ceil(_generator.lognormal(3, 0.8, 20)), _generator.uniform(1, 5, 20), np.arange(20) % 3
OTHER = _generator.integers(5, 30, 20)  # with ties, as X has
PREFERENCES = iq.Preference.s_gini(1), iq.Preference.b_star(2), iq.Preference.b_moment(3)
P = [0.1, 0.5, 0.93]
ANY_INCOME = [
    (iq.mean, {}),
    (iq.gini, {}),
    (iq.gini, {"corrected": True}),
    (iq.mean_difference, {}),
    (iq.welfare, {}),
    (iq.welfare, {"preference": iq.Preference.b_star(2)}),
    (iq.rank_index, {"preference": iq.Preference(np.sqrt)}),
    (iq.bonferroni, {}),
    (iq.bonferroni, {"absolute": True}),
    (iq.s_gini, {"beta": 0.5}),
    (iq.s_gini, {"beta": 3, "absolute": True}),
    (iq.b_moment, {"h": 4}),
    (iq.b_star, {"h": 5}),
    (iq.v_index, {}),
    (iq.lorenz, {"p": P}),
    (iq.generalized_lorenz, {"p": [0, *P, 1]}),
    (iq.income_share, {"low": 0.9, "high": 1}),
    (iq.income_share, {"low": 0, "high": P}),
    (iq.palma, {}),
    (iq.bonferroni_curve, {"p": P}),
    (iq.standard_deviation, {}),
    (iq.coefficient_of_variation, {}),
    (iq.generalized_entropy, {"alpha": 3}),
    (iq.poverty_rate, {"line": 15.5}),
    (iq.fgt, {"alpha": 2, "line": 15.5}),
    *[(iq.concentration, {"ranked_by": OTHER, "preference": phi}) for phi in PREFERENCES],
    (iq.concentration, {"ranked_by": G, "absolute": True}),
    *[(iq.redistribution, {"after": 0.7 * X + OTHER, "preference": phi}) for phi in PREFERENCES],
    (iq.redistribution, {"after": 0.3 * X + OTHER / 9}),
]
NO_DEBTS = [
    (iq.s80_s20, {}),
    (iq.theil, {}),
    (iq.atkinson, {"epsilon": 0.5}),
    *[(iq.entropy_decomposition, {"groups": G, "alpha": alpha}) for alpha in (0.5, 1, 1.005, 2)],
]
POSITIVE = [
    (iq.watts, {"line": 15.5}),
    (iq.variance_of_logs, {}),
    (iq.dalton, {}),
    (iq.dalton, {"ceiling": 2}),
    *[(iq.power_mean, {"order": order}) for order in (-2, 0, 1, 3)],
    *[(iq.atkinson, {"epsilon": epsilon}) for epsilon in (1, 1.005, 2)],
    *[(iq.generalized_entropy, {"alpha": alpha}) for alpha in (-1, 0, 0.005, 0.995)],
    *[(iq.entropy_decomposition, {"groups": G, "alpha": alpha}) for alpha in (-1, 0)],
]
INCOMES = {
    "positive": (X, ANY_INCOME + NO_DEBTS + POSITIVE),
    "a zero": (np.append(0, X[1:]), NO_DEBTS),
    "a debt": (np.append(-4, X[1:]), ANY_INCOME),
    "a group without income": (X * (G > 0), NO_DEBTS[1:]),
    "a Gini below a third": (X + 40, [(iq.v_index, {})]),
}
CASES = [
    pytest.param(x, measure, arguments, id=f"{measure.__name__}, {kind}")
    for kind, (x, measures) in INCOMES.items()
    for measure, arguments in measures
]


def test_every_measure_has_an_influence_function_that_is_tested():
    measures = {name for name in iq.__all__ if isinstance(getattr(iq, name), iq.Measure)}
    tested_elsewhere = {"quantile", "lorenz_density", "thresholds", "relative_mean_deviation", "ebert_distances"}
    tested_elsewhere |= {"dagum_decomposition", "bhattacharya_mahalanobis", "concentration_curve"}
    tested_elsewhere |= {"source_decomposition"}
    assert {case.values[1].__name__ for case in CASES} | tested_elsewhere == measures


@pytest.mark.parametrize(("x", "measure", "arguments"), CASES)
def test_influence_is_the_derivative_in_a_rows_weight(x, measure, arguments):
    step = 1e-6

    def moved(row, by):
        return as_vector(measure(x, weights=W + by * W.sum() * (np.arange(x.size) == row), **arguments))

    slopes = np.stack([(moved(row, step) - moved(row, -step)) / (2 * step) for row in range(x.size)])
    found = iq.influence(measure, x, weights=W, **arguments)
    assert_allclose(found, slopes, rtol=0, atol=1e-6 * np.abs(slopes).max())


@pytest.mark.parametrize(
    ("measure", "arguments"),
    [
        (iq.quantile, {"p": [0.25, 0.5]}),
        (iq.lorenz_density, {"p": 0.25}),
        (iq.poverty_rate, {}),
        (iq.watts, {}),
        *[(iq.fgt, {"alpha": a}) for a in (1, 2)],
    ],
)
def test_measures_that_jump_are_differentiated_on_a_fine_grid(measure, arguments):
    ranks = (np.arange(100_000) + 0.5) / 100_000
    x = iq.Lognormal(0, 0.7).quantile(ranks)
    found = np.asarray(iq.influence(measure, x, density_bandwidth=0.01, **arguments)).T
    for low, high in ((0, 0.2), (0.3, 0.45), (0.6, 1)):  # weight is added to a stretch of rows
        tilt = 0.04 * ((low < ranks) & (ranks < high))
        change = (measure(x, weights=1 + tilt, **arguments) - measure(x, weights=1 - tilt, **arguments)) / 2
        assert_allclose(found @ tilt / x.size, change, rtol=0.02)


def test_influence_comes_in_the_callers_order_with_a_weighted_mean_of_zero():
    incomes = pd.Series([30, None, 10, 20, 5], index=list("abcde"))
    found = iq.influence(iq.mean, incomes, weights=[1, 1, 2, 1, 0], missing="drop")
    assert found.index.equals(incomes.index)
    assert_allclose(found, [12.5, np.nan, -7.5, 2.5, np.nan])
    assert_allclose(iq.influence(iq.gini, iq.Sample(X, weights=W)), iq.influence(iq.gini, X, weights=W))


def test_a_measure_of_several_numbers_gives_a_column_for_each():
    assert list(iq.influence(iq.dagum_decomposition, X, groups=G)) == ["total", "within", "between", "transvariation"]
    assert list(iq.influence(iq.lorenz, X, p=P)) == P


def test_the_mean_of_the_influence_has_the_measures_error():
    design = iq.Design(W, clusters=np.arange(20) // 2)
    of_influence = iq.estimate(iq.mean, iq.influence(iq.b_star, X, weights=W, h=2), design)
    assert of_influence.se == pytest.approx(iq.estimate(iq.b_star, X, design, h=2).se)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: iq.influence(lambda sample: sample.mean, X), "no influence function"),
        (lambda: iq.influence(iq.variance_of_logs, [0, 1, 2]), "infinite"),
        (lambda: iq.influence(iq.poverty_rate, iq.Sample(X).within(G == 0), line="population"), "outside the domain"),
    ],
)
def test_an_influence_that_does_not_exist_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_bandwidth_must_be_positive():
    with pytest.raises(ValueError, match="density_bandwidth must be a finite number above 0"):
        iq.influence(iq.quantile, [1, 2, 3], p=0.5, density_bandwidth=-5)
