"""Errors by computing a measure again: under supplied replicates, the bootstrap and the studentised bootstrap."""

from collections.abc import Callable, Iterable

import numpy as np
import scipy

from .._distributions.arrays import Array
from .._distributions.sample import Sample, selected
from .._measures.linear import Linear
from .caveats import HEAVY_TAIL, NOT_STUDENTISED, few_rows
from .clusters import Clusters
from .design import Design
from .profiles import Joined
from .replicates import Replicates
from .uncertain import Estimate, assembled

Statistic = Callable[[Sample], Array]

_LEAST_FREEDOM = 10  # with fewer, replicates are too much alike to show the spread of t


def by_replicates(statistic: Statistic, value: Array, sample: Sample, design: Design) -> Estimate:
    """The error from the design's own replicate weights."""
    if not isinstance(scheme := design._scheme, Replicates):
        raise ValueError("this design has no replicate weights; use method='bootstrap'")
    if scheme.shows_no_variation(design._placed(sample)):
        return Estimate(value)
    values = _on_each(statistic, sample, design, scheme.multipliers)
    with np.errstate(invalid="ignore"):  # an infinite value has no standard error
        return Estimate(value, {design: ("replicates", scheme.roots * (values - value[..., None]))})


def by_bootstrap(statistic: Statistic, value: Array, sample: Sample, design: Design, count: int, seed: int) -> Estimate:
    """The error from a stratified, clustered bootstrap."""
    if not isinstance(scheme := design._scheme, Clusters):
        raise ValueError("a design with replicate weights has no clusters to draw; use method='replicates'")
    if scheme.shows_no_variation(design._placed(sample)):
        return Estimate(value)
    values = _on_each(statistic, sample, design, scheme.bootstrap(count, seed))
    factor = scheme.inflation(design._placed(sample)) / np.sqrt(count - 1)
    with np.errstate(invalid="ignore"):
        terms = (values - values.mean(axis=-1, keepdims=True)) * factor
    return Estimate(value, {design: (f"bootstrap of {count} with seed {seed}", terms)})


def _on_each(statistic: Statistic, sample: Sample, design: Design, replicates: Iterable[Array]) -> Array:
    try:
        return np.stack([statistic(design._replicate(sample, each)) for each in replicates], axis=-1)
    except ValueError as error:
        raise ValueError(f"the measure fails on a replicate, perhaps for a group with few clusters: {error}") from error


def heavy_at_the_top(statistic: Statistic, found: Estimate, sample: Sample) -> dict[int, str]:
    """For a measure with no influence function: where leaving out the richest, one by one, gives half the variance."""
    if not np.isfinite(found.se).any():
        return {}
    squares = np.zeros(np.shape(found.value))
    for row in sample.rows[sample.size - few_rows(sample.size) :]:
        try:
            without = statistic(selected(sample, sample.rows != row))
            with np.errstate(invalid="ignore"):
                squares = squares + (without - found.value) ** 2
        except ValueError:  # as when the row was a group of its own
            continue
    varies = found.se > 1e-9 * np.abs(found.value)
    return dict.fromkeys(np.flatnonzero(varies & (squares > found.se**2 / 2)).tolist(), HEAVY_TAIL)


def can_studentise(design: Design) -> bool:
    """Whether a design allows the studentised bootstrap."""
    return not design.implicates and isinstance(design._scheme, Clusters) and design._scheme.can_studentise()


def studentised(
    linear: Estimate,
    statistic: Statistic,
    influence: Callable[[Sample], Iterable[Linear]],
    sample: Sample,
    design: Design,
    count: int,
    seed: int,
) -> Estimate:
    """A linearised estimate whose interval takes its t from the bootstrap, each replicate with its own error."""
    scheme = design._scheme
    if not linear._deviations or not isinstance(scheme, Clusters):
        return linear
    placed = design._placed(sample)
    if np.max(linear.degrees_of_freedom) < _LEAST_FREEDOM or not scheme.can_studentise(placed):
        return linear._noting(dict.fromkeys(range(np.size(linear.value)), NOT_STUDENTISED))

    def by_component(rows: Sample) -> list[Array]:
        return [statistic.centred(rows) * rows.weights for statistic in influence(rows)]

    fixed = np.array([scheme.variance_of_small_strata(placed, each) for each in by_component(sample)])

    def pivot(multipliers: Array) -> Array:
        replicate = design._replicate(sample, multipliers)
        gaps = np.ravel(statistic(replicate) - linear.value)
        drawn = design._placed(replicate)
        variances = fixed + [scheme.variance_of_replicate(drawn, each, multipliers) for each in by_component(replicate)]
        return np.divide(gaps, np.sqrt(variances), out=np.zeros_like(gaps), where=variances > 0)

    try:
        pivots = np.sort([pivot(each) for each in scheme.bootstrap(count, seed, corrected=False)], axis=0)
    except ValueError as error:
        raise ValueError(f"the measure fails on a replicate, perhaps for a group with few clusters: {error}") from error
    parts = [_with_pivots(part, own) for part, own in zip(linear._cells(), pivots.T, strict=True)]
    return assembled(parts, np.shape(linear.value))


def _with_pivots(linear: Estimate, pivots: Array) -> Estimate:
    """Put the bootstrap's quantiles in the place of Student's. Beyond the last, they grow in proportion."""
    if not linear.se > 0:
        return linear
    if linear.degrees_of_freedom < _LEAST_FREEDOM:  # a small group's cell in a table
        return linear._noting({0: NOT_STUDENTISED})
    students = scipy.special.stdtrit(linear.degrees_of_freedom, np.arange(1, pivots.size + 1) / (pivots.size + 1))
    usual, found = (np.concatenate([[1e3 * t[0]], t, [1e3 * t[-1]]]) for t in (students, -pivots[::-1]))
    return linear._bent(Joined(linear.value + linear.se * usual, linear.value + linear.se * found))
