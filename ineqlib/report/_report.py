"""What a notebook calls: each method shows an exhibit in Jupyter, and records it for the page."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args

import pandas as pd

from .. import _records
from .._distributions.arrays import choice
from .._inference.caveats import each_once
from . import _figures
from ._claims import beside_notebook, read_claims, shipped
from ._comparison import comparison_record
from ._display import as_html, as_text
from ._ledger import Ledger, standing
from ._tables import Formats, flattened, in_full, styled_html, table_record
from ._verdicts import Evidence

_FILE_NAME = re.compile(r"\w[\w .-]{0,79}")


class Report:
    """One notebook's exhibits and verdicts.

    Parameters
    ----------
    name
        The name of a shipped study, whose claims in data/published it then checks.
    claims
        Your own file of printed claims: a CSV with `id` and `printed`, and the other columns of docs/verdicts.md.
    paper
        The citation to stand under the title.
    evidence
        What `check` takes the values to come from, unless told. By default it is "microdata", or the level of
        the surveys loaded if that is lower.

    Attributes
    ----------
    tables, figures
        Those shown so far, by name: DataFrames in full precision, and matplotlib figures.
    """

    def __init__(
        self,
        name: str = "",
        *,
        claims: str | os.PathLike[str] | None = None,
        paper: str = "",
        evidence: Evidence | None = None,
    ) -> None:
        file = shipped(name) if claims is None else beside_notebook(claims)
        self._ledger = Ledger(read_claims(file) if file else {})
        self._evidence, self._departure = evidence, ""
        self.tables: dict[str, pd.DataFrame] = {}
        self.figures: dict[str, Any] = {}
        _records.emit({"kind": "opening", "paper": paper, "rows": list(self._ledger.rows.values())}, {})

    @property
    def verdicts(self) -> pd.DataFrame:
        """Every claim's verdict so far, by id."""
        return pd.DataFrame.from_dict(self._ledger.rows, orient="index").drop(columns="id", errors="ignore")

    def title(self, text: str) -> None:
        """The report's title, where it follows the parameters. It replaces the notebook's first heading."""
        _show({"kind": "title", "text": text})

    def text(self, text: str) -> None:
        """A paragraph of plain text that holds computed values."""
        _show({"kind": "text", "text": text})

    def warning(self, text: str) -> None:
        """Something to know before trusting the results. It is repeated at the top of the page."""
        _show({"kind": "warning", "text": text})

    def finding(
        self, text: str, *, main: bool = False, under: Literal["reproduced", "not reproduced"] | None = None
    ) -> None:
        """A result in a sentence or two, repeated at the top of the page, perhaps `under` one of two headings.

        The main one also stands on the index page.
        """
        choice(under, "under", ("reproduced", "not reproduced", None))
        _show({"kind": "finding", "text": text, "main": main, "under": under or ""})

    def table(self, table: Any, name: str, caption: str, formats: Formats = "", *, about: str = "") -> None:
        """Show a DataFrame, Series or Estimate; a run saves it as CSV and LaTeX under `name`.

        A cell may hold an Estimate, which is shown with its interval. `formats` is a format such as ".3f", or
        "p" for p-values; or a mapping to formats from row labels, headers and, for all the rest, "". A pandas
        Styler is shown as styled, and its data are saved.

        The caveats of all the data loaded stand below the intervals. `about`, such as "ECV", keeps those of the
        data whose name starts so.
        """
        styled = styled_html(table) if hasattr(table, "set_table_styles") else ""
        frame = flattened(table.data if styled else table)
        record = table_record(frame, formats)
        _explain_intervals(record, about)
        self.tables[_file_name(name)] = in_full(frame).infer_objects()
        _show({"kind": "table", "name": name, "caption": caption, "styled": styled, **record})

    def figure(self, figure: Any, name: str, caption: str, *, alt: str = "") -> None:
        """Show a matplotlib figure, or the figure of an Axes; a run saves it as PDF and SVG under `name`."""
        if not hasattr(getattr(figure, "figure", None), "savefig"):
            raise TypeError(f"a figure is a matplotlib Figure or Axes, not a {type(figure).__name__}")
        figure = self.figures[_file_name(name)] = figure.figure
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(figure)  # or Jupyter would show it again at the end of the cell
        files = _figures.render(figure, pdf="INEQLIB_NOTEBOOK_DIR" in os.environ)
        notes = _interval_caveats() if re.search(r"\b(interval|band)s?\b", caption) else []
        alt = alt or _figures.described(figure) or caption
        _records.emit({"kind": "drawing"}, {"image/svg+xml": files.pop("svg"), "text/plain": f"[{alt}]"})
        _show({"kind": "figure", "name": name, "caption": caption, "alt": alt, "notes": notes, **files})

    def recipe(self, **choices: tuple[Any, Any]) -> None:
        """Declare the paper's recipe, as in `wave=(wave, 1995)`: this run's choice, then the paper's.

        If they differ, later checks on data show both figures and grade nothing.
        """
        changed = [f"{name} is {ours!r}, not {theirs!r}" for name, (ours, theirs) in choices.items() if ours != theirs]
        self._departure = "; ".join(changed)
        if changed:
            self.warning(f"This run leaves the paper's recipe: {self._departure}. So no claim is graded on its data.")

    def check(
        self,
        values: Mapping[str, Any] | Iterable[str],
        evidence: Evidence | None = None,
        *,
        caption: str = "",
        labels: Mapping[Any, str] | None = None,
    ) -> None:
        """Compare computed values with the printed ones, and show the verdicts.

        A claim's id is the path to its value through mappings, Series and DataFrames. A figure takes a number or
        an Estimate, a statement `Holds`, a formula a DataFrame of cases, and any claim `Unchecked`. A DataFrame
        of figures is also shown beside the printed table, under `caption` and with `labels` for its rows and
        columns. An Estimate is shown with its interval, here and in `compare`. A list of ids in place of `values`
        checks only the paper against itself.
        """
        if not isinstance(values, Mapping | pd.Series):
            rows = self._ledger.identities([values] if isinstance(values, str) else values)
        else:
            evidence = evidence or self._evidence or _lowest_level()
            choice(evidence, "evidence", get_args(Evidence))
            values = dict(values.items())
            rows = self._ledger.settle(values, evidence, self._departure)
            for prefix, table in values.items():
                if isinstance(table, pd.DataFrame) and not (layout := self._layout(prefix, table)).empty:
                    named = layout.rename(index=labels or {}, columns=labels or {})
                    self.compare(named, f"printed_{prefix}", caption or "The printed table beside ours.")
        if rows:
            _show({"kind": "claims", "rows": rows})

    def compare(self, layout: pd.DataFrame, name: str, caption: str) -> None:
        """Show claims already checked in a paper's own layout: each cell of `layout` is a claim's id, or empty.

        A statement that ends in ": yes" or ": no" is shown as that answer, beside ours.
        """
        record = comparison_record(layout, self._ledger.rows)
        _explain_intervals(record)
        _show({"kind": "comparison", "name": _file_name(name), "caption": caption, "styled": "", **record})

    def conclusion(
        self,
        rank: int,
        text: str,
        *,
        where: str,
        rests_on: Iterable[str],
        qualified_by: Iterable[str] = (),
        because: str = "",
        caveat: str = "",
    ) -> None:
        """One of the paper's own conclusions, in our words. Its status is computed from the verdicts so far.

        It does not stand if a claim that it `rests_on` is wrong by more than a slip, and cannot be checked if
        one is unchecked. A remark, a doubt on a claim in `qualified_by`, or a `caveat` makes it stand with a
        caveat. `because` gives the evidence in a sentence. The study's page opens with these, by `rank`.
        """
        essential, qualifying = self._ledger.matching(rests_on), self._ledger.matching(qualified_by)
        if not essential:
            raise ValueError("a conclusion must rest on at least one claim")
        status, caveat = standing(essential, qualifying, caveat)
        ids = list(dict.fromkeys(row["id"] for row in (*essential, *qualifying)))
        said = {"text": text, "where": where, "because": because, "caveat": caveat}
        _show({"kind": "conclusion", "rank": rank, "status": status, "claims": ids, **said})

    def _layout(self, prefix: str, table: pd.DataFrame) -> pd.DataFrame:
        """The ids of the printed figures that a table's cells stand for, without rows or columns that have none."""
        figures = {name for name, claim in self._ledger.claims.items() if claim.is_figure}

        def claim_at(row: Any, column: Any) -> str | None:
            either_way = (f"{prefix}.{row}.{column}", f"{prefix}.{column}.{row}")
            return next((name for name in either_way if name in figures), None)

        if not any(name.startswith(f"{prefix}.") for name in figures):
            return pd.DataFrame()
        ids = [[claim_at(row, column) for column in table.columns] for row in table.index]
        return pd.DataFrame(ids, table.index, table.columns).dropna(how="all").dropna(how="all", axis="columns")


def _show(record: dict[str, Any]) -> None:
    text = as_text(record)
    if not _records.emit(record, {"text/html": as_html(record), "text/plain": text}):
        print(text)


def _file_name(name: str) -> str:
    if not (isinstance(name, str) and _FILE_NAME.fullmatch(name)):
        raise ValueError(f"an exhibit's name becomes a file's: use letters, digits, _ and -, not {name!r}")
    return name


def _lowest_level() -> Evidence:
    levels = {data["level"] for data in _records.loaded.values()}
    return "summary" if "summary" in levels else "aggregates" if "aggregates" in levels else "microdata"


def _explain_intervals(record: dict[str, Any], about: str = "") -> None:
    """Open the notes of a table that has intervals with what they are, and with the data's caveats."""
    if record["intervals"]:
        record["notes"] = ["Below each estimate is its 95% interval.", *_interval_caveats(about), *record["notes"]]


def _interval_caveats(about: str = "") -> list[str]:
    concerned = [data for name, data in _records.loaded.items() if name.startswith(about)]
    if about and not concerned:
        raise ValueError(f"about={about!r} starts the name of no data that are loaded: {list(_records.loaded)}")
    return list(each_once(*(data.get("caveats", ()) for data in concerned)))
