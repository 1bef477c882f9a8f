"""What the user's function gives back: objectives, constraints and outputs."""

import math
import reprlib
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _outputs
from ._heurikit import InputError
from ._numbers import AnswerError, Floats, Numbers, check_index, is_no_value, labelled

OnFailure: TypeAlias = Literal["stop", "skip"]
# The objectives and constraints of a solution, and its outputs as JSON; or NaN, and the message of its failure.
Answer: TypeAlias = tuple[Sequence[float], str | None]
# A row of objectives and constraints for each solution, and the outputs of the rows that have any.
Table: TypeAlias = tuple[Floats, dict[int, str]]

_KEYS = ("objectives", "constraints", "outputs")


class Reader:
    """Checks answers. With `on_failure="skip"`, one that is not finite becomes a row of NaN."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        self.skips = problem["on_failure"] == "skip"
        objectives, constraints = ([it["name"] for it in problem[key]] for key in ("objectives", "constraints"))
        self.objectives = Numbers(objectives, "objectives", others=constraints)
        self.constraints = Numbers(constraints, "constraints", others=objectives)
        self._names = objectives + constraints
        # The place in a pair (objectives, constraints) that a label stands for.
        self._sides = {"objective": 0, "objectives": 0, "constraint": 1, "constraints": 1}
        self._sides |= dict.fromkeys(objectives, 0) | dict.fromkeys(constraints, 1)
        self._has_constraints = bool(self.constraints.names)
        self._plain_width = None if self._has_constraints else len(self._names)
        self.failed: Answer = ([math.nan] * len(self._names), None)

    def failed_by(self, failure: BaseException) -> Answer:
        """The answer for a call that has raised."""
        return self.failed[0], f"{type(failure).__qualname__}: {failure}"

    def one(self, answer: Any, solution: Any) -> Answer:
        """Reads the answer for `solution`."""
        # The usual forms are spared all else, which would take longer than a cheap function does.
        values = answer if type(answer) is tuple or type(answer) is list else (answer,)
        if len(values) == self._plain_width:
            for value in values:
                if not (isinstance(value, float) and math.isfinite(value)):
                    break
            else:
                return tuple(values), None
        objectives, constraints, outputs = self.parts(answer)
        if self.skips and is_no_value(objectives):
            return self.failed
        row = self.objectives.row(objectives)
        if self._has_constraints or constraints is not None:
            row += self.constraints.row(constraints)
        if not all(map(math.isfinite, row)):
            self.refuse(row, solution)
            return self.failed
        return row, _outputs.stored(outputs) if outputs else None

    def many(self, answer: Any, count: int, solution: Callable[[int], Any]) -> Table:
        """Reads the answer for a batch of `count`."""
        objectives, constraints, outputs = self.parts(answer, count)
        if self.skips and isinstance(objectives, list):
            width = len(self.objectives.names)
            failure = math.nan if width == 1 else (math.nan,) * width
            objectives = [failure if is_no_value(row) else row for row in objectives]
        table = self.objectives.array(objectives, count)
        if self._has_constraints or constraints is not None:
            table = np.hstack([table, self.constraints.array(constraints, count)])
        if np.count_nonzero(np.isfinite(table)) < table.size:
            failed = np.flatnonzero(~np.isfinite(table).all(axis=1))
            self.refuse(table[failed[0]].tolist(), solution(int(failed[0])))
            table[failed] = math.nan
        if not outputs:
            return table, {}
        kept = np.flatnonzero(~np.isnan(table[:, 0])).tolist()
        return table, {row: _outputs.stored({name: it[row] for name, it in outputs.items()}) for row in kept}

    def finite(self, answer: Any, count: int) -> dict[int, Answer]:
        """The rows of a batch that are finite, by their numbers."""
        lenient = copy(self)
        lenient.skips = True
        table, outputs = lenient.many(answer, count, str)
        return {row: (it, outputs.get(row)) for row, it in enumerate(table.tolist()) if not math.isnan(it[0])}

    def parts(self, answer: Any, count: int | None = None) -> tuple[Any, Any, Mapping[str, Any] | None]:
        """The objectives, the constraints and the outputs, which for a batch of `count` are lists."""
        if (parts := labelled(answer, is_batch=count is not None)) is not None:
            if not parts.keys() - _KEYS:
                return parts.get("objectives"), parts.get("constraints"), _named(parts.get("outputs"), count)
            if len(parts) == len(self._names) and parts.keys() == set(self._names):
                values = tuple(parts[name] for name in self._names)
                split = len(self.objectives.names)
                return values[:split], values[split:] or None, None
            if isinstance(answer, Mapping):
                unknown = next((key for key in answer if key not in (*_KEYS, *self._names)), None)
                found = f"the keys {list(answer)}" if unknown is None else f"the unknown key `{unknown}`"
                keys = f"{', '.join(_KEYS)}; or else all of {', '.join(self._names)}"
                raise AnswerError(f"the answer has {found}; the keys are {keys}")
        if not self._has_constraints:
            return answer, None, None
        if isinstance(answer, tuple | list) and len(answer) == 2:
            if parts is not None and any(self._sides.get(it, side) != side for side, it in enumerate(parts)):
                if any(self._sides.get(it) == side for side, it in enumerate(parts)):
                    raise AnswerError(f"the answer is labelled {list(parts)}, and the names are {self._names}")
                return answer[1], answer[0], None
            return answer[0], answer[1], None
        if self.skips and count is None and is_no_value(answer):
            return None, None, None
        pair = "a pair (objectives, constraints)"
        raise AnswerError(f"with constraints, an answer is {pair}, not {reprlib.repr(answer)}")

    def refuse(self, row: list[float], solution: Any) -> None:
        """Raises for a `row` that is not finite, unless such are skipped."""
        if not self.skips:
            index = next(index for index, value in enumerate(row) if not math.isfinite(value))
            kind = "objective" if index < len(self.objectives.names) else "constraint"
            value = "NaN" if math.isnan(row[index]) else row[index]
            advice = 'with on_failure="skip", the search goes on without such solutions'
            raise InputError(f"the {kind} `{self._names[index]}` is {value} at {solution!r}\n  help: {advice}")


def _named(given: Any, count: int | None) -> Mapping[str, Any] | None:
    if given is None:
        return None
    outputs = labelled(given, is_batch=count is not None)
    if outputs is None:
        raise AnswerError(f"`outputs` is a dict of named values, not {reprlib.repr(given)}")
    if count is None:
        return outputs
    for name, column in outputs.items():
        if isinstance(column, str | Mapping) or not hasattr(column, "__len__") or len(column) != count:
            raise AnswerError(f"the output `{name}` needs a value for each of the {count} solutions")
        check_index(column)
    # A Series would be indexed by label, and not by row.
    return {name: it.tolist() if hasattr(it, "tolist") else list(it) for name, it in outputs.items()}


def table(answers: Sequence[Answer]) -> Table:
    """Answers as the engine takes them."""
    outputs = {index: answer[1] for index, answer in enumerate(answers) if answer[1]}
    return np.array([answer[0] for answer in answers], np.float64), outputs
