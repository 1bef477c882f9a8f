"""Reads the public instances, and works out the cost of an answer with none of the models' code."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

Integers = NDArray[np.int64]
Groups = Sequence[Sequence[int]]


class Infeasible(Exception):
    """An answer breaks a constraint."""


def require(holds: Any, what: str) -> None:
    if not holds:
        raise Infeasible(what)


def require_each_once(groups: Iterable[Iterable[int]], items: int) -> None:
    require(sorted(item for group in groups for item in group) == list(range(items)), "an item is missing or doubled")


def numbers(path: Path) -> Integers:
    return np.array(path.read_text().split(), np.int64)


@dataclass
class Routing:
    """Place 0 is the depot, and customer c is at place c + 1. Distances and times are in `unit`s."""

    places: Integers
    distance: Integers
    demand: Integers
    capacity: int
    vehicles: int | None = None
    windows: Integers | None = None
    service: int = 0
    unit: float = 1.0

    @classmethod
    def read(cls, path: Path) -> "Routing":
        text = path.read_text()
        keys = dict(re.findall(r"(\w+)\s*:\s*(\S+)", text))

        def section(name: str) -> Integers:
            rows = text.split(f"{name}_SECTION")[1].strip().splitlines()[: int(keys["DIMENSION"])]
            return np.array([row.split()[1:] for row in rows], np.int64)

        places, demand, capacity = section("NODE_COORD"), section("DEMAND")[:, 0], int(keys["CAPACITY"])
        exact = np.linalg.norm(places[:, None] - places, axis=2)
        if "TIME_WINDOW_SECTION" not in text:
            return cls(places, (exact + 0.5).astype(np.int64), demand, capacity)
        windows, service = 10 * section("TIME_WINDOW"), 10 * int(keys["SERVICE_TIME"])
        return cls(
            places, (10 * exact).astype(np.int64), demand, capacity, int(keys["VEHICLES"]), windows, service, 0.1
        )

    def cost(self, routes: Groups) -> float:
        require_each_once(routes, len(self.demand) - 1)
        tours = [[0, *(customer + 1 for customer in route), 0] for route in routes if len(route)]
        require(len(tours) <= (self.vehicles or len(tours)), "too many vehicles")
        for tour in tours:
            require(self.demand[tour].sum() <= self.capacity, "a vehicle is overloaded")
            leaves = 0
            for here, there in pairwise(tour):
                if self.windows is not None:
                    arrives = leaves + self.distance[here, there]
                    require(arrives <= self.windows[there, 1], "a vehicle is late")
                    leaves = max(arrives, self.windows[there, 0]) + self.service
        return round(self.unit * int(sum(self.distance[tour[:-1], tour[1:]].sum() for tour in tours)), 1)


@dataclass
class Assignment:
    """The generalised assignment problem, with a row for each agent."""

    costs: Integers
    needs: Integers
    capacities: Integers

    @classmethod
    def read(cls, path: Path) -> "Assignment":
        (agents, jobs), rest = np.split(numbers(path), [2])
        costs, needs = rest[:-agents].reshape(2, agents, jobs)
        return cls(costs, needs, rest[-agents:])

    def cost(self, jobs: Groups) -> float:
        require_each_once(jobs, self.costs.shape[1])
        for needs, own, capacity in zip(self.needs, jobs, self.capacities, strict=True):
            require(needs[list(own)].sum() <= capacity, "an agent is overloaded")
        return int(sum(costs[list(own)].sum() for costs, own in zip(self.costs, jobs, strict=True)))


@dataclass
class Packing:
    sizes: Integers
    capacity: int

    @classmethod
    def read(cls, path: Path) -> "Packing":
        every = numbers(path)
        return cls(every[2:], int(every[1]))

    def cost(self, bins: Groups) -> float:
        require_each_once(bins, len(self.sizes))
        require(all(self.sizes[list(items)].sum() <= self.capacity for items in bins), "a bin is overfull")
        return sum(len(items) > 0 for items in bins)


@dataclass
class Colouring:
    vertices: int
    edges: Integers

    @classmethod
    def read(cls, path: Path) -> "Colouring":
        rows = [line.split() for line in path.read_text().splitlines() if line[:1] in ("p", "e")]
        edges = np.array([row[1:] for row in rows[1:]], np.int64) - 1
        return cls(int(rows[0][2]), np.unique(np.sort(edges), axis=0))

    def cost(self, classes: Groups) -> float:
        require_each_once(classes, self.vertices)
        colour = {vertex: number for number, vertices in enumerate(classes) for vertex in vertices}
        require(all(colour[u] != colour[v] for u, v in self.edges.tolist()), "neighbours share a colour")
        return len(set(colour.values()))


@dataclass
class Cut:
    vertices: int
    edges: Integers
    weights: Integers

    @classmethod
    def read(cls, path: Path) -> "Cut":
        every = numbers(path)
        rows = every[2:].reshape(-1, 3)
        return cls(int(every[0]), rows[:, :2] - 1, rows[:, 2].copy())

    def cost(self, sides: Sequence[bool]) -> float:
        ends = np.asarray(sides, bool)[self.edges]
        return int(self.weights[ends[:, 0] ^ ends[:, 1]].sum())


@dataclass
class Cover:
    prices: Integers
    covers: csr_array

    @classmethod
    def read(cls, path: Path) -> "Cover":
        every = iter(numbers(path).tolist())
        rows, columns = next(every), next(every)
        prices = np.array([next(every) for _ in range(columns)])
        cells = [(row, next(every) - 1) for row in range(rows) for _ in range(next(every))]
        return cls(prices, csr_array((np.ones(len(cells), np.int64), tuple(np.array(cells).T)), (rows, columns)))

    def cost(self, taken: Sequence[bool]) -> float:
        require((self.covers @ np.asarray(taken, np.int64)).min() >= 1, "a row is uncovered")
        return int(self.prices[np.asarray(taken, bool)].sum())


@dataclass
class Knapsack:
    profits: Integers
    weights: Integers
    capacities: Integers

    @classmethod
    def read(cls, path: Path) -> "Knapsack":
        (items, resources, _), rest = np.split(numbers(path), [3])
        return cls(rest[:items], rest[items:-resources].reshape(resources, items), rest[-resources:])

    def cost(self, taken: Sequence[bool]) -> float:
        require((self.weights @ np.asarray(taken, np.int64) <= self.capacities).all(), "a resource is overdrawn")
        return int(self.profits[np.asarray(taken, bool)].sum())


@dataclass
class Medians:
    distance: NDArray[np.int32]
    count: int

    @classmethod
    def read(cls, path: Path) -> "Medians":
        (vertices, _, count), rest = np.split(numbers(path), [3])
        lengths = np.zeros((vertices, vertices))
        for u, v, length in rest.reshape(-1, 3):
            lengths[u - 1, v - 1] = lengths[v - 1, u - 1] = length
        return cls(np.ascontiguousarray(shortest_path(lengths), np.int32), int(count))

    def cost(self, chosen: Sequence[int]) -> float:
        require(len(set(chosen)) == self.count, "the number of medians is wrong")
        return int(self.distance[list(chosen)].min(axis=0).sum())


@dataclass
class Quadratic:
    flow: Integers
    distance: Integers

    @classmethod
    def read(cls, path: Path) -> "Quadratic":
        every = numbers(path)
        return cls(*every[1:].reshape(2, every[0], every[0]))

    def cost(self, sites: Sequence[int]) -> float:
        require_each_once([sites], len(self.flow))
        return int((self.flow * self.distance[np.ix_(sites, sites)]).sum())
