"""The review of Dagum's figures: on his survey, off his conventions, and with the study broken on purpose."""

import pytest
from in_process import Run, run_on

from ineqlib.report import printed

REGIONS = ["South", "Centre", "North"]
PAIRS = ["Centre-South", "North-South", "North-Centre"]


def faults(run, verdict):
    return {row["fault"] for row in run.claims.values() if row["verdict"] == verdict}


def data_verdicts(run):
    return {row["verdict"] for name, row in run.claims.items() if row["evidence"] not in ("printed", "exact")}


@pytest.fixture(scope="module")
def italy(raw):
    return run_on(raw, "italy_review", replicates=10)


def test_dagums_headline_figures_are_reproduced(italy):
    names = [f"table1.{line}.{region}" for line in ("n", "mean") for region in [*REGIONS, "Italy"]]
    names += ["table1.gini.Italy", "table1.theil_within.Italy", *(f"table1.distance.{pair}" for pair in PAIRS)]
    assert {(italy.verdicts[name], italy.claims[name]["evidence"]) for name in names} == {("reproduced", "microdata")}
    assert italy.conclusions == {5: "stands", 19: "stands", 20: "stands"} | dict.fromkeys(
        (16, 17, 18), "stands with a caveat"
    )


def test_line_8_is_one_fault_and_no_repeat_counts_as_evidence(italy):
    line_8 = {row["fault"] for name, row in italy.claims.items() if name.startswith("table1.gini_within.")}
    assert len(line_8 - {""}) == 1
    assert len(faults(italy, "erratum") | faults(italy, "differs")) == 3
    assert "as 40 088 instead of 48 088. These slips may come from" in italy.text
    assert italy.claims["critical"]["worth"] == "constant"
    assert {row["worth"] for name, row in italy.claims.items() if name.startswith("table2.")} == {"repeat"}
    assert italy.verdicts["table1.unweighted"] == "reproduced"


def test_line_8_is_not_excused_as_noise_in_dagums_own_sample(italy):
    assert {italy.verdicts[f"table1.gini_within.{region}"] for region in REGIONS} == {"differs"}


def test_a_test_that_disagrees_is_named(italy):
    assert "The unweighted version of the test does find the North ahead" in italy.text


def test_the_printed_tables_keep_dagums_layout(italy):
    first, second = italy.all("comparison")
    assert [int(row[0]["text"].split(".")[0]) for row in first["rows"]] == list(range(1, 18))
    assert first["spanners"] == [*REGIONS, "Italy"]
    assert [cell["text"].strip() for cell in first["rows"][5][1::2]] == ["0.483", "0.493", "0.027", ""]
    assert [cell["text"].strip() for cell in second["rows"][1][1::2]] == ["", "0.027", "1661", "47224", "0.329"]


def test_the_covariance_form_recovers_dagums_ginis_and_earns_no_grade(raw):
    run = run_on(raw, "italy_review", gini_form="covariance", replicates=2)
    names = [f"table1.gini.{region}" for region in [*REGIONS, "Italy"]]
    assert [f"{float(run.claims[name]['computed']):.3f}" for name in names] == printed("italy")[names].tolist()
    assert data_verdicts(run) == {"unchecked"}


def test_a_study_that_ignores_the_weights_loses_its_verdicts(raw):
    unweighted = "households = surveys.Survey(households.frame.assign(weight=1.0))"
    run = run_on(raw, "italy_review", edit_study={"report.uses(households)": unweighted}, replicates=2)
    assert "reproduced" not in {run.verdicts[name] for name in ("table1.mean.North", "table1.distance.North-Centre")}
    assert run.verdicts["table1.n.Italy"] == "reproduced"
    assert run.conclusions[17] == "does not stand"


def test_summaries_reproduce_nothing_from_data():
    run = Run("italy_review")
    assert run.verdicts["table1.gini.Italy"] == "close"
    assert data_verdicts(run) <= {"close", "unchecked"}
    assert set(run.conclusions.values()) == {"stands with a caveat"}
    assert "95% interval" not in run.text
