"""`load` and `load_waves`: defaults that fall back, prices, breaks, groups and benefits, with and without data."""

import math

import numpy as np
import pytest
from foreign import write_survey

import ineqlib as iq
from ineqlib import surveys
from ineqlib.surveys import MissingData

OF_SPAIN = {"waves": [2009, 2013], "population": "adults", "price_year": 2012}


@pytest.fixture
def with_data(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))


def test_defaults_that_a_survey_lacks_fall_back_and_one_notice_says_to_what(tmp_path):
    waves = surveys.load_waves(write_survey(tmp_path, waves=[2015, 2018, 2021]), **OF_SPAIN, defaults=OF_SPAIN)
    assert (list(waves), waves.population, waves.price_year) == ([2018, 2021], "households", 2021)
    assert waves.notices == [
        "For Ruritania we fall back to its latest waves (2018 and 2021), its own population (households) and its "
        "latest prices (2021)."
    ]
    assert surveys.load_waves("ecv", **OF_SPAIN, defaults=OF_SPAIN).notices == []
    latest = surveys.load("ecv", 1995, defaults={"wave": 1995})
    assert latest.wave == 2022
    assert latest.provenance()["notices"] == ["For ECV we fall back to its latest wave (2022)."]


def test_what_is_no_default_does_not_fall_back():
    with pytest.raises(MissingData, match=r"no wave 1996 at hand, only 1995, 1998 and 2014.*fetch shiw 1996"):
        surveys.load("shiw", 1996, defaults={"wave": 1995})
    with pytest.raises(MissingData, match="ECV 2015 cannot count adults, only persons"):
        surveys.load_waves("ecv", [2013, 2015], "adults")
    with pytest.raises(ValueError, match="each wave once"):
        surveys.load_waves("ecv", [2013, "2013"])
    with pytest.raises(ValueError, match="defaults has no key 'year'"):
        surveys.load("ecv", 2013, defaults={"year": 2004})


def test_all_waves_count_the_same_population():
    waves = surveys.load_waves("ecv", [2013, 2015], "adults", defaults=OF_SPAIN)
    assert [survey.population for survey in waves.values()] == ["persons", "persons"]


def test_lire_become_euros_of_one_year():
    real, nominal = surveys.load_waves("shiw", [1995], price_year=2021)[1995], surveys.load("shiw", 1995)
    assert real.sample().mean == pytest.approx(nominal.sample().mean / 1.93627 / 0.6358)
    assert (real.unit, real.in_euros, nominal.unit) == ("euros at 2021 prices", 1, "thousand lire")


def test_the_price_level_can_be_cut():
    assert surveys.load_waves("ecv", [2009], price_year=2012, price_digits=4)[2009].deflator == 0.9318  # of 0.93186
    with pytest.raises(ValueError, match="price_digits"):
        surveys.load_waves("ecv", [2009], price_digits=0)


def test_a_wave_without_a_price_stays_nominal(tmp_path):
    (tmp_path / "prices.csv").write_text("survey,year,index\necv,2012,50\necv,2020,100\n")
    waves = surveys.load_waves("ecv", [2009, 2013], price_index=str(tmp_path / "prices.csv"))
    assert (waves.nominal, waves.real(), waves.real(2013), waves[2013].deflator) == ([2009], False, True, 0.5)
    assert waves.unit == "euros at 2020 prices (current prices in 2009)"
    assert waves[2009].sample().mean == surveys.ecv(2009).sample().mean


def test_a_break_is_crossed_only_on_request():
    apart, crossed = (surveys.load_waves("ecv", [2004, 2009, 2013], across_breaks=flag) for flag in (False, True))
    assert (apart.first, apart.steps, apart.series) == (2009, [(2009, 2013)], [[2004], [2009, 2013]])
    assert (crossed.first, crossed.pair("2004", 2013), crossed.breaks) == (2004, (2004, 2013), [(2004, 2009)])
    assert (len(apart.notices), apart.warnings, crossed.notices, len(crossed.warnings)) == (1, [], [], 1)
    with pytest.raises(ValueError, match=r"tax records.*across_breaks"):
        apart.pair(2004, 2013)
    with pytest.raises(ValueError, match="two different waves"):
        apart.pair(2009, 2010)


def test_the_regional_summary_stands_in_for_groups():
    waves = surveys.load_waves("ecv", [2009, 2013])
    assert "only a summary of ECV 2009" in waves.lacks("group")
    regional = waves.grouped()[2009]
    assert regional.frame.group.nunique() == 19
    assert regional.sample().mean == pytest.approx(waves[2009].sample().mean, rel=1e-5)


def test_waves_are_cut_alike(tmp_path):
    waves = surveys.load_waves(write_survey(tmp_path))
    owners = waves.where(lambda survey: survey.frame.group == "Coast", "inland")
    assert [survey.provenance()["dropped"] for survey in owners.values()] == [{"inland": 400}] * 2


def test_a_summary_gives_a_median_and_no_test():
    summary = surveys.load("ecv", 2013, "adults")
    assert summary.quantile(0.5).value == summary.continuous().quantile(0.5)
    assert summary.size_of(summary.sample().positive()) == summary.frame.rows.sum()
    assert math.isnan(summary.test(lambda: 1 / 0))


def test_the_waves_without_an_official_figure_are_named():
    waves = surveys.load_waves("shiw")
    assert (waves.unpublished, waves[2014].published_gini.value, waves[2014].agency_gini()) == (
        [1995, 1998],
        "33",
        None,
    )


def test_a_summary_shows_the_benefit_of_2004_alone():
    before, after = surveys.load("ecv", 2004, "households").before_and_after()
    assert before.sample().mean == surveys.ecv(2004, "households", summary="before").sample().mean
    assert before.sample().mean < after.sample().mean
    assert "stay left out" in after.before_and_after("zero")[1].notices[0]
    assert "before and after a benefit" in surveys.load("ecv", 2015).lacks("benefit")


@pytest.mark.usefixtures("with_data")
class TestOnRealFiles:
    def test_before_and_after_are_the_same_households(self):
        survey = surveys.load("ecv", 2022, "households")
        rows = surveys.load_ecv(2022, population="households")
        negative = (rows.reported_income < rows.exclusion_benefit) | (rows.reported_income < 0)
        before, after = survey.before_and_after()
        assert list(before.frame.household) == list(after.frame.household) == list(rows.household[~negative])
        assert survey.before_and_after("zero")[0].frame.income.min() == 0
        assert survey.before_and_after("keep")[0].size == len(rows)

    def test_another_transfer_is_taken_out_by_name(self):
        before, _ = surveys.load("ecv", 2019, benefit="social").before_and_after("keep")
        rows = surveys.load_ecv(2019, columns=["HY022", "HX240"])
        np.testing.assert_allclose(before.frame.income, rows.HY022 / rows.HX240, atol=1e-8)
        italy = surveys.load("shiw", 2014, benefit="YT").frame
        np.testing.assert_allclose(italy.before, italy.income - italy.YT)

    def test_counting_households_is_loading_them(self):
        ours = surveys.load("ecv", 2013).counting("households").estimate(iq.gini)
        expected = surveys.ecv(2013, "households").estimate(iq.gini)
        assert (ours.value, ours.se) == pytest.approx((expected.value, expected.se))

    @pytest.mark.parametrize(("survey", "wave", "digits"), [("ecv", 2013, 1), ("shiw", 2014, 0)])
    def test_the_agencys_gini_is_recovered(self, survey, wave, digits):
        loaded = surveys.load(survey, wave, "households")
        assert round(100 * loaded.agency_gini().value, digits) == float(loaded.published_gini.value)

    def test_a_variable_is_a_group_or_gets_near_names(self):
        assert set(surveys.load("ecv", 2013, group="DB100").frame.group) == {"1", "2", "3"}
        with pytest.raises(surveys.DataError, match=r"'DB10'.*DB100"):
            surveys.describe("ecv").check(2013, group="DB10")
