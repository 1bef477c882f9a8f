"""What a destroy or a repair that is written in Python works on."""

import json
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from . import _heurikit
from ._heurikit import InputError


class Exhausted(BaseException):
    """The budget has run out within a function, which is left at that point."""


class Change(NamedTuple):
    """What a step would add to the violation and to the cost, which is minimised. The lesser is the better."""

    violation: float
    cost: float


@dataclass(frozen=True, order=True)
class Place:
    """Where a removed item could go, and what that would add. It holds until the next removal or insertion."""

    violation: float
    cost: float
    item: int = field(compare=False)
    _ticket: tuple[object, int] = field(compare=False, repr=False)


class Rebuild:
    """A solution that is being destroyed and repaired. Each removal or place that is priced is one evaluation."""

    def __init__(self, loan: _heurikit.Loan, decode: Callable[[Any], Any]) -> None:
        self._loan, self._decode, self._state = loan, decode, object()
        self.items: int = loan.items()
        """How many items there are, in place or not. They count from 0."""

    @property
    def solution(self) -> Any:
        """The solution, as the objective function takes it. It is there while no item is out."""
        if (text := self._loan.solution()) is None:
            raise InputError("there is no `solution` while items are out of it")
        return self._decode(json.loads(text))

    @property
    def removed(self) -> list[int]:
        """The items that are out, in the order of their removal."""
        return self._loan.removed()

    def related(self, item: int, count: int = 10) -> list[int]:
        """Up to `count` of the items nearest to `item`, in place or not; none if the problem has no such notion."""
        return self._loan.related(self._item(item), max(count, 0))

    def removal(self, item: int) -> Change:
        """What taking `item` out would change, to compare with other items."""
        if not self._loan.is_in_place(self._item(item)):
            raise InputError(f"the item {item} is out already")
        if (change := self._loan.removal(item)) is None:
            raise Exhausted
        return Change(*change)

    def remove(self, item: int) -> None:
        """Takes `item` out, unless it is out already."""
        self._loan.remove(self._item(item))
        self._state = object()

    def places(self, item: int, count: int = 1) -> list[Place]:
        """From one up to `count` of the cheapest places for the removed `item`, from the cheapest on."""
        if self._loan.is_in_place(self._item(item)):
            raise InputError(f"the item {item} is in place, and only one that is removed can be inserted")
        if not (found := self._loan.places(item, max(count, 1))):
            raise Exhausted
        return [Place(violation, cost, int(item), (self._state, number)) for violation, cost, number in found]

    def insert(self, place: Place) -> None:
        """Puts an item in its `place`."""
        if not isinstance(place, Place):
            raise TypeError(f"`insert` takes one of `places(item)`, not {place!r}")
        if place._ticket[0] is not self._state:
            raise InputError(f"the place for the item {place.item} was found before the last removal or insertion")
        self._loan.insert(place._ticket[1])
        self._state = object()

    def _item(self, given: Any) -> int:
        if isinstance(given, bool) or not hasattr(given, "__index__") or not 0 <= given < self.items:
            raise InputError(f"an item is a whole number from 0 to {self.items - 1}, not {given!r}")
        return operator.index(given)
