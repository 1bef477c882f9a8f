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
