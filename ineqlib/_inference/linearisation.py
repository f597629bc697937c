"""From the influence of each row to an estimate with its error."""

from collections.abc import Callable, Iterable

import numpy as np

from .._distributions.arrays import Array, Positions
from .._distributions.sample import Sample
from .._measures.linear import Linear
from . import clusters, freedom
from .caveats import (
    FOLDED,
    HEAVY_TAIL,
    LEAST_FREEDOM,
    LEAST_ROWS,
    SMALL_GROUP,
    THINLY_SPREAD,
    each_once,
    rests_on_few_rows,
)
from .design import Design
from .uncertain import Detail, Estimate, assembled


class Linearisation:
    """Estimates on one sample under its design.

    To first order, a statistic's error is the weighted sum of the rows' influence. The design knows the variance
    of such a sum, whatever the statistic.
    """

    def __init__(self, sample: Sample, design: Design) -> None:
        self.sample, self.design = sample, design
        self._rows = design._placed(sample)
        self._varies = not design._scheme.shows_no_variation(self._rows)
        self._own = support(self._rows, design)

    def estimate(self, statistic: Linear) -> Estimate:
        """The estimate of a single statistic."""
        if not self._varies:
            return Estimate(statistic.value)
        contributions = statistic.centred(self.sample) * self.sample.weights
        terms = self.design._scheme.deviations(self._rows, self.sample.weights, contributions)
        groups = [self._rows[members] for members in {id(each): each for each in statistic.groups}.values()]
        if any(map(self.design._scheme.shows_no_variation, groups)):
            return Estimate(statistic.value, {self.design: ("linearization", terms * np.nan)})
        supports = [self._own, *(support(rows, self.design) for rows in groups)]
        heavy = [HEAVY_TAIL] if rests_on_few_rows(contributions) else []
        caveats = each_once(heavy, statistic.caveats, *(each.caveats for each in supports))
        detail = Detail(caveats, freedom=freedom.least([each.freedom for each in supports[1:] or supports]))
        return Estimate(statistic.value, {self.design: ("linearization", terms)}, _details=detail)

    def vector(self, value: Array, components: Callable[[], Iterable[Linear | Estimate]]) -> Estimate:
        """A measure's value with the errors of its components, which are worked out only if there can be any."""
        if not self._varies or np.isinf(value).any() or np.isnan(value).all():
            return Estimate(value)
        parts = [self.estimate(each) if isinstance(each, Linear) else each for each in components()]
        if len(parts) != value.size:
            raise ValueError(f"the measure gives {value.size} numbers, but its influence function gives {len(parts)}")
        found = assembled(parts, value.shape)
        return Estimate(value, found._deviations, _details=found._details)


def support(rows: Positions, design: Design) -> Detail:
    """The degrees of freedom of some rows of a design, at least one; and a caveat if they are a small part."""
    own = freedom.of_domain(rows, design)
    if rows.size >= 0.9 * design._scheme.size:  # the whole, less some rows that were dropped
        return Detail(freedom=own)
    few_degrees = own.degrees < min(LEAST_FREEDOM, design.degrees_of_freedom)
    if few_degrees and own.clusters.bit_count() > 3 * own.degrees:
        return Detail((THINLY_SPREAD,), freedom=own)
    return Detail((SMALL_GROUP,) if few_degrees or rows.size < LEAST_ROWS else (), freedom=own)


def noting_folded(found: Estimate, design: Design) -> Estimate:
    """A linearised estimate, with a caveat if its design has too many clusters for it to keep a term for each."""
    if design.clusters > clusters.MOST_TERMS and found._deviations:
        return found._noting(dict.fromkeys(range(np.size(found.value)), FOLDED))
    return found
