"""Any survey by one name: "ecv", "shiw" or the path of a survey file."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from .._distributions.arrays import whole
from ._agencies.descriptions import Agency
from ._description import DEFAULT_GROUPING, Description, Request, as_waves
from ._known.facts import AGENCIES
from ._own.survey_file import SurveyFile
from ._provenance import Wave
from ._survey import Survey
from ._waves import Waves

Named = str | os.PathLike[str]

_AMOUNTS = ("income", "before", "after", "benefit", "reported_income", "exclusion_benefit")


def describe(survey: Named) -> Description:
    """What "ecv", "shiw" or the survey of a TOML file offers: its waves, populations, grouping, benefit and prices.

    Examples
    --------
    >>> about = describe("shiw")
    >>> about.place, about.waves[:2], about.populations
    ('Italy', [1995, 1998], ['households'])
    """
    return Agency(str(survey).lower()) if str(survey).lower() in AGENCIES else SurveyFile(str(survey))


def load(
    survey: Named,
    wave: Wave | None = None,
    population: str | None = None,
    group: str | None = None,
    benefit: str | None = None,
    columns: Sequence[str] = (),
    defaults: Mapping[str, Any] | None = None,
) -> Survey:
    """One wave of any survey, in the money of its files. An agency's wave without files comes from its summary.

    Parameters
    ----------
    survey
        "ecv", "shiw" or the path of a survey file; see docs/survey-file.md.
    wave
        By default the latest.
    population
        Whom the weights count, among `describe(survey).populations`; by default the first of those.
    group
        The variable for the column `group`. "region" means the survey's default grouping, which microdata have unless
        another is named. A summary of the ECV has it only when asked, since that summary is coarser.
    benefit
        The transfer for the columns `benefit`, `before` and `after`; by default the survey's own, if it has one.
    columns
        Further variables of the files. `load_waves` leaves them as they are, even if they are amounts of money.
    defaults
        A notebook's defaults, such as `{"wave": 1995}`. A value that the survey lacks is an error, unless it is the
        default. Then the latest wave or the survey's own population is used, and `notices` says so.

    Examples
    --------
    >>> households = load("shiw", 1995)
    >>> households.label, households.subject, households.unit
    ('SHIW 1995', 'disposable income of households', 'thousand lire')
    """
    about = describe(survey)
    if len(waves := as_waves(wave) or about.waves[-1:]) > 1:
        raise ValueError(f"load takes one wave, not {waves}; load_waves takes several")
    request = Request(waves, population or "", group, benefit, columns)
    about._settle(request, defaults or {})
    loaded = about._load(request.waves[0], request)
    return loaded._changed(notices=[*request.notices, *loaded.notices])


def load_waves(
    survey: Named,
    waves: Sequence[Wave] = (),
    population: str | None = None,
    *,
    price_year: Wave | None = None,
    price_index: str = "",
    price_digits: int | None = None,
    across_breaks: bool = False,
    group: str | None = None,
    benefit: str | None = None,
    columns: Sequence[str] = (),
    defaults: Mapping[str, Any] | None = None,
) -> Waves:
    """Several waves of any survey, in the prices of one year. The other arguments are those of `load`.

    Parameters
    ----------
    waves
        By default all that are at hand.
    price_year
        By default the latest year that has a price. If this year or a wave's own has none, the wave's incomes stay
        nominal, and `notices` says so.
    price_index
        Your own table of prices for the ECV or the SHIW; see `prices`.
    price_digits
        The decimals to which each wave's price level is cut before incomes are divided by it.
    across_breaks
        Whether waves may be compared although the survey itself changed between them.

    Examples
    --------
    >>> waves = load_waves("ecv", [2004, 2009, 2013], price_year=2012)
    >>> waves.unit, waves.first, waves.breaks
    ('euros at 2012 prices', 2009, [(2004, 2009)])
    """
    if price_digits is not None:
        whole(price_digits, "price_digits")
    about = describe(survey)
    request = Request(as_waves(waves), population or "", group, benefit, columns, price_year, price_index)
    about._settle(request, defaults or {})

    def real(wave: Wave, request: Request) -> Survey:
        nominal = about._load(wave, request)
        level = None if request.price_year is None else nominal.price_level(request.price_year, price_index)
        if level is not None and price_digits is not None:
            level = math.floor(level * 10**price_digits) / 10**price_digits
            if level == 0:
                raise ValueError(f"price_digits={price_digits} cuts the price level of {wave} to 0; give more digits")
        prices = "current" if level is None else request.price_year
        return _in_real_terms(nominal, level, f"{about.unit} at {prices} prices", convert=not about.files)

    def by_region(wave: Wave) -> Survey:
        return real(wave, replace(request, group=DEFAULT_GROUPING))

    loaded = about._compared({wave: real(wave, request) for wave in request.waves})
    return Waves(loaded, about, request, across_breaks, by_region)


def _in_real_terms(survey: Survey, level: float | None, unit: str, *, convert: bool) -> Survey:
    """The survey with its amounts of money over a price level. With `convert`, lire become euros."""

    def real(amount: Any) -> Any:
        return amount * (survey.in_euros if convert else 1) / (level or 1)

    def deflated(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(**{name: real(frame[name]) for name in _AMOUNTS if name in frame})

    line = survey.line if isinstance(survey.line, str) else real(survey.line)
    return survey._derived(deflated, unit=unit, deflator=level, line=line)
