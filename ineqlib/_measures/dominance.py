"""Exact comparisons of two distributions: dominance, where it fails, and the distance between them."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, Unpack, get_args

import numpy as np

from .._distributions.arrays import Array, choice, floats
from .._distributions.base import Distribution, positive_mean
from .._distributions.cleaning import Cleaning
from .._distributions.display import html_row
from .._distributions.sample import Sample, as_distribution, as_steps, has_rows

Order: TypeAlias = Literal["first", "second", "third", "lorenz", "generalized_lorenz"]
Relation: TypeAlias = Literal["dominates", "dominated", "equal", "crossing"]

NOISE = 1e-11  # curves that differ by less, relative to their height, touch


@dataclass(frozen=True, repr=False)
class Dominance:
    """How the first distribution stands to the second.

    `crossings` are the points at which the lead changes hands: incomes for the stochastic orders,
    population shares for the Lorenz orders. `leads_first` tells whether the first starts ahead.
    """

    relation: Relation
    crossings: tuple[float, ...]
    leads_first: bool

    def _first_crossings(self, most: int = 5) -> str:
        shown = ", ".join(f"{point:.4g}" for point in self.crossings[:most])
        return shown if len(self.crossings) <= most else f"{shown} and {len(self.crossings) - most} more"

    def __repr__(self) -> str:
        crossings = self._first_crossings()
        return f"Dominance(relation={self.relation!r}, crossings=({crossings}), leads_first={self.leads_first})"

    def _repr_html_(self) -> str:
        return html_row(vars(self) | {"crossings": self._first_crossings() or "none"})


def relation(ahead: bool, behind: bool) -> Relation:
    """Name the outcome of a comparison, from whether each side leads somewhere."""
    if ahead:
        return "crossing" if behind else "dominates"
    return "dominated" if behind else "equal"


def two_distributions(
    x: Any, y: Any, weights: tuple[Any, Any], cleaning: Cleaning
) -> tuple[Distribution, Distribution]:
    """Return the two sides of a comparison, each under its own weights."""
    if not isinstance(weights, tuple) or len(weights) != 2:
        raise TypeError("weights must be a pair: (weights of x, weights of y)")
    first, second = (cleaning if has_rows(side) else None for side in (x, y))
    return as_distribution(x, weights[0], first), as_distribution(y, weights[1], second)


def two_samples(x: Any, y: Any, weights: tuple[Any, Any], cleaning: Cleaning) -> tuple[Sample, Sample]:
    """The same as samples: a distribution without rows becomes the means of 4,000 quantile groups."""
    first, second = two_distributions(x, y, weights, cleaning)
    return as_steps(first), as_steps(second)


def dominance(
    x: Any, y: Any, order: Order = "first", *, weights: tuple[Any, Any] = (None, None), **cleaning: Unpack[Cleaning]
) -> Dominance:
    """Whether one distribution is better than another by a whole class of welfare functions. At the first order:

        x dominates y if Fx(income) <= Fy(income) at every income, and they are not equal

    Parameters
    ----------
    x, y, weights, **cleaning
        Two sets of incomes of any sizes, with a pair of weights and the cleaning options of `Sample`; or any
        distributions. The answer is exact for samples. Others are compared on 4,000 quantile groups.
    order
        "first" is Pareto's criterion, or rank dominance. "second" and "third" compare the integral and the double
        integral of F. For "lorenz" and "generalized_lorenz", the higher curve dominates.

    Returns
    -------
    A `Dominance`: the `relation` of x to y, and the `crossings` of their curves.

    References
    ----------
    Atkinson (1970), On the measurement of inequality. Shorrocks (1983), Ranking income distributions.

    Examples
    --------
    >>> dominance([4, 2], [1, 4]).relation
    'dominates'
    >>> result = dominance([2, 2, 5], [1, 4, 4], "lorenz")
    >>> result.relation, round(result.crossings[0], 9)
    ('crossing', 0.5)
    """
    choice(order, "order", get_args(Order))
    first, second = two_samples(x, y, weights, cleaning)
    if order in ("lorenz", "generalized_lorenz"):
        at = np.union1d(np.append(first.ranks, 0), second.ranks)
        units = [positive_mean(s) if order == "lorenz" else 1 for s in (first, second)]
        lead = first.generalized_lorenz(at) / units[0] - second.generalized_lorenz(at) / units[1]
        height = sum(
            np.interp(at, np.append(0, s.ranks), np.append(0, np.cumsum(s.weights * abs(s.incomes)))) / unit
            for s, unit in zip((first, second), units, strict=True)
        )
        return _judge(at, lead, height, degree=1)

    at = np.union1d(first.incomes, second.incomes)
    cdfs = first.cdf(at), second.cdf(at)
    step, height = cdfs[1] - cdfs[0], cdfs[0] + cdfs[1]
    step[np.abs(step) <= NOISE * height] = 0
    if order == "first":
        return _judge(at, step, height, degree=0)
    area, height = _integrate(at, step[:-1]), _integrate(at, height[:-1])
    area[np.abs(area) <= NOISE * height] = 0
    if order == "second":
        return _judge(at, area, height, degree=1)

    # The third-order curve turns where the second-order one is zero, and is a line past the top income.
    turns = np.flatnonzero(area[:-1] * area[1:] < 0)
    knots = np.union1d(at, at[turns] - area[turns] / step[turns])
    area, height = np.interp(knots, at, area), np.interp(knots, at, height)
    volume = _integrate(knots, (area[1:] + area[:-1]) / 2)
    height = _integrate(knots, (height[1:] + height[:-1]) / 2)
    if area[-1]:
        beyond = 2 * abs(volume[-1] / area[-1]) + knots[-1] - knots[0]
        knots, volume = (
            np.append(knots, knots[-1] + beyond),
            np.append(volume, volume[-1] + area[-1] * beyond),
        )
        area, height = np.append(area, area[-1]), np.append(height, 0)
    return _judge(knots, volume, height, degree=2, slope=area)


def _integrate(at: Array, average: Array) -> Array:
    return np.append(0.0, np.cumsum(average * np.diff(at)))


def _judge(at: Array, lead: Array, height: Any, degree: int, slope: Array | None = None) -> Dominance:
    """Read the signs of a piecewise polynomial that is monotone between its knots."""
    lead = np.where(np.abs(lead) > NOISE * height, lead, 0)
    apart = np.flatnonzero(lead != 0)
    signs = np.sign(lead[apart])
    last = apart[:-1][signs[1:] != signs[:-1]]  # the last knot before each change of sign
    width, start = at[last + 1] - at[last], lead[last]
    if degree == 0:
        into = width
    elif slope is None:
        into = width * start / (start - lead[last + 1])
    else:
        rate, bend = slope[last], (slope[last + 1] - slope[last]) / width
        into = 2 * np.abs(start) / (np.abs(rate) + np.sqrt(np.maximum(rate**2 - 2 * bend * start, 0)))
    outcome = relation(bool((signs > 0).any()), bool((signs < 0).any()))
    return Dominance(outcome, tuple((at[last] + into).tolist()), bool(signs.size and signs[0] > 0))


def pareto_improvement(after: Any, before: Any, *, feasible: Any = ()) -> bool:
    """Whether nobody loses and somebody gains.

        after >= before for everyone, and after > before for someone

    Parameters
    ----------
    after, before
        The incomes of the same people, in the same order.
    feasible
        The other attainable outcomes. If there are any, `after` must also be optimal: none of them improves on it.

    Returns
    -------
    True or false.

    References
    ----------
    Pareto (1906), Manuale di economia politica.

    Examples
    --------
    >>> pareto_improvement([2, 3], [1, 3]), pareto_improvement([3, 2], [1, 3])
    (True, False)
    """
    new, old = floats(after, "after"), floats(before, "before")
    if new.size != old.size or np.isnan(new).any() or np.isnan(old).any():
        raise ValueError("a Pareto improvement compares the same people, with no income missing")
    improves = bool((new >= old).all() and (new > old).any())
    return improves and not any(pareto_improvement(other, new) for other in feasible)
