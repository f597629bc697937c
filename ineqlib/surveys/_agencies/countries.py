"""Many countries' distributions at once, from published groups or from the summaries made of them."""

from collections.abc import Callable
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
from .._known.summaries import read_summary
from .._provenance import About, announce, as_html, fingerprint, recorded
from .aggregates import DOLLARS, Published, read_jain, read_own_groups, read_percentiles, read_pip
from .eurostat import PPS, read_eurostat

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


_PER_HEAD, _EQUIVALISED = "household income or consumption per head", "equivalised disposable income"
_PPP_OF_SUMMARIES = 2017
_IN_PPP = f"{DOLLARS}, in {_PPP_OF_SUMMARIES} PPP"
PUBLISHERS = {
    "eurostat": Publisher("Eurostat ilc_di01", (r"(?:estat_)?ilc_di01\.tsv",), read_eurostat, _EQUIVALISED, PPS),
    "pip": Publisher("World Bank PIP", (r"pip\.csv",), read_pip, _PER_HEAD, _IN_PPP),
    "percentiles": Publisher("World Bank percentiles", (r"world_100bin\.csv",), read_percentiles, _PER_HEAD, _IN_PPP),
    "jain": Publisher("Jain's deciles", (r"wiid\.csv", r"pwt5\.6\.rda"), read_jain, "income scaled to real GDP"),
}


class Countries(About):
    """A table of surveys.

    Attributes
    ----------
    frame
        A row a survey: `country`, `name`, `year`, `welfare`, `level`, `gini` (the publisher's) and `distribution`.
    level
        "aggregates", or "summary" where each distribution is a fitted curve.
    unusable
        The surveys of the source that are not in `frame`, each with the `reason`.
    unit
        What the amounts are in; empty for a user's table.
    relative
        Whether the table gives shares alone, so that levels of income cannot be compared.
    matches_reference
        Whether the file gives the reference run's table; None for a summary, or a user's table.
    """

    relative = False

    def __init__(self, frame: pd.DataFrame, name: str, level: str, unusable: pd.DataFrame | None = None) -> None:
        super().__init__(**recorded(frame.attrs, name, level))
        self.frame, self.relative, self.unit = frame, bool(frame.attrs.get("relative")), self.unit or ""
        self.unusable = pd.DataFrame(columns=[*LABELS, "reason"]) if unusable is None else unusable

    def __repr__(self) -> str:
        return f"Countries({self.name!r}, {self.level}, {len(self.frame):,} surveys)"

    def _repr_html_(self) -> str:
        return as_html(self.provenance())

    def provenance(self) -> dict[str, Any]:
        """What a report says about these data."""
        return self.record(len(self.frame))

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
        table = _tabulated(read_own_groups, Path(file).name, [own_file(file)])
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
    members = [only(copies) for copies in found]
    return _tabulated(
        publisher.read, publisher.name, members, concept=publisher.subject, warnings=damage_warnings(folder)
    )


def _tabulated(read: Callable[..., Published], name: str, members: list[Member], **attrs: Any) -> Countries:
    frame, unusable = (table.copy() for table in _read(read, *members))
    frame.attrs |= attrs | {"files": [member.path for member in members], "dropped": _counted(unusable)}
    return Countries(frame, name, "aggregates", unusable)


@while_unchanged(len(PUBLISHERS))
def _read(read: Callable[..., Published], *members: Member) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The usable surveys that a reader finds, and the others."""
    surveys, attrs = read(*members)
    if all(isinstance(each["groups"], str) for each in surveys):
        raise DataError(f"{members[0].path} holds no usable distribution")
    rows = pd.DataFrame(surveys).sort_values(["country", "year", "welfare", "level"])
    is_usable = rows["groups"].map(lambda groups: not isinstance(groups, str))
    frame, unusable = (part.reset_index(drop=True) for part in (rows[is_usable], rows[~is_usable]))
    groups = frame.pop("groups")
    digest = fingerprint(frame.assign(distribution=[" ".join(f"{m:.6g}" for m in each.means) for each in groups]))
    frame["distribution"] = [each.interpolated() for each in groups]
    frame.attrs = attrs | {"fingerprint": digest}
    return frame, unusable[LABELS].assign(reason=unusable["groups"])


def _summary(source: str) -> Countries:
    publisher, rows, unusable = PUBLISHERS[source], read_summary(source), read_summary("unusable")
    unusable = unusable[unusable["source"] == source].drop(columns="source").reset_index(drop=True)
    models = [Dagum(*row) for row in rows[["a", "scale", "p"]].itertuples(index=False)]
    numbers = {column: pd.to_numeric(rows[column]) for column in rows.columns.drop(LABELS)}  # a blank is no bound
    frame = rows.assign(**numbers, gini=np.nan, distribution=models)
    unit = publisher.summary_unit
    frame.attrs = {
        "concept": publisher.subject,
        "unit": unit,
        "files": [f"data/summaries/{source}.csv"],
        "dropped": _counted(unusable),
        "notes": ["Each country is a Dagum curve fitted to the published groups.", f"Amounts are in {unit}."],
        "warnings": damage_warnings(data_folder()),
    }
    if source == "pip":
        frame.attrs["ppp_version"] = _PPP_OF_SUMMARIES
    if source == "percentiles":
        frame.attrs["notes"].append("The usual indices and their bounds were computed from the groups themselves.")
    return Countries(frame, publisher.name, "summary", unusable)


def _counted(unusable: pd.DataFrame) -> dict[Any, int]:
    return unusable["reason"].value_counts().to_dict()
