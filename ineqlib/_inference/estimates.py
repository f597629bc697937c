"""From a call of `estimate` to a value with its error: the whole path is in this file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from .._distributions.arrays import Array, choice, number, same_rows, whole
from .._distributions.cleaning import take_cleaning
from .._distributions.sample import Sample
from .._measures.linear import Linear
from .._measures.measure import Measure, Options, as_measure
from .._measures.poverty_line import POVERTY_LINE, basis_of_line, is_relative
from . import resampling
from .caveats import FEW_POOR, LEAST_POOR
from .cuts import Cuts, through_line
from .design import Design, design_sample
from .imputation import over_implicates
from .linearisation import Linearisation, noting_folded, support
from .names import as_vector, component_names, stacked_names
from .proportions import as_proportions
from .truncation import Truncated
from .uncertain import Estimate, assembled

__all__ = ["Estimate", "estimate"]

Method: TypeAlias = Literal["linearization", "bootstrap", "replicates", "studentized"]


def estimate(
    measure: Callable[..., Any],
    x: Any,
    design: Design | None,
    *,
    domain: Any = None,
    by: Any = None,
    field: str | None = None,
    only: Iterable[Any] | None = None,
    truncate: float | None = None,
    method: Method | None = None,
    replicates: int = 1000,
    seed: int = 0,
    density_bandwidth: float | None = None,
    **arguments: Any,
) -> Estimate:
    """A measure with its design-based standard error.

    Parameters
    ----------
    measure
        A measure of this library, your own `Measure`, a `functools.partial` of either, or any function from a
        `Sample` to a number or a vector. A decomposition, a Series, a dict or a dataclass gives a vector with names.
    x
        Incomes, one for each row of the design, or the result of `design.sample`.
    design
        The weights and how the sample was drawn. With a `Sample` it may be None, and then no error is known.
    domain
        True for the rows of a subpopulation.
    by
        A label for each row. Every group is estimated as a domain, and the labels name the components.
    field, only
        A table of a decomposition in place of its parts, such as "pair_gini" or "groups.mean", and the names
        of the cells to keep: labels of groups, or pairs (row, column). By default all are kept.
    truncate
        Measure the poorest fraction by `x` alone, with the error of its cut. Further columns follow those rows.
    method
        By default linearisation where the measure has an influence function; otherwise the design's
        replicate weights if it has any; otherwise a stratified, clustered bootstrap. "studentized" keeps the
        linearised error and takes the interval from a bootstrap of t, which holds better under heavy tails.
    replicates, seed
        The bootstrap's.
    density_bandwidth
        Take the errors of quantiles and poverty rates from a Gaussian kernel with this standard deviation,
        and not by Woodruff's method.
    **arguments
        The measure's own, such as `epsilon` or the column `after`, and the cleaning options of `Sample`. A poverty
        `line` may also be an `Estimate`, such as half the median, whose error then counts.

    Returns
    -------
    An `Estimate`. Those made on one design are paired, so their difference has the right error too.

    Examples
    --------
    >>> from ineqlib import gini
    >>> estimate(gini, [1, 2, 3, 4, 5, 9], Design([1, 1, 2, 2, 1, 1], clusters=list("aabbcc")))
    Estimate(0.3024, se=0.121)
    """
    asked, options = as_measure(measure, arguments)
    cleaning = take_cleaning(options)
    x, options = asked.incomes_among(x, options)
    sample = design_sample(x, design, domain, **cleaning)
    sample, options = asked.with_columns(x, sample, options, cleaning)

    asked = asked.of_table(field, only)
    if truncate is not None:
        asked = Truncated(asked, truncate)
    if density_bandwidth is not None:
        number(density_bandwidth, "density_bandwidth", above=0)
    line = _estimated_line(asked, options)
    task = _Task(asked, options, line, _method(method, asked, design), replicates, seed, density_bandwidth)

    if by is None:
        return task.on_domain(sample, design)
    same_rows(x, by, "incomes and by")
    estimates = {}
    for label, group in sample.split(by, missing=cleaning.get("missing", "raise")).items():
        try:
            estimates[label] = task.on_domain(group, design)
        except ValueError as error:
            raise ValueError(f"in the group {label!r}: {error}") from error
    return _stacked(estimates, getattr(by, "name", None))


@dataclass
class _Task:
    """A measure with its options, and the way to its error. `line` is a poverty line with an error of its own."""

    measure: Measure[Any]
    options: Options
    line: Estimate | None
    method: Method
    replicates: int
    seed: int
    bandwidth: float | None
    _last_median: tuple[Sample, Estimate] | None = None

    def on_domain(self, sample: Sample, design: Design | None) -> Estimate:
        """The estimate for the whole sample, or for one domain or group."""
        if design is None:
            return self._on_implicate(sample, None)
        found = over_implicates(self._on_implicate, sample, design)
        if self.line is not None:
            found = found._plus_error(through_line(self.line, self.measure, sample, self._own(sample), self.bandwidth))
        found = as_proportions(found, self.measure.proportions(sample, self.options), sample, design)
        return noting_folded(found, design) if self.method in ("linearization", "studentized") else found

    def _on_implicate(self, sample: Sample, design: Design | None) -> Estimate:
        """The estimate on one copy of the data; without a design, its value alone."""
        own = self._own(sample)
        result = self.measure.value(sample, **own)
        value = as_vector(result)
        if design is None:
            found = Estimate(value)
        elif self.method == "linearization":
            found = self._linearised(value, sample, design, own)
        elif self.method == "studentized":
            linear = Linearisation(sample, design).vector(value, lambda: self._statistics(sample))
            found = resampling.studentised(linear, self._value, self._statistics, sample, design, *self._draws())
        else:
            found = self._resampled(value, sample, design, own)
        if found._deviations and self._has_few_poor(sample, own):
            found = found._noting(dict.fromkeys(range(value.size), FEW_POOR))
        found.names = component_names(result, self.options.get("p"))
        return found

    def _linearised(self, value: Array, sample: Sample, design: Design, own: Options) -> Estimate:
        """The error from the influence function, with that of any quantile on which the measure rests."""
        measure, cuts = self.measure, Cuts(sample, design, self.bandwidth)
        if (at_cuts := measure.at_cuts) and not (measure.uses_density and self.bandwidth):
            return cuts.vector(value, lambda: at_cuts(cuts, **own))
        found = cuts.vector(value, lambda: measure.statistics(sample, own, self.bandwidth))
        if measure.poverty_line and is_relative(line := self.options.get("line")) and np.isfinite(found.se).any():
            median = self._median(basis_of_line(sample, line), design)
            found = found._plus_error(through_line(POVERTY_LINE * median, measure, sample, own, self.bandwidth))
        return found

    def _median(self, basis: Sample, design: Design) -> Estimate:
        """The median that sets a poverty line. The groups of one population share it."""
        if self._last_median is None or self._last_median[0] is not basis:
            self._last_median = basis, Cuts(basis, design, self.bandwidth).quantile(0.5)
        return self._last_median[1]

    def _resampled(self, value: Array, sample: Sample, design: Design, own: Options) -> Estimate:
        """The error from computing the measure again under other weights."""
        if self.method == "replicates":
            found = resampling.by_replicates(self._value, value, sample, design)
        else:
            found = resampling.by_bootstrap(self._value, value, sample, design, *self._draws())
        if not found._deviations:
            return found
        if self.measure.influence:
            return found._as_reliable_as(self._linearised(value, sample, design, own))
        detail = support(design._placed(sample), design)
        found = Estimate(value, found._deviations, _details=[detail] * value.size)
        return found._noting(resampling.heavy_at_the_top(self._value, found, sample))

    def _has_few_poor(self, sample: Sample, own: Options) -> bool:
        """Whether a poverty index rests on few rows. The limits of the poverty rate allow for that by themselves."""
        if not self.measure.poverty_line or self.measure.proportions(sample, own) is True:
            return False
        return bool(np.count_nonzero(sample.incomes < own["line"]) < LEAST_POOR)

    def _own(self, sample: Sample) -> Options:
        return self.measure.options_for(sample, self.options)

    def _value(self, sample: Sample) -> Array:
        return as_vector(self.measure.value(sample, **self._own(sample)))

    def _statistics(self, sample: Sample) -> Iterable[Linear]:
        return self.measure.statistics(sample, self._own(sample))

    def _draws(self) -> tuple[int, int]:
        return whole(self.replicates, "replicates", 2), whole(self.seed, "seed", 0)


def _estimated_line(measure: Measure[Any], options: Options) -> Estimate | None:
    """A poverty line that has an error of its own. Its value takes its place among the options."""
    line = options.get("line")
    if not isinstance(line, Estimate):
        return None
    if not measure.poverty_line or np.ndim(line.value):
        raise ValueError("an estimated line must be a single number, for a poverty measure; else give its value")
    options["line"] = line.value
    return line


def _method(method: Method | None, measure: Measure[Any], design: Design | None) -> Method:
    """The method asked for, if it can serve, or else the default."""
    resampled: Method = "replicates" if design and design.replicates else "bootstrap"
    if method is None:
        return "linearization" if measure.influence else resampled
    choice(method, "method", get_args(Method))
    if design is None:
        return method
    if method in ("linearization", "studentized") and not measure.influence:
        raise ValueError(f"this measure has no influence function; use method={resampled!r}")
    is_smooth = not (measure.uses_density or measure.poverty_line)
    if method == "studentized" and not (is_smooth and resampling.can_studentise(design)):
        raise ValueError(
            "the studentised bootstrap needs a smooth measure, mostly three clusters or more in a stratum, "
            "and no implicates; use method='linearization'"
        )
    return method


def _stacked(estimates: dict[Any, Estimate], name: Any) -> Estimate:
    """One vector from the estimates of the groups, named by group, or by group and component."""
    parts, names = list(estimates.values()), pd.Index(list(estimates), name=name, tupleize_cols=False)
    if np.ndim(parts[0].value):
        components = [pd.RangeIndex(np.size(part.value)) if part.names is None else part.names for part in parts]
        names = stacked_names(names, components)
    return assembled(parts, (len(names),), names)
