"""Python values as the text of a recipe."""

import json
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ._heurikit import InputError, Job

PathLike: TypeAlias = str | os.PathLike[str]
Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"
Operators: TypeAlias = Iterable[Callable[..., Any]] | Mapping[str, Callable[..., Any]]

_MISPLACED = re.compile(r"`([\w.]+)`: (there is no .+ called `python`|expected .+, found a table)")


class Writer:
    """Writes TOML. A function becomes the plugin `python`, and is kept in `operators` under its name."""

    def __init__(self, operators: Operators = ()) -> None:
        self.operators: dict[str, Callable[..., Any]] = {}
        self._keys_of_functions: set[str] = set()
        if isinstance(operators, Mapping):
            self.operators.update(operators)
        else:
            for function in operators:
                self._name(function)

    def recipe(self, table: Mapping[str, Any]) -> str:
        return "".join(f"{entry}\n" for entry in self._entries(_seeded(table)))

    def overrides(self, values: Mapping[str, Any] | None) -> list[str]:
        return [f"{key}={self._value(value, key)}" for key, value in _seeded(values or {}).items()]

    def job(self, recipe: str | Path, overrides: Sequence[str] = ()) -> Job:
        """Checks a recipe, which is a text or a file."""
        try:
            return Job.read(recipe, overrides) if isinstance(recipe, Path) else Job.parse(recipe, overrides)
        except InputError as error:
            # The caller has written a function, and knows of no plugin `python`.
            misplaced = _MISPLACED.search(str(error))
            if not misplaced or not self._keys_of_functions & set(misplaced[1].split(".")):
                raise
            kinds = "a mutation, crossover, selection, replacement, acceptance, destroy or repair"
            cause = f"`{misplaced[1]}` cannot be a function: only {kinds} can"
            advice = re.findall(r"\n  help: the choices.*", str(error))
            raise InputError("".join([cause, *advice])) from None

    def _name(self, function: Callable[..., Any]) -> str:
        name = first = getattr(function, "__name__", type(function).__name__)
        number = 1
        while self.operators.setdefault(name, function) != function:
            number += 1
            name = f"{first}_{number}"
        return name

    def _entries(self, table: Mapping[str, Any]) -> list[str]:
        if callable(table.get("type")):
            table = {**table, "type": "python", "function": self._name(table["type"])}
        given = {str(key): value for key, value in table.items() if value is not None}
        return [f"{_string(key)} = {self._value(value, key)}" for key, value in given.items()]

    def _value(self, value: Any, key: str) -> str:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, bool):
            return "true" if value else "false"
        if isinstance(value, int):
            return str(int(value))
        if isinstance(value, float):
            return repr(float(value))
        if isinstance(value, str | os.PathLike):
            return _string(os.fspath(value))
        if isinstance(value, Mapping):
            if callable(value.get("type")):
                self._keys_of_functions.update(str(key).split("."))
            return f"{{ {', '.join(self._entries(value))} }}"
        if isinstance(value, list | tuple | range):
            return f"[{', '.join(self._value(item, key) for item in value)}]"
        if callable(value):
            return self._value({"type": value}, key)
        raise TypeError(f"`{key}` cannot be {value!r}: a recipe holds numbers, strings, lists, dicts and operators")


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _seeded(table: Mapping[str, Any]) -> Mapping[str, Any]:
    """`table` with a `seed` of 64 bits, drawn from one that is None, longer, or a generator of NumPy's."""
    seed = table.get("seed", 0)
    is_long = isinstance(seed, int) and seed >= 2**64
    if not (seed is None or is_long or type(seed).__module__.startswith("numpy.random")):
        return table
    # Readers of JSON that know only floats keep 53 bits.
    return {**table, "seed": int(np.random.default_rng(seed).bit_generator.random_raw()) % 2**53}


def builtin(item: object) -> Any:
    """A value of NumPy's or pandas's in Python's own types."""
    if isinstance(item, np.floating):
        return float(item)
    if hasattr(item, "tolist"):
        return item.tolist()
    raise TypeError(f"{item!r} is no number, string, list or dict")


def to_json(value: Any) -> str:
    return json.dumps(value, default=builtin, allow_nan=False)
