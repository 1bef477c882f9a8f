import warnings

import numpy as np
import pandas as pd
import pytest
from models import CUBE, MIXED, assert_same, design, finish, sphere

import heurikit as hk

SPACE = {"heat": hk.Real(0, 100), "stirs": hk.Integer(1, 5), "metal": hk.Choice(["tin", "zinc"])}


def loss(x):
    return (x["heat"] - 70) ** 2 + x["stirs"] + (x["metal"] == "tin")


def as_given(table, form):
    table.to_csv("known.csv", index=False)
    return table if form == "frame" else "known.csv"


@pytest.mark.parametrize("form", ["frame", "file"])
def test_rows_with_gaps_repeats_and_values_out_of_bounds(form):
    rows = [
        (70, 1, "zinc", -4.0, "the best, twice"),
        (70, 1, "zinc", -2.0, ""),
        (10, 2, "tin", None, "no result"),
        (None, 2, "tin", -50.0, "no heat"),
        (140, 2, "tin", -60.0, "too hot"),
        (20, 2, "lead", -70.0, "no option"),
        (30, 3, "tin", 1604.0, ""),
    ]
    table = pd.DataFrame(rows, columns=["heat", "stirs", "metal", "fun", "remark"])
    with pytest.warns(UserWarning) as notes:
        result = hk.minimize(loss, SPACE, evaluations=5, known=as_given(table, form))
    assert (result.x, result.fun, result.evaluations) == ({"heat": 70, "stirs": 1, "metal": "zinc"}, -3, 5)
    left_out, merged = (str(note.message) for note in notes)
    assert left_out.startswith("4 of the 7 rows") and ("row 2" if form == "frame" else "known.csv:4") in left_out
    assert "mean" in merged


@pytest.mark.parametrize("form", ["frame", "file"])
def test_a_table_that_is_of_no_use_is_refused(form):
    table = pd.DataFrame({"heat": [500.0], "stirs": [1], "metal": ["tin"], "fun": [1.0]})
    with pytest.raises(hk.InputError, match="no row of `known`"):
        hk.minimize(loss, SPACE, evaluations=5, known=as_given(table, form))
    for column in ("fun", "stirs"):
        with pytest.raises(hk.InputError, match=column):
            hk.minimize(loss, SPACE, evaluations=5, known=as_given(table.drop(columns=column), form))


@pytest.mark.parametrize("algorithm", ["auto", "bayesian", "de", "pso", "genetic"])
@pytest.mark.parametrize("asynchronous", [False, True])
def test_the_rows_lead_the_search_and_are_not_evaluated(algorithm, asynchronous):
    points = 1 + np.random.default_rng(1).normal(0, 0.2, (120, 4))
    table = pd.DataFrame(points, columns=[f"x_{it}" for it in (1, 2, 3, 4)]).assign(fun=sphere(points))
    asked = []
    settings = {"algorithm": algorithm, "evaluations": 20, "asynchronous": asynchronous}
    result = hk.minimize(lambda x: asked.append(x.copy()) or sphere(x), CUBE, known=table, **settings)
    assert len(asked) == result.evaluations == 20
    assert not set(map(tuple, asked)) & set(map(tuple, points))
    # A random point has about 37.
    assert np.median(sphere(np.array(asked))) < 8


@pytest.mark.parametrize("form", ["frame", "file"])
def test_the_trials_of_one_run_are_known_to_the_next(form):
    def fun(x):
        return design(x), [x["ribs"] - 2.5, 1e3 * (x["rate"] - 0.5)]

    first = hk.maximize(fun, MIXED, constraints=2, evaluations=40)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        search = hk.Search(
            MIXED, objectives="maximize", constraints=2, evaluations=9, known=as_given(first.trials(), form)
        )
    np.testing.assert_equal(search.result().solutions, first.solutions)
    assert (search.result().fun, search.result().evaluations) == (first.fun, 0)


def test_constraint_functions_need_no_columns():
    table = pd.DataFrame({"x_1": [4.0, -1.0], "x_2": [0.0, 0.0], "fun": [-9.0, -5.0]})
    result = hk.minimize(sphere, [(-5, 5)] * 2, constraints=[lambda x: x[0]], evaluations=4, known=table)
    assert (result.fun, result.constraints.tolist()) == (-5, [[-1]])


def test_a_search_is_given_them_as_minimize_is():
    table = pd.DataFrame({"heat": [50.0, 90], "stirs": [1, 4], "metal": ["tin", "zinc"], "fun": [402.0, 404]})
    settings = {"evaluations": 25, "known": table}
    assert_same(finish(hk.Search(SPACE, **settings), loss), hk.minimize(loss, SPACE, **settings))


@pytest.mark.parametrize("form", ["frame", "file"])
def test_a_row_that_violates_is_no_result_and_a_known_start_is_not_evaluated(form):
    table, asked = pd.DataFrame({"x_1": [1, 2], "x_2": [1, 2], "fun": [-2, -1], "violation": [3, 0]}), []
    settings = {"evaluations": 3, "x0": [2, 2], "known": as_given(table, form)}
    assert hk.minimize(lambda x: asked.append(list(x)) or 0.0, [(0, 9)] * 2, **settings).fun == -1
    assert [2, 2] not in asked


def test_options_that_are_none_or_numbers_come_back_from_a_saved_table():
    space = {"depth": hk.Choice([None, 3, 5]), "rate": hk.Real(0, 1)}
    first = hk.minimize(lambda x: x["rate"] + (x["depth"] or 0), space, evaluations=12, out="run")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for table in ("run/trials.csv", pd.read_csv("run/trials.csv")):
            assert hk.Search(space, evaluations=1, known=table).result().x == pytest.approx(first.x)
