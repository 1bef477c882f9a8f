#!/usr/bin/env python3
"""heurikit beside pycma on BBOB, and beside Optuna on bbob-mixint, at equal evaluations.

heurikit runs this file as its external worker. A run is scored by how far its best value within the
budget lies above the optimum. Each is added to the file `--keep` as it ends, and is not made again.
Needs: pip install -r benches/requirements.txt
"""

import argparse
import contextlib
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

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


def serve(case: Case) -> None:
    cost = load(case).cost
    for line in sys.stdin:
        solution = json.loads(line)["solution"]
        if isinstance(solution, dict):
            solution = [solution[f"x{index}"] for index in range(case.variables)]
        print(f'{{"objectives": [{float(cost(solution))!r}]}}', flush=True)


def heurikit(program: str, algorithm: str, case: Case, task: Task) -> float:
    variables = f'{{ type = "real", count = {case.variables}, lower = -5.0, upper = 5.0 }}'
    if task.integers:
        tables = (
            f'{{ name = "x{index}", type = "integer", lower = {lower:.0f}, upper = {upper:.0f} }}'
            if index < task.integers
            else f'{{ name = "x{index}", type = "real", lower = {lower}, upper = {upper} }}'
            for index, (lower, upper) in enumerate(task.bounds)
        )
        variables = f"[{', '.join(tables)}]"
    command = [sys.executable, str(Path(__file__).resolve()), "serve", json.dumps(astuple(case))]
    recipe = f"""
        seed = {case.seed}
        {"" if algorithm == "auto" else f"algorithm = {json.dumps(algorithm)}"}
        stop = {{ evaluations = {case.evaluations}, target = {task.optimum + TARGETS[-1] / 2!r} }}
        [problem]
        type = "external"
        command = {json.dumps(command)}
        variables = {variables}
        objectives = [{{ name = "cost" }}]
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "recipe.toml")
        path.write_text(recipe)
        run = [program, "run", str(path), "--json", "--threads", "1", "--out", f"{folder}/out"]
        ended = subprocess.run(run, capture_output=True, text=True, check=False)
    if ended.returncode:
        sys.exit(ended.stderr)
    return float(json.loads(ended.stdout)["front"][0]["objectives"][0])


class Done(Exception):
    """The budget is spent, or the last target is reached."""


def pycma(case: Case, task: Task) -> float:
    import cma
    import numpy as np

    values: list[float] = []

    def cost(point: Any) -> float:
        values.append(task.cost(point))
        if len(values) == case.evaluations or values[-1] < task.optimum + TARGETS[-1] / 2:
            raise Done
        return values[-1]

    rng = np.random.default_rng(case.seed)
    options = {"bounds": [-5, 5], "seed": case.seed, "verbose": -9}
    with contextlib.suppress(Done):
        cma.fmin2(
            cost, lambda: rng.uniform(-4, 4, case.variables), 2, options, restarts=20, bipop=True
        )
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


PEERS: dict[str, Callable[[Case, Task], float]] = {"pycma": pycma, "optuna": optuna_default}


class Runs:
    """The distance from the optimum at which each solver ends on each case."""

    def __init__(self, program: str, path: Path, instances: list[int]) -> None:
        self.program, self.path, self.instances = program, path, instances
        rows = map(json.loads, path.read_text().splitlines() if path.exists() else [])
        self.kept = {(solver, Case(*case)): float(gap) for solver, case, gap in rows}

    def gap(self, solver: str, case: Case) -> float:
        if (solver, case) not in self.kept:
            task, peer = load(case), PEERS.get(solver)
            best = peer(case, task) if peer else heurikit(self.program, solver, case, task)
            self.kept[solver, case] = best - task.optimum
            with self.path.open("a") as file:
                print(json.dumps([solver, astuple(case), best - task.optimum]), file=file)
        return self.kept[solver, case]

    def gaps(self, solver: str, suite: str, variables: int, budget: int) -> Iterator[list[float]]:
        """For each function, those of its instances."""
        for function in FUNCTIONS:
            cases = (Case(suite, function, variables, each, budget) for each in self.instances)
            yield [self.gap(solver, case) for case in cases]


def share(gaps: list[list[float]]) -> float:
    return statistics.mean(gap <= target for row in gaps for gap in row for target in TARGETS)


def bbob(runs: Runs, solvers: list[str]) -> None:
    for variables in (5, 10, 20):
        for solver in solvers:
            gaps = list(runs.gaps(solver, "bbob", variables, 2000 * variables))
            print(f"{variables} variables, {solver}: {share(gaps):.3f} of the targets", flush=True)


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
    if sys.argv[1:2] == ["serve"]:
        return serve(Case(*json.loads(sys.argv[2])))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=["bbob", "mixint"])
    parser.add_argument("solvers", nargs="+", help="pycma, optuna, or an algorithm of heurikit")
    parser.add_argument("--instances", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--program", default="heurikit")
    parser.add_argument("--keep", type=Path, default=Path("bbob-runs.jsonl"))
    arguments = parser.parse_args()
    runs = Runs(arguments.program, arguments.keep.resolve(), arguments.instances)
    return (bbob if arguments.suite == "bbob" else mixint)(runs, arguments.solvers)


if __name__ == "__main__":
    main()
