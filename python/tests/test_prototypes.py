import itertools
import os
import signal

import numpy as np
import pytest
from models import CUBE, assert_same, sphere

import heurikit as hk

TOUR = {"problem": {"type": "tsp", "generate": {"cities": 12, "objectives": 1}}, "stop": {"evaluations": 3000}}


def in_turn(population, count, rng):
    return np.arange(count) % len(population)


def fittest(population, size, rng):
    return np.argsort(population.fitness, kind="stable")[:size]


def some(rebuild, rng):
    return rng.choice(rebuild.items, 3, replace=False)


def cheapest_first(rebuild, rng):
    while rebuild.removed:
        rebuild.insert(min(rebuild.places(item)[0] for item in rebuild.removed))


def test_a_selection_and_a_replacement_see_the_population():
    sizes = []

    def survivors(population, size, rng):
        np.testing.assert_allclose(population.objectives[:, 0], [-sphere(x) for x in population.solutions])
        np.testing.assert_equal(np.argsort(population.fitness), np.argsort(-population.objectives[:, 0]))
        assert not population.violations.any() and population.origins == [0, 1, 2, 3]
        sizes.append((len(population), population.parents, size))
        return fittest(population, size, rng)

    algorithm = {"type": "genetic", "population": 6, "offspring": 4, "selection": in_turn, "replacement": survivors}
    algorithm["mutation"] = lambda x, rng: np.clip(x + rng.normal(0, 0.3, 4), -5, 5)
    result = hk.maximize(lambda x: -sphere(x), CUBE, algorithm=algorithm, evaluations=406)
    assert sizes == [(10, 6, 6)] * 100 and result.fun > -0.1


def test_an_acceptance_decides_as_the_built_in_one_does():
    stages = []

    def never(stage, rng):
        stages.append(stage)
        return 0

    def walk(acceptance):
        return hk.run({**TOUR, "algorithm": {"type": "annealing", "acceptance": acceptance}}).fun

    assert walk(never) < walk(lambda stage, rng: np.inf)
    assert all(it.cost == pytest.approx(it.record) for it in stages)
    assert stages[0].temperature > stages[-1].temperature and stages[0].progress < stages[-1].progress


def test_destroy_and_repair_find_an_order():
    def misplaced(rebuild, rng):
        assert sorted(rebuild.solution) == list(range(rebuild.items))
        rebuild.remove(min(range(rebuild.items), key=rebuild.removal))
        return some(rebuild, rng)

    def backwards(rebuild, rng):
        return rebuild.removed[::-1]

    algorithm = {"type": "alns", "destroy": [misplaced, some], "repair": [cheapest_first, backwards]}
    result = hk.minimize(
        lambda x: abs(x - np.arange(7)).sum(), hk.Permutation(7), algorithm=algorithm, evaluations=2000
    )
    assert (result.fun, result.evaluations) == (0, 2000)


def test_ctrl_c_in_a_selection_changes_no_result():
    calls = itertools.count()

    def random(population, count, rng):
        if next(calls) == 5:
            os.kill(os.getpid(), signal.SIGINT)
        return rng.integers(len(population), size=count)

    settings = {"algorithm": {"type": "genetic", "population": 10, "selection": random}, "evaluations": 300}
    with pytest.raises(KeyboardInterrupt):
        hk.minimize(sphere, CUBE, out="run", **settings)
    assert_same(hk.resume("run", sphere, operators=[random]), hk.minimize(sphere, CUBE, **settings))


def stale(rebuild, rng):
    for place in [rebuild.places(item)[0] for item in rebuild.removed]:
        rebuild.insert(place)


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        ({"type": "genetic", "selection": lambda *_: [0]}, r"was asked for \d+ parents, and has chosen 1"),
        ({"type": "genetic", "selection": lambda _, count, rng: [-1] * count}, "gave the index -1"),
        ({"type": "genetic", "replacement": lambda it, *_: it.fitness < 1}, "should return whole numbers"),
        ({"type": "genetic", "replacement": lambda *_: None}, "should return whole numbers, and gave None"),
        ({"type": "annealing", "acceptance": lambda *_: True}, "returns the greatest rise"),
        ({"type": "alns", "destroy": [lambda *_: [12]]}, "gave the index 12"),
        ({"type": "alns", "repair": [stale]}, "was found before the last removal or insertion"),
        ({"type": "alns", "repair": [lambda it, _: it.solution]}, "while items are out"),
        ({"type": "alns", "repair": [lambda it, _: it.removed * 2]}, "is in place"),
    ],
)
def test_faults_are_named(algorithm, message):
    with pytest.raises(hk.InputError, match=message):
        hk.run({**TOUR, "algorithm": algorithm})


def test_a_rebuild_ends_with_its_call():
    kept = []
    hk.run({**TOUR, "algorithm": {"type": "alns", "destroy": [lambda it, rng: kept.append(it) or some(it, rng)]}})
    with pytest.raises(hk.InputError, match="only during the call"):
        kept[0].remove(0)


def test_prototypes_are_benchmarked_and_a_change_is_noticed():
    def recipe(destroy):
        mine = {"name": "mine", "algorithm": {"type": "alns", "destroy": [destroy], "repair": [cheapest_first]}}
        return {**TOUR, "bench": {"seeds": 2, "algorithms": ["alns", mine]}}

    runs = hk.bench(recipe(some), out="grid").to_pandas()
    alone = hk.run({**TOUR, "algorithm": recipe(some)["bench"]["algorithms"][1]["algorithm"]}, seed=2)
    assert runs.query("algorithm == 'mine' and seed == 2").best.item() == alone.fun
    assert hk.bench(recipe(some), out="grid").to_pandas().equals(runs)

    def fewer(rebuild, rng):
        return [0]

    fewer.__name__ = "some"
    with pytest.raises(hk.InputError, match="`some` has changed"):
        hk.bench(recipe(fewer), out="grid")
    with pytest.raises(ZeroDivisionError):
        hk.bench(recipe(lambda *_: 1 / 0), out="other")
