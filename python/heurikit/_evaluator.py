"""Calls the user's function for the engine, which submits batches and collects the answers as they come."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from time import perf_counter
from typing import Any, TypeAlias

from ._answers import Reader
from ._compiled import Compiled
from ._constraints import Function, unwrapped
from ._heurikit import InputError
from ._numbers import AnswerError, is_no_value
from ._space import Columns, Space

# The row, its objectives and constraints, its outputs as JSON, and the seconds that it took. For
# several rows: the first, their table, the outputs by row of that table, and the seconds for each.
Ready: TypeAlias = tuple[int, Any, Any, float]


class Evaluator:
    """What the engine gets its answers from. `kind` tells it how."""

    kind: str
    compiled: Sequence[Compiled] = ()
    """The functions that it calls without the interpreter."""
    needs_interpreter = True

    def __init__(self, space: Space, problem: Mapping[str, Any]) -> None:
        self.space, self.reader = space, Reader(problem)
        self.first_failure: BaseException | None = None

    def skips(self, failure: BaseException) -> bool:
        self.first_failure = self.first_failure or failure
        is_the_models = isinstance(failure, Exception) and not isinstance(failure, AnswerError | BrokenExecutor)
        return self.reader.skips and is_the_models


class OneByOne(Evaluator):
    """The engine calls `fun` itself, and has `reader` read the answers that are more than numbers."""

    kind = "one_by_one"

    def __init__(self, fun: Function, space: Space, problem: Mapping[str, Any]) -> None:
        super().__init__(space, problem)
        (self.fun, self.args), self.forms = unwrapped(fun), space.forms

    def values(self, solution: Any) -> Sequence[float]:
        """The objectives and constraints of `solution`, outside a run."""
        try:
            answer = self.fun(solution, *self.args)
        except Exception as failure:
            if not self.skips(failure):
                raise
            return self.reader.failed[0]
        return self.reader.one(answer, solution)[0]


class Piecewise(Evaluator):
    """Works on ranges of the rows of a batch.

    It puts answers into `ready`, which the engine empties, so that no exception or signal can lose one.
    """

    kind = "batches"
    _columns: Columns
    _waiting: deque[range]

    def __init__(self, fun: Function, space: Space, problem: Mapping[str, Any]) -> None:
        super().__init__(space, problem)
        self.fun = fun
        self.ready: list[Ready] = []
        self._squares = {len(problem["objectives"]), len(problem["constraints"])} - {0, 1}

    def collect(self, columns: Columns | None) -> None:
        """Starts on the batch `columns` or goes on with the last, until an answer is costly or a pause is due."""
        raise NotImplementedError

    def cancel(self) -> None:
        """Gives up on the rest of the batch."""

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
            if not self.skips(failure):
                raise
            self._skip(rows, perf_counter() - began)
        else:
            self._take_table(rows, answer, perf_counter() - began)
