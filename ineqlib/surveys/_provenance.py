"""What a table is and where it came from, as a report and a notebook's cell tell it."""

import copy
import hashlib
import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .. import _records
from ._known.facts import PublishedGini, in_reference_run

Wave = int | str

_LEVELS = {"microdata": "microdata", "aggregates": "published aggregates", "summary": "a shipped summary"}
_PUBLIC_USE_FILE = re.compile(r"\b[a-z]{2}_\d{4}[dhpr]_eusilc\.", re.IGNORECASE)
_SYNTHETIC = (
    "These are Eurostat's public-use files of EU-SILC, which are synthetic. They serve to try code: "
    "no result from them describes a real population."
)


@dataclass(eq=False, repr=False)
class About:
    """All that is known of a table besides its rows. `Survey` describes the fields that users read."""

    name: str
    level: str = "microdata"

    # What the incomes are.
    source: str | None = None
    wave: Wave | None = None
    series: str | None = None
    income_year: Wave | None = None
    label: str = ""
    place: str = ""
    concept: str = "income"
    quantity: str = "income"
    scale: str | None = None
    population: str | None = None
    unit: str | None = None
    deflator: float | None = None
    line: str | float = "population"
    grouping: str | None = None
    benefit: str | None = None

    # Where they came from, and how they were checked.
    files: list[str] = field(default_factory=list)
    fingerprint: str = ""
    dropped: dict[str, int] = field(default_factory=dict)
    matches_reference: bool | None = None
    release: str | None = None
    profile: dict[str, float] = field(default_factory=dict)
    published_gini: PublishedGini | None = None

    # What a reader is told.
    notes: list[str] = field(default_factory=list)
    design_notes: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def subject(self) -> str:
        """What is measured, and among whom: "disposable income of households"."""
        return f"{self.concept} of {self.population}" if self.population else self.concept

    @property
    def synthetic(self) -> bool:
        """Whether these are Eurostat's public-use files, which describe no real population."""
        return is_synthetic(self.files)

    def record(self, rows: int) -> dict[str, Any]:
        """What a report says about a table with so many rows."""
        return {
            "name": self.name,
            "label": self.label or self.name,
            "subject": self.subject,
            "unit": self.unit or "",
            "level": self.level,
            "rows": rows,
            "files": list(self.files),
            "fingerprint": self.fingerprint,
            "revised": self.matches_reference is False,
            "dropped": dict(self.dropped),
            "notes": [*self.notes, *self.design_notes],
            "notices": list(self.notices),
            "warnings": list(self.warnings),
            "caveats": list(self.caveats),
        }


def recorded(attrs: Mapping[Any, Any], name: str, level: str) -> dict[str, Any]:
    """The fields of an `About`, copied from what a loader left in a frame's `attrs`."""
    known = {each.name: copy.copy(attrs[each.name]) for each in fields(About) if each.name in attrs}
    if level != "summary":
        known["matches_reference"] = attrs.get("reference", in_reference_run(name, attrs.get("fingerprint", "")))
    if is_synthetic(known.get("files", [])):
        known["warnings"] = list(dict.fromkeys([_SYNTHETIC, *known.get("warnings", [])]))
    return known | {"name": name, "level": level}


def is_synthetic(files: list[str]) -> bool:
    """Whether any of the files is one of Eurostat's public-use files."""
    return any(_PUBLIC_USE_FILE.search(file) for file in files)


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


def announce(record: Mapping[str, Any], *, log: bool = False) -> None:
    """Tell the running notebook that these data are in use. Without one, `log` sends new warnings to the log."""
    line = f"{record['name']}: {_LEVELS[record['level']]}, {record['rows']:,} observations."
    warnings = "".join(f" Warning: {warning}" for warning in record["warnings"])
    html = f"<small>{escape(line)}</small>"
    if warnings:
        html += f"<strong>{escape(warnings)}</strong>"
    already_said = {warning for data in _records.loaded.values() for warning in data.get("warnings", ())}
    in_notebook = _records.announce(record, {"text/html": html, "text/plain": line + warnings})
    if log and not in_notebook:
        for warning in record["warnings"]:
            if warning not in already_said:
                logging.getLogger("ineqlib").warning(warning)


def announced(frame: pd.DataFrame) -> pd.DataFrame:
    """Announce the microdata that a plain loader is about to return."""
    announce(About(**recorded(frame.attrs, frame.attrs["name"], "microdata")).record(len(frame)), log=True)
    return frame


def as_html(record: Mapping[str, Any]) -> str:
    """The record as a small table."""
    facts = {
        "Data": _LEVELS[record["level"]],
        "Observations": f"{record['rows']:,}",
        "Files": ", ".join(record["files"]),
        "Left out": ", ".join(f"{count:,} ({reason})" for reason, count in record["dropped"].items()),
        "Notes": " ".join(record["notes"]),
        "Intervals": " ".join(record["caveats"]),
        "Warnings": " ".join(record["warnings"]),
    }
    rows = "".join(
        f'<tr><th>{label}</th><td style="text-align: left">{escape(text)}</td></tr>'
        for label, text in facts.items()
        if text
    )
    return f"<table><caption>{escape(record['name'])}</caption>{rows}</table>"
