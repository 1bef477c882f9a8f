"""The trials of a result, the importance of its variables, and its picture."""

import gc
import json
import pickle
import sys
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import heurikit as hk

SPACE = {
    "model": hk.Choice(["tree", "line"]),
    "depth": hk.Integer(1, 9, when={"model": "tree"}),
    "rate": hk.Real(1e-4, 1, log=True),
    "pair": hk.Real(0, 1, count=2),
}
SETTINGS = {"algorithm": {"type": "genetic", "population": 10}, "constraints": ["room"], "on_failure": "skip"}
RANDOM = {"type": "genetic", "population": 600}


def model(x):
    if x.get("depth", 0) > 7:
        raise ValueError(f"{x['depth']} is too deep")
    return {"objectives": x["rate"] + x["pair"][0], "constraints": x["pair"][1] - 0.8, "outputs": {"rate": 2}}


def untimed(result):
    return result.trials().drop(columns="seconds")


def test_there_is_a_row_for_each_call():
    calls = []
    result = hk.minimize(lambda x: calls.append(x) or time.sleep(1e-3) or model(x), SPACE, evaluations=60, **SETTINGS)
    table = result.trials()
    variables = ["model", "depth", "rate", "pair_1", "pair_2"]
    assert list(table) == [*variables, "fun", "room", "violation", "output.rate", "seconds", "error"]
    assert table["rate"].tolist() == [x["rate"] for x in calls]
    assert table["depth"].isna().equals(table["model"] == "line")
    failed = table["depth"] > 7
    assert table["error"][failed].tolist() == [f"ValueError: {it:.0f} is too deep" for it in table["depth"][failed]]
    assert failed.sum() == result.failures == table["error"].count() == table["fun"].isna().sum() > 0
    assert table["fun"][~failed].equals((table["rate"] + table["pair_1"])[~failed].rename("fun"))
    assert table["fun"][table["violation"] == 0].min() == result.fun
    assert (table["seconds"] >= 1e-3).all()


def test_every_way_to_a_result_has_the_same_trials(tmp_path):
    result = hk.minimize(model, SPACE, evaluations=60, out=tmp_path / "whole", **SETTINGS)
    with ThreadPoolExecutor(3) as pool:
        others = [hk.minimize(model, SPACE, evaluations=60, executor=pool, **SETTINGS)]
    hk.minimize(model, SPACE, evaluations=60, out=tmp_path / "cut", callback=lambda it: True, **SETTINGS)
    others += [hk.resume(tmp_path / "cut", model), hk.Result.load(tmp_path / "cut"), pickle.loads(pickle.dumps(result))]
    for other in others:
        pd.testing.assert_frame_equal(untimed(other), untimed(result))
    pd.testing.assert_frame_equal(hk.Result.load(tmp_path / "whole").trials(), result.trials())
    written = pd.read_csv(tmp_path / "whole/trials.csv").rename(columns={"f": "fun"})
    pd.testing.assert_frame_equal(written[list(result.trials())], result.trials(), check_dtype=False)
    page = (tmp_path / "whole/report.html").read_text()
    assert "8 is too deep" in page and ">Importance<" in page

    search = hk.Search(SPACE, evaluations=60, **SETTINGS)
    while not search.done:
        x = search.ask()[0]
        search.tell([x], [None if x.get("depth", 0) > 7 else model(x)])
        if search.result().evaluations in (13, 47):
            search.save(tmp_path / "search.json")
            search = hk.Search.load(tmp_path / "search.json")
            assert len(search.result().trials()) in (13, 47)
    pd.testing.assert_frame_equal(untimed(search.result()).iloc[:, :-1], untimed(result).iloc[:, :-1])


def test_a_step_that_is_replayed_keeps_its_times_and_messages(tmp_path):
    calls = []

    def slow(x):
        time.sleep(2e-3)
        if len(calls) == 27:
            raise KeyboardInterrupt
        calls.append(x)
        return model(x)

    with pytest.raises(KeyboardInterrupt):
        hk.minimize(slow, SPACE, evaluations=40, out=tmp_path / "out", **SETTINGS)
    before = hk.last_result().trials()
    after = hk.resume(tmp_path / "out", model).trials()
    assert (len(before), len(after)) == (27, 40) and before["error"].count()
    pd.testing.assert_frame_equal(after[:27], before)


def test_a_batch_and_an_external_model_give_their_messages(tmp_path):
    def batch(x):
        return 1 / int((x[:, 0] < 0.8).all()) * np.where(x[:, 0] < 0.2, np.nan, 1)

    table = hk.minimize(batch, [(0, 1)], vectorized=True, algorithm=RANDOM, evaluations=50, on_failure="skip").trials()
    assert set(table["error"][table["x_1"] > 0.8]) == {"ZeroDivisionError: division by zero"}
    assert set(table["error"][table["x_1"] < 0.2]) == {"the answer was None, or not finite"}
    script = 'import sys\nfor line in sys.stdin: print(\'{"error": "no mesh"}\', flush=True)'
    problem = {"type": "external", "command": [sys.executable, "-c", script], "on_failure": "skip"}
    problem |= {"variables": {"type": "bits", "count": 9}, "objectives": [{"name": "error"}]}
    table = hk.run({"problem": problem, "stop": {"evaluations": 3}}, threads=1).trials()
    assert table["trial.error"].tolist() == ["the worker reported an error: no mesh"] * 3


def test_of_many_trials_the_first_are_kept_and_no_function():
    def cheap(x):
        return x[:, 0]

    gone, settings = weakref.ref(cheap), {"vectorized": True, "algorithm": RANDOM, "evaluations": 12_000}
    result, whole = (hk.minimize(cheap, [(0, 1)] * 2, trials=most, **settings) for most in (None, 10**6))
    del cheap
    gc.collect()
    assert gone() is None and len(whole.trials()) == 12_000
    with pytest.warns(UserWarning, match="of the 12,000 evaluations"):
        first = untimed(result)
    assert len(first) >= 2_000
    pd.testing.assert_frame_equal(first, untimed(whole)[: len(first)])


def test_importance_agrees_with_the_variances_of_a_sum():
    space = {"a": hk.Real(0, 1), "b": hk.Real(1e-6, 1, log=True), "idle": hk.Real(0, 1, count=2), "c": hk.Bits()}

    def terms(x):
        return 4 * x["a"] + np.log10(x["b"]) / 3 + x["c"], -1.0 * x["c"]

    result = hk.minimize(terms, space, objectives=["sum", "bit"], algorithm=RANDOM, evaluations=600)
    assert result.importance("sum") == pytest.approx({"a": 16 / 23, "b": 4 / 23, "c": 3 / 23, "idle": 0}, abs=0.05)
    assert list(result.importance(0)) == ["a", "b", "c", "idle"] and result.importance(1)["c"] > 0.99
    assert result.importance()["c"] == pytest.approx(13 / 23, abs=0.05)
    with pytest.raises(hk.InputError, match="no objective 'mass'"):
        result.importance("mass")


def test_importance_of_noise_of_conditions_and_of_items():
    rng, settings = np.random.default_rng(0), {"algorithm": RANDOM, "evaluations": 200}
    assert hk.minimize(lambda x: rng.random(), [(0, 1)] * 2, **settings).importance() == {"x_1": 0, "x_2": 0}
    shares = hk.minimize(lambda x: x.get("depth", 5), SPACE, **settings).importance()
    assert shares["depth"] > 0.3 and shares["rate"] + shares["pair"] < 0.1
    space = {"items": hk.Subset(6), "groups": hk.Groups(4, 2), "x": hk.Real(0, 1)}
    shares = hk.minimize(lambda x: (3 in x["items"]) + (0 in x["groups"][1]), space, **settings).importance()
    assert shares == pytest.approx({"items": 0.5, "groups": 0.5, "x": 0}, abs=0.1)
    with pytest.raises(hk.InputError, match="needs 10 trials"):
        hk.minimize(len, SPACE, evaluations=5).importance()


def test_a_plot_shows_the_trials(tmp_path):
    pytest.importorskip("matplotlib").use("agg")
    result = hk.minimize(model, SPACE, evaluations=60, **SETTINGS)
    main, bars, *slices = (figure := result.plot()).axes
    assert sum(len(dots.get_offsets()) for dots in main.collections) == 60 - result.failures
    assert [label.get_text() for label in bars.get_yticklabels()] == list(result.importance())
    figure.savefig(tmp_path / "plot.svg")
    front = hk.minimize(lambda x: (x[0], 1 - x[0] + x[1]), [(0, 1)] * 2, objectives=2, evaluations=40)
    main.clear()
    assert np.array_equal(front.plot(main).axes[0].collections[-1].get_offsets(), front.objectives)


def test_a_file_of_the_users_stays(tmp_path):
    Path(tmp_path / "trials.csv").write_text("mine")
    hk.minimize(sum, [(0, 1)], evaluations=9, out=tmp_path)
    assert (tmp_path / "trials.csv").read_text() == "mine"
    assert len(json.loads((tmp_path / "trials.json").read_text())["trials"]) == 9


def test_trials_can_start_another_search():
    space = {"model": SPACE["model"], "depth": hk.Choice([None, 3], when={"model": "tree"})}
    first = hk.minimize(lambda x: x.get("depth", 1) or 0, space, evaluations=3)
    again = hk.minimize(lambda x: x.get("depth", 1) or 0, space, x0=first.trials(), evaluations=3)
    assert again.x == first.x == {"model": "tree", "depth": None}


def test_a_plot_has_the_best_option_among_many_also_if_it_is_none():
    pytest.importorskip("matplotlib").use("agg")
    space = {"kind": hk.Choice([*(f"A{number:02}" for number in range(19)), None]), "rate": hk.Real(0, 1)}
    result = hk.minimize(lambda x: x["rate"] + 9 * bool(x["kind"]), space, x0={"kind": None, "rate": 1}, evaluations=80)
    [axes] = [axes for axes in result.plot().axes if axes.get_xlabel() == "kind"]
    assert "None" in [label.get_text() for label in axes.get_xticklabels()]
