"""Which rows of incomes and weights are used, and how many are left out for each reason."""

from typing import Any, Literal, TypedDict, cast

import numpy as np

from .arrays import Array, Positions, choice

CHOICES = {"missing": ("raise", "drop"), "negatives": ("keep", "zero", "drop"), "zeros": ("keep", "drop")}


class Cleaning(TypedDict, total=False):
    """What to do with missing, negative and zero incomes. The first choice is the default."""

    missing: Literal["raise", "drop"]
    negatives: Literal["keep", "zero", "drop"]
    zeros: Literal["keep", "drop"]


def take_cleaning(options: dict[str, Any]) -> Cleaning:
    """Remove the cleaning options from a function's keywords, and return them."""
    return cast(Cleaning, {name: options.pop(name) for name in CHOICES if name in options})


def clean(
    x: Array, w: Array | None, cleaning: Cleaning
) -> tuple[Array, Array | None, Positions | None, dict[str, int]]:
    """Return the usable incomes and weights, their positions if any row went, and the counts dropped."""
    for option, value in cleaning.items():
        if option not in CHOICES:
            raise TypeError(f"unexpected argument {option!r}; the cleaning options are {', '.join(CHOICES)}")
        choice(value, option, CHOICES[option])
    if x.size == 0:
        raise ValueError("there are no incomes")
    if w is not None and w.size != x.size:
        raise ValueError(f"there are {x.size} incomes but {w.size} weights")
    lowest = x.min()
    sound = np.isfinite(lowest) and np.isfinite(x.max()) and (w is None or 0 < w.min() <= w.max() < np.inf)
    if sound and (lowest > 0 or not cleaning):
        return x, w, None, {}

    used = np.ones(x.size, dtype=bool) if w is None else w != 0
    dropped = {"zero weight": int(x.size - used.sum())}

    def drop(reason: str, rows: Any) -> None:
        dropped[reason] = int((rows & used).sum())
        used[rows] = False

    if w is not None and (w < 0).any():
        raise ValueError(f"{(w < 0).sum()} weights are negative, the first at position {np.argmax(w < 0)}")
    for name, values in {"incomes": x, "weights": w}.items():
        if values is not None and (count := (np.isinf(values) & used).sum()):
            raise ValueError(f"{count} {name} are infinite")
    drop("missing", np.isnan(x) if w is None else np.isnan(x) | np.isnan(w))
    if dropped["missing"] and cleaning.get("missing") != "drop":
        raise ValueError(
            f"{dropped['missing']} of {x.size} rows have a missing income or weight; "
            "pass missing='drop' to leave them out"
        )
    if cleaning.get("negatives") == "drop":
        drop("negative", x < 0)
    elif cleaning.get("negatives") == "zero":
        x = np.maximum(x, 0.0)
    if cleaning.get("zeros") == "drop":
        drop("zero", x == 0)
    dropped = {reason: count for reason, count in dropped.items() if count}
    kept = np.flatnonzero(used)
    if kept.size == 0:
        raise ValueError("no row is left: " + ", ".join(f"{n} {reason}" for reason, n in dropped.items()))
    return x[kept], None if w is None else w[kept], kept, dropped
