"""Solves ten classic families from Python with no algorithm named, beside CP-SAT, HiGHS and PyVRP.

    pip install . -r benches/requirements.txt
    cargo build --release -p classics --example classics
    python3 benches/classics.py [--data DIR] [--solvers numba,cp-sat] [--seconds 5] [--seeds 1,2] [FAMILY ...]
    python3 benches/classics.py calls

Every run has one thread. The table has the mean gap to the best known values, and stderr a line for
each run. Each answer is checked by code that no model shares. `calls` times what is added to each
call of a function.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

# NumPy reads these when it is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from families import instances, models, overheads, peers, programs

# Takes an instance, the seconds and a seed, and gives an answer or None.
Solve = Callable[[Any, float, int], Any]

SOLVERS = {
    "numba": "With numba",
    "rust": "In Rust",
    "plain": "Plain Python",
    "cp-sat": "CP-SAT",
    "highs": "HiGHS",
    "pyvrp": "PyVRP",
}
RUST = Path(__file__).parents[1] / "target/release/examples/classics"


@dataclass
class Family:
    """Its instances are the `files` in the folder that has its name."""

    title: str
    read: Callable[[Path], Any]
    model: Callable[..., Any]
    peers: dict[str, Solve]
    files: str = "*"
    is_maximised: bool = False


def linear(program: Callable[[Any], programs.Program]) -> dict[str, Solve]:
    return {
        "cp-sat": lambda it, seconds, seed: peers.cp_sat_program(program(it), seconds, seed),
        "highs": lambda it, seconds, seed: peers.highs(program(it), seconds, seed),
    }


ROUTERS: dict[str, Solve] = {"cp-sat": peers.cp_sat_routes, "pyvrp": peers.pyvrp}
FAMILIES = {
    "vrptw": Family("Routing with time windows", instances.Routing.read, models.time_windows, ROUTERS),
    "routing": Family("Capacitated routing", instances.Routing.read, models.routing, ROUTERS, "X-n1*"),
    "gap": Family("Generalised assignment", instances.Assignment.read, models.assignment, linear(programs.assignment)),
    "binpacking": Family("Bin packing", instances.Packing.read, models.packing, linear(programs.packing)),
    "colouring": Family(
        "Graph colouring", instances.Colouring.read, models.colouring, {"cp-sat": peers.cp_sat_colouring}
    ),
    "maxcut": Family("Max-cut", instances.Cut.read, models.cut, {"cp-sat": peers.cp_sat_cut}, is_maximised=True),
    "setcover": Family("Set cover", instances.Cover.read, models.cover, linear(programs.cover)),
    "mkp": Family(
        "Multidimensional knapsack",
        instances.Knapsack.read,
        models.knapsack,
        linear(programs.knapsack),
        is_maximised=True,
    ),
    "pmedian": Family("p-median", instances.Medians.read, models.medians, linear(programs.medians)),
    "qap": Family(
        "Quadratic assignment",
        instances.Quadratic.read,
        models.quadratic,
        {"cp-sat": peers.cp_sat_quadratic},
        "[st][ka]*",
    ),
}


def value(family: Family, solver: str, instance: Any, seconds: float, seed: int) -> tuple[float | None, str]:
    """The checked cost of a solver's answer, if it has a feasible one, and a remark."""
    if solver in family.peers:
        answer = family.peers[solver](instance, seconds, seed)
        return None if answer is None else instance.cost(answer), ""
    jit = overheads.compiled if solver == "numba" else lambda fun: fun
    result = family.model(instance, jit, seconds=seconds, seed=seed, threads=1)
    remark = f", {result.evaluations:,} evaluations in {result.seconds:.2f} s"
    if not result.feasible:
        return None, remark
    cost = instance.cost(result.x)
    if abs(cost - result.fun * getattr(instance, "unit", 1)) > 1e-6:
        raise AssertionError(f"heurikit reports {result.fun} for a solution that costs {cost}")
    return cost, remark


def in_rust(name: str, path: Path, seconds: float, seed: int) -> tuple[float | None, str]:
    """The same for the model in `examples/classics`, by its own evaluation."""
    with tempfile.TemporaryDirectory() as folder:
        recipe, out = Path(folder, "recipe.toml"), Path(folder, "out")
        problem = f'{{ type = "in_parts", family = "{name}", instance = {json.dumps(str(path.resolve()))} }}'
        recipe.write_text(f"problem = {problem}\nseed = {seed}\nstop.seconds = {seconds}\n")
        subprocess.run([RUST, "run", recipe, "--out", out, "--threads", "1"], check=True, capture_output=True)
        result = json.loads((out / "result.json").read_text())
    best, remark = result["front"][0], f", {result['evaluations']:,} evaluations in {result['seconds']:.2f} s"
    return best["objectives"][0] if best["violation"] == 0 else None, remark


def gaps(name: str, solver: str, arguments: argparse.Namespace) -> list[float | None]:
    """That of each run, in percent."""
    family, folder, found = FAMILIES[name], arguments.data / "classics", []
    with (folder / "best-known.csv").open() as file:
        known = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    for path in sorted((folder / name).glob(arguments.files or family.files)):
        instance, best = family.read(path), known[path.stem]
        for seed in arguments.seeds:
            began = time.perf_counter()
            if solver == "rust":
                cost, remark = in_rust(name, path, arguments.seconds, seed)
            else:
                cost, remark = value(family, solver, instance, arguments.seconds, seed)
            found.append(None if cost is None else 100 * (best - cost if family.is_maximised else cost - best) / best)
            outcome = "no solution" if cost is None else f"{cost} ({found[-1]:.3f}%)"
            took = f"{time.perf_counter() - began:.1f} s in all"
            print(f"{path.stem}, {solver}, seed {seed}: {outcome}{remark}, {took}", file=sys.stderr, flush=True)
    if not found:
        sys.exit(f"{folder / name} has no file {arguments.files or family.files}")
    return found


def cell(found: list[float | None]) -> str:
    solved = [gap for gap in found if gap is not None]
    if not solved:
        return "none"
    return f"{mean(solved):.2f}%" + (f", and none in {len(found) - len(solved)}" if len(solved) < len(found) else "")


def main() -> None:
    others = {"calls": overheads.calls}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="FAMILY", help=", ".join([*FAMILIES, *others]))
    parser.add_argument("--data", type=Path, default=os.environ.get("HEURIKIT_DATA"), help="by default HEURIKIT_DATA")
    parser.add_argument("--solvers", type=lambda it: it.split(","), default=list(SOLVERS), help=",".join(SOLVERS))
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=lambda it: [int(seed) for seed in it.split(",")], default=[1])
    parser.add_argument("--files", metavar="PATTERN", help="other instances of a family, such as 'X-n289*'")
    arguments = parser.parse_args()
    cases = arguments.cases or list(FAMILIES)
    for unknown in (set(cases) - {*FAMILIES, *others}) | (set(arguments.solvers) - set(SOLVERS)):
        parser.error(f"there is no family or solver `{unknown}`")
    if names := [name for name in cases if name in FAMILIES]:
        if arguments.data is None or not (arguments.data / "classics").is_dir():
            parser.error("give the folder that holds `classics` as --data or HEURIKIT_DATA; see docs/data.md")
        titles = [SOLVERS[solver] for solver in arguments.solvers]
        print(f"| Family | {' | '.join(titles)} |\n|---|{'--:|' * len(titles)}")
    for name in names:
        fitting = ("numba", "plain", *FAMILIES[name].peers, *["rust"] * (name != "pmedian"))
        cells = [cell(gaps(name, solver, arguments)) if solver in fitting else "" for solver in arguments.solvers]
        print(f"| {FAMILIES[name].title} | {' | '.join(cells)} |", flush=True)
    for name in (name for name in cases if name in others):
        print()
        others[name]()


if __name__ == "__main__":
    main()
