"""The thresholds of a Lorenz density as the rows of a table."""

from typing import Any

import pandas as pd

from .. import Estimate


def income_classes(thresholds: Any) -> pd.Series:
    """The result of `thresholds`, or an Estimate or Series of it, as a Series under readable names.

    >>> import ineqlib as iq
    >>> classes = income_classes(iq.thresholds(iq.LinearDensity(slope=1)))
    >>> round(1 / classes["Share in the high class"].value, 6)
    6.0
    """
    points = thresholds if isinstance(thresholds, Estimate | pd.Series) else Estimate(thresholds)
    return pd.Series(
        {
            "Share with zero or less": points["exclusion_point"],
            "Share below the mean": points["equity_point"],
            "Share in the low class": points["low_point"],
            "Share in the high class": 1 - points["high_point"],
            "Low threshold, in means": points["low_income"],
            "High threshold, in means": points["high_income"],
            "Income share, low class": points["class_shares_1"],
            "Income share, high class": points["class_shares_4"],
            "Income to move for equality": points["equalising_income"],
            "Balanced income": points["balanced_income"],
        }
    )
