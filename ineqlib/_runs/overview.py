"""A study as a referee wants it: its conclusions, its distinct faults, and counts in which nothing stands twice."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..report import listed
from ..report._display import place
from ..report._verdicts import ADVERSE, Row
from .blocks import Block
from .catalogue import order
from .results import Result

_BASES = {"data": "Results from data", "mathematics": "Mathematics", "consistency": "The paper against itself"}
FAULT_KINDS = ("Errors of substance", "Errata", "Differences", "Slips", "Remarks")
_COLUMNS = ("Reproduced", "Close", *FAULT_KINDS, "Undecided", "Not checked")
_COUNTED = {"reproduced": "Reproduced", "close": "Close", "unchecked": "Not checked"}
_SEVERAL = {
    "stands": "stand",
    "stands with a caveat": "stand with a caveat",
    "does not stand": "do not stand",
    "is not established": "are not established",
    "cannot be checked": "cannot be checked",
    "is a judgement": "are judgements",
    "is a dispute": "are disputes",
}


@dataclass(frozen=True)
class Fault:
    """One fault or remark, with every row that shows it. The gravest row comes first, and speaks for all."""

    rows: Sequence[Row]

    @property
    def title(self) -> str:
        """The sentence that names it, or else its place."""
        first = self.rows[0]
        is_named = first["fault"] != first["id"].removesuffix(".identity")
        return first["fault"] if is_named else place(first) or first["id"]

    @property
    def kind(self) -> str:
        """Its heading in the review."""
        first = self.rows[0]
        if first["verdict"] == "remark":
            return "Remarks"
        if first["severity"] == "slip":
            return "Slips"
        if first["verdict"] == "differs":
            return "Differences"
        return "Errors of substance" if first["severity"] else "Errata"

    @property
    def may_be_extraction(self) -> bool:
        """Whether it could be the text extraction's and not the authors'."""
        errors = [row for row in self.rows if row["verdict"] != "remark"]
        return bool(errors) and all(row["extraction"] for row in errors)

    @property
    def places(self) -> list[Row]:
        """The first row at each place in the paper."""
        return list({row["where"]: row for row in reversed(self.rows)}.values())[::-1]


@dataclass(frozen=True)
class Study:
    """A main report and its companions."""

    reports: Sequence[Result]

    @property
    def main(self) -> Result:
        """The report that opens the study."""
        return self.reports[0]

    @property
    def title(self) -> str:
        """The paper's title in English, where the notebook gives it."""
        return self.main.metadata.get("title") or self.main.paper or self.main.title

    @property
    def address(self) -> str:
        """A link to the paper, if one is known."""
        address = self.main.metadata.get("address", "")
        return address if address.startswith(("https://", "http://")) else ""

    @property
    def review(self) -> Result | None:
        """The report that opens with all the verdicts: the review, or a study that checks the paper itself."""
        names = (f"{self.main.study}_review", self.main.name)
        return next((each for name in names for each in self._judging if each.name == name and each.claims), None)

    @property
    def outdated(self) -> list[str]:
        """The reports written by ineqlib 0.1."""
        return [report.name for report in self.reports if report.format == 1]

    @cached_property
    def _judging(self) -> list[Result]:
        """The reports whose conclusions count.

        Until 0.2 a study checked the claims that its review now checks. If a folder has both, the later run speaks.
        """

        def is_superseded(report: Result) -> bool:
            return any(self._latest[report.folder, row["id"]] is not report for row in report.claims)

        return [report for report in self.reports if not is_superseded(report)]

    @cached_property
    def _latest(self) -> dict[tuple[str, str], Result]:
        """The report that checked each claim last. Only a study and its review, with one folder, can share one."""
        by_turn = sorted(self.reports, key=lambda report: report.turn)
        return {(report.folder, row["id"]): report for report in by_turn for row in report.claims}

    @cached_property
    def claims(self) -> list[Row]:
        """Every row of every report, once."""
        return [row for each in self.reports for row in each.claims if self._latest[each.folder, row["id"]] is each]

    @property
    def conclusions(self) -> list[Block]:
        """The paper's conclusions in its authors' order. One that was split from another follows it."""
        declared = [block for report in self._judging for block in report.all("conclusion")]
        return sorted(declared, key=lambda each: (each.get("splits") or each["rank"], each["rank"]))

    @property
    def leading(self) -> list[Block]:
        """The conclusions to read first: the main ones, and any split from them that fails or is in doubt."""
        adverse = ("does not stand", "is not established")
        return [each for each in self.conclusions if not each.get("splits") or each["status"] in adverse]

    @property
    def statuses(self) -> dict[str, int]:
        """How many of its conclusions have each status, from the most favourable."""
        counts = Counter(each["status"] for each in self.conclusions)
        return {status: counts[status] for status in _SEVERAL if counts[status]}

    def findings(self, under: str) -> list[Block]:
        """The findings under one heading, the main ones first."""
        found = [finding for report in self._judging for finding in report.findings if finding["under"] == under]
        return sorted(found, key=lambda finding: not finding["main"])

    @cached_property
    def faults(self) -> list[Fault]:
        """One entry for each distinct fault or remark."""
        rows = defaultdict(list)
        for row in self.claims:
            if row["fault"]:
                rows[row["fault"]].append(row)
        return [Fault(sorted(same, key=_gravity)) for same in rows.values()]

    @property
    def headline(self) -> dict[str, dict[str, int]]:
        """Independent checks and distinct faults, by what they rest on. Empty rows and columns are left out."""
        counts = Counter((fault.rows[0]["basis"], fault.kind) for fault in self.faults)
        counts.update((row["basis"], _column_of(row)) for row in self._counted)
        columns = [column for column in _COLUMNS if any(counts[basis, column] for basis in _BASES)]
        table = {label: {column: counts[basis, column] for column in columns} for basis, label in _BASES.items()}
        return {label: row for label, row in table.items() if any(row.values())}

    @property
    def uncounted(self) -> int:
        """How many rows add nothing to the headline."""
        return len(self.claims) - len(self._counted) - len(self.faults)

    @property
    def _counted(self) -> list[Row]:
        return [row for row in self.claims if row["worth"] == "independent" and row["verdict"] in _COUNTED]


def _gravity(row: Row) -> tuple[int, bool, bool]:
    return ADVERSE.index(row["verdict"]), row["severity"] == "slip", row["worth"] != "independent"


def _column_of(row: Row) -> str:
    return "Undecided" if row.get("reason") == "inconclusive" else _COUNTED[row["verdict"]]


def studies_of(results: Iterable[Result]) -> list[Study]:
    """The results by study, in the order of the pages."""
    reports = defaultdict(list)
    for result in sorted(results, key=lambda result: order(result.name)):
        reports[result.study].append(result)
    return [Study(members) for members in reports.values()]


def in_words(statuses: Mapping[str, int]) -> dict[str, str]:
    """For each status a phrase such as "3 stand" or "1 does not stand"."""
    return {status: f"{count} {status if count == 1 else _SEVERAL[status]}" for status, count in statuses.items()}


def overall_answer(papers: Sequence[Study]) -> list[str]:
    """Whether the papers hold up: a short answer, then sentences on the conclusions and on the checks behind them."""
    statuses = Counter(each["status"] for paper in papers for each in paper.conclusions)
    if not statuses:
        return []
    hold, fail = statuses["stands"] + statuses["stands with a caveat"], statuses["does not stand"]
    if hold and not fail:
        answer = "Yes." if hold == statuses.total() else "Yes, as far as we can tell."
    else:
        answer = "In part." if hold else "No." if fail else "We cannot tell."
    outcomes = in_words({status: statuses[status] for status in _SEVERAL if statuses[status]})
    tested = _counted((statuses.total(), "statement", "separate statements, some more important than others"))
    sentences = [answer, f"We test {tested}: {listed(outcomes.values())}."]
    counts = sum((Counter(row) for paper in papers for row in paper.headline.values()), Counter[str]())
    lesser = counts["Errata"] + counts["Differences"] + counts["Slips"]
    checks = _counted(
        (counts["Reproduced"], "that agrees with ours", "that agree with ours"),
        (counts["Close"], "that nearly agrees", "that nearly agree"),
        (counts["Errors of substance"], "error of substance", "errors of substance"),
        (lesser, "misprint or other difference", "misprints or other differences"),
    )
    if checks and not any(paper.outdated for paper in papers):
        sentences.append(f"We also recompute the printed figures and formulas, and find {checks}.")
    return sentences


def _counted(*parts: tuple[int, str, str]) -> str:
    """Counts with their words for one and for several, as a list in a sentence. A count of 0 is left out."""
    phrases = [f"{count:,} {one if count == 1 else several}" for count, one, several in parts if count]
    return listed(phrases) if phrases else ""
