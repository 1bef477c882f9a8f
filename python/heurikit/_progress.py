"""A run while it goes: what a callback sees, and the line that shows progress."""

import json
import math
import sys
from collections.abc import Callable
from functools import cached_property
from time import perf_counter
from typing import Any, TypeAlias

from . import _heurikit
from ._numbers import NOT_EVALUATED, Floats, blanked
from ._result import Front
from ._space import Space, plain

# The seconds before a run counts as long, and between two drawings.
_PATIENCE, _REDRAW = 2.0, 0.2


class Progress(Front):
    """A run between two iterations, as a callback sees it. It has the front so far, as a result does."""

    def __init__(self, step: _heurikit.Step, space: Space | None) -> None:
        self._step, self._space = step, space
        seconds, size, violation, best = step.row or (math.nan, 0, math.inf, [])
        self.iterations: int = step.iterations
        self.evaluations: int = step.evaluations
        self.seconds: float = seconds
        self.fraction: float | None = step.fraction
        """How much of the run is done, from 0 to 1, where that can be known."""
        self.front_size: int = size
        self.violation: float = violation
        self.best: list[float] = [math.nan] * len(best) if self._is_ruled_out(best) else best
        """The best value of each objective."""

    def _is_ruled_out(self, best: list[float]) -> bool:
        return self.violation > 0 and all(math.isclose(abs(value), NOT_EVALUATED) for value in best)

    @cached_property
    def solutions(self) -> list[Any]:  # type: ignore[override]
        return list(map(self._space.decode if self._space else plain, json.loads(self._step.solutions())))

    @cached_property
    def objectives(self) -> Floats:  # type: ignore[override]
        rows = self._step.objectives()
        return blanked(rows) if self.violation > 0 else rows

    def __repr__(self) -> str:
        return f"<Progress: {self.evaluations:,} evaluations{self._state()}>"

    def _state(self) -> str:
        if not self.front_size:
            return ""
        if self.violation > 0:
            return f", violation {self.violation:.6g}"
        return f", best {self.best[0]:.6g}" if len(self.best) == 1 else f", front of {self.front_size:,}"


Callback: TypeAlias = Callable[[Progress], object]


class Meter:
    """One line on stderr. Unless `wanted` decides, it shows for long runs in a terminal or a notebook."""

    def __init__(self, wanted: bool | None) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._started = perf_counter()
        self._due = self._started if wanted else math.inf
        if wanted is None and is_watched:
            self._due = self._started + _PATIENCE
        self._fraction: float | None = None
        self._count, self._state, self._width = "", "", 0

    def show(self, progress: Progress) -> None:
        self._fraction, self._state = progress.fraction, progress._state()
        self.count(progress.evaluations)

    def count(self, evaluations: int) -> None:
        self._count = f"{evaluations:,} evaluations"
        self.draw()

    def count_runs(self, ended: int, runs: int) -> None:
        self._fraction, self._count = ended / runs, f"{ended:,} of {runs:,} runs"
        self.draw()

    def draw(self) -> None:
        if (now := perf_counter()) >= self._due:
            self._due = now + _REDRAW
            share = self._fraction
            bar = "" if share is None else f"[{'#' * int(20 * share):<20}] {share:4.0%}  "
            self._write(f"{bar}{now - self._started:.0f} s  {self._count}{self._state}")

    def clear(self) -> None:
        if self._width:
            self._write("")
            print(end="\r", file=sys.stderr, flush=True)

    def _write(self, line: str) -> None:
        print(f"\r{line:<{self._width}}", end="", file=sys.stderr, flush=True)
        self._width = len(line)
