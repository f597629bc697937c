"""The figures that `ineqlib analyze --json` prints."""

import math
import warnings
from collections.abc import Callable
from typing import Any

from ... import Estimate, Sample, gini, mean, poverty_rate, quantile
from ..._measures.poverty_line import POVERTY_LINE
from ..._measures.rank import AboveOneWarning
from ...surveys import Survey

_LINES: dict[Any, str] = {"population": "population", "domain": "own"}


def headline(survey: Survey) -> dict[str, Any]:
    """The figures of the rows in use and of each group. A figure that does not exist is None."""
    about, sample, shared_line = survey.provenance(), survey.sample(), survey.line
    if survey.line == "population":
        whole = sample if survey.whole is survey else survey.whole.sample()
        shared_line = POVERTY_LINE * _value(survey.whole, quantile, whole, p=0.5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AboveOneWarning)  # the notes say so
        result = _figures(survey, sample, shared_line)
        result |= {"dropped": sum(about["dropped"].values()), "dropped_by_reason": about["dropped"]}
        if "group" in survey.frame:
            parts = sample.split(survey.frame["group"])
            result["groups"] = {label: _figures(survey, parts[label], shared_line) for label in sorted(parts)}
    result["warnings"] = about["warnings"]
    result["notes"] = [*about["warnings"], *about["notes"], *result["caveats"]]
    if (result["gini"] or 0) > 1:
        result["notes"].append("Negative incomes take the Gini index above 1.")
    return result


def _figures(survey: Survey, sample: Sample, shared_line: Any) -> dict[str, Any]:
    index, poverty = _estimate(survey, gini, sample), _estimate(survey, poverty_rate, sample, line=survey.line)
    median = _value(survey, quantile, sample, p=0.5)
    line = POVERTY_LINE * median if survey.line == "domain" else shared_line
    figures = {"n": sample.size, "mean": _value(survey, mean, sample), "median": median}
    figures |= {"gini": index.value, "gini_se": index.se, "poverty_rate": poverty.value, "poverty_rate_se": poverty.se}
    figures |= {"poverty_line": line if line > 0 else math.nan}
    finite = {name: figure if math.isfinite(figure) else None for name, figure in figures.items()}
    caveats = list(dict.fromkeys([*index.caveats, *poverty.caveats]))
    return finite | {"line": _LINES.get(survey.line, "amount"), "caveats": caveats}


def _estimate(survey: Survey, measure: Callable[..., Any], sample: Sample, **arguments: Any) -> Estimate:
    try:
        return survey.estimate(measure, sample, **arguments)
    except ValueError:  # as for a group with no positive mean, or one that some implicate lacks
        return Estimate(math.nan)


def _value(survey: Survey, measure: Callable[..., Any], sample: Sample, **arguments: Any) -> float:
    """An estimate without the work for its error. Implicates are still pooled."""
    if survey.design and survey.design.implicates:
        return float(_estimate(survey, measure, sample, **arguments).value)
    return float(measure(sample, **arguments))
