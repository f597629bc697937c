"""Tests that compare distributions: pairwise differences, dominance with bands, goodness of fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Any, Literal, NamedTuple, Unpack, get_args

import numpy as np
import pandas as pd
import scipy

from .._distributions.arrays import Array, choice, number, whole
from .._distributions.base import Distribution
from .._distributions.cleaning import Cleaning
from .._distributions.display import html_row, one_line
from .._distributions.sample import Sample, as_distribution, observations
from .._measures import shares
from .._measures.dominance import Order, Relation, relation, two_distributions
from .._measures.measure import Measure
from .design import Design, design_sample
from .estimate import Estimate, confidence
from .estimation import estimate

_DRAWS = 20_000


class ChiSquare(NamedTuple):
    """A statistic that follows a chi-square distribution under the null hypothesis."""

    statistic: float
    degrees_of_freedom: int
    p_value: float

    def _repr_html_(self) -> str:
        return html_row(self._asdict())


def holm(p_values: Any) -> Any:
    """Holm's correction of a family of p-values. Missing ones stay missing, and a Series keeps its index."""
    adjusted = np.array(p_values, dtype=float)
    known = ~np.isnan(adjusted)
    if ((adjusted < 0) | (adjusted > 1)).any():
        raise ValueError("p-values must lie between 0 and 1")
    rising = np.argsort(adjusted)[: known.sum()]
    tests_left = np.arange(rising.size, 0, -1)
    adjusted[rising] = np.minimum(np.maximum.accumulate(tests_left * adjusted[rising]), 1)
    return pd.Series(adjusted, p_values.index) if isinstance(p_values, pd.Series) else adjusted


def pairwise(estimates: Mapping[Any, Estimate] | Estimate) -> pd.DataFrame:
    """Every difference between two estimates, with p-values before and after Holm's correction.

    The estimates come as a dict or a Series of them, or as one estimate with named components.
    """
    named = estimates.to_series() if isinstance(estimates, Estimate) else estimates
    rows = []
    for (first, earlier), (second, later) in combinations(named.items(), 2):
        gap = later - earlier
        rows.append((first, second, gap.value, gap.se, gap.p_value))
    table = pd.DataFrame(rows, columns=["first", "second", "difference", "se", "p_value"])
    return table.assign(p_holm=holm(table["p_value"]))


@dataclass(frozen=True, repr=False)
class DominanceTest:
    """The lead of one distribution over another at a grid of points, with a simultaneous band.

    `relation` is "dominates" if the band lies above zero somewhere and below it nowhere, and "equal" if it
    always holds zero. `p_ahead` tests that the first never leads, and `p_behind` that it never trails.
    """

    relation: Relation | Literal["untested"]
    points: Array
    lead: Array
    lower: Array
    upper: Array
    p_ahead: float
    p_behind: float

    def to_frame(self) -> pd.DataFrame:
        """The lead and its band, with a row for each point."""
        columns = {"lead": self.lead, "lower": self.lower, "upper": self.upper}
        return pd.DataFrame(columns, index=pd.Index(self.points, name="point"))

    def _outcome(self) -> dict[str, Any]:
        return {"relation": self.relation, "p_ahead": self.p_ahead, "p_behind": self.p_behind}

    def __repr__(self) -> str:
        return one_line("DominanceTest", self._outcome())

    def _repr_html_(self) -> str:
        return html_row(self._outcome())


def dominance_test(
    x: Any,
    y: Any,
    designs: tuple[Design | None, Design | None],
    order: Order = "lorenz",
    *,
    points: int = 19,
    level: float = 0.95,
    seed: int = 0,
    **cleaning: Unpack[Cleaning],
) -> DominanceTest:
    """Test dominance between two weighted samples, at `points` evenly spaced quantiles.

    Pass one design twice for two incomes of the same households, or for two domains from `design.sample`.
    The band's width is the quantile of the largest studentised error along the curve, in 20,000 seeded draws
    from a multivariate t. If a `Sample` has None for its design, as a summary has, the relation is "untested".
    """
    choice(order, "order", get_args(Order))
    samples = design_sample(x, designs[0], **cleaning), design_sample(y, designs[1], **cleaning)
    at = np.arange(1, whole(points, "points") + 1) / (points + 1)
    if order == "generalized_lorenz":
        at = np.append(at, 1)
    elif order != "lorenz":
        at = np.unique((samples[0].quantile(at) + samples[1].quantile(at)) / 2)
    lead = _curve(samples[0], designs[0], order, at) - _curve(samples[1], designs[1], order, at)
    se = lead.se
    if None in designs:
        return DominanceTest("untested", at, lead.value, se, se, np.nan, np.nan)
    if np.isnan(se).any():
        raise ValueError("the design has too few clusters for a test")
    unit = np.where(se > 1e-10 * se.max(), se, np.inf)  # where the curves cannot vary they give no evidence
    correlation = sum(terms @ terms.T for _, terms in lead._terms.values()) / np.outer(unit, unit)
    variances, axes = np.linalg.eigh(correlation)
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T  # the symmetric root is the same on any machine
    errors = root @ _student_draws(at.size, float(np.min(lead.degrees_of_freedom)), whole(seed, "seed", 0))
    t, largest = lead.value / unit, errors.max(axis=0)
    margin = np.quantile(np.maximum(largest, -errors.min(axis=0)), confidence(level)) * se
    lower, upper, varies = lead.value - margin, lead.value + margin, np.isfinite(unit)
    outcome = relation(bool((lower[varies] > 0).any()), bool((upper[varies] < 0).any()))
    p_ahead, p_behind = (float((1 + (largest >= seen).sum()) / (1 + _DRAWS)) for seen in (t.max(), -t.min()))
    return DominanceTest(outcome, at, lead.value, lower, upper, p_ahead, p_behind)


@lru_cache(maxsize=1)  # two samples are often tested in several orders
def _student_draws(size: int, freedom: float, seed: int) -> Array:
    """Draws from Student's distribution in `size` uncorrelated dimensions, one in each column."""
    generator = np.random.default_rng(seed)
    normal = generator.standard_normal((_DRAWS, size))
    return np.ascontiguousarray((normal / np.sqrt(generator.chisquare(freedom, (_DRAWS, 1)) / freedom)).T)


def _curve(sample: Sample, design: Design | None, order: Order, at: Array) -> Estimate:
    """The curve of an order, signed so that higher is better."""
    if order in ("lorenz", "generalized_lorenz"):
        return estimate(getattr(shares, order), sample, design, p=at)
    power = get_args(Order).index(order)

    def terms(rows: Sample) -> Array:
        shortfall = np.subtract.outer(at, rows.incomes)
        return -np.where(shortfall >= 0, shortfall**power, 0) / max(power, 1)

    return estimate(Measure(lambda rows: terms(rows) @ rows.weights, terms), sample, design)


def kolmogorov_smirnov(
    richer: Any,
    poorer: Any,
    *,
    weights: tuple[Any, Any] = (None, None),
    sizes: tuple[float, float] | None = None,
    **cleaning: Unpack[Cleaning],
) -> tuple[float, ChiSquare]:
    """The one-sided two-sample statistic D+, the most by which the poorer F exceeds the richer, and its test.

    4 D+^2 n m / (n + m) is referred to chi-square with two degrees of freedom, as in Dagum (2001).
    The sizes are Kish's effective ones unless given. Clustering is ignored: `dominance_test` allows for it.
    """
    first, second = two_distributions(richer, poorer, weights, cleaning)
    if not (isinstance(first, Sample) and isinstance(second, Sample)):
        raise TypeError("the Kolmogorov-Smirnov test compares two samples")
    n, m = (number(size, "each size", above=0) for size in sizes or (first.effective_size, second.effective_size))
    gap = max(0.0, float((second.cdf(second.incomes) - first.cdf(second.incomes)).max()))
    statistic = 4 * gap**2 * n * m / (n + m)
    return gap, ChiSquare(statistic, 2, float(scipy.special.chdtrc(2, statistic)))


def goodness_of_fit(
    x: Any,
    model: Distribution,
    *,
    weights: Any = None,
    bins: int = 20,
    fitted: int = 0,
    size: float | None = None,
    **cleaning: Unpack[Cleaning],
) -> ChiSquare:
    """Pearson's test on `bins` classes that are equally likely under a model with `fitted` parameters.

    The weighted shares are scaled to `size` observations: Kish's effective size by default.
    """
    observed = as_distribution(x, weights, cleaning)
    n = observations(observed, size)
    cuts = model.quantile(np.arange(1, whole(bins, "bins", whole(fitted, "fitted", 0) + 2)) / bins)
    found = np.diff(observed.cdf(cuts), prepend=0, append=1)
    statistic = float(n * bins * np.square(found - 1 / bins).sum())
    return ChiSquare(statistic, bins - 1 - fitted, float(scipy.special.chdtrc(bins - 1 - fitted, statistic)))
