import itertools
import json
import os
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from models import CUBE, FOLDER, MIXED, assert_same, design, fragile, python, sphere, two_spheres

import heurikit as hk

CASES = [
    *[(sphere, CUBE, {"algorithm": name}) for name in ("auto", "bayesian", "de", "pso", "genetic")],
    *[(two_spheres, CUBE, {"algorithm": name, "objectives": 2}) for name in ("auto", "nsga2")],
    (design, MIXED, {}),
    (lambda x: (sphere(x), x[:2] + 1), CUBE, {"constraints": 2, "x0": [np.zeros(4), np.ones(4)]}),
    (lambda x: int(x @ np.arange(8)), hk.Permutation(8), {}),
    (fragile, CUBE, {"algorithm": "de", "on_failure": "skip"}),
    (sphere, CUBE, {"algorithm": "de", "noisy": True}),
    (sphere, CUBE, {"algorithm": "de", "vectorized": True}),
    (sphere, hk.Real(count=4), {"x0": np.full(4, 3.0)}),
]


@pytest.mark.parametrize(("fun", "space", "settings"), CASES)
def test_a_slow_call_holds_up_no_other_and_a_replay_needs_no_call(fun, space, settings):
    numbers, released = itertools.count(1), threading.Event()

    def uneven(x):
        number = next(numbers)
        if number == 40:
            released.set()
        assert number != 1 or released.wait(30)
        return fun(x)

    settings = {"evaluations": 70, "asynchronous": True, "log": True, **settings}
    with ThreadPoolExecutor(4) as pool:
        result = hk.minimize(uneven, space, executor=pool, out="first", **settings)
    assert result.evaluations == next(numbers) - 1 == 70
    again = hk.minimize(lambda x: 1 / 0, space, replay="first", out="again", parallel=4, **settings)
    assert_same(result, again)
    assert result.trials().drop(columns="seconds").equals(again.trials().drop(columns="seconds"))


def test_no_more_run_at_once_than_parallel():
    running, most = [], []

    def fun(x):
        running.append(x)
        most.append(len(running))
        time.sleep(0.002)
        running.pop()
        return sphere(x)

    with ThreadPoolExecutor(9) as pool:
        hk.minimize(fun, CUBE, algorithm="de", evaluations=60, executor=pool, parallel=3, asynchronous=True)
    assert max(most) <= 3


def test_calls_under_way_beside_an_exception_are_kept_and_not_repeated():
    meeting, numbers, answered = threading.Barrier(6, timeout=30), itertools.count(1), []

    def fun(x):
        if (number := next(numbers)) <= 6:
            meeting.wait()
        if number == 2:
            raise LookupError
        time.sleep(0.02 * (number <= 6))
        answered.append(tuple(x))
        return sphere(x)

    with ThreadPoolExecutor(6) as pool:
        with pytest.raises(LookupError):
            hk.minimize(fun, CUBE, algorithm="de", evaluations=40, executor=pool, asynchronous=True, out="run")
        assert hk.last_result().fun == min(sphere(np.array(answered)))
        assert hk.resume("run", fun, executor=pool).evaluations == 40
    # The one more is the check that the function is unchanged.
    assert (len(answered), len(set(answered))) == (41, 40)


def test_a_killed_run_repeats_only_what_was_under_way():
    code = """
import os, sys
from concurrent.futures import ThreadPoolExecutor
def fun(x):
    with open("calls", "a") as calls:
        print(list(x), file=calls)
    if sys.argv[1] == "first" and len(open("calls").readlines()) >= 50:
        os.kill(os.getpid(), 9)
    return sphere(x)
pool = ThreadPoolExecutor(4)
if sys.argv[1] == "first":
    hk.minimize(fun, CUBE, evaluations=80, executor=pool, asynchronous=True, out="run")
assert hk.resume("run", fun, executor=pool).evaluations == 80
"""
    assert subprocess.run([*python(code), "first"], check=False).returncode == -9
    subprocess.run([*python(code), "again"], check=True)
    assert 80 < len(Path("calls").read_text().splitlines()) <= 80 + 4 + 1


def test_what_cannot_run_asynchronously_says_so():
    with pytest.raises(hk.InputError, match="these can run asynchronously: auto, bayesian, de, .*pso"):
        hk.minimize(sphere, CUBE, algorithm="cma_es", evaluations=9, asynchronous=True)
    with pytest.raises(hk.InputError, match="no journal"):
        hk.minimize(sphere, CUBE, evaluations=9, asynchronous=True, replay=".")


class Counted:
    """Notes each process that it is sent to."""

    def __init__(self):
        self.folder = os.getcwd()

    def __setstate__(self, state):
        self.__dict__.update(state)
        with Path(self.folder, "sent").open("a") as sent:
            print(os.getpid(), file=sent)

    def __call__(self, x):
        from distributed import get_worker

        if Path(self.folder, f"{os.getpid()}.doomed").exists():
            os.kill(os.getpid(), 9)
        with Path(self.folder, "tasks").open("a") as tasks:
            print(json.dumps(get_worker().get_current_task()), file=tasks)
        return fragile(x)


def test_dask_gets_the_function_once_shares_tasks_and_loses_no_answer_with_a_worker(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(FOLDER), os.environ.get("PYTHONPATH", "")]))
    settings = {"algorithm": {"type": "de", "population": 40}, "evaluations": 400, "on_failure": "skip"}
    cluster = LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        workers = list(client.run(os.getpid).values())
        assert_same(hk.minimize(Counted(), CUBE, executor=client, **settings), hk.minimize(fragile, CUBE, **settings))
        sent = [int(line) for line in Path("sent").read_text().split()]
        assert [sent.count(worker) for worker in workers] == [1, 1]
        assert len(set(Path("tasks").read_text().splitlines())) < 200
        assert not any(
            "heurikit" in str(it) for it in client.run(lambda dask_worker: list(dask_worker.plugins)).values()
        )

        def callback(progress):
            if progress.evaluations >= 20:
                Path(f"{workers[0]}.doomed").touch()

        settings = {"algorithm": "de", "evaluations": 80, "asynchronous": True, "on_failure": "skip"}
        result = hk.minimize(Counted(), hk.Real(-3, 3, count=4), executor=client, callback=callback, **settings)
        assert (result.evaluations, result.failures) == (80, 0)
        assert workers[0] not in client.run(os.getpid).values()
