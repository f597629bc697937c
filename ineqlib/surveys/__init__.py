"""The agencies' files in; a tidy DataFrame, its sampling design and what is known of the survey out."""

from ._agencies.at_hand import comparable, ecv, eusilc, shiw, waves, why_not_comparable
from ._agencies.countries import Countries, countries
from ._agencies.ecv import load_ecv
from ._agencies.eusilc import country_code, load_eusilc
from ._agencies.shiw import load_shiw
from ._errors import DataError, MissingData
from ._known.facts import facts, official_ginis
from ._known.prices import prices
from ._own.read import read
from ._survey import Survey

__all__ = [
    "Countries",
    "DataError",
    "MissingData",
    "Survey",
    "comparable",
    "countries",
    "country_code",
    "ecv",
    "eusilc",
    "facts",
    "load_ecv",
    "load_eusilc",
    "load_shiw",
    "official_ginis",
    "prices",
    "read",
    "shiw",
    "waves",
    "why_not_comparable",
]
