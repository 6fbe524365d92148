"""The routes of the Data page."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from fastapi import APIRouter, FastAPI, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse

from shopwright.apps.web import API
from shopwright.apps.web.data import (
    changes,
    files,
    matching,
    offers,
    overview,
    rates,
    readiness,
    schema,
)
from shopwright.apps.web.data.reader import Reader
from shopwright.apps.web.guard import PLANNER, takes
from shopwright.apps.web.pages import page
from shopwright.apps.web.site import Here
from shopwright.tables.formats.files import SUFFIXES
from shopwright.tables.schema import TABLES

DATA = f"{API}/data"
_BYTES = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
reader = Reader()


@asynccontextmanager
async def _lifespan(_: FastAPI) -> AsyncIterator[None]:
    yield
    reader.close()


router = APIRouter(tags=["data"], lifespan=_lifespan)


@router.get("/data", include_in_schema=False)
def data_page(request: Request) -> HTMLResponse:
    limits = {"most_bytes": files.MOST_BYTES, "most_unpacked": files.MOST_UNPACKED_BYTES}
    return page(request, "data.html", tables=TABLES, suffixes=SUFFIXES, **limits)


@router.get(DATA)
async def read_data(site: Here) -> schema.Overview:
    """The plant's files, sources and settings, and what is guessed of files not yet mapped."""
    return await reader.ask(overview.overview, site.plant)


@router.get(f"{DATA}/readiness")
async def read_readiness(site: Here) -> schema.Readiness:
    """Reads and learns the plant as a run would, but does not plan it."""
    return await reader.ask(readiness.readiness, site.plant)


@router.get(f"{DATA}/rejected")
async def read_rejected(site: Here) -> schema.Rejections:
    """The rows that the last run rejected."""
    return await reader.ask(readiness.last_rejected, site.plant)


@router.post(
    f"{DATA}/files",
    status_code=201,
    dependencies=[PLANNER],
    openapi_extra={"requestBody": {"required": True, "content": _BYTES}},
)
@takes(files.MOST_BYTES)
async def upload_file(
    site: Here,
    request: Request,
    name: schema.Text,
    existing: files.Existing = "refuse",
    anyway: bool = False,
) -> schema.Stored:
    """The body is the file: up to 50 MB, and 300 MB unpacked. What it replaces is kept.

    If a source would read it and could not, the error is `unfit`, unless it is wanted `anyway`.
    """
    name = files.safe_name(name)
    with TemporaryDirectory() as folder:
        with Path(folder, name).open("wb") as upload:
            async for piece in request.stream():
                await run_in_threadpool(upload.write, piece)
        return await reader.ask(files.take_in, site.plant, Path(folder, name), existing, anyway)


@router.delete(f"{DATA}/files", dependencies=[PLANNER])
async def put_file_away(site: Here, name: schema.Text) -> schema.Stored:
    """Moves an export to data/former/."""
    return await reader.ask(files.put_away, site.plant, name)


@router.get(f"{DATA}/mapping", dependencies=[PLANNER])
async def read_mapping(site: Here, origin: Annotated[schema.Origin, Query()]) -> schema.Preview:
    """The saved mapping of a source, or the suggested one of a sheet, with its preview."""
    return await reader.ask(matching.suggested, site.plant, origin)


@router.post(f"{DATA}/preview", dependencies=[PLANNER])
async def preview_mapping(site: Here, mapping: schema.Mapping) -> schema.Preview:
    """Saves nothing."""
    return await reader.ask(matching.previewed, site.plant, mapping)


@router.put(f"{DATA}/mapping", dependencies=[PLANNER])
async def save_mapping(site: Here, mapping: schema.NewMapping) -> schema.Changed:
    return await reader.ask(matching.save, site.plant, mapping)


@router.delete(f"{DATA}/mapping", dependencies=[PLANNER])
async def remove_mapping(site: Here, asked: Annotated[schema.Removal, Query()]) -> schema.Changed:
    """Its files stay."""
    return await reader.ask(changes.remove_source, site.plant, asked)


@router.post(f"{DATA}/suggestions", dependencies=[PLANNER])
async def accept_suggestions(site: Here, asked: schema.Acceptance) -> schema.Changed:
    """Uses every `plain` successor, and saves every `plain` suggestion with its guesses marked."""
    return await reader.ask(offers.accept_all, site.plant, asked)


@router.post(f"{DATA}/successors", dependencies=[PLANNER])
async def accept_successor(site: Here, asked: schema.SuccessorChoice) -> schema.Changed:
    """Lets the sources that a file fits read it. A file that it replaces moves to data/former/."""
    return await reader.ask(offers.accept_successor, site.plant, asked)


@router.post(f"{DATA}/undo", dependencies=[PLANNER])
async def undo_change(site: Here, asked: schema.Undo) -> schema.Changed:
    """Takes back one change, unless a later one builds on it."""
    return await reader.ask(changes.undo, site.plant, asked)


@router.put(f"{DATA}/settings", dependencies=[PLANNER])
async def save_settings(site: Here, asked: schema.NewBasics) -> schema.Changed:
    return await reader.ask(changes.set_basics, site.plant, asked)


@router.get(f"{DATA}/rates")
async def read_rates(site: Here, search: schema.Text = "") -> schema.Rates:
    """As learned from the data as it is now. `search` is for products, machines and tools."""
    return await reader.ask(rates.rates, site.plant, search)


@router.put(f"{DATA}/overrides", dependencies=[PLANNER])
async def override_rate(site: Here, asked: schema.Override) -> schema.Changed:
    return await reader.ask(rates.set_override, site.plant, asked, asked.minutes_each)


@router.delete(f"{DATA}/overrides", dependencies=[PLANNER])
async def remove_override(
    site: Here, asked: Annotated[schema.OverrideRemoval, Query()]
) -> schema.Changed:
    return await reader.ask(rates.set_override, site.plant, asked, None)
