"""What taxes or benefits do to inequality, and why."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np

from .._distributions.base import positive_mean
from .._distributions.display import html_row, one_line
from .._distributions.sample import ROUNDING, Sample, sorted_by
from .concentration import Ranked, unsorted
from .measure import Measure, Options, documented
from .preferences import GINI, Preference
from .rank import rank_index, rank_influence
from .statistic import Statistic, mean_income, mean_of


@dataclass(frozen=True, repr=False)
class Redistribution:
    """The fall of a rank index from one income to another: effect = vertical - reranking.

    Attributes
    ----------
    effect
        The index before, less the index after.
    vertical
        The fall if everyone had kept their rank: the Reynolds-Smolensky index.
    reranking
        What is lost of that fall because people change places. With a concave preference it is never negative.
    kakwani
        The progressivity of the change, whatever its size. For a tax it is the tax's concentration index less the
        index before; for a benefit, the index before less the benefit's concentration index. So it is positive if
        the change favours the poor. It is NaN if the mean does not change.
    """

    effect: float
    vertical: float
    reranking: float
    kakwani: float

    def __repr__(self) -> str:
        return one_line("Redistribution", asdict(self))

    def _repr_html_(self) -> str:
        return html_row(asdict(self))


def _gap(first: float, second: float) -> float:
    """A difference, which is zero if it is mere rounding: its error would be as small, and it would test as real."""
    return first - second if abs(first - second) > ROUNDING * abs(first) else 0.0


def _size_of_change(before: float, after: float) -> float:
    """The net benefit as a share of income after, or the net tax as minus that share; NaN if there is none."""
    return 1 - before / after if abs(after - before) > ROUNDING * after else np.nan


class _OfTwoIncomes(Measure[Redistribution]):
    """A measure whose formula and influence both take the income `after` in two orders, which are found once.

    They are that of the income before, as a `Ranked`, and its own, as a `Sample`.
    """

    def options_for(self, x: Any, options: Options) -> Options:
        ready = super().options_for(x, options)
        return ready | {"after": (Ranked(x, ready["after"]), sorted_by(x, ready["after"]))}


@documented
@partial(_OfTwoIncomes, any_distribution=True, columns={"after": "incomes"})
def redistribution(before: Sample, after: Any, preference: Preference = GINI) -> Redistribution:
    """The redistributive effect and its parts. With a rank index I, and C its concentration index by income before:

        I(before) - I(after) = (I(before) - C(after)) - (I(after) - C(after)) = vertical - reranking

    Parameters
    ----------
    after
        The same rows' incomes after the taxes or benefits. A row that a cleaning option drops for either income
        leaves both sides. Give such options to this call: those with which a `Sample` was built do not reach `after`.
        Rows with the same income before share their rank.
    preference
        The index's preference function, such as `Preference.b_star(2)`; by default the Gini's.

    Returns
    -------
    A `Redistribution`: `effect`, `vertical`, `reranking` and `kakwani`.

    References
    ----------
    Reynolds and Smolensky (1977), Public expenditures, taxes, and the distribution of income. Kakwani (1977),
    Measurement of tax progressivity. Lambert (2001), The distribution and redistribution of income.

    Examples
    --------
    >>> redistribution([0, 10, 20, 30, 40], [16, 12, 18, 24, 30])
    Redistribution(effect=0.224, vertical=0.24, reranking=0.016, kakwani=nan)
    """
    in_old_order, reranked = after
    index_before, index_after = rank_index(before, preference), rank_index(reranked, preference)
    concentration = in_old_order.loss(preference) / positive_mean(reranked)
    vertical, reranking = _gap(index_before, concentration), _gap(index_after, concentration)
    kakwani = vertical / abs(_size_of_change(before.mean, reranked.mean))
    return Redistribution(_gap(index_before, index_after), vertical, reranking, kakwani)


@redistribution.set_influence
def _redistribution_influence(before: Sample, after: Any, preference: Preference = GINI) -> list[Statistic]:
    in_old_order, reranked = after
    mean_after = mean_of(before, in_old_order.values)
    index_before = rank_influence(before, preference)
    index_after = unsorted(rank_influence(reranked, preference), reranked)
    concentration = in_old_order.loss_with_influence(preference) / mean_after
    vertical, size = index_before - concentration, _size_of_change(before.mean, mean_after.value)
    kakwani = vertical / (mean_income(before) / mean_after).through(abs(size), -np.sign(size))
    return [index_before - index_after, vertical, index_after - concentration, kakwani]
