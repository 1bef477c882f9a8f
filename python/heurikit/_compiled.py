"""Functions under `numba.njit`, which the engine calls without the interpreter. numba is imported only for those."""

import re
import sys
import warnings
import weakref
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np

from ._forms import Form
from ._heurikit import InputError
from ._numbers import AnswerError

if TYPE_CHECKING:
    from ._entry import Entry

# The code for a choice grows with its options.
_MOST_OPTIONS = 256
# What has been found out about each function, and built for it.
_known: "weakref.WeakKeyDictionary[Any, dict[Any, Any]]" = weakref.WeakKeyDictionary()


def is_compiled(fun: Any) -> bool:
    registry = sys.modules.get("numba.core.registry")
    return registry is not None and isinstance(fun, registry.CPUDispatcher) and not fun.targetoptions.get("forceobj")


def can_take(forms: Sequence[Form]) -> bool:
    """Whether numba has a type for such solutions."""
    kinds = ({type(option) for option in form.options} for form in forms if form.options)
    is_plain = all(it in ({str}, {int}, {float}, {bool}) for it in kinds)
    return is_plain and all(len(form.options) <= _MOST_OPTIONS for form in forms)


def name_of(fun: Any) -> str:
    return str(getattr(fun, "__name__", type(fun).__name__))


def compile_for(fun: Any, *values: Any) -> None:
    """Compiles `fun` now, which would otherwise take from the time of a search."""
    _signature(fun, tuple(_type_of(fun, value) for value in values))


class Overload:
    """`fun`, compiled for a solution of these `forms`, perhaps an index, and `args`."""

    def __init__(self, fun: Any, args: tuple[Any, ...], forms: Sequence[Form], *, has_index: bool = False) -> None:
        from numba import types

        from . import _entry

        options, arguments = _type_of(fun, tuple(form.options for form in forms)), [_type_of(fun, it) for it in args]
        own = (_entry.solution_type(forms, options), *[types.int64] * has_index)
        known, guarded = _known.setdefault(fun, {}), tuple(map(_entry.read_only, arguments))
        if (key := (*own, *arguments)) not in known:
            # Only a function that takes its arrays as read-only is known not to write to them.
            try:
                known[key] = _signature(fun, (*own, *guarded)), False
            except InputError:
                known[key] = _signature(fun, key), True
        self._signature, may_write = known[key]
        self._fun, self._forms, self._args, self._has_index = fun, tuple(forms), args, has_index
        self._held = types.Tuple([options, types.Tuple(arguments)])
        self.may_write: bool = may_write or any(map(_entry.has_containers, arguments))
        """Whether it may change its arguments, so that calls must not overlap."""
        self.answer = self._signature.return_type

    def gives(self, *counts: int) -> bool:
        """Whether its answers are so many numbers, or a pair of so many."""
        from . import _entry

        return _entry.fits(self.answer, counts)

    def gives_truth(self, *, in_second: bool) -> bool:
        from . import _entry

        answer = getattr(self.answer, "type", self.answer)
        return _entry.holds_truth(answer[1] if in_second else answer)

    def linked(self, *counts: int) -> "Compiled | None":
        """None, with a warning, if this version of numba is built otherwise than the entry point needs."""
        from . import _entry

        shapes = tuple(form._replace(options=form.options[:1]) for form in self._forms)
        known, key = _known[self._fun], (self._signature, shapes, self._has_index, self._held, counts)
        if key not in known:
            try:
                known[key] = _entry.Entry(self._fun, *key)
            except Exception as fault:
                cause = f"`{name_of(self._fun)}` is called through the interpreter, since it could not be linked"
                warnings.warn(f"{cause}: {fault!r}", RuntimeWarning, stacklevel=1)
                return None
        values = tuple(form.options for form in self._forms), self._args
        return Compiled(self._fun, known[key], values, sum(counts), self.may_write)


class Compiled:
    """What the engine needs to call a function: the `address` of its entry point, and that of its `state`."""

    def __init__(self, fun: Any, entry: "Entry", values: tuple[Any, ...], width: int, may_write: bool) -> None:
        state = np.zeros(entry.state_bytes // 8 + 1, np.int64)
        self.address, self.state, self.width = entry.address, state.ctypes.data, width
        self.name, self.only_reads, self._entry = name_of(fun), entry.only_reads, entry
        calls_out = entry.has_addresses or "PyObject_CallFunctionObjArgs" in entry.symbols
        self.may_write = may_write or calls_out
        """Whether it may change its arguments, or calls C or `objmode` code that may have a state."""
        entry.hold(self.state, values)
        # A run that outlasts the interpreter's last line must not lose its arguments.
        weakref.finalize(self, _release, entry, state, values).atexit = False

    @property
    def draws_numbers(self) -> bool:
        """Whether it uses numba's random generators, of which each thread has its own."""
        return any("random_state" in symbol for symbol in self._entry.symbols)

    @property
    def has_threads(self) -> bool:
        """Whether it has parallel loops. numba may end the process if two threads start those at once."""
        return any("parallel" in symbol for symbol in self._entry.symbols)

    def exception(self, status: int, word: int, values: Sequence[float]) -> BaseException:
        """That of a call which has ended with `status`, and left `values`, of which the first is `word`."""
        from ._entry import WRONG_LENGTH

        if status == WRONG_LENGTH:
            return AnswerError(f"`{self.name}` has returned {values[0]:.0f} values in place of {values[1]:.0f}")
        try:
            self._entry.raise_(status, word)
        except BaseException as raised:
            # An array in it lies in the engine's memory.
            raised.args, raised.__dict__ = deepcopy((raised.args, raised.__dict__))
            return raised.with_traceback(raised.__traceback__ and raised.__traceback__.tb_next)
        cause = f"`{self.name}` has run out of memory, or has raised an exception in an `objmode` block"
        return RuntimeError(f"{cause}\n  help: with `threads=1`, such an exception comes back as itself")


def _release(entry: "Entry", state: Any, _values: Any) -> None:
    entry.release(state.ctypes.data)


def _type_of(fun: Callable[..., Any], value: Any) -> Any:
    import numba

    try:
        return numba.typeof(value)
    except Exception as cause:
        advice = "it takes numbers, strings, NumPy arrays and tuples of these; a table has `.to_numpy()`"
        kind = type(value).__name__
        raise InputError(f"numba cannot pass a {kind} to `{name_of(fun)}`: {cause}\n  help: {advice}") from None


def _signature(fun: Any, given: tuple[Any, ...]) -> Any:
    """That of the overload for the types `given`, which is compiled unless the function has fixed signatures."""
    try:
        _, _, folded, _ = fun.get_call_template(given, {})
    except Exception as fault:
        cause = re.sub(r"\x1b\[[\d;]*m|Failed in nopython mode pipeline \(step: .*\)\n", "", str(fault)).strip()
    else:
        signatures = fun.nopython_signatures
        exact = next((it for it in signatures if it.args == tuple(folded)), None)
        found = exact or fun.typingctx.resolve_overload(fun, signatures, folded, {})
        if found is not None:
            return found
        cause = f"it is declared for {' or '.join(_spelt(it.args) for it in signatures)} alone"
    advice = "mend that, or remove `numba.njit` to have the interpreter run it"
    raise InputError(f"numba cannot compile `{name_of(fun)}` for {_spelt(given)}: {cause}\n  help: {advice}")


def _spelt(arguments: Sequence[Any]) -> str:
    return f"({', '.join(map(str, arguments))})"
