"""The process that reads a plant's files, so that a large one never holds up the server.

It does one thing at a time, and keeps what it has read for the next request.
"""

import asyncio
import os
import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Any, TypeVar

from shopwright.apps.web import job_process
from shopwright.apps.web.errors import Busy
from shopwright.model import BadInput, system
from shopwright.model.garbage import collect_seldom

MOST_WAITING = 32
T = TypeVar("T")


class Reader:
    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._waiting = 0

    async def ask(self, work: Callable[..., T], *arguments: Any) -> T:
        if self._waiting >= MOST_WAITING:
            raise Busy("The plant's files are still being read. Try again in a moment.")
        pool = self._pool = self._pool or ProcessPoolExecutor(
            1, get_context("spawn"), _begin, (job_process.NICENESS,)
        )
        self._waiting += 1
        try:
            return await asyncio.wrap_future(pool.submit(work, *arguments))
        except BrokenProcessPool:
            self._pool = None if self._pool is pool else self._pool
            raise BadInput(
                "Reading stopped short, perhaps for lack of memory. Try a smaller file."
            ) from None
        finally:
            self._waiting -= 1

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        self._pool = None


def _begin(niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    system.lower_priority(niceness)
    collect_seldom()
    Thread(target=_end_with_server, daemon=True).start()


def _end_with_server() -> None:
    if server := parent_process():
        server.join()
        os._exit(0)
