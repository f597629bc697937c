"""Time ineqlib beside its peers, check that the answers agree, and print a table of floors met and missed.

    make bench                       every row
    make bench ARGS="gini kernel"    some rows

A time is the least processor time of several runs, taken in turns; beside svy, which uses every core, it is the
elapsed time. Memory is the most that one call allocates, as tracemalloc sees it.
The exit status is 1 if an answer disagrees; a missed floor is only reported.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ineqlib as iq
from ineqlib._paths import data_folder

MILLION = 1_000_000
TIE = 0.95  # times within 5% of each other are a tie: runs vary by more
PACKAGES = ("ineqlib", "numpy", "inequalipy", "IneqPy", "microdf-python", "inequality", "statsmodels", "svy")
LAEKEN = """
suppressMessages(library(laeken))
d <- read.csv(commandArgs(TRUE)[1])
d$db040 <- factor(d$db040)
spent <- system.time(g <- gini("eqIncome", weights = "rb050", design = "db040", cluster = "db030", data = d,
                               var = "bootstrap", bootType = "naive", R = 1000, seed = 1))
cat(sprintf("%.15g", c(spent[["user.self"]] + spent[["sys.self"]], g$value / 100, sqrt(g$var) / 100)))
"""
SURVEY = """
suppressMessages(library(survey))
file <- commandArgs(TRUE)[1]
d <- as.data.frame(matrix(readBin(file, "double", file.size(file) / 8), ncol = 5, byrow = TRUE))
names(d) <- c("income", "weight", "stratum", "cluster", "group")
d[3:5] <- lapply(d[3:5], as.integer)
spent <- system.time({
  design <- svydesign(~cluster, strata = ~stratum, weights = ~weight, data = d, check.strata = FALSE)
  means <- svyby(~income, ~group, design, svymean)
  medians <- svyby(~income, ~group, design, svyquantile, quantiles = 0.5)
})
cat(sprintf("%.17g", c(spent[["elapsed"]], coef(means), SE(means), coef(medians), SE(medians))))
"""


class Skipped(Exception):
    """A row cannot run on this machine; the message says why."""


class Disagreement(Exception):
    """ineqlib's answer is not the peer's."""


@dataclass(frozen=True)
class Row:
    """A line of the table."""

    work: str
    own: str
    beside: str
    result: str
    target: str = ""  # a row without a floor is only a measurement
    met: bool = True

    def __str__(self) -> str:
        verdict = ("met" if self.met else "missed") if self.target else ""
        return line(self.work, self.own, self.beside, self.result, self.target, verdict)


@dataclass(frozen=True)
class Run:
    """What one contender answered, and what it cost."""

    answer: Any
    seconds: float
    peak: int

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, {size(self.peak)}"


def line(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def size(count: float) -> str:
    return f"{count / 1e9:.3g} GB" if count >= 999.5e6 else f"{count / 1e6:.3g} MB"


def traced(call: Callable[[], Any]) -> tuple[Any, int]:
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def race(
    calls: dict[str, Callable[[], Any]], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> dict[str, Run]:
    """Time each call `rounds` times, in turns so that all meet the same noise, then once more for its memory."""
    best = dict.fromkeys(calls, np.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            start = clock()
            call()
            best[name] = min(best[name], clock() - start)
    results = {name: traced(call) for name, call in calls.items()}
    return {name: Run(answer, best[name], peak) for name, (answer, peak) in results.items()}


def agree(what: str, own: Any, other: Any, tolerance: float) -> None:
    gap = np.max(np.abs(np.subtract(own, other)))
    if not gap <= tolerance:
        raise Disagreement(f"{what} is off by {gap:.3g}, where {tolerance:.3g} is allowed")


def population(rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Lognormal incomes without ties, in random order, and uneven weights."""
    generator = np.random.default_rng(rows)
    return generator.lognormal(10, 0.7, rows), generator.uniform(50, 2000, rows)


def survey(rows: int) -> pd.DataFrame:
    """That population in 200 strata of 50 clusters each, with five groups that cut across them."""
    income, weight = population(rows)
    generator = np.random.default_rng(0)
    cluster, group = generator.integers(10_000, size=rows), generator.integers(5, size=rows)
    income *= 1 + group / 10
    columns = {"income": income, "weight": weight, "stratum": cluster // 50, "cluster": cluster, "group": group}
    return pd.DataFrame(columns)


def design_of(table: pd.DataFrame) -> iq.Design:
    return iq.Design(table["weight"], strata=table["stratum"], clusters=table["cluster"])


def need_r(package: str) -> None:
    probe = ["Rscript", "-e", f"library({package})"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True, check=False).returncode:
        raise Skipped(f"needs Rscript with the package {package}")


def run_r(script: str, file: Path) -> list[float]:
    """The numbers that a script prints, given a file."""
    printed = subprocess.run(["Rscript", "-e", script, file], capture_output=True, text=True, check=True).stdout
    return [float(number) for number in printed.split()]


def gini_row(rows: int, weighted: bool, target: float) -> Row:
    import inequalipy
    import microdf
    from ineqpy import inequality as ineqpy
    from inequality.gini import Gini

    x, w = population(rows)
    w = w if weighted else None
    calls = {
        "ineqlib": lambda: iq.gini(x, weights=w),
        "inequalipy": lambda: inequalipy.gini(x, w),
        "microdf": lambda: microdf.MicroSeries(x, weights=w).gini(),
        "IneqPy": lambda: ineqpy.gini(x, w),
    }
    if not weighted:
        calls["inequality"] = lambda: Gini(x).g
    runs = race(calls, 5 if rows > MILLION else 15)
    own = runs.pop("ineqlib")
    for name, run in runs.items():
        # IneqPy's covariance form differs from the pairwise Gini by a term of order 1 / n.
        agree(f"the Gini of {name}", own.answer, run.answer, 2 / rows if name == "IneqPy" else 1e-9)
    ranked = sorted(runs.items(), key=lambda item: item[1].seconds)
    ratio = ranked[0][1].seconds / own.seconds
    work = f"{'Weighted' if weighted else 'Unweighted'} Gini, {rows // MILLION} million rows"
    beside = "; ".join(f"{name} {run}" for name, run in ranked)
    return Row(work, str(own), beside, f"{ratio:.2f}× as fast", f"at least {target:g}×", ratio >= target)


def gini() -> Iterator[Row]:
    yield gini_row(10 * MILLION, weighted=True, target=2)
    yield gini_row(MILLION, weighted=True, target=1)
    yield gini_row(10 * MILLION, weighted=False, target=TIE)
    yield gini_row(MILLION, weighted=False, target=TIE)


def ten_indices(x: Any, **weights: Any) -> list[float]:
    plain = iq.gini, iq.bonferroni, iq.v_index, iq.theil, iq.coefficient_of_variation
    ordered = (iq.s_gini, 2), (iq.b_moment, 3), (iq.b_star, 2), (iq.atkinson, 0.5), (iq.generalized_entropy, 0)
    return [index(x, **weights) for index in plain] + [index(x, order, **weights) for index, order in ordered]


def indices() -> Iterator[Row]:
    x, w = population(MILLION)
    runs = race({"ten": lambda: ten_indices(iq.Sample(x, weights=w)), "one": lambda: iq.gini(x, weights=w)}, 9)
    agree("an index of the shared sample", runs["ten"].answer, ten_indices(x, weights=w), 1e-12)
    ratio = runs["ten"].seconds / runs["one"].seconds
    work = "Ten indices on one weighted sample, 1 million rows"
    yield Row(work, str(runs["ten"]), f"one Gini {runs['one']}", f"{ratio:.1f}× as long")


def dagum() -> Iterator[Row]:
    import inequalipy

    x, w = population(MILLION)
    labels = np.random.default_rng(0).integers(200, size=MILLION)
    few = labels % 5
    runs = race({"own": lambda: iq.dagum_decomposition(x, few, weights=w), "sort": lambda: np.argsort(x)}, 7)
    split = runs["own"].answer
    agree("the sum of Dagum's parts", split.parts.iloc[1:].sum(), inequalipy.gini(x, w), 1e-9)
    agree("a group's Gini", split.pair_gini.loc[0, 0], inequalipy.gini(x[few == 0], w[few == 0]), 1e-9)
    ratio = runs["own"].seconds / runs["sort"].seconds
    work = "Dagum with all pair tables, 5 groups, 1 million rows"
    yield Row(work, str(runs["own"]), f"np.argsort {runs['sort']}", f"{ratio:.1f}× as long")

    def many(rows: int) -> Callable[[], Any]:
        return lambda: iq.dagum_decomposition(x[:rows], labels[:rows], weights=w[:rows])

    runs = race({"all": many(MILLION), "quarter": many(MILLION // 4)}, 1)
    agree("the sum of Dagum's parts", runs["all"].answer.parts.iloc[1:].sum(), split.total, 1e-9)
    growth = runs["all"].peak / runs["quarter"].peak
    yield Row(
        "The same, 200 groups",
        str(runs["all"]),
        f"a quarter of the rows {runs['quarter']}",
        f"{growth:.1f}× the memory",
    )


def errors() -> Iterator[Row]:
    table = survey(MILLION)
    x, groups = table["income"], table["group"]
    calls = {
        "errors": lambda: iq.estimate(iq.dagum_decomposition, x, design_of(table), groups=groups),
        "point": lambda: iq.dagum_decomposition(x, groups, weights=table["weight"]),
    }
    runs = race(calls, 7)
    parts = runs["errors"].answer
    agree("a part with its error", parts.value, runs["point"].answer.parts.to_numpy(), 1e-12)
    agree("the error of the parts' sum", parts[1:].sum().se, iq.estimate(iq.gini, x, design_of(table)).se, 1e-12)
    ratio = runs["errors"].seconds / runs["point"].seconds
    work, beside = "Dagum's parts with design-based errors, 1 million rows", f"the point estimate {runs['point']}"
    yield Row(work, str(runs["errors"]), beside, f"{ratio:.1f}× as long")


def redistribution() -> Iterator[Row]:
    table = survey(MILLION)
    before, design = table["income"], design_of(table)
    after = 0.8 * before + np.random.default_rng(1).exponential(4000, MILLION)
    calls = {
        "split": lambda: iq.estimate(iq.redistribution, before, design, after=after),
        "gini": lambda: iq.estimate(iq.gini, before, design),
    }
    runs = race(calls, 7)
    effect, fall = runs["split"].answer["effect"], runs["gini"].answer - iq.estimate(iq.gini, after, design)
    agree("the redistributive effect or its error", [effect.value, effect.se], [fall.value, fall.se], 1e-12)
    ratio = runs["split"].seconds / runs["gini"].seconds
    work, beside = "Redistribution's parts with design-based errors, 1 million rows", f"one such Gini {runs['gini']}"
    yield Row(work, str(runs["split"]), beside, f"{ratio:.1f}× as long", "at most 5×", ratio <= 5)


def means_and_medians(table: pd.DataFrame) -> np.ndarray:
    """Four rows, with a column for each group: the means, their errors, the medians and their errors."""
    design = design_of(table)
    sample = design.sample(table["income"])
    means = iq.estimate(iq.mean, sample, design, by=table["group"])
    medians = iq.estimate(iq.quantile, sample, design, by=table["group"], p=0.5)
    return np.array([means.value, means.se, medians.value, medians.se])


def domain_row(peer: str, own: Run, answer: np.ndarray, seconds: float, floor: float) -> Row:
    # The peers centre Woodruff's interval on the sample's rank at the median, not on 1/2: a limit may be a row away.
    tolerances = {"a mean": 1e-10, "a mean's error": 1e-8, "a median": 1e-12, "a median's error": 0.01}
    for (what, tolerance), ours, theirs in zip(tolerances.items(), own.answer, answer, strict=True):
        agree(f"relative to {peer}, {what}", ours / theirs, 1, tolerance)
    ratio = seconds / own.seconds
    work = "Mean and median with design-based errors, 5 groups, 1 million rows"
    return Row(
        work, str(own), f"{peer} {duration(seconds)}", f"{ratio:.1f}× as fast", f"at least {floor:g}×", ratio >= floor
    )


def domains() -> Iterator[Row]:
    import polars
    import svy

    table = survey(MILLION)
    as_polars = polars.from_pandas(table)

    def with_svy() -> np.ndarray:
        sample = svy.Sample(as_polars, svy.Design(stratum="stratum", psu="cluster", wgt="weight"))
        results = sample.estimation.mean("income", by="group"), sample.estimation.median("income", by="group")
        return np.vstack([each.to_polars().sort("group").select("est", "se").to_numpy().T for each in results])

    runs = race({"own": lambda: means_and_medians(table), "svy": with_svy}, clock=time.perf_counter)
    yield domain_row("svy", runs["own"], runs["svy"].answer, runs["svy"].seconds, floor=3)

    need_r("survey")
    with tempfile.TemporaryDirectory() as folder:
        table.to_numpy(dtype=float).tofile(file := Path(folder) / "rows")
        seconds, *answer = run_r(SURVEY, file)
    yield domain_row("R's survey", runs["own"], np.reshape(answer, (4, -1)), seconds, floor=1)


def bootstrap() -> Iterator[Row]:
    file = data_folder(must_exist=False).parent / "peers" / "eusilc.csv"
    if not file.is_file():
        raise Skipped("needs laeken's eusilc data as peers/eusilc.csv, beside the folder named by DATA")
    need_r("laeken")
    table = pd.read_csv(file)

    def replicate() -> iq.Estimate:
        design = iq.Design(table["rb050"], strata=table["db040"], clusters=table["db030"])
        return iq.estimate(iq.gini, table["eqIncome"], design, method="bootstrap", replicates=1000)

    own = race({"own": replicate})["own"]
    seconds, value, se = run_r(LAEKEN, file)
    agree("laeken's Gini", own.answer.value, value, 1e-10)
    agree("laeken's standard error", own.answer.se, se, 0.1 * se)  # two sets of 1,000 draws differ by about 3%
    ratio = seconds / own.seconds
    work = "1,000 clustered bootstrap replicates of the Gini, eusilc"
    yield Row(work, str(own), f"laeken {duration(seconds)}", f"{ratio:.0f}× as fast", "at least 1×", ratio >= 1)


def kernel() -> Iterator[Row]:
    from statsmodels.nonparametric.kde import KDEUnivariate

    x, w = population(30_000)

    def peer() -> KDEUnivariate:
        return KDEUnivariate(x).fit(kernel="epa", bw=2000.0, fft=False, weights=w, gridsize=512, cut=1)

    points = peer().support
    runs = race({"own": lambda: iq.Kernel(x, weights=w, bandwidth=2000).density(points), "peer": peer}, 9)
    density = runs["peer"].answer.density
    agree("the density of statsmodels", runs["own"].answer, density, 1e-9 * density.max())
    ratio = runs["peer"].seconds / runs["own"].seconds
    work, beside = "Weighted Epanechnikov density, 30,000 rows, 512 points", f"statsmodels {runs['peer']}"
    yield Row(work, str(runs["own"]), beside, f"{ratio:.0f}× as fast", "at least 1×", ratio >= 1)


def available_memory() -> int:
    try:
        fields = dict(entry.split(":") for entry in Path("/proc/meminfo").read_text().splitlines())
    except OSError:
        raise Skipped("cannot tell how much memory is free: that needs /proc/meminfo") from None
    return int(fields["MemAvailable"].split()[0]) * 1024


def register() -> Iterator[Row]:
    rows = 100 * MILLION
    given = 16 * rows
    if (free := available_memory()) < 6 * given:
        raise Skipped(f"needs {size(6 * given)} of free memory, and {size(free)} is free")
    x, w = population(rows)
    start = time.process_time()
    answer, peak = traced(lambda: iq.gini(x, weights=w))
    own = Run(answer, time.process_time() - start, peak)
    agree("the lognormal's Gini", answer, iq.gini(iq.Lognormal(10, 0.7)), 2e-4)  # about six standard errors
    ratio = (given + peak) / given
    result = f"{ratio:.1f}× the input, itself included"
    yield Row("Weighted Gini, 100 million rows", str(own), f"the input, {size(given)}", result)


def main() -> int:
    every = gini, indices, dagum, errors, redistribution, domains, bootstrap, kernel, register
    benchmarks = {row.__name__: row for row in every}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(benchmarks)}")
    chosen = parser.parse_args().rows or list(benchmarks)
    if unknown := [name for name in chosen if name not in benchmarks]:
        parser.error(f"no row {unknown[0]!r}: choose from {', '.join(benchmarks)}")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in PACKAGES), end="\n\n")
    print(line("Work", "ineqlib", "Beside", "Result", "Floor", "Verdict"), "|---" * 6 + "|", sep="\n")
    status = 0
    for name in chosen:
        try:
            for row in benchmarks[name]():
                print(row, flush=True)
        except Skipped as reason:
            print(line(name, "", "", str(reason), "", "skipped"), flush=True)
        except Disagreement as reason:
            print(line(name, "", "", str(reason), "", "wrong"), flush=True)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
