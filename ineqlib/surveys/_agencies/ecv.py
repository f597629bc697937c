"""Spain's Encuesta de Condiciones de Vida (ECV): its part of EU-SILC, in the files that INE ships."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ..._distributions.arrays import choice, whole
from ..._paths import data_folder
from .._downloads.damage import minding_damage
from .._errors import DataError, MissingData
from .._files.archives import Member, find, only, while_unchanged
from .._files.checks import check_key, check_weight, check_year, refuse
from .._files.tables import read_table
from .._known.facts import described, names_of
from .._known.plausibility import check_wave, profile
from .._provenance import announced
from .eusilc import household_table, joined
from .microdata import Files, Folder, Source, finish, with_variables

FILES = r"(?:esudb(\d\d)([dhpr])(?:_arope)?|ecv_t([dhpr])_20(\d\d)|ecv(\d\d)_households)\.(?:csv|tab|tsv|txt)"
POPULATIONS = ("persons", "households", "adults")
FIRST_WAVE_OF_BASE_2013 = 2008
FIRST_WAVE_WITH_MELILLA = 2006


def files_by_wave(folder: Path) -> dict[int, Files]:
    """Each wave's files by letter. Where both bases are at hand, the one of 2013 is taken."""
    by_base: dict[tuple[int, bool], Files] = {}
    for match, member in find(folder, FILES):
        wave = 2000 + int(match[1] or match[4] or match[5])
        letters = by_base.setdefault((wave, not is_base_2004(wave, member.path)), {})
        letters.setdefault(match[2] or match[3] or "both", []).append(member)
    return {wave: letters for (wave, _), letters in sorted(by_base.items()) if set(letters) != {"r"}}


def is_base_2004(wave: int, path: str) -> bool:
    """Whether incomes come from interviews alone (base 2004) or from tax records too (base 2013)."""
    return wave < FIRST_WAVE_OF_BASE_2013 or re.search("b(20)?04", path, re.IGNORECASE) is not None


def load_ecv(
    wave: int,
    data_dir: Folder = None,
    *,
    population: Literal["persons", "households", "adults"] = "persons",
    columns: Sequence[str] = (),
) -> pd.DataFrame:
    """Equivalised disposable income in a wave of the ECV, in current euros of the year before.

    Parameters
    ----------
    population
        Whom the weights count. "persons", the official definition, and "households" give a row a
        household. "adults" gives a row for each interviewed person of 16 or more, and needs the P file.
    columns
        Further variables of the D and H files, such as "HH021"; for adults, of the P and R files too.

    Returns
    -------
    DataFrame
        `income`, `weight`, `region`, `stratum`, `household`, `members`, `units` (the equivalence scale),
        `reported_income` (equivalised HY020), `exclusion_benefit` (equivalised HY060N) and, where INE gives it,
        `cluster`. Its `attrs` hold `dropped` (rows left out, by reason), `files`, `fingerprint` and `warnings`.

    Notes
    -----
    The D file needs DB010, DB030, DB040 and DB090; DB060 is used if present. The H file needs HB010, HB030,
    vhRentaa, HX040 and HX240; HY020 and HY060N are used if present. A merged file needs the same, but for DB030.
    The P file needs PB010, PB030 and PB040. INE's longitudinal files, ECV_L*, are passed over.

    Waves up to 2007 are on the base of 2004. A later one is on the base of 2013, unless its path under the data
    folder holds "b04" or "b2004". Where both are at hand, base 2013 is taken.
    """
    return announced(read_ecv(wave, data_dir, population, columns))


def about(wave: int, population: str, path: str = "") -> dict[str, Any]:
    """What a wave is, for the `attrs` of its frame."""
    return described("ecv", wave) | {
        "name": f"ECV {wave}, {population}",
        "place": "Spain",
        "concept": "equivalised disposable income",
        "scale": "the modified OECD scale",
        "population": population,
        "income_year": wave - 1,
        "unit": "euros",
        "series": "base 2004" if is_base_2004(wave, path) else "base 2013",
    }


def read_ecv(wave: int, data_dir: Folder, population: str, columns: Sequence[str] = ()) -> pd.DataFrame:
    """`load_ecv`, without a word to the notebook."""
    choice(population, "population", POPULATIONS)
    wave, folder = whole(wave, "wave"), data_folder(data_dir)
    with minding_damage(folder, "ecv", wave):
        files = files_by_wave(folder).get(wave, {})
        members = _needed(files, wave, folder, population)
    table, found = _households(wave, *members[:2])
    if population == "persons":
        table = table.assign(weight=table["weight"] * table["members"])
    if population == "adults":
        table = _adults(wave, members[2], table, members[0].path)
    table = finish(table, folder, members, {})
    if wave < FIRST_WAVE_WITH_MELILLA:
        table["region"] = table["region"].replace("Ceuta", "Ceuta and Melilla")
    table.attrs |= about(wave, population, members[0].path) | {"profile": dict(found)}
    check_wave(table.attrs, table.attrs["name"], table.attrs["fingerprint"], has_clusters="cluster" in table)
    return with_variables(table, columns, _sources(members, files))


def _needed(files: Files, wave: int, folder: Path, population: str) -> list[Member]:
    """The H and the D file, which may be one merged file, and for adults the P file."""
    stem, lacking = f"esudb{wave % 100:02}", min({"d", "h"} - set(files), default="")
    if not files:
        raise MissingData(f"no ECV {wave} files in {folder}; `ineqlib fetch ecv {wave}` downloads them")
    if lacking and "both" not in files:
        present = next(iter(files.values()))[0].path
        raise DataError(f"ECV {wave} has {present} but no {lacking.upper()} file, {stem}{lacking}.csv")
    members = [only(files["both" if lacking else letter]) for letter in "hd"]
    if population == "adults" and "p" not in files:
        _households(wave, *members)  # a broken file is an error, and never a reason to fall back on a summary
        raise MissingData(f"the adults of ECV {wave} are in its P file, {stem}p.csv, which is not in {folder}")
    return [*members, only(files["p"])] if population == "adults" else members


def _sources(members: list[Member], files: Files) -> Iterator[Source]:
    h_file, d_file, *p_file = members
    yield Source(h_file, "HB030")
    if d_file != h_file:
        yield Source(d_file, "DB030")
    if p_file:
        yield Source(p_file[0], "PB030", "person")
        if "r" in files:
            yield Source(only(files["r"]), "RB030", "person")


@while_unchanged(20)
def _households(wave: int, h_file: Member, d_file: Member) -> tuple[pd.DataFrame, dict[str, float]]:
    """A row for each household, with its own weight, and the wave's profile."""
    optional = ["HY020", "HY060N", "DB060"]
    of_h, of_d = ["HB010", "HB030", "vhRentaa", "HX040", "HX240", "HY020", "HY060N"], ["DB010", "DB060", "DB090"]
    if d_file == h_file:
        both = read_table(h_file, of_h + of_d, ["DB040"], optional)
        h, d = both.filter(of_h), both.filter([*of_d, "DB040"]).assign(DB030=both["HB030"])
    else:
        h, d = read_table(h_file, of_h, optional=optional), read_table(d_file, [*of_d, "DB030"], ["DB040"], optional)
    refuse(~((h["HX240"] > 0) & (h["HX040"] > 0)), h_file.path, "the household's size, HX040 or HX240, is not positive")
    refuse(d["DB040"].isna(), d_file.path, "the region DB040 is missing")
    homes = joined(wave, h, h_file, d.assign(DB040=d["DB040"].astype("str").str.upper()), d_file)
    table = household_table(homes, homes["vhRentaa"], homes["HX240"], "HY060N")
    table["region"] = table["stratum"].map(names_of("regions")).fillna(table["stratum"])
    persons = table["weight"] * table["members"]
    found = profile(table["income"], persons, table["weight"])
    return table, found | {"persons": float(persons.sum()), "official_gini": found["gini"]}


def _adults(wave: int, p_file: Member, homes: pd.DataFrame, h_path: str) -> pd.DataFrame:
    p = read_table(p_file, ["PB010", "PB030", "PB040"])
    check_year(p["PB010"], wave, p_file.path)
    check_key(p, "PB030", p_file.path, "person")
    check_weight(p, "PB040", p_file.path)
    person = p["PB030"].astype("int64")
    if unseen := int((~homes["household"].isin(person // 100)).sum()):
        raise DataError(f"{p_file.path} has nobody from {unseen} households of {h_path}; it may be truncated")
    refuse(~(person // 100).isin(homes["household"]), p_file.path, f"this person's household is not in {h_path}")
    adults = pd.DataFrame({"person": person, "household": person // 100, "weight": p["PB040"]})
    return homes.drop(columns="weight").merge(adults, on="household")[[*homes.columns, "person"]]
