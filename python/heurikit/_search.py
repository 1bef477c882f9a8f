"""Ask and tell: the caller owns the loop."""

import json
import threading
from collections.abc import Callable, Iterable, Mapping, Set
from pathlib import Path
from typing import Any

import numpy as np

from . import _heurikit
from ._call import Algorithm, Target, algorithm_table, problem_table, starts, stop_table
from ._heurikit import InputError
from ._host import Host
from ._model import Constraints, Objectives, OnFailure, Reader, listed, table
from ._recipe import Operators, PathLike, Writer
from ._result import Result
from ._space import Columns, Space, SpaceLike

_FORMAT = 1


class Search:
    """A search that hands out solutions, and waits to be told their scores.

    The arguments are those of `minimize`, whose result it ends with. It can be saved or pickled at
    any moment.
    """

    def __init__(
        self,
        space: SpaceLike,
        *,
        objectives: Objectives = 1,
        constraints: Constraints = (),
        algorithm: Algorithm = "auto",
        x0: Any = None,
        seed: int = 1,
        evaluations: int | None = None,
        seconds: float | None = None,
        iterations: int | None = None,
        target: Target | None = None,
        stagnation: int | None = None,
        feasible: bool = False,
        noisy: bool = False,
        vectorized: bool = False,
        parallel: int | None = None,
        on_failure: OnFailure = "stop",
    ) -> None:
        variables, conditions, writer = Space.of(space), listed(constraints), Writer()
        if any(constraint.fun for constraint in conditions):
            raise InputError("a Search calls no function: name the constraints, and tell their values")
        search = algorithm_table(algorithm, parallel)
        stop = stop_table(
            evaluations=evaluations,
            seconds=seconds,
            iterations=iterations,
            target=target,
            stagnation=stagnation,
            feasible=feasible,
        )
        problem = problem_table(variables, objectives, conditions, vectorized)
        recipe = writer.recipe({"seed": seed, "noisy": noisy, "problem": problem, "algorithm": search, "stop": stop})
        solutions, path = starts(x0, variables)
        # A checkpoint holds the solutions to start from, so the recipe that is saved needs no file.
        job = _heurikit.Job.parse(recipe + writer.recipe({"warm_start": path}), [])
        self._open(job, recipe, on_failure, variables, writer.operators, solutions, None)

    def _open(
        self,
        job: _heurikit.Job,
        recipe: str,
        on_failure: OnFailure,
        space: Space,
        operators: Mapping[str, Callable[..., Any]],
        solutions: str | None,
        saved: tuple[str, str] | None,
    ) -> None:
        problem = json.loads(job.problem())
        self._recipe, self._on_failure, self._space, self._operators = recipe, on_failure, space, operators
        self._vectorized: bool = problem["vectorized"]
        self._reader = Reader(problem, on_failure)
        self._lock = threading.Lock()
        self._engine = job.ask_tell(Host(space, operators), solutions, saved)

    @property
    def done(self) -> bool:
        """Whether a stop rule is met, and nothing more is asked."""
        return self._engine.done()

    def ask(self) -> Any:
        """A list of the solutions that wait for a score, or with `vectorized` one batch. It is empty once done.

        Asking again gives the same ones, less those told. New ones come once all are told.
        """
        places, columns = self._engine.ask()
        if not places:
            return []
        return self._space.batch(columns) if self._vectorized else self._space.solutions(columns)

    def tell(self, solutions: Any, values: Iterable[Any]) -> None:
        """Takes, for some or all of the solutions asked and in any order, what `minimize`'s function would return.

        Unless vectorised, `None` says that a solution could not be evaluated. An error changes nothing.
        """
        if not self._vectorized and self._space.is_one(solutions):
            raise InputError("`tell` takes a list of solutions and a list of values; for one, tell([x], [value])")
        if not self._vectorized and isinstance(values, Mapping | Set | str):
            raise InputError(f"`tell` takes a list of values in the solutions' order, not a {type(values).__name__}")
        rows = self._space.rows(solutions)
        if self._vectorized and rows:
            answers = self._reader.many(values, len(rows), rows.__getitem__)
        else:
            values = list(values)
            if len(values) != len(rows):
                raise InputError(f"`tell` has {len(values)} values for {len(rows)} solutions")
            if not rows:
                return
            read, failed = self._reader.one, self._reader.failed
            answers = table([failed if it is None else read(it, x) for x, it in zip(rows, values, strict=True)])
        with self._lock:
            self._engine.tell(self._places(rows, *self._engine.ask()), answers)

    def _places(self, rows: list[Any], places: list[int], columns: Columns) -> list[int]:
        """Where each of `rows` stands among the solutions asked."""
        if not places:
            raise InputError("the search is done, and waits for no solution")
        if self._space.is_vector and np.array_equal(rows, columns[0]):
            return places
        waiting: dict[str | bytes, list[int]] = {}
        for place, solution in zip(places, self._space.solutions(columns), strict=True):
            waiting.setdefault(self._space.key(solution), []).append(place)
        found = []
        for row in rows:
            alike = waiting.get(self._space.key(row))
            if not alike:
                causes = "it was not asked for, has been told already, or was changed since `ask`"
                raise InputError(f"the search does not wait for {row!r}: {causes}")
            found.append(alike.pop(0))
        return found

    def result(self) -> Result:
        """The result of all that has been told. The search can go on afterwards."""
        return Result(self._engine.result(), self._space)

    def save(self, path: PathLike) -> None:
        """Writes the search to a file, whole or not at all, with every answer told."""
        _heurikit.write_whole(path, json.dumps(self._stored()))

    @classmethod
    def load(cls, path: PathLike, *, space: SpaceLike | None = None, operators: Operators = ()) -> "Search":
        """Takes up a saved search. It needs its `operators` again, and its `space` if a choice is among objects."""
        try:
            stored = json.loads(Path(path).read_text("utf-8"))
            if stored["format"] > _FORMAT:
                raise InputError(f"{path}: a later version of heurikit has saved this search")
            if not all(isinstance(stored[key], str) for key in ("recipe", "on_failure", "checkpoint")):
                raise TypeError("a part of it is not text")
        except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as cause:
            raise InputError(f"{path}: this is not a saved search, or it is damaged: {cause}") from None
        job, search = _heurikit.Job.parse(stored["recipe"], []), cls.__new__(cls)
        variables = Space.stored(json.loads(job.problem()), space)
        saved = (str(path), stored["checkpoint"])
        search._open(job, stored["recipe"], stored["on_failure"], variables, Writer(operators).operators, None, saved)
        return search

    def _stored(self) -> dict[str, Any]:
        checkpoint = self._engine.checkpoint()
        return {"format": _FORMAT, "recipe": self._recipe, "on_failure": self._on_failure, "checkpoint": checkpoint}

    def __getstate__(self) -> dict[str, Any]:
        return {**self._stored(), "space": self._space, "operators": self._operators}

    def __setstate__(self, state: dict[str, Any]) -> None:
        job, saved = _heurikit.Job.parse(state["recipe"], []), ("the pickle", state["checkpoint"])
        self._open(job, state["recipe"], state["on_failure"], state["space"], state["operators"], None, saved)
