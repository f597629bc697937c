"""What is known of each survey, and the checks that every wave passes before it is used."""

import gzip

import numpy as np
import pandas as pd
import pytest
from surveys.made_up import ecv_files, ecv_tables, like_ecv, like_shiw, pip_table, save, shiw_files, zipped

from ineqlib import _records, surveys
from ineqlib.surveys import DataError


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Saves files in the data folder."""
    monkeypatch.setenv("INEQLIB_DATA", str(tmp_path))
    return lambda files: save(tmp_path, files)


@pytest.mark.parametrize("source", ["ecv", "shiw"])
def test_every_fact_has_a_source(source):
    table = surveys.facts(source)
    assert (table["source"] != "").all()
    assert (table["last"].dropna() >= table["first"][table["last"].notna()]).all()


def test_facts_by_kind_and_wave():
    assert surveys.facts("ecv", "gini", 2014)["value"].tolist() == ["34.7"]
    assert len(surveys.facts("shiw", "release", 2020)) == 2
    assert surveys.facts("ecv", "no clusters", 2020).empty
    with pytest.raises(ValueError, match="kind"):
        surveys.facts("ecv", "breaks")


def test_currency_is_no_break_but_a_base_or_a_design_is(folder):
    folder(shiw_files(2020) | shiw_files(2022))
    assert surveys.comparable(surveys.shiw(1998), surveys.shiw(2014))
    assert surveys.comparable(surveys.ecv(2020), surveys.ecv(2021))
    for first, second, reason in [
        (surveys.ecv(2008), surveys.ecv(2004), "change of base"),
        (surveys.shiw(2014), surveys.shiw(2020), "changed its sample design in 2020"),
        (surveys.shiw(2020), surveys.shiw(2022), "only with one on the same kind"),
        (surveys.shiw(2014), surveys.ecv(2014), "different surveys"),
        (surveys.ecv(2009), surveys.ecv(2013, "adults"), "persons and the other adults"),
    ]:
        assert not surveys.comparable(first, second)
        assert reason in surveys.why_not_comparable(first, second)


def test_a_plausible_new_wave_gets_no_warning(folder):
    folder(like_ecv(2023) | like_shiw(2012))
    for wave in (surveys.ecv(2023), surveys.shiw(2012)):
        assert (wave.warnings, wave.release, wave.matches_reference) == ([], "unknown", None)
        assert any("no release that we know" in note for note in wave.provenance()["notes"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda homes: homes[::3], "the population that its weights add up to is 15,"),
        (lambda homes: homes.assign(vhRentaa=100 * homes.vhRentaa), "its mean income"),
        (lambda homes: homes.assign(DB090=homes.DB090.mean()), "variation of its weights is 0.00 against 0.94"),
        (lambda homes: homes.assign(vhRentaa=homes.vhRentaa.clip(upper=35_000)), "its Gini index"),
        (lambda homes: homes.assign(vhRentaa=homes.vhRentaa.mask(homes.index % 4 == 0)), "has no income recorded"),
    ],
)
def test_an_implausible_wave_is_announced_with_the_cause(folder, change, words):
    folder({name: change(homes) for name, homes in like_ecv(2023).items()})
    assert words in " ".join(surveys.ecv(2023).provenance()["warnings"])


def test_the_agencys_figure_is_compared_on_its_own_base_only(folder):
    folder(ecv_files(2019) | {f"b2004/{name}": table for name, table in ecv_files(2010).items()})
    assert "33.0 as published (INE, table 66300)" in surveys.ecv(2019).warnings[0]
    assert "as published" not in " ".join(surveys.ecv(2010).warnings)


def test_shiw_weights_must_average_one(folder):
    files = like_shiw(2012)
    folder(files | {"carcom12.csv": files["carcom12.csv"].eval("PESOFIT = 1.1 * PESOFIT")})
    assert "average 1.100" in surveys.shiw(2012).warnings[0]


def test_an_unknown_release_of_2020_is_said_to_be_so(folder):
    folder(like_shiw(2020))
    wave = surveys.shiw(2020)
    assert (wave.release, wave.series) == ("unknown", "design of 2020, unknown weights of 2020")
    assert "cannot tell which weights" in wave.warnings[0]


def test_a_script_hears_each_warning_once(folder, caplog, monkeypatch):
    monkeypatch.setattr(_records, "loaded", {})
    folder(ecv_files(2024))
    surveys.load_ecv(2024), surveys.ecv(2024)
    assert [message[:15] for message in caplog.messages] == ["ECV 2024 does n", "ECV 2024 is far"]


def test_missing_clusters_are_a_caveat_on_the_intervals(folder):
    def without_clusters(wave):
        return ecv_files(wave, d=ecv_tables(wave)["d"].drop(columns="DB060"))

    folder(without_clusters(2023) | without_clusters(2015) | ecv_files(2024))
    folder(shiw_files(2016) | shiw_files(2012, pesijack=None))
    assert "From 2021" in surveys.ecv(2023).provenance()["caveats"][0]
    assert "some ECV waves give no clusters" in surveys.ecv(2015).caveats[0]
    assert "the towns" in surveys.shiw(2012).caveats[0]
    assert surveys.ecv(2024).caveats == surveys.shiw(2016).caveats == surveys.ecv(2022).caveats == []


@pytest.mark.parametrize(("wave", "region"), [(2005, "Ceuta and Melilla"), (2006, "Ceuta")])
def test_es63_is_two_cities_until_2005(folder, wave, region):
    folder(ecv_files(wave, d=ecv_tables(wave)["d"].assign(DB040="ES63")))
    assert set(surveys.ecv(wave).frame.region) == {region}
    assert "Ceuta" not in set(surveys.ecv(2004, summary="regions").frame.region)


def test_italys_prices_are_shipped():
    assert surveys.shiw(1995).price_level(2021) == pytest.approx(0.6358)
    assert surveys.prices("shiw").index.tolist() == list(range(1989, 2025))


@pytest.mark.parametrize(
    ("columns", "unit"),
    [({"poverty_line": 2.15}, "2017"), ({"poverty_line": 3}, "2021"), ({"ppp_version": 2011}, "2011"), ({}, "unknown")],
)
def test_the_base_of_the_world_banks_prices(folder, columns, unit):
    folder({"pip.csv": pip_table().assign(**columns)})
    assert surveys.countries("pip").unit.endswith(f"in {unit} PPP")


def test_public_use_files_are_called_synthetic(folder):
    keys = {"010": 2013, "020": "BE", "030": [1, 2, 3]}
    d = pd.DataFrame({f"DB{code}": values for code, values in keys.items()}).assign(DB090=2.5, DB060="NA")
    h = pd.DataFrame({f"HB{code}": values for code, values in keys.items()})
    h = h.assign(HY020=[10, 30, 50], HY060N="NA", HY060G=0, HX040=1, HX050=1)
    data = folder({"BE_PUF.zip": zipped({"BE_2013d_EUSILC.csv": d}), "BE_2013h_EUSILC.csv": h})
    for survey in (surveys.eusilc("BE", 2013), surveys.read(data / "BE_2013h_EUSILC.csv", "HY020")):
        assert survey.synthetic
        assert survey.sample().mean == pytest.approx(30)
        assert "synthetic" in survey.provenance()["warnings"][0]


@pytest.mark.parametrize("name", ["datos_2023.zip", "ind16_ascii.zip", "shiw/old.7z", "backup.zip"])
def test_a_damaged_archive_that_is_not_needed_is_a_warning(folder, name):
    folder(ecv_files(2024) | {name: "<html>"})
    assert name in surveys.ecv(2024).warnings[0]


@pytest.mark.parametrize("name", ["datos_2019.zip", "ecv/old.zip", "backup.zip", "backup_2023.zip"])
def test_no_summary_stands_in_for_a_wave_that_a_damaged_archive_may_hold(folder, name):
    folder({name: "<html>"})
    with pytest.raises(DataError, match=rf"{name}.*may hold ECV 2019"):
        surveys.ecv(2019)


def test_a_damaged_archive_named_for_the_wave_is_an_error_even_inside_another(folder):
    folder(ecv_files(2019) | {"all.zip": zipped({"datos_2019.zip": "<html>", "b.zip": zipped(ecv_files(2024))})})
    with pytest.raises(DataError, match=r"all.zip/datos_2019.zip"):
        surveys.ecv(2019)
    for other in (surveys.ecv(2024), surveys.ecv(2018), surveys.shiw(1995), surveys.countries("pip")):
        assert "datos_2019.zip" in other.provenance()["warnings"][0]


def test_the_reference_waves_are_known_and_pass(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    for wave in (surveys.ecv(2004), surveys.ecv(2021), surveys.shiw(2014), surveys.shiw(1995, "SEX")):
        assert (wave.warnings, wave.matches_reference, wave.release) == ([], True, "the reference run's")


def test_a_real_wave_cut_to_a_third(raw, folder):
    lines = gzip.decompress((raw / "ecv" / "ecv21_households.csv.gz").read_bytes()).splitlines(keepends=True)
    folder({"ecv21_households.csv": b"".join(lines[: len(lines) // 3])})
    wave = surveys.ecv(2021)
    assert wave.matches_reference is False
    assert "against 46,877,600" in wave.warnings[-1]


@pytest.mark.parametrize(("wave", "published"), [(2005, "32.2"), (2006, "31.9")])
def test_the_sound_waves_of_2005_and_2006_get_no_warning(later, monkeypatch, wave, published):
    monkeypatch.setenv("INEQLIB_DATA", str(later / "ecv-2005-2006"))
    survey = surveys.ecv(wave)
    assert survey.warnings == []
    assert f"{100 * survey.agency_gini().value:.1f}" == survey.published_gini.value == published


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda homes: homes[: len(homes) * 9 // 10], "whole and unaltered"),
        (lambda homes: homes.assign(vhRentaa=1.3 * homes.vhRentaa), "whole and unaltered"),
        (lambda homes: homes.assign(DB090=homes.DB090.mean()), "whole and unaltered"),
        (lambda homes: homes.assign(vhRentaa=homes.vhRentaa.clip(upper=100_000)), "does not give its agency's figure"),
    ],
)
def test_the_wave_of_2005_cut_or_altered_still_raises_the_alarm(later, folder, change, words):
    homes = pd.read_csv(later / "ecv-2005-2006" / "ecv05_households.csv.gz", low_memory=False)
    folder({"ecv05_households.csv": change(homes)})
    assert words in " ".join(surveys.ecv(2005).warnings)


def test_a_jump_that_a_survey_can_make_is_not_blamed_on_the_files(folder):
    folder({name: homes.assign(vhRentaa=1.1 * homes.vhRentaa) for name, homes in like_ecv(2023).items()})
    (warning,) = surveys.ecv(2023).warnings
    assert "its mean income" in warning
    assert "can move so much by itself" in warning


def test_shiw_2016_gives_the_banks_gini_and_no_warning(later, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(later / "shiw-2016"))
    wave = surveys.shiw(2016)
    assert (wave.warnings, wave.release, np.round(wave.profile["official_gini"], 3)) == ([], "a known copy", 0.335)
    assert surveys.comparable(surveys.shiw(2014), wave)


@pytest.mark.parametrize("release", ["first", "second"])
def test_the_releases_of_shiw_2020_are_told_apart(later, monkeypatch, release):
    monkeypatch.setenv("INEQLIB_DATA", str(later / f"shiw-2020-{release}"))
    for wave in (surveys.shiw(2020), surveys.shiw(2020, "SEX")):
        assert wave.series == f"design of 2020, {release} weights"
        assert f"This is the {release}" in wave.warnings[0]
        assert "not those for comparing with earlier waves" in wave.warnings[0]
        assert "changed its sample design" in wave.warnings[1]
        assert not surveys.comparable(surveys.shiw(2014), wave)
