"""Errors are exact up to a million clusters. Beyond, estimates keep fewer terms and say so."""

import numpy as np
import pandas as pd
import pytest

import ineqlib as iq
from ineqlib._inference import clusters
from ineqlib._inference.caveats import FOLDED, HEAVY_TAIL

ROWS = 150_000


@pytest.fixture(scope="module")
def rows():
    generator = np.random.default_rng(0)
    incomes = np.sort(generator.lognormal(size=ROWS))  # a sorted file would show up a poor hash
    return pd.DataFrame({"x": incomes, "w": generator.uniform(1, 3, ROWS), "g": generator.integers(3, size=ROWS)})


def errors(rows, **design):
    design = iq.Design(rows.w, **design)
    sample = design.sample(rows.x)
    gini, theil = iq.estimate(iq.gini, sample, design), iq.estimate(iq.theil, sample, design)
    means = iq.estimate(iq.mean, sample, design, by=rows.g)
    own = [gini.se, theil.se, *means.se, *iq.estimate(iq.quantile, sample, design, p=0.5).interval()]
    combined = [(theil - gini).se, (means[0] - means[1]).se, iq.estimate(iq.poverty_rate, sample, design).se]
    return own, combined, gini._terms[design][1].size


@pytest.mark.parametrize("kind", ["simple", "strata", "clusters"])
def test_own_errors_stay_exact_and_combined_ones_close(rows, kind, monkeypatch):
    design = {"simple": {}, "strata": {"strata": rows.g}, "clusters": {"clusters": rows.index // 2}}[kind]
    monkeypatch.setattr(clusters, "MOST_TERMS", len(rows))
    own, combined, terms = errors(rows, **design)
    monkeypatch.setattr(clusters, "MOST_TERMS", 70_000)
    folded_own, folded_combined, folded_terms = errors(rows, **design)
    assert folded_terms < terms
    assert folded_own == pytest.approx(own, rel=1e-9)
    assert folded_combined == pytest.approx(combined, rel=0.01)


@pytest.mark.parametrize(
    ("measure", "arguments"),
    [
        (iq.lorenz, {"p": [0.1, 0.6]}),
        (iq.gini, {"truncate": 0.5}),
        (iq.relative_mean_deviation, {}),
        (iq.entropy_decomposition, {"alpha": 1}),
        (iq.dagum_decomposition, {}),
        (iq.dagum_decomposition, {"field": "signed_distance", "only": [(0, 1)]}),
        (iq.dagum_decomposition, {"field": "groups.income_share"}),
    ],
)
def test_a_folded_estimates_own_error_stays_exact(rows, measure, arguments, monkeypatch):
    def error(most_terms):
        monkeypatch.setattr(clusters, "MOST_TERMS", most_terms)
        design = iq.Design(rows.w)
        groups = {"groups": rows.g} if "decomposition" in measure.__name__ else {}
        return iq.estimate(measure, design.sample(rows.x), design, **groups, **arguments).se

    assert error(70_000) == pytest.approx(error(len(rows)), rel=1e-8)


def test_folding_is_said_and_hides_no_heavy_tail(rows, monkeypatch):
    design = iq.Design(rows.w)
    assert iq.estimate(iq.mean, rows.x, design).caveats == ()
    monkeypatch.setattr(clusters, "MOST_TERMS", 70_000)
    assert iq.estimate(iq.mean, rows.x, design).caveats == (FOLDED,)
    assert iq.estimate(iq.mean, rows.x.where(rows.index != 7, 5000), design).caveats == (HEAVY_TAIL, FOLDED)


def test_errors_of_differences_and_poverty_rates_do_not_depend_on_the_order_of_many_rows(rows):
    assert f"{clusters.MOST_TERMS:,}" in FOLDED and clusters.MOST_TERMS == 2**20
    assert errors(rows.sample(frac=1, random_state=0))[1] == pytest.approx(errors(rows)[1], rel=1e-9)


def test_the_ginis_error_is_that_of_the_textbook_formula(rows):
    found = iq.estimate(iq.gini, rows.x, iq.Design(rows.w))
    x, w = rows.x.to_numpy(), rows.w.to_numpy() / rows.w.sum()
    mean, rank, income_below = w @ x, np.cumsum(w), np.cumsum(w * x)
    distance_from_others = x * (2 * rank - 1) + mean - 2 * income_below
    gini = w @ distance_from_others / (2 * mean)
    added = w * (distance_from_others - gini * (x + mean)) / mean
    assert [found.value, found.se] == pytest.approx([gini, np.sqrt(ROWS * added.var(ddof=1))], rel=1e-9)


def test_a_split_follows_labels_that_change():
    sample, labels = iq.Sample([1, 2, 3, 4]), pd.Categorical(list("aabb"))
    assert sample.split(labels)["a"].mean == 1.5
    labels[:] = list("abab")
    assert sample.split(labels)["a"].mean == 2
    assert sample.split(labels.rename_categories(["x", "y"]))["y"].mean == 3


def test_dagums_pairs_on_many_rows_equal_a_direct_sum(rows):
    part = pd.concat([rows[rows.g == 0].head(500), rows[rows.g != 0].head(80_000)])
    found = iq.dagum_decomposition(part.x, part.g, weights=part.w).gross_affluence.loc[0, 1]
    first, second = part[part.g == 0], part[part.g == 1]
    leads = [np.average(np.maximum(x - second.x.to_numpy(), 0), weights=second.w.to_numpy()) for x in first.x]
    assert found == pytest.approx(np.average(leads, weights=first.w), rel=1e-12)
