"""Chooses how the user's function is called, and on how many threads."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, TypeAlias

from ._compiled import compile_for, is_compiled
from ._constraints import Block, unwrapped, with_arguments
from ._direct import direct
from ._evaluator import Evaluator, OneByOne, Vectorized
from ._heurikit import InputError
from ._in_parts import InParts, Statement, refuse
from ._model import joined
from ._parallel import Parallel
from ._parts import Cost
from ._space import Columns, Space

Model: TypeAlias = Callable[..., Any] | Cost | Sequence[Cost]


def evaluator(
    fun: Model | Statement,
    args: Any,
    blocks: list[Block],
    space: Space,
    problem: Mapping[str, Any],
    sample: Callable[[int], Columns],
    *,
    executor: Executor | None = None,
    parallel: int | None = None,
    threads: int | None = None,
    suggests_parallel: bool = False,
) -> Evaluator:
    """It compiles what has to be compiled, so that this takes none of the search's time."""
    if isinstance(fun, Statement):
        refuse(executor=executor is not None)
        return InParts(fun, space, problem)
    fun = with_arguments(fun, args)
    if not problem["vectorized"] and executor is None and (found := direct(fun, blocks, space, problem)):
        # The caller may have seeded the generators of their own thread, where the interpreter calls the function.
        is_seeded = threads in (None, 1) and any(it.draws_numbers for it in found.compiled)
        if space.is_dict or not is_seeded:
            return found
    own, arguments = unwrapped(fun)
    if is_compiled(own):
        compile_for(own, space.batch(sample(2)) if problem["vectorized"] else space.solutions(sample(1))[0], *arguments)
    model = joined(fun, blocks, space, problem)
    if executor is not None:
        return Parallel(model, space, problem, executor, parallel, suggests_parallel=suggests_parallel)
    return (Vectorized if problem["vectorized"] else OneByOne)(model, space, problem)


def threads_for(calls: Evaluator | None, has_operators: bool, wanted: int | None) -> int | None:
    """The threads of a run, or None for one on each core."""
    if wanted is not None and wanted < 1:
        raise InputError(f"`threads` must be at least 1, and is {wanted}")
    if calls and calls.needs_interpreter and wanted not in (None, 1):
        ways = "through `executor`, or if it is compiled by `numba.njit` and returns numbers"
        raise InputError(f"a Python function runs on several threads {ways}; `threads` must otherwise be 1")
    compiled = calls.compiled if calls else ()
    if has_operators or (calls and calls.needs_interpreter) or any(it.has_threads for it in compiled):
        return 1
    return wanted or (1 if any(it.may_write for it in compiled) else None)
