"""How often 95% intervals hold the true value, in repeated samples of a stratified, clustered population.

    .venv/bin/python benchmarks/interval_coverage.py [TABLE ...] [--samples N] [--seed 0]

The tables are tails, remedies, ties, groups, folded, domains, differences, rare and transfers.

A cell is the coverage in per cent and, in brackets, how often the whole interval lay below the truth and how often
the estimate had a caveat. A star marks a cell in which some samples gave no interval, and were not counted.

Each population has a million households in 20 strata and 20,000 clusters. A sample takes 15 clusters a stratum and
10 households a cluster, 3,000 in all, with weights that vary threefold. The clusters are dealt into three groups.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import ineqlib as iq

CLUSTERS = np.linspace(500, 1500, 20).round().astype(int)  # in each stratum of the population
HOUSEHOLDS = 50  # in each cluster
DRAWN_CLUSTERS, DRAWN_HOUSEHOLDS = 15, 10
BETWEEN_STRATA, BETWEEN_CLUSTERS = 0.05, 0.15  # shares of the variance of the latent score
GROUP_LEVELS = np.array([1, 1.25, 1.6])  # relative mean incomes of three groups that are apart

CLUSTER = np.repeat(np.arange(CLUSTERS.size * DRAWN_CLUSTERS), DRAWN_HOUSEHOLDS)  # of each row of a sample
STRATUM = CLUSTER // DRAWN_CLUSTERS
DESIGN = iq.Design(CLUSTERS[STRATUM], strata=STRATUM, clusters=CLUSTER)
UNCLUSTERED = iq.Design(CLUSTERS[STRATUM], strata=STRATUM)

# A population is a quantile function.
Population = Callable[[np.ndarray], np.ndarray]
LOGNORMAL = iq.Lognormal(0, 0.6).quantile


def with_zeros(share: float) -> Population:
    return lambda p: LOGNORMAL(np.maximum(p - share, 0) / (1 - share))


def heaped(step: float) -> Population:
    return lambda p: np.ceil(LOGNORMAL(p) / step) * step


TAILS = {
    "Lognormal": LOGNORMAL,
    "Tail index 3.5": iq.Dagum(3.5, 1, 0.7).quantile,
    "Tail index 2.2": iq.Dagum(2.2, 1, 0.7).quantile,
}
TIES = {
    "Steps of 0.07": heaped(0.07),
    "Steps of 0.26": heaped(0.26),
    "19% zeros": with_zeros(0.19),
    "48% zeros": with_zeros(0.48),
}


class Survey:
    """Some households, sorted once for all the rows of a table."""

    def __init__(self, households: np.ndarray, incomes: np.ndarray, design: iq.Design) -> None:
        """`households` are positions in the population, whose incomes are given."""
        cluster, incomes = households // HOUSEHOLDS, incomes[households]
        self.groups = groups = cluster % 3
        self.cluster, self.households = cluster, households
        self.after = 0.8 * incomes + 0.6 * (households % 5 == 0) / (1 + incomes)  # a tax, and a benefit for some
        self.alike = design.sample(incomes)
        self.apart = design.sample(incomes * GROUP_LEVELS[groups])
        self.estimates: dict[str, iq.Estimate] = {}  # by call: several rows may judge parts of one result


@dataclass(frozen=True)
class Row:
    """A row of a table: a call of `estimate`, and the part of its result that is judged."""

    measure: Callable[..., Any]
    arguments: dict[str, Any] = field(default_factory=dict)
    part: Callable[[iq.Estimate], iq.Estimate] = lambda whole: whole
    groups: str = ""  # the keyword that takes the groups, if any
    apart: bool = False  # whether the groups' means differ
    design: iq.Design = DESIGN
    columns: Callable[[Survey], dict[str, np.ndarray]] | None = None  # such as the domain

    def estimate(self, survey: Survey, design: iq.Design, **instead: Any) -> iq.Estimate:
        sample = survey.apart if self.apart else survey.alike
        grouping = {self.groups: survey.groups} if self.groups else {}
        grouping |= self.columns(survey) if self.columns else {}
        call = repr((self.measure, self.arguments, self.apart, design, self.columns))
        if call not in survey.estimates:
            survey.estimates[call] = iq.estimate(self.measure, sample, design, **(self.arguments | grouping | instead))
        return self.part(survey.estimates[call])


def pair(measure: Callable[..., Any], table: str | None, *, apart: bool, **arguments: Any) -> Row:
    return Row(measure, {"field": table, "only": [(1, 0)], **arguments}, lambda cells: cells.sum(), "groups", apart)


def dagum(part: str, *, apart: bool, **arguments: Any) -> Row:
    return Row(iq.dagum_decomposition, arguments, lambda parts: parts[part], "groups", apart)


def threshold(name: str) -> Row:
    return Row(iq.thresholds, {}, lambda all_of_them: all_of_them[name])


INDICES = {
    "Mean": Row(iq.mean),
    "Median": Row(iq.quantile, {"p": 0.5}),
    "Poverty rate": Row(iq.poverty_rate),
    "S80/S20": Row(iq.s80_s20),
    "Gini": Row(iq.gini),
    "Bonferroni": Row(iq.bonferroni),
    "B, order 3": Row(iq.b_moment, {"h": 3}),
    "B\\*, order 2": Row(iq.b_star, {"h": 2}),
    "Atkinson, 0.5": Row(iq.atkinson, {"epsilon": 0.5}),
    "Atkinson, 2": Row(iq.atkinson, {"epsilon": 2}),
    "GE(0)": Row(iq.generalized_entropy, {"alpha": 0}),
    "Theil": Row(iq.theil),
    "GE(2)": Row(iq.generalized_entropy, {"alpha": 2}),
    "Mean, clusters ignored": Row(iq.mean, design=UNCLUSTERED),
    "Gini, clusters ignored": Row(iq.gini, design=UNCLUSTERED),
}
AT_QUANTILES = {
    "Median": INDICES["Median"],
    "Median, by a kernel": Row(iq.quantile, {"p": 0.5, "density_bandwidth": 0.11}),  # Silverman's, for the lognormal
    "P90/P50": Row(iq.quantile, {"p": [0.5, 0.9]}, lambda both: both[1] / both[0]),
    "Poverty rate": INDICES["Poverty rate"],
    "Poverty rate, by a kernel": Row(iq.poverty_rate, {"density_bandwidth": 0.11}),
    "Poverty gap": Row(iq.fgt, {"alpha": 1}),
    "A group's rate, population's line": Row(iq.poverty_rate, {"line": "population"}, lambda each: each[0], "by"),
    "Share of the poorer half": Row(iq.lorenz, {"p": 0.5}),
    "S80/S20": INDICES["S80/S20"],
    "Gini of the poorer half": Row(iq.gini, {"truncate": 0.5}),
    "Equity point": threshold("equity_point"),
    "Low threshold": threshold("low_income"),
}
DERIVED = {
    "Dagum, within": dagum("within", apart=True),
    "Dagum, net between": dagum("between", apart=True),
    "Dagum, transvariation": dagum("transvariation", apart=True),
    "Pair Gini": pair(iq.dagum_decomposition, "pair_gini", apart=True),
    "Gross affluence": pair(iq.dagum_decomposition, "gross_affluence", apart=True),
    "Distance D": pair(iq.dagum_decomposition, "distance", apart=True),
    "Ebert's distance": pair(iq.ebert_distances, None, apart=True),
    "Low point": threshold("low_point"),
    "High point": threshold("high_point"),
    "High threshold": threshold("high_income"),
    "Equity point": AT_QUANTILES["Equity point"],
    "Low threshold": AT_QUANTILES["Low threshold"],
    "Gini of the poorer half": AT_QUANTILES["Gini of the poorer half"],
    "Equal means: net between": dagum("between", apart=False),
    "Equal means: D": pair(iq.dagum_decomposition, "distance", apart=False),
    "Equal means: signed D": pair(iq.dagum_decomposition, "signed_distance", apart=False),
    "Equal means: Ebert's distance": pair(iq.ebert_distances, None, apart=False),
}
BOOTSTRAP, STUDENTISED = {"method": "bootstrap", "replicates": 39}, {"method": "studentized", "replicates": 79}
REMEDIES = {
    "Gini": INDICES["Gini"],
    "Gini, studentised": Row(iq.gini, STUDENTISED),
    "Theil": INDICES["Theil"],
    "Theil, studentised": Row(iq.theil, STUDENTISED),
    "Theil, plain bootstrap": Row(iq.theil, BOOTSTRAP),
    "GE(2)": INDICES["GE(2)"],
    "GE(2), studentised": Row(iq.generalized_entropy, {"alpha": 2, **STUDENTISED}),
}
FOLDED = {
    "Equal means: D": DERIVED["Equal means: D"],
    "Equal means: D, bootstrap": pair(iq.dagum_decomposition, "distance", apart=False, **BOOTSTRAP),
}


def district(clusters: int) -> Callable[[Survey], dict[str, np.ndarray]]:
    """Whole clusters of the first few strata, of which a sample holds about so many."""
    strata = -(-clusters // 10)
    every = round(DRAWN_CLUSTERS * strata / clusters * 10)  # of every so many clusters, ten belong to it
    return lambda survey: {"domain": (survey.cluster < CLUSTERS[:strata].sum()) & (survey.cluster % every < 10)}


def minority(households: int) -> Callable[[Survey], dict[str, np.ndarray]]:
    """Households spread over all strata, of which a sample holds about so many."""
    return lambda survey: {"domain": survey.households * 1237 % 2999 < households}


DOMAINS = {f"{count} clusters": district(count) for count in (3, 10, 40)}
DOMAINS |= {f"{count} households": minority(count) for count in (50, 150, 400)}
IN_DOMAINS = {
    f"{name}, {size}": Row(measure, arguments, columns=domain)
    for name, measure, arguments in (
        ("Mean", iq.mean, {}),
        ("Median", iq.quantile, {"p": 0.5}),
        ("Gini", iq.gini, {}),
        ("Poverty rate", iq.poverty_rate, {"line": "population"}),
    )
    for size, domain in DOMAINS.items()
}


def districts(first: int, second: int) -> Callable[[Survey], dict[str, np.ndarray]]:
    """Two districts in the first two strata, of which a sample holds about so many clusters."""

    def columns(survey: Survey) -> dict[str, np.ndarray]:
        in_second = survey.cluster >= CLUSTERS[0]
        belongs = survey.cluster % DRAWN_CLUSTERS < np.where(in_second, second, first)
        return {"domain": belongs & (survey.cluster < CLUSTERS[:2].sum()), "by": in_second}

    return columns


def gap(groups: iq.Estimate) -> iq.Estimate:
    return groups[True] - groups[False] if len(groups) == 2 else iq.Estimate(np.nan)


DIFFERENCES = {
    f"{name}, {first} against {second} clusters": Row(measure, arguments, gap, columns=districts(first, second))
    for name, measure, arguments in (
        ("Mean", iq.mean, {}),
        ("Gini", iq.gini, {}),
        ("Poverty rate", iq.poverty_rate, {"line": LOGNORMAL(0.2)}),
    )
    for first, second in ((4, 4), (4, 15), (10, 10))
}
RARE = {
    f"{name}, {share:.1%} poor, {size}": Row(iq.fgt, {"alpha": alpha, "line": LOGNORMAL(share)}, columns=domain)
    for name, alpha in (("Rate", 0), ("Gap", 1))
    for share in (0.002, 0.02, 0.05, 0.1)
    for size, domain in {"everyone": None, "10 clusters": district(10), "150 households": minority(150)}.items()
}


def after_transfers(survey: Survey) -> dict[str, np.ndarray]:
    return {"after": survey.after}


def redistribution(part: str, **arguments: Any) -> Row:
    return Row(iq.redistribution, arguments, lambda parts: parts[part], columns=after_transfers)


POORER_HALF = {"preference": iq.Preference.b_star(2), "truncate": 0.5}
TRANSFERS = {
    f"{part.capitalize()}, {name}": redistribution(part, **arguments)
    for name, arguments in {"Gini": {}, "B\\* of the poorer half": POORER_HALF}.items()
    for part in ("effect", "vertical", "reranking")
}
TRANSFERS |= {"Kakwani, Gini": redistribution("kakwani"), "Watts": Row(iq.watts)}


def tails(*names: str) -> dict[str, Population]:
    return {name: TAILS[name] for name in names}


TABLES = {  # rows, populations, and how many samples by default
    "tails": (INDICES, TAILS, 1000),
    "remedies": (REMEDIES, tails("Tail index 2.2"), 400),
    "ties": (AT_QUANTILES, TIES, 400),
    "groups": (DERIVED, tails("Lognormal", "Tail index 2.2"), 400),
    "folded": (FOLDED, tails("Lognormal"), 200),
    "domains": (IN_DOMAINS, tails("Lognormal"), 1000),
    "differences": (DIFFERENCES, tails("Lognormal"), 1000),
    "rare": (RARE, tails("Lognormal"), 1000),
    "transfers": (TRANSFERS, tails("Lognormal"), 1000),
}


def households(population: Population, generator: np.random.Generator) -> np.ndarray:
    """Incomes, one row a cluster: the population's quantiles, dealt out in the order of a clustered normal score."""
    strata = np.repeat(generator.normal(0, BETWEEN_STRATA**0.5, CLUSTERS.size), CLUSTERS)
    centres = generator.normal(strata, BETWEEN_CLUSTERS**0.5)[:, None]
    score = generator.normal(centres, (1 - BETWEEN_STRATA - BETWEEN_CLUSTERS) ** 0.5, (centres.size, HOUSEHOLDS))
    incomes = np.empty(score.size)
    incomes[np.argsort(score, axis=None)] = population((np.arange(score.size) + 0.5) / score.size)
    return incomes.reshape(score.shape)


def draw(generator: np.random.Generator) -> np.ndarray:
    """A sample's households: clusters within each stratum, then households within each, both without replacement."""
    strata = np.split(np.arange(CLUSTERS.sum()), np.cumsum(CLUSTERS)[:-1])
    clusters = np.concatenate([generator.choice(stratum, DRAWN_CLUSTERS, replace=False) for stratum in strata])
    members = clusters[:, None] * HOUSEHOLDS + np.arange(HOUSEHOLDS)
    return generator.permuted(members, axis=1)[:, :DRAWN_HOUSEHOLDS].ravel()


def interval(row: Row, survey: Survey) -> tuple[float, float, bool]:
    """A sample's limits, and whether it has a caveat. The limits are NaN where the measure has none, or no value."""
    try:
        found = row.estimate(survey, row.design)
    except ValueError:  # as for a poverty line at a median of zero
        return np.nan, np.nan, False
    return *found.interval(), bool(found.caveats)


def cell(truth: float, intervals: list[tuple[float, float, bool]]) -> str:
    given = np.array([each for each in intervals if not np.isnan(each[0])])
    if not (np.isfinite(truth) and given.size):
        return "–"
    lower, upper, flagged = given.T
    slack = 1e-9 * abs(truth)  # with ties a limit may be the truth itself, but for rounding
    too_low, too_high = np.mean(upper < truth - slack), np.mean(lower > truth + slack)
    star = "\\*" if len(given) < len(intervals) else ""
    return f"{100 * (1 - too_low - too_high):.1f}{star} ({100 * too_low:.1f}, {100 * flagged.mean():.0f})"


def coverage(rows: dict[str, Row], population: Population, samples: int, seed: int) -> dict[str, str]:
    """One column of a table."""
    generator = np.random.default_rng(seed)
    incomes = households(population, generator).ravel()
    census = iq.Design(np.ones(incomes.size), clusters=np.zeros(incomes.size))  # one cluster: values without errors
    everyone = Survey(np.arange(incomes.size), incomes, census)
    truths = {name: row.estimate(everyone, census, method=None).value for name, row in rows.items()}
    intervals: dict[str, list[tuple[float, float, bool]]] = {name: [] for name in rows}
    for _ in range(samples):
        survey = Survey(draw(generator), incomes, DESIGN)
        for name, row in rows.items():
            intervals[name].append(interval(row, survey))
    return {name: cell(truths[name], intervals[name]) for name in rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="table", help=f"any of {', '.join(TABLES)}; by default all")
    parser.add_argument("--samples", type=int)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {unknown.pop()!r}")
    if (options.samples is not None and options.samples < 1) or options.seed < 0:
        parser.error("--samples must be 1 or more, and --seed 0 or more")
    for table in options.tables or TABLES:
        rows, populations, usual = TABLES[table]
        samples = options.samples or usual
        columns = [coverage(rows, population, samples, options.seed) for population in populations.values()]
        print(f"\n| {samples:,} samples | {' | '.join(populations)} |\n|---|{'---:|' * len(populations)}")
        for name in rows:
            print(f"| {name} | {' | '.join(column[name] for column in columns)} |", flush=True)


if __name__ == "__main__":
    main()
