"""Functions and checks that the tests share. They are in a module so that other processes can import them."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import heurikit as hk

FOLDER = Path(__file__).parent
CUBE = hk.Real(-5, 5, count=4)
MIXED = {
    "rate": hk.Real(1e-6, 1, log=True),
    "ribs": hk.Integer(1, 8),
    "alloy": hk.Choice(["steel", "aluminium"]),
    "open": hk.Bits(3),
    "order": hk.Permutation(4),
}


def sphere(x):
    """Least at 1 in every variable. It takes a solution or a batch."""
    return ((x - 1) ** 2).sum(axis=-1)


def two_spheres(x):
    return sphere(x), sphere(x + 2)


def design(x):
    """0 at a rate of 1e-3, 3 ribs, aluminium, all open, and the order 0, 1, 2, 3. It takes a solution or a batch."""
    misplaced = (x["order"] != np.arange(4)).sum(axis=-1)
    closed = (~x["open"]).sum(axis=-1)
    return abs(np.log10(x["rate"]) + 3) + abs(x["ribs"] - 3) + (x["alloy"] == "steel") + closed + misplaced


def fragile(x):
    if np.any(x[..., 0] > 3):
        raise ZeroDivisionError("the model broke")
    return sphere(x)


def nudge(x, rng):
    x[rng.integers(len(x))] += rng.normal(0, 0.3)
    return x.clip(-5, 5)


def blend(a, b, rng):
    share = rng.random()
    return share * a + (1 - share) * b, share * b + (1 - share) * a


def finish(search, fun):
    while not search.done:
        solutions = search.ask()
        search.tell(solutions, [fun(x) for x in solutions])
    return search.result()


def assert_same(a, b):
    np.testing.assert_equal(a.solutions, b.solutions)
    np.testing.assert_equal(a.objectives, b.objectives)
    assert (a.evaluations, a.failures, a.iterations) == (b.evaluations, b.failures, b.iterations)


def python(code):
    """The command that runs `code` in another process, with all that this module has."""
    return [sys.executable, "-c", f"import sys\nsys.path.insert(0, {str(FOLDER)!r})\nfrom models import *\n{code}"]


def command(*arguments, check=True):
    return subprocess.run([sys.executable, "-m", "heurikit", *arguments], capture_output=True, text=True, check=check)
