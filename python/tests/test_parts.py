import itertools
import os
import signal

import numba
import numpy as np
import pytest
from models import assert_same
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, linprog
from scipy.sparse import coo_array

import heurikit as hk

RNG = np.random.default_rng(1)
KM, LOADS = RNG.integers(1, 50, (7, 7)), RNG.integers(2, 6, 6)
ROUTES = hk.Groups(6, count=3, ordered=True)
EDGES = np.array([pair for pair in itertools.combinations(range(8), 2) if RNG.random() < 0.5])
WEIGHTS = RNG.integers(-5, 10, len(EDGES))
SHORT = {"evaluations": 20_000}


@numba.njit
def route(stops, van, km, loads):
    here = length = load = 0
    for stop in stops:
        here, length, load = stop + 1, length + km[here, stop + 1], load + loads[stop]
    stops[:] = 0
    return length + km[here, 0] + van, max(load - 10, 0)


@numba.njit
def apart(values, k, weights):
    return weights[k] * abs(1.0 * values[0] - values[1])


def test_routes_against_brute_force():
    def total(order, cuts):
        parts = [route.py_func(it, van, KM, LOADS) for van, it in enumerate(np.split(order, cuts)) if len(it)]
        return tuple(np.sum(parts, axis=0)[::-1])

    cuts = list(itertools.combinations_with_replacement(range(7), 2))
    best = min(total(np.array(order), cut) for order in itertools.permutations(range(6)) for cut in cuts)
    result = hk.minimize(hk.PerGroup(route, args=(KM, LOADS)), ROUTES, threads=2, **SHORT)
    assert (result.violation, result.fun) == best
    assert_same(result, hk.minimize(hk.PerGroup(route.py_func), ROUTES, args=(KM, LOADS), **SHORT))


@pytest.mark.parametrize(
    ("space", "every"),
    [
        (hk.Bits(8), itertools.product(range(2), repeat=8)),
        (hk.Subset(8, size=3), (it for it in itertools.product(range(2), repeat=8) if sum(it) == 3)),
        (hk.Labels(8, 3), itertools.product(range(3), repeat=8)),
        (hk.Groups(8, count=3), itertools.product(range(3), repeat=8)),
        (hk.Integer(-1, 1, count=8), itertools.product(range(-1, 2), repeat=8)),
        (hk.Real(0, 1, count=8), itertools.product(range(2), repeat=8)),
        (hk.Permutation(8), itertools.permutations(range(8))),
    ],
)
def test_terms_against_brute_force(space, every):
    values = np.array(list(every))
    best = (abs(values[:, EDGES[:, 0]] - values[:, EDGES[:, 1]]) @ WEIGHTS).max()
    result = hk.maximize(hk.Terms(apart, EDGES, args=WEIGHTS), space, evaluations=5000)
    assert result.fun == pytest.approx(best, rel=0.1 if isinstance(space, hk.Real | hk.Permutation) else 0)
    plain = hk.Terms(apart.py_func, map(tuple, EDGES.tolist()), args=WEIGHTS)
    assert_same(result, hk.maximize(plain, space, evaluations=5000))


@pytest.mark.parametrize("form", [np.array, coo_array])
def test_linear_constraints_against_brute_force(form):
    prices, rows = RNG.integers(1, 20, 10), RNG.integers(0, 3, (4, 10))
    every = np.array(list(itertools.product(range(2), repeat=10)))
    allowed = every[((every @ rows.T) >= 3).all(axis=1) & (every.sum(axis=1) == 5) & (every[:, 0] == 0)]
    constraints = [LinearConstraint(form(rows), lb=3), LinearConstraint(np.ones(10), 5, 5), Bounds(0, [0] + [1] * 9)]
    result = hk.minimize(hk.Linear(prices), hk.Bits(10), constraints=constraints, **SHORT)
    assert result.feasible and result.fun == (allowed @ prices).min()


def test_a_linear_program():
    prices, rows = np.array([-1.0, -2, 1]), np.array([[1.0, 1, 0], [0, 2, -1]])
    result = hk.minimize(hk.Linear(prices), hk.Real(0, 2, count=3), constraints=LinearConstraint(rows, ub=2), **SHORT)
    assert result.fun == pytest.approx(linprog(prices, rows, [2, 2], bounds=(0, 2)).fun, abs=1e-3)


def test_sums_makespans_and_several_objectives():
    prices, hours = RNG.integers(1, 9, (6, 2)), np.array([3, 5, 2, 7, 4, 1])
    money = sum([hk.Linear(prices), hk.Terms(lambda team, _: 3 * (team[0] != team[-1]), [(0, 1), (2, 3, 4), 5])])
    longest = hk.PerGroup(lambda jobs, _: hours[jobs].sum(), combine="max")
    points = [
        (prices[range(6), x].sum() + 3 * (x[0] != x[1]) + 3 * (x[2] != x[4]), max(hours @ x, hours.sum() - hours @ x))
        for x in itertools.product(range(2), repeat=6)
    ]
    front = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    result = hk.minimize([money, longest], hk.Groups(6, count=2), **SHORT)
    assert set(map(tuple, result.objectives.tolist())) == front
    assert hk.minimize(money + longest, hk.Labels(6, 2), **SHORT).fun == min(map(sum, points))
    assert hk.maximize([money, money], hk.Labels(6, 2), **SHORT).objectives.tolist() == [[max(points)[0]] * 2]


def test_a_run_is_started_resumed_and_checked():
    cost, start = hk.PerGroup(route, args=(KM, LOADS)), [[5, 0], [1, 2], [4, 3]]
    assert [it.tolist() for it in hk.minimize(cost, ROUTES, x0=start, evaluations=1).x] == start
    hk.minimize(cost, ROUTES, evaluations=300_000, out="run", callback=lambda it: it.iterations == 1)
    with pytest.raises(hk.InputError, match="the model has changed: `f`"):
        hk.resume("run", hk.PerGroup(route, args=(KM + 1, LOADS)))
    with pytest.raises(hk.InputError, match="it was a cost in parts"):
        hk.resume("run", len)
    assert_same(hk.resume("run", cost), hk.minimize(cost, ROUTES, evaluations=300_000))

    some = LinearConstraint(np.ones(5), lb=2)
    hk.minimize(hk.Linear(range(5)), hk.Bits(5), constraints=some, evaluations=1000, out="bits")
    with pytest.raises(hk.InputError, match="are `constraints` given again"):
        hk.resume("bits", hk.Linear(range(5)), set={"stop.evaluations": 2000})
    assert hk.resume("bits", hk.Linear(range(5)), constraints=some, set={"stop.evaluations": 2000}).fun == 1


def test_ctrl_c_in_a_plain_part_keeps_the_run():
    calls = itertools.count()

    def interrupted(stops, van):
        if next(calls) == 200:
            os.kill(os.getpid(), signal.SIGINT)
        return route.py_func(stops, van, KM, LOADS)

    with pytest.raises(KeyboardInterrupt):
        hk.minimize(hk.PerGroup(interrupted), ROUTES, out="run", **SHORT)
    assert hk.last_result().stopped_by == "interrupted" and hk.last_result().solutions
    assert_same(hk.resume("run", hk.PerGroup(interrupted)), hk.minimize(hk.PerGroup(interrupted), ROUTES, **SHORT))


def faulty(items, group, how):
    if len(items) == 2 and how == 0:
        raise KeyError("two")
    if len(items) == 2:
        return (np.nan, 0.0) if how == 1 else (1.0, -1.0)
    return -1.0 * len(items) ** 2, 0.0


@pytest.mark.parametrize("fun", [faulty, numba.njit(faulty)])
def test_a_part_that_fails_is_named(fun):
    with pytest.raises(KeyError, match="two") as raised:
        hk.minimize(hk.PerGroup(fun, args=0), ROUTES, **SHORT)
    assert any("raised by faulty([" in note for note in getattr(raised.value, "__notes__", ["raised by faulty(["]))
    with pytest.raises(hk.InputError, match=r"the cost of faulty\(\[\d, \d\], \d, ...\) is NaN"):
        hk.minimize(hk.PerGroup(fun, args=1), ROUTES, **SHORT)
    with pytest.raises(hk.InputError, match="the violation of faulty.* is -1.0, which is below 0"):
        hk.minimize(hk.Terms(fun, EDGES, args=2), hk.Bits(8), **SHORT)


def one(*_):
    return 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: (hk.PerGroup(lambda *_: (1, 2, 3)), ROUTES),
            r"or a pair \(cost, violation\), and .* gave \(1, 2, 3\)",
        ),
        (lambda: (hk.PerGroup(lambda *_: None), ROUTES), "gave None"),
        (lambda: (hk.PerGroup(lambda *_: "1"), ROUTES), "gave '1'"),
        (lambda: (hk.PerGroup(numba.njit(lambda a, b: (1, 2, 3))), ROUTES), "or a pair .* returns"),
        (lambda: (hk.PerGroup(one, combine="min"), ROUTES), '`combine` is "sum" or "max"'),
        (lambda: (hk.PerGroup(one), hk.Real(0, 1, count=3)), "PerGroup"),
        (lambda: (hk.PerGroup(one), {"routes": ROUTES}), "a cost in parts is on one variable"),
        (lambda: (hk.Terms(one, [(0, 1), (2, 8)]), hk.Bits(8)), "the scope of term 1 .* 8"),
        (lambda: (hk.Terms(one, [(0, 1), (-1, 2)]), hk.Bits(8)), "the scope of term 1 has the variable -1"),
        (lambda: (hk.Terms(one, [(0, 1.5)]), hk.Bits(8)), "the scope of term 0 has the variable 1.5"),
        (lambda: (hk.Terms(one, [("a", "b")]), hk.Bits(8)), "variables are numbered from 0"),
        (lambda: (hk.Terms(one, np.eye(8, dtype=bool)), hk.Bits(8)), "variables are numbered from 0"),
        (lambda: (hk.Linear([1, 2]), hk.Bits(3)), "2 prices for 3 variables"),
        (lambda: (hk.Linear([1, np.nan]), hk.Bits(2)), "the price NaN"),
        (lambda: (hk.Linear(["1"]), hk.Bits(1)), "should be real numbers"),
    ],
)
def test_faults_in_a_statement_are_named(call, message):
    with pytest.raises(hk.InputError, match=message):
        hk.minimize(*call(), evaluations=100)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"constraints": LinearConstraint(np.ones(4), 1)}, "4 columns for 3 variables"),
        ({"constraints": LinearConstraint(np.ones(3), 2, 1)}, "allows no value from 2 up to 1"),
        ({"constraints": NonlinearConstraint(sum, 0, 1)}, "a violation that a part returns"),
        ({"constraints": 2}, "a violation that a part returns"),
        ({"objectives": 2}, "each objective takes one cost"),
        ({"vectorized": True}, "`vectorized` is for a whole function"),
        ({"on_failure": "skip"}, "`on_failure` is for a whole function"),
        ({"args": (1,)}, "`args` go to each"),
    ],
)
def test_settings_that_do_not_fit_are_named(settings, message):
    with pytest.raises(hk.InputError, match=message):
        hk.minimize(hk.Linear([1, 2, 3]), hk.Bits(3), evaluations=100, **settings)


def test_a_benchmark_of_parts():
    recipe = {"stop": {"evaluations": 2000}, "bench": {"seeds": 2, "algorithms": ["auto", "annealing", "genetic"]}}
    cost = hk.PerGroup(route, args=(KM, LOADS))
    runs = hk.bench(recipe, cost, ROUTES).to_pandas()
    assert len(runs) == 6
    ours = hk.minimize(cost, ROUTES, algorithm="genetic", evaluations=2000, seed=2).fun
    assert runs.query("algorithm == 'genetic' and seed == 2").best.item() == ours
    recipe["bench"]["seeds"] = 3
    with pytest.raises(hk.InputError, match="the model has changed"):
        hk.bench(recipe, hk.PerGroup(route, args=(KM + 1, LOADS)), ROUTES)
