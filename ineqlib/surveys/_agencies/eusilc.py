"""Eurostat's restricted EU-SILC user database: a D and an H file, by country or for all countries."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..._distributions.arrays import choice, whole
from ..._paths import data_folder
from .._downloads.damage import minding_damage
from .._errors import DataError, MissingData
from .._files.archives import Member, find, only
from .._files.checks import check_key, check_match, check_weight, check_year, refuse
from .._files.tables import read_table
from .._known.facts import names_of
from .._provenance import announced, is_synthetic
from .microdata import Folder, Source, finish, with_variables

FILES = r"udb_c([a-z]{2})?(\d\d)([dh])(?:[_ ].*)?\.(?:csv|dta|sav)"
PUBLIC_USE_FILES = r"([a-z]{2})_20(\d\d)([dh])_eusilc\.csv"
_NO_CLUSTERS = "Where the EU-SILC files give no clusters, a clustered sample's intervals are too narrow."
_ALIASES = {"GR": "EL", "GB": "UK"}


def country_code(code: str) -> str:
    """Eurostat's code for a country: early releases write GR for Greece."""
    return _ALIASES.get(code.upper(), code.upper())


def country_name(code: str) -> str:
    """The English name of a country of EU-SILC, such as "Greece" for "EL"."""
    names = names_of("countries")
    choice(country_code(code), "the country", names.index)
    return str(names[country_code(code)])


def load_eusilc(country: str, wave: int, data_dir: Folder = None, *, columns: Sequence[str] = ()) -> pd.DataFrame:
    """One country's households in a cross-sectional EU-SILC wave, with household weights.

    `columns` names further variables of the D and H files.

    Returns
    -------
    DataFrame
        The columns of `load_ecv` with `population="households"`. `exclusion_benefit` is the net HY060N,
        or the gross HY060G where a country gives no net amounts; `attrs["benefit"]` says which.
        `income` is HY020 * HY025 / HX050, and `reported_income` is HY020 / HX050.

    Notes
    -----
    The files may be CSV, Stata or SPSS: one country's, as UDB_cES04D.csv, or all countries', as
    "UDB_c04D_ver 2004-4 from 01-08-09.csv". "GR" and "EL" both mean Greece.

    The D file needs DB010, DB020, DB030 and DB090; DB040 and DB060 are used if present. The H file needs HB010,
    HB020, HB030, HY020, HX040, HX050, and HY060N or HY060G; HY025 is used if present.

    References
    ----------
    Commission Regulation (EC) No 1983/2003 lists the variables and their codes:
    https://eurlexa.com/act/en/32003R1983/present/text?noJS=true

    GESIS's set-up file for the 2013 H file shows a release's file name, separator and columns:
    https://www.gesis.org/fileadmin/upload/dienstleistung/daten/amtl_mikrodaten/europ_microdata/EU-SILC/Cross/2013_3/2013_3_cross_eu_silc_hhld_data_h.sps
    """
    return announced(read_eusilc(country, wave, data_dir, columns))


def read_eusilc(country: str, wave: int, data_dir: Folder, columns: Sequence[str]) -> pd.DataFrame:
    """`load_eusilc`, without a word to the notebook."""
    country, wave, folder = country_code(country), whole(wave, "wave"), data_folder(data_dir)
    absent = f"no EU-SILC {wave} files for {country} in {folder}, such as UDB_c{country}{wave % 100:02}H.csv"
    with minding_damage(folder, "eusilc", wave):
        if not (members := _files(country, wave, folder)):
            raise MissingData(absent)
        h_file, d_file = members
        h, d = _rows_of(country, h_file, d_file)
        if h.empty and d.empty:
            raise MissingData(absent)
    refuse(h["HX050"] <= 0, h_file.path, "the equivalised size HX050 is not positive")
    homes = joined(wave, h, h_file, d, d_file)
    benefit = next((name for name in ("HY060N", "HY060G") if name in h and h[name].notna().any()), None)
    if benefit is None:
        raise DataError(f"{h_file.path} has no social-exclusion benefits for {country}, HY060N or HY060G")

    homes["DB040"] = homes["DB040"].astype(object).fillna(country) if "DB040" in homes else country
    inflation = homes["HY025"].fillna(1) if "HY025" in homes else 1  # for members who did not answer
    table = household_table(homes, homes["HY020"] * inflation, homes["HX050"], benefit)
    table = finish(table, folder, members, {"exclusion_benefit": "no benefit recorded"})
    mark = ", synthetic" if is_synthetic(table.attrs["files"]) else ""
    table.attrs |= {
        "name": f"EU-SILC {wave}, {country}{mark}",
        "source": "eusilc",
        "place": names_of("countries").get(country, country) + (" (synthetic)" if mark else ""),
        "concept": "equivalised disposable income",
        "scale": "the modified OECD scale",
        "wave": wave,
        "population": "households",
        "unit": "euros",
        "series": country + mark,
        "benefit": benefit,
        "notes": [f"The benefit is {benefit}."],
        "caveats": [] if "cluster" in table else [_NO_CLUSTERS],
    }
    sources = [Source(h_file, "HB030", rows=h.index), Source(d_file, "DB030", rows=d.index)]
    return with_variables(table, columns, sources)


def _files(country: str, wave: int, folder: Path) -> list[Member]:
    """The H and the D file: the country's own, else the pooled ones, else the synthetic ones, else none."""
    for pattern, code in ((FILES, country), (FILES, ""), (PUBLIC_USE_FILES, country)):
        copies: dict[str, list[Member]] = {"h": [], "d": []}
        for match, member in find(folder, pattern):
            if (country_code(match[1] or ""), int(match[2])) == (code, wave % 100):
                copies[match[3]].append(member)
        if all(copies.values()):
            return [only(each, versioned=True) for each in copies.values()]
        if lone := copies["h"] + copies["d"]:
            raise DataError(f"{lone[0].path} needs both the D and the H file of its country and year")
    return []


def _rows_of(country: str, h_file: Member, d_file: Member) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A country's rows in the H and the D file."""
    optional = ["HY025", "HY060N", "HY060G"]
    h = read_table(h_file, ["HB010", "HB030", "HY020", "HX040", "HX050", *optional], ["HB020"], optional)
    d = read_table(d_file, ["DB010", "DB030", "DB090"], ["DB020", "DB040", "DB060"], ["DB040", "DB060"])
    h, d = (t[t[key].astype(object).fillna("").map(country_code) == country] for t, key in ((h, "HB020"), (d, "DB020")))
    d = d.mask(d.isin(["NA", "."]))  # gaps as R and Stata export them
    return h, d.astype({"DB060": "str"}) if "DB060" in d else d


def joined(wave: int, h: pd.DataFrame, h_file: Member, d: pd.DataFrame, d_file: Member) -> pd.DataFrame:
    """The variables of an H and a D file side by side, once they are seen to hold the same households of a wave."""
    for table, prefix, path in ((h, "HB", h_file.path), (d, "DB", d_file.path)):
        check_year(table[f"{prefix}010"], wave, path)
        check_key(table, f"{prefix}030", path)
    check_weight(d, "DB090", d_file.path)
    check_match(h["HB030"], h_file.path, d["DB030"], d_file.path)
    return h.merge(d, left_on="HB030", right_on="DB030")


def household_table(homes: pd.DataFrame, total: pd.Series, units: pd.Series, benefit: str) -> pd.DataFrame:
    """Those variables under our names, with the `total` income and the `benefit` over the equivalence scale."""
    table = pd.DataFrame(
        {
            "income": total / units,
            "weight": homes["DB090"],
            "region": homes["DB040"],
            "stratum": homes["DB040"],
            "household": homes["HB030"].astype("int64"),
            "members": homes["HX040"],
        }
    )
    for name, variable in {"reported_income": "HY020", "exclusion_benefit": benefit}.items():
        if variable in homes:
            table[name] = homes[variable] / units
    if "DB060" in homes and homes["DB060"].notna().all():
        table["cluster"] = homes["DB060"]
    return table.assign(units=units)
