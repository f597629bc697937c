"""Errors of decompositions, thresholds and truncated measures, against derivatives and the bootstrap."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ineqlib as iq
from ineqlib._inference.names import as_vector

_generator = np.random.default_rng(3)
X, W = np.ceil(_generator.lognormal(2, 0.8, 12)), _generator.uniform(1, 5, 12)  # with ties across groups
G = np.array(list("cab") * 4)
ENTROPY_FIELDS = ["groups.index", "groups.within", "groups.between"]


def case(measure, x=X, field=None, truncate=None, **arguments):
    name = f"{measure.__name__} {field or ''} {truncate or ''}"
    return pytest.param(x, measure, {"field": field, "truncate": truncate, **arguments}, id=name)


CASES = [
    case(iq.dagum_decomposition, groups=G),
    case(iq.dagum_decomposition, np.append(-4, X[1:]), groups=G),
    case(iq.dagum_decomposition, X * (G != "a"), "pair_gini", groups=G),
    case(iq.bhattacharya_mahalanobis, groups=G),
    *[case(iq.dagum_decomposition, X, field, groups=G) for field in iq.dagum_decomposition.fields],
    *[case(iq.entropy_decomposition, X, field, groups=G, alpha=a) for field in ENTROPY_FIELDS for a in (0, 1, 2)],
    *[case(iq.entropy_decomposition, X * (G != "a"), field, groups=G, alpha=1) for field in ENTROPY_FIELDS],
    *[case(iq.ebert_distances, groups=G, order=order) for order in (1, 2.5)],
    *[case(iq.source_decomposition, sources={"a": X % 3, "b": X - X % 3}, rule=rule) for rule in ("gini", "variance")],
    case(iq.relative_mean_deviation),
    case(iq.mean, truncate=0.5),
    case(iq.gini, truncate=0.6),
    case(iq.gini, truncate=1),
    case(iq.b_star, truncate=0.5, h=2, absolute=True),
    case(iq.theil, truncate=0.8),
    case(iq.lorenz, truncate=0.7, p=[0.3, 0.9]),
]


@pytest.mark.parametrize(("x", "measure", "arguments"), CASES)
def test_influence_is_the_derivative_in_a_rows_weight(x, measure, arguments):
    step = 1e-6

    def moved(row, by):
        sample = iq.Sample(x, weights=W + by * W.sum() * (np.arange(x.size) == row))
        return iq.estimate(measure, sample, None, **arguments).value

    slopes = np.array([(moved(row, step) - moved(row, -step)) / (2 * step) for row in range(x.size)])
    found = iq.influence(measure, x, weights=W, **arguments)
    assert_allclose(found, slopes, rtol=0, atol=1e-6 * np.abs(slopes).max())


def test_the_thresholds_are_differentiated_on_a_fine_grid():
    ranks = (np.arange(100_000) + 0.5) / 100_000
    x = iq.Lognormal(0, 0.7).quantile(ranks) - 0.3  # some have debts
    found = iq.influence(iq.thresholds, x, density_bandwidth=0.01).to_numpy().T
    for low, high in ((0, 0.15), (0.3, 0.5), (0.75, 1)):  # weight is added to a stretch of rows
        tilt = 0.04 * ((low < ranks) & (ranks < high))
        more, less = (as_vector(iq.thresholds(x, weights=1 + sign * tilt)) for sign in (1, -1))
        assert_allclose(found @ tilt / x.size, (more - less) / 2, rtol=0.02, atol=2e-5)


ROW = np.arange(900)
REGION = np.array(["south", "north", "centre"])[ROW // 5 % 3]
INCOME = _generator.lognormal(ROW // 5 % 3 * 0.4 + _generator.normal(0, 0.2, 180)[ROW // 5], 0.5)
DESIGN = iq.Design(1 + ROW % 4, strata=ROW // 150, clusters=ROW // 5)


@pytest.mark.parametrize(
    ("measure", "arguments", "tolerance"),
    [
        (iq.dagum_decomposition, {"groups": REGION}, 0.15),
        (iq.dagum_decomposition, {"groups": REGION, "field": "signed_distance"}, 0.15),
        (iq.ebert_distances, {"groups": REGION, "order": 2}, 0.15),
        (iq.bonferroni, {"truncate": 0.5}, 0.15),
        (iq.thresholds, {}, 0.3),
    ],
)
def test_linearised_errors_agree_with_the_bootstrap(measure, arguments, tolerance):
    linearised = iq.estimate(measure, INCOME, DESIGN, method="linearization", **arguments)
    bootstrap = iq.estimate(measure, INCOME, DESIGN, method="bootstrap", replicates=200, **arguments)
    assert_allclose(linearised.se, bootstrap.se, rtol=tolerance, atol=1e-12)


def test_cells_carry_their_names():
    split = iq.dagum_decomposition(INCOME, REGION, weights=DESIGN.weights)
    gross = iq.estimate(iq.dagum_decomposition, INCOME, DESIGN, groups=REGION, field="gross_affluence")
    assert gross["north", "south"].value == split.gross_affluence.loc["north", "south"]
    assert gross.to_series().unstack().loc["south", "north"].value == split.gross_affluence.loc["south", "north"]
    pairs = [("south", "north"), ("centre", "south")]
    some = iq.estimate(iq.dagum_decomposition, INCOME, DESIGN, groups=REGION, field="gross_affluence", only=pairs)
    assert list(some.names) == pairs
    assert_allclose(some.se, [gross[pair].se for pair in pairs])


@pytest.mark.parametrize("measure", [iq.mean, iq.gini])
def test_a_groups_statistic_is_that_of_its_domain(measure):
    cells = iq.estimate(iq.dagum_decomposition, INCOME, DESIGN, groups=REGION, field=f"groups.{measure.__name__}")
    assert_allclose(cells.to_frame(), iq.estimate(measure, INCOME, DESIGN, by=REGION).to_frame())


def test_replicates_that_turn_a_pair_round_keep_its_name():
    halves = ROW % 2  # their means are nearly equal
    arguments = {"groups": halves, "field": "net_affluence", "method": "bootstrap", "replicates": 20}
    net = iq.estimate(iq.dagum_decomposition, INCOME, DESIGN, **arguments)
    means = iq.estimate(iq.mean, INCOME, DESIGN, by=halves, method="bootstrap", replicates=20)
    assert net[1, 0].se == pytest.approx((means[1] - means[0]).se)


def test_a_cut_with_groups_is_left_to_replication():
    arguments = {"groups": REGION, "truncate": 0.9}
    parts = iq.estimate(iq.dagum_decomposition, INCOME, DESIGN, replicates=5, **arguments)
    assert parts["total"].value == pytest.approx(iq.gini(DESIGN.sample(INCOME).truncate(0.9)))
    with pytest.raises(ValueError, match="no influence function"):
        iq.estimate(iq.dagum_decomposition, INCOME, DESIGN, method="linearization", **arguments)


@pytest.mark.parametrize(
    ("measure", "arguments", "message"),
    [
        (iq.gini, {"field": "distance"}, "a table of a decomposition"),
        (iq.gini, {"truncate": 50}, "at most 1"),
        (iq.dagum_decomposition, {"groups": REGION, "field": "gini"}, "'groups.gini'"),
        (iq.dagum_decomposition, {"groups": REGION, "only": ["north"]}, "name the table"),
        (iq.ebert_distances, {"groups": REGION, "only": [("north", "west")]}, "asks for .'north', 'west'."),
        (iq.ebert_distances, {"groups": REGION, "only": []}, "no cell"),
    ],
)
def test_bad_choices_are_named(measure, arguments, message):
    with pytest.raises(ValueError, match=message):
        iq.estimate(measure, INCOME, DESIGN, **arguments)


def test_the_widest_gap_between_quantiles_has_no_linearised_error():
    widest = iq.estimate(
        iq.ebert_distances, [1, 3, 4, 2, 6, 9], iq.Design(np.ones(6)), groups=list("aaabbb"), order=np.inf
    )["a", "b"]
    assert widest.value == 5
    assert np.isnan(widest.se)
