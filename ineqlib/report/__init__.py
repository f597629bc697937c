"""Captions, saved exhibits and verdicts for a notebook. It takes DataFrames and figures, and knows no paper."""

from ._claims import printed
from ._classes import income_classes
from ._report import Report
from ._study import run_study
from ._text import direction, listed, p_value, show, significance, stated, tested
from ._verdicts import Holds, Unchecked

__all__ = [
    "Holds",
    "Report",
    "Unchecked",
    "direction",
    "income_classes",
    "listed",
    "p_value",
    "printed",
    "run_study",
    "show",
    "significance",
    "stated",
    "tested",
]
