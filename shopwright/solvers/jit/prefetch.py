"""Asks the processor for a record before compiled code needs it."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from shopwright.solvers.jit.compiled import Record

CACHE_LINE = 64
_INT = ir.IntType(32)
_TO_READ, _TO_KEEP, _AS_DATA = _INT(0), _INT(3), _INT(1)


def prefetch(record: Record) -> None:
    """Has no effect but on the time that compiled code takes."""


@type_callable(prefetch)
def _type(_: Any) -> Any:
    return lambda record: types.none


@lower_builtin(prefetch, types.Record)
def _emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
    fetch = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
    first, size = builder.bitcast(args[0], cgutils.voidptr_t), signature.args[0].size
    for offset in (*range(0, size, CACHE_LINE), size - 1):
        builder.call(fetch, [builder.gep(first, [_INT(offset)]), _TO_READ, _TO_KEEP, _AS_DATA])
    return context.get_dummy_value()
