"""The best data at hand for a wave: the raw files if they are there, else the shipped summary."""

from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from ..._distributions.arrays import choice
from ..._paths import data_folder
from .._downloads.damage import damage_warnings
from .._errors import MissingData
from .._known.facts import AGENCIES
from .._known.summaries import read_summary
from .._survey import Survey
from . import ecv as _ecv
from . import shiw as _shiw
from .eusilc import read_eusilc
from .microdata import Folder
from .transfers import transfer, with_transfer

FILES_BY_WAVE = {"ecv": _ecv.files_by_wave, "shiw": _shiw.files_by_wave}


def ecv(wave: int, population: str = "persons", columns: Sequence[str] = (), summary: str | None = None) -> Survey:
    """A wave of Spain's ECV, with the frame of `load_ecv` or else its summary.

    `summary` names the summary to fall back on, where it is not the population's: "regions" has persons by region,
    and "before" and "after" have the households of 2004 without and with the social-exclusion benefit.
    """
    try:
        frame = _ecv.read_ecv(wave, None, population, columns)
        frame.attrs["notes"].append("The files omit the strata in which INE drew its sample, so we use the regions.")
    except MissingData as missing:
        frame = _summary(_ecv.about(wave, population), summary or population, columns, missing)
    return Survey(frame, frame.attrs["name"])


def shiw(wave: int, group: str = "region", columns: Sequence[str] = ()) -> Survey:
    """A wave of Italy's SHIW, with the frame of `load_shiw` or else its summary, and `group` in that column."""
    by_region = group.lower() in ("region", "area3")
    variable = None if by_region else group
    try:
        frame = _shiw.read_shiw(wave, None, variable, columns, replicates=True)
        if "replicate_1" not in frame:
            note = "The files omit the strata in which the Bank drew its sample, so we use region by size of town."
            frame.attrs["notes"].append(note)
    except MissingData as missing:
        frame = _summary(_shiw.about(wave, variable), "regions" if by_region else f"by {group}", columns, missing)
    if by_region:
        frame = frame.copy().assign(group=frame["region"])  # the copy joins the replicates' many columns
    return Survey(frame, frame.attrs["name"])


def eusilc(
    country: str,
    wave: int,
    data_dir: Folder = None,
    columns: Sequence[str] = (),
    *,
    population: Literal["households", "persons"] = "households",
    non_response: bool = False,
    benefit: str | None = None,
) -> Survey:
    """One country's households in a wave of EU-SILC, with the frame of `load_eusilc`. It has no summary.

    The frame also has `benefit`, and income `before` and `after` it; `benefit` names the transfer, as in `load`.
    Income after it is HY020 over the equivalence scale. With `non_response` it is multiplied by HY025, which makes up
    for the members who did not answer. `population` says whom the weights count.
    """
    variables, words = transfer(benefit)
    frame = read_eusilc(country, wave, data_dir, [*([columns] if isinstance(columns, str) else columns), *variables])
    frame = with_transfer(frame, variables, "income" if non_response else "reported_income")
    if variables:
        frame.attrs["notes"] = [f"The benefit is {variables[0]}."]
    return Survey(frame, frame.attrs["name"])._changed(benefit=words).counting(population)


def waves(source: str, *, summaries: bool = True) -> list[int]:
    """The waves of "ecv" or "shiw" that have raw files or, unless `summaries` is off, a summary."""
    choice(source, "the survey", AGENCIES)
    summarised = read_summary(source)["wave"].tolist() if summaries else []
    return sorted({*FILES_BY_WAVE[source](data_folder()), *summarised})


def _summary(about: dict[str, Any], view: str, columns: Sequence[str], missing: MissingData) -> pd.DataFrame:
    if columns:
        names = columns if isinstance(columns, str) else ", ".join(columns)
        raise MissingData(f"{missing}. The shipped summaries hold incomes alone, so {names} needs the raw files")
    table = read_summary(about["source"])
    frame = table[(table["wave"] == about["wave"]) & (table["view"] == view)].reset_index(drop=True)
    if frame.empty:
        shipped = ", ".join(map(str, table.loc[table["view"] == view, "wave"].unique())) or "no wave"
        raise MissingData(f"{missing}. The shipped summaries ({view}) cover {shipped}")
    frame.attrs = about | {"level": "summary", "files": [f"data/summaries/{about['source']}.csv"]}
    frame.attrs["warnings"] = damage_warnings(data_folder())
    return frame
