"""The argument `known`: results that a search is given."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._constraints import Block
from ._heurikit import InputError
from ._recipe import to_json
from ._screen import Screen
from ._space import Space

# What `trials()` has beside variables and values.
_BOOKKEEPING = ("evaluation", "violation", "seconds", "error")


def known_rows(known: Any, space: Space, blocks: list[Block], problem: Mapping[str, Any]) -> Path | str | None:
    """A file as it is. A DataFrame becomes JSON, with for each row a solution and its values, or what is wrong."""
    if known is None or isinstance(known, str | os.PathLike):
        return None if known is None else Path(known)
    if not hasattr(known, "columns"):
        raise TypeError(f"`known` is a DataFrame or the path of a CSV file, not a {type(known).__name__}")
    objectives = [it["name"] for it in problem["objectives"]]
    labels = [_label(known, ["fun", name] if len(objectives) == 1 else [name], "objective") for name in objectives]
    constraints = [[f"constraint.{it['name']}", it["name"]] for it in problem["constraints"]]
    is_given = all(any(name in list(known.columns) for name in names) for names in constraints)
    # Constraints that are functions need no columns.
    screen = None if is_given or not any(it.fun for it in blocks) else Screen(blocks, space, problem)
    labels += [] if screen else [_label(known, names, "constraint") for names in constraints]
    names = {field.name for field in space.fields}
    if not constraints and "violation" in set(known.columns) - {*names, *labels}:
        labels.append("violation")
    others = [it for it in known.columns if it in names or it not in (*labels, *_BOOKKEEPING)]
    try:
        solutions = space.rows(known[others])
    except InputError as cause:
        raise InputError(f"in `known`: {cause}") from None
    rows: list[Any] = []
    for index, solution, *values in zip(_index(known), solutions, *(known[it].to_list() for it in labels), strict=True):
        try:
            numbers = [_number(label, value) for label, value in zip(labels, values, strict=True)]
            encoded = space.encode(solution)
            numbers += [_number("constraint", it) for it in screen.constraints([encoded])[0]] if screen else []
            rows.append({"row": str(index), "solution": encoded, "values": numbers})
        except InputError as cause:
            rows.append({"row": str(index), "fault": str(cause)})
    return to_json(rows)


def _index(table: Any) -> Any:
    """The names of the rows, which a DataFrame of Polars lacks."""
    return getattr(table, "index", range(len(table)))


def _label(table: Any, names: list[str], kind: str) -> str:
    for name in names:
        if name in list(table.columns):
            return name
    wanted = names[0] if kind == "objective" else names[-1]
    raise InputError(f"`known` lacks a column `{wanted}` for the {kind}; it has {list(table.columns)}")


def _number(label: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"`{label}` is {value!r}")
    return number
