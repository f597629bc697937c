"""One wave of a survey for each country at hand."""

import pytest
from eusilc_files import restricted
from foreign import write_survey

from ineqlib import surveys


def sources(found):
    return [(code, survey.source) for code, survey in found.items()]


def test_the_ecv_stands_for_spain_in_the_order_asked_for(tmp_path):
    found = surveys.load_countries("ecv", 2004, ["AT", "ES", "FR", "GR"], restricted(tmp_path, ["AT", "GR"]))
    assert sources(found) == [("AT", "eusilc"), ("ES", "ecv"), ("EL", "eusilc")]


def test_spains_own_eusilc_files_come_before_the_ecv(tmp_path):
    assert sources(surveys.load_countries("ecv", 2004, ["ES"], restricted(tmp_path, ["ES"]))) == [("ES", "eusilc")]


def test_a_summary_without_the_benefit_gives_way_to_countries_that_have_it(tmp_path):
    asked = ("ecv", 2015, ["AT", "ES"], restricted(tmp_path, ["AT"], year=2015))
    assert list(surveys.load_countries(*asked)) == ["AT", "ES"]
    assert list(surveys.load_countries(*asked, benefit="")) == ["AT"]


def test_any_other_survey_comes_alone(tmp_path):
    (survey,) = surveys.load_countries(write_survey(tmp_path), 2018, ["AT", "ES"]).values()
    assert (survey.place, survey.wave) == ("Ruritania", 2018)


def test_a_wave_that_only_eurostat_has_gives_the_latest_with_a_warning():
    spain = surveys.load_countries("ecv", 2006, ["ES"])["ES"]
    assert spain.wave == surveys.waves("ecv")[-1]
    assert "2006 is not at hand" in spain.warnings[-1]
    assert not surveys.load("ecv", spain.wave).warnings


@pytest.mark.parametrize("wave", [2030, "2019-20"])
def test_a_wave_that_nobody_has_is_named(wave):
    with pytest.raises(surveys.MissingData, match=f"no wave {wave}"):
        surveys.load_countries("ecv", wave, ["ES"])
