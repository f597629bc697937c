"""Passes over the rows, block by block. The cores share those over millions of rows.

Results are put together in the order of the blocks, so they do not depend on the number of cores.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .arrays import BLOCK, Array, Positions, blocks

STRETCH = 8 * BLOCK  # what a thread takes at a time
_SHARED_FROM = 1 << 20  # rows; for fewer, threads cost more than they save
_MOST_THREADS = 4  # more would only wait for the interpreter, and for memory

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def threads_for(rows: int) -> int:
    """How many threads should share work on so many rows."""
    if rows < _SHARED_FROM:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def side_by_side(work: Callable[[_Item], _Result], items: Iterable[_Item], rows: int) -> list[_Result]:
    """The result of `work` on each item, where all of it covers so many rows."""
    if (threads := threads_for(rows)) == 1:
        return [work(item) for item in items]
    context = copy_context()  # it holds numpy's rules for errors
    pool = ThreadPoolExecutor(threads)

    def started(item: _Item) -> Callable[[], _Result]:
        try:
            return pool.submit(context.copy().run, work, item).result
        except RuntimeError:  # no thread may start once the main script has ended, though the caller's runs on
            return partial(work, item)

    try:
        return [result() for result in list(map(started, items))]
    finally:
        pool.shutdown(cancel_futures=True)


def blocks_of(stretch: slice) -> list[slice]:
    """The blocks that cover a stretch of rows."""
    return [slice(start, min(start + BLOCK, stretch.stop)) for start in range(stretch.start, stretch.stop, BLOCK)]


def by_block(work: Callable[[slice], _Result], size: int) -> list[_Result]:
    """The result of `work` on each block of rows."""
    if 0 < size <= BLOCK:
        return [work(slice(0, size))]
    if threads_for(size) == 1:
        return [work(at) for at in blocks(size)]
    stretches = side_by_side(lambda stretch: [work(at) for at in blocks_of(stretch)], blocks(size, STRETCH), size)
    return [result for results in stretches for result in results]


def summed(work: Callable[[slice], Any], size: int) -> Any:
    """The sum of `work` over the blocks."""
    return sum(by_block(work, size))


def filled(values: Callable[[slice], Any], out: Any) -> Any:
    """`out`, with `values` of each block of its rows written into it."""

    def fill(at: slice) -> None:
        out[at] = values(at)

    by_block(fill, out.size)
    return out


def divide(values: Array, by: float) -> None:
    """Divide in place."""
    if values.size < _SHARED_FROM:
        values /= by
    else:
        by_block(lambda at: np.divide(values[at], by, out=values[at]), values.size)


def running_sums(values: Callable[[slice], Array], size: int) -> Array:
    """Zero, and then the sum of `values` up to each of `size` rows."""
    sums = np.empty(size + 1)
    sums[0], after = 0, sums[1:]
    totals = by_block(lambda at: np.cumsum(values(at), out=after[at])[-1], size)
    if size > BLOCK:
        before = np.cumsum([0, *totals])
        by_block(lambda at: np.add(after[at], before[at.start // BLOCK], out=after[at]), size)
    return sums


def taken(values: Any, positions: Positions) -> Any:
    """`values[positions]`, for positions that are known to be valid."""
    if positions.size <= BLOCK or not (values.flags.c_contiguous and values.flags.aligned):
        return values[positions]  # `take` would copy such values for every block
    out = np.empty(positions.size, values.dtype)
    by_block(lambda at: values.take(positions[at], out=out[at], mode="clip"), out.size)
    return out
