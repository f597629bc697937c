"""When an estimate's interval deserves less trust than its level says."""

from collections.abc import Sequence

import numpy as np

from .._distributions.arrays import Array
from . import clusters
from .design import Design
from .freedom import Freedom

LEAST_FREEDOM, LEAST_ROWS = 30, 150  # a group with fewer of either is small
LEAST_POOR = 200  # rows
_FEW_ROWS_FROM = (30, 400, 900, 1600, 2500)  # the sample sizes from which 1, 2, 3, 4 and 5 rows are a few

HEAVY_TAIL = (
    "A few observations, with extreme incomes or large weights, dominate the error of this estimate. "
    "The interval is probably too narrow, and the true value is more likely to lie above it than below."
)
AT_THE_END = (
    "Too few observations lie beyond this quantile, so its interval stops at the end of the sample and is too narrow."
)
SMALL_GROUP = (
    "This group has few observations, or they come from few sampling areas. Wide as its interval is, it may still "
    "be too narrow."
)
THINLY_SPREAD = (
    "In most of its strata this group lies in a single sampling area, which leaves it few degrees of freedom. "
    "Its interval is probably wider than it need be."
)
NOT_STUDENTISED = (
    "This estimate rests on too few sampling areas for the studentised bootstrap, so it has the usual interval."
)
FEW_POOR = "Few observations lie below the poverty line, so the interval of this poverty index may be too narrow."
FOLDED = (
    "The sample has over 1,048,576 clusters, or observations without clusters. So the error of a difference, or of "
    "a figure that rests on a quantile, is approximate: it is typically off by 0.3%, and seldom by 1%."
)


def each_once(*caveats: Sequence[str]) -> tuple[str, ...]:
    """Several lists of caveats as one, without repeats."""
    return tuple(dict.fromkeys(caveat for some in caveats for caveat in some))


def few_rows(size: int) -> int:
    """How many rows count as a few in a sample of this size; none if the sample is itself a few."""
    return sum(size >= least for least in _FEW_ROWS_FROM)


def of_influence(weighted: Array) -> list[str]:
    """A heavy tail, if a few rows give over half of the sum of the squares of the weighted influence."""
    count, squares = few_rows(weighted.size), weighted @ weighted
    largest = max(weighted.max(), -weighted.min())
    if not count * largest**2 > squares / 2:  # the usual case, which needs no search for the largest few
        return []
    return [HEAVY_TAIL] if np.partition(weighted**2, -count)[-count:].sum() > squares / 2 else []


def of_domain(rows: int, freedom: Freedom, design: Design) -> list[str]:
    """What is to be said of a domain with so many rows and degrees of freedom."""
    if rows >= 0.9 * design._scheme.size:  # the whole, less some rows that were dropped
        return []
    few_degrees = freedom.degrees < min(LEAST_FREEDOM, design.degrees_of_freedom)
    if few_degrees and freedom.clusters.bit_count() > 3 * freedom.degrees:
        return [THINLY_SPREAD]
    return [SMALL_GROUP] if few_degrees or rows < LEAST_ROWS else []


def of_folding(design: Design) -> list[str]:
    """Folding, if the design has too many clusters for a linearised estimate to keep a term for each."""
    return [FOLDED] if design.clusters > clusters.MOST_TERMS else []
