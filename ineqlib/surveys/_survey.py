"""A survey's incomes with its design, on which one cell serves microdata and summaries alike."""

import copy
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from .._distributions.arrays import Positions, choice, same_rows, true_or_false
from .._distributions.base import Distribution
from .._distributions.cleaning import Cleaning, take_cleaning
from .._distributions.grouped import Grouped
from .._distributions.sample import Sample, as_rows, placed
from .._inference.design import Design
from .._inference.estimate import Estimate
from .._inference.estimation import estimate
from .._measures.columns import is_column
from .._measures.measure import as_measure, column_options
from .._measures.poverty_line import is_relative
from .._measures.rank import gini
from .._measures.shares import quantile
from ._designs import design_of, explain
from ._known.facts import AGENCIES
from ._known.prices import EUROS_IN, prices
from ._known.summaries import level_of
from ._provenance import About, Wave, announce, as_html, recorded

_DESIGN_COLUMNS = ("weight", "stratum", "cluster")


class Survey(About):
    """Incomes with their sampling design and their provenance.

    Wherever a method takes incomes, labels or a domain, it takes a column's name or one value for each row of `frame`.

    Parameters
    ----------
    frame
        A table with the columns `income` and `weight`. What a loader left in its `attrs` is copied once, here.
    name
        What a report calls these data.
    design
        By default it is read from the columns `stratum` and `cluster` (else `household`), where there are any.

    Attributes
    ----------
    level
        "microdata", or "summary": the means of quantile groups, which have no design and so give no errors.
    source, wave, population, income_year, unit
        Such as "ecv", 2019, "persons", 2018 and "euros"; None for a table that no loader describes.
    label, place, subject
        Such as "ECV 2019", "Spain" and "equivalised disposable income of persons".
    quantity, scale
        What a sentence calls the amounts, such as "income" or "consumption", and the equivalence scale by which each
        household's is divided, such as "the modified OECD scale"; None without one.
    series
        The stretch between two breaks to which the wave belongs, such as "base 2013".
    grouping, benefit
        What the column `group` holds, and which transfer `before_and_after` takes out; None without one.
    line
        The survey's own choice of poverty line, to pass to a poverty measure.
    deflator
        The price level by which `load_waves` divided the incomes; None while they are nominal.
    notices, warnings, caveats
        Sentences on the defaults that fell back, on reasons to distrust the data, and on their intervals.
    matches_reference, release, profile, published_gini
        The outcome of the checks on an ECV or SHIW wave; see docs/checks.md.

    Examples
    --------
    >>> survey = Survey(pd.DataFrame({"income": [1, 2, 3, 90], "weight": [2, 1, 1, 1]}))
    >>> survey.where(survey.frame.income < 50).sample().mean
    1.75
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        name: str = "Your data",
        design: Design | None = None,
        *,
        _design_notes: list[str] | None = None,
    ) -> None:
        if not isinstance(frame, pd.DataFrame):
            raise TypeError(f"a Survey needs a DataFrame, not a {type(frame).__name__}")
        if lacking := [column for column in ("income", "weight") if column not in frame]:
            raise ValueError(f"a Survey needs the column {lacking[0]!r}; add it with frame.assign({lacking[0]}=...)")
        if design is not None and not np.array_equal(design.weights, frame["weight"]):
            raise ValueError("the design must have the frame's rows and the weights of its column 'weight'")
        super().__init__(**recorded(frame.attrs, name, level_of(frame)))
        self.frame, self.label = frame, self.label or name
        self.design = (design or design_of(frame)) if self.level == "microdata" else None
        if design is not None:  # the caveats in `attrs` are of another design
            given = f"Standard errors use the design given, with {design.degrees_of_freedom:,} degrees of freedom."
            self.caveats, self.design_notes = [], _design_notes or [given]
        elif self.design is not None:
            self.design_notes = explain(self.design, frame, has_caveat=bool(self.caveats))
        if "before" not in frame:
            self.benefit = None
        self._own_design = design is not None
        self._prices = pd.Series(dtype=float)  # those of a survey file
        self._whole: Survey | None = None
        self._before: Survey | None = None  # for a summary, that of incomes before the benefit
        self._all_rows = len(frame)
        announce(self.provenance(), log=self.source is not None)

    def __repr__(self) -> str:
        return f"Survey({self.name!r}, {self.level}, {self.size:,} observations)"

    def _repr_html_(self) -> str:
        return as_html(self.provenance())

    @cached_property
    def _rows(self) -> Positions:
        """Where the frame's rows stand in the design. `where` sets it."""
        return np.arange(self._all_rows)

    @property
    def modified(self) -> bool:
        """Whether `where` has left rows out."""
        return len(self._rows) < self._all_rows

    @property
    def whole(self) -> "Survey":
        """The population of which `read(where=)` chose a domain; for any other survey, itself."""
        return self._whole or self

    @property
    def size(self) -> int:
        """The number of observations; for a summary, of those behind it."""
        return len(self.frame) if self.level == "microdata" else int(self._observations().sum())

    @property
    def in_euros(self) -> float:
        """What one `unit` is worth in euros."""
        return EUROS_IN.get(self.unit or "", 1.0)

    @property
    def line_words(self) -> str:
        """The poverty `line`, for a sentence."""
        if not isinstance(self.line, str):
            return f"{self.line:,.{0 if self.line >= 100 else 2}f} {self.unit or 'units of money'}"
        return (
            f"60% of {'the whole population' if self.line == 'population' else 'each group'}'s median {self.quantity}"
        )

    def price_level(self, year: Wave, file: str = "") -> float | None:
        """Consumer prices in the income year over those of `year`; None if the index lacks either. See `prices`."""
        index = prices(self.source, file) if self.source in AGENCIES else self._prices
        if self.income_year not in index or year not in index:
            return None
        return float(index.loc[self.income_year] / index.loc[year])

    def lacks(self, *needs: Literal["group", "benefit", "microdata"]) -> str:
        """A sentence on the first of `needs` that this survey cannot meet; empty if it meets them all."""
        summary = f"only a summary of {self.label} is at hand"
        reasons = {
            "microdata": f"This needs the survey's own rows, and {summary}.",
            "group": f"This needs regions or other groups, and none are named for {self.label}.",
            "benefit": f"This needs a benefit to take out of incomes, and none is named for {self.label}.",
        }
        if self.level == "summary" and self.source == "ecv":  # its microdata have both
            reasons["group"] = f"This needs incomes by region or other group, and {summary}, which has none."
            reasons["benefit"] = f"This needs incomes before and after a benefit, and {summary}, which has none."
        has = {"microdata": self.level == "microdata", "group": "group" in self.frame, "benefit": self.benefit}
        for need in needs:
            choice(need, "what a survey can lack", reasons)
        return next((reasons[need] for need in needs if not has[need]), "")

    def size_of(self, sample: Sample) -> int:
        """The number of observations in a sample of this survey; for a summary, of all those behind it."""
        return sample.size if self.level == "microdata" else self.size

    def quantile(self, p: Any, sample: Sample | None = None) -> Estimate:
        """The income at rank `p`. A summary is interpolated, since its steps would mislead."""
        if self.level == "microdata":
            return self.estimate(quantile, sample, p=p)
        return Estimate(self.continuous(sample).quantile(p))

    def test(self, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """The result of a test that needs the survey's own rows and design; NaN, without a call, where it has none."""
        if self.design is None or self.design.degrees_of_freedom < 1:
            return np.nan
        return function(*arguments, **keywords)

    def agency_gini(self) -> Estimate | None:
        """The Gini index to set beside `published_gini`; None if these data cannot give it.

        For the ECV and the SHIW it is that of equivalised income among persons.
        """
        if self.source not in AGENCIES:
            return self.estimate(gini)
        persons = self.counting("persons")
        incomes = persons.frame["income"] / persons.frame.get("consumption_units", 1)
        return persons.estimate(gini, incomes) if persons.population == "persons" and incomes.notna().all() else None

    def count(self, domain: Any = None, *, by: Any = None) -> Any:
        """The number of observations in a domain; with `by`, a Series with that of each group."""
        if self.level == "microdata" and domain is None and by is not None:
            counts = self._labels(by, "by").value_counts(sort=False).sort_index()
            return counts[counts > 0].rename("observations")
        observations = self._observations()
        if domain is not None:
            observations = observations * self._mask(domain, "domain")
        if by is None:
            return int(observations.sum())
        return observations.groupby(self._labels(by, "by")).sum()

    def sample(self, income: Any = None, domain: Any = None, **cleaning: Unpack[Cleaning]) -> Sample:
        """The weighted sample of the column `income`, or of other incomes, sorted once for many measures."""
        if isinstance(income, Sample):
            if income.input_size != len(self.frame):
                raise ValueError(f"this Sample is not of the rows of {self.name}: build it with this survey's sample()")
            sample = as_rows(income, None, cleaning)
            return sample if domain is None else sample.within(self._mask(domain, "domain"))
        weights = self.frame["weight"]
        if domain is not None:
            weights = weights * self._mask(domain, "domain")
        sample = Sample(self._column("income" if income is None else income), weights=weights, **cleaning)
        if self.modified:
            sample = placed(sample, self._rows, self._all_rows)
        if domain is not None or self._whole:  # the copy keeps later changes to the incomes out of the population
            sample = sample.as_domain_of(partial(self.whole.sample, copy.copy(income), **cleaning))
        return sample

    def continuous(self, sample: Sample | None = None) -> Distribution:
        """A sample of microdata as it is; one of a summary interpolated, for methods that steps would mislead."""
        sample = self.sample() if sample is None else sample
        return sample if self.level == "microdata" else Grouped(sample.incomes, weights=sample.weights)

    def effective_size(self, sample: Sample | None = None) -> float:
        """Kish's sample size; for a summary, whose weights are those of groups, the observations behind it."""
        if self.level != "microdata":
            return max(self.size, 2)
        return max((self.sample() if sample is None else sample).effective_size, 2)

    def estimate(
        self, measure: Callable[..., Any], income: Any = None, by: Any = None, domain: Any = None, **arguments: Any
    ) -> Estimate:
        """`ineqlib.estimate` on this survey. A summary gives the same estimate, with no standard error.

        A measure's further columns may be named too, as in `after="income"` or `sources=["wages", "pensions"]`.
        """
        measure, options = as_measure(measure, arguments)
        if isinstance(income, pd.DataFrame):
            income, options = measure.incomes_among(income, options)
        cleaning = take_cleaning(options)
        sample = self.sample(income, domain, **cleaning)
        for name in column_options(measure):
            given = options.get(name)
            if name == "sources" and isinstance(given, list):
                options[name] = pd.DataFrame({source: self._column(source) for source in given})
            elif name != "sources" and (is_column(given) or isinstance(given, str)):
                options[name] = given if name == "line" and is_relative(given) else self._labels(given, name)
        design = self.design if self.design and self.design.degrees_of_freedom > 0 else None
        return estimate(
            measure, sample, design, by=None if by is None else self._labels(by, "by"), **options, **cleaning
        )

    def where(self, keep: Any, reason: str = "left out by the notebook") -> "Survey":
        """The rows for which `keep` is true. The others stay in the design, so estimates remain paired."""
        inside = self._mask(keep, "the condition")
        if not inside.any():
            raise ValueError(f"the condition leaves no row of {self.name}")
        part = copy.copy(self)
        if not inside.all():
            part.frame, part._rows = self.frame[inside], self._rows[inside]
            part.dropped = self.dropped | {reason: self.dropped.get(reason, 0) + self.size - part.size}
            announce(part.provenance())
        return part

    def assign(self, **columns: Any) -> "Survey":
        """The survey with columns added or replaced, as by `DataFrame.assign`, on the same design."""
        if fixed := [name for name in columns if name in _DESIGN_COLUMNS]:
            raise ValueError(f"{fixed[0]} is part of the design; use Survey(survey.frame.assign({fixed[0]}=...), name)")
        other = copy.copy(self)
        other.frame = self.frame.copy().assign(**columns)  # the copy joins the replicates' many columns
        if self._whole and "income" in columns:  # the other rows have no such incomes
            other._whole = None
        return other

    def counting(self, population: Literal["households", "persons"]) -> "Survey":
        """The same households, weighted to count each one once or once for each of its members.

        Only an agency's microdata can be reweighted so. Any other survey is returned as it is: see its `population`.
        """
        choice(population, "population", ("households", "persons"))
        is_other = {self.population, population} == {"households", "persons"}
        if not is_other or self._own_design or "members" not in self.frame:
            return self
        if self.modified:
            raise ValueError("choose whom to count before leaving rows out: survey.counting(...).where(...)")
        weights, members = self.frame.filter(regex="^weight$|^replicate_"), self.frame["members"]
        weights = weights.mul(members, axis=0) if population == "persons" else weights.div(members, axis=0)
        frame = self.frame.drop(columns=weights.columns).join(weights)
        frame.attrs = self.frame.attrs | {"population": population}
        return self._changed(frame=frame, population=population, design=design_of(frame))

    def before_and_after(self, negatives: Literal["drop", "zero", "keep"] = "drop") -> tuple["Survey", "Survey"]:
        """The same households twice: with the benefit taken out of `income`, and with it left in.

        A household with a negative income on either side leaves both ("drop"), or that income becomes 0 ("zero"), or
        it stays ("keep"). The shipped summaries were made by the first rule; with another, a notice says so.
        """
        choice(negatives, "negatives", ("drop", "zero", "keep"))
        if reason := self.lacks("benefit"):
            raise ValueError(reason)
        if self._before is not None:
            stays = f"The summaries of {self.label} were made without negative incomes, so those stay left out."
            notices = self.notices if negatives == "drop" else [*self.notices, stays]
            return self._before._changed(notices=notices), self._changed(notices=notices)
        both = self.where(lambda rows: rows["before"].notna(), "no benefit recorded")
        if negatives == "drop":
            both = both.where(lambda rows: (rows["before"] >= 0) & (rows["after"] >= 0), "a negative income")
        if negatives == "zero":
            both = both.assign(before=both.frame["before"].clip(lower=0), after=both.frame["after"].clip(lower=0))
        return both.assign(income=both.frame["before"]), both.assign(income=both.frame["after"])

    def provenance(self) -> dict[str, Any]:
        """What a report says about these data."""
        name = f"{self.name}, in part" if self.modified else self.name
        return self.record(self.size) | {"name": name, "is_part": self.modified}

    def _changed(self, **attributes: Any) -> "Survey":
        """A copy with some attributes replaced."""
        other = copy.copy(self)
        vars(other).update(attributes)
        return other

    def _derived(self, change: Callable[[pd.DataFrame], pd.DataFrame], **about: Any) -> "Survey":
        """The survey with a change to its columns, which its population and its summary before the benefit share."""
        frame = change(self.frame.copy())  # the copy joins the replicates' many columns
        frame.attrs = self.frame.attrs | about
        whole, before = (each and each._derived(change, **about) for each in (self._whole, self._before))
        return self._changed(frame=frame, _whole=whole, _before=before, **about)

    def _observations(self) -> pd.Series:
        if self.level == "summary":
            return self.frame["rows"].rename("observations")
        return pd.Series(1, self.frame.index, name="observations")

    def _column(self, values: Any) -> Any:
        """The column of that name or else the values, which may be of the rows that `where` started from."""
        if isinstance(values, str):
            if values not in self.frame:
                names = ", ".join(str(name) for name in self.frame if not str(name).startswith("replicate_"))
                raise ValueError(f"{self.name} has no column {values!r}; the {self.level} has {names}")
            return self.frame[values]
        if self.modified and isinstance(values, pd.Series) and len(values) == self._all_rows:
            return values.iloc[self._rows]
        return values

    def _labels(self, labels: Any, name: str) -> pd.Series:
        labels = self._column(labels)
        same_rows(self.frame["weight"], labels, f"the survey and {name}")
        if len(labels) != len(self.frame):
            raise ValueError(f"{name} must have {len(self.frame)} labels, one a row, not {len(labels)}")
        return labels if isinstance(labels, pd.Series) else pd.Series(labels, self.frame.index)

    def _mask(self, condition: Any, name: str) -> Any:
        condition = self._column(condition(self.frame) if callable(condition) else condition)
        same_rows(self.frame["weight"], condition, f"the survey and {name}")
        return true_or_false(condition, name, len(self.frame))
