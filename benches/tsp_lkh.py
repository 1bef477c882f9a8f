#!/usr/bin/env python3
"""The front that LKH finds on weighted sums of two EUC_2D instances, within a time limit.

The weights halve the gaps between those before, so they cover the front wherever time runs out.
Only the time inside the solver counts, and the last solve may overrun. The points go to stdout,
for `heurikit indicators`. Needs: pip install elkai numpy
"""

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import elkai
import numpy as np
import numpy.typing as npt

# Weights are whole numbers that sum to this. LKH scales distances by 100 within 32 bits, which
# leaves no room for more.
TOTAL: int = 1024


def distances(path: Path) -> npt.NDArray[np.int64]:
    rows = path.read_text().split("NODE_COORD_SECTION")[1].replace("EOF", "").split()
    points = np.array(rows, dtype=float).reshape(-1, 3)[:, 1:]
    return (np.linalg.norm(points[:, None] - points[None], axis=2) + 0.5).astype(np.int64)


def weights() -> Iterator[int]:
    yield from (0, TOTAL)
    step = TOTAL
    while step > 1:
        yield from range(step // 2, TOTAL, step)
        step //= 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs=2, type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    first, second = map(distances, arguments.instances)
    spent, sums = 0.0, 0
    for weight in weights():
        matrix = elkai.DistanceMatrix((weight * first + (TOTAL - weight) * second).tolist())
        started = time.perf_counter()
        tour = np.array(matrix.solve_tsp(runs=1))
        spent, sums = spent + time.perf_counter() - started, sums + 1
        print(first[tour[:-1], tour[1:]].sum(), second[tour[:-1], tour[1:]].sum(), flush=True)
        if spent >= arguments.seconds:
            break
    print(f"{sums} sums in {spent:.1f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
