"""`ineqlib analyze`: a user's file to the survey notebook's report, or to its headline figures as JSON."""

import argparse
import json
import math
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import Any, get_args

from . import surveys
from ._distributions.passes import side_by_side
from ._distributions.sample import Sample
from ._inference.caveats import HEAVY_TAIL
from ._inference.clusters import LoneRule
from ._inference.uncertain import Estimate
from ._measures.poverty import poverty_rate
from ._measures.rank import gini
from ._measures.shares import mean, quantile
from ._paths import NOTEBOOKS
from ._runs import catalogue
from ._runs.kernels import NotebookError

EPILOG = """\
numbers:
  They may have a decimal point or comma, an exponent, and commas, points, spaces
  or apostrophes between thousands. Currency signs, 12%, (250) and 250- are
  refused. A message counts rows as a spreadsheet shows them; in Stata, SPSS, SAS,
  R and Parquet files, from the first observation.

missing values:
  In a number column these are missing: an empty cell, a full stop, a colon, NA,
  N/A, #N/A, NaN, null, none, and a workbook's error cell. In a label column NA is
  a label. In a text file or sheet with one column, an empty cell is an empty row,
  and is not counted. --missing applies to the number columns, --by and --where;
  it does not apply to identifiers, and its numbers not to replicates or --fpc.

text files:
  Cells may be quoted or padded, between commas, semicolons, tabs or bars, with
  any line end. UTF-8, UTF-16, UTF-32 with a byte-order mark, and Windows-1252
  (with a note) need no --encoding. Rows of uneven width take a slower reader.

errors in a row that is used:
  a negative weight, an infinite value, a size below 1, a repeated --id, or a
  missing identifier, stratum, cluster, implicate or replicate weight.
"""
_LONG_FILE, _MANY_ROWS = 20_000_000, 500_000  # beyond these, the command tells its progress
_COLUMNS = {
    "weight": "survey weights (default: 1 a row)",
    "strata": "strata of the sample design",
    "cluster": "clusters of the sample design",
    "fpc": "finite population correction: a stratum's clusters in the population, or its sampling fraction",
    "implicate": "numbers the imputations of a multiply imputed file, or is an identifier that each repeats",
    "size": "household size, for --scale",
    "children": "members under 14, for --scale oecd",
}


def add_options(add: Callable[..., Any]) -> None:
    """Declare the command's options. But for the last two, each is a parameter of the notebook."""
    add("file", help="CSV, TSV, Excel, Stata, SPSS, SAS, R or Parquet; also compressed or in an archive")
    add("--income", required=True, metavar="COL", help="incomes")
    add("--by", action="append", metavar="COL", help="groups to compare; several are crossed")
    add("--where", action="append", metavar="COL=VALUE", help="rows to use; also != < <= > >=; may be repeated")
    add("--id", action="append", metavar="COL", help="an identifier that must not repeat; several make one")
    for name, text in _COLUMNS.items():
        add(f"--{name}", metavar="COL", help=text)
    add("--lone", choices=get_args(LoneRule), help="the rule for a stratum with one cluster (default: centre)")
    add("--replicates", metavar="PREFIX", help="replicate weights, in the columns PREFIX1, PREFIX2 and so on")
    add("--replicate-scale", type=_scales, metavar="K", help="such as 4/80; or one for each replicate, with commas")
    add("--replicate-factors", action="store_const", const=True, help="the replicates multiply the main weight")
    add("--scale", choices=["oecd", "sqrt", "per-head"], help="equivalence scale; rows are then households")
    add("--missing", action="append", metavar="CODE", help="a value that means missing; may be repeated")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, where the file leaves it in doubt")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the data frame of an R workspace")
    add("--member", metavar="NAME", help="the file within an archive")
    add("--footer", type=int, metavar="N", help="closing rows to leave out, not counting empty ones")
    add("--out", type=Path, metavar="DIR", help="default: reports/analysis of FILE")
    add("--json", action="store_true", help="print the headline figures, and build no report")


def _scales(text: str) -> float | list[float]:
    try:
        scales = [float(Fraction(part)) for part in text.split(",")]
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"write a number such as 0.05 or 4/80, not {text!r}") from None
    return scales if len(scales) > 1 else scales[0]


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
    groups = sample.split(survey.frame["group"])
    labels = sorted(groups)
    figures = side_by_side(lambda label: _figures(survey, groups[label]), labels, sample.size)
    return dict(zip(labels, figures, strict=True))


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
