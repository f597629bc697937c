"""A user's own file as a Survey."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from ..._distributions.arrays import choice
from ..._inference.clusters import LoneRule
from .._errors import DataError
from .._files.sheets import Reading
from .._files.tables import own_file
from .._files.totals import check_totals
from .._provenance import fingerprint
from .._survey import Survey
from .codes import coded_incomes
from .columns import NO_MATCH, Columns, OwnFile, Scale
from .conditions import Condition
from .design import OwnDesign
from .lines import Line, as_line, doubts_about_line
from .suspicions import repeated_rows, unused_replicates
from .tabulations import cumulative_shares, near_labels

_MARKS = {None: None, "point": ".", "comma": ","}


def read(
    file: str | os.PathLike[str],
    income: str = "income",
    *,
    weight: str | None = None,
    by: str | Sequence[str] | None = None,
    where: str | Sequence[str] | None = None,
    keep: str | Sequence[str] | None = None,
    household: str | Sequence[str] | None = None,
    line: str | float = "population",
    columns: str | Sequence[str] = (),
    strata: str | Sequence[str] | None = None,
    cluster: str | Sequence[str] | None = None,
    fpc: str | None = None,
    lone: LoneRule = "centre",
    replicates: str | None = None,
    replicate_scale: float | Sequence[float] | None = None,
    replicate_factors: bool = False,
    implicate: str | None = None,
    id: str | Sequence[str] | None = None,
    size: str | None = None,
    children: str | None = None,
    scale: Scale = "none",
    missing: str | float | Sequence[str | float] = (),
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    member: str | None = None,
    footer: int | None = None,
    _name: str | None = None,
) -> Survey:
    """Read any file of incomes. The arguments are the options of `ineqlib analyze`; see docs/own-file.md.

    The survey's frame has `income` and `weight`, `group` if `by` is given, and any further `columns`. Its `warnings`
    name what looks wrong with the file, and the remedy.

    Parameters
    ----------
    keep
        Conditions, such as "year=2021", that say which rows are the population. The others count for nothing.
    where
        Conditions that choose a domain of that population, which is `survey.whole`.
    household
        In a file with a row for each member, what identifies the household. One row of each is kept.
    line
        The poverty line: 60% of the median of the "population", or of each group's and domain's "own", or an amount.
        Pass it on to a measure as `line=survey.line`.
    """
    choice(decimal, "decimal", _MARKS)
    poverty_line = as_line(line)
    roles = Columns(
        income=income,
        weight=weight,
        size=size,
        children=children,
        fpc=fpc,
        implicate=implicate,
        replicates=replicates,
        by=several(by),
        id=several(id),
        household=several(household),
        strata=several(strata),
        cluster=several(cluster),
        further=several(columns),
        keep=[Condition.parse("--keep", text) for text in several(keep)],
        where=[Condition.parse("--where", text) for text in several(where)],
    )
    reading = Reading(encoding, _MARKS[decimal], sheet, footer, several(missing))
    rows = OwnFile(own_file(os.fspath(file), member), roles, scale, reading)
    totals = _totals(rows)  # first, since a row of totals also lacks a stratum or an identifier
    design = OwnDesign(rows, lone, replicate_scale, replicate_factors)
    survey = _as_survey(rows, design, poverty_line, totals, _name or Path(file).name)
    del rows, design
    pa.default_memory_pool().release_unused()  # Arrow would keep the room that the raw cells took
    return survey


def several(given: str | float | Sequence[str | float] | None) -> list[str]:
    """An option that may be left out, or given once or several times, as a list of texts."""
    values = [] if given is None else [given] if isinstance(given, str | float | int) else given
    return list(dict.fromkeys(str(value) for value in values if value != ""))


def _as_survey(file: OwnFile, design: OwnDesign, line: Line, totals: list[str], name: str) -> Survey:
    frame = file.frame().assign(**{role: labels[file.sound] for role, labels in design.labels.items()})
    used, warnings = file.used[file.sound], totals + _warnings(file, frame, line)
    if (mean := np.average(frame["income"], weights=frame["weight"] * used)) <= 0:
        problem = f"{name}: the mean income is {mean:g}, and relative measures need a positive one"
        raise DataError(". ".join([problem, *warnings[:1]]).removesuffix("."))
    # Rows of the population that the conditions exclude are counted by the survey's own `where`.
    outside = int(np.count_nonzero(~used))
    dropped = {reason: count - outside * (reason == NO_MATCH) for reason, count in file.dropped.items()}
    frame.attrs = {
        "line": line,
        "files": [file.path],
        "fingerprint": fingerprint(frame.drop(columns="members", errors="ignore")),
        "dropped": {reason: count for reason, count in dropped.items() if count},
        "notes": _notes(file, frame),
        "warnings": warnings,
    }
    whole = Survey(frame, name, design.design, _design_notes=design.notes)
    return whole.where(used, NO_MATCH)._changed(_whole=whole) if outside else whole


def _notes(file: OwnFile, frame: pd.DataFrame) -> list[str]:
    columns, notes = file.columns, list(file.sheet.notes)
    if columns.keep:
        notes.append(f"The population is the rows with {' and '.join(map(str, columns.keep))}.")
    if columns.where:
        notes.append(f"The rows in use are those with {' and '.join(map(str, columns.where))}.")
    if columns.size and "units" not in frame:
        notes.append(f"Weights are multiplied by {columns.size}, and incomes are taken as already equivalised.")
    return notes


def _totals(file: OwnFile) -> list[str]:
    """A user who gives `footer` has looked at the rows: with 0 they are all data, and otherwise we only warn."""
    columns, footer = file.columns, file.reading.footer
    numbers = {name: file.numbers[name] for name in (columns.income, columns.weight, columns.size) if name}
    refused = (file.used if columns.where else True) & (footer is None)
    return [] if footer == 0 else check_totals(file.sheet, numbers, file.path, file.kept, refused=refused)


def _warnings(file: OwnFile, frame: pd.DataFrame, line: Line) -> list[str]:
    return [
        *coded_incomes(file),
        *cumulative_shares(file),
        *near_labels(file),
        *repeated_rows(file, shares_line=line == "population"),
        *unused_replicates(file),
        *doubts_about_line(file, frame, line),
    ]
