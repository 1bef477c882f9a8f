"""SciPy's local searches, restarted from random points until their evaluations are spent."""

import contextlib
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

METHODS: dict[str, tuple[str, dict[str, float]]] = {
    "slsqp": ("SLSQP", {"maxiter": 1000, "ftol": 1e-12}),
    "l-bfgs-b": ("L-BFGS-B", {"maxiter": 10**9, "maxfun": 10**9, "ftol": 0, "gtol": 0}),
    "nelder-mead": ("Nelder-Mead", {"maxiter": 10**9, "xatol": 1e-12, "fatol": 1e-14}),
}
EQUALITY_TOLERANCE: float = 1e-4
# SLSQP ends on its constraints, and on either side of them.
INEQUALITY_TOLERANCE: float = 1e-8


class Done(Exception):
    """The budget is spent, or the target is reached."""


@dataclass(frozen=True)
class Model:
    """`values` gives the cost, then the equalities, then what has to be at most 0."""

    values: Callable[[Any], Sequence[float]]
    bounds: list[tuple[float, float]]
    target: float
    equalities: int = 0
    inequalities: int = 0
    start: Any = None


def restarted(peer: str, model: Model, budget: int, seed: int) -> tuple[float, int]:
    """The least feasible cost, and the evaluations. A point counts once for its cost and its constraints."""
    known: dict[bytes, Any] = {}
    least, spent, split = math.inf, 0, 1 + model.equalities

    def values(x: Any) -> Any:
        nonlocal least, spent
        if (key := x.tobytes()) not in known:
            if len(known) > 4 * len(x):
                del known[next(iter(known))]
            known[key] = row = np.asarray(model.values(x))
            spent += 1
            if row[0] < least and all(abs(row[1:split]) <= EQUALITY_TOLERANCE):
                least = row[0] if all(row[split:] <= INEQUALITY_TOLERANCE) else least
            if spent == budget or least <= model.target:
                raise Done
        return known[key]

    constraints = [{"type": "eq", "fun": lambda x: values(x)[1:split]}] * bool(model.equalities)
    constraints += [{"type": "ineq", "fun": lambda x: -values(x)[split:]}] * bool(model.inequalities)
    (method, options), rng = METHODS[peer], np.random.default_rng(seed)
    with contextlib.suppress(Done), warnings.catch_warnings(action="ignore"):
        while True:
            start = rng.uniform(*np.transpose(model.bounds)) if spent or model.start is None else model.start
            settings = {"method": method, "bounds": model.bounds, "constraints": constraints, "options": options}
            minimize(lambda x: values(x)[0], start, **settings)
    return float(least), spent
