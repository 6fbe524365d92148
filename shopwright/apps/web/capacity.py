"""The load and the releases of a plan, as pages and as routes."""

from dataclasses import replace
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response

from shopwright.apps.web import API
from shopwright.apps.web.begun_lots import begun_lots
from shopwright.apps.web.pages import page
from shopwright.apps.web.present import running_minutes
from shopwright.apps.web.reporting import Floor
from shopwright.apps.web.schema import Schema
from shopwright.apps.web.shown import Shown
from shopwright.apps.web.site import Here, Site
from shopwright.evaluate.capacity import Capacity, Kind
from shopwright.model.periods import Length
from shopwright.report.capacity import capacity_section, load_rows
from shopwright.report.parts import Section
from shopwright.report.release import ReleaseList, release_section
from shopwright.solvers.late.release import State

router = APIRouter(tags=["plan"])

Days = Annotated[int, Query(ge=1, le=3650, description="So many days count as today.")]


class LoadRow(Schema):
    resource: str
    period: str
    """The date of its first day, or `later` or `undated`."""
    needed_hours: float
    open_hours: float
    planned_hours: float
    kind: Kind


class ReleaseRow(Schema):
    order: str
    state: State
    release_by: float | None
    """Up to then, no order becomes late or later."""
    latest_start: float | None
    """After this it is late even if it never queues."""
    planned_start: float | None
    needed_by: float | None
    product: str
    step: int
    machine: str
    remark: str


@router.get(f"{API}/plan/load")
def load(subject: Shown, by: Length = "week") -> list[LoadRow]:
    """The rows of `load.csv`."""
    capacity = Capacity(subject.draft.stopped, subject.draft.plan, by)
    return [LoadRow(**row) for row in load_rows(capacity)]


@router.get(f"{API}/plan/release")
def release(subject: Shown, site: Here, floor: Floor, days: Days = 1) -> list[ReleaseRow]:
    """The rows of `release.csv`, the first to release first."""
    return [ReleaseRow(**row) for row in _releases(subject, site, floor, days).rows()]


@router.get("/load", include_in_schema=False)
def load_page(request: Request, subject: Shown, by: Length = "week") -> Response:
    section = capacity_section(Capacity(subject.draft.stopped, subject.draft.plan, by))
    return _page(
        request, replace(section, name="Load"), "by", by, {"By week": "week", "By day": "day"}
    )


@router.get("/release", include_in_schema=False)
def release_page(
    request: Request, subject: Shown, site: Here, floor: Floor, days: Days = 1
) -> Response:
    section = release_section(_releases(subject, site, floor, days))
    tabs = {"Today": 1, "And tomorrow": 2, "4 days": 4, "7 days": 7}
    return _page(request, section, "days", days, tabs)


def _releases(subject: Shown, site: Site, floor: Floor, days: int) -> ReleaseList:
    """An order leaves the list once the floor has reported one of its lots."""
    draft, reported = subject.draft, begun_lots(site, floor, subject)
    begun = {lot.order for lot in draft.plan if lot.lot in reported}
    every = [replace(r, begun=r.begun or r.order in begun) for r in subject.review.releases]
    now = running_minutes(subject.base) if site.is_live(subject.base) else 0.0
    return ReleaseList(draft.plant, every, max(now, draft.now), days)


def _page(
    request: Request,
    section: Section,
    name: str,
    chosen: object,
    tabs: dict[str, Any],
) -> Response:
    """Each tab sets the parameter `name` to its value."""
    which = {key: value for key in ("draft", "run") if (value := request.query_params.get(key))}

    def path(value: object) -> str:
        return f"{request.url.path}?{urlencode(which | {name: value})}"

    paths = {label: path(value) for label, value in tabs.items()}
    return page(
        request,
        "plan_sections.html",
        title=section.name,
        sections=[section],
        tabs=paths,
        tab=path(chosen),
    )
