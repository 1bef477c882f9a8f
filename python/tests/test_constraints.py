import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from models import CUBE, MIXED, assert_same, design, sphere
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse import csr_array

import heurikit as hk

PLANE = hk.Real(-5, 5, count=2)
SETTINGS = {"algorithm": {"type": "de", "population": 20}, "evaluations": 1500}


def corner(x):
    return np.stack([2 - x[..., 0], x[..., 1] + 1], axis=-1)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    "constraints",
    [
        corner,
        lambda x: (2 - x[..., 0], x[..., 1] + 1),
        lambda x: {"east": 2 - x[..., 0], "south": x[..., 1] + 1},
        NonlinearConstraint(lambda x: [x[0], x[1]], [2, -np.inf], [np.inf, -1]),
        LinearConstraint(np.eye(2), [2, -3], [4, -1]),
        LinearConstraint(csr_array([[1, 0], [0, -1]]), [2, 1]),
        Bounds([2, -np.inf], [np.inf, -1]),
        [{"type": "ineq", "fun": lambda x, least: x[0] - least, "args": (2,)}, LinearConstraint([0, 1], ub=-1)],
    ],
)
def test_vectors_and_the_forms_of_scipy(constraints, vectorized):
    result = hk.minimize(sphere, PLANE, constraints=constraints, vectorized=vectorized, **SETTINGS)
    np.testing.assert_allclose(result.x, [2, -1], atol=0.01)
    assert result.feasible and (result.constraints <= 0).all()


@pytest.mark.parametrize("level", [{"type": "eq", "fun": lambda x: x[0] - 3}, LinearConstraint([1, 0], 3, 3)])
def test_an_equality_of_scipy(level):
    assert hk.minimize(sphere, PLANE, constraints=level, **SETTINGS).x[0] == pytest.approx(3, abs=1e-4)


def test_the_values_of_a_vector_have_names_and_resume():
    given = [corner, hk.Constraint("band", lambda x: pd.Series({"low": -9 - x[0], "high": x[0] - 9}))]
    settings = {"algorithm": "de", "constraints": given}
    first = hk.minimize(sphere, PLANE, iterations=3, out="run", **settings)
    assert first.constraint_names == ["corner_1", "corner_2", "band_low", "band_high"]
    resumed = hk.resume("run", sphere, constraints=given[::-1], set={"stop.iterations": 6})
    assert_same(resumed, hk.minimize(sphere, PLANE, iterations=6, **settings))


def test_a_count_spares_the_call_that_finds_it():
    calls = []
    hk.minimize(sphere, PLANE, constraints=hk.Constraint("c", lambda x: calls.append(x) or x, count=2), evaluations=30)
    assert len(calls) == 30


def test_constraints_reach_other_processes():
    settings = {"constraints": [corner, LinearConstraint([1, 1], ub=4)], "algorithm": "de", "evaluations": 60}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_same(hk.minimize(sphere, PLANE, executor=pool, **settings), hk.minimize(sphere, PLANE, **settings))


@pytest.mark.parametrize("vectorized", [False, True])
def test_no_function_sees_the_changes_of_another(vectorized):
    def spoil(x):
        for array in [x["open"], x["order"]] if isinstance(x, dict) else [x]:
            array[...] = 1
        return -np.ones(len(x["order"] if isinstance(x, dict) else x)) if vectorized else -1.0

    def least(x):
        return 2 - x[..., 0]

    settings = {"evaluations": 200, "vectorized": vectorized}
    result = hk.minimize(sphere, CUBE, constraints=[spoil, least], **settings)
    assert result.fun == sphere(result.x) and result.constraints[0, 1] == least(result.x)
    result = hk.minimize(design, MIXED, constraints=spoil, **settings | {"evaluations": 5})
    assert result.fun == design(result.x)


def test_functions_may_share_one_array_for_their_answers():
    shared = np.zeros(1)

    def into(fun):
        return lambda x: np.copyto(shared, fun(x)) or shared

    result = hk.minimize(into(sphere), PLANE, constraints=[into(lambda x: 2 - x[0]), into(np.min)], **SETTINGS)
    assert result.constraints.tolist() == [[2 - result.x[0], result.x.min()]]


def disc(x):
    """It holds on a fiftieth of `PLANE`."""
    return ((x - 3) ** 2).sum(axis=-1) - 0.64


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("algorithm", ["auto", "de", "cma_es"])
@pytest.mark.parametrize(
    "inside",
    [hk.Constraint("disc", disc, keep_feasible=True), NonlinearConstraint(disc, -np.inf, 0, keep_feasible=True)],
)
def test_the_model_is_called_only_where_it_is_defined(inside, algorithm, vectorized):
    def model(x):
        assert (disc(x) <= 0).all()
        return {"objectives": -x[..., 0], "outputs": {"east": x[..., 0]}}

    settings = {"constraints": inside, "algorithm": algorithm, "vectorized": vectorized, "evaluations": 1500}
    result = hk.minimize(model, PLANE, **settings)
    assert result.fun == pytest.approx(-3.8, abs=0.05) and result.outputs == [{"east": -result.fun}]
    assert result.failures == 0


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_search_calls_the_constraint_functions(vectorized):
    given = [hk.Constraint("disc", disc, keep_feasible=True), LinearConstraint([1, -1], lb=0.1)]
    settings = {**SETTINGS, "evaluations": 500, "constraints": given, "vectorized": vectorized}
    search = hk.Search(PLANE, **settings)
    while not search.done:
        some = np.array(search.ask()[:7])
        assert (disc(some) <= 0).all()
        search.tell(some, sphere(some))
        search.save("search.json")
        search = pickle.loads(pickle.dumps(hk.Search.load("search.json", constraints=given)))
    assert_same(search.result(), hk.minimize(sphere, PLANE, **settings))


def test_where_the_model_was_never_called_there_is_no_value():
    never = hk.Constraint("never", lambda x: 1 + sphere(x), keep_feasible=True)
    result = hk.maximize(lambda x: 1 / 0, PLANE, constraints=never, **SETTINGS)
    assert not result.feasible and np.isnan(result.fun) and sphere(result.x) < 0.01


@pytest.mark.parametrize(
    ("constraints", "cause"),
    [
        (LinearConstraint([1, 1, 1], 0), "3 columns for 2 variables"),
        (NonlinearConstraint(lambda x: x, [0, 0, 0], 1), "gives 2 values, which its bounds do not fit"),
        (NonlinearConstraint(np.sum, 1, 0), "no value from 1 up to 0"),
        ({"type": "less", "fun": np.sum}, '"eq" or "ineq"'),
        (hk.Constraint("named", keep_feasible=True), "needs a function"),
        (lambda x: x[x > 0], "shape|real numbers"),
    ],
)
def test_a_faulty_constraint_is_never_skipped(constraints, cause):
    with pytest.raises(hk.InputError, match=cause):
        hk.minimize(sphere, PLANE, constraints=constraints, on_failure="skip", **SETTINGS)


@pytest.mark.parametrize("vectorized", [False, True])
def test_keep_feasible_guards_the_other_constraints(vectorized):
    outside = []

    def within(x):
        outside.extend(np.flatnonzero(np.atleast_1d(disc(x)) > 0))
        return 3.2 - x[..., 0], x[..., 1] - 2.9

    given = [within, hk.Constraint("disc", disc, keep_feasible=True)]
    settings = {"constraints": given, "vectorized": vectorized, "x0": [3, 3], "out": "run"}
    first = hk.minimize(lambda x: x[..., 0], PLANE, **settings, **SETTINGS | {"evaluations": 100})
    assert first.constraint_names == ["within_1", "within_2", "disc"]
    result = hk.resume("run", lambda x: x[..., 0], constraints=given, set={"stop.evaluations": 1500})
    assert result.feasible and result.fun == pytest.approx(3.2, abs=0.01) and not outside


def test_what_was_not_evaluated_shows_as_nan():
    given, seen = [hk.Constraint("never", lambda x: 1 + sphere(x), keep_feasible=True), lambda x: 1 / 0], []
    result = hk.minimize(sphere, PLANE, constraints=given, evaluations=50, callback=lambda it: seen.append(it.best))
    assert np.isnan(seen).all() and np.isnan(result.history["best"]).all()
    assert np.isnan(result.constraints).tolist() == [[False, True]]


def test_a_vector_that_is_defined_only_near_the_start():
    def roots(x):
        return [math.sqrt(it - 4.9) - 1 for it in x]

    settings = {"constraints": roots, "on_failure": "skip", "evaluations": 50}
    assert hk.minimize(sphere, PLANE, x0=[4.95, 4.95], out="run", **settings).constraint_names == ["roots_1", "roots_2"]
    assert hk.resume("run", sphere, constraints=roots, set={"stop.evaluations": 60}).feasible
    with pytest.raises(hk.InputError, match="count="):
        hk.minimize(sphere, PLANE, constraints=hk.Constraint("c", lambda x: x, count=3), evaluations=9)


def test_a_count_suits_a_dict_and_none_is_no_constraint():
    given = hk.Constraint("c", lambda x: {"a": -1.0, "b": -2.0}, count=2)
    assert hk.minimize(sphere, PLANE, constraints=given, evaluations=5).constraints.tolist() == [[-1, -2]]
    assert hk.minimize(sphere, PLANE, constraints=None, evaluations=5).constraint_names == []


@pytest.mark.parametrize("fun", [None, np.sum])
@pytest.mark.parametrize("change", [{"equal": False}, {"tolerance": 1e-6}, {"scale": 2}])
def test_a_constraint_with_other_settings_does_not_resume(change, fun):
    model, settings = sphere if fun else lambda x: (sphere(x), x.sum()), {"equal": True, "tolerance": 0.5}
    hk.minimize(model, PLANE, constraints=hk.Constraint("c", fun, **settings), evaluations=20, out="run")
    with pytest.raises(hk.InputError, match=f"`c` has {next(iter(change))}="):
        hk.resume("run", model, constraints=hk.Constraint("c", fun, **settings | change))
    assert hk.resume("run", model, constraints=fun, set={"stop.evaluations": 30}).evaluations == 30


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("nothing", [None, math.nan])
def test_no_value_is_a_failure_that_can_be_skipped(nothing, vectorized):
    def west(fun):
        return lambda x: nothing if np.any(x[..., 0] > 0) else fun(x)

    def both(x):
        return x[..., 0], x[..., 1]

    settings = {"on_failure": "skip", "vectorized": vectorized, "evaluations": 60}
    for result in [
        hk.minimize(west(both), PLANE, objectives=2, **settings),
        hk.minimize(west(both), PLANE, constraints=1, **settings),
        hk.minimize(west(both), PLANE, objectives=2, constraints=sphere, **settings),
        hk.minimize(sphere, PLANE, constraints=west(both), **settings),
    ]:
        assert 0 < result.failures < 60 and all(x[0] <= 0 for x in result.solutions)


def test_solutions_that_are_ruled_out_do_not_spoil_the_model_of_a_front():
    def volume(keep_feasible):
        limit = hk.Constraint("c", lambda x: 0.3 - x[1], keep_feasible=keep_feasible)
        costs = lambda x: (x[0], (1 - x[0]) ** 2 + x[1] + (x[2] - 0.5) ** 2)  # noqa: E731
        result = hk.minimize(costs, [(0, 1)] * 3, objectives=2, constraints=[limit], evaluations=50)
        return hk.indicators.hypervolume(result.objectives, [1.1, 1.5])

    assert volume(True) > 0.95 * volume(False)
