import math
import re

import numpy as np
import pytest
from models import FOLDER

import heurikit as hk

HEIGHT = {"output": "height", "lower": 0, "upper": 2, "count": 8}


def tower(x):
    return {"objectives": (x**2).sum(), "outputs": {"height": x.sum()}}


def elites(fun, cells=(HEIGHT,), **keywords):
    algorithm = {"type": "map_elites", "cells": list(cells)}
    return hk.minimize(fun, hk.Real(0, 1, count=2), algorithm=algorithm, evaluations=3000, **keywords)


def test_the_example_of_the_manual_runs():
    [example] = re.findall(
        r"^```python\n(.*?)^```", (FOLDER.parent.parent / "docs/methods.md").read_text(), re.M | re.S
    )
    exec(example, {})


def test_each_cell_holds_the_best_of_all_that_fell_in_it():
    best = {}

    def noted(x):
        cell = (min(int(x.sum() * 4), 7), min(int(x[0] * 3), 2))
        best[cell] = min(best.get(cell, math.inf), (x**2).sum())
        return tower(x)

    result = elites(noted, [HEIGHT, {"variable": 0, "count": 3}])
    assert {elite.cell: elite.fun for elite in result.cells} == best
    assert all(elite.outputs == {"height": elite.x.sum()} for elite in result.cells)
    assert [axis["count"] for axis in result.grid] == [8, 3]
    assert result.fun == min(best.values())
    assert "heat map" in result._repr_html_()


def test_a_solution_whose_output_is_nan_has_no_cell():
    def patchy(x):
        return {"objectives": (x**2).sum(), "outputs": {"height": x.sum() if x.sum() >= 1 else np.nan}}

    result = elites(patchy)
    assert [elite.cell for elite in result.cells] == [(4,), (5,), (6,), (7,)]
    assert result.fun < 0.01


def test_a_misspelt_output_is_named():
    with pytest.raises((hk.InputError, hk.RunError), match=r"(?s)`hieght`.*height"):
        elites(tower, [HEIGHT | {"output": "hieght"}])
