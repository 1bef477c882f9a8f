"""The field's methods beside other libraries', on the same problem and budget.

    pip install . -r benches/requirements.txt
    python3 benches/methods.py DATA [--seeds N] [--peers FILE] [CASE ...]

It prints Markdown tables of medians. With `--peers`, the other libraries' runs are kept in FILE and not repeated.
The case `threads` runs islands on one thread and on two, and `large` times large populations and many objectives.
"""

import argparse
import json
import os
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

# NumPy reads these when it is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import alns
import moocore
import numpy as np
import platypus
import pygmo
from numpy.typing import NDArray
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions
from ribs.archives import GridArchive
from ribs.emitters import IsoLineEmitter
from ribs.schedulers import Scheduler

import heurikit as hk

Points = NDArray[np.float64]
T = TypeVar("T")
Table = dict[str, Any]
Run = tuple[float, float]  # the seconds of a search, and its quality

DTLZ2 = {"type": "continuous", "function": "dtlz2", "objectives": 3, "variables": 12}
ZDT1 = {"type": "continuous", "function": "zdt1", "variables": 30}
POINTS = np.array([[0.2, 0.4], [0.8, 0.05]])
RASTRIGIN_BOUND = 5.12
KROA100_OPTIMUM = 21_282
# The algorithm, the objectives, the population and the evaluations.
LARGE = [
    *(("spea2", objectives, size, 100_000) for objectives in (2, 3) for size in (1000, 10_000)),
    *(("spea2", 15, size, 50 * size) for size in (100, 1000)),
    *(("sms_emoa", objectives, 100, 1000) for objectives in (3, 6, 8)),
]


@dataclass(frozen=True)
class Case:
    task: str
    measure: str
    peer: str
    evaluations: int
    problem: Table
    algorithm: Table
    quality: Callable[[hk.Result], float]
    run_peer: Callable[[int, int], Run]  # takes the evaluations and the seed
    threads: int = 1


def timed(search: Callable[[], T]) -> tuple[float, T]:
    started = time.perf_counter()
    found = search()
    return time.perf_counter() - started, found


def run_heurikit(case: Case, seed: int, threads: int) -> tuple[float, hk.Result]:
    recipe = {"problem": case.problem, "algorithm": case.algorithm, "stop": {"evaluations": case.evaluations}}
    result = hk.run(recipe, seed=seed, threads=threads, progress=False)
    return result.seconds, result


def hypervolume(front: Points) -> float:
    return float(moocore.hypervolume(front, ref=[1.1] * 3))


def preferred_distance(front: Points) -> float:
    """IGD+ to the parts of ZDT1's front that lie within 0.02 of its nearest point to each reference point."""
    first = np.linspace(0, 1, 5001)
    true = np.column_stack([first, 1 - np.sqrt(first)])
    centres = [true[np.linalg.norm(true - point, axis=1).argmin()] for point in POINTS]
    wanted = np.vstack([true[np.linalg.norm(true - centre, axis=1) < 0.02] for centre in centres])
    return float(moocore.igd_plus(front, ref=wanted))


def pymoo_rvea(evaluations: int, seed: int) -> Run:
    algorithm = RVEA(get_reference_directions("das-dennis", 3, n_partitions=12))
    problem = get_problem("dtlz2", n_var=12, n_obj=3)
    seconds, result = timed(lambda: minimize(problem, algorithm, ("n_gen", evaluations // 91), seed=seed))
    return seconds, hypervolume(result.F)


def pymoo_rnsga2(evaluations: int, seed: int) -> Run:
    algorithm, problem = RNSGA2(POINTS, pop_size=50), get_problem("zdt1")
    seconds, result = timed(lambda: minimize(problem, algorithm, ("n_eval", evaluations), seed=seed))
    return seconds, preferred_distance(result.pop.get("F"))


def platypus_ibea(evaluations: int, seed: int) -> Run:
    random.seed(seed)
    algorithm = platypus.IBEA(platypus.DTLZ2(3, 12), population_size=30)
    seconds, _ = timed(lambda: algorithm.run(evaluations))
    return seconds, hypervolume(np.array([list(solution.objectives) for solution in algorithm.result]))


def qd_score(costs: Points) -> float:
    """The mean, over 32 x 32 cells, of how far each is below a cost of 400; an empty one counts 0."""
    return float((400 - costs).sum() / 32**2)


def ribs_map_elites(evaluations: int, seed: int) -> Run:
    bounds = [(-RASTRIGIN_BOUND, RASTRIGIN_BOUND)] * 10
    archive = GridArchive(solution_dim=10, dims=[32, 32], ranges=bounds[:2], seed=seed)
    starts = np.random.default_rng(seed).uniform(-RASTRIGIN_BOUND, RASTRIGIN_BOUND, (100, 10))
    emitter = IsoLineEmitter(archive, initial_solutions=starts, iso_sigma=0.1, bounds=bounds, batch_size=100, seed=seed)
    scheduler = Scheduler(archive, [emitter])

    def search() -> None:
        for _ in range(evaluations // 100):
            x = scheduler.ask()
            scheduler.tell(-(100 + (x * x - 10 * np.cos(2 * np.pi * x)).sum(axis=1)), x[:, :2])

    return timed(search)[0], qd_score(-archive.data("objective"))


class Tour:
    """A state for the package `alns`, which leaves the operators to its user. `spent` counts as heurikit does."""

    def __init__(self, legs: Points, cities: list[int], spent: list[int], removed: list[int]) -> None:
        self.legs, self.cities, self.spent, self.removed = legs, cities, spent, removed

    def objective(self) -> float:
        return float(self.legs[self.cities, np.roll(self.cities, -1)].sum())

    def without(self, removed: NDArray[Any]) -> "Tour":
        gone = set(removed.tolist())
        return Tour(self.legs, [city for city in self.cities if city not in gone], self.spent, removed.tolist())

    def rises(self, cities: list[int]) -> Points:
        """What each of `cities` adds after each city of the tour."""
        here, after = self.cities, np.roll(self.cities, -1)
        self.spent[0] += len(cities) * len(here)
        rows = self.legs[cities]
        rises: Points = rows[:, here] + rows[:, after] - self.legs[here, after]
        return rises


def random_removal(tour: Tour, rng: np.random.Generator) -> Tour:
    return tour.without(rng.choice(tour.cities, rng.integers(2, 16), replace=False))


def related_removal(tour: Tour, rng: np.random.Generator) -> Tour:
    return tour.without(rng.permutation(np.argsort(tour.legs[rng.choice(tour.cities)])[: rng.integers(2, 51)]))


def worst_removal(tour: Tour, rng: np.random.Generator) -> Tour:
    here, before, after = np.array(tour.cities), np.roll(tour.cities, 1), np.roll(tour.cities, -1)
    savings = tour.legs[before, here] + tour.legs[here, after] - tour.legs[before, after]
    tour.spent[0] += len(here)
    return tour.without(here[np.argsort(-savings * rng.random(len(here)))[: rng.integers(2, 16)]])


def greedy_insertion(tour: Tour, rng: np.random.Generator) -> Tour:
    for city in tour.removed:
        tour.cities.insert(int(tour.rises([city]).argmin()) + 1, city)
    return tour


def regret_insertion(tour: Tour, rng: np.random.Generator) -> Tour:
    while tour.removed:
        rises = tour.rises(tour.removed)
        least = np.partition(rises, 1, axis=1)
        chosen = int((least[:, 1] - least[:, 0]).argmax())
        tour.cities.insert(int(rises[chosen].argmin()) + 1, tour.removed.pop(chosen))
    return tour


@cache
def legs_of(instance: Path) -> Points:
    places = np.loadtxt(instance, skiprows=6, max_rows=100)[:, 1:]
    legs: Points = np.floor(np.linalg.norm(places[:, None] - places, axis=2) + 0.5)
    return legs


def package_alns(instance: Path, evaluations: int, seed: int) -> Run:
    rng, spent = np.random.default_rng(seed), [0]
    search = alns.ALNS(rng)
    for destroy in (random_removal, related_removal, worst_removal):
        search.add_destroy_operator(destroy)
    for repair in (greedy_insertion, regret_insertion):
        search.add_repair_operator(repair)
    start = Tour(legs_of(instance), rng.permutation(100).tolist(), spent, [])
    select = alns.select.RouletteWheel([25, 5, 1, 0.5], 0.8, 3, 2)
    # An iteration takes about 2,500 evaluations.
    accept = alns.accept.SimulatedAnnealing(300, 10, (10 / 300) ** (2500 / evaluations))
    seconds, result = timed(lambda: search.iterate(start, select, accept, lambda *_: spent[0] >= evaluations))
    return seconds, excess(result.best_state.objective())


def excess(length: float) -> float:
    return 100 * (length / KROA100_OPTIMUM - 1)


def pygmo_islands(algorithm: Callable[..., Any], evaluations: int, seed: int) -> Run:
    def search() -> float:
        islands = pygmo.archipelago(t=pygmo.ring())
        for own in (2 * seed, 2 * seed + 1):
            islands.push_back(
                algo=algorithm(gen=10, ftol=0, xtol=0, seed=own),
                pop=pygmo.population(pygmo.rastrigin(30), 100, seed=own),
                udi=pygmo.thread_island(),
                r_pol=pygmo.fair_replace(2),
                s_pol=pygmo.select_best(2),
            )
        islands.evolve((evaluations - 200) // (2 * 100 * 10))
        islands.wait_check()
        return float(np.min(islands.get_champions_f()))

    return timed(search)


def two_islands(name: str, ours: Table, theirs: Callable[..., Any]) -> Case:
    return Case(
        task=f"Rastrigin, 30 variables, 2 x 100 members of {name} on 2 threads",
        measure="cost ↓",
        peer="pygmo",
        evaluations=100_200,
        problem={"type": "continuous", "function": "rastrigin", "variables": 30},
        algorithm={"type": "islands", "of": [{"type": "de", "population": 100} | ours], "copies": 2},
        quality=lambda result: result.fun,
        run_peer=partial(pygmo_islands, theirs),
        threads=2,
    )


def cases(data: Path) -> dict[str, Case]:
    instance = (data / "tsp/tsplib/kroA100.tsp").resolve()
    return {
        "rvea": Case(
            task="DTLZ2, 3 objectives, 91 members",
            measure="hypervolume ↑",
            peer="pymoo",
            evaluations=91 * 250,
            problem=DTLZ2,
            algorithm={"type": "rvea", "population": 91},
            quality=lambda result: hypervolume(result.objectives),
            run_peer=pymoo_rvea,
        ),
        "r_nsga2": Case(
            task="ZDT1, 2 points, 50 members",
            measure="IGD+ near the points ↓",
            peer="pymoo",
            evaluations=10_000,
            problem=ZDT1,
            algorithm={"type": "r_nsga2", "points": POINTS.tolist(), "population": 50},
            quality=lambda result: preferred_distance(result.objectives),
            run_peer=pymoo_rnsga2,
        ),
        "ibea": Case(
            task="DTLZ2, 3 objectives, 30 members",
            measure="hypervolume ↑",
            peer="Platypus",
            evaluations=3000,
            problem=DTLZ2,
            algorithm={"type": "ibea", "population": 30, "fitness": {"type": "indicator", "by": "hypervolume"}},
            quality=lambda result: hypervolume(result.objectives),
            run_peer=platypus_ibea,
        ),
        "map_elites": Case(
            task="Rastrigin, 10 variables, 32 x 32 cells over two",
            measure="QD score per cell ↑",
            peer="pyribs",
            evaluations=100_000,
            problem={"type": "continuous", "function": "rastrigin", "variables": 10},
            algorithm={"type": "map_elites", "cells": [{"variable": index, "count": 32} for index in range(2)]},
            quality=lambda result: qd_score(np.array([cell.fun for cell in result.cells])),
            run_peer=ribs_map_elites,
        ),
        "alns": Case(
            task="kroA100",
            measure="% above the optimum ↓",
            peer="alns",
            evaluations=3_000_000,
            problem={"type": "tsp", "instances": [str(instance)]},
            algorithm={"type": "alns", "destroy": ["random", "related", "worst"], "repair": ["greedy", "regret"]},
            quality=lambda result: excess(result.fun),
            run_peer=partial(package_alns, instance),
        ),
        "islands": two_islands("DE/rand/1/bin", {"variant": "classic"}, partial(pygmo.de, F=0.5, CR=0.9, variant=7)),
        "islands-adaptive": two_islands("each one's adaptive DE", {}, pygmo.sade),
    }


def compare(name: str, case: Case, seeds: int, kept: dict[str, Run]) -> str:
    ours, theirs = [], []
    for seed in range(1, seeds + 1):
        seconds, result = run_heurikit(case, seed, case.threads)
        ours.append((seconds, case.quality(result)))
        if (key := f"{name}-{seed}") not in kept:
            kept[key] = case.run_peer(case.evaluations, seed)
        theirs.append(kept[key])
    (our_time, our_quality), (their_time, their_quality) = np.median(ours, axis=0), np.median(theirs, axis=0)
    cells = [
        f"`{case.algorithm['type']}`",
        case.task,
        f"{case.evaluations:,}",
        case.measure,
        f"{our_quality:.4g}",
        case.peer,
    ]
    cells += [f"{their_quality:.4g}", f"{1000 * our_time:.1f}", f"{1000 * their_time:,.0f}"]
    return f"| {' | '.join(cells)} | {their_time / our_time:.1f} |"


def on_threads(case: Case, every: int, seeds: int) -> str:
    case = replace(case, evaluations=500_000, algorithm=case.algorithm | {"every": every})
    times = []
    for seed in range(1, seeds + 1):
        (one, alone), (two, beside) = (run_heurikit(case, seed, threads) for threads in (1, 2))
        assert np.array_equal(alone.x, beside.x), "the result depends on the threads"
        times.append((one, two))
    one, two = (1000 * median(column) for column in zip(*times, strict=True))
    return f"| {every} | {one:.0f} | {two:.0f} | {one / two:.2f} |"


def processor_seconds(problem: Table, algorithm: Table, evaluations: int, seed: int) -> float:
    started = time.process_time()
    recipe = {"problem": problem, "algorithm": algorithm, "stop": {"evaluations": evaluations}}
    hk.run(recipe, seed=seed, threads=1, progress=False)
    return time.process_time() - started


def large(seeds: int) -> Iterator[str]:
    for algorithm, objectives, population, evaluations in LARGE:
        problem = ZDT1 if objectives == 2 else {"type": "continuous", "function": "dtlz2", "objectives": objectives}
        run = partial(processor_seconds, problem, {"type": algorithm, "population": population}, evaluations)
        seconds = median(map(run, range(1, seeds + 1)))
        yield f"| `{algorithm}` | {objectives} | {population:,} | {evaluations:,} | {seconds:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of public data")
    parser.add_argument("cases", nargs="*", help="all if left out")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--peers", type=Path)
    arguments = parser.parse_intermixed_args()
    known = cases(arguments.data)
    names = [*known, "threads", "large"]
    if unknown := set(arguments.cases) - set(names):
        parser.error(f"there is no case {', '.join(unknown)}; there are {', '.join(names)}")
    wanted = arguments.cases or names
    kept = json.loads(arguments.peers.read_text()) if arguments.peers and arguments.peers.exists() else {}

    if beside_peers := [name for name in wanted if name in known]:
        print("| Method | Task | Evaluations | Measure | heurikit | Peer | Its quality | Ours, ms | Its, ms | Ratio |")
        print("|---|---|--:|---|--:|---|--:|--:|--:|--:|")
    for name in beside_peers:
        print(compare(name, known[name], arguments.seeds, kept), flush=True)
        if arguments.peers:
            arguments.peers.write_text(json.dumps(kept))
    if "threads" in wanted:
        print("\n| `every` | One thread, ms | Two threads, ms | Ratio |\n|--:|--:|--:|--:|")
        for every in (10, 100):
            print(on_threads(known["islands"], every, arguments.seeds))
    if "large" in wanted:
        print("\n| Algorithm | Objectives | Population | Evaluations | Seconds |\n|---|--:|--:|--:|--:|")
        print(*large(min(arguments.seeds, 3)), sep="\n")


if __name__ == "__main__":
    main()
