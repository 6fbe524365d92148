"""The clock of all budgets. It stands still while the process loads or compiles code."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from threading import Lock
from time import monotonic

SHORTEST_PAUSE = 1e-3
"""Seconds. Code that is loaded already takes less, and such pauses are not worth keeping."""

_lock = Lock()
_loading_since: list[float] = []
"""For each block that is loading now, when the pause began."""
_pauses: list[tuple[float, float]] = []


def now() -> float:
    """A reading of `time.monotonic`."""
    return monotonic()


def since(moment: float) -> float:
    """The seconds that have passed since then, less those of loading."""
    with _lock:
        until = max(moment, _loading_since[0]) if _loading_since else monotonic()
        later = takewhile(lambda pause: pause[1] > moment, reversed(_pauses))
        return until - moment - sum(end - max(start, moment) for start, end in later)


@contextmanager
def loading() -> Iterator[None]:
    """For work that a process does only once. It may nest, and overlap between threads."""
    with _lock:
        _loading_since.append(_loading_since[0] if _loading_since else monotonic())
    try:
        yield
    finally:
        with _lock:
            start, end = _loading_since.pop(), monotonic()
            if not _loading_since and end - start > SHORTEST_PAUSE:
                _pauses.append((start, end))
