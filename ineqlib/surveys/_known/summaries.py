"""The offline stand-ins for the raw files: quantile-group means, and curves fitted to each country."""

from functools import cache

import numpy as np
import pandas as pd

from ..._distributions.arrays import Array
from ..._distributions.grouped import Grouped
from ..._distributions.named import Dagum
from ..._paths import SUMMARIES

FEWEST_HOUSEHOLDS = 10
_COLUMNS_OF_A_SUMMARY = {"view", "rows", "households"}
_TAILS = np.array([0.0025, 0.005, 0.01, 0.02, 0.05, 0.95, 0.98, 0.99, 0.995, 0.9975])
FINE = np.union1d(np.arange(1, 100) / 100, _TAILS)
COARSE = np.union1d(np.arange(1, 10) / 10, [0.02, 0.05, 0.95, 0.98])


def level_of(frame: pd.DataFrame) -> str:
    """Whether a frame is "microdata" or a "summary". A merge drops a summary's `attrs`, but not its columns."""
    names = {str(name).removesuffix("_x").removesuffix("_y") for name in frame}
    if frame.attrs.get("level") != "summary" and not names >= _COLUMNS_OF_A_SUMMARY:
        return "microdata"
    if "rows" not in frame:
        raise ValueError("this frame is a summary, and has lost its column 'rows', the observations in each group")
    return "summary"


def quantile_groups(frame: pd.DataFrame, cuts: Array) -> pd.DataFrame:
    """Mean income, weight and number of rows in each quantile group of at least ten households.

    Incomes of zero or less get a group of their own where there are enough of them.
    """
    homes = frame.groupby(["income", "household"])["weight"].agg(["sum", "size"]).reset_index()
    income, weight = homes["income"].to_numpy(), homes["sum"].to_numpy()
    ranks = np.cumsum(weight) / weight.sum()
    starts = [0]
    for start in np.union1d(np.searchsorted(ranks, cuts), np.searchsorted(income, [0], side="right")):
        if start - starts[-1] >= FEWEST_HOUSEHOLDS and len(homes) - start >= FEWEST_HOUSEHOLDS:
            starts.append(int(start))
    weights = np.add.reduceat(weight, starts)
    return pd.DataFrame(
        {
            "income": np.add.reduceat(weight * income, starts) / weights,
            "weight": weights,
            "rows": np.add.reduceat(homes["size"].to_numpy(), starts),
            "households": np.diff(starts, append=len(homes)),
        }
    )


def summarise(frame: pd.DataFrame, cuts: Array, by_region: bool) -> pd.DataFrame:
    """The quantile groups of the whole frame or of each region, with weights as population shares."""
    parts = frame.groupby("region") if by_region else [("", frame)]
    table = pd.concat([quantile_groups(part, cuts).assign(region=region) for region, part in parts])
    if (table["households"] < FEWEST_HOUSEHOLDS).any():
        raise ValueError(f"a summary needs {FEWEST_HOUSEHOLDS} households or more in every region")
    table["weight"] /= table["weight"].sum()
    return table[["region", "income", "weight", "rows", "households"]]


def fit_curve(groups: Grouped) -> Dagum:
    """The Dagum model with the same mean whose Bonferroni curve is nearest, by least squares."""
    from scipy.optimize import least_squares

    p = np.union1d(groups.edges[1:-1], [0.5])
    target = groups.lorenz(p) / p

    def model(theta: Array) -> Dagum:
        return Dagum(1 + float(np.exp(theta[0])), 1.0, float(np.exp(theta[1])))

    best = model(least_squares(lambda t: model(t).lorenz(p) / p - target, [0.7, 0.0], bounds=(-4, 4)).x)
    return Dagum(best.a, groups.mean / best.mean, best.p)


@cache
def read_summary(name: str) -> pd.DataFrame:
    """One of the shipped summary files."""
    return pd.read_csv(SUMMARIES / f"{name}.csv", keep_default_na=False)
