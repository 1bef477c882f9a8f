"""What the engine calls during a run: the function, the operators and the callback."""

import json
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _heurikit
from ._evaluator import Evaluator
from ._heurikit import InputError
from ._progress import Callback, Meter, Progress
from ._recipe import to_json
from ._space import Space, plain


class Host:
    def __init__(
        self,
        space: Space | None,
        operators: Mapping[str, Callable[..., Any]],
        evaluator: Evaluator | None = None,
        callback: Callback | None = None,
        meter: Meter | None = None,
    ) -> None:
        self.space, self.operators, self.evaluator = space, operators, evaluator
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

    def vary(self, name: str, parents: str, seed: int) -> str:
        """Applies a mutation to one solution, or a crossover to two, each in its JSON form."""
        stored = json.loads(parents)
        # Within `part`, an operator has one variable, as a plain vector.
        space = self.space if self.space and self.space.is_vector == isinstance(stored[0], list) else None
        given = [space.decode(parent) if space else plain(parent) for parent in stored]
        made = self.operators[name](*given, np.random.default_rng(seed))
        children = given if made is None else [made] if len(given) == 1 else made
        try:
            if not isinstance(children, tuple | list | np.ndarray) or len(children) != len(given):
                raise InputError(f"a crossover returns two children, not {made!r}")
            return to_json([space.encode(child) if space else child for child in children])
        except (TypeError, ValueError) as cause:
            raise InputError(f"`{name}` made an ill-formed solution: {cause}") from None
