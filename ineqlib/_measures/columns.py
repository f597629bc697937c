"""Checks on a further column of a sample's rows, such as a second income or a label."""

from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from .._distributions.arrays import floats, label_codes
from .._distributions.cleaning import Cleaning
from .._distributions.sample import Sample, rows_in, selected

Kind: TypeAlias = Literal["numbers", "incomes", "labels", "ranks"]


def is_column(given: Any) -> bool:
    """Whether an option has many values, and not one for all the rows."""
    return hasattr(given, "__len__") and not isinstance(given, str) and getattr(given, "ndim", 1) > 0


def checked_column(x: Sample, given: Any, name: str, kind: Kind, cleaning: Cleaning) -> tuple[Sample, Any]:
    """The sample without the rows that the cleaning options drop for this column, and the column as an array."""
    if kind == "labels":
        codes, labels = label_codes(given, name)
        x = _without_missing(x, x.column(codes, name) < 0, f"a missing group in {name}", cleaning)
        return x, pd.Categorical.from_codes(codes, pd.Index(labels, tupleize_cols=False))

    if kind == "ranks" and getattr(getattr(given, "dtype", None), "ordered", False):
        codes = pd.Categorical(given).codes
        given = np.where(codes < 0, np.nan, codes)
    values = floats(given, name)
    if rows_in(x, values.size) is None:
        raise ValueError(f"{name} must have one value for each of the {x.input_size} rows, not {values.size}")
    if not np.isfinite(values).all():
        if infinite := np.count_nonzero(np.isinf(x.column(values))):
            raise ValueError(f"{name} must be finite, and is not in {infinite} rows")
        x = _without_missing(x, np.isnan(x.column(values)), f"a missing value of {name}", cleaning)
    if kind == "incomes":
        if cleaning.get("negatives") == "drop":
            x = selected(x, x.column(values) >= 0)
        elif cleaning.get("negatives") == "zero":
            values = np.maximum(values, 0)
        if cleaning.get("zeros") == "drop":
            x = selected(x, x.column(values) != 0)
    return x, values


def _without_missing(x: Sample, missing: Any, what: str, cleaning: Cleaning) -> Sample:
    if not missing.any():
        return x
    if cleaning.get("missing") != "drop":
        raise ValueError(f"{missing.sum()} rows have {what}; pass missing='drop' to leave them out")
    return selected(x, ~missing)
