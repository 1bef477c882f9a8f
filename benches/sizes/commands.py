"""The cases of what follows a run, and of many runs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import heurikit as hk

from .case import Arguments, Call, Case
from .recipes import dtlz2, function, run, written


def folder(members: int) -> str:
    """That of a run with a front of about so many."""
    hk.run(written(dtlz2(5), f"nsga2, population = {members}", 3 * members), out="earlier", threads=1)
    return "earlier"


def resume(members: int) -> Arguments:
    return ["resume", folder(members), "--quiet", "--threads=1", f"--set=stop.evaluations={4 * members}"]


def resume_call(members: int) -> Call:
    return partial(hk.resume, folder(members), set={"stop.evaluations": 4 * members}, threads=1)


def warm_start(members: int) -> Arguments:
    return run(written(dtlz2(5), "nsga2", 2 * members, f"warm_start = '{folder(members)}'"))


def sphere(count: int) -> Any:
    points = abs(np.random.default_rng(77).normal(size=(count, 3)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def indicators(count: int) -> Arguments:
    np.savetxt("front.txt", sphere(count))
    np.savetxt("true.txt", sphere(500))
    return ["indicators", "front.txt", "--reference-point=2,2,2", "--reference-front=true.txt"]


def indicators_call(count: int) -> Call:
    points, truth = sphere(count), sphere(500)
    return lambda: (hk.indicators.hypervolume(points, [2, 2, 2]), hk.indicators.igd_plus(points, truth))


def with_table(table: Callable[[int], str], runs: int) -> str:
    recipe = Path(written(function("zdt1", 5), "nsga2, population = 20", 500))
    recipe.write_text(f"{recipe.read_text()}\n{table(runs)}")
    return recipe.name


grid = partial(with_table, lambda runs: f"bench = {{ seeds = {runs // 2}, algorithms = ['nsga2', 'spea2'] }}")
tuning = partial(with_table, lambda runs: f"tune.runs = {runs}")
QUIETLY: Arguments = ["--quiet", "--threads=1", "--out", "runs"]

COMMANDS: list[Case] = [
    Case("`resume`, {} members", 300, command=resume, python=resume_call),
    Case("A warm start from a run of {} members", 300, command=warm_start),
    Case("`report`, {} members", 300, command=lambda it: ["report", folder(it)]),
    Case("`pick`, {} members", 300, command=lambda it: ["pick", folder(it)]),
    Case("`indicators`, {} points", 10_000, command=indicators, python=indicators_call),
    Case(
        "`bench`, {} runs",
        60,
        command=lambda it: ["bench", grid(it), *QUIETLY],
        python=lambda it: partial(hk.bench, grid(it), out="runs", threads=1),
    ),
    Case("`tune`, {} runs", 150, command=lambda it: ["tune", tuning(it), *QUIETLY]),
]
