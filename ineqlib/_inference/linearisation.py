"""From the influence of each row to an estimate with its error."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._distributions.arrays import Array, dot
from .._distributions.passes import filled
from .._distributions.sample import Sample
from .caveats import HEAVY_TAIL, could_rest_on_few_rows, rests_on_few_rows
from .design import Design
from .folding import folded_rows
from .influence import Components
from .linear import Linear
from .uncertain import Estimate


def each_of(statistics: Components) -> Iterable[Linear]:
    """The components of a measure, which may be a single number."""
    return [statistics] if isinstance(statistics, Linear) else statistics


def centred(statistic: Linear, sample: Sample) -> Array:
    """The influence of every row, about its mean."""
    influence = filled(statistic.influence, np.empty(sample.size))
    influence -= dot(influence, sample.weights)
    return influence


def contributions(statistic: Linear, sample: Sample) -> Array:
    """What each row adds to the error. They sum to zero."""
    added = centred(statistic, sample)
    added *= sample.weights
    return added


def linearised(
    value: Any, statistics: Components, sample: Sample, design: Design, caveats: Mapping[int, str] | None = None
) -> Estimate:
    """The estimate whose error is, to first order, the weighted mean of the statistics' influence.

    `caveats`, by component, is read after the statistics, which may add to it as they come.
    """
    if design._shows_no_variation(sample):
        return Estimate(value)
    terms, heavy = [], {}
    for component, statistic in enumerate(each_of(statistics)):
        own_terms, is_heavy = _error(statistic, sample, design)
        terms.append(own_terms)
        if is_heavy:
            heavy[component] = HEAVY_TAIL
    joined = terms[0] if len(terms) == 1 else np.array(terms)
    found = Estimate(value, {design: ("linearization", joined.reshape(*np.shape(value), -1))})
    return found._noting(heavy)._noting(caveats or {})


def _error(statistic: Linear, sample: Sample, design: Design) -> tuple[Array, bool]:
    """Terms whose squares sum to the variance, and whether a few rows carry most of it."""
    if (factor := design._factor_of_folded_rows) is None:
        by_row = contributions(statistic, sample)
        return design._deviations(sample, by_row), rests_on_few_rows(by_row)
    folded = folded_rows(statistic, sample)
    in_doubt = could_rest_on_few_rows(sample.size, folded.bound, folded.squares)
    return factor * folded.terms, in_doubt and rests_on_few_rows(contributions(statistic, sample))
