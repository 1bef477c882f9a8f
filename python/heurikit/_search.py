"""Ask and tell: the caller owns the loop."""

import json
import threading
from collections.abc import Callable, Iterable, Mapping, Set
from pathlib import Path
from typing import Any

import numpy as np

from . import _heurikit
from ._answers import OnFailure, Reader, Table, table
from ._call import Algorithm, Call, Stop, Target
from ._constraints import Block, Constraints, blocks, check_settings
from ._heurikit import InputError
from ._host import Host
from ._model import Prober
from ._numbers import along, check_index
from ._objectives import Objectives
from ._recipe import Operators, PathLike, Seed, Writer
from ._result import Result
from ._screen import Screen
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
        seed: Seed = 1,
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
        stop = Stop(evaluations, seconds, iterations, target, stagnation, feasible)
        call = Call(space, objectives, constraints, algorithm, x0, seed, stop, noisy, vectorized, parallel, on_failure)
        self._open(call.job, call.recipe, on_failure, call.space, call.blocks, call.operators, call.starts, None)

    def _open(
        self,
        job: _heurikit.Job,
        recipe: str,
        on_failure: OnFailure,
        space: Space,
        conditions: list[Block],
        operators: Mapping[str, Callable[..., Any]],
        solutions: str | None,
        saved: tuple[str, str] | None,
    ) -> None:
        problem = {**json.loads(job.problem()), "on_failure": on_failure}
        self._recipe, self._on_failure, self._space, self._operators = recipe, on_failure, space, operators
        self._vectorized: bool = problem["vectorized"]
        self._blocks = [block for block in conditions if block.fun]
        self._screen = Screen(self._blocks, space, problem) if self._blocks else None
        self._reader = Reader({**problem, "constraints": []} if self._blocks else problem)
        self._lock = threading.RLock()
        self._engine = job.ask_tell(Host(space, operators), solutions, saved)

    def _sifted(self) -> _heurikit.AskTell:
        if self._screen:
            with self._lock:
                self._screen.sift(self._engine)
        return self._engine

    @property
    def done(self) -> bool:
        """Whether a stop rule is met, and nothing more is asked."""
        return self._sifted().done()

    def ask(self) -> Any:
        """A list of the solutions that wait for a score, or with `vectorized` one batch. It is empty once done.

        Asking again gives the same ones, less those told. New ones come once all are told.
        """
        places, columns = self._sifted().ask()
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
        if not rows and not len(list(values)):
            return
        if hasattr(solutions, "iloc"):
            values = along(values, solutions.index)
        if self._vectorized:
            answers = self._reader.many(values, len(rows), rows.__getitem__)
        else:
            answers = self._each(rows, values)
        with self._lock:
            places = self._places(rows, *self._sifted().ask())
            self._engine.tell(places, self._screen.completed(places, answers) if self._screen else answers)

    def _each(self, rows: list[Any], values: Any) -> Table:
        check_index(values)
        if hasattr(values, "columns"):
            values = [values.iloc[row] for row in range(len(values))]
        elif isinstance(values, list | tuple):
            _check_distinct([it for it in values if it is not None])
        # Each is read before the next is made, since a function may write all into one array.
        read, failed, values = self._reader.one, self._reader.failed, iter(values)
        answers = [failed if it is None else read(it, x) for x, it in zip(rows, values)]
        if (count := len(answers) + len(list(values))) != len(rows):
            raise InputError(f"`tell` has {count} values for {len(rows)} solutions")
        return table(answers)

    def _places(self, rows: list[Any], places: list[int], columns: Columns) -> list[int]:
        """Where each of `rows` stands among the solutions asked."""
        if not places:
            raise InputError("the search is done, and waits for no solution")
        if self._space.is_vector and np.array_equal(rows, columns[0]):
            return places
        waiting: dict[str | bytes, list[int]] = {}
        asked = dict(zip(places, self._space.solutions(columns), strict=True))
        for place, solution in asked.items():
            waiting.setdefault(self._space.key(solution), []).append(place)
        found = []
        for row in rows:
            rounded = (it for it in waiting.values() if it and self._space.is_rounded(row, asked[it[0]]))
            alike = waiting.get(self._space.key(row)) or next(rounded, None)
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
    def load(
        cls, path: PathLike, *, space: SpaceLike | None = None, operators: Operators = (), constraints: Constraints = ()
    ) -> "Search":
        """Takes up a saved search.

        It needs its `operators` again, its `constraints` if they are functions, and its `space` if a
        choice is among objects.
        """
        try:
            stored = json.loads(Path(path).read_text("utf-8"))
            if stored["format"] > _FORMAT:
                raise InputError(f"{path}: a later version of heurikit has saved this search")
            if not all(isinstance(stored[key], str) for key in ("recipe", "on_failure", "checkpoint")):
                raise TypeError("a part of it is not text")
        except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as cause:
            raise InputError(f"{path}: this is not a saved search, or it is damaged: {cause}") from None
        job, search = _heurikit.Job.parse(stored["recipe"], []), cls.__new__(cls)
        problem, saved = json.loads(job.problem()), (str(path), stored["checkpoint"])
        variables = Space.stored(problem, space)
        conditions = blocks(constraints, Prober(job.sample, variables, problem), problem["vectorized"])
        check_settings(conditions, problem["constraints"])
        objects = (variables, conditions, Writer(operators).operators)
        search._open(job, stored["recipe"], stored["on_failure"], *objects, None, saved)
        return search

    def _stored(self) -> dict[str, Any]:
        checkpoint = self._engine.checkpoint()
        return {"format": _FORMAT, "recipe": self._recipe, "on_failure": self._on_failure, "checkpoint": checkpoint}

    def __getstate__(self) -> dict[str, Any]:
        return {**self._stored(), "space": self._space, "operators": self._operators, "blocks": self._blocks}

    def __setstate__(self, state: dict[str, Any]) -> None:
        job, saved = _heurikit.Job.parse(state["recipe"], []), ("the pickle", state["checkpoint"])
        objects = (state["space"], state.get("blocks", []), state["operators"])
        self._open(job, state["recipe"], state["on_failure"], *objects, None, saved)


def _check_distinct(values: list[Any]) -> None:
    """Refuses values that all hold one container, which has only what was written into it last."""
    if len(values) > 1:
        shared = _containers(values[0])
        for value in values[1:]:
            if not shared or not (shared := {key: shared[key] for key in shared.keys() & _containers(value)}):
                return
        kind = min(shared.values())
        raise InputError(f"every value holds the same {kind}, which the function may have written over: tell copies")


def _containers(value: Any, *, is_output: bool = False) -> dict[int, str]:
    """The kind of each part of `value` that can be written to, by its address. Among outputs, only arrays count."""
    if isinstance(value, np.ndarray):
        return {value.__array_interface__["data"][0]: "array"} if value.flags.writeable and value.size else {}
    if not isinstance(value, tuple | list | dict):
        return {id(value): type(value).__name__} if hasattr(value, "iloc") and not is_output else {}
    found = {id(value): type(value).__name__} if value and not is_output and not isinstance(value, tuple) else {}
    for key, part in value.items() if isinstance(value, dict) else enumerate(value):
        if not isinstance(part, float):
            found |= _containers(part, is_output=is_output or key == "outputs")
    return found
