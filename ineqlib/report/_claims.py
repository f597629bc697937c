"""What a paper prints: a file of claims, read as data."""

import csv
import difflib
import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from pathlib import Path

import pandas as pd

from .._paths import PUBLISHED

REFERENCE = re.compile(r"\{([^}]+)\}")
"""How an identity names another claim."""

_FIGURE = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_CHOICES = {
    "kind": ("number", "count", "derived", "formula", "statement"),
    "worth": ("independent", "constant", "repeat", "consequence", "tuned"),
    "severity": ("slip", "substance", "remark"),
    "extraction": ("yes",),
}


@dataclass(frozen=True)
class Claim:
    """One row of a file of claims; docs/verdicts.md describes the columns."""

    id: str
    where: str = ""
    what: str = ""
    kind: str = "number"
    printed: str = ""
    identity: str = ""
    corrected: str = ""
    conclusion: str = ""
    note: str = ""
    worth: str = "independent"
    follows: str = ""
    fault: str = ""
    severity: str = ""
    extraction: str = ""
    table: str = ""
    row: str = ""
    column: str = ""

    @property
    def is_figure(self) -> bool:
        """Whether the paper prints a number, rather than a formula or a statement."""
        return self.kind not in ("formula", "statement")

    @property
    def span(self) -> tuple[float, float]:
        """The values that round or truncate to the printed digits. A count stands for itself."""
        value = float(self.printed)
        unit = 0 if self.kind == "count" else 10.0 ** int(Decimal(self.printed).as_tuple().exponent)
        near, far = unit * (0.5 + 1e-7), unit * (1 - 1e-5)  # rounding includes its limit; truncation does not
        return (value - near, value + far) if value >= 0 else (value - far, value + near)


def shipped(notebook: str) -> Path | None:
    """The file in data/published that goes with a notebook, if there is one."""
    file = PUBLISHED / f"{notebook}.csv"
    return file if file.is_file() else None


def beside_notebook(path: str | os.PathLike[str]) -> Path:
    """A file named in a notebook: in the notebook's folder, as in JupyterLab, or else in the working one."""
    for folder in (os.environ.get("INEQLIB_NOTEBOOK_DIR", "."), "."):
        if (file := Path(folder) / Path(path).expanduser()).is_file():
            return file
    raise FileNotFoundError(f"there is no file of claims {path} beside the notebook or in {Path.cwd()}")


def printed(source: str | os.PathLike[str]) -> pd.Series:
    """What a paper prints, as text by claim id, to be shown beside computed values.

    `source` is the name of a shipped notebook, or the path of a file of claims.
    """
    claims = read_claims(shipped(str(source)) or beside_notebook(source))
    return pd.Series({name: claim.printed for name, claim in claims.items()}, dtype=object)


def read_claims(file: Path) -> dict[str, Claim]:
    """The claims of a file by id. A fault is named with its row."""
    claims: dict[str, Claim] = {}
    for number, row in _rows(file):
        try:
            claim = _claim(row)
        except ValueError as error:
            raise ValueError(f"{file.name}, row {number}: {error}") from None
        if claim.id in claims:
            raise ValueError(f"{file.name}, row {number}: the id {claim.id} has occurred before")
        claims[claim.id] = claim
    places = [(claim.table, claim.row, claim.column) for claim in claims.values() if claim.table]
    for table, row_label, column in places:
        if places.count((table, row_label, column)) > 1:
            raise ValueError(f"{file.name}: two claims stand in row {row_label!r}, column {column!r} of {table}")
    for claim in claims.values():
        for name in REFERENCE.findall(claim.identity):
            if name not in claims or not claims[name].is_figure:
                raise ValueError(f"{file.name}: the identity of {claim.id} names {name}, which is no printed figure")
    return claims


def _rows(file: Path) -> list[tuple[int, dict[str, str]]]:
    """The rows that are not empty, numbered as a spreadsheet shows them."""
    content = file.read_bytes()
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{file.name} is not UTF-8 text; save it as CSV UTF-8") from None
    separator = max(",;\t", key=text.strip().partition("\n")[0].count)
    lines = enumerate(csv.reader(io.StringIO(text, newline=""), delimiter=separator), start=1)
    filled = [(number, [cell.strip() for cell in cells]) for number, cells in lines if "".join(cells).strip()]
    header = [name.lower() for name in filled[0][1]] if filled else []
    known = [field.name for field in fields(Claim)]
    for name in filter(None, header):
        if name not in known:
            near = difflib.get_close_matches(name, known, 1) or known
            raise ValueError(f"{file.name} has the unknown column {name!r}; use {', '.join(near)}")
        if header.count(name) > 1:
            raise ValueError(f"{file.name} has the column {name} twice")
    if not {"id", "printed"} <= set(header):
        raise ValueError(f"{file.name} needs the columns id and printed")
    rows = []
    for number, cells in filled[1:]:
        row = {name: cell for name, cell in zip(header, cells, strict=False) if cell}
        if "" in row or any(cells[len(header) :]):
            raise ValueError(
                f"{file.name}, row {number}: a cell has no column; put text with a {separator!r} in quotes"
            )
        rows.append((number, row))
    return rows


def _claim(row: Mapping[str, str]) -> Claim:
    if not (row.get("id") and row.get("printed")):
        raise ValueError("a claim needs its id and what is printed")
    for name, options in _CHOICES.items():
        if row.get(name, options[0]) not in options:
            raise ValueError(f"{name} must be {', '.join(options)} or empty, not {row[name]!r}")
    claim = Claim(**row)
    if claim.is_figure:
        claim = replace(claim, printed=claim.printed.replace("−", "-"))
        if claim.where and not claim.what:  # a place alone would not tell a table's figures apart
            claim = replace(claim, what=claim.id)
        if not _FIGURE.fullmatch(claim.printed):
            raise ValueError(
                f"{claim.printed!r} is no number. Write digits with a decimal point and no other mark, "
                "or set kind to formula or statement"
            )
    elif claim.identity:
        raise ValueError(f"a {claim.kind} has no identity; only a printed figure does")
    if len({bool(claim.table), bool(claim.row), bool(claim.column)}) > 1:
        raise ValueError("a claim's place in a printed table needs all three of table, row and column")
    if claim.kind == "derived" and not claim.identity:
        raise ValueError("a derived figure needs its identity")
    return claim
