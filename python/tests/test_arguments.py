"""Arguments in the forms that users of other libraries write."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from models import CUBE, MIXED, assert_same, design, finish, sphere

import heurikit as hk

LINE = hk.Real(0, 1, count=1)


@pytest.mark.parametrize("sense", ["maximize", "maximise", "Max", ["MAXIMIZE"], {"gain": "max"}])
def test_a_sense_is_not_taken_for_a_name(sense):
    assert hk.minimize(np.sum, LINE, objectives=sense, evaluations=200).fun > 0.99
    assert finish(hk.Search(LINE, objectives=sense, evaluations=200), np.sum).fun > 0.99


def test_a_list_of_senses():
    result = hk.minimize(lambda x: (x, -x), hk.Integer(0, 9), objectives=["minimize", "maximize"], evaluations=100)
    assert (result.objectives.tolist(), result.objective_names) == ([[0, 0]], ["f1", "f2"])
    assert hk.minimize(lambda x: (x, x), LINE, objectives=["mean", "max"], evaluations=9).objective_names[1] == "max"
    with pytest.raises(hk.InputError, match="a list of names, a list of senses"):
        hk.minimize(lambda x: (x, x), LINE, objectives=["cost", "maximize"], evaluations=9)


def test_maximize_is_minimize_of_the_negative():
    result = hk.maximize(lambda x: -sphere(x), CUBE, objectives="gain", target=-0.01, evaluations=5000)
    mirrored = hk.minimize(sphere, CUBE, target=0.01, evaluations=5000)
    assert (result.fun, result.stopped_by, result.objective_names) == (-mirrored.fun, "target", ["gain"])
    assert hk.maximize(lambda x: (x, x), hk.Integer(0, 9), objectives=2, evaluations=99).solutions == [9]


def test_no_seed_is_a_fresh_one_that_the_result_records():
    first, second = (hk.minimize(sphere, CUBE, seed=None, evaluations=20) for _ in range(2))
    assert first.seed != second.seed and first.fun != second.fun
    assert_same(first, hk.minimize(sphere, CUBE, seed=first.seed, evaluations=20))
    assert len({hk.Search(CUBE, seed=None, evaluations=9).result().seed for _ in range(3)}) == 3
    recipe = {"seed": None, "problem": {"type": "tsp", "generate": {"cities": 5}}, "stop": {"evaluations": 9}}
    assert hk.run(recipe).seed != hk.run(recipe).seed


@pytest.mark.parametrize("seed", [2**63, np.uint64(2**64 - 1), 2**127 + 5])
def test_a_large_seed_survives_every_file(seed):
    settings = {"algorithm": {"type": "de", "population": 10}, "seed": seed}
    whole = hk.minimize(sphere, CUBE, iterations=6, **settings)
    assert whole.seed == seed or seed >= 2**64
    assert whole.fun != hk.minimize(sphere, CUBE, iterations=6, **settings | {"seed": int(seed) % 2**63}).fun
    hk.minimize(sphere, CUBE, iterations=3, out="run", **settings)
    assert f"seed = {whole.seed}\n" in Path("run/recipe.toml").read_text()
    assert json.loads(Path("run/result.json").read_text())["seed"] == whole.seed
    assert_same(hk.resume("run", sphere, set={"stop.iterations": 6}), whole)
    assert_same(hk.run("run/recipe.toml", sphere, seed=seed), whole)
    hk.Search(CUBE, iterations=6, **settings).save("search.json")
    assert_same(finish(hk.Search.load("search.json"), sphere), whole)


def test_a_generator_is_a_seed():
    assert_same(*(hk.minimize(sphere, CUBE, seed=np.random.default_rng(4), evaluations=20) for _ in range(2)))


@pytest.mark.parametrize(
    "call",
    [
        lambda: hk.minimize(sphere, CUBE, evaluations=9, algorithm="cmaes"),
        lambda: hk.minimize(sphere, CUBE, evalutions=9),
        lambda: hk.maximize(sphere, CUBE, evaluations=9, objectives={"a", "b"}),
        lambda: hk.run("missing.toml"),
        lambda: hk.resume("missing", sphere),
    ],
)
def test_a_refused_call_has_no_last_result(call):
    hk.minimize(sphere, CUBE, evaluations=9)
    with pytest.raises((hk.InputError, TypeError)):
        call()
    assert hk.last_result() is None


def test_a_data_frame_to_start_from():
    best = {"rate": 1e-3, "ribs": 3, "alloy": "aluminium", "open": [True] * 3, "order": [0, 1, 2, 3]}
    table = hk.minimize(design, MIXED, x0=best, evaluations=5).to_pandas()
    for x0 in (table, table.iloc[:, ::-1], table.iloc[0], pd.DataFrame([best])):
        assert hk.minimize(design, MIXED, x0=x0, evaluations=1).fun == 0
    named = pd.DataFrame({"f": [7], "x_4": [4], "x_3": [3], "x_2": [2], "x_1": [1]})
    for x0 in (named, named.iloc[0], pd.DataFrame([[1, 2, 3, 4]], columns=list("xyzw")), pd.Series([1, 2, 3, 4])):
        assert hk.minimize(sphere, CUBE, x0=x0, evaluations=1).x.tolist() == [1, 2, 3, 4]
    with pytest.raises(hk.InputError, match="lacks a column of the variable `ribs`"):
        hk.Search(MIXED, x0=table.drop(columns="ribs"), evaluations=1)


@pytest.mark.parametrize("options", [[1, 1.0, "sqrt"], [0, "0"], [1.0, 1], ["true", True, 1, "1"], [2**70, 2.5, "2.5"]])
@pytest.mark.parametrize("vectorized", [False, True])
def test_options_that_are_spelt_alike(options, vectorized):
    for best in options:

        def miss(x, best=best):
            return [float(repr(it) != repr(best)) for it in x] if vectorized else float(repr(x) != repr(best))

        settings = {"algorithm": "genetic", "evaluations": 60, "vectorized": vectorized}
        found = [hk.minimize(miss, hk.Choice(options), out="run", force=True, **settings)]
        found.append(hk.resume("run", miss, set={"stop.evaluations": 70}))
        found.append(hk.minimize(miss, hk.Choice(options), x0="run/front.csv", **settings | {"evaluations": 1}))
        if not vectorized:
            found.append(finish(pickle.loads(pickle.dumps(hk.Search(hk.Choice(options), **settings))), miss))
        assert {repr(result.x) for result in found} == {repr(best)}


@pytest.mark.parametrize("key", ["fitness", "archive", "population"])
def test_a_function_where_none_fits(key):
    cause = re.escape(f"`algorithm.{key}` cannot be a function: only a mutation, crossover, selection")
    with pytest.raises(hk.InputError, match=cause):
        hk.minimize(sphere, CUBE, algorithm={"type": "genetic", key: max}, evaluations=9)
    recipe = {"problem": {"type": "tsp", "generate": {"cities": 5}}, "algorithm": "genetic"}
    with pytest.raises(hk.InputError, match=cause):
        hk.run(recipe, set={f"algorithm.{key}": max})
