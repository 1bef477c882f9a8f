"""Numbers from whatever holds them: lists, arrays, and labelled containers such as those of pandas."""

import math
import re
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._heurikit import InputError

Floats: TypeAlias = NDArray[np.float64]

# What stands for an objective, with the worse sign, where `keep_feasible` has kept its function from being called.
NOT_EVALUATED = 1e30

_BY_POSITION = "use `.sort_index()` if the index numbers the solutions, or `.reset_index(drop=True)` if it does not"
_PLAIN = frozenset([float, np.float64, np.float32, np.int64])
_UNLABELLED = _PLAIN | {int, tuple, list}


class AnswerError(InputError):
    """An answer has the wrong form. That is no failure of the model, so it is never skipped."""


class NoValueError(Exception):
    """A function has said that it has no value, which `on_failure="skip"` takes as it takes any exception."""


def is_no_value(answer: Any) -> bool:
    """Whether `answer` is `None`, or a bare number that is not finite."""
    return answer is None or (isinstance(answer, float | np.floating) and not math.isfinite(answer))


def blanked(objectives: Floats) -> Floats:
    """`objectives` of solutions that are not feasible, with NaN where the function was not called."""
    return np.where(np.isclose(abs(objectives), NOT_EVALUATED), np.nan, objectives)


def check_index(given: Any) -> None:
    """Refuses a Series or DataFrame with a row per solution that seems to have been sorted."""
    if hasattr(given, "iloc") and not given.index.is_monotonic_increasing:
        index = given.index.tolist()
        if set(index) == set(range(len(index))):
            cause = f"the values have the shuffled index {reprlib.repr(index)}, so it is unclear whose each row is"
            raise AnswerError(f"{cause}\n  help: {_BY_POSITION}")


def along(values: Any, index: Any) -> Any:
    """`values`, in which each Series or DataFrame that shares the `index` of the solutions has lost it."""
    if isinstance(values, Mapping):
        return {name: along(part, index) for name, part in values.items()}
    if isinstance(values, tuple):
        return getattr(values, "_make", tuple)(along(part, index) for part in values)
    if not hasattr(values, "iloc") or set(values.index) != set(index):
        return values
    if not values.index.equals(index):
        advice = "use `.loc[solutions.index]` to pair them by index, or `.to_numpy()` to pair them by position"
        raise AnswerError(f"the values have the index of the solutions in another order\n  help: {advice}")
    return values.reset_index(drop=True)


def labelled(given: Any, *, is_batch: bool = False) -> Mapping[str, Any] | None:
    """The parts of a dict, named tuple, structured array, Series or DataFrame, if words label them.

    In a batch, the index of a Series labels solutions, and so does not count.
    """
    if type(given) in _UNLABELLED:
        return None
    if isinstance(given, (np.ndarray, np.generic)):
        array: Any = given
        return {name: array[name] for name in array.dtype.names} if array.dtype.names else None
    if isinstance(given, Mapping):
        return given
    if isinstance(given, tuple):
        return given._asdict() if hasattr(given, "_asdict") else None
    if hasattr(given, "dims") and hasattr(given, "to_pandas"):
        # It is xarray's.
        given = given.to_pandas()
    if hasattr(given, "columns"):
        if any(isinstance(label, str) for label in given.columns):
            return {label: given[label] for label in given.columns}
        return labelled(given.iloc[:, 0], is_batch=is_batch) if given.shape[1] == 1 else None
    if not is_batch and hasattr(given, "items") and any(isinstance(label, str) for label, _ in given.items()):
        return dict(given.items())
    return None


class Numbers:
    """Reads a value for each of `names`. Every result is a copy.

    `others` are the names of the answer's other part. `of` is the constraint that gives the values,
    if `names` only number them.
    """

    _others: Sequence[str] = ()
    _of: str | None = None
    _has_had_rows = False

    def __init__(
        self,
        names: Sequence[str],
        what: Literal["objectives", "constraints"],
        *,
        others: Sequence[str] = (),
        of: str | None = None,
    ) -> None:
        self.names, self.what, self._others, self._of = list(names), what, others, of
        # Labels cannot be expected to match names that the caller has not chosen.
        self._is_unnamed = len(names) == 1 or all(re.fullmatch(r"[fg]\d+", name) for name in names)

    def row(self, given: Any) -> list[float]:
        """Those of one solution."""
        # The usual forms are spared NumPy, which would take longer than a cheap function does.
        kind, width = type(given), len(self.names)
        if width == 1 and (kind in _PLAIN or (kind is int and given.bit_length() < 1000)):
            return [float(given)]
        if (kind is tuple or kind is list) and len(given) == width and _PLAIN.issuperset(map(type, given)):
            return list(map(float, given))
        return list(self.array(given).tolist())

    def array(self, given: Any, count: int | None = None) -> Floats:
        """Those of one solution, or a row for each of `count`."""
        width = len(self.names)
        shape = (width,) if count is None else (count, width)
        if given is None and not width:
            return np.empty(shape)
        is_batch = count is not None
        if _is_floats(given):
            array: Floats = given.copy()
        elif type(given) is tuple and is_batch and all(_is_floats(it) and it.shape == (count,) for it in given):
            array = np.array(given).T
        else:
            array = self._converted(given, count)
        is_loose = array.size == width if count is None else width == 1 and array.shape == (count,)
        if array.shape != shape and not is_loose:
            found = f"the {self.what} have the shape {array.shape}, and should have {shape}"
            rows = f": a row for each of {count} solutions" if is_batch else ""
            raise AnswerError(f"{found}{rows}\n  help: {self._advice(given, count)}")
        return array.reshape(shape)

    def _advice(self, given: Any, count: int | None) -> str:
        if count is not None and isinstance(given, list) and len(given) == len(self.names) != count:
            return "a list holds rows; give columns as a tuple"
        if self._of is None:
            return f"the call declares `{self.what}={len(self.names)}`"
        return f"say how many values `{self._of}` has with `Constraint(name, fun, count=...)`, or by SciPy's bounds"

    def _check_rows(self, ordered: Any, count: int) -> None:
        """Refuses a batch in which it is unclear which values belong to which solution."""
        is_split = isinstance(ordered, tuple) or (isinstance(ordered, list) and len(ordered) != count)
        for column in ordered if is_split else [ordered]:
            check_index(column)
        if isinstance(ordered, list) and len(ordered) == count and not self._has_had_rows:
            # Once a batch of another size has shown that the lists hold rows, they do so in a square one too.
            if count == len(self.names) > 1 and all(getattr(it, "shape", None) == (count,) for it in ordered):
                cause = f"the {self.what} are a list of {count} arrays of {count}, which could be rows or columns"
                raise AnswerError(f"{cause}\n  help: give rows as one array, or columns as a tuple")
            self._has_had_rows = count != len(self.names)

    def _converted(self, given: Any, count: int | None) -> Floats:
        is_batch = count is not None
        ordered = self._in_order(given, is_batch)
        if isinstance(ordered, list) and ordered and not isinstance(ordered[0], float):
            ordered = [self._in_order(row, False) for row in ordered]
        if count is not None:
            self._check_rows(ordered, count)
        if self.what == "constraints" and _holds_truth(ordered):
            # It would pass for a constraint of the opposite sense.
            raise AnswerError("a constraint is a number that holds at or below 0, not True or False")
        try:
            # A tuple is never a list of rows, so its meaning does not depend on the size of the batch.
            is_columns = is_batch and isinstance(ordered, tuple)
            array = np.column_stack(_unmasked(ordered)) if is_columns else np.asarray(_unmasked(ordered))
            if array.dtype.kind not in "biufO" or (array.dtype.kind == "O" and any(it is None for it in array.flat)):
                raise TypeError
            return array.astype(np.float64)
        except (TypeError, ValueError, OverflowError):
            raise AnswerError(f"the {self.what} should be real numbers, and are {reprlib.repr(given)}") from None

    def _in_order(self, given: Any, is_batch: bool) -> Any:
        """The parts of `given` in the order of the names, if it has labels."""
        parts = labelled(given, is_batch=is_batch)
        if parts is None:
            return given
        if parts.keys() == set(self.names):
            return tuple(parts[name] for name in self.names)
        places = zip(parts, self.names)
        is_misplaced = any(label != name and (label in self.names or label in self._others) for label, name in places)
        if self._of is not None or (self._is_unnamed and not is_misplaced and not isinstance(given, Mapping)):
            return tuple(parts.values())
        raise AnswerError(f"the {self.what} are labelled {list(parts)}, and their names are {self.names}")


def _is_floats(given: Any) -> bool:
    return type(given) is np.ndarray and given.dtype.char == "d" and given.dtype.isnative


def _holds_truth(given: Any) -> bool:
    if isinstance(given, list | tuple):
        return any(type(item) not in _PLAIN and _holds_truth(item) for item in given)
    array = np.asarray(given)
    if array.dtype == object:
        return array.ndim > 0 and _holds_truth(array.tolist())
    return bool(array.dtype == np.bool_)


def _unmasked(given: Any) -> Any:
    """`given`, with NaN for what a masked array hides."""
    if isinstance(given, list | tuple):
        return given if _PLAIN.issuperset(map(type, given)) else [_unmasked(item) for item in given]
    # Looking for the attribute spares importing `numpy.ma`.
    is_masked = isinstance(given, np.ndarray) and hasattr(given, "filled")
    return given.astype(np.float64).filled(np.nan) if is_masked else given
