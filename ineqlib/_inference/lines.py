"""What a poverty line adds to an error: one that the median sets, or one that was given as an estimate."""

from typing import Any

import numpy as np

from .._distributions.arrays import Array
from .._distributions.bandwidth import gaussian_density
from .._distributions.sample import Sample
from .._measures.measure import Measure, Options
from .._measures.poverty_line import POVERTY_LINE, basis_of_line, is_relative
from .caveats import FEW_POOR, LEAST_POOR
from .cuts import Cuts, error_of, points_within, shares_below
from .design import Design
from .estimate import Estimate, assembled
from .names import as_vector
from .profiles import Joined
from .request import Request


def with_error_of_median(found: Estimate, request: Request, sample: Sample, design: Design) -> Estimate:
    """An estimate that took its line as fixed, with the error of the median if that is what set the line."""
    line = request.options.get("line")
    if not (is_relative(line) and np.isfinite(found.se).any()):
        return found
    basis = basis_of_line(sample, line)
    if request.last_median is None or request.last_median[0] is not basis:
        request.last_median = basis, Cuts(basis, design, request.bandwidth).quantile(0.5)
    return with_error_of_line(found, POVERTY_LINE * request.last_median[1], request, sample)


def with_error_of_line(found: Estimate, line: Estimate, request: Request, sample: Sample) -> Estimate:
    """An estimate that took its line as fixed, with the error of that line."""
    options = request.options | {"line": line.value}
    return found._plus_error(
        _through_line(line, request.measure, sample, request.measure.options_for(sample, options), request.bandwidth)
    )


def noting_few_poor(found: Estimate, measure: Measure[Any], x: Sample, options: Options) -> Estimate:
    """A poverty index with a caveat if it rests on few rows. The limits of the poverty rate allow for that."""
    if not found._terms or _is_poverty_rate(measure, x, options):
        return found
    return found._noting(FEW_POOR, np.count_nonzero(x.incomes < options["line"]) < LEAST_POOR)


def _through_line(
    line: Estimate, measure: Measure[Any], x: Sample, options: Options, bandwidth: float | None
) -> Estimate:
    """What the error of a poverty line adds to that of a poverty measure: an estimate of zero."""
    if bandwidth:
        slopes = slope_in_line(measure, x, options, bandwidth)
        return assembled([error_of(line) * slope for slope in slopes.flat], slopes.shape)
    if _is_poverty_rate(measure, x, options):
        return error_of(line._through(shares_below(x, line, side="left")))
    lines = np.unique(np.maximum(points_within(line), 1e-6 * line.value))
    values = np.array([as_vector(measure.value(x, **options | {"line": each})) for each in lines])
    if not np.isfinite(values).all():
        return Estimate(np.zeros(values.shape[1:]))
    curves = values.reshape(lines.size, -1).T
    return assembled([error_of(line._through(Joined(lines, curve))) for curve in curves], values.shape[1:])


def slope_in_line(measure: Measure[Any], x: Sample, options: Options, bandwidth: float | None) -> Array:
    """How fast a poverty measure rises with its line. For the poverty rate, that is the density there."""
    line = options["line"]
    if _is_poverty_rate(measure, x, options):
        return np.asarray(gaussian_density(x, line, bandwidth) if x.incomes[0] < x.incomes[-1] else 0.0)
    step = 1e-7 * line  # downward, since an income at the line is not poor
    lower, upper = (as_vector(measure.value(x, **options | {"line": each})) for each in (line - step, line))
    return np.asarray((upper - lower) / step)


def _is_poverty_rate(measure: Measure[Any], x: Sample, options: Options) -> bool:
    return measure.proportions(x, options) is True
