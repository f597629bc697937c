"""The waves notebook: breaks, the papers' findings in each wave, and the change between two waves."""

import re

import numpy as np
import pytest
from in_process import Run
from surveys.made_up import ecv_files, ecv_tables, like_ecv, like_shiw, save

import ineqlib as iq
from ineqlib import surveys


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Saves files in the data folder."""
    monkeypatch.setenv("INEQLIB_DATA", str(tmp_path))
    return lambda files: save(tmp_path, files)


def outcomes(run, wave):
    return {finding: found[wave] for (_, finding), found in run.scope["outcomes"].items() if wave in found}


def warnings(run):
    return [record["text"] for record in run.all("warning")]


def findings(run):
    return [record["text"] for record in run.all("finding")]


def test_a_bare_clone_shows_figures_and_tests_nothing():
    run = Run("waves", ecv=[2004, 2008, 2022])
    assert run.tables["dominance"]["Waves"].tolist() == ["ECV 2008 to 2022", "SHIW 1995 to 1998", "SHIW 1998 to 2014"]
    assert run.tables["dominance"]["First order"].str.endswith("untested").all()
    assert set(run.tables["levels"]["Prices"]) == {"of 2021"}
    assert set(run.tables["conclusions"]["Holds in"]) == set(run.tables["conclusions"]["Fails in"]) == {"–"}
    assert run.tables["official"]["Agrees"].tolist()[0]
    assert "only summaries are at hand" in run.text and "conclusions" not in run.figures
    assert "significant" not in run.text
    assert run.text.count("these data give no standard errors") == 2  # in the news of each survey
    assert "Spain: We have no official figure for 2004." in run.text
    assert "Italy: We have no official figure for 1995 and 1998." in run.text
    assert "95%" not in run.text


def test_an_unseen_wave_needs_only_its_files(folder):
    data = folder(ecv_files(2028, h=ecv_tables(2028)["h"].assign(vhRentaa=[9000, 30000, 4000, 25000])))
    run = Run("waves", draw=True, surveys=["ecv"], ecv=[2004, 2022, 2028], replicates=5)
    levels = run.tables["levels"].set_index("Wave")
    assert levels["Prices"].tolist() == ["of 2021", "of 2021", "nominal"]
    assert levels["Series"].tolist() == ["base 2004", "base 2013", "base 2013"]
    steps = run.tables["dominance"][["Waves", "First order"]]
    assert steps.to_numpy().tolist() == [["ECV 2022 to 2028", "needs prices"]]
    assert "growth" not in run.tables

    (data / "cpi.csv").write_text("survey,year,index\necv,2021,100\necv,2027,125\n")
    real = Run("waves", until="Who gained", surveys=["ecv"], ecv=[2028], price_index=str(data / "cpi.csv"))
    assert real.tables["levels"]["Mean"][0] == pytest.approx(levels["Mean"]["ECV 2028"] / 1.25)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"surveys": ["ecv"], "shiw": [2014]}, "surveys leaves it out"),
        ({"surveys": ["ecv"], "compare_shiw": [1995, 2014]}, "surveys leaves it out"),
        ({"own": [2018]}, "own or compare_own is set"),
        ({"surveys": []}, "must name"),
        ({"compare_ecv": [2009, 2009]}, "two different waves"),
        ({"surveys": ["ecv"], "ecv": [2008], "compare_ecv": [2004, 2008]}, "change of base.*across_breaks"),
    ],
)
def test_parameters_that_would_mislead_are_refused(parameters, message):
    with pytest.raises(ValueError, match=message):
        Run("waves", **parameters)


def test_nothing_is_tested_across_a_break_unless_the_user_insists(folder):
    folder(like_shiw(2012) | like_shiw(2020, seed=1))
    run = Run("waves", surveys=["shiw"], shiw=[2012, 2020])
    assert not {"dominance", "growth", "gini_change"} & set(run.tables)
    assert "The change is" not in run.text
    assert "A break in the survey separates SHIW 2012 from 2020" in run.text
    assert findings(run)[0].endswith("No earlier wave shown here can be compared with it.")
    assert np.isnan(run.figures["indices"].axes[0].lines[0].get_ydata()).tolist() == [False, True, False]

    insisted = Run("waves", surveys=["shiw"], shiw=[2012, 2020], across_breaks=True)
    assert insisted.tables["dominance"]["Waves"].tolist() == ["SHIW 2012 to 2020"]
    assert "SHIW 2012 to 2020" in insisted.tables["growth"]
    assert any("It is ignored as asked" in text for text in warnings(insisted))
    assert re.search(r"from 0\.\d+ in 2012 to 0\.\d+ in 2020", findings(insisted)[0])


def test_italys_findings_hold_fail_or_cannot_be_told(folder):
    folder(like_shiw(2010, means=(1.1, 1.1, 0.7)) | like_shiw(2012, means=(0.8, 1.1, 1.1)))
    run = Run("waves", surveys=["shiw"], shiw=[1995, 2010, 2012])
    assert list(outcomes(run, "SHIW 2010").values()) == ["cannot be told", "holds", "cannot be told", "holds", "holds"]
    assert list(outcomes(run, "SHIW 2012").values()) == ["fails", "fails", "cannot be told", "fails", "fails"]
    assert "Of 5 findings on Italy, the data of 2012 confirm none. Those data contradict “Mean income rises" in run.text
    assert "Those data leave undecided “The South is the most unequal”." in run.text
    assert "That generalisation is ours" in run.prose


def test_a_lognormal_wave_does_not_reject_the_lognormal_and_a_benefit_to_the_poor_shows(folder):
    ((name, homes),) = like_ecv(2023).items()
    benefit = (9000 - homes.vhRentaa).clip(lower=0)
    folder({name: homes.assign(HY020=homes.vhRentaa + benefit, HY060N=benefit)})
    found = outcomes(Run("waves", surveys=["ecv"], ecv=[2023]), "ECV 2023")
    assert found == {
        "The Gini index is below 1/3": "holds",
        "The lognormal is rejected": "cannot be told",
        "The gamma is rejected": "holds",
        "The Gini index is higher than in 2009": "cannot be told",
        "The poorest sixth's share is lower than in 2009": "cannot be told",
        "The benefit lowers all four indices": "holds",
        "The more averse the index, the more it falls": "holds",
        "The benefit's effect is very small": "fails",
    }


def test_before_and_after_the_benefit_are_the_same_households(folder):
    """Where the benefit exceeds the income, only the income before it is negative."""
    ((name, homes),) = like_ecv(2023).items()
    benefit = (9000 - homes.vhRentaa).clip(lower=0)
    homes = homes.assign(HY020=homes.vhRentaa + benefit, HY060N=benefit)
    homes.loc[:199, ["HY020", "HY060N"]] = [1000, 3000]
    folder({name: homes})
    run = Run("waves", until="Did the papers", surveys=["ecv"], ecv=[2023])
    fall, left_out = run.tables["evidence_imedio"].loc[0, ["Gini", "Households left out"]]
    assert left_out == 200

    kept = homes[200:]
    before, after = (
        iq.gini(iq.Sample(income, weights=kept.DB090).truncate(0.5))
        for income in (kept.HY020 - kept.HY060N, kept.HY020)
    )
    assert fall == pytest.approx(100 * (1 - after / before))


def test_growth_and_the_change_in_the_gini_between_two_named_waves(folder):
    """The later wave is the earlier with every income 10% higher, and a further 1,000 euros."""
    rfam, carcom = like_shiw(2010).values()
    richer = rfam.assign(Y=1.1 * rfam.Y + 1000)
    folder({"rfam10.csv": rfam, "carcom10.csv": carcom, "rfam12.csv": richer, "carcom12.csv": carcom})
    run = Run("waves", surveys=["shiw"], shiw=[2012], compare_shiw=[2012, 2010], price_year=2010)
    label, weights, deflator = "SHIW 2010 to 2012", carcom.PESOFIT, 88.86 / 94.10

    growth = run.tables["growth"].set_index("Percentile")
    for percentile in (5, 50, 95):
        before = np.quantile(rfam.Y, percentile / 100, weights=weights, method="inverted_cdf")
        assert growth[label][str(percentile)] == pytest.approx(100 * ((1.1 + 1000 / before) * deflator - 1))
    assert (growth[f"{label}, lower"] < growth[label]).all()

    # Every gap between two incomes grows by 10%, so each part shrinks by one factor.
    mean = np.average(rfam.Y, weights=weights)
    parts = iq.dagum_decomposition(rfam.Y, carcom.AREA3, weights=weights).parts
    expected = parts[["within", "between", "transvariation", "total"]] * (1.1 * mean / (1.1 * mean + 1000) - 1)
    change = run.tables["gini_change"]
    assert change[label].tolist() == pytest.approx(expected.tolist())
    assert change[f"{label}, upper"].notna().all()

    south = carcom.AREA3 == 3
    line = 0.6 * np.quantile(rfam.Y, 0.5, weights=weights, method="inverted_cdf")
    poor = np.average(rfam.Y[south] < line, weights=weights[south])
    assert run.tables["poverty_shiw"].set_index("Region")["SHIW 2010"]["South"] == pytest.approx(poor)

    assert run.all("title")[0]["text"] == "Italy, wave by wave"
    said = " ".join(record["text"] for record in run.all("finding") + run.all("text"))
    assert set(re.findall(r"\b(?:19|20)\d\d\b", said)) == {"2010", "2012"}
    assert "ECV" not in run.text
    assert "too narrow" not in run.text + run.prose  # the report says it once, as a footnote
    (caveats,) = run.all("caveats")
    assert str(caveats["footnotes"]).count("too narrow") == 1


def test_each_index_has_a_scale_of_its_own_and_the_gini_comes_first():
    run = Run("waves", until="Beyond any one index")
    assert next(iter(run.figures)) == "gini"
    axes = run.figures["indices"].axes
    assert [ax.get_title("left") for ax in axes[:2]] == ["(a) Gini, Spain", "(b) Gini, Italy"]
    for ax in axes:
        values = ax.lines[0].get_ydata()
        assert np.nanmax(values) - np.nanmin(values) > 0.8 * np.ptp(ax.get_ylim())


def test_the_real_findings(raw, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(raw))
    run = Run("waves", ecv=[2004, 2009, 2014], shiw=[1995])
    assert "fails" not in (outcomes(run, "SHIW 1995") | outcomes(run, "ECV 2004")).values()
    assert outcomes(run, "ECV 2014")["The Gini index is below 1/3"] == "fails"
    table = run.tables["conclusions"]
    assert set(table.Paper[table.Finding.str.contains("than in 2009")]) == {"Our own question"}
    assert "Of 6 findings on Spain" in run.text
    distances = run.tables["evidence_dagum"]["SHIW 1995"][-3:]
    assert distances.round(3).tolist() == [0.483, 0.493, 0.027]  # Dagum's Table 2
    notes = {record["name"]: str(record["footnotes"]) for record in run.all("table")}
    assert "the towns" in notes["evidence_dagum"]
    assert "the towns" not in notes["evidence_vinuesa"]


@pytest.mark.parametrize(("release", "gini"), [("first", 0.4278), ("second", 0.3553)])
def test_shiw_2020_is_no_rise_in_inequality(later, tmp_path, monkeypatch, release, gini):
    files = [*(later / "shiw-2016").iterdir(), *(later / f"shiw-2020-{release}").iterdir()]
    monkeypatch.setenv("INEQLIB_DATA", str(save(tmp_path, {file.name: file.read_bytes() for file in files})))
    run = Run("waves", surveys=["shiw"])
    assert run.tables["ranks"]["Gini"].iloc[-1] == pytest.approx(gini, abs=5e-5)
    assert run.tables["dominance"]["Waves"].iloc[-1] == "SHIW 2014 to 2016"
    assert not [record for record in run.all("finding") if "change" in record["text"] and "2020" in record["text"]]
    assert f"This is the {release}" in surveys.shiw(2020).warnings[0]
    assert run.tables["checks"]["Series"].iloc[-1] == f"design of 2020, {release} weights"
    official = run.tables["official_shiw"].set_index("Wave").loc["SHIW 2016"]
    assert official["Ours, lower"] < float(official["Published"]) == round(official["Ours"], 1) == 33.5
    assert "We have no official figure for 1995, 1998 and 2020." in run.text


def test_ecv_2005_and_2006_agree_with_eurostat_and_raise_no_alarm(later, tmp_path, monkeypatch):
    files = {file.name: file.read_bytes() for file in (later / "ecv-2005-2006").iterdir()}
    monkeypatch.setenv("INEQLIB_DATA", str(save(tmp_path, files)))
    run = Run("waves", surveys=["ecv"], ecv=[2005, 2006])
    assert run.tables["official"]["Agrees"].all()
    assert run.tables["official"]["Source"].str.contains("Eurostat").all()
    assert not warnings(run)
