"""Measures of income inequality for weighted samples, grouped data, kernel estimates and closed forms.

The names in `__all__`, here and in the modules `surveys`, `plots`, `report` and `trials`, are public.
The rest is private.
"""

from ._distributions.bandwidth import sheather_jones
from ._distributions.base import Distribution
from ._distributions.curves import BetaLorenz, LinearDensity, PolynomialLorenz
from ._distributions.grouped import Grouped
from ._distributions.kernel import Kernel
from ._distributions.named import Dagum, Exponential, Gamma, Lognormal, Pareto, Uniform
from ._distributions.sample import Sample
from ._inference.comparisons import dominance_test, goodness_of_fit, holm, kolmogorov_smirnov, pairwise
from ._inference.design import Design
from ._inference.estimates import Estimate, estimate
from ._inference.influence import influence, kernel_estimate
from ._measures.concentration import concentration, concentration_curve
from ._measures.conversions import convert_indices
from ._measures.dagum import bhattacharya_mahalanobis, dagum_decomposition
from ._measures.dominance import dominance, pareto_improvement
from ._measures.ebert import ebert_distance, ebert_distances
from ._measures.entropy_split import entropy_decomposition
from ._measures.lorenz_density import gini_from_v, linear_equivalent, lorenz_density, thresholds, v_index
from ._measures.measure import Measure
from ._measures.moments import (
    atkinson,
    coefficient_of_variation,
    dalton,
    generalized_entropy,
    power_mean,
    relative_mean_deviation,
    standard_deviation,
    theil,
    variance_of_logs,
)
from ._measures.poverty import fgt, poverty_rate
from ._measures.preferences import Preference
from ._measures.rank import (
    b_moment,
    b_star,
    bonferroni,
    gini,
    index_bounds,
    mean_difference,
    rank_index,
    s_gini,
    welfare,
)
from ._measures.redistribution import redistribution
from ._measures.shares import (
    bonferroni_curve,
    generalized_lorenz,
    group_means,
    income_share,
    lorenz,
    mean,
    palma,
    quantile,
    quantile_group,
    s80_s20,
)
from ._measures.sources import source_decomposition
from ._measures.transfers import diminishing_transfers, positional_transfers, transfer_effect, utility
from ._measures.watts import watts

__version__ = "0.2.0"

__all__ = [
    "BetaLorenz",
    "Dagum",
    "Design",
    "Distribution",
    "Estimate",
    "Exponential",
    "Gamma",
    "Grouped",
    "Kernel",
    "LinearDensity",
    "Lognormal",
    "Measure",
    "Pareto",
    "PolynomialLorenz",
    "Preference",
    "Sample",
    "Uniform",
    "atkinson",
    "b_moment",
    "b_star",
    "bhattacharya_mahalanobis",
    "bonferroni",
    "bonferroni_curve",
    "coefficient_of_variation",
    "concentration",
    "concentration_curve",
    "convert_indices",
    "dagum_decomposition",
    "dalton",
    "diminishing_transfers",
    "dominance",
    "dominance_test",
    "ebert_distance",
    "ebert_distances",
    "entropy_decomposition",
    "estimate",
    "fgt",
    "generalized_entropy",
    "generalized_lorenz",
    "gini",
    "gini_from_v",
    "goodness_of_fit",
    "group_means",
    "holm",
    "income_share",
    "index_bounds",
    "influence",
    "kernel_estimate",
    "kolmogorov_smirnov",
    "linear_equivalent",
    "lorenz",
    "lorenz_density",
    "mean",
    "mean_difference",
    "pairwise",
    "palma",
    "pareto_improvement",
    "positional_transfers",
    "poverty_rate",
    "power_mean",
    "quantile",
    "quantile_group",
    "rank_index",
    "redistribution",
    "relative_mean_deviation",
    "s80_s20",
    "s_gini",
    "sheather_jones",
    "source_decomposition",
    "standard_deviation",
    "theil",
    "thresholds",
    "transfer_effect",
    "utility",
    "v_index",
    "variance_of_logs",
    "watts",
    "welfare",
]
