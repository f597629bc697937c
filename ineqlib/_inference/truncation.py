"""Any measure of the poorest fraction alone, with the error of the cut."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._distributions.sample import Sample
from .._measures.concentration import Ranked, part_below
from .._measures.measure import Measure, Options
from .._measures.statistic import Statistic
from .cuts import Cuts, error_of, points_within
from .estimate import Estimate
from .names import as_vector
from .profiles import Joined


class Truncated(Measure[Any]):
    """A measure of the poorest fraction `cut`. One with groups, or with a cut of its own, is left to replication."""

    def __init__(self, measure: Measure[Any], cut: float) -> None:
        self._measure, self._cut = measure, cut
        is_smooth = not (measure.uses_density or measure.poverty_line or "labels" in measure.columns.values())
        influence = self._influence if measure.influence and is_smooth else None
        super().__init__(self._value, influence, proportion=measure.proportion)
        self.at_cuts = self._at_cuts

    def _value(self, x: Sample, **options: Any) -> Any:
        poorer = x.truncate(self._cut)
        return self._measure.value(poorer, **self._measure.options_for(poorer, options))

    def _influence(self, x: Sample, **options: Any) -> Iterator[Statistic]:
        return (statistic for statistic, _ in self._with_slopes(x, options))

    def _with_slopes(self, x: Sample, options: Options) -> Iterator[tuple[Statistic, float]]:
        """Each statistic, and its slope in the cut. A row below the cut pushes out as much weight at the cut."""
        poorer: Any = x.truncate(self._cut)
        for statistic in self._measure.statistics(poorer, self._measure.options_for(poorer, options)):
            centred = statistic.centred(poorer)
            # Rows with one income have one influence, unless the measure reads further columns.
            at_cut = Ranked(poorer, centred).mean_near(1) if self._measure.columns else centred[-1]
            influence = part_below(x, self._cut) * np.pad(centred - at_cut, (0, x.size - poorer.size)) / self._cut
            yield Statistic(statistic.value, influence), at_cut / self._cut

    def _at_cuts(self, cuts: Cuts, **options: Any) -> list[Estimate]:
        """Beside a tie, add what the measure does beyond its tangent as the cut takes in more rows, or fewer."""
        x, cut = cuts.sample, self._cut
        pairs = [(cuts.estimate(statistic), slope) for statistic, slope in self._with_slopes(x, options)]
        held, slopes = zip(*pairs, strict=True)
        if not cuts.beside_a_tie(cut):
            return list(held)
        rank, value, beyond = cuts.rank(cut), np.ravel(as_vector(self._value(x, **options))), {}
        for p in np.unique(np.clip(points_within(rank), 0, 1)):
            try:
                moved = np.ravel(as_vector(Truncated(self._measure, p).value(x, **options)))
            except ValueError:  # as where all below the cut have no income
                continue
            if not np.isinf(moved).any():
                beyond[p] = moved - value - np.multiply(slopes, p - cut)
        points, curves = np.array(list(beyond)), np.transpose(list(beyond.values()))
        return [each + error_of(rank._through(Joined(points, curve))) for each, curve in zip(held, curves, strict=True)]
