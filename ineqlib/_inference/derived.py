"""Measures made from others, by a cut at a quantile or a choice of table, and the influence function of any measure."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from .._distributions.arrays import choice
from .._distributions.sample import Sample
from .._measures import decomposition, lorenz_density, moments, poverty, shares
from . import class_influence, group_influence
from .folding import MOST_TERMS
from .group_influence import TABLES, Groups
from .influence import INFLUENCE, Components, Influence
from .linear import Linear
from .linearisation import each_of

Measure: TypeAlias = Callable[..., Any]
InfluenceFunction: TypeAlias = Callable[..., Components]
"""From an `Influence` and the measure's arguments to its statistics."""

FUNCTIONS: dict[Measure, InfluenceFunction] = {
    **INFLUENCE,
    moments.relative_mean_deviation: class_influence.relative_mean_deviation,
    lorenz_density.thresholds: class_influence.thresholds,
    decomposition.dagum_decomposition: group_influence.dagum_decomposition,
    decomposition.bhattacharya_mahalanobis: group_influence.bhattacharya_mahalanobis,
}
QUANTILES = (shares.quantile, lorenz_density.lorenz_density)
STEPPED = (*QUANTILES, poverty.fgt, poverty.poverty_rate, lorenz_density.thresholds)
"""The measures that move in steps as the weights change."""

_MOST_PAIR_CELLS = 1 << 30  # pairs times rows: the errors of a table take up to 8 bytes for each


@dataclass(frozen=True, eq=False)
class Truncated:
    """A measure of the poorest fraction `cut`."""

    measure: Measure
    cut: float

    def __call__(self, sample: Sample, **arguments: Any) -> Any:
        return self.measure(sample.truncate(self.cut), **arguments)

    def influence(self, on: Influence, **arguments: Any) -> Iterator[Linear]:
        """A row above the cut moves the cut up, and so acts as a row at the cut would."""
        poorer = Influence(on.sample.truncate(self.cut))  # type: ignore[arg-type]
        rows = poorer.x.size
        for statistic in each_of(FUNCTIONS[self.measure](poorer, **arguments)):
            at_cut = statistic.influence(slice(rows - 1, rows))[0]
            below_cut = Linear.of(0, statistic.influence, stop=rows) - on.share_before(rows) * at_cut
            yield below_cut.through(statistic.value, 1 / self.cut)


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of one table of a measure by groups, as a Series.

    They go by label and not by mean, so that every replicate has them in the same order.
    """

    measure: Measure
    field: str | None
    only: list[Any] | None

    def __call__(self, sample: Sample, **arguments: Any) -> pd.Series:
        result = self.measure(sample, **arguments)
        if self._by_group:
            cells = result.groups[str(self.field).removeprefix("groups.")]
            return cells.loc[self._names(cells.index)]
        table = result if self.field is None else getattr(result, self.field)
        names = self._names(table.index)
        return pd.Series(table.to_numpy()[self._positions(names, table.index)], index=names)

    def influence(self, on: Influence, **arguments: Any) -> Iterator[Linear]:
        by_group = Groups(on, **arguments)
        names = self._names(by_group.split.labels)
        if len(names) * min(on.x.size, MOST_TERMS) > _MOST_PAIR_CELLS:
            raise ValueError(f"{len(names):,} cells are too many for {on.x.size:,} rows; choose some with only=")
        statistic = TABLES[self.measure][self.field]
        for component, cell in enumerate(zip(*self._positions(names, by_group.split.labels), strict=True)):
            found = statistic(by_group, *cell)
            by_group.pass_caveat(component)
            yield found

    @property
    def _by_group(self) -> bool:
        return str(self.field).startswith("groups.")

    def _names(self, labels: pd.Index) -> pd.Index:
        """The labels of the cells: groups, or pairs (row, column)."""
        ordered = pd.factorize(labels, sort=True)[1]
        names = ordered if self._by_group else pd.MultiIndex.from_product([ordered, ordered])
        if self.only is None:
            return names
        known = set(names)
        if unknown := [name for name in self.only if name not in known]:
            raise ValueError(f"only= asks for {unknown[0]!r}, but the cells have names such as {names[-1]!r}")
        return names[names.get_indexer(self.only)]

    @staticmethod
    def _positions(names: pd.Index, labels: pd.Index) -> tuple[Any, ...]:
        return tuple(labels.get_indexer(names.get_level_values(level)) for level in range(names.nlevels))


def derived(measure: Measure, field: str | None, only: Iterable[Any] | None, truncate: float | None) -> Measure:
    """The measure that these keywords of `estimate` describe."""
    if field is not None:
        if measure not in TABLES:
            raise ValueError("field= picks a table of a decomposition; for one number of a result, index the estimate")
        choice(field, "field", list(TABLES[measure]))
    if field in TABLES.get(measure, ()):
        chosen = None if only is None else list(only)
        if chosen == []:
            raise ValueError("only= names no cell")
        measure = Cells(measure, field, chosen)
    elif only is not None:
        raise ValueError("only= picks cells of a table: name the table with field=")
    return measure if truncate is None else Truncated(measure, truncate)


def influence_function(measure: Measure) -> InfluenceFunction | None:
    """The influence function of a measure, if it has one."""
    if isinstance(measure, Cells):
        return measure.influence
    if isinstance(measure, Truncated):
        # With groups, the effect of moving the cut depends on which groups lie there: that is left to replication.
        # So is a measure that has a cut of its own.
        smooth = measure.measure in FUNCTIONS and measure.measure not in (*TABLES, *STEPPED)
        return measure.influence if smooth else None
    return FUNCTIONS.get(measure)
