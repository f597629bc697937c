"""A record as a reader sees it: HTML for JupyterLab and the pages, and plain text for everything else."""

import base64
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup, escape

from ._comparison import MARKS, limits_of, to_printed_digits
from ._footnotes import notes
from ._verdicts import ADVERSE, VERDICTS, cases_note

_WORTH = {
    "constant": "a constant or a definition",
    "repeat": "repeats another check",
    "consequence": "follows from other checks",
    "tuned": "used to infer the paper's method, so no evidence",
}
_SEVERITY = {"slip": "a slip", "substance": "of substance"}
_EVIDENCE = {
    "exact": "by algebra",
    "printed": "against the paper's other figures",
    "microdata": "on the survey",
    "summary": "on a grouped summary",
    "aggregates": "on published tables",
}
_STYLED = ("table", "comparison", "claims", "conclusion", "warning", "finding")


def tally(rows: Iterable[Mapping[str, str]]) -> dict[str, int]:
    """How many rows have each verdict that occurs."""
    counts = Counter(row["verdict"] for row in rows)
    return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}


def place(row: Mapping[str, str]) -> str:
    """Where a claim stands, and what it is about."""
    return ": ".join(filter(None, (row["where"], row["what"])))


def found(row: Mapping[str, str]) -> str:
    """What was computed, for a reader."""
    if row.get("cases"):
        return f"Holds in all {int(row['cases']):,} cases tried"
    text = to_printed_digits(row, 2)
    if limits := limits_of(row, text):
        return f"{text} (95% interval {limits})"
    if row["verdict"] in ("remark", "unchecked"):  # neither finds against the authors
        text = re.sub("^fails$", "See the note", re.sub("^fails: ", "We find: ", text))
        text = re.sub("^fails,", "The sides differ,", text)
    return re.sub("^holds", "Holds", re.sub("^fails", "Does not hold", text)) or "–"


def noted(row: Mapping[str, str]) -> str:
    """A row's note, without what `found` says already."""
    return row["note"].replace(cases_note(int(row.get("cases") or 0)), "").strip()


def reasons(conclusion: Mapping[str, Any]) -> str:
    """Why a conclusion has its status."""
    premises = (
        f"The facts that the paper gives in support {conclusion['premises']}." if conclusion.get("premises") else ""
    )
    return " ".join(filter(None, (premises, conclusion["because"], conclusion["caveat"])))


def qualifiers(row: Mapping[str, str]) -> list[str]:
    """What a verdict is worth, and of which kind an error is."""
    words = [_EVIDENCE.get(row["evidence"], ""), _WORTH.get(row["worth"], ""), _SEVERITY.get(row["severity"], "")]
    if row["extraction"]:
        words.append("perhaps only in our copy of the text")
    return list(filter(None, words))


def _raised(text: str) -> Markup:
    """Text with the exponents of its formulas as superscripts."""
    exponent = r"\^(?:\(((?:[^()]|\([^()]*\))*)\)|(\d+(?:\.\d+)?|\w))"
    return Markup(re.sub(exponent, lambda power: f"<sup>{power[1] or power[2]}</sup>", str(escape(text))))


def environment(*packages: str) -> jinja2.Environment:
    """The templates of `packages` and of this one. Those that end in .html escape every value."""
    loaders = [jinja2.PackageLoader(name) for name in (*packages, "ineqlib.report")]
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {each.__name__: each for each in (tally, place, found, noted, notes, qualifiers, reasons)}
    templates.filters["raised"] = _raised
    templates.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    templates.globals |= {"adverse": ADVERSE, "marks": MARKS}
    return templates


@cache
def _templates() -> jinja2.Environment:
    return environment()


def as_html(record: Mapping[str, Any]) -> str:
    """A record for JupyterLab, marked so that text between dollar signs is not typeset."""
    html = _templates().get_template("exhibits.html").module.exhibit(record)  # type: ignore[attr-defined]
    style = f"<style>{_templates().get_template('exhibits.css').render()}</style>" if record["kind"] in _STYLED else ""
    return f'<div class="ineqlib tex2jax_ignore mathjax_ignore">{style}{html}</div>'


def as_text(record: Mapping[str, Any]) -> str:
    """A record for a terminal or a plain-text export."""
    match record["kind"]:
        case "table" | "comparison":
            return "\n".join([record["caption"], *_grid(record), *notes(record)])
        case "figure":
            return " ".join([record["caption"], *notes(record)])
        case "caveats":
            return " ".join(notes(record))
        case "claims":
            return "\n".join(_verdict_line(row) for row in record["rows"])
        case "conclusion":
            return f"{record['status'].capitalize()}: {record['text']} {reasons(record)}".strip()
    return str(record["text"])


def _verdict_line(row: Mapping[str, str]) -> str:
    paper = f"{row['wording'].capitalize()}: {row['printed']}"
    ours = "From its other figures" if row["evidence"] == "printed" else "Ours"
    return f"{row['verdict']:<10} {place(row) or row['id']}. {paper}. {ours}: {found(row)}"


def _grid(table: Mapping[str, Any]) -> list[str]:
    lines = [table["header"]]
    if table["spanners"]:
        lines.insert(0, ["", *(name for spanner in table["spanners"] for name in (spanner, ""))])
    for row in table["rows"]:
        lines.append([_plain_cell(cell) for cell in row])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    sides = [">" if numeric else "<" for numeric in table["numeric"]]
    return [
        "  ".join(f"{text:{side}{width}}" for text, side, width in zip(line, sides, widths, strict=True)).rstrip()
        for line in lines
    ]


def _plain_cell(cell: Mapping[str, str]) -> str:
    text = cell["text"].strip()
    if cell.get("limits"):
        text += f" ({cell['limits']})"
    return f"{text} {MARKS.get(cell.get('mark', ''), '')}".strip()
