import itertools
import multiprocessing
import os
import random
import signal
import threading
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from models import CUBE, FOLDER, MIXED, assert_same, design, fragile, sphere

import heurikit as hk


class Shuffling(ThreadPoolExecutor):
    """Makes the calls that wait in a random order."""

    def __init__(self):
        super().__init__(1)
        self.calls, self.rng = [], random.Random(1)

    def submit(self, fun, *arguments):
        self.calls.append((future := Future(), fun, arguments))
        super().submit(self.make_one)
        return future

    def make_one(self):
        future, fun, arguments = self.calls.pop(self.rng.randrange(len(self.calls)))
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(fun(*arguments))
            except Exception as failure:
                future.set_exception(failure)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(("fun", "space"), [(sphere, CUBE), (design, MIXED), (fragile, CUBE)])
def test_the_order_of_the_answers_makes_no_difference(fun, space, vectorized):
    settings = {"evaluations": 420, "parallel": 4, "on_failure": "skip", "vectorized": vectorized}
    with Shuffling() as pool:
        result = hk.minimize(fun, space, executor=pool, **settings)
    assert_same(result, hk.minimize(fun, space, **settings))


def test_eight_evaluations_run_at_once():
    meeting = threading.Barrier(8, timeout=30)

    def fun(x):
        meeting.wait()
        return sphere(x)

    with ThreadPoolExecutor(8) as pool:
        assert hk.minimize(fun, CUBE, evaluations=32, parallel=8, executor=pool).evaluations == 32


def test_an_executor_that_auto_leaves_idle_is_noted():
    with ThreadPoolExecutor(2) as pool, pytest.warns(UserWarning, match="`parallel`"):
        result = hk.minimize(lambda x: x[0], hk.Permutation(9), evaluations=300, executor=pool)
    assert "annealing" in result.chosen[0]


@pytest.mark.parametrize("failing", [1, 20, 40])
def test_the_answers_before_and_beside_an_exception_are_kept(failing):
    meeting, numbers = threading.Barrier(40, timeout=60), itertools.count(1)

    def fun(x):
        meeting.wait()
        if (number := next(numbers)) == failing:
            raise LookupError
        return -number

    with ThreadPoolExecutor(40) as pool, pytest.raises(LookupError):
        hk.minimize(fun, CUBE, algorithm={"type": "de", "population": 40}, evaluations=500, executor=pool)
    assert (hk.last_result().evaluations, hk.last_result().fun) == (40, -39 if failing == 40 else -40)


def test_the_exception_is_the_one_that_comes_without_an_executor():
    def fun(x):
        raise LookupError(x.tolist())

    raised = []
    with Shuffling() as pool:
        for executor in (pool, None):
            with pytest.raises(LookupError) as caught:
                hk.minimize(fun, CUBE, algorithm="de", evaluations=500, executor=executor)
            raised.append(caught.value.args)
    assert raised[0] == raised[1]


def test_failures_in_other_processes_are_skipped():
    settings = {"algorithm": "de", "evaluations": 100, "on_failure": "skip"}
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same(hk.minimize(fragile, CUBE, executor=pool, **settings), hk.minimize(fragile, CUBE, **settings))


def test_a_broken_pool_is_not_skipped():
    with ThreadPoolExecutor(1, initializer=lambda: 1 / 0) as pool, pytest.raises(BrokenExecutor):
        hk.minimize(sphere, CUBE, evaluations=50, executor=pool, on_failure="skip")


def test_a_time_limit_does_not_wait_for_an_evaluation():
    release = threading.Event()
    with ThreadPoolExecutor(2) as pool:
        result = hk.minimize(lambda x: release.wait(60), CUBE, algorithm="de", seconds=0.2, executor=pool)
        release.set()
    assert (result.stopped_by, result.evaluations) == ("seconds", 0)


def test_a_dask_cluster_that_loses_a_worker(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(FOLDER), os.environ.get("PYTHONPATH", "")]))

    def fun(x):
        if Path(f"{os.getpid()}.doomed").exists():
            os.kill(os.getpid(), signal.SIGKILL)
        return {"objectives": sphere(x), "outputs": {"process": os.getpid()}}

    settings = {"algorithm": "cma_es", "evaluations": 160}
    cluster = LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        workers = list(client.run(os.getpid).values())

        def callback(progress):
            if progress.evaluations >= 60:
                Path(f"{workers[0]}.doomed").touch()

        result = hk.minimize(fun, CUBE, executor=client.get_executor(), callback=callback, **settings)
        assert workers[0] not in client.run(os.getpid).values()
        assert result.outputs[0]["process"] != os.getpid()
        assert_same(result, hk.minimize(sphere, CUBE, **settings))
        assert_same(result, hk.minimize(fun, CUBE, executor=client, **settings))
