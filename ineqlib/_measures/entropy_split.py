"""Generalised entropy split by population group."""

import numpy as np
import pandas as pd

from .._distributions.sample import Sample
from .decomposition import SHARES_AND_MEAN, Decomposition, Groups, by_groups
from .moments import (
    box_cox,
    entropy_influence,
    entropy_slope_at_mean,
    entropy_term,
    generalized_entropy,
    influence_on_entropy,
)
from .statistic import Statistic, mean_income


class _Statistics(Groups):
    """The cells of the table of groups, each with the influence of the rows."""

    def __init__(self, x: Sample, groups: pd.Categorical, alpha: float) -> None:
        super().__init__(x, groups)
        self.alpha = alpha

    def index(self, j: int) -> Statistic:
        if self.samples[j].mean == 0:  # a group with no income has none in any sample
            return self.mean(j)
        own = entropy_influence(self.samples[j], self.alpha)
        return self.of_group(j, own.value, own.influence)

    def within(self, j: int) -> Statistic:
        relative = self.mean(j) / mean_income(self.x)
        ratio = relative.value or 1
        weight = relative.through(ratio**self.alpha, self.alpha * ratio ** (self.alpha - 1))
        return self.population_share(j) * weight * self.index(j)

    def between(self, j: int) -> Statistic:
        relative = self.mean(j) / mean_income(self.x)
        term = entropy_term(np.asarray(relative.value), self.alpha)
        slope = box_cox(np.asarray(relative.value or 1.0), self.alpha - 1) + entropy_slope_at_mean(self.alpha)
        return self.population_share(j) * relative.through(float(term), float(slope))


@by_groups(_Statistics, *SHARES_AND_MEAN, "groups.index", "groups.within", "groups.between")
def entropy_decomposition(x: Sample, groups: pd.Categorical, alpha: float) -> Decomposition:
    """Generalised entropy within and between groups. With population shares p and income shares s:

        GE = sum p[j]^(1 - alpha) s[j]^alpha GE[j] + GE(everyone at their group's mean)

    Parameters
    ----------
    groups
        A label for each row; up to 1,000 groups.
    alpha
        As in `generalized_entropy`.

    Returns
    -------
    A `Decomposition`: `total`, `within` and `between`, and a table with each group's own index and its terms of
    the two parts. A group's term between may be negative.

    References
    ----------
    Shorrocks (1980), The class of additively decomposable inequality measures.

    Examples
    --------
    >>> entropy_decomposition([0, 0, 4, 4], list("aabb"), 1).parts.round(4).to_dict()
    {'total': 0.6931, 'within': 0.0, 'between': 0.6931}
    """
    split, total = Groups(x, groups), generalized_entropy(x, alpha)
    own_mean = split.means[split.codes]
    if (own_mean[x.incomes < 0] <= 0).any():
        raise ValueError("a group with debts has no positive mean income; pass negatives='zero' or negatives='drop'")
    own = split.means_of(entropy_term(np.divide(x.incomes, own_mean, out=np.ones(x.size), where=own_mean > 0), alpha))
    relative = split.means / x.mean
    within = split.population * np.where(relative > 0, relative, 1) ** alpha * own
    between = split.population * entropy_term(relative, alpha)
    table = split.table(index=own, within=within, between=between)
    return Decomposition(total, float(within.sum()), float(between.sum()), table)


@entropy_decomposition.set_influence
def _entropy_decomposition_influence(x: Sample, groups: pd.Categorical, alpha: float) -> list[Statistic]:
    """On the part between, a row acts as one at its group's mean would, and then by pulling that mean its way."""
    split = Groups(x, groups)
    level, relative = generalized_entropy(split.means, alpha, weights=split.population), split.means / x.mean
    at_mean = influence_on_entropy(relative, alpha, level)
    pull = box_cox(np.where(relative > 0, relative, 1), alpha - 1) - alpha * level
    between = Statistic(level, (at_mean - pull * relative)[split.codes] + pull[split.codes] * x.incomes / x.mean)
    total = entropy_influence(x, alpha)
    return [total, total - between, between]
