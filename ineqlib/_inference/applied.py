"""Any function of a single estimate, as a curve through which its limits can pass."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._distributions.arrays import Array
from .profiles import Joined

LEVELS = (0.5, 0.9, 0.95, 0.99, 0.9999)
"""At these levels the limits are exact. Between them they are interpolated, and beyond them they grow no more."""

_STEP = 1e-5  # of the 95% interval's width


def _numbers(result: Any) -> Array:
    return np.asarray(result, dtype=float).reshape(-1)


def curves(
    function: Callable[[float], Any], value: float, result: Any, limits: Sequence[tuple[float, float]]
) -> list[tuple[Joined, float]]:
    """For each number of the function's `result` at `value`, its curve and its slope. `limits` are those at `LEVELS`.

    There are none if the function refuses a limit of the 95% interval.
    """
    table = {value: _numbers(result)}
    for limit in np.ravel(limits).tolist():
        with suppress(ValueError):
            table[limit] = _numbers(function(limit))
    lower, upper = limits[LEVELS.index(0.95)]
    if lower not in table or upper not in table:
        return []
    step = _STEP * (upper - lower)
    slopes = (_numbers(function(value + step)) - _numbers(function(value - step))) / (2 * step or 1)
    points = sorted(table)
    columns = np.transpose([table[point] for point in points])
    return [(Joined(np.array(points), column), slope) for column, slope in zip(columns, slopes, strict=True)]
