"""The sampling design that a frame's columns give, and the sentences that say how a design computes errors."""

from collections.abc import Container

import pandas as pd

from .._inference.clusters import LoneRule
from .._inference.design import Design

_LONE = {
    "centre": "centred on the overall mean",
    "certainty": "taken to add no variance",
    "average": "taken to add the mean variance of the others",
}


def design_of(frame: pd.DataFrame) -> Design:
    """As much of the sampling design as the columns give."""
    if "replicate_1" in frame:
        return Design(frame["weight"], replicates=frame.filter(regex="^replicate_"), scale=1)
    clusters = frame.get("cluster", frame.get("household"))
    return Design(frame["weight"], strata=frame.get("stratum"), clusters=clusters)


def explain(
    design: Design, columns: Container[str], lone: LoneRule = "centre", *, has_caveat: bool = False
) -> list[str]:
    """How the design of `design_of` computes errors, given a frame's columns. A caveat speaks for missing clusters."""
    strata = f"{design.strata:,} strata" if "stratum" in columns else "no strata"
    unit = "household" if "household" in columns else "row"
    if design.replicates:
        note = (
            f"Standard errors use the {design.replicates} replicate weights in the file. We take them to be a "
            "jackknife that drops one of a pair of clusters at a time, since the SHIW's weights have that pattern."
        )
    elif "cluster" in columns:
        note = f"Standard errors use {strata} and {design.clusters:,} clusters."
    elif has_caveat:
        note = f"Standard errors use {strata}, and take each {unit} as drawn on its own."
    else:
        note = (
            f"Standard errors use {strata}. No clusters are given, so each {unit} is assumed to be drawn "
            "on its own; if the sample was clustered, the errors are too small."
        )
    return (
        [note, f"Strata with one cluster, {_LONE[lone]}: {design.lone_clusters}."] if design.lone_clusters else [note]
    )
