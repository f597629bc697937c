"""A user's own notebooks, outside the checkout: the page shows what the cells show."""

import csv
import re

import nbformat
import pytest

from ineqlib._cli import main
from ineqlib._runs import pages
from ineqlib._runs.store import stored_results

PLAIN = [
    "# My <b>own</b> study\n\nThe mean is $\\mu$. <script>alert(1)</script> ![x](https://example.org/x.png)",
    "import pandas as pd\nfrom ineqlib import surveys\nitaly = surveys.shiw(1995)",
    "pd.DataFrame({'<i>label</i>': [0.123]})",
    "pd.DataFrame({'a': [1, 2]}).style.highlight_max(color='gold')",
    "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    "import sympy\nsympy.Symbol('p') / 2",
    "from statsmodels.regression.linear_model import OLS\nOLS([*range(8), 9], [1] * 9).fit().summary()",
    "print('<script>printed</script>')",
    "from IPython.display import HTML\nHTML('<p onclick=\"go()\">raw<script>go()</script></p>')",
]
CHECKED = [
    "# A fifth paper",
    "from ineqlib import plots\nfrom ineqlib.report import Report\nreport = Report(claims='printed.csv')",
    "report.check({'gini': 0.25, 'again': 0.25, 'half': 0.5, 'line': {'a': 2, 'b': 2}, 'view': 2}, 'exact')",
    "report.check({'mean': 2.5}, 'microdata')",
    "report.conclusion(2, 'Second <b>.', where='p. 2', rests_on=['line'])",
    "report.conclusion(1, 'First.', where='p. 1', rests_on=['gini'])",
    "report.figure(plots.lorenz([1, 2, 3, 4]), 'lorenz', 'A curve.')\nreport.table(report.verdicts, 'rows', 'Rows.')",
    "report.title('A fifth paper, in 1999')\nreport.warning('Take care.')",
]
CLAIMS = """id,printed,worth,follows,fault,severity
gini,0.25,,,,
again,0.25,repeat,gini,,
half,0.5,constant,,,
line.a,1,,,One line is wrong,substance
line.b,1,,,One line is wrong,substance
view,1,,,A matter of taste,remark
mean,2.5,,,,
forgotten,7,,,,
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    for name, (prose, *code) in {"plain": PLAIN, "fifth": CHECKED}.items():
        cells = [nbformat.v4.new_markdown_cell(prose), *map(nbformat.v4.new_code_cell, code)]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / f"{name}.ipynb")
    (folder / "printed.csv").write_text(CLAIMS)
    assert main(["run", "--notebooks", str(folder), "--out", str(folder / "out"), "--data", str(folder)]) == 0
    return folder / "out"


def page(out, name):
    return (out / f"{name}.html").read_text(encoding="utf-8").partition("<body>")[2]


def words(html):
    return " ".join(re.sub(r"<[^>]*>", " ", html).split())


@pytest.mark.parametrize(
    "shown",
    ["<td>0.123</td>", "background-color: gold", 'src="data:image/png', "<mfrac>", "OLS Regression Results", "raw</p>"],
)
def test_a_notebook_without_a_report_shows_every_output(out, shown):
    assert shown in page(out, "plain")


def test_a_survey_reaches_the_provenance_by_itself(out):
    assert "<dt>SHIW 1995</dt>" in page(out, "plain")
    assert "Built from summaries" in page(out, "plain")
    assert "Built from algebra" not in page(out, "plain") + page(out, "fifth")


def test_nothing_in_a_page_runs_or_loads(out):
    text = page(out, "plain")
    assert not re.search(r"<script|<[^>]* onclick|src=\"http", text)
    assert "&lt;script&gt;printed" in text
    assert "&lt;i&gt;label" in text


def test_conclusions_come_first_by_rank_and_warnings_before_them(out):
    text = words(page(out, "fifth"))
    order = ["A fifth paper, in 1999", "Take care.", "stands First.", "does not stand Second &lt;b&gt;.", "Code"]
    assert sorted(order, key=text.index) == order
    with (out / "conclusions.csv").open(encoding="utf-8") as lines:
        assert [row["status"] for row in csv.DictReader(lines)] == ["stands", "does not stand"]


def test_the_headline_counts_nothing_twice(out):
    text = words(page(out, "fifth"))
    assert "Reproduced Errors of substance Remarks Not checked Results from data 1 0 0 1 Mathematics 1 1 1 0" in text
    assert "leaves out 3 of our 8 checks" in text
    assert page(out, "review").count('<details class="fault">') == 2


def test_a_verdict_links_to_its_highlighted_cell(out):
    text = page(out, "fifth")
    cell = re.search(r'id="claim-mean".*?href="#(cell-\d+)"', text, flags=re.DOTALL)[1]
    code = re.search(f'<pre id="{cell}">(.*?)</pre>', text)[1]
    assert "microdata" in code and '<span class="mf">2.5</span>' in code
    assert 'id="claim-forgotten"' in text


def test_exhibits_are_saved_for_a_paper(out):
    assert (out / "figures/fifth/lorenz.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in (out / "figures/fifth/lorenz.svg").read_text(encoding="utf-8")
    assert r"\toprule" in (out / "tables/fifth/rows.tex").read_text(encoding="utf-8")


def test_the_executed_notebook_reads_as_plain_text_too(out):
    cells = nbformat.read(out / "notebooks/fifth.ipynb", 4).cells
    text = " ".join(output.data.get("text/plain", "") for cell in cells for output in cell.get("outputs", ()))
    assert "reproduced gini. Printed: 0.25. Ours: 0.25" in text
    assert "A curve." in text and "object" not in text


def test_the_markdown_page_folds_each_cells_code(out):
    text = pages.markdown_files([stored_results(out)["fifth"]])["fifth.md"]
    assert all(code in text for code in CHECKED[1:])
    assert "<details><summary>Code</summary>" in text
    assert r"Second \<b\>." in text
