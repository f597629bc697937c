"""`ineqlib run --pdf`: what an editor is sent. These tests read the PDFs with poppler's programs."""

import html
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from runs.project import Project, prose

from ineqlib._runs import printing


@pytest.fixture(scope="module")
def programs():
    try:
        printing.find_browser()
        found = shutil.which("pdftotext")
    except printing.PrintingError:
        found = None
    if not found:
        (pytest.fail if os.environ.get("INEQLIB_PRINTED") else pytest.skip)("needs Chromium and poppler")


def poppler(*command):
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def pages_of(pdf):
    return poppler("pdftotext", "-layout", pdf, "-").split("\f")[:-1]


def assert_fit_to_send(pdf):
    """A4, numbered, with every figure of every table, and with no path of this machine."""
    pages = pages_of(pdf)
    sizes = re.findall(r"size: +(\d+)\S* x (\d+)", poppler("pdfinfo", "-l", str(len(pages)), pdf))
    assert all(abs(min(map(int, size)) - 595) <= 1 and abs(max(map(int, size)) - 842) <= 1 for size in sizes)
    assert all(f"{number} of {len(pages)}" in page for number, page in enumerate(pages, start=1))
    text = "".join(pages)
    assert "file:" not in poppler("pdfinfo", "-url", pdf) and str(pdf.parent.parent) not in text
    assert not re.search(r"^\W*Code$|CSV · LaTeX", text, flags=re.MULTILINE)

    page = re.sub(
        r'<details class="[^"]*screen.*?</details>', "", pdf.with_suffix(".html").read_text("utf-8"), flags=re.S
    )
    printed = "".join(poppler("pdftotext", "-raw", pdf, "-").split())
    for row in re.findall(r"<tr\b.*?</tr>", page, flags=re.DOTALL):
        figures = re.findall(r"\d+[.,]\d+", html.unescape(re.sub(r"<[^>]*>", " ", row)))
        assert [figure for figure in figures if figure not in printed] == [], pdf.name


@pytest.fixture(scope="module")
def own(programs, tmp_path_factory):  # noqa: ARG001
    project = Project(tmp_path_factory.mktemp("printed"))
    (project.folder / "printed.csv").write_text("id,printed\n" + "".join(f"c{n},{n}.125\n" for n in range(9)))
    project.write(
        "one",
        "import numpy as np, pandas as pd\nfrom ineqlib.report import Report\nreport = Report(claims='printed.csv')",
        "grid = lambda rows, columns, start: pd.DataFrame(start + np.arange(rows * columns).reshape(rows, -1) + 0.25)",
        prose("## Tables\nSee [another page](two.ipynb)."),
        "report.table(grid(2, 13, 10_000), 'wide', 'Wide.', '.2f')",
        "report.table(grid(2, 30, 20_000), 'wider', 'Wider.', '.2f')",
        "grid(2, 19, 300_000)",
        "for n in range(12): report.table(grid(9, 2, 400 + 20 * n), f't{n}', f'Caption {n}:', '.2f')",
        "report.check({f'c{n}': n + 0.125 for n in range(9)}, 'exact')",
    )
    project.ran("--pdf", "-p", f"word={project.folder / 'mine.toml'}")
    return project


@pytest.mark.parametrize("name", ["one", "review"])
def test_a_pdf_loses_no_column_or_folded_row_and_shows_no_path(own, name):
    assert_fit_to_send(own.out / f"{name}.pdf")


def test_a_caption_stays_with_its_table(own):
    for number in range(12):
        (page,) = (page for page in pages_of(own.out / "one.pdf") if f"Caption {number}:" in page)
        assert f"{400 + 20 * number}.25" in page and f"{417 + 20 * number}.25" in page


@pytest.mark.usefixtures("programs")
def test_a_pdf_is_printed_once_and_said_to_be_old_when_its_page_changes(project):
    project.write("one", "print(word)")
    assert "one.pdf" in project.run("--pdf")[0]
    assert "one.pdf" not in project.run("--pdf")[0]
    assert "older than their pages, and --pdf renews them: one.pdf" in project.run("-p", "word=second")[0]
    project.run("-p", "word=second", "--pdf")
    assert "second" in pages_of(project.out / "one.pdf")[0]


def test_without_a_browser_the_pages_are_written_and_the_message_says_how_to_print(project, monkeypatch):
    monkeypatch.setenv("INEQLIB_BROWSER", str(project.folder / "absent"))
    project.write("one", "print(1)")
    message, status = project.run("--pdf")
    assert status == 1 and "INEQLIB_BROWSER is" in message and "Save as PDF" in message
    assert (project.out / "one.html").is_file() and not list(project.out.glob("*.pdf"))


@pytest.mark.skipif(os.name != "posix", reason="uses a shell script for the browser")
@pytest.mark.parametrize("user", [0, 1000])
def test_only_root_goes_without_the_sandbox_and_a_failing_browser_is_quoted(user, tmp_path, monkeypatch):
    browser = tmp_path / "browser"
    browser.write_text('#!/bin/sh\necho "$@" >&2\n')
    browser.chmod(0o755)
    monkeypatch.setenv("INEQLIB_BROWSER", str(browser))
    monkeypatch.setattr(os, "geteuid", lambda: user)
    with pytest.raises(printing.PrintingError, match=r"did not print one\.html") as raised:
        printing.print_pages(tmp_path, ["one"], print, force=True)
    assert ("--no-sandbox" in str(raised.value)) == (user == 0)


@pytest.mark.skipif(not os.environ.get("INEQLIB_PRINTED"), reason="INEQLIB_PRINTED names the folder of `make pdf`")
def test_every_shipped_report_is_fit_to_send():
    pages = [page for page in Path(os.environ["INEQLIB_PRINTED"]).resolve().glob("*.html") if page.stem != "index"]
    assert len(pages) > 10
    for page in pages:
        assert_fit_to_send(page.with_suffix(".pdf"))
