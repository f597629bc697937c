"""The Survey: one cell for microdata and summaries, parts of a survey, further variables and provenance."""

import numpy as np
import pandas as pd
import pytest
from surveys.made_up import ecv_files, ecv_tables, save, shiw_files

import ineqlib as iq
from ineqlib import _records, surveys
from ineqlib.surveys import DataError, MissingData, Survey


@pytest.fixture
def survey():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "income": random.lognormal(size=200) - 0.2,
            "weight": random.uniform(1, 3, 200),
            "stratum": np.arange(200) // 100,
            "cluster": np.arange(200) // 5,
            "region": random.choice(["a", "b", "c"], 200),
        }
    )
    return Survey(frame, "Made up")


@pytest.fixture
def announced(monkeypatch):
    """What a notebook would be shown: pairs of a record and its readable forms."""
    shown = []
    monkeypatch.setattr(_records, "emit", lambda *pair: shown.append(pair))
    return shown


def same(first, second):
    return np.allclose(first.value, second.value) and np.allclose(first.se, second.se)


def test_a_part_is_a_domain_of_the_whole_design(survey):
    frame = survey.frame
    design = iq.Design(frame.weight, strata=frame.stratum, clusters=frame.cluster)
    keep = (frame.income < 3) & (frame.cluster > 2)
    part = survey.where(frame.income < 3).where(frame.cluster > 2)
    assert (part.design, part.modified, survey.modified) == (survey.design, True, False)
    assert part.size == len(part.frame) == keep.sum()
    expected = iq.estimate(iq.gini, frame.income, design, domain=keep)
    assert same(part.estimate(iq.gini), expected)
    assert same(iq.estimate(iq.gini, part.sample(), part.design), expected)
    assert same(
        part.estimate(iq.gini, by="region"), iq.estimate(iq.gini, frame.income, design, domain=keep, by=frame.region)
    )
    paired = iq.estimate(iq.gini, frame.income, design) - expected
    assert same(survey.estimate(iq.gini) - part.estimate(iq.gini), paired)


def test_a_part_is_decomposed_by_its_own_column(survey):
    part = survey.where(survey.frame.income > 0.5)
    rows = survey.frame.query("income > 0.5")
    expected = iq.dagum_decomposition(rows.income, rows.region, weights=rows.weight).parts
    assert iq.dagum_decomposition(part.sample(), part.frame.region).parts.tolist() == pytest.approx(expected.tolist())
    found = part.estimate(iq.dagum_decomposition, groups="region", replicates=3)
    assert found.value == pytest.approx(expected.to_numpy())


def test_assigned_incomes_stay_paired(survey):
    doubled = survey.assign(income=2 * survey.frame.income)
    assert doubled.sample().mean == pytest.approx(2 * survey.sample().mean)
    assert (doubled.estimate(iq.gini) - survey.estimate(iq.gini)).se == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda survey: survey.assign(weight=1), "part of the design"),
        (lambda survey: survey.where(survey.frame.income > 1e9), "leaves no row"),
        (lambda survey: survey.where(survey.frame.income), "true or false"),
        (lambda survey: survey.estimate(iq.gini, by="tenure"), "no column 'tenure'"),
        (lambda survey: survey.estimate(iq.gini, iq.Sample([1, 2])), "not of the rows"),
        (lambda survey: Survey(survey.frame.drop(columns="weight")), "needs the column 'weight'"),
        (lambda survey: Survey(survey.frame, design=iq.Design([1, 2])), "the frame's rows"),
    ],
)
def test_mistakes_are_named(survey, action, message):
    with pytest.raises(ValueError, match=message):
        action(survey)


def test_a_summary_gives_named_estimates_without_errors():
    italy = surveys.shiw(1995)
    ginis = italy.estimate(iq.gini, by="region")
    assert (italy.level, italy.design, italy.unit) == ("summary", None, "thousand lire")
    assert list(ginis.names) == ["Centre", "North", "South"]
    assert np.isnan(ginis.se).all()
    assert italy.estimate(iq.gini).value == pytest.approx(0.3631, abs=5e-4)
    assert italy.count(by="region").sum() == italy.size == italy.effective_size() == 8135
    assert isinstance(italy.continuous(), iq.Grouped)


@pytest.mark.parametrize("other", [{"coast": True}, {"households": 5}])
def test_a_merged_summary_is_still_a_summary(other):
    rows = surveys.shiw(1995).frame
    regions = pd.DataFrame({"region": ["North", "Centre", "South"]} | other)
    for frame in (rows.merge(regions, on="region"), regions.merge(rows, on="region")):
        merged = Survey(frame)
        assert (merged.level, merged.design, merged.size) == ("summary", None, 8135)
        assert np.isnan(merged.estimate(iq.gini).se)


def test_a_summary_without_its_counts_is_refused():
    with pytest.raises(ValueError, match="is a summary, and has lost its column 'rows'"):
        Survey(surveys.shiw(1995).frame[["income", "weight"]])


def test_a_survey_owns_its_provenance(tmp_path, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(save(tmp_path, ecv_files(2024))))
    survey = surveys.ecv(2024)
    record = survey.provenance()
    assert survey.frame.attrs["fingerprint"] == record["fingerprint"]
    survey.frame.attrs["warnings"].clear()
    survey.frame.attrs.clear()
    assert record["warnings"]
    assert survey.provenance() == survey.assign(double=2).provenance() == record


def test_the_price_level_is_that_of_the_year_before_the_ecv():
    assert surveys.ecv(2019).price_level(2021) == pytest.approx(0.96638)
    assert surveys.ecv(2019).price_level(1900) is None


def test_further_variables_leave_the_fingerprint_alone(tmp_path):
    tables = ecv_tables()
    h = tables["h"].assign(HH021=[1, 3, None, 2]).iloc[::-1]
    r = pd.DataFrame({"RB030": [1401, 302, 301, 202, 201, 101, 303], "RB090": [1, 2, 1, 2, 1, 2, 2]})
    save(tmp_path, ecv_files(h=h, r=r))
    plain = surveys.load_ecv(2024, tmp_path)
    wider = surveys.load_ecv(2024, tmp_path, columns=["hh021", "DB020"])
    assert wider["hh021"].fillna(0).tolist() == [1, 3, 0, 2]
    assert set(wider["DB020"]) == {"ES"}
    assert wider.attrs["fingerprint"] == plain.attrs["fingerprint"]
    adults = surveys.load_ecv(2024, tmp_path, population="adults", columns=["RB090", "HH021"])
    assert adults["RB090"].tolist() == [2, 1, 2, 1, 1]
    with pytest.raises(DataError, match=r"no variable 'HH21'.*did you mean 'HH021'"):
        surveys.load_ecv(2024, tmp_path, columns=["HH21"])


def test_shiw_variables_come_from_the_head_or_any_household_file(tmp_path):
    wealth = pd.DataFrame({"nquest": [9, 12, 5], "w": [1.5, 2.5, 3.5]})
    spells = pd.DataFrame({"nquest": [9, 9], "hours": [1, 2]})
    save(tmp_path, shiw_files(ricf=wealth, ldip=spells))
    frame = surveys.load_shiw(2016, tmp_path, columns=["eta", "W"])
    assert frame[["eta", "W"]].to_numpy().tolist() == [[40, 3.5], [70, 1.5], [55, 2.5]]
    with pytest.raises(DataError, match="several rows for one household"):
        surveys.load_shiw(2016, tmp_path, columns=["hours"])


def test_a_summary_has_no_further_variables():
    with pytest.raises(MissingData, match="HH021 needs the raw files"):
        surveys.ecv(2019, columns=["HH021"])


def test_whatever_is_loaded_is_announced_once(tmp_path, announced):
    surveys.load_ecv(2024, save(tmp_path, ecv_files()))
    surveys.shiw(1995)
    surveys.countries("pip")
    assert [(record["name"], record["level"]) for record, _ in announced] == [
        ("ECV 2024, persons", "microdata"),
        ("SHIW 1995", "summary"),
        ("World Bank PIP", "summary"),
    ]


def test_rows_left_out_are_counted_and_names_stay_text(survey, announced):
    part = Survey(survey.frame, "<b>mine</b>").where(survey.frame.cluster > 1, reason="the first two towns")
    record, shown = announced[-1]
    assert (record["rows"], record["dropped"]) == (190, {"the first two towns": 10})
    assert "<b>" not in shown["text/html"] + part._repr_html_()
