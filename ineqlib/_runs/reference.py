"""The reference run: writing it, and comparing a new run with it."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from . import pages
from .overview import studies_of
from .results import Result
from .store import publish

RELATIVE, ABSOLUTE = 1e-6, 1e-9
_COMPARED = ("printed", "computed", "verdict", "evidence", "lower", "upper")  # an older run has no limits
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")


def write_reference(results: Sequence[Result], folder: Path) -> None:
    """Replace the reference run, which only the full data may do."""
    if lacking := sorted({name for result in results for name in result.lacking}):
        raise ValueError(f"the reference run needs the full data, but these are missing: {'; '.join(lacking)}")
    earlier = [name for pattern in ("*.md", "tables/*/*.csv", "figures/*/*.svg") for name in _names(folder, pattern)]
    publish(folder, pages.markdown_files(results), earlier)


def _names(folder: Path, pattern: str) -> set[str]:
    return {file.relative_to(folder).as_posix() for file in folder.glob(pattern)}


@dataclass
class Comparison:
    """What differs from the reference run, what could not be compared, and how much was."""

    differences: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    claims: int = 0
    tables: int = 0


def compare(results: Sequence[Result], folder: Path) -> Comparison:
    """Compare every claim and table. Where files were lacking, only claims that need no data are compared."""
    found = Comparison()
    old = _rows((folder / "claims.csv").read_text(encoding="utf-8"))
    for result in results:
        left_out = 0
        for name, row in _rows(pages.verdict_files(studies_of([result]))["claims.csv"]).items():
            before = old.pop(name, None)
            if before is None:
                found.differences.append(f"claim {name} is not in the reference run")
            elif result.lacking and before["evidence"] not in ("exact", "printed", ""):
                left_out += 1
            else:
                found.claims += 1
                changed = [key for key in _COMPARED if key in before and not _same(before[key], row[key])]
                found.differences += [f"claim {name}, {key}: was {before[key]}, is {row[key]}" for key in changed]
        if result.lacking:
            lacking = "; ".join(result.lacking[:3]) + ("; ..." if len(result.lacking) > 3 else "")
            what = f"tables and {left_out} claims" if left_out else "tables"
            found.skipped.append(f"{result.name}: its {what} need {lacking}")
    for name in dict.fromkeys(result.folder for result in results):
        _compare_tables([result for result in results if result.folder == name], folder, found)
    found.differences += [f"claim {name} is only in the reference run" for name in old]
    found.differences += _conclusions([result for result in results if not result.lacking], folder)
    return found


def _compare_tables(sharing: Sequence[Result], folder: Path, found: Comparison) -> None:
    """The tables of a study and its review. One that is lacking counts only if neither of them lacked data."""
    complete = [result for result in sharing if not result.lacking]
    tables = {name: text for result in complete for name, text in pages.table_files(result).items()}
    kept = _names(folder, f"tables/{sharing[0].folder}/*.csv")
    unmatched = kept ^ set(tables) if len(complete) == len(sharing) else set(tables) - kept
    found.differences += [f"{name} is in only one of the two runs" for name in sorted(unmatched)]
    for name in sorted(kept & set(tables)):
        found.tables += 1
        found.differences += _cells(name, (folder / name).read_text(encoding="utf-8"), tables[name])


def _conclusions(results: Sequence[Result], folder: Path) -> Iterator[str]:
    file = folder / "conclusions.csv"
    if not file.is_file():  # a folder of format 1 has none
        return
    old = _rows(file.read_text(encoding="utf-8"), "rank")
    for name, row in _rows(pages.verdict_files(studies_of(results))["conclusions.csv"], "rank").items():
        was = old.get(name, {}).get("status", "absent")
        if was != row["status"]:
            yield f"conclusion {name}: was {was}, is {row['status']}"


def _rows(text: str, key: str = "id") -> dict[str, dict[str, str]]:
    return {f"{row['study']} {row[key]}": row for row in csv.DictReader(io.StringIO(text))}


def _cells(name: str, before: str, after: str) -> Iterator[str]:
    old, new = (list(csv.reader(io.StringIO(text))) for text in (before, after))
    if [len(row) for row in old] != [len(row) for row in new]:
        yield f"{name} has another shape: it had {len(old) - 1} rows, and has {len(new) - 1}"
        return
    for number, (was, now) in enumerate(zip(old, new, strict=True), start=1):
        for header, first, second in zip(old[0], was, now, strict=True):
            if not _same(first, second):
                yield f"{name}, row {number} ({was[0]}), {header}: was {first}, is {second}"


def _same(first: str, second: str) -> bool:
    """Whether two texts have the same words, and numbers that agree within the tolerance."""
    left, right = _NUMBER.split(first), _NUMBER.split(second)
    return left[::2] == right[::2] and all(
        math.isclose(float(a), float(b), rel_tol=RELATIVE, abs_tol=ABSOLUTE)
        for a, b in zip(left[1::2], right[1::2], strict=True)
    )
