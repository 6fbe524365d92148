"""The clock of all budgets. It stands still while the process loads or compiles code."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from time import monotonic


class _Stopwatch:
    def __init__(self) -> None:
        self._lock = Lock()
        self._loaders = 0
        self._stopped_at = self._lost = 0.0

    def now(self) -> float:
        """Seconds from some moment in the past."""
        with self._lock:
            return (self._stopped_at if self._loaders else monotonic()) - self._lost

    @contextmanager
    def loading(self) -> Iterator[None]:
        """For work that a process does only once. It may nest, and overlap between threads."""
        with self._lock:
            if not self._loaders:
                self._stopped_at = monotonic()
            self._loaders += 1
        try:
            yield
        finally:
            with self._lock:
                self._loaders -= 1
                if not self._loaders:
                    self._lost += monotonic() - self._stopped_at


_STOPWATCH = _Stopwatch()
now, loading = _STOPWATCH.now, _STOPWATCH.loading
