"""What the engine calls during a run: the function, the operators and the callback."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _heurikit
from ._evaluator import Evaluator
from ._progress import Callback, Meter, Progress
from ._prototypes import Prototype
from ._space import Space


class Host:
    def __init__(
        self,
        space: Space | None,
        operators: Mapping[str, Callable[..., Any]],
        evaluator: Evaluator | None = None,
        callback: Callback | None = None,
        meter: Meter | None = None,
    ) -> None:
        self.space, self.evaluator = space, evaluator
        self.operators = {name: Prototype(name, fun, space) for name, fun in operators.items()}
        self.callback, self.meter = callback, meter or Meter(False)
        self.was_stopped = False
        self._evaluations = 0

    def note(self, notes: list[str]) -> None:
        for note in notes:
            warnings.warn(note, stacklevel=1)

    def count(self, answered: int) -> None:
        """Shows the evaluations of this process, unless a resumed run is known to have had more."""
        self.meter.count(max(answered, self._evaluations))

    def observe(self, step: _heurikit.Step) -> bool:
        """Whether the callback has stopped the run."""
        progress = Progress(step, self.space)
        self._evaluations = progress.evaluations
        self.meter.show(progress)
        if self.callback is not None and not self.was_stopped:
            try:
                verdict = self.callback(progress)
            except StopIteration:
                verdict = True
            # A callback that only logs may return anything, such as the count from `file.write`.
            self.was_stopped = isinstance(verdict, bool | np.bool_) and bool(verdict)
        return self.was_stopped
