"""Times heurikit beside other libraries, on one thread and at equal evaluations.

    pip install -r benches/requirements.txt
    python3 benches/peers.py [--moors] [--seeds N] [CASE ...]

It builds what it needs with cargo, and prints a Markdown table. Libraries take turns seed by seed,
so a change in the machine's load touches all alike.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import median

# NumPy reads these when it is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import moocore
import numpy as np
import pygmo
from numpy.typing import NDArray
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

ROOT = Path(__file__).resolve().parent.parent

Points = NDArray[np.float64]
Run = tuple[float, Points]  # the seconds of the search, and its last population


@dataclass(frozen=True)
class Search:
    function: str
    algorithm: str
    population: int
    generations: int  # the first population counts as one
    peers: tuple[str, ...]


SEARCHES = {
    "nsga2": Search("zdt1", "nsga2", 100, 250, ("moors", "pygmo", "pymoo")),
    "nsga2-large": Search("zdt1", "nsga2", 1000, 100, ("moors", "pygmo")),
    "spea2": Search("zdt1", "spea2", 100, 250, ("pymoo",)),
    "nsga3": Search("dtlz2", "nsga3", 91, 250, ("pymoo",)),
    "moead": Search("dtlz2", "moead", 91, 250, ("pygmo", "pymoo")),
}


def output(*command: object) -> str:
    return subprocess.check_output([str(part) for part in command], cwd=ROOT, text=True)


@cache
def built(*arguments: str) -> str:
    """Builds a program with cargo, and gives its path."""
    messages = output("cargo", "build", "--release", "--quiet", "--message-format=json", *arguments)
    programs = [json.loads(line).get("executable") for line in messages.splitlines()]
    return str([program for program in programs if program][-1])


def run_heurikit(search: Search, seed: int, threads: int | None = 1) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        recipe = f"configs/{search.function}-{search.algorithm}.toml"
        command = [built("--bin", "heurikit"), "run", recipe, "--json", "--out", folder, f"--seed={seed}"]
        command.append(f"--set=algorithm.population={search.population}")
        command.append(f"--set=stop.evaluations={search.population * search.generations}")
        result = json.loads(output(*command, *([f"--threads={threads}"] if threads else [])))
    return result["seconds"], np.array([entry["objectives"] for entry in result["front"]])


def run_moors(search: Search, seed: int) -> Run:
    program = built("--manifest-path", "benches/moors/Cargo.toml", "--examples")
    seconds, *points = output(program, search.population, search.generations, seed).splitlines()
    return float(seconds), np.loadtxt(points)


def run_pygmo(search: Search, seed: int) -> Run:
    steps = search.generations - 1
    if search.algorithm == "nsga2":
        problem = pygmo.zdt(1, 30)
        algorithm = pygmo.nsga2(gen=steps, cr=0.9, eta_c=15, m=1 / 30, eta_m=20, seed=seed)
    else:
        problem = pygmo.dtlz(2, dim=12, fdim=3)
        algorithm = pygmo.moead(gen=steps, decomposition="bi", seed=seed)
    started = time.perf_counter()
    last = pygmo.algorithm(algorithm).evolve(pygmo.population(problem, search.population, seed=seed))
    return time.perf_counter() - started, last.get_f()


def run_pymoo(search: Search, seed: int) -> Run:
    problem = get_problem("zdt1") if search.function == "zdt1" else get_problem("dtlz2", n_var=12, n_obj=3)
    operators = {
        "crossover": SBX(eta=15, prob=0.9),
        "mutation": PM(eta=20, prob=1.0, prob_var=1 / problem.n_var),
    }
    if search.algorithm == "nsga2":
        algorithm = NSGA2(search.population, **operators)
    elif search.algorithm == "spea2":
        algorithm = SPEA2(search.population, survival=SPEA2Survival(normalize=True), **operators)
    else:
        directions = get_reference_directions("das-dennis", 3, n_points=search.population)
        algorithm = (NSGA3 if search.algorithm == "nsga3" else MOEAD)(directions, **operators)
    started = time.perf_counter()
    result = minimize(problem, algorithm, ("n_gen", search.generations), seed=seed, copy_algorithm=False)
    return time.perf_counter() - started, result.pop.get("F")


def volume(points: Points) -> float:
    return float(moocore.hypervolume(points, ref=[1.1] * points.shape[1]))


def row(case: str, library: str, seconds: float, ours: float, quality: str = "") -> None:
    print(f"| {case} | {library} | {seconds * 1e3:,.2f} | {seconds / ours:.2f} | {quality} |", flush=True)


def compare_search(name: str, seeds: range, with_moors: bool) -> None:
    search = SEARCHES[name]
    peers = {"moors": run_moors, "pygmo": run_pygmo, "pymoo": run_pymoo}
    runners: dict[str, Callable[[Search, int], Run]] = {
        "heurikit": run_heurikit,
        "heurikit, default threads": partial(run_heurikit, threads=None),
        **{peer: peers[peer] for peer in search.peers if with_moors or peer != "moors"},
    }
    turns = [{library: run(search, seed) for library, run in runners.items()} for seed in seeds]
    seconds = {library: median(turn[library][0] for turn in turns) for library in runners}
    for library in runners:
        quality = median(volume(turn[library][1]) for turn in turns)
        row(name, library, seconds[library], seconds["heurikit"], f"{quality:.4f}")


def time_moocore(case: str, seed: int) -> float:
    """Draws points as lab/benches/pareto.rs does."""
    task, dimensions = case[:-3], int(case[-2])
    random = np.random.default_rng(seed)
    if task == "hypervolume":
        points = np.abs(random.standard_normal((1000, dimensions)))
        points /= np.linalg.norm(points, axis=1, keepdims=True)
    else:
        points = random.random((100_000, dimensions))
    work = volume if task == "hypervolume" else moocore.pareto_rank
    work(points[:100])  # the first call pays for loading
    started = time.perf_counter()
    work(points)
    return time.perf_counter() - started


def compare_pareto(seeds: range) -> None:
    for line in output(built("-p", "heurikit-lab", "--bench", "pareto")).splitlines():
        case, ours = line.split()
        row(case, "heurikit", float(ours), float(ours))
        row(case, "moocore", median(time_moocore(case, seed) for seed in seeds), float(ours))


def main() -> None:
    known = [*SEARCHES, "pareto"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", default=known, metavar="CASE", help=", ".join(known))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--moors", action="store_true", help="also build and time benches/moors")
    arguments = parser.parse_args()
    if arguments.seeds < 1 or not set(arguments.cases) <= set(known):
        parser.error(f"give at least one seed, and cases from: {', '.join(known)}")
    seeds = range(1, arguments.seeds + 1)
    print("| Case | Library | Milliseconds | Times heurikit's | Hypervolume |\n|---|---|--:|--:|--:|")
    for case in arguments.cases:
        if case == "pareto":
            compare_pareto(seeds)
        else:
            compare_search(case, seeds, arguments.moors)


if __name__ == "__main__":
    main()
