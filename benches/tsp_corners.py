"""The TSP away from the plane: asymmetric matrices, sparse lists of legs, and ants on many cities.

    python3 benches/tsp_corners.py DATA [--parts asymmetric legs ants]

It runs the installed package's command line on one thread. Times are processor time.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

RECIPE = Path(__file__).parent.parent / "configs" / "tsp-best.toml"
CITIES = 500


def run(folder: Path, *settings: str) -> str:
    """The length that a run ends at, its seconds and its memory."""
    out = folder / "out"
    command = [sys.executable, "-m", "heurikit", "run", str(RECIPE), "--threads", "1", "--quiet"]
    command += ["--force", "--out", str(out), *(f"--set={setting}" for setting in settings)]
    timed = ["/usr/bin/time", "--format=%U %S %M", *command]
    usage = subprocess.run(timed, check=True, capture_output=True, text=True).stderr
    user, system, kilobytes = map(float, usage.splitlines()[-1].split())
    length = json.loads((out / "result.json").read_text())["front"][0]["objectives"][0]
    return f"{length:,.0f}\t{user + system:.2f} s\t{kilobytes / 1024:.0f} MB"


def problem(path: Path) -> str:
    return f"problem={{type='tsp', instances=['{path}']}}"


def matrices() -> Iterator[tuple[str, NDArray[Any]]]:
    rng = np.random.default_rng(1)
    yield "random", rng.integers(0, 10**6, (CITIES, CITIES))
    ends = np.cumsum(rng.integers(0, 1000, (CITIES, 20)), axis=1)
    starts = np.c_[np.zeros(CITIES, int), ends[:, :-1]]
    yield "no-wait flow shop", (ends[:, None] - starts[None]).max(axis=2)
    sources = rng.random((CITIES, 2)) * 1e6
    targets = sources + (rng.random((CITIES, 2)) - 0.5) * 2e5
    yield "stacker crane", np.linalg.norm(targets[:, None] - sources[None], axis=2)
    across, up = (sources[None] - sources[:, None]).transpose(2, 0, 1)
    yield "tilted table", np.maximum(abs(across), np.where(up > 0, 4 * up, -2 * up)) / 2


def asymmetric(folder: Path, data: Path) -> None:
    budget = "stop={evaluations=8000000}"
    print("rbg358", run(folder, problem(data / "tsp/tsplib/rbg358.atsp"), budget), sep="\t")
    for name, costs in matrices():
        matrix, path = costs.astype(int), folder / "matrix.atsp"
        header = f"TYPE: ATSP\nDIMENSION: {CITIES}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        header += "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
        np.savetxt(path, matrix, fmt="%d", header=header, comments="")
        np.fill_diagonal(matrix, 10**9)
        bound = matrix[linear_sum_assignment(matrix)].sum()
        print(name, run(folder, problem(path), budget), f"assignment bound {bound:,}", sep="\t")


def legs(folder: Path) -> None:
    rng, path = np.random.default_rng(1), folder / "legs.csv"
    for count in (1_500, 15_000, 150_000):
        ring = rng.permutation(count)
        rows = (f"P{ring[at - 1]},P{ring[at]},{rng.integers(1, 99)}\n" for at in range(count))
        path.write_text("from,to,km\n" + "".join(rows))
        print(f"{count:,} legs", run(folder, problem(path), "stop={evaluations=1000}"), sep="\t")


def ants(folder: Path) -> None:
    for cities in (3_000, 30_000):
        generated = f"problem.generate={{cities={cities}, objectives=1}}"
        result = run(folder, generated, "algorithm='aco'", "stop={evaluations=200}")
        print(f"aco, {cities:,} cities", result, sep="\t")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--parts", nargs="+", default=["asymmetric", "legs", "ants"])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if "asymmetric" in arguments.parts:
            asymmetric(Path(folder), arguments.data)
        if "legs" in arguments.parts:
            legs(Path(folder))
        if "ants" in arguments.parts:
            ants(Path(folder))


if __name__ == "__main__":
    main()
