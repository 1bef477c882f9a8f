"""The forms of the argument `constraints`, SciPy's among them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Protocol, TypeAlias

import numpy as np

from ._heurikit import InputError
from ._numbers import AnswerError, Floats, Numbers, labelled

Function: TypeAlias = Callable[[Any], Any]
# Gives the first answer of a function to some random solutions, each alone or as a batch of one; or None.
Probe: TypeAlias = Callable[[Function, bool], Any]

_EQUALITY_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Constraint:
    """A value that has to be at most 0, or with `equal` within `tolerance` of 0.

    `fun` gives the value, or a vector of them; without it, the objective function does. `count` is
    their number, which otherwise takes one more call of `fun` to find. `scale` is the size of a
    usual value, which is measured otherwise. With `keep_feasible`, the objective function is
    called only where `fun` holds.
    """

    name: str
    fun: Function | None = None
    _: KW_ONLY
    equal: bool = False
    tolerance: float | None = None
    scale: float | None = None
    count: int | None = None
    keep_feasible: bool = False


class _Limited(Protocol):
    """SciPy's `NonlinearConstraint`, `LinearConstraint` or `Bounds`."""

    lb: Any
    ub: Any


_One: TypeAlias = str | Constraint | Function | _Limited | Mapping[str, Any]
Constraints: TypeAlias = int | _One | Sequence[_One]


@dataclass(frozen=True)
class _Limit:
    """One constraint of the engine: `sign * (values[index] - bound)`, of the values that a function gives."""

    constraint: Constraint
    index: int
    sign: float = 1.0
    bound: float = 0.0


class Block:
    """The constraints that one entry of `constraints` stands for."""

    def __init__(self, fun: Function | None, values: list[str], limits: list[_Limit], *, takes_batches: bool) -> None:
        self.fun, self.constraints = fun, [limit.constraint for limit in limits]
        self._numbers, self._takes_batches = Numbers(values, "constraints"), takes_batches
        self._limits = [(limit.index, limit.sign, limit.bound) for limit in limits]

    def row(self, solution: Any) -> list[float]:
        assert self.fun is not None
        values = self._numbers.row(self.fun(solution))
        return [sign * (values[index] - bound) for index, sign, bound in self._limits]

    def columns(self, batch: Any, count: int, solutions: Callable[[Any], list[Any]]) -> list[Floats]:
        assert self.fun is not None
        if not self._takes_batches:
            return list(np.array([self.row(solution) for solution in solutions(batch)]).T)
        values = self._numbers.array(self.fun(batch), count)
        return [sign * (values[:, index] - bound) for index, sign, bound in self._limits]


def tolerance(constraint: Constraint) -> float:
    default = _EQUALITY_TOLERANCE if constraint.equal else 0.0
    return default if constraint.tolerance is None else constraint.tolerance


def tables(blocks: list[Block]) -> list[dict[str, Any]]:
    """The key `constraints` of a recipe's problem."""
    keys = ("name", "equal", "tolerance", "scale")
    return [{key: getattr(it, key) for key in keys} for block in blocks for it in block.constraints]


def blocks(constraints: Constraints, probe: Probe, vectorized: bool) -> list[Block]:
    each: Sequence[Any]
    if isinstance(constraints, int | np.integer):
        if constraints < 0:
            raise InputError(f"there cannot be {constraints} constraints")
        each = [f"g{number + 1}" for number in range(constraints)]
    else:
        each = constraints if isinstance(constraints, Sequence) and not isinstance(constraints, str) else [constraints]
    names = [getattr(given, "__name__", "") for given in each]
    found = []
    for number, (given, name) in enumerate(zip(each, names, strict=True), 1):
        name = name if name.isidentifier() and names.count(name) == 1 else f"g{number}"
        if isinstance(given, Mapping):
            found.append(_from_dict(given, name, probe, vectorized))
        elif hasattr(given, "lb") and hasattr(given, "ub"):
            fun = given.fun if hasattr(given, "fun") else _Linear(getattr(given, "A", None))
            keep_feasible = getattr(given, "keep_feasible", False)
            found.append(_between(fun, given.lb, given.ub, keep_feasible, name, probe, vectorized))
        elif isinstance(given, Constraint):
            found.append(_at_most_zero(given, probe, vectorized))
        elif isinstance(given, str) or callable(given):
            constraint = Constraint(given) if isinstance(given, str) else Constraint(name, given)
            found.append(_at_most_zero(constraint, probe, vectorized))
        else:
            forms = "a name, a Constraint, one of SciPy's, or a function that holds at or below 0"
            raise TypeError(f"a constraint is {forms}, not {given!r}")
    if len({block.fun is None for block in found}) > 1:
        raise InputError("either every constraint has a function, or the objective function gives them all")
    return found


def _at_most_zero(given: Constraint, probe: Probe, vectorized: bool) -> Block:
    if given.keep_feasible and given.fun is None:
        raise InputError(f"`keep_feasible` needs a function for the constraint `{given.name}`")
    if given.count is not None and given.count < 1:
        raise InputError(f"the `count` of the constraint `{given.name}` must be at least 1, and is {given.count}")
    answer = probe(given.fun, vectorized) if given.fun is not None and given.count is None else None
    values, names = _names(given.name, answer, given.count or 1, vectorized)
    limits = [_Limit(replace(given, name=name, fun=None), index) for index, name in enumerate(names)]
    return Block(given.fun, values, limits, takes_batches=True)


def _from_dict(given: Mapping[str, Any], name: str, probe: Probe, vectorized: bool) -> Block:
    kind = str(given.get("type")).lower()
    if kind not in ("eq", "ineq") or not callable(given.get("fun")) or given.keys() - {"type", "fun", "args", "jac"}:
        keys = 'a `type` of "eq" or "ineq", a `fun`, and perhaps `args` and `jac`'
        raise InputError(f"as in SciPy, a constraint that is a dict has {keys}; this one is {given!r}")
    fun = _WithArguments(given["fun"], tuple(given.get("args", ())))
    return _between(fun, 0.0, 0.0 if kind == "eq" else np.inf, False, name, probe, vectorized)


def _between(fun: Function, lower: Any, upper: Any, keep: Any, name: str, probe: Probe, vectorized: bool) -> Block:
    """SciPy's `lower <= fun(x) <= upper`. Its batches have a column per solution, so `fun` gets one at a time."""
    answer, takes_batches = probe(fun, False), False
    if answer is None and vectorized:
        answer = probe(fun, True)
        takes_batches = answer is not None
    values, names = _names(name, answer, max(np.size(lower), np.size(upper)), takes_batches)
    try:
        columns = [np.broadcast_to(it, len(values)).tolist() for it in (lower, upper, keep)]
    except ValueError:
        raise InputError(f"the constraint `{name}` gives {len(values)} values, which its bounds do not fit") from None
    limits = []
    for index, (each, least, most, keeps) in enumerate(zip(names, *columns, strict=True)):
        if not least <= most or least == np.inf or most == -np.inf:
            raise InputError(f"the constraint `{each}` has no value from {least} up to {most}")
        sides = [("upper", 1.0, most)] if least == most else [("lower", -1.0, least), ("upper", 1.0, most)]
        sides = [side for side in sides if np.isfinite(side[2])]
        for side, sign, bound in sides:
            title = each if len(sides) == 1 else f"{each}_{side}"
            limits.append(_Limit(Constraint(title, equal=least == most, keep_feasible=bool(keeps)), index, sign, bound))
    return Block(fun, values, limits, takes_batches=takes_batches)


def _names(name: str, answer: Any, count: int, is_batch: bool) -> tuple[list[str], list[str]]:
    """The labels of the values in a function's `answer`, and their names in results. Without one there are `count`."""
    parts = labelled(answer, is_batch=is_batch)
    if parts is not None and (len(parts) > 1 or isinstance(answer, Mapping)):
        return list(parts), [f"{name}_{label}" for label in parts]
    if answer is not None:
        count = sum(np.size(part) for part in answer) if isinstance(answer, tuple | list) else np.size(answer)
    values = [f"g{number + 1}" for number in range(count)]
    if answer is not None and is_batch:
        # A batch with as many solutions as values would not show that rows and columns are swapped.
        Numbers(values, "constraints").array(answer, 1)
    return values, [name] if count == 1 else [f"{name}_{number + 1}" for number in range(count)]


@dataclass(frozen=True)
class _WithArguments:
    fun: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __call__(self, x: Any) -> Any:
        return self.fun(x, *self.arguments)


@dataclass(frozen=True)
class _Linear:
    """The product with a dense or sparse `matrix`; without one, the variables themselves."""

    matrix: Any

    def __call__(self, x: Any) -> Any:
        try:
            vector = np.atleast_1d(np.asarray(x, np.float64))
        except (TypeError, ValueError):
            raise AnswerError("a linear constraint needs a space that is one vector of numbers") from None
        if self.matrix is None:
            return vector
        if (columns := np.shape(self.matrix)[-1]) != len(vector):
            raise AnswerError(f"the matrix of a linear constraint has {columns} columns for {len(vector)} variables")
        return np.ravel(self.matrix @ vector)
