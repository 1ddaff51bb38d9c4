"""The innermost loop of a matrix product, written in LLVM code to fit the CPU's registers.

A *tile* is the dot products of `TILE_ROWS` rows of inputs with `TILE_VECTORS` vectors of outputs.
Its sums stay in registers for the whole loop. Each step takes 32 bits of every row: one float32,
two int16 or four int8. A CPU with VNNI multiplies and adds all four of the last in one instruction.
One with only AVX2 takes two such steps together, and sums part of their products in 16 bits.
"""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic

from treetool.decoding.lanes import FLOATS, INTS, LANES, broadcast, call_llvm, pointer_at

_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
MOST_VECTORS = 4
HAS_AVX2, HAS_AVX512, HAS_VNNI = (f"+avx{name}" in _FEATURES for name in ("2", "512bw", "512vnni"))
TILE_ROWS, TILE_VECTORS = (6, MOST_VECTORS) if HAS_AVX512 else (4, 1)
BYTE_OFFSET = 128  # is added to 8-bit inputs, as the CPU takes them without a sign


def fastest_type(bits: int) -> type:
    """Return the type in which this CPU best multiplies numbers of 8, 16 or 32 bits."""
    if bits == 32 or not HAS_AVX2:
        return np.float32
    return np.int8 if bits == 8 and (HAS_VNNI or not HAS_AVX512) else np.int16


@intrinsic
def sum_tile(
    _: Any, rows: Any, first_row: Any, weights: Any, first_vector: Any, starts: Any, sums: Any
) -> Any:
    """Fill the float32 `sums`, (TILE_ROWS, TILE_VECTORS * LANES), with one tile of dot products.

    `rows` is (rows, depth), and `weights` (vectors, depth, LANES) of the same type. Each sum begins
    at its output's value in `starts`, which is (vectors * LANES,) int32. No index is checked.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def address(argument: int, index: Any, kind: Any) -> Any:
            array = signature.args[argument]
            return pointer_at(context, builder, array, values[argument], index, kind)

        def index(argument: int, offset: int, stride: Any) -> Any:
            return builder.mul(builder.add(values[argument], number(offset)), stride)

        kind, number = FLOATS if rows.dtype == types.float32 else INTS, ir.IntType(64)
        depth = builder.extract_value(
            context.make_array(rows)(context, builder, values[0]).shape, 1
        )
        lanes, vectors = number(LANES), range(TILE_VECTORS)
        inputs = [address(0, index(1, row, depth), kind.element) for row in range(TILE_ROWS)]
        panels = [address(2, index(3, at, builder.mul(depth, lanes)), kind) for at in vectors]
        firsts = [builder.load(address(4, index(3, at, lanes), kind), align=4) for at in vectors]
        tile = list(product(range(TILE_ROWS), vectors))
        totals = [cgutils.alloca_once_value(builder, firsts[vector]) for _, vector in tile]
        bits = rows.dtype.bitwidth
        by_avx2 = bits == 8 and HAS_AVX2 and not HAS_VNNI
        add, together = (_add_by_avx2, 2) if by_avx2 else (partial(_add_products, bits=bits), 1)
        with cgutils.for_range(builder, builder.sdiv(depth, number(together * 32 // bits))) as loop:
            first = builder.mul(loop.index, number(together))
            steps = [builder.add(first, number(step)) for step in range(together)]
            rights = [_loads(builder, each, steps) for each in panels]
            lefts = [_loads(builder, each, steps) for each in inputs]
            for total, (row, vector) in zip(totals, tile, strict=True):
                factors = [broadcast(builder, each, kind) for each in lefts[row]] + rights[vector]
                builder.store(add(builder, builder.load(total), *factors), total)
        for position, total in enumerate(map(builder.load, totals)):
            as_floats = total if kind is FLOATS else builder.sitofp(total, FLOATS)
            builder.store(as_floats, address(5, number(position * LANES), FLOATS), align=4)

    return types.none(rows, types.intp, weights, types.intp, starts, sums), emit


def _loads(builder: Any, pointer: Any, indices: list[Any]) -> list[Any]:
    return [builder.load(builder.gep(pointer, [index]), align=4) for index in indices]


def _add_products(builder: Any, sums: Any, inputs: Any, weights: Any, bits: int) -> Any:
    """Emit the code that adds to each lane of `sums` the products of the numbers in that lane."""
    if bits == 32:
        return call_llvm(builder, f"fmuladd.v{LANES}f32", FLOATS, inputs, weights, sums)
    if bits == 8 and HAS_VNNI:
        return call_llvm(builder, "x86.avx512.vpdpbusd.512", INTS, sums, inputs, weights)
    count = 32 // bits
    narrow, wide = (ir.VectorType(ir.IntType(size), count * LANES) for size in (bits, 32))
    widen = builder.zext if bits == 8 else builder.sext
    products = builder.mul(
        widen(builder.bitcast(inputs, narrow), wide),
        builder.sext(builder.bitcast(weights, narrow), wide),
    )
    parts = [ir.Constant(INTS, [*range(part, count * LANES, count)]) for part in range(count)]
    first, *others = [builder.shuffle_vector(products, products, part) for part in parts]
    for other in others:  # for int16, LLVM makes one instruction of all this
        first = builder.add(first, other)
    return builder.add(first, sums)


def _add_by_avx2(builder: Any, sums: Any, *factors: Any) -> Any:
    """Do as `_add_products` does for 8 bits, given the inputs of two steps and then their weights.

    Products are summed in fours in 16 bits, and only then in 32. `products.packed` keeps the
    weights small enough for that. A register holds half of the lanes.
    """
    octets, shorts, half = (ir.VectorType(ir.IntType(size), 256 // size) for size in (8, 16, 32))
    halves = []
    for first in (0, half.count):
        lanes = ir.Constant(half, [*range(first, first + half.count)])
        own = [builder.bitcast(builder.shuffle_vector(x, x, lanes), octets) for x in factors]
        steps = own[::2], own[1::2]
        pairs = [call_llvm(builder, "x86.avx2.pmadd.ub.sw", shorts, *step) for step in steps]
        ones = shorts([1] * shorts.count)
        halves.append(call_llvm(builder, "x86.avx2.pmadd.wd", half, builder.add(*pairs), ones))
    return builder.add(builder.shuffle_vector(*halves, ir.Constant(INTS, [*range(LANES)])), sums)
