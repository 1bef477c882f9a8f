"""One call that solves a function."""

from concurrent.futures import Executor
from typing import Any

from ._answers import OnFailure
from ._backends import checked
from ._call import Algorithm, Call, Stop, Target
from ._constraints import Constraints
from ._dispatch import Model, evaluator
from ._heurikit import InputError
from ._host import Host
from ._in_parts import Statement
from ._objectives import Objectives, counted, senses
from ._progress import Callback, Meter
from ._recipe import PathLike, Seed
from ._result import Result
from ._run import execute, forgets_last_result
from ._space import SpaceLike


@forgets_last_result
def minimize(
    fun: Model,
    space: SpaceLike,
    *,
    args: Any = (),
    objectives: Objectives = 1,
    constraints: Constraints = (),
    algorithm: Algorithm = "auto",
    x0: Any = None,
    known: Any = None,
    seed: Seed = 1,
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
    asynchronous: bool = False,
    replay: PathLike | None = None,
    threads: int | None = None,
    on_failure: OnFailure = "stop",
    callback: Callback | None = None,
    progress: bool | None = None,
    out: PathLike | None = None,
    force: bool = False,
    log: bool = False,
    trials: int | None = None,
) -> Result:
    """Searches `space` for the best of `fun`, until the first of the stop rules is met.

    Args:
        fun: Takes a solution and returns its objectives, a pair `(objectives, constraints)`, or a
            dict of `objectives`, `constraints` and `outputs`. Under `numba.njit` it runs without the interpreter.
            It may also be a cost in parts, such as `PerGroup` or `Terms`, or a list with one for each objective.
        space: A variable, a dict of them by name, or a list of `(lower, upper)`.
        args: What `fun` takes after the solution.
        objectives: Their number, their names, their senses, or a dict from name to "minimize" or "maximize".
        constraints: Their number, or a list of names, functions or `Constraint`s, which hold at or below 0;
            or SciPy's constraints, which keep their signs.
        algorithm: What a recipe's `algorithm` takes. A function may stand for a mutation, a selection and the like.
        x0: What to start from: a solution, a list or DataFrame of them, a result, or a result folder or CSV file.
        known: Results that are known already: a DataFrame or CSV file with variables and objectives by name.
            They inform the search, and none is evaluated or counted.
        seed: The same seed gives the same search, but for `seconds` and `asynchronous`. `None` draws a fresh one.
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
        asynchronous: Whether a new solution goes out whenever a worker is free. `parallel` are then under way,
            by default one for each worker of the `executor`.
        replay: The `out` of an asynchronous run with these arguments, which is repeated from its answers.
        threads: The most that call a compiled `fun` at once; by default one a core, unless it may write to `args`.
        on_failure: With "skip", the search goes on after an exception or a value that is not finite.
        callback: Gets a `Progress` after each iteration, and stops the run by returning `True`.
        progress: Whether to show a line of progress; by default for long runs in a terminal or notebook.
        out: A folder for the result, the report and checkpoints.
        force: Whether to replace a result that `out` holds.
        log: Whether to write every evaluation to `evaluations.csv` in `out`.
        trials: How many evaluations to keep for `Result.trials`; by default they are kept while they are few or slow.

    Raises:
        InputError: An argument or an answer of `fun` is at fault.
        BaseException: Whatever `fun` raised. `last_result()` then has what was found until then.
    """
    if log and out is None:
        raise InputError("`log` needs a folder to write to: set `out`")
    stop, executor = Stop(evaluations, seconds, iterations, target, stagnation, feasible), checked(executor)
    settings = (algorithm, x0, seed, stop, noisy, vectorized, parallel, on_failure)
    parts = Statement.of(fun, args, constraints)
    call = Call(
        *(space, objectives, constraints, *settings),
        known=known,
        asynchronous=asynchronous,
        replay=replay,
        executor=executor,
        log=log,
        trials=trials,
        parts=parts,
    )
    is_unguided = call.algorithm["type"] == "auto" and not call.algorithm["parallel"] and not asynchronous
    model = (parts or fun, args, call.blocks, call.space, call.problem, call.job.sample)
    workers = parallel or call.job.workers
    calls = evaluator(*model, executor=executor, parallel=workers, threads=threads, suggests_parallel=is_unguided)
    host = Host(call.space, call.operators, calls, callback, Meter(progress))
    return execute(call.job, host, start=call.start, out=out, force=force, threads=threads)


@forgets_last_result
def maximize(fun: Model, space: SpaceLike, *, objectives: Objectives = 1, **settings: Any) -> Result:
    """As `minimize`, with the same arguments, but an objective that is given no sense is maximised."""
    return minimize(fun, space, objectives=senses(counted(objectives, fun), "maximize"), **settings)
