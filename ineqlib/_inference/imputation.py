"""Rubin's rules: one estimate from those of the implicates of a multiply imputed file."""

from collections.abc import Callable

import numpy as np
import scipy

from .._distributions.sample import Sample, reweighted
from .caveats import each_once
from .design import Design
from .estimate import TABULATED, Detail, Estimate, assembled
from .freedom import least


def over_implicates(find: Callable[[Sample, Design | None], Estimate], sample: Sample, design: Design) -> Estimate:
    """What `find` gives on a sample, pooled over the design's implicates.

    The terms of the error are those of each implicate and then one for each implicate's distance from the mean.
    Their squares sum to Rubin's total variance, and a difference of two estimates is pooled rightly as well.
    """
    implicate, count = design._implicate, design.implicates
    if not np.bincount(sample.column(implicate), minlength=count).all():
        raise ValueError("some implicate has none of these rows, so Rubin's rules cannot pool them; widen the group")
    designs = [design._of_implicate(code) for code in range(count)]
    found = [
        find(reweighted(sample, lambda rows, code=code: rows.column(implicate) == code), part)  # type: ignore[misc]
        for code, part in enumerate(designs)
    ]
    names = found[0].names
    if names is not None and not all(names.equals(each.names) for each in found):
        raise ValueError("the implicates give different components, as when a group is absent from one")

    values = np.stack([np.asarray(each.value) for each in found], axis=-1)
    value = values.mean(axis=-1)
    within = [each._terms.get(part) for each, part in zip(found, designs, strict=True) if part]
    known = [each for each in within if each]
    if len(known) < len(within):
        return Estimate(value, names=names)
    with np.errstate(invalid="ignore"):  # an infinite value has no standard error
        between = (values - value[..., None]) * np.sqrt((1 + 1 / count) / (count - 1))
    terms = np.concatenate([*(terms / np.sqrt(len(known)) for _, terms in known), between], axis=-1)
    pooled = Estimate(value, {design: (known[0][0], terms)}, names=names, _details=_details_in_common(found))
    with_errors = [each for each in found if each._terms]
    if not any(detail.profile for each in with_errors for detail in each._details.flat):
        return pooled
    errors_between = np.linalg.norm(between, axis=-1).ravel()
    by_component = zip(pooled._cells(), errors_between, *(each._cells() for each in with_errors), strict=True)
    return assembled([_with_pooled_limits(*component) for component in by_component], np.shape(value), names)


def _details_in_common(estimates: list[Estimate]) -> list[Detail]:
    """For each component, the caveats that it has in any implicate, and its least degrees of freedom."""
    by_component = zip(*(each._details.flat for each in estimates), strict=True)
    return [
        Detail(each_once(*(detail.caveats for detail in details)), freedom=least([each.freedom for each in details]))
        for details in by_component
    ]


def _with_pooled_limits(pooled: Estimate, between: float, *singles: Estimate) -> Estimate:
    """Rubin's rules for each side of an interval that is not symmetric, as a quantile's is beside a tie.

    The implicates' mean distance to their limit takes the place of t times the error within them.
    """
    if not (0 < pooled.se < np.inf and any(each._detail.profile for each in singles)):
        return pooled
    t = scipy.special.stdtrit(pooled.degrees_of_freedom, (1 + TABULATED) / 2)
    within = np.mean([np.subtract([each._limits_at(at) for at in t], each.value) for each in singles], axis=0)
    below, above = np.hypot(within.T, t * between)
    return pooled._with_limits(pooled.value - below, pooled.value + above)
