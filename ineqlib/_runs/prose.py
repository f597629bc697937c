"""Markdown and other packages' HTML as safe HTML: nothing in it runs or loads, and what is left out is named."""

import base64
import mimetypes
import re
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nh3
from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from .formulas import Formulas
from .watch import stamp

_FORMULA = "\ue000{}\ue001"  # holds a formula's place while the HTML around it is cleaned
# Besides dollar signs, JupyterLab takes \\( \\) and \\[ \\] around a formula. Code is matched only to be passed over.
_OTHER_DELIMITERS = re.compile(r"(`+).*?\1|\\\\\((?P<inline>.+?)\\\\\)|\\\\\[(?P<block>[^$]+?)\\\\\]", flags=re.DOTALL)
_UNSHOWN_TAGS = {
    "script": "a script",
    "iframe": "an embedded page",
    "object": "an embedded object",
    "embed": "an embedded object",
    "video": "a video",
    "audio": "a sound",
    "svg": "an inline drawing",
    "form": "a form",
}


def unshown(things: Iterable[str]) -> str:
    """A note that names what the notebook has at this place, and the page has not."""
    named = " and ".join(dict.fromkeys(things))
    note = f"The notebook has {named} here, which this page cannot show. Open the notebook in JupyterLab to see it."
    return f'<p class="unshown">{escape(note)}</p>' if named else ""


def _in_dollars(found: re.Match[str]) -> str:
    if found["block"]:
        return f"$${found['block']}$$"
    return f"${found['inline']}$" if found["inline"] else found[0]


def markdown(typeset: Any = None) -> Any:
    """The parser of Markdown cells. `typeset` gets each formula, and whether it stands on a line of its own."""
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    parser.validateLink = lambda _: True  # type: ignore[assignment, method-assign]  # the cleaning judges the links
    parser.use(amsmath_plugin, renderer=lambda latex: typeset(latex, True))
    return parser.use(
        dollarmath_plugin,
        renderer=lambda latex, options: typeset(latex, options["display_mode"]),
        allow_digits=False,
        double_inline=True,
    )


class Prose:
    """The prose of one notebook, whose pictures lie in `folder`. `pictures` has the stamp of each file asked for."""

    def __init__(self, folder: Path = Path()) -> None:
        self._folder = folder
        self.formulas = Formulas()
        self.pictures: dict[str, str] = {}

    def html(self, source: str, attachments: Mapping[str, Any] | None = None, *, inline: bool = False) -> str:
        """Markdown with TeX, as JupyterLab reads it."""
        formulas: list[str] = []

        def set_aside(latex: str, display: bool) -> str:
            formulas.append(self.formulas.typeset(latex, display))
            return _FORMULA.format(len(formulas) - 1)

        source = _OTHER_DELIMITERS.sub(_in_dollars, re.sub("[\ue000\ue001]", "", source))
        parser = markdown(set_aside)
        html = self.cleaned(parser.renderInline(source) if inline else parser.render(source), attachments)
        html = re.sub(r"(\ue001)(</span>)([.,;:)]+)", r"\1\3\2", html)  # no line may start with a formula's full stop
        return re.sub(_FORMULA.format(r"(\d+)"), lambda place: formulas[int(place[1])], html)

    def cleaned(self, html: str, attachments: Mapping[str, Any] | None = None) -> str:
        """HTML with its tables, styles and pictures, followed by a note on whatever had to be left out."""
        left_out = [words for tag, words in _UNSHOWN_TAGS.items() if re.search(rf"<{tag}\b", html, flags=re.IGNORECASE)]

        def vetted(tag: str, attribute: str, value: str) -> str | None:
            is_embedded = value.strip().lower().startswith("data:")
            if (tag, attribute) == ("img", "src") and not is_embedded:
                picture = self._embedded(unquote(value), attachments or {})
                if not picture:
                    left_out.append(f"the picture {value}")
                return picture
            return None if attribute == "href" and is_embedded else value

        safe = nh3.clean(
            html,
            tags=nh3.ALLOWED_TAGS | {"style", "tfoot", "font"},
            clean_content_tags={"script", "svg", "iframe"},
            attributes={**nh3.ALLOWED_ATTRIBUTES, "*": {"class", "id", "style", "title", "color", "align", "open"}},
            attribute_filter=vetted,
            url_schemes={"http", "https", "mailto", "data", "attachment"},
            link_rel=None,
        )
        return safe + unshown(left_out)

    def _embedded(self, address: str, attachments: Mapping[str, Any]) -> str | None:
        """An attached or local picture as a data address. One on the network is not fetched."""
        if attached := attachments.get(address.removeprefix("attachment:")):
            kind, content = next(iter(attached.items()))
            return data_address(kind, content)
        kind, file = mimetypes.guess_type(address)[0] or "", (self._folder / address).absolute()
        if "://" in address or not kind.startswith("image/"):
            return None
        self.pictures[str(file)] = stamp(str(file))
        return f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}" if file.is_file() else None


def prose_html(source: str) -> str:
    """Markdown that belongs to no notebook, as HTML."""
    return Prose().html(source)


def data_address(kind: str, content: str) -> str:
    """The address that embeds a picture as a notebook stores it: in base 64, or else as the text of an SVG."""
    encoded = base64.b64encode(content.encode()).decode() if "<" in content else "".join(content.split())
    return f"data:{kind};base64,{encoded}"
