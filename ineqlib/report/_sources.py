"""The data behind an exhibit: their level, their caveats, and the line that names them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from ._footnotes import Footnotes
from ._text import listed
from ._verdicts import Evidence

Provenance: TypeAlias = Mapping[str, Any]
"""What `Survey.provenance()` returns."""

_COLLECTIONS = (Mapping, list, tuple)
_MOST_NAMED = 4


def parts_of(data: Any) -> list[Any]:
    """A dataset, or a collection of them at any depth, as a list: each collection first, then what it holds."""
    if isinstance(data, _COLLECTIONS):
        members = data.values() if isinstance(data, Mapping) else data
        return [data, *(part for member in members for part in parts_of(member))]
    if hasattr(data, "provenance"):
        return [data]
    raise TypeError(f"the data of a report are surveys, or lists or mappings of them, not a {type(data).__name__}")


def provenances(data: Any) -> list[Provenance]:
    """The provenance of a dataset, or of each in a collection."""
    return [part.provenance() for part in parts_of(data) if not isinstance(part, _COLLECTIONS)]


def lowest_level(sources: Iterable[Provenance]) -> Evidence:
    """The weakest kind of data among the sources."""
    levels = {source["level"] for source in sources}
    return "summary" if "summary" in levels else "aggregates" if "aggregates" in levels else "microdata"


def label_of(source: Provenance) -> str:
    """A dataset's short name, such as "SHIW 1995"."""
    return source.get("label") or source["name"]


def source_line(sources: Sequence[Provenance]) -> str:
    """One sentence that names the data, what they measure and their unit."""
    alike: dict[str, list[str]] = {}
    for source in sources:
        unit = f"in {source['unit']}" if source.get("unit") else ""
        summary = "from a grouped summary" if source["level"] == "summary" else ""
        part = "part of the sample" if source.get("is_part") else ""
        description = ", ".join(filter(None, (source.get("subject"), unit, summary, part)))
        alike.setdefault(description, []).append(label_of(source))
    named = [_named(labels) + (f" ({description})" if description else "") for description, labels in alike.items()]
    return f"Source: {'; '.join(named)}."


def mark_labels(table: dict[str, Any], sources: Sequence[Provenance], footnotes: Footnotes) -> list[str]:
    """Mark the rows and columns that are named after a source with the caveats that not all the sources share.

    Returns the caveats that remain, which concern the whole exhibit.
    """
    remaining: list[str] = []
    for source in sources:
        names = {label_of(source), str(source.get("wave"))}
        rows = [row[0] for row in table.get("rows", ()) if row[0]["text"] in names]
        columns = [at for at, header in enumerate(table.get("header", ())) if header in names]
        own: list[str] = []
        for caveat in source.get("caveats", ()):
            is_shared = all(caveat in each.get("caveats", ()) for each in sources)
            (remaining if is_shared or not (rows or columns) else own).append(caveat)
        for cell in rows:
            cell["text"] += footnotes.marks(own)
        for at in columns:
            table["header"][at] += footnotes.marks(own)
    return remaining


def _named(labels: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(labels))
    if len(distinct) <= _MOST_NAMED:
        return listed(distinct)
    return f"{distinct[0]} to {distinct[-1]}, {len(distinct)} in all"
