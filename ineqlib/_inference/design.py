"""A survey's sampling design: its weights, how its sample varies, and its implicates."""

import copy
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._distributions.arrays import Array, Positions, floats, label_codes, same_rows, true_or_false
from .._distributions.cleaning import Cleaning
from .._distributions.display import html_row, one_line
from .._distributions.sample import Sample, as_rows, placed, reweighted, rows_in
from .clusters import Clusters, DesignError, LoneRule
from .replicates import Replicates, as_table

__all__ = ["Design", "DesignError", "design_sample"]


class Design:
    """Weights with strata and clusters, or with replicate weights; either may come with implicates.

    Parameters
    ----------
    weights
        One weight a row; all 1 for a simple random sample. A row of weight zero still belongs to its cluster.
    strata, clusters
        Labels, one a row. A cluster's label counts within its stratum only. Without clusters, each row is one.
    fpc
        The finite population correction, as one number or one a row: how many clusters the stratum has in the
        population or, if no value is above 1, the fraction sampled. By default clusters are drawn with replacement.
    lone : {"centre", "certainty", "average", "refuse"}
        A stratum with a single cluster is centred on the mean of the whole sample, which overstates its variance;
        or adds no variance; or adds the mean variance of the other strata; or is an error.
    replicates, scale
        A table of replicate weights, one column a replicate, in any unit; some may be negative. The variance is
        the sum of squared differences from the full-sample estimate, each times `scale`: one number, or one for
        each replicate. It is 4 / 80 for the ACS, 1 for a paired jackknife, and 1 / (R - 1) for a bootstrap.
    factors
        Whether `replicates` holds factors that multiply the weights.
    implicates
        For a multiply imputed file with its copies stacked, each row's copy. Estimates then follow Rubin's rules.
        Replicate weights may be missing for whole implicates, or have the rows of the first alone.
    repeated_ids
        In place of `implicates`, the ids of a file that repeats each: an id's k-th row is in implicate k.

    Attributes
    ----------
    strata, clusters, replicates, implicates
        How many there are of each, in one implicate; 0 for what the design does not use.
    degrees_of_freedom
        Clusters less strata, or replicates less one. An estimate for a domain has those of its own rows.
    lone_clusters
        How many strata have a single cluster, unless `fpc` says that they have no other.
    """

    def __init__(
        self,
        weights: Any,
        *,
        strata: Any = None,
        clusters: Any = None,
        fpc: Any = None,
        lone: LoneRule = "centre",
        replicates: Any = None,
        scale: Any = None,
        factors: bool = False,
        implicates: Any = None,
        repeated_ids: Any = None,
    ) -> None:
        self.weights = floats(weights, "weights").copy()
        self._given = weights if hasattr(weights, "index") else None  # for its row labels
        size = self.weights.size
        if size == 0 or not 0 <= self.weights.min() <= self.weights.max() < np.inf:
            raise ValueError(
                "a design needs weights that are all present, finite and not negative; a weight of 0 leaves a row out"
            )
        columns = {"strata": strata, "clusters": clusters, "fpc": fpc, "replicates": replicates}
        for name, column in (columns | {"implicates": implicates, "repeated_ids": repeated_ids}).items():
            same_rows(weights, column, f"weights and {name}")

        self._implicate = _implicate_codes(implicates, repeated_ids, size)  # of each row
        self._position: Positions | None = None  # of each row in its scheme, if that is not its own position
        members: list[Any] = [slice(None)]
        if self._implicate is not None:
            members = [np.flatnonzero(self._implicate == code) for code in range(self._implicate.max() + 1)]
            self._position = np.empty(size, dtype=np.intp)
            self._position[np.concatenate(members)] = np.tile(np.arange(members[0].size), len(members))

        self._schemes: list[Clusters | Replicates | None]  # for each implicate
        if replicates is None:
            if scale is not None or factors:
                raise ValueError("scale and factors belong to replicate weights, and none were given")
            self._schemes = [*_cluster_schemes(members, size, strata, clusters, fpc, lone)]
        else:
            if strata is not None or clusters is not None or scale is None:
                raise ValueError("replicate weights need their scale, and replace strata and clusters")
            if fpc is not None or lone != "centre":
                raise ValueError("fpc and lone belong to strata and clusters; replicate weights allow for both")
            self._schemes = [*_replicate_schemes(members, self.weights, as_table(replicates), scale, factors)]

        self._scheme = next(scheme for scheme in self._schemes if scheme)  # how one copy of the sample varies
        self.strata: int = getattr(self._scheme, "strata", 0)
        self.clusters: int = getattr(self._scheme, "clusters", 0)
        self.lone_clusters: int = getattr(self._scheme, "lone_clusters", 0)
        self.replicates: int = getattr(self._scheme, "replicates", 0)
        self.implicates = 0 if self._implicate is None else len(members)
        self.degrees_of_freedom: int = self._scheme.degrees_of_freedom

    def _described(self) -> dict[str, int]:
        names = ("implicates", "strata", "clusters", "lone_clusters", "replicates")
        used = {name: getattr(self, name) for name in names if getattr(self, name)}
        return {"rows": self.weights.size, **used, "degrees_of_freedom": self.degrees_of_freedom}

    def __repr__(self) -> str:
        return one_line("Design", self._described())

    def _repr_html_(self) -> str:
        return html_row(self._described())

    def sample(self, x: Any, *, domain: Any = None, rows: Any = None, **cleaning: Unpack[Cleaning]) -> Sample:
        """The incomes `x` under this design's weights, sorted once for many estimates.

        `domain` is true for the rows of a subpopulation; the other rows stay in the design. If `x` and `domain` are
        those of only some of the design's rows, `rows` gives their positions.
        """
        if rows is None:
            same_rows(x, self._given, "incomes and the design's weights")
        weights: Any = self.weights if rows is None else self.weights[rows]
        if rows is None and isinstance(self._given, pd.Series):  # further columns are checked against its index
            weights = pd.Series(weights, self._given.index, copy=False)
        positions = None if rows is None else np.arange(self.weights.size)[rows]
        build = partial(_placed_sample, positions=positions, size=self.weights.size, cleaning=cleaning)
        if domain is None:
            return build(x, weights)
        same_rows(x, domain, "incomes and domain")
        part = build(x, weights * true_or_false(domain, "domain", weights.size))
        kept = floats(x, "incomes").copy()  # the caller may change x before the population is needed
        return part.as_domain_of(partial(build, kept, weights))

    def of_rows(self, rows: Positions) -> "Design":
        """The design of the rows at these positions. It keeps all its clusters and strata."""
        part = copy.copy(self)
        part.weights, part._given = self.weights[rows], None
        part._position = rows if self._position is None else self._position[rows]
        part._implicate = None if self._implicate is None else self._implicate[rows]
        return part

    def _of_implicate(self, code: int) -> "Design | None":
        """The design of one implicate, on the same rows; None if it has no replicate weights of its own."""
        if (scheme := self._schemes[code]) is None:
            return None
        part = copy.copy(self)
        part._scheme, part._implicate, part.implicates = scheme, None, 0
        return part

    def _can_studentise(self) -> bool:
        return not self.implicates and isinstance(self._scheme, Clusters) and self._scheme.can_studentise()

    def _rows_of(self, sample: Sample) -> Positions:
        """Where a sample's sorted rows stand in the scheme."""
        rows: Any = rows_in(sample, self.weights.size)
        return rows if self._position is None else self._position[rows]

    def _effective_size(self, sample: Sample) -> float:
        """Kish's effective size of one implicate, with the finite population correction: infinite in a census."""
        variance = np.square(sample.weights) @ self._scheme.unsampled(self._rows_of(sample)) * max(self.implicates, 1)
        return 1 / float(variance) if variance else np.inf

    def _replicate(self, sample: Sample, multipliers: Array) -> Sample:
        """A sample under one replicate's multipliers."""
        return reweighted(sample, lambda rows: multipliers[self._scheme.units(self._rows_of(rows))])


def _placed_sample(x: Any, weights: Array, positions: Positions | None, size: int, cleaning: Cleaning) -> Sample:
    sample = Sample(x, weights=weights, **cleaning)
    return sample if positions is None else placed(sample, positions, size)


def design_sample(x: Any, design: Design | None, domain: Any = None, **cleaning: Unpack[Cleaning]) -> Sample:
    """Return `x` as a sample of the design's rows. A `Sample` needs no design, and then has no errors."""
    if not (isinstance(design, Design) or (design is None and isinstance(x, Sample))):
        raise TypeError(f"the design must be a Design, such as Design(weights), not a {type(design).__name__}")
    if design is not None:
        if not isinstance(x, Sample):
            return design.sample(x, domain=domain, **cleaning)
        if (rows := rows_in(x, design.weights.size)) is None:
            raise ValueError("a Sample must come from this design's sample()")
        checked = slice(None, None, -max(x.size >> 17, 1))  # of millions of rows, some are enough to show a mistake
        ratios = design.weights[rows[checked]] / x.weights[checked]
        if not 0 < ratios.max() <= ratios.min() * (1 + 2e-6):
            raise ValueError("the Sample has other weights than the design: build it with design.sample(x)")
        same_rows(design._given, domain, "the design's weights and domain")
    sample = as_rows(x, None, cleaning)
    return sample if domain is None else sample.within(domain)


def _cluster_schemes(
    members: list[Any], size: int, strata: Any, clusters: Any, fpc: Any, lone: LoneRule
) -> list[Clusters]:
    stratum = np.broadcast_to(np.intp(0), size) if strata is None else _codes(strata, "strata", size)
    cluster = None if clusters is None else _codes(clusters, "clusters", size)
    if fpc is not None:
        fpc = floats(np.full(size, fpc) if np.ndim(fpc) == 0 else fpc, "fpc")
        if fpc.size != size:
            raise ValueError(f"fpc must be one number, or one for each of the {size} rows, not {fpc.size}")
    if len(members) > 1 and not all(np.bincount(stratum[rows], minlength=stratum.max() + 1).all() for rows in members):
        raise ValueError("every implicate must have every stratum")
    return [
        Clusters(stratum[rows], None if cluster is None else cluster[rows], None if fpc is None else fpc[rows], lone)
        for rows in members
    ]


def _replicate_schemes(
    members: list[Any], weights: Array, table: Array, scale: Any, factors: bool
) -> list[Replicates | None]:
    if len(members) > 1 and table.ndim == 2 and len(table) == members[0].size and table.shape[1] > 1:
        return [Replicates(weights[members[0]], table, scale, factors), *[None] * (len(members) - 1)]
    if table.ndim != 2 or len(table) != weights.size or table.shape[1] < 2:
        raise ValueError(f"replicates must have {weights.size} rows and two columns or more, not {table.shape}")
    schemes = [
        Replicates(weights[rows], table[rows], scale, factors) if (table[rows] > 0).any() else None for rows in members
    ]
    if not any(schemes):
        raise ValueError("the replicate weights are all missing or zero")
    return schemes


def _implicate_codes(implicates: Any, repeated_ids: Any, size: int) -> Positions | None:
    if repeated_ids is not None:
        if implicates is not None:
            raise ValueError("give implicates or repeated_ids, not both")
        ids = _codes(repeated_ids, "repeated_ids", size)
        repeats = np.bincount(ids)
        if repeats.min() != repeats.max() or repeats.max() < 2:
            raise DesignError(
                f"each id must occur once in each of two implicates or more, but ids occur {repeats.min()} to "
                f"{repeats.max()} times",
                "repeated_ids",
                "ids that the members of a household share are clusters=",
            )
        return pd.Series(ids).groupby(ids).cumcount().to_numpy()
    if implicates is None:
        return None
    codes = _codes(implicates, "implicates", size)
    sizes = np.bincount(codes)
    if sizes.size < 2:
        raise ValueError("Rubin's rules need two implicates or more; for a single one, leave out implicates=")
    if sizes.min() != sizes.max():
        raise DesignError(
            f"implicates are copies of one sample, but these have {sizes.min()} to {sizes.max()} rows",
            "implicates",
            "keep every row in the design, and leave some out with domain=",
        )
    return codes


def _codes(labels: Any, name: str, size: int) -> Positions:
    codes, _ = label_codes(labels, name, size)
    if missing := int((codes < 0).sum()):
        raise ValueError(f"{name} are missing for {missing} rows, the first at position {np.argmax(codes < 0)}")
    return codes.astype(np.intp)
