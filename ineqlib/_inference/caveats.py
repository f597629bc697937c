"""When an estimate's interval deserves less trust than its level says."""

from collections.abc import Sequence

import numpy as np

from .._distributions.arrays import Array

LEAST_FREEDOM, LEAST_ROWS = 30, 150  # a group with fewer of either is small
LEAST_POOR = 100  # rows
_FEW_ROWS_FROM = (30, 400, 900, 1600, 2500)  # the sample sizes from which 1, 2, 3, 4 and 5 rows are a few

HEAVY_TAIL = (
    "A few rows carry most of the variance, as under a heavy tail or very unequal weights. "
    "Such intervals miss more often than their level says, mostly by lying too low."
)
AT_THE_END = "Too few rows lie beyond the quantile: its interval stops at the sample's last income, and is too short."
SMALL_GROUP = (
    "The group has few households or few sampling clusters. Its interval is wide, and may still miss more often "
    "than its level says."
)
FEW_POOR = "Few rows lie below the poverty line, so the interval of this poverty index is rough, and may be too short."
FOLDED = (
    "With over 1,048,576 clusters or unclustered rows, the terms of the error are added up in random groups. The "
    "error of a difference, or of what rests on a quantile, is then off by chance: typically by 0.3%, seldom by 1%."
)


def each_once(*caveats: Sequence[str]) -> tuple[str, ...]:
    """Several lists of caveats as one, without repeats."""
    return tuple(dict.fromkeys(caveat for some in caveats for caveat in some))


def few_rows(size: int) -> int:
    """How many rows count as a few in a sample of this size; none if the sample is itself a few."""
    return sum(size >= least for least in _FEW_ROWS_FROM)


def rests_on_few_rows(contributions: Array) -> bool:
    """Whether a few rows give over half of the sum of squared contributions."""
    count, squares = few_rows(contributions.size), contributions @ contributions
    largest = max(contributions.max(), -contributions.min())
    if not count * largest**2 > squares / 2:  # the usual case, which needs no search for the largest few
        return False
    return bool(np.partition(contributions**2, -count)[-count:].sum() > squares / 2)
