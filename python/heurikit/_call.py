"""The recipe that the arguments of `minimize` and `Search` describe."""

import json
import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple, TypeAlias

from . import _constraints
from ._answers import OnFailure
from ._constraints import Constraints
from ._heurikit import InputError
from ._in_parts import Statement, refuse
from ._model import Prober
from ._objectives import Objectives, counted, senses
from ._recipe import Seed, Writer, to_json
from ._result import Front
from ._space import Columns, Space, SpaceLike
from ._variables import option_of

Algorithm: TypeAlias = str | Mapping[str, Any]
Target: TypeAlias = float | Sequence[float]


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
        executor: Executor | None = None,
        log: bool = False,
        parts: Statement | None = None,
    ) -> None:
        self.space, writer = Space.of(space), Writer()
        self.starts, path = _starts(x0, self.space)
        self.algorithm = _algorithm(algorithm, parallel, vectorized, has_executor=executor is not None)
        if parts:
            refuse(noisy=noisy)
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

        def sample(count: int) -> Columns:
            return writer.job(writer.recipe({"problem": problem})).sample(count)

        probe = Prober(sample, self.space, problem, executor, self.starts)
        self.blocks = _constraints.blocks(constraints, probe, vectorized)
        problem["constraints"] = _constraints.tables(self.blocks)
        self.recipe = writer.recipe({**settings, "problem": problem, "output": {"evaluations": log}})
        """Without the file to start from, whose solutions a checkpoint holds."""
        self.job = writer.job(self.recipe + writer.recipe({"warm_start": path}))
        self.problem: dict[str, Any] = json.loads(self.job.problem())
        self.operators = writer.operators


def _algorithm(
    algorithm: Algorithm, parallel: int | None, vectorized: bool, *, has_executor: bool
) -> Mapping[str, Any]:
    if not isinstance(algorithm, str | Mapping):
        raise TypeError(f"`algorithm` is a name or a dict, not {algorithm!r}")
    if parallel is not None and parallel < 1:
        raise InputError(f"`parallel` must be at least 1, and is {parallel}")
    table = {"type": algorithm} if isinstance(algorithm, str) else {"type": "auto", **algorithm}
    # With both, `parallel` also counts the pieces of a batch, so it suits any algorithm.
    if parallel is not None and table["type"] != "auto" and not (vectorized and has_executor):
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
