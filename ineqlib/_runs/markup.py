"""The pages' templates, and the filters that keep computed text as text in Markdown."""

import base64
import re
from collections.abc import Mapping
from functools import cache
from html import unescape
from itertools import zip_longest
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..report._display import environment
from .blocks import linked_to
from .overview import FAULT_KINDS, in_words
from .prose import prose_html
from .results import written

_MATH_FONT = Path(__file__).parent / "font" / "stix-two-math-subset.woff2"
_MOST_LETTERS_UPRIGHT = 135  # a wider table would need type under 6 points, so it gets a page on its side


def _plain(text: Any) -> str:
    on_one_line = re.sub(r"[ \t\r\n]+", " ", str(text)).strip(" ")  # the spaces that align decimals stay
    return re.sub(r"[\\`*_\[\]<>|$&~#]", r"\\\g<0>", on_one_line)


def _described(data: Mapping[str, Any]) -> str:
    dropped = ", ".join(f"{count:,} ({reason})" for reason, count in data["dropped"].items())
    sentences = [f"{data['level'].capitalize()}, {data['rows']:,} rows; left out: {dropped or 'none'}."]
    if data["files"]:
        sentences.append(f"Read from {', '.join(data['files'])}.")
    if data["fingerprint"]:
        sentences.append(f"Checksum of the columns used: {data['fingerprint']}.")
    return " ".join(dict.fromkeys([*sentences, *data["notes"]]))


def _fenced_maths(prose: str) -> str:
    """TeX in the forms that git hosts keep away from Markdown's own asterisks and underscores."""
    return re.sub(
        r"\$\$(.+?)\$\$|\$(.+?)\$",
        lambda tex: f"```math\n{tex[1].strip()}\n```" if tex[1] else f"$`{tex[2]}`$",
        prose,
        flags=re.DOTALL,
    )


def _bare_table(html: str) -> str:
    """Another package's table on one line and without its styles, which a git host would print as text."""
    return re.sub(r"\s*\n\s*", "", re.sub(r"<style.*?</style>", "", html, flags=re.DOTALL))


def _highlighted(code: str) -> str:
    """Python as HTML, with the classes of Pygments."""
    marked = highlight(code, PythonLexer(), HtmlFormatter(nowrap=True))
    return re.sub(r'<span class="(?:n|p|o|w)">([^<]*)</span>', r"\1", marked).rstrip()  # these stay in plain ink


def _fitted(html: str) -> Markup:
    """HTML in a box that tells the style sheet how many letters wide its tables are, so that they fit on paper."""
    rows = [re.findall(r"<t[dh]\b([^>]*)>(.*?)</t[dh]>", row, flags=re.DOTALL) for row in html.split("<tr")]
    widths = [[_letters(*cell) for cell in row] for row in rows]
    letters = sum(max(column) + 2 for column in zip_longest(*widths, fillvalue=0))
    if not letters:
        return Markup(html)
    sideways = " sideways" if letters > _MOST_LETTERS_UPRIGHT else ""
    return Markup(f'<div class="fitted{sideways}" style="--letters: {letters}">{html}</div>')


def _letters(attributes: str, content: str) -> int:
    """The longest piece of a cell that cannot be wrapped: a line of figures, or else a word."""
    if "colspan" in attributes:
        return 0
    text = unescape(re.sub(r"<[^>]*>", "", content.replace("<br>", "\n")))
    is_figures = "number" in attributes and not re.search(r"[A-Za-z]{3}", text)
    return max(map(len, text.split("\n") if is_figures else text.split()), default=0)


@cache
def templates() -> jinja2.Environment:
    """The templates. HTML ones escape every value; Markdown ones use the filter `plain`."""
    found = environment(__package__)
    found.filters |= {
        "plain": _plain,
        "described": _described,
        "fenced_maths": _fenced_maths,
        "bare_table": _bare_table,
        "linked_to": linked_to,
        "literal": written,
        "prose": prose_html,
        "highlighted": _highlighted,
        "fitted": _fitted,
        "in_words": in_words,
    }
    found.globals |= {"math_font": base64.b64encode(_MATH_FONT.read_bytes()).decode(), "fault_kinds": FAULT_KINDS}
    return found
