"""A user's survey, described in a TOML file."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from foreign import households, write_survey

import ineqlib as iq
from ineqlib import surveys
from ineqlib.surveys import DataError


def by_hand(rows, measure=iq.gini, **options):
    return iq.estimate(measure, rows.disposable, iq.Design(rows.w, clusters=rows.village), **options)


def with_text(folder, text):
    """Ruritania's files under another survey file, which is written byte for byte."""
    path = Path(write_survey(folder))
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def test_a_survey_file_describes_its_survey(tmp_path):
    about = surveys.describe(write_survey(tmp_path, breaks=[2020]))
    assert (about.key, about.place, about.unit) == ("mine", "Ruritania", "crowns a year")
    assert (about.waves, about.breaks, about.populations) == ([2018, 2021], [2020], ["households"])
    assert (about.grouping, about.benefit) == ("region", "the transfer assistance")
    assert about.prices.to_dict() == {2018: 96, 2021: 100}
    assert [file.name for file in about.files] == ["mine.toml", "hbs2018.csv", "hbs2021.csv"]


@pytest.mark.parametrize("stacked", [False, True])
def test_each_wave_has_its_own_design_and_poverty_line(tmp_path, stacked):
    file = write_survey(tmp_path, stacked=stacked)
    for step, wave in enumerate([2018, 2021]):
        survey, rows = surveys.load(file, wave), households(step)
        ours, expected = survey.estimate(iq.gini), by_hand(rows)
        assert (ours.value, ours.se) == pytest.approx((expected.value, expected.se))
        line = 0.6 * iq.quantile(rows.disposable, 0.5, weights=rows.w)
        hills = rows[rows.province == "Hills"]
        rates = survey.estimate(iq.poverty_rate, by="group", line=survey.line)
        assert rates["Hills"].value == pytest.approx(np.average(hills.disposable < line, weights=hills.w))
        record = survey.provenance()
        assert (record["label"], record["unit"]) == (f"Ruritania {wave}", "crowns a year")
        assert record["name"] == f"Ruritania, household budget survey {wave}"
        assert (record["subject"], record["dropped"], record["warnings"]) == ("income of households", {}, [])


def test_waves_may_differ_in_format_columns_and_line(tmp_path):
    households(0).to_stata(tmp_path / "early.dta")
    households(1).rename(columns={"w": "factor"}).to_parquet(tmp_path / "late.parquet")
    text = """income = "disposable"\nweight = "w"\ncluster = "village"\nprices = { 2018 = 80, 2021 = 100 }
        [waves.2018]\nfile = "early.dta"\nline = 8000
        [waves.2021]\nfile = "late.parquet"\nweight = "factor"\nline = "own"
    """
    waves = surveys.load_waves(with_text(tmp_path, text))
    assert waves[2021].estimate(iq.gini).se == pytest.approx(by_hand(households(1)).se)
    assert (waves[2018].line, waves[2021].line_words) == (10_000, "60% of each group's median income")
    rate = waves[2018].estimate(iq.poverty_rate, line=waves[2018].line)
    assert rate.value == pytest.approx(by_hand(households(0), iq.poverty_rate, line=8000).value)


def test_the_benefit_is_equivalised_like_income(tmp_path):
    survey, rows = surveys.load(write_survey(tmp_path, size="size", scale="sqrt"), 2018), households(0)
    before, after = survey.before_and_after()
    assert survey.subject == "equivalised income of persons"
    np.testing.assert_allclose(before.frame.income, (rows.disposable - rows.assistance) / np.sqrt(rows["size"]))
    np.testing.assert_allclose(after.frame.income, rows.disposable / np.sqrt(rows["size"]))


def test_any_column_can_be_the_group(tmp_path):
    survey = surveys.load(write_survey(tmp_path), 2018, group="tenure", columns=["size"])
    assert survey.grouping == "tenure"
    assert survey.count(by="group").to_dict() == households(0).tenure.value_counts().to_dict()
    assert survey.frame["size"].sum() == households(0)["size"].sum()


def test_a_bare_survey_says_what_it_lacks(tmp_path):
    file = write_survey(tmp_path, waves=[2021], regions=False, prices=False, benefit=False)
    waves = surveys.load_waves(file, group="region", price_year=2012)
    assert "needs regions" in waves.lacks("group")
    assert "needs a benefit" in waves[2021].lacks("microdata", "benefit")
    assert (waves.first, waves.last, waves.steps, len(waves.grouped())) == (2021, 2021, [], 0)
    assert (waves.unit, waves.nominal) == ("crowns a year at current prices", [2021])
    assert "are nominal" in waves.notices[0]
    with pytest.raises(ValueError, match="needs a benefit"):
        waves[2021].before_and_after()


def test_a_domain_keeps_the_populations_line_in_real_terms(tmp_path):
    survey = surveys.load_waves(write_survey(tmp_path, where="tenure=owner"))[2018]
    rows = households(0)
    line, owners = 0.6 * iq.quantile(rows.disposable, 0.5, weights=rows.w), rows[rows.tenure == "owner"]
    rate = survey.estimate(iq.poverty_rate, line=survey.line)
    assert rate.value == pytest.approx(np.average(owners.disposable < line, weights=owners.w))


@pytest.mark.parametrize("stacked", [False, True])
def test_waves_need_not_be_years(tmp_path, stacked):
    file = write_survey(tmp_path, waves=["2018-19", "2019-20", "2020-21"], stacked=stacked, breaks=["2020-21"])
    waves = surveys.load_waves(file, price_year="2019-20")
    assert waves.series == [["2018-19", "2019-20"], ["2020-21"]]
    assert waves["2018-19"].deflator == pytest.approx(92 / 96)
    assert waves["2020-21"].frame.income.sum() == pytest.approx(households(2).disposable.sum() * 0.96)


def test_stacked_rounds_are_in_the_order_of_their_numbers(tmp_path):
    file = write_survey(tmp_path, waves=["round 9", "round 10"], stacked=True)
    assert surveys.describe(file).waves == ["round 9", "round 10"]


def stack(years):
    return pd.concat([households(step).assign(year=year) for step, year in enumerate(years)], ignore_index=True)


def test_labelled_waves_are_in_the_order_of_their_codes(tmp_path):
    labels = {"year": {1.0: "Spring", 2.0: "Autumn"}}
    pyreadstat.write_sav(stack([1.0, 2.0]), tmp_path / "all.sav", variable_value_labels=labels)
    waves = surveys.load_waves(with_text(tmp_path, 'income = "disposable"\nfile = "all.sav"\nwave = "year"'))
    assert list(waves) == ["Spring", "Autumn"]
    assert waves["Autumn"].frame.income.sum() == households(1).disposable.sum()


def test_rows_of_no_wave_are_not_lost_in_silence(tmp_path):
    stack([2018.0, 2021.0, -9.0, None]).to_csv(tmp_path / "all.csv", sep=";", decimal=",", index=False)
    text = 'income = "disposable"\nfile = "all.csv"\nwave = "year"\nmissing = -9\nregion = ""'
    waves = surveys.load_waves(with_text(tmp_path, text))
    assert {wave: survey.size for wave, survey in waves.items()} == {2018: 600, 2021: 600}
    assert waves[2018].warnings == ["1,200 rows of all.csv have no year, so they are in no wave."]


def test_years_may_be_written_with_a_decimal_comma(tmp_path):
    stack([2018.0, 2021.0]).to_csv(tmp_path / "all.csv", sep=";", decimal=",", index=False)
    survey = surveys.load(with_text(tmp_path, 'income = "disposable"\nfile = "all.csv"\nwave = "YEAR"'), 2021)
    assert survey.frame.income.sum() == households(1).disposable.sum()


def test_a_benefit_that_is_mostly_empty_gets_a_warning(tmp_path):
    file = write_survey(tmp_path)
    households(0).replace({"assistance": {0: None}}).to_csv(tmp_path / "hbs2018.csv", index=False)
    assert "If they receive none, write 0" in surveys.load(file, 2018).warnings[0]


def test_the_scale_of_replicates_may_be_a_fraction(tmp_path):
    file = write_survey(tmp_path, waves=[2018])
    rows, factors = households(0), np.random.default_rng(0).choice([0.5, 1.5], (600, 8))
    replicates = pd.DataFrame(factors).mul(rows.w, axis=0).rename(columns=lambda number: f"r{number + 1}")
    rows.join(replicates).to_csv(tmp_path / "hbs2018.csv", index=False)
    text = Path(file).read_text().replace('cluster = "village"', 'replicates = "r"\nreplicate_scale = "4/8"')
    Path(file).write_text(text)
    expected = iq.estimate(iq.gini, rows.disposable, iq.Design(rows.w, replicates=replicates, scale=0.5))
    assert surveys.load(file).estimate(iq.gini).se == pytest.approx(expected.se)


def test_a_file_as_windows_writes_it_is_read(tmp_path):
    (tmp_path / "data").mkdir()
    households(0).to_csv(tmp_path / "data" / "new.csv", index=False)
    text = """\ufeffname = "Côte d'Or"\nincome = "disposable"\nbreaks = ["2020"]\nprices = { "2018" = 96.1, 2021 = 100 }
        [waves]\n2021 = "./hbs2021.csv"\n"2018" = 'data\\new.csv'
    """
    waves = surveys.load_waves(with_text(tmp_path, text.replace("\n", "\r\n")), ["2018", 2021.0])
    assert (waves.name, waves.breaks) == ("Côte d'Or", [(2018, 2021)])
    assert waves["2018"].frame.income.sum() == pytest.approx(households(0).disposable.sum() / 0.961)


WAVES = '\n[waves]\n2018 = "hbs2018.csv"\n2021 = "hbs2021.csv"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('wieght = "w"' + WAVES, "key 'wieght'. Did you mean 'weight'.*The keys are benefit, breaks"),
        ('by = "province"' + WAVES, "Did you mean 'region'"),
        ("weight = 3" + WAVES, "weight must be text in quotes, not 3"),
        ('scale = "root"' + WAVES, 'scale must be "none" or "oecd".*not \'root\''),
        ('footer = "1"' + WAVES, "footer must be a whole number"),
        ("strata = [1]" + WAVES, "strata must be text in quotes or a list"),
        ('prices = { 2018 = "96,1" }' + WAVES, "prices needs a positive number for 2018, with a decimal point"),
        ("prices = { 2018 = 0 }" + WAVES, "prices needs a positive number"),
        ("prices = { 2018 = 96,1 }" + WAVES, "not valid TOML.*line 1.*decimal point"),
        ("name = Ruritania" + WAVES, "not valid TOML.*text needs quotes"),
        ('[waves]\n2018 = "data\\hbs.csv"', "not valid TOML.*single quotes"),
        ('[waves]\n2018 = "data\\new.csv"', "garbled.*single quotes"),
        (WAVES + 'weight = "w"', r"the key weight stands under \[waves\]"),
        ('[prices]\n2018 = 96\nunit = "crowns"' + WAVES, r"the key unit stands under \[prices\]"),
        ('[waves]\n2018 = "lost.csv"', "wave 2018: there is no file .*lost.csv"),
        ("[waves]\n2018 = 5", "wave 2018: file must be text"),
        ('[waves.2018]\nfile = "hbs2018.csv"\nunit = "crowns"', "wave 2018 cannot have the key 'unit'"),
        ('file = "hbs2018.csv"', "names no waves"),
        ('wave = "year"' + WAVES, "the key wave needs the key file"),
        ('file = "hbs2018.csv"\nwave = "year"', "the key wave: .*year"),
        ('file = "hbs2018.csv"\nwaves = [2018, 2021]', 'same file, hbs2018.csv.*wave = "year"'),
        ('file = "hbs2018.csv"\nwave = "size"\nwaves = [9]', r"has no wave 9, only \[1, 2, 3, 4, 5\]"),
        ('[waves]\n2018 = "hbs2018.csv"\n2021 = "hbs2018.csv"', "2018 and 2021 have the same file, hbs2018.csv. Give"),
        (WAVES + '"2018.0" = "hbs2018.csv"', "the wave 2018 twice"),
        ('file = "hbs2018.csv"\nwave = 2018', r"write waves = \[2018\]"),
        ("ginis = { 2018 = 0.31 }" + WAVES, "ginis are in percent"),
        ('breaks = ["spring"]' + WAVES, "breaks names spring, and the waves are 2018 and 2021"),
        ('name = "Côte"'.encode("cp1252"), "save it as UTF-8"),
    ],
)
def test_a_fault_in_the_file_is_named(tmp_path, text, message):
    with pytest.raises(DataError, match=f"^mine.toml.*{message}"):
        surveys.describe(with_text(tmp_path, text))


@pytest.mark.parametrize("name", ["evc", "lost.toml"])
def test_an_unknown_survey_gets_the_choices(name):
    with pytest.raises(DataError, match=f"ecv, shiw or a TOML file, and '{name}'"):
        surveys.describe(name)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"waves": 2019}, "no wave 2019 at hand, only 2018 and 2021"),
        ({"population": "adults"}, "no population 'adults'; it counts households"),
        ({"group": "tenur"}, "wave 2018: .*tenur.*tenure"),
        ({"columns": ["age"]}, "wave 2018: .*age"),
        ({"benefit": "tenure"}, "must be amounts of money, and tenure holds text"),
    ],
)
def test_check_names_a_wrong_request_and_the_choices(tmp_path, asked, message):
    with pytest.raises((DataError, surveys.MissingData), match=message):
        surveys.describe(write_survey(tmp_path)).check(**asked)


def test_a_price_year_without_a_price_leaves_incomes_nominal_and_names_the_choices(tmp_path):
    file = write_survey(tmp_path)
    surveys.describe(file).check(price_year=2012)
    waves = surveys.load_waves(file, price_year=2012)
    assert (waves.nominal, waves.unit) == ([2018, 2021], "crowns a year at current prices")
    assert "price_year 2012, only for 2018 and 2021" in waves.notices[0]
    assert waves[2018].frame.income.equals(surveys.load(file, 2018).frame.income)


@pytest.mark.parametrize(
    ("keys", "cell", "said"),
    [
        ('scale = "sqrt"', "30", "`scale` goes with `size`"),
        ("", "refused", "declare it with `missing = 'refused'`"),
        ("", "--size", "'--size' is not a number"),
        ("", '"1,500"', "`decimal = 'point'` or `decimal = 'comma'`"),
        ("", "-99", "Pass `missing = '-99'` if"),
    ],
)
def test_errors_and_warnings_name_keys_and_no_flags(tmp_path, keys, cell, said):
    (tmp_path / "rows.csv").write_text(f"income,w\n1000,1\n{cell},1\n2500,1\n4000,1\n")
    (tmp_path / "keys.toml").write_text(f'file = "rows.csv"\nwaves = [2021]\n{keys}')
    try:
        (message,) = surveys.load(tmp_path / "keys.toml").warnings
    except DataError as error:
        message = str(error)
    assert said in message
    assert " --" not in message


def test_check_looks_in_each_waves_file(tmp_path):
    about = surveys.describe(write_survey(tmp_path))
    pd.read_csv(tmp_path / "hbs2021.csv").drop(columns="village").to_csv(tmp_path / "hbs2021.csv", index=False)
    about.check(2018)
    with pytest.raises(DataError, match=r"mine\.toml, wave 2021: hbs2021\.csv.*village"):
        about.check()
