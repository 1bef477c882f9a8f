"""Searches and folders that release 0.1.1 stored. The searches were saved with half a batch told."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import heurikit as hk

STORED = Path(__file__).parents[2] / "tests/fixtures/search-format-1"


def bowl(x):
    return float(((x - np.arange(len(x)) / 3) ** 2).sum())


@pytest.mark.parametrize(
    ("name", "fun"), [("cma", bowl), ("seconds", bowl), ("integers", lambda x: (bowl(x), float(x @ x)))]
)
def test_a_saved_search_has_its_answers_and_takes_those_that_it_waited_for(name, fun, tmp_path):
    asked = json.loads((STORED / "asked.json").read_text())[name]
    hk.Search.load(STORED / f"{name}.json").save(tmp_path / "again.json")
    search = hk.Search.load(tmp_path / "again.json")
    assert search.result().evaluations == asked["told"]
    waiting = [np.array(x) for x in asked["waiting"]]
    search.tell(waiting, [fun(x) for x in waiting])
    result = search.result()
    assert result.evaluations == asked["told"] + len(waiting)
    assert np.allclose(np.reshape([fun(x) for x in result.solutions], result.objectives.shape), result.objectives)


PLANS = json.loads((STORED / "auto.json").read_text())


@pytest.mark.parametrize("name", PLANS)
def test_a_search_that_was_saved_before_auto_had_started_keeps_its_plan(name, tmp_path):
    case = PLANS[name]

    def objectives(x):
        return [bowl(np.asarray(x, float) - shift) for shift in range(case["objectives"])]

    def fun(x):
        return (objectives(x), [float(x[0] - 1)]) if case["constraints"] else objectives(x)

    (tmp_path / "saved.json").write_text(json.dumps(case["saved"]))
    hk.Search.load(tmp_path / "saved.json").save(tmp_path / "again.json")
    search = hk.Search.load(tmp_path / "again.json")
    waiting = search.ask()
    assert np.allclose(waiting, case["waiting"])
    search.tell(waiting, [fun(x) for x in waiting])
    result = search.result()
    assert result.evaluations == case["told"] + len(waiting)
    assert np.allclose([objectives(x) for x in result.solutions], result.objectives)


def test_a_folder_resumes_with_its_function_and_no_other(tmp_path):
    folder = shutil.copytree(STORED / "run", tmp_path / "run")
    with pytest.raises(hk.InputError, match="the model has changed"):
        hk.resume(folder, lambda x: bowl(x) + 1)
    assert hk.resume(folder, bowl, set={"stop.iterations": 5}).iterations == 5
