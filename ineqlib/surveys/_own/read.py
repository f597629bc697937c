"""A user's own file as a Survey."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa

from ..._distributions.arrays import choice, dot
from ..._inference.clusters import LoneRule
from .._checks import fingerprint
from .._errors import DataError
from .._files.sheets import Reading
from .._files.tables import own_file
from .._survey import Survey
from . import suspicions as _suspicions
from .columns import NO_MATCH, Columns, OwnFile, Scale
from .conditions import Condition
from .design import OwnDesign, Variance

_MARKS = {None: None, "point": ".", "comma": ","}


def read(
    file: str | os.PathLike[str],
    income: str = "income",
    *,
    weight: str | None = None,
    by: str | Sequence[str] | None = None,
    where: str | Sequence[str] | None = None,
    strata: str | None = None,
    cluster: str | None = None,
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
    _fingerprinted: bool = True,
) -> Survey:
    """Read any file of incomes. The arguments are the options of `ineqlib analyze`; see docs/own-file.md.

    The survey's frame has `income` and `weight`, and `group` if `by` is given. Its `warnings` name what looks
    like a missing code, an imputed file or unused replicate weights. `where` chooses a domain of `survey.whole`.
    """
    choice(decimal, "decimal", _MARKS)
    conditions = [Condition.parse(text) for text in _several(where)]
    columns = Columns(
        income,
        weight,
        _several(by),
        _several(id),
        size,
        children,
        strata,
        cluster,
        fpc,
        implicate,
        replicates,
        conditions,
    )
    reading = Reading(encoding, _MARKS[decimal], sheet, footer, _several(missing))
    rows = OwnFile(own_file(os.fspath(file), member), columns, scale, reading)
    design = OwnDesign(rows, Variance(lone, replicate_scale, replicate_factors))
    survey = _as_survey(rows, design, Path(file).name, _fingerprinted)
    del rows, design
    pa.default_memory_pool().release_unused()  # Arrow would keep the room that the raw cells took
    return survey


def _several(given: str | float | Sequence[str | float] | None) -> list[str]:
    values = [] if given is None else [given] if isinstance(given, str | float | int) else given
    return list(dict.fromkeys(str(value) for value in values if value != ""))


def _as_survey(file: OwnFile, design: OwnDesign, name: str, fingerprinted: bool) -> Survey:
    frame = file.frame().assign(**{role: file.of_sound(labels) for role, labels in design.labels.items()})
    used, warnings = file.of_sound(file.used), list(_warnings(file))
    weights = frame["weight"].to_numpy() if used.all() else frame["weight"].to_numpy() * used
    if (mean := dot(frame["income"].to_numpy(), weights) / weights.sum()) <= 0:
        problem = f"{name}: the mean income is {mean:g}, and relative measures need a positive one"
        raise DataError(". ".join([problem, *warnings[:1]]).removesuffix("."))
    # Rows of the population that the conditions exclude are counted by the survey's own `where`.
    outside = int(np.count_nonzero(~used))
    dropped = {reason: count - outside * (reason == NO_MATCH) for reason, count in file.dropped.items()}
    notes = list(file.sheet.notes)
    if file.columns.where:
        notes.append(f"The rows in use are those with {' and '.join(map(str, file.columns.where))}.")
    frame.attrs = {
        "dropped": {reason: count for reason, count in dropped.items() if count},
        "files": [file.path],
        "fingerprint": fingerprint(frame) if fingerprinted else "",
        "notes": notes,
        "warnings": warnings,
    }
    survey = Survey(frame, name, design.build(), _design_notes=design.notes)
    return survey._domain(used, NO_MATCH) if outside else survey


def _warnings(file: OwnFile) -> Iterator[str]:
    columns, header = file.columns, file.sheet.header
    incomes, labels = file.numbers[columns.income], file.sheet.value_labels.get(columns.income, {})
    yield from _suspicions.coded_incomes(file.in_use(incomes), columns.income, labels)
    if (file.sound & ~file.used).any():
        yield from _suspicions.codes_outside(file.of_sound(incomes), incomes[file.used], columns.income, labels)
    if not columns.implicate:
        chosen = {condition.column.casefold() for condition in columns.where if condition.sign == "="}
        others = [name for name in header if name.strip().casefold() not in chosen]
        yield from _suspicions.imputed(others, file.in_use(incomes))
    if not columns.replicates:
        yield from _suspicions.unused_replicates(header, columns.weight)
