"""The server's desk for reports, and the thread that keeps `floor/events.csv` in step with it."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import lru_cache
from threading import Event, Lock, Thread
from time import thread_time
from typing import Annotated

from fastapi import Depends, FastAPI, Request

from shopwright.apps.web.live import Issued
from shopwright.apps.web.site import Site, live_plan
from shopwright.live.floor import Desk, Followed
from shopwright.live.floor.events import events_of, save_events
from shopwright.live.floor.journal import has_journal
from shopwright.model import ShopwrightError

LOOK_SECONDS = 0.5
REST = 10
"""After writing, the thread rests so many times as long, which leaves the time to terminals."""

log = logging.getLogger(__name__)


@lru_cache(maxsize=4)
def _followed(live: Issued) -> Followed:
    return Followed.of(live.folder, live.plant, live.plan)


class Reporting:
    def __init__(self, site: Site) -> None:
        self._site, self._lock, self._closing = site, Lock(), Event()
        self._desk: Desk | None = None
        self._written: tuple[str, int] | None = None
        self._thread = Thread(target=self._keep_up, name="events", daemon=True)
        self._thread.start()

    def open(self) -> tuple[Desk, Followed]:
        """With the live plan. A plant gets its store only when a terminal is first used."""
        live = live_plan(self._site)
        with self._lock:
            self._desk = self._desk or Desk(self._site.plant)
            return self._desk, _followed(live)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        if self._desk:
            self._desk.close()

    def _keep_up(self) -> None:
        complaint, rest, last = "", 0.0, False
        while not last:
            last, rest = self._closing.wait(rest), LOOK_SECONDS
            try:
                rest += REST * self._write()
            except (ShopwrightError, OSError) as error:
                if complaint != (complaint := str(error)):
                    log.warning("floor/events.csv is not up to date. %s", complaint)

    def _write(self) -> float:
        """Gives the processor's seconds that it took."""
        if not has_journal(self._site.plant):
            return 0.0
        desk, followed = self.open()
        with desk.looking(followed) as (standing, _):
            began, stamp = thread_time(), (followed.run, standing.number)
            if stamp == self._written:
                return 0.0
            events = events_of(standing)
        save_events(self._site.plant, followed, events)
        self._written = stamp
        return thread_time() - began


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.reporting = Reporting(app.state.site)
    yield
    app.state.reporting.close()


async def _reporting(request: Request) -> Reporting:
    return request.app.state.reporting


Floor = Annotated[Reporting, Depends(_reporting)]
