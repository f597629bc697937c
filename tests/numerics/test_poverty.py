"""Poverty in a domain: whose line it is, and what the line's own error adds."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

import ineqlib as iq
from ineqlib.surveys import Survey

pytestmark = pytest.mark.filterwarnings("error")

Y = np.array([4, 5, 6, 7, 8, 20, 22, 24, 26, 28, 30])
SMALL = iq.Design(np.ones(Y.size))
SURVEY = Survey(pd.DataFrame({"income": Y, "weight": 1, "poor": Y < 10, "needs": 6.5}))
WAYS_TO_A_DOMAIN = [
    lambda **line: iq.estimate(iq.poverty_rate, Y, SMALL, domain=Y < 10, **line).value,
    lambda **line: iq.estimate(iq.poverty_rate, Y, SMALL, by=Y < 10, **line).value[1],
    lambda **line: iq.estimate(iq.poverty_rate, SMALL.sample(Y), SMALL, domain=Y < 10, **line).value,
    lambda **line: iq.estimate(iq.poverty_rate, Y, SMALL, domain=Y < 21, by=Y < 10, **line).value[1],
    lambda **line: iq.poverty_rate(SMALL.sample(Y, domain=Y < 10), **line),
    lambda **line: iq.poverty_rate(iq.Sample(Y).split(Y < 10)[True], **line),
    lambda **line: SURVEY.estimate(iq.poverty_rate, domain="poor", **line).value,
]


@pytest.mark.parametrize("rate", WAYS_TO_A_DOMAIN)
def test_the_caller_says_whose_line_or_is_warned(rate):
    assert (rate(line="population"), rate(line="domain")) == (1, 0)
    with pytest.warns(UserWarning, match="line='population'") as caught:
        assert rate() == 0
    assert {warning.filename for warning in caught} == {__file__}


def test_the_whole_population_needs_no_word():
    rates = [iq.estimate(iq.poverty_rate, Y, SMALL, line=line) for line in (None, "population", "domain")]
    assert len({(rate.value, rate.se) for rate in rates}) == 1


def test_rows_that_a_survey_leaves_out_are_not_its_population():
    part = SURVEY.where(Y < 30)  # the median falls to 8
    assert part.estimate(iq.poverty_rate, domain="poor", line="population").value == approx(1 / 5)
    assert part.estimate(iq.poverty_rate, domain="poor", line="needs").value == approx(3 / 5)


def test_a_line_for_each_row():
    assert iq.poverty_rate([5, 5, 20], line=[4, 6, 25]) == approx(2 / 3)
    assert iq.fgt([20, 5, 5, 1], 1, weights=[2, 1, 1, 1], line=[25, 4, 10, None], missing="drop") == approx(0.9 / 4)
    lines = Y[::-1] * 1.5
    found = iq.estimate(iq.fgt, Y, SMALL, alpha=2, line=lines, by=Y % 4 == 0)
    expected = iq.estimate(iq.mean, np.maximum(1 - Y / lines, 0) ** 2, SMALL, by=Y % 4 == 0)
    assert_allclose(found.to_frame(), expected.to_frame())


ROW = np.arange(2000)
REGION = ROW % 4 == 0
INCOME = iq.Lognormal(0, 0.5).quantile((ROW * 619 % 2000 + 0.5) / 2000) * np.where(REGION, 0.7, 1)
DESIGN = iq.Design(np.ones(2000))


@pytest.mark.parametrize("alpha", [0, 1])
def test_the_populations_line_brings_its_error(alpha):
    def index(**arguments):
        return iq.estimate(iq.fgt, INCOME, DESIGN, alpha=alpha, domain=~REGION, **arguments)

    found, line = index(line="population"), 0.6 * iq.estimate(iq.quantile, INCOME, DESIGN, p=0.5)
    assert found.se == approx(index(line="population", method="bootstrap", replicates=400).se, rel=0.1)
    assert_allclose(index(line=line).to_frame(), found.to_frame())


def test_groups_at_the_populations_line_add_up_to_the_whole():
    arguments = {"line": "population", "density_bandwidth": 0.05}
    rates = iq.estimate(iq.poverty_rate, INCOME, DESIGN, by=REGION, **arguments)
    share = iq.estimate(iq.mean, REGION, DESIGN)
    total, whole = (
        rates[True] * share + rates[False] * (1 - share),
        iq.estimate(iq.poverty_rate, INCOME, DESIGN, **arguments),
    )
    assert (total.value, total.se) == approx((whole.value, whole.se))


@pytest.mark.parametrize(
    ("line", "message"),
    [("national", "'population', 'domain'"), ([1, 2], "each of the 3 rows, not 2"), ([1, 0, 2], "is not in 1 rows")],
)
def test_a_bad_line_is_named(line, message):
    with pytest.raises(ValueError, match=message):
        iq.poverty_rate([5, 5, 20], line=line)


@pytest.mark.parametrize("source", ["design", "survey"])
def test_a_domains_population_does_not_follow_later_changes_to_the_incomes(source):
    x = Y.astype(float)
    sample = (SMALL if source == "design" else SURVEY).sample(x, domain=Y > 6)
    x *= 2
    assert iq.poverty_rate(sample, line="population") == approx(2 / 8)


def test_watts_index_of_a_lognormal_has_a_closed_form():
    below = (np.log(0.6) - 0) / 0.7
    expected = 0.7 * (below * stats.norm.cdf(below) + stats.norm.pdf(below))
    assert iq.watts(iq.Lognormal(0, 0.7)) == approx(expected, rel=1e-9)


def test_watts_index_at_its_edges():
    assert iq.watts([5, 5, 20], line=[4, 10, 40]) == approx(2 * np.log(2) / 3)
    assert (iq.watts([3, 4], line=3), iq.watts([0, 4], line=3)) == (0, np.inf)
    assert np.isnan(iq.estimate(iq.watts, np.append(0, Y[1:]), SMALL).se)
    with pytest.raises(ValueError, match="not defined for negative incomes"):
        iq.watts([-1, 4], line=3)


def test_watts_index_has_the_error_of_its_line():
    found, line = iq.estimate(iq.watts, INCOME, DESIGN), 0.6 * iq.estimate(iq.quantile, INCOME, DESIGN, p=0.5)
    assert found.se == approx(iq.estimate(iq.watts, INCOME, DESIGN, method="bootstrap", replicates=600).se, rel=0.07)
    assert found.se != approx(iq.estimate(iq.watts, INCOME, DESIGN, line=line.value).se, rel=0.01)
    assert_allclose(iq.estimate(iq.watts, INCOME, DESIGN, line=line).to_frame(), found.to_frame())
