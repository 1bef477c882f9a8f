"""Answers that look like numbers, and would give a wrong result if they were taken so."""

import json
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from models import assert_same, finish, two_spheres

import heurikit as hk

SPACE = hk.Real(-5, 5, count=2)


def test_what_a_mask_hides_is_no_value():
    def root(x):
        return np.ma.sqrt(x[:, 0]) + 1

    result = hk.minimize(root, SPACE, algorithm="de", vectorized=True, evaluations=300, on_failure="skip")
    assert 1 <= result.fun < 2


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_truth_is_no_constraint(vectorized):
    with pytest.raises(hk.InputError, match="not True or False"):
        hk.minimize(
            lambda x: x[..., 0], SPACE, constraints=lambda x: x[..., 0] >= 1, vectorized=vectorized, evaluations=50
        )


def test_the_keys_of_a_dict_are_no_values():
    search = hk.Search(SPACE, algorithm="de", evaluations=50)
    solutions = search.ask()
    with pytest.raises(hk.InputError, match="not a dict"):
        search.tell(solutions, dict.fromkeys(range(len(solutions)), 1.0))


def test_resume_finds_constraints_by_their_names(tmp_path):
    least = hk.Constraint("least", lambda x: 1 - x[0], scale=1)
    near = hk.Constraint("near", lambda x: x[1] - 2, equal=True, tolerance=0.5, scale=1)
    hk.minimize(np.sum, SPACE, algorithm="de", constraints=[least, near], evaluations=200, out=tmp_path / "run")
    result = hk.resume(tmp_path / "run", fun=np.sum, constraints=[near, least], set={"stop.evaluations": 1500})
    assert result.x[0] >= 1 and abs(result.x[1] - 2) <= 0.5


def series(**values):
    return pd.DataFrame(values) if np.ndim(next(iter(values.values()))) else pd.Series(values)


def named_tuple(**values):
    return namedtuple("Answer", values)(**values)


def records(**values):
    rows = pd.DataFrame({name: np.atleast_1d(it) for name, it in values.items()}).to_records(index=False)
    return rows if np.ndim(next(iter(values.values()))) else rows[0]


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("form", [series, named_tuple, records, dict])
def test_labelled_answers_are_read_by_label(form, vectorized):
    def apart(x):
        a, b = x[..., 0], x[..., 1]
        return form(mass=a**2, cost=b + 100), form(stress=a - 1, sag=b - 20)

    def flat(x):
        a, b = x[..., 0], x[..., 1]
        return form(sag=b - 20, mass=a**2, stress=a - 1, cost=b + 100)

    settings = {"objectives": ["cost", "mass"], "evaluations": 40, "vectorized": vectorized}
    limits = {"constraints": ["sag", "stress"]}
    results = [hk.minimize(fun, SPACE, **settings, **limits) for fun in (apart, flat)]
    if not vectorized:
        results.append(finish(hk.Search(SPACE, **settings, **limits), apart))
    for result in results:
        assert result.constraints.tolist() == [[b - 20, a - 1] for a, b in result.solutions]
    for result in [*results, hk.minimize(lambda x: apart(x)[0], SPACE, **settings)]:
        np.testing.assert_allclose(result.objectives, [[b + 100, a**2] for a, b in result.solutions])


def test_rows_of_labelled_answers():
    settings = {"objectives": ["cost", "mass"], "evaluations": 9}
    result = hk.minimize(lambda x: [series(mass=1, cost=2)] * len(x), SPACE, vectorized=True, **settings)
    search = hk.Search(SPACE, **settings)
    solutions = search.ask()
    search.tell(pd.DataFrame(solutions), pd.DataFrame({"mass": 1, "cost": [2] * len(solutions)}))
    column = hk.minimize(lambda x: series(mass=1, cost=2).to_frame(), SPACE, **settings)
    assert {tuple(it.objectives[0]) for it in (result, search.result(), column)} == {(2, 1)}


def test_labels_that_are_not_the_names():
    with pytest.raises(hk.InputError, match=r"labelled \['Mass', 'Cost'\], and their names are \['cost', 'mass'\]"):
        hk.minimize(lambda x: series(Mass=1, Cost=2), SPACE, objectives=["cost", "mass"], evaluations=9)
    assert hk.minimize(lambda x: series(b=1, a=2), SPACE, objectives=2, evaluations=1).objectives.tolist() == [[1, 2]]


@pytest.mark.parametrize("on_failure", ["stop", "skip"])
@pytest.mark.parametrize(
    "form",
    [
        lambda truth: pd.DataFrame({"a": truth, "b": 0.0}),
        lambda truth: pd.DataFrame({"a": pd.array(truth, "boolean"), "b": 0.0}),
        lambda truth: pd.DataFrame([[it, 0.0] for it in truth]),
        lambda truth: [[it, 0.0] for it in truth],
        lambda truth: [(bool(it), 0.0) for it in truth],
        lambda truth: np.array([[it, 0.0] for it in truth], object),
    ],
)
def test_nor_is_a_truth_in_a_table(form, on_failure):
    settings = {"vectorized": True, "evaluations": 50, "on_failure": on_failure}
    with pytest.raises(hk.InputError, match="not True or False"):
        hk.minimize(lambda x: (x[:, 0], form(x[:, 0] > 2)), SPACE, constraints=2, **settings)
    with pytest.raises(hk.InputError, match="not True or False"):
        hk.minimize(lambda x: x[:, 0], SPACE, constraints=lambda x: form(x[:, 0] > 2), **settings)


@pytest.mark.parametrize("wrap", [lambda it: it, lambda it: {"objectives": it, "outputs": {"both": it}}])
def test_an_array_that_is_returned_again_is_copied(wrap):
    shared = np.zeros(2)

    def fun(x):
        shared[:] = two_spheres(x)
        return wrap(shared)

    settings = {"objectives": 2, "algorithm": "nsga2", "evaluations": 300}
    expected = hk.minimize(two_spheres, SPACE, **settings)
    with ThreadPoolExecutor(1) as pool:
        assert_same(hk.minimize(fun, SPACE, executor=pool, **settings), expected)
    search = hk.Search(SPACE, **settings)
    with pytest.raises(hk.InputError, match="the same array"):
        search.tell(search.ask(), [shared for _ in search.ask()])
    while not search.done:
        search.tell(search.ask(), map(fun, search.ask()))
    assert_same(search.result(), expected)


def test_dask_makes_each_draw_of_a_noisy_function():
    def draw(x):
        Path("draws").mkdir(exist_ok=True)
        value = np.random.default_rng().random()
        Path("draws", str(value)).touch()
        return value

    with Client(
        processes=False, protocol="tcp", n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as client:
        settings = {"algorithm": "genetic", "noisy": True, "evaluations": 60}
        result = hk.minimize(draw, hk.Bits(2), executor=client.get_executor(), **settings)
    assert len(list(Path("draws").iterdir())) == result.evaluations == 60


def test_outputs_that_json_cannot_hold_are_kept():
    outputs = {"ratio": np.nan, "ends": np.array([np.inf, -np.inf]), "states": [3**50, -(2**64)], "code": "10" * 12}
    result = hk.minimize(lambda x: {"objectives": 1, "outputs": outputs}, SPACE, evaluations=3, out="run", log=True)
    np.testing.assert_equal(result.outputs, [outputs])
    stored = json.loads(Path("run/result.json").read_text(), parse_constant=pytest.fail)["front"][0]["outputs"]
    assert (stored["ratio"], int(stored["states"][0])) == ("NaN", 3**50)


def test_a_column_of_outputs_is_read_by_row():
    def fun(x):
        return {"objectives": x[:, 0], "outputs": {"first": pd.Series(x[:, 0], index=range(len(x), 0, -1))}}

    result = hk.minimize(fun, SPACE, algorithm="de", vectorized=True, evaluations=50)
    assert result.outputs == [{"first": result.fun}]


DE = {"algorithm": {"type": "de", "population": 6}, "evaluations": 30}


@pytest.mark.parametrize("names", [{"objectives": "weight", "constraints": 1}, {"constraints": "stress"}])
def test_one_label_of_a_pair_is_enough(names):
    result = hk.minimize(lambda x: named_tuple(stress=-1.0, weight=7.0), SPACE, **names, **DE)
    assert (result.fun, result.constraints[0, 0]) == (7, -1)


@pytest.mark.parametrize(
    ("answer", "names"),
    [
        (series(f0=1, f1=2), {"objectives": 2}),
        ((series(stress=-1), series(mass=7)), {"constraints": "stress"}),
        (named_tuple(f2=1, f1=2), {"objectives": 2, "constraints": 1}),
    ],
)
def test_a_name_out_of_its_place_is_refused(answer, names):
    with pytest.raises(hk.InputError, match="labelled"):
        hk.minimize(lambda x: answer, SPACE, **names, **DE)


@pytest.mark.parametrize(
    "form",
    [
        lambda it: it,
        lambda it: (it,),
        pd.Series.to_frame,
        lambda it: it.to_frame("f"),
        lambda it: {"objectives": it.sort_index(), "outputs": {"again": it}},
    ],
)
def test_sorted_rows_are_refused(form):
    with pytest.raises(hk.InputError, match="shuffled index"):
        hk.minimize(lambda x: form(pd.Series(x[:, 0]).sort_values()), SPACE, vectorized=True, on_failure="skip", **DE)


@pytest.mark.parametrize("vectorized", [False, True])
def test_sorted_values_are_told_with_their_solutions_only(vectorized):
    search = hk.Search(SPACE, vectorized=vectorized, **DE)
    asked = pd.DataFrame(search.ask())
    ranked = asked.sort_values(0)
    for solutions, values in [(search.ask(), ranked[0]), (asked, ranked[0]), (ranked, asked[0])]:
        with pytest.raises(hk.InputError, match="index"):
            search.tell(solutions, values)
    search.tell(ranked, ranked[0])
    assert search.result().fun == search.result().x[0] == asked[0].min()


@pytest.mark.parametrize("parallel", [None, 4])
def test_a_square_batch_is_read_as_any_other(parallel):
    algorithm = {"type": "nsga2", "population": 2 * (parallel or 1)}
    with ThreadPoolExecutor(1) as pool:
        settings = {"objectives": 2, "vectorized": True, "algorithm": algorithm, "evaluations": 32}
        settings |= {"executor": pool, "parallel": parallel} if parallel else {}
        for form in (list, np.array):
            with pytest.raises(hk.InputError, match="shape"):
                hk.minimize(lambda x, form=form: form([x[:, 0], 100 - x[:, 0]]), SPACE, **settings)
        result = hk.minimize(list, SPACE, **settings)
    np.testing.assert_equal(result.objectives, result.solutions)


def test_a_square_list_is_not_told():
    search = hk.Search(SPACE, objectives=2, vectorized=True, algorithm="nsga2", evaluations=50)
    x = search.ask()[:2]
    with pytest.raises(hk.InputError, match="rows or columns"):
        search.tell(x, [x[:, 0], 100 - x[:, 0]])


@pytest.mark.parametrize("shared", [np.zeros(1), [0.0]])
@pytest.mark.parametrize("wrap", [lambda it: (it, -1.0), lambda it: {"objectives": 1.0, "constraints": it}])
def test_a_buffer_within_the_values_is_refused(wrap, shared):
    search = hk.Search(SPACE, constraints=1, **DE)
    with pytest.raises(hk.InputError, match="the same (array|list)"):
        search.tell(search.ask(), [None, *(wrap(shared) for _ in range(5))])
    search.tell(search.ask(), [wrap(shared.copy()) for _ in range(6)])


@pytest.mark.parametrize("columns", [["x2", "x1"], ["x_1", "x_0"]])
def test_numbered_columns_are_read_by_number(columns):
    x0 = pd.DataFrame([[9, 2, 1]], columns=["f", *columns])
    assert hk.minimize(np.sum, SPACE, x0=x0, evaluations=1).x.tolist() == [1, 2]


@pytest.mark.parametrize("columns", [["f", "x_1"], ["x_1", "x_2", "x_3"], ["x_0", "x_1", "x_2"], ["p2", "p1"], [1, 0]])
def test_other_numbered_columns_are_refused(columns):
    with pytest.raises(hk.InputError, match="in `x0`.* columns"):
        hk.minimize(np.sum, SPACE, x0=pd.DataFrame(1, [0], columns), evaluations=1)


@pytest.mark.parametrize("objectives", [[-1, 1], [True, False], "maximum", ["min", "maximisation"]])
def test_what_could_be_a_sense_is_no_name(objectives):
    with pytest.raises(hk.InputError, match="names or senses"):
        hk.Search(SPACE, objectives=objectives, evaluations=1)


def test_a_string_stays_one():
    outputs = {"state": "NaN", "quoted": ["'NaN", "-Infinity"], "phone": "+4915112345678901234567", "big": 2**70}
    assert hk.minimize(lambda x: {"objectives": 1, "outputs": outputs}, SPACE, evaluations=1).outputs == [outputs]


def test_a_tiny_variable_beside_a_huge_one_is_not_taken_for_rounded():
    search = hk.Search([(1e14, 1e15), (0, 1e-3)], **DE)
    x = search.ask()[0]
    with pytest.raises(hk.InputError, match="does not wait"):
        search.tell([x * [1, 0.5]], [1.0])
    search.tell([x * (1 + 1e-15)], [1.0])
