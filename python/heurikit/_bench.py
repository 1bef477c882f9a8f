"""Benchmarks: a grid of instances, algorithms and seeds."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _heurikit
from ._heurikit import InputError
from ._progress import Meter
from ._recipe import PathLike, Writer
from ._signals import exiting_on_sigterm, interruptibly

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
    recipe: PathLike,
    *,
    out: PathLike | None = None,
    set: Mapping[str, Any] | None = None,
    data: PathLike | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Benchmark:
    """Does what `heurikit bench` does: makes the runs that `out` lacks, by default `runs/NAME`, and reports."""
    if threads is not None and threads < 1:
        raise InputError(f"`threads` must be at least 1, and is {threads}")
    writer = Writer()
    overrides = writer.overrides(set)
    if writer.operators:
        raise InputError("a benchmark takes no Python operators")
    folder = Path("runs", Path(recipe).stem) if out is None else Path(out)
    flag, meter = _heurikit.Flag(), Meter(progress)
    work = partial(_heurikit.bench, recipe, overrides, data, folder, threads, flag, meter.count_runs)
    try:
        with exiting_on_sigterm(flag):
            (summary, notes, failed, missing), interrupt = interruptibly(work, flag, meter)
    finally:
        meter.clear()
    if interrupt:
        raise interrupt
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return Benchmark(folder, summary, failed, missing)
