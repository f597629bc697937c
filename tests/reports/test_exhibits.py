"""Numbers are printed sensibly, tables fit a paper, and users' text stays text."""

import csv
import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import ineqlib as iq
from ineqlib import _records
from ineqlib._runs.prose import prose_html
from ineqlib.report import Report, direction, listed, show, significance, stated
from ineqlib.report._display import as_html, as_text
from ineqlib.report._latex import latex
from ineqlib.report._tables import DIGIT_SPACE, POINT_SPACE, to_csv

AWKWARD = ["<script>alert(1)</script>", r"$\frac{1$ and $5", "=1+1", "_hidden", "50% & Ñ #1", "{{ 7 * 7 }}", "[a]"]


@pytest.fixture
def compared(records, tmp_path):
    (tmp_path / "printed.csv").write_text("id,printed\nt.gini.North,0.35\nt.gini.South,0.30\nt.mean.North,10\n")
    ours = pd.DataFrame({"North": [0.3512, 10.0, 5], "South": [0.4, 8.0, 6]}, index=["gini", "mean", "not printed"])
    Report(claims=tmp_path / "printed.csv").check({"t": ours}, labels={"gini": "Gini"})
    return records[1]


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (0.363111, "", "0.3631"),
        (42813.9, "", "42,814"),
        (8135, "", "8,135"),
        (-0.068, ".3f", "−0.068"),
        (-1e-9, ".3f", "0.000"),
        (0.0004, "p", "<0.001"),
        (np.nan, "p", "–"),
        (np.inf, "", "infinite"),
        (np.True_, "", "yes"),
    ],
)
def test_show(value, spec, text):
    assert show(value, spec) == text


def test_a_formula_is_shown_to_hold_in_the_cases_tried(records, tmp_path):
    (tmp_path / "printed.csv").write_text("id,kind,printed,note\nsquare,formula,L = p^2,A note.\n")
    Report(claims=tmp_path / "printed.csv").check({"square": pd.DataFrame({"p": [2, 3], "L": [4, 9]})}, "exact")
    html = as_html(records[-1])
    assert "Holds in all 2 cases tried" in html and ">A note.<" in html


def test_listed():
    assert [listed("abc"[:count]) for count in range(4)] == ["none", "a", "a and b", "a, b and c"]


def test_an_estimate_is_saved_with_its_limits(records):
    estimate = iq.estimate(iq.mean, [1, 2, 3, 6], iq.Design([1] * 4))
    Report().table(pd.DataFrame({"Mean": [estimate]}), "t", "")
    (row,) = csv.DictReader(io.StringIO(records[-1]["csv"]))
    assert [float(cell) for cell in row.values()] == pytest.approx([3, *estimate.interval()])
    assert list(row) == ["Mean", "Mean, lower", "Mean, upper"]


def test_decimal_points_line_up(records):
    Report().table(pd.Series([0.25, 12.5, 4000.0]), "t", "")
    texts = [row[0]["text"] for row in records[-1]["rows"]]
    assert texts == ["0.2500", "12.50" + DIGIT_SPACE * 2, "4,000" + POINT_SPACE + DIGIT_SPACE * 4]


def test_an_estimate_stands_over_its_interval_even_without_the_style_sheet(records):
    mean = iq.estimate(iq.mean, [1, 2, 3, 6], iq.Design([1] * 4))
    Report().table(pd.Series([mean, 1000 * mean, 4], dtype=object), "t", "")
    assert [row[0]["text"] for row in records[-1]["rows"]] == ["3.0000", "3,000", "4"]
    assert "3,000<br><small>" in as_html(records[-1])


def test_a_verdict_says_which_figure_it_is_about_and_what_it_was_set_against(records, tmp_path):
    (tmp_path / "printed.csv").write_text("id,where,printed,identity\nhalf,Table 1,0.5,\nall,Table 1,1.0,2 * {half}\n")
    Report(claims=tmp_path / "printed.csv").check({"half": 0.5, "all": 1.0})
    assert [line.rpartition(":")[0] for line in as_text(records[-1]).splitlines()] == [
        "reproduced Table 1: half. Printed: 0.5. Ours",
        "reproduced Table 1: all. Printed: 1.0. Ours",
        "reproduced Table 1: all. Printed: 1.0. From its other figures",
    ]


def test_a_long_table_is_cut_on_the_page_but_whole_in_its_file(records):
    Report().table(pd.DataFrame({"n": range(1000)}), "t", "Rows.")
    assert (len(records[-1]["rows"]), records[-1]["csv"].count("\n")) == (200, 1001)
    assert "all 1,000" in records[-1]["notes"][0]


@pytest.mark.parametrize(
    ("rows", "asked", "folded"), [(3, None, False), (3, True, True), (41, None, True), (41, False, False)]
)
def test_a_table_is_folded_if_asked_or_long(records, rows, asked, folded):
    Report().table(pd.DataFrame({"n": range(rows)}), "t", "Rows.", folded=asked)
    assert ('<summary class="caption">Rows.' in as_html(records[-1])) == folded


def test_a_printed_table_stands_beside_ours_with_its_disagreements_marked(compared):
    assert [" ".join(line.split()) for line in as_text(compared).splitlines()[1:5]] == [
        "North South",
        "Printed Ours Printed Ours",
        "Gini 0.35 0.351 0.30 0.40 ≠",
        "mean 10 10",
    ]


@pytest.mark.parametrize(
    ("printed", "scale", "ours"),
    [
        ("3", 1, "3 (0 to 6)"),
        ("3.000000", 1, "3.000000 (−0.4 to 6.4)"),
        ("0.0033", 0.001, "0.0030 (−0.0004 to 0.0064) ?"),
        ("3000.00", 1000, "3000.00 (−437 to 6437)"),
        ("3e-9", 1e-9, "3e-09 (−4.4e-10 to 6.4e-09)"),
    ],
)
def test_our_interval_stands_beside_a_printed_figure(records, tmp_path, printed, scale, ours):
    _records.loaded["wave"] = {"name": "wave", "level": "microdata", "caveats": ["It has no clusters."]}
    (tmp_path / "printed.csv").write_text(f"id,printed\nt.mean.North,{printed}\n")
    mean = scale * iq.estimate(iq.mean, [1, 2, 3, 6], iq.Design([1] * 4))  # 3 ± 3.437
    Report(claims=tmp_path / "printed.csv").check({"t": pd.DataFrame({"North": [mean]}, index=["mean"])})
    table, verdicts = records[-2:]
    assert as_text(table).splitlines()[3].endswith(ours)
    assert "Below each estimate is its 95% interval.ᵃ" in as_text(table)
    assert as_text(table).endswith("ᵃ It has no clusters.")
    assert f"(95% interval {table['rows'][0][2]['limits']})" in as_html(verdicts)


def test_outside_a_notebook_a_report_prints(capsys):
    Report().table(pd.DataFrame({"Gini": [0.25]}, index=["North"]), "t", "A caption.")
    assert capsys.readouterr().out.split() == ["A", "caption.", "Gini", "North", "0.2500"]


@pytest.mark.parametrize("name", ["../t", "", "a/b", None])
def test_a_name_that_is_no_files_is_refused(name):
    with pytest.raises(ValueError, match="name becomes a file's"):
        Report().table(pd.Series([1]), name, "")


def test_a_spreadsheet_runs_no_cell():
    (row,) = csv.reader(io.StringIO(to_csv([["=1+1", "@x", "+a", "-2+3", " =x", "-0.068", -1.5, 'a,"b"']])))
    assert row == ["'=1+1", "'@x", "'+a", "'-2+3", "' =x", "-0.068", "-1.5", 'a,"b"']


def test_labels_stay_text_in_html(records):
    table = pd.DataFrame(0.5, AWKWARD, AWKWARD)
    for shown in (table, table.style.highlight_max()):
        Report().table(shown, "t", AWKWARD[0])
        html = as_html(records[-1])
        assert "<script" not in html
        assert html.count("&lt;script&gt;alert(1)") == 3
        assert "{{ 7 * 7 }}" in html


def test_labels_stay_text_in_latex(records):
    Report().table(pd.Series([1], [r"\input{x} 5% & $a_b$"]), "t", "")
    assert r"{\textbackslash}input{\{}x{\}} 5{\%} {\&} {\$}a{\_}b{\$} & 1" in latex(records[-1], "t")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(records, compared, tmp_path):
    estimates = iq.estimate(iq.mean, range(14), iq.Design([1] * 14), by=AWKWARD * 2)
    Report().table(estimates, "t", "B*₃, D⁺, ε ≥ 0 and −1.")
    packages = r"\documentclass{article}\usepackage{amssymb,booktabs,graphicx}"
    tables = latex(records[-1], "t") + latex(compared, "c")
    (tmp_path / "paper.tex").write_text(rf"{packages}\begin{{document}}{tables}\end{{document}}", encoding="utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout[-600:]


def test_maths_is_typeset_and_prices_are_not():
    assert "<mfrac>" in prose_html(r"so $\frac{a}{b}$ holds")
    assert "<math" not in prose_html("from $5 to $10")


def test_a_limit_just_below_zero_keeps_its_sign_and_no_interval_is_a_point():
    design = iq.Design([1, 1, 1, 1])
    mean = iq.estimate(iq.mean, [1, 2, 3, 6], design)
    lower, upper = mean.interval()
    assert show(mean - lower - 1e-5, ".2f").endswith(f"(−0.00 to {upper - lower:.2f})")
    assert show(mean - lower + 1e-5, ".2f").endswith(f"(0.00 to {upper - lower:.2f})")
    assert show(iq.estimate(iq.mean, [2, 2, 2, 2], design), ".2f") == "2.00"


def test_no_interval_is_narrower_than_its_digits():
    mean = 5 + iq.estimate(iq.mean, [1, 2, 3, 6], iq.Design([1] * 4)) / 1000  # 5.003 ± 0.0034
    assert show(mean, ".1f") == "5.003 (5.000 to 5.006)"
    assert show(mean / 100, ".0%") == "5.003% (5.000% to 5.006%)"


def test_a_column_without_values_is_named_and_left_to_the_file(records):
    Report().table(pd.DataFrame({"Gap": [0.5], "p": [np.nan]}, index=["North"]), "t", "")
    assert records[-1]["header"] == ["", "Gap"]
    assert records[-1]["notes"] == ["Columns with no values are not shown: p."]
    assert records[-1]["csv"] == ",Gap,p\nNorth,0.5,\n"


def test_a_change_is_put_into_words():
    design = iq.Design([1] * 4)
    fall, noise = iq.estimate(iq.mean, [1, 2, 3, 6], design) - 10, iq.estimate(iq.mean, [1, 2, 3, 6], design) - 2
    assert [direction(each) for each in (fall, noise, 0)] == ["fell", "rose", "did not change"]
    assert stated(fall, ".1f") == "−7.0 (95% interval −10.4 to −3.6)"
    assert significance(fall) == "statistically significant at the 5% level (p = 0.007)"
    assert significance(noise) == "not statistically significant (p = 0.423)"
    assert significance(iq.Estimate(1.0)).startswith("untested")


def test_the_claims_file_lays_out_a_table_and_each_mark_stands_by_what_it_concerns(records, tmp_path):
    (tmp_path / "printed.csv").write_text(
        "id,printed,identity,table,row,column\n"
        "a,1.00,,T1,First,North\nb,3.00,2 * {a},T1,Second,North\nc,5.00,,T1,Second,South\nd,7,,T2,Only,Spain\n"
    )
    report = Report(claims=tmp_path / "printed.csv")
    report.check({"a": 1.0, "b": 3.0, "c": 5.05})
    report.compare("T1", "t1", "")
    lines = [" ".join(line.split()) for line in as_text(records[-1]).splitlines()]
    assert lines[1:5] == [
        "North South",
        "Printed Ours Printed Ours",
        "First 1.00 1.00",
        "Second 3.00 ✗ 3.00 5.00 5.05 ≈",
    ]
    report.compare("T2", "t2", "")
    assert records[-1]["header"] == ["", "Spain"]
    with pytest.raises(ValueError, match=r"'T3'.*T1, T2"):
        report.compare("T3", "t3", "")


def test_groups_named_by_years_keep_their_names(records):
    Report().table(iq.estimate(iq.mean, [1, 2, 3, 6], iq.Design([1] * 4), by=[2019, 2019, 2020, 2020]), "t", "")
    assert [row[0]["text"] for row in records[-1]["rows"]] == ["2019", "2020"]
