"""The forms in which a function gets its variables, for the code that makes them: the engine, or numba's."""

from typing import Any, Literal, NamedTuple, TypeAlias

Element: TypeAlias = Literal["float64", "int64", "boolean"]


class Form(NamedTuple):
    """One variable: a number, an array of them, or a list of arrays.

    With `options` the numbers stand for those, and many are a list. `name` is its key, if the solution is a dict.
    If it `is_conditional` and inactive, a plain function gets no such key, and a compiled one None.
    """

    element: Element
    shape: Literal["one", "many", "groups"] = "many"
    options: tuple[Any, ...] = ()
    name: str | None = None
    is_conditional: bool = False
