#!/usr/bin/env python3
"""How busy heurikit and Optuna keep 8 workers, by the clock on the wall; and what ask and tell cost.

The model sleeps, so several runs can share a machine: `--at-once` says how many.
Needs the Python package, and: pip install -r benches/requirements.txt
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from typing import Any, NamedTuple

# NumPy reads these when it is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import costly_sleeper as model
import numpy as np
from costly_peers import study

import heurikit as hk

WORKERS: int = 8
BUDGET: int = 800
WAYS: list[str] = ["optuna", "threads", "processes", "dask", "external"]
SPACE: hk.Real = hk.Real(-model.BOUND, model.BOUND, count=model.VARIABLES)


class Run(NamedTuple):
    seconds: float
    busy: float
    progress: list[tuple[float, float]]
    """The best value so far, at some moments."""


@contextmanager
def executor(way: str) -> Iterator[Any]:
    """One whose workers have started."""
    if way == "dask":
        from distributed import Client

        with Client(n_workers=2, threads_per_worker=4, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
            client.run(model.value, [0.0])
            yield client
    else:
        with (
            ThreadPoolExecutor(WORKERS)
            if way == "threads"
            else ProcessPoolExecutor(WORKERS, get_context("fork")) as pool
        ):
            list(pool.map(time.sleep, [0.1] * WORKERS))
            yield pool


def with_optuna(seed: int) -> Run:
    found, work = study("tpe", seed), []
    progress: list[tuple[float, float]] = []

    def objective(trial: Any) -> float:
        x = [trial.suggest_float(f"x{index}", -model.BOUND, model.BOUND) for index in range(model.VARIABLES)]
        value = model.uneven(x)
        work.append(model.seconds_of(x))
        progress.append((time.perf_counter() - began, value))
        return value

    began = time.perf_counter()
    found.optimize(objective, n_trials=BUDGET, n_jobs=WORKERS)
    seconds = time.perf_counter() - began
    return Run(seconds, sum(work) / WORKERS / seconds, progress)


def run(way: str, seed: int) -> Run:
    if way == "optuna":
        return with_optuna(seed)
    if way == "external":
        variables = {"type": "real", "count": model.VARIABLES, "lower": -model.BOUND, "upper": model.BOUND}
        command = [sys.executable, "-S", model.__file__]
        problem = {"type": "external", "command": command, "variables": variables, "objectives": [{"name": "f"}]}
        result = hk.run({"asynchronous": WORKERS, "problem": problem, "stop": {"evaluations": BUDGET}}, seed=seed)
    else:
        with executor(way) as pool:
            result = hk.minimize(model.uneven, SPACE, evaluations=BUDGET, executor=pool, asynchronous=True, seed=seed)
    points = result.trials()[[f"x_{number + 1}" for number in range(model.VARIABLES)]].to_numpy()
    progress = list(zip(result.history["seconds"], result.history["best"][:, 0], strict=True))
    return Run(result.seconds, sum(map(model.seconds_of, points)) / WORKERS / result.seconds, progress)


def busy(ways: list[str], seeds: range, at_once: int, goal: float) -> None:
    print("| Workers | Busy | Least | Seconds | Final value | Seconds to Optuna's |\n|---|--:|--:|--:|--:|--:|")
    for way in ways:
        with ProcessPoolExecutor(at_once, get_context("spawn")) as pool:
            runs = list(pool.map(partial(run, way), seeds))
        final, shares = median(min(value for _, value in it.progress) for it in runs), [it.busy for it in runs]
        goal = final if way == "optuna" else goal
        reached = median(next((at for at, value in it.progress if value <= goal), np.inf) for it in runs)
        seconds = median(it.seconds for it in runs)
        print(
            f"| {way} | {mean(shares):.1%} | {min(shares):.1%} | {seconds:.1f} | {final:.3g} | {reached:.1f} |",
            flush=True,
        )


def on_dask() -> None:
    """With even times. One worker would take the sum of those."""
    print("| Seconds each | Evaluations | In batches | Asynchronous |\n|--:|--:|--:|--:|")
    with executor("dask") as client:
        for each, budget in ((0.05, 160), (0.05, 800), (0.25, 160)):
            solve = partial(
                hk.minimize, model.even, SPACE, args=(each,), evaluations=budget, executor=client, parallel=8
            )
            times = [median(solve(asynchronous=it, seed=seed).seconds for seed in (1, 2, 3)) for it in (False, True)]
            print(
                f"| {each} | {budget} | {each * budget / times[0]:.1f} | {each * budget / times[1]:.1f} |", flush=True
            )


def steps() -> None:
    """The milliseconds of a step of a `Search` with a folder, about the 100th and the 1,000th."""
    print("| Objectives | Call | 100th | 1,000th |\n|--:|---|--:|--:|")
    for objectives in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            settings: dict[str, Any] = {"objectives": objectives, "algorithm": "bayesian", "evaluations": 2000}
            search = hk.Search(SPACE, asynchronous=True, out=Path(folder, "study"), **settings)
            times: dict[str, list[float]] = {"ask": [], "tell": []}
            for _ in range(1025):
                began, [x] = time.perf_counter(), search.ask(1)
                asked, values = time.perf_counter(), [model.value(x), model.value(-x)][:objectives]
                search.tell([x], [values])
                times["ask"].append(asked - began)
                times["tell"].append(time.perf_counter() - asked)
        for call, each in times.items():
            print(f"| {objectives} | `{call}` | {1e3 * mean(each[75:125]):.2f} | {1e3 * mean(each[975:]):.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case", choices=["busy", "dask", "steps"])
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=WAYS)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--at-once", type=int, default=1)
    parser.add_argument("--goal", type=float, default=-np.inf, help="Optuna's final value, if it is not among the ways")
    arguments = parser.parse_args()
    if arguments.case == "busy":
        busy(arguments.ways, range(1, arguments.seeds + 1), arguments.at_once, arguments.goal)
    else:
        {"dask": on_dask, "steps": steps}[arguments.case]()


if __name__ == "__main__":
    main()
