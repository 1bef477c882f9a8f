"""Times heurikit beside other libraries, on one thread and at equal evaluations.

    pip install . -r benches/requirements.txt
    python3 benches/peers.py [--moors] [--seeds N] [--program PATH] [CASE ...]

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

import tomllib

# NumPy reads these when it is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import moocore
import numpy as np
import pygmo
from modcma import c_maes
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

import heurikit as hk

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
    eta: int = 15  # of the crossover


SEARCHES = {
    "nsga2": Search("zdt1", "nsga2", 100, 250, ("moors", "pygmo", "pymoo")),
    "nsga2-eta20": Search("zdt1", "nsga2", 100, 250, ("moors", "pygmo", "pymoo"), eta=20),
    "nsga2-large": Search("zdt1", "nsga2", 1000, 100, ("moors", "pygmo")),
    "nsga2-large-eta20": Search("zdt1", "nsga2", 1000, 100, ("moors", "pygmo"), eta=20),
    "spea2": Search("zdt1", "spea2", 100, 250, ("pymoo",)),
    "nsga3": Search("dtlz2", "nsga3", 91, 250, ("pymoo",)),
    "moead": Search("dtlz2", "moead", 91, 250, ("pygmo", "pymoo")),
}


@dataclass(frozen=True)
class Strategy:
    """Active CMA-ES on Rosenbrock's function, with the usual population and no restarts."""

    variables: int
    population: int
    evaluations: int


STRATEGIES = {"cma-10": Strategy(10, 10, 4000), "cma-100": Strategy(100, 17, 51_000)}
BOUND = 2.048
STEP = 0.2  # of the range


def output(*command: object) -> str:
    return subprocess.check_output([str(part) for part in command], cwd=ROOT, text=True)


@cache
def built(*arguments: str) -> str:
    """Builds a program with cargo, and gives its path."""
    messages = output("cargo", "build", "--release", "--quiet", "--message-format=json", *arguments)
    programs = [json.loads(line).get("executable") for line in messages.splitlines()]
    return str([program for program in programs if program][-1])


def run_recipe(program: str, recipe: object, seed: int, settings: list[str], threads: int | None = 1) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "run", recipe, "--json", "--out", folder, f"--seed={seed}"]
        command += [f"--set={setting}" for setting in settings]
        result = json.loads(output(*command, *([f"--threads={threads}"] if threads else [])))
    return result["seconds"], np.array([entry["objectives"] for entry in result["front"]])


def run_command(program: str, search: Search, seed: int, threads: int | None = 1) -> Run:
    settings = [
        f"algorithm.population={search.population}",
        f"algorithm.crossover.eta={search.eta}",
        f"stop.evaluations={search.population * search.generations}",
    ]
    return run_recipe(program, f"configs/{search.function}-{search.algorithm}.toml", seed, settings, threads)


def run_heurikit(search: Search, seed: int) -> Run:
    """The search alone, as for the peers: the command also prepares a result folder, and keeps a journal."""
    recipe = tomllib.loads((ROOT / f"configs/{search.function}-{search.algorithm}.toml").read_text())
    recipe["algorithm"]["population"], recipe["algorithm"]["crossover"]["eta"] = search.population, search.eta
    recipe["stop"] = {"evaluations": search.population * search.generations}
    result = hk.run(recipe, seed=seed, threads=1, progress=False)
    return result.seconds, result.objectives


def run_moors(search: Search, seed: int) -> Run:
    program = built("--manifest-path", "benches/moors/Cargo.toml", "--examples")
    seconds, *points = output(program, search.population, search.generations, search.eta, seed).splitlines()
    return float(seconds), np.loadtxt(points)


def run_pygmo(search: Search, seed: int) -> Run:
    steps = search.generations - 1
    if search.algorithm == "nsga2":
        problem = pygmo.zdt(1, 30)
        algorithm = pygmo.nsga2(gen=steps, cr=0.9, eta_c=search.eta, m=1 / 30, eta_m=20, seed=seed)
    else:
        problem = pygmo.dtlz(2, dim=12, fdim=3)
        algorithm = pygmo.moead(gen=steps, decomposition="bi", seed=seed)
    started = time.perf_counter()
    last = pygmo.algorithm(algorithm).evolve(pygmo.population(problem, search.population, seed=seed))
    return time.perf_counter() - started, last.get_f()


def run_pymoo(search: Search, seed: int) -> Run:
    problem = get_problem("zdt1") if search.function == "zdt1" else get_problem("dtlz2", n_var=12, n_obj=3)
    operators = {
        "crossover": SBX(eta=search.eta, prob=0.9),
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


def compare_search(program: str, name: str, seeds: range, with_moors: bool) -> None:
    search = SEARCHES[name]
    peers = {"moors": run_moors, "pygmo": run_pygmo, "pymoo": run_pymoo}
    runners: dict[str, Callable[[Search, int], Run]] = {
        "heurikit": run_heurikit,
        "heurikit run": partial(run_command, program),
        "heurikit run, default threads": partial(run_command, program, threads=None),
        **{peer: peers[peer] for peer in search.peers if with_moors or peer != "moors"},
    }
    turns = [{library: run(search, seed) for library, run in runners.items()} for seed in seeds]
    seconds = {library: median(turn[library][0] for turn in turns) for library in runners}
    for library in runners:
        quality = median(volume(turn[library][1]) for turn in turns)
        row(name, library, seconds[library], seconds["heurikit"], f"{quality:.4f}")


def run_cma_es(program: str, strategy: Strategy, seed: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        recipe = Path(folder, "cma.toml")
        recipe.write_text(
            f'problem = {{ type = "continuous", function = "rosenbrock", variables = {strategy.variables} }}\n'
            f'algorithm = {{ type = "cma_es", population = {strategy.population}, step = {STEP}, restarts = "never" }}'
        )
        seconds, front = run_recipe(program, recipe, seed, [f"stop.evaluations={strategy.evaluations}"])
    return seconds, float(front[0, 0])


def run_modcma(adaptation: str, strategy: Strategy, seed: int) -> tuple[float, float]:
    """The function is Python's, so the timed run is a repeat that is handed the values of a first one."""

    def search(function: Callable[[Points], float]) -> tuple[float, float]:
        c_maes.utils.set_seed(seed)
        modules = c_maes.Modules()
        modules.active = True
        modules.matrix_adaptation = getattr(c_maes.options.MatrixAdaptationType, adaptation)
        bound = np.full(strategy.variables, BOUND)
        start = np.random.default_rng(seed).uniform(-0.8 * bound, 0.8 * bound)
        sizes = {"budget": strategy.evaluations, "lambda0": strategy.population, "sigma0": STEP * 2 * BOUND}
        started = time.perf_counter()
        solver = c_maes.ModularCMAES(c_maes.Settings(len(start), modules, x0=start, lb=-bound, ub=bound, **sizes))
        solver.run(function)
        return time.perf_counter() - started, float(solver.p.stats.global_best.y)

    values: list[float] = []

    def rosenbrock(x: Points) -> float:
        values.append(float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)))
        return values[-1]

    search(rosenbrock)
    return search(partial(next, iter(values)))  # type: ignore[arg-type]


def compare_strategy(program: str, name: str, seeds: range) -> None:
    runners = {
        "heurikit": partial(run_cma_es, program),
        **{f"modcma, {form.lower()}": partial(run_modcma, form) for form in ("COVARIANCE", "CHOLESKY", "MATRIX")},
    }
    turns = [{library: run(STRATEGIES[name], seed) for library, run in runners.items()} for seed in seeds]
    seconds = {library: median(turn[library][0] for turn in turns) for library in runners}
    for library in runners:
        row(name, library, seconds[library], seconds["heurikit"], f"{median(turn[library][1] for turn in turns):.3g}")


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
    known = [*SEARCHES, *STRATEGIES, "pareto"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", default=known, metavar="CASE", help=", ".join(known))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--moors", action="store_true", help="also build and time benches/moors")
    parser.add_argument("--program", type=Path, help="a heurikit to time, in place of building one")
    arguments = parser.parse_args()
    if arguments.seeds < 1 or not set(arguments.cases) <= set(known):
        parser.error(f"give at least one seed, and cases from: {', '.join(known)}")
    seeds = range(1, arguments.seeds + 1)
    program = str(arguments.program.resolve()) if arguments.program else built("--bin", "heurikit")
    print("| Case | Library | Milliseconds | Times heurikit's | Hypervolume, or least cost |\n|---|---|--:|--:|--:|")
    for case in arguments.cases:
        if case == "pareto":
            compare_pareto(seeds)
        elif case in STRATEGIES:
            compare_strategy(program, case, seeds)
        else:
            compare_search(program, case, seeds, arguments.moors)


if __name__ == "__main__":
    main()
