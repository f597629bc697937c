"""Measures of income inequality for weighted samples, grouped data, kernel estimates and closed forms.

The names in `__all__`, here and in the modules `surveys`, `plots`, `report` and `trials`, are public.
The rest is private.
"""

from ._distributions.bandwidth import sheather_jones as sheather_jones
from ._distributions.base import Distribution as Distribution
from ._distributions.curves import BetaLorenz as BetaLorenz
from ._distributions.curves import LinearDensity as LinearDensity
from ._distributions.curves import PolynomialLorenz as PolynomialLorenz
from ._distributions.grouped import Grouped as Grouped
from ._distributions.kernel import Kernel as Kernel
from ._distributions.named import Dagum as Dagum
from ._distributions.named import Exponential as Exponential
from ._distributions.named import Gamma as Gamma
from ._distributions.named import Lognormal as Lognormal
from ._distributions.named import Pareto as Pareto
from ._distributions.named import Uniform as Uniform
from ._distributions.sample import Sample as Sample
from ._inference.comparisons import dominance_test as dominance_test
from ._inference.comparisons import goodness_of_fit as goodness_of_fit
from ._inference.comparisons import holm as holm
from ._inference.comparisons import kolmogorov_smirnov as kolmogorov_smirnov
from ._inference.comparisons import pairwise as pairwise
from ._inference.design import Design as Design
from ._inference.estimate import Estimate as Estimate
from ._inference.estimation import estimate as estimate
from ._inference.influence import influence as influence
from ._inference.influence import kernel_estimate as kernel_estimate
from ._measures.concentration import concentration as concentration
from ._measures.concentration import concentration_curve as concentration_curve
from ._measures.conversions import convert_indices as convert_indices
from ._measures.dagum import bhattacharya_mahalanobis as bhattacharya_mahalanobis
from ._measures.dagum import dagum_decomposition as dagum_decomposition
from ._measures.dominance import dominance as dominance
from ._measures.dominance import pareto_improvement as pareto_improvement
from ._measures.ebert import ebert_distance as ebert_distance
from ._measures.ebert import ebert_distances as ebert_distances
from ._measures.entropy_split import entropy_decomposition as entropy_decomposition
from ._measures.lorenz_density import gini_from_v as gini_from_v
from ._measures.lorenz_density import linear_equivalent as linear_equivalent
from ._measures.lorenz_density import lorenz_density as lorenz_density
from ._measures.lorenz_density import thresholds as thresholds
from ._measures.lorenz_density import v_index as v_index
from ._measures.measure import Measure as Measure
from ._measures.moments import atkinson as atkinson
from ._measures.moments import coefficient_of_variation as coefficient_of_variation
from ._measures.moments import dalton as dalton
from ._measures.moments import generalized_entropy as generalized_entropy
from ._measures.moments import power_mean as power_mean
from ._measures.moments import relative_mean_deviation as relative_mean_deviation
from ._measures.moments import standard_deviation as standard_deviation
from ._measures.moments import theil as theil
from ._measures.moments import variance_of_logs as variance_of_logs
from ._measures.poverty import fgt as fgt
from ._measures.poverty import poverty_rate as poverty_rate
from ._measures.preferences import Preference as Preference
from ._measures.rank import AboveOneWarning as AboveOneWarning
from ._measures.rank import b_moment as b_moment
from ._measures.rank import b_star as b_star
from ._measures.rank import bonferroni as bonferroni
from ._measures.rank import gini as gini
from ._measures.rank import index_bounds as index_bounds
from ._measures.rank import mean_difference as mean_difference
from ._measures.rank import rank_index as rank_index
from ._measures.rank import s_gini as s_gini
from ._measures.rank import welfare as welfare
from ._measures.redistribution import redistribution as redistribution
from ._measures.shares import bonferroni_curve as bonferroni_curve
from ._measures.shares import generalized_lorenz as generalized_lorenz
from ._measures.shares import group_means as group_means
from ._measures.shares import income_share as income_share
from ._measures.shares import lorenz as lorenz
from ._measures.shares import mean as mean
from ._measures.shares import palma as palma
from ._measures.shares import quantile as quantile
from ._measures.shares import quantile_group as quantile_group
from ._measures.shares import s80_s20 as s80_s20
from ._measures.sources import source_decomposition as source_decomposition
from ._measures.transfers import diminishing_transfers as diminishing_transfers
from ._measures.transfers import positional_transfers as positional_transfers
from ._measures.transfers import transfer_effect as transfer_effect
from ._measures.transfers import utility as utility
from ._measures.watts import watts as watts

__version__ = "0.3.0"
__all__ = [name for name in dir() if not name.startswith("_")]
