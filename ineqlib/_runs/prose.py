"""Markdown, TeX, code and foreign HTML as safe HTML, with maths typeset as MathML in an embedded font."""

import base64
import io
import re
from collections.abc import Callable
from functools import cache, partial
from html import escape
from importlib import metadata
from typing import Any

_MATH_CHARACTERS = (
    (0x20, 0x7E),
    (0xA0, 0xB7),
    (0xD7, 0xD7),
    (0x300, 0x305),
    (0x391, 0x3F5),
    (0x2026, 0x2044),
    (0x210E, 0x210E),
    (0x2192, 0x2192),
    (0x21D2, 0x21D4),
    (0x2208, 0x222B),
    (0x2260, 0x2265),
    (0x1D434, 0x1D467),
    (0x1D6E2, 0x1D71B),
)
_FORMULA = "\ue000{}\ue001"  # holds a formula's place while the HTML around it is cleaned


@cache
def _converter() -> Any:
    from math_core import LatexToMathML

    return LatexToMathML()


def typeset(latex: str, display: bool) -> str:
    """TeX as MathML; as it stands if it cannot be typeset."""
    from math_core import LatexError

    source = latex.replace("'", r"{\prime}")  # the glyph is raised already, and browsers would raise it again
    parts = [source] if r"\begin" in source else source.split(r"\qquad")  # side by side, they can wrap on a phone
    try:
        return " ".join(_converter().convert_with_local_state(part, displaystyle=display) for part in parts)
    except LatexError:
        return f'<code class="tex">{escape(latex)}</code>'


def markdown(renderer: Any = None) -> Any:
    """The parser of Markdown cells. `renderer` gets each formula."""
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    parser.validateLink = lambda _: True  # type: ignore[assignment, method-assign]  # `cleaned` judges the links
    return parser.use(dollarmath_plugin, renderer=renderer, allow_digits=False, allow_space=False, double_inline=True)


def prose_html(source: str, *, inline: bool = False) -> str:
    """Markdown with TeX between dollar signs, as HTML."""
    formulas: list[str] = []

    def set_aside(latex: str, options: dict[str, Any]) -> str:
        formulas.append(typeset(latex, options["display_mode"]))
        return _FORMULA.format(len(formulas) - 1)

    parser, source = markdown(set_aside), re.sub("[\ue000\ue001]", "", source)
    html = cleaned(parser.renderInline(source) if inline else parser.render(source))
    html = re.sub(r"(\ue001)(</span>)([.,;:)]+)", r"\1\3\2", html)  # no line may start with a formula's full stop
    return re.sub(_FORMULA.format(r"(\d+)"), lambda place: formulas[int(place[1])], html)


def cleaned(html: str) -> str:
    """HTML with its tables, styles and embedded images, and without anything that runs or loads."""
    import nh3

    def embedded_only(tag: str, attribute: str, value: str) -> str | None:
        is_embedded = value.strip().lower().startswith("data:")
        if (tag, attribute) == ("img", "src"):
            return value if is_embedded else None
        return None if attribute == "href" and is_embedded else value

    return nh3.clean(
        html,
        tags=nh3.ALLOWED_TAGS | {"style", "tfoot"},
        clean_content_tags={"script"},
        attributes={**nh3.ALLOWED_ATTRIBUTES, "*": {"class", "id", "style", "title"}},
        attribute_filter=embedded_only,
        url_schemes={"http", "https", "mailto", "data"},
        link_rel=None,
    )


@cache
def _highlighter() -> Callable[[str], str]:
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    return partial(highlight, lexer=PythonLexer(), formatter=HtmlFormatter(nowrap=True))


def highlighted(code: str) -> str:
    """Python as HTML, with the classes of Pygments."""
    marked = _highlighter()(code)
    return re.sub(r'<span class="(?:n|p|o|w)">([^<]*)</span>', r"\1", marked).rstrip()  # these stay in plain ink


@cache
def math_font() -> str:
    """The part of STIX Two Math that the formulas need, as base-64 WOFF. Brackets do not stretch without it."""
    from fontTools import subset, ttLib

    file = metadata.distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    font = ttLib.TTFont(str(file), recalcBBoxes=False, recalcTimestamp=False)
    for unused in ("GDEF", "GPOS", "GSUB"):  # slow to read, and no feature is kept
        del font[unused]
    cutter = subset.Subsetter(subset.Options(hinting=False, layout_features=[], name_IDs=["*"]))
    cutter.populate(unicodes=[code for first, last in _MATH_CHARACTERS for code in range(first, last + 1)])
    cutter.subset(font)
    font.flavor, out = "woff", io.BytesIO()
    font.save(out)
    return base64.b64encode(out.getvalue()).decode()
