"""The processor time of a callback, of a Python mutation, and of keeping trials. It takes about a minute.

Run it with the package installed, on an idle machine: `python benches/python_hooks.py`.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import heurikit as hk


def seconds(run: Callable[[], object], repeats: int = 5) -> float:
    """The least of some runs."""

    def once() -> float:
        began = time.process_time()
        run()
        return time.process_time() - began

    return min(once() for _ in range(repeats))


def zdt1(x: Any) -> Any:
    g = 1 + 9 * x[:, 1:].mean(axis=1)
    return x[:, 0], g * (1 - np.sqrt(x[:, 0] / g))


def redraw_first(x: Any, rng: np.random.Generator) -> None:
    x[0] = rng.random()


def first(x: Any) -> Any:
    return x[0]


def main() -> None:
    front = partial(hk.minimize, zdt1, hk.Real(0, 1, count=30), objectives=2, vectorized=True)
    for name, callback in ("no callback", None), ("a callback that reads `objectives`", lambda it: it.objectives):
        print(f"`auto` on ZDT1, {name}: {seconds(partial(front, evaluations=100_000, callback=callback)):.3f} s")

    mutating = {"type": "genetic", "mutation": redraw_first, "crossover": "none"}
    for count in 10, 1_000:
        run = partial(hk.minimize, first, hk.Real(0, 1, count=count), algorithm=mutating, evaluations=10_000)
        print(f"a Python mutation on {count:,} variables: {100 * seconds(run):.0f} µs")

    for evaluations in 1_000, 10_000, 100_000:
        plain = partial(hk.minimize, first, hk.Real(0, 1, count=30), algorithm="genetic", evaluations=evaluations)
        recipe = {"problem": {"type": "continuous", "function": "zdt1"}, "algorithm": "nsga2"}
        native = partial(hk.run, recipe | {"stop": {"evaluations": evaluations}}, threads=1)
        pairs = {
            "a plain function": (plain, partial(plain, trials=0)),
            "ZDT1 in Rust": (native, partial(native, set={"output.trials": 0})),
        }
        for name, runs in pairs.items():
            kept, none = (1e3 * seconds(it, 9) for it in runs)
            print(f"{name}, {evaluations:,} evaluations: {kept:.2f} ms by default, {none:.2f} ms with no trials")


if __name__ == "__main__":
    main()
