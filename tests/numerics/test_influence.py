"""Each influence function against the numerical derivative of its measure."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ineqlib as iq
from ineqlib._inference.influence import INFLUENCE, Influence
from ineqlib._inference.linearisation import centred, each_of
from ineqlib._inference.names import as_vector

_generator = np.random.default_rng(10)
X, W, G = np.ceil(_generator.lognormal(3, 0.8, 20)), _generator.uniform(1, 5, 20), np.arange(20) % 3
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
]
NO_DEBTS = [
    (iq.s80_s20, {}),
    (iq.theil, {}),
    (iq.atkinson, {"epsilon": 0.5}),
    *[(iq.entropy_decomposition, {"groups": G, "alpha": alpha}) for alpha in (0.5, 1, 1.005, 2)],
]
POSITIVE = [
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


def influence(measure, sample, bandwidth=None, **arguments):
    statistics = each_of(INFLUENCE[measure](Influence(sample, bandwidth), **arguments))
    return np.squeeze([centred(each, sample) for each in statistics])


def test_every_influence_function_is_tested():
    assert {case.values[1] for case in CASES} | {iq.quantile, iq.lorenz_density} == set(INFLUENCE)


@pytest.mark.parametrize(("x", "measure", "arguments"), CASES)
def test_influence_is_the_derivative_in_a_rows_weight(x, measure, arguments):
    sample, step = iq.Sample(x, weights=W), 1e-6

    def moved(row, by):
        return as_vector(measure(x, weights=W + by * W.sum() * (np.arange(x.size) == row), **arguments))

    slopes = np.stack([(moved(row, step) - moved(row, -step)) / (2 * step) for row in sample._rows], axis=-1)
    assert_allclose(influence(measure, sample, **arguments), slopes, rtol=0, atol=1e-6 * np.abs(slopes).max())


@pytest.mark.parametrize(
    ("measure", "arguments"),
    [
        (iq.quantile, {"p": [0.25, 0.5]}),
        (iq.lorenz_density, {"p": 0.25}),
        (iq.poverty_rate, {}),
        *[(iq.fgt, {"alpha": a}) for a in (1, 2)],
    ],
)
def test_measures_that_jump_are_differentiated_on_a_fine_grid(measure, arguments):
    ranks = (np.arange(100_000) + 0.5) / 100_000
    x = iq.Lognormal(0, 0.7).quantile(ranks)
    found = influence(measure, iq.Sample(x), 0.01, **arguments)
    for low, high in ((0, 0.2), (0.3, 0.45), (0.6, 1)):  # weight is added to a stretch of rows
        tilt = 0.04 * ((low < ranks) & (ranks < high))
        change = (measure(x, weights=1 + tilt, **arguments) - measure(x, weights=1 - tilt, **arguments)) / 2
        assert_allclose(found @ tilt / x.size, change, rtol=0.02)
