"""`ineqlib analyze`: a user's file to the survey notebook's report, or to its headline figures as JSON."""

import argparse
import json
import math
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import Any

from . import surveys
from ._distributions.passes import side_by_side
from ._distributions.sample import Sample
from ._inference.caveats import HEAVY_TAIL
from ._inference.uncertain import Estimate
from ._measures.poverty import poverty_rate
from ._measures.rank import gini
from ._measures.shares import mean, quantile
from ._paths import NOTEBOOKS
from ._runs import catalogue
from ._runs.kernels import NotebookError

_LONG_FILE, _MANY_ROWS = 20_000_000, 500_000  # beyond these, the command tells its progress


def analyze(args: argparse.Namespace, output: Callable[[Path], Path], tell: Callable[[str], None]) -> int:
    """Run the command. `output` vets the folder of the report."""
    (notebook,) = catalogue.select(NOTEBOOKS, ["survey"])
    given = {name: value for name, value in vars(args).items() if name in notebook.declared and value is not None}
    file = Path(args.file).expanduser()
    is_long = file.is_file() and file.stat().st_size > _LONG_FILE
    if is_long:
        tell(f"Reading {file.name}, {file.stat().st_size / 1e6:,.0f} MB")
    if args.json:
        with ThreadPoolExecutor(1) as other_core:  # which would stand idle for part of the reading
            other_core.map(import_module, ("scipy.special", "scipy.sparse") if is_long else ())
            survey = _read(given, tell)
        if survey.size > _MANY_ROWS:
            tell(f"Measuring {survey.size:,} rows")
        figures = headline(survey)
        _warn([HEAVY_TAIL] if HEAVY_TAIL in figures["caveats"] else [], tell)
        print(json.dumps(figures, allow_nan=False))
        return 0

    from ._runs.runner import run

    # A short file is tried first, so that a fault is reported before any kernel starts. A long one is read once.
    if not is_long:
        _read(given, tell)
    out = output(args.out or Path("reports", f"analysis of {file.name}"))
    try:
        with tempfile.TemporaryDirectory() as no_surveys:
            (result,) = run([notebook], {notebook.name: given}, Path(no_surveys), out, tell, sections=True)
    except NotebookError as error:
        if is_long and "surveys.read(" in str(error):
            _read(given, tell)  # raises the file's fault in plain words
        raise
    if is_long:
        _warn(result.data[0]["warnings"], tell)
    return 0


def _read(options: dict[str, Any], tell: Callable[[str], None]) -> surveys.Survey:
    survey = surveys.read(**options, _fingerprinted=False)
    _warn(survey.warnings, tell)
    return survey


def _warn(reasons: list[str], tell: Callable[[str], None]) -> None:
    for reason in reasons:
        tell(f"Warning: {reason}")


def headline(survey: surveys.Survey) -> dict[str, Any]:
    """What `--json` prints. A figure that does not exist is null."""
    sample, about = survey.sample(), survey.provenance()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the index is .* above 1")  # the notes say so
        result = _figures(survey, sample)
        result |= {"dropped": sum(about["dropped"].values()), "dropped_by_reason": about["dropped"]}
        if "group" in survey.frame:
            result["groups"] = _figures_by_group(survey, sample)
    result["warnings"] = about["warnings"]
    result["notes"] = [*about["warnings"], *about["notes"], *result["caveats"]]
    if (result["gini"] or 0) > 1:
        result["notes"].append("Negative incomes take the Gini index above 1.")
    return result


def _figures_by_group(survey: surveys.Survey, sample: Sample) -> dict[str, dict[str, Any]]:
    """Each group's sample is dropped as soon as it is measured, which `split` would not do."""
    grouping = sample._grouping(survey.frame["group"], "the grouping")
    members = {grouping.names[code]: rows for code, rows in grouping.members.items()}

    def of_group(label: str) -> dict[str, Any]:
        return _figures(survey, sample._subset(members[label], sample.weights)._as_domain_of(sample))

    labels = sorted(members)
    return dict(zip(labels, side_by_side(of_group, labels, sample.size), strict=True))


def _figures(survey: surveys.Survey, sample: Sample) -> dict[str, Any]:
    def estimated(measure: Callable[..., Any], **arguments: Any) -> Estimate:
        try:
            return survey.estimate(measure, sample, **arguments)
        except ValueError:  # as for a group with no positive mean, or one that some implicate lacks
            return Estimate(math.nan)

    def value(measure: Callable[..., Any], **arguments: Any) -> float:
        """An estimate without the work for its error. Implicates are still pooled."""
        imputed = survey.design is not None and survey.design.implicates
        return estimated(measure, **arguments).value if imputed else measure(sample, **arguments)

    index, poverty = estimated(gini), estimated(poverty_rate, line="population")
    figures = {"n": sample.size, "mean": value(mean), "median": value(quantile, p=0.5)}
    figures |= {"gini": index.value, "gini_se": index.se, "poverty_rate": poverty.value, "poverty_rate_se": poverty.se}
    finite = {name: figure if math.isfinite(figure) else None for name, figure in figures.items()}
    return finite | {"caveats": list(dict.fromkeys([*index.caveats, *poverty.caveats]))}
