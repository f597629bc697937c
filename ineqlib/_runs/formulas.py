"""TeX as MathML, which a browser sets without any script."""

import re
from html import escape

from math_core import LatexError, LatexToMathML

# What MathJax, and so JupyterLab, accepts beyond the converter's own commands.
_MACROS = {"mbox": r"\text{#1}"}


class Formulas:
    """The formulas of one page. A command that one of them defines holds for those after it."""

    def __init__(self) -> None:
        self._converter = LatexToMathML(macros=_MACROS, global_group=True, allow_unreliable_rendering=True)

    def typeset(self, latex: str, display: bool) -> str:
        """TeX as MathML. A formula that cannot be set stands as it was written, and says so."""
        source = latex.replace("'", r"{\prime}")  # the glyph is raised already, and browsers would raise it again
        source = re.sub(r"\\DeclareMathOperator(\*?)(\{.*?\})(\{.*?\})", r"\\newcommand\2{\\operatorname\1\3}", source)
        source = re.sub(r"\\(begin|end)\{eqnarray", r"\\\1{align", source)
        if display and r"\begin" not in source and re.search(r"\\(tag|label)\b", source):
            source = rf"\begin{{equation}}{source}\end{{equation}}"
        parts = [source] if r"\begin" in source else source.split(r"\qquad")  # side by side, they can wrap on a phone
        try:
            return " ".join(self._converter.convert_with_global_state(part, displaystyle=display) for part in parts)
        except LatexError:
            note = '<small class="unshown">(This page cannot set that formula.)</small>'
            return f'<code class="tex">{escape(latex)}</code> {note}'
