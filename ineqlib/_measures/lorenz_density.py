"""The Lorenz density and what Vinuesa (2015) builds on it: thresholds, the equivalent line, V."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._distributions.arrays import Values, running_sum
from .._distributions.base import Distribution, about_negatives, positive_mean
from .._distributions.cleaning import Cleaning
from .._distributions.curves import LinearDensity
from .._distributions.display import html_table, one_line
from .._distributions.sample import Sample, as_distribution
from .measure import Cuts, Density, at_cuts, measure
from .moments import shortfall
from .preferences import GINI
from .rank import gini, gini_influence, rank_index
from .shares import lorenz_at, quantile_at
from .statistic import Statistic, gap_below, mean_income, share_up_to


@measure(uses_density=True)
def lorenz_density(x: Distribution, p: Any) -> Values:
    """The Lorenz density, which is the slope of the Lorenz curve. With the quantile function Q:

        V(p) = Q(p) / mean

    Parameters
    ----------
    p
        A population share from 0 to 1, or several.

    Returns
    -------
    For each share, the income at that rank over the mean.

    References
    ----------
    Vinuesa (2015).

    Examples
    --------
    >>> lorenz_density([1, 3], [0.25, 0.75]).tolist()
    [0.5, 1.5]
    """
    return x.quantile(p) / positive_mean(x)


@lorenz_density.set_influence
def _lorenz_density_influence(x: Sample, p: Any, density: Density) -> Any:
    return (quantile_at(x, Statistic(point), density) / mean_income(x) for point in np.ravel(p))


@at_cuts(lorenz_density)
def _lorenz_density_at_cuts(cuts: Cuts, p: Any) -> list[Any]:
    mean = cuts.estimate(mean_income(cuts.sample))
    return [cuts.quantile(point) / mean for point in np.ravel(p)]


def linear_equivalent(x: Any, *, weights: Any = None, **cleaning: Unpack[Cleaning]) -> LinearDensity:
    """The straight Lorenz density with the same Gini index G. Its slope is

        6 G up to G = 1/3, and 8 / (9 (1 - G)^2) beyond

    Parameters
    ----------
    x, weights, **cleaning
        Incomes, with their weights and the cleaning options of `Sample`; or any distribution.

    Returns
    -------
    A `LinearDensity`, whose Lorenz curve is the quadratic equivalent.

    References
    ----------
    Vinuesa (2015).

    Examples
    --------
    >>> linear_equivalent([1, 2, 3, 4])
    LinearDensity(slope=1.5)
    """
    distribution = as_distribution(x, weights, cleaning)
    index = rank_index(distribution, GINI, absolute=True) / positive_mean(distribution)
    if index >= 1 and distribution.quantile(0) < 0:
        raise ValueError(
            f"a Gini index of {index:.4g} has no equivalent line, and so no V: {about_negatives(distribution)}"
        )
    return LinearDensity.from_gini(min(max(index, 0.0), math.nextafter(1, 0)))


@measure()
def v_index(x: Distribution) -> float:
    """The angle of the equivalent line as a fraction of a right angle. With the slope of `linear_equivalent`:

        V = (2 / pi) arctan(slope)

    Returns
    -------
    The index, from 0 to 1. It rises with the Gini index, so the two always rank distributions alike.

    References
    ----------
    Vinuesa (2015).

    Examples
    --------
    >>> round(v_index([1, 2, 3, 4]), 6)
    0.625666
    """
    return 2 / math.pi * math.atan(linear_equivalent(x).slope)


@v_index.set_influence
def _v_index_influence(x: Sample) -> Statistic:
    slope, index = linear_equivalent(x).slope, gini_influence(x)
    rise_of_slope = 6 if slope <= 2 else 2 * slope / (1 - index.value)
    return index.through(2 / math.pi * math.atan(slope), 2 / math.pi * rise_of_slope / (1 + slope**2))


def gini_from_v(v: float) -> float:
    """The Gini index that goes with a value of V. With slope = tan(pi V / 2), it is

        slope / 6 up to a slope of 2, and 1 - sqrt(8 / (9 slope)) beyond

    Parameters
    ----------
    v
        The index V, from 0 to 1.

    Returns
    -------
    The Gini index.

    References
    ----------
    Vinuesa (2015).

    Examples
    --------
    >>> round(gini_from_v(0.5), 6)
    0.166667
    """
    if not 0 <= v <= 1:
        raise ValueError(f"V lies between 0 and 1, not at {v!r}")
    slope = math.tan(math.pi * v / 2)
    return slope / 6 if slope <= 2 else 1 - math.sqrt(8 / (9 * slope))


@dataclass(frozen=True, repr=False)
class Thresholds:
    """The singular points of a Lorenz density. Points are population shares; incomes are in means.

    Attributes
    ----------
    exclusion_point
        The share with no income, or less.
    equity_point
        The share with the mean income or less.
    equalising_income
        The share of income that must change hands to reach equality (the perfect-equality income).
    low_point, high_point
        The centroids of the shortfall below the mean and of the excess above it.
    low_income, high_income
        The incomes at those two points.
    class_shares
        Income shares of the low, lower-middle, upper-middle and high classes.
    balanced_income
        Twice the income share of the poorer half.
    """

    exclusion_point: float
    equity_point: float
    equalising_income: float
    low_point: float
    high_point: float
    low_income: float
    high_income: float
    class_shares: tuple[float, ...]
    balanced_income: float

    def __repr__(self) -> str:
        return one_line("Thresholds", {name: value for name, value in vars(self).items() if name.endswith("point")})

    def _repr_html_(self) -> str:
        shares = ", ".join(f"{share:.4g}" for share in self.class_shares)
        return html_table(pd.Series(vars(self) | {"class_shares": shares}).to_frame("value"))


_PROPORTIONS = [True] * 2 + [False] * 10  # of the twelve numbers of `Thresholds`, the first two count people


@measure(uses_density=True, proportion=lambda *_: _PROPORTIONS)
def thresholds(x: Distribution) -> Thresholds:
    """The income classes that a distribution's own Lorenz density V sets. They meet at three ranks:

        the equity point F(mean), and the centroids of |V(p) - 1| below it and above it

    Returns
    -------
    `Thresholds`: those ranks, the incomes there, and each class's share of income.

    References
    ----------
    Vinuesa (2015).

    Examples
    --------
    >>> thresholds([1, 3])
    Thresholds(exclusion_point=0, equity_point=0.5, low_point=0.25, high_point=0.75)
    """
    mean = positive_mean(x)
    equity = x.cdf(mean)
    moved = equity - x.lorenz(equity)
    if moved < 1e-12:
        raise ValueError("with equal incomes there are no income classes")
    # The first moment of Q over a lower part is that part's mean plus its absolute Gini, over two.
    poorer = x.truncate(equity)
    moment = equity**2 * (poorer.mean + rank_index(poorer, GINI, absolute=True)) / (2 * mean)
    low = (equity**2 / 2 - moment) / moved
    high = low + gini(x) / (2 * moved)
    return Thresholds(
        exclusion_point=x.cdf(0),
        equity_point=equity,
        equalising_income=moved,
        low_point=low,
        high_point=high,
        low_income=lorenz_density(x, low),
        high_income=lorenz_density(x, high),
        class_shares=tuple(np.diff(x.lorenz([0, low, equity, high, 1])).tolist()),
        balanced_income=2 * x.lorenz(0.5),
    )


def _centroids(x: Sample) -> tuple[Statistic, Statistic]:
    """The low point and the high point. The first is the integral of F^2 / 2 up to the mean, over the shortfall."""
    mean, below_mean, ranks = mean_income(x), shortfall(x), x.ranks[:-1]
    areas = ranks * np.diff(np.minimum(x.incomes, x.mean))
    moment = Statistic(float(areas @ ranks) / 2, -running_sum(areas)) + mean.through(0, x.cdf(x.mean) ** 2 / 2)
    low = moment / below_mean
    return low, low + gini_influence(x) / (below_mean / mean * 2)


@thresholds.set_influence
def _thresholds_influence(x: Sample, density: Density | None) -> Any:
    """In the order of the fields of `Thresholds`. Without a density, no row is taken to cross a cut."""
    mean = mean_income(x)
    moved, (low, high) = shortfall(x) / mean, _centroids(x)
    equity = share_up_to(x, x.mean) + mean.through(0, density(x.mean) if density else 0.0)

    def income_at(point: Statistic) -> Statistic:
        return quantile_at(x, point, density) if density else Statistic(x.quantile(point.value))

    def share_below(point: Statistic) -> Statistic:
        income = x.quantile(point.value)
        return (point * income - gap_below(x, income)) / mean

    yield from (share_up_to(x, 0), equity, moved, low, high)
    yield income_at(low) / mean
    yield income_at(high) / mean
    lorenz = Statistic(0), share_below(low), equity - moved, share_below(high), Statistic(1)
    yield from (upper - lower for lower, upper in pairwise(lorenz))
    yield lorenz_at(x, 0.5) * 2


@at_cuts(thresholds)
def _thresholds_at_cuts(cuts: Cuts) -> list[Any]:
    x = cuts.sample
    exclusion, equity, moved, low, high, *rest = map(cuts.estimate, _thresholds_influence(x, None))
    low_income, high_income, lowest, lower_middle, upper_middle, highest, balanced = rest
    crossing = cuts.share_up_to(mean_income(x))
    at_low, at_high = (cuts.quantile(point) / x.mean for point in _centroids(x))
    incomes = low_income + (at_low - at_low.value), high_income + (at_high - at_high.value)
    shares = lowest, lower_middle + crossing, upper_middle - crossing, highest
    return [exclusion, equity + crossing, moved, low, high, *incomes, *shares, balanced + cuts.kink(0.5) * 2 / x.mean]
