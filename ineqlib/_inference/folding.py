"""Keeps an estimate small when its design has very many clusters, by the method of random groups.

An estimate holds one term for each cluster. Beyond `MOST_TERMS`, the terms are added up in fixed random groups,
with random signs, and scaled so that their squares keep their sum. Its own standard error stays exact. That of
a combination of estimates, such as a difference, is off by chance, with a standard deviation of about 0.3% or less.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._distributions.arrays import Array, Positions, blocks, dot
from .._distributions.passes import STRETCH, blocks_of, filled, side_by_side
from .._distributions.sample import Sample
from .linear import Linear

MOST_TERMS = 1 << 17
_BITS = 16


def random_groups(units: Positions) -> Any:
    """Each unit's group and, in the top bit, its sign. They come from a hash of its number, so they never change."""

    def hashed(at: slice) -> Any:
        mixed = units[at].astype(np.uint32) + np.uint32(1)
        mixed *= np.uint32(0x9E3779B9)
        for shift, multiplier in ((16, 0x85EBCA6B), (13, 0xC2B2AE35)):  # the constants of MurmurHash3
            mixed ^= mixed >> np.uint32(shift)
            mixed *= np.uint32(multiplier)
        return mixed >> np.uint32(31 - _BITS)

    return filled(hashed, np.empty(units.size, dtype=np.int32))


def folded(terms: Array, groups: Any) -> Array:
    """Fewer terms with the same sum of squares, and nearly the same products with those of other estimates."""
    return _scaled(_signed_sums(terms, groups), dot(terms, terms))


def _signed_sums(terms: Array, groups: Any) -> Array:
    # A sparse row adds up the entries that share a column. It beats np.bincount, and lets other threads run.
    extent = np.array([0, terms.size], dtype=groups.dtype)
    row = scipy.sparse.csr_array((terms, groups, extent), shape=(1, 2 << _BITS))
    added, subtracted = row.toarray().reshape(2, -1)
    return added - subtracted


def _scaled(terms: Array, squares: float) -> Array:
    return terms * np.sqrt(squares / (dot(terms, terms) or 1))


class Folded(NamedTuple):
    """What is kept of the rows' contributions to an error."""

    terms: Array
    squares: float
    bound: float  # no contribution is larger in size


@dataclass(frozen=True)
class _Sums:
    """Sums over some rows of a, the influence times the weight w."""

    total: float = 0.0
    squares: float = 0.0
    with_weights: float = 0.0  # of a w
    largest: float = 0.0  # in size
    by_random_group: Any = 0.0

    def __add__(self, other: "_Sums") -> "_Sums":
        return _Sums(
            self.total + other.total,
            self.squares + other.squares,
            self.with_weights + other.with_weights,
            max(self.largest, other.largest),
            self.by_random_group + other.by_random_group,
        )

    def weighted(self, by: float) -> "_Sums":
        """The sums if every weight were so many times as large."""
        return _Sums(
            by * self.total,
            by**2 * self.squares,
            by**2 * self.with_weights,
            by * self.largest,
            by * self.by_random_group,
        )


def folded_rows(statistic: Linear, sample: Sample) -> Folded:
    """Fold the contributions of rows that are each a cluster, in one pass and with no array of them all.

    A contribution is the weight times the influence about its mean. The mean is known only after the pass, which
    corrects its sums by those of the weights alone.
    """
    if groups := statistic.by_group():
        sums = sum((_sums(own, group.sample).weighted(group.share) for group, own in groups.items()), _Sums())
    elif statistic.reach(sample.size) < sample.size:
        sums = _sums(statistic, sample)
    else:  # with the middle row's influence taken off, the correction costs few digits
        middle = sample.size // 2
        sums = _sums(statistic, sample, less=statistic.influence(slice(middle, middle + 1))[0])
    ones = sample._remember("sums of weights", None, lambda: _sums(Linear.of(1, lambda _: 1.0), sample))
    mean = sums.total
    squares = np.maximum(sums.squares - 2 * mean * sums.with_weights + mean**2 * ones.squares, 0)
    terms = sums.by_random_group - mean * ones.by_random_group
    return Folded(_scaled(terms, squares), squares, sums.largest + abs(mean) * ones.largest)


def _sums(statistic: Linear, sample: Sample, less: float = 0.0) -> _Sums:
    groups = sample._remember("random groups", None, lambda: random_groups(sample._rows))

    def of_stretch(stretch: slice) -> _Sums:
        products, sums = np.empty(stretch.stop - stretch.start), _Sums()
        for at, own in zip(blocks_of(stretch), blocks(products.size), strict=True):
            weights, block = sample.weights[at], statistic.influence(at, out=products[own])
            if less:
                block -= less
            block *= weights
            sums += _Sums(block.sum(), dot(block, block), dot(block, weights), max(block.max(), -block.min()))
        return replace(sums, by_random_group=_signed_sums(products, groups[stretch]))

    reach = statistic.reach(sample.size)
    return sum(side_by_side(of_stretch, blocks(reach, STRETCH), reach), _Sums())
