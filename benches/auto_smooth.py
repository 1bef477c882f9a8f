#!/usr/bin/env python3
"""heurikit beside SciPy on smooth functions, with and without constraints, and the time that it takes itself.

Needs the Python package, and: pip install -r benches/requirements.txt
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from kept import Kept
from scipy_peers import METHODS, Model, restarted

import heurikit as hk

# Those at which its own time is measured.
BUDGETS: tuple[int, ...] = (2000, 8000, 50_000, 1_000_000)


def solve(solver: Any, model: Model, budget: int, seed: int) -> tuple[float, int]:
    """The least feasible cost, and the evaluations."""
    if solver in list(METHODS):
        return restarted(solver, model, budget, seed)
    count = model.equalities + model.inequalities

    def answer(x: Any) -> Any:
        values = model.values(x)
        return (values[0], values[1:]) if count else values[0]

    constraints = [hk.Constraint(f"c{at}", equal=at < model.equalities) for at in range(count)]
    settings: dict[str, Any] = {"algorithm": solver, "seed": seed, "evaluations": budget, "target": model.target}
    result = hk.minimize(answer, model.bounds, constraints=constraints, x0=model.start, on_failure="skip", **settings)
    return (float(result.fun) if result.feasible else math.inf), result.evaluations


def cec2006_model(number: int) -> Model:
    import pygmo

    suite = pygmo.cec2006(number)
    problem = pygmo.problem(suite)
    optimum = problem.fitness(suite.best_known())[0]
    bounds = list(zip(*(side.tolist() for side in problem.get_bounds())))
    return Model(problem.fitness, bounds, optimum + 1e-4 * max(1, abs(optimum)), problem.get_nec(), problem.get_nic())


def is_solved(solver: str, number: int, budget: int, seed: int) -> bool:
    model = cec2006_model(number)
    return solve(solver, model, budget, seed)[0] <= model.target


def cec2006(kept: Kept, solver: str, seeds: list[int]) -> None:
    for budget in (500, 5000, 50_000):
        runs = [(number, budget, seed) for number in range(1, 25) for seed in seeds]
        missed = [run[0] for run in runs if not kept.result([solver, "cec2006", run], partial(is_solved, solver, *run))]
        odd, even = (len(runs) // 2 - sum(number % 2 == parity for number in missed) for parity in (1, 0))
        print(f"{solver}, {budget} evaluations: {odd} odd and {even} even runs are solved; missed {missed}", flush=True)


def rosenbrock(x: Any) -> Any:
    return (100 * (x[..., 1:] - x[..., :-1] ** 2) ** 2 + (1 - x[..., :-1]) ** 2).sum(axis=-1)


def ellipsoid(variables: int, seed: int) -> Model:
    """A bowl with a condition of a million, turned and shifted at random."""
    rng = np.random.default_rng([seed, variables])
    turn, centre = np.linalg.qr(rng.normal(size=(variables, variables)))[0], rng.uniform(-4, 4, variables)
    columns = np.ascontiguousarray(turn * np.logspace(0, 3, variables))
    last = [centre, np.zeros(variables)]

    def cost(x: Any) -> list[float]:
        # A difference moves one variable, and needs no product with the whole matrix.
        moved = np.flatnonzero(x != last[0])
        if len(moved) > 2:
            last[:], moved = [x.copy(), (x - centre) @ columns], moved[:0]
        image = last[1] + (x - last[0])[moved] @ columns[moved]
        return [float(image @ image)]

    return Model(cost, [(-5.0, 5.0)] * variables, 1e-8)


def damped_sine(seed: int) -> Model:
    """A fit of five parameters to exact data, from a start that misses each by up to a fifth."""
    times, truth = np.linspace(0, 10, 200), np.array([2.5, 0.3, 2.0, 0.7, 0.5])

    def curve(p: Any) -> Any:
        return p[0] * np.exp(np.minimum(-p[1] * times, 100)) * np.sin(p[2] * times + p[3]) + p[4]

    data, start = curve(truth), truth * np.random.default_rng(seed).uniform(0.8, 1.2, 5)
    return Model(lambda p: [float(((curve(p) - data) ** 2).sum())], [(-1e3, 1e3)] * 5, 1e-8, start=start)


FUNCTIONS: dict[str, tuple[Callable[[int], Model], int]] = {
    "Rosenbrock, 100": (lambda _: Model(lambda x: [float(rosenbrock(x))], [(-5.0, 5.0)] * 100, 1e-8), 100_000),
    "ellipsoid, 100": (partial(ellipsoid, 100), 100_000),
    "ellipsoid, 1000": (partial(ellipsoid, 1000), 100_000),
    "damped sine": (damped_sine, 5000),
}


def ending(solver: str, name: str, seed: int) -> float:
    """The cost at the end, or minus the evaluations that the target took."""
    make, budget = FUNCTIONS[name]
    cost, spent = solve(solver, model := make(seed), budget, seed)
    return -spent if cost <= model.target else cost


def functions(kept: Kept, solver: str, seeds: list[int]) -> None:
    for name in ["damped sine"] if solver == "nelder-mead" else FUNCTIONS:
        ends = [kept.result([solver, name, seed], partial(ending, solver, name, seed)) for seed in seeds]
        print(
            f"{solver}, {name}:", ", ".join(f"1e-8 in {-it:.0f}" if it < 0 else f"{it:.3g}" for it in ends), flush=True
        )


def rugged(x: Any) -> float:
    """Rosenbrock's function under waves."""
    cost = 100 * math.sin(3 * x.sum()) ** 2
    for at in range(len(x) - 1):
        cost += 100 * (x[at + 1] - x[at] ** 2) ** 2 + (1 - x[at]) ** 2
    return float(cost)


def own_time(kept: Kept, solver: str, seeds: list[int]) -> None:
    """The processor time for each evaluation. The function is compiled, and its 1 or 2 ns a variable are counted."""
    import numba

    search = partial(hk.minimize, numba.njit(rugged), algorithm=solver, threads=1)
    search(hk.Real(-5, 5, count=2), evaluations=10)

    def seconds(variables: int, budget: int, seed: int) -> float:
        began = time.process_time()
        result = search(hk.Real(-5, 5, count=variables), seed=seed, evaluations=budget)
        return (time.process_time() - began) / result.evaluations

    for variables in (2, 5, 10, 20, 30, 100, 200, 1000):
        cells = []
        for budget in BUDGETS:
            runs = [(variables, budget, seed) for seed in seeds]
            each = statistics.median(kept.result([solver, "time", run], partial(seconds, *run)) for run in runs)
            cells.append(f"{1e6 * each:.1f} µs at {budget}")
        print(f"{solver}, {variables} variables:", ", ".join(cells), flush=True)


SUITES: dict[str, Callable[[Kept, str, list[int]], None]] = {
    "cec2006": cec2006,
    "functions": functions,
    "time": own_time,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("solvers", nargs="+", help=f"{', '.join(METHODS)}, or an algorithm of heurikit")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--keep", type=Path, default=Path("smooth-runs.jsonl"))
    arguments = parser.parse_args()
    for solver in arguments.solvers:
        SUITES[arguments.suite](Kept(arguments.keep), solver, arguments.seeds)


if __name__ == "__main__":
    main()
