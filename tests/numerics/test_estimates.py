"""Estimates by group, their names, their arithmetic and their display."""

import copy
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

import ineqlib as iq

_generator = np.random.default_rng(5)
CLUSTER = np.repeat(np.arange(60), 5)
X = _generator.lognormal(0, 0.6, 300)
W = _generator.uniform(1, 3, 300)
REGION = pd.Series(_generator.choice(["South", "North", "Centre"], 300), name="region")
AGE = _generator.choice([30, 1, 60], 300)
DESIGN = iq.Design(W, strata=CLUSTER // 20, clusters=CLUSTER)
REPLICATED = iq.Design(W, replicates=W[:, None] * _generator.choice([0.5, 1.5], (300, 12)), scale=1 / 3)
GINIS = iq.estimate(iq.gini, X, DESIGN, by=REGION)
MEAN, GINI = iq.estimate(iq.mean, X, DESIGN), iq.estimate(iq.gini, X, DESIGN)


def assert_same(found, expected):
    assert_allclose([found.value, found.se], [expected.value, expected.se], rtol=1e-10, atol=1e-15)


@pytest.mark.parametrize(
    ("design", "method"), [(DESIGN, "linearization"), (DESIGN, "bootstrap"), (REPLICATED, "replicates")]
)
def test_each_group_is_a_domain(design, method):
    options = {"method": method, "replicates": 10}
    found = iq.estimate(iq.gini, X, design, by=REGION, domain=AGE > 1, **options)
    north, south = (
        iq.estimate(iq.gini, X, design, domain=REGION.eq(name) & (AGE > 1), **options) for name in ("North", "South")
    )
    assert (found.names.tolist(), found.names.name) == (["Centre", "North", "South"], "region")
    assert_same(found["South"], south)
    assert_same(found["South"] - found["North"], south - north)
    assert_same(iq.estimate(iq.gini, design.sample(X, domain=AGE > 1), design, by=REGION, **options), found)


def test_groups_follow_a_categorical_order_and_leave_out_empty_ones():
    labels = pd.Categorical(REGION, ["South", "Islands", "Centre", "North"])
    assert iq.estimate(iq.mean, X, DESIGN, by=labels).names.tolist() == ["South", "Centre", "North"]


def test_integer_labels_are_never_positions():
    found = iq.estimate(iq.mean, X, DESIGN, by=AGE)
    assert_same(found[1], iq.estimate(iq.mean, X, DESIGN, domain=AGE == 1))
    assert found[1:].names.tolist() == [30, 60]
    with pytest.raises(KeyError, match="the names are 1, 30, 60"):
        found[0]


def test_a_group_within_one_cluster_spoils_no_other():
    found = iq.estimate(iq.mean, X, DESIGN, by=np.where(CLUSTER == 0, "one", "rest"))
    assert np.isnan(found["one"].se)
    assert_same(found["rest"], iq.estimate(iq.mean, X, DESIGN, domain=CLUSTER > 0))


def test_a_missing_label_is_refused_or_dropped():
    labels = REGION.where(REGION != "Centre")
    with pytest.raises(ValueError, match="have a missing group"):
        iq.estimate(iq.gini, X, DESIGN, by=labels)
    assert_same(iq.estimate(iq.gini, X, DESIGN, by=labels, domain=labels.notna()), GINIS[1:])
    assert_same(iq.estimate(iq.gini, DESIGN.sample(X), DESIGN, by=labels, missing="drop"), GINIS[1:])


def test_a_vector_by_group_has_two_levels_of_names():
    found = iq.estimate(iq.entropy_decomposition, X, DESIGN, by=REGION, groups=AGE, alpha=1)
    south = iq.estimate(iq.entropy_decomposition, X, DESIGN, domain=REGION == "South", groups=AGE, alpha=1)
    assert found["South"].names.tolist() == ["total", "within", "between"]
    assert_same(found["South"], south)
    assert_same(found["South", "within"], south[1])
    assert_same((found / found[:, "total"])["South"], south / south["total"])


def test_names_come_from_the_result():
    points = iq.estimate(iq.thresholds, X, DESIGN, method="bootstrap", replicates=3)
    assert points["low_point"].value == iq.thresholds(X, weights=W).low_point
    assert points["class_shares_4"].value == iq.thresholds(X, weights=W).class_shares[3]
    assert iq.estimate(lambda x: {"a": x.mean, "b": 1}, X, DESIGN, replicates=3)["b"].se == 0
    curve = iq.estimate(iq.lorenz, X, DESIGN, p=[0.2, 0.5, 1])
    assert_same(curve[1], curve[0.5])
    assert_same(curve[1], iq.estimate(iq.lorenz, X, DESIGN, p=0.5))


def test_arithmetic_agrees_with_measures_that_have_their_own_influence():
    assert_same(MEAN * (1 - GINI), iq.estimate(iq.welfare, X, DESIGN))
    shares = iq.estimate(iq.income_share, X, DESIGN, low=[0, 0.8], high=[0.2, 1])
    assert_same(shares[1] / shares[0], iq.estimate(iq.s80_s20, X, DESIGN))
    entropy = iq.estimate(iq.generalized_entropy, X, DESIGN, alpha=2)
    assert_same((np.float64(2) * entropy) ** 0.5, iq.estimate(iq.coefficient_of_variation, X, DESIGN))
    parts = iq.estimate(iq.entropy_decomposition, X, DESIGN, groups=AGE, alpha=2)
    assert_same(parts[["within", "between"]].sum(), entropy)
    assert_same(abs(-GINI), GINI)
    assert (1 / MEAN).se == approx(MEAN.se / MEAN.value**2)


def test_estimates_on_two_designs_are_independent():
    other = iq.estimate(iq.gini, X, iq.Design(W))
    assert (GINI + other).se == approx(np.hypot(GINI.se, other.se))


def test_vectors_are_aligned_by_name():
    assert (GINIS - GINIS[::-1]).value.tolist() == [0, 0, 0]
    assert_same((pd.Series({"South": 2, "Centre": 1, "North": 1}) * GINIS)["South"], 2 * GINIS["South"])
    assert_same((np.array([1, 1, 2]) * GINIS / GINI)["South"], 2 * GINIS["South"] / GINI)
    with pytest.raises(ValueError, match="the components differ: 'Centre', 'North' against 'North', 'South'"):
        GINIS[:2] - GINIS[1:]


def test_an_estimate_with_no_design_has_no_error_and_passes_that_on():
    assert np.isnan([iq.Estimate(0.3).se, (GINI - iq.Estimate(0.3)).se]).all()
    assert iq.Estimate({"a": 1, "b": 2})["b"].value == 2


def test_a_single_estimate_is_a_scalar_to_pandas_and_numpy():
    table = pd.DataFrame({"gini": GINIS.to_series(), "all": GINI, "two": 2.0})
    assert pd.api.types.is_scalar(GINI) and np.array([GINI, MEAN]).shape == (2,)
    for gaps in (table.gini - table["all"], table.gini - GINI, -(GINI - table.gini), (table - GINI).gini):
        assert_same(gaps["South"], GINIS["South"] - GINI)
    assert_same((table.two * GINI)["South"], 2 * GINI)
    assert_same(table.gini.sum(), GINIS.sum())
    assert table.gini.sort_values().astype(float).tolist() == sorted(GINIS.value)


def test_an_estimate_formats_like_its_value_and_survives_pickling():
    assert (f"{GINI:.3f}", round(GINI, 2), float(GINI)) == (f"{GINI.value:.3f}", round(GINI.value, 2), GINI.value)
    assert_same(pickle.loads(pickle.dumps(GINIS))["South"], GINIS["South"])


def test_a_frame_has_students_limits():
    row = GINIS.to_frame(0.9).loc["South"]
    assert row.index.tolist() == ["estimate", "se", "lower", "upper"]
    freedom = np.unique(CLUSTER[REGION == "South"]).size - 3
    assert (row.lower, row.upper) == approx(stats.t.interval(0.9, freedom, row.estimate, row.se))


def test_pairwise_takes_a_named_vector():
    pd.testing.assert_frame_equal(iq.pairwise(GINIS), iq.pairwise({name: GINIS[name] for name in GINIS.names}))


def test_results_display_as_small_tables_with_their_labels_escaped():
    labels = np.where(AGE > 1, "<b>old</b>", "young")
    labelled = [iq.estimate(iq.gini, X, DESIGN, by=labels), iq.dagum_decomposition(X, labels)]
    assert all("&lt;b&gt;old" in result._repr_html_() for result in labelled)
    tests = [iq.dominance(X, W), iq.dominance_test(X, W, (DESIGN, DESIGN)), iq.kolmogorov_smirnov(X, W)[1]]
    for result in [*labelled, *tests, GINI, DESIGN, REPLICATED, iq.thresholds(X), iq.Sample(X), iq.Grouped([1, 2])]:
        assert result._repr_html_().startswith("<table") and len(repr(result)) < 300


def test_parts_of_a_sample_stay_in_their_design():
    sample = DESIGN.sample(X - 0.5)
    assert_same(
        iq.estimate(iq.theil, sample.positive(), DESIGN), iq.estimate(iq.theil, X - 0.5, DESIGN, domain=X > 0.5)
    )
    assert_same(iq.estimate(iq.gini, DESIGN.sample(X).split(REGION)["North"], DESIGN), GINIS["North"])
    assert (DESIGN.strata, DESIGN.clusters, REPLICATED.replicates) == (3, 60, 12)


def test_logs_and_exponentials_of_a_column_of_estimates_agree_with_the_geometric_mean():
    x, labels = np.array([1.0, 2, 3, 4, 5, 9, 7, 20]), list("aaaabbbb")
    design = iq.Design([1, 1, 2, 2, 1, 1, 3, 1])
    mean_log = iq.estimate(iq.mean, np.log(x), design, by=labels).to_series()
    geometric = iq.estimate(iq.power_mean, x, design, by=labels, order=0).to_series()
    for found, expected in zip([*np.exp(mean_log), *np.log(geometric)], [*geometric, *mean_log], strict=True):
        assert (found.value, found.se) == pytest.approx((expected.value, expected.se))


@pytest.mark.parametrize("seed", range(6))
def test_a_ratio_of_quantiles_reaches_no_further_than_their_own_limits(seed):
    random = np.random.default_rng(seed)
    first, second = (
        iq.estimate(iq.quantile, random.lognormal(size=300), iq.Design(np.ones(300)), p=np.arange(1, 10) / 10)
        for _ in range(2)
    )
    lower, upper = (second / first).interval()
    assert (lower >= second.interval()[0] / first.interval()[1] - 1e-12).all()
    assert (upper <= second.interval()[1] / first.interval()[0] + 1e-12).all()


@pytest.fixture(scope="module")
def near_zero():
    return iq.estimate(iq.mean, [-3, 0, 1, 2, 4, 2], iq.Design(np.ones(6)))


@pytest.mark.parametrize("level", [0.9, 0.95, 0.99])
def test_an_applied_function_takes_the_limits_through_and_its_slope_for_the_error(near_zero, level):
    found = near_zero.apply(lambda mean: np.exp(-mean))
    assert found.interval(level) == approx(np.exp(-np.array(near_zero.interval(level)))[::-1])
    assert (found.value, found.se) == approx((np.exp(-1), np.exp(-1) * near_zero.se))


def test_an_applied_function_keeps_its_kinks_its_names_and_its_pairing(near_zero):
    found = near_zero.apply(lambda mean: pd.Series({"gain": max(mean, 0), "loss": max(-mean, 0), "twice": 2 * mean}))
    lower, upper = near_zero.interval()
    assert found["gain"].interval() == approx((0, upper))
    assert found["loss"].interval() == approx((0, -lower))
    assert (found["twice"] - near_zero).interval() == approx((lower, upper))


def test_an_applied_function_has_no_error_where_none_can_be_known(near_zero):
    for found in (near_zero.apply(math.sqrt), iq.Estimate(1.0).apply(math.sqrt)):
        assert found.value == approx(1) and np.isnan(found.se)
    with pytest.raises(TypeError, match="a number or a Series"):
        near_zero.apply(lambda mean: [mean, mean])


def test_an_estimate_equals_its_value():
    assert iq.Estimate(1.0) == 1.0 == iq.Estimate(1) and iq.Estimate(1.0) != 2 and GINI != "text"
    assert GINI.value == GINI and GINI.value in {GINI}
    assert (GINIS.value == GINIS).all() and (GINIS.to_series() == GINIS.value).all()


def test_a_table_of_estimates_is_saved_as_numbers(tmp_path):
    pd.DataFrame({"Gini": GINIS.to_series(), "Twice": (2 * GINIS).to_series()}).to_csv(tmp_path / "table.csv")
    saved = pd.read_csv(tmp_path / "table.csv", index_col=0)
    assert saved.to_numpy() == approx(np.outer(GINIS.value, [1, 2]), rel=1e-12)


@pytest.mark.parametrize(("measure", "options"), [(iq.gini, {}), (iq.poverty_rate, {}), (iq.quantile, {"p": 0.3})])
def test_an_unpaired_estimate_keeps_its_error_and_loses_its_pairing(measure, options):
    paired = iq.estimate(measure, X, DESIGN, **options)
    alone = paired.unpaired()
    assert alone.to_frame().to_numpy() == approx(paired.to_frame().to_numpy())
    assert (alone.degrees_of_freedom, alone.caveats) == (57, paired.caveats)
    assert (alone - paired).se == approx(paired.se * 2**0.5)


def test_vectors_are_compared_by_name_and_found_in_a_list():
    ginis = iq.estimate(iq.gini, X, DESIGN, by=np.where(np.median(X) > X, "a", "b"))
    turned = ginis[["b", "a"]]
    assert ginis == turned and hash(ginis) == hash(turned) and ginis != 2 * turned and ginis != ginis[["a"]]
    assert not (ginis < turned).any() and (ginis >= turned).all()
    assert ginis in [ginis["a"], 2 * ginis, turned] and ginis["a"] not in [ginis]


def test_a_deep_copy_stays_paired():
    assert (GINI - copy.deepcopy(GINI)).se == 0
