"""The waves notebook on a user's own survey, alone and beside the agencies'."""

import re
from pathlib import Path

import numpy as np
import pytest
from foreign import households, write_survey
from in_process import Run

import ineqlib as iq
from ineqlib.surveys import MissingData

UNTIL_NEWS = "Do other measures agree"
NAME = "Ruritania"


def findings(run):
    return [record["text"] for record in run.all("finding")]


def left_out(run):
    return [record["text"] for record in run.all("left out")]


def gini(step):
    """By going through every pair of households."""
    homes = households(step)
    incomes, shares = homes.disposable.to_numpy(), (homes.w / homes.w.sum()).to_numpy()
    return shares @ np.abs(np.subtract.outer(incomes, incomes)) @ shares / (2 * shares @ incomes)


@pytest.mark.parametrize("stacked", [False, True])
def test_the_page_opens_with_the_news_and_speaks_of_this_survey_alone(tmp_path, stacked):
    run = Run("waves", draw=True, surveys=[write_survey(tmp_path, stacked=stacked)])
    assert findings(run) == [
        f"In Ruritania the Gini index fell from {gini(0):.3f} in 2018 to {gini(1):.3f} in 2021. "
        "The change is statistically significant at the 5% level (p < 0.001)."
    ]
    assert run.all("title")[0]["text"] == "Ruritania, wave by wave"
    assert left_out(run) == ["The papers are about Spain and Italy, which this run leaves out."]
    assert not re.search("ECV|SHIW|euro|None|nan|year before", run.text)
    assert "We have no official figure for 2018 and 2021." in run.text
    assert {"poverty_mine", "evidence_imedio", "growth", "gini_change"} <= set(run.tables)

    means = [np.average(homes.disposable, weights=homes.w) for homes in map(households, (0, 1))]
    assert run.tables["levels"]["Mean"].tolist() == pytest.approx([means[0] / 0.96, means[1]])


def test_a_rise_is_called_a_rise_and_noise_is_not_called_significant(tmp_path):
    path = write_survey(tmp_path, waves=(2018, 2019, 2021))
    households(1).to_csv(tmp_path / "hbs2018.csv", index=False)
    households(0).to_csv(tmp_path / "hbs2019.csv", index=False)
    households(0).eval("disposable = disposable - 50").to_csv(tmp_path / "hbs2021.csv", index=False)
    news, longer = findings(Run("waves", until=UNTIL_NEWS, surveys=[path]))
    assert news.startswith("In Ruritania the Gini index shows no clear change. It went from")
    assert re.search(r"from \S+ in 2019 to \S+ in 2021. The change is not statistically significant", news)
    assert re.search(r"went from \S+ in 2018 to \S+ in 2021. The overall rise is statistically significant", longer)


def test_no_sentence_gives_a_direction_to_what_may_be_noise(tmp_path):
    path = write_survey(tmp_path, waves=(2015, 2018, 2021))
    for step, wave in enumerate((2015, 2018, 2021)):  # the same real incomes, but for a trifle
        homes = households(0).eval(f"disposable = (disposable - {10 * step}) * {0.92 + 0.04 * step}")
        homes.to_csv(tmp_path / f"hbs{wave}.csv", index=False)
    run = Run("waves", surveys=[path])
    assert all("shows no clear change" in text for text in findings(run)) and len(findings(run)) == 2
    assert "none of the 8 measures of inequality changed significantly. In the sample, all 8 rose" in run.text
    assert not re.search(r"(rose|fell) (by|from|significantly)|(more|less) than in|overall (rise|fall)", run.text)


def test_a_loss_at_the_top_that_is_too_small_to_detect_is_not_called_a_rise(tmp_path):
    path = write_survey(tmp_path)
    homes = households(0)
    factor = np.where(homes.disposable < homes.disposable.quantile(0.2), 1.5, 0.99)
    homes.assign(disposable=homes.disposable * factor / 0.96).to_csv(tmp_path / "hbs2021.csv", index=False)
    run = Run("waves", surveys=[path])
    assert run.tables["growth"].set_index("Percentile").iloc[:, 0]["90"] == pytest.approx(-1)
    assert run.tables["dominance"]["First order"].tolist() == ["better"]
    assert "rose significantly in some cases, and fell significantly in none (first order)" in run.text
    assert "incomes rose" not in run.text and "Neither means a change at every rank" in run.text


def test_the_sentences_speak_of_the_surveys_own_subject_and_scale(tmp_path):
    run = Run("waves", surveys=[write_survey(tmp_path, subject="consumption", size="size", scale="sqrt")])
    assert "divided by the square root of the number of its members" in run.text
    assert "median consumption came to" in run.text and "60% of the median consumption" in run.text
    assert "income" not in " ".join(record["text"] for record in run.all("text") + run.all("finding"))


def test_a_slip_in_the_prices_is_a_warning_and_is_counted(tmp_path):
    path = Path(write_survey(tmp_path))
    path.write_text(path.read_text(encoding="utf-8").replace('"2021" = 100', '"2021" = 1.0'), encoding="utf-8")
    run = Run("waves", surveys=[str(path)])
    (warning,) = run.all("warning")
    assert "Check the key prices in mine.toml" in warning["text"]
    assert run.tables["checks"]["Warnings"].tolist() == [0, 1] and "Release" not in run.tables["checks"]


def test_each_section_that_one_bare_wave_cannot_fill_says_so(tmp_path):
    path = write_survey(tmp_path, waves=(2021,), regions=False, prices=False, benefit=False)
    run = Run("waves", draw=True, surveys=[path])
    (news,) = findings(run)
    assert news.startswith(f"In Ruritania in 2021, the Gini index is {gini(0):.3f} (95% interval")
    for reason, need in zip(left_out(run), ["two waves", "two waves", "regions", "benefit", "Spain"], strict=True):
        assert need in reason
    assert set(run.tables) == {"example", "ranks", "others", "levels", "classes", "checks"}
    assert run.tables["levels"]["Prices"].tolist() == ["nominal"]


def test_without_prices_inequality_is_compared_and_income_is_not(tmp_path):
    run = Run("waves", surveys=[write_survey(tmp_path, prices=False)])
    assert run.tables["dominance"].loc[0, ["Lorenz", "First order"]].tolist() == ["better", "needs prices"]
    assert "growth" not in run.tables and "than in 2018" not in run.text
    assert "needs prices for both waves" in left_out(run)[0]


def test_a_user_chooses_and_compares_their_own_waves_beside_an_agencys(tmp_path):
    path = write_survey(tmp_path, waves=(2012, 2015, 2018, 2020))
    run = Run("waves", surveys=[path, "shiw"], own=[2020, 2015], compare_own=["2015", 2012], shiw=[2014])
    assert run.tables["ranks"]["Wave"].tolist() == [*(f"{NAME} {wave}" for wave in (2012, 2015, 2020)), "SHIW 2014"]
    assert run.tables["levels"]["Prices"].tolist() == ["of 2020"] * 3 + ["of 2021"]
    assert f"{NAME} 2012 to 2015" in run.tables["growth"]
    assert f"from {gini(1):.3f} in 2015 to {gini(3):.3f} in 2020" in findings(run)[0]
    assert set(run.tables["conclusions"]["Paper"]) == {"Dagum (2001)"}


def test_waves_named_by_text_and_a_break_before_the_latest(tmp_path):
    path = write_survey(tmp_path, waves=("2017-18", "2019-20", "2021-22"), prices=False, breaks=["2021-22"])
    run = Run("waves", draw=True, surveys=[path])
    assert "No earlier wave shown here can be compared" in findings(run)[0]
    assert f"from {gini(0):.3f} in 2017-18 to {gini(1):.3f} in 2019-20" in findings(run)[1]
    assert np.isnan(run.figures["gini"].axes[0].lines[0].get_ydata()).tolist() == [False, False, True, False]


def test_the_surveys_own_poverty_line_is_used_and_named(tmp_path):
    run = Run("waves", surveys=[write_survey(tmp_path, line=9000)])
    rates = [np.average(homes.disposable < 9000, weights=homes.w) for homes in map(households, (0, 1))]
    assert run.tables["others"]["At-risk-of-poverty rate"].tolist() == pytest.approx(rates)
    assert f"{rates[1]:.1%} of households live below 9,000 crowns" in run.text
    assert "60%" not in run.text


def test_with_a_line_for_each_region_the_national_rate_is_still_at_the_national_line(tmp_path):
    run = Run("waves", surveys=[write_survey(tmp_path, line="own")])
    assert "of households live below 60% of the median income" in run.text
    assert "Each region is measured against 60% of each group's median income" in run.text


def test_the_surveys_own_benefit_and_official_figures(tmp_path):
    path = write_survey(tmp_path)
    with Path(path).open("a", encoding="utf-8") as file:
        file.write(f"\n[ginis]\n2018 = {100 * gini(0):.1f}\n2021 = {100 * gini(1) + 0.3:.1f}\n")
    run = Run("waves", surveys=[path])
    assert "to its digits, in 2018. Ours differs from the official figure in 2021" in run.text

    homes = households(1)
    before, after = (
        iq.gini(iq.Sample(income, weights=homes.w).truncate(0.5))
        for income in (homes.disposable - homes.assistance, homes.disposable)
    )
    assert run.tables["evidence_imedio"]["Gini"][1] == pytest.approx(100 * (1 - after / before))


def test_two_surveys_of_one_country_are_called_by_their_names(tmp_path):
    path = write_survey(tmp_path, name="Budget survey", place="Spain")
    run = Run("waves", until=UNTIL_NEWS, surveys=["ecv", path], ecv=[2022])
    assert [text.partition(" 2")[0][:16] for text in findings(run)] == ["In ECV in", "In Budget survey"]
    assert run.all("title")[0]["text"] == "Spain, wave by wave"


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"own": [2019]}, "no wave 2019 at hand, only 2018 and 2021"),
        ({"compare_own": [2018, 2022]}, "no wave 2022"),
        ({"compare_own": [2018]}, "two different waves"),
        ({"compare_own": [2018, 2021]}, "a break separates.*across_breaks"),
    ],
)
def test_a_wrong_wave_is_named(tmp_path, parameters, message):
    with pytest.raises((ValueError, MissingData), match=message):
        Run("waves", surveys=[write_survey(tmp_path, breaks=[2021])], **parameters)


def test_two_surveys_with_one_label_are_refused_until_one_gets_its_own(tmp_path):
    first = write_survey(tmp_path / "a")
    second = Path(write_survey(tmp_path / "b", name="Ruritania, labour survey")).rename(tmp_path / "b" / "lfs.toml")
    with pytest.raises(ValueError, match="its own label in the key label"):
        Run("waves", until=UNTIL_NEWS, surveys=[first, str(second)])
    second.write_text('label = "LFS"\n' + second.read_text(encoding="utf-8"), encoding="utf-8")
    assert findings(Run("waves", until=UNTIL_NEWS, surveys=[first, str(second)]))[1].startswith("In LFS the Gini")


def test_two_surveys_with_one_name_are_refused(tmp_path):
    with pytest.raises(ValueError, match="its own name"):
        Run("waves", surveys=[write_survey(tmp_path / "a"), write_survey(tmp_path / "b")])
