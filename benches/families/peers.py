"""The families in CP-SAT, HiGHS and PyVRP, on one thread. Each gives its answer, or None if it has found none.

The time that it takes to state a model is not counted, as numba's compiling is not on our side.
"""

import warnings
from collections.abc import Callable
from itertools import permutations
from typing import Any

import numpy as np
from scipy.optimize import Bounds, milp
from scipy.sparse import csr_array

from .instances import Colouring, Cut, Quadratic, Routing
from .programs import Program, members


def cp_model() -> Any:
    from ortools.sat.python import cp_model

    return cp_model


def solved(model: Any, variables: list[Any], answer: Callable[[Any], Any], seconds: float, seed: int) -> Any:
    solver = cp_model().CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    solver.parameters.random_seed = seed
    if solver.solve(model) not in (cp_model().OPTIMAL, cp_model().FEASIBLE):
        return None
    return answer(np.array([solver.value(it) for it in variables]))


def cp_sat_program(program: Program, seconds: float, seed: int) -> Any:
    model, weighted = cp_model().CpModel(), cp_model().LinearExpr.weighted_sum
    bits = [model.new_bool_var("") for _ in program.costs]
    for rows in program.rows:
        matrix, limits = csr_array(rows.A).astype(np.int64), np.clip([rows.lb, rows.ub], -(2**40), 2**40).astype(int)
        for start, end, least, most in zip(matrix.indptr, matrix.indptr[1:], *limits.tolist()):
            total = weighted([bits[it] for it in matrix.indices[start:end]], matrix.data[start:end].tolist())
            model.add_linear_constraint(total, least, most)
    model.minimize(weighted(bits, program.costs.tolist()))
    for bit, value in zip(bits, [] if program.start is None else program.start.tolist()):
        model.add_hint(bit, value)
    return solved(model, bits, lambda values: program.answer(values > 0), seconds, seed)


def cp_sat_routes(it: Routing, seconds: float, seed: int) -> Any:
    model, places = cp_model().CpModel(), len(it.demand)
    loads = [model.new_int_var(demand, it.capacity, "") for demand in it.demand.tolist()]
    clocks = [] if it.windows is None else [model.new_int_var(*window, "") for window in it.windows.tolist()]
    arcs = []
    for here, there in permutations(range(places), 2):
        takes = int(it.distance[here, there]) + it.service * (here > 0)
        is_late = it.windows is not None and it.windows[here, 0] + takes > it.windows[there, 1]
        if is_late or it.demand[here] + it.demand[there] > it.capacity:
            continue
        arcs.append((here, there, used := model.new_bool_var("")))
        if here and there:
            model.add(loads[there] >= loads[here] + int(it.demand[there])).only_enforce_if(used)
        if it.windows is not None:
            by = clocks[there] if there else int(it.windows[0, 1])
            model.add((clocks[here] if here else 0) + takes <= by).only_enforce_if(used)
    model.add_multiple_circuit(arcs)
    if it.vehicles:
        model.add(sum(used for here, _, used in arcs if here == 0) <= it.vehicles)
    model.minimize(sum(int(it.distance[here, there]) * used for here, there, used in arcs))

    def routes(values: Any) -> list[list[int]]:
        taken = [arc[:2] for arc, value in zip(arcs, values, strict=True) if value]
        after, found = dict(taken), [[there] for here, there in taken if here == 0]
        for route in found:
            while after[route[-1]]:
                route.append(after[route[-1]])
        return [[place - 1 for place in route] for route in found]

    return solved(model, [arc[2] for arc in arcs], routes, seconds, seed)


def cp_sat_colouring(it: Colouring, seconds: float, seed: int) -> Any:
    """A greedy colouring, largest degree first, bounds the colours and is the hint."""
    adjacent = np.zeros((it.vertices, it.vertices), bool)
    adjacent[it.edges[:, 0], it.edges[:, 1]] = adjacent[it.edges[:, 1], it.edges[:, 0]] = True
    greedy = np.full(it.vertices, -1)
    for vertex in np.argsort(-adjacent.sum(axis=1), kind="stable"):
        greedy[vertex] = min(set(range(it.vertices)) - set(greedy[adjacent[vertex]]))
    model, most = cp_model().CpModel(), int(greedy.max())
    colours, last = [model.new_int_var(0, most, "") for _ in greedy], model.new_int_var(0, most, "")
    for u, v in it.edges.tolist():
        model.add(colours[u] != colours[v])
    model.add_max_equality(last, colours)
    model.minimize(last)
    for variable, value in zip([*colours, last], [*greedy.tolist(), most], strict=True):
        model.add_hint(variable, value)
    return solved(model, colours, lambda values: members(values == np.unique(values)[:, None]), seconds, seed)


def cp_sat_cut(it: Cut, seconds: float, seed: int) -> Any:
    model = cp_model().CpModel()
    sides, cut = ([model.new_bool_var("") for _ in range(count)] for count in (it.vertices, len(it.edges)))
    for (u, v), is_cut in zip(it.edges.tolist(), cut, strict=True):
        model.add(sides[u] != sides[v]).only_enforce_if(is_cut)
        model.add(sides[u] == sides[v]).only_enforce_if(~is_cut)
    model.add(sides[0] == 0)
    model.maximize(cp_model().LinearExpr.weighted_sum(cut, it.weights.tolist()))
    return solved(model, sides, np.asarray, seconds, seed)


def cp_sat_quadratic(it: Quadratic, seconds: float, seed: int) -> Any:
    model, size, costs = cp_model().CpModel(), len(it.flow), []
    sites = [model.new_int_var(0, size - 1, "") for _ in range(size)]
    model.add_all_different(sites)
    for i, j in np.argwhere(np.triu(it.flow + it.flow.T)).tolist():
        table = (it.flow[i, j] * it.distance + (i != j) * it.flow[j, i] * it.distance.T).ravel().tolist()
        cell = model.new_int_var(0, size * size - 1, "")
        costs.append(model.new_int_var(min(table), max(table), ""))
        model.add(cell == size * sites[i] + sites[j])
        model.add_element(cell, table, costs[-1])
    model.minimize(sum(costs))
    return solved(model, sites, np.asarray, seconds, seed)


def highs(program: Program, seconds: float, seed: int) -> Any:
    options = {"time_limit": seconds, "mip_rel_gap": 0, "threads": 1, "random_seed": seed}
    with warnings.catch_warnings():
        # SciPy passes on the options that it does not know itself, and says so.
        warnings.filterwarnings("ignore", "Unrecognized options")
        found = milp(program.costs, integrality=1, bounds=Bounds(0, 1), constraints=program.rows, options=options)
    return None if found.x is None else program.answer(found.x > 0.5)


def pyvrp(it: Routing, seconds: float, seed: int) -> Any:
    from pyvrp import Client, Depot, Location, ProblemData, VehicleType, solve
    from pyvrp.stop import MaxRuntime

    def window(place: int) -> dict[str, Any]:
        return {} if it.windows is None else dict(zip(("tw_early", "tw_late"), it.windows[place].tolist(), strict=True))

    places = range(1, len(it.demand))
    matrices: list[Any] = [it.distance]
    data = ProblemData(
        locations=[Location(x, y) for x, y in it.places.tolist()],
        clients=[Client(at, [int(it.demand[at])], service_duration=it.service, **window(at)) for at in places],
        depots=[Depot(0, **window(0))],
        vehicle_types=[VehicleType(it.vehicles or len(places), [it.capacity], **window(0))],
        distance_matrices=matrices,
        duration_matrices=matrices,
    )
    best = solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [[stop.idx for stop in route if stop.is_client()] for route in best.routes()] if best.is_feasible() else None
