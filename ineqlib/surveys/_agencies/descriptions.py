"""The ECV and the SHIW, as `describe` and `load` see them."""

from typing import Any

import pandas as pd

from ..._paths import data_folder
from .._description import DEFAULT_GROUPING, Description, Request
from .._errors import MissingData
from .._known.facts import known
from .._known.prices import prices
from .._known.summaries import read_summary
from .._provenance import Wave
from .._survey import Survey
from . import at_hand, transfers
from .ecv import POPULATIONS, populations_in

_SUMMARY_OF_HOUSEHOLDS = "after"


class _Agency(Description):
    """A survey whose files are found in the data folder, and whose summaries ship."""

    def __init__(self, key: str, **own: Any) -> None:
        super().__init__(
            key=key,
            name=key.upper(),
            unit="euros",
            waves=[*at_hand.waves(key)],
            breaks=[fact.first for fact in known(key, "break")[1:]],
            grouping=DEFAULT_GROUPING,
            prices=prices(key),
            **own,
        )

    def _price_index(self, file: str) -> pd.Series:
        return prices(self.key, file).sort_index()

    def _advice(self, wave: Wave) -> str:
        return f"; if the agency has published it, `ineqlib fetch {self.key} {wave}` downloads its files"


class Ecv(_Agency):
    """Spain's survey."""

    def __init__(self) -> None:
        super().__init__("ecv", place="Spain", populations=[*POPULATIONS], benefit=transfers.transfer(None).words)

    def _populations_in(self, wave: Wave) -> list[str]:
        summaries = read_summary("ecv")
        views = set(summaries.loc[summaries["wave"] == wave, "view"].replace(_SUMMARY_OF_HOUSEHOLDS, "households"))
        return [name for name in POPULATIONS if name in views or name in populations_in(data_folder(), int(wave))]

    def _load(self, wave: Wave, request: Request) -> Survey:
        variable = None if request.group == DEFAULT_GROUPING else request.group
        columns = [*request.columns, *filter(None, [variable]), *transfers.variables_for(request.benefit)]
        view = _SUMMARY_OF_HOUSEHOLDS if request.population == "households" else request.population
        if request.group and request.population == "persons":
            view = "regions"
        survey = at_hand.ecv(int(wave), request.population, columns, view)
        if survey.level == "microdata" or view == "regions":
            survey = _with_group(survey, variable or "region", variable or DEFAULT_GROUPING)
        words = transfers.transfer(request.benefit).words
        if survey.level == "summary" and view == _SUMMARY_OF_HOUSEHOLDS:
            return survey._changed(benefit=words, _before=at_hand.ecv(int(wave), "households", summary="before"))
        needed = transfers.variables_for(request.benefit) or ["exclusion_benefit"]
        if {"reported_income", *needed} <= set(survey.frame):
            return survey._derived(lambda frame: transfers.with_transfer(frame, request.benefit), benefit=words)
        if request.benefit and survey.level == "microdata":
            raise MissingData(f"the H file of ECV {wave} lacks HY020 or HY060N, so no benefit can be taken out")
        return survey


class Shiw(_Agency):
    """Italy's survey."""

    def __init__(self) -> None:
        super().__init__("shiw", place="Italy", populations=["households"], benefit=None)

    def _load(self, wave: Wave, request: Request) -> Survey:
        benefit, group = request.benefit, request.group or DEFAULT_GROUPING
        group = DEFAULT_GROUPING if group.lower() == "area3" else group
        survey = at_hand.shiw(int(wave), group, [*request.columns, *filter(None, [benefit])])
        survey = _with_group(survey, "group", group)
        if unlabelled := survey.dropped.get("no group"):
            warning = f"{unlabelled:,} households have no {group}. They are left out of every figure, Italy's too."
            survey = survey._changed(warnings=[*survey.warnings, warning])
        if benefit is None:
            return survey
        return survey._derived(
            lambda frame: transfers.with_benefit(frame, frame["income"], transfers.amounts(frame, benefit)),
            benefit=f"the transfer {benefit}",
        )


def _with_group(survey: Survey, column: str, grouping: str) -> Survey:
    """The survey with a column's values as the text labels of `group`."""

    def labelled(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(group=frame[column].astype("str").str.removesuffix(".0").fillna("(not stated)"))

    return survey._derived(labelled, grouping=grouping)
