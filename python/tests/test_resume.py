"""A run in a folder loses no costly answer, and goes on only with the function that it began with."""

import itertools
import multiprocessing
import os
import random
import re
import signal
import subprocess
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from models import CUBE, assert_same, command, fragile, python, sphere, two_spheres

import heurikit as hk

DE = {"type": "de", "population": 10}


class Costly:
    """Takes 2 ms for a solution, counts them in a file, and does `act` once it is at the `fatal` one."""

    def __init__(self, fun, fatal=None, act=lambda: os.kill(os.getpid(), signal.SIGKILL)):
        self.fun, self.fatal, self.act = fun, fatal, act

    def __call__(self, x):
        count = len(x) if np.ndim(x) == 2 else 1
        with open("calls", "ab", buffering=0) as calls:
            calls.write(b"." * count)
            if self.fatal and calls.tell() >= self.fatal:
                Path("batch").write_text(str(count))
                self.act()
        time.sleep(0.002 * count)
        return self.fun(x)


def calls():
    return Path("calls").stat().st_size


def killed(work):
    """Does `work` in a fork, which spares starting an interpreter."""
    process = multiprocessing.get_context("fork").Process(target=work)
    process.start()
    process.join(300)
    has_hung = process.is_alive()
    process.kill()
    assert not has_hung and process.exitcode == -signal.SIGKILL


def test_an_exception_costs_no_costly_answer():
    with pytest.raises(ZeroDivisionError):
        hk.minimize(Costly(sphere, 75, lambda: 1 / 0), CUBE, algorithm=DE, evaluations=100, out="run")
    assert_same(hk.resume("run", Costly(sphere)), hk.minimize(sphere, CUBE, algorithm=DE, evaluations=100))
    # The call that raised, and the one that checks the function.
    assert calls() == 102


def test_a_killed_run_has_its_log():
    killed(lambda: hk.minimize(Costly(sphere, 15), CUBE, algorithm="de", evaluations=100, out="run", log=True))
    assert len(Path("run/evaluations.csv").read_text().splitlines()) == 1 + 14


def shifted(by):
    return lambda x: sphere(x) + by


def test_another_function_or_other_data_is_refused():
    first = hk.minimize(shifted(0), CUBE, algorithm=DE, evaluations=50, out="run")
    for other in (np.sum, shifted(0.001)):
        with pytest.raises(hk.InputError, match=r"(?s)the model has changed.*x0"):
            hk.resume("run", other, set={"stop.evaluations": 100})
    with pytest.raises(ZeroDivisionError):
        hk.resume("run", lambda x: 1 / 0, set={"stop.evaluations": 100})
    assert hk.resume("run", sphere, set={"stop.evaluations": 100}).fun <= first.fun


def test_so_is_another_constraint():
    hk.minimize(sphere, CUBE, constraints=lambda x: x[0] - 9, evaluations=20, algorithm=DE, out="run")
    with pytest.raises(hk.InputError, match="the model has changed: `g1`"):
        hk.resume("run", sphere, constraints=lambda x: x[0] - 8, set={"stop.evaluations": 40})


@pytest.mark.parametrize("noisy", [False, True])
def test_a_noisy_function_is_not(noisy):
    rng = np.random.default_rng(1)

    def fun(x):
        return sphere(x) + rng.normal()

    hk.minimize(fun, CUBE, algorithm=DE, evaluations=200, noisy=noisy, out="run")
    assert hk.resume("run", fun, set={"stop.evaluations": 400}).evaluations == 400


def test_on_failure_is_kept_and_may_change():
    whole = hk.minimize(fragile, CUBE, algorithm=DE, iterations=9, on_failure="skip")
    hk.minimize(fragile, CUBE, algorithm=DE, iterations=1, on_failure="skip", out="skip")
    assert_same(hk.resume("skip", fragile, set={"stop.iterations": 9}), whole)
    for change in ({"on_failure": "skip"}, {"set": {"problem.on_failure": "skip"}}):
        with pytest.raises(ZeroDivisionError):
            hk.minimize(fragile, CUBE, algorithm=DE, iterations=9, out="stop", force=True)
        assert_same(hk.resume("stop", fragile, **change), whole)
        assert_same(hk.run("stop/recipe.toml", fragile), whole)


def test_a_run_never_writes_over_the_users_recipe():
    recipe = '# Mine.\nproblem = { type = "tsp", generate = { cities = 5 } }\nstop = { evaluations = 9 }\n'
    Path("recipe.toml").write_text(recipe)
    for force in (False, True):
        with pytest.raises(hk.InputError, match=r"recipe\.toml") as caught:
            hk.run("recipe.toml", out=".", force=force)
        assert "force" not in str(caught.value) and Path("recipe.toml").read_text() == recipe


def test_a_forked_pool_that_outlives_the_run_does_not_hold_its_folder():
    code = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
    hk.minimize(sphere, CUBE, algorithm="de", evaluations=20, executor=pool, out="run")
    assert hk.resume("run", sphere, executor=pool, set={"stop.evaluations": 40}).evaluations == 40
"""
    subprocess.run(python(code), check=True)


ORDERS = hk.Permutation(12)


def misplaced(x):
    return abs(x - np.arange(12)).sum(axis=-1)


def both_ways(x):
    return misplaced(x), misplaced(x[..., ::-1])


PROBLEMS = [(sphere, CUBE, 1), (two_spheres, CUBE, 2), (misplaced, ORDERS, 1), (both_ways, ORDERS, 2)]
BUDGET, KILLS = 130, 50


class Inline(Executor):
    """Has one call in flight at a time, however slow the machine is."""

    def submit(self, fun, *arguments):
        future = Future()
        future.set_result(fun(*arguments))
        return future


def searches():
    """Each algorithm on each problem that it fits."""
    names = re.findall(r"^  (\w+) ", command("list", "algorithm").stdout, re.M)
    phases = {"type": "phases", "phases": [{"algorithm": "genetic", "share": 0.5}, {"algorithm": "annealing"}]}
    nested = [phases, {"type": "no_repeats", "algorithm": "genetic"}]
    for algorithm, (fun, space, objectives) in itertools.product([*names, *nested], PROBLEMS):
        settings = {"space": space, "objectives": objectives, "algorithm": algorithm, "evaluations": BUDGET}
        with suppress(hk.InputError):
            hk.Search(**settings)
            yield fun, settings


def test_killed_at_random_moments_every_algorithm_resumes_and_repeats_only_what_was_in_flight():
    rng, fitting = random.Random(23), list(searches())
    assert len({str(settings["algorithm"]) for _, settings in fitting}) >= 18
    for number in range(max(KILLS, len(fitting))):
        fun, settings = fitting[number % len(fitting)]
        mode = rng.choice([{}, {}, {"vectorized": True}, {"executor": Inline()}])
        whole = hk.minimize(fun, seed=number, **settings)
        fatal, out = rng.randint(1, whole.evaluations), f"run-{number}"
        killed(partial(hk.minimize, Costly(fun, fatal), seed=number, out=out, **settings, **mode))
        in_flight = int(Path("batch").read_text())
        assert_same(hk.resume(out, Costly(fun), executor=mode.get("executor")), whole)
        assert calls() <= whole.evaluations + in_flight + 1, (settings, mode, fatal)
        Path("calls").unlink()


def test_an_answer_is_written_down_while_an_earlier_one_is_awaited():
    first = hk.Search(CUBE, algorithm=DE, evaluations=30).ask()[0]

    def fun(x):
        if (x != first).any():
            return Costly(sphere)(x)
        while not (journal := Path("run/checkpoint.journal")).exists() or journal.read_text().count("\n") < 9:
            time.sleep(0.001)
        os.kill(os.getpid(), signal.SIGKILL)

    killed(lambda: hk.minimize(fun, CUBE, algorithm=DE, evaluations=30, executor=ThreadPoolExecutor(3), out="run"))
    assert_same(hk.resume("run", Costly(sphere)), hk.minimize(sphere, CUBE, algorithm=DE, evaluations=30))
    assert calls() == 31


def test_one_nan_costs_no_other_row_of_its_batch():
    sizes = []

    def fun(x):
        time.sleep(0.1)
        sizes.append(len(x))
        return np.where(np.arange(len(x)) == 3, np.nan, x[:, 0])

    with pytest.raises(hk.InputError, match="NaN"):
        hk.minimize(fun, CUBE, vectorized=True, algorithm={"type": "de", "population": 20}, evaluations=20, out="run")
    assert hk.last_result().evaluations == 20
    assert hk.resume("run", fun).evaluations == 20
    # The row that failed, and the check that the function is the same.
    assert sum(sizes[1:]) <= 3


def test_a_forced_run_that_fails_at_once_says_that_the_earlier_one_stays(recwarn):
    def notes(**settings):
        with pytest.raises(ZeroDivisionError) as raised:
            hk.minimize(lambda x: 1 / 0, CUBE, evaluations=9, force=True, **settings)
        return str([*getattr(raised.value, "__notes__", []), *(it.message for it in recwarn)])

    assert "earlier" not in notes(out="fresh")
    hk.minimize(sphere, CUBE, evaluations=9, out="run")
    hk.minimize(sphere, CUBE, evaluations=9, out="run", force=True)
    assert not recwarn
    assert "keeps its earlier one" in notes(out="run")


def test_none_is_an_option_that_a_folder_holds():
    def fun(x):
        return float(x["depth"] is not None) + x["rate"]

    hk.minimize(fun, {"depth": hk.Choice([None, 3]), "rate": hk.Real(0, 1)}, evaluations=20, out="run")
    assert hk.resume("run", fun, set={"stop.evaluations": 30}).x["depth"] is None
