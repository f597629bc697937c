"""Errors by computing a measure again: under supplied replicates, the bootstrap and the studentised bootstrap."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from .._distributions.arrays import Array, whole
from .._distributions.sample import Sample, selected
from . import caveats, freedom
from .clusters import Clusters
from .design import Design
from .estimate import Detail, Estimate, assembled
from .profiles import Joined, Terms
from .replicates import Replicates
from .request import Request

_LEAST_FREEDOM = 10  # with fewer, replicates are too much alike to show the spread of t


def resampled(linear: Estimate, request: Request, sample: Sample, design: Design) -> Estimate:
    """The estimate by the method asked for. `linear` is the linearised one, or the bare value if there is none."""
    if request.method == "studentized":
        return _studentised(linear, request, sample, design)
    value = np.asarray(linear.value)
    if request.method == "replicates":
        terms = _by_replicates(value, request, sample, design)
    else:
        terms = _by_bootstrap(request, sample, design)
    if not terms:
        return Estimate(value)
    if request.measure.influence:  # what makes one interval doubtful makes the other so too, but for folding
        details = [
            replace(each, caveats=tuple(text for text in each.caveats if text != caveats.FOLDED), profile=())
            for each in linear._details.flat
        ]
        return Estimate(value, terms, _details=details)
    degrees = freedom.of_domain(design._rows_of(sample), design)
    detail = Detail(tuple(caveats.of_domain(sample.size, degrees, design)), freedom=degrees)
    found = Estimate(value, terms, _details=detail)
    return found._noting(caveats.HEAVY_TAIL, _is_heavy_at_the_top(found, request, sample))


def _by_replicates(value: Array, request: Request, sample: Sample, design: Design) -> Terms:
    """A term for each of the design's own replicates."""
    if not isinstance(scheme := design._scheme, Replicates):
        raise ValueError("this design has no replicate weights; use method='bootstrap'")
    if scheme.shows_no_variation(design._rows_of(sample)):
        return {}
    values = _on_each(request, sample, design, scheme.multipliers)
    with np.errstate(invalid="ignore"):  # an infinite value has no standard error
        return {design: ("replicates", scheme.roots * (values - value[..., None]))}


def _by_bootstrap(request: Request, sample: Sample, design: Design) -> Terms:
    """A term for each replicate of a stratified, clustered bootstrap."""
    count, seed = _draws(request)
    if not isinstance(scheme := design._scheme, Clusters):
        raise ValueError("a design with replicate weights has no clusters to draw; use method='replicates'")
    if scheme.shows_no_variation(rows := design._rows_of(sample)):
        return {}
    values = _on_each(request, sample, design, scheme.bootstrap(count, seed))
    with np.errstate(invalid="ignore"):
        terms = (values - values.mean(axis=-1, keepdims=True)) * (scheme.inflation(rows) / np.sqrt(count - 1))
    return {design: (f"bootstrap of {count} with seed {seed}", terms)}


def _draws(request: Request) -> tuple[int, int]:
    return whole(request.replicates, "replicates", 2), whole(request.seed, "seed", 0)


def _on_each(request: Request, sample: Sample, design: Design, replicates: Iterable[Array]) -> Array:
    try:
        return np.stack([request.value(design._replicate(sample, each)) for each in replicates], axis=-1)
    except ValueError as error:
        raise ValueError(f"the measure fails on a replicate, perhaps for a group with few clusters: {error}") from error


def _is_heavy_at_the_top(found: Estimate, request: Request, sample: Sample) -> Any:
    """For each component, whether leaving out the richest few rows, one by one, gives half of its variance."""
    if not np.isfinite(found.se).any():
        return False
    squares = np.zeros(np.shape(found.value))
    for row in sample.rows[sample.size - caveats.few_rows(sample.size) :]:
        try:
            without = request.value(selected(sample, sample.rows != row))
            with np.errstate(invalid="ignore"):
                squares = squares + (without - found.value) ** 2
        except ValueError:  # as when the row was a group of its own
            continue
    varies = found.se > 1e-9 * np.abs(found.value)
    return varies & (squares > found.se**2 / 2)


def _studentised(linear: Estimate, request: Request, sample: Sample, design: Design) -> Estimate:
    """A linearised estimate whose interval takes its t from the bootstrap, each replicate with its own error."""
    scheme, (count, seed) = design._scheme, _draws(request)
    if not linear._terms or not isinstance(scheme, Clusters):
        return linear
    placed = design._rows_of(sample)
    if np.max(linear.degrees_of_freedom) < _LEAST_FREEDOM or not scheme.can_studentise(placed):
        return linear._noting(caveats.NOT_STUDENTISED)

    def by_component(rows: Sample) -> list[Array]:
        return [statistic.centred(rows) * rows.weights for statistic in request.statistics(rows)]

    fixed = np.array([scheme.variance_of_small_strata(placed, each) for each in by_component(sample)])

    def pivot(multipliers: Array) -> Array:
        replicate = design._replicate(sample, multipliers)
        gaps = np.ravel(request.value(replicate) - linear.value)
        drawn = design._rows_of(replicate)
        variances = fixed + [scheme.variance_of_replicate(drawn, each, multipliers) for each in by_component(replicate)]
        return np.divide(gaps, np.sqrt(variances), out=np.zeros_like(gaps), where=variances > 0)

    try:
        pivots = np.sort([pivot(each) for each in scheme.bootstrap(count, seed, corrected=False)], axis=0)
    except ValueError as error:
        raise ValueError(f"the measure fails on a replicate, perhaps for a group with few clusters: {error}") from error
    parts = [_with_pivots(part, its_pivots) for part, its_pivots in zip(linear._cells(), pivots.T, strict=True)]
    return assembled(parts, np.shape(linear.value))


def _with_pivots(linear: Estimate, pivots: Array) -> Estimate:
    """Put the bootstrap's quantiles in the place of Student's. Beyond the last, they grow in proportion."""
    if not linear.se > 0:
        return linear
    if linear.degrees_of_freedom < _LEAST_FREEDOM:  # a small group's cell in a table
        return linear._noting(caveats.NOT_STUDENTISED)
    students = scipy.special.stdtrit(linear.degrees_of_freedom, np.arange(1, pivots.size + 1) / (pivots.size + 1))
    usual, found = (np.concatenate([[1e3 * t[0]], t, [1e3 * t[-1]]]) for t in (students, -pivots[::-1]))
    return linear._bent(Joined(linear.value + linear.se * usual, linear.value + linear.se * found))
