"""Clusters within strata: the variance of a total, and the bootstrap."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from .._distributions.arrays import Array, Positions, choice

LoneRule: TypeAlias = Literal["centre", "certainty", "average", "refuse"]

MOST_TERMS = 1 << 20
"""An estimate keeps a term for each cluster, up to this many. Beyond, they are folded into random groups."""
_RANDOM_GROUPS = 1 << 16


class DesignError(ValueError):
    """A fault of a design, with advice that names an `argument` of `Design`. A command can word its own."""

    def __init__(self, problem: str, argument: str, advice: str) -> None:
        super().__init__(problem, argument, advice)
        self.problem, self.argument, self.advice = problem, argument, advice

    def __str__(self) -> str:
        return f"{self.problem}; {self.advice}"


class Clusters:
    """One sample's first stage, from each row's codes. Without clusters, each row is one."""

    def __init__(self, stratum: Positions, cluster: Positions | None, fpc: Array | None, lone: LoneRule) -> None:
        choice(lone, "lone", get_args(LoneRule))
        self._cluster: Positions | None = None  # of each row
        self._stratum = stratum  # of each cluster
        self.size = stratum.size
        if cluster is not None:
            span = int(cluster.max()) + 1
            self._cluster, nested = pd.factorize(stratum * span + cluster, sort=True)
            self._stratum = nested // span
        self._counts = np.bincount(self._stratum) if self._stratum.any() else np.array([self._stratum.size])
        self._unsampled = np.ones(self._counts.size) if fpc is None else 1 - _fractions(fpc, stratum, self._counts)
        self._lone = (self._counts == 1) & (self._unsampled > 0)
        self._rule = lone
        self.strata, self.clusters, self.lone_clusters = self._counts.size, self._stratum.size, int(self._lone.sum())
        self.degrees_of_freedom = self.clusters - self.strata
        if lone == "refuse" and self.lone_clusters:
            raise DesignError(
                f"{self.lone_clusters} of {self.strata} strata have a single cluster",
                "lone",
                "merge them with others, or choose lone='centre', lone='certainty' or lone='average'",
            )
        self._varies = self._unsampled * (~self._lone | (lone == "centre"))  # the part of its variance that counts

    def terms_by_cluster(self, rows: Positions, weighted: Array) -> Array:
        """A term for each cluster, from the weighted influence of some rows. Their squares sum to the variance.

        A term is the cluster's total less the mean total of its stratum, times the root of (1 - f) n / (n - 1),
        where the stratum has n clusters and the sampling fraction f.
        """
        factors = np.sqrt(self._varies * self._counts / np.maximum(self._counts - 1, 1)) * self.inflation(rows)
        if self._cluster is None and self.strata == 1:  # each row is its own total, and their mean is zero
            units, terms = rows, weighted * factors[0]
        else:
            units, terms = np.arange(self.clusters), self._centred_totals(rows, weighted) * factors[self._stratum]
        if self.clusters > MOST_TERMS:
            return _folded(terms, self._random_groups.take(units))
        return np.bincount(units, terms, self.clusters).astype(float, copy=False)

    def _centred_totals(self, rows: Positions, weighted: Array) -> Array:
        """Each cluster's total, less the mean total of its stratum."""
        totals: Any = np.bincount(self.units(rows), weighted, self.clusters)
        means = np.where(self._counts > 1, np.bincount(self._stratum, totals) / self._counts, 0)
        return totals - means[self._stratum]

    def units(self, rows: Positions) -> Positions:
        """The cluster of each row."""
        return rows if self._cluster is None else self._cluster[rows]

    def shows_no_variation(self, rows: Positions) -> bool:
        """Whether nothing shows how much these rows would vary, as when they all lie in one cluster."""
        first, last = self.units(rows[[0, -1]])
        return bool(first == last and (self.units(rows) == first).all()) or self.inflation(rows) == np.inf

    def clusters_with(self, rows: Positions) -> Any:
        """For each cluster, whether it holds any of these rows."""
        has_rows = np.zeros(self.clusters, dtype=bool)
        has_rows[self.units(rows)] = True
        return has_rows

    def strata_among(self, chosen: Any) -> int:
        """In how many strata the chosen clusters lie."""
        return 1 if self.strata == 1 else int(np.count_nonzero(np.bincount(self._stratum[chosen])))

    def unsampled(self, rows: Positions) -> Array:
        """For each row, the part of its stratum that is not in the sample."""
        return self._unsampled[self._stratum[self.units(rows)]]

    def inflation(self, rows: Positions) -> float:
        """The factor on a standard error by which each lone cluster adds the mean variance of the other strata."""
        if self._rule != "average" or not self.lone_clusters:
            return 1.0
        touched = np.bincount(self._stratum[self.units(rows)], minlength=self.strata) > 0
        others = np.count_nonzero(touched & ~self._lone)
        return float(np.sqrt(touched.sum() / others)) if others else np.inf

    @cached_property
    def _random_groups(self) -> Any:
        return np.random.default_rng(0).integers(_RANDOM_GROUPS, size=self.clusters, dtype=np.uint16)

    # The bootstrap, plain and studentised.

    def bootstrap(self, count: int, seed: int, *, corrected: bool = True) -> Iterator[Array]:
        """Rao and Wu's multipliers for each cluster: n - 1 of a stratum's n, drawn with replacement and scaled up.

        A lone cluster's weights are doubled or set to zero with equal chance.
        """
        generator = np.random.default_rng(seed)
        by_stratum = np.argsort(self._stratum, kind="stable")
        draws = np.maximum(self._counts - 1, 1)
        first, span = np.repeat(np.cumsum(self._counts) - self._counts, draws), np.repeat(self._counts, draws)
        factors, lone = (self._counts / draws)[self._stratum], np.flatnonzero(self._counts[self._stratum] == 1)
        shrinkage = np.sqrt(self._varies if corrected else 1.0 * (self._varies > 0))[self._stratum]
        shrinks = (shrinkage < 1).any()
        for _ in range(count):
            chosen = by_stratum[first + (generator.random(span.size) * span).astype(np.intp)]
            multipliers = np.bincount(chosen, minlength=factors.size) * factors
            if lone.size:
                multipliers[lone] = 2 * generator.integers(2, size=lone.size)
            yield 1 + shrinkage * (multipliers - 1) if shrinks else multipliers

    def can_studentise(self, rows: Positions | None = None) -> bool:
        """Whether most clusters, or most with these rows, lie in strata from which a replicate draws two or more."""
        strata = self._stratum if rows is None else self._stratum[self.clusters_with(rows)]
        return bool(2 * np.count_nonzero(self._counts[strata] > 2) > strata.size)

    def variance_of_small_strata(self, rows: Positions, weighted: Array) -> float:
        """The part of the variance that `variance_of_replicate` leaves out, with no correction."""
        factors = np.where((self._counts <= 2) & (self._varies > 0), self._counts, 0)
        return float(np.square(self._centred_totals(rows, weighted)) @ factors[self._stratum])

    def variance_of_replicate(self, rows: Positions, weighted: Array, multipliers: Array) -> float:
        """The variance that a bootstrap replicate would estimate for itself, taking each draw as a cluster."""
        draws = np.maximum(self._counts - 1, 1)
        copies = multipliers * (draws / self._counts)[self._stratum]
        totals = np.bincount(self.units(rows), weighted, self.clusters)
        squares = np.divide(totals**2, copies, out=np.zeros(self.clusters), where=copies > 0)
        about_mean = np.bincount(self._stratum, squares) - np.bincount(self._stratum, totals) ** 2 / draws
        factors = np.where((draws > 1) & (self._varies > 0), draws / np.maximum(draws - 1, 1), 0)
        return max(float(about_mean @ factors), 0.0)


def _folded(terms: Array, groups: Any) -> Array:
    """Fewer terms with the same sum of squares, and nearly the same products with those of other estimates."""
    sums: Any = np.bincount(groups, terms, _RANDOM_GROUPS)
    return sums * np.sqrt(terms @ terms / (sums @ sums or 1))


def _fractions(fpc: Array, stratum: Positions, counts: Positions) -> Array:
    """Each stratum's sampling fraction, from its rows' fractions or counts of clusters in the population."""
    by_stratum = pd.Series(fpc).groupby(stratum)
    given, highest = by_stratum.min().to_numpy(), by_stratum.max().to_numpy()
    if not (given >= 0).all():
        raise ValueError(f"fpc is missing or negative in {np.count_nonzero(~(given >= 0))} strata")
    if varying := np.count_nonzero(given != highest):
        raise ValueError(f"fpc must be the same on all rows of a stratum, and varies within {varying} strata")
    if given.max() <= 1:
        return given
    if (short := given < counts).any():
        raise ValueError(
            f"fpc gives a stratum {given[short][0]:g} clusters in the population, but {counts[short][0]} were sampled; "
            "give the population's count for every stratum, or a sampling fraction up to 1 for every stratum"
        )
    return counts / given
