"""Small invented files in each publisher's layout, so that a bare clone can test the loaders."""

import io
import zipfile

import numpy as np
import pandas as pd
import py7zr

from ineqlib import surveys

OWN = pd.DataFrame(
    {
        "id": [1, 2, 3, 4, 5],
        "region": ["León", "Málaga", "León", "Castilla, norte", "Málaga"],
        "income": [12500.5, 1234567.25, -250.5, 0.0, 8400.0],
        "weight": [1200.25, 45.5, 990.0, 2100.75, 1500.0],
    }
)


def text(table, **options):
    return table.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def as_bytes(content):
    content = text(content) if isinstance(content, pd.DataFrame) else content
    return content.encode() if isinstance(content, str) else content


def save(folder, files):
    """Write tables, text or bytes by relative name, and return the folder."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return packed.getvalue()


def seven_zipped(files):
    packed = io.BytesIO()
    with py7zr.SevenZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(as_bytes(content), name)
    return packed.getvalue()


def read_own(folder, content, name="own.csv", **options):
    """Save a user's file, unless `content` is None, and read its frame."""
    if content is not None:
        save(folder, {name: content})
    return surveys.read(folder / name, **options).frame


def assert_reads_as_own(folder, content, name="own.csv", **options):
    """The file gives the values of OWN, with nothing dropped."""
    table = read_own(folder, content, name, weight="weight", by="region", id="id", **options)
    assert table["income"].tolist() == OWN["income"].tolist()
    assert table["weight"].tolist() == OWN["weight"].tolist()
    assert table["group"].tolist() == OWN["region"].tolist()
    assert table.attrs["dropped"] == {}
    return table


def ecv_tables(wave=2024):
    """The D, H and P files of four households."""
    homes = [1, 2, 3, 14]
    d = {"DB010": wave, "DB020": "ES", "DB030": homes, "DB040": ["ES11", "ES30", "ES30", "ES61"]}
    d |= {"DB060": [7, 8, 8, 9], "DB090": [100.5, 200.0, 300.0, 400.25], "DB090_F": 1}
    h = {"HB010": wave, "HB020": "ES", "HB030": homes, "HY020": [9000.0, 30000.0, -420.0, 20000.0]}
    h |= {"HY060N": [0.0, 1500.0, 0.0, 0.0], "HX040": [1, 2, 4, 3], "HX240": [1.0, 1.5, 2.1, 2.0]}
    h |= {"vhRentaa": [10000.0, 30000.0, -420.0, 25000.5], "vhPobreza": 0}
    p = {"PB010": wave, "PB030": [101, 201, 202, 301, 302, 1401], "PB040": [110.0, 210, 220, 310, 0, 410]}
    return {"d": pd.DataFrame(d), "h": pd.DataFrame(h), "p": pd.DataFrame(p)}


def ecv_files(wave=2024, **changed):
    """Those files by INE's names; a letter given as None is left out."""
    tables = ecv_tables(wave) | changed
    return {f"esudb{wave % 100:02}{letter}.csv": table for letter, table in tables.items() if table is not None}


def shiw_tables(wave=2016):
    """The income, member and replicate files of three households."""
    ages = np.array([40, 38, 70, 55, 50, 20])
    people = {"NQUEST": [5, 5, 9, 12, 12, 12], "NORD": [1, 2, 1, 1, 2, 3], "SEX": [1, 2, 2, 1, 2, 1]}
    people |= {"ETA": ages, "ANASC": wave - ages, "AREA3": [1, 1, 2, 3, 3, 3], "IREG": [1, 1, 9, 15, 15, 15]}
    people |= {"PESOFIT" if wave > 2000 else "PESOFL": [0.5, 0.5, 1.0, 1.5, 1.5, 1.5]}
    return {
        "rfam": pd.DataFrame({"NQUEST": [12, 5, 9], "Y": [30000.5, 10000.0, 0.0], "YL": 0}),
        "carcom": pd.DataFrame(people),
        "pesijack": pd.DataFrame({"nquest": [9, 12, 5], "pwt1": [2.0, 1.5, 0.0], "pwt2": [1.0, 0.0, 1.0]}),
    }


def shiw_files(wave=2016, **changed):
    tables = shiw_tables(wave) | changed
    return {f"{name}{wave % 100:02}.csv": table for name, table in tables.items() if table is not None}


def like_ecv(wave, seed=0):
    """A merged file with the size, population, weights, mean and Gini index of the ECV in 2023."""
    random, size = np.random.default_rng(seed), 20_000
    weights = random.lognormal(0, 0.8, size)
    homes = {"HB010": wave, "DB010": wave, "HB030": np.arange(size), "HX040": 2, "HX240": 1.5}
    homes |= {"DB040": random.choice(["ES11", "ES30", "ES61"], size), "DB090": 23.5e6 * weights / weights.sum()}
    homes |= {"vhRentaa": 1.5 * 17_650 * random.lognormal(0, 0.569, size)}
    return {f"ecv{wave % 100:02}_households.csv": pd.DataFrame(homes).round(2)}


def like_shiw(wave, seed=0, means=(1.12, 1.08, 0.78)):
    """Files with the size, weights, mean and Gini index of the SHIW around 2014; `means` are those of the areas."""
    random, size = np.random.default_rng(seed), 7000
    weights, areas = random.lognormal(0, 0.77, size), random.integers(1, 4, size)
    incomes = 25_000 * np.array(means)[areas - 1] * random.lognormal(0, 0.62, size)
    heads = {"NQUEST": np.arange(size), "NORD": 1, "AREA3": areas, "PESOFIT": weights / weights.mean()}
    tables = {"rfam": pd.DataFrame({"NQUEST": np.arange(size), "Y": incomes}), "carcom": pd.DataFrame(heads)}
    return {f"{name}{wave % 100:02}.csv": table.round(4) for name, table in tables.items()}


def pip_table():
    """Two surveys whose decile means are 1 to 10 times a constant."""
    rows = {"country_name": ["Namibia", "Aland"], "country_code": ["NAM", "ALA"], "reporting_year": [2015, 2020]}
    rows |= {"reporting_level": "national", "welfare_type": ["consumption", "income"]}
    rows |= {"mean": [5.5, 11.0], "gini": [0.31, 0.3]}
    return pd.DataFrame(rows | {f"decile{number}": number / 55 for number in range(1, 11)})


def eurostat_text(layout="old"):
    """Incomes spread evenly from 0 to 10,000 PPS: Spain in 2019 and 2018, and Malta with too few quantiles."""
    header, key = {
        "old": ("quantile,indic_il,currency,geo\\time", "{q},{kind},{unit},{geo}"),
        "new": ("freq,statinfo,unit,quant_inc,geo\\TIME_PERIOD", "A,{kind},{unit},{q},{geo}"),
    }[layout]
    lines = [f"{header}\t2019 \t2018 \t2017 "]
    for geo, deciles in {"ES": 10, "EU28": 10, "MT": 3}.items():
        for unit, price in {"EUR": 3, "PPS": 1}.items():
            for d in range(1, deciles + 1):
                for kind, value in {"SHARE": 2 * d - 1, "TC": 1000 * d * price if d < 10 else ":"}.items():
                    row = key.format(q=f"D{d}", kind=kind, unit=unit, geo=geo)
                    lines.append(f"{row}\t{value} \t{value} bp\t: c")
    return "\n".join(lines) + "\n"
