#!/usr/bin/env python3
"""`tsp-best` beside LKH on TSPLIB instances with one objective, each on one thread.

Prints a table of how far each ends above the optimum. LKH (through elkai) makes one run with its
default settings, which ends by itself or at the same time limit. It looks at the clock only between
trials, and not while it chooses candidates, so its seconds are given. Needs: pip install elkai
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

# elkai's public classes set no time limit, and know no distances on the globe.
from elkai import _elkai

RECIPE: Path = Path(__file__).resolve().parent.parent / "configs" / "tsp-best.toml"
# Each group of instances, with its seconds and its seeds.
GROUPS: list[tuple[list[str], float, int]] = [
    (["pcb442", "att532", "gr666", "dsj1000", "pr1002"], 10, 2),
    (["pr2392"], 10, 2),
    (["fnl4461"], 10, 2),
    (["usa13509"], 60, 1),
]


def heurikit(program: str, instance: Path, *arguments: str) -> str:
    problem = f'problem={{type="tsp", instances=[{json.dumps(str(instance))}]}}'
    command = [program, arguments[0], str(RECIPE), *arguments[1:], "--json", "--set", problem]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def ours(program: str, instance: Path, seconds: float, seed: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        settings = ["--set", f"stop.seconds={seconds}", "--set", f"seed={seed}"]
        result = heurikit(program, instance, "run", "--threads", "1", "--out", f"{folder}/run", *settings)
    return float(json.loads(result)["front"][0]["objectives"][0])


def lkh(program: str, instance: Path, seconds: float) -> tuple[float, float]:
    """The length of LKH's tour, and the seconds that it took."""
    settings = f"RUNS = 1\nTIME_LIMIT = {seconds}\nPROBLEM_FILE = :stdin:\n"
    started = time.perf_counter()
    tour = _elkai.solve_problem(settings, instance.read_text())
    spent = time.perf_counter() - started
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tour.json"
        path.write_text(json.dumps(tour))
        scored = heurikit(program, instance, "evaluate", str(path))
    return float(json.loads(scored)["objectives"][0]), spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public data")
    parser.add_argument("--program", default="heurikit")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the time limits")
    parser.add_argument("--only", nargs="+", help="the instances to run")
    arguments = parser.parse_args()
    rows = (line.split() for line in (arguments.data / "tsp/optima-tsp.txt").read_text().splitlines())
    optima = {row[0]: row[2] for row in rows if len(row) > 2}
    print("| Instance | Seconds | Seeds | Ours, mean | Ours, worst | LKH | LKH's seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for group, limit, seeds in GROUPS:
        seconds, means = limit * arguments.scale, []
        for name in (name for name in group if name in (arguments.only or group)):
            instance, optimum = arguments.data / f"tsp/tsplib/{name}.tsp", float(optima[name])
            gaps = [ours(arguments.program, instance, seconds, seed) / optimum - 1 for seed in range(1, seeds + 1)]
            length, spent = lkh(arguments.program, instance, seconds)
            means.append((statistics.mean(gaps), length / optimum - 1))
            figures = f"{means[-1][0]:.3%} | {max(gaps):.3%} | {means[-1][1]:.3%} | {spent:.1f}"
            print(f"| {name} | {seconds:g} | {seeds} | {figures} |", flush=True)
        if len(means) > 1:
            own, theirs = (statistics.mean(column) for column in zip(*means, strict=True))
            print(f"| Mean of these {len(means)} | | | {own:.3%} | | {theirs:.3%} | |", flush=True)


if __name__ == "__main__":
    main()
