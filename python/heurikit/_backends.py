"""Where calls run in parallel: a `concurrent.futures.Executor`, or a Dask cluster."""

import os
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from copy import deepcopy
from functools import partial
from itertools import count
from time import perf_counter
from typing import Any, TypeAlias, cast
from uuid import uuid4

from ._constraints import Function

# What a call has returned or raised, and the seconds that it took.
Outcome: TypeAlias = tuple[Any, Exception | None, float]

# The seconds between two counts of a cluster's workers.
_RECOUNT = 1.0
# About the seconds from the end of one task of Dask's to the start of the one that follows from it.
_ROUND_TRIP = 0.05


def checked(executor: Any) -> Executor | None:
    """The argument `executor`."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"`executor` is a concurrent.futures.Executor, not {executor!r}")
    return cast(Executor | None, executor)


def backend(executor: Executor, fun: Function) -> "Backend":
    return (Cluster if type(executor).__module__.startswith("distributed") else Backend)(executor, fun)


class Backend:
    """Makes each call a task of an executor."""

    task_seconds = 0.0
    """Quicker calls share a task, which is to take about so long."""

    def __init__(self, executor: Executor, fun: Function) -> None:
        self._executor, self._task = executor, partial(_call, fun)

    def workers(self) -> int:
        """How many tasks can run at once. The standard pools have no public way to say."""
        return getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1

    def queued(self, seconds_each: float) -> int:
        """How many tasks should wait behind those that run, so that no worker idles while one is on its way."""
        return 0

    def submit(self, arguments: list[Any]) -> Future[list[Outcome]]:
        return self._executor.submit(self._task, *arguments)

    def close(self) -> None:
        """Takes back what the workers were given for this run."""


def _call(fun: Function, x: Any) -> list[Outcome]:
    began = perf_counter()
    # Another call may write over the answer.
    return [(deepcopy(fun(x)), None, perf_counter() - began)]


class Cluster(Backend):
    """Sends the function once, as a plugin that the scheduler also gives to workers that join later."""

    task_seconds = 0.2

    def __init__(self, executor: Executor, fun: Function) -> None:
        self._executor, self._client = executor, cast(Any, executor)._client
        self._name, self._fun, self._is_sent = f"heurikit-{uuid4()}", fun, False
        self._tasks, self._counted = count(), (-_RECOUNT, 1)

    def workers(self) -> int:
        if perf_counter() - self._counted[0] >= _RECOUNT:
            self._counted = perf_counter(), max(1, sum(self._client.nthreads().values()))
        return self._counted[1]

    def queued(self, seconds_each: float) -> int:
        return round(self.workers() * _ROUND_TRIP / max(seconds_each, _ROUND_TRIP))

    def submit(self, arguments: list[Any]) -> Future[list[Outcome]]:
        if not self._is_sent:
            self._is_sent = True
            self._client.register_plugin(_plugin(self._fun), name=self._name)
        # With keys of their own, equal calls are not taken for one. Dask does not look into a closure.
        key = f"{self._name}-{next(self._tasks)}"
        return cast(Any, self._executor).submit(_task(self._name, arguments), key=key)  # type: ignore[no-any-return]

    def close(self) -> None:
        if self._is_sent:
            self._is_sent = False
            # The cluster may be gone, which the run has reported.
            with suppress(Exception):
                self._client.unregister_worker_plugin(self._name)


# Dask sends what is defined within a function by value, so its workers need not have this package.
def _plugin(fun: Function) -> Any:
    from distributed import WorkerPlugin

    class Model(WorkerPlugin):
        def outcomes(self, arguments: list[Any]) -> list[Any]:
            found: list[Any] = []
            for x in arguments:
                began = perf_counter()
                try:
                    found.append((deepcopy(fun(x)), None, perf_counter() - began))
                except Exception as failure:
                    if len(arguments) == 1:
                        raise
                    found.append((None, failure, perf_counter() - began))
            return found

    return Model()


def _task(name: str, arguments: list[Any]) -> Callable[[], Any]:
    def evaluate() -> Any:
        from distributed import get_worker

        return cast(Any, get_worker().plugins[name]).outcomes(arguments)

    return evaluate
