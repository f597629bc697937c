"""From the influence of each row to an estimate with its error."""

from collections.abc import Callable, Iterable

import numpy as np

from .._distributions.arrays import Array
from .._distributions.sample import Sample
from .._measures.linear import Linear
from . import clusters
from .caveats import FOLDED, HEAVY_TAIL, rests_on_few_rows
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

    def estimate(self, statistic: Linear) -> Estimate:
        """The estimate of a single statistic."""
        if not self._varies:
            return Estimate(statistic.value)
        contributions = statistic.centred(self.sample) * self.sample.weights
        terms = self.design._scheme.deviations(self._rows, self.sample.weights, contributions)
        if any(group.size == 1 for group in statistic.groups):  # nothing shows how much such a group would vary
            terms = terms * np.nan
        caveats = (HEAVY_TAIL,) * rests_on_few_rows(contributions) + statistic.caveats
        detail = Detail(caveats) if caveats else None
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


def noting_folded(found: Estimate, design: Design) -> Estimate:
    """A linearised estimate, with a caveat if its design has too many clusters for it to keep a term for each."""
    if design.clusters > clusters.MOST_TERMS and found._deviations:
        return found._noting(dict.fromkeys(range(np.size(found.value)), FOLDED))
    return found
