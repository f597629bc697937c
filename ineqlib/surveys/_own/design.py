"""The sampling design of a user's file. Rows that are kept but not used stay in it."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._distributions.arrays import Array, Positions
from ..._inference.clusters import DesignError, LoneRule
from ..._inference.design import Design
from .._designs import explain
from .._errors import DataError
from .._files.sheets import quoted
from .columns import OwnFile

_ADVICE = {  # by the argument of `Design` that is at fault
    "lone": "merge them with others, or choose --lone centre, --lone certainty or --lone average",
    "factors": "pass --replicate-factors if, and only if, they are factors that multiply those weights; "
    "otherwise check that they belong to these weights and that their rows are in order",
    "implicates": "give every household a row in each, if only with an empty income",
    "repeated_ids": "ids that the members of a household share belong in --cluster",
}


class OwnDesign:
    """Checks the columns of the design in the rows in use, and builds the `design` and the `notes` on it."""

    def __init__(self, file: OwnFile, lone: LoneRule, scale: Any, factors: bool) -> None:
        """`scale` is that of the replicates, one number or one for each; with `factors` they multiply the weight."""
        self._file, self._lone, self._scale, self._factors = file, lone, scale, factors
        self._placed = file.kept.copy()  # a row with no stratum or cluster has no place
        self._columns: dict[str, Any] = {}
        self.notes: list[str] = []
        self.labels: dict[str, pd.Categorical] = {}
        self._check_options()
        columns = file.columns
        if columns.strata:
            self.labels["stratum"] = self._add_labels("strata", columns.strata, "stratum")
        if columns.cluster:
            self.labels["cluster"] = self._add_labels("clusters", columns.cluster, "cluster")
        if columns.fpc:
            self._columns["fpc"] = file.numbers[columns.fpc]
            self._require(np.isnan(self._columns["fpc"]), f"the finite population correction {columns.fpc} is missing")
        imputation = self._add_implicates(columns.implicate) if columns.implicate else None
        if columns.id:
            self._check_identifiers(imputation)
        if columns.replicates:
            self._add_replicates()
        self.design = self._build()

    def _build(self) -> Design:
        """The design, seen on the rows of the file's population."""
        file = self._file
        placed, weights = self._placed, np.where(file.sound, file.weights, 0)
        columns = {name: column[placed] for name, column in self._columns.items()}
        try:
            design = Design(weights[placed], **columns, lone=self._lone, scale=self._scale, factors=self._factors)
        except DesignError as error:
            raise DataError(f"{file.path}: {error.problem}; {_ADVICE[error.argument]}") from None
        except ValueError as error:
            raise DataError(f"{file.path}: {error}") from None
        self.notes[:0] = self._described(design)
        sound = file.sound[placed]
        return design if sound.all() else design.of_rows(np.flatnonzero(sound))

    def _described(self, design: Design) -> Iterator[str]:
        """How the errors are computed."""
        columns = self._file.columns
        if names := self._file.replicate_names:
            kind = "factors" if self._factors else "weights"
            scale = "each at its own scale" if np.ndim(self._scale) else f"at the scale {self._scale:g}"
            yield f"Standard errors use the {len(names)} replicate {kind} {names[0]} to {names[-1]}, {scale}."
        else:
            yield from explain(design, self.labels, self._lone)
        if columns.fpc:
            yield f"They have the finite population correction in {columns.fpc}."
        if design.implicates:
            yield f"Estimates pool {design.implicates} implicates by Rubin's rules; counts of rows include them all."

    def _check_options(self) -> None:
        columns = self._file.columns
        if not columns.replicates:
            if self._scale is not None or self._factors:
                raise ValueError("--replicate-scale and --replicate-factors need --replicates")
        elif self._scale is None:
            raise ValueError(
                "--replicates needs the --replicate-scale that the survey documents. For R replicates it is 4/R in "
                "the ACS and the CPS, 1/R for a bootstrap, (R-1)/R for the plain jackknife and 1 for the paired one"
            )
        elif columns.strata or columns.cluster or columns.fpc or self._lone != "centre":
            raise ValueError(
                "--replicates stands for the whole design: leave out --strata, --cluster, --fpc and --lone"
            )
        elif not columns.weight and not self._factors:
            raise ValueError("--replicates needs the main --weight or, if the columns are factors, --replicate-factors")

    def _require(self, lacking: Any, problem: str) -> None:
        self._file.refuse(lacking, problem)
        self._placed &= ~lacking

    def _add_labels(self, argument: str, columns: Sequence[str], role: str) -> pd.Categorical:
        labels = self._columns[argument] = self._file.identifiers(columns)
        self._require(labels.isna(), f"the {role} {' or '.join(columns)} is missing")
        return labels

    def _add_implicates(self, column: str) -> Positions:
        """Each row's imputation, from a column that numbers them or from one that identifies the household."""
        file = self._file
        labels = self._add_labels("implicates", [column], "implicate")
        codes_in_use = labels.codes[file.used]
        is_unique = np.bincount(codes_in_use).max() == 1
        if is_unique or _are_households(codes_in_use, file.numbers[file.columns.income][file.used]):
            del self._columns["implicates"]
            labels = self._columns["repeated_ids"] = self._households_within(labels, column) if is_unique else labels
            self.notes.append(f"{column} is taken to identify households, whose rows are their imputations in order.")
            return pd.Series(labels.codes).groupby(labels.codes).cumcount().to_numpy()
        if codes_in_use.min() == codes_in_use.max():
            raise DataError(f"{file.path}: the rows in use all have one value of {column}; leave out --implicate")
        # An imputation with no row in use, such as the original data that some programs number 0, is none.
        self._require(~np.isin(labels.codes, np.unique(codes_in_use)), "")
        return labels.codes.astype(np.intp)

    def _households_within(self, labels: pd.Categorical, column: str) -> pd.Categorical:
        """The identifiers before a last digit that numbers the imputations, as in the SCF's Y1."""
        texts = pd.Series(labels).astype("str").where(self._placed)
        households, digits = pd.Categorical(texts.str[:-1]), texts.str[-1].nunique()
        if not 1 < digits < 10 or (pd.Series(households).value_counts() != digits).any():
            raise DataError(
                f"{self._file.path}: no value of {column} repeats; give --implicate the column that numbers "
                "the imputations or identifies the household"
            )
        return households

    def _check_identifiers(self, imputation: Positions | None) -> None:
        """No two rows in use have the same identifiers, within an imputation."""
        file = self._file
        names, identifiers = " and ".join(file.columns.id), file.identifiers(file.columns.id)
        file.refuse(identifiers.isna() & file.used, f"the identifier {names} is missing")
        rows = pd.DataFrame({"id": identifiers.codes, "imputation": 0 if imputation is None else imputation})
        repeated = np.zeros_like(file.used)
        repeated[file.used] = rows[file.used].duplicated()
        copies = np.bincount(identifiers.codes[file.used])
        advice = "if further columns tell the rows apart, give each with another --id"
        if imputation is None and len(file.columns.id) == 1 and set(copies) <= {0, copies.max()}:
            advice += f"; if they are imputations, pass --implicate {quoted(file.columns.id[0])}"
        elif imputation is None:
            advice += "; if they are a household's members, write --household in place of --id"
        file.refuse(repeated, f"duplicate household: this {names} has occurred before; {advice}")

    def _add_replicates(self) -> None:
        file, names = self._file, self._file.replicate_names
        weight, has_zeroth = file.columns.weight, len(names) > 2 and re.search(r"(?<!\d)0+$", names[0])
        if weight and has_zeroth and np.allclose(file.numbers[names[0]], file.numbers[weight], 1e-6, equal_nan=True):
            del names[0]  # some agencies repeat the main weight as replicate 0
        if np.ndim(self._scale) and np.size(self._scale) != len(names):
            raise DataError(
                f"{file.path} has {len(names)} replicates: give --replicate-scale one number, or one for each"
            )
        table: Array = np.array([file.numbers[name] for name in names]).T
        gaps = np.isnan(table)
        # An imputed file may give a household's replicates in one of its rows only.
        lacking = gaps.any(axis=1) & ~gaps.all(axis=1) if file.columns.implicate else gaps.any(axis=1)
        column = names[gaps[(lacking & file.used).argmax()].argmax()]
        file.refuse(lacking, f"the replicate weight {column} is missing; write 0 if the row is not in that replicate")
        if file.columns.size and not self._factors:
            table *= file.numbers[file.columns.size][:, None]
        self._columns["replicates"] = table


def _are_households(codes: Any, incomes: Array) -> bool:
    """Whether the codes are of households, within which incomes are alike, or of imputations, which are alike."""
    ranks = pd.Series(incomes).rank().groupby(codes)
    between, within = ranks.mean().var() * ranks.size().mean(), ranks.var().mean()
    if between > 3 * within or within > 3 * between:
        return bool(between > within)
    return bool(ranks.ngroups > ranks.size().max())
