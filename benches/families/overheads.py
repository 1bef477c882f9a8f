"""What heurikit itself costs: the time around each call of a function."""

import time
import timeit
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any

import numba

import heurikit as hk

compiled = cache(numba.njit)


def ends(x: Any) -> float:
    return 1.0 * x[0] - x[-1]


def time_each(fun: Callable[..., Any], space: Any, algorithm: str, evaluations: int) -> tuple[float, Any]:
    """The least processor time of an evaluation in three runs, in microseconds, and a solution."""
    times = []
    for seed in (1, 2, 3):
        began = time.process_time()
        result = hk.minimize(fun, space, algorithm=algorithm, evaluations=evaluations, threads=1, seed=seed)
        times.append(1e6 * (time.process_time() - began) / result.evaluations)
    return min(times), result.x


def calls() -> None:
    """The whole search is counted. A compiled function's own time is a nanosecond or so, and is not taken off."""
    print("| Variables | Algorithm | Compiled, µs a call | Plain, µs on top of its own |\n|---|---|--:|--:|")
    spaces = (hk.Real(0, 1, count=10), hk.Bits(100), hk.Permutation(50), hk.Subset(200, size=20))
    for space, algorithm in product(spaces, ("annealing", "auto")):
        quick, _ = time_each(compiled(ends), space, algorithm, 1_000_000)
        plain, x = time_each(ends, space, algorithm, 200_000)
        own = min(timeit.repeat("f(x)", timer=time.process_time, number=10_000, globals={"f": ends, "x": x})) * 100
        print(
            f"| {type(space).__name__}, {len(x)} values | `{algorithm}` | {quick:.2f} | {plain - own:.2f} |", flush=True
        )
