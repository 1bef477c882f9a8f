"""Rosenbrock's function as a slow model, whose times are log-normal. Run as a script, it is an external worker."""

import json
import math
import random
import sys
import time
from collections.abc import Sequence
from itertools import pairwise

VARIABLES: int = 8
BOUND: float = 2.0
MEAN_SECONDS: float = 0.25
SIGMA: float = 1.0


def seconds_of(x: Sequence[float]) -> float:
    """They follow from the solution, so that the work of a run can be added up afterwards."""
    return random.Random(repr([float(it) for it in x])).lognormvariate(math.log(MEAN_SECONDS) - SIGMA**2 / 2, SIGMA)


def value(x: Sequence[float]) -> float:
    return float(sum(100 * (b - a * a) ** 2 + (1 - a) ** 2 for a, b in pairwise(x)))


def uneven(x: Sequence[float]) -> float:
    time.sleep(seconds_of(x))
    return value(x)


def even(x: Sequence[float], seconds: float) -> float:
    time.sleep(seconds)
    return value(x)


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps({"objectives": [uneven(json.loads(line)["solution"])]}), flush=True)
