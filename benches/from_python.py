"""Times the Python package beside pymoo, pygmo and pycma and measures its memory.

    pip install . -r benches/requirements.txt
    python3 benches/from_python.py [--seeds N] [--cpu] [CASE ...]

Each side is given the same Python function and the same number of evaluations. They take turns seed
by seed, so a change in the machine's load touches all alike.
"""

import argparse
import math
import os
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from multiprocessing import get_context
from statistics import mean, median
from typing import Any

# NumPy reads these when it is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np
from numpy.typing import NDArray

import heurikit as hk

Floats = NDArray[np.float64]
# Runs one seed, and gives the evaluations and the best value or the front.
Solve = Callable[[int], tuple[int, Any]]

WEIGHTS = 1e6 ** np.linspace(0, 1, 10)
NSGA2 = {
    "type": "nsga2",
    "population": 100,
    "crossover": {"type": "sbx", "eta": 15, "probability": 0.9},
    "mutation": {"type": "polynomial", "eta": 20},
}


def zdt1_batch(x: Floats) -> Floats:
    g = 1 + 9 * x[:, 1:].sum(axis=1) / 29
    return np.column_stack([x[:, 0], g * (1 - np.sqrt(x[:, 0] / g))])


def zdt1(x: Floats) -> tuple[float, float]:
    g = 1 + 9 * x[1:].sum() / 29
    return x[0], g * (1 - math.sqrt(x[0] / g))


def ellipsoid(x: Floats) -> float:
    return float(WEIGHTS @ (x * x))


def our_nsga2(seed: int, vectorized: bool) -> tuple[int, Any]:
    fun, space = zdt1_batch if vectorized else zdt1, hk.Real(0, 1, count=30)
    result = hk.minimize(
        fun, space, objectives=2, vectorized=vectorized, algorithm=NSGA2, evaluations=25_000, seed=seed
    )
    return result.evaluations, result.objectives


def pymoo_nsga2(seed: int) -> tuple[int, Any]:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize

    problem = Problem(n_var=30, n_obj=2, xl=0.0, xu=1.0)
    problem._evaluate = lambda x, out, *_, **__: out.update(F=zdt1_batch(x))
    algorithm = NSGA2(100, crossover=SBX(eta=15, prob=0.9), mutation=PM(eta=20, prob=1.0, prob_var=1 / 30))
    result = minimize(problem, algorithm, ("n_gen", 250), seed=seed, copy_algorithm=False)
    return algorithm.evaluator.n_eval, result.F


class PygmoZdt1:
    fitness = staticmethod(zdt1)

    def get_bounds(self) -> tuple[list[int], list[int]]:
        return [0] * 30, [1] * 30

    def get_nobj(self) -> int:
        return 2


def pygmo_nsga2(seed: int) -> tuple[int, Any]:
    import pygmo

    algorithm = pygmo.algorithm(pygmo.nsga2(gen=249, cr=0.9, eta_c=15, m=1 / 30, eta_m=20, seed=seed))
    last = algorithm.evolve(pygmo.population(PygmoZdt1(), 100, seed=seed))
    return last.problem.get_fevals(), last.get_f()


def our_cma(seed: int) -> tuple[int, Any]:
    result = hk.minimize(ellipsoid, hk.Real(-5, 5, count=10), algorithm="cma_es", evaluations=20_000, seed=seed)
    return result.evaluations, result.fun


def pycma(seed: int) -> tuple[int, Any]:
    """It restarts as `cma_es` does, which it needs to use its budget. It has no bounds, which would slow it."""
    import cma

    start, values = partial(np.random.default_rng(seed).uniform, -5, 5, 10), []

    def fun(x: Floats) -> float:
        values.append(ellipsoid(x))
        return values[-1]

    cma.fmin2(fun, start, 2.0, {"maxfevals": 20_000, "seed": seed, "verbose": -9}, restarts=9, bipop=True)
    return len(values), min(values)


def volume(front: Floats) -> float:
    return hk.indicators.hypervolume(front, [1.1, 1.1])


def compare(
    case: str, sides: dict[str, Solve], quality: Callable[[Any], float], seeds: list[int], clock: Callable[[], float]
) -> None:
    runs: dict[str, list[tuple[float, int, float]]] = {side: [] for side in sides}
    for seed in seeds:
        for side, solve in sides.items():
            started = clock()
            evaluations, found = solve(seed)
            runs[side].append((clock() - started, evaluations, quality(found)))
    medians = {side: [median(column) for column in zip(*rows, strict=True)] for side, rows in runs.items()}
    ours = next(iter(medians.values()))[0]
    for side, (seconds, count, value) in medians.items():
        print(
            f"| {case} | {side} | {count:,.0f} | {seconds * 1e3:,.1f} | {seconds / ours:.1f} | {value:.5g} |",
            flush=True,
        )


def batches(seeds: list[int]) -> None:
    """What `auto` gains and loses by asking for whole batches. The results depend on the seeds alone."""
    rng = np.random.default_rng(1)
    flow, distance = rng.integers(10, size=(2, 30, 30))
    ends, weights = rng.integers(200, size=(2, 600)), rng.choice([-1, 1], 600)
    cases: dict[str, tuple[Callable[[Any], Any], Any]] = {
        "QAP of 30": (lambda x: (flow * distance[x[:, :, None], x[:, None]]).sum(axis=(1, 2)), hk.Permutation(30)),
        "Spin glass of 200": (lambda x: (x[:, ends[0]] ^ x[:, ends[1]]) @ weights, hk.Bits(200)),
        "Rosenbrock in 20": (
            lambda x: (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1),
            hk.Real(-5, 5, count=20),
        ),
    }

    def counted(x: Any, fun: Callable[[Any], Any], rows: list[int]) -> Any:
        rows.append(len(x))
        return fun(x)

    print("| Problem | `vectorized` in `auto` | Rows a call | Mean value |\n|---|---|--:|--:|")
    for (name, (fun, space)), vectorized in product(cases.items(), (False, True)):
        rows: list[int] = []
        solve = partial(hk.minimize, counted, space, args=(fun, rows), vectorized=True, evaluations=20_000)
        value = mean(solve(algorithm={"vectorized": vectorized}, seed=seed).fun for seed in seeds)
        print(f"| {name} | {str(vectorized).lower()} | {mean(rows):.1f} | {value:.5g} |", flush=True)
    print()


def peak_memory(way: str) -> list[float]:
    """The peak in MB after a tenth of a million evaluations, and after all."""
    peaks: list[float] = []

    def note(evaluations: int) -> None:
        if evaluations >= (1_000_000 if peaks else 100_000):
            peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)

    space = hk.Real(0, 1, count=30)
    if way == "minimize":
        hk.minimize(
            zdt1, space, objectives=2, evaluations=10**6, algorithm=NSGA2, callback=lambda it: note(it.evaluations)
        )
    else:
        search, told = hk.Search(space, objectives=2, evaluations=10**6, algorithm=NSGA2, vectorized=True), 0
        while not search.done:
            batch = search.ask()
            search.tell(batch, zdt1_batch(batch))
            note(told := told + len(batch))
    return peaks


def main() -> None:
    known = ["memory", "vectorised", "plain", "cma", "batches"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", default=known, metavar="CASE", help=", ".join(known))
    parser.add_argument("--seeds", type=int, default=7)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, as on a busy machine")
    arguments = parser.parse_args()
    if arguments.seeds < 3 or not set(arguments.cases) <= set(known):
        parser.error(f"give at least three seeds, and cases from: {', '.join(known)}")
    # First, since a process inherits the peak of the one that starts it.
    for way in ["minimize", "Search"] * ("memory" in arguments.cases):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            early, late = process.submit(peak_memory, way).result()
        print(f"{way}: a peak of {early:.1f} MB after 100,000 evaluations, and {late:.1f} MB after 1,000,000\n")
    # The first seed pays for the imports too, which the median leaves out.
    seeds = list(range(1, arguments.seeds + 1))
    if "batches" in arguments.cases:
        batches(seeds)
    timed = partial(compare, seeds=seeds, clock=time.process_time if arguments.cpu else time.perf_counter)
    print("| Case | Side | Evaluations | Milliseconds | Times the first | Quality |\n|---|---|--:|--:|--:|--:|")
    if "vectorised" in arguments.cases:
        timed("NSGA-II, vectorised", {"heurikit": partial(our_nsga2, vectorized=True), "pymoo": pymoo_nsga2}, volume)
    if "plain" in arguments.cases:
        timed("NSGA-II, plain", {"heurikit": partial(our_nsga2, vectorized=False), "pygmo": pygmo_nsga2}, volume)
    if "cma" in arguments.cases:
        timed("CMA-ES", {"heurikit": our_cma, "pycma": pycma}, float)


if __name__ == "__main__":
    main()
