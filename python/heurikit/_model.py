"""The objective function and those of the constraints as one function, which an executor can pickle."""

import json
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from ._answers import Reader
from ._constraints import Block, Function
from ._heurikit import InputError
from ._numbers import NOT_EVALUATED, AnswerError, NoValueError, is_no_value
from ._space import Columns, Space

_MOST_PROBES = 8
# So many random solutions are looked through for those that `keep_feasible` admits.
_MOST_CANDIDATES = 64


def joined(fun: Function, blocks: list[Block], space: Space, problem: Mapping[str, Any]) -> Function:
    if not any(block.fun for block in blocks):
        return fun
    return (_ConstrainedBatch if problem["vectorized"] else _Constrained)(fun, blocks, space, problem)


def places(blocks: list[Block], called: list[Block], problem: Mapping[str, Any]) -> list[int]:
    """Where each of the problem's constraints is among the values of `blocks`, in the order of `called`."""
    given, values = ([it.name for block in each for it in block.constraints] for each in (blocks, called))
    declared = [it["name"] for it in problem["constraints"]]
    if len(given) != len(declared):
        raise InputError(f"the constraint functions give {given}, and the run has the constraints {declared}")
    # On a resume they may come in another order.
    return [values.index(name) for name in (declared if set(given) == set(declared) else given)]


class Prober:
    """Tries constraint functions on the solutions that `sample` gives, and then on `starts`, which is JSON."""

    def __init__(
        self,
        sample: Callable[[int], Columns],
        space: Space,
        problem: Mapping[str, Any],
        executor: Executor | None = None,
        starts: str | None = None,
    ) -> None:
        self._sample, self._space, self._executor, self._starts = sample, space, executor, starts
        self._vectorized = problem["vectorized"]
        self.declared: list[str] = [it["name"] for it in problem.get("constraints", [])]
        self.gates: list[Block] = []

    def __call__(self, fun: Function, as_batch: bool) -> Any:
        for candidates in (self._random(), self._given()):
            for one in islice(filter(self._is_admitted, candidates), _MOST_PROBES):
                if not is_no_value(answer := self._tried(fun, self._form(one, as_batch))):
                    return answer
        return None

    def _random(self) -> Iterator[Columns]:
        columns = self._sample(_MOST_CANDIDATES if self.gates else _MOST_PROBES)
        return ([column[row : row + 1] for column in columns] for row in range(len(columns[0])))

    def _given(self) -> Iterator[Columns]:
        for start in json.loads(self._starts or "[]"):
            # The engine says what is wrong with a start.
            with suppress(KeyError, TypeError, ValueError):
                yield self._space.columns(start)

    def _form(self, one: Columns, as_batch: bool) -> Any:
        one = [column.copy() for column in one]
        return self._space.batch(one) if as_batch else self._space.solutions(one)[0]

    def _is_admitted(self, one: Columns) -> bool:
        for gate in self.gates:
            x, rows = self._form(one, self._vectorized), self._space.layout.rows
            values = self._tried(gate.columns, x, 1, rows, True) if self._vectorized else self._tried(gate.row, x, True)
            if values is None or not gate.admits(values):
                return False
        return True

    def _tried(self, fun: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return fun(*arguments) if self._executor is None else self._executor.submit(fun, *arguments).result()
        except AnswerError:
            raise
        except Exception:
            # If it fails in the search too, `on_failure` applies there.
            return None


class _Constrained:
    """Each function gets a solution of its own, and its answer is copied before the next is called.

    The gates, which are the blocks with `keep_feasible`, come first. Where they do not hold, the other
    constraints are 0. Any other value would enter their measured scales, and mislead a search that models them.
    """

    def __init__(self, fun: Function, blocks: list[Block], space: Space, problem: Mapping[str, Any]) -> None:
        self.fun, self.layout = fun, space.layout
        self.gates, self.blocks = [it for it in blocks if it.is_gate], [it for it in blocks if not it.is_gate]
        self.guarded = sum(len(block.constraints) for block in self.blocks)
        self.order = places(blocks, self.gates + self.blocks, problem)
        self.reader = Reader({**problem, "constraints": []})
        self.worst = [NOT_EVALUATED * (-1 if it["sense"].startswith("max") else 1) for it in problem["objectives"]]

    def __call__(self, x: Any) -> Any:
        values, is_admitted, skips = [], True, self.reader.skips
        for gate in self.gates:
            values += (row := gate.row(self.layout.copy(x), skips))
            is_admitted &= gate.admits(row)
        if is_admitted:
            for block in self.blocks:
                values += block.row(self.layout.copy(x), skips)
            objectives, outputs = self._answer(x)
        else:
            values += [0.0] * self.guarded
            objectives, outputs = self.worst, None
        return {"objectives": objectives, "constraints": [values[index] for index in self.order], "outputs": outputs}

    def _answer(self, x: Any, count: int | None = None) -> tuple[Any, Mapping[str, Any] | None]:
        objectives, constraints, outputs = self.reader.parts(self.fun(x), count)
        if self.reader.skips and is_no_value(objectives):
            raise NoValueError(f"the objective function gave {objectives}")
        if constraints is not None:
            raise AnswerError("the constraints have functions, so the objective function cannot give them too")
        numbers = self.reader.objectives
        return numbers.row(objectives) if count is None else numbers.array(objectives, count), outputs


class _ConstrainedBatch(_Constrained):
    def __call__(self, x: Any) -> Any:
        count, values, is_admitted = self.layout.count(x), [], True
        for gate in self.gates:
            values += (columns := self._columns([gate], x, count))
            is_admitted &= gate.admits(columns)
        if self.gates:
            objectives, guarded, outputs = self._within(is_admitted, x)
        else:
            guarded = self._columns(self.blocks, x, count)
            objectives, outputs = self._answer(x, count)
        values += guarded
        constraints = np.column_stack([values[index] for index in self.order])
        return {"objectives": objectives, "constraints": constraints, "outputs": outputs}

    def _columns(self, blocks: list[Block], x: Any, count: int) -> list[Any]:
        copy, rows, skips = self.layout.rows_of, self.layout.rows, self.reader.skips
        return [column for block in blocks for column in block.columns(copy(x), count, rows, skips)]

    def _within(self, is_admitted: Any, x: Any) -> tuple[Any, list[Any], Mapping[str, Any] | None]:
        count, rows = len(is_admitted), np.flatnonzero(is_admitted)
        objectives, guarded = np.tile(self.worst, (count, 1)), [np.zeros(count) for _ in range(self.guarded)]
        if not len(rows):
            return objectives, guarded, None
        x = self.layout.rows_of(x, rows)
        for column, values in zip(guarded, self._columns(self.blocks, x, len(rows)), strict=True):
            column[rows] = values
        objectives[rows], outputs = self._answer(x, len(rows))
        by_row = {name: dict(zip(rows, column, strict=True)) for name, column in (outputs or {}).items()}
        return objectives, guarded, {name: [it.get(row) for row in range(count)] for name, it in by_row.items()}
