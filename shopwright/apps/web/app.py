"""Puts the routes of a plant's server together, behind the guard."""

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from shopwright.apps.web import (
    advice,
    capacity,
    decisions,
    exports,
    fronts,
    history,
    instructions,
    material,
    plans,
    promises,
    screens,
    service,
    stateless,
    terminals,
    track_record,
)
from shopwright.apps.web import draft_jobs as trying
from shopwright.apps.web import drafts as drafting
from shopwright.apps.web.access import Access
from shopwright.apps.web.data import routes as data
from shopwright.apps.web.errors import Failure
from shopwright.apps.web.guard import VIEWER, Guard
from shopwright.apps.web.jobs import Jobs
from shopwright.apps.web.pages import refusal
from shopwright.apps.web.site import Site
from shopwright.model import ShopwrightError
from shopwright.tasks.layout import locate_plant

ROUTERS = [
    plans.router,
    material.router,
    capacity.router,
    drafting.router,
    trying.router,
    decisions.router,
    promises.router,
    instructions.router,
    advice.router,
    fronts.router,
    history.router,
    track_record.router,
    exports.router,
    data.router,
    screens.router,
    terminals.router,
    stateless.router,
]
FAILURES = (ShopwrightError, HTTPException, RequestValidationError, OSError, Exception)
MEDIA_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
"""On Windows Python asks the registry, where a script may be `text/plain`. No browser runs that."""


def create_app(
    plant: Path | None, access: Access | None = None, jobs: Jobs | None = None
) -> FastAPI:
    """Without a plant, it has only the stateless route."""
    site = Site(locate_plant(plant) if plant else Path(), access or Access(), jobs or Jobs())

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        site.jobs.close()

    app = FastAPI(
        title="shopwright",
        version=version("shopwright"),
        description="Times are minutes after the plan's start, unless a field says otherwise.",
        docs_url=None,  # Both pages of FastAPI load their scripts from the network.
        redoc_url=None,
        lifespan=lifespan,
        responses={"4XX": {"model": Failure}},
    )
    for failure in FAILURES:
        app.add_exception_handler(failure, refusal)
    app.state.site = site
    app.add_middleware(Guard, site=site)
    app.include_router(service.router)
    for router in ROUTERS if plant else [stateless.router]:
        app.include_router(router, dependencies=[VIEWER])
    for suffix, media_type in MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app.mount("/static", StaticFiles(packages=[("shopwright.apps.web", "static")]))
    return app
