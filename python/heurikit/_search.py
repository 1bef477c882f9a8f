"""Ask and tell: the caller owns the loop."""

import json
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from . import _heurikit, _told
from ._answers import OnFailure, Reader, Table
from ._call import Algorithm, Call, Start, Stop, Target
from ._constraints import Block, Constraints, blocks, check_settings
from ._heurikit import InputError
from ._host import Host
from ._model import Prober
from ._objectives import Objectives
from ._recipe import Operators, PathLike, Seed, Writer, to_json
from ._result import Result
from ._screen import Screen
from ._space import Columns, Space, SpaceLike

_FORMAT = 1
# Up to so many solutions, the engine finds them sooner than Python could list all that wait.
_FEW = 16

# A notebook keeps old objects alive, and they would keep their folders locked.
_in_folder: "WeakValueDictionary[Path, Search]" = WeakValueDictionary()


class _Objects(NamedTuple):
    """What a recipe cannot hold."""

    space: Space
    blocks: list[Block]
    operators: Mapping[str, Callable[..., Any]]


class Search:
    """A search that hands out solutions, and waits to be told their scores.

    The arguments are those of `minimize`, whose result it ends with. It can be saved or pickled at
    any moment. With `out`, all that it is asked and told is in that folder by the time that each call returns.
    """

    def __init__(
        self,
        space: SpaceLike,
        *,
        objectives: Objectives = 1,
        constraints: Constraints = (),
        algorithm: Algorithm = "auto",
        x0: Any = None,
        known: Any = None,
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
        asynchronous: bool = False,
        on_failure: OnFailure = "stop",
        out: PathLike | None = None,
        trials: int | None = None,
    ) -> None:
        if out is not None and (Path(out) / "checkpoint.json").exists():
            advice = f"go on with `Search.load({str(out)!r})`, or `resume` after `minimize`; or choose another folder"
            raise InputError(f"{out}: the folder holds a search already\n  help: {advice}")
        stop = Stop(evaluations, seconds, iterations, target, stagnation, feasible)
        settings = (algorithm, x0, seed, stop, noisy, vectorized, parallel, on_failure)
        call = Call(space, objectives, constraints, *settings, known=known, asynchronous=asynchronous, trials=trials)
        objects = _Objects(call.space, call.blocks, call.operators)
        self._open(call.job, call.recipe, on_failure, objects, start=call.start, out=out)

    def _open(
        self,
        job: _heurikit.Job,
        recipe: str,
        on_failure: OnFailure,
        objects: _Objects,
        *,
        start: Start = (None, None),
        saved: tuple[str, str] | None = None,
        out: PathLike | None = None,
    ) -> None:
        problem = {**json.loads(job.table("problem")), "on_failure": on_failure}
        self._job, self._recipe, self._on_failure, self._space = job, recipe, on_failure, objects.space
        self._vectorized: bool = problem["vectorized"]
        self._objects = objects._replace(blocks=[block for block in objects.blocks if block.fun])
        self._screen = Screen(self._objects.blocks, self._space, problem) if self._objects.blocks else None
        self._reader = Reader({**problem, "constraints": []} if self._screen else problem)
        self._lock, self._folder = threading.RLock(), None if out is None else Path(out).resolve()
        self._engine = job.ask_tell(Host(self._space, objects.operators), start, saved, self._folder)
        if self._folder:
            _in_folder[self._folder] = self
        if self._screen and job.is_asynchronous:
            self._screen.sift(self._engine)

    def _sifted(self) -> _heurikit.AskTell:
        if self._screen and not self._job.is_asynchronous:
            with self._lock:
                self._screen.sift_batches(self._engine)
        return self._engine

    @property
    def done(self) -> bool:
        """Whether a stop rule is met, and nothing more is asked."""
        return self._sifted().done()

    @property
    def pending(self) -> Any:
        """The solutions that wait for a score, in the form that `ask` gives."""
        return self._solutions(*self._sifted().ask())

    def ask(self, count: int | None = None) -> Any:
        """A list of solutions to evaluate, or with `vectorized` one batch. It is empty once done.

        Without a `count` these are the ones that wait for a score, and new ones come once all are told.
        An asynchronous search gives `count` new ones at any time, or fewer where the budget has no more.
        """
        with self._lock:
            if count is not None:
                return self._new(count)
            places, columns = self._sifted().ask()
            if self._job.is_asynchronous and self._engine.done():
                return []
            if self._job.is_asynchronous and not places:
                return self._new(self._job.workers or 1)
            return self._solutions(places, columns)

    def _new(self, count: int) -> Any:
        if not self._job.is_asynchronous:
            raise InputError("`ask` takes a number only with `asynchronous=True`; other searches ask for whole batches")
        if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 0:
            raise InputError(f"`ask` takes a number of solutions, not {count!r}")
        found = 0
        while found < count and (new := self._engine.ask_more(count - found)):
            found += self._screen.sift(self._engine, new) if self._screen else new
        return self._solutions(*self._engine.ask(found))

    def _solutions(self, places: list[int], columns: Columns) -> Any:
        if not places:
            return []
        return self._space.batch(columns) if self._vectorized else self._space.solutions(columns)

    def tell(self, solutions: Any, values: Iterable[Any]) -> None:
        """Takes, for some or all of the solutions asked and in any order, what `minimize`'s function would return.

        Unless vectorised, `None` says that a solution could not be evaluated. An error changes nothing.
        """
        rows, answers = self._read("tell", solutions, values)
        if rows:
            with self._lock:
                places = self._places(rows)
                if self._screen:
                    answers = self._screen.completed(self._engine, places, answers)
                self._engine.tell(places, answers)

    def add(self, solutions: Any, values: Iterable[Any]) -> None:
        """As `tell`, for solutions that the search has not asked for. They inform it, and are not counted."""
        rows, (table, outputs) = self._read("add", solutions, values)
        if rows:
            encoded = [self._space.encode(row) for row in rows]
            with self._lock:
                self._engine.check(to_json(encoded))
                if self._screen:
                    table = np.hstack([table, self._screen.constraints(encoded)])
                    table[np.isnan(table).any(axis=1)] = np.nan
                self._engine.add(to_json(encoded), (table, outputs))

    def _read(self, method: str, solutions: Any, values: Iterable[Any]) -> tuple[list[Any], Table]:
        return _told.read(method, solutions, values, self._space, self._reader, vectorized=self._vectorized)

    def _places(self, rows: list[Any]) -> list[int]:
        engine = self._sifted()
        if len(rows) <= _FEW and (found := engine.places(to_json([self._space.encode(row) for row in rows]))):
            return found
        places, columns = engine.ask()
        if not places and engine.done():
            raise InputError("the search is done, and waits for no solution")
        return _told.places_among(rows, places, columns, self._space)

    def extend(
        self,
        *,
        evaluations: int | None = None,
        seconds: float | None = None,
        iterations: int | None = None,
        target: Target | None = None,
        stagnation: int | None = None,
    ) -> None:
        """Changes stop rules, also of a search that is done. Limits count from its start."""
        rules = Stop(evaluations, seconds, iterations, target, stagnation, feasible=False).table()
        before = json.loads(self._job.table("stop"))
        for rule in rules.keys() & before.keys() & {"evaluations", "seconds", "iterations"}:
            if rules[rule] < before[rule]:
                raise InputError(f"`{rule}` counts from the start of the search, and is {before[rule]} already")
        overrides = Writer().overrides({f"stop.{rule}": value for rule, value in rules.items()})
        with self._lock:
            lock, job = self._lock, _heurikit.Job.parse(self._recipe, overrides)
            job.check(Host(self._space, self._objects.operators))
            if self._folder:
                self._engine.close()
                resumed = _heurikit.Job.resume(self._folder, overrides)
                self._open(resumed, job.text, self._on_failure, self._objects, out=self._folder)
            else:
                saved = "the search", self._engine.checkpoint()
                self._open(job, job.text, self._on_failure, self._objects, saved=saved)
            self._lock = lock

    def result(self) -> Result:
        """The result of all that has been told. The search can go on afterwards."""
        return Result(self._engine.result(), self._space, self._folder)

    def save(self, path: PathLike) -> None:
        """Writes the search to a file, whole or not at all, with every answer told."""
        _heurikit.write_whole(path, json.dumps(self._stored()))

    def close(self) -> None:
        """Leaves the folder `out` to another process. The search takes no more calls."""
        self._engine.close()

    @classmethod
    def load(
        cls, path: PathLike, *, space: SpaceLike | None = None, operators: Operators = (), constraints: Constraints = ()
    ) -> "Search":
        """Takes up a saved search, or goes on in the folder `out` of one.

        It needs its `operators` again, its `constraints` if they are functions, and its `space` if a
        choice is among objects.
        """
        folder, saved = Path(path) if Path(path).is_dir() else None, None
        if folder:
            if earlier := _in_folder.get(folder.resolve()):
                earlier.close()
            job = _heurikit.Job.resume(folder, [])
            if json.loads(job.table("problem"))["type"] != "python":
                raise InputError(f"{path}: this is the run of a recipe\n  help: go on with `resume`")
            stored = {"recipe": job.text, "on_failure": json.loads(job.table("problem"))["on_failure"]}
        else:
            stored = _read_saved(path)
            job, saved = _heurikit.Job.parse(stored["recipe"], []), (str(path), stored["checkpoint"])
        problem, search = json.loads(job.table("problem")), cls.__new__(cls)
        variables = Space.stored(problem, space)
        conditions = blocks(constraints, Prober(job.sample, variables, problem), problem["vectorized"])
        check_settings(conditions, problem["constraints"])
        objects = _Objects(variables, conditions, Writer(operators).operators)
        search._open(job, stored["recipe"], stored["on_failure"], objects, saved=saved, out=folder)
        return search

    def _stored(self) -> dict[str, Any]:
        checkpoint = self._engine.checkpoint()
        return {"format": _FORMAT, "recipe": self._recipe, "on_failure": self._on_failure, "checkpoint": checkpoint}

    def __getstate__(self) -> dict[str, Any]:
        return {**self._stored(), **self._objects._asdict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        job, saved = _heurikit.Job.parse(state["recipe"], []), ("the pickle", state["checkpoint"])
        objects = _Objects(state["space"], state.get("blocks", []), state["operators"])
        self._open(job, state["recipe"], state["on_failure"], objects, saved=saved)


def _read_saved(path: PathLike) -> dict[str, Any]:
    try:
        stored: dict[str, Any] = json.loads(Path(path).read_text("utf-8"))
        if stored["format"] > _FORMAT:
            raise InputError(f"{path}: a later version of heurikit has saved this search")
        if not all(isinstance(stored[key], str) for key in ("recipe", "on_failure", "checkpoint")):
            raise TypeError("a part of it is not text")
    except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as cause:
        raise InputError(f"{path}: this is not a saved search, or it is damaged: {cause}") from None
    return stored
