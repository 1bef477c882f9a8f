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
        self._values: dict[int, Floats] = {}

    def sift(self, engine: _heurikit.AskTell) -> None:
        """Answers for the solutions on which a constraint function fails, or that `keep_feasible` rules out."""
        while not self._values and not engine.done():
            places, columns = engine.ask()
            table = self._table(columns)
            is_wanted = table[:, 0] == 0
            if not is_wanted.all():
                engine.tell(np.array(places)[~is_wanted].tolist(), (table[~is_wanted], {}))
            self._values = {place: row[self._objectives :] for place, row in zip(places, table) if row[0] == 0}

    def _table(self, columns: Columns) -> Floats:
        """The answers for a batch, which without an executor come in the order of its rows."""
        if isinstance(self._evaluator, OneByOne):
            return np.array(list(map(self._evaluator.values, self._evaluator.space.solutions(columns))))
        ready = self._evaluator.ready
        ready.clear()
        self._evaluator.collect(columns)
        while sum(len(np.atleast_2d(values)) for _, values, _, _ in ready) < len(columns[0]):
            self._evaluator.collect(None)
        return np.vstack([values for _, values, _, _ in ready])

    def completed(self, places: list[int], told: Table) -> Table:
        """`told` with the constraints of the solutions at `places`."""
        return np.hstack([told[0], [self._values.pop(place) for place in places]]), told[1]
