"""The cases of functions in Python."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import heurikit as hk

from .case import Call, Case

minimize = partial(hk.minimize, seed=1, threads=1)
TEN: hk.Real = hk.Real(-5, 5, count=10)
NAMES: list[str] = [f"x{index}" for index in range(10)]


def named(count: int = 10) -> dict[str, hk.Real]:
    return {f"x{index}": hk.Real(-5, 5) for index in range(count)}


def rugged(x: Any) -> Any:
    return (x * x - 10 * np.cos(6 * x)).sum(axis=-1)


def by_name(x: dict[str, float]) -> float:
    return sum(abs(value - 1) for value in x.values())


def weighted(x: Any) -> float:
    return float(np.sin(x + np.arange(len(x))).sum())


def by_group(groups: list[Any]) -> float:
    return float(sum(len(group) ** 2 + group[0] % 7 for group in groups[:5] if len(group)))


def of_space(title: str, size: int, space: Callable[[int], Any], fun: Callable[..., Any] = weighted) -> Case:
    return Case(title, size, python=lambda size: partial(minimize, fun, space(size), evaluations=3000))


def of_budget(title: str, size: int, fun: Callable[..., Any] = rugged, space: Any = TEN, **settings: Any) -> Case:
    def python(size: int) -> Call:
        return partial(minimize, fun, space, evaluations=size, **settings)

    return Case(f"{title}, {{}} evaluations", size, python=python)


def conditional(count: int) -> dict[str, Any]:
    own = {f"x{index}": hk.Real(-5, 5, when={"kind": index % 4}) for index in range(count)}
    return {"kind": hk.Choice([0, 1, 2, 3]), **own}


def constrained(count: int) -> Call:
    def model(x: Any) -> Any:
        return ((x - 1) ** 4).sum(), [x @ x - count / 2, x[::2].sum() - count / 8]

    return partial(minimize, model, hk.Real(-5, 5, count=count), constraints=2, algorithm="sqp", evaluations=5000)


def mutation(count: int) -> Call:
    def nudge(x: Any, rng: np.random.Generator) -> Any:
        x[rng.integers(len(x))] *= 0.5
        return x

    algorithm = {"type": "genetic", "mutation": nudge}
    return partial(minimize, lambda x: x[0], hk.Real(-5, 5, count=count), algorithm=algorithm, evaluations=2000)


def one_at_a_time(population: int) -> Call:
    def tell() -> None:
        search = hk.Search(named(), algorithm={"type": "de", "population": population}, evaluations=2 * population)
        while not search.done:
            for x in search.ask():
                search.tell([x], [by_name(x)])

    return tell


def steps(between: Callable[[hk.Search], hk.Search], count: int, **settings: Any) -> Call:
    """So many rounds of ask and tell, with something done `between` them."""

    def loop() -> None:
        search = hk.Search(TEN, algorithm={"type": "pso", "population": 10}, evaluations=10**6, seed=1, **settings)
        for _ in range(count):
            solutions = search.ask(1) if settings.get("asynchronous") else search.ask()
            search.tell(solutions, [rugged(x) for x in solutions])
            search = between(search)

    return loop


def with_result(search: hk.Search) -> hk.Search:
    search.result()
    return search


def saved_and_loaded(search: hk.Search) -> hk.Search:
    search.save("search.json")
    return hk.Search.load("search.json")


def on_threads(count: int, *, asynchronous: bool) -> Call:
    def search() -> None:
        with ThreadPoolExecutor(4) as pool:
            hk.minimize(rugged, TEN, evaluations=count, seed=1, executor=pool, parallel=4, asynchronous=asynchronous)

    return search


def known(count: int) -> Call:
    rows = np.random.default_rng(77).uniform(-5, 5, (count, 10))
    table = pd.DataFrame(rows, columns=NAMES).assign(fun=abs(rows - 1).sum(axis=1))
    return partial(minimize, by_name, named(), known=table, evaluations=10)


def afterwards(count: int) -> Call:
    result = minimize(by_name, named(), algorithm="de", evaluations=count, log=True, out="run")
    return lambda: (result.trials(), result.importance())


VARIABLES: list[Case] = [
    of_space("A subset of {}", 1000, lambda it: hk.Subset(it, size=it // 10)),
    of_space("Groups of {} items", 200, lambda it: hk.Groups(it, count=8), by_group),
    of_space("Ordered groups of {} items", 200, lambda it: hk.Groups(it, ordered=True), by_group),
    of_space("{} labels", 200, lambda it: hk.Labels(it, count=8)),
    of_space("{} shares", 100, hk.Shares),
    of_space("A permutation of {}", 200, hk.Permutation),
    of_space("{} bits", 200, hk.Bits),
    of_space("{} unbounded reals", 100, lambda it: hk.Real(count=it)),
    of_space("{} integers on a log scale", 100, lambda it: hk.Integer(1, 1024, log=True, count=it)),
    of_space("{} reals in steps", 100, lambda it: hk.Real(0, 5, step=0.05, count=it)),
    of_space("{} named reals", 40, named, by_name),
    of_space("{} conditional reals", 40, conditional, by_name),
]

CALLS: list[Case] = [
    Case("`sqp` under constraints, {} reals", 20, python=constrained),
    of_budget("A plain function", 10_000),
    of_budget("A vectorised function", 10_000, vectorized=True),
    of_budget("A noisy function", 3000, noisy=True),
    of_budget("A callback that reads `objectives`", 10_000, callback=lambda it: it.objectives is None),
    of_budget("A folder with a log", 5000, out="run", log=True),
    of_budget(
        "A model of a front", 30, lambda x: (x[0], 1 - x[0] + x[1:] @ x[1:]), hk.Real(0, 1, count=6), objectives=2
    ),
    Case("A mutation in Python, {} reals", 100, python=mutation),
    Case("An executor, {} evaluations", 1500, python=partial(on_threads, asynchronous=False)),
    Case("An asynchronous executor, {} evaluations", 1500, python=partial(on_threads, asynchronous=True)),
    Case("{} known results", 1000, python=known),
    Case("`trials` and `importance`, {} evaluations", 1000, python=afterwards),
    Case("`tell` one at a time, {} members", 50, python=one_at_a_time),
    Case("`result` at each of {} steps", 100, python=partial(steps, with_result)),
    Case("`save` and `load` at each of {} steps", 30, python=partial(steps, saved_and_loaded)),
    Case("`ask(1)` with `out`, {} steps", 100, python=partial(steps, lambda it: it, asynchronous=True, out="study")),
]
