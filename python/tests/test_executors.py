import multiprocessing
import os
import random
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from models import CUBE, FOLDER, MIXED, assert_same, design, fragile, sphere

import heurikit as hk


def late(fun):
    def call(x):
        time.sleep(random.random() / 300)
        return fun(x)

    return call


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(("fun", "space"), [(sphere, CUBE), (design, MIXED), (fragile, CUBE)])
def test_the_order_of_the_answers_makes_no_difference(fun, space, vectorized):
    settings = {"evaluations": 420, "parallel": 4, "on_failure": "skip"}
    with ThreadPoolExecutor(5) as pool:
        result = hk.minimize(late(fun), space, executor=pool, vectorized=vectorized, **settings)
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


def test_a_failure_ends_the_run_where_it_would_without_an_executor():
    results = []
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for executor in (pool, None):
            with pytest.raises(ZeroDivisionError):
                hk.minimize(fragile, CUBE, algorithm="de", evaluations=500, executor=executor)
            results.append(hk.last_result())
    assert_same(*results)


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
        time.sleep(0.01)
        return {"objectives": sphere(x), "outputs": {"process": os.getpid()}}

    settings = {"algorithm": "cma_es", "evaluations": 160}
    cluster = LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        workers = list(client.run(os.getpid).values())
        # The worker dies while it has evaluations in hand.
        kill = threading.Timer(0.015, os.kill, (workers[0], signal.SIGKILL))

        def callback(progress):
            if progress.evaluations >= 60 and kill.ident is None:
                kill.start()

        result = hk.minimize(fun, CUBE, executor=client.get_executor(), callback=callback, **settings)
        assert kill.finished.is_set() and workers[0] not in client.run(os.getpid).values()
        assert result.outputs[0]["process"] != os.getpid()
        assert_same(result, hk.minimize(sphere, CUBE, **settings))
        assert_same(result, hk.minimize(fun, CUBE, executor=client, **settings))
