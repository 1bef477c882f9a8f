"""One variable in three forms: the engine's column, the JSON of files, and what the user's function takes."""

import json
import re
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._forms import Element, Form
from ._heurikit import InputError
from ._variables import Choice, Variable, option_of

_ROUNDING = 1e-13
_TYPES = {"real": "float64", "integer": "int64", "bits": "bool", "permutation": "int64"}
_TYPES |= {"subset": "int64", "groups": "int64", "labels": "int64", "shares": "float64"}
_SCALARS = {"real": float, "integer": int}
_ELEMENTS: dict[str, Element] = {"float64": "float64", "int64": "int64", "bool": "boolean"}
# In a column, what follows each group, and what fills a row that is shorter than the longest.
_END, _PADDING = -1, -2


class _Field:
    """One variable, as its table in a recipe describes it."""

    is_ragged = False
    """Whether its values differ in shape, so that each takes one cell of a batch or a table."""

    def __init__(self, table: dict[str, Any], variable: Variable | None = None) -> None:
        self.table = {key: value for key, value in table.items() if value is not None}
        self.name: str = table.get("name", "x")
        lists = [len(it) for key in ("lower", "upper") if isinstance(it := table.get(key), list)]
        lengths = [self.table[key] for key in ("size", "items", "count") if key in self.table] + lists
        self.is_list, self._length = bool(lengths), next(iter(lengths), 1)
        self.labels: list[Any] = table.get("of", [])
        self.options = variable.options if isinstance(variable, Choice) else list(map(option_of, self.labels))

    @property
    def is_conditional(self) -> bool:
        return "when" in self.table

    def condition(self, given: Any) -> Any:
        """The labels of the option `given`, or of a list of options, as another variable's `when` has them."""
        if not self.labels:
            return np.asarray(sorted(given) if isinstance(given, Set) else given).tolist()
        with suppress(ValueError):
            return self.labels[_find(self.options, given)]
        try:
            places = {_find(self.options, option) for option in (given if _is_collection(given) else [given])}
        except ValueError:
            raise InputError(
                f"`when` needs `{self.name}` to be {given!r}, and its options are {self.options!r}"
            ) from None
        return [self.labels[place] for place in sorted(places)]

    def form(self, *, is_named: bool) -> Form:
        element: Element = "int64" if self.labels else _ELEMENTS[_TYPES[self.table["type"]]]
        options = tuple(self.options) if self.labels else ()
        name = self.name if is_named else None
        if self.table["type"] == "groups":
            return Form(element, "groups", (), name, self.is_conditional)
        return Form(element, "many" if self.is_list else "one", options, name, self.is_conditional)

    def values(self, column: NDArray[Any]) -> list[Any]:
        """The value in each row."""
        if not self.labels:
            return list(column) if self.is_list else column[:, 0].tolist()
        if self.is_list:
            return [[self.options[index] for index in row] for row in column.tolist()]
        return [self.options[index] for index in column[:, 0].tolist()]

    def array(self, column: NDArray[Any]) -> NDArray[Any]:
        """All rows as one array."""
        if self.labels:
            is_plain = {type(option) for option in self.options} in ({str}, {int}, {float}, {bool}, {int, float})
            # One type for all would make 1 and 1.0 alike.
            is_plain = is_plain and self.labels == self.options
            options = np.array(self.options) if is_plain else np.fromiter(self.options, object)
            column = options[column]
        return column if self.is_list else column[:, 0]

    def is_left_out(self, value: Any) -> bool:
        """Whether `value` is what a table has where the variable is inactive."""
        return self.is_conditional and is_blank(value) and not self._stands_for_none(value)

    def _stands_for_none(self, value: Any) -> bool:
        """Whether `value` is the option None, which pandas makes NaN among numbers or strings."""
        return not self.is_list and is_blank(value) and any(option is None for option in self.options)

    def from_table(self, table: Mapping[str, list[Any]]) -> list[Any] | None:
        """The value in each row of a `table` whose columns are named as in `front.csv`, if it has them.

        The columns of a vector may also be numbered from 0, or lack the underscore.
        """
        whole = table.get(f"solution.{self.name}", table.get(self.name))
        if not self.is_list:
            return whole
        length = int(np.max(self._length))
        for joint in ("_", ""):
            pattern = re.compile(rf"(?:solution\.)?{re.escape(self.name)}{joint}(\d+)")
            # The longer label comes last and wins, since `solution.x_1` is there only if `x_1` is something else.
            labels = {
                int(it[1]): it[0] for label in sorted(map(str, table), key=len) if (it := pattern.fullmatch(label))
            }
            numbers = sorted(labels)
            if numbers in (list(range(length)), list(range(1, length + 1))):
                return [list(row) for row in zip(*(table[labels[number]] for number in numbers), strict=True)]
            if numbers and whole is None:
                wanted = f"`{self.name}` has {length} values, in the columns {self.name}_1 to {self.name}_{length}"
                raise InputError(f"{wanted}, and the table has {list(table)}")
        return whole

    def is_close(self, given: Any, asked: Any) -> bool:
        """Whether two encoded values differ in the last digits at most, each number by its own size and range."""
        if np.asarray(asked).dtype.kind != "f" or np.shape(given) != np.shape(asked):
            return bool(given == asked)
        span: Any = self.table.get("total", 0.0)
        if self.table["type"] == "real" and not self.table.get("log"):
            upper, lower = (np.asarray(self.table.get(key, np.nan), np.float64) for key in ("upper", "lower"))
            span = np.nan_to_num(upper - lower, posinf=0.0)
        return bool(np.all(np.abs(np.subtract(given, asked)) <= _ROUNDING * np.maximum(np.abs(asked), span)))

    def is_one(self, given: Any) -> bool:
        """Whether the list `given` is a value, as opposed to a list of them."""
        return self.is_list and len(given) > 0 and not _is_collection(given[0])

    def column(self, value: Any) -> NDArray[Any]:
        """The engine's column with one row, from its JSON form."""
        cells = value if self.is_list else [value]
        if self.labels:
            return np.array([[_find(self.labels, label) for label in cells]])
        return np.array([cells], _TYPES[self.table["type"]])

    def blank(self) -> NDArray[Any]:
        """A column with one row, in which the variable is inactive."""
        kind = "int64" if self.labels else _TYPES[self.table["type"]]
        return np.zeros((1, int(np.max(self._length))), kind)

    def decode(self, value: Any) -> Any:
        if self._is_plain(value):
            return value
        if not self.labels:
            array = np.array(value, _TYPES[self.table["type"]])
            return array if self.is_list else array.item()
        options = [self.options[_find(self.labels, label)] for label in (value if self.is_list else [value])]
        return options if self.is_list else options[0]

    def _is_plain(self, value: Any) -> bool:
        """Whether `value` is a single number that is the same in every form."""
        kind: Any = _SCALARS.get(self.table["type"])
        return type(value) is kind and not self.is_list and -(2**53) < value < 2**53

    def _label(self, option: Any) -> Any:
        try:
            return self.labels[_find(self.options, option)]
        except ValueError:
            # A table that is read from a file has the labels, as text.
            return self.labels[list(map(str, self.labels)).index(option)]

    def encode(self, value: Any) -> Any:
        if self._is_plain(value):
            return value
        if self.labels:
            value = None if self._stands_for_none(value) else value
            try:
                labels = list(map(self._label, value if self.is_list else [value]))
            except (ValueError, TypeError):
                raise InputError(f"`{self.name}` is {value!r}, and its options are {self.options!r}") from None
            return labels if self.is_list else labels[0]
        try:
            array = np.asarray(sorted(value) if self.table["type"] == "subset" else value)
        except (TypeError, ValueError):
            raise InputError(f"`{self.name}` holds {value!r} in place of a list of numbers") from None
        if array.dtype == bool and self.table["type"] in ("subset", "groups"):
            raise InputError(f"`{self.name}` holds truth values in place of items: pass numpy.flatnonzero of them")
        if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
            raise InputError(f"`{self.name}` holds {value!r} in place of finite numbers")
        # A value that the variable's type would change is left for the engine to refuse.
        with np.errstate(invalid="ignore"):
            typed = array.astype(_TYPES[self.table["type"]])
        array = typed if np.array_equal(typed, array) else array
        return (array.astype(int) if array.dtype == bool else array).tolist()


class _Ragged(_Field):
    """A subset whose size is free, or too small to be spread over columns."""

    is_ragged = True

    def values(self, column: NDArray[Any]) -> list[Any]:
        return [row[row != _PADDING] for row in column]

    def array(self, column: NDArray[Any]) -> NDArray[Any]:
        if self.table["type"] == "subset" and len(set(np.ravel(self.table.get("size", [0, 1])))) == 1:
            return column
        return np.fromiter(self.values(column), object)

    def from_table(self, table: Mapping[str, list[Any]]) -> list[Any] | None:
        names = [f"solution.{self.name}", self.name] + ["solution"] * ("name" not in self.table)
        cells = next((table[name] for name in names if name in table), None)
        try:
            return cells and [json.loads(cell) if isinstance(cell, str) else cell for cell in cells]
        except json.JSONDecodeError as cause:
            raise InputError(f"`{self.name}` holds {cause.doc!r} in place of a list in JSON") from None

    def is_close(self, given: Any, asked: Any) -> bool:
        return bool(given == asked)


class _Groups(_Ragged):
    def values(self, column: NDArray[Any]) -> list[Any]:
        def groups(row: NDArray[Any]) -> list[NDArray[Any]]:
            ends = np.flatnonzero(row == _END).tolist()
            return [row[before + 1 : end] for before, end in zip([-1, *ends], ends)]

        return list(map(groups, column))

    def is_one(self, given: Any) -> bool:
        # A flat list is no list of solutions either, and is refused as one solution.
        return any(not _is_collection(group) or not all(map(_is_collection, group)) for group in given)

    def column(self, value: Any) -> NDArray[Any]:
        return np.array([[item for group in value for item in (*group, _END)]], np.int64)

    def decode(self, value: Any) -> Any:
        return [np.array(group, np.int64) for group in value]

    def encode(self, value: Any) -> Any:
        if not isinstance(value, Iterable) or not all(map(_is_collection, groups := list(value))):
            raise InputError(f"`{self.name}` is a list with a list of items for each group, not {value!r}")
        return [_Field.encode(self, sorted(group) if isinstance(group, Set) else group) for group in groups]


def field_of(table: dict[str, Any], variable: Variable | None = None) -> _Field:
    if table["type"] == "groups":
        return _Groups(table, variable)
    sizes = np.ravel(table.get("size") or 0).tolist()
    is_ragged = table["type"] == "subset" and (len(set(sizes)) != 1 or sizes[0] in (0, 1))
    return (_Ragged if is_ragged else _Field)(table, variable)


def is_blank(value: Any) -> bool:
    """Whether `value` is None, NaN, masked or pandas' NA, or a list of such alone."""
    if isinstance(value, np.ndarray):
        return bool(value.size and np.ma.getmaskarray(value).all()) or (value.ndim > 0 and is_blank(list(value)))
    if isinstance(value, list):
        return bool(value) and all(map(is_blank, value))
    return value is None or type(value).__name__ == "NAType" or (isinstance(value, float) and value != value)


def _is_collection(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray | range | Set)


def _find(options: list[Any], wanted: Any) -> int:
    """As `list.index`, but 1 is not taken for `True` if both are there."""
    for index, option in enumerate(options):
        if option is wanted:
            return index
    wanted = wanted.item() if isinstance(wanted, np.generic) else wanted
    alike = (index for index, option in enumerate(options) if type(option) is type(wanted) and option == wanted)
    found = next(alike, None)
    return options.index(wanted) if found is None else found
