"""What all routes of a server share, and how a route asks for it."""

from dataclasses import dataclass, field
from pathlib import Path
from threading import Lock
from typing import Annotated

from fastapi import Depends, Request

from shopwright.apps.web.access import Access
from shopwright.apps.web.errors import Missing
from shopwright.apps.web.jobs import Jobs
from shopwright.apps.web.live import Issued, read_issued
from shopwright.model import BadInput
from shopwright.tables import Settings, read_settings
from shopwright.tasks.shelf import Shelf


@dataclass(frozen=True, eq=False)
class Site:
    plant: Path
    """The plant's folder."""
    access: Access
    jobs: Jobs
    _reading: Lock = field(default_factory=Lock)

    @property
    def settings(self) -> Settings:
        """Of `plan.yaml`. A fault there fails the next run, but not the pages."""
        try:
            return read_settings(self.plant)
        except BadInput:
            return Settings()

    def latest(self) -> Issued | None:
        """The live plan, if there is one."""
        folder = Shelf(self.plant).latest()
        with self._reading:  # Else every terminal would read a new plan for itself.
            return read_issued(folder) if folder else None

    def is_live(self, run: Issued) -> bool:
        return Shelf(self.plant).latest() == run.folder


async def _site(request: Request) -> Site:
    return request.app.state.site


Here = Annotated[Site, Depends(_site)]


def live_plan(site: Here) -> Issued:
    if live := site.latest():
        return live
    raise Missing("This plant has no plan yet. Choose Plan now on the board.")


Live = Annotated[Issued, Depends(live_plan)]
