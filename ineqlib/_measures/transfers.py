"""How an index answers a transfer of income, and the utility that Dagum (2001) reads into it."""

from collections.abc import Callable
from typing import Any, Literal, Unpack

import numpy as np

from .._distributions.arrays import Array, Values, choice, floats, number
from .._distributions.base import Distribution, positive_mean
from .._distributions.cleaning import Cleaning
from .._distributions.sample import Sample, as_distribution
from .moments import box_cox, entropy_term
from .preferences import Preference

_RANKS = np.linspace(0.005, 0.995, 199)


def transfer_effect(index: Callable[[Array], float], x: Any, donor: int, recipient: int, amount: float) -> float:
    """How an index answers a transfer between two people.

        index(incomes after the transfer) - index(incomes before it)

    Parameters
    ----------
    index
        Any function of an array of incomes.
    x
        The incomes, unweighted.
    donor, recipient
        The positions of the two people in `x`.
    amount
        What the donor gives.

    Returns
    -------
    The change. By the principle of transfers it is negative if the donor stays the richer of the two.

    References
    ----------
    Dalton (1920), The measurement of the inequality of incomes.

    Examples
    --------
    >>> from ineqlib import gini
    >>> transfer_effect(gini, [1, 3], donor=1, recipient=0, amount=1)
    -0.25
    """
    before = floats(x, "incomes")
    if np.isnan(before).any():
        raise ValueError(f"{np.isnan(before).sum()} incomes are missing; a transfer needs a vector without them")
    after = before.copy()
    after[donor] -= amount
    after[recipient] += amount
    return index(after) - index(before)


def _falls(values: Array) -> bool:
    """Whether positive values fall throughout, by more than rounding, until they underflow."""
    live = values[:-1] > 1e-300
    return bool(live.any() and (values[1:] < values[:-1] * (1 - 1e-5))[live].all())


def positional_transfers(preference: Preference) -> bool:
    """Whether a transfer over a fixed gap in rank counts for more the lower it is.

        -phi''(p) is positive and falls as p rises

    Parameters
    ----------
    preference
        The function phi of a rank index.

    Returns
    -------
    True or false, by a numerical check at 199 ranks.

    References
    ----------
    Mehran (1976), Linear measures of income inequality.

    Examples
    --------
    >>> positional_transfers(Preference.b_star(1)), positional_transfers(Preference.s_gini(1))
    (True, False)
    """
    weight = preference.lorenz_weight(_RANKS)
    return bool(weight[0] > 0) and _falls(weight)


def diminishing_transfers(preference: Preference, distribution: Distribution) -> bool:
    """Whether a transfer over a fixed gap in income counts for more the lower it is. With the density f:

        -phi''(F(income)) f(income) is positive and falls as income rises

    Parameters
    ----------
    preference
        The function phi of a rank index.
    distribution
        A distribution with a density, such as a `Kernel` or a fitted model. The answer holds for it alone.

    Returns
    -------
    True or false, by a numerical check at 199 ranks.

    References
    ----------
    Aaberge (2000), Characterizations of Lorenz curves and income distributions.

    Examples
    --------
    >>> from ineqlib import Exponential
    >>> diminishing_transfers(Preference.s_gini(1), Exponential())
    True
    """
    if not isinstance(distribution, Distribution) or isinstance(distribution, Sample):
        raise TypeError("this principle needs a density: pass a Kernel or a fitted model, not a sample")
    spacing = distribution.quantile(_RANKS + 1e-4) - distribution.quantile(_RANKS - 1e-4)
    if not (spacing > 0).all():
        raise ValueError("this principle needs a density, but many people have the same income")
    weight = preference.lorenz_weight(_RANKS) / spacing
    return bool(weight[0] > 0) and _falls(weight)


def utility(
    x: Any,
    income: Any,
    index: Literal["gini", "theil", "atkinson"],
    *,
    weights: Any = None,
    epsilon: float = 1,
    **cleaning: Unpack[Cleaning],
) -> tuple[Values, Values]:
    """The utility U and the disutility V that an index of inequality reads into an income.

        income = U + mean * V

    Parameters
    ----------
    x, weights, **cleaning
        Incomes, with their weights and the cleaning options of `Sample`; or any distribution.
    income
        The income to be valued, or several.
    index
        "gini", "theil" or "atkinson".
    epsilon
        Atkinson's aversion. His utility is income^(1 - epsilon) / (1 - epsilon), or log income: a = 0 and b = 1.

    Returns
    -------
    U and V, each with one number for each income.

    References
    ----------
    Dagum (2001), section 4.

    Examples
    --------
    >>> [float(part) for part in utility([1, 3], 3, "gini")]
    [2.0, 0.5]
    """
    choice(index, "index", ("gini", "theil", "atkinson"))
    distribution, y = as_distribution(x, weights, cleaning), np.asarray(income, dtype=float)
    mean = positive_mean(distribution)
    if index == "gini":
        rank = distribution.cdf(y)
        loss = y / mean * rank - distribution.lorenz(rank)
    elif (y < 0).any():
        raise ValueError(f"the utility behind {index!r} is not defined for negative incomes")
    elif index == "theil":
        loss = entropy_term(y / mean, 1)
    else:
        power = 1 - number(epsilon, "epsilon", at_least=0)
        loss = (y - box_cox(y, power) - (1 / power if power else 0)) / mean
    return y - mean * loss, loss
