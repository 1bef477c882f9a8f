"""Each family in heurikit. `jit` is `numba.njit` or leaves a function as it is, and `run` has the seed and limit."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint

import heurikit as hk

from .instances import Assignment, Colouring, Cover, Cut, Knapsack, Medians, Packing, Quadratic, Routing

Jit = Callable[[Callable[..., Any]], Callable[..., Any]]


def timed_route(stops: Any, _: int, distance: Any, demand: Any, capacity: int, windows: Any, service: int) -> Any:
    here = length = load = clock = late = 0
    for stop in stops:
        leg, here = distance[here, stop + 1], stop + 1
        length, load, clock = length + leg, load + demand[here], max(clock + leg, windows[here, 0])
        late += max(clock - windows[here, 1], 0)
        clock = min(clock, windows[here, 1]) + service
    late += max(clock + distance[here, 0] - windows[0, 1], 0)
    return length + distance[here, 0], late + max(load - capacity, 0)


def time_windows(it: Routing, jit: Jit, **run: Any) -> hk.Result:
    cost = hk.PerGroup(jit(timed_route), args=(it.distance, it.demand, it.capacity, it.windows, it.service))
    return hk.minimize(cost, hk.Groups(len(it.demand) - 1, count=it.vehicles, ordered=True), **run)


def route(stops: Any, _: int, distance: Any, demand: Any, capacity: int) -> Any:
    here = length = load = 0
    for stop in stops:
        length, load, here = length + distance[here, stop + 1], load + demand[stop + 1], stop + 1
    return length + distance[here, 0], max(load - capacity, 0)


def routing(it: Routing, jit: Jit, **run: Any) -> hk.Result:
    cost = hk.PerGroup(jit(route), args=(it.distance, it.demand, it.capacity))
    return hk.minimize(cost, hk.Groups(len(it.demand) - 1, ordered=True), **run)


def workload(jobs: Any, agent: int, costs: Any, needs: Any, capacities: Any) -> Any:
    cost = need = 0
    for job in jobs:
        cost, need = cost + costs[agent, job], need + needs[agent, job]
    return cost, max(need - capacities[agent], 0)


def assignment(it: Assignment, jit: Jit, **run: Any) -> hk.Result:
    cost = hk.PerGroup(jit(workload), args=(it.costs, it.needs, it.capacities))
    return hk.minimize(cost, hk.Groups(it.costs.shape[1], count=len(it.costs)), **run)


def one_bin(items: Any, _: int, sizes: Any, capacity: int) -> Any:
    load = 0
    for item in items:
        load += sizes[item]
    return 1, max(load - capacity, 0)


def packing(it: Packing, jit: Jit, **run: Any) -> hk.Result:
    return hk.minimize(hk.PerGroup(jit(one_bin), args=(it.sizes, it.capacity)), hk.Groups(len(it.sizes)), **run)


def one_colour(_vertices: Any, _: int) -> int:
    return 1


def clash(colours: Any, _: int) -> Any:
    return 0, colours[0] == colours[1]


def colouring(it: Colouring, jit: Jit, **run: Any) -> hk.Result:
    return hk.minimize(hk.PerGroup(jit(one_colour)) + hk.Terms(jit(clash), it.edges), hk.Groups(it.vertices), **run)


def cut_weight(sides: Any, edge: int, weights: Any) -> Any:
    return weights[edge] if sides[0] != sides[1] else 0


def cut(it: Cut, jit: Jit, **run: Any) -> hk.Result:
    return hk.maximize(hk.Terms(jit(cut_weight), it.edges, args=(it.weights,)), hk.Bits(it.vertices), **run)


def cover(it: Cover, _: Jit, **run: Any) -> hk.Result:
    covered = LinearConstraint(it.covers, lb=1)
    return hk.minimize(hk.Linear(it.prices), hk.Bits(len(it.prices)), constraints=[covered], **run)


def knapsack(it: Knapsack, _: Jit, **run: Any) -> hk.Result:
    within = LinearConstraint(it.weights, ub=it.capacities)
    return hk.maximize(hk.Linear(it.profits), hk.Bits(len(it.profits)), constraints=[within], **run)


def to_nearest(chosen: Any, distance: Any) -> Any:
    nearest = distance[chosen[0]].copy()
    for median in chosen[1:]:
        np.minimum(nearest, distance[median], nearest)
    return nearest.sum()


def medians(it: Medians, jit: Jit, **run: Any) -> hk.Result:
    return hk.minimize(jit(to_nearest), hk.Subset(len(it.distance), size=it.count), args=(it.distance,), **run)


def traffic(sites: Any, term: int, there: Any, back: Any, distance: Any) -> Any:
    return there[term] * distance[sites[0], sites[-1]] + back[term] * distance[sites[-1], sites[0]]


def quadratic(it: Quadratic, jit: Jit, **run: Any) -> hk.Result:
    first, second = np.nonzero(np.triu(it.flow + it.flow.T))
    scopes = [(i,) if i == j else (i, j) for i, j in zip(first, second, strict=True)]
    flows = it.flow[first, second], it.flow[second, first] * (first != second)
    return hk.minimize(hk.Terms(jit(traffic), scopes, args=(*flows, it.distance)), hk.Permutation(len(it.flow)), **run)
