"""Spain's Encuesta de Condiciones de Vida (ECV), as INE ships it."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ..._distributions.arrays import choice, whole
from ..._paths import data_folder
from .._checks import check_key, check_match, check_weight, check_year, finish, refuse
from .._downloads.damage import damage_warnings, minding_damage
from .._errors import DataError, MissingData
from .._files.archives import Member, find, only, while_unchanged
from .._files.tables import read_table
from .._known.facts import described, note_clusters, note_release
from .._known.plausibility import doubts, profile
from .._provenance import announced
from .variables import Source, with_variables

FILES = r"(?:esudb(\d\d)([dhpr])(?:_arope)?|ecv_t([dhpr])_20(\d\d)|ecv(\d\d)_households)\.(?:csv|tab|tsv|txt)"
POPULATIONS = ("persons", "households", "adults")
FIRST_WAVE_OF_BASE_2013 = 2008
FIRST_WAVE_WITH_MELILLA = 2006

REGIONS = {
    "ES11": "Galicia",
    "ES12": "Asturias",
    "ES13": "Cantabria",
    "ES21": "Basque Country",
    "ES22": "Navarre",
    "ES23": "La Rioja",
    "ES24": "Aragon",
    "ES30": "Madrid",
    "ES41": "Castile and León",
    "ES42": "Castile-La Mancha",
    "ES43": "Extremadura",
    "ES51": "Catalonia",
    "ES52": "Valencia",
    "ES53": "Balearic Islands",
    "ES61": "Andalusia",
    "ES62": "Murcia",
    "ES63": "Ceuta",
    "ES64": "Melilla",
    "ES70": "Canary Islands",
}


def _files(folder: Path) -> dict[int, dict[str, list[Member]]]:
    """Each wave's files by letter. Where both bases are at hand, the one of 2013 is taken."""
    by_base: dict[tuple[int, bool], dict[str, list[Member]]] = {}
    for match, member in find(folder, FILES):
        wave = 2000 + int(match[1] or match[4] or match[5])
        letters = by_base.setdefault((wave, not is_base_2004(wave, member.path)), {})
        letters.setdefault(match[2] or match[3] or "both", []).append(member)
    return {wave: letters for (wave, _), letters in sorted(by_base.items()) if set(letters) != {"r"}}


def is_base_2004(wave: int, path: str) -> bool:
    """Whether incomes come from interviews alone (base 2004) or from tax records too (base 2013)."""
    return wave < FIRST_WAVE_OF_BASE_2013 or re.search("b(20)?04", path, re.IGNORECASE) is not None


def ecv_waves(folder: Path) -> list[int]:
    """The waves that have a file in the folder."""
    return list(_files(folder))


def populations_in(folder: Path, wave: int) -> list[str]:
    """Whom the folder's files of a wave can count."""
    letters = _files(folder).get(wave, {})
    return [name for name in POPULATIONS if letters and (name != "adults" or "p" in letters)]


def load_ecv(
    wave: int,
    data_dir: str | os.PathLike[str] | None = None,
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
        "population": population,
        "income_year": wave - 1,
        "unit": "euros",
        "series": "base 2004" if is_base_2004(wave, path) else "base 2013",
    }


def read_ecv(
    wave: int, data_dir: str | os.PathLike[str] | None, population: str, columns: Sequence[str] = ()
) -> pd.DataFrame:
    """`load_ecv`, without a word to the notebook."""
    choice(population, "population", POPULATIONS)
    wave, folder = whole(wave, "wave"), data_folder(data_dir)
    with minding_damage(folder, "ecv", wave):
        table = _read(wave, folder, population, columns)
    attrs = table.attrs
    attrs["warnings"] = damage_warnings(folder)
    note_release(attrs, attrs["name"], attrs["fingerprint"])
    note_clusters(attrs, given="cluster" in table)
    attrs["warnings"] += doubts(attrs)
    return table


def _read(wave: int, folder: Path, population: str, columns: Sequence[str]) -> pd.DataFrame:
    files = _files(folder).get(wave)
    if files is None:
        raise MissingData(f"no ECV {wave} files in {folder}; `ineqlib fetch ecv {wave}` downloads them")
    if "both" not in files and (lacking := {"d", "h"} - set(files)):
        present = next(iter(files.values()))[0].path
        raise DataError(
            f"ECV {wave} has {present} but no {min(lacking).upper()} file, esudb{wave % 100:02}{min(lacking)}.csv"
        )
    members = [only(files[letter if {"d", "h"} <= set(files) else "both"]) for letter in "hd"]
    homes = _households(wave, *members)

    table = pd.DataFrame(
        {
            "income": homes["vhRentaa"] / homes["HX240"],
            "weight": homes["DB090"] * (homes["HX040"] if population == "persons" else 1),
            "region": homes["region"],
            "stratum": homes["DB040"],
            "household": homes["HB030"].astype("int64"),
            "members": homes["HX040"],
        }
    )
    for name, variable in {"reported_income": "HY020", "exclusion_benefit": "HY060N"}.items():
        if variable in homes:
            table[name] = homes[variable] / homes["HX240"]
    if "DB060" in homes and homes["DB060"].notna().all():
        table["cluster"] = homes["DB060"]
    if population == "adults":
        if "p" not in files:
            raise MissingData(
                f"the adults of ECV {wave} are in its P file, esudb{wave % 100:02}p.csv, which is not in {folder}"
            )
        members.append(only(files["p"]))
        table = _adults(wave, members[2], table, members[0].path)
    table = finish(table, members, {"no income recorded": ["income"]})
    table["units"] = table["household"].map(homes.set_index("HB030")["HX240"])  # no part of the fingerprint
    if wave < FIRST_WAVE_WITH_MELILLA:
        table["region"] = table["region"].replace("Ceuta", "Ceuta and Melilla")
    table.attrs |= about(wave, population, members[0].path) | {"profile": _profile(homes)}
    return with_variables(table, columns, _sources(members, files))


def _profile(homes: pd.DataFrame) -> dict[str, float]:
    persons = homes["DB090"] * homes["HX040"]
    found = profile(homes["vhRentaa"] / homes["HX240"], persons, homes["DB090"])
    return found | {"persons": float(persons.sum()), "official_gini": found["gini"]}


def _sources(members: list[Member], files: dict[str, list[Member]]) -> Iterator[Source]:
    h_file, d_file, *p_file = members
    yield Source(h_file, "HB030")
    if d_file != h_file:
        yield Source(d_file, "DB030")
    if p_file:
        yield Source(p_file[0], "PB030", "person")
        if "r" in files:
            yield Source(only(files["r"]), "RB030", "person")


@while_unchanged(20)
def _households(wave: int, h_file: Member, d_file: Member) -> pd.DataFrame:
    optional = ["HY020", "HY060N", "DB060"]
    key = "HB030" if d_file == h_file else "DB030"
    of_h = ["HB010", "HB030", "vhRentaa", "HX040", "HX240", "HY020", "HY060N"]
    of_d = ["DB010", key, "DB060", "DB090"]
    if d_file == h_file:
        both = read_table(h_file, list(dict.fromkeys(of_h + of_d)), ["DB040"], optional)
        h, d = both.filter(of_h), both.filter([*of_d, "DB040"])
    else:
        h, d = read_table(h_file, of_h, optional=optional), read_table(d_file, of_d, ["DB040"], optional)
    for table, year, identifier, path in ((h, "HB010", "HB030", h_file.path), (d, "DB010", key, d_file.path)):
        check_year(table[year], wave, path)
        check_key(table, identifier, path)
    check_weight(d, "DB090", d_file.path)
    refuse(~((h["HX240"] > 0) & (h["HX040"] > 0)), h_file.path, "the household's size, HX040 or HX240, is not positive")
    refuse(d["DB040"].isna(), d_file.path, "the region DB040 is missing")
    check_match(h["HB030"], h_file.path, d[key], d_file.path)
    codes, found = pd.factorize(d["DB040"])
    written = found.astype(str).str.upper()
    d["DB040"], d["region"] = written.take(codes), written.map(lambda code: REGIONS.get(code, code)).take(codes)
    return h.merge(d.rename(columns={key: "HB030"}), on="HB030")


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
