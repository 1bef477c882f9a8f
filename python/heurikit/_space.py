"""Solutions in three forms: the engine's columns, the JSON of files, and what the user's function takes."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._forms import Element, Form
from ._heurikit import InputError
from ._numbers import labelled
from ._recipe import to_json
from ._variables import Choice, Real, Variable, option_of

SpaceLike: TypeAlias = Variable | Mapping[str, Variable] | Sequence[tuple[float | None, float | None]] | NDArray[Any]
Columns: TypeAlias = list[NDArray[Any]]

_ROUNDING = 1e-13
_TYPES = {"real": "float64", "integer": "int64", "bits": "bool", "permutation": "int64"}
_TYPES |= {"subset": "int64", "groups": "int64", "labels": "int64", "shares": "float64"}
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

    def form(self, *, is_named: bool) -> Form:
        element: Element = "int64" if self.labels else _ELEMENTS[_TYPES[self.table["type"]]]
        options = tuple(self.options) if self.labels else ()
        name = self.name if is_named else None
        if self.table["type"] == "groups":
            return Form(element, "groups", name=name)
        return Form(element, "many" if self.is_list else "one", options, name)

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

    def decode(self, value: Any) -> Any:
        if not self.labels:
            array = np.array(value, _TYPES[self.table["type"]])
            return array if self.is_list else array.item()
        options = [self.options[_find(self.labels, label)] for label in (value if self.is_list else [value])]
        return options if self.is_list else options[0]

    def encode(self, value: Any) -> Any:
        if self.labels:
            try:
                labels = [self.labels[_find(self.options, option)] for option in (value if self.is_list else [value])]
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


def _field(table: dict[str, Any], variable: Variable | None = None) -> _Field:
    if table["type"] == "groups":
        return _Groups(table, variable)
    sizes = np.ravel(table.get("size") or 0).tolist()
    is_ragged = table["type"] == "subset" and (len(set(sizes)) != 1 or sizes[0] in (0, 1))
    return (_Ragged if is_ragged else _Field)(table, variable)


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


@dataclass(frozen=True)
class Layout:
    """As much of a space as it takes to copy solutions and batches. It leaves the options of a choice as they are."""

    is_dict: bool
    lists: tuple[str, ...]
    ragged: tuple[str, ...] = ()

    def copy(self, solution: Any) -> Any:
        if self.is_dict:
            return {**solution, **{name: self._copied(name, solution[name]) for name in self.lists}}
        return self._copied("x", solution) if self.lists else solution

    def _copied(self, name: str, values: Any) -> Any:
        return deepcopy(values) if name in self.ragged else values.copy()

    def count(self, batch: Any) -> int:
        return len(next(iter(batch.values())) if self.is_dict else batch)

    def rows_of(self, batch: Any, rows: Any = slice(None)) -> Any:
        """A copy of a batch, or of some `rows`."""
        if self.is_dict:
            return {name: self._copied(name, values[rows]) for name, values in batch.items()}
        return self._copied("x", batch[rows])

    def rows(self, batch: Any) -> list[Any]:
        """The solutions in a batch."""
        if self.is_dict:
            return [dict(zip(batch, row, strict=True)) for row in zip(*batch.values(), strict=True)]
        return list(batch)


class Space:
    """The variables of a problem. It is a plain vector, a dict, or a bare variable that is no vector."""

    def __init__(self, fields: list[_Field], *, is_dict: bool) -> None:
        self.fields = fields
        self.is_dict = is_dict
        self.is_vector = "name" not in fields[0].table

    @classmethod
    def of(cls, space: SpaceLike) -> "Space":
        if isinstance(space, Mapping):
            if not space:
                raise InputError("the space has no variable")
            for name, variable in space.items():
                if not isinstance(variable, Variable):
                    kinds = "Real, Integer, Choice, Bits, Permutation, Subset, Groups, Labels or Shares"
                    raise TypeError(f"the variable `{name}` is {variable!r}, and should be a {kinds}")
            return cls([_field({"name": name, **it._table()}, it) for name, it in space.items()], is_dict=True)
        variable = space if isinstance(space, Variable) else _from_bounds(space)
        field = _field(variable._table(), variable)
        if not field.is_list or field.table.keys() & {"log", "step", "of"}:
            field = _field({"name": "x", **field.table}, variable)
        return cls([field], is_dict=False)

    @classmethod
    def stored(cls, problem: Mapping[str, Any], given: SpaceLike | None = None) -> "Space":
        """That of a recipe's `problem`. Options that are objects can only come from the `given` one."""
        variables = problem["variables"]
        is_list = isinstance(variables, list)
        fields = [_field(table) for table in (variables if is_list else [variables])]
        stored = cls(fields, is_dict=is_list and not problem.get("bare"))
        if given is not None:
            space = cls.of(given)
            if space.tables() != stored.tables():
                raise InputError(f"`space` differs from that of the saved search, which is {to_json(variables)}")
            return space
        for field in fields:
            if any(isinstance(it, str) and it[:1] + it[-1:] == "<>" for it in field.options):
                raise InputError(f"the options of `{field.name}` are Python objects, so pass `space` again")
        return stored

    @property
    def layout(self) -> Layout:
        lists = tuple(field.name for field in self.fields if field.is_list)
        return Layout(self.is_dict, lists, tuple(field.name for field in self.fields if field.is_ragged))

    @property
    def forms(self) -> list[Form]:
        return [field.form(is_named=self.is_dict) for field in self.fields]

    def tables(self) -> dict[str, Any]:
        """Its keys in a recipe's `problem`."""
        tables = [field.table for field in self.fields]
        return {"variables": tables[0] if self.is_vector else tables, "bare": not (self.is_dict or self.is_vector)}

    def solutions(self, columns: Columns) -> list[Any]:
        """A solution for each row."""
        if not self.is_dict:
            return self.fields[0].values(columns[0])
        names = [field.name for field in self.fields]
        values = [field.values(column) for field, column in zip(self.fields, columns, strict=True)]
        return [dict(zip(names, row, strict=True)) for row in zip(*values, strict=True)]

    def batch(self, columns: Columns) -> Any:
        """All rows at once, as a vectorised function takes them."""
        if not self.is_dict:
            return self.fields[0].array(columns[0])
        return {field.name: field.array(column) for field, column in zip(self.fields, columns, strict=True)}

    def rows(self, given: Any) -> list[Any]:
        """The solutions in a batch, a DataFrame or a list."""
        if hasattr(given, "columns"):
            return self._from_table({label: given[label].to_list() for label in given.columns})
        return self.layout.rows(given) if isinstance(given, Mapping) else list(given)

    def _from_table(self, table: Mapping[str, list[Any]]) -> list[Any]:
        names, values = {field.name for field in self.fields}, {}
        for field in self.fields:
            own = {label: it for label, it in table.items() if label == field.name or label not in names}
            values[field.name] = field.from_table(own)
        if self.is_dict:
            for name in (name for name, column in values.items() if column is None):
                raise InputError(f"the table lacks a column of the variable `{name}`; it has {list(table)}")
            return self.layout.rows(values)
        found, [only] = values["x"], self.fields
        if found is not None and (only.is_ragged or not only.is_list or np.ndim(found[:1]) != 1):
            return found
        # Without our names, the columns are the variables in their order.
        numbered = [it for label in table if (it := re.fullmatch(r"(\D*)(\d+)", str(label)))]
        numbers = [int(it[2]) for it in numbered]
        if len(numbered) == len(table) and len({it[1] for it in numbered}) == 1 and numbers != sorted(numbers):
            raise InputError(f"the columns {list(table)} are not in the order of their numbers: sort or rename them")
        rows = [list(row) for row in zip(*table.values(), strict=True)]
        return rows if self.fields[0].is_list or len(table) != 1 else [row[0] for row in rows]

    def is_one(self, given: Any) -> bool:
        """Whether `given` is a solution, as opposed to a list of them."""
        if hasattr(given, "columns"):
            return False
        if self.is_dict:
            return isinstance(given, Mapping) or labelled(given) is not None
        if hasattr(given, "to_list"):
            given = given.to_list()
        if not isinstance(given, list | np.ndarray) and not (isinstance(given, tuple) and self.fields[0].is_list):
            return True
        return self.fields[0].is_one(given)

    def columns(self, value: Any) -> Columns:
        """A batch of one, from a solution's JSON form."""
        return [field.column(value if self.is_vector else value[field.name]) for field in self.fields]

    def decode(self, value: Any) -> Any:
        if self.is_vector:
            return self.fields[0].decode(value)
        named = {field.name: field.decode(value[field.name]) for field in self.fields}
        return named if self.is_dict else named["x"]

    def encode(self, solution: Any) -> Any:
        is_row = (self.is_dict or self.fields[0].is_list) and not isinstance(solution, Mapping)
        if is_row and (cells := labelled(solution)) is not None:
            [solution] = self._from_table({label: [cell] for label, cell in cells.items()})
        if self.is_vector:
            return self.fields[0].encode(solution)
        named = solution if self.is_dict else {"x": solution}
        if not isinstance(named, Mapping):
            raise InputError(f"a solution is a dict with a value for each variable, not {solution!r}")
        fields = {field.name: field for field in self.fields}
        for name in named.keys() - fields.keys():
            raise InputError(f"there is no variable `{name}`; the variables are {', '.join(fields)}")
        return {name: field.encode(named[name]) for name, field in fields.items() if name in named}

    def cells(self, solution: Any) -> Iterator[tuple[str, Any]]:
        """The columns of a solution, named as in `front.csv`."""
        for field in self.fields:
            value = solution[field.name] if self.is_dict else solution
            if field.is_ragged:
                yield "solution" if self.is_vector else field.name, field.encode(value)
            else:
                yield from cells({field.name: value})

    def key(self, solution: Any) -> str | bytes:
        """What equal solutions have in common."""
        if self.fields[0].is_ragged:
            return json.dumps(self.encode(solution))
        if self.is_vector and isinstance(solution, np.ndarray) and solution.dtype.kind in "biuf":
            return solution.astype(np.float64).tobytes()
        encoded = self.encode(solution)
        return np.array(encoded, np.float64).tobytes() if self.is_vector else json.dumps(encoded)

    def is_rounded(self, solution: Any, asked: Any) -> bool:
        """Whether `solution` is `asked` but for the last digits, which a spreadsheet does not keep."""
        given, asked = self.encode(solution), self.encode(asked)
        if self.is_vector:
            return self.fields[0].is_close(given, asked)
        return given.keys() == asked.keys() and all(it.is_close(given[it.name], asked[it.name]) for it in self.fields)


def _from_bounds(bounds: Any) -> Real:
    """From pairs of bounds, or from SciPy's `Bounds`."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return Real(bounds.lb, bounds.ub)
    try:
        pairs = [(-np.inf if lower is None else lower, np.inf if upper is None else upper) for lower, upper in bounds]
        lower, upper = np.array(pairs, float).T
    except (TypeError, ValueError):
        forms = "a variable such as Real(0, 1, count=5), a dict of variables, or a list of (lower, upper)"
        raise TypeError(f"the space is {forms}, not {bounds!r}") from None
    return Real(lower, upper)


def plain(value: Any) -> Any:
    """A solution of any problem, from its JSON form: a list of numbers becomes an array."""
    is_vector = isinstance(value, list) and all(isinstance(item, int | float) for item in value)
    return np.array(value) if is_vector else value


def cells(solution: Any) -> Iterator[tuple[str, Any]]:
    """The columns of a solution of any problem, named as in `front.csv`."""
    for name, value in solution.items() if isinstance(solution, Mapping) else [("x", solution)]:
        if isinstance(value, np.ndarray | list):
            yield from ((f"{name}_{number}", item) for number, item in enumerate(value, 1))
        else:
            yield name, value
