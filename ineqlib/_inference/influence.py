"""The influence of each row: as a result of its own, and behind the error of a measure of a kernel estimate."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._distributions.arrays import Array
from .._distributions.bandwidth import gaussian_density
from .._distributions.cleaning import take_cleaning
from .._distributions.kernel import Kernel, averaged_over_kernels, rows_behind
from .._distributions.sample import Sample, as_rows
from .._measures.measure import as_measure
from .._measures.poverty_line import POVERTY_LINE, basis_of_line, is_relative
from .._measures.shares import quantile_at
from .._measures.statistic import Statistic
from .design import Design, design_sample
from .estimate import Estimate
from .linearisation import of_statistic
from .lines import slope_in_line
from .names import as_vector, component_names
from .request import Request
from .truncation import Truncated


def influence(
    measure: Callable[..., Any],
    x: Any,
    *,
    weights: Any = None,
    field: str | None = None,
    only: Iterable[Any] | None = None,
    truncate: float | None = None,
    density_bandwidth: float | None = None,
    **arguments: Any,
) -> Any:
    """Each row's influence: the rate at which a measure moves as the population gains people like that row.

        influence = d measure((1 - e) * population + e * row) / d e, at e = 0

    Regress it on the rows' characteristics, with the same weights, to ask which of them raise the measure.

    Parameters
    ----------
    measure
        A measure with an influence function: one of the library's, or your own `Measure`.
    x, weights
        Incomes and their weights, or a `Sample`.
    field, only, truncate
        As in `estimate`.
    density_bandwidth
        The influence on a quantile or a poverty rate needs a density. It comes from a Gaussian kernel with this
        standard deviation; by default, Silverman's.
    **arguments
        The measure's own, and the cleaning options of `Sample`.

    Returns
    -------
    One number for each row of the input, in its order, with a weighted mean of zero: a Series if `x` is one, and
    otherwise an array. A row that is dropped or has no weight gets NaN. A measure of several numbers gives a
    DataFrame with a column for each.

    References
    ----------
    Hampel (1974), The influence curve and its role in robust estimation. Firpo, Fortin and Lemieux (2009),
    Unconditional quantile regressions.

    Examples
    --------
    >>> from ineqlib import gini, mean
    >>> influence(mean, [6, 1, 2]).tolist()
    [3.0, -2.0, -1.0]
    >>> influence(gini, [6, 1, 2]).round(4).tolist()
    [-0.1111, 0.1728, -0.0617]
    """
    asked, options = as_measure(measure, arguments)
    cleaning = take_cleaning(options)
    x, options = asked.incomes_among(x, options)
    sample, options = asked.with_columns(as_rows(x, weights, cleaning), options, cleaning)
    asked = asked.of_table(field, only)
    if truncate is not None:
        asked = Truncated(asked, truncate)
    request = Request(asked, options, density_bandwidth)
    result = asked.value(sample, **asked.options_for(sample, request.options))
    if np.isinf(as_vector(result)).any():
        raise ValueError("the measure is infinite, so no row has an influence on it; zeros='drop' may help")

    by_component = _of_sorted_rows(request, sample)
    table = np.full((sample.input_size, len(by_component)), np.nan)
    table[sample.rows] = np.transpose(by_component)
    index = x.index if isinstance(x, pd.Series) else None
    if as_vector(result).ndim:
        return pd.DataFrame(table, index=index, columns=component_names(result, options.get("p")))
    return table[:, 0] if index is None else pd.Series(table[:, 0], index=index, name="influence")


def _of_sorted_rows(request: Request, x: Sample) -> list[Array]:
    """The centred influence on each number of a measure, with that through a poverty line which the median sets."""
    measure, line, bandwidth = request.measure, request.options.get("line"), request.bandwidth
    found = [statistic.centred(x) for statistic in request.statistics(x)]
    if not (measure.poverty_line and is_relative(line)):
        return found
    if basis_of_line(x, line) is not x:
        raise ValueError("rows outside the domain move the population's line too; give the line as an income")
    median = quantile_at(x, Statistic(0.5), partial(gaussian_density, x, bandwidth=bandwidth)).centred(x)
    slopes = slope_in_line(measure, x, measure.options_for(x, request.options), bandwidth).flat
    return [held + slope * POVERTY_LINE * median for held, slope in zip(found, slopes, strict=True)]


def kernel_estimate(measure: Callable[..., Any], kernel: Kernel, design: Design | None, **arguments: Any) -> Estimate:
    """A single measure of a kernel estimate, with a linearised error that takes the bandwidth as given.

    The kernel must be built on `design.sample(x)`. With no design, as for a survey's summary, there is no error.

    Examples
    --------
    >>> from ineqlib import gini
    >>> design = Design([1, 1, 2, 2, 1, 1])
    >>> kernel_estimate(gini, Kernel(design.sample([1, 2, 3, 4, 5, 9]), bandwidth=2, lower=0), design)
    Estimate(0.3245, se=0.0733)
    """
    if not isinstance(kernel, Kernel):
        raise TypeError(f"give a Kernel, not a {type(kernel).__name__}; `estimate` takes incomes")
    value = measure(kernel, **arguments)
    asked, options = as_measure(measure, arguments)
    if asked.influence is None or as_vector(value).ndim:
        raise ValueError("the measure must be a single number with an influence function; bootstrap any other")
    if design is None:
        return Estimate(value)
    sample = design_sample(rows_behind(kernel), design)
    if design.implicates:
        raise ValueError("a design with implicates works through estimate(), which takes any function of a Sample")

    # A row's influence is that of an income in the smooth distribution, averaged over the row's kernel.
    incomes, masses = kernel.atoms()
    smooth = Sample(incomes, weights=masses)
    (at_income,) = _of_sorted_rows(Request(asked, options), smooth)
    of_rows = averaged_over_kernels(kernel, lambda reach: np.interp(reach, smooth.incomes, at_income))
    return of_statistic(Statistic(value, of_rows), sample, design)
