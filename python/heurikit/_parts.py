"""A cost in parts: what it is a sum of, and what each part depends on. The engine derives the rest."""

import reprlib
from collections.abc import Callable, Iterable, Sequence, Set
from itertools import chain
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._compiled import name_of
from ._constraints import as_arguments
from ._heurikit import InputError


class Cost:
    """A sum of parts, which `+` makes of `PerGroup`, `Terms` and `Linear`. It stands where a function does."""

    parts: "Sequence[PerGroup | Terms | Linear]" = ()

    def __add__(self, other: "Cost") -> "Cost":
        if not isinstance(other, Cost):
            return NotImplemented
        total = Cost()
        total.parts = [*self.parts, *other.parts]
        return total

    def __radd__(self, other: Literal[0]) -> "Cost":
        """Lets `sum` add parts up."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.parts))


class PerGroup(Cost):
    """A cost for each group of `Groups`, or for the items that share one of `Labels`. An empty group is free.

    `fun(items, group, *args)` returns a cost, or `(cost, violation)` with a violation of 0 where the
    group is feasible. `group` is always 0 if the groups have no count. The costs are added up, or
    with `combine="max"` the greatest counts, as in a makespan.
    """

    def __init__(self, fun: Callable[..., Any], *, args: Any = (), combine: Literal["sum", "max"] = "sum") -> None:
        if combine not in ("sum", "max"):
            raise InputError(f'`combine` is "sum" or "max", not {combine!r}')
        self.fun, self.args, self.combine, self.parts = _function(fun, self), as_arguments(args), combine, [self]

    def __repr__(self) -> str:
        return f"PerGroup({name_of(self.fun)}{'' if self.combine == 'sum' else f', combine={self.combine!r}'})"


class Terms(Cost):
    """A sum of terms, each of which depends on the few variables in its scope.

    `fun(values, k, *args)` gets the values of the variables `scopes[k]`, and returns a cost or
    `(cost, violation)`. On `Groups` an item's value is its group, and on a `Subset` whether it is chosen.
    """

    def __init__(self, fun: Callable[..., Any], scopes: Iterable[Any], *, args: Any = ()) -> None:
        self.fun, self.args, self.parts = _function(fun, self), as_arguments(args), [self]
        self.starts, self.variables = _flat(scopes)

    def __repr__(self) -> str:
        return f"Terms({name_of(self.fun)}, {len(self.starts) - 1:,} scopes)"


class Linear(Cost):
    """The sum of each variable times its price, on `Bits`, a `Subset` or numbers.

    On `Labels`, counted `Groups` or a `Permutation`, `prices` has a row for each variable and a column for each value.
    """

    def __init__(self, prices: ArrayLike) -> None:
        self.prices, self.parts = floats(prices, "the prices of `Linear`"), [self]
        if self.prices.ndim not in (1, 2):
            raise InputError(f"the prices of `Linear` are a list or a table, and have the shape {self.prices.shape}")

    def __repr__(self) -> str:
        return f"Linear({' x '.join(f'{it:,}' for it in self.prices.shape)} prices)"


def floats(given: Any, what: str) -> NDArray[np.float64]:
    """A copy of `given`, with NaN for what a masked array hides."""
    try:
        array = np.asarray(given)
        if array.dtype.kind not in "biufO":
            raise TypeError
        is_masked = isinstance(given, np.ndarray) and hasattr(given, "filled")
        return np.array(given.astype(np.float64).filled(np.nan) if is_masked else array, np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{what} should be real numbers, and are {reprlib.repr(given)}") from None


def _function(fun: Any, part: Cost) -> Callable[..., Any]:
    if not callable(fun):
        raise TypeError(f"`{type(part).__name__}` takes a function first, not {reprlib.repr(fun)}")
    function: Callable[..., Any] = fun
    return function


def _flat(scopes: Any) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where each scope starts and the last ends, and the variables of all. A bare number is a scope of one."""
    forms = "the scopes of `Terms` are a list with a list of variables for each term"
    if isinstance(scopes, set | frozenset | str) or hasattr(scopes, "tocsr"):
        # The order of a set would decide which term has which index.
        raise TypeError(f"{forms}, not a {type(scopes).__name__}")
    try:
        rows = np.asarray(scopes) if hasattr(scopes, "shape") else list(scopes)
        if isinstance(rows, np.ndarray) and rows.ndim == 2:
            lengths, variables = np.full(len(rows), rows.shape[1]), rows.ravel()
        else:
            rows = [row if hasattr(row, "__len__") else (row,) for row in rows]
            lengths = np.fromiter(map(len, rows), np.int64, len(rows))
            variables = np.array(list(chain.from_iterable(sorted(it) if isinstance(it, Set) else it for it in rows)))
        variables = np.array(variables.tolist()) if variables.dtype == object else variables
    except (TypeError, ValueError):
        raise TypeError(f"{forms}, not {reprlib.repr(scopes)}") from None
    if variables.ndim != 1 or variables.dtype.kind not in "iuf":
        raise InputError(f"{forms}; variables are numbered from 0, and these are {reprlib.repr(scopes)}")
    starts = np.append(0, np.cumsum(lengths))
    with np.errstate(invalid="ignore"):
        numbers = variables.astype(np.int64)
    for place in np.flatnonzero((numbers != variables) | (numbers < 0))[:1]:
        term = np.searchsorted(starts, place, "right") - 1
        raise InputError(f"the scope of term {term} has the variable {variables[place]}, and variables count from 0")
    return starts.astype(np.int64), numbers
