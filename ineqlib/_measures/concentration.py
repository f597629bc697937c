"""How one variable is spread over people who are ranked by another. People who tie in that ranking share a rank."""

from typing import Any

import numpy as np

from .._distributions.arrays import Array, Values, like_input, running_sum, shares
from .._distributions.base import positive_mean
from .._distributions.sample import ROUNDING, Sample, rows_with, share_before, sorted_by
from .measure import measure
from .preferences import GINI, Preference, checked
from .statistic import Statistic, mean_income


class Ranked:
    """Values of the sorted rows of a sample, which ranks them. Each tie in it is one step, with the mean of its values.

    Attributes
    ----------
    ranks, means
        For each step, the share of the population up to its end, and the mean of the values in it.
    """

    def __init__(self, ranking: Sample, values: Array) -> None:
        self.ranking, self.values = ranking, values
        rises = ranking.incomes[1:] > ranking.incomes[:-1]
        self._step = np.append(0, np.cumsum(rises))  # of each row
        self._shares = np.bincount(self._step, ranking.weights)
        self.ranks = ranking.ranks[np.append(rises, True)]
        self.means = np.bincount(self._step, ranking.weights * values) / self._shares

    def loss(self, preference: Preference) -> float:
        """The absolute concentration index: the sum behind a rank index, over the gaps between the steps' means."""
        return float(checked(preference)._excess(self.ranks[:-1]) @ np.diff(self.means))

    def loss_with_influence(self, preference: Preference) -> Statistic:
        """A row moves the ranks as it does for a rank index, and it pulls the mean of its step towards its value."""
        excess, gaps = preference._excess(self.ranks[:-1]), np.diff(self.means)
        through_ranks = running_sum((1 - preference._slope(self.ranks[:-1])) * gaps)
        pull = -np.diff(excess, prepend=0, append=0) / self._shares
        through_mean = pull[self._step] * (self.values - self.means[self._step])
        return Statistic(float(excess @ gaps), through_ranks[self._step] + through_mean)

    def total_below(self, p: Any) -> Any:
        """The values of the lowest-ranked fraction p, per head of the whole population."""
        return np.interp(p, np.append(0, self.ranks), running_sum(self._shares * self.means))

    def mean_near(self, p: float) -> float:
        """The mean value at the rank p, from about the square root of the number of rows on each side of it."""
        reach = self.ranking.effective_size**-0.5
        low, high = max(p - reach, 0), min(p + reach, 1)
        return float((self.total_below(high) - self.total_below(low)) / (high - low))


def part_below(ranking: Sample, p: float) -> Array:
    """How much of each sorted row is among the poorest fraction p: all, none, or an equal part of each at the cut."""
    start, end = rows_with(ranking, ranking.quantile(p))
    part = np.zeros(ranking.size)
    part[:start] = 1
    part[start:end] = (p - share_before(ranking, start)) / ranking.weights[start:end].sum()
    return part


def unsorted(statistic: Statistic, ranking: Sample) -> Statistic:
    """A statistic of `sorted_by(x, ...)`, with its influence put back in the order of `x`."""
    influence = np.empty(ranking.size)
    influence[ranking.rows] = statistic.influence
    return Statistic(statistic.value, influence)


def _ranked(x: Sample, ranked_by: Array) -> Ranked:
    ranking = sorted_by(x, ranked_by)
    return Ranked(ranking, ranking.column(x.incomes))


@measure(columns={"ranked_by": "ranks"})
def concentration(x: Sample, ranked_by: Array, preference: Preference = GINI, *, absolute: bool = False) -> float:
    """The concentration index: a rank index of x in which people keep the rank that another variable gives them.

        1 - E[X phi'(rank)] / mean, which for the Gini's preference is 2 cov(X, rank) / mean

    Parameters
    ----------
    ranked_by
        The variable that ranks the rows, such as income before transfers or an ordered Categorical. Tied rows share
        their rank.
    preference
        The function phi; by default the Gini's.
    absolute
        Whether to give the index times the mean, in units of x.

    Returns
    -------
    The index: positive if x goes more to the high ranks, and negative if more to the low ones, as most benefits do.

    References
    ----------
    Kakwani (1977), Applications of Lorenz curves in economic analysis.

    Examples
    --------
    >>> concentration([4, 0], ranked_by=[10, 30])  # the poorer of two gets all of a benefit
    -0.5
    """
    loss = _ranked(x, ranked_by).loss(preference)
    if abs(loss) < ROUNDING * abs(x.mean):  # as for a flat benefit, whose rounding would test as real
        loss = 0.0
    return loss if absolute else loss / positive_mean(x)


@concentration.set_influence
def _concentration_influence(
    x: Sample, ranked_by: Array, preference: Preference = GINI, absolute: bool = False
) -> Statistic:
    ranked = _ranked(x, ranked_by)
    loss = unsorted(ranked.loss_with_influence(preference), ranked.ranking)
    return loss if absolute else loss / mean_income(x)


@measure(columns={"ranked_by": "ranks"})
def concentration_curve(x: Sample, ranked_by: Array, p: Any) -> Values:
    """The concentration curve: a Lorenz curve of x in which people keep the rank that another variable gives them.

        C(p) = E[X, counting 0 above the rank p] / mean

    Parameters
    ----------
    ranked_by
        The variable that ranks the rows. The curve is straight across tied rows.
    p
        A population share from 0 to 1, or several.

    Returns
    -------
    For each share, the share of all x that this lowest-ranked fraction receives.

    References
    ----------
    Kakwani (1977), Applications of Lorenz curves in economic analysis.

    Examples
    --------
    >>> concentration_curve([3, 1], [10, 30], [0.5, 1]).tolist()
    [0.75, 1.0]
    """
    return like_input(_ranked(x, ranked_by).total_below(shares(p)) / positive_mean(x))


@concentration_curve.set_influence
def _concentration_curve_influence(x: Sample, ranked_by: Array, p: Any) -> Any:
    """A row below the rank p adds its own value, and pushes out as much weight from among the rows at p."""
    ranked = _ranked(x, ranked_by)
    for point in np.ravel(p):
        influence = part_below(ranked.ranking, point) * (ranked.values - ranked.mean_near(point))
        yield unsorted(Statistic(ranked.total_below(point), influence), ranked.ranking) / mean_income(x)
