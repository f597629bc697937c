"""The ECV and the SHIW, as `describe` and `load` see them."""

import pandas as pd

from ..._paths import data_folder
from .._description import DEFAULT_GROUPING, Description, Request
from .._errors import MissingData
from .._known.facts import facts
from .._known.prices import prices
from .._known.summaries import read_summary
from .._provenance import Wave
from .._survey import Survey
from . import at_hand
from .ecv import POPULATIONS, files_by_wave
from .transfers import amounts, transfer, with_benefit, with_transfer

_SUMMARY_OF_HOUSEHOLDS = "after"


class Agency(Description):
    """A survey whose files are found in the data folder, and whose summaries ship."""

    def __init__(self, key: str) -> None:
        super().__init__(
            key=key,
            name=key.upper(),
            place="Spain" if key == "ecv" else "Italy",
            unit="euros",
            waves=[*at_hand.waves(key)],
            breaks=facts(key, "break")["first"].tolist()[1:],
            populations=[*POPULATIONS] if key == "ecv" else ["households"],
            grouping=DEFAULT_GROUPING,
            benefit=transfer(None)[1] if key == "ecv" else None,
            prices=prices(key),
        )

    def _populations_in(self, wave: Wave) -> list[str]:
        if self.key == "shiw":
            return self.populations
        summaries, files = read_summary("ecv"), files_by_wave(data_folder()).get(int(wave), {})
        views = set(summaries.loc[summaries["wave"] == wave, "view"].replace(_SUMMARY_OF_HOUSEHOLDS, "households"))
        return [name for name in POPULATIONS if name in views or ("p" in files if name == "adults" else files)]

    def _load(self, wave: Wave, request: Request) -> Survey:
        return _ecv(int(wave), request) if self.key == "ecv" else _shiw(int(wave), request)


def _ecv(wave: int, request: Request) -> Survey:
    variable = None if request.group == DEFAULT_GROUPING else request.group
    transfers, words = transfer(request.benefit)
    view = _SUMMARY_OF_HOUSEHOLDS if request.population == "households" else request.population
    if request.group and request.population == "persons":
        view = "regions"
    survey = at_hand.ecv(wave, request.population, [*request.columns, *filter(None, [variable]), *transfers], view)
    if survey.level == "microdata" or view == "regions":
        survey = _with_group(survey, variable or "region", variable or DEFAULT_GROUPING)
    if survey.level == "summary" and view == _SUMMARY_OF_HOUSEHOLDS:
        return survey._changed(benefit=words, _before=at_hand.ecv(wave, "households", summary="before"))
    if {"reported_income", *(transfers or ["exclusion_benefit"])} <= set(survey.frame):
        return survey._derived(lambda frame: with_transfer(frame, transfers), benefit=words)
    if request.benefit and survey.level == "microdata":
        raise MissingData(f"the H file of ECV {wave} lacks HY020 or HY060N, so no benefit can be taken out")
    return survey


def _shiw(wave: int, request: Request) -> Survey:
    benefit, group = request.benefit, request.group or DEFAULT_GROUPING
    group = DEFAULT_GROUPING if group.lower() == "area3" else group
    survey = _with_group(at_hand.shiw(wave, group, [*request.columns, *filter(None, [benefit])]), "group", group)
    if unlabelled := survey.dropped.get("no group"):
        warning = f"{unlabelled:,} households have no {group}. They are left out of every figure, Italy's too."
        survey = survey._changed(warnings=[*survey.warnings, warning])
    if not benefit:
        return survey
    return survey._derived(lambda rows: with_benefit(rows, amounts(rows, benefit)), benefit=f"the transfer {benefit}")


def _with_group(survey: Survey, column: str, grouping: str) -> Survey:
    """The survey with a column's values as the text labels of `group`."""

    def labelled(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(group=frame[column].astype("str").str.removesuffix(".0").fillna("(not stated)"))

    return survey._derived(labelled, grouping=grouping)
