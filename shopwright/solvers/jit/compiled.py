"""How code is compiled with numba, cached, and given random numbers."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numpy.typing import NDArray

from shopwright.model import Budget

Function = TypeVar("Function", bound=Callable[..., Any])
Array = NDArray[Any]
Record = Any
"""One element of a structured array, whose fields compiled code reads as attributes."""

# Without numba's runtime a kernel cannot allocate, and pays for no reference counts.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It runs without the GIL, and is cached on disk.

    numba notices a change only in the function's own file, so the cache's folder is named after
    all the sources that the function can reach.
    """
    chosen = numba.config.CACHE_DIR
    home = Path(chosen) if chosen else Path(__file__).parent / "__pycache__"
    numba.config.CACHE_DIR = str(home / f"numba-{_fingerprint(function.__module__)}")
    try:
        return cast(Function, _in_turns(numba.njit(cache=True, nogil=True, **_OPTIONS)(function)))
    finally:
        numba.config.CACHE_DIR = chosen


def inner(function: Function) -> Function:
    """Compiles a function that only compiled code calls."""
    return cast(Function, _widening(numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)))


def inline(function: Function) -> Function:
    """As `inner`, for a function so hot that a call would cost more than its work."""
    compile_ = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
    return cast(Function, _widening(compile_(function)))


def _in_turns(dispatcher: Any) -> Any:
    """Of the processes that need a kernel at once, one compiles it, and the others then load it."""
    compile_, name = dispatcher.compile, dispatcher.__name__
    folder = Path(dispatcher.stats.cache_path)

    def in_turn(signature: Any) -> Any:
        if any(folder.glob(f"*.{name}-*.nbi")):
            return compile_(signature)
        from filelock import FileLock

        waiting_counts_too = event.trigger_event("numba:compile")
        with global_compiler_lock, waiting_counts_too, FileLock(folder / f"{name}.lock"):
            return compile_(signature)

    dispatcher.compile = in_turn
    return dispatcher


def _widening(dispatcher: Any) -> Any:
    """Has a function compiled once, and not again for each constant and each width of integer."""
    template_for = dispatcher.get_call_template

    def widened(kinds: Any, keywords: Any) -> Any:
        plain = map(numba.types.unliteral, kinds)
        wide = (numba.int64 if kind == numba.int32 else kind for kind in plain)
        return template_for(tuple(wide), keywords)

    dispatcher.get_call_template = widened
    return dispatcher


@cache
def _fingerprint(module: str) -> str:
    """A hash of a module's source, and of the modules of ours from which it imports."""
    names = vars(sys.modules[module])
    homes = {str(getattr(value, "__module__", "")) for value in names.values()} - {module}
    digest = hashlib.sha256(Path(names["__file__"]).read_bytes())
    for home in sorted(homes):
        if home.startswith("shopwright.") and not home.startswith("shopwright.model"):
            digest.update(_fingerprint(home).encode())
    return digest.hexdigest()[:12]


@contextmanager
def compiling(budget: Budget, what: str = "search", then: str = "searching") -> Iterator[None]:
    """Says so if a kernel called in here has to be compiled, and stops the budget's clock."""

    class Notice(event.Listener):
        began: float | None = None

        def on_start(self, _: event.Event) -> None:
            if self.began is None:
                self.began = monotonic()
                budget.tell(note=f"compiling the {what}; later runs reuse the compiled code")

        def on_end(self, _: event.Event) -> None:
            pass

    notice = Notice()
    with event.install_listener("numba:compile", notice):
        yield
    if notice.began is not None:
        budget.excuse(monotonic() - notice.began)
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
