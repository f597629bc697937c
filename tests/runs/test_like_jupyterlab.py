"""A user's notebook behaves and reads as it does in JupyterLab, and its page names whatever it cannot show."""

import re

import nbformat
import pytest
from runs.project import Project, prose, tagged

from ineqlib._runs.outputs import plain_text
from ineqlib._runs.prose import Prose

PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("own"))
    project.write(
        "markdown",
        prose('<img src="attachment:p.png" width="50">', attachments={"p.png": {"image/png": PIXEL}}),
        prose(r"$$\newcommand{\E}{\mathbb{E}}$$"),
        prose(r"Later, $\E[y]$."),
        nbformat.v4.new_raw_cell("A raw <cell>"),
        prose("## Twice\n## Twice"),
    )
    project.write(
        "outputs",
        "from IPython.display import HTML, JSON, Javascript, Math, clear_output, display",
        "display({'application/vnd.plotly.v1+json': {'data': []}}, raw=True)",
        "HTML('<div id=chart></div><script>draw()</script>')",
        "Javascript('draw()')",
        f"display({{'application/vnd.vega.v5+json': {{}}, 'image/png': '{PIXEL}'}}, raw=True)",
        "JSON({'gini': 0.3})",
        r"Math(r'\frac{1}{2}')",
        "print('before'); clear_output(); print('after')",
        "len?",
    )
    project.write(
        "streams",
        "import warnings; warnings.warn('careful')",
        "import time, tqdm\nfor _ in tqdm.tqdm(range(4), mininterval=0): time.sleep(0.05)",
        "for step in range(3): print(f'\\rstep {step}', end='', flush=True)",
        "object()",
    )
    project.write("tags", tagged("raises-exception", "1 / 0"), tagged("skip-execution", "print(6 * 7)"), "print(7 * 7)")
    for name, call in {"exits": "import sys; sys.exit()", "quits": "exit()"}.items():
        project.write(name, "print(5 * 5)", call, prose("## Later\nNever reached."), "print(7 * 7)")
    project.ran()
    return project


def test_markdown_has_its_pictures_and_the_commands_of_earlier_cells(own):
    page = own.page("markdown")
    assert f'<img src="data:image/png;base64,{PIXEL}" width="50">' in page
    assert "𝔼" in page and "\\" not in page
    assert "A raw &lt;cell&gt;" in page
    assert 'id="twice"' in page and 'id="twice-1"' in page


@pytest.mark.parametrize(
    "source",
    [
        "spaced $ G = 2A $ here",
        "Text\n\n\\begin{align}\nG &= a_1 * b_1 \\\\\nT &= a_2 * b_2\n\\end{align}",
        "Text\n\\begin{equation}\nG = 1\n\\end{equation}",
        r"$$ G = 1 \tag{1} \label{g} $$",
        r"so \\( G \\) and \\[ T \\]",
        r"$\DeclareMathOperator{\Var}{Var} \Var x \mbox{ if } \widetilde{x}$",
        "$$\\begin{eqnarray} a &=& b \\end{eqnarray}$$",
    ],
)
def test_a_formula_that_jupyterlab_sets_is_set(source):
    html = Prose().html(source)
    assert "<math" in html and not re.search(r"[$\\]|<em>", html)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (r"$\nosuchcommand$", "cannot set that formula"),
        ("![x](https://example.org/x.png)", "the picture https://example.org/x.png"),
        ("![x](absent.png)", "the picture absent.png"),
        ('<iframe src="x.html"></iframe>', "an embedded page"),
    ],
)
def test_what_prose_cannot_show_is_named(source, words):
    assert words in Prose().html(source)


def test_prices_and_code_are_no_formulas():
    assert "<math" not in Prose().html("From $5 to $10.\n\nWrite `$x$`, or `\\\\(x\\\\)`.")
    assert r"<code>\\(x\\)</code>" in Prose().html(r"`\\(x\\)`")


def test_an_output_is_shown_or_named(own):
    words = own.words("outputs")
    for named in ("application/vnd.plotly.v1+json", "a script", "application/javascript"):
        assert f"{named} here, which this page cannot show" in words
    assert PIXEL in own.page("outputs") and "vega" not in words
    assert '"gini": 0.3' in words and "<mfrac>" in own.page("outputs")
    assert "after" in words and "before" not in words
    assert "Return the number of items" in words


def test_progress_is_one_line_and_a_rerun_gives_the_same_page(own):
    page = own.page("streams")
    assert page.count("%|") == 1 and "4/4" in page
    assert re.findall(r"step \d", page) == ["step 2"]
    assert "UserWarning: careful" in page and "ipykernel_" not in page
    own.ran("streams", "--force")
    assert own.page("streams") == page


def test_text_is_overwritten_as_in_a_terminal():
    assert plain_text("abcd\rxy\nno\b\byes\r\n\x1b[31mred\x1b[0m") == "xycd\nyes\nred"


def test_a_cells_tags_are_obeyed(own):
    words = own.words("tags")
    assert "ZeroDivisionError: division by zero" in words and " 49 " in words
    assert " 42 " not in words and "A cell was not run here" in words
    assert "papermill-error" not in (own.out / "notebooks" / "tags.ipynb").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["exits", "quits"])
def test_a_page_says_where_its_notebook_stopped(own, name):
    before, _, after = own.words(name).partition(" 25 ")
    assert "stopped early" in before and "stopped early" in after
    assert "Never reached" not in after and " 49 " not in after and "To exit" not in after
