"""The recipe that the arguments of `minimize` and `Search` describe."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from ._heurikit import InputError
from ._model import Constraint, Objectives, objective_tables
from ._recipe import to_json
from ._result import Front
from ._space import Space

Algorithm: TypeAlias = str | Mapping[str, Any]
Target: TypeAlias = float | Sequence[float]


def problem_table(
    space: Space, objectives: Objectives, constraints: list[Constraint], vectorized: bool
) -> dict[str, Any]:
    return {
        "type": "python",
        **space.tables(),
        "vectorized": vectorized,
        "objectives": objective_tables(objectives),
        "constraints": [constraint._table() for constraint in constraints],
    }


def algorithm_table(algorithm: Algorithm, parallel: int | None, *, splits_batches: bool = False) -> Mapping[str, Any]:
    """With `splits_batches`, `parallel` also counts the pieces of a batch, so it suits any algorithm."""
    if not isinstance(algorithm, str | Mapping):
        raise TypeError(f"`algorithm` is a name or a dict, not {algorithm!r}")
    table = {"type": algorithm} if isinstance(algorithm, str) else {"type": "auto", **algorithm}
    if parallel is not None and table["type"] != "auto" and not splits_batches:
        raise InputError("`parallel` guides the algorithm `auto`; any other has its own `population` or `batch`")
    return {"parallel": parallel, **table} if table["type"] == "auto" else table


def stop_table(**rules: Any) -> dict[str, Any]:
    given = {rule: value for rule, value in rules.items() if value is not None and value is not False}
    if not given:
        raise InputError(f"the search needs a rule to stop it: one of {', '.join(rules)}")
    # 1e6 is how many write a million.
    counts = {rule for rule in ("evaluations", "iterations", "stagnation") if isinstance(given.get(rule), float)}
    return {rule: int(value) if rule in counts and value.is_integer() else value for rule, value in given.items()}


def starts(x0: Any, space: Space) -> tuple[str | None, str | os.PathLike[str] | None]:
    """`x0` as a JSON list of solutions, or as the path of a recipe's `warm_start`."""
    is_option = isinstance(x0, str) and not space.is_dict and x0 in space.fields[0].labels
    if x0 is None or (isinstance(x0, str | os.PathLike) and not is_option):
        return None, x0
    if hasattr(x0, "to_numpy"):
        raise TypeError('`x0` is no table: pass its `to_numpy()`, or its `to_dict("records")` for named variables')
    solutions = x0.solutions if isinstance(x0, Front) else [x0] if space.is_one(x0) else x0
    try:
        return to_json([space.encode(solution) for solution in solutions]), None
    except InputError as cause:
        raise InputError(f"in `x0`: {cause}") from None
