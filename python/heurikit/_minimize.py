"""One call that solves a function."""

from concurrent.futures import Executor
from typing import Any

from . import _heurikit
from ._call import Algorithm, Target, algorithm_table, problem_table, starts, stop_table
from ._evaluator import Evaluator
from ._heurikit import InputError
from ._host import Host
from ._model import Constraints, Function, Objectives, OnFailure, Reader, joined, listed
from ._progress import Callback, Meter
from ._recipe import PathLike, Writer
from ._result import Result
from ._run import execute
from ._space import Space, SpaceLike


def minimize(
    fun: Function,
    space: SpaceLike,
    *,
    objectives: Objectives = 1,
    constraints: Constraints = (),
    algorithm: Algorithm = "auto",
    x0: Any = None,
    seed: int = 1,
    evaluations: int | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    target: Target | None = None,
    stagnation: int | None = None,
    feasible: bool = False,
    noisy: bool = False,
    vectorized: bool = False,
    executor: Executor | None = None,
    parallel: int | None = None,
    on_failure: OnFailure = "stop",
    callback: Callback | None = None,
    progress: bool | None = None,
    out: PathLike | None = None,
    force: bool = False,
    log: bool = False,
) -> Result:
    """Searches `space` for the best of `fun`, until the first of the stop rules is met.

    Args:
        fun: Takes a solution and returns its objectives, a pair `(objectives, constraints)`, or a
            dict of `objectives`, `constraints` and `outputs`.
        space: A variable, a dict of them by name, or a list of `(lower, upper)`.
        objectives: Their number, their names, or a dict from name to "minimize" or "maximize".
        constraints: Their number, or a list of names, functions or `Constraint`s. One holds at or below 0.
        algorithm: What a recipe's `algorithm` takes. A function may stand for a mutation or a crossover.
        x0: What to start from: a solution, a list of them, a result, or a result folder or CSV file.
        seed: The same seed gives the same search, unless `seconds` is set.
        evaluations: Stop after so many evaluations.
        seconds: Stop after so much time.
        iterations: Stop after so many iterations, such as generations.
        target: Stop once a feasible solution reaches this value, or these values.
        stagnation: Stop after so many iterations without a gain.
        feasible: Stop at the first feasible solution.
        noisy: Whether `fun` answers differently each time. The result then holds means.
        vectorized: Whether `fun` takes a batch, with a row per solution, and answers in rows.
        executor: Where `fun` runs. It makes no difference to the result.
        parallel: How many evaluations can run at once. `auto` chooses a search that keeps them busy.
        on_failure: With "skip", the search goes on after an exception or a value that is not finite.
        callback: Gets a `Progress` after each iteration, and stops the run by returning `True`.
        progress: Whether to show a line of progress; by default for long runs in a terminal or notebook.
        out: A folder for the result, the report and checkpoints.
        force: Whether to replace a result that `out` holds.
        log: Whether to write every evaluation to `evaluations.csv` in `out`.

    Raises:
        InputError: An argument or an answer of `fun` is at fault.
        BaseException: Whatever `fun` raised. `last_result()` then has what was found until then.
    """
    variables, conditions, writer = Space.of(space), listed(constraints), Writer()
    problem = problem_table(variables, objectives, conditions, vectorized)
    search = algorithm_table(algorithm, parallel, splits_batches=bool(vectorized and executor))
    if parallel is not None and parallel < 1:
        raise InputError(f"`parallel` must be at least 1, and is {parallel}")
    if log and out is None:
        raise InputError("`log` needs a folder to write to: set `out`")
    solutions, path = starts(x0, variables)
    stop = stop_table(
        evaluations=evaluations,
        seconds=seconds,
        iterations=iterations,
        target=target,
        stagnation=stagnation,
        feasible=feasible,
    )
    recipe = {"seed": seed, "noisy": noisy, "warm_start": path, "problem": problem, "algorithm": search, "stop": stop}
    job = _heurikit.Job.parse(writer.recipe({**recipe, "output": {"evaluations": log}}), [])
    fun, reader = joined(fun, conditions, vectorized), Reader(problem, on_failure)
    evaluator = Evaluator(fun, variables, reader, vectorized=vectorized, executor=executor, parallel=parallel)
    host = Host(variables, writer.operators, evaluator, callback, Meter(progress))
    evaluator.suggests_parallel = search["type"] == "auto" and not search["parallel"]
    return execute(job, host, starts=solutions, out=out, force=force)
