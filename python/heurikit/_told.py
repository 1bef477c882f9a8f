"""What the caller tells a `Search`: solutions and their values, in any of the forms that a function returns."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from ._answers import Reader, Table, table
from ._heurikit import InputError
from ._numbers import along, check_index
from ._space import Columns, Space


def read(
    method: str, solutions: Any, values: Iterable[Any], space: Space, reader: Reader, *, vectorized: bool
) -> tuple[list[Any], Table]:
    """The solutions as a list, and their answers."""
    if not vectorized and space.is_one(solutions):
        raise InputError(f"`{method}` takes a list of solutions and a list of values; for one, {method}([x], [value])")
    if not vectorized and isinstance(values, Mapping | Set | str):
        raise InputError(f"`{method}` takes a list of values in the solutions' order, not a {type(values).__name__}")
    rows = space.rows(solutions)
    if not rows and not len(list(values)):
        return [], table([])
    if hasattr(solutions, "iloc"):
        values = along(values, solutions.index)
    return rows, reader.many(values, len(rows), rows.__getitem__) if vectorized else _each(method, rows, values, reader)


def _each(method: str, rows: list[Any], values: Any, reader: Reader) -> Table:
    check_index(values)
    if hasattr(values, "columns"):
        values = [values.iloc[row] for row in range(len(values))]
    elif isinstance(values, list | tuple):
        _check_distinct([it for it in values if it is not None])
    # Each is read before the next is made, since a function may write all into one array.
    values = iter(values)
    answers = [reader.failed if it is None else reader.one(it, x) for x, it in zip(rows, values)]
    if (count := len(answers) + len(list(values))) != len(rows):
        raise InputError(f"`{method}` has {count} values for {len(rows)} solutions")
    return table(answers)


def places_among(rows: list[Any], places: list[int], columns: Columns, space: Space) -> list[int]:
    """Where each of `rows` stands among the solutions that wait, also if its last digits are lost."""
    if space.is_vector and places and np.array_equal(rows, columns[0]):
        return places
    waiting: dict[str | bytes, list[int]] = {}
    asked = dict(zip(places, space.solutions(columns) if places else [], strict=True))
    for place, solution in asked.items():
        waiting.setdefault(space.key(solution), []).append(place)
    found = []
    for row in rows:
        rounded = (it for it in waiting.values() if it and space.is_rounded(row, asked[it[0]]))
        alike = waiting.get(space.key(row)) or next(rounded, None)
        if not alike:
            causes = "it was not asked for, has been told already, or was changed since `ask`"
            advice = "`add` takes results that the search has not asked for"
            raise InputError(f"the search does not wait for {row!r}: {causes}\n  help: {advice}")
        found.append(alike.pop(0))
    return found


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
