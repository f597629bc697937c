"""Inequality split by source of income."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._distributions.arrays import Array, choice, floats
from .._distributions.base import Distribution, positive_mean
from .._distributions.cleaning import Cleaning
from .._distributions.sample import Sample, same_input_rows
from .concentration import Ranked
from .measure import Measure, Options, documented
from .preferences import GINI
from .statistic import Statistic, mean_income, mean_of

_COLUMNS = ["income_share", "contribution", "share"]


def _as_table(sources: Any) -> pd.DataFrame:
    table = pd.DataFrame(sources)
    numbers = np.column_stack([floats(column, f"source {name!r}") for name, column in table.items()])
    return pd.DataFrame(numbers, index=table.index, columns=table.columns)


class _OfSources(Measure[pd.DataFrame]):
    """A measure whose first argument is a table of sources. Their totals are the incomes, and they are a column."""

    def __init__(self, formula: Callable[..., pd.DataFrame]) -> None:
        super().__init__(formula, columns=["sources"])
        self.__signature__ = self.__signature__.replace(parameters=list(self.__signature__.parameters.values())[1:])

    def incomes_among(self, x: Any, options: Options) -> tuple[Any, Options]:
        if "sources" in options:  # as on a survey, where the totals are a column of their own
            return x, options
        if isinstance(x, Distribution):
            raise TypeError(
                f"give a table with a column for each source; a {type(x).__name__} of totals needs sources="
            )
        table = _as_table(x)
        totals = table.sum(axis=1, skipna=False)
        return totals if isinstance(x, pd.DataFrame | pd.Series) else totals.to_numpy(), options | {"sources": table}

    def with_columns(self, sample: Sample, options: Options, _: Cleaning) -> tuple[Sample, Options]:
        if isinstance(options["sources"], pd.DataFrame):
            same_input_rows(sample, options["sources"], "sources")
        table = _as_table(options["sources"])
        amounts = sample.column(table, "sources").to_numpy()
        totals = amounts.sum(axis=1)
        floored = (sample.incomes == 0) & (totals < 0)  # by negatives="zero"
        adds_up = np.abs(totals - sample.incomes) <= 1e-6 * np.abs(amounts).sum(axis=1)
        if faulty := np.count_nonzero(~(adds_up | floored)):
            raise ValueError(f"the sources must add up to the incomes, and do not in {faulty} rows")
        if floored.any():
            table.loc[(table.sum(axis=1) < 0).to_numpy()] = 0.0
        return sample, options | {"sources": table}

    def of_table(self, field: str | None, only: Iterable[Any] | None) -> Measure[Any]:
        """All the cells, named (source, column)."""
        super().of_table(field, only)
        return Measure(lambda x, **options: self.value(x, **options).stack(), self.influence, columns=self.columns)


def _by_source(x: Sample, sources: pd.DataFrame, rule: str) -> Iterator[Statistic]:
    """Each source's share of income, its contribution, and its share of the index."""
    choice(rule, "rule", ("gini", "variance"))
    positive_mean(x)
    mean = mean_income(x)

    def contribution(amounts: Array) -> Statistic:
        if rule == "gini":
            return Ranked(x, amounts).loss_with_influence(GINI) / mean
        return mean_of(x, (x.incomes - x.mean) * (amounts - amounts @ x.weights)) / mean / mean

    index = contribution(x.incomes)
    for amounts in sources.to_numpy().T:
        own = contribution(amounts)
        yield from (mean_of(x, amounts) / mean, own, own / index)


@documented
@_OfSources
def source_decomposition(x: Sample, sources: pd.DataFrame, *, rule: Literal["gini", "variance"] = "gini") -> Any:
    """What each source of income adds to the inequality of their sum. A source Y of the total X adds

        2 cov(Y, rank of X) / mean to the Gini index, or cov(Y, X) / mean^2 to the squared coefficient of variation

    The incomes are a table with a column for each source. The cleaning options judge a row by its total, and act on
    all its sources. `estimate` takes that table, or the totals with `sources=`.

    Parameters
    ----------
    rule
        "gini" or "variance": which of the two indices is split. No rule is the only right one.

    Returns
    -------
    A table with a row for each source: its `income_share`, its `contribution`, and that as a `share` of the index.

    References
    ----------
    Shorrocks (1982), Inequality decomposition by factor components. Lerman and Yitzhaki (1985), Income inequality
    effects by income source.

    Examples
    --------
    >>> source_decomposition({"wages": [0, 3], "pensions": [1, 0]})["contribution"].to_dict()
    {'wages': 0.375, 'pensions': -0.125}
    """
    cells = [statistic.value for statistic in _by_source(x, sources, rule)]
    return pd.DataFrame(np.reshape(cells, (-1, len(_COLUMNS))), index=sources.columns, columns=_COLUMNS)


@source_decomposition.set_influence
def _source_influence(x: Sample, sources: pd.DataFrame, rule: str = "gini") -> Iterator[Statistic]:
    return _by_source(x, sources, rule)
