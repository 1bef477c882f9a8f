"""The cases that are recipes, run by the command line with a result folder and from Python without one."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import heurikit as hk

from .case import Arguments, Call, Case

CONFIGS: Path = Path(__file__).resolve().parents[2] / "configs"
WORKER: str = """import json, sys
for line in sys.stdin:
    print(json.dumps({"objectives": [sum(json.loads(line)["solution"])]}), flush=True)
"""


def written(problem: str, algorithm: str, evaluations: int, keys: str = "") -> str:
    """The name of a recipe. The keys of `problem` and `algorithm` follow their names, after commas."""

    def table(text: str) -> str:
        name, comma, rest = text.partition(",")
        return f"{{ type = '{name}'{comma}{rest} }}"

    lines = [
        keys,
        f"problem = {table(problem)}",
        f"algorithm = {table(algorithm)}",
        f"stop.evaluations = {evaluations}",
    ]
    Path("recipe.toml").write_text("\n".join(["seed = 1", *lines]))
    return "recipe.toml"


def bundled(name: str, *lines: str) -> str:
    Path("recipe.toml").write_text("\n".join([f"include = '{CONFIGS / name}.toml'", *lines]))
    return "recipe.toml"


def run(recipe: str) -> Arguments:
    return ["run", recipe, "--quiet", "--threads=1", "--out", "run"]


def case(title: str, size: int, recipe: Callable[[int], str]) -> Case:
    def python(size: int) -> Call:
        return partial(hk.run, recipe(size), threads=1)

    return Case(title, size, command=lambda size: run(recipe(size)), python=python)


def function(name: str, variables: int) -> str:
    return f"continuous, function = '{name}', variables = {variables}"


def dtlz2(objectives: int) -> str:
    return f"continuous, function = 'dtlz2', objectives = {objectives}"


def cities(count: int, objectives: int = 1) -> str:
    return f"tsp, generate = {{ cities = {count}, objectives = {objectives}, seed = 77 }}"


def items(count: int, knapsacks: int = 1) -> str:
    return f"knapsack, items = {count}, knapsacks = {knapsacks}, seed = 77"


def legs(count: int) -> str:
    """Each place has a leg to the next, so that there is a tour, and to four others nearby."""
    places, rng = count // 5, np.random.default_rng(77)
    ends = [(place, (place + step) % places) for place in range(places) for step in (1, 2, 3, 5, 8)]
    Path("legs.csv").write_text("from,to,km\n" + "".join(f"p{a},p{b},{rng.integers(1, 99)}\n" for a, b in ends))
    return "tsp, instances = ['legs.csv']"


def matrix(count: int) -> str:
    size = round(count**0.5)
    head = f"TYPE: ATSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    weights = np.random.default_rng(77).integers(1, 1000, (size, size))
    np.savetxt("arcs.atsp", weights, "%d", header=head + "EDGE_WEIGHT_SECTION", comments="")
    return "tsp, instances = ['arcs.atsp']"


def external() -> str:
    Path("worker.py").write_text(WORKER)
    variables = "variables = { type = 'real', count = 10, lower = 0, upper = 1 }"
    objectives = "objectives = [{ name = 'cost', sense = 'minimise' }]"
    return f"external, command = ['{sys.executable}', '-S', 'worker.py'], {variables}, {objectives}"


def by_population(algorithm: str, objectives: int, size: int, generations: int) -> Case:
    def recipe(size: int) -> str:
        return written(dtlz2(objectives), f"{algorithm}, population = {size}", generations * size)

    return case(f"`{algorithm.partition(',')[0]}`, {objectives} objectives, {{}} members", size, recipe)


def by_problem(title: str, size: int, problem: Callable[[int], str], algorithm: str, evaluations: int) -> Case:
    return case(title, size, lambda size: written(problem(size), algorithm, evaluations))


def by_variables(algorithm: str, size: int, evaluations: int) -> Case:
    title = f"`{algorithm.partition(',')[0]}`, {{}} reals"
    return by_problem(title, size, partial(function, "rosenbrock"), algorithm, evaluations)


def by_cities(title: str, algorithm: str, evaluations: int = 300_000) -> Case:
    return by_problem(f"{title}, {{}} cities", 200, cities, algorithm, evaluations)


def by_evaluations(title: str, size: int, problem: str, algorithm: str, keys: str = "") -> Case:
    return case(f"{title}, {{}} evaluations", size, lambda size: written(problem, algorithm, size, keys))


def map_elites(cells: int) -> str:
    axes = f"[{{ variable = 0, count = 10 }}, {{ variable = 1, count = {cells // 10} }}]"
    return written(function("rastrigin", 10), f"map_elites, cells = {axes}", 30 * cells)


def timetable(events: int) -> str:
    instance = (
        f"problem.generate = {{ events = {events}, rooms = {events // 40}, students = {events // 2}, seed = 77 }}"
    )
    return bundled("timetabling-best", instance, f"stop.evaluations = {1000 * events}")


def network(nodes: int) -> str:
    return f"multicast, generate = {{ nodes = {nodes}, destinations = 8, seed = 77 }}, demand = 1"


def machine(states: int) -> str:
    return f"state-encoding, generate = {{ states = {states}, seed = 77 }}"


def convexity(count: int) -> str:
    return bundled("tsp-convexity-sampled", "problem.generate.cities = 20", f"study.samples = {count}")


MEMETIC: str = "genetic, crossover = 'path_relinking', replacement = 'diverse', local_search = 'descent'"
GRASP: str = (
    "genetic, population = 10, immigrants = 10, initialise = [{ type = 'greedy_edges', noise = 0.5 }, 'descent'], "
    "crossover = 'path_relinking', mutation = 'descent', replacement = 'diverse'"
)
SCHEDULED: str = "nsga2, mutation = { type = 'polynomial', eta = { start = 5, end = 50 } }"

EVOLUTIONS: list[Case] = [
    by_population("nsga2", 2, 1000, 10),
    by_population("nsga2", 8, 300, 10),
    by_population("spea2", 2, 1000, 10),
    by_population("spea2", 15, 100, 50),
    by_population("nsga3", 5, 200, 20),
    by_population("moead", 3, 300, 20),
    by_population("rvea", 5, 200, 20),
    by_population("ibea", 3, 200, 20),
    by_population("r_nsga2, points = [[0.2, 0.6]]", 2, 200, 20),
    by_population("ccmo", 2, 200, 20),
    by_evaluations("`sms_emoa`, 3 objectives", 1000, dtlz2(3), "sms_emoa"),
    by_evaluations("`sms_emoa`, 6 objectives", 150, dtlz2(6), "sms_emoa"),
    by_evaluations("An unbounded archive, 10 objectives", 10_000, dtlz2(10), "nsga2, archive = 'unbounded'"),
    by_evaluations("`auto`, 3 objectives", 10_000, dtlz2(3), "auto"),
    by_evaluations("A schedule", 20_000, function("zdt1", 30), SCHEDULED),
    by_problem("`nsga2`, {} reals", 1000, partial(function, "zdt1"), "nsga2", 2000),
    case("`map_elites`, {} cells", 1000, map_elites),
]

NUMBERS: list[Case] = [
    by_variables("auto", 100, 20_000),
    by_variables("sqp", 100, 20_000),
    by_variables("cma_es", 300, 5000),
    by_variables("de", 100, 20_000),
    by_variables("pso", 100, 20_000),
    by_variables("coordinate_probe", 100, 20_000),
    by_variables("islands, of = ['de', 'pso']", 100, 20_000),
    by_evaluations("`auto`, 10 reals", 30_000, function("rastrigin", 10), "auto"),
    by_evaluations("`bayesian`, 6 reals", 100, function("rastrigin", 6), "bayesian"),
    by_problem("`auto`, a knapsack of {} items", 200, items, "auto", 50_000),
    by_problem("`flips`, {} bits", 200, items, "flips", 50_000),
    by_problem("`linkage`, {} bits", 200, items, "linkage", 50_000),
    by_problem("`eda`, {} bits", 200, items, "eda", 20_000),
]

LOCAL_SEARCHES: list[Case] = [
    by_cities("`alns`", "alns"),
    by_cities("Iterated greedy", "alns, destroy = [{ type = 'random', size = 60 }], repair = ['greedy']"),
    by_cities("`vns`", "vns, shake = ['swap', 'double_bridge'], local_search = 'descent'"),
    by_cities("GRASP with path relinking", GRASP),
    by_cities("A memetic algorithm with diversity", MEMETIC),
    by_cities("Late acceptance", "annealing, acceptance = { type = 'late_acceptance', length = 2000 }", 2_000_000),
    by_cities("`tabu_search`", "tabu_search"),
    by_cities("`edge_assembly`", "edge_assembly"),
    by_problem("`pareto_local_search`, {} cities", 100, lambda it: cities(it, 2), "pareto_local_search", 300_000),
    by_problem("`aco`, {} cities", 3000, cities, "aco", 60),
]

APPLICATIONS: list[Case] = [
    by_problem("`auto`, {} cities", 2000, cities, "auto", 1_000_000),
    by_problem("A table of {} legs", 1500, legs, "auto", 100_000),
    by_problem("An asymmetric matrix of {} arcs", 100_000, matrix, "auto", 500_000),
    case("`timetabling-best`, {} events", 400, timetable),
    by_problem("Multicast, {} nodes", 100, network, "nsga2", 1000),
    by_problem("State encoding, {} states", 100, machine, "auto", 500_000),
    case("A study of convexity, {} samples", 300, convexity),
    case("An external model, {} evaluations", 1000, lambda it: written(external(), "de", it)),
    case("An asynchronous one, {} evaluations", 300, lambda it: written(external(), "de", it, "asynchronous = true")),
]
