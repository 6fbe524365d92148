"""A hash of everything that goes into a kernel's machine code.

numba notices a change only in a kernel's own file, though it also compiles in the functions that
the kernel calls and the values of the constants that they read.
"""

import dis
import hashlib
import pickle
import sys
from collections.abc import Iterator
from enum import EnumMeta
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
from numba.extending import is_jitted

_LIBRARIES = {*sys.stdlib_module_names, "numba", "numpy"}


def fingerprint(function: Any) -> str:
    """Covers the kernel's file, all that it reaches by name, this package, and bounds checking.

    The layouts of its arguments need no cover, since numba keeps one version for each signature.
    """
    digest = hashlib.sha256(b"checked" if numba.config.BOUNDSCHECK else b"unchecked")
    for path in (Path(function.__code__.co_filename), *sorted(Path(__file__).parent.glob("*.py"))):
        digest.update(path.read_bytes())
    for part in _parts(function, (), set()):
        digest.update(pickle.dumps(part))
    return digest.hexdigest()[:16]


def _parts(value: Any, attributes: tuple[str, ...], seen: set[Any]) -> Iterator[Any]:
    """Plain values that say what `value` means to compiled code that reads these attributes."""
    if is_jitted(value):
        yield repr(sorted(value.targetoptions.items()))
        yield from _parts(value.py_func, (), seen)
    elif isinstance(value, FunctionType) and _is_ours(value.__module__):
        yield value.__qualname__
        if value not in seen:
            seen.add(value)
            yield from _function_parts(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if _is_ours(value.__name__):
            for name in filter(vars(value).__contains__, attributes):
                others = tuple(each for each in attributes if each != name)
                yield from _parts(vars(value)[name], others, seen)
    elif isinstance(value, EnumMeta):
        yield repr(value.__members__)
    elif isinstance(value, type):
        yield repr((value, getattr(value, "_fields", ()), getattr(value, "_field_defaults", ())))
    else:
        yield value
        yield getattr(value, "_fields", ())  # A named tuple is pickled without them.


def _function_parts(function: FunctionType, seen: set[Any]) -> Iterator[Any]:
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    for code in _with_nested(function.__code__):
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        yield code.co_code, code.co_argcount, repr((code.co_names, code.co_varnames, constants))
        named = [function.__globals__.get(name) for name in _globals_read(code)]
        for value in (*named, *cells, *(function.__defaults__ or ())):
            yield from _parts(value, code.co_names, seen)


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


@cache
def _globals_read(code: CodeType) -> list[str]:
    steps = dis.get_instructions(code)
    return sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"})


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES
