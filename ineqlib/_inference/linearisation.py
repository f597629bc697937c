"""From the influence of each row to an estimate with its error.

To first order, a statistic's error is the weighted sum of the rows' influence. The design knows the variance of such
a sum, whatever the statistic.
"""

from collections.abc import Iterable

import numpy as np

from .._distributions.arrays import Array
from .._distributions.sample import Sample
from .._measures.statistic import Statistic
from . import caveats, freedom
from .clusters import Clusters
from .design import Design
from .estimate import Detail, Estimate, assembled


def linearised(value: Array, statistics: Iterable[Statistic], sample: Sample, design: Design) -> Estimate:
    """A measure's value, with an error for each of its numbers."""
    if not has_error(value, sample, design):
        return Estimate(value)
    return with_errors_of([of_statistic(statistic, sample, design) for statistic in statistics], value)


def of_statistic(statistic: Statistic, sample: Sample, design: Design) -> Estimate:
    """The estimate of one number, from each row's influence on it."""
    rows, scheme = design._rows_of(sample), design._scheme
    described = [rows[members] for members in statistic.groups] or [rows]  # a cell of a table describes its groups
    if any(map(scheme.shows_no_variation, described)):
        return Estimate(statistic.value)

    weighted = statistic.centred(sample) * sample.weights
    if isinstance(scheme, Clusters):
        terms = scheme.terms_by_cluster(rows, weighted)
    else:
        terms = scheme.terms_by_replicate(rows, weighted, sample.weights)

    freedoms = [freedom.of_domain(each, design) for each in described]
    warnings = caveats.each_once(
        caveats.of_influence(weighted),
        statistic.caveats,
        *(caveats.of_domain(each.size, its, design) for each, its in zip(described, freedoms, strict=True)),
        caveats.of_folding(design),
    )
    detail = Detail(warnings, freedom=freedom.least(freedoms))
    return Estimate(statistic.value, {design: ("linearization", terms)}, _details=detail)


def has_error(value: Array, sample: Sample, design: Design) -> bool:
    """Whether an error can be known: the value is finite, and the design shows how these rows would vary."""
    is_finite = not (np.isinf(value).any() or np.isnan(value).all())
    return is_finite and not design._scheme.shows_no_variation(design._rows_of(sample))


def with_errors_of(parts: list[Estimate], value: Array) -> Estimate:
    """The value that the measure's formula gave, with the errors of the estimates of its numbers."""
    if len(parts) != value.size:
        raise ValueError(f"the measure gives {value.size} numbers, but its influence function gives {len(parts)}")
    return assembled(parts, value.shape)._replace(value=value)
