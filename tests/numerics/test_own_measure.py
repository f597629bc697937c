"""A user's measure gets all that the library's get, and so does a partial of one of those."""

import copy
import inspect
import pickle
import pydoc
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ineqlib as iq
from ineqlib.surveys import Survey

_generator = np.random.default_rng(4)
ROW = np.arange(600)
X, OTHER = _generator.lognormal(1, 0.6, 600), _generator.uniform(1, 9, 600)
W, G = 1.0 + ROW % 3, np.array(list("abc"))[ROW // 4 % 3]
DESIGNS = {
    "clusters": iq.Design(W, strata=ROW // 200, clusters=ROW // 4),
    "replicates": iq.Design(W, replicates=W[:, None] * _generator.choice([0.5, 1.5], (600, 12)), scale=1 / 3),
    "implicates": iq.Design(W, implicates=ROW // 300),
}
DESIGN = DESIGNS["clusters"]


def log_deviation(sample):
    return np.log(sample.mean) - np.log(sample.incomes) @ sample.weights


def log_deviation_influence(sample):
    return sample.incomes / sample.mean - np.log(sample.incomes)


def ratio(sample, other):
    return other @ sample.weights / sample.mean


def ratio_influence(sample, other):
    return (other - ratio(sample, other) * sample.incomes) / sample.mean


def gaps(sample, line, power=1):
    return np.maximum(1 - sample.incomes / line, 0) ** power


OWN = iq.Measure(log_deviation, log_deviation_influence)
RATIO = iq.Measure(ratio, ratio_influence, columns=["other"])
GAP = iq.Measure(lambda sample, **options: gaps(sample, **options) @ sample.weights, gaps, poverty_line=True)
REQUESTS = [{}, {"domain": G == "a"}, {"by": G}, {"truncate": 0.6}]


@pytest.mark.parametrize("measure", [OWN, partial(iq.generalized_entropy, alpha=0)], ids=["own", "partial"])
@pytest.mark.parametrize("request_", REQUESTS)
@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
def test_it_has_the_estimate_of_the_librarys_measure_and_pairs_with_it(measure, request_, design):
    found = iq.estimate(measure, X, design, **request_)
    expected = iq.estimate(iq.generalized_entropy, X, design, alpha=0, **request_)
    assert_allclose(found.to_frame(), expected.to_frame())
    assert_allclose((found - expected).se, 0, atol=1e-12)


def test_it_takes_what_any_measure_takes():
    assert OWN([1, None, 4], weights=[2, 1, 1], missing="drop") == approx(iq.generalized_entropy([1, 1, 4], 0))
    assert OWN(iq.Lognormal(0, 0.6)) == approx(0.18)
    assert_allclose(iq.influence(OWN, X), iq.influence(partial(iq.generalized_entropy, alpha=0), X), atol=1e-12)
    kernel = iq.Kernel(DESIGN.sample(X + 1), bandwidth=0.5)
    expected = iq.kernel_estimate(iq.generalized_entropy, kernel, DESIGN, alpha=0)
    assert iq.kernel_estimate(OWN, kernel, DESIGN).se == approx(expected.se)


def test_a_keyword_of_the_call_overrides_that_of_a_partial():
    found = iq.estimate(partial(iq.atkinson, epsilon=2, negatives="drop"), np.append(-1, X[1:]), DESIGN, epsilon=1)
    assert found.value == approx(iq.atkinson(X[1:], 1, weights=W[1:]))


@pytest.mark.parametrize("request_", REQUESTS[:3])
@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
def test_it_may_use_a_further_column(request_, design):
    product = iq.Measure(lambda x, y: x.incomes * y @ x.weights, lambda x, y: x.incomes * y, columns=["y"])
    found = iq.estimate(product, X, design, y=OTHER, **request_)
    assert_allclose(found.to_frame(), iq.estimate(iq.mean, X * OTHER, design, **request_).to_frame())


@pytest.mark.parametrize("request_", REQUESTS)
def test_a_formula_may_hand_its_sample_and_columns_to_another_measure(request_):
    vertical = iq.Measure(
        lambda sample, after: iq.redistribution(sample, after).vertical,
        lambda sample, after: iq.influence(iq.redistribution, sample, after=after)["vertical"],
        columns={"after": "incomes"},
    )
    found = iq.estimate(vertical, X, DESIGN, after=X + OTHER, **request_)
    expected = iq.estimate(iq.redistribution, X, DESIGN, after=X + OTHER, **request_).to_frame()
    assert_allclose(found.to_frame(), expected[expected.index.get_level_values(-1) == "vertical"])


def test_a_survey_gives_the_column_by_name_also_in_a_part():
    survey = Survey(pd.DataFrame({"income": X, "weight": W, "rent": OTHER, "region": G}))
    part = survey.where(G != "b")
    expected = iq.estimate(RATIO, X, survey.design, other=OTHER, domain=G != "b")
    for found in (part.estimate(RATIO, other="rent"), part.estimate(partial(RATIO, other="rent"))):
        assert (found.value, found.se) == approx((expected.value, expected.se))
    for column in (OTHER, part.frame.rent):  # of all the design's rows, or of the part's
        assert iq.estimate(RATIO, part.sample(), part.design, other=column).se == approx(expected.se)


def test_without_an_influence_function_it_is_replicated_with_its_columns():
    found = iq.estimate(iq.Measure(ratio, columns=["other"]), X, DESIGN, other=OTHER, replicates=300)
    assert found.se == approx(iq.estimate(RATIO, X, DESIGN, other=OTHER).se, rel=0.15)


@pytest.mark.parametrize("line", ["population", "domain", 2.0, OTHER, iq.estimate(iq.mean, X, DESIGN) / 2])
def test_it_may_have_a_poverty_line(line):
    found = iq.estimate(GAP, X, DESIGN, by=G, line=line, power=2)
    assert_allclose(found.to_frame(), iq.estimate(iq.fgt, X, DESIGN, by=G, line=line, alpha=2).to_frame())


def test_it_may_give_several_numbers():
    both = iq.Measure(
        lambda sample: {"mean": sample.mean, "deviation": log_deviation(sample)},
        lambda sample: [sample.incomes, log_deviation_influence(sample)],
    )
    assert iq.estimate(both, X, DESIGN)["deviation"].se == approx(iq.estimate(OWN, X, DESIGN).se)


def with_influence(function):
    return iq.estimate(iq.Measure(log_deviation, function), X, DESIGN)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: with_influence(lambda sample: sample.incomes[1:]), "each of the sample's 600 incomes"),
        (lambda: with_influence(lambda _: 0.5), "not a float"),
        (lambda: with_influence(lambda sample: [sample.incomes] * 2), "its influence function gives 2"),
        (lambda: iq.Measure(log_deviation, X), "two functions"),
        (lambda: iq.Measure(ratio, columns={"other": "text"}), "'numbers', 'incomes', 'labels'"),
        (
            lambda: iq.estimate(
                iq.Measure(ratio, ratio_influence, columns=["other"], proportion=True), X, DESIGN, other=OTHER
            ),
            "declared a proportion",
        ),
        (lambda: iq.estimate("gini", X, DESIGN), "must be a function"),
        (lambda: RATIO(X, OTHER[1:]), "each of the 600 rows, not 599"),
        (lambda: RATIO(X, "rent"), "one value for each row"),
        (lambda: RATIO([1, 2], [1, None]), "1 rows have a missing value of other"),
        (lambda: RATIO([1, 2], [1, np.inf]), "other must be finite"),
        (lambda: RATIO(pd.Series(X), pd.Series(OTHER)[::-1]), "incomes and other have different indexes"),
        (lambda: RATIO(iq.Lognormal(0, 1), OTHER), "needs rows of incomes"),
    ],
)
def test_a_fault_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_measure_passes_for_a_function():
    assert pickle.loads(pickle.dumps(iq.gini)) is copy.deepcopy(iq.gini) is iq.gini
    assert pickle.loads(pickle.dumps(OWN))(X) == OWN(X)
    assert list(inspect.signature(iq.b_star).parameters) == ["x", "h", "weights", "absolute", "cleaning"]
    assert "b_star(x" in pydoc.render_doc(iq.b_star, renderer=pydoc.plaintext)
    assert iq.b_star(h=2, x=X) == iq.b_star(X, 2)


def test_a_column_that_was_not_declared_is_warned_of():
    def burden(sample, rent):
        return (rent / sample.incomes) @ sample.weights

    rent = np.array([3, 1])
    assert iq.Measure(burden, columns=["rent"])([30, 10], rent=rent) == pytest.approx(0.1)
    for incomes in ([30, 10], iq.Sample([30, 10])):
        with pytest.warns(UserWarning, match=r"columns=\['rent'\]"):
            iq.Measure(burden)(incomes, rent=rent)
