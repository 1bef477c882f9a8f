#!/usr/bin/env python3
"""A benchmark's default indicators on DTLZ1 and DTLZ3, with pymoo's IGD+ of the same fronts.

pymoo gets its own true front, of 60 partitions, and scales by it. Needs: pip install pymoo.
"""

import argparse
import csv
import json
import statistics
import subprocess
import tempfile
from itertools import groupby
from pathlib import Path

import numpy as np
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

RECIPE: str = """
problem.type = "continuous"
[bench]
seeds = 5
sweep.problem.function = ["dtlz1", "dtlz3"]
algorithms = [
    { name = "nsga3", algorithm = "nsga3", stop.evaluations = 100_000 },
    { name = "nsga2", algorithm = "nsga2", stop.evaluations = 100_000 },
    { name = "nsga3, cut short", algorithm = "nsga3", stop.evaluations = 10_000 },
]
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="an optimised heurikit")
    program = parser.parse_args().program.resolve()
    directions = get_reference_directions("das-dennis", 3, n_partitions=60)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bench.toml").write_text(RECIPE)
        subprocess.run([program, "bench", "bench.toml", "--out", "out", "--quiet"], cwd=folder, check=True)
        rows = csv.DictReader(Path(folder, "out/runs.csv").read_text().splitlines())
        for (instance, algorithm), runs in groupby(rows, lambda row: (row["instance"], row["algorithm"])):
            peer = IGDPlus(get_problem(instance).pareto_front(directions), zero_to_one=True)
            volumes, distances, differences = [], [], []
            for run in runs:
                record = json.loads(Path(folder, "out", run["cell"], f"seed-{run['seed']}.json").read_text())
                volumes.append(float(run["hypervolume"]))
                distances.append(float(run["igd_plus"]))
                differences.append(abs(distances[-1] / peer(np.array(record["front"])) - 1))
            print(
                f"{instance} {algorithm:17} hypervolume {statistics.median(volumes):.3f}",
                f"IGD+ {statistics.median(distances):.4f}, at most {100 * max(differences):.2f}% from pymoo's",
            )


if __name__ == "__main__":
    main()
