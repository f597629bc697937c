"""Passes that several cores share, against one plain pass."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ineqlib as iq
from ineqlib._distributions import passes
from ineqlib._distributions.arrays import BLOCK
from ineqlib._inference import folding

ROWS = 2 * BLOCK + 9_000


@pytest.fixture
def use_cores(monkeypatch):
    """Makes these rows count as millions."""
    monkeypatch.setattr(passes, "_SHARED_FROM", 1000)
    for module in (passes, folding):
        monkeypatch.setattr(module, "STRETCH", BLOCK)
    return lambda count: monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(count), raising=False)


@pytest.fixture(scope="module")
def rows():
    generator = np.random.default_rng(0)
    incomes = generator.lognormal(5, 1, ROWS).round(1) - 10
    return incomes, generator.uniform(1, 9, ROWS), generator.integers(3, size=ROWS)


@pytest.mark.parametrize("size", [0, 1, BLOCK, BLOCK + 1, ROWS])
def test_running_sums_and_taken_values_equal_numpys(use_cores, size):
    use_cores(3)
    generator = np.random.default_rng(size)
    values, order = generator.integers(-9, 9, size).astype(float), generator.permutation(size)
    assert_array_equal(passes.running_sums(values.__getitem__, size), np.append(0, np.cumsum(values)))
    assert_array_equal(passes.taken(values, order), values[order])


def test_the_ginis_error_is_that_of_the_textbook_formula(use_cores, rows):
    use_cores(3)
    x, w, _ = rows
    design = iq.Design(w)
    found = iq.estimate(iq.gini, design.sample(x), design)

    order = np.argsort(x)
    x, w = x[order], w[order] / w.sum()
    mean, rank, income_below = w @ x, np.cumsum(w), np.cumsum(w * x)
    distance_from_others = x * (2 * rank - 1) + mean - 2 * income_below
    gini = w @ distance_from_others / (2 * mean)
    added = w * (distance_from_others - gini * (x + mean)) / mean
    assert_allclose([found.value, found.se], [gini, np.sqrt(ROWS * added.var(ddof=1))], rtol=1e-9)


def test_no_digit_depends_on_the_number_of_cores(use_cores, rows):
    def figures(cores):
        use_cores(cores)
        x, w, groups = rows
        design = iq.Design(w)
        sample = design.sample(x)
        found = [
            iq.estimate(iq.bonferroni, sample, design, by=groups),
            iq.estimate(iq.dagum_decomposition, sample, design, groups=groups),
            iq.estimate(iq.poverty_rate, sample, design),
        ]
        return np.concatenate([each.to_frame() for each in found])

    assert_array_equal(figures(1), figures(4))


def test_the_threads_keep_the_callers_rules_for_numerical_errors(use_cores):
    use_cores(2)
    zeros = np.zeros(ROWS)
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        passes.summed(lambda at: np.log(zeros[at]).sum(), ROWS)


LATE_THREAD = """
import threading, ineqlib

def measure():
    threading.main_thread().join()
    from ineqlib._distributions import passes
    passes.threads_for = lambda rows: 2
    print(ineqlib.gini([0, 1], weights=[1, 3]), passes.side_by_side(abs, [-1, -2], 0))

threading.Thread(target=measure).start()
"""


def test_a_thread_that_outlives_the_main_script_can_still_measure():
    done = subprocess.run([sys.executable, "-c", LATE_THREAD], capture_output=True, text=True, check=True)
    assert done.stdout == "0.25 [1, 2]\n", done.stderr
