"""Many countries' distributions at once, from published groups or from the curves fitted to them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._distributions.arrays import choice
from ..._distributions.named import Dagum
from ..._paths import data_folder
from .. import _provenance
from .._downloads.damage import damage_warnings
from .._errors import MissingData
from .._known.summaries import read_summary
from .aggregates import load_eurostat, load_own_groups, load_pip

PUBLISHERS = {"eurostat": ("Eurostat ilc_di01", load_eurostat), "pip": ("World Bank PIP", load_pip)}
_PPP_OF_SUMMARY = 2017


@dataclass(frozen=True, eq=False, repr=False)
class Countries:
    """A table of surveys.

    Attributes
    ----------
    frame
        A row a survey: `country`, `name`, `year`, `welfare`, `level`, `gini` (the publisher's) and `distribution`.
    level
        "aggregates", or "summary" where each distribution is a fitted curve.
    """

    frame: pd.DataFrame
    name: str
    level: str

    def __repr__(self) -> str:
        return f"Countries({self.name!r}, {self.level}, {len(self.frame):,} surveys)"

    def _repr_html_(self) -> str:
        return _provenance.as_html(self.provenance())

    @property
    def relative(self) -> bool:
        """Whether the table gives shares alone, so that levels of income cannot be compared."""
        return bool(self.frame.attrs.get("relative"))

    @property
    def unit(self) -> str:
        """What the amounts are in, for a caption; empty for a user's table."""
        if "ppp_version" in self.frame.attrs:
            return f"international dollars a day, in {self.frame.attrs['ppp_version'] or 'unknown'} PPP"
        return "purchasing power standards a year" if self.name == PUBLISHERS["eurostat"][0] else ""

    @property
    def matches_reference(self) -> bool | None:
        """Whether the file gives the reference run's table; None for a summary, or a user's table."""
        return _provenance.matches_reference(self.frame, self.name, self.level)

    def provenance(self) -> dict[str, Any]:
        """What a report says about these data."""
        return _provenance.describe(self.frame, self.name, self.level)


def countries(source: str = "pip", file: str = "") -> Countries:
    """The surveys of "eurostat" or "pip" or, if `file` is given, of a user's table of groups.

    That table has a row a group: `country`, `mean` or `share`, and optionally `population` and `year`.

    Eurostat's ilc_di01.tsv needs the cut-offs and shares in PPS. The World Bank's pip.csv needs country_code,
    country_name, reporting_year, reporting_level, welfare_type, mean, gini, and decile1 to decile10. It does not
    state the base year of its prices, which is read from a column ppp_version, or else from the default poverty
    line: $1.90, $2.15 and $3.00 a day for 2011, 2017 and 2021.
    """
    table = Countries(load_own_groups(file), Path(file).name, "aggregates") if file else _published(source)
    if not file:
        table.frame.attrs["warnings"] = damage_warnings(data_folder())
    _provenance.announce(table.provenance(), log=True)
    return table


def _published(source: str) -> Countries:
    choice(source, "source", tuple(PUBLISHERS))
    name, load = PUBLISHERS[source]
    try:
        return Countries(load(data_folder()), name, "aggregates")
    except MissingData:
        curves = read_summary(source)
    models = [Dagum(*row) for row in curves[["a", "scale", "p"]].itertuples(index=False)]
    frame = curves.assign(gini=np.nan, distribution=models)
    frame.attrs = {
        "files": [f"data/summaries/{source}.csv"],
        "notes": ["Each country is a Dagum curve fitted to the published groups."],
    }
    if source == "pip":
        frame.attrs["ppp_version"] = _PPP_OF_SUMMARY
        frame.attrs["notes"].append(f"Amounts are in {_PPP_OF_SUMMARY} PPP.")
    return Countries(frame, name, "summary")
