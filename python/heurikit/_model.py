"""The objective function and those of the constraints as one function, which an executor can pickle."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ._answers import Reader
from ._constraints import Block, Function, Probe, tolerance
from ._heurikit import InputError
from ._numbers import AnswerError
from ._space import Columns, Space

# What stands for each objective, with the worse sign, where `keep_feasible` has kept the function from being called.
NOT_EVALUATED = 1e30
_MOST_PROBES = 8


def joined(fun: Function, blocks: list[Block], space: Space, problem: Mapping[str, Any]) -> Function:
    if not callable(fun):
        raise TypeError(f"the objective function cannot be called: {fun!r}")
    if not any(block.fun for block in blocks):
        return fun
    return (_ConstrainedBatch if problem["vectorized"] else _Constrained)(fun, blocks, space, problem)


def prober(sample: Callable[[int], Columns], space: Space, executor: Executor | None) -> Probe:
    """Tries constraint functions on the solutions that `sample` gives, to learn how many values they have."""

    def probe(fun: Function, as_batch: bool) -> Any:
        columns = sample(_MOST_PROBES)
        for row in range(_MOST_PROBES):
            one = [column[row : row + 1] for column in columns]
            x = space.batch(one) if as_batch else space.solutions(one)[0]
            try:
                return fun(x) if executor is None else executor.submit(fun, x).result()
            except AnswerError:
                raise
            except Exception:
                # If it fails in the search too, `on_failure` applies there.
                continue
        return None

    return probe


class _Constrained:
    """Each function gets a solution of its own, and its answer is copied before the next is called."""

    def __init__(self, fun: Function, blocks: list[Block], space: Space, problem: Mapping[str, Any]) -> None:
        constraints = [constraint for block in blocks for constraint in block.constraints]
        given, declared = [it.name for it in constraints], [it["name"] for it in problem["constraints"]]
        if len(given) != len(declared):
            raise InputError(f"the constraint functions give {given}, and the run has the constraints {declared}")
        self.fun, self.blocks, self.layout = fun, blocks, space.layout
        # On a resume they may come in another order.
        self.order = [given.index(name) for name in declared] if set(given) == set(declared) else range(len(given))
        self.gates = [(index, it.equal, tolerance(it)) for index, it in enumerate(constraints) if it.keep_feasible]
        self.reader = Reader({**problem, "constraints": []})
        self.worst = [NOT_EVALUATED * (-1 if it["sense"].startswith("max") else 1) for it in problem["objectives"]]

    def __call__(self, x: Any) -> Any:
        values = [value for block in self.blocks for value in block.row(self.layout.copy(x))]
        objectives, outputs = self._answer(x) if not self.gates or self._holds(values) else (self.worst, None)
        return {"objectives": objectives, "constraints": [values[index] for index in self.order], "outputs": outputs}

    def _holds(self, values: list[Any]) -> Any:
        holds = [(abs(values[index]) if equal else values[index]) <= most for index, equal, most in self.gates]
        return np.all(holds, axis=0)

    def _answer(self, x: Any, count: int | None = None) -> tuple[Any, Mapping[str, Any] | None]:
        objectives, constraints, outputs = self.reader.parts(self.fun(x), count)
        if constraints is not None:
            raise AnswerError("the constraints have functions, so the objective function cannot give them too")
        numbers = self.reader.objectives
        return numbers.row(objectives) if count is None else numbers.array(objectives, count), outputs


class _ConstrainedBatch(_Constrained):
    def __call__(self, x: Any) -> Any:
        count, copy = self.layout.count(x), self.layout.rows_of
        values = [it for block in self.blocks for it in block.columns(copy(x), count, self.layout.rows)]
        objectives, outputs = self._where(self._holds(values), x) if self.gates else self._answer(x, count)
        constraints = np.column_stack([values[index] for index in self.order])
        return {"objectives": objectives, "constraints": constraints, "outputs": outputs}

    def _where(self, holds: Any, x: Any) -> tuple[Any, Mapping[str, Any] | None]:
        objectives, rows = np.tile(self.worst, (len(holds), 1)), np.flatnonzero(holds)
        if not len(rows):
            return objectives, None
        objectives[rows], outputs = self._answer(self.layout.rows_of(x, rows), len(rows))
        by_row = {name: dict(zip(rows, column, strict=True)) for name, column in (outputs or {}).items()}
        return objectives, {name: [column.get(row) for row in range(len(holds))] for name, column in by_row.items()}
