import json
import os
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from models import assert_same, command

import heurikit as hk

TOURS = {"problem": {"type": "tsp", "generate": {"cities": 12, "objectives": 1}}, "stop": {"iterations": 5}}


def test_a_recipe_gives_what_the_command_gives():
    with pytest.raises(hk.InputError, match="heurikit init zdt1-nsga2"):
        hk.run("zdt1-nsga2.toml")
    command("init", "zdt1-nsga2")
    printed = command("run", "zdt1-nsga2.toml", "--json", "--seed=3", "--set=stop.evaluations=500").stdout
    result = hk.run("zdt1-nsga2.toml", set={"stop.evaluations": 500}, seed=3)
    np.testing.assert_equal(result.objectives, [entry["objectives"] for entry in json.loads(printed)["front"]])
    assert command("run", "missing.toml", check=False).returncode == 2


def test_a_fault_in_a_file_has_its_line():
    Path("bad.toml").write_text('[problem]\ntype = "tps"\n')
    with pytest.raises(hk.InputError, match=r"bad\.toml:2"):
        hk.run("bad.toml")


def test_resume_with_a_python_operator_on_a_built_in_problem():
    def reverse(tour, rng):
        start, end = sorted(rng.integers(len(tour), size=2))
        tour[start:end] = tour[start:end][::-1].copy()

    algorithm = {"algorithm": {"type": "genetic", "population": 10, "mutation": reverse}}
    first = hk.run(TOURS, set=algorithm, out="run")
    resumed = hk.resume("run", set={"stop.iterations": 20}, operators=[reverse])
    assert_same(resumed, hk.run(TOURS, set={**algorithm, "stop.iterations": 20}))
    assert resumed.fun < first.fun


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs named pipes")
def test_other_threads_run_while_rust_works():
    # The run waits for its model, which waits for a line that only a thread of this interpreter writes.
    os.mkfifo("gate")
    model = "input(); print('{\"objectives\": [%s]}' % open('gate').read())"
    problem = {"type": "external", "command": [sys.executable, "-c", model], "timeout": 60}
    problem |= {"variables": {"type": "bits", "count": 1}, "objectives": [{"name": "cost"}]}
    threading.Thread(target=Path("gate").write_text, args=["7"], daemon=True).start()
    assert hk.run({"problem": problem, "algorithm": "genetic", "stop": {"evaluations": 1}}).fun == 7


def test_a_benchmark():
    command("init", "bench-quickstart")
    changes = {"bench.seeds": 2, "stop": {"evaluations": 200}}
    benchmark = hk.bench("bench-quickstart.toml", out="grid", set=changes)
    assert (benchmark.failed, benchmark.missing) == (0, 0) and benchmark.report.exists()
    assert set(benchmark.to_pandas()["seed"]) == {1, 2}


def test_indicators_against_values_worked_by_hand():
    front, reference, measure = np.array([[1, 3], [2, 1]]), [[1, 1], [2, 1]], hk.indicators
    assert measure.hypervolume(front, [4, 4]) == 7 == measure.hypervolume(np.asfortranarray(front), (4, 4))
    assert measure.hypervolume(front * [1, -1], [4, -4], maximize=[False, True]) == 7
    assert measure.igd(front, reference) == measure.igd_plus(front, reference) == 0.5
    assert (measure.epsilon_additive(front, reference), measure.epsilon_mult(front, reference)) == (1, 2)
    assert (measure.coverage(front, reference), measure.share_found(front, reference)) == (0.5, 0.5)
    assert (measure.spacing(front), measure.gap(90, 100, maximize=True)) == (0, 0.1)
    assert measure.non_dominated([[1, 3], [2, 4], [2, 4]], maximize=True).tolist() == [[2, 4]]
    for points, corner in [([1, 2], [4, 4]), ([[1, np.nan]], [4, 4]), (front, [4]), (front, front), ([[]], [])]:
        with pytest.raises(hk.InputError):
            measure.hypervolume(points, corner)
