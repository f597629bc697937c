"""Several waves of one survey in real terms, and the one rule for which of them may be compared."""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any, Literal

from ._description import Description, Request, as_wave, listed
from ._known.facts import AGENCIES, breaks_between, texts
from ._provenance import Wave
from ._survey import Survey

_MOST_WAVES_NAMED = 3


def comparable(first: Survey, second: Survey) -> bool:
    """Whether two waves are of one survey and one population, with no break between them."""
    return not why_not_comparable(first, second)


def why_not_comparable(first: Survey, second: Survey) -> str:
    """What stands in the way of comparing two waves, in a sentence or two; empty if nothing does."""
    if first.source != second.source:
        return "They are different surveys."
    if first.population != second.population:
        return f"One counts {first.population} and the other {second.population}."
    if first.series == second.series:
        return ""
    reasons = []
    if first.source in AGENCIES and isinstance(first.wave, int) and isinstance(second.wave, int):
        reasons = breaks_between(first.source, first.wave, second.wave)
        reasons += texts(first.source, "several weights", min(first.wave, second.wave))
    return " ".join([*reasons, f"The series are “{first.series}” and “{second.series}”."])


class Waves(Mapping[Wave, Survey]):
    """A Survey for each wave, in the order asked for and in real terms, as `load_waves` gives them.

    Attributes
    ----------
    key, name, place, population, price_year
        Such as "ecv", "ECV", "Spain", "adults" and 2012. The key is safe in a file's name.
    nominal, unpublished
        The waves that have no price, and those that have no official Gini index to compare with.
    steps, breaks
        The pairs of neighbouring waves that may be compared, and the pairs between which the survey changed.
    notices, warnings
        Sentences on what fell back, stays nominal or is not compared, and on the breaks that are crossed as asked.
    """

    def __init__(
        self,
        surveys: dict[Wave, Survey],
        about: Description,
        request: Request,
        across_breaks: bool,
        by_region: Callable[[Wave], Survey],
    ) -> None:
        self._surveys, self._about, self._request = surveys, about, request
        self._across_breaks, self._by_region = across_breaks, by_region
        self.key, self.name, self.place = about.key, about.name, about.place
        self.population, self.price_year = request.population, request.price_year
        self.nominal = [wave for wave in self if self[wave].deflator is None]
        self.unpublished = [wave for wave in self if self[wave].published_gini is None]
        self.steps = [pair for pair in pairwise(self) if self.comparable(*pair)]
        self.breaks = [pair for pair in pairwise(self) if self.why_not(*pair)]
        self.notices = [*request.notices, *self._on_prices(), *([] if across_breaks else self._on_breaks())]
        self.warnings = self._on_breaks() if across_breaks else []

    def __getitem__(self, wave: Wave) -> Survey:
        if as_wave(wave) not in self._surveys:
            raise KeyError(f"{wave} is not among these waves of {self.name}, {list(self)}")
        return self._surveys[as_wave(wave)]

    def __iter__(self) -> Iterator[Wave]:
        return iter(self._surveys)

    def __len__(self) -> int:
        return len(self._surveys)

    def __repr__(self) -> str:
        return f"Waves({self.name!r}, {list(self)}, in {self.unit})"

    @property
    def last(self) -> Wave:
        """The last wave."""
        return list(self)[-1]

    @property
    def first(self) -> Wave:
        """The first wave that may be compared with the last; the last itself if no other may."""
        return next(wave for wave in self if self.comparable(wave, self.last))

    @property
    def series(self) -> list[list[Wave]]:
        """The waves of each stretch between two breaks."""
        stretches: dict[str | None, list[Wave]] = {}
        for wave, survey in self.items():
            stretches.setdefault(survey.series, []).append(wave)
        return list(stretches.values())

    @property
    def label(self) -> str:
        """Such as "ECV 2009 and 2013", or "ECV, 16 waves from 2004 to 2022"."""
        if len(self) > _MOST_WAVES_NAMED:
            earliest, *_, latest = (wave for wave in self._about.waves if wave in self)
            return f"{self._about.label}, {len(self)} waves from {earliest} to {latest}"
        return f"{self._about.label} {listed(self)}" if self else self._about.label

    @property
    def subject(self) -> str:
        """What is measured, and among whom: "equivalised disposable income of adults"."""
        return next((survey.subject for survey in self.values()), "income")

    @property
    def unit(self) -> str:
        """What the incomes are in: "euros at 2012 prices"."""
        if len(self.nominal) == len(self):
            return f"{self._about.unit} at current prices"
        exceptions = f" (current prices in {listed(self.nominal)})" if self.nominal else ""
        return f"{self._about.unit} at {self.price_year} prices{exceptions}"

    def real(self, *waves: Wave) -> bool:
        """Whether the waves named, or else all, are in real terms, so that their levels of income can be compared."""
        return all(self[wave].deflator is not None for wave in waves or self)

    def why_not(self, first: Wave, second: Wave) -> str:
        """What changed in the survey between two waves; empty if nothing did."""
        reason = why_not_comparable(self[first], self[second])
        return "The survey file says that its method changed there." if reason and self._about.files else reason

    def comparable(self, first: Wave, second: Wave) -> bool:
        """Whether a change between two waves may be measured: there is no break, or `across_breaks` was set."""
        return self._across_breaks or not self.why_not(first, second)

    def pair(self, first: Wave, second: Wave) -> tuple[Wave, Wave]:
        """Two waves that a user asks to compare, or an error that says why they cannot be."""
        first, second = as_wave(first), as_wave(second)
        if first == second or first not in self or second not in self:
            raise ValueError(f"compare two different waves of {self.name} among {list(self)}, not {first} and {second}")
        if not self.comparable(first, second):
            raise ValueError(
                f"a break separates {self.name} {first} from {second}. {self.why_not(first, second)} "
                "Set across_breaks to compare them all the same"
            )
        return first, second

    def lacks(self, *needs: Literal["group", "benefit", "microdata"]) -> str:
        """As `Survey.lacks`, for the first wave that lacks something."""
        return next((reason for survey in self.values() if (reason := survey.lacks(*needs))), "")

    def grouped(self) -> "Waves":
        """The waves that have a `group`. A summary of the ECV gives way to its coarser summary by region."""
        surveys = {}
        for wave, survey in self.items():
            if "group" in survey.frame:
                surveys[wave] = survey
            elif survey.level == "summary" and self.population == self._about.populations[0]:
                surveys[wave] = self._by_region(wave)
        return Waves(surveys, self._about, self._request, self._across_breaks, self._by_region)

    def where(self, keep: Callable[[Survey], Any], reason: str = "left out by the notebook") -> "Waves":
        """In each wave, the rows for which `keep(survey)` is true; see `Survey.where`."""

        def part(survey: Survey) -> Survey:
            return survey.where(keep(survey), reason)

        parts = {wave: part(survey) for wave, survey in self.items()}
        return Waves(parts, self._about, self._request, self._across_breaks, lambda wave: part(self._by_region(wave)))

    def _on_prices(self) -> list[str]:
        if not self.nominal:
            return []
        remedy = "The key prices in the survey file" if self._about.files else "The parameter price_index"
        notice = (
            f"Incomes in {self._about.label} {listed(self.nominal)} are nominal: they are not corrected for inflation, "
            f"for lack of a price index. {remedy} can supply one."
        )
        return [notice]

    def _on_breaks(self) -> list[str]:
        outcome = "We therefore do not compare waves across this break (the parameter across_breaks overrides that)."
        if self._across_breaks:
            outcome = "It is ignored as asked, so a change across it may come from the survey's method alone."
        return [
            f"A break in the survey separates {self._about.label} {earlier} from {later}. "
            f"{self.why_not(earlier, later)} {outcome}"
            for earlier, later in self.breaks
        ]
