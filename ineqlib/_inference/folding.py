"""Keeps an estimate small when its design has very many clusters, by the method of random groups.

An estimate holds one term for each cluster. Beyond `MOST_TERMS`, the terms are added up in fixed random groups,
with random signs, and scaled so that their squares keep their sum. Its own standard error stays exact. That of
a combination of estimates, such as a difference, is off by chance, with a standard deviation of about 0.3% or less.
"""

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


class RowFolder:
    """Folds the contributions of rows that are each a cluster, in one pass and with no array of them all."""

    def __init__(self, sample: Sample) -> None:
        self._weights, self._groups = sample.weights, random_groups(sample._rows)
        self._squared_weights, self._top_weight = 1 / sample.effective_size, sample.weights.max()
        stretches = blocks(sample.size, STRETCH)
        self._folded_weights = sum(
            side_by_side(lambda at: _signed_sums(self._weights[at], self._groups[at]), stretches, sample.size)
        )

    def fold(self, statistic: Linear) -> Folded:
        """The pass takes the influence about a first guess at its mean, and the sums are corrected afterwards."""
        size = self._weights.size
        reach = statistic.reach(size)
        guess = statistic.influence(slice(size // 2, size // 2 + 1))[0] if reach == size else 0.0
        found = side_by_side(lambda at: self._of_stretch(statistic, guess, at), blocks(reach, STRETCH), reach)
        by_block = np.reshape([row for _, rows in found for row in rows], (-1, 4))
        rest, squares, with_weights = by_block[:, :3].sum(axis=0)  # `rest` is the mean less the guess
        squares = np.maximum(squares - 2 * rest * with_weights + rest**2 * self._squared_weights, 0)
        terms = sum(sums for sums, _ in found) - rest * self._folded_weights
        return Folded(_scaled(terms, squares), squares, by_block[:, 3].max(initial=0) + abs(rest) * self._top_weight)

    def _of_stretch(self, statistic: Linear, guess: float, stretch: slice) -> tuple[Array, list[list[float]]]:
        """The folded contributions; and by block their sum, squares, product with the weights and largest size."""
        contributions, by_block = np.empty(stretch.stop - stretch.start), []
        for at, own in zip(blocks_of(stretch), blocks(contributions.size), strict=True):
            weights, added = self._weights[at], contributions[own]
            np.multiply(statistic.influence(at, less=guess), weights, out=added)
            by_block.append([added.sum(), dot(added, added), dot(added, weights), max(added.max(), -added.min())])
        return _signed_sums(contributions, self._groups[stretch]), by_block
