"""Sixteen complex numbers that a kernel treats as one value, and the processor keeps in its vector registers.

A tridiagonal solve is a chain of dependent steps, so only solves side by side can fill a processor. Written as a loop
over the frequencies, each link of the chain goes through memory, and takes three times as long.

Lanes are kept in the rows of a real array, of either precision: a row is `LANES` real parts, then their imaginary
parts. They add, subtract and multiply with each other and with real numbers, in their own precision. While they are
only multiplied by real numbers, they serve as `BLOCK` real columns. In an array of one axis, a row is one plain number.
So one kernel solves a single real equation, many that share a matrix, or a block of frequencies.

Each function here says in NumPy what it means, and the code below it tells numba the same.
"""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from vdv.arrays import Complexes, Floats, kernel

LANES = 16
BLOCK = 2 * LANES
Lanes = Complexes


def load(rows: Floats, row: int) -> Lanes:
    """One row of the contiguous array `rows`, all of whose axes but the last count as one."""
    if rows.ndim == 1:
        return np.asarray(rows[row])
    real, imaginary = rows.reshape(-1, 2, LANES)[row]
    return np.asarray(real + 1j * imaginary)


def store(rows: Floats, row: int, value: Lanes) -> None:
    if rows.ndim == 1:
        rows[row] = value
    else:
        rows.reshape(-1, 2, LANES)[row] = value.real, value.imag


def zero(like: Floats) -> Lanes:
    return np.zeros_like(load(like, 0))


def reciprocal(value: Lanes) -> Lanes:
    return np.asarray(value.conj() / (value.real**2 + value.imag**2))


@kernel
def zero_rows(count: int, like: Floats) -> Floats:
    """`count` rows of zeros, of the same kind as `like`'s.

    They are 64-byte aligned, so no load straddles cache lines.
    """
    size = count * (BLOCK if like.ndim > 1 else 1)
    padded = np.zeros(size + LANES, like.dtype)
    skip = -np.int64(padded.ctypes.data) % 64 // like.itemsize
    return padded[skip : skip + size].reshape((count,) + like.shape[1:][-1:])  # noqa: RUF005


def packed(values: Complexes, real: type[np.floating] = np.float64) -> Floats:
    """Pack `values`, whose last axis is the SIMD lanes, into rows."""
    by_row = values.reshape(-1, LANES)
    rows = zero_rows(len(by_row), np.empty((0, BLOCK), real))
    rows[:, :LANES], rows[:, LANES:] = by_row.real, by_row.imag
    return rows


def unpacked(rows: Floats) -> Complexes:
    return np.asarray(rows[..., :LANES] + 1j * rows[..., LANES:])


class _Type(types.Type):  # type: ignore[misc]
    def __init__(self, real: types.Float) -> None:
        self.real = real
        super().__init__(f"Lanes({real})")


@register_model(_Type)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Type) -> None:
        vector = ir.VectorType(manager.lookup(kind.real).get_value_type(), LANES)
        super().__init__(manager, kind, ir.ArrayType(vector, 2))


class _Parts(NamedTuple):
    """The real and imaginary parts of a value, as LLVM vectors. `imaginary` is None for a real number."""

    real: ir.Value
    imaginary: ir.Value | None


class _Writer:
    """Writes the instructions of one operation on lanes of one `kind`."""

    def __init__(self, context: Any, builder: ir.IRBuilder, kind: _Type) -> None:
        self.context, self.builder, self.kind = context, builder, kind
        self.pair = context.get_value_type(kind)
        self.vector = self.pair.element

    def parts(self, kind: types.Type, value: ir.Value) -> _Parts:
        builder = self.builder
        if kind == self.kind:
            return _Parts(builder.extract_value(value, 0), builder.extract_value(value, 1))
        number, firsts = self.context.cast(builder, value, kind, self.kind.real), ir.VectorType(ir.IntType(32), LANES)
        one = builder.insert_element(self.vector(None), number, ir.IntType(32)(0))
        return _Parts(builder.shuffle_vector(one, one, firsts(None)), None)

    def joined(self, real: ir.Value, imaginary: ir.Value) -> ir.Value:
        return self.builder.insert_value(self.builder.insert_value(self.pair(None), real, 0), imaginary, 1)

    def places(self, kind: types.Array, array: ir.Value, row: ir.Value) -> list[ir.Value]:
        """Pointers to a row's two halves."""
        builder, pointer = self.builder, self.vector.as_pointer()
        starts = (builder.add(builder.mul(row, row.type(BLOCK)), row.type(offset)) for offset in (0, LANES))
        return [builder.bitcast(_place(self.context, builder, kind, array, start), pointer) for start in starts]

    def add(self, left: _Parts, right: _Parts) -> ir.Value:
        return self._by_part(self.builder.fadd, left, right)

    def subtract(self, left: _Parts, right: _Parts) -> ir.Value:
        return self._by_part(self.builder.fsub, left, right)

    def multiply(self, left: _Parts, right: _Parts) -> ir.Value:
        (a, b), (c, d), times = left, right, self.builder.fmul
        if b is None or d is None:
            return self.joined(times(a, c), times(a, d) if b is None else times(b, c))
        return self.joined(self.builder.fsub(times(a, c), times(b, d)), self.builder.fadd(times(a, d), times(b, c)))

    def _by_part(self, operation: Callable[..., ir.Value], left: _Parts, right: _Parts) -> ir.Value:
        pairs = (
            (self.vector(None) if part is None else part for part in pair) for pair in zip(left, right, strict=True)
        )
        return self.joined(*(operation(*pair) for pair in pairs))


def _compile_operator(function: Callable[..., Any], write: Callable[[_Writer, _Parts, _Parts], ir.Value]) -> None:
    def result(left: types.Type, right: types.Type) -> _Type | None:
        kinds = {each for each in (left, right) if not isinstance(each, types.Float | types.Integer)}
        return kind if len(kinds) == 1 and isinstance(kind := kinds.pop(), _Type) else None

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]) -> ir.Value:
        writer = _Writer(context, builder, signature.return_type)
        return write(writer, *map(writer.parts, signature.args, values))

    type_callable(function)(lambda _: result)
    for operands in ((_Type, _Type), (_Type, types.Number), (types.Number, _Type)):
        lower_builtin(function, *operands)(lower)


def _row_of(rows: types.Type) -> types.Type | None:
    if not (isinstance(rows, types.Array) and rows.layout == "C" and isinstance(rows.dtype, types.Float)):
        return None
    return _Type(rows.dtype) if rows.ndim > 1 else rows.dtype


def _place(context: Any, builder: ir.IRBuilder, kind: types.Array, array: ir.Value, index: ir.Value) -> ir.Value:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _load(context: Any, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]) -> ir.Value:
    if signature.args[0].ndim == 1:
        return builder.load(_place(context, builder, signature.args[0], *values))
    writer = _Writer(context, builder, signature.return_type)
    return writer.joined(*(builder.load(place, align=4) for place in writer.places(signature.args[0], *values)))


def _store(context: Any, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]) -> ir.Value:
    (rows, row, value), (array, _, kind) = values, signature.args
    if array.ndim == 1:
        builder.store(value, _place(context, builder, array, rows, row))
    else:
        writer = _Writer(context, builder, kind)
        for part, place in zip(writer.parts(kind, value), writer.places(array, rows, row), strict=True):
            builder.store(part, place, align=4)
    return context.get_dummy_value()


def _zero(context: Any, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]) -> ir.Value:
    return context.get_value_type(signature.return_type)(None)


def _reciprocal(context: Any, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]) -> ir.Value:
    if isinstance(signature.return_type, types.Float):
        return builder.fdiv(values[0].type(1.0), values[0])
    writer, times = _Writer(context, builder, signature.return_type), builder.fmul
    real, imaginary = writer.parts(writer.kind, values[0])
    scale = builder.fdiv(writer.vector([1.0] * LANES), builder.fadd(times(real, real), times(imaginary, imaginary)))
    return writer.joined(times(real, scale), builder.fneg(times(imaginary, scale)))


type_callable(load)(lambda _: lambda rows, row: _row_of(rows))
lower_builtin(load, types.Array, types.Integer)(_load)
type_callable(store)(lambda _: lambda rows, row, value: types.none if _row_of(rows) == value else None)
lower_builtin(store, types.Array, types.Integer, types.Any)(_store)
type_callable(zero)(lambda _: lambda like: _row_of(like))
lower_builtin(zero, types.Array)(_zero)
type_callable(reciprocal)(lambda _: lambda value: value if isinstance(value, _Type | types.Float) else None)
lower_builtin(reciprocal, types.Any)(_reciprocal)
_compile_operator(operator.add, _Writer.add)
_compile_operator(operator.sub, _Writer.subtract)
_compile_operator(operator.mul, _Writer.multiply)
