"""Measures how time and disk space grow with the size of a run, on one thread.

    cargo build --release
    python3 benches/growth.py [--program PATH] [CASE ...]

It prints a Markdown table, and takes under a minute.
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def dtlz2(objectives: int, algorithm: str, stop: str) -> str:
    problem = f'{{ type = "continuous", function = "dtlz2", objectives = {objectives} }}'
    return f"problem = {problem}\nalgorithm = {{ {algorithm} }}\nstop.{stop}"


def zdt1(variables: int) -> str:
    problem = f'{{ type = "continuous", function = "zdt1", variables = {variables} }}'
    return f'problem = {problem}\nalgorithm = "nsga2"\nstop.seconds = 1'


CASES = {
    "spea2": {
        f"SPEA2, 15 objectives, {size:,} x 50": dtlz2(15, f'type = "spea2", population = {size}', "iterations = 49")
        for size in (100, 1000)
    },
    "archive": {
        f"Unbounded archive, 10 objectives, {budget:,} evaluations": dtlz2(
            10, 'type = "nsga2", archive = "unbounded"', f"evaluations = {budget}"
        )
        for budget in (20_000, 200_000)
    },
    "folder": {f"NSGA-II for 1 s, {size:,} variables": zdt1(size) for size in (10_000, 100_000)},
}


def measure(program: Path, name: str, recipe: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path, folder = Path(scratch, "recipe.toml"), Path(scratch, "run")
        path.write_text(recipe)
        started = time.perf_counter()
        subprocess.run([program, "run", path, "--quiet", "--threads=1", "--out", folder], check=True)
        command = time.perf_counter() - started
        size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
        result = json.loads((folder / "result.json").read_text(), parse_float=str)
    seconds, front = float(result["seconds"]), len(result["front"])
    print(f"| {name} | {seconds:.3f} | {command:.2f} | {front:,} | {size / 1e6:,.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", default=list(CASES), metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--program", type=Path, default=ROOT / "target/release/heurikit")
    arguments = parser.parse_args()
    if not set(arguments.cases) <= set(CASES):
        parser.error(f"give cases from: {', '.join(CASES)}")
    print("| Run | Seconds of search | Of the command | Front | MB written |\n|---|--:|--:|--:|--:|")
    for case in arguments.cases:
        for name, recipe in CASES[case].items():
            measure(arguments.program, name, recipe)


if __name__ == "__main__":
    main()
