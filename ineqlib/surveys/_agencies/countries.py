"""Many countries' distributions at once, from published groups or from the summaries made of them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._distributions.arrays import choice
from ..._distributions.grouped import Grouped
from ..._distributions.named import Dagum
from ..._measures.preferences import Preference
from ..._measures.rank import index_bounds, rank_index
from ..._paths import data_folder
from .._downloads.damage import damage_warnings, minding_damage
from .._errors import DataError, MissingData
from .._files.archives import Member, find, only, while_unchanged
from .._files.tables import own_file
from .._known.facts import in_reference_run
from .._known.summaries import read_summary
from .._provenance import About, announce, as_html, fingerprint
from .aggregates import DOLLARS, Published, read_jain, read_own_groups, read_percentiles, read_pip
from .eurostat import read_eurostat

LABELS = ["country", "name", "year", "welfare", "level"]

# The indices that a summary keeps as they were computed from the groups, since no fitted curve can give their bounds.
KEPT_INDICES = {f"B*{h}": Preference.b_star(h) for h in (5, 2)} | {f"B{h}": Preference.b_moment(h) for h in (1, 2, 3)}


class Publisher(NamedTuple):
    """A published table: the patterns of its files' names, their reader, and its summary's unit if it has one."""

    name: str
    files: tuple[str, ...]
    read: Callable[..., Published]
    subject: str
    summary_unit: str | None = None
    keeps_indices: bool = False


_PER_HEAD, _PPP_2017 = "household income or consumption per head", f"{DOLLARS}, in 2017 PPP"
PUBLISHERS = {
    "eurostat": Publisher(
        "Eurostat ilc_di01",
        (r"(?:estat_)?ilc_di01\.tsv",),
        read_eurostat,
        "equivalised disposable income",
        "purchasing power standards a year",
    ),
    "pip": Publisher("World Bank PIP", (r"pip\.csv",), read_pip, _PER_HEAD, _PPP_2017),
    "percentiles": Publisher(
        "World Bank percentiles", (r"world_100bin\.csv",), read_percentiles, _PER_HEAD, _PPP_2017, keeps_indices=True
    ),
    "jain": Publisher("Jain's deciles", (r"wiid\.csv", r"pwt5\.6\.rda"), read_jain, "income scaled to real GDP"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Countries:
    """A table of surveys.

    Attributes
    ----------
    frame
        A row a survey: `country`, `name`, `year`, `welfare`, `level`, `gini` (the publisher's) and `distribution`.
    level
        "aggregates", or "summary" where each distribution is a fitted curve.
    unusable
        The surveys of the source that are not in `frame`, each with the `reason`.
    relative
        Whether the table gives shares alone, so that levels of income cannot be compared.
    """

    frame: pd.DataFrame
    name: str
    level: str
    unusable: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=[*LABELS, "reason"]))
    relative: bool = False
    _about: About | None = None

    def __repr__(self) -> str:
        return f"Countries({self.name!r}, {self.level}, {len(self.frame):,} surveys)"

    def _repr_html_(self) -> str:
        return as_html(self.provenance())

    @property
    def unit(self) -> str:
        """What the amounts are in; empty for a user's table."""
        return str(self.provenance()["unit"])

    @property
    def matches_reference(self) -> bool | None:
        """Whether the file gives the reference run's table; None for a summary, or a user's table."""
        return self._about.matches_reference if self._about else None

    def provenance(self) -> dict[str, Any]:
        """What a report says about these data."""
        record = (self._about or About(self.name, self.level)).record(len(self.frame))
        return record | {"dropped": self.unusable["reason"].value_counts().to_dict()}

    @staticmethod
    def rank_index(rows: pd.DataFrame, preference: Preference, truncation: float = 1.0) -> pd.DataFrame:
        """The `value` of a rank index for some rows of `frame`, and the `least` and `most` that their groups allow.

        `truncation` keeps only that poorest fraction of each population. There are no bounds then, nor where a
        group's mean is negative. The summary of the percentiles has B*₅, B*₂, B₁, B₂ and B₃ as the groups gave them,
        whole and cut at the median. Anything else on a summary is the fitted curve's value, without bounds.
        """
        ranks = np.linspace(0, 1, 11)
        for name, kept in KEPT_INDICES.items():
            stored = {f"{name} {truncation:g} {part}": part for part in ("value", "least", "most")}
            if rows.columns.isin(stored).any() and np.allclose(preference(ranks), kept(ranks), rtol=1e-12):
                return rows.reindex(columns=list(stored)).rename(columns=stored)

        def measured(incomes: Any) -> tuple[float, ...]:
            bounded = truncation == 1 and isinstance(incomes, Grouped) and incomes.quantile(0) >= 0
            bounds = index_bounds(incomes, preference) if bounded else (np.nan, np.nan)
            return rank_index(incomes.truncate(truncation), preference), *bounds

        return pd.DataFrame(map(measured, rows["distribution"]), rows.index, ["value", "least", "most"], dtype=float)


def countries(source: str = "pip", file: str = "") -> Countries:
    """The surveys of a published source or, if `file` is given, of a user's table of groups.

    Parameters
    ----------
    source
        "pip" has the World Bank's deciles, "percentiles" its percentiles, and "eurostat" Eurostat's quantiles.
        Where their files are absent, a shipped summary stands in. "jain" has decile shares of around 1970, with
        the columns `counted` and `coverage`; it has no summary, so its absence raises MissingData.
    file
        A table with a row a group: `country`, `mean` or `share`, and optionally `population` and `year`.
    """
    if file:
        table = _tabulated(read_own_groups, About(Path(file).name, "aggregates"), own_file(file))
    else:
        choice(source, "source", tuple(PUBLISHERS))
        try:
            table = load_published(source, data_folder())
        except MissingData:
            if PUBLISHERS[source].summary_unit is None:
                raise
            table = _summary(source)
    announce(table.provenance(), log=True)
    return table


def load_published(source: str, folder: Path) -> Countries:
    """A source's table, from its files in the folder."""
    publisher = PUBLISHERS[source]
    with minding_damage(folder, source):
        found = [[member for _, member in find(folder, pattern)] for pattern in publisher.files]
        if not all(found):
            raise MissingData(f"no {source} table in {folder}; `ineqlib fetch {source}` downloads it")
    about = About(publisher.name, "aggregates", concept=publisher.subject, warnings=damage_warnings(folder))
    return _tabulated(publisher.read, about, *map(only, found))


def _tabulated(read: Callable[..., Published], about: About, *members: Member) -> Countries:
    published, frame, unusable, about.fingerprint = _read(read, *members)
    about.files, about.unit, about.notes = [each.path for each in members], published.unit, list(published.notes)
    about.matches_reference = in_reference_run(about.name, about.fingerprint)
    return Countries(frame.copy(), about.name, about.level, unusable.copy(), published.relative, about)


@while_unchanged(len(PUBLISHERS))
def _read(read: Callable[..., Published], *members: Member) -> tuple[Published, pd.DataFrame, pd.DataFrame, str]:
    """What a reader finds, its usable surveys, the others, and the fingerprint of the usable ones."""
    published = read(*members)
    usable = np.array([not isinstance(each["groups"], str) for each in published.surveys])
    if not usable.any():
        raise DataError(f"{members[0].path} holds no usable distribution")
    rows, order = pd.DataFrame(published.surveys), ["country", "year", "welfare", "level"]
    unusable = rows[~usable].rename(columns={"groups": "reason"}).sort_values(order, ignore_index=True)
    frame = rows[usable].sort_values(order, ignore_index=True)
    groups = frame.pop("groups")
    digest = fingerprint(frame.assign(distribution=[" ".join(f"{m:.6g}" for m in each.means) for each in groups]))
    frame["distribution"] = [each.interpolated() for each in groups]
    return published, frame, unusable[[*LABELS, "reason"]], digest


def _summary(source: str) -> Countries:
    publisher, rows, unusable = PUBLISHERS[source], read_summary(source), read_summary("unusable")
    models = [Dagum(*row) for row in rows[["a", "scale", "p"]].itertuples(index=False)]
    numbers = {column: pd.to_numeric(rows[column]) for column in rows.columns.drop(LABELS)}  # a blank is no bound
    about = About(publisher.name, "summary", concept=publisher.subject, unit=publisher.summary_unit)
    about.files, about.warnings = [f"data/summaries/{source}.csv"], damage_warnings(data_folder())
    about.notes = ["Each country is a Dagum curve fitted to the published groups.", f"Amounts are in {about.unit}."]
    if publisher.keeps_indices:
        about.notes.append("The usual indices and their bounds were computed from the groups themselves.")
    frame = rows.assign(**numbers, gini=np.nan, distribution=models)
    unusable = unusable[unusable["source"] == source].drop(columns="source").reset_index(drop=True)
    return Countries(frame, about.name, about.level, unusable, _about=about)
