"""The result of a run."""

import html
import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _heurikit
from ._cells import Cell, cell_of
from ._heurikit import InputError
from ._numbers import Floats, blanked
from ._outputs import restored
from ._recipe import PathLike
from ._space import Space, SpaceLike, cells, plain
from ._trials import Trials

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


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

    _kept: _heurikit.Trials | str = '{"format": 1, "trials": []}'

    def __init__(
        self, texts: tuple[str, str, _heurikit.Trials], space: Space | None, folder: Path | None = None
    ) -> None:
        self._texts, self._kept, self._space = texts[:2], texts[2], space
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

    @classmethod
    def load(cls, folder: PathLike, *, space: SpaceLike | None = None) -> "Result":
        """Reads a result folder; of a run that has not ended, what it has found so far.

        It needs the `space` again if a choice is among objects.
        """
        texts, table = _heurikit.load(folder)
        problem = json.loads(table)
        return cls(texts, Space.stored(problem, space) if problem["type"] == "python" else None, Path(folder))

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

    def trials(self) -> "pandas.DataFrame":
        """A row for each evaluation: variables, objectives, constraints, outputs, `seconds` and `error`.

        Of very many evaluations only the first are kept, and then it warns. It needs pandas.
        """
        import pandas

        trials = self._trials()
        if len(trials) < self.evaluations:
            kept = f"{len(trials):,} of the {self.evaluations:,} evaluations were kept as trials"
            warnings.warn(f"{kept}; `trials=N` keeps N, and `log=True` writes them all to `out`", stacklevel=2)
        is_gapless = np.array_equal(trials.numbers, np.arange(1, len(trials) + 1))
        return pandas.DataFrame(trials.columns(), index=None if is_gapless else trials.numbers - 1)

    def importance(self, objective: str | int | None = None) -> dict[str, float]:
        """Each variable's share of the variation among the trials, the greatest first.

        The shares sum to 1, or are all 0 if no variable explains anything. `objective` is a name or an
        index; without it, they are the mean over all objectives.
        """
        names = self.objective_names
        if objective is not None and objective not in (*names, *range(len(names))):
            raise InputError(f"there is no objective {objective!r}; the objectives are {', '.join(names)}")
        each = [index for index, name in enumerate(names) if objective in (None, index, name)]
        is_dict = self._space is not None and self._space.is_dict
        shares = {field.name: 0.0 for field in self._space.fields} if self._space and is_dict else {}
        for index in each:
            for name, share in _heurikit.importance(self._texts[0], self._trials_text(), index):
                shares[name] = shares.get(name, 0.0) + share
        total = sum(shares.values()) or 1.0
        return {name: share / total for name, share in sorted(shares.items(), key=lambda it: -it[1])}

    def plot(self, ax: Any = None) -> "Figure":
        """Draws the trials with the best so far, or with several objectives the front. It needs matplotlib.

        A new figure also shows which variables matter; in the given axes `ax` there is the first picture alone.
        """
        try:
            from . import _plot
        except ImportError as cause:
            raise ImportError(f"`plot` needs matplotlib, which `pip install matplotlib` adds: {cause}") from None
        trials, names, shares = self._trials(), self.objective_names, {}
        if ax is None:
            with suppress(InputError):
                shares = self.importance()
            shares = shares if len(shares) > 1 and any(shares.values()) else {}
            variables = trials.variables(_plot.INACTIVE) if shares and len(names) == 1 else {}
            leading = _plot.sliced(shares, variables)
            ax, bars, slices = _plot.layout(bool(shares), len(leading))
            if shares:
                _plot.importance(bars, shares)
            for axes, variable in zip(slices, leading, strict=True):
                _plot.against(axes, trials, variable, variables[variable], names[0], self.fun)
        if len(names) == 1:
            is_maximised = json.loads(self._texts[0])["objectives"][0]["sense"].startswith("max")
            _plot.progress(ax, trials, self.history, names[0], -1.0 if is_maximised else 1.0)
        else:
            _plot.front(ax, trials, self.objectives, names)
        figure: Figure = ax.figure
        return figure

    def _trials_text(self) -> str:
        if not isinstance(self._kept, str):
            self._kept = self._kept.json()
        return self._kept

    def _trials(self) -> Trials:
        return Trials(self._trials_text(), self._space, self.objective_names, self.constraint_names)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_kept": self._trials_text()}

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
