"""The pages' templates, and the filters that keep computed text as text in Markdown."""

import re
from collections.abc import Mapping
from functools import cache, partial
from typing import Any

import jinja2

from ..report._display import environment
from .overview import FAULT_KINDS
from .prose import highlighted, math_font, prose_html

_ABOUT_INTERVALS = (
    "A range in brackets is a 95% interval. Public files omit part of each sample design, so some are too narrow; "
    "each report says which."
)


def _plain(text: Any) -> str:
    on_one_line = re.sub(r"[ \t\r\n]+", " ", str(text)).strip(" ")  # the spaces that align decimals stay
    return re.sub(r"[\\`*_\[\]<>|$&~#]", r"\\\g<0>", on_one_line)


def _described(data: Mapping[str, Any]) -> str:
    dropped = ", ".join(f"{count:,} ({reason})" for reason, count in data["dropped"].items())
    sentences = [f"{data['level'].capitalize()}, {data['rows']:,} rows; left out: {dropped or 'none'}."]
    if data["files"]:
        sentences.append(f"Read from {', '.join(data['files'])}.")
    if data["fingerprint"]:
        sentences.append(f"Fingerprint of the columns used: {data['fingerprint']}.")
    return " ".join(dict.fromkeys([*sentences, *data["notes"], *data.get("caveats", ())]))


def _fenced_maths(prose: str) -> str:
    """TeX in the forms that git hosts keep away from Markdown's own asterisks and underscores."""
    return re.sub(
        r"\$\$(.+?)\$\$|\$(.+?)\$",
        lambda tex: f"```math\n{tex[1].strip()}\n```" if tex[1] else f"$`{tex[2]}`$",
        prose,
        flags=re.DOTALL,
    )


def _linked_to(prose: str, extension: str) -> str:
    """Prose whose links to other notebooks lead to their pages."""
    return re.sub(r"(\]\([\w -]+)\.ipynb(?=[#)])", rf"\1.{extension}", prose)


@cache
def templates() -> jinja2.Environment:
    """The templates. HTML ones escape every value; Markdown ones use the filter `plain`."""
    found = environment(__package__)
    found.filters |= {
        "plain": _plain,
        "described": _described,
        "fenced_maths": _fenced_maths,
        "linked_to": _linked_to,
        "literal": repr,
        "prose": prose_html,
        "inline": partial(prose_html, inline=True),
        "highlighted": highlighted,
    }
    found.globals |= {"math_font": math_font, "fault_kinds": FAULT_KINDS, "about_intervals": _ABOUT_INTERVALS}
    return found
