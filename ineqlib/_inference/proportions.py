"""Limits of a proportion of people, which stay within 0 and 1, after Korn and Graubard (1998).

They are Clopper and Pearson's limits for a simple random sample of the size that would be as precise as this one.
That size is cut down where the error rests on few degrees of freedom.
"""

from typing import Any

import numpy as np
import scipy

from .._distributions.arrays import Array
from .._distributions.sample import Sample
from .design import Design
from .estimate import TABULATED, Estimate, assembled


def with_binomial_limits(found: Estimate, which: Any, sample: Sample, design: Design) -> Estimate:
    """The estimate with such limits on the components for which `which` is true."""
    if not found._terms:
        return found
    rows, effective_rows = sample.size / max(design.implicates, 1), design._effective_size(sample)
    chosen = np.broadcast_to(which, np.shape(found.value)).flat
    cells = zip(found._cells(), chosen, strict=True)
    parts = [_as_proportion(cell, rows, effective_rows) if is_one else cell for cell, is_one in cells]
    return assembled(parts, np.shape(found.value), found.names)


def _as_proportion(found: Estimate, rows: float, effective_rows: float) -> Estimate:
    if not -1e-9 < found.value < 1 + 1e-9:
        raise ValueError(f"the measure is declared a proportion, but its value is {found.value:g}")
    p, se = float(np.clip(found.value, 0, 1)), found.se
    nobody_or_all = p * (1 - p) < 1e-12
    is_certain = np.isinf(effective_rows) if nobody_or_all else se < 1e-12  # as in a census
    if np.isnan(se) or is_certain:
        return found

    # With nobody or everybody counted, the error says nothing of the precision, and Kish's size stands in.
    size = effective_rows if nobody_or_all else p * (1 - p) / se**2
    t, t_of_rows = (_student(freedom) for freedom in (found.degrees_of_freedom, max(rows - 1, 1)))
    lower, upper = _clopper_pearson(p, size * np.minimum(t_of_rows / t, 1) ** 2)

    # At an estimated poverty line the sample's steps stretch or shrink each side, and these limits follow suit.
    own_lower, own_upper = np.transpose([found._limits_at(each) for each in t])
    if nobody_or_all:
        lower, upper = np.minimum(lower, own_lower), np.maximum(upper, own_upper)
    else:
        lower, upper = p - (p - lower) * (p - own_lower) / (t * se), p + (upper - p) * (own_upper - p) / (t * se)
    lower, upper = np.minimum.accumulate(lower), np.maximum.accumulate(upper)  # a higher level is never narrower
    # A difference takes the linearised interval, unless that would treat a group with nobody poor as certain.
    return found._with_limits(np.clip(lower, 0, found.value), np.clip(upper, found.value, 1), alone=not nobody_or_all)


def _student(freedom: float) -> Array:
    return scipy.special.stdtrit(freedom, (1 + TABULATED) / 2)


def _clopper_pearson(p: float, size: Array) -> tuple[Array, Array]:
    """The exact binomial limits at each tabulated level, for a sample of this size."""
    tail, counted, others = (1 - TABULATED) / 2, size * p, size * (1 - p)
    lower = scipy.special.betaincinv(np.maximum(counted, 1e-9), others + 1, tail)
    upper = 1 - scipy.special.betaincinv(np.maximum(others, 1e-9), counted + 1, tail)
    return np.where(lower > 1e-300, lower, 0), upper
