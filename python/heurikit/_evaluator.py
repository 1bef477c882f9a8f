"""Calls the user's function for the engine, which submits batches and collects the answers as they come."""

from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor
from time import perf_counter
from typing import Any, TypeAlias

from ._answers import Reader
from ._constraints import Function
from ._numbers import AnswerError
from ._space import Columns, Space

# The row, its objectives and constraints, its outputs as JSON, and the seconds that it took. For
# several rows: the first, their table, the outputs by row of that table, and the seconds for each.
Ready: TypeAlias = tuple[int, Any, Any, float]

# The engine gets an answer that took so many seconds at once, so that it can write it down.
COSTLY = 1e-3
# The seconds between two looks at the time limit.
PAUSE = 0.01


class Evaluator:
    """Puts answers into `ready`, which the engine empties, so that no exception or signal can lose one."""

    def __init__(self, fun: Function, space: Space, problem: Mapping[str, Any]) -> None:
        self.fun, self.space, self.reader = fun, space, Reader(problem)
        self.ready: list[Ready] = []
        self.first_failure: BaseException | None = None

    def collect(self, columns: Columns | None) -> None:
        """Starts on the batch `columns` or goes on with the last, until an answer is costly or a pause is due."""
        raise NotImplementedError

    def cancel(self) -> None:
        """Gives up on the rest of the batch."""

    def _skips(self, failure: BaseException) -> bool:
        self.first_failure = self.first_failure or failure
        is_the_models = isinstance(failure, Exception) and not isinstance(failure, AnswerError | BrokenExecutor)
        return self.reader.skips and is_the_models


class OneByOne(Evaluator):
    _waiting: Iterator[tuple[int, Any]]

    def collect(self, columns: Columns | None) -> None:
        if columns is not None:
            self._waiting = enumerate(self.space.solutions(columns))
        fun, read, keep = self.fun, self.reader.one, self.ready.append
        began = perf_counter()
        pause = began + PAUSE
        for row, solution in self._waiting:
            try:
                answer = fun(solution)
            except Exception as failure:
                if not self._skips(failure):
                    raise
                values, outputs = self.reader.failed
            else:
                values, outputs = read(answer, solution)
            now = perf_counter()
            keep((row, values, outputs, took := now - began))
            if took >= COSTLY or now > pause:
                return
            began = now


class Piecewise(Evaluator):
    """Works on ranges of the rows of a batch."""

    _columns: Columns
    _waiting: deque[range]

    def _part(self, rows: range) -> Columns:
        return [column[rows.start : rows.stop].copy() for column in self._columns]

    def _take_table(self, rows: range, answer: Any, took: float) -> None:
        table, outputs = self.reader.many(answer, len(rows), lambda index: self._solution(rows[index]))
        self.ready.append((rows.start, table, outputs, took / len(rows)))

    def _skip(self, rows: range, took: float) -> None:
        """Several rows that have failed together are tried one by one."""
        if len(rows) == 1:
            self.ready.append((rows.start, *self.reader.failed, took))
        else:
            self._waiting.extend(range(row, row + 1) for row in rows)

    def _solution(self, row: int) -> Any:
        return self.space.solutions(self._part(range(row, row + 1)))[0]


class Vectorized(Piecewise):
    def collect(self, columns: Columns | None) -> None:
        if columns is not None:
            self._columns, self._waiting = columns, deque([range(len(columns[0]))])
        rows = self._waiting.popleft()
        # A failure may send the rows through again, so then the function must not have changed them.
        batch = self.space.batch(self._part(rows) if self.reader.skips else self._columns)
        began = perf_counter()
        try:
            answer = self.fun(batch)
        except Exception as failure:
            if not self._skips(failure):
                raise
            self._skip(rows, perf_counter() - began)
        else:
            self._take_table(rows, answer, perf_counter() - began)
