"""The linear families as 0-1 programs, which CP-SAT and HiGHS both get."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import LinearConstraint
from scipy.sparse import block_diag, csr_array, eye_array, hstack, kron

from .instances import Assignment, Cover, Integers, Knapsack, Medians, Packing

Bits = NDArray[np.bool_]


@dataclass
class Program:
    """Minimise `costs` within `rows`. `answer` reads the bits, and `start` is a solution that came with the model."""

    costs: Any
    rows: list[LinearConstraint]
    answer: Callable[[Bits], Any] = np.asarray
    start: Bits | None = None


def members(bits: Bits) -> list[Integers]:
    return [np.flatnonzero(row) for row in bits]


def assignment(it: Assignment) -> Program:
    agents, jobs = it.costs.shape
    once = LinearConstraint(kron(np.ones((1, agents)), eye_array(jobs)), 1, 1)
    within = LinearConstraint(block_diag([row[None] for row in it.needs]), ub=it.capacities)
    return Program(it.costs.ravel(), [once, within], lambda bits: members(bits.reshape(agents, jobs)))


def packing(it: Packing) -> Program:
    """A bit for each item in each bin, and one for each bin; those are used in order. First fit bounds their number."""
    items = len(it.sizes)
    fitted, room = np.zeros((items, items), bool), np.full(items, it.capacity)
    for item in np.argsort(-it.sizes, kind="stable"):
        first = np.argmax(room >= it.sizes[item])
        fitted[first, item], room[first] = True, room[first] - it.sizes[item]
    bins = int(fitted.any(axis=1).sum())
    once = hstack([kron(np.ones((1, bins)), eye_array(items)), csr_array((items, bins))])
    within = hstack([kron(eye_array(bins), it.sizes[None]), -it.capacity * eye_array(bins)])
    in_order = hstack([csr_array((bins - 1, bins * items)), eye_array(bins - 1, bins) - eye_array(bins - 1, bins, k=1)])
    return Program(
        np.repeat([0, 1], [bins * items, bins]),
        [LinearConstraint(once, 1, 1), LinearConstraint(within, ub=0), LinearConstraint(in_order, lb=0)],
        lambda bits: members(bits[:-bins].reshape(bins, items)),
        np.append(fitted[:bins], np.ones(bins, bool)),
    )


def cover(it: Cover) -> Program:
    return Program(it.prices, [LinearConstraint(it.covers, lb=1)])


def knapsack(it: Knapsack) -> Program:
    return Program(-it.profits, [LinearConstraint(it.weights, ub=it.capacities)])


def medians(it: Medians) -> Program:
    """Elloumi's formulation, far smaller than one with a bit for each pair: a bit for each radius with no median."""
    vertices = len(it.distance)
    costs, cells = [0] * vertices, []
    least: list[int] = []
    for distances in it.distance:
        # Of any `vertices - count + 1`, one is a median.
        radii = np.unique(np.sort(distances)[: vertices - it.count + 1])
        for level, radius in enumerate(radii[:-1]):
            row, beyond = len(least), len(costs)
            cells += [(row, column, 1) for column in (*np.flatnonzero(distances == radius), beyond)]
            cells += [(row, beyond - 1, -1)] * (level > 0)
            least.append(int(level == 0))
            costs.append(radii[level + 1] - radius)
    rows, columns, values = np.array(cells).T
    count = LinearConstraint(csr_array(np.arange(len(costs))[None] < vertices, dtype=int), it.count, it.count)
    reached = LinearConstraint(csr_array((values, (rows, columns))), lb=least)
    return Program(np.array(costs), [count, reached], lambda bits: np.flatnonzero(bits[:vertices]))
