"""Where a table came from, as a report and a notebook's cell tell it."""

import logging
import re
from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd

from .. import _records
from ._known.facts import in_reference_run

_LEVELS = {"microdata": "microdata", "aggregates": "published aggregates", "summary": "a shipped summary"}
_PUBLIC_USE_FILE = re.compile(r"\b[a-z]{2}_\d{4}[dhpr]_eusilc\.", re.IGNORECASE)
_SYNTHETIC = (
    "These are Eurostat's public-use files of EU-SILC, which are synthetic. They serve to try code: "
    "no result from them describes a real population."
)


def is_synthetic(frame: pd.DataFrame) -> bool:
    """Whether the table was read from Eurostat's public-use files, going by their names."""
    return any(_PUBLIC_USE_FILE.search(file) for file in frame.attrs.get("files", []))


def warnings_of(frame: pd.DataFrame) -> list[str]:
    """Reasons to distrust a table."""
    warnings = list(frame.attrs.get("warnings", []))
    return [_SYNTHETIC, *warnings] if is_synthetic(frame) else warnings


def matches_reference(frame: pd.DataFrame, name: str, level: str) -> bool | None:
    """Whether raw files give the table that the reference run had; None for a summary, or if it had no such table."""
    if level == "summary":
        return None
    matches: bool | None = frame.attrs.get("reference", in_reference_run(name, frame.attrs.get("fingerprint", "")))
    return matches


def describe(frame: pd.DataFrame, name: str, level: str) -> dict[str, Any]:
    """The record of a table, from what its loader left in `attrs`."""
    return {
        "name": name,
        "level": level,
        "rows": len(frame),
        "files": list(frame.attrs.get("files", [])),
        "fingerprint": frame.attrs.get("fingerprint", ""),
        "revised": matches_reference(frame, name, level) is False,
        "dropped": dict(frame.attrs.get("dropped", {})),
        "notes": list(frame.attrs.get("notes", [])),
        "warnings": warnings_of(frame),
        "caveats": list(frame.attrs.get("caveats", [])),
    }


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
    announce(describe(frame, frame.attrs["name"], "microdata"), log=True)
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
