"""The figures that `ineqlib analyze --json` prints."""

import math
import warnings
from collections.abc import Callable
from typing import Any

from ..._distributions.passes import side_by_side
from ..._distributions.sample import Sample
from ..._inference.caveats import each_once
from ..._inference.estimates import Estimate, estimate
from ..._measures.poverty import poverty_rate
from ..._measures.rank import gini
from ..._measures.shares import mean, quantile
from ...surveys import Survey


class Headline:
    """What the figures need of a user's file."""

    def __init__(self, survey: Survey) -> None:
        assert survey.design is not None  # only a summary has none
        self._design, self._sample, self._about = survey.design, survey.sample(), survey.provenance()
        groups = survey.frame.get("group")
        self._grouping = None if groups is None else self._sample._grouping(groups, "the grouping")

    def figures(self) -> dict[str, Any]:
        """Those of the whole and of each group. A figure that does not exist is None."""
        about = self._about
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the index is .* above 1")  # the notes say so
            result = self._of(self._sample)
            result |= {"dropped": sum(about["dropped"].values()), "dropped_by_reason": about["dropped"]}
            if self._grouping:
                members = self._grouping.members
                result["groups"] = self._of_groups({self._grouping.names[code]: members[code] for code in members})
        result["warnings"] = about["warnings"]
        result["notes"] = [*about["warnings"], *about["notes"], *result["caveats"]]
        if (result["gini"] or 0) > 1:
            result["notes"].append("Negative incomes take the Gini index above 1.")
        return result

    def _of_groups(self, members: dict[str, Any]) -> dict[str, dict[str, Any]]:
        """Each group's sample is dropped as soon as it is measured, which `split` would not do."""
        whole, labels = self._sample, sorted(members)

        def of_group(label: str) -> dict[str, Any]:
            return self._of(whole._subset(members[label], whole.weights)._as_domain_of(whole))

        return dict(zip(labels, side_by_side(of_group, labels, whole.size), strict=True))

    def _of(self, sample: Sample) -> dict[str, Any]:
        def estimated(measure: Callable[..., Any], **arguments: Any) -> Estimate:
            try:
                return estimate(measure, sample, self._design, **arguments)
            except ValueError:  # as for a group with no positive mean, or one that some implicate lacks
                return Estimate(math.nan)

        def value(measure: Callable[..., Any], **arguments: Any) -> float:
            """An estimate without the work for its error. Implicates are still pooled."""
            return estimated(measure, **arguments).value if self._design.implicates else measure(sample, **arguments)

        index, poverty = estimated(gini), estimated(poverty_rate, line="population")
        figures = {"n": sample.size, "mean": value(mean), "median": value(quantile, p=0.5)}
        figures |= {"gini": index.value, "gini_se": index.se}
        figures |= {"poverty_rate": poverty.value, "poverty_rate_se": poverty.se}
        finite = {name: figure if math.isfinite(figure) else None for name, figure in figures.items()}
        return finite | {"caveats": list(each_once(index.caveats, poverty.caveats))}
