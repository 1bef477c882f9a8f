"""What the user's function gives back: objectives, constraints and outputs."""

import math
import reprlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._heurikit import InputError
from ._recipe import to_json

Function: TypeAlias = Callable[[Any], Any]
Floats: TypeAlias = NDArray[np.float64]
OnFailure: TypeAlias = Literal["stop", "skip"]
# The objectives and constraints of a solution, and its outputs as JSON.
Answer: TypeAlias = tuple[Sequence[float], str | None]

_KEYS = ("objectives", "constraints", "outputs")


@dataclass(frozen=True)
class Constraint:
    """A value that has to be at most 0, or with `equal` within `tolerance` of 0.

    `fun` gives the value; without it, the objective function does. `scale` is the size of a usual
    value, which is measured otherwise.
    """

    name: str
    fun: Function | None = None
    _: KW_ONLY
    equal: bool = False
    tolerance: float | None = None
    scale: float | None = None

    def _table(self) -> dict[str, Any]:
        return {"name": self.name, "equal": self.equal, "tolerance": self.tolerance, "scale": self.scale}


Objectives: TypeAlias = int | str | Sequence[str] | Mapping[str, str]
Constraints: TypeAlias = int | str | Constraint | Function | Sequence[str | Constraint | Function]


def objective_tables(objectives: Objectives) -> list[dict[str, Any]]:
    if isinstance(objectives, int | np.integer):
        objectives = "f" if objectives == 1 else [f"f{number + 1}" for number in range(objectives)]
    if isinstance(objectives, Mapping):
        return [{"name": name, "sense": sense} for name, sense in objectives.items()]
    return [{"name": name} for name in ([objectives] if isinstance(objectives, str) else objectives)]


def listed(constraints: Constraints) -> list[Constraint]:
    if isinstance(constraints, int | np.integer):
        if constraints < 0:
            raise InputError(f"there cannot be {constraints} constraints")
        return [Constraint(f"g{number + 1}") for number in range(constraints)]

    def constraint(given: object, number: int) -> Constraint:
        if isinstance(given, Constraint):
            return given
        if isinstance(given, str):
            return Constraint(given)
        if callable(given):
            name = getattr(given, "__name__", "")
            return Constraint(name if name.isidentifier() and names.count(name) == 1 else f"g{number}", given)
        raise TypeError(f"a constraint is a name, a Constraint, or a function that holds at or below 0, not {given!r}")

    each = constraints if isinstance(constraints, Sequence) and not isinstance(constraints, str) else [constraints]
    names = [getattr(given, "__name__", None) for given in each]
    return [constraint(given, number) for number, given in enumerate(each, 1)]


@dataclass(frozen=True)
class _Constrained:
    """The objective function and those of the constraints as one, which an executor can pickle."""

    fun: Function
    constraints: list[Function]
    vectorized: bool

    def __call__(self, x: Any) -> Any:
        # The constraints come first, since the objective function is free to change its argument.
        values: Any = [_plain(constraint(x), "constraints") for constraint in self.constraints]
        values = np.column_stack(values) if self.vectorized else values
        answer = self.fun(x)
        return {**(answer if isinstance(answer, Mapping) else {"objectives": answer}), "constraints": values}


def joined(fun: Function, constraints: list[Constraint], vectorized: bool) -> Function:
    functions = [constraint.fun for constraint in constraints if constraint.fun is not None]
    if functions and len(functions) < len(constraints):
        raise InputError("either every constraint has a function, or the objective function gives them all")
    return _Constrained(fun, functions, vectorized) if functions else fun


class Reader:
    """Checks answers. With `on_failure="skip"`, one that is not finite becomes a row of NaN."""

    def __init__(self, problem: Mapping[str, Any], on_failure: OnFailure) -> None:
        if on_failure not in ("stop", "skip"):
            raise InputError(f'`on_failure` is "stop" or "skip", not {on_failure!r}')
        self.skips = on_failure == "skip"
        self.objectives = len(problem["objectives"])
        self.constraints = len(problem["constraints"])
        self.names = [f"{kind} `{it['name']}`" for kind in ("objective", "constraint") for it in problem[f"{kind}s"]]
        self.failed: Answer = ([math.nan] * len(self.names), None)

    def one(self, answer: Any, solution: Any) -> Answer:
        """Reads the answer for `solution`."""
        # The usual forms are spared NumPy, which would take longer than a cheap function does.
        values = (answer,) if isinstance(answer, float) else answer
        if type(values) in (tuple, list) and len(values) == self.objectives and not self.constraints:
            for value in values:
                if not (isinstance(value, float) and math.isfinite(value)):
                    break
            else:
                return tuple(values), None
        objectives, constraints, outputs = self._parts(answer)
        row = self._numbers(objectives, "objectives", self.objectives).tolist()
        row += self._numbers(constraints, "constraints", self.constraints).tolist()
        if not all(map(math.isfinite, row)):
            self._refuse(row, solution)
            return self.failed
        return row, _outputs(outputs) if outputs else None

    def many(self, answer: Any, count: int, solution: Callable[[int], Any]) -> tuple[Floats, dict[int, str]]:
        """Reads the answer for a batch of `count`."""
        objectives, constraints, outputs = self._parts(answer)
        table = self._numbers(objectives, "objectives", self.objectives, count)
        if self.constraints or constraints is not None:
            table = np.hstack([table, self._numbers(constraints, "constraints", self.constraints, count)])
        if not np.isfinite(table).all():
            failed = np.flatnonzero(~np.isfinite(table).all(axis=1))
            self._refuse(table[failed[0]].tolist(), solution(int(failed[0])))
            table[failed] = math.nan
        if not outputs:
            return table, {}
        for name, column in outputs.items():
            if not hasattr(column, "__len__") or len(column) != count:
                raise InputError(f"the output `{name}` needs a value for each of the {count} solutions")
        kept = np.flatnonzero(~np.isnan(table[:, 0])).tolist()
        return table, {row: _outputs({name: column[row] for name, column in outputs.items()}) for row in kept}

    def _parts(self, answer: Any) -> tuple[Any, Any, Mapping[str, Any] | None]:
        if isinstance(answer, np.ndarray) and not self.constraints:
            return answer, None, None
        if isinstance(answer, Mapping):
            for key in answer.keys() - _KEYS:
                raise InputError(f"the answer has the unknown key `{key}`; the keys are {', '.join(_KEYS)}")
            if not isinstance(answer.get("outputs", {}), Mapping):
                raise InputError(f"`outputs` is a dict of named values, not {reprlib.repr(answer['outputs'])}")
            return answer.get("objectives"), answer.get("constraints"), answer.get("outputs")
        if not self.constraints:
            return answer, None, None
        if isinstance(answer, tuple | list) and len(answer) == 2:
            return answer[0], answer[1], None
        raise InputError(f"with constraints, an answer is a pair (objectives, constraints), not {reprlib.repr(answer)}")

    def _numbers(self, given: Any, what: str, width: int, count: int | None = None) -> Floats:
        """An array of `width` numbers, or `count` rows of them."""
        shape = (width,) if count is None else (count, width)
        if given is None and not width:
            return np.empty(shape)
        plain = [_plain(it, what) for it in given] if isinstance(given, tuple) else _plain(given, what)
        try:
            # A tuple is never a list of rows, so its meaning does not depend on the size of the batch.
            is_columns = count and isinstance(given, tuple)
            array = np.column_stack(plain) if is_columns else np.asarray(plain)
            if array.dtype.kind not in "biufO" or (array.dtype.kind == "O" and None in array):
                raise TypeError
            array = array.astype(np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"the {what} should be real numbers, and are {reprlib.repr(given)}") from None
        is_loose = array.size == width if count is None else width == 1 and array.shape == (count,)
        if array.shape != shape and not is_loose:
            found = f"the {what} have the shape {array.shape}, and should have {shape}"
            rows = "" if count is None else f": a row for each of {count} solutions"
            raise InputError(f"{found}{rows}\n  help: the call declares `{what}={width}`")
        return array.reshape(shape)

    def _refuse(self, row: list[float], solution: Any) -> None:
        if not self.skips:
            name, value = next(pair for pair in zip(self.names, row, strict=True) if not math.isfinite(pair[1]))
            advice = 'with on_failure="skip", the search goes on without such solutions'
            raise InputError(f"the {name} is {'NaN' if math.isnan(value) else value} at {solution!r}\n  help: {advice}")


def _plain(given: Any, what: str) -> Any:
    """`given`, with NaN for what a masked array hides. A truth would pass for a constraint of the opposite sense."""
    if what == "constraints":
        for it in given if isinstance(given, list) else [given]:
            if isinstance(it, bool) or getattr(it, "dtype", None) == np.bool_:
                raise InputError("a constraint is a number that holds at or below 0, not True or False")
    # Looking for the attribute spares importing `numpy.ma`.
    return given.astype(np.float64).filled(np.nan) if hasattr(given, "filled") else given


def _outputs(outputs: Mapping[str, Any]) -> str:
    try:
        return to_json(dict(outputs))
    except (TypeError, ValueError) as cause:
        raise InputError(f"the outputs cannot be kept as JSON: {cause}") from None


def table(answers: Sequence[Answer]) -> tuple[Floats, dict[int, str]]:
    """Answers as the engine takes them."""
    outputs = {index: answer[1] for index, answer in enumerate(answers) if answer[1]}
    return np.array([answer[0] for answer in answers], np.float64), outputs
