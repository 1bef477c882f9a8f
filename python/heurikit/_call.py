"""The recipe that the arguments of `minimize` and `Search` describe."""

import json
import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from . import _constraints
from ._answers import OnFailure
from ._constraints import Constraints
from ._heurikit import InputError
from ._in_parts import Statement, refuse
from ._known import known_rows
from ._model import Prober
from ._objectives import Objectives, counted, senses
from ._recipe import PathLike, Seed, Writer, to_json
from ._result import Front
from ._space import Columns, Space, SpaceLike
from ._variables import option_of

Algorithm: TypeAlias = str | Mapping[str, Any]
Target: TypeAlias = float | Sequence[float]
# `x0` as JSON, and `known` as a path or as JSON.
Start: TypeAlias = tuple[str | None, Path | str | None]


class Stop(NamedTuple):
    evaluations: int | None
    seconds: float | None
    iterations: int | None
    target: Target | None
    stagnation: int | None
    feasible: bool

    def table(self) -> dict[str, Any]:
        given = {rule: value for rule, value in self._asdict().items() if value is not None and value is not False}
        if not given:
            raise InputError(f"the search needs a rule to stop it: one of {', '.join(self._fields)}")
        return given


class Call:
    """A checked call: the engine's job, and the Python objects that its recipe cannot hold."""

    def __init__(
        self,
        space: SpaceLike,
        objectives: Objectives,
        constraints: Constraints,
        algorithm: Algorithm,
        x0: Any,
        seed: Seed,
        stop: Stop,
        noisy: bool,
        vectorized: bool,
        parallel: int | None,
        on_failure: OnFailure,
        *,
        known: Any = None,
        asynchronous: bool = False,
        replay: PathLike | None = None,
        executor: Executor | None = None,
        log: bool = False,
        trials: int | None = None,
        parts: Statement | None = None,
    ) -> None:
        self.space, writer = Space.of(space), Writer()
        starts, path = _starts(x0, self.space)
        # It then also counts the pieces of a batch, or the solutions under way, so it suits any algorithm.
        counts_more = asynchronous or (vectorized and executor is not None)
        self.algorithm = _algorithm(algorithm, parallel, vectorized, counts_more=counts_more)
        if parts:
            refuse(noisy=noisy, asynchronous=asynchronous)
            objectives, constraints = counted(objectives, parts.costs), ()
        problem = {
            "type": "python",
            **self.space.tables(),
            "vectorized": vectorized,
            "objectives": [{"name": name, "sense": sense} for name, sense in senses(objectives).items()],
            "on_failure": on_failure,
            "parts": parts and parts.digest(self.space),
        }
        settings = {"seed": seed, "noisy": noisy, "algorithm": self.algorithm, "stop": stop.table()}
        if asynchronous:
            settings["asynchronous"] = parallel or True

        def sample(count: int) -> Columns:
            return writer.job(writer.recipe({"problem": problem})).sample(count)

        probe = Prober(sample, self.space, problem, executor, starts)
        self.blocks = _constraints.blocks(constraints, probe, vectorized)
        problem["constraints"] = _constraints.tables(self.blocks)
        self.recipe = writer.recipe({**settings, "problem": problem, "output": {"evaluations": log, "trials": trials}})
        """Without the files to start from, whose solutions a checkpoint holds."""
        self.job = writer.job(self.recipe + writer.recipe({"warm_start": path, "replay": replay}))
        self.problem: dict[str, Any] = json.loads(self.job.table("problem"))
        self.operators = writer.operators
        self.start: Start = starts, known_rows(known, self.space, self.blocks, self.problem)


def _algorithm(algorithm: Algorithm, parallel: int | None, vectorized: bool, *, counts_more: bool) -> Mapping[str, Any]:
    if not isinstance(algorithm, str | Mapping):
        raise TypeError(f"`algorithm` is a name or a dict, not {algorithm!r}")
    if parallel is not None and parallel < 1:
        raise InputError(f"`parallel` must be at least 1, and is {parallel}")
    table = {"type": algorithm} if isinstance(algorithm, str) else {"type": "auto", **algorithm}
    if parallel is not None and table["type"] != "auto" and not counts_more:
        raise InputError("`parallel` guides the algorithm `auto`; any other has its own `population` or `batch`")
    return {"parallel": parallel, "vectorized": vectorized or None, **table} if table["type"] == "auto" else table


def _starts(x0: Any, space: Space) -> tuple[str | None, str | os.PathLike[str] | None]:
    """`x0` as a JSON list of solutions, or as the path of a recipe's `warm_start`."""
    is_option = isinstance(x0, str) and not space.is_dict and x0 in map(option_of, space.fields[0].labels)
    if x0 is None or (isinstance(x0, str | os.PathLike) and not is_option):
        return None, x0
    try:
        solutions = x0.solutions if isinstance(x0, Front) else [x0] if space.is_one(x0) else space.rows(x0)
        return to_json([space.encode(solution) for solution in solutions]), None
    except InputError as cause:
        raise InputError(f"in `x0`: {cause}") from None
