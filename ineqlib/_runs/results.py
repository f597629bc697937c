"""What one executed notebook produced, in a form that can be stored and rendered."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any, Self

from .._inference.caveats import each_once
from ..report import listed
from ..report._sources import label_of
from ..report._verdicts import ADVERSE, BASES, Row
from .blocks import Block, blocks_of
from .catalogue import Notebook
from .freshness import versions
from .prose import Prose

FORMAT = 3
_MOST_WAVES_NAMED = 3
_LEVELS = {"microdata": "microdata", "aggregates": "published aggregates", "summary": "summaries"}
_EXHIBITS = {"table": ("tables", "csv", "tex"), "comparison": ("tables", "tex"), "figure": ("figures", "svg", "pdf")}


@dataclass(frozen=True)
class Result:
    """A notebook's title, and its prose, code and exhibits in order.

    A result of format 1 or 2, from ineqlib 0.1 or 0.2, keeps its page and joins the index, the review and claims.csv.
    Format 3 added the last four fields: the notebook's own `metadata`; the folder of its `exhibits`; the stamps of
    the `sources` that it read; and its `turn`, which counts the runs into its output folder.
    """

    name: str
    study: str
    paper: str
    title: str
    blocks: list[Block]
    parameters: dict[str, Any]
    changed: list[str]
    versions: dict[str, str]
    key: str
    format: int = 1
    picture: str | list[str] = ""
    metadata: dict[str, Any] = field(default_factory=dict)
    exhibits: str = ""
    sources: dict[str, str] = field(default_factory=dict)
    turn: int = 0

    @classmethod
    def of(cls, notebook: Notebook, executed: Any, given: Mapping[str, Any], key: str, sources: dict[str, str]) -> Self:
        """Read an executed notebook."""
        prose = Prose(notebook.file.parent)
        try:
            blocks = blocks_of(executed, prose)
        except ValueError as error:
            raise ValueError(f"{notebook.file.name}: {error}") from None
        titles = [block["text"] for kind in ("first heading", "title") for block in blocks if block["kind"] == kind]
        papers = [block["paper"] for block in blocks if block["kind"] == "opening" and block["paper"]]
        return cls(
            name=notebook.name,
            study=notebook.study,
            paper=papers[-1] if papers else notebook.paper,
            title=titles[-1] if titles else notebook.name,
            blocks=blocks,
            parameters=notebook.defaults | dict(given),
            changed=[name for name, value in given.items() if value != notebook.defaults[name]],
            versions=versions(),
            key=key,
            format=FORMAT,
            picture=notebook.metadata.get("picture", ""),
            metadata=dict(notebook.metadata),
            exhibits=notebook.exhibits,
            sources=sources | prose.pictures,
        )

    @property
    def folder(self) -> str:
        """The name of its folders under tables/ and figures/."""
        return self.exhibits or self.name

    def path_of(self, exhibit: Block, extension: str) -> str:
        """Where a table or figure is saved."""
        return f"{_EXHIBITS[exhibit['kind']][0]}/{self.folder}/{exhibit['name']}.{extension}"

    @property
    def exhibit_names(self) -> list[str]:
        """The paths of the tables and figures that it owns."""
        return [self.path_of(each, ending) for each in self.all(*_EXHIBITS) for ending in _EXHIBITS[each["kind"]][1:]]

    def all(self, *kinds: str) -> list[Block]:
        """The blocks of these kinds, each with the name of its notebook."""
        return [block | {"notebook": self.name} for block in self.blocks if block["kind"] in kinds]

    @cached_property
    def claims(self) -> list[Row]:
        """Every verdict, with its study and notebook, and the cell that reached it if one did."""
        rows = {}
        for block in self.all("opening", "claims"):
            for row in block["rows"]:
                place = {"notebook": self.name, "study": self.study, "anchor": block["anchor"]}
                rows[row["id"]] = self._with_changes(_upgraded(row) | place)
        return list(rows.values())

    def _with_changes(self, row: Row) -> Row:
        # Before format 3 a row had no `reason`, and only its note can tell.
        is_said_already = row.get("reason") == "recipe" or (self.format < FORMAT and "paper's recipe" in row["note"])
        if not self.changed or row["basis"] != "data" or is_said_already:
            return row
        said = "Not on the paper's recipe" if self.format == 1 else "Parameters changed"
        return row | {"note": f"{said}: {self.changes}. {row['note']}".strip()}

    @property
    def unreached(self) -> list[Row]:
        """The claims that no cell checked."""
        return [row for row in self.claims if "cell" not in row]

    @property
    def changes(self) -> str:
        """The parameters that differ from the notebook's defaults."""
        return "; ".join(f"{name} = {written(self.parameters[name])}" for name in self.changed)

    @property
    def findings(self) -> list[Block]:
        """The findings, the main one first."""
        findings = [{"under": ""} | finding for finding in self.all("finding")]
        return sorted(findings, key=lambda finding: not finding["main"])

    @property
    def figure(self) -> Block | None:
        """The figure that stands for the report: the first that its metadata name, or else the first of all."""
        figures = {each["name"]: each for each in self.all("figure") if self.format > 1}
        wanted = [self.picture] if isinstance(self.picture, str) else self.picture
        return next((figures[name] for name in (*wanted, *figures) if name in figures), None)

    @property
    def data(self) -> list[Block]:
        """Each dataset used, once: those that the report declares or, if it declares none, all that were loaded."""
        loaded = self.all("data")
        declared = [block for block in loaded if block.get("declared")]
        return list({(block["name"], block["level"]): block for block in declared or loaded}.values())

    @property
    def lead(self) -> Block | None:
        """The finding that stands for the report on the index."""
        return next((finding for finding in self.findings if not finding["under"]), None)

    @property
    def lead_data(self) -> str:
        """The data that the report is chiefly of: those of the first cell that names any."""
        in_use = [block for block in self.all("data") if block.get("declared")] or self.all("data")
        return named(label_of(block) for block in in_use if block.get("cell") == in_use[0].get("cell"))

    @property
    def warnings(self) -> list[str]:
        """What a reader must know first, from the data and from the notebook."""
        revised = [data["name"] for data in self.data if data["revised"]]
        said = [warning for data in self.data for warning in data.get("warnings", ())]
        if revised:
            said.append(
                f"Your files for {'; '.join(revised)} differ from those of the reference run, in the columns used. "
                "The agency may have revised them. `ineqlib status` says where `ineqlib fetch --copies` can get the "
                "reference run's bytes."
            )
        return list(dict.fromkeys(said + [block["text"] for block in self.all("warning")]))

    @property
    def lacking(self) -> list[str]:
        """The datasets whose files were not at hand, whether or not a summary stood in."""
        return [*self.summarised, *(block["name"] for block in self.all("missing"))]

    @property
    def summarised(self) -> list[str]:
        """The datasets for which a summary stood in."""
        return [data["name"] for data in self.data if data["level"] == "summary"]

    @property
    def caveats(self) -> tuple[str, ...]:
        """What the data's designs mean for every interval, unless the report has said so in its own notes."""
        return each_once(*(data.get("caveats", ()) for data in self.data if not data.get("declared")))

    @property
    def level(self) -> str:
        """What the report was built from; empty if the notebook brings its data by other means."""
        used = [words for level, words in _LEVELS.items() if any(data["level"] == level for data in self.data)]
        evidence = {row["evidence"] for row in self.claims}
        if not used and "exact" in evidence and evidence <= {*BASES, ""}:
            return "algebra and worked examples"
        return " and ".join(used)


def named(labels: Iterable[str]) -> str:
    """Datasets for a sentence, with the waves of each survey together: "ECV 2009 and 2013; SHIW 1995"."""
    waves_of: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        if wave := re.fullmatch(r"(.+) (\d{4})", label):
            waves_of.setdefault(wave[1], []).append(wave[2])
        else:
            waves_of.setdefault(label, [])
    return "; ".join(
        f"{survey} ({len(waves)} waves from {min(waves)} to {max(waves)})"
        if len(waves) > _MOST_WAVES_NAMED
        else f"{survey} {listed(sorted(waves), '')}".strip()
        for survey, waves in waves_of.items()
    )


def on_summaries(results: Iterable[Result]) -> str:
    """Sentences on the data for which summaries stood in, and on those for which they did not; empty if none did."""
    data = [each for result in results for each in result.data]
    summarised = [label_of(each) for each in data if each["level"] == "summary"]
    if not summarised:
        return ""
    in_full = named(
        label_of(each) for each in data if each["level"] == "microdata" and label_of(each) not in summarised
    )
    return (
        f"Summaries that come with ineqlib stood in for the files of {named(summarised)}. "
        "Figures from a summary are approximate and have no standard errors."
        + (f" This does not concern {in_full}, whose own files were read." if in_full else "")
    )


def written(value: Any) -> str:
    """A parameter's value as Python writes it. A page may be sent to others, so a full path keeps its last part."""
    if isinstance(value, list):
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, str) and (PurePosixPath(value).is_absolute() or PureWindowsPath(value).is_absolute()):
        return repr(f"…/{PureWindowsPath(value).name}")
    return repr(value)


def _upgraded(row: Row) -> Row:
    """A row of any format with today's columns. Format 1 did not say what a row is worth."""
    if "worth" in row:
        return row
    added = dict.fromkeys(("worth", "follows", "wording", "severity", "extraction"), "")
    fault = row["id"].removesuffix(".identity") if row["verdict"] in ADVERSE else ""
    return row | added | {"basis": BASES.get(row["evidence"], "data"), "fault": fault}
