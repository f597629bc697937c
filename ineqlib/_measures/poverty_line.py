"""The poverty line that the option `line` stands for."""

from typing import Any

import numpy as np

from .._distributions.arrays import Values, number
from .._distributions.base import Distribution
from .._distributions.sample import Sample, is_domain
from .caller import warn

POVERTY_LINE = 0.6
"""Eurostat's at-risk-of-poverty line, as a fraction of the median."""


def is_relative(line: Any) -> bool:
    """Whether `line` asks for a fraction of a median."""
    return line is None or (isinstance(line, str) and line in ("population", "domain"))


def basis_of_line(x: Any, line: str | None) -> Any:
    """The distribution whose median sets a relative line."""
    return x.population if line == "population" and isinstance(x, Sample) else x


def poverty_line(x: Distribution, line: Any) -> Values:
    """The line as an income, or as one for each sorted row."""
    if is_relative(line):
        if line is None and is_domain(x):
            warn(
                "poverty in a domain is measured here against 60% of the domain's own median. Pass line='population' "
                "for the line of the whole population, as agencies do, or line='domain' to keep this one"
            )
        median = basis_of_line(x, line).quantile(0.5)
        if median <= 0:
            raise ValueError(
                f"the poverty line must be a finite number above 0, but the median is {median:g}; give one as line="
            )
        return POVERTY_LINE * median
    if isinstance(line, str):
        raise ValueError(f"line must be 'population', 'domain', an income or one for each row, not {line!r}")
    if np.ndim(line) == 0:
        return number(line, "the poverty line", above=0)
    if faulty := np.count_nonzero(line <= 0):
        raise ValueError(f"the poverty line must be a finite number above 0, and is not in {faulty} rows")
    return line
