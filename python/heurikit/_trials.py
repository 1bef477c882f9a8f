"""The evaluations of a run, as columns."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._numbers import Floats, blanked
from ._outputs import restored
from ._space import Space, cells, plain


class Trials:
    """What `trials.json` holds. Where a trial has no value, a column has NaN or None."""

    def __init__(self, text: str, space: Space | None, objectives: Sequence[str], constraints: Sequence[str]) -> None:
        self._entries: list[dict[str, Any]] = json.loads(text)["trials"]
        self._space, self._names = space, (objectives, constraints)
        self.numbers = np.array([entry["evaluation"] for entry in self._entries], np.int64)
        self.failed = np.array(["error" in entry for entry in self._entries], bool)
        self.violations: Floats = np.where(self.failed, np.nan, [entry["violation"] for entry in self._entries])
        self.objectives = self._rows("objectives", len(objectives))
        self.objectives[self.violations > 0] = blanked(self.objectives[self.violations > 0])

    def __len__(self) -> int:
        return len(self._entries)

    def _rows(self, key: str, width: int) -> Floats:
        rows = [entry.get(key) or [np.nan] * width for entry in self._entries]
        return np.array(rows, np.float64).reshape(len(rows), width)

    def variables(self, inactive: Any = None) -> dict[str, list[Any]]:
        """Their columns, named as in `front.csv`."""
        space, solutions = self._space, [entry["solution"] for entry in self._entries]
        if space is None:
            return _columns(dict(cells(plain(solution))) for solution in solutions)
        labels = space.labels() if space.is_dict else ()
        return _columns((dict(space.cells(space.decode(solution))) for solution in solutions), labels, inactive)

    def columns(self) -> dict[str, Any]:
        """All of them. One whose name an objective, or an earlier column, has taken gets a prefix."""
        objectives, constraints = self._names
        values = self._rows("constraints", len(constraints))
        values[np.isnan(self.objectives[:, :1]) & (values == 0)] = np.nan
        # That is the name of a function's one objective, if the user has given it none.
        objectives = ["fun"] if self._space and list(objectives) == ["f"] else objectives
        taken = set(objectives)

        def named(prefix: str, columns: Mapping[str, Any]) -> dict[str, Any]:
            renamed = {}
            for name, column in columns.items():
                while name in taken:
                    name = prefix + name
                taken.add(name)
                renamed[name] = column
            return renamed

        table = named("solution.", self.variables()) | dict(zip(objectives, self.objectives.T, strict=True))
        table |= named("constraint.", dict(zip(constraints, values.T, strict=True)))
        if constraints or np.any(self.violations > 0):
            table |= named("constraint_", {"violation": self.violations})
        seconds = np.array([entry.get("seconds", np.nan) for entry in self._entries], np.float64)
        own = named("trial.", {"seconds": seconds, "error": [entry.get("error") for entry in self._entries]})
        return table | named("output.", _columns(restored(entry.get("outputs", {})) for entry in self._entries)) | own


def _columns(rows: Iterable[Mapping[str, Any]], labels: Iterable[str] = (), gap: Any = None) -> dict[str, list[Any]]:
    """A column for each of `labels`, and then for each other key of any row."""
    rows = list(rows)
    names = dict.fromkeys([*labels, *(name for row in rows for name in row)])
    return {name: [row.get(name, gap) for row in rows] for name in names}
