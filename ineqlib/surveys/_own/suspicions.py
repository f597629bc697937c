"""Signs that a file is not what the options take it for. Each gives a warning that names the remedy."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..._distributions.arrays import Array
from .._files.sheets import numbered_families, quoted

_NINES = [10**digits - 1 for digits in range(4, 13)]
_HIGH_CODES = sorted(
    [nines - less for nines in _NINES for less in range(4)]
    + [nines // 9 * digit for nines in _NINES[1:] for digit in (7, 8)]
    + [nines + cents for nines in _NINES for cents in (0.9, 0.99)]
)
_LOW_CODES = sorted({-code for code in (*range(1, 10), 66, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, *_HIGH_CODES)})
_WITH_ORIGINALS = ("_mi_m", "_mj", ".imp", "imputation_")  # Stata, mice and SPSS number the unimputed rows 0
_IMPLICATES = ("implicate", "imputation", "_imputation_", "impnum", "imp_num", "inum", "im0100", *_WITH_ORIGINALS)
_WEIGHT_LIKE = re.compile(r"weight|wgh?t|wt|peso|pond|rep(l|w|_|$)|jack|brr|boot|^(w|wr|rw|fac|factor)_?$")
_FEWEST_REPLICATES = 4
_MOST_BANDS = 30
_ENOUGH_ROWS = 500_000


def _written(value: float) -> str:
    return f"{value:.15g}"


def _ordered(incomes: Array) -> Array:
    """The incomes in order. Of millions, a part with all that lie beyond it shows the same heaps and extremes."""
    if incomes.size <= 2 * _ENOUGH_ROWS:
        return np.sort(incomes)
    enough_gaps = _ENOUGH_ROWS + _ENOUGH_ROWS // 100  # to reach the last row
    rows = np.cumsum(np.random.default_rng(0).geometric(_ENOUGH_ROWS / incomes.size, enough_gaps)) - 1
    part = incomes[rows[rows < incomes.size]]  # each row is in it with the same chance
    return np.sort(np.append(part, incomes[(incomes < part.min()) | (incomes > part.max())]))


def coded_incomes(incomes: Array, column: str, labels: Mapping[Any, str]) -> Iterator[str]:
    """Values that stand for a band or for no answer, and not for an amount."""
    ordered = _ordered(incomes)
    bands = [code for code in _labelled(ordered, labels) if code > 0]
    consequence = "the figures describe the codes and not incomes; ineqlib.Grouped takes bands."
    if len(bands) > 1 and 2 * sum(_count(ordered, code) for code in bands) > np.count_nonzero(ordered > 0):
        example = f"{_written(bands[0])} for {labels[bands[0]]!r}"
        yield f"The values of {column} are labelled codes, such as {example}. If they are bands, {consequence}"
        return
    if _numbered_bands(ordered):
        span = f"from {ordered[0]:g} to {ordered[-1]:g}"
        yield f"{column} holds only the whole numbers {span}. If they stand for bands, {consequence}"

    for code in _codes(ordered, labels):
        label = f", labelled {labels[code]!r}," if code in labels else ""
        count = np.count_nonzero(incomes == code)
        rows = "1 row" if count == 1 else f"{count:,} rows"
        yield (
            f"The value {_written(code)} of {column}{label} looks like a code, but counts as an income in {rows}. "
            f"Pass --missing={_written(code)} if it means that the income is missing."
        )


def codes_outside(population: Array, in_use: Array, column: str, labels: Mapping[Any, str]) -> Iterator[str]:
    """Codes that only rows outside the conditions hold. They still move the population's poverty line."""
    for code in _codes(_ordered(population), labels):
        if code not in in_use:
            yield (
                f"Outside --where, the value {_written(code)} of {column} looks like a code. It counts towards the "
                f"population's poverty line alone. Pass --missing={_written(code)} if it stands for no answer."
            )


def _codes(ordered: Array, labels: Mapping[Any, str]) -> list[float]:
    return sorted({*_labelled(ordered, labels), *_low_codes(ordered), *_high_codes(ordered)})[:10]


def _labelled(ordered: Array, labels: Mapping[Any, str]) -> list[float]:
    return _present(ordered, [code for code in labels if not isinstance(code, str) and code != 0])


def _count(ordered: Array, low: float, high: float | None = None) -> int:
    """How many values equal `low`, or lie from there to `high`."""
    return int(np.searchsorted(ordered, low if high is None else high, "right") - np.searchsorted(ordered, low))


def _present(ordered: Array, codes: Sequence[float]) -> list[float]:
    return sorted(code for code in codes if _count(ordered, code))


def _numbered_bands(ordered: Array) -> bool:
    few = ordered[0] in (0, 1) and 3 <= ordered[-1] <= _MOST_BANDS and ordered.size >= 10 * ordered[-1]
    return bool(few) and sum(_count(ordered, code) for code in range(_MOST_BANDS + 1)) == ordered.size


def _is_heap(ordered: Array, code: float) -> bool:
    """Whether a value is more common than all others within 1% of it, round numbers included, and not by chance."""
    margin = max(abs(code) / 100, 20)
    near = _count(ordered, code - margin, min(code + margin, -0.5) if code < 0 else code + margin)
    return _count(ordered, code) >= 10 and 2 * _count(ordered, code) > near


def _low_codes(ordered: Array) -> Iterator[float]:
    """Negative codes, where there are no other losses or they form a heap among them."""
    codes = _present(ordered, _LOW_CODES)
    no_other_loss = sum(_count(ordered, code) for code in codes) == np.searchsorted(ordered, 0)
    for code in codes:
        is_small_loss = code > -9 and _count(ordered, code) == 1 and ordered[-1] < 1000
        is_far = code == ordered[0] <= -9999 and code < -ordered[-1]
        if (no_other_loss and not is_small_loss) or is_far or _is_heap(ordered, code):
            yield code


def _high_codes(ordered: Array) -> Iterator[float]:
    """Runs of nines and the like, where they lie far above the amounts, repeat at the top, or form a heap."""
    codes, amounts = _present(ordered, _HIGH_CODES), ordered
    while amounts.size and amounts[-1] in codes:
        amounts = amounts[: np.searchsorted(amounts, amounts[-1])]
    highest = amounts[-1] if amounts.size else np.inf
    for code in codes:
        repeats_at_top = code > highest and _count(ordered, code) > 1 and _count(ordered, highest * 0.999, highest) < 9
        if code > 1.5 * highest or repeats_at_top or _is_heap(ordered, code):
            yield code


def imputed(header: Sequence[str], incomes: Array) -> Iterator[str]:
    """Several imputations of each household, which would pass for a sample several times as large."""
    names = {name.strip().casefold(): name.strip() for name in header}
    consequence = "Taken as separate households they make the standard errors too small"
    column = next((names[key] for key in _IMPLICATES if key in names), None)
    if column is None and {"y1", "yy1"} <= set(names):  # the Survey of Consumer Finances
        column = names["yy1"]
    if column:
        originals = f" --where {quoted(f'{column}>0')}" if column.casefold() in _WITH_ORIGINALS else ""
        yield (
            f"The column {column} suggests that the rows are several imputations of each household. "
            f"{consequence}: pass --implicate {quoted(column)}{originals} to combine them."
        )
    elif copies := _copies(incomes):
        yield (
            f"Incomes repeat in sets of {copies} rows, as if each household had {copies} imputations. {consequence}: "
            "if so, give --implicate the column that numbers the imputations or identifies the household."
        )


def _copies(incomes: Array) -> int | None:
    """How many near copies of one sample the rows are, whether interleaved or one copy after another."""

    def agreement(first: Array, second: Array) -> float:
        return float(np.mean((first == second) & (first != 0)))

    for copies in range(3, 21):
        households, rest = divmod(incomes.size, copies)
        if rest or households < 20:
            continue
        for table in (incomes.reshape(households, copies), incomes.reshape(copies, households).T):
            first, last = table[:5000, 0], table[:5000, -1]
            by_chance = agreement(first[1:], last[:-1])
            if agreement(first, last) > 0.25 + by_chance and agreement(first[1:], first[:-1]) < 0.25:
                return copies
    return None


def unused_replicates(header: Sequence[str], weight: str | None) -> Iterator[str]:
    """Columns that look like replicate weights."""
    families = {
        prefix: count for prefix, count in numbered_families(header).items() if _WEIGHT_LIKE.search(prefix.lower())
    }
    if weight:
        continued = re.compile(re.escape(weight) + r"[_. ]?\d+", re.IGNORECASE)
        families[weight] = sum(bool(continued.fullmatch(name.strip())) for name in header)
    prefix = max(families, key=families.__getitem__, default="")
    if prefix and families[prefix] >= _FEWEST_REPLICATES:
        yield (
            f"The file has {families[prefix]} numbered columns that look like replicate weights, and the standard "
            f"errors do not use them. Pass --replicates {quoted(prefix)} with the --replicate-scale that the survey "
            "documents, in place of any --strata and --cluster."
        )
