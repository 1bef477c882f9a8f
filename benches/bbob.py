#!/usr/bin/env python3
"""heurikit beside pycma and SciPy on BBOB, and beside Optuna on bbob-mixint, at equal evaluations.

A run is scored by how far its best value within the budget lies above the optimum.
Needs the Python package, and: pip install -r benches/requirements.txt
"""

import argparse
import contextlib
import statistics
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from kept import Kept
from scipy_peers import Done, Model, restarted

import heurikit as hk

FUNCTIONS: range = range(1, 25)
# COCO's 51 targets, as distances from the optimum.
TARGETS: list[float] = [10 ** (2 - step / 5) for step in range(51)]
MIXINT_BUDGETS: tuple[int, ...] = (100, 500)


@dataclass(frozen=True)
class Case:
    suite: str
    function: int
    variables: int
    instance: int
    evaluations: int

    @property
    def seed(self) -> int:
        return 100 * self.instance + self.function


@dataclass(frozen=True)
class Task:
    """A function, its bounds and its least value. Its first `integers` variables are whole."""

    cost: Callable[[Any], float]
    bounds: list[tuple[float, float]]
    integers: int
    optimum: float

    @property
    def target(self) -> float:
        return self.optimum + TARGETS[-1] / 2


def load(case: Case) -> Task:
    if case.suite == "bbob":
        import ioh

        problem = ioh.get_problem(case.function, case.instance, case.variables)
        return Task(problem, [(-5.0, 5.0)] * case.variables, 0, problem.optimum.y)
    import cocoex

    options = f"dimensions:{case.variables} function_indices:{case.function}"
    mixed = cocoex.Suite("bbob-mixint", f"instances:{case.instance}", options).get_problem(0)
    bounds = list(zip(mixed.lower_bounds.tolist(), mixed.upper_bounds.tolist()))
    # The suite tells its optimum only through a file in the working directory.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        mixed._best_parameter("print")
        best = [float(word) for word in next(Path().iterdir()).read_text().split()]
    return Task(mixed, bounds, mixed.number_of_integer_variables, float(mixed(best)))


def heurikit(algorithm: Any, case: Case, task: Task) -> float:
    settings = {"algorithm": algorithm, "seed": case.seed, "evaluations": case.evaluations, "target": task.target}
    if not task.integers:
        return float(hk.minimize(task.cost, task.bounds, **settings).fun)
    space = {
        f"x{index}": hk.Integer(int(lower), int(upper)) if index < task.integers else hk.Real(lower, upper)
        for index, (lower, upper) in enumerate(task.bounds)
    }
    return float(hk.minimize(lambda x: float(task.cost([x[name] for name in space])), space, **settings).fun)


def slsqp(case: Case, task: Task) -> float:
    return restarted("slsqp", Model(lambda x: [task.cost(x)], task.bounds, task.target), case.evaluations, case.seed)[0]


def pycma(case: Case, task: Task, *, has_model: bool = False) -> float:
    import cma
    import numpy as np

    values: list[float] = []

    def cost(point: Any) -> float:
        values.append(task.cost(point))
        if len(values) == case.evaluations or values[-1] < task.target:
            raise Done
        return values[-1]

    rng = np.random.default_rng(case.seed)
    options = {"bounds": [-5, 5], "seed": case.seed, "verbose": -9}
    with contextlib.suppress(Done):
        search = cma.fmin_lq_surr2 if has_model else partial(cma.fmin2, bipop=True)
        search(cost, lambda: rng.uniform(-4, 4, case.variables), 2, options, restarts=20)
    return min(values)


def optuna_default(case: Case, task: Task) -> float:
    import optuna

    def cost(trial: Any) -> float:
        point = [
            trial.suggest_int(f"x{index}", int(lower), int(upper))
            if index < task.integers
            else trial.suggest_float(f"x{index}", lower, upper)
            for index, (lower, upper) in enumerate(task.bounds)
        ]
        return float(task.cost(point))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=case.seed))
    study.optimize(cost, n_trials=case.evaluations)
    return float(study.best_value)


PEERS: dict[str, Callable[[Case, Task], float]] = {
    "pycma": pycma,
    "lq-cma": partial(pycma, has_model=True),
    "slsqp": slsqp,
    "optuna": optuna_default,
}


class Runs:
    """The distance from the optimum at which each solver ends on each case."""

    def __init__(self, kept: Kept, instances: list[int]) -> None:
        self.kept, self.instances = kept, instances

    def gap(self, solver: str, case: Case) -> float:
        def run() -> float:
            task = load(case)
            return PEERS.get(solver, partial(heurikit, solver))(case, task) - task.optimum

        return self.kept.result([solver, astuple(case)], run)

    def gaps(self, solver: str, suite: str, variables: int, budget: int) -> Iterator[list[float]]:
        """For each function, those of its instances."""
        for function in FUNCTIONS:
            cases = (Case(suite, function, variables, each, budget) for each in self.instances)
            yield [self.gap(solver, case) for case in cases]


def share(gaps: list[list[float]]) -> float:
    return statistics.mean(gap <= target for row in gaps for gap in row for target in TARGETS)


def shares(gaps: list[list[float]]) -> str:
    return f"{share(gaps):.3f} of the targets; odd functions {share(gaps[::2]):.3f}, even {share(gaps[1::2]):.3f}"


def bbob(runs: Runs, solvers: list[str]) -> None:
    for variables in (5, 10, 20):
        for solver in solvers:
            gaps = list(runs.gaps(solver, "bbob", variables, 2000 * variables))
            print(f"{variables} variables, {solver}: {shares(gaps)}", flush=True)


def scarce(runs: Runs, solvers: list[str]) -> None:
    for budget in (100, 250):
        for solver in solvers:
            print(f"{budget} evaluations, {solver}: {shares(list(runs.gaps(solver, 'bbob', 5, budget)))}", flush=True)


def mixint(runs: Runs, solvers: list[str]) -> None:
    for budget in MIXINT_BUDGETS:
        medians: dict[str, list[float]] = {}
        for solver in solvers:
            gaps = list(runs.gaps(solver, "bbob-mixint", 5, budget))
            medians[solver] = [max(statistics.median(row), TARGETS[-1]) for row in gaps]
            pairs = list(zip(medians[solver], medians[solvers[0]]))
            better, same = sum(a < b for a, b in pairs), sum(a == b for a, b in pairs)
            print(
                f"{budget} evaluations, {solver}: {share(gaps):.3f} of the targets; "
                f"its median beats that of {solvers[0]} on {better} functions and ties on {same}",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=["bbob", "scarce", "mixint"])
    parser.add_argument("solvers", nargs="+", help=f"{', '.join(PEERS)}, or an algorithm of heurikit")
    parser.add_argument("--instances", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--keep", type=Path, default=Path("bbob-runs.jsonl"))
    arguments = parser.parse_args()
    runs = Runs(Kept(arguments.keep), arguments.instances)
    {"bbob": bbob, "scarce": scarce, "mixint": mixint}[arguments.suite](runs, arguments.solvers)


if __name__ == "__main__":
    main()
