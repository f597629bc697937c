"""What a frame's own columns say of it: whether it is a summary, and how its sample was drawn."""

import pandas as pd

from .._inference.design import Design

_COLUMNS_OF_A_SUMMARY = {"view", "rows", "households"}


def level_of(frame: pd.DataFrame) -> str:
    """Whether a frame is "microdata" or a "summary". A merge drops a summary's `attrs`, but not its columns."""
    names = {str(name).removesuffix("_x").removesuffix("_y") for name in frame}
    if frame.attrs.get("level") != "summary" and not names >= _COLUMNS_OF_A_SUMMARY:
        return "microdata"
    if "rows" not in frame:
        raise ValueError("this frame is a summary, and has lost its column 'rows', the observations in each group")
    return "summary"


def design_of(frame: pd.DataFrame) -> Design:
    """As much of the sampling design as the columns give."""
    if "replicate_1" in frame:
        return Design(frame["weight"], replicates=frame.filter(regex="^replicate_"), scale=1)
    clusters = frame.get("cluster", frame.get("household"))
    return Design(frame["weight"], strata=frame.get("stratum"), clusters=clusters)


def explain(design: Design | None, frame: pd.DataFrame, *, given: bool, has_caveat: bool) -> list[str]:
    """How a design computes errors, be it `given` or that of `design_of`. A caveat speaks for missing clusters."""
    if design is None:
        return []
    if given:
        return [f"Standard errors use the design given, with {design.degrees_of_freedom:,} degrees of freedom."]
    if design.replicates:
        note = (
            f"Standard errors use the {design.replicates} replicate weights in the file. They are "
            "taken to be a paired jackknife, whose scale is 1, as we infer from the structure of the SHIW's."
        )
        return [note]
    strata = f"{frame['stratum'].nunique():,} strata" if "stratum" in frame else "no strata"
    unit = "household" if "household" in frame else "row"
    if "cluster" in frame:
        notes = [f"Standard errors use {strata} and {design.clusters:,} clusters."]
    elif has_caveat:
        notes = [f"Standard errors use {strata}, and take each {unit} as drawn on its own."]
    else:
        notes = [
            f"Standard errors use {strata}. No clusters are given, so each {unit} is assumed to be drawn "
            "on its own; if the sample was clustered, the errors are too small."
        ]
    if design.lone_clusters:
        notes.append(f"Strata with one cluster, centred on the overall mean: {design.lone_clusters}.")
    return notes
