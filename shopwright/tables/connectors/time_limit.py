"""The time limit of a query, to a database or to DuckDB."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

from shopwright.model import BadInput, limits


@contextmanager
def time_limit(interrupt: Callable[[], object], query: str, fix: str) -> Iterator[Event]:
    """Interrupts a query that takes too long. The event is set from then on."""
    late, done = Event(), Event()

    def watch() -> None:
        wait: float = limits.SELECT_SECONDS
        while not done.wait(wait):  # Between two batches, one interruption can go unheard.
            late.set()
            interrupt()
            wait = 0.1

    watcher = Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield late
    except Exception:
        if not late.is_set():
            raise
        raise BadInput(
            f"{query} is over the limit of {limits.SELECT_SECONDS:g} seconds. {fix}"
        ) from None
    finally:
        done.set()
        watcher.join()
