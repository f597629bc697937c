"""One wave of a survey, with the same wave of the other countries that take part in it."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from .._errors import MissingData
from .._loading import describe, load
from .._survey import Survey
from .at_hand import eusilc
from .countries import countries as published
from .eusilc import country_code


def load_countries(
    survey: str | os.PathLike[str],
    wave: int | str,
    countries: Sequence[str],
    eusilc_dir: str | os.PathLike[str] | None = None,
    *,
    non_response: bool = False,
    defaults: Mapping[str, Any] | None = None,
    **choices: Any,
) -> dict[str, Survey]:
    """A wave of a survey for each country at hand, by its code. Any survey but "ecv" comes alone, under its own key.

    The ECV is Spain's part of EU-SILC. So "ecv" gives each of `countries` whose EU-SILC files are in `eusilc_dir`, by
    default the data folder, and Spain from the ECV unless it is among those. If no files have a wave that Eurostat's
    published table has, the ECV's latest wave stands in, with a warning.

    `choices` are the `population` and `benefit` of `load`; `defaults` is as there, and `non_response` as in `eusilc`.
    If a `benefit` is asked for ("" is the survey's own), a summary of the ECV that lacks it gives way to any other
    countries at hand.

    Examples
    --------
    >>> load_countries("ecv", 2004, ["ES", "FR"])["ES"].label
    'ECV 2004'
    """
    about = describe(survey)
    if about.files or about.key != "ecv" or not str(wave).isdigit():
        return {about.key: load(survey, wave, defaults=defaults, **choices)}

    wave, codes, found = int(wave), [country_code(country) for country in countries], {}
    for code in codes:
        with suppress(MissingData):
            found[code] = eusilc(code, wave, eusilc_dir or None, non_response=non_response, **choices)
    if eusilc_dir and not found:
        raise MissingData(f"{eusilc_dir} has no EU-SILC files for {wave}")

    if "ES" in found or (found and wave not in about.waves):
        return found
    if wave in about.waves or wave not in set(published("eurostat").frame["year"]):
        spain = load(survey, wave, defaults=defaults, **choices)
        if found and "benefit" in choices and not spain.benefit:
            return found
        found["ES"] = spain
        return {code: found[code] for code in [*codes, "ES"] if code in found}
    latest = load(survey, about.waves[-1], defaults=defaults, **choices)
    latest.warnings = [*latest.warnings, f"Spain's survey of {wave} is not at hand, so we use {latest.wave}."]
    return {"ES": latest}
