"""An estimate says when its interval deserves less trust, and the studentised bootstrap."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

import ineqlib as iq
from ineqlib._inference.caveats import HEAVY_TAIL
from ineqlib.report._footnotes import Footnotes
from ineqlib.report._tables import flattened, table_record

ROW = np.arange(1200)
LIGHT = iq.Lognormal(0, 0.6).quantile((np.random.default_rng(0).permutation(ROW) + 0.5) / 1200)
HEAVY = np.where(ROW == 0, 300, LIGHT)
G = np.where(ROW % 2, "<b>plain", "<i>rich")
DESIGN = iq.Design(np.ones(1200), strata=ROW // 200, clusters=ROW // 4)


@pytest.mark.parametrize(
    ("measure", "method"), [(iq.gini, None), (iq.gini, "bootstrap"), (lambda sample: iq.gini(sample), None)]
)
def test_a_few_rows_that_carry_the_variance_are_named(measure, method):
    light, heavy = (iq.estimate(measure, x, DESIGN, method=method, replicates=20) for x in (LIGHT, HEAVY))
    assert light.caveats == ()
    assert heavy.caveats == (HEAVY_TAIL,)
    assert (light - heavy).caveats == heavy.caveats
    assert heavy.caveats[0] in repr(heavy) and "A few observations" in heavy._repr_html_() and "\n" not in str(heavy)


def test_a_median_does_not_mind_the_richest():
    assert iq.estimate(iq.quantile, HEAVY, DESIGN, p=0.5).caveats == ()


def test_a_caveat_stays_with_its_component():
    found = iq.estimate(iq.gini, HEAVY, DESIGN, by=G)
    assert [bool(each.caveats) for each in found * 2] == [False, True]
    assert "Caveat: <i>rich: A few observations" in repr(found) and "<i>" not in found._repr_html_()
    table = pd.DataFrame({"Gini": found.to_series(), "Light": iq.estimate(iq.gini, LIGHT, DESIGN, by=G).to_series()})
    assert table_record(flattened(table), "", Footnotes())["caveats"] == [found.caveats[0]]


@pytest.mark.parametrize("method", ["linearization", "bootstrap"])
def test_what_is_not_smooth_at_equal_means_says_so(method):
    def rough(measure, gap, **arguments):
        x = LIGHT * np.where(ROW % 2, gap, 1)
        found = iq.estimate(measure, x, DESIGN, groups=G, method=method, replicates=5, **arguments)
        return [any(caveat != HEAVY_TAIL for caveat in each.caveats) for each in found]

    assert rough(iq.dagum_decomposition, 1) == [False, False, True, True]
    assert (
        rough(iq.dagum_decomposition, 1, field="distance") == rough(iq.ebert_distances, 1) == [False, True, True, False]
    )
    assert not any(rough(iq.dagum_decomposition, 1, field="signed_distance"))
    assert not any(rough(iq.dagum_decomposition, 2) + rough(iq.dagum_decomposition, 2, field="distance"))


def test_the_studentised_interval_of_a_mean_is_the_textbooks():
    x, design = LIGHT[:40] ** 2, iq.Design(np.ones(40))
    found = iq.estimate(iq.mean, x, design, method="studentized", replicates=199)
    resamples = [np.repeat(x, np.rint(each * 39 / 40).astype(int)) for each in design._scheme.bootstrap(199, 0)]
    t = np.sort([(each.mean() - x.mean()) / stats.sem(each) for each in resamples])
    assert found.se == approx(stats.sem(x))
    assert_allclose(found.interval(), x.mean() - stats.sem(x) * t[[194, 4]])


def test_a_studentised_interval_reaches_further_up_and_pairs_with_a_linearised_one():
    usual, found = (iq.estimate(iq.theil, LIGHT**2, DESIGN, method=m, replicates=99) for m in (None, "studentized"))
    assert found.interval()[1] > usual.interval()[1]
    assert (found - usual).se == 0
