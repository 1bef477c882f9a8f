"""What heurikit itself costs: the time around each call of a function, and the set-up of large models."""

import re
import time
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numba
import numpy as np

import heurikit as hk

from . import models
from .instances import Cut, Packing, Routing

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


def customers(count: int, rng: np.random.Generator) -> Routing:
    places = rng.integers(1000, size=(count + 1, 2))
    distance = np.array([np.hypot(*(places - place).T).round() for place in places], np.int64)
    return Routing(places, distance, np.append(0, rng.integers(1, 20, count)), 100)


def items(count: int, rng: np.random.Generator) -> Packing:
    return Packing(rng.integers(20, 101, count), 150)


def terms(count: int, rng: np.random.Generator) -> Cut:
    vertices = count // 10
    first = rng.integers(vertices, size=count)
    edges = np.column_stack([first, (first + rng.integers(1, vertices, count)) % vertices])
    return Cut(vertices, edges, rng.integers(1, 10, count))


LARGE: dict[str, tuple[Callable[..., Any], Callable[..., hk.Result], int]] = {
    "customers": (customers, models.routing, 1_000),
    "items": (items, models.packing, 10_000),
    "terms": (terms, models.cut, 500_000),
}


def megabytes(field: str) -> float:
    """From Linux's account of this process. The peak that `getrusage` gives may be that of its parent."""
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def set_up(what: str, count: int) -> tuple[float, float]:
    """The seconds until the search has made its first iteration, and the MB that a run of 2 s adds to the peak."""
    (make, model, _), rng, first = LARGE[what], np.random.default_rng(1), []
    model(make(100, rng), compiled, evaluations=100)
    instance, before = make(count, rng), megabytes("VmRSS")
    began = time.perf_counter()
    model(instance, compiled, seconds=2, threads=1, callback=lambda _: first.append(time.perf_counter() - began))
    return first[0], megabytes("VmHWM") - before


def growth() -> None:
    print("| Model | Seconds to the first iteration | MB more at the peak |\n|---|--:|--:|")
    for what, (_, _, large) in LARGE.items():
        for count in (large // 10, large):
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                seconds, memory = process.submit(set_up, what, count).result()
            print(f"| {count:,} {what} | {seconds:.2f} | {memory:.0f} |", flush=True)
