"""Evaluation on a `concurrent.futures.Executor` or a Dask client."""

import os
import warnings
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from contextlib import suppress
from copy import deepcopy
from functools import partial
from itertools import count, pairwise
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import Any, cast
from uuid import uuid4

from ._constraints import Function
from ._evaluator import Piecewise
from ._space import Columns, Space

# The engine gets an answer that took so many seconds at once, so that it can write it down.
_COSTLY = 1e-3
# The seconds between two looks at the time limit.
_PAUSE = 0.01
# So many batches of one in a row are the way of the algorithm, and not the end of a budget.
_MANY_LONE = 5


def checked(executor: Any) -> Executor | None:
    """The argument `executor`."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"`executor` is a concurrent.futures.Executor, not {executor!r}")
    return cast(Executor | None, executor)


class Parallel(Piecewise):
    """Takes answers in the order in which they end."""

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
        # Dask sends a closure by value, so its workers need not have this package; a process pool cannot pickle one.
        is_dask = type(executor).__module__.startswith("distributed")
        self._executor, self._call = executor, _timed(fun) if is_dask else partial(_call_timed, fun)
        self._tickets = map(f"{uuid4()}-{{}}".format, count())
        self._vectorized, self._pieces = problem["vectorized"], parallel or os.cpu_count() or 1
        self._suggests_parallel, self._lone = suggests_parallel, 0
        self._running: dict[Future[Any], tuple[range, float]] = {}
        self._ended: SimpleQueue[Future[Any]] = SimpleQueue()
        self._fatal: tuple[int, BaseException] | None = None
        self._last_answer, self._copy = 0.0, space.layout.copy

    def collect(self, columns: Columns | None) -> None:
        if columns is not None:
            self._start(columns)
        pause = perf_counter() + _PAUSE
        while (self._waiting or self._running) and (left := pause - perf_counter()) > 0:
            if self._waiting and self._ended.empty():
                self._send(self._waiting.popleft())
                continue
            try:
                future = self._ended.get(timeout=left)
            except Empty:
                return
            if future in self._running and self._receive(future) >= _COSTLY:
                break
        self._raise_if_drained()

    def cancel(self) -> None:
        for future in list(self._running):
            if not future.cancel() and future.done() and future in self._running:
                with suppress(Exception):
                    self._receive(future)
        self._running, self._waiting = {}, deque()
        self._raise_if_drained()

    def _start(self, columns: Columns) -> None:
        size = len(columns[0])
        self._lone = self._lone + 1 if size == 1 else 0
        if self._suggests_parallel and self._lone == _MANY_LONE:
            self._suggests_parallel = False
            idles = "the search asks for one evaluation at a time, so the executor idles"
            warnings.warn(f"{idles}: say how many can run at once with `parallel`", stacklevel=1)
        pieces = min(self._pieces, size) if self._vectorized else size
        ends = pairwise(size * piece // pieces for piece in range(pieces + 1))
        self._columns, self._waiting = columns, deque(range(start, end) for start, end in ends)
        if not self._vectorized:
            self._solutions = self.space.solutions(columns)
        elif self._squares:
            self._waiting = self._unsquared(self._waiting)
        self._last_answer = perf_counter()

    def _send(self, rows: range) -> None:
        argument = self.space.batch(self._part(rows)) if self._vectorized else self._copy(self._solutions[rows.start])
        sent, future = perf_counter(), self._executor.submit(self._call, argument, next(self._tickets))
        self._running[future] = rows, sent
        future.add_done_callback(self._ended.put)

    def _receive(self, future: Future[Any]) -> float:
        """Takes in a call that has ended, and gives the seconds that it cost."""
        (rows, sent), now = self._running[future], perf_counter()
        took = now - sent
        if (failure := future.exception()) is None:
            answer, worked = future.result()
            # Where sending takes longer than the call, that is what an answer costs.
            took = max(worked, now - self._last_answer)
            try:
                self._take(rows, answer, took)
            except Exception as fault:
                self._fail(rows, fault)
        elif self.skips(failure):
            self._skip(rows, took)
        else:
            self._fail(rows, failure)
        del self._running[future]
        self._last_answer = now
        return took

    def _take(self, rows: range, answer: Any, took: float) -> None:
        if self._vectorized:
            self._take_table(rows, answer, took)
        else:
            self.ready.append((rows.start, *self.reader.one(answer, self._solutions[rows.start]), took))

    def _fail(self, rows: range, failure: BaseException) -> None:
        """The calls under way are waited for, and the run ends with the failure that comes first in the batch."""
        if self._fatal is None or rows.start < self._fatal[0]:
            self._fatal = rows.start, failure
        self._waiting.clear()
        for future, (later, _) in list(self._running.items()):
            if later.start > rows.start and future.cancel():
                del self._running[future]

    def _raise_if_drained(self) -> None:
        if self._fatal and not self._running:
            (_, failure), self._fatal = self._fatal, None
            raise failure


def _timed(fun: Function) -> Callable[[Any, str], tuple[Any, float]]:
    """`fun` as a worker runs it, which copies the answer before another call can write over it."""

    # The ticket makes each call differ from all others, since Dask takes equal calls for one.
    def call(x: Any, ticket: str) -> tuple[Any, float]:
        began = perf_counter()
        return deepcopy(fun(x)), perf_counter() - began

    return call


def _call_timed(fun: Function, x: Any, ticket: str) -> tuple[Any, float]:
    return _timed(fun)(x, ticket)
