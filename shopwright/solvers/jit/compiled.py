"""How code is compiled with numba, cached, and given random numbers."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import overload
from numpy.typing import NDArray

from shopwright.model import Budget
from shopwright.model.stopwatch import loading
from shopwright.solvers.jit.fingerprint import fingerprint
from shopwright.solvers.jit.linking import PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Array = NDArray[Any]
Record = Any
"""One element of a structured array, whose fields compiled code reads as attributes."""

# Without numba's runtime a kernel cannot allocate, and pays for no reference counts.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_AS_PART = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": PartCompiler}

log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It runs without the GIL, and is cached on disk.

    With NUMBA_BOUNDSCHECK=1 in the environment, a bad index raises an `IndexError`.
    """
    return cast(Function, _cached(numba.njit(nogil=True, **_OPTIONS)(function)))


def inner(function: Function) -> Function:
    """Compiles a function that only compiled code calls."""
    return cast(Function, _widening(numba.njit(**_AS_PART)(function)))


def inline(function: Function) -> Function:
    """As `inner`, for a function so hot that a call would cost more than its work."""
    return cast(Function, _widening(numba.njit(forceinline=True, **_AS_PART)(function)))


def spliced(function: Function) -> Function:
    """As `inner`, for a thin function that calls a large one. It is compiled as part of its caller.

    numba compiles every function anew with all that it calls, so each layer adds to the time.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def only_for(kind: type) -> Callable[[Function], Function]:
    """As `inner`, where the first argument is a bundle of that class, and there is no result.

    With any other bundle the call does nothing, and so costs no time to run or to compile.
    """

    def nothing(*_: Any) -> None:
        pass

    def declare(function: Function) -> Function:
        @overload(function, jit_options=_AS_PART, strict=False)
        def chosen(first: Any, *_: Any) -> Any:
            return function if first.name == kind.__name__ else nothing

        return function

    return declare


def _cached(dispatcher: Any) -> Any:
    """Of the processes that need a kernel at once, one compiles it, and the others then load it."""
    compile_ = dispatcher.compile

    def in_turn(signature: Any) -> Any:
        with loading(), global_compiler_lock:
            stem = _open_cache(dispatcher)
            if stem is None or any(stem.parent.glob(f"*.{stem.name}-*.nbi")):
                return compile_(signature)
            waiting_counts_too = event.trigger_event("numba:compile")
            with waiting_counts_too, FileLock(f"{stem}.lock"):
                return compile_(signature)

    dispatcher.compile = in_turn
    return dispatcher


@cache
def _open_cache(dispatcher: Any) -> Path | None:
    """Turns a kernel's cache on, and gives its folder and name. None if no folder can be written.

    numba chooses the folder. It names the files after the function, so the fingerprint goes there.
    This waits for the first call, by when all that the kernel reads has been defined.
    """
    function = dispatcher.py_func
    plain, marked = function.__qualname__, f"{function.__name__}_{fingerprint(function)}"
    function.__qualname__ = marked
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        _warn_of_no_cache()
        return None
    finally:
        function.__qualname__ = plain
    return Path(dispatcher.stats.cache_path, marked)


@cache
def _warn_of_no_cache() -> None:
    log.warning(
        "Compiled code cannot be stored, so every run compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written."
    )


def _widening(dispatcher: Any) -> Any:
    """Has a function compiled once, and not again for each constant and each width of integer."""
    template_for = dispatcher.get_call_template

    def widened(kinds: Any, keywords: Any) -> Any:
        plain = map(numba.types.unliteral, kinds)
        wide = (numba.int64 if kind == numba.int32 else kind for kind in plain)
        return template_for(tuple(wide), keywords)

    dispatcher.get_call_template = widened
    return dispatcher


@contextmanager
def compiling(budget: Budget, what: str = "search", then: str = "searching") -> Iterator[None]:
    """Says so if a kernel called in here has to be compiled."""

    class Notice(event.Listener):
        given = False

        def on_start(self, _: event.Event) -> None:
            if not self.given:
                self.given = True
                budget.tell(note=f"compiling the {what}; later runs reuse the compiled code")

        def on_end(self, _: event.Event) -> None:
            pass

    notice = Notice()
    with event.install_listener("numba:compile", notice):
        yield
    if notice.given:
        budget.tell(note=then)


def new_rng(*seeds: int) -> Array:
    """The state of a stream of random numbers. Each thread needs its own."""
    padded = np.random.SeedSequence(seeds).generate_state(16, np.uint64)
    return padded | np.uint64(1)  # Long enough to have a cache line to itself.


@inline
def uniform(state: Array) -> float:
    """A random number in [0, 1), by xorshift64*."""
    bits = state[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    state[0] = bits
    return float(np.int64((bits * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11))) * 2.0**-53


@inline
def below(state: Array, count: int) -> int:
    """A random whole number in [0, count)."""
    return int(uniform(state) * count)
