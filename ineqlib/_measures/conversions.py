"""Passing between families of indices: equations [11], [12], [18], [19] of Imedio et al. (2008)."""

from math import comb
from typing import Any, Literal

import numpy as np

from .._distributions.arrays import Array, floats

Family = Literal["l_moment", "s_gini", "b_star"]
_HIGHEST_ALTERNATING_ORDER = 25  # the binomial sums lose one bit of precision with each order


def convert_indices(values: Any, source: Family, target: Family) -> Array:
    """Turn the indices of orders 1, 2, ... of one family into another's. For example:

        S-Gini[h] = (h + 1) B*[h] - h B*[h + 1]

    Parameters
    ----------
    values
        The indices of one distribution, from order 1 up.
    source, target
        "s_gini" and one of "l_moment" and "b_star", in either direction.

    Returns
    -------
    The indices of the target family. B* gives one S-Gini fewer. B* of order h is a series in all S-Ginis from h
    on, in which the last one given stands for those that follow.

    References
    ----------
    Imedio, Bárcena and Parrado (2008), equations [11], [12], [18] and [19].

    Examples
    --------
    >>> convert_indices([0.5, 2 / 3], "b_star", "s_gini").round(6).tolist()
    [0.333333]
    """
    v = floats(values, "values")
    if v.size == 0:
        raise ValueError("there are no values to convert")
    h = np.arange(1, v.size + 1)
    if (source, target) == ("b_star", "s_gini"):
        return (h[:-1] + 1) * v[:-1] - h[:-1] * v[1:]
    if (source, target) == ("s_gini", "b_star"):
        return h * (np.cumsum((v / (h * (h + 1)))[::-1])[::-1] + v[-1] / (v.size + 1))
    if {source, target} != {"l_moment", "s_gini"}:
        raise ValueError(f"no conversion from {source!r} to {target!r}: pair 's_gini' with 'l_moment' or 'b_star'")
    if v.size > _HIGHEST_ALTERNATING_ORDER:
        raise ValueError(f"beyond order {_HIGHEST_ALTERNATING_ORDER} rounding ruins this sum: compute the index itself")
    signed = np.array([[(-1) ** i * comb(order, i) / (i + 1) for i in h] for order in h])
    if source == "l_moment":
        return 1 + (h + 1) * (signed @ (h * (1 - v)))
    return 1 + (h + 1) / h * (signed @ (1 - v))
