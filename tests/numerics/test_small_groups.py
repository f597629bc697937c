"""Intervals in small groups: a domain's own degrees of freedom, and the limits of a proportion."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

import ineqlib as iq
from ineqlib._inference.caveats import FEW_POOR, NOT_STUDENTISED, SMALL_GROUP, THINLY_SPREAD

ROW = np.arange(2000)
CLUSTER, STRATUM = ROW // 5, ROW // 100
X = iq.Lognormal(10, 0.6).quantile((ROW * 619 % 2000 + 0.5) / 2000)
W = 1.0 + ROW % 3
DESIGN = iq.Design(W, strata=STRATUM, clusters=CLUSTER)
EAST = CLUSTER < 3


def test_a_domain_in_three_clusters_has_the_limits_of_rs_survey():
    incomes = [17900, 36733, 47913, 30428, 24689, 22620, 6420, 23131, 5422, 6269, 37437, 7217, 13171, 38673, 21673]
    weights = [86, 79, 78, 135, 97, 75, 143, 93, 137, 54, 66, 134, 58, 116, 106]
    design = iq.Design(np.append(weights, W[15:]), strata=np.where(EAST, -1, STRATUM), clusters=CLUSTER)
    found = iq.estimate(iq.mean, np.append(incomes, X[15:]), design, domain=EAST)
    assert found.degrees_of_freedom == 2
    assert found.interval() == approx((-2605, 45863), abs=0.5)
    assert found.caveats == (SMALL_GROUP,)


@pytest.mark.parametrize(
    ("measure", "options"),
    [
        (iq.gini, {}),
        (iq.quantile, {"p": 0.5}),
        (iq.fgt, {"alpha": 1, "line": "population"}),
        (iq.gini, {"method": "bootstrap", "replicates": 5}),
        (iq.mean, {"method": "studentized", "replicates": 9}),
        (lambda sample: sample.mean, {"replicates": 5}),
    ],
)
def test_each_group_has_its_own_clusters_less_their_strata(measure, options):
    found = iq.estimate(measure, X, DESIGN, by=np.where(CLUSTER < 30, "near", "far"), **options)
    assert found.degrees_of_freedom.tolist() == [370 - 19, 30 - 2]
    assert 28 <= (found["far"] - found["near"]).degrees_of_freedom <= 351 + 28
    assert [SMALL_GROUP in each.caveats for each in found] == [False, True]


def test_a_domain_with_one_cluster_in_each_of_its_strata_keeps_one_degree_of_freedom():
    found = iq.estimate(iq.mean, X, DESIGN, domain=CLUSTER % 20 == 0)
    assert (found.degrees_of_freedom, found.caveats) == (1, (THINLY_SPREAD,))


def test_the_studentised_bootstrap_gives_way_to_linearisation_in_a_few_clusters():
    usual, found = (iq.estimate(iq.mean, X, DESIGN, domain=EAST, method=each) for each in (None, "studentized"))
    assert found.interval() == usual.interval() and found.caveats == (SMALL_GROUP, NOT_STUDENTISED)


@pytest.mark.parametrize("unit", [1, 1e-100, 1e100])
def test_a_difference_of_separate_domains_is_welchs_test(unit):
    design = iq.Design(np.ones(2000), strata=np.digitize(ROW, [4, 11]))
    first, second, _ = iq.estimate(iq.mean, unit * X, design, by=np.digitize(ROW, [4, 11]))
    welch = stats.ttest_ind(X[:4], X[4:11], equal_var=False)
    for gap in (first - second, first.unpaired() - second.unpaired()):
        assert (gap.degrees_of_freedom, gap.p_value) == approx((welch.df, welch.pvalue))


def test_estimates_on_the_same_clusters_gain_no_freedom_from_each_other():
    men, women = iq.estimate(iq.mean, X, DESIGN, domain=EAST, by=ROW % 2)
    assert [each.degrees_of_freedom for each in (men - women, men + women, men + men)] == [2, 2, 2]
    assert iq.estimate(iq.mean, X, DESIGN, by=CLUSTER % 4).sum().degrees_of_freedom <= DESIGN.degrees_of_freedom


@pytest.mark.parametrize(("measure", "options"), [(iq.mean, {}), (iq.poverty_rate, {"line": 15_000})])
def test_a_part_counts_for_the_freedom_by_what_it_adds(measure, options):
    rest, tiny = iq.estimate(measure, X, DESIGN, by=EAST, **options)
    same = rest + 0 * tiny
    assert same.interval() == approx(rest.interval())
    assert (same.degrees_of_freedom, same.caveats) == (rest.degrees_of_freedom, rest.caveats)
    assert (0.999 * rest + 0.001 * tiny).degrees_of_freedom > 350 and (rest - tiny).degrees_of_freedom < 4


def test_a_cell_of_a_decomposition_has_the_freedom_of_its_groups():
    groups = np.select([EAST, CLUSTER == 3], ["east", "lone"], "rest")
    means, shares = (
        iq.estimate(iq.dagum_decomposition, X, DESIGN, groups=groups, field=f"groups.{name}")
        for name in ("mean", "population_share")
    )
    assert means["east"].interval() == approx(iq.estimate(iq.mean, X, DESIGN, domain=EAST).interval())
    assert np.isnan(means["lone"].se) and shares.degrees_of_freedom == 380
    assert 0 < shares["lone"].interval()[0] < shares["lone"].value


def test_a_domain_under_a_jackknife_has_the_freedom_of_its_clusters():
    design = iq.Design(W, replicates=W[:, None] * (ROW[:, None] // 50 != np.arange(40)), scale=39 / 40)
    assert iq.estimate(iq.mean, X, design, by=ROW < 150).degrees_of_freedom.tolist() == [36, 2]
    assert iq.estimate(iq.mean, X, design, domain=ROW % 2 == 0).degrees_of_freedom == 39


def korn_graubard(p, se, rows, freedom, level):
    tail = (1 - level) / 2
    size = p * (1 - p) / se**2 * (stats.t.ppf(tail, rows - 1) / stats.t.ppf(tail, freedom)) ** 2
    return stats.beta.ppf(tail, size * p, size * (1 - p) + 1), stats.beta.ppf(1 - tail, size * p + 1, size * (1 - p))


@pytest.mark.parametrize("level", [0.9, 0.95, 0.99])
@pytest.mark.parametrize("method", ["linearization", "bootstrap"])
def test_a_proportion_has_korn_and_graubards_limits_also_as_a_percentage(method, level):
    options = {"domain": CLUSTER < 30, "method": method, "replicates": 30}
    rate = iq.estimate(iq.poverty_rate, X, DESIGN, line=6000, **options)
    expected = korn_graubard(rate.value, rate.se, 150, 28, level)
    assert rate.value < 2 * rate.se and rate.interval(level) == approx(expected)
    assert_allclose((100 * rate).interval(level), np.multiply(100, expected))
    assert_allclose((1 - rate).interval(level), np.subtract(1, expected[::-1]))
    assert iq.estimate(iq.mean, X < 6000, DESIGN, **options).interval(level) == approx(expected)


def test_a_group_with_nobody_or_everybody_poor_has_the_exact_binomial_limit():
    design = iq.Design(np.ones(100))
    rates = iq.estimate(iq.poverty_rate, np.repeat([1, 10], [40, 60]), design, line=5, by=np.arange(100) < 40)
    assert_allclose(rates.interval(), [[0, 0.025 ** (1 / 40)], [1 - 0.025 ** (1 / 60), 1]])
    assert (100 * rates[False]).interval()[1] == approx(100 * rates[False].interval()[1])
    assert rates[False].apply(np.sqrt).interval() == approx(np.sqrt(rates[False].interval()))
    gap = rates[True] - rates[False]
    assert gap.interval()[0] < 1 == gap.interval()[1] and gap.p_value < 1e-6


def test_a_difference_from_a_group_with_nobody_poor_keeps_that_groups_limit():
    rest, east = iq.estimate(iq.poverty_rate, np.where(EAST, 10**5, X), DESIGN, by=EAST, line=6000)
    assert (east - rest).interval()[1] == approx(east.interval()[1] - rest.value, rel=0.01)


def test_a_paired_difference_of_two_rates_is_the_paired_t_test():
    incomes, design = np.arange(1, 1001), iq.Design(np.ones(1000))
    before, after = (100 * iq.estimate(iq.poverty_rate, incomes, design, line=line) for line in (100.5, 95.5))
    paired = stats.ttest_rel(100.0 * (incomes < 100.5), 100.0 * (incomes < 95.5))
    assert (before - after).interval() == approx(tuple(paired.confidence_interval()))
    assert (before - after).p_value == approx(paired.pvalue)
    apart = before.unpaired() - after.unpaired()
    assert apart.interval() == approx(stats.t.interval(0.95, 999, apart.value, np.hypot(before.se, after.se)))


@pytest.mark.parametrize(("sampled", "upper"), [(1, 0), (0.9, 1 - 0.025 ** (1 / 1000))])
def test_the_limit_for_nobody_poor_shrinks_with_the_part_that_was_not_sampled(sampled, upper):
    found = iq.estimate(iq.poverty_rate, X[:100], iq.Design(np.ones(100), fpc=sampled), line=1)
    assert found.interval() == approx((0, upper))


def test_zeros_are_an_amount_and_a_column_that_is_never_true_is_a_proportion():
    design = iq.Design(np.ones(100))
    assert iq.estimate(iq.mean, np.zeros(100), design).interval() == (0, 0)
    for never in (np.zeros(100, dtype=bool), [False] * 100, pd.Series([False] * 100, dtype="boolean")):
        assert iq.estimate(iq.mean, never, design).interval() == approx((0, 1 - 0.025 ** (1 / 100)))


def test_one_poor_household_in_sixty():
    city = ROW < 60
    incomes = np.where(city, np.where(ROW == 0, 100, 10**5), X)
    found = iq.estimate(iq.poverty_rate, incomes, iq.Design(np.ones(2000)), domain=city, line="population")
    assert found.interval() == approx((0.00042, 0.0894), rel=0.02)


def test_the_limits_hold_over_implicates():
    copies = pd.DataFrame({"x": np.concatenate([X, X * 1.01]), "copy": np.repeat([1, 2], 2000)})
    design = iq.Design(np.ones(4000), implicates=copies["copy"])
    nobody, few = (iq.estimate(iq.poverty_rate, copies.x, design, line=line).interval() for line in (1, 3000))
    assert nobody == approx((0, 1 - 0.025 ** (1 / 2000)), rel=0.01)
    assert 0 < few[0] < few[1] < 0.01


def test_an_amount_that_is_zero_in_a_group_is_no_proportion():
    assert iq.estimate(iq.mean, X * (ROW >= 500), DESIGN, domain=ROW < 500).interval() == (0, 0)


def test_a_poverty_gap_of_few_rows_has_a_caveat():
    rare, usual = (iq.estimate(iq.fgt, X, DESIGN, alpha=1, line=line) for line in (100, 13_000))
    assert (rare.caveats, usual.caveats) == ((FEW_POOR,), ())


def test_a_column_of_estimates_adds_up_quietly_when_one_has_no_error():
    means = iq.estimate(iq.mean, X, DESIGN, by=CLUSTER == 0)
    total = means.to_series().sum()
    assert total.value == approx(means.value.sum()) and np.isnan(total.se)
