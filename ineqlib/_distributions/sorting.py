"""An argsort built on numpy's value sort, which is several times faster than its own argsort."""

import numpy as np

from .arrays import Array, Positions

_PLAIN_BELOW = 4096
_BLOCK = 1 << 16


def sort_with_order(x: Array) -> tuple[Array, Positions]:
    """Return finite `x` in ascending order, and the row that each value came from.

    Each row's number replaces the lowest bits of its value, the keys are sorted as integers, and the
    row numbers are read back. Values that differ only in the replaced bits are then put right.
    """
    if x.size < _PLAIN_BELOW:
        order = np.argsort(x)
        return x[order], order
    low_bits = (1 << (x.size - 1).bit_length()) - 1
    keys = x.view(np.int64) & ~low_bits
    keys |= np.arange(x.size)
    keys.sort()
    negatives = keys[: np.searchsorted(keys, 0)]
    negatives[:] = negatives[::-1]  # as integers, negative floats sort in reverse
    keys &= low_bits
    ordered = x[keys]
    _repair_near_ties(ordered, keys, low_bits)
    return ordered, keys


def _repair_near_ties(ordered: Array, order: Positions, low_bits: int) -> None:
    """Sort again, in place, each run of values that share their high bits and are out of order."""
    for start in range(0, ordered.size, _BLOCK):
        block = ordered[start : start + _BLOCK + 1]
        falls = np.flatnonzero(block[1:] < block[:-1])
        if falls.size == 0:
            continue
        runs = block[falls[[0, -1]]].view(np.int64) & ~low_bits
        edges = runs.view(float), (runs | low_bits).view(float)
        first = np.searchsorted(ordered, np.minimum(*edges), side="left")
        last = np.searchsorted(ordered, np.maximum(*edges), side="right")
        # The span from the first such run to the last is almost sorted, which suits a merge sort.
        span = slice(first.min(), last.max())
        again = np.argsort(ordered[span], kind="stable")
        ordered[span], order[span] = ordered[span].take(again), order[span].take(again)
