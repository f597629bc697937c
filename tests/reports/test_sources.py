"""A report names its data under each exhibit, says each caveat once, and is graded on the data that it is told."""

from types import SimpleNamespace

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import ineqlib as iq
from ineqlib import surveys
from ineqlib.report import Report
from ineqlib.report._display import as_html, as_text
from ineqlib.report._footnotes import notes
from ineqlib.report._latex import latex

MEAN = iq.estimate(iq.mean, [1, 2, 3, 6], iq.Design([1] * 4))
NO_CLUSTERS = "The files give no clusters."


def wave(year, level="microdata", caveats=(), notices=()):
    facts = {"name": f"HBS {year}", "wave": year, "level": level, "subject": "income of households", "unit": "crowns"}
    return SimpleNamespace(provenance=lambda: facts | {"caveats": caveats}, notices=notices)


def test_a_line_names_the_data_with_their_subject_and_unit(records):
    Report().table(pd.Series([1.0]), "t", "", about=[wave(2018), wave(2021), wave(2010, "summary")])
    assert records[-1]["notes"] == [
        "Source: HBS 2018 and HBS 2021 (income of households, in crowns); "
        "HBS 2010 (income of households, in crowns, from a grouped summary)."
    ]


def test_a_caveat_is_spelt_out_once_and_marks_the_rows_that_it_concerns(records):
    waves = {2018: wave(2018), 2021: wave(2021, caveats=[NO_CLUSTERS], notices=["Incomes are nominal."])}
    report = Report()
    report.uses(waves)
    report.uses(waves[2021])
    for name in ("first", "second"):
        report.table(pd.Series([MEAN, MEAN], pd.Index(waves, name="Wave")), name, "", about=waves)
    page = " ".join(as_text(record) for record in records if record["kind"] not in ("opening", "data"))
    assert (page.count(NO_CLUSTERS), page.count("Incomes are nominal.")) == (1, 1)
    assert [row[0]["text"] for row in records[-1]["rows"]] == ["2018", "2021ᵃ"]
    assert "2021," in records[-1]["csv"]
    assert NO_CLUSTERS in latex(records[-1], "alone")


def test_an_estimates_own_caveat_marks_its_cell(records):
    heavy = iq.estimate(iq.mean, [*range(1, 60), 10**6], iq.Design([1] * 60))
    report = Report()
    report.table(pd.Series([MEAN, heavy], ["light", "heavy"]), "t", "")
    assert [row[1]["limits"].endswith("ᵃ") for row in records[-1]["rows"]] == [False, True]
    assert notes(records[-1])[-1] == f"ᵃ {heavy.caveats[0]}"
    report.table(pd.Series([heavy]), "again", "")
    assert heavy.caveats[0] not in as_html(records[-1])


def test_a_caveat_stands_beside_intervals_only(records):
    Report().table(pd.Series([1.0]), "t", "", about=wave(2021, caveats=[NO_CLUSTERS]))
    assert records[-1]["footnotes"] == []


def test_text_picks_the_data_whose_names_start_so(records):
    report = Report()
    report.uses(wave(2018, caveats=["Of 2018."]), wave(2021, caveats=["Of 2021."]))
    report.table(pd.Series([MEAN]), "t", "", about="HBS 2021")
    assert [footnote["text"] for footnote in records[-1]["footnotes"]] == ["Of 2021."]
    with pytest.raises(ValueError, match=r"'HSB'.*HBS 2018"):
        report.table(pd.Series([MEAN]), "t", "", about="HSB")


@pytest.mark.parametrize(("level", "explained"), [("microdata", True), ("summary", False)])
def test_a_figure_explains_its_bars_if_the_data_give_any(records, level, explained):
    Report().figure(plt.figure(), "f", "Means.", about=wave(2018, level), intervals=True, redraws="Figure 3")
    assert ("95% intervals" in as_text(records[-1])) == explained
    assert records[-1]["caption"] == "Means. This redraws Figure 3."


@pytest.mark.parametrize(("is_told", "verdict"), [(True, "reproduced"), (False, "close")])
def test_other_data_in_the_kernel_change_no_verdict_of_a_report_that_is_told_its_own(
    records, tmp_path, is_told, verdict
):
    (tmp_path / "printed.csv").write_text("id,printed\nmean,2.0\n")
    own = surveys.Survey(pd.DataFrame({"income": [1, 3], "weight": [1, 1]}))
    report = Report(claims=tmp_path / "printed.csv")
    if is_told:
        report.uses(own)
    surveys.countries("pip")
    report.check({"mean": own.sample().mean})
    assert records[-1]["rows"][0]["verdict"] == verdict


def test_a_frame_is_no_survey():
    with pytest.raises(TypeError, match="not a DataFrame"):
        Report().uses(pd.DataFrame())


def test_what_the_data_cannot_give_is_said_in_one_sentence(records):
    report = Report()
    report.stop("")
    assert (report.leave_out(""), report.leave_out("It has no regions.")) == (False, True)
    with pytest.raises(SystemExit):
        report.stop("It has no groups.")
    assert [as_text(record) for record in records[1:]] == ["It has no regions.", "It has no groups."]


def test_a_summary_is_not_hidden_by_microdata_of_the_same_name(records, tmp_path):
    (tmp_path / "printed.csv").write_text("id,printed\nmean,2.0\n")
    report = Report(claims=tmp_path / "printed.csv")
    report.uses(wave(2018, "summary"), wave(2018))
    report.check({"mean": 2.0})
    assert records[-1]["rows"][0]["verdict"] == "close"
