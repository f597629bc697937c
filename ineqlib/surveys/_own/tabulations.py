"""Signs that a table is not what it is taken for: running totals for incomes, or two spellings for two groups."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..._distributions.arrays import Array
from .columns import OwnFile

_CUMULATIVE = re.compile(r"(?<![a-z])(a?c?cum|kum|lorenz)|[a-z]cum(ul[a-z]*)?$", re.IGNORECASE)
# Punctuation that carries no meaning. Next to a digit it may, as in 1.5 and 15, and so may a sign, as in A+ and A-.
_PUNCTUATION = re.compile(r"[\s'’`\"()\u0300-\u036f]|(?<!\d)[.,;:_/]|[.,;:_/](?!\d)|(?<=[^\W\d])\s*[-–](?=\s*[^\W\d])")


def cumulative_shares(file: OwnFile) -> Iterator[str]:
    """Points of a Lorenz curve, whose shares of income and of the population are running totals."""
    income, weight = file.columns.income, file.columns.weight
    incomes, weights = file.numbers[income][file.used], file.numbers[weight or income][file.used]
    if weight and _ends_at_the_whole(incomes) and _ends_at_the_whole(weights):
        ranks, shares = weights / weights.max(), incomes / incomes.max()
        is_curve = bool(np.all(shares <= ranks) and np.array_equal(shares == 1, ranks == 1))
    else:  # the steps of a Lorenz curve grow, and end with the largest
        steps = np.diff(incomes, prepend=0) if _ends_at_the_whole(incomes) else np.zeros(1)
        is_curve = bool(steps[0] > 0 and np.all(np.diff(steps) > -1e-9) and steps[-1] > 2 * steps[0])
    running = [name for name in (income, weight) if name and _is_running_total(name, file.numbers[name][file.used])]
    if is_curve or income in running:
        yield (
            f"{income} looks like cumulative shares: the rows are points of a Lorenz curve, and the figures here take "
            "them for incomes. Take the steps between the points: a group's weight is its step in population, and "
            "its income is its step in income divided by that. This command takes such groups, as does ineqlib.Grouped."
        )
    elif running:
        yield f"{weight} looks like a running total. The weights must be each row's own: take its differences."


def _ends_at_the_whole(values: Array) -> bool:
    """Whether there are several values, of which the largest is 1 or 100."""
    return bool(values.max() in (1, 100) and values.min() >= 0 and np.unique(values).size > 2)


def _is_running_total(name: str, values: Array) -> bool:
    return bool(_CUMULATIVE.search(name) and values.size > 2 and np.mean(np.diff(values) > 0) > 0.75)


def near_labels(file: OwnFile) -> Iterator[str]:
    """Labels that differ only in case, accents or punctuation, in the columns that group or choose rows."""
    columns = file.columns
    chosen = [condition.column for condition in (*columns.keep, *columns.where)]
    for name in dict.fromkeys([*columns.by, *columns.strata, *chosen]):
        if name in file.numbers:
            continue
        spellings = defaultdict(list)
        for label in file.names(name).categories:
            spellings[_PUNCTUATION.sub("", unicodedata.normalize("NFKD", label.casefold()))].append(label)
        if alike := [" and ".join(map(repr, labels)) for labels in spellings.values() if len(labels) > 1]:
            more = f"; and {len(alike) - 3} more" if len(alike) > 3 else ""
            yield (
                f"Some labels of {name} differ only in case, accents or punctuation, and count as different: "
                f"{'; '.join(alike[:3])}{more}. If they mean the same, spell them alike in the file."
            )
