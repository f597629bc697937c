"""From a call of `estimate` to a value with its error.

The key idea is that an `Estimate` keeps no variance. It keeps *terms*, one for each cluster of the design, whose
squares sum to the variance. Subtracting two estimates subtracts their terms, so a difference has the right error too.

A smooth measure, such as the Gini index, gets its terms in three steps:

1. Here, `_value_with_error` asks the measure for its value, and for each row's *influence* on that value.
2. In linearisation.py, `of_statistic` weights the influence, and puts the terms into an `Estimate`.
3. In clusters.py, `terms_by_cluster` makes those terms by summing the weighted influence in each cluster.

All else is a side path, which leaves by an `if` below for a file of its own.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._distributions.arrays import same_rows
from .._distributions.cleaning import take_cleaning
from .._distributions.sample import Sample, same_input_rows
from .._measures.measure import as_measure
from . import cuts, imputation, lines, proportions, resampling
from .design import Design, design_sample
from .estimate import Estimate, assembled
from .linearisation import linearised
from .names import as_vector, component_names, stacked_names
from .request import Method, Request, chosen_method
from .truncation import Truncated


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
    sample, options = asked.with_columns(sample, options, cleaning)
    asked = asked.of_table(field, only)
    if truncate is not None:
        asked = Truncated(asked, truncate)
    request = Request(asked, options, density_bandwidth, chosen_method(method, asked, design), replicates, seed)

    if by is None:
        return _of_domain(request, sample, design)
    same_rows(x, by, "incomes and by")
    same_input_rows(sample, by, "by")
    estimates = {}
    for label, group in sample.split(by, missing=cleaning.get("missing", "raise")).items():
        try:
            estimates[label] = _of_domain(request, group, design)
        except ValueError as error:
            raise ValueError(f"in the group {label!r}: {error}") from error
    return _stacked(estimates, getattr(by, "name", None))


def _of_domain(request: Request, sample: Sample, design: Design | None) -> Estimate:
    """The estimate for the whole sample, or for one domain or group."""
    if design and design.implicates:
        found = imputation.over_implicates(partial(_value_with_error, request), sample, design)
    else:
        found = _value_with_error(request, sample, design)

    if design and request.line is not None:
        found = lines.with_error_of_line(found, request.line, request, sample)
    if design and np.any(which := request.measure.proportions(sample, request.options)):
        found = proportions.with_binomial_limits(found, which, sample, design)
    return found


def _value_with_error(request: Request, sample: Sample, design: Design | None) -> Estimate:
    """The estimate on one copy of the data. Without a design it is the value alone."""
    measure, options = request.measure, request.measure.options_for(sample, request.options)
    result = measure.value(sample, **options)
    value = as_vector(result)

    if design is None or measure.influence is None:
        found = Estimate(value)
    elif request.at_cuts:
        found = cuts.linearised_at_cuts(value, partial(request.at_cuts, **options), sample, design, request.bandwidth)
    else:  # the plain path
        found = linearised(value, measure.statistics(sample, options, request.bandwidth), sample, design)

    if design and measure.poverty_line:
        found = lines.with_error_of_median(found, request, sample, design)
    if design and request.method != "linearization":
        found = resampling.resampled(found, request, sample, design)
    if design and measure.poverty_line:
        found = lines.noting_few_poor(found, measure, sample, options)
    return found._replace(names=component_names(result, options.get("p")))


def _stacked(estimates: dict[Any, Estimate], name: Any) -> Estimate:
    """One vector from the estimates of the groups, named by group, or by group and component."""
    parts, names = list(estimates.values()), pd.Index(list(estimates), name=name, tupleize_cols=False)
    if np.ndim(parts[0].value):
        components = [pd.RangeIndex(np.size(part.value)) if part.names is None else part.names for part in parts]
        names = stacked_names(names, components)
    return assembled(parts, (len(names),), names)
