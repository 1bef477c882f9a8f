"""Solutions in three forms: the engine's columns, the JSON of files, and what the user's function takes."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from itertools import compress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Pickled searches look for `_Field` here.
from ._fields import _Field, field_of
from ._forms import Form
from ._heurikit import InputError
from ._numbers import labelled
from ._recipe import to_json
from ._variables import Real, Variable

SpaceLike: TypeAlias = Variable | Mapping[str, Variable] | Sequence[tuple[float | None, float | None]] | NDArray[Any]
# One for each variable. If any is conditional, a last one tells which are active in each row.
Columns: TypeAlias = list[NDArray[Any]]


@dataclass(frozen=True)
class Layout:
    """As much of a space as it takes to copy solutions and batches. It leaves the options of a choice as they are."""

    is_dict: bool
    lists: tuple[str, ...]
    ragged: tuple[str, ...] = ()
    conditional: tuple[str, ...] = ()

    def copy(self, solution: Any) -> Any:
        if self.is_dict:
            return {**solution, **{name: self._copied(name, solution[name]) for name in self.lists if name in solution}}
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
            rows = [dict(zip(batch, row, strict=True)) for row in zip(*batch.values(), strict=True)]
            for name in (name for name in self.conditional if np.ma.isMaskedArray(batch.get(name))):
                hidden: Any = np.ma.getmaskarray(batch[name]).reshape(len(rows), -1).any(axis=1)
                for row, value, is_hidden in zip(rows, batch[name].data, hidden, strict=True):
                    row[name] = value
                    if is_hidden:
                        del row[name]
            return rows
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
            fields = {name: field_of({"name": name, **it._table()}, it) for name, it in space.items()}
            for name, variable in space.items():
                if variable.when is not None and (when := _conditions(name, variable.when, fields)):
                    fields[name].table["when"] = when
            return cls(list(fields.values()), is_dict=True)
        variable = space if isinstance(space, Variable) else _from_bounds(space)
        if variable.when:
            raise InputError("`when` names other variables, so the space has to be a dict of variables")
        field = field_of(variable._table(), variable)
        if not field.is_list or field.table.keys() & {"log", "step", "of"}:
            field = field_of({"name": "x", **field.table}, variable)
        return cls([field], is_dict=False)

    @classmethod
    def stored(cls, problem: Mapping[str, Any], given: SpaceLike | None = None) -> "Space":
        """That of a recipe's `problem`. Options that are objects can only come from the `given` one."""
        variables = problem["variables"]
        is_list = isinstance(variables, list)
        fields = [field_of(table) for table in (variables if is_list else [variables])]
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
        ragged = tuple(field.name for field in self.fields if field.is_ragged)
        return Layout(self.is_dict, lists, ragged, tuple(field.name for field in self.fields if field.is_conditional))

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
        values = [field.values(column) for field, column in zip(self.fields, columns)]
        rows = (zip(names, row, strict=True) for row in zip(*values, strict=True))
        if len(columns) == len(names):
            return list(map(dict, rows))
        return [dict(compress(row, active)) for row, active in zip(rows, columns[-1].tolist(), strict=True)]

    def batch(self, columns: Columns) -> Any:
        """All rows at once, as a vectorised function takes them. A conditional variable is masked where inactive."""
        if not self.is_dict:
            return self.fields[0].array(columns[0])
        batch = {}
        for place, field in enumerate(self.fields):
            batch[field.name] = array = field.array(columns[place])
            if field.is_conditional:
                batch[field.name] = np.ma.MaskedArray(array, np.zeros(array.shape, bool))
                batch[field.name][~columns[-1][:, place]] = np.ma.masked
        return batch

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
            for name in (it.name for it in self.fields if values[it.name] is None and not it.is_conditional):
                raise InputError(f"the table lacks a column of the variable `{name}`; it has {list(table)}")
            return self.layout.rows({name: column for name, column in values.items() if column is not None})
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
        if self.is_vector:
            return [self.fields[0].column(value)]
        active = [not field.is_conditional or field.name in value for field in self.fields]
        columns = [
            it.column(value[it.name]) if has else it.blank() for it, has in zip(self.fields, active, strict=True)
        ]
        return columns + [np.array([active])] * any(field.is_conditional for field in self.fields)

    def decode(self, value: Any) -> Any:
        if self.is_vector:
            return self.fields[0].decode(value)
        named = {field.name: field.decode(value[field.name]) for field in self.fields if field.name in value}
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
        given = (field for name, field in fields.items() if name in named and not field.is_left_out(named[name]))
        return {field.name: field.encode(named[field.name]) for field in given}

    def cells(self, solution: Any) -> Iterator[tuple[str, Any]]:
        """The columns of a solution, named as in `front.csv`."""
        for field in self.fields:
            if field.is_conditional and field.name not in solution:
                continue
            value = solution[field.name] if self.is_dict else solution
            if field.is_ragged:
                yield "solution" if self.is_vector else field.name, field.encode(value)
            else:
                yield from cells({field.name: value})

    def labels(self) -> list[str]:
        """The names of all the columns that `cells` may give, in a dict of variables."""
        each = ({it.name: it.blank()[0] if it.is_list and not it.is_ragged else None} for it in self.fields)
        return [label for variable in each for label, _ in cells(variable)]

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
        active = (field for field in self.fields if field.name in asked)
        return given.keys() >= asked.keys() and all(it.is_close(given[it.name], asked[it.name]) for it in active)


def _conditions(name: str, when: Any, fields: Mapping[str, _Field]) -> dict[str, Any]:
    """The argument `when` of the variable `name`, as a recipe has it."""
    if not isinstance(when, Mapping):
        raise TypeError(f'`when` of `{name}` is a dict such as {{"model": "svm"}}, not {when!r}')
    for choice in when.keys() - fields.keys():
        raise InputError(
            f"`{name}` depends on `{choice}`, and there is no such variable; there are {', '.join(fields)}"
        )
    return {choice: fields[choice].condition(options) for choice, options in when.items()}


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
