"""Degrees of freedom: those of a domain, of arithmetic on estimates, and of imputed data. All are decided here.

They say how many independent clusters stand behind a standard error, and so which Student's t gives its interval.
"""

from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from typing import TypeAlias

import numpy as np

from .._distributions.arrays import Array, Positions, Values
from .design import Design
from .profiles import Terms


@dataclass(frozen=True)
class Freedom:
    """The degrees of freedom that some rows leave, and their clusters as one bit each. By default, a whole design's."""

    degrees: float = np.inf
    clusters: int = field(default=-1, repr=False)


WHOLE_DESIGN = Freedom()
_Part: TypeAlias = tuple[Freedom, Set[Design]]  # of an estimate, with the designs on which it was made


def of_domain(rows: Positions, design: Design) -> Freedom:
    """The clusters in which a domain has rows, less their strata, as in R's survey package; but at least one."""
    scheme = design._scheme
    if rows.size == scheme.size:
        return WHOLE_DESIGN
    has_rows = scheme.clusters_with(rows)
    if has_rows.all():
        return WHOLE_DESIGN
    degrees = int(np.count_nonzero(has_rows)) - scheme.strata_among(has_rows)
    return Freedom(max(degrees, 1), int.from_bytes(np.packbits(has_rows).tobytes(), "little"))


def least(parts: Sequence[Freedom]) -> Freedom:
    """That of one statistic of several groups, or of several implicates: the smallest of theirs."""
    return Freedom(min(each.degrees for each in parts), reduce(or_, (each.clusters for each in parts)))


def at_most(freedom: Freedom, degrees: float) -> Freedom:
    """The same clusters, with no more than so many degrees of freedom."""
    return Freedom(max(min(freedom.degrees, degrees), 1), freedom.clusters)


def of_sum(left: _Part, right: _Part, variances: tuple[float, float], total: float) -> Freedom:
    """That of a sum of two parts with these variances, whose own variance is `total`, after Satterthwaite (1946).

    Each part counts by its variance, so one that adds nothing changes nothing. Only parts that share no cluster
    can have more together than the better of them has alone.
    """
    first, second = (at_most(its, min(each.degrees_of_freedom for each in designs)) for its, designs in (left, right))
    both = least([first, second])
    if not np.isfinite([*variances, total]).all() or sum(variances) == 0:
        return both
    if 0 in variances:
        return second if variances[0] == 0 else first
    share, of_total = variances[0] / sum(variances), total / sum(variances)
    degrees = of_total**2 / (share**2 / first.degrees + (1 - share) ** 2 / second.degrees)
    overlap = left[1] & right[1] and first.clusters & second.clusters
    most = max(first.degrees, second.degrees) if overlap else first.degrees + second.degrees
    return Freedom(min(max(degrees, both.degrees), most), both.clusters)


def of_interval(of_domains: Array, terms: Terms) -> Values:
    """What an estimate's interval uses: its domain's, but no more than any of its designs allows.

    That is one number, unless the components of a vector differ.
    """
    by_design = [_under_design(of_domains, design, its_terms) for design, (_, its_terms) in terms.items()]
    degrees = reduce(np.minimum, by_design) if by_design else np.zeros(1)
    degrees = degrees if (degrees % 1).any() else degrees.astype(int)
    return degrees.min().item() if degrees.min() == degrees.max() else degrees


def _under_design(of_domains: Array, design: Design, terms: Array) -> Array:
    """With implicates, Barnard and Rubin's (1999). The terms of the variance between the implicates come last."""
    complete, count = np.minimum(design.degrees_of_freedom, of_domains), design.implicates
    if not count or design.degrees_of_freedom < 1:
        return complete
    total, between = np.square(terms).sum(axis=-1), np.square(terms[..., -count:]).sum(axis=-1)
    imputed = between / np.where(total > 0, total, 1)
    observed = np.maximum((complete + 1) / (complete + 3) * complete * (1 - imputed), 1)
    return np.maximum(1 / (imputed**2 / (count - 1) + 1 / observed), 1)
