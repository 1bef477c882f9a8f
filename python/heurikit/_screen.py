"""Constraint functions in ask and tell, where the caller tells the objectives alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _heurikit
from ._answers import Table
from ._constraints import Block
from ._evaluator import Evaluator
from ._model import joined
from ._numbers import Floats
from ._space import Space


class Screen:
    """Evaluates the constraints of solutions before they are asked for, and keeps their values until they are told."""

    def __init__(self, blocks: list[Block], space: Space, problem: Mapping[str, Any]) -> None:
        self._objectives = width = len(problem["objectives"])

        def zeros(x: Any) -> Floats:
            return np.zeros((space.layout.count(x), width) if problem["vectorized"] else width)

        self._evaluator = Evaluator(joined(zeros, blocks, space, problem), space, problem, None, None)
        self._values: dict[int, Floats] = {}

    def sift(self, engine: _heurikit.AskTell) -> None:
        """Answers for the solutions on which a constraint function fails, or that `keep_feasible` rules out."""
        while not self._values and not engine.done():
            places, columns = engine.ask()
            table, _ = self._evaluator.table(columns)
            is_wanted = table[:, 0] == 0
            if not is_wanted.all():
                engine.tell(np.array(places)[~is_wanted].tolist(), (table[~is_wanted], {}))
            self._values = {place: row[self._objectives :] for place, row in zip(places, table) if row[0] == 0}

    def completed(self, places: list[int], told: Table) -> Table:
        """`told` with the constraints of the solutions at `places`."""
        return np.hstack([told[0], [self._values.pop(place) for place in places]]), told[1]
