"""Evaluation on an executor, whose answers are taken in the order in which they end."""

import warnings
from collections.abc import Mapping
from concurrent.futures import Executor, Future
from contextlib import suppress
from itertools import pairwise
from math import ceil, inf
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import Any

from ._backends import Outcome, backend
from ._constraints import Function
from ._evaluator import Piece, Piecewise
from ._space import Columns, Space

# The engine gets an answer that took so many seconds at once, so that it can write it down.
_COSTLY = 1e-3
# The seconds between two looks at the time limit.
_PAUSE = 0.01
# So many batches of one in a row are the way of the algorithm, and not the end of a budget.
_MANY_LONE = 5
# The weight of the latest task in the estimate of a call's seconds.
_RECENT = 0.2


class Parallel(Piecewise):
    def __init__(
        self,
        fun: Function,
        space: Space,
        problem: Mapping[str, Any],
        executor: Executor,
        parallel: int | None,
        *,
        suggests_parallel: bool,
    ) -> None:
        super().__init__(fun, space, problem)
        self._backend, self._parallel, self._vectorized = backend(executor, fun), parallel, problem["vectorized"]
        self._suggests_parallel, self._lone = suggests_parallel, 0
        self._running: dict[Future[list[Outcome]], tuple[Piece, list[Any], float]] = {}
        self._ended: SimpleQueue[Future[list[Outcome]]] = SimpleQueue()
        self._fatal: tuple[int, BaseException] | None = None
        self._seconds_each: float | None = None
        self._last_answer, self._copy = 0.0, space.layout.copy

    def capacity(self) -> int:
        workers = self._backend.workers()
        if self._parallel and self._parallel < workers:
            return self._parallel
        return max(self._parallel or 0, workers + self._backend.queued(self._seconds_each or inf))

    def start(self, first: int, columns: Columns) -> None:
        size = len(columns[0])
        self._lone = self._lone + 1 if size == 1 else 0
        if self._suggests_parallel and self._lone == _MANY_LONE:
            self._suggests_parallel = False
            idles = "the search asks for one evaluation at a time, so the executor idles"
            warnings.warn(f"{idles}: say how many can run at once with `parallel`", stacklevel=1)
        if self._fatal:
            return
        batch, tasks = Piece(first, columns), self._tasks(size)
        pieces = (batch.part(*ends) for ends in pairwise(size * task // tasks for task in range(tasks + 1)))
        self._waiting.extend(self._unsquared(pieces) if self._vectorized else pieces)
        if not self._running:
            self._last_answer = perf_counter()

    def _tasks(self, size: int) -> int:
        """How many tasks a batch is cut into: as many for each worker, unless its calls are costly."""
        if self._vectorized:
            return min(self._parallel or self._backend.workers(), size)
        if size == 1 or self._seconds_each is None or self._seconds_each >= self._backend.task_seconds:
            return size
        workers = self._backend.workers()
        rounds = ceil(size * self._seconds_each / self._backend.task_seconds / workers)
        return min(max(rounds, 1) * workers, size)

    def collect(self) -> None:
        pause = perf_counter() + _PAUSE
        while self._waiting and self._ended.empty():
            self._send(self._waiting.popleft())
            if perf_counter() > pause:
                return
        while self._running and (left := pause - perf_counter()) > 0:
            try:
                future = self._ended.get(timeout=left)
            except Empty:
                return
            is_costly = future in self._running and self._receive(future) >= _COSTLY
            if self._ended.empty() and (is_costly or self._waiting):
                break
        self._raise_if_drained()

    def cancel(self) -> None:
        for future in list(self._running):
            if not future.cancel() and future.done() and future in self._running:
                with suppress(Exception):
                    self._receive(future)
        self._running.clear()
        self._waiting.clear()
        self._raise_if_drained()

    def close(self) -> None:
        self._backend.close()

    def _send(self, piece: Piece) -> None:
        solutions = [] if self._vectorized else self.space.solutions(piece.columns)
        arguments = [self.space.batch(piece.copied())] if self._vectorized else list(map(self._copy, solutions))
        sent, future = perf_counter(), self._backend.submit(arguments)
        self._running[future] = piece, solutions, sent
        future.add_done_callback(self._ended.put)

    def _receive(self, future: Future[list[Outcome]]) -> float:
        """Takes in a task that has ended, and gives the seconds that it cost."""
        (piece, solutions, sent), now = self._running[future], perf_counter()
        failure, calls = future.exception(), max(len(solutions), 1)
        outcomes = future.result() if failure is None else [(None, failure, (now - sent) / calls)] * calls
        worked = sum(seconds for _, _, seconds in outcomes)
        each = self._seconds_each or worked / calls
        self._seconds_each = each + _RECENT * (worked / calls - each)
        # Where sending takes longer than the calls, that is what an answer costs.
        waited = (now - self._last_answer) / calls
        for row, (answer, raised, seconds) in enumerate(outcomes):
            own = piece if calls == 1 else piece.part(row, row + 1)
            self._take(
                own, solutions[row : row + 1], answer, raised, seconds if seconds >= _COSTLY else max(seconds, waited)
            )
        del self._running[future]
        self._last_answer = now
        return max(worked, waited * calls)

    def _take(self, piece: Piece, solutions: list[Any], answer: Any, raised: BaseException | None, took: float) -> None:
        if raised is not None:
            return self._skip(piece, took, raised) if self.skips(raised) else self._fail(piece, raised)
        try:
            if self._vectorized:
                self._take_table(piece, answer, took)
            else:
                self.ready.append((piece.first, *self.reader.one(answer, solutions[0]), took))
        except Exception as fault:
            self._fail(piece, fault)

    def _fail(self, piece: Piece, failure: BaseException) -> None:
        """The calls under way are waited for, and the run ends with the failure that was submitted first."""
        if self._fatal is None or piece.first < self._fatal[0]:
            self._fatal = piece.first, failure
        self._waiting.clear()
        for future, (later, _, _) in list(self._running.items()):
            if later.first > piece.first and future.cancel():
                del self._running[future]

    def _raise_if_drained(self) -> None:
        if self._fatal and not self._running:
            (_, failure), self._fatal = self._fatal, None
            raise failure
