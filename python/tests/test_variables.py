"""Subsets, groups, labels and shares, and numbers with steps, on a log scale or without bounds."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import heurikit as hk

POINTS = np.random.default_rng(1).random((7, 2))
GAPS = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
STILL = {"type": "genetic", "population": 1, "mutation": "none", "crossover": "none"}
WANTED = np.array([1.0, 0.6, 0.0, 0.4])


def sites(chosen):
    assert chosen.dtype == np.int64 and np.all(np.diff(chosen) > 0)
    return GAPS[:, chosen].min(axis=1, initial=2).sum() + 0.3 * len(chosen)


def clusters(groups):
    assert sorted(np.concatenate(groups)) == list(range(7))
    return sum(GAPS[np.ix_(group, group)].sum() + 1 for group in groups if len(group))


def queues(groups):
    return sum(np.cumsum(POINTS[group, 0]).sum() for group in groups)


def labelled(labels):
    return clusters([np.flatnonzero(labels == label) for label in range(7)])


def blend(shares):
    assert shares.min() >= 0 and shares.sum() == pytest.approx(2, abs=1e-9)
    return ((shares - WANTED) ** 2).sum()


def subsets(sizes):
    return (np.array(it, np.int64) for size in sizes for it in itertools.combinations(range(7), size))


def labellings(count):
    return map(np.array, itertools.product(range(count), repeat=7))


# Shortest first is best in each queue, so the longest two jobs count once, the next two twice.
QUEUED = (np.sort(POINTS[:, 0])[::-1] * (np.arange(7) // 2 + 1)).sum()
CASES = {
    "size": (sites, hk.Subset(7, size=3), lambda: min(map(sites, subsets([3])))),
    "one": (sites, hk.Subset(7, size=1), lambda: min(map(sites, subsets([1])))),
    "sizes": (sites, hk.Subset(7, size=(1, 2)), lambda: min(map(sites, subsets([1, 2])))),
    "any size": (sites, hk.Subset(7), lambda: min(map(sites, subsets(range(8))))),
    "counted": (clusters, hk.Groups(7, count=2), lambda: min(map(labelled, labellings(2)))),
    "uncounted": (clusters, hk.Groups(7), lambda: min(map(labelled, labellings(4)))),
    "ordered": (queues, hk.Groups(7, count=2, ordered=True), lambda: QUEUED),
    "labels": (labelled, hk.Labels(7, count=2), lambda: min(map(labelled, labellings(2)))),
    "shares": (blend, hk.Shares(4, total=2), lambda: 0),
}


@pytest.fixture(params=itertools.product(CASES, ["bare", "named"]), ids="-".join)
def case(request):
    fun, variable, least = CASES[request.param[0]]
    if request.param[1] == "bare":
        return fun, variable, least
    return lambda x: fun(x["v"]) + x["k"], {"v": variable, "k": hk.Integer(0, 1)}, least


@pytest.mark.parametrize("name", CASES)
def test_auto_finds_what_brute_force_finds(name):
    fun, variable, least = CASES[name]
    result = hk.minimize(fun, variable, evaluations=2500)
    assert fun(result.x) == result.fun == pytest.approx(least(), abs=1e-6)


def test_every_way_of_calling_gives_the_same_search(case):
    fun, space, _ = case
    settings = {"evaluations": 60, "algorithm": {"type": "genetic", "population": 10}}

    def batched(batch):
        rows = [dict(zip(batch, row)) for row in zip(*batch.values())] if isinstance(batch, dict) else batch
        return [fun(row) for row in rows]

    search = hk.Search(space, **settings)
    while not search.done:
        solutions = pickle.loads(pickle.dumps(search.ask()))[::-1]
        search.tell(solutions, [fun(x) for x in solutions])
        search = pickle.loads(pickle.dumps(search))
    with ThreadPoolExecutor(2) as pool:
        others = [hk.minimize(fun, space, executor=pool, **settings), search.result()]
    others.append(hk.minimize(batched, space, vectorized=True, **settings))
    assert {repr(it.x) for it in others} == {repr(hk.minimize(fun, space, **settings).x)}


def test_a_result_is_a_start_in_every_form_and_resumes(case, tmp_path):
    fun, space, _ = case
    settings = {"algorithm": {"type": "genetic", "population": 10}}
    first = hk.minimize(fun, space, evaluations=50, out=tmp_path / "run", log=True, **settings)
    log = tmp_path / "run" / "evaluations.csv"
    table = pd.read_csv(log)
    assert set(first.to_pandas().columns) <= set(table.columns)
    for x0 in (first.x, [first.x], first, first.to_pandas(), table, log, tmp_path / "run"):
        assert hk.minimize(fun, space, evaluations=50, iterations=1, x0=x0, algorithm=STILL).fun == pytest.approx(
            first.fun
        )
    resumed = hk.resume(tmp_path / "run", fun=fun, set={"stop.evaluations": 90})
    assert repr(resumed.x) == repr(hk.minimize(fun, space, evaluations=90, **settings).x)


def test_a_start_may_be_untidy():
    for space, x0, tidy in [
        (hk.Subset(7, size=3), {5, 0, 2}, [0, 2, 5]),
        (hk.Groups(4), [[3, 1], [], (2, 0)], [[0, 2], [1, 3]]),
        (hk.Groups(4, count=3, ordered=True), [[3, 1], [2, 0]], [[3, 1], [2, 0], []]),
    ]:
        assert [it.tolist() for it in hk.minimize(lambda x: 0, space, x0=x0, evaluations=1).x] == tidy


@pytest.mark.parametrize(
    ("space", "x0", "cause"),
    [
        (hk.Subset(5, size=6), None, "cannot choose 6 of 5 items"),
        ({"s": hk.Subset(5, size=(3, 2))}, None, "no size is at least 3 and at most 2"),
        (hk.Groups(5, count=0), None, "count"),
        (hk.Shares(3, total=0), None, "total"),
        (hk.Subset(5, size=2), [1, 1], "the item 1 occurs twice"),
        (hk.Subset(5, size=2), [1, 2, 3], "has 3 items, and should have 2"),
        (hk.Subset(2), [True, False], "truth values in place of items"),
        (hk.Groups(3), [[0], [2]], "the item 1 is in no group"),
        (hk.Groups(3), [0, 1, 1], "a list of items for each group"),
        (hk.Groups(3, count=2), [[0], [1], [2]], "expected 2 groups, found 3"),
        (hk.Shares(2), [0.5, 0.6], "sum to 1.1"),
        (hk.Real(0, 1, step=0.25), 0.3, "not 0 plus a multiple of 0.25"),
        (hk.Real(0, None, count=1), [-1.0], "outside 0 to inf"),
        (hk.Real(0, None, step=1), None, "finite bounds"),
        (hk.Real(np.inf, None, count=2), None, "bounds"),
        (hk.Integer(0, np.inf), None, "upper"),
        (hk.Integer(0, 9, log=True), None, "cannot reach 0"),
        (hk.Integer(0, 9, step=1.5), None, "its step cannot be 1.5"),
        (hk.Integer(1, 9, step=2, log=True), None, "both steps and a log scale"),
    ],
)
def test_a_message_names_the_cause(space, x0, cause):
    with pytest.raises(hk.InputError, match=cause):
        hk.minimize(lambda x: 0, space, x0=x0, evaluations=5)


@pytest.mark.parametrize("algorithm", ["auto", "genetic", "annealing", "de", "cma_es"])
def test_steps_and_log_scales_keep_to_their_values(algorithm):
    space = {"a": hk.Real(0, 1, step=0.05), "b": hk.Integer(3, 100, step=5), "c": hk.Integer(1, 2**30, log=True)}
    seen = []

    def cost(x):
        seen.append(x)
        return abs(x["a"] - 0.15) + abs(x["b"] - 100) / 100 + abs(np.log(x["c"] / 12))

    result = hk.minimize(cost, space, evaluations=3000, algorithm=algorithm)
    assert result.x == {"a": 0.15, "b": 98, "c": 12}
    assert {x["a"] for x in seen} <= {step / 20 for step in range(21)}
    assert {x["b"] for x in seen} <= set(range(3, 100, 5))
    assert {type(x["c"]) for x in seen} == {int}


@pytest.mark.parametrize("algorithm", ["genetic", "annealing"])
@pytest.mark.parametrize("space", [hk.Real(count=2), hk.Real([0, None], [np.inf, 5]), [(None, None), (-np.inf, 0)]])
def test_unbounded_numbers_reach_a_far_optimum(space, algorithm):
    result = hk.minimize(lambda x: np.abs(x - [300, -40]).sum(), space, evaluations=15_000, algorithm=algorithm)
    assert result.fun < 0.5
