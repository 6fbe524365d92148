"""Lets SIGTERM and Ctrl-C end a flow in good order, wherever they find it."""

import signal
import sys
from asyncio import CancelledError
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer, current_thread, main_thread
from typing import Any

from shopwright.model.system import signal_self

AGAIN_SECONDS = 0.05


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Prefect passes SIGTERM on, which would end the process before a webhook is told.

    Python drops what a handler raises inside a finaliser or a callback from C, where numba's
    compiler spends much of its time. Such a signal is sent again.
    """
    if current_thread() is not main_thread():
        yield
        return

    def send_again(lost: Any) -> None:
        if issubclass(lost.exc_type, Exception | GeneratorExit | CancelledError):
            hook(lost)
            return
        number = signal.SIGINT if lost.exc_type is KeyboardInterrupt else signal.SIGTERM
        Timer(AGAIN_SECONDS, signal_self, (number,)).start()

    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    hook, sys.unraisablehook = sys.unraisablehook, send_again
    try:
        yield
    finally:
        sys.unraisablehook = hook
        signal.signal(signal.SIGTERM, before)
