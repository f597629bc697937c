"""What a measure is: a formula, its influence function, and what they need. Ours and a user's are made alike."""

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial, update_wrapper
from typing import Any, Generic, Protocol, TypeAlias, TypeVar, cast, get_args

import numpy as np

from .._distributions.arrays import choice, same_rows
from .._distributions.bandwidth import gaussian_density
from .._distributions.base import Distribution
from .._distributions.cleaning import Cleaning, take_cleaning
from .._distributions.sample import Sample, as_distribution, as_own_input, as_rows, has_rows, same_input_rows
from .caller import warn
from .columns import Kind, checked_column, is_column
from .poverty_line import poverty_line
from .statistic import Statistic

Options: TypeAlias = dict[str, Any]
Density: TypeAlias = Callable[[float], float]
_Result = TypeVar("_Result")
_Function = TypeVar("_Function", bound=Callable[..., Any])

_SHARED_PARAMETERS = """    Parameters
    ----------
    {first}, weights, **cleaning
        Incomes, with their weights and the cleaning options of `Sample`; or {ready}.
"""


class Measure(Generic[_Result]):
    """A measure that `estimate` can linearise, in domains and groups, in pairs and over implicates.

    Call it as any measure of the library: `measure(x, weights=w, **options)`.

    Parameters
    ----------
    value
        `value(sample, **options)` gives a number, or several as an array, a dict, a Series or a dataclass.
    influence
        `influence(sample, **options)` gives one number for each of `sample.incomes`: the rate at which the value
        moves as a little weight is added to that row. A constant may be left out. For a value of several numbers it
        gives a list of such arrays. Without it, errors come from replication.
    columns
        The names of the options that hold a number for each row. Both functions get them in the order of
        `sample.incomes`. A dict may also name each one's kind: "numbers"; "labels"; "incomes", to which the
        cleaning options for negative and zero incomes apply too; or "ranks", which may be an ordered Categorical.
    poverty_line
        Whether the option `line` is a poverty line. The caller may then give all that `fgt` takes. Both functions
        get it as an income, or one for each row, and take it as fixed: `estimate` adds the error of the line.
    proportion
        Whether the value is a proportion of people, whose limits must stay within 0 and 1; with a poverty line, the
        proportion below it. A function `proportion(sample, options)` may decide this, for each number of the value.
    uses_density
        Whether the value moves in steps, as a quantile does. `influence` then gets the further option `density`,
        a function from an income to the estimated density there.
    any_distribution
        Whether `value` also takes a distribution without rows. If not, a fine weighted sample stands in for one.

    Examples
    --------
    >>> def variance(sample):
    ...     return sample.expect(lambda x: (x - sample.mean) ** 2)
    >>> spread = Measure(variance, lambda sample: (sample.incomes - sample.mean) ** 2)
    >>> spread([1, 3, 5], weights=[1, 2, 1])
    2.0
    """

    __name__: str

    def __init__(
        self,
        value: Callable[..., _Result],
        influence: Callable[..., Any] | None = None,
        *,
        columns: Iterable[str] | Mapping[str, Kind] = (),
        poverty_line: bool = False,
        proportion: bool | Callable[[Sample, Options], Any] = False,
        uses_density: bool = False,
        any_distribution: bool = False,
    ) -> None:
        if not callable(value) or not (influence is None or callable(influence)):
            raise TypeError("a Measure is made of two functions: value(sample) and influence(sample)")
        update_wrapper(self, value, updated=())
        self.formula, self.influence = value, influence
        self.poverty_line, self.proportion = poverty_line, proportion
        self.uses_density, self.any_distribution = uses_density, any_distribution
        names = [columns] if isinstance(columns, str) else columns
        self.columns: dict[str, Kind] = dict(names) if isinstance(names, Mapping) else dict.fromkeys(names, "numbers")
        for kind in self.columns.values():
            choice(kind, "the kind of a column", get_args(Kind))
        self.at_cuts: Callable[..., list[Any]] | None = None
        self.__signature__ = _with_weights(inspect.signature(value))

    def set_influence(self, function: _Function) -> _Function:
        """A decorator that gives the measure its influence function, so that this can follow the formula."""
        self.influence = function
        return function

    def __call__(self, *arguments: Any, **keywords: Any) -> _Result:
        """The measure of incomes with their weights, or of a distribution."""
        options = self.__signature__.bind_partial(*arguments, **keywords).arguments
        first = next(iter(self.__signature__.parameters))
        if first not in options:
            raise TypeError(f"a measure needs incomes or a distribution as its first argument, {first}")
        options |= options.pop("options", {})
        x, weights = options.pop(first), options.pop("weights", None)
        cleaning = cast(Cleaning, options.pop("cleaning", {})) | take_cleaning(options)
        x, options = self.incomes_among(x, options)
        if self.columns_in(options) or (has_rows(x) and not self.any_distribution):
            sample, options = self.with_columns(as_rows(x, weights, cleaning), options, cleaning)
            return self.value(sample, **self.options_for(sample, options))
        distribution = as_distribution(x, weights, cleaning)
        options = self.options_for(distribution, options)
        if not (self.any_distribution or isinstance(distribution, Sample)):
            incomes, masses = distribution.atoms()
            distribution = Sample(incomes, weights=masses)
        return self.value(distribution, **options)

    # The steps of a call, which `estimate` takes one by one.

    def incomes_among(self, x: Any, options: Options) -> tuple[Any, Options]:
        """The incomes and the options, from what the caller gave. A measure of a table of incomes overrides this."""
        for name in column_options(self):
            same_rows(x, options.get(name), f"incomes and {name}")
        return x, options

    def columns_in(self, options: Options) -> dict[str, Kind]:
        """The options that hold a value for each row, and their kinds."""
        optional = {name for name, each in self.__signature__.parameters.items() if each.default is None}
        left_out = {name for name in optional if options.get(name) is None}
        given = {name: kind for name, kind in self.columns.items() if name in options and name not in left_out}
        return given | {"line": "numbers"} if self.poverty_line and is_column(options.get("line")) else given

    def with_columns(self, sample: Sample, options: Options, cleaning: Cleaning) -> tuple[Sample, Options]:
        """Check the further columns once. The sample loses the rows that the cleaning options drop for them."""
        checked = {}
        for name, kind in self.columns_in(options).items():
            if not is_column(options[name]):
                raise ValueError(f"{name} must have one value for each row, and cannot be {options[name]!r}")
            same_input_rows(sample, options[name], name)
            sample, checked[name] = checked_column(sample, options[name], name, kind, cleaning)
        if not self.any_distribution:
            _warn_of_undeclared({name: options[name] for name in options if name not in checked}, sample.input_size)
        return sample, options | checked

    def options_for(self, x: Distribution, options: Options) -> Options:
        """The options as the formulas take them: columns in the order of the sorted rows, and the line as an income."""
        ready = options | {name: cast(Sample, x).column(options[name], name) for name in self.columns_in(options)}
        return ready | {"line": poverty_line(x, ready.get("line"))} if self.poverty_line else ready

    def value(self, x: Any, **options: Any) -> _Result:
        """The formula's result, given that of `options_for`."""
        return self.formula(self._beside_columns(x, options), **options)

    def _beside_columns(self, x: Any, options: Options) -> Any:
        """The sample as a formula sees it: in the order of its columns, so that both can go on to another measure."""
        return as_own_input(x) if self.columns_in(options) else x

    def statistics(self, x: Sample, options: Options, bandwidth: float | None = None) -> Iterator[Statistic]:
        """Each number of the value with the rows' influence on it, given the result of `options_for`."""
        if self.influence is None:
            raise ValueError("this measure has no influence function; give it one with Measure(value, influence)")
        if self.uses_density:
            options = options | {"density": partial(gaussian_density, x, bandwidth=bandwidth)}
        found = self.influence(self._beside_columns(x, options), **options)
        several = isinstance(found, Iterator) or (is_column(found) and _holds_statistics(found))
        for each in found if several else [found]:
            if not isinstance(each, Statistic) and np.shape(each) != (x.size,):
                raise ValueError(
                    f"the influence function must give an array with one number for each of the sample's {x.size} "
                    f"incomes, or a list of such arrays, not a {type(each).__name__} of shape {np.shape(each)}"
                )
            yield each if isinstance(each, Statistic) else Statistic(np.nan, np.asarray(each, dtype=float))

    def proportions(self, x: Sample, options: Options) -> Any:
        """Whether the value is a proportion of people; for several numbers, perhaps a list that says so of each."""
        found = self.proportion(x, options) if callable(self.proportion) else self.proportion
        return np.asarray(found, dtype=bool).tolist()

    def of_table(self, field: str | None, only: Iterable[Any] | None) -> "Measure[Any]":
        """The measure that `field=` and `only=` of `estimate` pick. A measure with tables overrides this."""
        if field is not None:
            raise ValueError("field= picks a table of a decomposition; for one number of a result, index the estimate")
        if only is not None:
            raise ValueError("only= picks cells of a table: name the table with field=")
        return self

    # In help(), in a repr and in a pickle, a measure passes for a function.

    def __get__(self, instance: Any, owner: Any = None) -> "Measure[_Result]":
        return self

    def __repr__(self) -> str:
        return f"<measure {getattr(self, '__name__', self.formula)}>"

    def __reduce__(self) -> Any:
        name = getattr(self, "__name__", "")
        return name if getattr(sys.modules.get(self.__module__), name, None) is self else super().__reduce__()


def _warn_of_undeclared(options: Options, rows: int) -> None:
    for name, given in options.items():
        if is_column(given) and len(given) == rows:
            warn(
                f"{name} has as many values as there are rows, but the measure gets it in the order given, and the "
                f"incomes sorted. If it has a value for each row, make the Measure with columns=[{name!r}]"
            )


def _holds_statistics(found: Any) -> bool:
    first = next(iter(found), None)
    return isinstance(first, Statistic) or is_column(first)


def _with_weights(formula: inspect.Signature) -> inspect.Signature:
    """The signature of a measure: that of its formula, with `weights` and the cleaning options."""
    kinds = inspect.Parameter
    own = [each for each in formula.parameters.values() if each.kind not in (kinds.VAR_POSITIONAL, kinds.VAR_KEYWORD)]
    first, *options = own or [kinds("x", kinds.POSITIONAL_OR_KEYWORD)]
    by_position = [each for each in options if each.kind != kinds.KEYWORD_ONLY]
    by_name = [each for each in options if each.kind == kinds.KEYWORD_ONLY and each.name != "weights"]
    takes_any = any(each.kind == kinds.VAR_KEYWORD for each in formula.parameters.values())
    weights = kinds("weights", kinds.KEYWORD_ONLY, default=None)
    rest = kinds("options" if takes_any else "cleaning", kinds.VAR_KEYWORD)
    # The formula's annotations are of what it gets, and not of what a caller may give.
    bare = [each.replace(annotation=kinds.empty) for each in (first, *by_position, weights, *by_name, rest)]
    return formula.replace(parameters=bare)


def measure(**traits: Any) -> Callable[[Callable[..., _Result]], Measure[_Result]]:
    """The decorator of the library's own formulas, which take any distribution. The traits are `Measure`'s."""
    return lambda formula: documented(Measure(formula, any_distribution=True, **traits))


def documented(made: Measure[_Result]) -> Measure[_Result]:
    """A measure with the parameters that all measures share added to its docstring."""
    ready = "a `Sample`" if made.columns else "any distribution"
    shared = _SHARED_PARAMETERS.format(first=next(iter(made.__signature__.parameters)), ready=ready)
    summary, _, rest = inspect.cleandoc(made.__doc__ or "").replace("\n", "\n    ").partition("    Returns\n")
    summary, _, own = summary.partition("    Parameters\n    ----------\n")
    made.__doc__ = summary + shared + (own or "\n") + "    Returns\n" + rest
    return made


class _PlainFunction(Measure[Any]):
    """Any other function of a `Sample`. It gets its options as they were given, and its errors by replication."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(lambda x, **options: function(x, **options))

    def with_columns(self, sample: Sample, options: Options, cleaning: Cleaning) -> tuple[Sample, Options]:
        for name in column_options(self):
            if is_column(options.get(name)):
                same_input_rows(sample, options[name], name)
                if cleaning.get("missing") == "drop":
                    sample, _ = checked_column(sample, options[name], name, "labels", cleaning)
        return sample, options


def as_measure(function: Callable[..., Any], options: Options) -> tuple[Measure[Any], Options]:
    """Any function as a measure, and its options. The keywords of a `functools.partial` join those."""
    if isinstance(function, partial) and isinstance(function.func, Measure) and not function.args:
        return function.func, function.keywords | options
    if not callable(function):
        raise TypeError(f"the measure must be a function, such as gini, not a {type(function).__name__}")
    return function if isinstance(function, Measure) else _PlainFunction(function), dict(options)


def column_options(function: Callable[..., Any]) -> list[str]:
    """The names of a measure's options that may hold a value for each row."""
    found, _ = as_measure(function, {})
    return ["groups", "line"] if isinstance(found, _PlainFunction) else [*found.columns, *["line"] * found.poverty_line]


class Cuts(Protocol):
    """Estimates on one sample under its design, for a measure that cuts the population at a quantile.

    A density is no guide to such a measure's error beside ties or many zeros. So the measure may have a function
    `at_cuts(cuts, **options)`, which makes the estimate of each of its numbers from these.
    """

    sample: Sample

    def estimate(self, statistic: Statistic) -> Any:
        """The estimate of a statistic, from its influence."""

    def quantile(self, point: float | Statistic) -> Any:
        """The estimate of the income at a rank, which may itself be a statistic."""

    def share_up_to(self, income: Statistic) -> Any:
        """What the error of an estimated income adds to the share with that income or less: an estimate of zero."""

    def beside_a_tie(self, p: float) -> bool:
        """Whether a heavy tie ends within reach of the rank p."""

    def kink(self, p: float) -> Any:
        """What the generalised Lorenz curve adds to its tangent at p: an estimate of zero."""

    def never_negative(self, share: Any) -> Any:
        """The estimate of a share of income, with limits that stop at zero."""


def at_cuts(of: Measure[Any]) -> Callable[[_Function], _Function]:
    """A decorator that gives a measure its estimates at moving cuts: see `Cuts`."""

    def attach(function: _Function) -> _Function:
        of.at_cuts = function
        return function

    return attach
