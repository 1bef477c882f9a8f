"""Python values as the text of a recipe."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

PathLike: TypeAlias = str | os.PathLike[str]
Operators: TypeAlias = Iterable[Callable[..., Any]] | Mapping[str, Callable[..., Any]]


class Writer:
    """Writes TOML. A function becomes the plugin `python`, and is kept in `operators` under its name."""

    def __init__(self, operators: Operators = ()) -> None:
        self.operators: dict[str, Callable[..., Any]] = {}
        if isinstance(operators, Mapping):
            self.operators.update(operators)
        else:
            for function in operators:
                self._name(function)

    def recipe(self, table: Mapping[str, Any]) -> str:
        return "".join(f"{entry}\n" for entry in self._entries(table))

    def overrides(self, values: Mapping[str, Any] | None) -> list[str]:
        return [f"{key}={self._value(value, key)}" for key, value in (values or {}).items()]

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
            return f"{{ {', '.join(self._entries(value))} }}"
        if isinstance(value, list | tuple | range):
            return f"[{', '.join(self._value(item, key) for item in value)}]"
        if callable(value):
            return self._value({"type": value}, key)
        raise TypeError(f"`{key}` cannot be {value!r}: a recipe holds numbers, strings, lists, dicts and operators")


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def to_json(value: Any) -> str:
    """JSON of a value that may hold NumPy's types."""

    def listed(item: object) -> Any:
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        raise TypeError(f"{item!r} is no number, string, list or dict")

    return json.dumps(value, default=listed, allow_nan=False)
