"""Quality indicators of fronts, which are arrays with a row for each point.

Objectives are minimised, but for those that `maximize` flags: all with `True`, or each by its own
truth value. Every argument is in the objectives' natural sign.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _heurikit
from ._heurikit import InputError
from ._numbers import Floats

__all__ = [
    "coverage",
    "epsilon_additive",
    "epsilon_mult",
    "gap",
    "hypervolume",
    "igd",
    "igd_plus",
    "non_dominated",
    "share_found",
    "spacing",
]

_Senses: TypeAlias = bool | Sequence[bool]


def hypervolume(front: ArrayLike, reference_point: ArrayLike, *, maximize: _Senses = False) -> float:
    """The volume that `front` dominates, up to `reference_point`. Higher is better."""
    if np.ndim(reference_point) != 1:
        raise InputError(f"the reference point has the shape {np.shape(reference_point)}, and should be one point")
    return _measure("hypervolume", front, np.atleast_2d(reference_point), maximize)


def igd(front: ArrayLike, reference: ArrayLike, *, maximize: _Senses = False) -> float:
    """The mean distance from a point of `reference` to the nearest of `front`. Lower is better."""
    return _measure("igd", front, reference, maximize)


def igd_plus(front: ArrayLike, reference: ArrayLike, *, maximize: _Senses = False) -> float:
    """As `igd`, counting only the objectives in which a point of `front` is worse."""
    return _measure("igd_plus", front, reference, maximize)


def epsilon_additive(front: ArrayLike, reference: ArrayLike, *, maximize: _Senses = False) -> float:
    """The least amount by which `front` must improve to cover `reference`. Lower is better."""
    return _measure("epsilon_additive", front, reference, maximize)


def epsilon_mult(front: ArrayLike, reference: ArrayLike, *, maximize: _Senses = False) -> float:
    """As `epsilon_additive`, as a factor."""
    return _measure("epsilon_mult", front, reference, maximize)


def coverage(front: ArrayLike, other: ArrayLike, *, maximize: _Senses = False) -> float:
    """The share of `other` that some point of `front` dominates or equals."""
    return _measure("coverage", front, other, maximize)


def share_found(front: ArrayLike, reference: ArrayLike) -> float:
    """The share of the distinct points of `reference` that are in `front`."""
    return _measure("share_found", front, reference, False)


def spacing(front: ArrayLike) -> float:
    """How unevenly the points lie; 0 if they are evenly spread."""
    return _measure("spacing", front, front, False)


def gap(value: float, best_known: float, *, maximize: bool = False) -> float:
    """How far `value` falls short of `best_known`, as a share of it."""
    return _heurikit.gap(value, best_known, maximize)


def non_dominated(points: ArrayLike, *, maximize: _Senses = False) -> Floats:
    """The points that no other dominates, each once."""
    costs = _costs(points, maximize)
    return _costs(np.reshape(_heurikit.non_dominated(costs), (-1, costs.shape[1])), maximize)


def _measure(name: str, front: ArrayLike, other: ArrayLike, maximize: _Senses) -> float:
    return _heurikit.indicator(name, _costs(front, maximize), _costs(other, maximize))


def _costs(points: ArrayLike, maximize: _Senses) -> Floats:
    array, flags = np.asarray(points, np.float64), np.asarray(maximize)
    if array.ndim != 2:
        raise InputError(f"points are an array with a row for each, and these have the shape {array.shape}")
    if flags.dtype != bool or flags.shape not in ((), array.shape[1:]):
        raise InputError(f"`maximize` is True, False or one of them for each of {array.shape[1]} objectives")
    return np.where(flags, -array, array) + 0.0
