"""Calls the user's function for the engine, which submits batches and collects the answers as they come."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from time import perf_counter
from typing import Any, NamedTuple, TypeAlias

from ._answers import Reader
from ._compiled import Compiled
from ._constraints import Function, unwrapped
from ._heurikit import InputError
from ._numbers import AnswerError, is_no_value
from ._space import Columns, Space

# The ticket, its objectives and constraints, its outputs as JSON, and the seconds that it took. For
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

    def close(self) -> None:
        """Tidies up after the run."""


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


class Piece(NamedTuple):
    """Some solutions, whose tickets count up from `first`."""

    first: int
    columns: Columns

    @property
    def size(self) -> int:
        return len(self.columns[0])

    def part(self, start: int, stop: int) -> "Piece":
        return Piece(self.first + start, [column[start:stop] for column in self.columns])

    def copied(self) -> Columns:
        return [column.copy() for column in self.columns]


class Piecewise(Evaluator):
    """Works on pieces of the batches that the engine submits.

    It puts answers into `ready`, which the engine empties, so that no exception or signal can lose one.
    """

    kind = "batches"

    def __init__(self, fun: Function, space: Space, problem: Mapping[str, Any]) -> None:
        super().__init__(space, problem)
        self.fun = fun
        self.ready: list[Ready] = []
        self._waiting: deque[Piece] = deque()
        self._squares = {len(problem["objectives"]), len(problem["constraints"])} - {0, 1}

    def start(self, first: int, columns: Columns) -> None:
        """Takes a batch, whose tickets count up from `first`."""
        raise NotImplementedError

    def collect(self) -> None:
        """Works until an answer is costly or a pause is due."""
        raise NotImplementedError

    def cancel(self) -> None:
        """Gives up on all that has no answer."""
        self._waiting.clear()

    def capacity(self) -> int | None:
        """How many solutions an asynchronous search is to have under way, unless that is up to the run."""
        return None

    def _unsquared(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """The first `pieces`, cut so that no answer is square, which would hide that rows and columns are swapped."""
        for piece in pieces:
            while piece.size in self._squares:
                yield piece.part(0, 1)
                piece = piece.part(1, piece.size)
            yield piece
        self._squares = set()

    def _take_table(self, piece: Piece, answer: Any, took: float) -> None:
        if self.reader.skips and is_no_value(answer):
            return self._skip(piece, took)
        size = piece.size
        try:
            table, outputs = self.reader.many(answer, size, lambda row: self._solution(piece, row))
        except AnswerError:
            raise
        except InputError:
            # A value that is not finite ends the run, but the other rows are paid for.
            finite = self.reader.finite(answer, size)
            self.ready.extend((piece.first + row, *it, took / size) for row, it in finite.items())
            raise
        self.ready.append((piece.first, table, outputs, took / size))

    def _skip(self, piece: Piece, took: float, failure: BaseException | None = None) -> None:
        """Several rows that have failed together are tried one by one."""
        if piece.size == 1:
            answer = self.reader.failed if failure is None else self.reader.failed_by(failure)
            self.ready.append((piece.first, *answer, took))
        else:
            self._waiting.extend(piece.part(row, row + 1) for row in range(piece.size))

    def _solution(self, piece: Piece, row: int) -> Any:
        return self.space.solutions(piece.part(row, row + 1).copied())[0]


class Vectorized(Piecewise):
    def start(self, first: int, columns: Columns) -> None:
        if self._squares:
            self._waiting.extend(self._unsquared([Piece(first, columns)]))
        else:
            self._waiting.append(Piece(first, columns))

    def collect(self) -> None:
        piece = self._waiting.popleft()
        # A failure may send the rows through again, so then the function must not have changed them.
        batch = self.space.batch(piece.copied() if self.reader.skips else piece.columns)
        began = perf_counter()
        try:
            answer = self.fun(batch)
        except Exception as failure:
            if not self.skips(failure):
                raise
            self._skip(piece, perf_counter() - began, failure)
        else:
            self._take_table(piece, answer, perf_counter() - began)
