"""The one rule that turns a printed and a computed value into a verdict."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypeAlias

import pandas as pd

from .. import Estimate
from ._claims import Claim
from ._formulas import implied, shortfall, spelt_out

Evidence: TypeAlias = Literal["exact", "microdata", "summary", "aggregates", "printed"]
Row: TypeAlias = dict[str, str]

VERDICTS = ("reproduced", "close", "differs", "erratum", "remark", "unchecked")
ADVERSE = ("erratum", "differs", "remark")
CLOSE = 0.02
NOT_COVERED = "The parameters of this run leave it out; the notebook's defaults check it."
_WITHIN_NOISE = "The gap is within sampling noise: our 95% interval holds the printed figure."
_APPROXIMATE = {
    "summary": "From a summary, which is approximate: a gap need not be the paper's.",
    "aggregates": "An estimate from an agency's published table: a gap need not be the paper's.",
}
_WORDING = {"statement": "our reading", "formula": "in our symbols"}
BASES = {"exact": "mathematics", "printed": "consistency"}


@dataclass(frozen=True)
class Holds:
    """Whether a statement is true, and what was found."""

    true: Any
    found: str = ""


@dataclass(frozen=True)
class Unchecked:
    """Why a claim gets no grade. `found`, a number or a `Holds`, is then shown beside the printed value.

    A claim is `inconclusive` if it was tested and the evidence does not decide it, as when reasonable tests
    disagree. A conclusion that rests on it "is not established", where otherwise it "cannot be checked".
    """

    reason: str
    found: Any = None
    inconclusive: bool = False


@dataclass(frozen=True)
class _Outcome:
    """What a comparison found. `cases` counts those in which a formula held."""

    computed: str = ""
    matches: bool = False
    near: bool = False
    within_noise: bool = False
    cases: int = 0
    limits: tuple[str, str] = ("", "")


def not_covered(claim: Claim) -> Row:
    """The row of a claim that no cell has reached."""
    return _row(claim, claim.id, _Outcome(), "unchecked", "", NOT_COVERED, "not covered")


def judge(claim: Claim, value: Any, evidence: Evidence, departure: str = "", *, same_sample: bool = False) -> Row:
    """A claim against its computed value. `departure` says how the run leaves the paper's recipe, if it does."""
    is_off_recipe = bool(departure) and evidence not in BASES
    if isinstance(value, Unchecked):
        is_tested = value.inconclusive and not is_off_recipe and evidence not in _APPROXIMATE
        reason = "inconclusive" if is_tested else "given"
        if value.found is None:
            return _row(claim, claim.id, _Outcome(), "unchecked", "", value.reason, reason)
        return _row(claim, claim.id, _compare(claim, value.found), "unchecked", evidence, value.reason, reason)

    outcome = _compare(claim, value)
    if is_off_recipe:
        note = f"Not on the paper's recipe: {departure}."
        return _row(claim, claim.id, outcome, "unchecked", evidence, note, "recipe")
    method = cases_note(outcome.cases) or _APPROXIMATE.get(evidence, "")
    if evidence in BASES:
        verdict = "reproduced" if outcome.matches else "erratum"
    elif evidence in _APPROXIMATE:
        verdict = "close" if outcome.matches or outcome.near else "unchecked"
    elif outcome.matches:
        verdict = "reproduced"
    elif outcome.near:
        verdict = "close"
    elif outcome.within_noise and not same_sample:
        return _row(claim, claim.id, outcome, "unchecked", evidence, _WITHIN_NOISE, "noise")
    else:
        verdict = "differs"
    return _row(claim, claim.id, outcome, verdict, evidence, method)


def cases_note(cases: int) -> str:
    """What a formula's check in several cases is worth."""
    return f"Numerical check in {cases:,} cases, not a proof." if cases > 1 else ""


def cross_check(claim: Claim, claims: Mapping[str, Claim]) -> Row:
    """A printed figure against what the paper's other figures imply."""
    (centre, least, most), (low, high) = implied(claim.identity, claims), claim.span
    verdict = "reproduced" if least <= high and low <= most else "erratum"
    method = f"From the paper's own figures: {spelt_out(claim.identity, claims)}."
    name = claim.id if claim.kind == "derived" else f"{claim.id}.identity"
    return _row(claim, name, _Outcome(f"{centre:.10g}"), verdict, "printed", method)


def no_worse_than_its_source(claim: Claim, row: Row, rows: Mapping[str, Row]) -> Row:
    """A figure derived from others cannot differ where they do not: its arithmetic only magnifies their gap."""
    sources = {rows[name]["verdict"] for name in claim.follows.split() if name in rows}
    miscalculated = rows.get(f"{claim.id}.identity", {}).get("verdict") in ADVERSE
    is_far = row["verdict"] == "differs" or row["reason"] == "noise"
    if not is_far or miscalculated or sources & set(ADVERSE) or sources <= {"reproduced"}:
        return row
    verdict = "unchecked" if "unchecked" in sources else "close"
    method = f"It is derived from a figure that is {verdict}, and only magnifies that gap."
    outcome = _Outcome(row["computed"], limits=(row["lower"], row["upper"]))
    return _row(claim, claim.id, outcome, verdict, row["evidence"], method)


def _compare(claim: Claim, value: Any) -> _Outcome:
    if claim.kind == "formula" and isinstance(value, pd.DataFrame):
        return _formula(claim, value)
    if claim.kind == "statement" and isinstance(value, Holds):
        word = "holds" if value.true else "fails"
        return _Outcome(f"{word}: {value.found}" if value.found else word, bool(value.true))
    if claim.is_figure and isinstance(value.value if isinstance(value, Estimate) else value, Real):
        return _figure(claim, value)
    needed = {"formula": "a DataFrame of cases", "statement": "Holds(true, found)"}.get(claim.kind, "a number")
    raise TypeError(f"the {claim.kind} {claim.id} cannot be compared with a {type(value).__name__}; give {needed}")


def _formula(claim: Claim, cases: pd.DataFrame) -> _Outcome:
    worst = shortfall(claim.printed, cases)
    if not worst:
        return _Outcome("holds", True, cases=len(cases))
    computed = f"fails, by up to {worst:.3g}"
    if claim.corrected and shortfall(claim.corrected, cases):
        computed += "; the proposed correction fails too"
    return _Outcome(computed, False)


def _figure(claim: Claim, value: Any) -> _Outcome:
    printed, (low, high) = float(claim.printed), claim.span
    point = float(value.value if isinstance(value, Estimate) else value)
    if math.isnan(point):
        raise ValueError(f"the value computed for {claim.id} is missing; give Unchecked(reason) if there is none")
    lower, upper = value.interval() if isinstance(value, Estimate) else (math.nan, math.nan)
    limits = ("", "") if math.isnan(lower) or math.isnan(upper) else (f"{lower:.10g}", f"{upper:.10g}")
    near = abs(point - printed) <= CLOSE * (1 + 1e-9) * abs(printed)
    return _Outcome(f"{point:.10g}", low <= point <= high, near, lower <= printed <= upper, limits=limits)


def _row(claim: Claim, name: str, outcome: _Outcome, verdict: str, evidence: str, method: str, reason: str = "") -> Row:
    """A row of verdicts. `reason` says in a word why it is unchecked, and `method` says so, or how, in a sentence."""
    if verdict in ADVERSE and claim.severity == "remark":
        verdict = "remark"
    adverse, wrong = verdict in ADVERSE, verdict in ("erratum", "differs")
    own_row = name == claim.id

    notes = []
    if wrong and claim.corrected:
        notes.append(f"Should read: {claim.corrected}.")
    if wrong and claim.conclusion:
        notes.append(f"A conclusion changes: {claim.conclusion}")
    elif verdict == "erratum":
        notes.append("No conclusion changes.")
    notes.append(method)
    if own_row or adverse:
        notes.append(claim.note)

    # A figure that follows from others adds nothing on data, but whether it does follow is a check of its own.
    worth = claim.worth if own_row or claim.worth in ("repeat", "constant") else "independent"
    return {
        "id": name,
        "where": claim.where,
        "what": claim.what,
        "printed": claim.printed,
        "computed": outcome.computed,
        "verdict": verdict,
        "evidence": evidence,
        "conclusion": claim.conclusion if wrong else "",
        "note": " ".join(filter(None, notes)),
        "worth": worth,
        "follows": claim.follows if worth != "independent" else "",
        "basis": BASES.get(evidence, "data"),
        "wording": _WORDING.get(claim.kind, "printed"),
        "fault": (claim.fault or claim.id) if adverse else "",
        "severity": claim.severity if wrong else "",
        "extraction": claim.extraction if wrong else "",
        "lower": outcome.limits[0],
        "upper": outcome.limits[1],
        "reason": reason,
        "cases": str(outcome.cases) if outcome.cases > 1 else "",
    }
