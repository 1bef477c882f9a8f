"""Parts of a search that are written in Python: what each kind gets, and the checks on what it gives."""

import json
import math
import reprlib
from collections.abc import Callable, Iterable, Set
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _heurikit
from ._heurikit import InputError
from ._numbers import Floats
from ._rebuild import Exhausted, Rebuild
from ._recipe import to_json
from ._space import Space, plain


class Population:
    """The individuals that a selection or a replacement chooses among, by their indices."""

    def __init__(
        self,
        members: _heurikit.Members,
        decode: Callable[[Any], Any],
        parents: int | None = None,
        origins: Iterable[int | None] = (),
    ) -> None:
        self._members, self._decode = members, decode
        self.fitness: Floats = members.fitness()
        """What the algorithm's `fitness` gives each, with constraints and all objectives in it. Less is better."""
        self.parents: int = len(self) if parents is None else parents
        """How many are the current population. In a replacement, the offspring follow them."""
        self.origins: list[int | None] = list(origins)
        """For each of the offspring, the parent that it began as a copy of, if any."""

    def __len__(self) -> int:
        return len(self.fitness)

    @cached_property
    def objectives(self) -> Floats:
        """A row for each, in the objectives' natural sign."""
        return self._members.objectives()

    @cached_property
    def violations(self) -> Floats:
        """0 for each that is feasible."""
        return self._members.violations()

    @cached_property
    def solutions(self) -> list[Any]:
        """Each in the form that the objective function takes."""
        return list(map(self._decode, json.loads(self._members.solutions())))


class Stage(NamedTuple):
    """Where a search stands. Its costs are minimised, and `progress` goes from 0 to 1."""

    temperature: float
    progress: float
    cost: float
    record: float


class Prototype:
    """A user's function, with a method for each kind of slot that it may be in."""

    def __init__(self, name: str, fun: Callable[..., Any], space: Space | None) -> None:
        self._name, self._fun, self._space = name, fun, space

    def vary(self, parents: list[Any], seed: int) -> list[Any]:
        """Applies a mutation to one solution, or a crossover to two, each in its JSON form or as a plain array."""
        space, given = self._space_of(parents[0]), list(map(self._decode, parents))
        made = self._fun(*given, np.random.default_rng(seed))
        children = given if made is None else [made] if len(given) == 1 else made
        try:
            if not isinstance(children, tuple | list | np.ndarray) or len(children) != len(given):
                raise InputError(f"a crossover returns two children, not {made!r}")
            return [_encoded(child, parent, space) for child, parent in zip(children, given, strict=True)]
        except (TypeError, ValueError) as cause:
            raise InputError(f"`{self._name}` made an ill-formed solution: {cause}") from None

    def select(self, members: _heurikit.Members, count: int, seed: int) -> list[int]:
        population = Population(members, self._decode)
        chosen = self._indices(self._fun(population, count, np.random.default_rng(seed)), len(population))
        if len(chosen) != count:
            raise InputError(f"`{self._name}` was asked for {count} parents, and has chosen {len(chosen)}")
        return chosen

    def replace(
        self, members: _heurikit.Members, parents: int, origins: list[int | None], size: int, seed: int
    ) -> list[int]:
        population = Population(members, self._decode, parents, origins)
        chosen = self._indices(self._fun(population, size, np.random.default_rng(seed)), len(population))
        if len(chosen) != size:
            raise InputError(f"`{self._name}` was asked for {size} survivors, and has chosen {len(chosen)}")
        return chosen

    def accept(self, stage: tuple[float, float, float, float], seed: int) -> float:
        rise = self._fun(Stage(*stage), np.random.default_rng(seed))
        if isinstance(rise, bool) or not isinstance(rise, int | float | np.integer | np.floating) or math.isnan(rise):
            raise InputError(f"an acceptance returns the greatest rise in cost to accept; `{self._name}` gave {rise!r}")
        return float(rise)

    def destroy(self, loan: _heurikit.Loan, seed: int) -> None:
        rebuild = Rebuild(loan, self._decode)
        for item in self._items(rebuild, seed):
            rebuild.remove(item)

    def repair(self, loan: _heurikit.Loan, seed: int) -> None:
        rebuild = Rebuild(loan, self._decode)
        with suppress(Exhausted):
            for item in self._items(rebuild, seed):
                rebuild.insert(rebuild.places(item)[0])

    def _items(self, rebuild: Rebuild, seed: int) -> list[int]:
        with suppress(Exhausted):
            given = self._fun(rebuild, np.random.default_rng(seed))
            return [] if given is None else self._indices(given, rebuild.items)
        return []

    def _indices(self, given: Any, count: int) -> list[int]:
        listed = sorted(given) if isinstance(given, Set) else list(given) if isinstance(given, Iterable) else given
        indices: NDArray[Any] | None = None
        with suppress(ValueError):
            indices = np.ravel(listed)
        if indices is None or (len(indices) and indices.dtype.kind not in "iu"):
            raise InputError(f"`{self._name}` should return whole numbers, and gave {reprlib.repr(given)}")
        for index in indices[(indices < 0) | (indices >= count)][:1]:
            raise InputError(f"`{self._name}` gave the index {index}, and those there are go from 0 to {count - 1}")
        return list(indices.tolist())

    def _space_of(self, stored: Any) -> Space | None:
        # Within `part`, an operator has one variable, as a plain vector.
        return self._space if self._space and self._space.is_vector == isinstance(stored, list | np.ndarray) else None

    def _decode(self, stored: Any) -> Any:
        return space.decode(stored) if (space := self._space_of(stored)) else plain(stored)


def _encoded(child: Any, parent: Any, space: Space | None) -> Any:
    """An array like its `parent` goes to the engine as it is, which checks it."""
    is_alike = type(child) is type(parent) is np.ndarray and child.dtype == parent.dtype and child.ndim == 1
    if is_alike and child.dtype.kind in "if" and np.isfinite(child).all():
        return child
    if is_alike and space and child.dtype == bool:
        return child.astype(np.int64)
    return space.encode(child) if space else json.loads(to_json(child))
