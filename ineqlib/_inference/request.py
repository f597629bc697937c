"""What a caller asks to have estimated: the same for every group, implicate and replicate."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from .._distributions.arrays import Array, choice, number
from .._distributions.sample import Sample
from .._measures.measure import Measure, Options
from .._measures.statistic import Statistic
from .design import Design
from .estimate import Estimate
from .names import as_vector

Method: TypeAlias = Literal["linearization", "bootstrap", "replicates", "studentized"]


@dataclass
class Request:
    """A measure with its options, and the way to its error, as `estimate` describes them.

    Attributes
    ----------
    line
        A poverty line that was given as an estimate. Its value takes its place among the options.
    last_median
        The latest sample whose median set a poverty line, and that median. The groups of one population share it.
    """

    measure: Measure[Any]
    options: Options
    bandwidth: float | None = None
    method: Method = "linearization"
    replicates: int = 1000
    seed: int = 0
    line: Estimate | None = None
    last_median: tuple[Sample, Estimate] | None = None

    def __post_init__(self) -> None:
        if self.bandwidth is not None:
            number(self.bandwidth, "density_bandwidth", above=0)
        if isinstance(line := self.options.get("line"), Estimate):
            if not self.measure.poverty_line or np.ndim(line.value):
                raise ValueError(
                    "an estimated line must be a single number, for a poverty measure; else give its value"
                )
            self.line, self.options = line, self.options | {"line": line.value}

    @property
    def at_cuts(self) -> Callable[..., list[Estimate]] | None:
        """The measure's own way to an error that rests on a quantile, unless another way was asked for."""
        by_kernel = self.measure.uses_density and self.bandwidth
        return None if by_kernel or self.method == "studentized" else self.measure.at_cuts

    def value(self, sample: Sample) -> Array:
        """The measure of a sample, such as a replicate."""
        return as_vector(self.measure.value(sample, **self.measure.options_for(sample, self.options)))

    def statistics(self, sample: Sample) -> Iterator[Statistic]:
        """Each number of that value, with the rows' influence on it."""
        return self.measure.statistics(sample, self.measure.options_for(sample, self.options), self.bandwidth)


def chosen_method(method: Method | None, measure: Measure[Any], design: Design | None) -> Method:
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
    if method == "studentized" and not (is_smooth and design._can_studentise()):
        raise ValueError(
            "the studentised bootstrap needs a smooth measure, mostly three clusters or more in a stratum, "
            "and no implicates; use method='linearization'"
        )
    return method
