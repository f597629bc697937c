"""The sampling error of a measure of a kernel estimate."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._distributions.kernel import Kernel
from .._distributions.sample import Sample
from .design import Design
from .estimates import design_sample
from .influence import INFLUENCE, Influence
from .linear import Linear
from .linearisation import centred, each_of, linearised
from .uncertain import Estimate

_NODES = 24


def kernel_estimate(measure: Callable[..., Any], kernel: Kernel, design: Design | None, **arguments: Any) -> Estimate:
    """A single measure of a kernel estimate, with a linearised error that takes the bandwidth as given.

    The kernel must be built on `design.sample(x)`. With no design, as for a survey's summary, there is no error.

    Examples
    --------
    >>> from ineqlib import gini
    >>> design = Design([1, 1, 2, 2, 1, 1])
    >>> kernel_estimate(gini, Kernel(design.sample([1, 2, 3, 4, 5, 9]), bandwidth=2, lower=0), design)
    Estimate(0.3245, se=0.0733)
    """
    if not isinstance(kernel, Kernel):
        raise TypeError(f"give a Kernel, not a {type(kernel).__name__}; `estimate` takes incomes")
    value = measure(kernel, **arguments)
    if measure not in INFLUENCE or np.ndim(value):
        raise ValueError("the measure must be a single number with an influence function; bootstrap any other")
    if design is None:
        return Estimate(value)
    if not (isinstance(kernel._source, Sample) and hasattr(kernel._source, "_rows")):
        raise TypeError("a design describes rows: build the Kernel on design.sample(x)")
    sample = design_sample(kernel._source, design)

    incomes, masses = kernel._atoms()
    smooth = Influence(Sample(incomes, weights=masses))
    (statistic,) = each_of(INFLUENCE[measure](smooth, **arguments))
    at_income = centred(statistic, smooth.sample)

    # A row's influence is that of an income, averaged over the part of the row's kernel above the cut.
    influence = np.zeros(sample.size)
    for node, weight in zip(*np.polynomial.legendre.leggauss(_NODES), strict=True):
        reach = sample.incomes + kernel.bandwidth * node
        influence += 0.75 * (1 - node**2) * weight * np.interp(reach, smooth.x, at_income) * (reach >= kernel._lower)
    return linearised(value, Linear.of(value, influence / (1 - kernel._lost)), sample, design)
