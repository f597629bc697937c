"""What the data folder holds, whether it is the reference run's, and how to get the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._agencies.at_hand import FILES_BY_WAVE
from .._agencies.countries import PUBLISHERS, load_published
from .._agencies.ecv import read_ecv
from .._agencies.shiw import read_shiw
from .._errors import DataError, MissingData
from .._files.archives import find
from .._known.summaries import read_summary
from .damage import damage_warnings
from .manifest import Source, read_manifest


@dataclass(frozen=True)
class Holding:
    """One wave or table. `reference` is "same", "differs", "not in it", or empty where nothing can be compared."""

    name: str
    level: str
    reference: str = ""
    advice: str = ""


def inventory(manifest: Path, folder: Path) -> list[Holding]:
    """Every wave of the reference run, and every other in the folder."""
    holdings = []
    for source in read_manifest(manifest):
        at_hand = FILES_BY_WAVE[source.name](folder) if source.name in FILES_BY_WAVE else ()
        waves = sorted({*source.waves(), *at_hand}, key=lambda wave: wave or 0)
        holdings += [holding(source, wave, folder) for wave in waves]
    return holdings


def containers(source: str, wave: int | None, folder: Path) -> set[Path]:
    """The files and archives in the folder that hold a part of a wave or of a table."""
    if source in PUBLISHERS:
        return {member.container for pattern in PUBLISHERS[source].files for _, member in find(folder, pattern)}
    parts = FILES_BY_WAVE[source](folder).get(wave or 0, {}) if source in FILES_BY_WAVE else {}
    return {member.container for members in parts.values() for member in members}


def holding(source: Source, wave: int | None, folder: Path) -> Holding:
    """The state of one wave, found by loading it."""
    publisher = PUBLISHERS.get(source.name)
    name = publisher.name if publisher else source.label(wave).upper()
    known = read_summary("fingerprints").set_index("data")["fingerprint"]
    expected = known[[each.partition(",")[0] == name for each in known.index]]
    copies = source.command(wave, copies=True) if source.copies(wave) else ""
    try:
        record = _load(source.name, wave, folder)
    except MissingData:
        ways = source.command(wave)
        if copies and not source.only_copies:
            ways += f", or {copies} for the reference run's bytes"
        summarised = publisher.summary_unit is not None if publisher else not expected.empty
        return Holding(name, "summary" if summarised else "missing", advice=ways)
    except DataError as error:
        return Holding(name, "unusable", advice=str(error))

    level = "microdata" if wave else "aggregates"
    advice = [warning for warning in record["warnings"] if warning not in damage_warnings(folder)]
    fingerprints = {record["fingerprint"]}
    if wave and f"{name}, adults" in expected:
        try:
            fingerprints.add(read_ecv(wave, folder, "adults").attrs["fingerprint"])
        except (MissingData, DataError) as error:
            advice.append(f"{error}.")
    if expected.empty:
        return Holding(name, level, "not in it", " ".join(advice))
    if fingerprints <= set(expected):
        return Holding(name, level, "same", " ".join(advice))
    way_out = f"For its bytes, move these files out of the data folder and run {copies}."
    advice += ["The agency may have revised it since the reference run.", way_out if copies else "No copy is pinned."]
    return Holding(name, level, "differs", " ".join(advice))


def _load(source: str, wave: int | None, folder: Path) -> Mapping[Any, Any]:
    """The fingerprint and the warnings of a wave or table, among other facts."""
    if not folder.is_dir():
        raise MissingData(f"there is no folder {folder} yet")
    if source == "ecv" and wave:
        return read_ecv(wave, folder, "persons").attrs
    if source == "shiw" and wave:
        return read_shiw(wave, folder).attrs
    if source in PUBLISHERS:
        return load_published(source, folder).frame.attrs
    raise MissingData(f"ineqlib has no loader for {source}")
