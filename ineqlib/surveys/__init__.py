"""The agencies' files in; a tidy DataFrame, its sampling design and what is known of the survey out."""

from ._agencies.across import load_countries
from ._agencies.at_hand import ecv, eusilc, shiw, waves
from ._agencies.countries import Countries, countries
from ._agencies.ecv import load_ecv
from ._agencies.eusilc import country_code, country_name, load_eusilc
from ._agencies.shiw import load_shiw
from ._description import Description
from ._errors import DataError, MissingData
from ._known.facts import facts, official_ginis
from ._known.prices import prices
from ._loading import describe, load, load_waves
from ._own.read import read
from ._survey import Survey
from ._waves import Waves, comparable, why_not_comparable

__all__ = [
    "Countries",
    "DataError",
    "Description",
    "MissingData",
    "Survey",
    "Waves",
    "comparable",
    "countries",
    "country_code",
    "country_name",
    "describe",
    "ecv",
    "eusilc",
    "facts",
    "load",
    "load_countries",
    "load_ecv",
    "load_eusilc",
    "load_shiw",
    "load_waves",
    "official_ginis",
    "prices",
    "read",
    "shiw",
    "waves",
    "why_not_comparable",
]
