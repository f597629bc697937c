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


def curves(
    function: Callable[[float], Any], value: float, limits: Sequence[tuple[float, float]]
) -> list[tuple[Joined, float]]:
    """For each number that the function gives, its curve and its slope at `value`. `limits` are those at `LEVELS`.

    There are none if the function refuses a limit of the 95% interval.
    """

    def at(point: float) -> Array:
        return np.asarray(function(point), dtype=float).reshape(-1)

    table = {value: at(value)}
    for limit in np.ravel(limits).tolist():
        with suppress(ValueError):
            table[limit] = at(limit)
    lower, upper = limits[LEVELS.index(0.95)]
    if lower not in table or upper not in table:
        return []
    step = _STEP * (upper - lower)
    slopes = (at(value + step) - at(value - step)) / (2 * step or 1)
    points = sorted(table)
    columns = np.transpose([table[point] for point in points])
    return [(Joined(np.array(points), column), slope) for column, slope in zip(columns, slopes, strict=True)]
