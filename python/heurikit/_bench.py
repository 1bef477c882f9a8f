"""Benchmarks: a grid of instances, algorithms and seeds."""

import json
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _heurikit
from ._answers import OnFailure
from ._call import Call, Stop
from ._constraints import Constraints
from ._digest import digest
from ._dispatch import Model, evaluator, threads_for
from ._heurikit import InputError
from ._host import Host
from ._in_parts import Statement
from ._objectives import Objectives
from ._progress import Meter
from ._recipe import Operators, PathLike, Writer
from ._signals import exiting_on_sigterm, interruptibly
from ._space import SpaceLike

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, repr=False)
class Benchmark:
    """The folder of a benchmark, with its leading table as text and the numbers of failed and missing runs."""

    folder: Path
    summary: str
    failed: int
    missing: int

    @property
    def report(self) -> Path:
        """The page of the report."""
        return self.folder / "report.html"

    def to_pandas(self, table: Literal["runs", "summary"] = "runs") -> "pandas.DataFrame":
        """Reads `runs.csv` or `summary.csv`. It needs pandas."""
        import pandas

        return pandas.read_csv(self.folder / f"{table}.csv")

    def __repr__(self) -> str:
        return f"{self.summary}report: {self.report}"


def bench(
    recipe: PathLike | Mapping[str, Any],
    fun: Model | None = None,
    space: SpaceLike | None = None,
    *,
    args: Any = (),
    objectives: Objectives = 1,
    constraints: Constraints = (),
    vectorized: bool = False,
    on_failure: OnFailure = "stop",
    operators: Operators = (),
    out: PathLike | None = None,
    set: Mapping[str, Any] | None = None,
    data: PathLike | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Benchmark:
    """Does what `heurikit bench` does: makes the runs that `out` lacks, by default `runs/NAME`, and reports.

    The recipe is a TOML file, or a dict whose name is "bench". Functions may stand in it and in `set` as in
    `algorithm`. `fun` and the arguments up to `on_failure` are those of `minimize`, and take the place of its problem.
    """
    writer, flag, meter = Writer(operators), _heurikit.Flag(), Meter(progress)
    path, text = (Path("bench"), writer.recipe(recipe)) if isinstance(recipe, Mapping) else (Path(recipe), None)
    changes, variables, calls = dict(set or {}), None, None
    if (fun is None) != (space is None):
        raise InputError("a benchmark of a Python function takes both `fun` and `space`")
    if fun is not None and space is not None:
        stop, parts = Stop(1, None, None, None, None, False), Statement.of(fun, args, constraints)
        call = Call(
            space, objectives, constraints, "auto", None, 1, stop, False, vectorized, None, on_failure, parts=parts
        )
        calls = evaluator(parts or fun, args, call.blocks, call.space, call.problem, call.job.sample, threads=threads)
        changes, variables = {"problem": call.problem, **changes}, call.space
    overrides = writer.overrides(changes)
    host = Host(variables, writer.operators, calls, meter=meter)
    folder = Path("runs", path.stem) if out is None else Path(out)
    threads = threads_for(calls, bool(writer.operators), threads)
    has_objects = bool(calls or writer.operators)
    work = partial(_heurikit.bench, (path, text), overrides, data, folder, threads, flag, host, has_objects)
    try:
        with exiting_on_sigterm(flag), _unchanged(writer.operators, folder):
            (summary, notes, failed, missing), interrupt = interruptibly(work, flag, meter)
    finally:
        meter.clear()
    if interrupt:
        raise interrupt
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return Benchmark(folder, summary, failed, missing)


@contextmanager
def _unchanged(operators: Mapping[str, Callable[..., Any]], folder: Path) -> Iterator[None]:
    """Refuses a function whose code is not what made the runs in `folder`, since a recipe has only its name."""
    file, now = folder / "functions.json", {name: digest(fun) for name, fun in operators.items()}
    try:
        then = dict(json.loads(file.read_text("utf-8"))) if now and file.exists() else {}
    except (TypeError, ValueError) as cause:
        raise InputError(f"{file}: it is damaged: {cause}") from None
    for name in (name for name in now if then.get(name, now[name]) != now[name]):
        advice = "put it back as it was, give it a new name, or use a new folder"
        raise InputError(f"{folder}: `{name}` has changed since the saved runs were made\n  help: {advice}")
    try:
        yield
    finally:
        # A function that failed in its first run is to be mended under its name.
        if now and folder.is_dir() and sys.exc_info()[0] in (None, KeyboardInterrupt, SystemExit):
            _heurikit.write_whole(file, json.dumps(then | now, indent=2))
