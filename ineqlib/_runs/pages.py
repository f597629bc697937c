"""The files of a run, by relative path: HTML for a browser, Markdown for a git host, and the exhibits."""

import base64
from collections.abc import Sequence
from typing import Any

from ..report._display import place
from ..report._latex import latex
from ..report._tables import to_csv
from .markup import templates
from .overview import Study, studies_of
from .prose import math_font
from .results import Result

CLAIM_COLUMNS = (
    *("study", "id", "where", "printed", "computed", "verdict", "evidence", "note"),
    *("worth", "follows", "basis", "wording", "fault", "severity", "extraction", "lower", "upper"),
)
OVERVIEW = ("index.html", "review.html", "claims.csv", "conclusions.csv")


def _render(template: str, **values: Any) -> str:
    return templates().get_template(template).render(**values)


def prepare() -> None:
    """Compile the templates and cut the font now, for a caller with time to spare."""
    for name in ("report.html", "review.html", "index.html", "parts.html", "exhibits.html"):
        templates().get_template(name)
    math_font()


def table_files(result: Result) -> dict[str, str]:
    """Every table of a report as CSV."""
    return {f"tables/{result.name}/{table['name']}.csv": table["csv"] for table in result.all("table")}


def _svg_files(result: Result) -> dict[str, str]:
    return {f"figures/{result.name}/{figure['name']}.svg": figure["svg"] for figure in result.all("figure")}


def exhibit_files(result: Result) -> dict[str, str | bytes]:
    """Each table as CSV and LaTeX, and each figure as SVG and PDF."""
    files: dict[str, str | bytes] = {**table_files(result), **_svg_files(result)}
    for table in result.all("table", "comparison"):
        files[f"tables/{result.name}/{table['name']}.tex"] = latex(table, f"{result.name}:{table['name']}")
    for figure in result.all("figure"):
        files[f"figures/{result.name}/{figure['name']}.pdf"] = base64.b64decode(figure["pdf"])
    return files


def exhibit_names(result: Result) -> list[str]:
    """The paths of `exhibit_files`, without making them."""
    kinds = {"table": ("csv", "tex"), "comparison": ("tex",), "figure": ("svg", "pdf")}
    return [
        f"{'figures' if block['kind'] == 'figure' else 'tables'}/{result.name}/{block['name']}.{extension}"
        for block in result.all(*kinds)
        for extension in kinds[block["kind"]]
    ]


def report_page(result: Result, study: Study, extension: str = "html") -> dict[str, str]:
    """One notebook's page. The main one opens with the conclusions and findings of its whole study."""
    covered = study if result is study.main else Study([result])
    return {f"{result.name}.{extension}": _render(f"report.{extension}", result=result, study=study, covered=covered)}


def verdict_files(results: Sequence[Result]) -> dict[str, str]:
    """claims.csv, where `where` ends with what the claim is about, and conclusions.csv."""
    claims = [row | {"where": place(row)} for result in results for row in result.claims]
    conclusions = [
        (study.main.study, each["rank"], each["where"], each["text"], each["status"], " ".join(each["claims"]))
        for study in studies_of(results)
        for each in study.conclusions
    ]
    return {
        "claims.csv": to_csv([CLAIM_COLUMNS, *([row.get(name, "") for name in CLAIM_COLUMNS] for row in claims)]),
        "conclusions.csv": to_csv([("study", "rank", "where", "conclusion", "status", "claims"), *conclusions]),
    }


def _overview(results: Sequence[Result], pages: Sequence[str]) -> dict[str, str]:
    studies = studies_of(results)
    papers = [study for study in studies if study.claims]
    summarised = list(dict.fromkeys(name for result in results for name in result.summarised))
    rendered = {name: _render(name, studies=studies, papers=papers, summarised=summarised) for name in pages}
    return verdict_files(results) | rendered


def overview_files(results: Sequence[Result]) -> dict[str, str]:
    """The index, the review page and the verdicts."""
    return _overview(results, ("review.html", "index.html"))


def markdown_files(results: Sequence[Result]) -> dict[str, str]:
    """The whole run as Markdown, with its figures and tables."""
    files = _overview(results, ("README.md", "review.md"))
    for study in studies_of(results):
        for result in study.reports:
            files |= table_files(result) | _svg_files(result) | report_page(result, study, "md")
    return files
