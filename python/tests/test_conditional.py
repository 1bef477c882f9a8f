"""Variables with `when`, in each form that a function can have."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import heurikit as hk

SPACE: dict[str, Any] = {
    "gamma": hk.Real(1e-4, 1, log=True, when={"kernel": "rbf"}),
    "model": hk.Choice(["svm", "forest", "boosting", "bayes"]),
    "kernel": hk.Choice(["rbf", "linear"], when={"model": "svm"}),
    "trees": hk.Integer(1, 50, when={"model": ["forest", "boosting"]}),
    "weights": hk.Real(0, 1, count=2, when={"model": "boosting"}),
}


def loss(x: Any) -> Any:
    if x["model"] == "svm":
        return abs(x["gamma"] - 0.1) if x["kernel"] == "rbf" else 0.5
    if x["model"] == "bayes":
        return 3.0
    return 1 + 1 / x["trees"] + (x["weights"][0] if x["model"] == "boosting" else 0.0)


def check(x: dict[str, Any]) -> None:
    own = {"svm": {"kernel"}, "forest": {"trees"}, "boosting": {"trees", "weights"}, "bayes": set()}[x["model"]]
    assert x.keys() == {"model", *own, *["gamma"] * (x.get("kernel") == "rbf")}


def batch_loss(x: Any) -> Any:
    assert np.array_equal(x["trees"].mask, np.isin(x["model"], ["svm", "bayes"]))
    assert np.array_equal(x["weights"].mask.T, [x["model"] != "boosting"] * 2)
    svm = np.where(x["kernel"] == "rbf", abs(x["gamma"] - 0.1), 0.5)
    trees = 1 + 1 / x["trees"] + x["weights"][:, 0].filled(0)
    return np.where(x["model"] == "svm", svm, np.where(x["model"] == "bayes", 3.0, trees))


def test_an_inactive_variable_is_absent_and_no_trial_is_repeated() -> None:
    seen = []

    def noted(x: Any) -> Any:
        check(x)
        seen.append(repr(x))
        return loss(x)

    result = hk.minimize(noted, SPACE, evaluations=80, constraints=[lambda x: check(x) or -1.0])
    assert len(set(seen)) == len(seen) == 80
    assert result.x.keys() == {"model", "kernel", "gamma"}
    assert list(result.to_pandas().columns) == ["f", "gamma", "model", "kernel", "g1"]


def test_every_form_of_function_gives_one_result() -> None:
    numba = pytest.importorskip("numba")
    settings: dict[str, Any] = {"algorithm": {"type": "genetic", "population": 12}, "evaluations": 120}
    expected = hk.minimize(loss, SPACE, **settings)
    with ThreadPoolExecutor(2) as pool:
        results = [hk.minimize(loss, SPACE, executor=pool, **settings)]
    results.append(hk.minimize(batch_loss, SPACE, vectorized=True, **settings))
    results.append(hk.minimize(numba.njit(loss), SPACE, threads=2, **settings))
    for form in (list, pd.DataFrame, dict):
        search = hk.Search(SPACE, vectorized=form is dict, **settings)
        while not search.done:
            asked = search.ask()
            search.tell(form(asked), batch_loss(asked) if form is dict else list(map(loss, asked)))
        results.append(search.result())
    assert [(it.x, it.fun) for it in results] == [(expected.x, expected.fun)] * 6
    with pytest.raises(TypeError, match="None"):
        hk.minimize(numba.njit(lambda x: x["gamma"] + 1), SPACE, **settings)


def test_any_variable_can_depend_on_any_option() -> None:
    kinds = {"pair": hk.Choice([(1, 2), None, len]), "on": hk.Bits()}
    space: dict[str, Any] = kinds | {
        "order": hk.Permutation(4, when={"pair": (1, 2)}),
        "items": hk.Subset(5, when={"pair": [None, len]}),
        "groups": hk.Groups(4, when={"on": True}),
        "labels": hk.Labels(3, 2, when={"on": False, "pair": None}),
        "shares": hk.Shares(3, when={"pair": len}),
        "bits": hk.Bits(9, when={"on": True}),
    }

    def count(x: Any) -> int:
        pair, on = x["pair"], x["on"]
        wanted = [pair == (1, 2), pair != (1, 2), on, not on and pair is None, pair is len, on]
        assert [name in x for name in list(space)[2:]] == wanted
        return -len(x)

    assert hk.minimize(count, space, evaluations=100).fun == -6
    sizes = hk.minimize(lambda x: -1.0 * x["groups"].mask, space, evaluations=30, vectorized=True)
    assert "groups" not in sizes.x


def test_starts_may_leave_out_what_is_inactive(tmp_path: Path) -> None:
    starts = [{"model": "bayes"}, {"model": "boosting", "trees": 2, "weights": [0.5, 0.25]}]
    table = pd.DataFrame(
        {"model": ["bayes", "boosting"], "trees": [None, 2], "weights_1": [None, 0.5], "weights_2": [None, 0.25]}
    )
    table.to_csv(tmp_path / "starts.csv", index=False)
    for x0 in (starts, [starts[0] | {"trees": 7}, starts[1]], table, tmp_path / "starts.csv"):
        assert hk.minimize(loss, SPACE, x0=x0, evaluations=2).fun == 2.0
    with pytest.raises(hk.InputError, match="`trees` is missing"):
        hk.minimize(loss, SPACE, x0={"model": "forest"}, evaluations=2)


def test_an_external_model_gets_no_inactive_variable(tmp_path: Path) -> None:
    (tmp_path / "model.py").write_text(
        "import json, sys\nfor line in sys.stdin:\n    x = json.loads(line)['solution']\n"
        "    assert ('depth' in x) == (x['model'] == 'tree')\n"
        "    print(json.dumps({'objectives': [x.get('depth', 0)]}), flush=True)\n"
    )
    (tmp_path / "recipe.toml").write_text(f"""
        stop = {{ evaluations = 20 }}
        output = {{ evaluations = true }}
        [problem]
        type = "external"
        command = [{json.dumps(sys.executable)}, "model.py"]
        objectives = [{{ name = "loss" }}]
        variables = [
            {{ name = "model", type = "choice", of = ["mean", "tree"] }},
            {{ name = "depth", type = "integer", lower = 1, upper = 4, when = {{ model = "tree" }} }},
        ]""")
    result = hk.run(tmp_path / "recipe.toml", out=tmp_path / "out")
    assert (result.x, result.evaluations) == ({"model": "mean"}, 5)
    assert (tmp_path / "out/front.csv").read_text().split() == ["loss,violation,model,depth", "0,0,mean,"]


@pytest.mark.parametrize(
    ("when", "cause"),
    [
        ({"modle": "a"}, "no such variable"),
        ({"model": "c"}, "its options are"),
        ({"x": 1}, "cycle"),
        ({"model": []}, "never"),
    ],
)
def test_unsound_conditions_are_refused(when: Any, cause: str) -> None:
    with pytest.raises(hk.InputError, match=cause):
        hk.minimize(len, {"model": hk.Choice(["a", "b"]), "x": hk.Real(0, 1, when=when)}, evaluations=1)
