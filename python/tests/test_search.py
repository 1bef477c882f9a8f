import pickle
import random
import subprocess
from pathlib import Path

import numpy as np
import pytest
from models import CUBE, MIXED, assert_same, design, finish, nudge, python, sphere, two_spheres

import heurikit as hk

CASES = [
    *[(sphere, CUBE, {"evaluations": budget}) for budget in (25, 500)],
    *[(sphere, CUBE, {"algorithm": name}) for name in ("cma_es", "de", "pso", "annealing")],
    *[(two_spheres, CUBE, {"algorithm": name, "objectives": 2}) for name in ("auto", "nsga2", "sms_emoa")],
    (sphere, CUBE, {"algorithm": {"type": "genetic", "population": 10, "mutation": nudge}}),
    (sphere, CUBE, {"algorithm": "de", "noisy": True}),
    (lambda x: (sphere(x), x[:2]), CUBE, {"algorithm": "de", "constraints": 2, "x0": np.zeros(4)}),
    (lambda x: x.sum(), hk.Bits(3), {"algorithm": "genetic"}),
    (design, MIXED, {}),
]


@pytest.mark.parametrize(("fun", "space", "settings"), CASES)
def test_told_in_any_order_and_pickled_anywhere_it_ends_as_minimize(fun, space, settings):
    settings = {"evaluations": 260, "seed": 5, **settings}
    search, rng, told = hk.Search(space, **settings), random.Random(1), 0
    while not search.done:
        solutions = search.ask()
        some = rng.sample(solutions, rng.randint(1, len(solutions)))
        search.tell(some, [fun(x) for x in some])
        told += len(some)
        if rng.random() < len(some) / settings["evaluations"] * 6:
            assert search.result().evaluations == told
            search = pickle.loads(pickle.dumps(search))
    assert search.ask() == []
    assert_same(search.result(), hk.minimize(fun, space, **settings))


@pytest.mark.parametrize("algorithm", ["auto", "cma_es", "de", "pso", "genetic", "annealing"])
def test_the_result_so_far_holds_every_answer(algorithm):
    search = hk.Search(CUBE, algorithm=algorithm, seconds=600)
    assert search.result().solutions == []
    for told in range(1, 25):
        search.tell(search.ask()[-1:], [-told])
        assert (search.result().fun, search.result().evaluations) == (-told, told)


@pytest.mark.parametrize(("fun", "space"), [(sphere, CUBE), (design, MIXED)])
def test_vectorised(fun, space):
    search = hk.Search(space, evaluations=500, vectorized=True)
    while not search.done:
        batch = search.ask()
        search.tell(batch, fun(batch))
    assert_same(search.result(), hk.minimize(fun, space, evaluations=500, vectorized=True))


def test_another_process_takes_it_up_in_the_middle_of_a_batch():
    search = hk.Search(MIXED, algorithm="genetic", evaluations=300)
    some = search.ask()[3:9]
    search.tell(some, map(design, some))
    search.save("search.json")
    code = "search = hk.Search.load('search.json'); finish(search, design); search.save('search.json')"
    subprocess.run(python(code), check=True)
    assert_same(hk.Search.load("search.json").result(), finish(search, design))


def test_objects_among_the_options_have_to_be_given_again():
    space = {"norm": hk.Choice([min, max])}
    hk.Search(space, evaluations=9).save("search.json")
    with pytest.raises(hk.InputError, match="pass `space` again"):
        hk.Search.load("search.json")
    with pytest.raises(hk.InputError, match="differs"):
        hk.Search.load("search.json", space={"norm": hk.Choice([max, min])})
    assert finish(hk.Search.load("search.json", space=space), lambda x: x["norm"](1, 2)).x == {"norm": min}


def test_a_damaged_file_is_refused():
    hk.Search(CUBE, evaluations=9).save("search.json")
    text = Path("search.json").read_text()
    for damaged in (text[:-9], "[]", "{}", text.replace('counters\\"', 'counter\\"')):
        Path("search.json").write_text(damaged)
        with pytest.raises(hk.InputError, match=r"search\.json: .*damaged"):
            hk.Search.load("search.json")


def test_a_wrong_tell_changes_nothing():
    search = hk.Search(CUBE, algorithm="de", evaluations=100)
    a, b, *_ = search.ask()
    for solutions, values, cause in [
        ([a, b], [1], "1 values for 2 solutions"),
        ([a, b], [1, np.nan], "is NaN"),
        ([a, b + 1], [1, 1], "does not wait for"),
        ([a, a], [1, 1], "told already"),
        (a, 1, "for one"),
    ]:
        with pytest.raises(hk.InputError, match=cause):
            search.tell(solutions, values)
    assert_same(finish(search, sphere), hk.minimize(sphere, CUBE, algorithm="de", evaluations=100))


def test_none_is_a_failed_evaluation():
    result = finish(hk.Search(CUBE, algorithm="de", evaluations=200), lambda x: None if x[0] > 0 else sphere(x))
    assert result.failures > 0 and result.x[0] <= 0
