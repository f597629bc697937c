"""The files of a run, by relative path: HTML for a browser, Markdown for a git host, and the exhibits."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

from ..report._display import place
from ..report._latex import latex
from ..report._tables import to_csv
from .markup import templates
from .overview import Study, overall_answer, studies_of
from .results import Result, on_summaries

CLAIM_COLUMNS = (
    *("study", "id", "where", "printed", "computed", "verdict", "evidence", "note"),
    *("worth", "follows", "basis", "wording", "fault", "severity", "extraction", "lower", "upper"),
)
CONCLUSION_COLUMNS = ("study", "rank", "where", "conclusion", "status", "claims", "kind", "premises", "splits")
OVERVIEW = ("index.html", "review.html", "claims.csv", "conclusions.csv")


def _render(template: str, **values: Any) -> str:
    return templates().get_template(template).render(**values)


def table_files(result: Result) -> dict[str, str]:
    """Every table of a report as CSV."""
    return {result.path_of(table, "csv"): table["csv"] for table in result.all("table")}


def _svg_files(result: Result) -> dict[str, str]:
    return {result.path_of(figure, "svg"): figure["svg"] for figure in result.all("figure")}


def exhibit_files(result: Result) -> dict[str, str | bytes]:
    """Each table as CSV and LaTeX, and each figure as SVG and PDF."""
    files: dict[str, str | bytes] = {**table_files(result), **_svg_files(result)}
    for table in result.all("table", "comparison"):
        files[result.path_of(table, "tex")] = latex(table, f"{result.folder}:{table['name']}")
    for figure in result.all("figure"):
        files[result.path_of(figure, "pdf")] = base64.b64decode(figure["pdf"])
    return files


def report_page(result: Result, study: Study, extension: str = "html") -> dict[str, str]:
    """One notebook's page. A review's page speaks for its whole study, and any other page for itself."""
    covered = study if result is study.review else Study([result])
    values = {"result": result, "study": study, "covered": covered, "on_summaries": on_summaries([result])}
    return {f"{result.name}.{extension}": _render(f"report.{extension}", **values)}


def verdict_files(studies: Sequence[Study]) -> dict[str, str]:
    """claims.csv, where `where` ends with what the claim is about, and conclusions.csv."""
    claims = [row | {"where": place(row)} for study in studies for row in study.claims]
    conclusions = [
        each
        | {"study": study.main.study, "conclusion": each["text"], "claims": " ".join(each["claims"])}
        | {"kind": each.get("nature", "claim"), "splits": each.get("splits") or ""}
        for study in studies
        for each in sorted(study.conclusions, key=lambda each: each["rank"])
    ]
    return {"claims.csv": _csv(CLAIM_COLUMNS, claims), "conclusions.csv": _csv(CONCLUSION_COLUMNS, conclusions)}


def _csv(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> str:
    return to_csv([columns, *([row.get(name, "") for name in columns] for row in rows)])


def overview_files(studies: Sequence[Study], pages: Sequence[str] = ("review.html", "index.html")) -> dict[str, str]:
    """The index, the review of all the papers, and the verdicts."""
    papers = [study for study in studies if study.claims]
    reports = [each for study in studies for each in study.reports]
    values = {
        "studies": studies,
        "papers": papers,
        "answer": overall_answer(papers),
        "on_summaries": on_summaries(reports),
        "has_rows": any(data["level"] == "microdata" for each in reports for data in each.data),
    }
    return verdict_files(studies) | {name: _render(name, **values) for name in pages}


def markdown_files(results: Sequence[Result]) -> dict[str, str]:
    """The whole run as Markdown, with its figures and tables."""
    studies = studies_of(results)
    files = overview_files(studies, ("README.md", "review.md"))
    for study in studies:
        for result in study.reports:
            files |= table_files(result) | _svg_files(result) | report_page(result, study, "md")
    return files
