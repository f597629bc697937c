"""Estimates of a measure under a design, by linearisation or by replication."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from .._distributions.arrays import Array, choice, label_codes, number, same_rows, true_or_false, whole
from .._distributions.passes import taken
from .._distributions.sample import Sample, as_rows
from .._measures import poverty
from . import resampling
from .assembly import stack
from .cuts import CUTS, Cuts, through_line
from .derived import QUANTILES, STEPPED, Measure, Truncated, derived, influence_function
from .design import Design
from .imputation import over_implicates
from .influence import Components, Influence
from .linearisation import linearised
from .names import as_vector, component_names
from .uncertain import Estimate

__all__ = ["Estimate", "design_sample", "estimate"]

Method: TypeAlias = Literal["linearization", "bootstrap", "replicates", "studentized"]


def _has_weights(sample: Sample, weights: Array) -> bool:
    """Whether the sample's weights are those of its rows, but for their unit."""
    ratios = taken(weights, sample._rows)
    ratios /= sample.weights
    return bool(0 < ratios.max() <= ratios.min() * (1 + 2e-6))


def design_sample(x: Any, design: Design, domain: Any = None, **cleaning: Any) -> Sample:
    """Return `x` as a sample of the design's rows."""
    if not isinstance(design, Design):
        raise TypeError(f"the design must be a Design, such as Design(weights), not a {type(design).__name__}")
    if not isinstance(x, Sample):
        return design.sample(x, domain=domain, **cleaning)
    if x._input_size != design.weights.size:
        x = x._in_whole()
    if x._input_size != design.weights.size:
        raise ValueError("a Sample must come from this design's sample()")
    check = partial(_has_weights, x, design.weights)
    if x._weighted_by is not design and not x._remember("has weights", design, check):
        raise ValueError("the Sample has other weights than the design: build it with design.sample(x)")
    sample = as_rows(x, None, cleaning)  # type: ignore[arg-type]
    if domain is None:
        return sample
    same_rows(design._given, domain, "the design's weights and domain")
    return sample._domain(true_or_false(domain, "domain", design.weights.size))


def estimate(
    measure: Callable[..., Any],
    x: Any,
    design: Design,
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
        A function of this library, or any function from a `Sample` to a number or a vector. A
        decomposition, a Series, a dict or a dataclass of numbers gives a vector with names.
    x
        Incomes, one for each row of the design, or the result of `design.sample`.
    domain
        True for the rows of a subpopulation.
    by
        A label for each row. Every group is estimated as a domain, and the labels name the components.
    field, only
        A table of a decomposition in place of its parts, such as "pair_gini" or "groups.mean", and the names
        of the cells to keep: labels of groups, or pairs (row, column). By default all are kept.
    truncate
        Measure the poorest fraction alone, with the error of its cut.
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
        The measure's own, such as `epsilon`, and the cleaning options of `Sample`. A poverty `line` may also
        be an `Estimate`, such as half the median, whose error then counts.

    Examples
    --------
    >>> from ineqlib import gini
    >>> estimate(gini, [1, 2, 3, 4, 5, 9], Design([1, 1, 2, 2, 1, 1], clusters=list("aabbcc")))
    Estimate(0.3024, se=0.121)
    """
    measure = derived(measure, field, only, truncate)
    cleaning = {name: arguments.pop(name) for name in ("missing", "negatives", "zeros") if name in arguments}
    sample = design_sample(x, design, domain, **cleaning)
    for name in ("groups", "line"):
        column = arguments.get(name, 0)
        if not isinstance(column, Estimate) and np.ndim(column) > 0:
            same_rows(x, column, f"incomes and {name}")
            if cleaning.get("missing") == "drop":
                codes, _ = label_codes(column, name, sample._input_size)
                sample = sample._reweighted(sample.weights * (codes[sample._rows] >= 0))
    if density_bandwidth is not None:
        number(density_bandwidth, "density_bandwidth", above=0)
    line = _estimated_line(measure, arguments)
    recipe = _Recipe(measure, arguments, _method(method, measure, design), replicates, seed, density_bandwidth)

    def estimate_on(rows: Sample) -> Estimate:
        found = over_implicates(recipe.estimate, rows, design)
        if line is None:
            return found
        return found + through_line(line, Influence(rows, density_bandwidth), arguments.get("alpha", 0))

    if by is None:
        return estimate_on(sample)
    same_rows(x, by, "incomes and by")
    estimates = {}
    for label, group in sample.split(by, missing=cleaning.get("missing", "raise")).items():
        try:
            estimates[label] = estimate_on(group)
        except ValueError as error:
            raise ValueError(f"in the group {label!r}: {error}") from error
    return stack(estimates, pd.Index(list(estimates), name=getattr(by, "name", None), tupleize_cols=False))


def _estimated_line(measure: Measure, arguments: dict[str, Any]) -> Estimate | None:
    """A poverty line that has an error of its own. Its value takes its place among the arguments."""
    line = arguments.get("line")
    if not isinstance(line, Estimate):
        return None
    if measure not in (poverty.fgt, poverty.poverty_rate) or np.ndim(line.value):
        raise ValueError("an estimated line must be a single number, for poverty_rate or fgt; else give its value")
    arguments["line"] = line.value
    return line


def _method(method: Method | None, measure: Measure, design: Design) -> Method:
    """The method asked for, if it can serve, or else the default."""
    resampled: Method = "replicates" if design.replicates else "bootstrap"
    if method is None:
        return "linearization" if influence_function(measure) else resampled
    choice(method, "method", get_args(Method))
    if method in ("linearization", "studentized") and not influence_function(measure):
        raise ValueError(f"this measure has no influence function; use method={resampled!r}")
    if method == "studentized" and (measure in STEPPED or not resampling.can_studentise(design)):
        raise ValueError(
            "the studentised bootstrap needs a smooth measure, mostly three clusters or more in a stratum, "
            "and no implicates; use method='linearization'"
        )
    return method


@dataclass(frozen=True)
class _Recipe:
    """A measure with its arguments, and the way to its error."""

    measure: Measure
    arguments: dict[str, Any]
    method: Method
    replicates: int
    seed: int
    bandwidth: float | None

    def estimate(self, sample: Sample, design: Design | None) -> Estimate:
        """The estimate on one domain of one implicate; without a design, its value alone."""
        result = self.measure(sample, **self.arguments)
        value = as_vector(result)
        if design is None:
            found = Estimate(value)
        elif self.method == "linearization":
            found = self._linearised(value, sample, design)
        elif self.method == "studentized":
            linear = self._linearised(value, sample, design, moving_cuts=False)
            found = resampling.studentised(linear, self._statistic, self._influence, sample, design, *self._draws())
        else:
            found = self._resampled(value, sample, design)
        found.names = component_names(result, self.arguments.get("p"))
        return found

    def _draws(self) -> tuple[int, int]:
        return whole(self.replicates, "replicates", 2), whole(self.seed, "seed", 0)

    def _statistic(self, sample: Sample) -> Array:
        return as_vector(self.measure(sample, **self.arguments))

    def _influence(self, sample: Sample, on: Influence | None = None) -> Components:
        function: Any = influence_function(self.measure)
        return function(on or Influence(sample), **self.arguments)

    def _linearised(self, value: Array, sample: Sample, design: Design, *, moving_cuts: bool = True) -> Estimate:
        if not np.isfinite(value).all() or design._shows_no_variation(sample):
            return Estimate(value)
        on = Influence(sample, self.bandwidth, holds_cuts=self.bandwidth is None)
        if self.measure in QUANTILES:  # nothing is left of them when the cut is held
            held = Estimate(value)
        else:
            held = linearised(value, self._influence(sample, on), sample, design, on.caveats)
        if moving_cuts and isinstance(self.measure, Truncated):
            return Cuts(on, design).truncated(held, self.measure, self.arguments)
        if moving_cuts and self.measure in CUTS:
            return CUTS[self.measure](Cuts(on, design), held, **self.arguments)
        return held

    def _resampled(self, value: Array, sample: Sample, design: Design) -> Estimate:
        if self.method == "replicates":
            found = resampling.by_replicates(self._statistic, value, sample, design)
        else:
            found = resampling.by_bootstrap(self._statistic, value, sample, design, *self._draws())
        if not found._deviations:
            return found
        if influence_function(self.measure):
            return found._with_caveats_of(self._linearised(value, sample, design, moving_cuts=False))
        return found._noting(resampling.heavy_at_the_top(self._statistic, found, sample))
