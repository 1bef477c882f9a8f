"""A whole function that is compiled, with those of its constraints, as the engine calls them on any thread."""

from collections.abc import Mapping
from typing import Any

from ._compiled import Compiled, Overload, can_take, is_compiled
from ._constraints import Block, Function, unwrapped
from ._evaluator import Evaluator
from ._model import places
from ._space import Space


class Direct(Evaluator):
    """The answers of `functions` make a row, which begins with the objectives.

    Each of `limits` gives a constraint as `sign * (row[place] - bound)`.
    """

    kind, needs_interpreter = "direct", False

    def __init__(
        self,
        space: Space,
        problem: Mapping[str, Any],
        functions: list[Compiled],
        limits: list[tuple[int, float, float]],
    ) -> None:
        super().__init__(space, problem)
        self.forms, self.functions, self.limits, self.compiled = space.forms, functions, limits, functions


def direct(fun: Function, blocks: list[Block], space: Space, problem: Mapping[str, Any]) -> Direct | None:
    """None if a function or the form of its answer needs the interpreter."""
    blocks = [block for block in blocks if block.fun]
    are_compiled = all(is_compiled(unwrapped(it)[0]) for it in (fun, *(block.fun for block in blocks)))
    if not are_compiled or not can_take(space.forms) or any(block.is_gate for block in blocks):
        return None
    objectives, constraints = len(problem["objectives"]), len(problem["constraints"])
    counts = (objectives, constraints) if constraints and not blocks else (objectives,)
    whole = Overload(*unwrapped(fun), space.forms)
    if not whole.gives(*counts) or (len(counts) == 2 and whole.gives_truth(in_second=True)):
        return None
    linked, first = [whole.linked(*counts)], objectives
    limits = [] if blocks else [(objectives + index, 1.0, 0.0) for index in range(constraints)]
    for block in blocks:
        overload = Overload(*unwrapped(block.fun), space.forms)
        if not overload.gives(block.width) or overload.gives_truth(in_second=False):
            return None
        linked.append(overload.linked(block.width))
        limits += [(first + index, sign, bound) for index, sign, bound in block.limits]
        first += block.width
    if blocks:
        limits = [limits[place] for place in places(blocks, blocks, problem)]
    return Direct(space, problem, [it for it in linked if it], limits) if all(linked) else None
