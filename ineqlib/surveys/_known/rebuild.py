"""Making the shipped summaries from the raw files.

A row of each file in data/summaries is:

ecv.csv
    A quantile group of ten households or more, with its mean income, population share and counts. Each wave has
    groups for persons and for each region; 2009, 2013 and 2019 for adults; and 2004 before and after the benefit.
shiw.csv
    The same, by wave and area.
eurostat.csv, pip.csv
    The three parameters of a Dagum curve fitted to one country and year.
percentiles.csv
    The same, and five indices computed from the percentiles: whole, with their bounds, and cut at the median.
unusable.csv
    A survey of those three sources that has no usable distribution, with the reason.
profiles.csv
    One wave's population total, households, spread of weights, mean and Gini index.
fingerprints.csv
    The fingerprint of one table of the reference run.
"""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from ..._paths import write_whole
from .._agencies.at_hand import FILES_BY_WAVE
from .._agencies.countries import KEPT_INDICES, LABELS, PUBLISHERS, Countries, load_published
from .._agencies.ecv import read_ecv
from .._agencies.shiw import read_shiw
from .._errors import MissingData
from . import summaries as _summaries

_BENEFIT_WAVE = 2004


def rebuild_summaries(folder: Path, out: Path, tell: Callable[[str], None]) -> None:
    """Compute every summary from the raw files. Nothing is written if a source or a wave would be lost."""
    tables: dict[str, list[pd.DataFrame]] = {"ecv": [], "shiw": []}
    fingerprints, profiles = {}, []

    def add(survey: str, wave: int, view: str, frame: pd.DataFrame, cuts: Any = _summaries.FINE) -> None:
        table = _summaries.summarise(frame, cuts, by_region=view == "regions")
        tables[survey].append(table.assign(wave=wave, view=view)[["wave", "view", *table.columns]])

    for wave in FILES_BY_WAVE["ecv"](folder):
        tell(f"ECV {wave}")
        for population in ("persons", "households", "adults"):
            try:
                frame = read_ecv(wave, folder, population)
            except MissingData:
                continue
            fingerprints[f"ECV {wave}, {population}"] = frame.attrs["fingerprint"]
            if population != "households":
                add("ecv", wave, population, frame)
            if population == "persons":
                add("ecv", wave, "regions", frame, _summaries.COARSE)
                profiles.append(_profile(frame))
            if population == "households" and wave == _BENEFIT_WAVE:
                after = frame["reported_income"]
                for view, income in {"before": after - frame["exclusion_benefit"], "after": after}.items():
                    add("ecv", wave, view, frame.assign(income=income)[income >= 0])
    for wave in FILES_BY_WAVE["shiw"](folder):
        tell(f"SHIW {wave}")
        frame = read_shiw(wave, folder)
        fingerprints[f"SHIW {wave}"] = frame.attrs["fingerprint"]
        add("shiw", wave, "regions", frame)
        profiles.append(_profile(frame))
    if lacking := [survey for survey, parts in tables.items() if not parts]:
        raise MissingData(f"no {lacking[0].upper()} files in {folder}; `ineqlib fetch` downloads them")
    results = {survey: pd.concat(parts) for survey, parts in tables.items()}
    for survey, table in results.items():
        if (kept := out / f"{survey}.csv").exists():
            before, now = (set(zip(t["wave"], t["view"], strict=True)) for t in (pd.read_csv(kept), table))
            if lost := sorted({wave for wave, _ in before - now}):
                raise MissingData(f"{folder} lacks {survey.upper()} files of {lost}; to drop them, delete {kept} first")
    unusable = {}
    for source, publisher in PUBLISHERS.items():
        tell(publisher.name)
        published = load_published(source, folder)
        fingerprints[publisher.name] = published.fingerprint
        if publisher.summary_unit is not None:
            results[source] = _curves(published).join(_indices(published) if source == "percentiles" else [])
            unusable[source] = published.unusable
    results["unusable"] = pd.concat(unusable, names=["source"]).reset_index("source")
    results["fingerprints"] = pd.DataFrame(fingerprints.items(), columns=["data", "fingerprint"])
    results["profiles"] = pd.DataFrame(profiles)
    for name, table in results.items():
        write_whole(out / f"{name}.csv", table.to_csv(index=False, float_format="%.6g", lineterminator="\n"))


def _profile(frame: pd.DataFrame) -> dict[str, Any]:
    """What a new wave is checked against."""
    attrs = frame.attrs
    figures = {name: attrs["profile"].get(name) for name in ("persons", "households", "spread", "mean", "gini")}
    return {"survey": attrs["source"], **{name: attrs[name] for name in ("wave", "income_year", "series")}, **figures}


def _curves(published: Countries) -> pd.DataFrame:
    curves = pd.DataFrame([asdict(_summaries.fit_curve(groups)) for groups in published.frame["distribution"]])
    return published.frame[LABELS].join(curves[["a", "scale", "p"]])


def _indices(published: Countries) -> pd.DataFrame:
    """The columns that `Countries.rank_index` looks for on a summary."""
    parts = [
        published.rank_index(published.frame, preference, truncation).add_prefix(f"{name} {truncation:g} ")
        for truncation in (1, 0.5)
        for name, preference in KEPT_INDICES.items()
    ]
    return pd.concat(parts, axis="columns").dropna(axis="columns", how="all").round(5)
