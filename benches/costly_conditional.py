#!/usr/bin/env python3
"""heurikit beside Optuna on choosing a classifier and its parameters, with 80 trials.

The cost is the error of 3-fold cross-validation on one of scikit-learn's bundled data sets.
Needs the Python package, and: pip install -r benches/requirements.txt. `gp` also needs torch.
"""

import argparse
import statistics
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import sklearn
from costly_peers import SAMPLERS, study
from kept import Kept
from sklearn import datasets
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import StratifiedKFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

import heurikit as hk

TRIALS: int = 80
# Larger data sets are cut to so many rows, to keep the fits short.
ROWS: int = 400
DATA: list[str] = ["wine", "digits", "iris", "breast_cancer"]
Setting = dict[str, Any]


@dataclass(frozen=True)
class Key:
    """A list of options, or a range on a log scale, that applies `when` a choice has a value."""

    options: tuple[str, ...] = ()
    bounds: tuple[Any, Any] = (0, 0)
    when: tuple[str, str] | None = None


SPACE: dict[str, Key] = {
    "model": Key(("svm", "neighbours", "tree", "ridge")),
    "C": Key(bounds=(1e-3, 1e3), when=("model", "svm")),
    "kernel": Key(("rbf", "poly"), when=("model", "svm")),
    "gamma": Key(bounds=(1e-5, 10.0), when=("kernel", "rbf")),
    "degree": Key(bounds=(1, 5), when=("kernel", "poly")),
    "n_neighbors": Key(bounds=(1, 50), when=("model", "neighbours")),
    "weights": Key(("uniform", "distance"), when=("model", "neighbours")),
    "metric": Key(("euclidean", "manhattan"), when=("model", "neighbours")),
    "max_depth": Key(bounds=(1, 20), when=("model", "tree")),
    "min_samples_leaf": Key(bounds=(1, 30), when=("model", "tree")),
    "criterion": Key(("gini", "entropy"), when=("model", "tree")),
    "alpha": Key(bounds=(1e-4, 1e4), when=("model", "ridge")),
}
MODELS: dict[str, Any] = {
    "svm": lambda **keys: SVC(coef0=1, max_iter=20_000, **keys),
    "neighbours": KNeighborsClassifier,
    "tree": lambda **keys: DecisionTreeClassifier(random_state=0, **keys),
    "ridge": RidgeClassifier,
}


@cache
def folds(name: str) -> list[tuple[Any, Any, Any, Any]]:
    x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    rows = np.random.default_rng(0).permutation(len(y))[:ROWS]
    x, y, parts = x[rows], y[rows], []
    for train, test in StratifiedKFold(3).split(x, y):
        scaler = StandardScaler().fit(x[train])
        parts.append((scaler.transform(x[train]), y[train], scaler.transform(x[test]), y[test]))
    return parts


@cache
def error(name: str, model: str, **keys: Any) -> float:
    wrong = [MODELS[model](**keys).fit(x, y).predict(test) != truth for x, y, test, truth in folds(name)]
    return float(100 * np.concatenate(wrong).mean())


def variable(key: Key) -> Any:
    when = dict([key.when]) if key.when else None
    if key.options:
        return hk.Choice(key.options, when=when)
    kind: Any = hk.Integer if isinstance(key.bounds[0], int) else hk.Real
    return kind(*key.bounds, log=True, when=when)


def suggested(trial: Any) -> Setting:
    setting: Setting = {}
    for name, key in SPACE.items():
        if key.when and setting.get(key.when[0]) != key.when[1]:
            continue
        if key.options:
            setting[name] = trial.suggest_categorical(name, key.options)
        else:
            suggest = trial.suggest_int if isinstance(key.bounds[0], int) else trial.suggest_float
            setting[name] = suggest(name, *key.bounds, log=True)
    return setting


@cache
def run(solver: str, name: str, seed: int) -> tuple[float, int]:
    """The least error, and how many trials repeated an earlier one."""
    tried: list[tuple[float, str]] = []

    def cost(setting: Setting) -> float:
        tried.append((error(name, **setting), repr(sorted(setting.items()))))
        return tried[-1][0]

    if solver in SAMPLERS:
        study(solver, seed).optimize(lambda trial: cost(suggested(trial)), n_trials=TRIALS)
    else:
        space = {label: variable(key) for label, key in SPACE.items()}
        hk.minimize(cost, space, algorithm=solver, evaluations=TRIALS, seed=seed)
    return min(tried)[0], len(tried) - len(set(tried))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="+", help="tpe, gp, or an algorithm of heurikit")
    parser.add_argument("--data", nargs="+", choices=DATA, default=DATA)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--keep", type=Path, default=Path("costly-conditional.jsonl"))
    arguments = parser.parse_args()
    kept = Kept(arguments.keep)
    sklearn.set_config(assume_finite=True, skip_parameter_validation=True)

    def figure(key: tuple[str, str, int], which: int) -> float:
        return kept.result([key, which], lambda: run(*key)[which])

    for name in arguments.data:
        for solver in arguments.solvers:
            runs = [(solver, name, seed) for seed in range(1, arguments.seeds + 1)]
            errors, repeats = zip(*((figure(key, 0), figure(key, 1)) for key in runs), strict=True)
            line = f"median {statistics.median(errors):.2f}%, mean {statistics.mean(errors):.2f}%"
            print(f"{name}, {solver}: {line}, up to {max(repeats):.0f} repeats", flush=True)


if __name__ == "__main__":
    main()
