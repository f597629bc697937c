"""Checks on the rows of a table that has been read. Each names the file and the first row at fault."""

import pandas as pd

from .._errors import DataError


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
