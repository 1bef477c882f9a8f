"""Costs in parts with their linear constraints, as the engine takes them."""

import hashlib
import math
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._compiled import Compiled, Overload, is_compiled, name_of
from ._constraints import Constraints, as_arguments
from ._evaluator import Evaluator
from ._forms import Element, Form
from ._heurikit import InputError
from ._numbers import AnswerError, Floats
from ._parts import Cost, Linear, PerGroup, Terms, floats
from ._space import Space

_ELEMENTS: dict[str, Element] = {"bits": "boolean", "subset": "boolean", "real": "float64", "shares": "float64"}
_ANSWER = "a part returns a cost, or a pair (cost, violation)"


class _Rows(NamedTuple):
    """Linear constraints: a compressed sparse matrix, and the bounds of its rows."""

    starts: NDArray[np.int64]
    columns: NDArray[np.int64]
    coefficients: Floats
    lower: Floats
    upper: Floats


class Statement:
    """What the caller has said, checked as far as it can be without the variables."""

    def __init__(self, costs: list[Cost], args: Any, constraints: Constraints) -> None:
        self.costs, self.args = costs, as_arguments(args)
        each = constraints if isinstance(constraints, list | tuple) else [constraints] * bool(constraints)
        self.constraints = list(each)
        takers = (it for cost in costs for it in cost.parts if not isinstance(it, Linear) and not it.args)
        if self.args and next(takers, None) is None:
            raise InputError("`args` go to each `PerGroup` and `Terms` that has none of its own, and there is no such")

    @classmethod
    def of(cls, fun: Any, args: Any, constraints: Constraints) -> "Statement | None":
        """None if `fun` is a whole function."""
        costs = list(fun) if isinstance(fun, list | tuple) else [fun]
        if not any(isinstance(it, Cost) for it in costs):
            return None
        for other in (it for it in costs if not isinstance(it, Cost)):
            raise TypeError(f"in a list of costs each is in parts, and {reprlib.repr(other)} is not")
        return cls(costs, args, constraints)

    def rows(self, space: Space) -> list[_Rows]:
        return [_rows(it, _variables(space)) for it in self.constraints]

    def digest(self, space: Space) -> str:
        """Stands in a recipe for all but the functions. A stored solution would not show a change to most of it."""
        digest = hashlib.blake2b(digest_size=8)
        arrays: list[Any] = [array for rows in self.rows(space) for array in rows]
        for part in (part for cost in self.costs for part in cost.parts):
            if isinstance(part, PerGroup):
                arrays.append(np.array([part.combine == "max"]))
            else:
                arrays += [part.starts, part.variables] if isinstance(part, Terms) else [part.prices]
        for array in arrays:
            digest.update(array.astype(array.dtype.newbyteorder("<")).tobytes())
        return digest.hexdigest()


class Part:
    """A `PerGroup` or `Terms` on some variables. The engine calls `compiled` if there is that, and else `fun`."""

    def __init__(self, part: PerGroup | Terms, element: Element, args: tuple[Any, ...]) -> None:
        self.stated, self.fun, self.args = part, part.fun, part.args or args
        self.element = element if isinstance(part, Terms) else "int64"
        self.forms = [Form(self.element)]
        self.compiled: Compiled | None = None
        if is_compiled(self.fun):
            overload = Overload(self.fun, self.args, self.forms, has_index=True)
            if not (overload.gives(1) or overload.gives(2)):
                raise AnswerError(f"{_ANSWER}, and `{name_of(self.fun)}` returns {overload.answer}")
            self.compiled = overload.linked(2 if overload.gives(2) else 1)

    def read(self, answer: Any, values: NDArray[Any], index: int) -> tuple[float, float]:
        """The cost and the violation in an `answer` that is not plainly a sound one."""
        call = self._call(values, index)
        try:
            numbers = floats(answer, "").ravel().tolist() if answer is not None else []
        except InputError:
            numbers = []
        if len(numbers) != (2 if np.ndim(answer if numbers else 0) else 1):
            raise AnswerError(f"{_ANSWER}, and {call} gave {reprlib.repr(answer)}")
        cost, violation = [*numbers, 0.0][:2]
        for what, value in {"cost": cost, "violation": violation}.items():
            if not math.isfinite(value):
                advice = "to rule something out, return (cost, violation) with a violation above 0"
                raise InputError(f"the {what} of {call} is {'NaN' if math.isnan(value) else value}\n  help: {advice}")
        if violation < 0:
            advice = "it is 0 where the constraints hold, as in max(load - capacity, 0)"
            raise InputError(f"the violation of {call} is {violation}, which is below 0\n  help: {advice}")
        return cost, violation

    def blame(self, raised: BaseException, values: NDArray[Any], index: int) -> None:
        if hasattr(raised, "add_note"):
            raised.add_note(f"It was raised by {self._call(values, index)}.")

    def _call(self, values: NDArray[Any], index: int) -> str:
        shown = np.array2string(values, separator=", ", threshold=20, max_line_width=1000)
        return f"{name_of(self.fun)}({shown}, {index}{', ...' * bool(self.args)})"


class InParts(Evaluator):
    """`costs` has for each objective its lists of `PerGroup`, of `Terms` and of prices."""

    kind = "in_parts"

    def __init__(self, statement: Statement, space: Space, problem: Mapping[str, Any]) -> None:
        super().__init__(space, problem)
        refuse(vectorized=problem["vectorized"], on_failure=problem["on_failure"] != "stop")
        if len(statement.costs) != len(problem["objectives"]):
            counts = f"{len(statement.costs)} for {len(problem['objectives'])}"
            raise InputError(f"each objective takes one cost in parts, and there are {counts}")
        self.rows, element = statement.rows(space), _ELEMENTS.get(_table(space)["type"], "int64")
        self.costs = [
            (
                [Part(it, element, statement.args) for it in cost.parts if isinstance(it, PerGroup)],
                [Part(it, element, statement.args) for it in cost.parts if isinstance(it, Terms)],
                [it.prices for it in cost.parts if isinstance(it, Linear)],
            )
            for cost in statement.costs
        ]
        parts = [part for groups, terms, _ in self.costs for part in groups + terms]
        self.compiled = [part.compiled for part in parts if part.compiled]
        self.needs_interpreter = len(self.compiled) < len(parts)


def refuse(**given: Any) -> None:
    """Refuses the settings of a whole function that are `given`."""
    for name in (name for name, value in given.items() if value):
        raise InputError(f"`{name}` is for a whole function, and the cost is in parts")


def _table(space: Space) -> dict[str, Any]:
    if not space.is_vector:
        kinds = "Groups, Subset, Labels, Bits, Permutation, Shares, or an array of Integer or Real"
        raise InputError(f"a cost in parts is on one variable, with no name, `log` or `step`: {kinds}")
    return space.fields[0].table


def _variables(space: Space) -> int:
    table = _table(space)
    bounds = (len(it) for key in ("lower", "upper") if isinstance(it := table.get(key), list))
    return int(table.get("items") or table.get("count") or next(bounds, 0))


def _rows(given: Any, variables: int) -> _Rows:
    """Those of SciPy's `LinearConstraint` or `Bounds`."""
    if hasattr(given, "fun") or not (hasattr(given, "lb") and hasattr(given, "ub")):
        ways = "SciPy's `LinearConstraint`, or a violation that a part returns beside its cost"
        raise InputError(f"with a cost in parts, a constraint is {ways}, not {reprlib.repr(given)}")
    refuse(keep_feasible=np.any(getattr(given, "keep_feasible", False)))
    matrix: Any = getattr(given, "A", None)
    shape: Sequence[int]
    if matrix is None:
        shape, entries = (variables, variables), (np.arange(variables + 1), np.arange(variables), np.ones(variables))
    elif hasattr(matrix, "tocsr"):
        matrix = matrix.reshape(-1, matrix.shape[-1]).tocsr(copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        shape, entries = matrix.shape, (matrix.indptr, matrix.indices, matrix.data)
    else:
        matrix = np.atleast_2d(floats(matrix, "the coefficients of a linear constraint"))
        rows, columns = np.nonzero(matrix)
        shape, entries = (
            matrix.shape,
            (np.searchsorted(rows, np.arange(len(matrix) + 1)), columns, matrix[rows, columns]),
        )
    if shape[1] != variables:
        raise InputError(f"the matrix of a linear constraint has {shape[1]} columns for {variables} variables")
    try:
        lower, upper = (np.broadcast_to(np.asarray(it, np.float64), shape[0]).copy() for it in (given.lb, given.ub))
    except ValueError:
        raise InputError(f"a linear constraint has {shape[0]} rows, which its bounds do not fit") from None
    starts, columns = (it.astype(np.int64) for it in entries[:2])
    return _Rows(starts, columns, floats(entries[2], "the coefficients of a linear constraint"), lower, upper)
