"""Influence functions of what is cut at the mean: the relative mean deviation and the thresholds."""

import numpy as np

from .._distributions.arrays import Array, dot
from .._distributions.passes import running_sums, summed
from .influence import Influence
from .linear import Linear, constant


def _shortfall(on: Influence) -> Linear:
    """The mean gap below the mean."""
    return on.gap_below(on.mean.value) + on.mean.through(0, on.sample.cdf(on.mean.value))


def _shortfall_moment(on: Influence) -> Linear:
    """The shortfall weighted by rank, which is the integral of F^2 / 2 up to the mean."""
    mean, ranks, x = on.mean.value, on.sample._cumulative, on.x
    poorer = int(np.searchsorted(x, mean))

    def areas(at: slice) -> Array:
        return ranks[at] * (np.minimum(x[at.start + 1 : at.stop + 1], mean) - x[at])

    area_below = running_sums(areas, poorer)
    moment = summed(lambda at: dot(areas(at), ranks[at]), poorer) / 2
    area_above = on.share_before(poorer) * area_below[-1] - Linear.of(0, area_below, stop=poorer)
    return area_above.through(moment, 1) + on.mean.through(0, on.sample.cdf(mean) ** 2 / 2)


def _income_at(on: Influence, point: Linear) -> Linear:
    """The quantile at an estimated rank."""
    income = on.sample.quantile(point.value)
    if on.holds_cuts:
        return constant(income)
    return (point - on.share_up_to(income)).through(income, 1 / on.density(income))


def _lorenz_at(on: Influence, point: Linear) -> Linear:
    """The Lorenz curve at an estimated rank."""
    income = on.sample.quantile(point.value)
    return (point * income - on.gap_below(income)) / on.mean


def relative_mean_deviation(on: Influence) -> Linear:
    """Twice the shortfall over the mean."""
    return _shortfall(on) / on.mean * 2


def points(on: Influence) -> tuple[Linear, Linear]:
    """The low point and the high point."""
    shortfall = _shortfall(on)
    low = _shortfall_moment(on) / shortfall
    return low, low + on.gini() / (shortfall / on.mean * 2)


def thresholds(on: Influence) -> list[Linear]:
    """The numbers of `Thresholds`, in the order of its fields."""
    mean, moved = on.mean, _shortfall(on) / on.mean
    equity = on.share_up_to(mean.value) + mean.through(0, 0.0 if on.holds_cuts else on.density(mean.value))
    low, high = points(on)
    incomes = _income_at(on, low) / mean, _income_at(on, high) / mean
    below_low, below_mean, below_high = _lorenz_at(on, low), equity - moved, _lorenz_at(on, high)
    shares = below_low, below_mean - below_low, below_high - below_mean, constant(1) - below_high
    return [on.share_up_to(0), equity, moved, low, high, *incomes, *shares, on.lorenz(0.5) * 2]
