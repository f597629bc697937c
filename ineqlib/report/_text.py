"""Numbers and lists as prose writes them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._distributions.sample import ROUNDING
from .._inference.estimates import Estimate


def show(value: Any, spec: str = "") -> str:
    """A value for a reader. `spec` is a format such as ".3f", or "p" for a p-value; an estimate gets its interval."""
    if isinstance(value, Estimate):
        point, limits = point_and_limits(value, spec)
        return f"{point} ({limits})" if limits else point
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        spec = spec or ","
    elif not isinstance(value, float | np.floating):
        return "–" if value is None else str(value)
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "infinite"
    if spec == "p":
        return "<0.001" if value < 0.001 else f"{value:.3f}"
    text = format(value, spec or _usual(float(value)))
    return text.replace("-", "−" if text.strip("-0.%") else "", 1) if text[0] == "-" else text


def point_and_limits(estimate: Estimate, spec: str = "") -> tuple[str, str]:
    """An estimate's value, and its 95% interval if it has one, to the same digits."""
    spec = spec or _usual(np.fmax(abs(estimate.value), estimate.se))
    if not math.isfinite(estimate.se):
        return show(estimate.value, spec), ""
    low, high = estimate.interval()
    if high - low <= ROUNDING * abs(estimate.value):  # no row moves it, which does not make it certain
        return show(estimate.value, spec), ""
    return show(estimate.value, spec), " to ".join(_limit(limit, spec, high - low) for limit in (low, high))


def _limit(value: float, spec: str, width: float) -> str:
    """A limit just below zero keeps its sign, which tells whether the interval holds zero."""
    text = show(value, spec)
    return f"−{text.lstrip('+−')}" if value < -ROUNDING * width else text


def _usual(value: float) -> str:
    return ",.0f" if abs(value) >= 1000 else ".2f" if abs(value) >= 10 else ".4f"


def p_value(p: float) -> str:
    """A p-value as a clause."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def tested(change: Estimate, spec: str = "+.4f", level: float = 0.05) -> str:
    """A difference with its interval, and whether it can be told from zero, as the end of a sentence."""
    if math.isnan(change.se):
        return f"{show(change, spec)}, which cannot be tested, since these data give no standard errors"
    outcome = "can" if change.p_value < level else "cannot"
    return (
        f"{show(change, spec)}, which {outcome} be told from zero at the {level:.0%} level ({p_value(change.p_value)})"
    )


def listed(items: Iterable[Any], none: str = "none") -> str:
    """Items as a list in a sentence: a, b and c."""
    *first, last = [str(item) for item in items] or [none]
    return f"{', '.join(first)} and {last}" if first else last
