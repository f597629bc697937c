"""Numbers and lists as prose writes them."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import Estimate

_ROUNDING = 1e-12  # an interval narrower than this part of its estimate is no interval
_DECIMALS = re.compile(r"\.(\d+)(?=[f%]$)")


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
    if high - low <= _ROUNDING * abs(estimate.value):  # no row moves it, which does not make it certain
        return show(estimate.value, spec), ""
    spec = wide_enough(spec, low, high)
    return show(estimate.value, spec), " to ".join(_limit(limit, spec, high - low) for limit in (low, high))


def wide_enough(spec: str, low: float, high: float) -> str:
    """A format with as many more decimals as an interval needs to be at least one unit of its last digit wide."""
    decimals = _DECIMALS.search(spec)
    width = (high - low) * (100 if spec.endswith("%") else 1)
    if not (decimals and _ROUNDING < width < math.inf):
        return spec
    needed = -math.floor(math.log10(width))
    return _DECIMALS.sub(f".{max(int(decimals[1]), needed)}", spec)


def _limit(value: float, spec: str, width: float) -> str:
    """A limit just below zero keeps its sign, which tells whether the interval holds zero."""
    text = show(value, spec)
    return f"−{text.lstrip('+−')}" if value < -_ROUNDING * width else text


def _usual(value: float) -> str:
    return ",.0f" if abs(value) >= 1000 else ".2f" if abs(value) >= 10 else ".4f"


def stated(value: Any, spec: str = "") -> str:
    """An estimate for a sentence, with its interval named as one if it has any.

    >>> stated(Estimate(0.36311), ".3f")
    '0.363'
    """
    point, limits = point_and_limits(value, spec) if isinstance(value, Estimate) else (show(value, spec), "")
    return f"{point} (95% interval {limits})" if limits else point


def direction(change: Any, up: str = "rose", down: str = "fell", same: str = "did not change") -> str:
    """The word for the sign of a change.

    >>> f"Inequality {direction(-0.02)}."
    'Inequality fell.'
    """
    if math.isnan(float(change)):
        raise ValueError("a change that is missing has no direction")
    return up if float(change) > 0 else down if float(change) < 0 else same


def significance(change: Any, level: float = 0.05) -> str:
    """Whether a difference, or a p-value, is significant. It ends a sentence such as "The rise is ...".

    >>> significance(0.31)
    'not statistically significant (p = 0.310)'
    """
    p = float(change.p_value if isinstance(change, Estimate) else change)
    if math.isnan(p):
        return "untested, because these data give no standard errors"
    if p < level:
        return f"statistically significant at the {100 * level:g}% level ({p_value(p)})"
    return f"not statistically significant ({p_value(p)})"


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
