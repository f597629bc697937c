"""The Bank of Italy's Survey on Household Income and Wealth (SHIW), from its annual archives."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from ..._distributions.arrays import whole
from ..._measures.rank import gini
from ..._paths import data_folder
from .._downloads.damage import minding_damage
from .._errors import DataError, MissingData
from .._files.archives import Member, find, only, while_unchanged
from .._files.checks import check_key, check_match, check_weight, check_year, refuse
from .._files.tables import read_table
from .._known.facts import described
from .._known.plausibility import check_wave, profile
from .._known.prices import EUROS_IN
from .._provenance import announced
from .microdata import Files, Folder, Source, finish, with_variables

FILES = r"(rfam|carcom|pesijack)(\d\d)\.(?:csv|tab|tsv|txt|dta)"
FIRST_WAVE_IN_EUROS = 2002
_AREAS = {1: "North", 2: "Centre", 3: "South"}
_MOST_REPLICATES = 2000


def files_by_wave(folder: Path) -> dict[int, Files]:
    """Each wave's files, by the start of their names."""
    waves: dict[int, Files] = {}
    for match, member in find(folder, FILES):
        year = int(match[2])
        waves.setdefault(year + (1900 if year >= 77 else 2000), {}).setdefault(match[1], []).append(member)
    return dict(sorted(waves.items()))


def load_shiw(
    wave: int,
    data_dir: Folder = None,
    *,
    group: str | None = None,
    replicates: bool = False,
    columns: Sequence[str] = (),
) -> pd.DataFrame:
    """Household disposable income in a wave of the SHIW: thousand lire up to 2000, euros after.

    Parameters
    ----------
    group
        A variable of the `carcom` file, such as "AREA5" or "SEX": the head's value becomes the column `group`.
    replicates
        Add the jackknife weights, if the wave ships them, as `replicate_1`, `replicate_2` and so on.
    columns
        Further variables: of `rfam`, of the head in `carcom`, or of any file beside them with a row a household.

    Returns
    -------
    DataFrame
        `income`, `weight`, `region` (North, Centre or South), `stratum` (administrative region by town
        size), `household`, `members` and `consumption_units` (on the modified OECD scale, where ages are given).
        Its `attrs` hold `dropped`, `files`, `fingerprint` and `warnings`.

    Notes
    -----
    `rfam` needs NQUEST and Y. `carcom` needs NQUEST, NORD, AREA3, and PESOFIT or PESOFL; IREG, ACOM4C, ETA and
    ANASC are used if present. `pesijack` needs NQUEST, PWT1, PWT2 and so on.
    """
    return announced(read_shiw(wave, data_dir, group, columns, replicates=replicates))


def about(wave: int, group: str | None) -> dict[str, Any]:
    """What a wave is, for the `attrs` of its frame."""
    return described("shiw", wave) | {
        "name": f"SHIW {wave}, by {group}" if group else f"SHIW {wave}",
        "place": "Italy",
        "concept": "disposable income",
        "population": "households",
        "income_year": wave,
        "unit": "thousand lire" if wave < FIRST_WAVE_IN_EUROS else "euros",
    }


def read_shiw(
    wave: int, data_dir: Folder, group: str | None = None, columns: Sequence[str] = (), *, replicates: bool = False
) -> pd.DataFrame:
    """`load_shiw`, without a word to the notebook."""
    wave, folder = whole(wave, "wave"), data_folder(data_dir)
    with minding_damage(folder, "shiw", wave):
        if not (files := files_by_wave(folder).get(wave)):
            raise MissingData(f"no SHIW {wave} files in {folder}; `ineqlib fetch shiw {wave}` downloads them")
    if lacking := {"rfam", "carcom"} - set(files):
        present = next(iter(files.values()))[0].path
        raise DataError(f"SHIW {wave} has {present} but no {min(lacking)}{wave % 100:02}.csv")
    rfam, carcom = members = [only(files["rfam"]), only(files["carcom"])]
    incomes = read_table(rfam, ["NQUEST", "Y"])
    check_key(incomes, "NQUEST", rfam.path)
    heads = _heads(wave, carcom, group)
    check_match(incomes["NQUEST"], rfam.path, heads["household"], carcom.path)
    homes = incomes.rename(columns={"NQUEST": "household", "Y": "income"}).merge(heads, on="household")
    homes = homes[["income", *heads.columns]].astype({"household": "int64"})

    ungrouped = finish(homes.drop(columns="group", errors="ignore"), folder, members, {})
    table = finish(homes, folder, members, {"group": "no group"}) if group else ungrouped
    table.attrs |= about(wave, group)
    table.attrs["profile"] = _profile(homes, table.attrs["unit"])
    has_replicates = replicates and "pesijack" in files
    check_wave(table.attrs, f"SHIW {wave}", ungrouped.attrs["fingerprint"], has_clusters=has_replicates)
    table = with_variables(table, columns, _sources(wave, folder, rfam, carcom, heads.index))
    return _with_replicates(table, only(files["pesijack"]), incomes["NQUEST"], rfam.path) if has_replicates else table


def _profile(homes: pd.DataFrame, unit: str) -> dict[str, float]:
    """The weights average 1, so they give no population total. The Bank's Gini is on the modified OECD scale."""
    euros = homes["income"] * EUROS_IN.get(unit, 1)
    found = profile(euros, homes["weight"], homes["weight"])
    found |= {"mean_weight": float(homes["weight"].mean()), "official_gini": math.nan}
    equivalised = euros / homes["consumption_units"]
    persons = (homes["weight"] * homes["members"]).fillna(0)
    if (equivalised * persons).sum() > 0:
        found["official_gini"] = gini(equivalised, weights=persons, missing="drop")
    return found


@while_unchanged(2)
def _replicate_weights(member: Member) -> pd.DataFrame:
    names = [f"PWT{number}" for number in range(1, _MOST_REPLICATES + 1)]
    weights = read_table(member, ["NQUEST", *names], optional=names[2:]).copy()  # in one block of memory
    check_key(weights, "NQUEST", member.path)
    refuse(~(weights >= 0).all(axis=1), member.path, "a replicate weight is missing or negative")
    return weights


def _with_replicates(table: pd.DataFrame, member: Member, households: pd.Series, rfam_path: str) -> pd.DataFrame:
    weights = _replicate_weights(member)
    check_match(households, rfam_path, weights["NQUEST"], member.path)
    weights = weights.set_index("NQUEST").loc[table["household"]].reset_index(drop=True)
    whole_table = table.join(weights.rename(columns=lambda name: name.replace("PWT", "replicate_")))
    whole_table.attrs = table.attrs | {"files": [*table.attrs["files"], member.path]}
    return whole_table


def _sources(wave: int, folder: Path, rfam: Member, carcom: Member, heads: pd.Index) -> Iterator[Source]:
    yield Source(rfam, "NQUEST")
    yield Source(carcom, "NQUEST", rows=heads)
    for _, member in find(folder, rf"(?!rfam|carcom|pesijack)[a-z]+{wave % 100:02}[a-z]?\d?\.(?:csv|dta)"):
        if PurePosixPath(member.path).parent == PurePosixPath(rfam.path).parent:
            yield Source(member, "NQUEST")


def _heads(wave: int, member: Member, group: str | None) -> pd.DataFrame:
    optional = ["PESOFL", "PESOFIT", "IREG", "ACOM4C", "ETA", "ANASC"]
    people = read_table(member, ["NQUEST", "NORD", "AREA3", *optional], optional=optional)
    check_key(people, ["NQUEST", "NORD"], member.path, "person")
    weight = next((name for name in ("PESOFIT", "PESOFL") if name in people), None)
    if weight is None:
        raise DataError(f"{member.path} has no weight column, PESOFIT or PESOFL")
    heads = people[people["NORD"] == 1]
    if "ETA" in heads and "ANASC" in heads:  # the file has no year, but age plus year of birth gives it
        years = heads["ETA"] + heads["ANASC"]
        if abs(years.median() - wave) > 1:
            check_year(years, wave, member.path)
    check_weight(heads, weight, member.path)
    refuse(~heads["AREA3"].isin(_AREAS), member.path, "the area AREA3 is not 1, 2 or 3")
    strata = [name for name in ("AREA3", "IREG", "ACOM4C") if name in heads]
    table = pd.DataFrame(
        {
            "weight": heads[weight],
            "region": heads["AREA3"].map(_AREAS),
            "stratum": heads.groupby(strata, dropna=False).ngroup(),
            "household": heads["NQUEST"],
            "members": people.groupby("NQUEST")["NORD"].transform("size").loc[heads.index],
        }
    )
    if group:
        table["group"] = read_table(member, [], [group])[group].loc[heads.index]
    children = (people["ETA"] < 14).groupby(people["NQUEST"]).transform("sum") if "ETA" in people else math.nan
    table["consumption_units"] = 1 + 0.5 * (table["members"] - children - 1) + 0.3 * children
    return table
