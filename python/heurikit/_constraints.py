"""The forms of the argument `constraints`, SciPy's among them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import reduce
from operator import and_
from typing import Any, Protocol, TypeAlias

import numpy as np

from ._heurikit import InputError
from ._numbers import AnswerError, Floats, NoValueError, Numbers, is_no_value, labelled

Function: TypeAlias = Callable[[Any], Any]

_EQUALITY_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Constraint:
    """A value that has to be at most 0, or with `equal` within `tolerance` of 0.

    `fun` gives the value, or a vector of them; without it, the objective function does. `count` is
    their number, which otherwise takes one more call of `fun` to find. `scale` is the size of a
    usual value, which is measured otherwise. With `keep_feasible`, the objective function and
    the functions of constraints without it are called only where `fun` holds.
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
Constraints: TypeAlias = int | _One | Sequence[_One] | None


class Probe(Protocol):
    """Learns how many values a function has."""

    gates: list["Block"]
    """The blocks with `keep_feasible`, outside which no function is tried."""
    declared: list[str]
    """The names of the constraints, if a recipe has them."""

    def __call__(self, fun: Function, as_batch: bool) -> Any:
        """The first answer of `fun` to some solutions, each alone or as a batch of one; or None."""


@dataclass(frozen=True)
class _Limit:
    """One constraint of the engine: `sign * (values[index] - bound)`, of the values that a function gives."""

    constraint: Constraint
    index: int
    sign: float = 1.0
    bound: float = 0.0


class Block:
    """The constraints that one entry of `constraints` stands for."""

    is_bare = False
    """Whether the entry is a mere name or function, which leaves the settings to a recipe."""

    def __init__(self, fun: Function | None, numbers: Numbers, limits: list[_Limit], *, takes_batches: bool) -> None:
        self.fun, self.constraints = fun, [limit.constraint for limit in limits]
        self._numbers, self._takes_batches = numbers, takes_batches
        self._limits = [(limit.index, limit.sign, limit.bound) for limit in limits]

    @property
    def width(self) -> int:
        """How many values the function gives."""
        return len(self._numbers.names)

    @property
    def limits(self) -> list[tuple[int, float, float]]:
        """Each constraint is `sign * (values[index] - bound)`."""
        return self._limits

    def row(self, solution: Any, skips: bool) -> list[float]:
        assert self.fun is not None
        answer = self.fun(solution)
        if skips and is_no_value(answer):
            raise NoValueError(f"a constraint is {answer}")
        values = self._numbers.row(answer)
        return [sign * (values[index] - bound) for index, sign, bound in self._limits]

    def columns(self, batch: Any, count: int, solutions: Callable[[Any], list[Any]], skips: bool) -> list[Floats]:
        assert self.fun is not None
        if not self._takes_batches:
            return list(np.array([self.row(solution, skips) for solution in solutions(batch)]).T)
        answer = self.fun(batch)
        if skips and is_no_value(answer):
            raise NoValueError(f"a constraint is {answer}")
        values = self._numbers.array(answer, count)
        return [sign * (values[:, index] - bound) for index, sign, bound in self._limits]

    @property
    def is_gate(self) -> bool:
        return any(constraint.keep_feasible for constraint in self.constraints)

    def admits(self, values: Sequence[Any]) -> Any:
        """Whether the block's `values`, or each row of its columns, meet its constraints that have `keep_feasible`."""
        kept = ((it, value) for it, value in zip(self.constraints, values, strict=True) if it.keep_feasible)
        return reduce(and_, ((abs(value) if it.equal else value) <= tolerance(it) for it, value in kept))


def tolerance(constraint: Constraint) -> float:
    default = _EQUALITY_TOLERANCE if constraint.equal else 0.0
    return default if constraint.tolerance is None else constraint.tolerance


def tables(blocks: list[Block]) -> list[dict[str, Any]]:
    """The key `constraints` of a recipe's problem."""
    keys = ("name", "equal", "tolerance", "scale")
    return [{key: getattr(it, key) for key in keys} for block in blocks for it in block.constraints]


def check_settings(blocks: list[Block], declared: list[dict[str, Any]]) -> None:
    """Refuses a constraint whose settings are not those that a recipe has `declared`, since only those count."""
    given = [(it, block.is_bare) for block in blocks for it in block.constraints]
    by_name = {table["name"]: table for table in declared}
    if len(given) == len(declared) and by_name.keys() != {it.name for it, _ in given}:
        by_name = {it.name: table for (it, _), table in zip(given, declared, strict=True)}
    for constraint in (it for it, is_bare in given if not is_bare and it.name in by_name):
        table = by_name[constraint.name]
        stored = Constraint(table["name"], equal=table["equal"], tolerance=table.get("tolerance"))
        settings = {
            "equal": (constraint.equal, stored.equal),
            "tolerance": (tolerance(constraint), tolerance(stored)),
            "scale": (constraint.scale or table.get("scale"), table.get("scale")),
        }
        for key, (new, old) in settings.items():
            if new != old:
                cause = f"the constraint `{stored.name}` has {key}={new}, and in the run's recipe {key}={old}"
                raise InputError(f"{cause}\n  help: to change it, start a new run, with the old result as `x0`")


def blocks(constraints: Constraints, probe: Probe, vectorized: bool) -> list[Block]:
    each: Sequence[Any]
    if constraints is None:
        each = []
    elif isinstance(constraints, int | np.integer):
        if constraints < 0:
            raise InputError(f"there cannot be {constraints} constraints")
        each = [f"g{number + 1}" for number in range(constraints)]
    else:
        each = constraints if isinstance(constraints, Sequence) and not isinstance(constraints, str) else [constraints]
    names = [getattr(given, "__name__", "") for given in each]
    names = [it if it.isidentifier() and names.count(it) == 1 else f"g{number}" for number, it in enumerate(names, 1)]
    keeps = [index for index, given in enumerate(each) if np.any(getattr(given, "keep_feasible", False))]
    gates = {index: _block(each[index], names[index], probe, vectorized) for index in keeps}
    probe.gates = list(gates.values())
    found = [gates.get(index) or _block(given, names[index], probe, vectorized) for index, given in enumerate(each)]
    if len({block.fun is None for block in found}) > 1:
        raise InputError("either every constraint has a function, or the objective function gives them all")
    return found


def _block(given: Any, name: str, probe: Probe, vectorized: bool) -> Block:
    if isinstance(given, Mapping):
        return _from_dict(given, name, probe, vectorized)
    if hasattr(given, "lb") and hasattr(given, "ub"):
        fun = given.fun if hasattr(given, "fun") else _Linear(getattr(given, "A", None))
        return _between(fun, given.lb, given.ub, getattr(given, "keep_feasible", False), name, probe, vectorized)
    if isinstance(given, Constraint):
        return _at_most_zero(given, probe, vectorized)
    if not isinstance(given, str) and not callable(given):
        forms = "a name, a Constraint, one of SciPy's, or a function that holds at or below 0"
        raise TypeError(f"a constraint is {forms}, not {given!r}")
    block = _at_most_zero(Constraint(given) if isinstance(given, str) else Constraint(name, given), probe, vectorized)
    block.is_bare = True
    return block


def _at_most_zero(given: Constraint, probe: Probe, vectorized: bool) -> Block:
    if given.keep_feasible and given.fun is None:
        raise InputError(f"`keep_feasible` needs a function for the constraint `{given.name}`")
    if given.count is not None and given.count < 1:
        raise InputError(f"the `count` of the constraint `{given.name}` must be at least 1, and is {given.count}")
    is_unknown = given.fun is not None and given.count is None
    answer = probe(given.fun, vectorized) if given.fun is not None and is_unknown else None
    numbers, names = _names(given.name, answer, given.count or 1, vectorized, probe.declared if is_unknown else [])
    limits = [_Limit(replace(given, name=name, fun=None), index) for index, name in enumerate(names)]
    return Block(given.fun, numbers, limits, takes_batches=True)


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
    declared = [re.sub("_(lower|upper)$", "", it) for it in probe.declared]
    numbers, names = _names(name, answer, max(np.size(lower), np.size(upper)), takes_batches, declared)
    try:
        columns = [np.broadcast_to(it, len(names)).tolist() for it in (lower, upper, keep)]
    except ValueError:
        raise InputError(f"the constraint `{name}` gives {len(names)} values, which its bounds do not fit") from None
    limits = []
    for index, (each, least, most, keeps) in enumerate(zip(names, *columns, strict=True)):
        if not least <= most or least == np.inf or most == -np.inf:
            raise InputError(f"the constraint `{each}` has no value from {least} up to {most}")
        sides = [("upper", 1.0, most)] if least == most else [("lower", -1.0, least), ("upper", 1.0, most)]
        sides = [side for side in sides if np.isfinite(side[2])]
        for side, sign, bound in sides:
            title = each if len(sides) == 1 else f"{each}_{side}"
            limits.append(_Limit(Constraint(title, equal=least == most, keep_feasible=bool(keeps)), index, sign, bound))
    return Block(fun, numbers, limits, takes_batches=takes_batches)


def _names(name: str, answer: Any, count: int, is_batch: bool, declared: list[str]) -> tuple[Numbers, list[str]]:
    """What reads the values in a function's `answer`, and their names in results.

    Without an answer, they are those that a recipe has `declared` under `name`, or else there are `count`.
    """
    parts = labelled(answer, is_batch=is_batch)
    labels = list(parts) if parts is not None and (len(parts) > 1 or isinstance(answer, Mapping)) else []
    if answer is None and name not in declared:
        labels = list(dict.fromkeys(it.removeprefix(f"{name}_") for it in declared if it.startswith(f"{name}_")))
        if all(label.isdecimal() for label in labels):
            labels, count = [], max([count, *map(int, labels)])
    if labels:
        return Numbers(labels, "constraints"), [f"{name}_{label}" for label in labels]
    if answer is not None:
        count = sum(np.size(part) for part in answer) if isinstance(answer, tuple | list) else np.size(answer)
    numbers = Numbers([f"g{number + 1}" for number in range(count)], "constraints", of=name)
    if answer is not None and is_batch:
        # A batch with as many solutions as values would not show that rows and columns are swapped.
        numbers.array(answer, 1)
    return numbers, [name] if count == 1 else [f"{name}_{number + 1}" for number in range(count)]


@dataclass(frozen=True)
class _WithArguments:
    fun: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __call__(self, x: Any) -> Any:
        return self.fun(x, *self.arguments)


def as_arguments(args: Any) -> tuple[Any, ...]:
    """The argument `args`. As in SciPy, what is no tuple is the only one."""
    return tuple(args) if isinstance(args, tuple) else (args,)


def with_arguments(fun: Any, args: Any) -> Function:
    if not callable(fun):
        raise TypeError(f"the objective function cannot be called: {fun!r}")
    return _WithArguments(fun, arguments) if (arguments := as_arguments(args)) else fun


def unwrapped(fun: Any) -> tuple[Callable[..., Any], tuple[Any, ...]]:
    """The user's own function, and what follows the solution in its calls."""
    return (fun.fun, fun.arguments) if isinstance(fun, _WithArguments) else (fun, ())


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
