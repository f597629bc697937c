"""What every survey loader does: check keys, joins and years, count what it drops, and fingerprint."""

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ._errors import DataError
from ._files.archives import Member


def refuse(rows: pd.Series, path: str, problem: str) -> None:
    """Raise if any of `rows`, indexed by row number, is true."""
    if rows.any():
        more = f" (and {rows.sum() - 1} more)" if rows.sum() > 1 else ""
        raise DataError(f"{path}, row {rows.idxmax()}{more}: {problem}")


def check_key(table: pd.DataFrame, key: str | list[str], path: str, unit: str = "household") -> None:
    """Every row has its own identifier."""
    columns = [key] if isinstance(key, str) else key
    refuse(table[columns].isna().any(axis=1), path, f"the identifier {columns[-1]} is missing")
    refuse(table.duplicated(columns), path, f"duplicate {unit}: this {columns[-1]} has occurred before")


def check_weight(table: pd.DataFrame, column: str, path: str) -> None:
    """No weight is negative."""
    refuse(table[column] < 0, path, f"the weight {column} is negative")


def check_year(years: pd.Series, wave: int, path: str) -> None:
    """The file is of the wave asked for."""
    wrong = years != wave
    if wrong.any():
        refuse(wrong, path, f"the survey year is {years[wrong].iloc[0]:g}, not the wave asked for, {wave}")


def check_match(first: pd.Series, first_path: str, second: pd.Series, second_path: str) -> None:
    """Two files hold the same households."""
    for own, path, other, other_path in (
        (first, first_path, second, second_path),
        (second, second_path, first, first_path),
    ):
        refuse(~own.isin(other), path, f"this household is not in {other_path}, which may be truncated")


def finish(table: pd.DataFrame, members: Sequence[Member], needed: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Drop rows that lack what `needed` names, by reason, and record counts, files and a fingerprint."""
    dropped = {}
    for reason, columns in {**needed, "no weight": ["weight"]}.items():
        lacking = table[list(columns)].isna().any(axis=1)
        if reason == "no weight":
            lacking |= table["weight"] == 0
        if lacking.any():
            dropped[reason], table = int(lacking.sum()), table[~lacking]
    if table.empty:
        raise DataError(f"{members[0].path} has no usable row: {dropped}")
    keys = [name for name in ("household", "person") if name in table]
    table = (table.sort_values(keys) if keys else table).reset_index(drop=True)
    table.attrs = {
        "dropped": dropped,
        "files": list(dict.fromkeys(member.path for member in members)),
        "fingerprint": fingerprint(table),
    }
    return table


def fingerprint(table: pd.DataFrame) -> str:
    """A hash of the values in use, which does not change when an agency merely re-packs its files."""
    digest = hashlib.sha256()
    for name in sorted(table.columns):
        column = table[name]
        if pd.api.types.is_numeric_dtype(column):
            numbers = np.round(column.to_numpy(dtype=float), 6) + 0.0  # adding 0.0 turns -0.0 into 0.0
            digest.update(np.nan_to_num(numbers, nan=np.inf, posinf=np.inf, copy=False).astype("<f8", copy=False).data)
        else:
            codes, labels = pd.factorize(column)
            digest.update(codes.astype("<i4").data)
            digest.update("\n".join(map(str, labels.tolist())).encode())
    return digest.hexdigest()[:16]
