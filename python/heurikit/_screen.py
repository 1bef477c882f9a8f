"""Constraint functions in ask and tell, where the caller tells the objectives alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _heurikit
from ._answers import Table
from ._constraints import Block
from ._evaluator import OneByOne, Vectorized
from ._model import joined
from ._numbers import Floats
from ._space import Columns, Space


class Screen:
    """Evaluates the constraints of solutions before they are asked for, and keeps their values until they are told."""

    def __init__(self, blocks: list[Block], space: Space, problem: Mapping[str, Any]) -> None:
        self._objectives = width = len(problem["objectives"])

        def zeros(x: Any) -> Floats:
            return np.zeros((space.layout.count(x), width) if problem["vectorized"] else width)

        model = joined(zeros, blocks, space, problem)
        self._evaluator = (
            Vectorized(model, space, problem) if problem["vectorized"] else OneByOne(model, space, problem)
        )
        self._values: dict[int, list[Floats]] = {}
        """By the engine's hash of each solution that waits."""

    def sift(self, engine: _heurikit.AskTell, last: int | None = None) -> int:
        """Answers for the solutions on which a constraint function fails, or that `keep_feasible` rules out.

        It looks at the `last` so many that wait, or at all, and gives the number that are left of those.
        """
        places, columns = engine.ask(last)
        if not places:
            return 0
        table = self._table(columns)
        is_wanted = table[:, 0] == 0
        for key, row in zip(engine.hashes(np.array(places)[is_wanted].tolist()), table[is_wanted], strict=True):
            self._values.setdefault(key, []).append(row[self._objectives :])
        if not is_wanted.all():
            engine.tell(np.array(places)[~is_wanted].tolist(), (table[~is_wanted], {}))
        return int(is_wanted.sum())

    def sift_batches(self, engine: _heurikit.AskTell) -> None:
        """Goes on until a batch has a solution to ask for."""
        while not self._values and not engine.done():
            self.sift(engine)

    def constraints(self, encoded: list[Any]) -> Floats:
        """Those of solutions in their JSON form."""
        tables = [self._table(self._evaluator.space.columns(solution)) for solution in encoded]
        return np.vstack(tables)[:, self._objectives :]

    def _table(self, columns: Columns) -> Floats:
        """The answers for a batch, which without an executor come in the order of its rows."""
        if isinstance(self._evaluator, OneByOne):
            return np.array(list(map(self._evaluator.values, self._evaluator.space.solutions(columns))))
        ready = self._evaluator.ready
        ready.clear()
        self._evaluator.cancel()
        self._evaluator.start(0, columns)
        while sum(len(np.atleast_2d(entry[1])) for entry in ready) < len(columns[0]):
            self._evaluator.collect()
        return np.vstack([entry[1] for entry in ready])

    def completed(self, engine: _heurikit.AskTell, places: list[int], told: Table) -> Table:
        """`told` with the constraints of the solutions at `places`."""
        constraints = []
        for key in engine.hashes(places):
            constraints.append(self._values[key].pop(0))
            if not self._values[key]:
                del self._values[key]
        return np.hstack([told[0], constraints]), told[1]
