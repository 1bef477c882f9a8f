import json
import signal
import subprocess
import traceback
from pathlib import Path

import numpy as np
import pytest
from models import CUBE, MIXED, assert_same, finish, fragile, python, sphere

import heurikit as hk


@pytest.mark.parametrize("algorithm", ["auto", "cma_es", "de", "pso", "genetic", "annealing"])
@pytest.mark.parametrize("kind", [LookupError, StopIteration, KeyboardInterrupt, SystemExit])
def test_an_exception_comes_back_as_itself_and_every_answer_is_kept(algorithm, kind):
    error, calls = kind("mine"), []

    def model(x):
        calls.append(x)
        if len(calls) == 138:
            raise error
        return -len(calls)

    with pytest.raises(kind) as caught:
        hk.minimize(model, CUBE, algorithm=algorithm, evaluations=1000)
    assert caught.value is error and traceback.extract_tb(error.__traceback__)[-1].name == "model"
    result = hk.last_result()
    assert len(calls) == 138 and result.fun == -137
    ending = ("failure", 138) if isinstance(error, Exception) else ("interrupted", 137)
    assert (result.stopped_by, result.evaluations) == ending


def test_so_does_one_in_an_operator_or_a_callback():
    def broken(*_):
        raise LookupError("mine")

    algorithm = {"type": "genetic", "population": 10, "mutation": broken}
    for settings in ({"algorithm": algorithm}, {"callback": broken}):
        with pytest.raises(LookupError, match="mine"):
            hk.minimize(sphere, CUBE, evaluations=1000, **settings)
        assert hk.last_result().stopped_by == "failure"
    search = hk.Search(CUBE, algorithm=algorithm, evaluations=1000)
    with pytest.raises(LookupError, match="mine"):
        finish(search, sphere)
    assert search.done and search.result().fun == sphere(search.result().x)


@pytest.mark.parametrize("vectorized", [False, True])
def test_failures_are_skipped_on_request(vectorized):
    settings = {"evaluations": 1000, "on_failure": "skip", "vectorized": vectorized}
    result = hk.minimize(fragile, CUBE, **settings)
    assert result.failures > 0 and result.fun < 0.01
    assert_same(result, hk.minimize(lambda x: np.where(x[..., 0] > 3, np.nan, sphere(x)), CUBE, **settings))
    with pytest.warns(RuntimeWarning, match="every evaluation failed, the first with ZeroDivisionError"):
        assert hk.minimize(lambda x: 1 / 0, CUBE, **settings | {"evaluations": 20}).solutions == []


def mutating(mutation):
    return {"algorithm": {"type": "genetic", "population": 4, "mutation": mutation}}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"fun": lambda x: np.nan}, "the objective `f` is NaN at array"),
        ({"fun": lambda x: (1, np.inf), "constraints": ["stress"]}, "the constraint `stress` is inf"),
        ({"fun": lambda x: np.full(len(x), np.nan), "vectorized": True}, "the objective `f` is NaN at array"),
        ({"fun": lambda x: x}, r"shape \(4,\), and should have \(1,\)"),
        ({"fun": lambda x: x, "on_failure": "skip"}, "shape"),
        ({"fun": lambda x: x.sum(), "vectorized": True}, r"shape \(\), .* a row for each"),
        ({"fun": lambda x: x.T[:2], "vectorized": True, "objectives": 2}, r"shape \(2, "),
        ({"fun": lambda x: None}, "real numbers, and are None"),
        ({"fun": lambda x: "1"}, "real numbers"),
        ({"fun": lambda x: 1j}, "real numbers"),
        ({"fun": lambda x: {"objective": 1}}, "unknown key `objective`"),
        ({"fun": lambda x: {"objectives": 1, "constraints": [1]}}, "declares `constraints=0`"),
        ({"fun": lambda x: {"objectives": 1, "outputs": {"model": object()}}}, "outputs cannot be kept"),
        ({"constraints": 1}, "an answer is a pair"),
        ({"constraints": ["named", sphere]}, "every constraint has a function"),
        ({"algorithm": "cmaes"}, "did you mean `cma_es`"),
        ({"algorithm": {"type": "nsga2", "populaton": 9}}, "did you mean `population`"),
        ({"algorithm": "cma_es", "space": hk.Permutation(4)}, "does not fit"),
        ({"algorithm": "de", "parallel": 4}, "`parallel` guides"),
        ({"objectives": {"gain": "most"}}, "sense"),
        ({"objectives": 0}, "objectives"),
        ({"space": hk.Real(1, 0, count=2)}, "variables"),
        ({"space": hk.Real(0, np.nan, count=2)}, "upper"),
        ({"space": {"rate": hk.Real(0, 1, log=True)}}, "`rate` is on a log scale"),
        ({"space": hk.Choice([])}, "of"),
        ({"space": {}}, "no variable"),
        ({"x0": [9, 0, 0, 0]}, "solution 1 of `x0`"),
        ({"x0": {"rip": 1}, "space": MIXED}, "no variable `rip`"),
        ({"x0": [0.5, 1], "space": hk.Integer(0, 3, count=2)}, "solution 1 of `x0`"),
        ({"x0": "nowhere"}, "nowhere"),
        ({"evaluations": None}, "needs a rule to stop it"),
        ({"evaluations": -1}, "evaluations"),
        ({"on_failure": "ignore"}, "on_failure"),
        (mutating(lambda x, rng: x + 99), "ill-formed"),
        (mutating(lambda x, rng: x * np.nan), "ill-formed"),
        (mutating(lambda x, rng: x[1:]), "ill-formed"),
    ],
)
def test_an_error_names_its_cause(settings, cause):
    with pytest.raises(hk.InputError, match=cause) as caught:
        hk.minimize(**{"fun": sphere, "space": CUBE, "evaluations": 100, **settings})
    assert "<arguments>" not in str(caught.value)


SLOW = "(lambda x: print(flush=True) or time.sleep(600 if next(calls) >= 7 else 0) or sphere(x))"
STEP = "{'type': 'annealing'}, 'stop': {'seconds': 600}}, callback=lambda _: print(flush=True)"


@pytest.mark.parametrize(
    ("call", "lines"),
    [
        (f"hk.minimize({SLOW}, CUBE, algorithm='de', evaluations=99, out='run')", 8),
        (f"hk.minimize({SLOW}, CUBE, algorithm='de', evaluations=99, out='run', executor=ThreadPoolExecutor(1))", 8),
        (f"hk.run({{'problem': {{'type': 'tsp', 'generate': {{'cities': 50}}}}, 'algorithm': {STEP}, out='run')", 1),
    ],
    ids=["function", "executor", "recipe"],
)
def test_ctrl_c_ends_the_run_and_keeps_its_result(call, lines):
    code = f"""
import itertools, os, signal, time
from concurrent.futures import ThreadPoolExecutor
signal.signal(signal.SIGINT, signal.default_int_handler)
calls = itertools.count()
try:
    {call}
except KeyboardInterrupt:
    print(hk.last_result().evaluations, flush=True)
    os._exit(0)
"""
    with subprocess.Popen(python(code), stdout=subprocess.PIPE, text=True) as process:
        try:
            for _ in range(lines):
                process.stdout.readline()
            process.send_signal(signal.SIGINT)
            evaluations = int(process.communicate(timeout=60)[0])
        finally:
            process.kill()
    stored = json.loads(Path("run/result.json").read_text())
    assert (stored["stopped_by"], stored["evaluations"]) == ("interrupted", evaluations)
    assert stored["front"] and (evaluations == 7 or lines == 1)


@pytest.mark.parametrize("swallows", [False, True])
def test_sigterm_saves_the_run_and_exits_as_the_command_does(swallows):
    code = f"""
import contextlib, itertools, signal
calls = itertools.count(1)
def model(x):
    if next(calls) == 30:
        with contextlib.suppress({"BaseException" if swallows else ""}):
            signal.raise_signal(signal.SIGTERM)
    return sphere(x)
hk.minimize(model, CUBE, algorithm="de", evaluations=10**9, out="run")
"""
    assert subprocess.run(python(code)).returncode == 130
    stored = json.loads(Path("run/result.json").read_text())
    assert stored["stopped_by"] == "interrupted" and stored["front"] and (swallows or stored["evaluations"] == 29)


def test_sigterm_is_left_as_it_was_found():
    def handlers():
        seen = set()
        hk.minimize(lambda x: seen.add(signal.getsignal(signal.SIGTERM)) or 0, CUBE, evaluations=2, out="r", force=True)
        return seen.pop(), signal.getsignal(signal.SIGTERM)

    assert handlers()[1] == signal.SIG_DFL
    signal.signal(signal.SIGTERM, print)
    try:
        assert handlers() == (print, print)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def test_a_run_that_failed_resumes_to_the_run_left_alone():
    with pytest.raises(ZeroDivisionError):
        hk.minimize(fragile, CUBE, algorithm="de", evaluations=300, out="run")
    assert_same(hk.resume("run", sphere), hk.minimize(sphere, CUBE, algorithm="de", evaluations=300))
