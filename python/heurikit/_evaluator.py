"""Calls the user's function for the engine, which submits batches and collects the answers as they come."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from time import perf_counter
from typing import Any, TypeAlias

from ._answers import Reader
from ._constraints import Function
from ._heurikit import InputError
from ._numbers import AnswerError, is_no_value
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

    def __init__(self, fun: Function, space: Space, problem: Mapping[str, Any]) -> None:
        super().__init__(fun, space, problem)
        self._squares = {len(problem["objectives"]), len(problem["constraints"])} - {0, 1}

    def _unsquared(self, pieces: Iterable[range]) -> deque[range]:
        """The first `pieces`, cut so that no answer is square, which would hide that rows and columns are swapped."""
        cut: deque[range] = deque()
        for rows in pieces:
            while len(rows) in self._squares:
                cut.append(rows[:1])
                rows = rows[1:]
            cut.append(rows)
        self._squares = set()
        return cut

    def _part(self, rows: range) -> Columns:
        return [column[rows.start : rows.stop].copy() for column in self._columns]

    def _take_table(self, rows: range, answer: Any, took: float) -> None:
        if self.reader.skips and is_no_value(answer):
            return self._skip(rows, took)
        try:
            table, outputs = self.reader.many(answer, len(rows), lambda index: self._solution(rows[index]))
        except AnswerError:
            raise
        except InputError:
            # A value that is not finite ends the run, but the other rows are paid for.
            finite = self.reader.finite(answer, len(rows))
            self.ready.extend((rows[index], *it, took / len(rows)) for index, it in finite.items())
            raise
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
            if self._squares:
                self._waiting = self._unsquared(self._waiting)
        rows = self._waiting.popleft()
        # A failure may send the rows through again, so then the function must not have changed them.
        is_whole = columns is not None and not self._waiting and not self.reader.skips
        batch = self.space.batch(self._columns if is_whole else self._part(rows))
        began = perf_counter()
        try:
            answer = self.fun(batch)
        except Exception as failure:
            if not self._skips(failure):
                raise
            self._skip(rows, perf_counter() - began)
        else:
            self._take_table(rows, answer, perf_counter() - began)
