"""Groups of arrays that compiled code passes around as one pointer.

numba passes a tuple of arrays by value, seven words an array. With the thirty arrays of a search,
that made it several times slower both to compile and to run.
"""

import operator
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

WORD = ir.IntType(64)


@dataclass(frozen=True, eq=False)
class Bundle:
    """A base for frozen dataclasses of one-dimensional arrays, numbers and other bundles.

    Compiled code can index the arrays, from 0, and take their `len`. An index is checked only
    under NUMBA_BOUNDSCHECK=1, where a negative one is a fault too.
    """

    @cached_property
    def _table(self) -> np.ndarray:
        """Two words a field: an array's address and length, a bundle's address, or a number."""
        table = np.zeros((len(fields(self)), 2), np.int64)
        for row, value in zip(table, self._values(), strict=True):
            if isinstance(value, np.ndarray):
                assert value.ndim == 1 and value.flags.c_contiguous
                row[:] = value.ctypes.data, len(value)
            elif isinstance(value, Bundle):
                row[0] = value._address
            else:
                row.view(np.float64 if isinstance(value, float) else np.int64)[0] = value
        return table

    @cached_property
    def _address(self) -> int:
        return int(self._table.ctypes.data)

    @cached_property
    def _numba_type_(self) -> "BundleType":
        members = tuple((field.name, _type_of(getattr(self, field.name))) for field in fields(self))
        return BundleType(type(self).__name__, members)

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy must not inherit the addresses."""
        return type(self), self._values()


def _type_of(value: Any) -> types.Type:
    if isinstance(value, np.ndarray):
        return _rows_of(value.dtype)
    if isinstance(value, Bundle):
        return value._numba_type_
    return types.float64 if isinstance(value, float) else types.int64


@cache
def _rows_of(dtype: np.dtype) -> types.Type:
    return RowsType(from_dtype(dtype))


class BundleType(types.Type):
    def __init__(self, name: str, members: tuple[tuple[str, types.Type], ...]) -> None:
        self.members = members
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.members


class RowsType(types.Type):
    def __init__(self, dtype: types.Type) -> None:
        self.dtype = dtype
        super().__init__(f"Rows({dtype})")


@register_model(BundleType)
@register_model(RowsType)
class _Pointer(models.PrimitiveModel):
    """A bundle is the address of its table, and an array that of its two words there."""

    def __init__(self, manager: Any, kind: types.Type) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@unbox(BundleType)
def _unbox(kind: BundleType, bundle: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(bundle, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


@templates.infer_getattr
class _Field(templates.AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> types.Type | None:
        return dict(kind.members).get(name)


@templates.infer_global(operator.getitem)
class _GetItem(templates.AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        if isinstance(args[0], RowsType) and isinstance(args[1], types.Integer):
            return args[0].dtype(args[0], types.int64)
        return None


@templates.infer_global(operator.setitem)
class _SetItem(templates.AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        if isinstance(args[0], RowsType) and isinstance(args[1], types.Integer):
            return types.none(args[0], types.int64, args[0].dtype)
        return None


@templates.infer_global(len)
class _Length(templates.AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        return types.int64(args[0]) if isinstance(args[0], RowsType) else None


def _read(builder: Any, table: Any, word: int, kind: Any) -> Any:
    """A word of a table. It never changes, so the compiler may keep it in a register."""
    value = builder.load(builder.bitcast(builder.gep(table, [WORD(word)]), kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, args[1], _read(builder, args[0], 1, WORD))
    item = context.get_data_type(signature.args[0].dtype)
    return builder.gep(_read(builder, args[0], 0, item.as_pointer()), [args[1]], inbounds=True)


@lower_getattr_generic(BundleType)
def _field(context: Any, builder: Any, kind: BundleType, table: Any, name: str) -> Any:
    place = [member for member, _ in kind.members].index(name)
    member = kind.members[place][1]
    if isinstance(member, RowsType):
        return builder.gep(table, [WORD(2 * place)])
    return _read(builder, table, 2 * place, context.get_value_type(member))


@lower_builtin(operator.getitem, RowsType, types.Integer)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    item = _item(context, builder, signature, args)
    return context.unpack_value(builder, signature.return_type, item)


@lower_builtin(operator.setitem, RowsType, types.Integer, types.Any)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    item, kind = _item(context, builder, signature, args), signature.args[2]
    if isinstance(kind, types.Record):  # numba would copy it byte by byte.
        cgutils.raw_memcpy(builder, item, args[2], WORD(kind.size), 1)
    else:
        context.pack_value(builder, kind, args[2], item)
    return context.get_dummy_value()


@lower_builtin(len, RowsType)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _read(builder, args[0], 1, WORD)
