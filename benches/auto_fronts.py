#!/usr/bin/env python3
"""heurikit beside pymoo on fronts under constraints (MW, DAS-CMOP), and on five objectives (WFG).

The problems are pymoo's. `--fronts` is a folder of true fronts, named as `mw1.pf` and `dascmop1_8.pf`.
Needs the Python package, and: pip install -r benches/requirements.txt
"""

import argparse
import statistics
from functools import partial
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from kept import Kept
from pymoo.algorithms.moo.ctaea import CTAEA
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import heurikit as hk

BUDGET: int = 30_000
CONSTRAINED: list[str] = [*(f"mw{number}" for number in range(1, 15)), "dascmop1_8", "dascmop4_8"]
# The partitions of the directions of NSGA-III and C-TAEA, by the objectives.
PARTITIONS: dict[int, int] = {2: 99, 3: 12, 5: 5}
# Those of the variables of WFG that set the place on the front.
POSITIONS: dict[int, int] = {14: 4, 28: 8}


def front(solver: Any, problem: Any, seed: int) -> Any:
    """The feasible points that a solver ends with."""
    if solver in ("pymoo", "c-taea"):
        directions = get_reference_directions("das-dennis", problem.n_obj, n_partitions=PARTITIONS[problem.n_obj])
        peer = CTAEA(directions) if solver == "c-taea" else NSGA3(directions) if problem.n_obj > 2 else NSGA2()
        points = minimize(problem, peer, ("n_eval", BUDGET), seed=seed).F
        return [] if points is None else points
    settings = {"objectives": problem.n_obj, "constraints": problem.n_ieq_constr, "algorithm": solver, "seed": seed}
    space = list(zip(problem.xl.tolist(), problem.xu.tolist()))
    result = hk.minimize(problem.evaluate, space, evaluations=BUDGET, vectorized=True, on_failure="skip", **settings)
    return result.objectives if result.feasible else []


def igd_plus(solver: Any, name: str, seed: int, fronts: Path) -> float:
    """It is 1 for a run that finds nothing feasible."""
    family, *difficulty = name.split("_")
    points = front(solver, get_problem(family, *map(int, difficulty)), seed)
    return float(moocore.igd_plus(points, np.loadtxt(fronts / f"{name}.pf"))) if len(points) else 1.0


def hypervolume(solver: Any, number: int, seed: int, variables: int) -> float:
    """The share of the box up to 1.1 times the front's nadir point."""
    points = front(solver, get_problem(f"wfg{number}", n_var=variables, n_obj=5, k=POSITIONS[variables]), seed)
    return float(moocore.hypervolume(points / (2.2 * np.arange(1, 6)), ref=np.ones(5)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=["constrained", "wfg"])
    parser.add_argument("solvers", nargs="+", help="pymoo (NSGA-II or NSGA-III), c-taea, or an algorithm of heurikit")
    parser.add_argument("--fronts", type=Path, default=Path())
    parser.add_argument("--variables", type=int, choices=POSITIONS, default=14, help="of WFG")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--keep", type=Path, default=Path("front-runs.jsonl"))
    arguments = parser.parse_args()
    kept, is_wfg = Kept(arguments.keep), arguments.suite == "wfg"
    measure: Any = hypervolume if is_wfg else partial(igd_plus, fronts=arguments.fronts)
    for solver in arguments.solvers:
        medians = []
        for name in range(1, 10) if is_wfg else CONSTRAINED:
            runs = [(solver, name, seed, *[arguments.variables] * is_wfg) for seed in arguments.seeds]
            medians.append(statistics.median(kept.result([run], partial(measure, *run)) for run in runs))
            print(f"{solver}, {name}: {medians[-1]:.4f}", flush=True)
        mean, family = statistics.mean if is_wfg else statistics.geometric_mean, medians[:14]
        print(f"{solver}: {mean(family):.4f}; odd {mean(family[::2]):.4f}, even {mean(family[1::2]):.4f}")


if __name__ == "__main__":
    main()
