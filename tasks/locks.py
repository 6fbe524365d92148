"""Locks that the operating system releases when their process dies, so none is ever stale."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from shopwright.model import BadInput

LONGEST_WAIT_MINUTES = 60
"""So that runs from cron do not pile up behind one that hangs."""


@contextmanager
def turn(path: Path, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Holds a lock, after calling `on_wait` and waiting if another process has it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        on_wait()
        try:
            lock.acquire(timeout=LONGEST_WAIT_MINUTES * 60)
        except Timeout:
            raise BadInput(
                f"Another run has held {path} for {LONGEST_WAIT_MINUTES} minutes. "
                "Wait for it, or end its process."
            ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def claim(folder: Path, clear: Callable[[Path], None]) -> Iterator[None]:
    """Makes a folder and marks it as in use. `clear` gets each sibling whose owner has gone."""
    with turn(folder.parent / "claims.lock"):
        for other in [each for each in folder.parent.iterdir() if each.is_dir()]:
            with suppress(Timeout, FileNotFoundError):
                with FileLock(other / "owner.lock", blocking=False):
                    pass
                clear(other)
        folder.mkdir()
        owner = FileLock(folder / "owner.lock")
        owner.acquire()
    try:
        yield
    finally:
        owner.release()
