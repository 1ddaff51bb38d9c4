"""A vector type for kernels: sixteen float32 values, or *lanes*, that are computed on at once.

numba's own vectorizer gives up on a chart's short loops, so this module adds LLVM's vector type
to it. LLVM fits the type to the CPU: one register with AVX-512, two with AVX2, four with NEON.
A kernel takes a vector from a flat index of an array, and can use `+`, `-`, `*` and `/` on it:

    store(sums, 32, load(sums, 32) + load(weights, 0) * spread(0.5))

The bodies of the functions here emit LLVM code. A kernel leaves out their first argument.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from treetool.compiling import inline

LANES = 16

FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INT = ir.IntType(32)
INTS = ir.VectorType(_INT, LANES)
_BIAS, _MANTISSA = 127, 23  # the layout of a float32
_HALVES = ir.VectorType(ir.IntType(16), LANES)  # a bfloat16 is the upper half of a float32


class _Lanes(types.Type):
    pass


_lanes = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, FLOATS))


def _operation(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function that emits LLVM code callable from kernels, with this signature."""

    def define(emit: Callable[..., Any]) -> Any:
        def typed(*_: Any) -> Any:
            return result(*arguments), lambda _c, builder, _s, values: emit(builder, *values)

        by_arity = (lambda _, a: typed(), lambda _, a, b: typed(), lambda _, a, b, c: typed())
        return intrinsic(by_arity[len(arguments) - 1])

    return define


def _all(value: float, kind: ir.VectorType = FLOATS) -> ir.Constant:
    return ir.Constant(kind, [value] * LANES)


def broadcast(builder: Any, value: Any, kind: ir.VectorType) -> Any:
    """Emit the code that puts one number in every lane."""
    one = builder.insert_element(ir.Constant(kind, None), value, _INT(0))
    return builder.shuffle_vector(one, one, _all(0, INTS))


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


def _bits(builder: Any, truths: Any) -> Any:
    return builder.zext(builder.bitcast(truths, ir.IntType(LANES)), ir.IntType(64))


def _fold(builder: Any, value: Any, combine: Callable[[Any, Any], Any]) -> Any:
    for step in (8, 4, 2, 1):
        partners = ir.Constant(INTS, [lane ^ step for lane in range(LANES)])
        value = combine(value, builder.shuffle_vector(value, value, partners))
    return builder.extract_element(value, _INT(0))


def call_llvm(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Emit a call of one of LLVM's own functions, which returns the type `result`."""
    kind = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}")
    return builder.call(function, values)


def pointer_at(context: Any, builder: Any, array: Any, data: Any, index: Any, kind: Any) -> Any:
    """Emit a pointer to a `kind` of value, at a flat index of `data`, whose type is `array`."""
    first = context.make_array(array)(context, builder, data).data
    return builder.bitcast(builder.gep(first, [index]), kind.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Read sixteen values of a contiguous array, from a flat index that is not checked.

    The array is float32, or uint16 that holds the bits of bfloat16, a type which numpy lacks.
    """

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        data, at = values
        if array.dtype == types.float32:
            return builder.load(pointer_at(context, builder, array, data, at, FLOATS), align=4)
        halves = builder.load(pointer_at(context, builder, array, data, at, _HALVES), align=2)
        return builder.bitcast(builder.shl(builder.zext(halves, INTS), _all(16, INTS)), FLOATS)

    takes = array.dtype in (types.float32, types.uint16)
    return (_lanes(array, types.intp), emit) if takes else None


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write sixteen values as `load` reads them, or as whole numbers in an int8 or int16 array."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        data, at, lanes = values
        if array.dtype == types.uint16:
            rounded = builder.add(builder.bitcast(lanes, INTS), _all(2**15, INTS))
            lanes = builder.trunc(builder.lshr(rounded, _all(16, INTS)), _HALVES)
        elif array.dtype != types.float32:
            narrow = ir.VectorType(ir.IntType(array.dtype.bitwidth), LANES)
            lanes = builder.trunc(builder.fptosi(lanes, INTS), narrow)
        builder.store(lanes, pointer_at(context, builder, array, data, at, lanes.type), align=1)

    takes = array.dtype in (types.float32, types.uint16, types.int16, types.int8)
    return (types.none(array, types.intp, _lanes), emit) if takes else None


@intrinsic
def nonzero(_: Any, array: Any, index: Any) -> Any:
    """Read sixteen int32 values from a flat index, and set a bit for each that is not 0."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        data, at = values
        numbers = builder.load(pointer_at(context, builder, array, data, at, INTS), align=4)
        return _bits(builder, builder.icmp_signed("!=", numbers, _all(0, INTS)))

    return (types.int64(array, types.intp), emit) if array.dtype == types.int32 else None


@_operation(_lanes, types.float32)
def spread(builder: Any, value: Any) -> Any:
    """Put one number in every lane."""
    return broadcast(builder, value, FLOATS)


@_operation(_lanes, _lanes, _lanes, _lanes)
def multiply_add(builder: Any, first: Any, second: Any, addend: Any) -> Any:
    """Compute `first * second + addend`, in one instruction where the CPU has it."""
    return call_llvm(builder, f"fmuladd.v{LANES}f32", FLOATS, first, second, addend)


@_operation(_lanes, _lanes, _lanes)
def maximum(builder: Any, first: Any, second: Any) -> Any:
    """Return the larger in each lane."""
    return _larger(builder, first, second)


@_operation(_lanes, _lanes, _lanes)
def minimum(builder: Any, first: Any, second: Any) -> Any:
    """Return the smaller in each lane."""
    return builder.select(builder.fcmp_ordered("<", first, second), first, second)


@_operation(_lanes, _lanes)
def nearest(builder: Any, value: Any) -> Any:
    """Return the nearest whole number in each lane."""
    return call_llvm(builder, f"rint.v{LANES}f32", FLOATS, value)


@_operation(types.float32, _lanes)
def total(builder: Any, value: Any) -> Any:
    """Return the sum of the lanes."""
    return _fold(builder, value, builder.fadd)


@_operation(types.float32, _lanes)
def largest(builder: Any, value: Any) -> Any:
    """Return the largest lane."""
    return _fold(builder, value, lambda first, second: _larger(builder, first, second))


@_operation(types.int64, _lanes, _lanes)
def above(builder: Any, first: Any, second: Any) -> Any:
    """Set one bit for each lane in which `first` is the larger."""
    return _bits(builder, builder.fcmp_ordered(">", first, second))


@_operation(_lanes, types.uint16, _lanes, types.float32)
def only(builder: Any, bits: Any, value: Any, otherwise: Any) -> Any:
    """Keep the lanes whose bits are set, and put `otherwise` in the rest."""
    chosen = builder.bitcast(bits, ir.VectorType(ir.IntType(1), LANES))
    return builder.select(chosen, value, broadcast(builder, otherwise, FLOATS))


@_operation(types.int64, types.int64)
def lowest_bit(builder: Any, bits: Any) -> Any:
    """Find the first lane among the bits that `above` gave, of which there must be one."""
    return builder.cttz(bits, cgutils.true_bit)


@_operation(types.int64, types.float32)
def binary_exponent(builder: Any, value: Any) -> Any:
    """Return the floor of a positive number's binary logarithm; -127 for zero."""
    field = builder.lshr(builder.bitcast(value, _INT), _INT(_MANTISSA))
    return builder.sext(builder.sub(field, _INT(_BIAS)), ir.IntType(64))


@_operation(types.float32, types.int64)
def power_of_two(builder: Any, exponent: Any) -> Any:
    """Raise 2 to a whole exponent, which is capped at 127. An underflow gives 0."""
    for comparison, bound in (("<", exponent.type(-_BIAS)), (">", exponent.type(_BIAS))):
        exponent = builder.select(builder.icmp_signed(comparison, exponent, bound), bound, exponent)
    field = builder.add(builder.trunc(exponent, _INT), _INT(_BIAS))
    return builder.bitcast(builder.shl(field, _INT(_MANTISSA)), ir.FloatType())


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    """Let kernels use an operator on two vectors. Unlike an `overload`, this is not compiled."""
    type_callable(symbol)(lambda _: lambda x, y: _lanes if x == y == _lanes else None)
    lower_builtin(symbol, _lanes, _lanes)(
        lambda _c, builder, _s, values: getattr(builder, instruction)(*values)
    )


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@inline
def zeros(size: int) -> np.ndarray:
    """Make a float32 array of zeros that starts on a cache line, for Python or for a kernel."""
    padded = np.zeros(size + LANES, np.float32)
    skip = -(np.int64(padded.ctypes.data) // 4) % LANES
    return padded[skip : skip + size]


def aligned(table: np.ndarray) -> np.ndarray:
    """Copy a table into float32 rows that are whole vectors."""
    width = -(-table.shape[1] // LANES) * LANES
    copy = zeros(len(table) * width).reshape(len(table), width)
    copy[:, : table.shape[1]] = table
    return copy
