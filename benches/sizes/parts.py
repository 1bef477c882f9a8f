"""The cases of costs in parts, and of whole functions in Rust. Rust and Python get the same instances."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from families import models
from families.instances import Assignment, Cover, Cut, Packing, Routing
from families.overheads import compiled
from scipy.sparse import csr_array

from .case import Arguments, Call, Case
from .recipes import run, written


def customers(count: int) -> Routing:
    rng = np.random.default_rng(77)
    places = rng.integers(1000, size=(count + 1, 2))
    distance = np.array([np.hypot(*(places - place).T).round() for place in places], np.int64)
    return Routing(places, distance, np.append(0, rng.integers(1, 20, count)), 100)


def routing_file(it: Routing) -> list[Any]:
    places = [word for node, place in enumerate(it.places, 1) for word in (node, *place)]
    demands = [word for pair in enumerate(it.demand, 1) for word in pair]
    head = ["DIMENSION", len(it.demand), "CAPACITY", it.capacity]
    return [*head, "NODE_COORD_SECTION", *places, "DEMAND_SECTION", *demands]


def items(count: int) -> Packing:
    return Packing(np.random.default_rng(77).integers(20, 101, count), 150)


def packing_file(it: Packing) -> list[Any]:
    return [len(it.sizes), it.capacity, *it.sizes]


def jobs(count: int) -> Assignment:
    costs, needs = np.random.default_rng(77).integers(5, 50, (2, 10, count))
    return Assignment(costs, needs, needs.sum(axis=1) // 11)


def assignment_file(it: Assignment) -> list[Any]:
    return [*it.costs.shape, *it.costs.flat, *it.needs.flat, *it.capacities]


def terms(count: int) -> Cut:
    vertices, rng = count // 10, np.random.default_rng(77)
    first = rng.integers(vertices, size=count)
    edges = np.column_stack([first, (first + rng.integers(1, vertices, count)) % vertices])
    return Cut(vertices, edges, rng.integers(1, 10, count))


def cut_file(it: Cut) -> list[Any]:
    return [it.vertices, len(it.edges), *np.column_stack([it.edges + 1, it.weights]).flat]


def columns(count: int) -> Cover:
    """A row for every five, which 20 of them cover."""
    rows, rng = count // 5, np.random.default_rng(77)
    covering = (rng.integers(count // 20, size=(rows, 20)) + np.arange(20) * (count // 20)).ravel()
    covers = csr_array((np.ones(len(covering)), covering, np.arange(rows + 1) * 20), (rows, count))
    return Cover(prices=rng.integers(1, 100, count), covers=covers)


def cover_file(it: Cover) -> list[Any]:
    rows = np.insert(it.covers.indices.reshape(-1, 20) + 1, 0, 20, axis=1)
    return [len(rows), len(it.prices), *it.prices, *rows.flat]


def in_rust(problem: str, words: list[Any], evaluations: int) -> Arguments:
    Path("instance.txt").write_text("\n".join(map(str, words)))
    return run(written(f"{problem}, instance = 'instance.txt'", "auto", evaluations))


def in_parts(
    title: str,
    size: int,
    family: str,
    forms: tuple[Callable[[int], Any], Callable[[Any], list[Any]], Callable[..., object]],
    each: int,
) -> Case:
    """`forms` are the instance, its file and its model. The budget is so many moves for `each` of the size."""
    make, words, model = forms

    def rust(size: int) -> Arguments:
        return in_rust(f"in_parts, family = '{family}'", words(make(size)), each * size)

    def python(size: int) -> Call:
        model(make(100), compiled, evaluations=100, threads=1)
        return partial(model, make(size), compiled, evaluations=each * size, seed=1, threads=1)

    return Case(title, size, rust=rust, python=python)


def flow_shop(count: int) -> Arguments:
    times = np.random.default_rng(77).integers(1, 100, (count, 10))
    pairs = np.stack([np.broadcast_to(np.arange(10), times.shape), times], axis=2)
    return in_rust("flow_shop", [*times.shape, *pairs.flat], 30_000)


PARTS: list[Case] = [
    in_parts("Routes in parts, {} customers", 100, "routing", (customers, routing_file, models.routing), 2000),
    in_parts("Bins in parts, {} items", 1000, "binpacking", (items, packing_file, models.packing), 200),
    in_parts("An assignment in parts, {} jobs", 200, "gap", (jobs, assignment_file, models.assignment), 1000),
    in_parts("A cut, {} terms", 50_000, "maxcut", (terms, cut_file, models.cut), 10),
    in_parts("A linear cover, {} columns", 2000, "setcover", (columns, cover_file, models.cover), 200),
    Case("A whole function on a permutation of {}", 50, rust=flow_shop),
]
