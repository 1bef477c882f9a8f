"""Pictures of a result. Importing this needs matplotlib."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from matplotlib import pyplot

from ._numbers import Floats
from ._trials import Trials

_TRIAL, _BEST, _INFEASIBLE, _FAILED = "#4c86c0", "#d9631e", "#a5adb8", "#c0392b"
_MOST_BARS, _MOST_SLICES, _MOST_OPTIONS = 15, 4, 12
# A smaller share has no picture.
_LEAST_SLICED = 0.02
# What a column has where its variable is inactive, since None may be an option.
INACTIVE = np.nan


def layout(has_importance: bool, slices: int) -> tuple[Any, Any, list[Any]]:
    """The axes of a new figure: those of the main picture, of the importance, and of each slice."""
    size = (10.5 if has_importance else 6.5, 6.8 if slices else 4.2)
    figure = pyplot.figure(figsize=size, layout="constrained")
    rows = figure.add_gridspec(2, 1, height_ratios=[3, 2]) if slices else figure.add_gridspec(1, 1)
    top = rows[0].subgridspec(1, 2, width_ratios=[3, 2]) if has_importance else rows
    main, bars = figure.add_subplot(top[0]), figure.add_subplot(top[1]) if has_importance else None
    bottom = rows[1].subgridspec(1, slices) if slices else rows
    return main, bars, [figure.add_subplot(bottom[place]) for place in range(slices)]


def sliced(shares: Mapping[str, float], variables: Mapping[str, list[Any]]) -> list[str]:
    """The single variables that matter most."""
    return [name for name, share in shares.items() if share >= _LEAST_SLICED and name in variables][:_MOST_SLICES]


def progress(axes: Any, trials: Trials, history: Mapping[str, Any], name: str, sign: float) -> None:
    """Each trial of one objective, with the best so far. Its `sign` is -1 if it is maximised."""
    values, is_feasible, has_best = trials.objectives[:, 0], trials.violations == 0, history["violation"] == 0
    # The history goes on where the trials end, but has only some of the gains.
    numbers = np.concatenate([trials.numbers[is_feasible], history["evaluations"][has_best]])
    order = np.argsort(numbers, kind="stable")
    best = np.concatenate([values[is_feasible], history["best"][has_best, 0]])[order]
    best = sign * np.minimum.accumulate(sign * best)
    _scatter(axes, trials.numbers, values, trials)
    if trials.failed.any():
        at, style = trials.numbers[trials.failed], {"color": _FAILED, "label": "failed"}
        axes.plot(at, np.full(len(at), 0.98), "|", transform=axes.get_xaxis_transform(), **style)
    axes.step(numbers[order], best, where="post", color=_BEST, label="best so far")
    axes.set(xlabel="evaluation", ylabel=_text(name), yscale=_scale(np.concatenate([values, best])))
    if len(best) and numbers.max() > 5 * len(trials):
        axes.set_xscale("log")
    axes.legend(frameon=False)


def front(axes: Any, trials: Trials, objectives: Floats, names: Sequence[str]) -> None:
    """Two objectives against each other, with the trials behind; more as parallel coordinates."""
    if len(names) == 2:
        _scatter(axes, trials.objectives[:, 0], trials.objectives[:, 1], trials)
        axes.scatter(*objectives.T, s=18, color=_BEST, label="front")
        axes.set(xlabel=_text(names[0]), ylabel=_text(names[1]))
        axes.legend(frameon=False)
    elif len(objectives):
        least, most = objectives.min(axis=0), objectives.max(axis=0)
        scaled = (objectives - least) / np.where(most > least, most - least, 1)
        axes.plot(scaled[:: len(scaled) // 500 + 1].T, color=_BEST, alpha=0.35, linewidth=1)
        labels = [f"{_text(name)}\n{low:.3g} to {high:.3g}" for name, low, high in zip(names, least, most, strict=True)]
        axes.set_xticks(range(len(names)), labels)
        axes.set_yticks([0, 1], ["least", "most"])
        axes.grid(axis="x")


def importance(axes: Any, shares: Mapping[str, float]) -> None:
    names = list(shares)[:_MOST_BARS]
    bars = axes.barh(range(len(names)), [shares[name] for name in names], color=_TRIAL)
    axes.bar_label(bars, [f"{shares[name]:.0%}" for name in names], padding=3)
    axes.set_yticks(range(len(names)), map(_text, names))
    axes.set(xlabel="importance", xlim=(0, 1.15 * max(shares.values())), xticks=[])
    axes.invert_yaxis()
    axes.spines[["top", "right", "bottom"]].set_visible(False)


def against(axes: Any, trials: Trials, variable: str, column: list[Any], name: str, best: float) -> None:
    """The objective `name`, whose `best` value is given, against the `column` of a variable."""
    given = [value for value in column if value is not INACTIVE]
    if all(isinstance(value, Real) and not isinstance(value, bool) for value in given):
        places = np.array(column, np.float64)
        # Even on a linear scale, the least value may come close to 0.
        is_steep = min(given) > 0 and max(given) > 100 * np.quantile(given, 0.05)
        axes.set_xscale("log" if is_steep else "linear")
    else:
        labels = [None if value is INACTIVE else str(getattr(value, "__name__", value))[:20] for value in column]
        # Of many options, those with the best trials are shown.
        distances = np.abs(trials.objectives[:, 0] - best)
        ranked = dict.fromkeys(labels[row] for row in np.lexsort((distances, trials.violations)))
        options = sorted([label for label in ranked if label is not None][:_MOST_OPTIONS])
        places = np.array([options.index(label) if label in options else np.nan for label in labels])
        places = places + np.random.default_rng(0).uniform(-0.15, 0.15, len(places))
        axes.set_xticks(range(len(options)), map(_text, options), rotation=30 * (len("".join(options)) > 24))
    _scatter(axes, places, trials.objectives[:, 0], trials)
    axes.set(xlabel=_text(variable), ylabel=_text(name), yscale=_scale(trials.objectives[~np.isnan(places), 0]))


def _scatter(axes: Any, x: Any, y: Any, trials: Trials) -> None:
    size = 14 if len(trials) < 1000 else 4
    for label, colour, rows in (
        ("infeasible", _INFEASIBLE, trials.violations > 0),
        ("trial", _TRIAL, trials.violations == 0),
    ):
        if rows.any():
            axes.scatter(x[rows], y[rows], s=size, color=colour, alpha=0.65, linewidths=0, label=label)


def _scale(values: Floats) -> str:
    values = values[np.isfinite(values)]
    return "log" if len(values) and values.min() > 0 and values.max() > 100 * values.min() else "linear"


def _text(name: str) -> str:
    """`name`, which matplotlib is not to read as a formula."""
    return name.replace("$", r"\$")
