"""`ineqlib run` with no data, as on a fresh clone: every report, offline, and labelled."""

import contextlib
import csv
import html
import re
from dataclasses import replace
from functools import cache

import pytest

from ineqlib._cli import main
from ineqlib._paths import NOTEBOOKS, REFERENCE
from ineqlib._runs import pages, reference
from ineqlib._runs.overview import studies_of
from ineqlib._runs.store import stored_results

NAMES = sorted(file.stem for file in NOTEBOOKS.glob("*.ipynb"))


def run(folder, *studies):
    (folder / "raw").mkdir(exist_ok=True)
    with contextlib.chdir(folder):
        assert main(["run", *studies, "--data", "raw"]) == 0
    return folder / "reports"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return run(tmp_path_factory.mktemp("bare"))


@cache
def page(out, name):
    return (out / f"{name}.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["index", "spain", "italy", "bonferroni", "waves", "countries", "survey"])
def test_a_report_on_surveys_says_that_it_rests_on_summaries(out, name):
    assert "Built from summaries" in page(out, name)
    assert "reports/reference/" in page(out, name)


@pytest.mark.parametrize("name", [*NAMES, "index", "review"])
def test_a_page_is_self_contained_and_its_links_lead_somewhere(out, name):
    text = page(out, name)
    assert "<script" not in text and "<link" not in text
    assert all(source.startswith("data:") for source in re.findall(r'(?:src="|url\()([^")]*)', text))
    for file, anchor in set(re.findall(r'href="(?!http)([^"#]*)#?([^"]*)"', text)):
        assert (out / (file or f"{name}.html")).is_file(), file
        assert not anchor or f'id="{anchor}"' in page(out, file.removesuffix(".html") or name), (file, anchor)


@pytest.mark.parametrize("name", NAMES)
def test_a_report_shows_no_raw_tex_warning_or_missing_value(out, name):
    text = page(out, name)
    words = html.unescape(re.sub(r"<(style|pre|code)\b.*?</\1>|<[^>]*>", " ", text, flags=re.DOTALL))
    assert not re.findall(r"\$|\\[a-z]+|\bnan\b|np\.float", words)
    assert 'class="output"' not in text and "<merror" not in text and 'alt=""' not in text
    assert 'id="provenance"' in text and 'id="finding-1"' in text


def test_summaries_reproduce_nothing_and_lose_no_claim(out):
    def read(folder):
        with (folder / "claims.csv").open(encoding="utf-8") as lines:
            return {(row["study"], row["id"]): row for row in csv.DictReader(lines)}

    claims = read(out)
    assert set(claims) == set(read(REFERENCE))
    assert {row["verdict"] for row in claims.values() if row["evidence"] == "summary"} == {"close", "unchecked"}
    assert "microdata" not in {row["evidence"] for row in claims.values()}
    assert claims["italy", "table1.gini.Italy"]["verdict"] == "close"


def test_a_second_run_gives_the_same_bytes(out, tmp_path):
    again = run(tmp_path, "italy", "survey")
    files = [
        file.relative_to(again)
        for pattern in ("italy*.html", "survey.html", "tables/*/*", "figures/*/*", "notebooks/*")
        for file in again.glob(pattern)
    ]
    assert len(files) > 10
    assert [file for file in files if (again / file).read_bytes() != (out / file).read_bytes()] == []


def test_verify_checks_what_needs_no_data_and_names_the_rest(out):
    found = reference.compare(list(stored_results(out).values()), REFERENCE)
    assert found.differences == []
    assert found.claims > 600
    assert any(line.startswith("spain:") and "ECV 2009" in line for line in found.skipped)


def test_verify_names_each_difference(out, tmp_path):
    results = [stored_results(out)[name] for name in ("pareto", "pareto_review")]
    with pytest.raises(ValueError, match="needs the full data, but these are missing: Jain's deciles"):
        reference.write_reference(results, tmp_path)
    results = [replace(each, blocks=[block for block in each.blocks if block["kind"] != "missing"]) for each in results]
    reference.write_reference(results, tmp_path)
    assert reference.compare(results, tmp_path).differences == []
    for name, old, new in (
        ("claims.csv", "545,545,reproduced", "545,545.001,close"),
        ("claims.csv", "1090,1090,", "1090,1090.0001,"),
        ("tables/pareto/areas.csv", "Area B,405,", "Area B,406,"),
    ):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new), encoding="utf-8")
    (tmp_path / "tables/pareto/criteria.csv").unlink()
    assert reference.compare(results, tmp_path).differences == [
        "claim pareto areas.a, computed: was 545.001, is 545",
        "claim pareto areas.a, verdict: was close, is reproduced",
        "tables/pareto/criteria.csv is in only one of the two runs",
        "tables/pareto/areas.csv, row 8 (Area B), Before: was 406, is 405",
    ]


def test_claims_csv_says_when_a_parameter_was_changed(out):
    result = replace(stored_results(out)["spain_review"], changed=["price_year"])
    rows = {
        row["id"]: row["note"]
        for row in csv.DictReader(pages.verdict_files(studies_of([result]))["claims.csv"].splitlines())
    }
    assert rows["table42_2009.mean"].startswith("Parameters changed: price_year = 2012.")
    assert "Parameters" not in rows["fall.mean.identity"]


def test_summaries_cannot_become_the_reference(out, tmp_path):
    with pytest.raises(ValueError, match="needs the full data"):
        reference.write_reference([stored_results(out)["spain"]], tmp_path)
    assert list(tmp_path.iterdir()) == []
