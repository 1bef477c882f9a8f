"""What tells one version of a function from another, in any process."""

import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CodeType
from typing import Any

import numpy as np


def digest(fun: Any) -> str:
    """That of its code, defaults and enclosed constants. Globals, other functions and mutable state are not in it."""
    return hashlib.blake2b(repr(list(_traits(fun))).encode(), digest_size=8).hexdigest()


def _traits(given: Any) -> Iterator[Any]:
    given = getattr(given, "py_func", getattr(given, "__func__", given))
    if isinstance(given, partial):
        yield from _traits(given.func)
        yield from map(_constant, [*given.args, *sorted(given.keywords.items())])
    elif inspect.isfunction(given):
        yield _constant(given.__code__)
        yield from map(_constant, [given.__defaults__, *sorted((given.__kwdefaults__ or {}).items())])
        for cell in given.__closure__ or ():
            with suppress(ValueError):
                yield _constant(cell.cell_contents)
    elif inspect.isfunction(call := type(given).__call__):
        yield from _traits(call)


def _constant(value: Any) -> Any:
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _constant(value.co_consts)
    if isinstance(value, tuple | frozenset):
        return (sorted if isinstance(value, frozenset) else list)(repr(_constant(it)) for it in value)
    return value if isinstance(value, int | float | str | bytes | np.generic) else None
