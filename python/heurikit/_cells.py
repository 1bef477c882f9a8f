"""The cells of an archive, such as that of `map_elites`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._numbers import Floats
from ._outputs import restored


@dataclass(frozen=True)
class Cell:
    """The best solution that was found for one cell of a grid."""

    cell: tuple[int, ...]
    """The cell's place on each axis, from 0."""
    x: Any
    """The solution, in the form that the function takes."""
    objectives: Floats
    violation: float
    outputs: dict[str, Any]

    @property
    def fun(self) -> float:
        """The solution's value, if there is one objective."""
        if len(self.objectives) > 1:
            raise AttributeError("with several objectives there is no one `fun`: use `objectives`")
        return float(self.objectives[0])


def cell_of(entry: dict[str, Any], x: Any) -> Cell:
    objectives = np.array(entry["objectives"], np.float64)
    return Cell(tuple(entry["cell"]), x, objectives, float(entry["violation"]), restored(entry.get("outputs", {})))
