"""Calls the user's function on a batch: here or on an executor, one by one or vectorised."""

import os
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from itertools import pairwise
from time import perf_counter
from typing import Any, cast
from uuid import uuid4

from ._answers import Answer, Reader, table
from ._constraints import Function
from ._model import remote
from ._numbers import AnswerError, Floats
from ._space import Columns, Space

# The seconds between two looks at the time limit.
_PAUSE = 0.01
# So many batches of one in a row are the way of the algorithm, and not the end of a budget.
_MANY_LONE = 5


def checked(executor: Any) -> Executor | None:
    """The argument `executor`, which may be a Dask client."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"`executor` is a concurrent.futures.Executor, not {executor!r}")
    return cast(Executor | None, executor)


class Evaluator:
    """Works in a generator, at whose pauses the engine may end the batch. What is answered by then is kept."""

    def __init__(
        self, fun: Function, space: Space, problem: Mapping[str, Any], executor: Executor | None, parallel: int | None
    ) -> None:
        self.fun: Any = fun if executor is None else remote(fun, executor)
        self.space, self.reader = space, Reader(problem)
        self.vectorized, self.executor = problem["vectorized"], executor
        self.pieces = parallel or os.cpu_count() or 1
        self.first_failure: Exception | None = None
        self.suggests_parallel = False
        self._lone = 0
        self._reset()

    def _reset(self) -> None:
        self.answered: dict[int, Answer] = {}
        self._whole: tuple[Floats, dict[int, str]] | None = None
        self._running: dict[Future[Any], range] = {}
        self._columns: Columns = []

    def evaluate(self, columns: Columns) -> Iterator[None]:
        self._columns = columns
        if self.executor is not None:
            return self._elsewhere(self.executor)
        return self._together() if self.vectorized else self._one_by_one()

    def table(self, columns: Columns) -> tuple[Floats, dict[int, str]]:
        """The answers for a whole batch."""
        self._reset()
        for _ in self.evaluate(columns):
            pass
        return self.answers(len(columns[0]))[0]

    def answers(self, count: int) -> tuple[tuple[Floats, dict[int, str]], list[int]]:
        """The table of the batch, and the rows that have no answer."""
        for future, rows in self._running.items():
            if not future.cancel() and future.done():
                with suppress(Exception):
                    self._take(rows, future.result())
        answered = self.answered
        if self._whole is None:
            whole = table([answered.get(row, self.reader.failed) for row in range(count)])
            unanswered = [row for row in range(count) if row not in answered] if len(answered) < count else []
        else:
            whole, unanswered = self._whole, []
        self._reset()
        return whole, unanswered

    def _one_by_one(self) -> Iterator[None]:
        fun, read, answered = self.fun, self.reader.one, self.answered
        pause = perf_counter() + _PAUSE
        for row, solution in enumerate(self.space.solutions(self._columns)):
            try:
                answer = fun(solution)
            except Exception as failure:
                if not self._skips(failure):
                    raise
                answered[row] = self.reader.failed
            else:
                answered[row] = read(answer, solution)
            if perf_counter() > pause:
                yield
                pause = perf_counter() + _PAUSE

    def _together(self) -> Iterator[None]:
        count = len(self._columns[0])
        try:
            # A failure sends the rows through again, so the function must not have changed them.
            answer = self.fun(self._argument(range(count)) if self.reader.skips else self.space.batch(self._columns))
        except Exception as failure:
            if not self._skips(failure):
                raise
        else:
            self._whole = self.reader.many(answer, count, self._solution)
            return
        for row in range(count):
            rows = range(row, row + 1)
            try:
                answer = self.fun(self._argument(rows))
            except Exception:
                self.answered[row] = self.reader.failed
            else:
                self._take(rows, answer)
            yield

    def _elsewhere(self, executor: Executor) -> Iterator[None]:
        count = len(self._columns[0])
        self._lone = self._lone + 1 if count == 1 else 0
        if self.suggests_parallel and self._lone == _MANY_LONE:
            self.suggests_parallel = False
            advice = "say how many can run at once with `parallel`"
            warnings.warn(
                f"the search asks for one evaluation at a time, so the executor idles: {advice}", stacklevel=1
            )
        pieces = min(self.pieces, count) if self.vectorized else count
        for start, end in pairwise(count * piece // pieces for piece in range(pieces + 1)):
            self._running[executor.submit(self.fun, self._argument(range(start, end)), uuid4().hex)] = range(start, end)
        # Answers are taken in the order of the batch, so a failure ends the run where it would without an executor.
        while self._running:
            future, rows = next(iter(self._running.items()))
            while not future.done():
                wait([future], _PAUSE)
                yield
            try:
                self._collect(future, rows, executor)
            except Exception:
                for later in self._running:
                    later.cancel()
                self._running = {}
                raise
            del self._running[future]

    def _collect(self, future: Future[Any], rows: range, executor: Executor) -> None:
        failure = future.exception()
        if failure is None:
            self._take(rows, future.result())
        elif isinstance(failure, BrokenExecutor) or not isinstance(failure, Exception) or not self._skips(failure):
            raise failure
        elif len(rows) == 1:
            self.answered[rows.start] = self.reader.failed
        else:
            for row in rows:
                self._running[executor.submit(self.fun, self._argument(range(row, row + 1)), uuid4().hex)] = range(
                    row, row + 1
                )

    def _argument(self, rows: range) -> Any:
        columns = [column[rows.start : rows.stop].copy() for column in self._columns]
        return self.space.batch(columns) if self.vectorized else self.space.solutions(columns)[0]

    def _solution(self, row: int) -> Any:
        return self.space.solutions([column[row : row + 1] for column in self._columns])[0]

    def _take(self, rows: range, answer: Any) -> None:
        if not self.vectorized:
            self.answered[rows.start] = self.reader.one(answer, self._solution(rows.start))
            return
        values, outputs = self.reader.many(answer, len(rows), lambda index: self._solution(rows[index]))
        self.answered.update((row, (values[index].tolist(), outputs.get(index))) for index, row in enumerate(rows))

    def _skips(self, failure: Exception) -> bool:
        self.first_failure = self.first_failure or failure
        return self.reader.skips and not isinstance(failure, AnswerError)
