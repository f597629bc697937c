"""Replicate weights that come with a survey: their checks, and the variance of a total."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._distributions.arrays import Array, Positions, floats, number
from .clusters import DesignError


class Replicates:
    """One sample's replicates, kept as multipliers of its weights. Only their proportions matter."""

    def __init__(self, weights: Array, table: Array, scale: Any, factors: bool) -> None:
        used = weights > 0
        if faulty := np.count_nonzero(~np.isfinite(table).all(axis=1) & used):
            raise ValueError(
                f"replicate weights are missing or infinite in {faulty} rows; where that means that a row "
                "is not in a replicate, fill in 0"
            )
        self.multipliers = np.zeros(table.shape[::-1])  # a row for each replicate
        np.divide(table.T, 1.0 if factors else weights, out=self.multipliers, where=used)
        if (empty := self.multipliers @ weights <= 0).any():
            raise ValueError(f"the weights of replicate {empty.argmax() + 1} have no positive total; leave it out")
        _check_kind(weights[used], self.multipliers.mean(axis=0)[used], factors)
        self.roots = np.sqrt(_scales(scale, table.shape[1]))
        self.size, self.replicates = table.shape
        self.degrees_of_freedom = self.replicates - 1

    def units(self, rows: Positions) -> Positions:
        """Where the rows stand in a replicate's multipliers."""
        return rows

    def shows_no_variation(self, rows: Positions) -> bool:
        """Whether nothing shows how much these rows would vary."""
        return rows.size == 1

    def clusters_with(self, rows: Positions) -> Any:
        """For each cluster, whether it holds any of these rows."""
        return np.bincount(self._clusters[rows], minlength=self._clusters.max() + 1) > 0

    def strata_among(self, chosen: Any) -> int:  # noqa: ARG002
        """Replicate weights do not show their strata, and count as one."""
        return 1

    def unsampled(self, rows: Positions) -> Array:
        """Nor do they show a sampling fraction."""
        return np.ones(rows.size)

    @cached_property
    def _clusters(self) -> Positions:
        """A code for each row. Rows that every replicate treats alike are taken to be one cluster."""
        signature = np.random.default_rng(0).random(self.replicates) @ self.multipliers
        return pd.factorize(np.round(signature / np.abs(signature).max(), 10))[0]

    def terms_by_replicate(self, rows: Positions, weighted: Array, weights: Array) -> Array:
        """Each replicate's mean influence under its own weights. One that holds none of the rows adds nothing."""
        by_row = np.zeros((2, len(self.multipliers[0])))
        by_row[0, rows], by_row[1, rows] = weighted, weights
        totals, sizes = by_row @ self.multipliers.T
        return self.roots * np.divide(totals, sizes, out=np.zeros_like(totals), where=sizes != 0)


def as_table(replicates: Any) -> Array:
    """Replicate weights as a float array, with NaN where one is missing."""
    try:
        if isinstance(replicates, pd.DataFrame):
            return replicates.to_numpy(dtype=float, na_value=np.nan)
        return np.asarray(replicates, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"replicates must be a table of numbers: {error}") from None


def _scales(scale: Any, count: int) -> Array:
    if np.ndim(scale) == 0:
        return np.full(count, number(scale, "scale", above=0))
    scales = floats(scale, "scale")
    if scales.size != count:
        raise ValueError(f"scale must be one number, or one for each of the {count} replicates, not {scales.size}")
    if not (np.isfinite(scales).all() and scales.min() >= 0 and scales.max() > 0):
        raise ValueError("the scales must be finite and not negative, and one at least above 0")
    return scales


def _check_kind(weights: Array, mean_multipliers: Array, factors: bool) -> None:
    """Refuse factors given as weights, and weights given as factors.

    Read rightly, a row's mean multiplier is unrelated to its weight. Read wrongly, it goes as 1 / weight or as
    the weight: on logarithmic axes the slope is -1 or 1. With equal weights the two readings agree.
    """
    known = mean_multipliers > 0
    x, y = np.log(weights[known]), np.log(mean_multipliers[known])
    if x.size < 2 or x.std() < 1e-9:
        return
    slope = float(np.mean((x - x.mean()) * y) / x.var())
    noise = float(np.std(y - slope * x))
    beyond_chance = abs(slope) * x.std() * np.sqrt(x.size) > 4 * noise and x.std() > noise / 2
    if factors and slope > 0.5 and beyond_chance:
        raise DesignError(
            "the replicates rise with the main weights, so they are weights", "factors", "leave out factors=True"
        )
    sized_as_factors = 0.5 < np.mean(weights * mean_multipliers) < 2 and not 0.5 < weights.mean() < 2
    if not factors and slope < -0.5 and (beyond_chance or sized_as_factors):
        raise DesignError(
            "the replicates do not follow the main weights",
            "factors",
            "if they are factors that multiply those weights, pass factors=True; "
            "if not, check that they belong to these weights and that their rows are in order",
        )
