#!/usr/bin/env python3
"""heurikit beside Optuna on one costly objective: with busy workers, and with known results.

`workers` simulates the clock of 8 workers whose evaluations take log-normal times, so its figures do
not depend on the machine. Proposals take no time on that clock.
Needs the Python package, and: pip install -r benches/requirements.txt. `gp` also needs torch.
"""

import argparse
import heapq
import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from costly_peers import SAMPLERS, study
from kept import Kept

import heurikit as hk

WORKERS: int = 8
BUDGET: int = 800
KNOWN: int = 40
NEW: int = 15

DEPTHS: Any = np.array([1, 1.2, 3, 3.2])
WIDTHS: Any = np.array(
    [[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14], [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]]
)
CENTRES: Any = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def hartmann(x: Any) -> float:
    return float(-DEPTHS @ np.exp(-np.sum(WIDTHS * (x - CENTRES) ** 2, axis=1)))


def rosenbrock(x: Any) -> float:
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def ackley(x: Any) -> float:
    return float(20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(x**2))) - np.exp(np.mean(np.cos(2 * np.pi * x))))


def rastrigin(x: Any) -> float:
    return float(np.sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x)))


def styblinski_tang(x: Any) -> float:
    return float(np.sum(x**4 - 16 * x**2 + 5 * x) / 2)


def levy(x: Any) -> float:
    w = (x - 1) / 4
    inner = np.sum(w[:-1] ** 2 * (1 + 10 * np.sin(np.pi * w[:-1] + np.pi + 1) ** 2))
    return float(np.sin(np.pi * w[0]) ** 2 + inner + w[-1] ** 2 * (1 + np.sin(2 * np.pi * w[-1]) ** 2))


# No optimum lies in the middle of its box.
FUNCTIONS: dict[str, tuple[Callable[[Any], float], list[tuple[float, float]]]] = {
    "hartmann": (hartmann, [(0, 1)] * 6),
    "rosenbrock": (rosenbrock, [(-2, 2)] * 8),
    "rastrigin": (rastrigin, [(-4, 6)] * 5),
    "ackley": (ackley, [(-20, 40)] * 10),
    "styblinski_tang": (styblinski_tang, [(-5, 5)] * 6),
    "levy": (levy, [(-10, 10)] * 8),
}


def suggested(trial: Any, bounds: list[tuple[float, float]]) -> Any:
    return np.array([trial.suggest_float(f"x{index}", *pair) for index, pair in enumerate(bounds)])


def course(solver: str, name: str, seed: int, goal: float = -np.inf) -> tuple[float, float]:
    """The best value, and the time at which it is below `goal` or the budget is spent."""
    function, bounds = FUNCTIONS[name]
    is_peer = solver in SAMPLERS
    search: Any = (
        study(solver, seed)
        if is_peer
        else hk.Search(bounds, algorithm=solver, evaluations=BUDGET, parallel=WORKERS, asynchronous=True, seed=seed)
    )
    times = np.random.default_rng(seed).lognormal(np.log(0.25) - 0.5, 1, BUDGET)
    running: list[tuple[float, int, Any]] = []
    now, best, sent = 0.0, np.inf, 0
    while best > goal and (running or sent < BUDGET):
        if len(running) < WORKERS and sent < BUDGET:
            trial = search.ask() if is_peer else search.ask(1)
            value = function(suggested(trial, bounds) if is_peer else np.asarray(trial[0]))
            heapq.heappush(running, (now + times[sent], sent, (trial, value)))
            sent += 1
        else:
            now, _, (trial, value) = heapq.heappop(running)
            search.tell(trial, value if is_peer else [value])
            best = min(best, value)
    return best, now


def after_known(solver: str, name: str, seed: int) -> float:
    """The best value after a few new evaluations, given a table of random ones."""
    function, bounds = FUNCTIONS[name]
    lower, upper = zip(*bounds, strict=True)
    rows = np.random.default_rng(seed).uniform(lower, upper, size=(KNOWN, len(bounds)))
    if solver not in SAMPLERS:
        import pandas as pd

        space = {f"x{index}": hk.Real(*pair) for index, pair in enumerate(bounds)}
        table = pd.DataFrame(rows, columns=list(space)).assign(fun=[function(row) for row in rows])

        def by_name(x: dict[str, float]) -> float:
            return function(np.array([x[key] for key in space]))

        return float(hk.minimize(by_name, space, known=table, algorithm=solver, evaluations=NEW, seed=seed).fun)
    search = study(solver, seed)
    for row in rows:
        search.enqueue_trial({f"x{index}": value for index, value in enumerate(row)})
    search.optimize(lambda trial: function(suggested(trial, bounds)), n_trials=KNOWN + NEW)
    return float(search.best_value)


def final_value(solver: str, name: str, seed: int) -> float:
    return course(solver, name, seed)[0]


def share_of_time(solver: str, name: str, seed: int, goal: float) -> float:
    """The time to `goal` over that of the whole budget; infinite if it is not reached."""
    best, time = course(solver, name, seed, goal)
    ends = [0.0] * WORKERS
    for seconds in np.random.default_rng(seed).lognormal(np.log(0.25) - 0.5, 1, BUDGET):
        heapq.heapreplace(ends, ends[0] + seconds)
    return time / max(ends) if best <= goal else np.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=["workers", "known"])
    parser.add_argument("solvers", nargs="+", help="tpe, gp, or an algorithm of heurikit")
    parser.add_argument("--functions", nargs="+", choices=FUNCTIONS, default=list(FUNCTIONS))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--peer-seeds", type=int, default=10)
    parser.add_argument("--keep", type=Path, default=Path("costly-single.jsonl"))
    arguments = parser.parse_args()
    kept = Kept(arguments.keep)

    def median(measure: Callable[..., float], solver: str, name: str, *more: float) -> float:
        seeds = arguments.peer_seeds if solver in SAMPLERS else arguments.seeds
        runs = [(solver, name, seed, *more) for seed in range(1, seeds + 1)]
        return statistics.median(kept.result([measure.__name__, run], partial(measure, *run)) for run in runs)

    for name in arguments.functions:
        for solver in arguments.solvers:
            line = f"{median(after_known if arguments.suite == 'known' else final_value, solver, name):.5g}"
            if arguments.suite == "workers" and solver not in SAMPLERS:
                share = median(share_of_time, solver, name, median(final_value, "tpe", name))
                line += f"; TPE's median after {share:.2f} of the time"
            print(f"{name}, {solver}: median {line}", flush=True)


if __name__ == "__main__":
    main()
