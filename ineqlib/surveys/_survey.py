"""A survey's incomes with its design, on which one cell serves microdata and summaries alike."""

import copy
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._distributions.arrays import Positions, same_rows, true_or_false
from .._distributions.base import Distribution
from .._distributions.cleaning import Cleaning
from .._distributions.grouped import Grouped
from .._distributions.sample import Deferred, Sample, as_rows
from .._inference.design import Design
from .._inference.estimates import Estimate, estimate
from .._measures.poverty import is_relative
from . import _provenance
from ._agencies.shiw import LIRE_PER_EURO
from ._known.prices import prices

_CLEANING = ("missing", "negatives", "zeros")
_DESIGN_COLUMNS = ("weight", "stratum", "cluster")


class Survey:
    """Incomes with their sampling design and their provenance.

    Wherever a method takes incomes, labels or a domain, it takes a column's name or one value for each row of `frame`.

    Parameters
    ----------
    frame
        A table with the columns `income` and `weight`.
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
    series
        The stretch between two breaks to which the wave belongs, such as "base 2013".
    modified
        Whether `where` has left rows out.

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
        self.frame, self.name = frame, name
        self.level: str = frame.attrs.get("level", "microdata")
        self.source: str | None = frame.attrs.get("source")
        self.wave: int | None = frame.attrs.get("wave")
        self.population: str | None = frame.attrs.get("population")
        self.income_year: int | None = frame.attrs.get("income_year")
        self.unit: str | None = frame.attrs.get("unit")
        self.series: str | None = frame.attrs.get("series")
        self.design = (design or _design_of(frame)) if self.level == "microdata" else None
        self._design_notes, self.caveats = self._explain_design(given=design is not None)
        self._design_notes = _design_notes or self._design_notes
        self._whole: Survey | None = None
        if self.design is not None and design is None:
            self.caveats += frame.attrs.get("caveats", [])
        self._all_rows, self._all_weights = len(frame), frame["weight"].to_numpy()
        self._left_out: dict[str, int] = {}
        _provenance.announce(self.provenance(), log=self.source is not None)

    def __repr__(self) -> str:
        return f"Survey({self.name!r}, {self.level}, {self.size:,} observations)"

    def _repr_html_(self) -> str:
        return _provenance.as_html(self.provenance())

    @cached_property
    def _rows(self) -> Positions:
        """Where the frame's rows stand in the design. `where` sets it."""
        return np.arange(self._all_rows)

    @property
    def modified(self) -> bool:
        """Whether `where` has left rows out."""
        return bool(self._left_out)

    @property
    def whole(self) -> "Survey":
        """The population of which `read(where=)` chose a domain; for any other survey, itself."""
        return self._whole or self

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust these data."""
        return _provenance.warnings_of(self.frame)

    @property
    def synthetic(self) -> bool:
        """Whether these are Eurostat's public-use files, which describe no real population."""
        return _provenance.is_synthetic(self.frame)

    @property
    def matches_reference(self) -> bool | None:
        """Whether the raw files give the reference run's table; None for a summary, or a table that it lacks."""
        return _provenance.matches_reference(self.frame, self.name, self.level)

    @property
    def release(self) -> str | None:
        """For an ECV or SHIW wave read from its files: "the reference run's", "a known copy" or "unknown"."""
        return self.frame.attrs.get("release")

    @property
    def profile(self) -> dict[str, float]:
        """The figures by which an ECV or SHIW wave was checked when its files were read; see docs/data.md."""
        return dict(self.frame.attrs.get("profile", {}))

    @property
    def size(self) -> int:
        """The number of observations; for a summary, of those behind it."""
        return len(self.frame) if self.level == "microdata" else int(self._observations().sum())

    @property
    def in_euros(self) -> float:
        """What one `unit` is worth in euros."""
        return 1000 / LIRE_PER_EURO if self.unit == "thousand lire" else 1.0

    def price_level(self, year: int, file: str = "") -> float | None:
        """Consumer prices in the income year over those of `year`; None if the index lacks either. See `prices`."""
        if self.source not in ("ecv", "shiw"):
            return None
        index = prices(self.source, file)
        if self.income_year not in index or year not in index:
            return None
        return float(index[self.income_year] / index[year])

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
            if income._input_size != len(self.frame):
                raise ValueError(f"this Sample is not of the rows of {self.name}: build it with this survey's sample()")
            sample = as_rows(income, None, cleaning)
            return sample if domain is None else sample._domain(self._mask(domain, "domain"))
        weights = self.frame["weight"]
        if domain is not None:
            weights = weights * self._mask(domain, "domain")
        sample = Sample(self._column("income" if income is None else income), weights=weights, **cleaning)
        if self.modified:
            sample._part_of = self._rows, self._all_rows
        elif self.design is not None and np.array_equal(self.design.weights, self.frame["weight"]):
            sample._weighted_by = self.design
        if domain is not None or self._whole:
            sample._population = Deferred(partial(self.whole.sample, income, **cleaning))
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
        """`ineqlib.estimate` on this survey. A summary gives the same estimate, with no standard error."""
        cleaning = {name: arguments.pop(name) for name in _CLEANING if name in arguments}
        sample = self.sample(income, domain, **cleaning)
        labels = {"by": by, "groups": arguments.get("groups")}
        if not (isinstance(line := arguments.get("line"), Estimate) or is_relative(line)):
            labels["line"] = line
        for name, given in labels.items():
            if isinstance(given, str) or np.ndim(given) > 0:
                arguments[name] = self._on_design(self._labels(given, name))
                if "missing" in cleaning:
                    arguments["missing"] = cleaning["missing"]
        if self.design is not None and self.design.degrees_of_freedom > 0:
            return estimate(measure, sample, self.design, **arguments)
        # One cluster shows no variation, so nothing is drawn and no error is given.
        one_cluster = Design(self._all_weights, clusters=np.zeros(self._all_rows, dtype=int))
        arguments["method"] = "bootstrap"
        return estimate(measure, sample, one_cluster, **arguments)

    def where(self, keep: Any, reason: str = "left out by the notebook") -> "Survey":
        """The rows for which `keep` is true. The others stay in the design, so estimates remain paired."""
        inside = self._mask(keep, "the condition")
        if not inside.any():
            raise ValueError(f"the condition leaves no row of {self.name}")
        part = copy.copy(self)
        if not inside.all():
            part.frame, part._rows = self.frame[inside], self._rows[inside]
            part._left_out = self._left_out | {reason: self._left_out.get(reason, 0) + self.size - part.size}
            _provenance.announce(part.provenance())
        return part

    def _domain(self, keep: Any, reason: str) -> "Survey":
        """As `where`, but all the rows still set the population's poverty line."""
        part = self.where(keep, reason)
        part._whole = self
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

    def provenance(self) -> dict[str, Any]:
        """What a report says about these data."""
        record = _provenance.describe(self.frame, self.name, self.level)
        record["notes"] += self._design_notes
        for reason, count in self._left_out.items():
            record["dropped"][reason] = record["dropped"].get(reason, 0) + count
        name = f"{self.name}, in part" if self.modified else self.name
        return record | {"name": name, "rows": self.size, "caveats": self.caveats}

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

    def _on_design(self, labels: pd.Series) -> pd.Series:
        """Labels for every row of the design. Rows left out weigh nothing, so any label of the others will do."""
        if not self.modified:
            return labels
        positions = np.zeros(self._all_rows, dtype=np.intp)
        positions[self._rows] = np.arange(len(labels))
        return pd.Series(labels.array.take(positions), name=labels.name)

    def _explain_design(self, *, given: bool) -> tuple[list[str], list[str]]:
        """How the errors are computed, and what a reader of the intervals must be told."""
        frame, design = self.frame, self.design
        if design is None:
            return [], []
        if given:
            return [f"Standard errors use the design given, with {design.degrees_of_freedom:,} degrees of freedom."], []
        if "replicate_1" in frame:
            note = (
                f"Standard errors use the {design.degrees_of_freedom + 1} replicate weights in the file. They are "
                "taken to be a paired jackknife, whose scale is 1, as we infer from the structure of the SHIW's."
            )
            return [note], []
        strata = f"{frame['stratum'].nunique():,} strata" if "stratum" in frame else "no strata"
        unit = "household" if "household" in frame else "row"
        if "cluster" in frame:
            notes = [f"Standard errors use {strata} and {design.clusters:,} clusters."]
        elif frame.attrs.get("caveats"):
            notes = [f"Standard errors use {strata}, and take each {unit} as drawn on its own."]
        else:
            notes = [
                f"Standard errors use {strata}. No clusters are given, so each {unit} is assumed to be drawn "
                "on its own; if the sample was clustered, the errors are too small."
            ]
        if design.lone_clusters:
            notes.append(f"Strata with one cluster, centred on the overall mean: {design.lone_clusters}.")
        return notes, []


def _design_of(frame: pd.DataFrame) -> Design:
    """As much of the sampling design as the columns give."""
    if "replicate_1" in frame:
        return Design(frame["weight"], replicates=frame.filter(regex="^replicate_"), scale=1)
    clusters = frame.get("cluster", frame.get("household"))
    return Design(frame["weight"], strata=frame.get("stratum"), clusters=clusters)
