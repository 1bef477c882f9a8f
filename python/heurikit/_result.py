"""The result of a run."""

import html
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _heurikit
from ._cells import Cell, cell_of
from ._numbers import Floats, blanked
from ._outputs import restored
from ._space import Space, cells, plain

if TYPE_CHECKING:
    import pandas


class Front:
    """Non-dominated solutions, sorted by their objectives."""

    solutions: list[Any]
    """Each in the form that the function takes."""
    objectives: Floats
    """A row for each solution, in the objectives' natural sign."""

    @property
    def x(self) -> Any:
        """The best solution, if there is one objective."""
        self._check_single("x")
        return self.solutions[0]

    @property
    def fun(self) -> float:
        """The value of the best solution, if there is one objective."""
        self._check_single("fun")
        return float(self.objectives[0, 0])

    def _check_single(self, name: str) -> None:
        if not self.solutions:
            raise AttributeError(f"there is no `{name}`, since no solution has been evaluated")
        if self.objectives.shape[1] > 1:
            raise AttributeError(f"with several objectives there is no one `{name}`: use `solutions` and `objectives`")


class Result(Front):
    """What a run has found. If nothing was feasible, that is the least-violating solutions."""

    def __init__(self, texts: tuple[str, str], space: Space | None, folder: Path | None = None) -> None:
        self._texts, self._space = texts, space
        stored = json.loads(texts[0])
        front = stored["front"]
        self.objective_names: list[str] = [objective["name"] for objective in stored["objectives"]]
        self.constraint_names: list[str] = [constraint["name"] for constraint in stored.get("constraints", [])]
        self.solutions = [space.decode(entry["solution"]) if space else plain(entry["solution"]) for entry in front]
        self.objectives = _rows([entry["objectives"] for entry in front], len(self.objective_names))
        self.constraints: Floats = _rows([entry.get("constraints", []) for entry in front], len(self.constraint_names))
        """A row of the constraints' values for each solution."""
        self.outputs: list[dict[str, Any]] = [restored(entry.get("outputs", {})) for entry in front]
        """What else the function reported for each solution."""
        unknown = [np.nan] * len(self.objective_names)
        self.standard_errors: Floats = _rows([entry.get("standard_errors", unknown) for entry in front], len(unknown))
        """In a noisy run, those of `objectives`, which are means; otherwise NaN."""
        self.violation: float = float(front[0]["violation"]) if front else np.inf
        self.feasible: bool = bool(stored.get("feasible"))
        if not self.feasible:
            self.objectives = blanked(self.objectives)
            self.constraints[np.isnan(self.objectives[:, :1]) & (self.constraints == 0)] = np.nan
        self.stopped_by: str = stored["stopped_by"]
        """A stop rule, or "bound", "finished", "callback", "interrupted" or "failure"."""
        self.evaluations: int = stored["evaluations"]
        self.failures: int = stored["failures"]
        """The evaluations that failed and were skipped."""
        self.iterations: int = stored["iterations"]
        self.seconds: float = stored["seconds"]
        self.seed: int = stored["seed"]
        self.chosen: list[str] = [chosen["algorithm"] for chosen in stored.get("chosen", [])]
        """The algorithm of each `auto` in the recipe, each as an inline TOML table."""
        self.study: Any = stored.get("study")
        """What a recipe's study found."""
        decode = space.decode if space else plain
        self.cells: list[Cell] = [cell_of(entry, decode(entry["solution"])) for entry in stored.get("cells", [])]
        """With an archive of cells, as under `map_elites`, each that has a solution."""
        self.grid: list[dict[str, Any]] = stored.get("grid", [])
        """The `name`, `lower`, `upper` and `count` of each axis of those cells."""
        self.folder = folder
        """The result folder, if the run has one."""

    @property
    def history(self) -> dict[str, Any]:
        """How the run progressed: an array for each column of `history.csv`, with `best` by objective."""
        rows = json.loads(self._texts[1])
        keys = ("iteration", "evaluations", "seconds", "front_size", "violation")
        best = _rows([row["best"] for row in rows], len(self.objective_names))
        is_feasible = np.array([row["violation"] == 0 for row in rows], bool)
        best[~is_feasible] = blanked(best[~is_feasible])
        return {key: np.array([row[key] for row in rows]) for key in keys} | {"best": best}

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each solution: objectives, variables, constraints and outputs. It needs pandas."""
        import pandas

        records = []
        for index, solution in enumerate(self.solutions):
            record: dict[str, Any] = dict(zip(self.objective_names, self.objectives[index], strict=True))
            groups = {
                "solution.": self._space.cells(solution) if self._space else cells(solution),
                "constraint.": zip(self.constraint_names, self.constraints[index], strict=True),
                "output.": self.outputs[index].items(),
            }
            for prefix, named in groups.items():
                for name, value in named:
                    record[prefix + name if name in record else name] = value
            records.append(record)
        return pandas.DataFrame(records, columns=None if records else self.objective_names)

    def __repr__(self) -> str:
        return f"<Result: {self._summary()}>"

    def _repr_html_(self) -> str:
        picture = _heurikit.picture(*self._texts)
        return f'<p>{html.escape(self._summary())}</p><div style="background:#fff;width:fit-content">{picture}</div>'

    def _summary(self) -> str:
        if not self.solutions:
            found = "no solution" if self.study is None else "a study"
        elif len(self.objective_names) == 1:
            found = f"{self.objective_names[0]} = {self.fun:.6g}"
        else:
            found = f"a front of {len(self.solutions):,}"
        if self.solutions and not self.feasible:
            found += f", not feasible (violation {self.violation:.6g})"
        failures = f" ({self.failures:,} failed)" if self.failures else ""
        return f"{found} after {self.evaluations:,} evaluations{failures}, stopped by {self.stopped_by}"


def _rows(rows: list[Any], width: int) -> Floats:
    return np.array(rows, np.float64).reshape(len(rows), width)
