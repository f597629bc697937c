"""The options of `ineqlib analyze`, and its help."""

import argparse
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

EPILOG = """\
the poverty line:
  It is 60% of the median of the population, which is every row that --keep
  leaves. Groups and the domain of --where share that line, unless --line own
  gives each 60% of its own median. An amount is in the unit of the incomes, after
  any --scale. --keep and --where may be repeated, and a row must meet them all.

docs/own-file.md explains the options, and docs/file-formats.md how numbers,
missing values and text files are read.
"""
_REPEATED_COLUMNS = {
    "by": "groups to compare; several are crossed",
    "id": "an identifier that must not repeat; several make one",
    "household": "identifies households that have a row for each member; one row of each is kept",
    "strata": "strata of the sample design; several are crossed",
    "cluster": "clusters of the sample design; several are crossed",
}
_COLUMNS = {
    "weight": "survey weights (default: 1 a row)",
    "fpc": "finite population correction: a stratum's clusters in the population, or its sampling fraction",
    "implicate": "numbers the imputations of a multiply imputed file, or is an identifier that each repeats",
    "size": "household size, which multiplies the weight; --scale also divides the income by it",
    "children": "members under 14, for --scale oecd",
}


def add_options(add: Callable[..., Any]) -> None:
    """Declare the command's options. But for the last two, each is a parameter of the notebook."""
    add("file", help="CSV, TSV, Excel, Stata, SPSS, SAS, R or Parquet; also compressed or in an archive")
    add("--income", required=True, metavar="COL", help="incomes")
    add("--keep", action="append", metavar="COL=VALUE", help="rows that are the population; also != < <= > >=")
    add("--where", action="append", metavar="COL=VALUE", help="a domain within the population, written like --keep")
    add("--line", metavar="LINE", help="poverty line: population (default), own, or an amount")
    for name, text in _REPEATED_COLUMNS.items():
        add(f"--{name}", action="append", metavar="COL", help=text)
    for name, text in _COLUMNS.items():
        add(f"--{name}", metavar="COL", help=text)
    add(
        "--lone",
        choices=["centre", "certainty", "average", "refuse"],
        help="the rule for a stratum with one cluster (default: centre)",
    )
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
