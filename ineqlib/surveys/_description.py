"""What a survey offers, and how a request is settled against that before any row is read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ._errors import DataError, MissingData
from ._known.prices import prices
from ._provenance import Wave
from ._survey import Survey

DEFAULT_GROUPING = "region"
_DEFAULTS = ("wave", "waves", "population", "price_year", "group", "benefit")


def as_wave(label: Any) -> Wave:
    """A wave's label in one form: 2018, 2018.0 and "2018" are all the number, and anything else is text."""
    text = str(label).strip().removesuffix(" 00:00:00")  # a stored date has a time
    number = re.fullmatch(r"(\d+)(?:[.,]0+)?", text)
    return int(number[1]) if number else text


def as_waves(labels: Any) -> list[Wave]:
    """One label or several as a list of waves."""
    if isinstance(labels, Iterable) and not isinstance(labels, str):
        return [as_wave(label) for label in labels]
    return [] if labels in (None, "") else [as_wave(labels)]


def listed(items: Iterable[Any]) -> str:
    """Items as a sentence lists them."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


@dataclass
class Request:
    """What is to be loaded. `notices` has sentences on the values that the survey could not meet."""

    waves: list[Wave]
    population: str
    group: str | None
    benefit: str | None
    columns: Sequence[str]
    price_year: Wave | None = None
    price_index: str = ""
    notices: list[str] = field(default_factory=list)
    fallbacks: list[str] = field(default_factory=list)  # what replaces each default: "its latest wave (2022)"


@dataclass(eq=False, repr=False, kw_only=True)
class Description:
    """What a survey offers, as `describe` gives it.

    Attributes
    ----------
    key, name, place, unit
        Such as "ecv", "ECV", "Spain" and "euros". The key is safe in a file's name.
    label
        The short name that stands before a wave in tables and sentences; by default the name up to its first comma.
    waves, breaks
        The waves at hand, oldest first, and the waves that start a new series.
    populations
        Whom the weights can count. The survey's own choice comes first.
    grouping, benefit
        What the default grouping and the default benefit are called; None without one.
    prices
        Consumer prices by year; empty without any.
    files
        A survey file and the data files that it names; empty for an agency's survey.
    """

    key: str
    name: str
    place: str
    unit: str
    waves: list[Wave]
    breaks: list[Wave]
    populations: list[str]
    grouping: str | None
    benefit: str | None
    prices: pd.Series
    files: list[Path] = field(default_factory=list)
    label: str = ""

    def __post_init__(self) -> None:
        self.label = self.label or self.name.partition(",")[0]

    def __repr__(self) -> str:
        return f"Description({self.name!r}, waves {listed(self.waves)})"

    def check(
        self,
        waves: Wave | Sequence[Wave] = (),
        population: str | None = None,
        group: str | None = None,
        benefit: str | None = None,
        columns: Sequence[str] = (),
        price_year: Wave | None = None,
        price_index: str = "",
        defaults: Mapping[str, Any] | None = None,
    ) -> None:
        """Raise the error that `load_waves` would raise for these arguments, which names the fault and the choices."""
        request = Request(as_waves(waves), population or "", group, benefit, columns, price_year, price_index)
        self._settle(request, defaults or {})
        if self.files or request.group not in (None, DEFAULT_GROUPING) or request.benefit or len(request.columns):
            for wave in request.waves:  # only the files can tell whether they have these columns
                self._load(wave, request)

    def _load(self, wave: Wave, request: Request) -> Survey:
        """One of the request's waves."""
        raise NotImplementedError

    def _populations_in(self, wave: Wave) -> list[str]:  # noqa: ARG002
        """Whom the data at hand for a wave can count."""
        return self.populations

    def _compared(self, real: dict[Wave, Survey]) -> dict[Wave, Survey]:
        """Waves in real terms, with any warning that comes from setting them side by side."""
        return real

    def _advice(self, wave: Wave) -> str:
        """How to get the files of an agency's wave."""
        command = f"`ineqlib fetch {self.key} {wave}`"
        return "" if self.files else f"; if the agency has published it, {command} downloads its files"

    def _settle(self, request: Request, defaults: Mapping[str, Any]) -> None:
        """Fill in a request. What the survey lacks is refused, unless it is a notebook's default: that falls back."""
        if unknown := [name for name in defaults if name not in _DEFAULTS]:
            raise ValueError(f"defaults has no key {unknown[0]!r}; its keys are {listed(_DEFAULTS)}")
        request.waves = self._settle_waves(request, as_waves(defaults.get("waves", defaults.get("wave"))))
        request.population = self._settle_population(request, defaults.get("population"))
        request.price_year = self._settle_prices(request, defaults.get("price_year"))
        if request.fallbacks:
            request.notices.insert(0, f"For {self.label} we fall back to {listed(request.fallbacks)}.")
        request.group = DEFAULT_GROUPING if str(request.group).lower() == DEFAULT_GROUPING else request.group or None
        if request.benefit == defaults.get("benefit"):
            request.benefit = None
        if isinstance(request.columns, str):
            request.columns = [request.columns]

    def _settle_waves(self, request: Request, default: list[Wave]) -> list[Wave]:
        asked = request.waves
        if len(set(asked)) < len(asked):
            raise ValueError(f"waves must name each wave once, not {asked}")
        lacking = [wave for wave in asked if wave not in self.waves]
        if not lacking:
            return asked or self.waves
        if asked != default:
            advice = self._advice(lacking[0])
            raise MissingData(f"{self.name} has no wave {lacking[0]} at hand, only {listed(self.waves)}{advice}")
        latest = self.waves[-len(asked) :]
        request.fallbacks.append(f"its latest {'wave' if len(latest) == 1 else 'waves'} ({listed(latest)})")
        return latest

    def _settle_population(self, request: Request, default: str | None) -> str:
        asked, own = request.population, self.populations[0]
        lacking = [wave for wave in request.waves if asked and asked not in self._populations_in(wave)]
        if not lacking:
            return asked or own
        if asked not in self.populations:
            if asked != default:
                raise DataError(f"{self.name} has no population {asked!r}; it counts {' or '.join(self.populations)}")
            request.fallbacks.append(f"its own population ({own})")
            return own
        reason = f"data at hand for {self.name} {listed(lacking)} cannot count {asked}"
        if asked != default:
            choices = listed(self._populations_in(lacking[0]))
            raise MissingData(f"the {reason}, only {choices}{self._advice(lacking[0])}")
        request.notices.append(f"The {reason}. So {own} are counted instead.")
        return own

    def _settle_prices(self, request: Request, default: Wave | None) -> Wave | None:
        """The price year. One without a price is no error: it leaves every wave nominal."""
        asked, notices = as_waves(request.price_year), request.notices
        years = as_waves(self.prices.index if self.files else sorted(prices(self.key, request.price_index).index))
        if request.price_index and self.files:
            notices.append(f"{self.label} takes its prices from its survey file, and not from price_index.")
        if not years or not asked:
            return years[-1] if years else None
        year = asked[0]
        if year not in years and asked == as_waves(default):
            request.fallbacks.append(f"its latest prices ({years[-1]})")
            return years[-1]
        if year not in years:
            notices.append(f"{self.label} has no prices for the price_year {year}, only for {listed(years)}.")
        return year
