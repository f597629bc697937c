"""The `Estimate`: a number that carries its sampling error through arithmetic.

For each design it keeps terms whose squares sum to its variance. So the standard error is the length of the terms,
and the terms of a difference are the difference of the terms.
"""

import copy
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from .._distributions.arrays import Array, Values, like_input
from .._distributions.display import html_notes, html_table, readable
from .._distributions.sample import ROUNDING
from . import freedom
from .caveats import each_once
from .freedom import WHOLE_DESIGN, Freedom
from .names import RANKS, about, as_vector, component_names, locate, match, mismatch
from .profiles import MOST_INPUTS, Joined, Normal, Operation, Profile, Reach, Steps, Terms, inputs


@dataclass(frozen=True, eq=False)
class Detail:
    """What a component has beyond its terms.

    Attributes
    ----------
    caveats
    profile
        Its formula, if its interval is not Student's.
    freedom
        Its degrees of freedom, if it rests on only some of its design's clusters.
    alone
        A formula that serves in the place of `profile` until the component is combined with another estimate.
        A proportion has one, since Korn and Graubard's limits hold for its multiples but not for a difference.
    """

    caveats: tuple[str, ...] = ()
    profile: Profile = ()
    freedom: Freedom = WHOLE_DESIGN
    alone: Profile = ()


_PLAIN = Detail()
TABULATED = np.array([0.2, 0.5, 0.68, 0.8, 0.85, 0.9, 0.95, 0.975, 0.98, 0.99, 0.995, 0.999, 0.9999, 1 - 1e-9])
"""The levels at which limits that are kept as a table are exact. Between them they are interpolated."""
_APPLIED_AT = (0.5, 0.9, 0.95, 0.99, 0.9999)  # here `apply` has exact limits; between, they are interpolated


def _arithmetic(operation: Operation) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    """The methods of an operator, for an estimate on its left and for one on its right."""
    return lambda self, other: _calculate(operation, self, other), lambda self, other: _calculate(
        operation, other, self
    )


def _comparison(operation: Operation) -> Callable[[Any, Any], Any]:
    """The method of a comparison. It uses the values, and matches the components of two vectors by name."""

    def compare(self: "Estimate", other: Any) -> Any:
        if not isinstance(other, Estimate):
            return operation(self.value, other)
        left, right, _ = _aligned(self, other)
        return operation(left.value, right.value)

    return compare


class Estimate:
    """A number or a vector with its standard error.

    Arithmetic carries the error along by the delta method. Estimates made on the same `Design` object are
    paired; those made on different ones are taken as independent. A difference below 1e-12 of the estimate is
    rounding, and counts as zero. `Estimate(value)` has no known error, and nor has anything computed from it.
    Formats, `float`, `round`, `str` and comparisons use the value, so a table of estimates is saved as numbers.
    Two vectors are compared by name, and `==` says whether all their components are equal.

    Attributes
    ----------
    value
        A float, or an array.
    names
        The names of a vector's components, or None. Index a vector by name or by position.
    """

    # numpy and pandas leave arithmetic with an estimate to the estimate.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def __new__(cls, value: Any = 0.0, *_: Any, **__: Any) -> "Estimate":
        # pandas takes whatever can be indexed for a collection, so only vectors have that ability.
        return object.__new__(_Vector if as_vector(value).ndim else cls)

    def __init__(
        self, value: Any, deviations: Terms | None = None, *, names: pd.Index | None = None, _details: Any = None
    ) -> None:
        self.value: Values = like_input(as_vector(value).copy())
        self.names = component_names(value) if names is None else names
        self._terms = deviations or {}  # the parameter keeps its published name
        details = np.asarray(_PLAIN if _details is None else _details, dtype=object)
        self._details: Any = np.resize(details, np.shape(self.value))  # a Detail for each component
        self._limits: dict[float, tuple[Array, Array]] = {}  # by level: a table asks for each interval several times

    if TYPE_CHECKING:

        def __getitem__(self, key: Any) -> "Estimate": ...
        def __iter__(self) -> Iterator["Estimate"]: ...
        def __len__(self) -> int: ...

    @property
    def se(self) -> Values:
        """The standard error; NaN where the design or the data allow none."""
        if min((design.degrees_of_freedom for design in self._terms), default=0) < 1:
            return self.value * np.nan
        return like_input(np.sqrt(sum(np.square(terms).sum(axis=-1) for _, terms in self._terms.values())))

    @property
    def degrees_of_freedom(self) -> Values:
        """Those of the design, or of a domain's own part of it; Satterthwaite's if domains were combined.

        A vector has one for each component if they differ, as they do among groups and with implicates.
        """
        of_domains = np.reshape([detail.freedom.degrees for detail in self._details.flat], np.shape(self.value))
        return freedom.of_interval(of_domains, self._terms)

    @property
    def caveats(self) -> tuple[str, ...]:
        """Sentences on why the interval of this estimate, or of some component, deserves less trust."""
        return tuple(self._caveats_by_component())

    def interval(self, level: float = 0.95) -> tuple[Values, Values]:
        """The confidence interval, from Student's t. That of a quantile or a proportion is not symmetric."""
        if level not in self._limits:
            self._limits[level] = self._limits_at(
                scipy.special.stdtrit(self.degrees_of_freedom, (1 + confidence(level)) / 2)
            )
        lower, upper = self._limits[level]
        return like_input(lower.copy()), like_input(upper.copy())

    def _limits_at(self, t: Any) -> tuple[Array, Array]:
        margin = t * self.se
        lower, upper = np.array(self.value - margin), np.array(self.value + margin)
        for at, reach in self._reaches(margin):
            lower[at], upper[at] = (reach.limit(np.broadcast_to(t, lower.shape)[at], side) for side in (-1, 1))
        return lower, upper

    @property
    def p_value(self) -> Values:
        """The two-sided p-value against a true value of zero: meant for differences. It agrees with the interval."""
        se = self.se
        with np.errstate(divide="ignore", invalid="ignore"):
            t = np.where(np.equal(self.value, 0) & np.equal(se, 0), 0, np.abs(self.value) / se)
        for at, reach in self._reaches(se):
            t[at] = reach.distance_to_zero(np.asarray(self.value)[at])
        return like_input(2 * scipy.special.stdtr(self.degrees_of_freedom, -t))

    def _reaches(self, errors: Any) -> Iterator[tuple[Any, Reach]]:
        """The components that have a formula and a known error."""
        for at, detail in np.ndenumerate(self._details):
            if (profile := detail.alone or detail.profile) and np.isfinite(np.asarray(errors)[at]):
                yield at, Reach(profile, self._take(at)._terms)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each component, with the columns estimate, se, lower and upper."""
        lower, upper = self.interval(level)
        columns = {"estimate": self.value, "se": self.se, "lower": lower, "upper": upper}
        return pd.DataFrame({name: np.ravel(column) for name, column in columns.items()}, index=self.names)

    def to_series(self) -> pd.Series:
        """The components as a Series of single estimates, to make a column of a table."""
        return pd.Series(self._cells(), index=self.names, dtype=object)

    def sum(self) -> "Estimate":
        """The sum of the components."""
        return reduce(operator.add, self._cells())

    def unpaired(self) -> "Estimate":
        """A single estimate with its error, limits and caveats, but without the term for each cluster that pairs it.

        It takes next to no memory. In arithmetic it counts as independent of every other estimate.
        """
        value, kept = float(self), self._detail
        if np.isnan(self.se):
            return Estimate(value, _details=Detail(kept.caveats))
        apart = copy.copy(min(self._terms, key=lambda design: design.degrees_of_freedom))
        apart.implicates = 0
        detail = Detail(kept.caveats, freedom=Freedom(self.degrees_of_freedom))
        found = Estimate(value, {apart: ("linearization", np.array([self.se]))}, _details=detail)
        if not (kept.profile or kept.alone):
            return found
        lower, upper = np.transpose([self.interval(level) for level in TABULATED])
        return found._with_limits(lower, upper, alone=bool(kept.alone))

    def _mapped(self, change: Callable[[Array], Array]) -> Terms:
        return {design: (method, change(terms)) for design, (method, terms) in self._terms.items()}

    def _replace(self, **changes: Any) -> "Estimate":
        """A copy with another value, other names or other details."""
        kept = {"value": self.value, "deviations": self._terms, "names": self.names, "_details": self._details}
        return Estimate(**kept | changes)

    def __deepcopy__(self, _: Any) -> "Estimate":
        return self._replace()  # with copies of its designs, it would no longer be paired

    def _take(self, at: Any, names: pd.Index | None = None) -> "Estimate":
        terms = self._mapped(lambda terms: terms[at])
        return Estimate(np.asarray(self.value)[at], terms, names=names, _details=self._details[at])

    def _cells(self) -> list["Estimate"]:
        return [self._take(at) for at in np.ndindex(np.shape(self.value))]

    @property
    def _detail(self) -> Detail:
        """That of a single estimate."""
        return self._details.item()

    def _noting(self, caveat: str, where: Any = True) -> "Estimate":
        """The same estimate, with a further caveat on the components for which `where` is true."""
        details = [
            replace(detail, caveats=each_once(detail.caveats, [caveat])) if applies else detail
            for detail, applies in np.broadcast(self._details, where)
        ]
        return self._replace(_details=details)

    def _plus_error(self, error: "Estimate") -> "Estimate":
        """The estimate with the further error of something that it rests on. That gives it no more freedom."""
        total: Estimate = self + error
        pairs = zip(self._details.flat, total._details.flat, strict=True)
        details = [replace(joint, freedom=freedom.at_most(old.freedom, joint.freedom.degrees)) for old, joint in pairs]
        return total._replace(_details=details)

    def _variance(self) -> float:
        """A single estimate's variance. Where nobody is poor that is zero, and the one that its limits imply serves."""
        if (se := self.se) != 0 or not self._detail.profile:
            return float(se**2)
        lower, upper = self.interval()
        return float(((upper - lower) / scipy.special.stdtrit(self.degrees_of_freedom, 0.975)) ** 2)

    def _formula(self) -> Profile:
        """A single estimate as a formula."""
        plain = Normal(self.value, self._terms) if self._terms else self.value
        return self._detail.profile or (plain,)

    def _bent(self, function: Steps | Joined) -> "Estimate":
        """A single estimate with the same value and error, whose limits pass through a function."""
        alone = self._detail.alone
        return self._with_detail(profile=(*self._formula(), function), alone=alone and (*alone, function))

    def _with_limits(self, lower: Array, upper: Array, *, alone: bool = False) -> "Estimate":
        """A single estimate with these limits at the levels `TABULATED`; if so asked, only while it stands alone."""
        t = scipy.special.stdtrit(self.degrees_of_freedom, (1 + TABULATED) / 2)
        limits = np.concatenate([lower[::-1], [self.value], upper])
        # Where the error is zero the limits still need something to move with, which nothing else shares.
        unshared: Any = {object(): ("", np.ones(1))}
        error, unit = (self._terms, self.se) if self.se > 0 else (unshared, 1)
        formula = Normal(0, error), Joined(unit * np.concatenate([-t[::-1], [0], t]), limits)
        return self._with_detail(alone=formula) if alone else self._with_detail(profile=formula)

    def _with_detail(self, **changes: Any) -> "Estimate":
        return self._replace(_details=replace(self._detail, **changes))

    def _through(self, function: Steps | Joined, slope: float | None = None) -> "Estimate":
        """A function of a single estimate. Its standard error takes the slope across the 95% interval."""
        if not self._terms:
            return Estimate(function(self.value))
        if slope is None:
            low, high = self.interval()
            slope = (function(high) - function(low)) / (high - low) if high > low else 0.0
        terms = self._mapped(lambda terms: slope * terms)
        return Estimate(function(self.value), terms, _details=self._bent(function)._details)

    def _caveats_by_component(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for at, detail in enumerate(self._details.flat):
            for caveat in detail.caveats:
                found.setdefault(caveat, []).append(at)
        return found

    def _notes(self) -> list[str]:
        """Each caveat, after the names of its components unless it holds for all."""
        names = range(np.size(self.value)) if self.names is None else self.names
        return [
            caveat if len(found) == len(names) else about([names[at] for at in found], caveat)
            for caveat, found in self._caveats_by_component().items()
        ]

    def __repr__(self) -> str:
        if self.names is not None:
            text = self.to_frame().to_string(float_format=readable, max_rows=40)
        else:
            value, se = (np.array2string(np.asarray(part), precision=4) for part in (self.value, self.se))
            text = f"Estimate({value}, se={se})"
        return "\n".join([text, *(f"Caveat: {note}" for note in self._notes())])

    def _repr_html_(self) -> str:
        return html_table(self.to_frame(), index=np.ndim(self.value) > 0) + html_notes(self._notes())

    def __str__(self) -> str:
        return repr(self) if np.ndim(self.value) else str(self.value)  # pandas writes a cell to a CSV file by this

    def __float__(self) -> float:
        if np.ndim(self.value):
            raise TypeError("this estimate is a vector: pick one component, or use to_frame()")
        return self.value

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def __round__(self, digits: int | None = None) -> Values:
        return np.round(self.value, digits or 0) if np.ndim(self.value) else round(self.value, digits)

    def __eq__(self, other: Any) -> Any:
        return self.value == other

    def __ne__(self, other: Any) -> Any:
        return self.value != other

    def __hash__(self) -> int:
        return hash(self.value)

    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __pow__, __rpow__ = _arithmetic(operator.pow)

    def __neg__(self) -> "Estimate":
        return self * -1

    def __abs__(self) -> "Estimate":
        return self * np.where(np.less(self.value, 0), -1, 1)

    def log(self) -> "Estimate":
        """The natural logarithm. `np.log` calls this for each estimate in a column of a table."""
        return _delta_method(_logarithm, self, np.e)

    def exp(self) -> "Estimate":
        """The exponential. `np.exp` calls this for each estimate in a column of a table."""
        return _delta_method(operator.pow, np.e, self)

    def apply(self, function: Callable[[float], Any]) -> Any:
        """A function of this single estimate: an Estimate, or a Series of them if the function gives a Series.

        The standard error takes the function's slope. The limits pass through the function itself, so they respect
        its kinks and bounds; it should not turn round between them. If it refuses a 95% limit, no error is known.
        """
        result = function(float(self))
        if np.ndim(result) and not isinstance(result, pd.Series):
            raise TypeError(f"the function must give a number or a Series, not a {type(result).__name__}")
        cells = self._applied(function, result) or [Estimate(float(value)) for value in np.ravel(result)]
        return pd.Series(cells, result.index, dtype=object) if np.ndim(result) else cells[0]

    def _applied(self, function: Callable[[float], Any], result: Any) -> list["Estimate"]:
        """An estimate for each number of the function's result; none if there is no 95% interval to pass through it."""

        def numbers(found: Any) -> Array:
            return np.asarray(found, dtype=float).reshape(-1)

        if not np.isfinite(self.se):
            return []
        table = {self.value: numbers(result)}
        for limit in np.ravel([self.interval(level) for level in _APPLIED_AT]).tolist():
            with suppress(ValueError):
                table[limit] = numbers(function(limit))
        lower, upper = self.interval()
        if lower not in table or upper not in table:
            return []
        step = 1e-5 * (upper - lower)
        below, above = max(self.value - step, lower), min(self.value + step, upper)  # the value may be at a bound
        slopes = (numbers(function(above)) - numbers(function(below))) / (above - below or 1)
        points = np.array(sorted(table))
        curves = np.transpose([table[point] for point in points])
        return [self._through(Joined(points, curve), slope) for curve, slope in zip(curves, slopes, strict=True)]


class _Vector(Estimate):
    """An estimate with components."""

    def __getitem__(self, key: Any) -> Estimate:
        return self._take(key) if self.names is None else self._take(*locate(self.names, key))

    def __iter__(self) -> Iterator[Estimate]:
        return (self._take(at) for at in range(len(self)))

    def __len__(self) -> int:
        return len(self.value)

    def __eq__(self, other: Any) -> Any:
        if not isinstance(other, Estimate):
            return self.value == other
        try:
            left, right, _ = _aligned(self, other)
        except ValueError:  # they have different components
            return False
        return np.array_equal(left.value, right.value)

    def __ne__(self, other: Any) -> Any:
        return not self == other if isinstance(other, Estimate) else self.value != other

    def __hash__(self) -> int:
        return hash(tuple(np.sort(np.nan_to_num(self.value), axis=None)))


def assembled(parts: Sequence[Estimate], shape: tuple[int, ...], names: pd.Index | None = None) -> Estimate:
    """Estimates made on the same designs by one method, laid end to end in an array of this shape."""
    if len(parts) == 1 and np.shape(parts[0].value) == shape and names is None:
        return parts[0]
    values = [np.ravel(part.value) for part in parts]
    known = next((part._terms for part in parts if part._terms), {})
    joint: Terms = {}
    for design, (method, example) in known.items():
        width, rows = example.shape[-1], []
        for part, value in zip(parts, values, strict=True):
            terms = part._terms[design][1] if part._terms else np.full((value.size, width), np.nan)
            rows.append(terms.reshape(value.size, width))
        joint[design] = method, np.concatenate(rows).reshape(*shape, width)
    details = [detail for part in parts for detail in part._details.flat]
    return Estimate(np.concatenate(values).reshape(shape), joint, names=names, _details=details)


def confidence(level: float) -> float:
    """Return a confidence level, refusing one outside (0, 1)."""
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, as 0.95 does, not {level!r}")
    return level


def _calculate(operation: Operation, left: Any, right: Any) -> Any:
    """Apply an operation to an estimate and to whatever stands on its other side."""
    estimate, other = (left, right) if isinstance(left, Estimate) else (right, left)

    def with_cell(cell: Any) -> Any:
        return operation(estimate, cell) if estimate is left else operation(cell, estimate)

    if not np.ndim(estimate.value) and isinstance(other, pd.Series | pd.DataFrame):
        return other.map(with_cell)
    if isinstance(other, pd.Series | np.ndarray) and other.dtype == object:  # its cells may be estimates
        if not np.ndim(estimate.value):
            return np.frompyfunc(with_cell, 1, 1)(other)
        return operation(estimate.to_series(), other) if estimate is left else operation(other, estimate.to_series())
    if not isinstance(other, Estimate) and np.asarray(other).dtype.kind not in "biuf":
        return NotImplemented
    return _delta_method(operation, left, right)


def _delta_method(operation: Operation, left: Any, right: Any) -> Estimate:
    uncertain = isinstance(left, Estimate), isinstance(right, Estimate)
    left, right, names = _aligned(_as_estimate(left), _as_estimate(right))
    a, b = np.asarray(left.value), np.asarray(right.value)
    with np.errstate(divide="ignore", invalid="ignore"):
        value = operation(a, b)
        if operation is operator.sub:
            # Paired estimates that differ by rounding alone have an error as small, and would test as different.
            value = np.where(np.abs(value) < ROUNDING * np.abs(a), 0.0, value)
        joint: Terms = {}
        for operand, slope, counts in zip((left, right), _slopes(operation, a, b), uncertain, strict=True):
            if counts and not operand._terms:
                return Estimate(value, names=names)
            for design, (method, terms) in operand._terms.items():
                earlier_method, so_far = joint.get(design, (method, 0))
                if earlier_method != method:
                    raise ValueError(f"estimates on one design must share a method, not {earlier_method} and {method}")
                joint[design] = method, so_far + np.broadcast_to(slope, np.shape(value))[..., None] * terms
    result = Estimate(value, joint)
    details = [
        _joint_detail(operation, *(each._take(at) if np.ndim(each.value) else each for each in (left, right, result)))
        for at in np.ndindex(np.shape(value))
    ]
    return Estimate(value, joint, names=names, _details=details)


def _joint_detail(operation: Operation, left: Estimate, right: Estimate, result: Estimate) -> Detail:
    """The caveats, formulas and freedom of the result of an operation on two single numbers."""
    first, second = left._detail, right._detail
    if operation is operator.mul and any(each.value == 0 and not each._terms for each in (left, right)):
        return _PLAIN  # nothing is left of an estimate times zero
    joint, one_is_certain = (first if left._terms else second).freedom, True
    if left._terms and right._terms:
        variances = _variances_added(operation, left, right)
        total = result.se**2 if left.se and right.se else sum(variances)
        parts = (first.freedom, left._terms.keys()), (second.freedom, right._terms.keys())
        joint, one_is_certain = freedom.of_sum(*parts, variances, total), 0 in variances

    profile: Profile = ()
    alone: Profile = ()
    if first.profile or second.profile:
        profile = (*left._formula(), *right._formula(), operation)
    if one_is_certain and (first.alone or second.alone):
        alone = (*(first.alone or left._formula()), *(second.alone or right._formula()), operation)
    profile, alone = (each if len(inputs(each)) <= MOST_INPUTS else () for each in (profile, alone))
    return Detail(each_once(first.caveats, second.caveats), profile, joint, alone)


def _variances_added(operation: Operation, left: Estimate, right: Estimate) -> tuple[float, float]:
    """The variance that each operand by itself would give the result."""
    with np.errstate(all="ignore"):
        left_slope, right_slope = _slopes(operation, np.asarray(left.value), np.asarray(right.value))
        return left_slope**2 * left._variance(), right_slope**2 * right._variance()


def _as_estimate(operand: Any) -> Estimate:
    if isinstance(operand, pd.Series) and isinstance(operand.index, pd.RangeIndex):
        operand = operand.to_numpy()
    return operand if isinstance(operand, Estimate) else Estimate(operand)


def _logarithm(a: Array, base: Array) -> Array:
    return np.log(a) / np.log(base)


def _slopes(operation: Operation, a: Array, b: Array) -> tuple[Any, Any]:
    """The derivatives of an operation's result by its two operands."""
    if operation is operator.add:
        return 1.0, 1.0
    if operation is operator.sub:
        return 1.0, -1.0
    if operation is operator.mul:
        return b, a
    if operation is operator.truediv:
        return 1 / b, -a / b**2
    if operation is _logarithm:
        return 1 / (a * np.log(b)), 0.0  # the base has no error
    return b * a ** (b - 1), a**b * np.log(a)


def _aligned(left: Estimate, right: Estimate) -> tuple[Estimate, Estimate, pd.Index | None]:
    """Two operands with their components in one order, and the names of the result."""
    first, second = left.names, right.names
    if first is not None and second is not None and not first.name == second.name == RANKS:
        if (at := match(first, second)) is not None:
            return left, right._take(at), first
        if (at := match(second, first)) is not None:
            return left._take(at), right, second
        raise mismatch(first, second)
    shapes = np.shape(left.value), np.shape(right.value)
    if all(shapes) and shapes[0] != shapes[1]:
        raise ValueError(f"two vectors must have the same shape to be combined, not {shapes[0]} and {shapes[1]}")
    if first is None or second is None:
        return left, right, second if first is None else first
    return left, right, first if first.equals(second) else None
