"""Checks that turn what a caller passes into float arrays, or say what is wrong with it."""

import math
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Positions: TypeAlias = NDArray[np.intp]
Values: TypeAlias = Any
"""A float where the argument was a number, an array where it was a sequence."""


def flat(values: Any, name: str) -> Any:
    """Return `values` as a one-dimensional array; a single row or column is accepted."""
    array = np.asarray(values)
    if array.ndim == 0 or array.size not in (0, max(array.shape)):
        raise ValueError(f"{name} must be a sequence with one value a row, not of shape {array.shape}")
    return array.reshape(-1)


def floats(values: Any, name: str) -> Array:
    """Return a flat float array, with NaN for None, pandas' NA and masked entries."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    array = flat(values, name)
    if array.dtype == object:
        array = np.where(pd.isna(array), np.nan, array)
        text = next((value for value in array if isinstance(value, str | bytes)), None)
        if text is not None:
            raise ValueError(f"{name} must be numbers, but one is the text {text!r}")
    elif array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be numbers, not values of type {array.dtype}")
    try:
        return np.asarray(array, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers: {error}") from None


def true_or_false(values: Any, name: str, length: int) -> Any:
    """Return a condition on the rows as a boolean array."""
    array = flat(values, name)
    if array.dtype != bool and array.size == length:
        if (missing := pd.isna(array)).any():
            raise ValueError(
                f"{name} has a missing value in {missing.sum()} rows, the first at position {missing.argmax()}; "
                "say where they belong, as a Series' .fillna(False) does"
            )
        if pd.api.types.infer_dtype(array) == "boolean":
            array = array.astype(bool)
    if array.dtype != bool or array.size != length:
        raise ValueError(f"{name} must be {length} true or false values, one a row, not {array.size} of {array.dtype}")
    return array


def index_of(column: Any) -> pd.Index | None:
    """The labels of a pandas object's rows; None for anything else."""
    index = getattr(column, "index", None)
    return None if callable(index) else index


def same_rows(first: Any, second: Any, names: str) -> None:
    """Refuse two pandas objects whose rows carry different labels: rows are matched by position."""
    same_index(index_of(first), index_of(second), names)


def same_index(left: pd.Index | None, right: pd.Index | None, names: str) -> None:
    """Refuse different labels for as many rows."""
    if left is not None and right is not None and len(left) == len(right) and not left.equals(right):
        raise ValueError(f"{names} have different indexes: align them, or pass arrays")


def label_codes(labels: Any, name: str, length: int | None = None) -> tuple[Any, Any]:
    """Return each row's code, -1 where its label is missing, and the labels in use, in order.

    The codes are integers no wider than they need be, which numpy sorts in one pass.
    """
    if not isinstance(labels, pd.Series | pd.Index | pd.Categorical):
        labels = flat(labels if isinstance(labels, np.ndarray) else np.asarray(labels, dtype=object), name)
    if length is not None and len(labels) != length:
        raise ValueError(f"{name} has {len(labels)} rows where {length} are expected")
    codes, names = pd.factorize(labels, sort=True)
    return codes.astype(np.min_scalar_type(-1 - len(names))), np.asarray(names)


def rows_by_code(codes: Any, count: int) -> list[Positions]:
    """For each code from 0 up to `count`, the ascending positions that hold it."""
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes, minlength=count))[:-1])


def running_sum(values: Array) -> Array:
    """Zero, and then the sum up to each value."""
    return np.concatenate([[0.0], np.cumsum(values)])


def shares(p: Any) -> Array:
    """Return population shares as an array, refusing any outside [0, 1]."""
    array = np.asarray(p, dtype=float)
    is_number = isinstance(p, float | int)  # on which numpy is slow
    within = 0 <= p <= 1 if is_number else ((array >= 0) & (array <= 1)).all()
    if not within:
        raise ValueError("population shares must lie between 0 and 1")
    return array


def like_input(result: Any) -> Values:
    """Return a float for a result without dimensions, else the array."""
    return float(result) if np.ndim(result) == 0 else result


def number(value: float, name: str, *, above: float = -math.inf, at_least: float = -math.inf) -> float:
    """Return a finite parameter that respects its lower limit."""
    if not (math.isfinite(value) and value > above and value >= at_least):
        limit = f" above {above:g}" if above > -math.inf else ""
        limit += f" of at least {at_least:g}" if at_least > -math.inf else ""
        raise ValueError(f"{name} must be a finite number{limit}, not {value!r}")
    return float(value)


def whole(value: float, name: str, at_least: int = 1) -> int:
    """Return a parameter that must be a whole number."""
    if number(value, name, at_least=at_least) != int(value):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    return int(value)


def choice(value: Any, name: str, options: Any) -> None:
    """Refuse a value that is not one of `options`, and list them."""
    if value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
