"""The real files give the figures that their publishers print."""

import gzip

import numpy as np
import pandas as pd
import pytest
from surveys.made_up import ecv_tables, save, text, zipped

import ineqlib as iq
from ineqlib.surveys import load_ecv, load_shiw
from ineqlib.surveys._agencies.countries import load_published
from ineqlib.surveys._files.archives import find, only
from ineqlib.surveys._known.facts import official_ginis

DECILES = np.arange(1, 10) / 10


@pytest.fixture(scope="module")
def waves(raw):
    frames = {wave: load_ecv(wave, raw) for wave in range(2008, 2023)}
    return {wave: iq.Sample(frame["income"], weights=frame["weight"]) for wave, frame in frames.items()}


def content(raw, pattern):
    return only([member for _, member in find(raw, pattern)]).read()


def test_all_fifteen_ginis_are_ines(waves):
    assert {wave: f"{100 * iq.gini(sample):.1f}" for wave, sample in waves.items()} == official_ginis().loc[
        2008:2022
    ].to_dict()


def test_decile_cutoffs_are_eurostats(raw, waves):
    header, *lines = (line.split("\t") for line in content(raw, r".*ilc_di01\.tsv").decode().splitlines())
    rows = {frozenset(key.split(",")) - {"A"}: cells for key, *cells in lines}
    years = [int(year) for year in header[1:]]
    for wave in range(2008, 2019):
        printed = [rows[frozenset([f"D{d}", "TC", "EUR", "ES"])][years.index(wave)].split()[0] for d in range(1, 10)]
        assert waves[wave].quantile(DECILES) == pytest.approx(np.array(printed, dtype=float), abs=0.51), wave


def test_eurostats_groups_give_the_gini_of_the_microdata(raw, waves):
    spain = load_published("eurostat", raw).frame.query("country == 'ES'").set_index("year")["distribution"]
    for wave in range(2008, 2019):
        assert iq.gini(spain[wave]) == pytest.approx(iq.gini(waves[wave]), abs=0.005), wave


def test_the_world_banks_deciles_give_its_gini(raw):
    surveys = load_published("pip", raw).frame.dropna(subset="gini")[::20]
    errors = np.abs([iq.gini(each) for each in surveys["distribution"]] - surveys["gini"])
    assert len(errors) > 100
    assert errors.median() < 0.001


@pytest.mark.parametrize(("wave", "gini"), [(2009, 0.324719), (2013, 0.335319)])
def test_adults(raw, wave, gini):
    adults = load_ecv(wave, raw, population="adults")
    assert iq.gini(adults["income"], weights=adults["weight"]) == pytest.approx(gini, abs=5e-7)


def test_households_without_income_in_2004_are_counted(raw):
    assert load_ecv(2004, raw).attrs["dropped"] == {"no income recorded": 715}


@pytest.mark.parametrize(("wave", "rows", "gini"), [(1995, 8135, 0.3631), (1998, 7147, 0.3753), (2014, 8156, 0.3501)])
def test_shiw_ginis(raw, wave, rows, gini):
    homes = load_shiw(wave, raw)
    assert (len(homes), homes.attrs["dropped"]) == (rows, {})
    assert iq.gini(homes["income"], weights=homes["weight"]) == pytest.approx(gini, abs=5e-5)


def test_shiw_2014_has_its_jackknife_weights(raw):
    assert load_shiw(2014, raw, replicates=True).filter(like="replicate_").shape == (8156, 354)


def test_repacking_a_real_wave_keeps_its_fingerprint(raw, tmp_path):
    d, h = (content(raw, rf"esudb19{letter}\.csv") for letter in "dh")
    inner = {"ECV_Td_2019.zip": zipped({"CSV/ECV_Td_2019.tab": d.replace(b",", b"\t")})}
    save(tmp_path, {"datos_2019.zip": zipped(inner | {"esudb19h.csv.gz": gzip.compress(h, 1)})})
    assert load_ecv(2019, tmp_path).attrs["fingerprint"] == load_ecv(2019, raw).attrs["fingerprint"]


def test_ines_tab_layout_of_2024(raw, tmp_path):
    sample = raw.parent / "layouts" / "ECV_Td_2024.tab"
    if not sample.is_file():
        pytest.skip("needs the first rows of INE's 2024 D file, layouts/ECV_Td_2024.tab")
    d = pd.read_csv(sample, sep="\t")
    h = ecv_tables()["h"].loc[[0] * len(d)].assign(HB030=d["DB030"].to_numpy())
    table = load_ecv(2024, save(tmp_path, {sample.name: sample.read_bytes(), "ECV_Th_2024.tab": text(h, sep="\t")}))
    assert table["weight"].tolist() == pytest.approx(d["DB090"].tolist())
    assert table["stratum"].tolist() == d["DB040"].tolist()
