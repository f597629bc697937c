"""Keeps an estimate small when its design has very many clusters, by the method of random groups.

An estimate holds one term for each cluster. Beyond `MOST_TERMS`, the terms are added up in fixed random groups,
centred, and scaled so that their squares keep their sum. Its own standard error stays exact. That of
a combination, such as a difference or a poverty rate at an estimated line, is off by chance, typically by 0.3%.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._distributions.arrays import Array, Positions, blocks, dot
from .._distributions.passes import STRETCH, blocks_of, filled, side_by_side
from .._distributions.sample import Sample
from .linear import Linear, ones

MOST_TERMS = 1 << 17
_GROUPS = 1 << 16


def random_groups(units: Positions) -> Any:
    """Each unit's group. It comes from a hash of the unit's number, so it never changes."""

    def hashed(at: slice) -> Any:
        mixed = units[at].astype(np.uint32) + np.uint32(1)
        mixed *= np.uint32(0x9E3779B9)
        for shift, multiplier in ((16, 0x85EBCA6B), (13, 0xC2B2AE35)):  # the constants of MurmurHash3
            mixed ^= mixed >> np.uint32(shift)
            mixed *= np.uint32(multiplier)
        return mixed >> np.uint32(16)

    return filled(hashed, np.empty(units.size, dtype=np.uint16))


def folded(terms: Array, groups: Any) -> Array:
    """Fewer terms with the same sum of squares, and nearly the same products with those of other estimates."""
    return _scaled(_by_group(terms, groups), dot(terms, terms))


def _by_group(terms: Array, groups: Any) -> Array:
    # A sparse row adds up the entries that share a column. It beats np.bincount, and lets other threads run.
    columns, extent = groups.astype(np.int32), np.array([0, terms.size], dtype=np.int32)
    return scipy.sparse.csr_array((terms, columns, extent), shape=(1, _GROUPS)).toarray()[0]


def _scaled(sums: Array, squares: float) -> Array:
    centred = sums - sums.mean()
    return centred * np.sqrt(squares / (dot(centred, centred) or 1))


class Folded(NamedTuple):
    """What is kept of the rows' contributions to an error."""

    terms: Array
    squares: float
    bound: float  # no contribution is larger in size


@dataclass(frozen=True)
class _Sums:
    """Sums over some rows of a, the influence times the weight w."""

    squares: float = 0.0
    with_weights: float = 0.0  # of a w
    largest: float = 0.0  # in size
    by_random_group: Any = 0.0

    def __add__(self, other: "_Sums") -> "_Sums":
        return _Sums(
            self.squares + other.squares,
            self.with_weights + other.with_weights,
            max(self.largest, other.largest),
            self.by_random_group + other.by_random_group,
        )

    def weighted(self, by: float) -> "_Sums":
        """The sums if every weight were so many times as large."""
        return _Sums(by**2 * self.squares, by**2 * self.with_weights, by * self.largest, by * self.by_random_group)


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
    alone = sample._remember("sums of weights", None, lambda: _sums(Linear.of(1, ones), sample))
    mean = np.sum(sums.by_random_group)
    squares = np.maximum(sums.squares - 2 * mean * sums.with_weights + mean**2 * alone.squares, 0)
    terms = sums.by_random_group - mean * alone.by_random_group
    return Folded(_scaled(terms, squares), squares, sums.largest + abs(mean) * alone.largest)


def _sums(statistic: Linear, sample: Sample, less: float = 0.0) -> _Sums:
    groups = sample._remember("random groups", None, lambda: random_groups(sample._rows))

    def of_stretch(stretch: slice) -> _Sums:
        products, sums = np.empty(stretch.stop - stretch.start), _Sums()
        for at, own in zip(blocks_of(stretch), blocks(products.size), strict=True):
            weights, block = sample.weights[at], statistic.influence(at, out=products[own], less=less)
            block *= weights
            sums += _Sums(dot(block, block), dot(block, weights), max(block.max(), -block.min()))
        return replace(sums, by_random_group=_by_group(products, groups[stretch]))

    reach = statistic.reach(sample.size)
    return sum(side_by_side(of_stretch, blocks(reach, STRETCH), reach), _Sums())
