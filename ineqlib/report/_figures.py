"""A matplotlib figure as an exhibit: the same bytes on every run, with a description for those who cannot see it."""

import base64
import io
import re
import warnings
from typing import Any

from ._text import listed

_SURPLUS = re.compile(r"(?<=\.\d\d)\d+|\s+(?=[A-Za-z])")  # digits and spaces that a path does not need
_SAVING: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "ineqlib",
    "pdf.fonttype": 42,
}


def render(figure: Any, pdf: bool) -> dict[str, str]:
    """The figure as SVG and, if asked, as PDF in base 64."""
    import matplotlib

    files = {}
    box = None if figure.get_layout_engine() else "tight"  # without an engine, labels may lie outside the figure
    with matplotlib.rc_context(_SAVING), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the reader's browser supplies the fonts
        text = io.StringIO()
        no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(text, format="svg", bbox_inches=box, metadata=no_metadata)
        files["svg"] = re.sub(r'(?<= d=")[^"]*', lambda path: _SURPLUS.sub("", path[0]), text.getvalue())
        if pdf:
            content = io.BytesIO()
            figure.savefig(content, format="pdf", bbox_inches=box, metadata={"CreationDate": None})
            files["pdf"] = base64.b64encode(content.getvalue()).decode()
    return files


def described(figure: Any) -> str:
    """Alt text from the titles, axis labels and legends."""
    panels = []
    for axes in figure.axes:
        title = axes.get_title("left") or axes.get_title()
        against = " against ".join(filter(None, (axes.get_ylabel(), axes.get_xlabel())))
        panels.append(": ".join(filter(None, (title, against))))
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    series = dict.fromkeys(text.get_text() for legend in legends for text in legend.get_texts())
    if series:
        panels.append(f"Shown: {listed(series)}")
    return ". ".join(filter(None, panels))
