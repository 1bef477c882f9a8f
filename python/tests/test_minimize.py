import itertools
import json
import pickle
import time
from pathlib import Path

import numpy as np
import pytest
from models import CUBE, MIXED, assert_same, blend, command, design, nudge, sphere, two_spheres

import heurikit as hk


@pytest.mark.parametrize("algorithm", ["auto", "cma_es", "de", {"type": "pso"}])
def test_a_closure_is_minimised(algorithm):
    centre = np.array([1, -2, 3])
    result = hk.minimize(lambda x: ((x - centre) ** 2).sum(), [(-5, 5)] * 3, algorithm=algorithm, evaluations=3e3)
    np.testing.assert_allclose(result.x, centre, atol=0.05)
    assert result.fun == ((result.x - centre) ** 2).sum()
    assert (result.evaluations, result.stopped_by, result.feasible) == (3000, "evaluations", True)


@pytest.mark.parametrize(
    ("space", "fun", "best"),
    [
        (hk.Real(0, 5), lambda x: abs(x - 2), 2.0),
        (hk.Real(1e-9, 1, count=2, log=True), lambda x: abs(np.log10(x) + 7).sum(), np.array([1e-7, 1e-7])),
        (hk.Integer(0, [9, 4]), lambda x: -x.sum(), np.array([9, 4])),
        (hk.Integer(-9, 9), lambda x: abs(x - 4), 4),
        (hk.Bits(6), lambda x: -x.sum(), np.ones(6, bool)),
        (hk.Permutation(4), lambda x: x @ np.arange(4), np.array([3, 2, 1, 0])),
    ],
)
def test_each_kind_of_variable_has_its_type(space, fun, best):
    result = hk.minimize(fun, space, evaluations=1000)
    assert type(result.x) is type(best) and np.asarray(result.x).dtype == np.asarray(best).dtype
    np.testing.assert_allclose(result.x, best, rtol=0.02)


def test_a_choice_is_among_any_objects():
    options = [None, (1, 2), max, 1, True, lambda: 0, lambda: 1]
    for best in options:
        settings = {"algorithm": "genetic", "evaluations": 100, "x0": [None]}
        result = hk.minimize(lambda x, best=best: float(x is not best), hk.Choice(options), **settings)
        assert result.x is best


def test_named_variables_one_by_one_and_vectorised():
    result = hk.minimize(design, MIXED, evaluations=2000)
    assert result.fun < 0.1 and (result.x["ribs"], result.x["alloy"]) == (3, "aluminium")
    settings = {"algorithm": {"type": "auto", "vectorized": False}, "evaluations": 2000}
    assert_same(result, hk.minimize(design, MIXED, vectorized=True, **settings))


@pytest.mark.parametrize("objectives", [1, 2])
@pytest.mark.parametrize(
    "space", [hk.Real(0, 1, count=12), hk.Bits(12), hk.Permutation(12), hk.Integer(0, 5, count=12)]
)
def test_auto_asks_for_whole_batches(space, objectives):
    batches = []

    def fun(x):
        values = abs(x - np.arange(12) % 2) @ np.arange(12.0)
        batches.append(values)
        return values if objectives == 1 else (values, x @ np.arange(12.0, 0, -1))

    result = hk.minimize(fun, space, objectives=objectives, vectorized=True, evaluations=10_000)
    values = np.concatenate(batches)
    assert result.evaluations == len(values) >= 8 * len(batches)
    assert result.objectives[:, 0].min() == values.min()


def test_the_front_of_a_knapsack_is_that_of_brute_force():
    value, weight = np.random.default_rng(3).integers(1, 50, (2, 7))
    points = {(value @ bits, weight @ bits) for bits in itertools.product([0, 1], repeat=7)}
    exact = sorted(p for p in points if not any(q != p and q[0] >= p[0] and q[1] <= p[1] for q in points))
    senses = {"value": "maximize", "weight": "minimize"}
    result = hk.minimize(lambda x: (value @ x, weight @ x), hk.Bits(7), objectives=senses, evaluations=4000)
    np.testing.assert_equal(result.objectives, exact)
    assert [value @ x for x in result.solutions] == [point[0] for point in exact]
    with pytest.raises(AttributeError, match="several objectives"):
        _ = result.x


@pytest.mark.parametrize("join", [tuple, np.column_stack])
def test_a_vectorised_function_answers_in_columns_or_in_rows(join):
    settings = {"objectives": 2, "algorithm": {"type": "nsga2", "population": 20}, "evaluations": 202}
    shapes = []

    def fun(x):
        shapes.append(x.shape)
        return join(two_spheres(x))

    assert_same(hk.minimize(fun, CUBE, vectorized=True, **settings), hk.minimize(two_spheres, CUBE, **settings))
    assert shapes[0] == (20, 4) and sum(shape[0] for shape in shapes) == 202


@pytest.mark.parametrize("vectorized", [False, True])
def test_constraints_in_every_form(vectorized):
    def budget(x):
        return x.sum(axis=-1) - 2

    def whole(x):
        return {"objectives": sphere(x), "constraints": budget(x), "outputs": {"first": x[..., 0]}}

    settings = {"evaluations": 2000, "vectorized": vectorized}
    result = hk.minimize(whole, CUBE, constraints=["budget"], **settings)
    np.testing.assert_allclose(result.x, 0.5, atol=0.05)
    assert result.constraints[0, 0] == budget(result.x) <= 0 and result.outputs == [{"first": result.x[0]}]
    assert_same(result, hk.minimize(sphere, CUBE, constraints=budget, **settings))
    assert_same(result, hk.minimize(lambda x: (sphere(x), budget(x)), CUBE, constraints=1, **settings))


def test_an_equality_holds_within_its_tolerance_and_the_infeasible_is_said():
    level = hk.Constraint("level", lambda x: x[0] - 3, equal=True, tolerance=0.01)
    assert abs(hk.minimize(sphere, CUBE, constraints=[level], evaluations=2000).x[0] - 3) <= 0.01
    result = hk.minimize(sphere, CUBE, constraints=lambda x: 1.0, evaluations=10)
    assert not result.feasible and "not feasible" in repr(result)


def test_starting_solutions_in_every_form():
    best = {"rate": 1e-3, "ribs": 3, "alloy": "aluminium", "open": [True] * 3, "order": range(4)}
    first = hk.minimize(design, MIXED, x0=best, evaluations=5, out="first")
    for x0 in ([first.x, first.x], first, "first", Path("first/front.csv")):
        assert hk.minimize(design, MIXED, x0=x0, evaluations=5).fun == 0
    for x0 in ([1, 1, 1, 1], np.ones(4), np.ones((2, 4))):
        assert hk.minimize(sphere, CUBE, x0=x0, evaluations=5).fun == 0


@pytest.mark.parametrize(
    "rule", [{"seconds": 0.1}, {"iterations": 3}, {"target": 1.0}, {"stagnation": 2}, {"feasible": True}]
)
def test_every_stop_rule(rule):
    assert hk.minimize(sphere, CUBE, **rule).stopped_by in rule


def test_under_a_time_limit_auto_chooses_for_a_slow_function_what_it_would_for_few_evaluations():
    # A slower machine only makes evaluations scarcer.
    slow = hk.minimize(lambda x: time.sleep(0.05) or sphere(x), CUBE, seconds=5, callback=lambda _: True)
    assert "bayesian" in slow.chosen[0] and "bayesian" in hk.minimize(sphere, CUBE, evaluations=20).chosen[0]


def test_a_callback_sees_the_front_and_stops_the_run():
    seen = []

    def callback(progress):
        seen.append(progress)
        return progress.iterations == 4

    result = hk.minimize(sphere, CUBE, evaluations=10**6, algorithm="de", callback=callback)
    assert (result.stopped_by, result.iterations) == ("callback", 4)
    assert all(progress.fun == sphere(progress.x) == progress.best[0] for progress in seen)
    assert seen[0].fun > seen[-1].fun == result.fun


def test_operators_in_python_fit_every_slot_and_repeat():
    def solve(seed):
        algorithm = {"type": "genetic", "population": 20, "crossover": {"type": blend, "probability": 0.5}}
        algorithm["mutation"] = {"type": "adaptive", "of": [nudge, lambda x, rng: None]}
        return hk.minimize(sphere, CUBE, algorithm=algorithm, evaluations=1000, seed=seed)

    assert_same(solve(1), solve(1))
    assert solve(1).fun != solve(2).fun < 0.1

    def three(ribs, rng):
        return np.full_like(ribs, 3)

    for mutation in ({"type": "part", "name": "ribs", "operator": three}, lambda x, rng: {**x, "ribs": 3}):
        ribs, algorithm = [], {"type": "genetic", "population": 10, "mutation": mutation}
        hk.minimize(lambda x, ribs=ribs: ribs.append(x["ribs"]) or 0, MIXED, algorithm=algorithm, evaluations=30)
        assert set(ribs[10:]) == {3} != set(ribs[:10])


def test_a_noisy_result_holds_a_mean_and_its_error():
    rng = np.random.default_rng(1)
    result = hk.minimize(lambda x: sphere(x) + rng.normal(), CUBE, noisy=True, evaluations=2000)
    assert abs(result.fun - sphere(result.x)) < 4 * result.standard_errors[0, 0] < 1


def test_out_leaves_an_ordinary_folder():
    result = hk.minimize(design, MIXED, evaluations=100, out="run", log=True)
    assert json.loads(Path("run/result.json").read_text())["front"][0]["objectives"] == [result.fun]
    assert len(Path("run/evaluations.csv").read_text().splitlines()) == 101
    Path("run/report.html").unlink()
    assert command("report", "run").stderr == "" and "<svg" in Path("run/report.html").read_text()
    assert "heurikit.resume" in command("resume", "run", "--set=stop.evaluations=200", check=False).stderr
    with pytest.raises(hk.InputError, match="force=True"):
        hk.minimize(sphere, CUBE, evaluations=10, out="run")
    assert hk.minimize(sphere, CUBE, evaluations=10, out="run", force=True).folder == Path("run")


def test_a_resumed_run_is_the_run_left_alone():
    algorithm = {"type": "genetic", "population": 10, "mutation": nudge}
    hk.minimize(sphere, CUBE, algorithm=algorithm, iterations=5, out="run")
    with pytest.raises(hk.InputError, match="`nudge` was not given"):
        hk.resume("run", sphere)
    resumed = hk.resume("run", sphere, operators=[nudge], set={"stop.iterations": 12})
    assert_same(resumed, hk.minimize(sphere, CUBE, algorithm=algorithm, iterations=12))


def test_a_result_as_a_table_a_picture_and_a_pickle():
    result = hk.minimize(lambda x: (design(x), x["ribs"]), MIXED, objectives=["cost", "ribs"], evaluations=300)
    table = result.to_pandas()
    assert list(table)[:6] == ["cost", "ribs", "rate", "solution.ribs", "alloy", "open_1"]
    assert list(table["cost"]) == list(result.objectives[:, 0])
    assert_same(pickle.loads(pickle.dumps(result)), result)
    single = hk.minimize(sphere, CUBE, evaluations=20)
    assert single.history["best"][-1, 0] == single.fun
    assert ">cost<" in result._repr_html_() and ">best f<" in single._repr_html_()


def test_progress_shows_only_when_it_is_wanted(capsys):
    hk.minimize(sphere, CUBE, evaluations=20, callback=id)
    assert capsys.readouterr().err == ""
    hk.minimize(sphere, CUBE, evaluations=20, callback=id, progress=True)
    assert "evaluations" in capsys.readouterr().err
