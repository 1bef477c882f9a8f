"""The machine code between the engine and a function that numba has compiled. Importing this needs numba.

A `numba.cfunc` would swallow exceptions and take long to compile, so the entry point is written in LLVM's language
and linked with the function. `python/src/native.rs` calls it, and `python/src/words.rs` writes what it reads.
"""

import ctypes
import itertools
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, imputils, typing
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.cpython.listobj import ListInstance
from numba.np.arrayobj import populate_array

from ._forms import Form

# The status of an answer with too many values or too few. Those of numba are from -3 up.
WRONG_LENGTH = -4

_WORD, _STATUS, _BYTES = ir.IntType(64), ir.IntType(32), ir.IntType(8).as_pointer()
_REAL = (types.Boolean, types.Integer, types.Float)
_numbers = itertools.count()


def solution_type(forms: Sequence[Form], options: Sequence[Any]) -> Any:
    """The type of what a function gets. `options` has that of each form's tuple of options."""
    each = [_value_type(form, among) for form, among in zip(forms, options, strict=True)]
    each = [types.Optional(it) if form.is_conditional else it for form, it in zip(forms, each, strict=True)]
    if forms[0].name is None:
        return each[0]
    names = [form.name for form in forms]
    places = {name: place for place, name in enumerate(names)}
    return types.LiteralStrKeyDict(dict(zip(map(types.StringLiteral, names), each, strict=True)), places)


def _value_type(form: Form, among: Any) -> Any:
    element = among.dtype if form.options else getattr(types, form.element)
    many = types.List(element) if form.options else element[::1]
    return {"one": element, "many": many, "groups": types.List(many)}[form.shape]


def read_only(given: Any) -> Any:
    """The type `given`, with arrays that cannot be written to."""
    if isinstance(given, types.Array):
        return given.copy(readonly=True)
    if isinstance(given, types.BaseTuple):
        return types.BaseTuple.from_types([read_only(it) for it in given], getattr(given, "instance_class", None))
    return given


def has_containers(given: Any) -> bool:
    """Whether a value of the type `given` holds anything but arrays that a function could change."""
    if isinstance(given, types.BaseTuple):
        return any(map(has_containers, given))
    constant = (types.Number, types.Boolean, types.NoneType, types.UnicodeType, types.Dispatcher, types.EnumMember)
    return not isinstance(given, (types.Array, *constant))


def fits(answer: Any, counts: Sequence[int]) -> bool:
    """Whether the type `answer` holds so many numbers: one count, or two for a pair."""
    if isinstance(answer, types.Optional):
        return fits(answer.type, counts)
    if isinstance(answer, types.BaseAnonymousTuple):
        if len(counts) == 1:
            return len(answer) == counts[0] and all(isinstance(it, _REAL) for it in answer)
        return len(answer) == len(counts) and all(fits(it, [count]) for it, count in zip(answer, counts, strict=True))
    if isinstance(answer, types.List) or (isinstance(answer, types.Array) and answer.ndim == 1):
        return len(counts) == 1 and isinstance(answer.dtype, _REAL)
    return isinstance(answer, _REAL) and list(counts) == [1]


def holds_truth(answer: Any) -> bool:
    """Whether the type `answer` has a truth value in it."""
    if isinstance(answer, types.BaseTuple):
        return any(map(holds_truth, answer))
    inner = answer.type if isinstance(answer, types.Optional) else getattr(answer, "dtype", None)
    return isinstance(answer, types.Boolean) if inner is None else holds_truth(inner)


class Entry:
    """Calls one overload of a function with a solution, perhaps an index, and the values that a `state` holds.

    Those are a pair of tuples: the options of each form, and the further arguments.
    """

    def __init__(
        self, dispatcher: Any, signature: Any, forms: Sequence[Form], has_index: bool, held: Any, counts: Sequence[int]
    ) -> None:
        self._compiled = dispatcher.overloads[signature.args]
        self._context = context = self._compiled.target_context
        self._parameters, self._signature = dispatcher._compiler.pysig, signature
        self._forms, self._has_index, self._held, self._counts = forms, has_index, held, counts
        self._name = f"heurikit_{next(_numbers)}"
        with global_compiler_lock:
            self._library = library = context.codegen().create_library(self._name)
            self._module = context.create_module(self._name)
            with context.push_code_library(library):
                self._write_call()
                self._write_hold()
                self._write_release()
                self._write_raise()
            library.add_ir_module(self._module)
            library.add_linking_library(self._compiled.library)
            library.add_linking_library(rtsys.library)
            library.finalize()
            self.address: int = library.get_pointer_to_function(f"{self._name}_call")
            self.hold = self._exported("hold", ctypes.c_void_p, ctypes.py_object)
            """Fills a state from the Python values."""
            self.release = self._exported("release", ctypes.c_void_p)
            self.raise_ = self._exported("raise", ctypes.c_int32, ctypes.c_void_p)
            """Raises the exception for a status, and the word that came with it."""
        self.state_bytes: int = context.get_abi_sizeof(context.get_value_type(held))
        self.symbols: list[str] = [it.name for it in library._final_module.functions if it.is_declaration]
        """The outside functions that it calls."""
        _, _, words, *_ = library.get_function(f"{self._name}_call").arguments
        self.only_reads = not {b"readonly", b"readnone"}.isdisjoint(words.attributes)
        """Whether LLVM has proved that it leaves its solution as it is."""
        self.has_addresses: bool = library.has_dynamic_globals
        """Whether it has captured a function of C or a large array."""
        del self._module

    def _exported(self, name: str, *arguments: Any) -> Callable[..., Any]:
        return ctypes.PYFUNCTYPE(None, *arguments)(self._library.get_pointer_to_function(f"{self._name}_{name}"))

    def _begin(self, name: str, gives: Any, *takes: Any) -> tuple[Any, Any]:
        function = ir.Function(self._module, ir.FunctionType(gives, takes), f"{self._name}_{name}")
        return ir.IRBuilder(function.append_basic_block()), function.args

    def _state(self) -> Any:
        return self._context.get_value_type(self._held).as_pointer()

    def _write_hold(self) -> None:
        builder, (state, values) = self._begin("hold", ir.VoidType(), self._state(), _BYTES)
        native = self._context.get_python_api(builder).to_native_value(self._held, values)
        builder.store(native.value, state)
        if native.cleanup:
            native.cleanup()
        builder.ret_void()

    def _write_release(self) -> None:
        builder, (state,) = self._begin("release", ir.VoidType(), self._state())
        self._context.nrt.decref(builder, self._held, builder.load(state))
        builder.ret_void()

    def _write_raise(self) -> None:
        convention = self._context.call_conv
        details = convention.get_function_type(types.none, []).args[1].pointee
        builder, (code, word) = self._begin("raise", ir.VoidType(), _STATUS, details)
        status = convention._get_return_status(builder, code, word)
        convention.raise_error(builder, self._context.get_python_api(builder), status)
        builder.ret_void()

    def _write_call(self) -> None:
        takes = (self._state(), _WORD, _WORD.as_pointer(), _WORD, ir.DoubleType().as_pointer())
        builder, (state, count, words, index, out) = self._begin("call", _STATUS, *takes)
        context, signature, (options, arguments) = self._context, self._signature, self._held
        # A function that could keep an array has to get one that outlasts the call.
        reader = _Reader(context, builder, count, words, copies=has_containers(arguments))
        kind = solution_type(self._forms, options)
        each = [
            reader.variable(form, among, cgutils.gep_inbounds(builder, state, 0, 0, place))
            for place, (form, among) in enumerate(zip(self._forms, options, strict=True))
        ]
        solution = each[0] if self._forms[0].name is None else context.make_tuple(builder, kind, each)
        given = [(kind, solution), *[(types.int64, index)] * self._has_index]
        for place, it in enumerate(arguments):
            value = builder.load(cgutils.gep_inbounds(builder, state, 0, 1, place))
            given.append((it, self._uncounted(builder, it, value)))
        callee, values = context.declare_function(self._module, self._compiled.fndesc), self._folded(builder, given)
        status, answer = context.call_conv.call_function(
            builder, callee, signature.return_type, signature.args, values, attrs=("alwaysinline",)
        )
        context.nrt.decref(builder, kind, solution)
        with cgutils.if_unlikely(builder, status.is_error):
            builder.store(builder.ptrtoint(status.excinfoptr, _WORD), builder.bitcast(out, _WORD.as_pointer()))
            builder.ret(status.code)
        answer = imputils.fix_returning_optional(context, builder, signature, status, answer)
        writer = _Writer(context, builder, out)
        writer.answer(signature.return_type, answer, 0, self._counts)
        context.nrt.decref(builder, signature.return_type, answer)
        builder.ret(builder.load(writer.status))

    def _uncounted(self, builder: Any, kind: Any, value: Any) -> Any:
        """`value`, whose arrays have no count of references for threads to contend over. Python keeps them alive."""
        if isinstance(kind, types.BaseTuple):
            each = zip(kind, cgutils.unpack_tuple(builder, value, len(kind)), strict=True)
            return self._context.make_tuple(builder, kind, [self._uncounted(builder, *it) for it in each])
        if not isinstance(kind, types.Array) or has_containers(self._held[1]):
            return value
        array = self._context.make_array(kind)(self._context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()

    def _folded(self, builder: Any, given: list[tuple[Any, Any]]) -> list[Any]:
        """The value of each parameter, from types and values by position."""
        context, wanted = self._context, self._signature.args

        def cast(place: int, _: Any, it: tuple[Any, Any]) -> Any:
            return context.cast(builder, it[1], it[0], wanted[place])

        def default(place: int, _: Any, value: Any) -> Any:
            return context.get_constant_generic(builder, wanted[place], value)

        def rest(place: int, _: Any, each: Sequence[tuple[Any, Any]]) -> Any:
            values = [context.cast(builder, it[1], it[0], to) for it, to in zip(each, wanted[place], strict=True)]
            return context.make_tuple(builder, wanted[place], values)

        return list(typing.fold_arguments(self._parameters, given, {}, cast, default, rest))


class _Reader:
    """Makes a solution of words, in which each array follows its length, and groups follow their number.

    The `first` word comes by itself, so that a lone array can be read where it lies. An inactive variable is -1.
    """

    def __init__(self, context: Any, builder: Any, first: Any, words: Any, *, copies: bool) -> None:
        self._context, self._builder, self._copies = context, builder, copies
        self._first, self._next = first, cgutils.alloca_once_value(builder, words)

    def variable(self, form: Form, among: Any, options: Any) -> Any:
        """`options` points to the tuple of the form's, whose type is `among`."""
        if not form.is_conditional:
            return self._value(form, among, options)
        context, builder, kind = self._context, self._builder, _value_type(form, among)
        optional = cgutils.alloca_once_value(builder, context.make_optional_none(builder, kind))
        self._first = self._count()
        with builder.if_then(builder.icmp_signed("!=", self._first, _WORD(-1))):
            builder.store(context.make_optional_value(builder, kind, self._value(form, among, options)), optional)
        return builder.load(optional)

    def _value(self, form: Form, among: Any, options: Any) -> Any:
        context, builder, element = self._context, self._builder, getattr(types, form.element)
        if form.shape == "groups":
            with self._list(element[::1], self._count()) as (groups, index):
                groups.inititem(index, self._array(element), incref=False)
            return groups.value
        if form.shape == "many" and not form.options:
            return self._array(element)
        length, data = self._run(element)

        def at(index: Any) -> Any:
            value = context.unpack_value(builder, element, builder.gep(data, [index]))
            if form.options:
                value = builder.load(builder.gep(options, [_WORD(0), value]))
                context.nrt.incref(builder, among.dtype, value)
            return value

        if form.shape == "one":
            return at(_WORD(0))
        with self._list(among.dtype, length) as (chosen, index):
            chosen.inititem(index, at(index), incref=False)
        return chosen.value

    @contextmanager
    def _list(self, element: Any, length: Any) -> Iterator[tuple[Any, Any]]:
        is_made, made = ListInstance.allocate_ex(self._context, self._builder, types.List(element), length)
        with cgutils.if_unlikely(self._builder, self._builder.not_(is_made)):
            self._builder.ret(_STATUS(-1))
        made.size = length
        with cgutils.for_range(self._builder, length) as loop:
            yield made, loop.index

    def _take(self, words: Any) -> Any:
        first = self._builder.load(self._next)
        self._builder.store(self._builder.gep(first, [words]), self._next)
        return first

    def _count(self) -> Any:
        first, self._first = self._first, None
        return self._builder.load(self._take(_WORD(1))) if first is None else first

    def _run(self, element: Any) -> tuple[Any, Any]:
        builder, length = self._builder, self._count()
        words = builder.lshr(builder.add(length, _WORD(7)), _WORD(3)) if element == types.boolean else length
        return length, builder.bitcast(self._take(words), self._context.get_data_type(element).as_pointer())

    def _array(self, element: Any) -> Any:
        context, builder, (length, data) = self._context, self._builder, self._run(element)
        size, memory = _WORD(context.get_abi_sizeof(context.get_data_type(element))), None
        if self._copies:
            memory = context.nrt.meminfo_alloc_unchecked(builder, builder.mul(length, size))
            with cgutils.if_unlikely(builder, cgutils.is_null(builder, memory)):
                builder.ret(_STATUS(-1))
            lent, data = data, builder.bitcast(context.nrt.meminfo_data(builder, memory), data.type)
            cgutils.raw_memcpy(builder, data, lent, length, size)
        array = context.make_array(element[::1])(context, builder)
        return populate_array(array, data, [length], [size], size, memory)._getvalue()


class _Writer:
    """Writes an answer as floats. `None` is NaN. Of a list with a wrong length, it writes that and the right one."""

    def __init__(self, context: Any, builder: Any, out: Any) -> None:
        self._context, self._builder, self._out = context, builder, out
        self.status = cgutils.alloca_once_value(builder, _STATUS(0))

    def answer(self, kind: Any, value: Any, first: int, counts: Sequence[int]) -> None:
        context, builder = self._context, self._builder
        if isinstance(kind, types.Optional):
            optional = context.make_helper(builder, kind, value=value)
            with builder.if_else(cgutils.as_bool_bit(builder, optional.valid)) as (some, none):
                with some:
                    self.answer(kind.type, optional.data, first, counts)
                with none:
                    self._number(types.float64, ir.DoubleType()(math.nan), _WORD(first))
        elif isinstance(kind, types.BaseTuple):
            each = counts if len(counts) > 1 else [1] * len(kind)
            for place, (it, count) in enumerate(zip(kind, each, strict=True)):
                with builder.if_then(builder.icmp_signed("==", builder.load(self.status), _STATUS(0))):
                    self.answer(it, builder.extract_value(value, place), first + sum(each[:place]), [count])
        elif isinstance(kind, _REAL):
            self._number(kind, value, _WORD(first))
        else:
            self._sequence(kind, value, first, counts[0])

    def _sequence(self, kind: Any, value: Any, first: int, count: int) -> None:
        context, builder = self._context, self._builder
        length = context.get_function(len, types.intp(kind))(builder, [value])
        item = context.get_function(operator.getitem, kind.dtype(kind, types.intp))
        with builder.if_else(builder.icmp_signed("==", length, _WORD(count)), likely=True) as (right, wrong):
            with right, cgutils.for_range(builder, length) as loop:
                self._number(kind.dtype, item(builder, [value, loop.index]), builder.add(_WORD(first), loop.index))
            with wrong:
                self._number(types.int64, length, _WORD(0))
                self._number(types.int64, _WORD(count), _WORD(1))
                builder.store(_STATUS(WRONG_LENGTH), self.status)

    def _number(self, kind: Any, value: Any, place: Any) -> None:
        number = self._context.cast(self._builder, value, kind, types.float64)
        self._builder.store(number, self._builder.gep(self._out, [place]))
