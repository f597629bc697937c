"""The conventions that every measure shares: row order, weights, missing values, shapes and types."""

import dataclasses
import inspect
from decimal import Decimal
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ineqlib as iq

P = [0, 0.1, 0.25, 0.5, 0.9, 1]
OWN = iq.Preference(np.sqrt, slope=lambda p: 0.5 / np.sqrt(p))
INDICES = {
    "gini": iq.gini,
    "bonferroni": iq.bonferroni,
    "s_gini": partial(iq.s_gini, beta=2.5),
    "b_moment": partial(iq.b_moment, h=3),
    "b_star": partial(iq.b_star, h=3),
    "rank_index": partial(iq.rank_index, preference=OWN),
    "v_index": iq.v_index,
    "theil": iq.theil,
    "coefficient_of_variation": iq.coefficient_of_variation,
    "variance_of_logs": iq.variance_of_logs,
    "relative_mean_deviation": iq.relative_mean_deviation,
    **{f"atkinson {e}": partial(iq.atkinson, epsilon=e) for e in (0.5, 1, 3)},
    **{f"generalized_entropy {a}": partial(iq.generalized_entropy, alpha=a) for a in (-1, 0, 2)},
}
MEASURES = INDICES | {
    "mean": iq.mean,
    "welfare": iq.welfare,
    "mean_difference": iq.mean_difference,
    "dalton": iq.dalton,
    "standard_deviation": iq.standard_deviation,
    "group_means": lambda x, **given: iq.group_means(x, 4, **given).incomes,
    "palma": iq.palma,
    "s80_s20": iq.s80_s20,
    "poverty_rate": iq.poverty_rate,
    "watts": iq.watts,
    "fgt": partial(iq.fgt, alpha=2),
    "power_mean": partial(iq.power_mean, order=-2),
    "income_share": partial(iq.income_share, low=0.3, high=0.95),
    "quantile": partial(iq.quantile, p=P),
    "lorenz": partial(iq.lorenz, p=P),
    "generalized_lorenz": partial(iq.generalized_lorenz, p=P),
    "bonferroni_curve": partial(iq.bonferroni_curve, p=P),
    "lorenz_density": partial(iq.lorenz_density, p=P),
    "linear_equivalent": lambda x, **given: iq.linear_equivalent(x, **given).slope,
    "thresholds": lambda x, **given: np.hstack(dataclasses.astuple(iq.thresholds(x, **given))),
    "sheather_jones": partial(iq.sheather_jones, size=30, method="direct"),
    "Kernel": lambda x, **given: iq.Kernel(x, bandwidth=9, **given).density([10, 30, 50]),
    "Lognormal": lambda x, **given: dataclasses.astuple(iq.Lognormal.fit(x, **given)),
    "Gamma": lambda x, **given: dataclasses.astuple(iq.Gamma.fit(x, **given)),
}
SPLITS = {
    "dagum_decomposition": iq.dagum_decomposition,
    "bhattacharya_mahalanobis": iq.bhattacharya_mahalanobis,
    "entropy_decomposition": partial(iq.entropy_decomposition, alpha=0.5),
}
OTHER = [5, 20, 21, 40, 90]
WITHOUT_CLEANING = {
    "dominance": lambda x, weights: iq.dominance(x, OTHER, weights=(weights, None)).crossings,
    "ebert_distance": lambda x, weights: iq.ebert_distance(OTHER, x, 2, weights=(None, weights)),
    "kolmogorov_smirnov": lambda x, weights: iq.kolmogorov_smirnov(x, OTHER, weights=(weights, None))[0],
    "goodness_of_fit": lambda x, weights: iq.goodness_of_fit(x, iq.Gamma(3, 9), weights=weights, size=30),
    "ebert_distances": lambda x, weights: iq.ebert_distances(x, x > 20, weights=weights),
    "concentration": lambda x, weights: iq.concentration(x, x % 7, iq.Preference.b_star(2), weights=weights),
    "concentration_curve": lambda x, weights: iq.concentration_curve(x, x % 7, P, weights=weights),
    "redistribution": lambda x, weights: dataclasses.astuple(iq.redistribution(x, x + x * 7 % 30, weights=weights)),
    "utility": lambda x, weights: iq.utility(x, [10, 30], "gini", weights=weights),
    "source_decomposition": lambda x, weights: iq.source_decomposition({"a": x, "b": x % 7}, weights=weights),
}
WEIGHTED = MEASURES | WITHOUT_CLEANING

_generator = np.random.default_rng(2)
X = np.ceil(_generator.lognormal(3, 0.7, 30))  # whole numbers, with ties
W = _generator.integers(1, 6, 30).astype(float)
G = _generator.integers(3, size=30)


def each(measures):
    return pytest.mark.parametrize("measure", measures.values(), ids=measures)


def same(found, expected):
    assert_allclose(found, expected, rtol=1e-10, atol=1e-13)


def test_every_public_function_of_incomes_and_weights_is_guarded_here():
    functions = {name: getattr(iq, name) for name in iq.__all__ if inspect.isroutine(getattr(iq, name))}
    weighted = {name for name, function in functions.items() if "weights" in inspect.signature(function).parameters}
    assert weighted - {name.split()[0] for name in WEIGHTED | SPLITS} == {"quantile_group", "influence"}


def test_quantile_groups_follow_their_rows():
    groups = iq.quantile_group(X, 4, weights=W)
    assert groups.tolist() == [np.ceil(4 * W[x >= X].sum() / W.sum()) for x in X]
    assert iq.quantile_group(X[::-1], 4, weights=W[::-1] / 7).tolist() == groups[::-1].tolist()


@each(WEIGHTED)
def test_row_order_scale_of_weights_and_split_rows_do_not_matter(measure):
    expected = measure(X, weights=W)
    order = np.random.default_rng(3).permutation(X.size)
    same(measure(X[order], weights=W[order]), expected)
    for scale in (1e-300, 0.1, 1e307):
        same(measure(X, weights=W * scale), expected)
    same(measure(np.tile(X, 2), weights=np.append(0.3 * W, 0.7 * W)), expected)
    same(measure(np.repeat(X, W.astype(int)), weights=None), expected)


@each(WEIGHTED)
def test_rows_of_weight_zero_have_no_effect(measure):
    same(measure(np.append(X, [-5, 0, 1e9, np.nan]), weights=np.append(W, [0, 0, 0, 0])), measure(X, weights=W))


@each(WEIGHTED)
def test_a_missing_income_or_weight_is_an_error(measure):
    for x, weight in ((np.nan, 1), (1, np.nan)):
        with pytest.raises(ValueError, match="missing"):
            measure(np.append(X, x), weights=np.append(W, weight))


@each(MEASURES)
def test_cleaning_options_equal_cleaning_by_hand(measure):
    x, w = np.append([np.nan, 7, -4, 0], X), np.append([1, np.nan, 1, 1], W)
    same(measure(x, weights=w, missing="drop", negatives="drop", zeros="drop"), measure(X, weights=W))
    same(measure(x, weights=w, missing="drop", negatives="zero", zeros="drop"), measure(X, weights=W))


FORMS = (
    list,
    tuple,
    lambda v: v[:, None],
    lambda v: v[None, :],
    lambda v: v.astype(np.uint8),
    lambda v: v.astype(np.float32),
    lambda v: v.astype(">f8"),
    lambda v: np.repeat(v, 2)[::2],
    lambda v: [Decimal(value) for value in v],
    lambda v: pd.Series(v, index=np.arange(v.size)[::-1]),
    lambda v: pd.Series(v, dtype="Int64"),
    lambda v: pd.Series(v, dtype="Float64"),
    lambda v: pd.Series(v, dtype="float64[pyarrow]"),
    lambda v: pd.DataFrame({"column": v}),
    np.ma.masked_array,
    np.copy,
)


@each(MEASURES)
def test_any_shape_and_type_gives_what_the_flat_float_array_does(measure):
    expected = measure(X, weights=W)
    for form in FORMS:
        same(measure(form(X), weights=form(W)), expected)
    same(measure(iq.Sample(X, weights=W)), expected)


@each(MEASURES)
def test_the_callers_arrays_are_left_alone(measure):
    x, w = np.sort(X), W.copy()
    measure(x, weights=w)
    assert (x.tolist(), w.tolist()) == (sorted(X), W.tolist())
    assert x.flags.writeable and w.flags.writeable


@pytest.mark.parametrize(
    "x",
    [
        [1, None, 3],
        [1, pd.NA, 3],
        pd.Series([1, None, 3], dtype="Int64"),
        pd.Series([1, None, 3], dtype="float64[pyarrow]"),
        np.ma.masked_equal([1, 99, 3], 99),
    ],
)
def test_every_kind_of_missing_value_is_seen(x):
    with pytest.raises(ValueError, match="1 of 3 rows have a missing"):
        iq.gini(x)
    assert iq.gini(x, missing="drop") == 0.25


@each(INDICES)
def test_equality_is_zero(measure):
    for x, weights in (([5, 5, 5], None), ([0.1] * 3, [0.1, 0.7, 0.3]), ([5], None)):
        assert 0 <= measure(x, weights=weights) < 1e-15
    assert abs(measure(iq.Uniform(5, 5))) < 1e-14


@each(INDICES)
def test_an_index_ignores_the_unit_of_income(measure):
    for unit in (1e-200, 1936.27, 1e200):
        same(measure(X * unit, weights=W), measure(X, weights=W))


@each({name: index for name, index in INDICES.items() if name not in ("variance_of_logs", "relative_mean_deviation")})
def test_a_transfer_to_someone_poorer_lowers_the_index(measure):
    generator = np.random.default_rng(4)
    for _ in range(20):
        x = np.sort(generator.lognormal(0, 1, 8))
        poor, rich = np.sort(generator.choice(8, 2, replace=False))
        assert iq.transfer_effect(measure, x, rich, poor, generator.uniform(0.1, 0.9) * (x[rich] - x[poor])) < 0


@each(SPLITS)
def test_decompositions_keep_the_same_conventions(measure):
    def parts(x, groups, w, **cleaning):
        return measure(x, groups, weights=w, **cleaning).parts

    expected = parts(X, G, W)
    same(parts(X[::-1], G[::-1], W[::-1] / 7), expected)
    same(parts(np.tile(X, 2), np.tile(G, 2), np.append(0.3 * W, 0.7 * W)), expected)
    same(parts(np.repeat(X, W.astype(int)), np.repeat(G, W.astype(int)), None), expected)
    same(parts(np.append(X, [-5, 9]), [*G, 8, None], np.append(W, [0, 0])), expected)
    for labels in (G[:, None], [f"g{g}" for g in G], pd.Categorical(G, [9, 2, 1, 0]), pd.Series(G, dtype="Int64")):
        same(parts(X, labels, W), expected)
    for x, group in ((np.nan, 1), (4, None)):
        rows = np.append(x, X), [group, *G], np.append(1, W)
        with pytest.raises(ValueError, match="missing"):
            parts(*rows)
        same(parts(*rows, missing="drop"), expected)
