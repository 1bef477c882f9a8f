#!/usr/bin/env python3
"""heurikit beside Optuna and egobox on fronts, with 150 evaluations.

The problems named `re` and `cre` follow the formulas of Tanabe and Ishibuchi (2020). An `re` problem
has the sum of its violations as a last objective, where a `cre` problem has constraints.
Needs the Python package, and: pip install -r benches/requirements.txt. `gp` also needs torch.
"""

import argparse
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from costly_peers import SAMPLERS, study
from kept import Kept

import heurikit as hk

BUDGET: int = 150
ROOT2: float = 2**0.5
# The objectives, and the values that have to be at most 0.
Values = tuple[list[Any], list[Any]]


def zdt1(x: Any) -> Values:
    height = 1 + 9 * np.mean(x[1:], axis=0)
    return [x[0], height - np.sqrt(x[0] * height)], []


def dtlz2(x: Any) -> Values:
    radius = 1 + np.sum((x[1:] - 0.5) ** 2, axis=0)
    return [radius * np.cos(x[0] * np.pi / 2), radius * np.sin(x[0] * np.pi / 2)], []


def truss(x: Any) -> Values:
    a, b, c, d = x
    return [200 * (2 * a + ROOT2 * b + np.sqrt(c) + d), 0.02 * (1 / a + ROOT2 / b - ROOT2 / c + 1 / d)], []


def vessel(x: Any) -> Values:
    shell, head, radius, length = np.round(x[0]) / 16, np.round(x[1]) / 16, x[2], x[3]
    cost = shell * (0.6224 * radius * length + shell * (3.1661 * length + 19.84 * radius)) + 1.7781 * head * radius**2
    volume = np.pi * radius**2 * (length + 4 * radius / 3)
    return [cost], [0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume]


def hatch(x: Any) -> Values:
    flange, height = x
    bending = 4500 / (flange * height)
    loads = [bending / 700, 4 / height, 562 / (1050 * flange * height**2), bending / (7000 * flange**2)]
    return [flange + 120 * height], [load - 1 for load in loads]


def beam(x: Any) -> Values:
    weld, length, height, width = x
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    arm, direct = np.hypot(length, weld + height) / 2, 6000 / (ROOT2 * weld * length)
    inertia = 2 * ROOT2 * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    twist = 6000 * (14 + length / 2) * arm / inertia
    shear = np.sqrt(direct**2 + direct * twist * length / arm + twist**2)
    buckling = 4.013 * 5e6 * height * width**3 / 196 * (1 - height / 28 * 0.625**0.5)
    limits = [shear - 13_600, 504_000 / (width * height**2) - 30_000, weld - width, 6000 - buckling]
    return [cost, 2.1952 / (width * height**3)], limits


def brake(x: Any) -> Values:
    inner, outer, force, faces = x
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    limits = [20 - outer + inner, force / (3.14 * squares) - 0.4, 2.22e-3 * force * cubes / squares**2 - 1]
    limits.append(900 - 0.0266 * force * faces * cubes / squares)
    return [4.9e-5 * squares * (faces - 1), 9.82e6 * squares / (force * faces * cubes)], limits


def crash(x: Any) -> Values:
    a, b, c, d, e = x
    mass = 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e
    shock = 6.5856 + a * (1.15 - 0.1106 * a - 0.3695 * d + 0.0861 * e) + b * (0.3628 * d - 1.0427)
    shock += c * (0.9738 - 0.3437 * c) + d * (0.8364 + 0.1764 * d)
    intrusion = -0.0551 + 0.0181 * a + b * (0.1024 - 0.0073 * a - 0.0241 * b + 0.024 * c - 0.0118 * d)
    intrusion += c * (0.0421 - 0.0204 * d - 0.008 * e) + 0.0109 * d**2
    return [mass, shock, intrusion], []


def injector(x: Any) -> Values:
    a, h, o, t = x
    face = 0.692 + a * (0.477 - 0.167 * a - 0.0129 * h - 0.0634 * o - 0.0521 * t) + t * (0.0184 * t - 0.065)
    face += h * (0.0796 * h - 0.687 - 0.0257 * o + 0.00156 * t) + o * (0.0877 * o - 0.08 + 0.00198 * t)
    length = 0.153 + a * (0.175 * a - 0.322 + 0.0185 * h - 0.251 * o + 0.0134 * t) + t * (0.0226 + 0.0192 * t)
    length += h * (0.396 - 0.0701 * h + 0.179 * o + 0.0296 * t) + o * (0.424 + 0.015 * o + 0.0752 * t)
    tip = 0.37 + a * (0.0141 * h - 0.205 - 0.135 * a + 0.208 * o + 0.353 * t) + t * (1.019 - 0.423 * t)
    tip += h * (0.0307 + 0.0998 * h - 0.0301 * o) + o * (0.108 - 0.226 * o - 0.0497 * t)
    tip += a * (a * (0.202 * h - 0.281 * o) - 0.342 * h**2 - 0.184 * t**2) + h * o * (0.281 * (o - a) - 0.245 * h)
    return [face, length, tip], []


def side_impact(x: Any) -> Values:
    a, b, c, d, e, f, g = x
    weight = 1.98 + 4.9 * a + 6.67 * b + 6.98 * c + 4.01 * d + 1.78 * e + 1e-5 * f + 2.73 * g
    force = 4.72 - 0.5 * d - 0.19 * b * c
    pillar, door = 10.58 - b * (0.674 * a + 0.67275), 16.45 - 0.489 * c * g - 0.843 * e * f
    limits = [
        0.16 - 0.3717 * b * d - 0.0092928 * c,
        -0.059 - a * (0.0159 * b + 0.06486) - 0.019 * b * g + 0.0144 * c * e + 0.0154464 * f,
        -0.106 + e * (0.00817 - 0.00364 * f) - 0.0587118 * a + b * (0.03099 * f - 0.018 * (g + b)) + 0.030408 * c,
        0.42 + b * (0.227 * b - 0.61) - 0.031296 * c - 0.031872 * g,
        -3.02 + 3.818 * c - 4.2 * a * b + 1.27296 * f - 2.68065 * g,
        3.31728 + 2.95 * c - b * (5.057 * a + 3.795) - 3.4431 * g,
        14.36 - 9.9 * b - 4.4505 * a,
    ]
    return [weight, force, (pillar + door) / 2], [*limits, force - 4, pillar - 9.9, door - 15.7]


def relaxed(model: Callable[[Any], Values]) -> Callable[[Any], Values]:
    def with_violation(x: Any) -> Values:
        objectives, limits = model(x)
        return [*objectives, np.maximum(limits, 0).sum(axis=0)], []

    return with_violation


@dataclass(frozen=True)
class Problem:
    model: Callable[[Any], Values]
    bounds: list[tuple[float, float]]
    # The corners of the reference front, and its hypervolume.
    ideal: list[float]
    nadir: list[float]
    volume: float

    def counts(self) -> tuple[int, int]:
        objectives, limits = self.model(np.mean(self.bounds, axis=1))
        return len(objectives), len(limits)

    def row(self, x: Any) -> list[float]:
        objectives, limits = self.model(np.asarray(x))
        return [*objectives, *limits]


BEAM: list[tuple[float, float]] = [(0.125, 5), (0.1, 10), (0.1, 10), (0.125, 5)]
BRAKE: list[tuple[float, float]] = [(55, 80), (75, 110), (1000, 3000), (11, 20)]
CAR: list[tuple[float, float]] = [(0.5, 1.5), (0.45, 1.35), (0.5, 1.5), (0.5, 1.5), (0.875, 2.625), *[(0.4, 1.2)] * 2]
VESSEL: list[tuple[float, float]] = [(1, 100), (1, 100), (10, 200), (10, 240)]
# But for the first two, a reference front is what `auto` found in 200,000 evaluations.
PROBLEMS: dict[str, Problem] = {
    "zdt1": Problem(zdt1, [(0, 1)] * 6, [0, 0], [1, 1], 1.21 - 1 / 3),
    "dtlz2": Problem(dtlz2, [(0, 1)] * 6, [0, 0], [1, 1], 1.21 - np.pi / 4),
    "re21": Problem(truss, [(1, 3), (ROOT2, 3), (ROOT2, 3), (1, 3)], [1237.8, 0.0027614], [2886.4, 0.04], 0.8889),
    "re23": Problem(relaxed(vessel), VESSEL, [15.902, 0.0], [5875.4, 1288700.0], 1.1638),
    "re33": Problem(relaxed(brake), BRAKE, [-0.7215, 1.1391, 0.0], [5.3063, 8.2065, 25.0], 1.0865),
    "re37": Problem(injector, [(0, 1)] * 4, [0.0093247, 0.0053523, -0.43048], [1.0013, 1.0449, 1.0807], 0.8962),
    "cre23": Problem(brake, BRAKE, [1.274, 1.1391], [5.3067, 3.0282], 1.0121),
    "re24": Problem(relaxed(hatch), [(0.5, 4), (0.5, 50)], [60.5, 0.0], [481.61, 44.282], 1.1714),
    "re32": Problem(relaxed(beam), BEAM, [0.010209, 0.00043982, 0.0], [36.631, 17541.0, 424740000.0], 1.3306),
    "re34": Problem(crash, [(1, 3)] * 5, [1661.7, 6.1442, 0.042499], [1691.9, 10.525, 0.26384], 1.0464),
    "re41": Problem(relaxed(side_impact), CAR, [15.776, 3.5852, 10.611, 0.0], [42.737, 4.4268, 13.063, 9.167], 0.9117),
    "cre22": Problem(beam, BEAM, [1.8749, 0.00043904], [35.323, 0.010791], 1.1090),
}


def by_heurikit(problem: Problem, algorithm: str, seed: int, parallel: int) -> Any:
    objectives, limits = problem.counts()
    result = hk.minimize(
        problem.model if limits else problem.row,
        problem.bounds,
        objectives=objectives,
        constraints=limits,
        algorithm=algorithm,
        evaluations=BUDGET,
        parallel=parallel if algorithm == "auto" else None,
        seed=seed,
    )
    return result.objectives if result.feasible else []


def by_optuna(problem: Problem, sampler: str, seed: int) -> Any:
    def objective(trial: Any) -> list[float]:
        x = [trial.suggest_float(f"x{index}", *bounds) for index, bounds in enumerate(problem.bounds)]
        objectives, limits = problem.model(np.array(x))
        trial.set_user_attr("limits", [float(limit) for limit in limits])
        return objectives

    objectives, limits = problem.counts()
    options = {"constraints_func": lambda trial: trial.user_attrs["limits"]} if limits else {}
    search = study(sampler, seed, objectives, **options)
    search.optimize(objective, n_trials=BUDGET)
    return [trial.values for trial in search.trials if max(trial.user_attrs["limits"], default=0) <= 0]


def by_egobox(problem: Problem, seed: int) -> Any:
    import egobox

    (objectives, limits), design = problem.counts(), 2 * len(problem.bounds) + 2
    bounds = np.array(problem.bounds, dtype=float)
    search = egobox.Belfegor(bounds, n_obj=objectives, n_cstr=limits, n_doe=design, seed=seed)
    rows = search.minimize(lambda xs: np.array([problem.row(x) for x in xs]), max_iters=BUDGET - design).y_doe
    return rows[(rows[:, objectives:] <= 0).all(axis=1), :objectives]


def share(solver: str, name: str, seed: int, parallel: int) -> float:
    """The hypervolume up to 1.1 times the reference front's extent, as a share of that front's."""
    problem = PROBLEMS[name]
    if solver in SAMPLERS:
        points = by_optuna(problem, solver, seed)
    else:
        points = by_egobox(problem, seed) if solver == "egobox" else by_heurikit(problem, solver, seed, parallel)
    if not len(points):
        return 0.0
    scaled = (np.array(points) - problem.ideal) / np.subtract(problem.nadir, problem.ideal)
    return float(moocore.hypervolume(scaled, ref=np.full(len(problem.ideal), 1.1)) / problem.volume)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="+", help="tpe, gp, egobox, or an algorithm of heurikit")
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--parallel", type=int, default=1, help="the size of the batches of auto")
    parser.add_argument("--keep", type=Path, default=Path("costly-fronts.jsonl"))
    arguments = parser.parse_args()
    kept = Kept(arguments.keep)
    for name in arguments.problems:
        for solver in arguments.solvers:
            runs = [(solver, name, seed, arguments.parallel) for seed in range(1, arguments.seeds + 1)]
            shares = [kept.result([run], partial(share, *run)) for run in runs]
            print(f"{name}, {solver}: median {statistics.median(shares):.3f}, least {min(shares):.3f}", flush=True)


if __name__ == "__main__":
    main()
