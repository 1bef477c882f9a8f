"""A `Search` that hands out solutions on demand, and lives in a folder."""

import pickle
import random
import subprocess
from pathlib import Path

import numpy as np
import pytest
from models import CUBE, MIXED, assert_same, command, design, finish, python, sphere

import heurikit as hk


def play(search, reopen):
    """Asks and tells in a seeded disorder."""
    rng, waiting, told = random.Random(1), [], 0
    while not search.done:
        waiting += search.ask(rng.randrange(4))
        if waiting:
            x = waiting.pop(rng.randrange(len(waiting)))
            search.tell([x], [design(x)])
            told += 1
        if rng.random() < 0.15:
            search = reopen(search)
            np.testing.assert_equal(search.pending, waiting)
            assert search.result().evaluations == told
    return search.result()


@pytest.mark.parametrize("algorithm", ["auto", {"type": "genetic", "population": 8}])
@pytest.mark.parametrize("constraints", [(), [lambda x: x["ribs"] - 5]])
def test_it_is_the_same_search_however_it_is_kept(algorithm, constraints):
    settings = {"algorithm": algorithm, "evaluations": 50, "asynchronous": True, "constraints": constraints}
    plain = play(hk.Search(MIXED, **settings), lambda search: search)
    kept = play(hk.Search(MIXED, out="study", **settings), lambda _: hk.Search.load("study", constraints=constraints))
    assert plain.evaluations == kept.evaluations == 50
    assert design(kept.x) == kept.fun and kept.feasible
    assert "report.html" in {it.name for it in Path("study").iterdir()}
    if not constraints:
        pickled = play(hk.Search(MIXED, **settings), lambda search: pickle.loads(pickle.dumps(search)))
        assert pickled.evaluations == 50


def test_new_solutions_come_while_others_wait_and_stop_at_the_budget():
    search = hk.Search(hk.Integer(0, 9, count=2), evaluations=30, asynchronous=True)
    asked = [*search.ask(1), *search.ask(20), *search.ask(20)]
    assert len({tuple(x) for x in asked}) == len(asked) == 30
    assert search.ask(1) == [] and not search.done
    np.testing.assert_equal(search.ask(), asked)
    search.tell(asked, [sphere(x) for x in asked])
    assert search.done
    with pytest.raises(hk.InputError, match="asynchronous=True"):
        hk.Search(CUBE, evaluations=9).ask(1)
    with pytest.raises(hk.InputError, match="either `noisy` or `asynchronous`"):
        hk.Search(CUBE, evaluations=9, asynchronous=True, noisy=True)


def test_a_space_that_is_used_up_ends_the_search():
    result = finish(hk.Search(hk.Bits(3), evaluations=100, asynchronous=True, parallel=3), np.sum)
    assert (result.evaluations, result.stopped_by, result.fun) == (8, "finished", 0)


@pytest.mark.parametrize("asynchronous", [False, True])
@pytest.mark.parametrize("out", [None, "study"])
def test_add_and_extend(asynchronous, out):
    search = hk.Search(CUBE, evaluations=12, asynchronous=asynchronous, out=out)
    search.add([np.ones(4)], [-1.0])
    assert (search.result().fun, search.result().evaluations) == (-1, 0)
    with pytest.raises(hk.InputError, match="solution 1 of `add`"):
        search.add([np.full(4, 99.0)], [-2.0])
    search.extend(evaluations=20)
    assert finish(search, sphere).evaluations == 20
    search.add([np.zeros(4)], [-3.0])
    with pytest.raises(hk.InputError, match="counts from the start"):
        search.extend(evaluations=10)
    search.extend(evaluations=31)
    search = hk.Search.load(out) if out else pickle.loads(pickle.dumps(search))
    assert (finish(search, sphere).evaluations, search.result().fun) == (31, -3)


@pytest.mark.parametrize("asynchronous", [False, True])
def test_each_tell_outlives_a_kill(asynchronous):
    code = f"""
import os
search = hk.Search(CUBE, algorithm="de", evaluations=300, asynchronous={asynchronous}, out="study")
for told in range(1, 8):
    search.tell(search.ask()[-1:], [-told])
os.kill(os.getpid(), 9)
"""
    assert subprocess.run(python(code), check=False).returncode == -9
    # A line that the kill has cut short.
    with Path("study/checkpoint.json").open("a") as file:
        file.write('{"told":[[')
    command("report", "study")
    with pytest.raises(hk.InputError, match="Search.load"):
        hk.Search(CUBE, evaluations=300, out="study")
    with pytest.raises(hk.InputError, match="Search.load"):
        hk.resume("study", sphere)
    search = hk.Search.load("study")
    assert (search.result().evaluations, search.result().fun) == (7, -7)
    assert_same(finish(search, sphere), hk.Search.load("study").result())
    with pytest.raises(hk.InputError, match="loaded again"):
        search.ask()


def test_a_tell_adds_as_much_to_the_file_late_as_early():
    search, growth = hk.Search(CUBE, algorithm="de", evaluations=400, asynchronous=True, out="study"), []
    path = Path("study/checkpoint.json")
    while not search.done:
        before = path.stat().st_size
        search.tell(solutions := search.ask(), [sphere(x) for x in solutions])
        growth.append(path.stat().st_size - before)
    assert 0 < np.median(growth[-100:]) < 1.2 * np.median(growth[:100]) < 1000


@pytest.mark.parametrize("start", [{"seconds": 1e6}, {"x0": np.eye(4).tolist() + [[2] * 4]}])
def test_extend_holds_at_once_before_anything_is_told(start):
    search = hk.Search(CUBE, evaluations=3, asynchronous=True, **start)
    asked = search.ask(4)
    search.extend(evaluations=10)
    asked += search.ask(4)
    np.testing.assert_equal(search.pending, asked)
    assert len({tuple(x) for x in asked} - set(map(tuple, start.get("x0", [])))) == 7 - len(start.get("x0", []))


def test_late_answers_count_once_and_added_ones_never():
    search = hk.Search(CUBE, evaluations=6, target=1, stagnation=9, iterations=9, asynchronous=True, out="study")
    for number in range(12):
        search.add([np.full(4, number / 4)], [5.0 + number])
    first, *late = search.ask(6)
    search.tell([first], [0.0])
    for told, x in enumerate(late, 2):
        search = hk.Search.load("study")
        search.tell([x], [5.0])
        assert search.done and search.result().evaluations == told
