import signal
import subprocess
import sys
from collections import namedtuple

import numba
import numpy as np
import pytest
from models import CUBE, assert_same, python

import heurikit as hk

CENTRE = np.arange(4.0)
HEAVY = {"algorithm": {"type": "de", "population": 400}, "evaluations": 2000}


@numba.njit
def distance(x, centre, scale=1.0):
    total = 0.0
    for index in range(len(x)):
        total += scale * (x[index] - centre[index % len(centre)]) ** 2
    # What a function does to its solution must not reach the search.
    x[:1] = 0
    return total


@numba.njit
def fragile(x, how):
    if x[0] > 3:
        if how == 0:
            raise ValueError("too far", x)
        return np.nan if how == 1 else None
    return x[0] ** 2


def assert_as_plain(fun, space, **settings):
    """Only a function that is called without the interpreter is allowed two threads."""
    plain = hk.minimize(fun.py_func, space, **settings)
    assert_same(hk.minimize(fun, space, threads=2, **settings), plain)
    return plain


@pytest.mark.parametrize("space", [CUBE, hk.Bits(11), hk.Permutation(6), hk.Subset(9, size=(0, 4)), hk.Labels(5, 3)])
def test_a_compiled_function_gives_what_a_plain_one_does(space):
    assert_as_plain(distance, space, args=(CENTRE,), evaluations=3000)


def test_groups_and_named_variables():
    @numba.njit
    def spread(x):
        total = x["rate"] + (x["alloy"] == "steel") + x["open"][8] + x["sizes"][1]
        for number, group in enumerate(x["teams"]):
            total += (number + 1) * len(group) ** 2 + (group[0] if len(group) else 0)
        return total

    space = {"rate": hk.Real(0, 1), "open": hk.Bits(9), "teams": hk.Groups(5, count=3)}
    space |= {"alloy": hk.Choice(["steel", "tin"]), "sizes": hk.Choice([30, 10, 20], count=2)}
    best = assert_as_plain(spread, space, evaluations=3000).x
    assert (best["alloy"], best["sizes"][1], best["open"][8]) == ("tin", 10, False)


def test_objectives_and_constraints():
    pair = numba.njit(lambda x: ((x[0], 1 - x[0] + x[1]), x[2:]))
    result = assert_as_plain(pair, CUBE, objectives=2, constraints=2, evaluations=1000)
    np.testing.assert_equal(result.constraints, np.array(result.solutions)[:, 2:])

    at_least_two = {"type": "ineq", "fun": numba.njit(lambda x, least: x[0] - least), "args": (2.0,)}
    result = assert_as_plain(distance, CUBE, args=(CENTRE,), constraints=[at_least_two], evaluations=3000)
    assert result.fun == pytest.approx(4, abs=0.01)


def test_what_needs_the_interpreter_still_runs():
    labelled = namedtuple("labelled", "b a")
    swapped = numba.njit(lambda x: labelled(x[0], 7.0))
    assert hk.minimize(swapped, CUBE, objectives=["a", "b"], evaluations=20).objectives[0, 0] == 7
    with pytest.raises(hk.InputError, match="not True or False"):
        hk.minimize(numba.njit(lambda x: (x[0], x[1] > 0)), CUBE, constraints=1, evaluations=20)
    assert hk.minimize(distance, CUBE, args=CENTRE, constraints=lambda x: 1 - x[0], evaluations=500).x[0] >= 1


def test_arguments_are_not_frozen_and_go_with_a_resume():
    centre = np.zeros(4)
    settings = {"args": (centre,), "algorithm": "de"}
    assert abs(hk.minimize(distance, CUBE, evaluations=3000, **settings).x).max() < 0.1
    centre += 2
    whole = hk.minimize(distance, CUBE, evaluations=3000, **settings)
    assert abs(whole.x - 2).max() < 0.1
    with pytest.raises(ZeroDivisionError):
        hk.minimize(
            distance, CUBE, evaluations=3000, out="run", callback=lambda it: 1 / (it.iterations - 9), **settings
        )
    with pytest.raises(hk.InputError, match="the model has changed"):
        hk.resume("run", distance, args=(centre + 1,))
    assert_same(hk.resume("run", distance, args=(centre,)), whole)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_is_never_a_cost(threads):
    with pytest.raises(ValueError, match="too far") as raised:
        hk.minimize(fragile, CUBE, args=(0,), threads=threads, **HEAVY)
    assert 3 < raised.value.args[1][0] <= 5 and hk.last_result().stopped_by == "failure"
    for how in (1, 2):
        with pytest.raises(hk.InputError, match=r"the objective `f` is NaN at array\(\[ ?[34]\."):
            hk.minimize(fragile, CUBE, args=(how,), threads=threads, **HEAVY)
    for how in (0, 1, 2):
        assert assert_as_plain(fragile, CUBE, args=(how,), on_failure="skip", **HEAVY).failures > 50


def test_faults_are_named():
    def unknown(x):
        return x.weight

    with pytest.raises(hk.InputError, match=r"(?s)cannot compile `unknown` for \(array\(float64.*attribute 'weight'"):
        hk.minimize(numba.njit(unknown), CUBE, evaluations=10, on_failure="skip")
    with pytest.raises(hk.InputError, match="cannot pass a dict to `distance`"):
        hk.minimize(distance, CUBE, args=({},), evaluations=10)
    with pytest.raises(hk.InputError, match="(?s)cannot compile `distance`.*centre"):
        hk.minimize(distance, CUBE, evaluations=10)
    declared = numba.njit("float64[:](float64[:])")(lambda x: x)
    with pytest.raises(hk.InputError, match="it is declared for"):
        hk.minimize(declared, hk.Bits(3), evaluations=10)
    with pytest.raises(hk.InputError, match="has returned 4 values in place of 2"):
        hk.minimize(declared, CUBE, objectives=2, evaluations=10, on_failure="skip")


def test_a_function_that_writes_to_its_arguments_runs_on_one_thread():
    @numba.njit
    def counting(x, calls):
        before, total = calls[0], 0.0
        for step in range(3000):
            total += np.sin(x[0] + step)
            calls[1] = total
        calls[0] = before + 1
        return total

    calls = np.zeros(2)
    assert hk.minimize(counting, CUBE, args=(calls,), **HEAVY).evaluations == calls[0]


def test_one_that_cannot_be_linked_still_runs(monkeypatch):
    monkeypatch.setattr("heurikit._entry.Entry", None)
    with pytest.warns(RuntimeWarning, match="is called through the interpreter"):
        assert hk.minimize(numba.njit(lambda x: x[0]), hk.Bits(2), evaluations=20).fun == 0


def test_a_function_may_keep_its_solution():
    seen = numba.typed.List.empty_list(numba.float64[::1])

    @numba.njit
    def keeping(x, seen):
        seen.append(x)
        return x[0]

    result = hk.minimize(keeping, CUBE, args=(seen,), algorithm="de", evaluations=100)
    assert len({tuple(x) for x in seen}) > 50 and min(x[0] for x in seen) == result.fun


def test_numbas_generator_is_that_of_the_caller():
    seed, noisy = numba.njit(lambda: np.random.seed(1)), numba.njit(lambda x: x[0] + np.random.random())
    first, second = (seed() or hk.minimize(noisy, CUBE, evaluations=200) for _ in range(2))
    assert_same(first, second)


def test_ctrl_c_keeps_the_run():
    code = """
import numba
fun = numba.njit(lambda x: x[0])
try:
    hk.minimize(fun, CUBE, seconds=100, out="run", callback=lambda it: it.iterations == 3 and print(flush=True))
except KeyboardInterrupt:
    print(hk.last_result().stopped_by, hk.resume("run", fun, set={"stop.iterations": 1}).evaluations > 0)
"""
    with subprocess.Popen(python(code), stdout=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0].split() == ["interrupted", "True"]


def test_numba_stays_optional():
    code = "import heurikit as hk, sys; hk.minimize(hk.PerGroup(lambda *_: 1), hk.Groups(3), evaluations=9)"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'numba' not in sys.modules"], check=True)
