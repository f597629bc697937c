"""Values among the incomes that stand for a band or for no answer, and not for an amount."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..._distributions.arrays import Array
from .columns import OwnFile

_NINES = [10**digits - 1 for digits in range(4, 13)]
_HIGH_CODES = sorted(
    [nines - less for nines in _NINES for less in range(4)]
    + [nines // 9 * digit for nines in _NINES[1:] for digit in (7, 8)]
    + [nines + cents for nines in _NINES for cents in (0.9, 0.99)]
)
_LOW_CODES = sorted({-code for code in (*range(1, 10), 66, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, *_HIGH_CODES)})
_MOST_BANDS = 30


def _written(value: float) -> str:
    return f"{value:.15g}"


def coded_incomes(file: OwnFile) -> Iterator[str]:
    """A warning for bands, and for each code that would count as an income."""
    column = file.columns.income
    incomes, labels = file.numbers[column], file.sheet.value_labels.get(column, {})
    ordered = np.sort(incomes[file.used])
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
        count = _count(ordered, code)
        rows = "1 row" if count == 1 else f"{count:,} rows"
        yield (
            f"The value {_written(code)} of {column}{label} looks like a code, but counts as an income in {rows}. "
            f"Pass --missing={_written(code)} if it means that the income is missing."
        )
    in_population = _codes(np.sort(incomes[file.sound]), labels) if file.columns.where else []
    for code in in_population:
        if not _count(ordered, code):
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
