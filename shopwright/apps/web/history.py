"""The routes of the plant's runs: make one, list them, compare two, audit one, fetch its files."""

from contextlib import suppress
from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Response
from fastapi.responses import FileResponse

from shopwright.apps.web import API, work
from shopwright.apps.web.differences import Difference, difference_of
from shopwright.apps.web.errors import Missing
from shopwright.apps.web.guard import PLANNER
from shopwright.apps.web.jobs import JobState
from shopwright.apps.web.schema import Schema, Seconds
from shopwright.apps.web.shown import RUN_NAME, run_folder
from shopwright.apps.web.site import Here, Site
from shopwright.apps.web.views import Measure, labelled, measure_of
from shopwright.model import BadInput
from shopwright.model.objectives import shown
from shopwright.tasks.changes import Side, compare
from shopwright.tasks.record import Record
from shopwright.tasks.shelf import Shelf

REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
)
"""A report holds its own scripts. In a sandbox they cannot act as the one who reads it."""

router = APIRouter(prefix=f"{API}/runs", tags=["runs"])
Run = Annotated[str, Path(pattern=RUN_NAME, description="A run's whole name, or `latest`.")]


class PlanNow(Schema):
    seconds: Seconds = None
    force: bool = False
    """Accept exports that look stale, half-written or shrunken."""


class NewRun(Schema):
    run: str


class RunView(Schema):
    run: str
    is_latest: bool
    flow: str | None = None
    """`plan`, `replan` or `publish`. Unset where the run's record is damaged."""
    created: datetime | None = None
    draft: str | None = None
    """The name of the draft that was published."""
    previous: str | None = None
    data_version: str | None = None
    measures: tuple[Measure, ...] = ()


class Findings(Schema):
    format: int
    run: str
    ok: bool
    faults: list[str]
    verified: list[str]
    notes: list[str]
    solved_again: bool


@router.get("")
def runs(
    site: Here,
    skip: Annotated[int, Query(ge=0)] = 0,
    count: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> list[RunView]:
    """The newest first."""
    shelf = Shelf(site.plant)
    latest, views = shelf.latest(), []
    for folder in shelf.runs()[::-1][skip : skip + count]:
        facts: dict[str, Any] = {"run": folder.name, "is_latest": folder == latest}
        if record := Record.read_if_sound(folder):
            facts |= record.model_dump(include={"flow", "created", "previous"})
            facts["draft"] = record.details.get("draft")
            facts["data_version"] = record.data.get("inputs")
            levels = str(record.parameters.get("objective", "")).split(",")
            names = dict.fromkeys([*shown(levels, record.measures), *record.measures])
            measures = [measure_of(name, record.measures[name]) for name in names]
            facts["measures"] = _labelled(measures, site) if folder == latest else measures
        views.append(RunView(**facts))
    return views


def _labelled(measures: list[Measure], site: Site) -> list[Measure]:
    """The live run's titles head the list. A damaged run is still listed, so it can be audited."""
    with suppress(BadInput, OSError):
        if live := site.latest():
            return [labelled(each, live.plant) for each in measures]
    return measures


@router.post("", status_code=202, response_model=JobState[NewRun], dependencies=[PLANNER])
def plan_now(given: PlanNow, site: Here) -> JobState:
    """As `shopwright run`. The job's result is `NewRun`."""
    arguments = (site.plant, {"seconds": given.seconds}, given.force)
    return site.jobs.submit("plan", work.plan, *arguments, then=lambda run: NewRun(run=run))


@router.get("/{run}/diff")
def diff(run: Run, since: Annotated[str, Query(pattern=RUN_NAME)], site: Here) -> list[Difference]:
    """As `shopwright diff SINCE RUN`."""
    old, new = (Side.of(run_folder(site, name)) for name in (since, run))
    return [difference_of(*each, new.plant) for each in compare(old, new).items()]


@router.post(
    "/{run}/audit", status_code=202, response_model=JobState[Findings], dependencies=[PLANNER]
)
def audit(run: Run, site: Here) -> JobState:
    """As `shopwright audit`. The job's result is `Findings`."""
    folder = run_folder(site, run)
    return site.jobs.submit("audit", work.audit, site.plant, folder, then=Findings.model_validate)


@router.get("/{run}/files/{name}", response_class=FileResponse)
def file(
    run: Run,
    name: Literal["plan.csv", "operators.csv", "plan.xlsx", "report.html", "summary.json"],
    site: Here,
) -> Response:
    path = run_folder(site, run) / name
    if not path.is_file():
        raise Missing(f"Run {run} has lost its {name}. An audit tells more.")
    if name == "report.html":
        return FileResponse(path, headers={"Content-Security-Policy": REPORT_POLICY})
    return FileResponse(path, filename=name)
