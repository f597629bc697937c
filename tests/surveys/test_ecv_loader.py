"""The ECV loader on invented files."""

import gzip

import pandas as pd
import pytest
from surveys.made_up import as_bytes, ecv_files, ecv_tables, save, seven_zipped, text, zipped

from ineqlib.surveys import DataError, MissingData, load_ecv
from ineqlib.surveys._agencies.ecv import files_by_wave

TABLES = ecv_tables()
D, H, P = TABLES.values()


def as_shipped(wave):
    """An archive a letter inside the year's archive, each with the same table in several formats."""
    inner = {
        f"ECV_T{letter}_{wave}.zip": zipped(
            {
                f"CSV/esudb{wave % 100}{letter}.csv": table,
                f"CSV/ECV_T{letter}_{wave}.tab": text(table, sep="\t"),
                f"STATA/ECV_T{letter}_{wave}.dta": "not read",
            }
        )
        for letter, table in ecv_tables(wave).items()
    }
    return zipped(inner | {f"ECV_Lh_{wave}.zip": zipped({f"esudb{wave % 100}h.csv": "longitudinal"})})


PACKINGS = {
    "as shipped": {"ecv/datos_2024.zip": as_shipped(2024)},
    "7z": {"datos_2024.7z": seven_zipped(ecv_files())},
    "7z named zip": {"datos_2024.zip": seven_zipped(ecv_files())},
    "gzipped": {f"{name}.gz": gzip.compress(as_bytes(table)) for name, table in ecv_files().items()},
    "upper case in a deep folder": {f"año 2024/a b/{name.upper()}": table for name, table in ecv_files().items()},
    "Windows paths": {"a.zip": zipped({f"CSV\\{name}": table for name, table in ecv_files().items()})},
    "tab": {f"ECV_T{letter}_2024.tab": text(table, sep="\t") for letter, table in TABLES.items()},
    "archive and its loose copy": {"datos_2024.zip": as_shipped(2024)} | ecv_files(),
    "saved by Spanish Excel": {name: text(table, sep=";", decimal=",") for name, table in ecv_files().items()},
    "padded": {name: text(table).replace(",", ",   ").replace("\n", "\r\n") for name, table in ecv_files().items()},
    "reordered": {name: table.iloc[::-1, ::-1].rename(columns=str.lower) for name, table in ecv_files().items()},
    "one table": {"ecv24_households.csv": H.join(D.drop(columns="DB030")), "esudb24p.csv": P},
}


def test_the_official_definition(tmp_path):
    table = load_ecv(2024, save(tmp_path, ecv_files()))
    assert table["income"].tolist() == pytest.approx([10000, 20000, -200, 12500.25])
    assert table["weight"].tolist() == [100.5, 400, 1200, 1200.75]
    assert table["region"].tolist() == ["Galicia", "Madrid", "Madrid", "Andalusia"]
    assert table["reported_income"].tolist() == pytest.approx([9000, 20000, -200, 10000])
    assert table["exclusion_benefit"].tolist() == [0, 1000, 0, 0]
    assert table["cluster"].tolist() == [7, 8, 8, 9]
    assert table.attrs["files"] == ["esudb24h.csv", "esudb24d.csv"]
    assert table.attrs["dropped"] == {}


def test_households_and_adults(tmp_path):
    save(tmp_path, ecv_files())
    assert load_ecv(2024, tmp_path, population="households")["weight"].tolist() == D["DB090"].tolist()
    adults = load_ecv(2024, tmp_path, population="adults")
    assert adults["person"].tolist() == [101, 201, 202, 301, 1401]
    assert adults["weight"].tolist() == [110, 210, 220, 310, 410]
    assert adults["income"].tolist() == pytest.approx([10000, 20000, 20000, -200, 12500.25])
    assert adults.attrs["dropped"] == {"no weight": 1}


@pytest.mark.parametrize("packing", PACKINGS)
def test_packing_changes_neither_table_nor_fingerprint_nor_folder(tmp_path, packing):
    loose, packed = save(tmp_path / "loose", ecv_files()), save(tmp_path / "packed", PACKINGS[packing])
    before = {path: path.stat().st_mtime_ns for path in (packed, *packed.rglob("*"))}
    for population in ("persons", "adults"):
        expected, table = (load_ecv(2024, folder, population=population) for folder in (loose, packed))
        pd.testing.assert_frame_equal(table, expected)
        assert table.attrs["fingerprint"] == expected.attrs["fingerprint"]
    assert {path: path.stat().st_mtime_ns for path in (packed, *packed.rglob("*"))} == before


def test_a_revision_changes_the_fingerprint_only_in_the_columns_used(tmp_path):
    def fingerprint(**changed):
        return load_ecv(2024, save(tmp_path, ecv_files(**changed))).attrs["fingerprint"]

    assert fingerprint(h=H.assign(vhPobreza=1)) == fingerprint()
    revised = [{"h": H.replace(25000.5, 25000.51)}, {"d": D.replace(200.0, 200.01)}, {"d": D.replace("ES11", "ES12")}]
    assert len({fingerprint(), *(fingerprint(**changed) for changed in revised)}) == 4


def test_dropped_households_are_counted(tmp_path):
    files = ecv_files(h=H.assign(vhRentaa=[None, 1, 2, 4]), d=D.assign(DB090=[1, 0, None, 1]))
    table = load_ecv(2024, save(tmp_path, files))
    assert table["household"].tolist() == [14]
    assert table.attrs["dropped"] == {"no income recorded": 1, "no weight": 2}


def test_optional_variables_may_be_absent(tmp_path):
    files = ecv_files(h=H.drop(columns=["HY020", "HY060N"]), d=D.drop(columns="DB060"))
    assert list(load_ecv(2024, save(tmp_path, files))) == "income weight region stratum household members units".split()  # noqa: SIM905


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"h": H.iloc[[0, 1, 2, 3, 1]]}, "24h.csv, row 6: duplicate household"),
        ({"d": D.iloc[[0, 0, 1, 2, 3]]}, "24d.csv, row 3: duplicate household"),
        ({"d": D.replace(300.0, -300.0)}, "24d.csv, row 4: the weight DB090 is negative"),
        ({"h": H.assign(HB010=2023)}, r"24h.csv, row 2 \(and 3 more\): the survey year is 2023, not .* 2024"),
        ({"d": D.assign(DB010=[2024, 2024, 2024, 2019])}, "24d.csv, row 5: the survey year is 2019"),
        ({"h": H[:3]}, "24d.csv, row 5: this household is not in esudb24h.csv, which may be truncated"),
        ({"d": D[:3]}, "24h.csv, row 5: this household is not in esudb24d.csv"),
        ({"h": text(H)[:-15]}, "24h.csv, row 5: .*truncated"),
        ({"h": H.replace(1.5, 0)}, "24h.csv, row 3: the household's size"),
        ({"h": H.replace(25000.5, "high")}, "24h.csv, row 5, column vhRentaa: 'high' is not a number"),
        ({"h": H.rename(columns={"vhRentaa": "vhRenta"})}, "no column 'vhRentaa'; did you mean 'vhRenta'"),
        ({"d": D.replace("ES61", "")}, "24d.csv, row 5: the region DB040 is missing"),
        ({"d": None}, "no D file, esudb24d.csv"),
        ({"h": "<html>Service unavailable</html>"}, "web page"),
        ({"p": P[:5]}, "24p.csv has nobody from 1 households.*truncated"),
        ({"p": P.replace(302, 9901)}, "24p.csv, row 6: this person's household is not in"),
        ({"p": P.replace(302, 301)}, "24p.csv, row 6: duplicate person"),
        ({"p": P.replace(410, -1)}, "24p.csv, row 7: the weight PB040 is negative"),
        ({"p": P.assign(PB010=2020)}, "24p.csv.*the survey year is 2020"),
    ],
)
def test_a_broken_wave_is_an_error(tmp_path, changed, message):
    with pytest.raises(DataError, match=message):
        load_ecv(2024, save(tmp_path, ecv_files(**changed)), population="adults")


def test_an_error_page_saved_as_the_archive_is_an_error(tmp_path):
    with pytest.raises(DataError, match=r"datos_2024.zip cannot be read.*error page"):
        load_ecv(2024, save(tmp_path, {"datos_2024.zip": "<html>404</html>"}))


def test_copies_that_differ_are_an_error(tmp_path):
    save(tmp_path, {"datos_2024.zip": as_shipped(2024), "esudb24h.csv": H.replace(25000.5, 1)})
    with pytest.raises(DataError, match="differ: keep one of them"):
        load_ecv(2024, tmp_path)


def test_absent_files_say_how_to_get_them(tmp_path):
    save(tmp_path, ecv_files(p=None))
    with pytest.raises(MissingData, match="ineqlib fetch ecv 2023"):
        load_ecv(2023, tmp_path)
    with pytest.raises(MissingData, match=r"esudb24p.csv"):
        load_ecv(2024, tmp_path, population="adults")
    with pytest.raises(NotADirectoryError):
        load_ecv(2024, tmp_path / "typo")
    with pytest.raises(ValueError, match="'persons', 'households', 'adults'"):
        load_ecv(2024, tmp_path, population="people")


def test_the_base_of_2013_is_preferred(tmp_path):
    old = ecv_files(2009, h=ecv_tables(2009)["h"].assign(vhRentaa=1))
    save(tmp_path, {"ecvb04_2009.zip": zipped(old)})
    assert load_ecv(2009, tmp_path)["income"][0] == 1
    save(tmp_path, {"datos_2009.zip": zipped(ecv_files(2009))})
    assert load_ecv(2009, tmp_path)["income"][0] == 10000


def test_waves_are_found_in_the_folder_of_the_environment(tmp_path, monkeypatch):
    save(tmp_path, {"datos_2031.zip": as_shipped(2031)} | ecv_files(2005))
    monkeypatch.setenv("INEQLIB_DATA", str(tmp_path))
    assert list(files_by_wave(tmp_path)) == [2005, 2031]
    assert len(load_ecv(2031)) == 4


def test_a_wave_is_read_anew_when_its_file_changes_and_not_when_its_frame_does(tmp_path):
    first = load_ecv(2024, save(tmp_path, ecv_files()))
    first.loc[0, ["income", "members", "region"]] = 0, 9, "Atlantis"
    assert load_ecv(2024, tmp_path).loc[0, ["income", "members", "region"]].tolist() == [10000, 1, "Galicia"]
    save(tmp_path, {"esudb24h.csv": H.replace(10000.0, 20000.0)})
    assert load_ecv(2024, tmp_path)["income"][0] == 20000
