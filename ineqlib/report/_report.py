"""What a notebook calls: each method shows an exhibit in Jupyter, and records it for the page."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args

import pandas as pd

from .. import _papermill, _records
from .._distributions.arrays import choice
from . import _figures, _sources
from ._claims import beside_notebook, read_claims, shipped
from ._comparison import comparison_record
from ._display import as_html, as_text
from ._footnotes import Footnotes
from ._ledger import Ledger, premises_of, standing
from ._sources import Provenance
from ._tables import Formats, flattened, in_full, styled_html, table_record
from ._text import listed
from ._verdicts import Evidence

_MOST_ROWS_IN_VIEW = 40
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
        the report's data if that is lower; see `uses`.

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
        _papermill.refuse_values_for_lists()
        file = shipped(name) if claims is None else beside_notebook(claims)
        self._ledger = Ledger(read_claims(file) if file else {})
        self._evidence, self._departure = evidence, ""
        self._declared: list[Provenance] = []
        self._said: set[str] = set()
        self._footnotes = Footnotes()
        self.tables: dict[str, pd.DataFrame] = {}
        self.figures: dict[str, Any] = {}
        _records.emit({"kind": "opening", "paper": paper, "rows": list(self._ledger.rows.values())}, {})

    @property
    def verdicts(self) -> pd.DataFrame:
        """Every claim's verdict so far, by id."""
        return pd.DataFrame.from_dict(self._ledger.rows, orient="index").drop(columns="id", errors="ignore")

    def uses(self, *data: Any, missing: str = "") -> None:
        """Name the report's data: surveys, their waves or tables of countries, singly or in lists and mappings.

        The page's provenance, its caveats and the evidence of its verdicts then come from these alone. What a
        reader must know of them is shown once. A report that is never told takes all the data loaded so far.
        `missing` names data that the notebook must do without, of which `ineqlib verify` then expects no results.
        """
        if missing:
            _records.emit({"kind": "missing", "name": missing}, {})
        sources = _sources.provenances(data)
        self._declared += sources
        for source in sources:
            _records.emit({"kind": "data", **source, "declared": True}, {})
        for part in _sources.parts_of(data):
            for kind in ("warning", "notice"):
                for text in getattr(part, f"{kind}s", ()):
                    if text not in self._said:
                        self._said.add(text)
                        _show({"kind": kind, "text": text})
        cited = self._footnotes.cite(caveat for source in sources for caveat in source.get("caveats", ()))
        if new := [footnote for footnote in cited if footnote["is_new"]]:
            _show({"kind": "caveats", "footnotes": new})

    def title(self, text: str) -> None:
        """The report's title, where it follows the parameters. It replaces the notebook's first heading."""
        _show({"kind": "title", "text": text})

    def text(self, text: str) -> None:
        """A paragraph of plain text that holds computed values."""
        _show({"kind": "text", "text": text})

    def warning(self, text: str) -> None:
        """Something to know before trusting the results. It is repeated at the top of the page."""
        _show({"kind": "warning", "text": text})

    def leave_out(self, reason: str, *, quietly: bool = False) -> bool:
        """If there is a `reason`, such as `Survey.lacks` gives, say it in place of this section of the page.

        Returns whether there is one. The cell then skips its work: `if not report.leave_out(reason): ...`.
        With `quietly`, the page drops the whole section, its heading too, and only the notebook shows the reason.
        """
        if reason:
            _show({"kind": "left out", "text": reason, "quiet": quietly})
        return bool(reason)

    def stop(self, reason: str, *, quietly: bool = False) -> None:
        """If there is a `reason`, say it and end the notebook here. The run succeeds, and the page ends with it.

        With `quietly`, the page ends before this section, and only the notebook shows the reason.
        """
        if reason:
            _show({"kind": "stop", "text": reason, "quiet": quietly})
            raise SystemExit

    def finding(
        self, text: str, *, main: bool = False, under: Literal["reproduced", "not reproduced"] | None = None
    ) -> None:
        """A result in a sentence or two, repeated at the top of the page, perhaps `under` one of two headings.

        The main one also stands on the index page.
        """
        choice(under, "under", ("reproduced", "not reproduced", None))
        _show({"kind": "finding", "text": text, "main": main, "under": under or ""})

    def table(
        self, table: Any, name: str, caption: str, formats: Formats = "", *, about: Any = "", folded: bool | None = None
    ) -> None:
        """Show a DataFrame, Series or Estimate; a run saves it as CSV and LaTeX under `name`.

        A cell may hold an Estimate, which is shown with its interval. `formats` is a format such as ".3f", or
        "p" for p-values; or a mapping to formats from row labels, headers and, for all the rest, "". A pandas
        Styler is shown as styled, and its data are saved.

        `about` gives the data that the table is made from, as to `uses`. They are named in a line below it, and
        only their caveats are marked. Text such as "ECV" picks the report's data whose names start so.
        A `folded` table shows only its caption until the reader opens it, as one of over 40 rows does by default.
        """
        styled = styled_html(table) if hasattr(table, "set_table_styles") else ""
        frame = flattened(table.data if styled else table)
        record = self._annotated(table_record(frame, formats, self._footnotes), about)
        record["folded"] = len(frame) > _MOST_ROWS_IN_VIEW if folded is None else folded
        self.tables[_file_name(name)] = in_full(frame).infer_objects()
        _show({"kind": "table", "name": name, "caption": caption, "styled": styled, **record})

    def figure(
        self,
        figure: Any,
        name: str,
        caption: str,
        *,
        alt: str = "",
        about: Any = "",
        intervals: bool = False,
        redraws: str = "",
    ) -> None:
        """Show a matplotlib figure, or the figure of an Axes; a run saves it as PDF and SVG under `name`.

        `about` is as for `table`. `intervals` says that the figure draws estimates: if the data give them
        intervals, a note explains those. `redraws` names the figure of a paper that this one can be laid beside.
        """
        if not hasattr(getattr(figure, "figure", None), "savefig"):
            raise TypeError(f"a figure is a matplotlib Figure or Axes, not a {type(figure).__name__}")
        figure = self.figures[_file_name(name)] = figure.figure
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(figure)  # or Jupyter would show it again at the end of the cell
        if _records.is_silent.get():
            return
        files = _figures.render(figure, pdf="INEQLIB_NOTEBOOK_DIR" in os.environ)
        levels = {source["level"] for source in self._sources(about)}
        record = {"notes": [], "intervals": intervals and (not levels or "microdata" in levels)}
        record = self._annotated(record, about, "Bars and bands are 95% intervals.")
        caption = f"{caption} This redraws {redraws}." if redraws else caption
        alt = alt or _figures.described(figure) or caption
        _records.emit({"kind": "drawing"}, {"image/svg+xml": files.pop("svg"), "text/plain": f"[{alt}]"})
        _show({"kind": "figure", "name": name, "caption": caption, "alt": alt, **record, **files})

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
        tables: Mapping[str, str] | None = None,
        about: Any = "",
        same_sample: bool = False,
    ) -> None:
        """Compare computed values with the printed ones, and show the verdicts.

        A claim's id is the path to its value through mappings, Series and DataFrames. A figure takes a number or
        an Estimate, a statement `Holds`, a formula a DataFrame of cases, and any claim `Unchecked`. A DataFrame
        of figures is also shown beside the printed table, under `caption` and with `labels` for its rows and
        columns. An Estimate is shown with its interval, here and in `compare`. A list of ids in place of `values`
        checks only the paper against itself.

        `tables` maps printed tables of the file of claims to their captions; they are shown as by `compare`, above
        the verdicts, with the source that `about` gives. `same_sample` says that the data are the paper's own rows,
        so that sampling noise excuses no gap.
        """
        if not isinstance(values, Mapping | pd.Series):
            rows = self._ledger.identities([values] if isinstance(values, str) else values)
        else:
            evidence = evidence or self._evidence or _sources.lowest_level(self._sources())
            choice(evidence, "evidence", get_args(Evidence))
            values = dict(values.items())
            rows = self._ledger.settle(values, evidence, self._departure, same_sample)
            for prefix, table in values.items():
                if isinstance(table, pd.DataFrame) and not (layout := self._ledger.layout_of(prefix, table)).empty:
                    named = layout.rename(index=labels or {}, columns=labels or {})
                    self.compare(named, f"printed_{prefix}", caption or "The printed table beside ours.", about=about)
        for table, said in (tables or {}).items():
            self.compare(table, f"printed_{re.sub(r'[^a-z0-9]', '', table.lower())}", said, about=about)
        if rows:
            _show({"kind": "claims", "rows": rows})

    def compare(self, layout: pd.DataFrame | str, name: str, caption: str, *, about: Any = "") -> None:
        """Show claims already checked in a paper's own layout, each printed figure beside ours.

        `layout` is the name of a `table` in the file of claims, or a DataFrame whose cells are claims' ids or
        empty. A statement that ends in ": yes" or ": no" is shown as that answer. `about` is as for `table`.
        """
        layout = self._ledger.printed_table(layout) if isinstance(layout, str) else layout
        record = self._annotated(comparison_record(layout, self._ledger.rows), about)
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
        kind: Literal["claim", "judgement", "dispute"] = "claim",
        splits: int | None = None,
    ) -> None:
        """One of the paper's own conclusions, in our words. Its status is computed from the verdicts so far.

        It does not stand if a claim that it `rests_on` is wrong by more than a slip, and cannot be checked if
        one is unchecked, or is not established if each of those is inconclusive. A remark, a doubt on a claim in
        `qualified_by`, or a `caveat` makes it stand with a caveat. `because` gives the evidence in a sentence.

        No computation settles a judgement of what is better, or a dispute about a convention. A conclusion of
        that `kind` has it as its status, and the rule above says what its premises are worth. Conclusions are
        listed by `rank`; one that `splits` a claim off another rank follows that one.
        """
        choice(kind, "kind", ("claim", "judgement", "dispute"))
        essential, qualifying = self._ledger.matching(rests_on), self._ledger.matching(qualified_by)
        if not essential:
            raise ValueError("a conclusion must rest on at least one claim")
        status, caveat = standing(essential, qualifying, caveat)
        status, premises = (status, "") if kind == "claim" else (f"is a {kind}", premises_of(essential, status))
        ids = list(dict.fromkeys(row["id"] for row in (*essential, *qualifying)))
        said = {"text": text, "where": where, "because": because, "caveat": caveat}
        graded = {"status": status, "nature": kind, "premises": premises, "claims": ids}
        _show({"kind": "conclusion", "rank": rank, "splits": splits, **graded, **said})

    def _sources(self, about: Any = "") -> list[Provenance]:
        """The provenance of the data that an exhibit is about."""
        if not isinstance(about, str):
            return _sources.provenances(about)
        known = self._declared or list(_records.loaded.values())
        concerned = [source for source in known if source["name"].startswith(about)]
        if about and not concerned:
            names = listed(dict.fromkeys(source["name"] for source in known))
            raise ValueError(f"about={about!r} starts the name of no data that are loaded: {names}")
        return concerned

    def _annotated(
        self, record: dict[str, Any], about: Any, key: str = "Below each estimate is its 95% interval."
    ) -> dict[str, Any]:
        """An exhibit with what stands below it: its source, the `key` to its intervals, and its footnotes."""
        sources = self._sources(about)
        notes = [] if isinstance(about, str) else [_sources.source_line(sources)]
        caveats = []
        if record["intervals"]:
            caveats = [caveat for source in sources for caveat in source.get("caveats", ())]
            unplaced = _sources.mark_labels(record, sources, self._footnotes)
            notes.append(key + self._footnotes.marks(unplaced))
        footnotes = self._footnotes.cite([*caveats, *record.pop("caveats", ())])
        return record | {"notes": [*notes, *record["notes"]], "footnotes": footnotes}


def _show(record: dict[str, Any]) -> None:
    text = as_text(record)
    if not _records.emit(record, {"text/html": as_html(record), "text/plain": text}):
        print(text)


def _file_name(name: str) -> str:
    if not (isinstance(name, str) and _FILE_NAME.fullmatch(name)):
        raise ValueError(f"an exhibit's name becomes a file's: use letters, digits, _ and -, not {name!r}")
    return name
