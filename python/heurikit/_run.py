"""Runs of recipes, and what every run has in common."""

import json
import os
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from functools import partial, wraps
from pathlib import Path
from typing import Any, ParamSpec

from . import _heurikit
from ._answers import OnFailure
from ._backends import checked
from ._call import Start
from ._constraints import Constraints, as_arguments, blocks, check_settings
from ._dispatch import Model, evaluator, threads_for
from ._heurikit import InputError
from ._host import Host
from ._in_parts import Statement
from ._model import Prober
from ._progress import Callback, Meter
from ._recipe import Operators, PathLike, Seed, Writer
from ._result import Result
from ._signals import exiting_on_sigterm, interruptibly
from ._space import Space, SpaceLike

P = ParamSpec("P")

_last = threading.local()


def last_result() -> Result | None:
    """The result of this thread's last `minimize`, `run` or `resume`, also if an exception or Ctrl-C ended it."""
    result: Result | None = getattr(_last, "result", None)
    return result


def forgets_last_result(call: Callable[P, Result]) -> Callable[P, Result]:
    """Keeps an earlier result from passing for that of a call whose arguments are refused."""

    @wraps(call)
    def forgetting(*arguments: P.args, **keywords: P.kwargs) -> Result:
        _last.result = None
        return call(*arguments, **keywords)

    return forgetting


@forgets_last_result
def run(
    recipe: PathLike | Mapping[str, Any],
    fun: Model | None = None,
    *,
    args: Any = (),
    set: Mapping[str, Any] | None = None,
    seed: Seed = None,
    out: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    operators: Operators = (),
    space: SpaceLike | None = None,
    constraints: Constraints = (),
    executor: Executor | None = None,
    on_failure: OnFailure | None = None,
) -> Result:
    """Runs a recipe, which is a TOML file or a dict. `set` overrides dotted keys, as `--set` does.

    It leaves no files without `out`. For `fun` and the arguments from `operators` on, see `resume`.
    """
    writer = Writer(operators)
    overrides = writer.overrides(_changes(set, seed, None if fun is None else on_failure))
    job = writer.job(writer.recipe(recipe) if isinstance(recipe, Mapping) else Path(recipe), overrides)
    model = (fun, args, space, constraints, executor, on_failure, threads)
    host = _host(job, writer.operators, *model, callback, progress)
    return execute(job, host, out=out, force=force, threads=threads)


@forgets_last_result
def resume(
    folder: PathLike,
    fun: Model | None = None,
    *,
    args: Any = (),
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    operators: Operators = (),
    space: SpaceLike | None = None,
    constraints: Constraints = (),
    executor: Executor | None = None,
    on_failure: OnFailure | None = None,
) -> Result:
    """Goes on with the run in a result folder. `set` may change its stop rules, which count from the first start.

    A folder cannot hold Python objects, so a run of `minimize` needs them again: `fun`, any `args` and
    `operators`, `constraints` that are functions, and the `space` if a choice is among objects. A
    function that no longer gives the stored values is refused. `on_failure` stays as it was unless it is given.
    """
    writer = Writer(operators)
    job = _heurikit.Job.resume(folder, writer.overrides(_changes(set, None, None if fun is None else on_failure)))
    model = (fun, args, space, constraints, executor, on_failure, threads)
    host = _host(job, writer.operators, *model, callback, progress)
    return execute(job, host, out=folder, threads=threads)


def _changes(given: Mapping[str, Any] | None, seed: Seed, on_failure: OnFailure | None) -> dict[str, Any]:
    arguments = {"seed": seed, "problem.on_failure": on_failure}
    return {**(given or {}), **{key: value for key, value in arguments.items() if value is not None}}


def _host(
    job: _heurikit.Job,
    operators: Mapping[str, Callable[..., Any]],
    fun: Model | None,
    args: Any,
    given: SpaceLike | None,
    constraints: Constraints,
    executor: Executor | None,
    on_failure: OnFailure | None,
    threads: int | None,
    callback: Callback | None,
    progress: bool | None,
) -> Host:
    problem = json.loads(job.table("problem"))
    if problem["type"] != "python":
        if (
            any(it is not None for it in (fun, given, executor))
            or as_arguments(args)
            or constraints
            or on_failure == "skip"
        ):
            arguments = "`fun`, `args`, `space`, `constraints`, `executor` and `on_failure`"
            raise InputError(f"{arguments} are for a Python function, and the problem is `{problem['type']}`")
        return Host(None, operators, None, callback, Meter(progress))
    if fun is None:
        raise InputError("the problem is a Python function: pass it as `fun`")
    space, executor = Space.stored(problem, given), checked(executor)
    parts = Statement.of(fun, args, constraints)
    _check_parts(parts.digest(space) if parts else None, problem.get("parts"), is_resumed=job.is_resumed)
    conditions = blocks(
        () if parts else constraints, Prober(job.sample, space, problem, executor), problem["vectorized"]
    )
    check_settings(conditions, problem["constraints"])
    model = (parts or fun, args, conditions, space, problem, job.sample)
    calls = evaluator(*model, executor=executor, parallel=job.workers, threads=threads)
    return Host(space, operators, calls, callback, Meter(progress))


def _check_parts(given: str | None, stored: str | None, *, is_resumed: bool) -> None:
    """Compares the digests of a cost in parts. A recipe that is written by hand need not have one."""
    if given == stored or not (stored or is_resumed):
        return
    cause = "its parts, scopes, prices or linear constraints are not as they were; are `constraints` given again?"
    if not (given and stored):
        cause = "it was a cost in parts" if stored else "it was a whole function"
    raise InputError(
        f"the model has changed: {cause}\n  help: to change it, start a new run, with the old result as `x0`"
    )


def execute(
    job: _heurikit.Job,
    host: Host,
    *,
    start: Start | None = None,
    out: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
) -> Result:
    """Runs `job` to its end, and raises what has ended it early."""
    threads = threads_for(host.evaluator, bool(host.operators), threads)
    flag, folder = _heurikit.Flag(), None if out is None else Path(out)
    # A function that the interpreter runs stays on the caller's own thread, where signals reach it.
    stays = host.evaluator and host.evaluator.needs_interpreter
    target = None if folder is None else (folder, force)
    work = partial(job.run, host, flag, start or (None, None), target, threads, host.callback is not None)
    earlier = _stamps(folder) if folder and force else None
    try:
        with nullcontext() if folder is None else exiting_on_sigterm(flag):
            (texts, error), interrupt = (work(), None) if stays else interruptibly(work, flag, host.meter)
            _last.result = result = Result(texts, host.space, folder)
    finally:
        host.meter.clear()
        if host.evaluator:
            host.evaluator.close()
    raised = interrupt or error
    if folder and earlier and earlier == _stamps(folder):
        note = f"this run came to no result, so {folder} keeps its earlier one"
        is_waiting = (folder / ".next-run").exists()
        note += "; what it found is in .next-run, for" if is_waiting else ", which is the one for"
        note += " `resume` to go on with"
        if raised and hasattr(raised, "add_note"):
            raised.add_note(note)
        else:
            warnings.warn(note, RuntimeWarning, stacklevel=4)
    if raised:
        if result.solutions and hasattr(raised, "add_note"):
            raised.add_note(f"heurikit.last_result() has the result so far: {result!r}")
        raise raised
    if host.was_stopped and result.stopped_by == "interrupted":
        result.stopped_by = "callback"
    if host.evaluator and result.failures and not result.solutions:
        cause = (
            repr(host.evaluator.first_failure) if host.evaluator.first_failure else "None or a value that is not finite"
        )
        warnings.warn(f"every evaluation failed, the first with {cause}", RuntimeWarning, stacklevel=4)
    return result


def _stamps(folder: Path) -> list[tuple[int, int]]:
    """What changes when the run in `folder` is replaced. It is empty if there is none."""
    files = [folder / "result.json", folder / "checkpoint.json"]
    return [(it.st_ino, it.st_mtime_ns) for it in (file.stat() for file in files if os.path.isfile(file))]
