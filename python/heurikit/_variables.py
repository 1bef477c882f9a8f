"""The kinds of variable. The engine checks their values; each gives its table in a recipe."""

import ast
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Bound: TypeAlias = ArrayLike | Sequence[float | None] | None
When: TypeAlias = Mapping[str, Any] | None


@dataclass(frozen=True)
class Real:
    """A number from `lower` to `upper`; with `count` or a list of bounds, an array of them.

    A bound that is None or infinite is no bound. With `log`, every order of magnitude is searched
    alike. With `step`, the values are `lower` plus its multiples.

    In a dict, any variable may have `when`: it is then absent unless each choice named there has
    that option, or one of that list.
    """

    lower: Bound = None
    upper: Bound = None
    count: int | None = None
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    when: When = None

    def _table(self) -> dict[str, Any]:
        return {"type": "real", **_extent(self)}


@dataclass(frozen=True)
class Integer:
    """A whole number from `lower` to `upper`, both included; the rest is as for `Real`."""

    lower: ArrayLike
    upper: ArrayLike
    count: int | None = None
    _: KW_ONLY
    log: bool = False
    step: int | None = None
    when: When = None

    def _table(self) -> dict[str, Any]:
        return {"type": "integer", **_extent(self)}


@dataclass(frozen=True)
class Bits:
    """An array of `count` truth values; without `count`, a single one."""

    count: int | None = None
    _: KW_ONLY
    when: When = None

    def _table(self) -> dict[str, Any]:
        return {"type": "bits", "count": self.count}


@dataclass(frozen=True)
class Permutation:
    """An array of the numbers from 0 to `count` - 1, in some order."""

    count: int
    _: KW_ONLY
    when: When = None

    def _table(self) -> dict[str, Any]:
        return {"type": "permutation", "count": self.count}


@dataclass(frozen=True)
class Subset:
    """A sorted array of some of the numbers below `items`: `size` of them, `(least, most)`, or any number."""

    items: int
    size: int | tuple[int, int] | None = None
    _: KW_ONLY
    when: When = None

    def _table(self) -> dict[str, Any]:
        return {"type": "subset", "items": self.items, "size": np.asarray(self.size).tolist()}


@dataclass(frozen=True)
class Groups:
    """A list of arrays that hold each of the numbers below `items` once.

    With `count` there are that many, some perhaps empty. Without, there are as many as it takes, and
    they are interchangeable. Each array is sorted, unless they are `ordered`, as routes and queues are.
    """

    items: int
    count: int | None = None
    _: KW_ONLY
    ordered: bool = False
    when: When = None

    def _table(self) -> dict[str, Any]:
        return {"type": "groups", "items": self.items, "count": self.count, "ordered": self.ordered or None}


@dataclass(frozen=True)
class Labels:
    """An array with a whole number below `count` for each of `items`. The numbers have no order."""

    items: int
    count: int
    _: KW_ONLY
    when: When = None

    def _table(self) -> dict[str, Any]:
        return {"type": "labels", "items": self.items, "count": self.count}


@dataclass(frozen=True)
class Shares:
    """An array with a number from 0 up for each of `items`, which sum to `total`."""

    items: int
    total: float = 1.0
    _: KW_ONLY
    when: When = None

    def _table(self) -> dict[str, Any]:
        return {"type": "shares", "items": self.items, "total": self.total}


class Choice:
    """One of `options`, which are any objects and have no order; with `count`, a list of such."""

    def __init__(self, options: Iterable[Any], count: int | None = None, *, when: When = None) -> None:
        if isinstance(options, str | Set):
            # The order of a set, and with it a seeded search, differs from process to process.
            raise TypeError(f"the options of a choice are a list, not a {type(options).__name__}")
        self.options = [option.item() if isinstance(option, np.generic) else option for option in options]
        self.count, self.when = count, when

    def __repr__(self) -> str:
        given = (f", {key}={it!r}" for key, it in (("count", self.count), ("when", self.when)) if it is not None)
        return f"Choice({self.options!r}{''.join(given)})"

    def _table(self) -> dict[str, Any]:
        labels: list[Any] = []
        kinds: dict[str, type] = {}
        for number, option in enumerate(self.options, 1):
            label = _label(option)
            if kinds.get(_spelling(label), type(label)) is not type(label):
                label = _typed(option)
            elif label is not option and label in kinds:
                label = f"<option {number}>"
            kinds.setdefault(_spelling(label), type(label))
            labels.append(label)
        return {"type": "choice", "of": labels, "count": self.count}


Variable: TypeAlias = Real | Integer | Bits | Permutation | Choice | Subset | Groups | Labels | Shares


def _extent(variable: Real | Integer) -> dict[str, Any]:
    bounds = {"lower": _bound(variable.lower, "-inf"), "upper": _bound(variable.upper, "inf")}
    return {**bounds, "count": variable.count, "log": variable.log or None, "step": variable.step}


def _bound(given: Bound, none: str) -> Any:
    """As a recipe keeps it. A bound that is `none` is left out, or stands in a list as that word."""
    bound = np.asarray(given).tolist()
    if isinstance(bound, list):
        return [none if end is None or end == float(none) else end for end in bound]
    return None if bound == float(none) else bound


def _label(option: object) -> Any:
    """What stands for `option` in files: itself, or a name in angle brackets that is the same in any process."""
    if isinstance(option, int) and not -(2**63) <= option < 2**63:
        return _typed(option)
    if isinstance(option, str | int) or (isinstance(option, float) and np.isfinite(option)):
        return option
    name = getattr(option, "__name__", None) or repr(option)
    return f"<{type(option).__name__ if ' at 0x' in name else name}>"


def _spelling(label: object) -> str:
    """A label in a CSV file, which does not tell 1 from 1.0 or "1"."""
    if isinstance(label, bool):
        return str(label).lower()
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def _typed(option: object) -> str:
    return f"<{type(option).__name__} {option!r}>"


def option_of(label: Any) -> Any:
    """The option that `label` stands for, unless that is an object."""
    if label == _label(None):
        return None
    typed = isinstance(label, str) and re.fullmatch(r"<(?:bool|int|float|str) (.+)>", label)
    try:
        return ast.literal_eval(typed[1]) if typed else label
    except (ValueError, SyntaxError):
        return label
