#!/usr/bin/env python3
"""heurikit beside the (1+1) evolutionary algorithm, on 23 functions of 100 bits from IOHprofiler's PBO suite.

Instance 1 is plain, instances 2 to 50 flip a mask of bits, and 51 to 100 shuffle them.
Needs the Python package, and: pip install -r benches/requirements.txt
"""

import argparse
import math
import statistics
from functools import partial
from pathlib import Path
from typing import Any

import ioh
import numpy as np
from kept import Kept

import heurikit as hk

BITS: int = 100
BUDGET: int = 20_000


def one_plus_one(problem: Any, seed: int) -> None:
    """Flips each bit with the chance 1/n, and draws again if that flips none."""
    rng = np.random.default_rng(seed)
    parent = rng.random(BITS) < 0.5
    value = problem(parent.tolist())
    while problem.state.evaluations < BUDGET and not problem.state.optimum_found:
        if (flips := rng.random(BITS) < 1 / BITS).any() and (new := problem((parent ^ flips).tolist())) >= value:
            parent, value = parent ^ flips, new


def evaluations(solver: Any, function: int, instance: int, seed: int) -> float:
    """Those that the optimum takes; infinite if it is not found."""
    problem = ioh.get_problem(function, instance, BITS, ioh.ProblemClass.PBO)
    target = problem.optimum.y - 1e-9 if math.isfinite(problem.optimum.y) else 1e300
    if solver == "ea":
        one_plus_one(problem, seed)
    else:
        settings = {"algorithm": solver, "seed": seed, "evaluations": BUDGET, "target": target}
        hk.maximize(lambda bits: problem(bits.tolist()), hk.Bits(BITS), **settings)
    return float(problem.state.evaluations) if problem.state.current_best.y >= target else math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="+", help="ea, or an algorithm of heurikit")
    parser.add_argument("--instances", nargs="+", type=int, default=[1, 2, 51])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--keep", type=Path, default=Path("bits-runs.jsonl"))
    arguments = parser.parse_args()
    kept = Kept(arguments.keep)
    for solver in arguments.solvers:
        for instance in arguments.instances:
            runs = [(solver, function, instance, seed) for function in range(1, 24) for seed in arguments.seeds]
            ends = [(run[1], kept.result([run], partial(evaluations, *run))) for run in runs]
            odd, even = (sum(it < math.inf for number, it in ends if number % 2 == parity) for parity in (1, 0))
            one_max = statistics.median(it for number, it in ends if number == 1)
            missed = [number for number, it in ends if it == math.inf]
            print(
                f"{solver}, instance {instance}: {odd} odd and {even} even optima; OneMax in {one_max}; missed {missed}"
            )


if __name__ == "__main__":
    main()
