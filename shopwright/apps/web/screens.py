"""The planner's pages, and the scripts that they share with the reports."""

from importlib.resources import files
from pathlib import Path
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse

from shopwright.apps.web.begun_lots import begun_lots
from shopwright.apps.web.instructions import methods
from shopwright.apps.web.pages import page
from shopwright.apps.web.reporting import Floor
from shopwright.apps.web.shown import Shown
from shopwright.apps.web.site import Here, Live
from shopwright.model import BadInput, Lot
from shopwright.report import units
from shopwright.report.dispatch_lists import has_ended
from shopwright.report.outlook import in_loads
from shopwright.report.rosters import rosters
from shopwright.tasks.shelf import Shelf

router = APIRouter(include_in_schema=False)

_SHARED = files("shopwright.report") / "templates"


@router.get("/")
def board(request: Request, site: Here) -> Response:
    return page(request, "board.html" if Shelf(site.plant).latest() else "first_plan.html")


@router.get("/orders")
def orders(request: Request, _: Shown) -> Response:
    return page(request, "orders.html")


@router.get("/material")
def material(request: Request, _: Shown) -> Response:
    return page(request, "material.html")


@router.get("/what-if")
def what_if(request: Request, _: Shown) -> Response:
    return page(request, "what_if.html")


@router.get("/advice")
def advice(request: Request, _: Live) -> Response:
    return page(request, "advice.html")


@router.get("/decisions")
def decisions(request: Request, _: Live) -> Response:
    return page(request, "decisions.html")


@router.get("/front")
def front(request: Request, _: Live) -> Response:
    return page(request, "front.html")


@router.get("/history")
def history(request: Request, site: Here) -> Response:
    settings = site.settings
    return page(request, "history.html", zone=settings.zone if settings.start else "")


@router.get("/dispatch")
def dispatch(
    request: Request,
    subject: Shown,
    site: Here,
    floor: Floor,
    machine: str = "",
    operator: str = "",
) -> Response:
    """A sheet of paper for each machine and each operator that has work left."""
    if faults := subject.draft.verdict.faults:
        raise BadInput(f"This plan breaks a rule, so it has no dispatch lists. {faults[0]}")
    outlook, begun = subject.review.outlook, begun_lots(site, floor, subject)

    def is_finished(lot: Lot) -> bool:
        reported = begun.get(lot.lot)
        return reported.end is not None if reported else has_ended(lot, subject.draft.now)

    busy = {
        name: left
        for name, queue in outlook.queues.items()
        if (left := [booking for booking in queue if not is_finished(booking.lot)])
    }
    staffed = {
        name: ahead
        for name, roster in rosters(outlook).items()
        if (ahead := [a for a in roster if not all(is_finished(b.lot) for b in a.load)])
    }
    everything = not (machine or operator)
    latest = Shelf(site.plant).latest()
    return page(
        request,
        "dispatch.html",
        subject=subject,
        superseded_by=latest.name if latest and latest != subject.base.folder else None,
        begun=begun,
        machines=list(busy),
        machine=machine,
        queues={name: queue for name, queue in busy.items() if everything or name == machine},
        in_loads=in_loads,
        operators=list(staffed),
        operator=operator,
        rosters={name: own for name, own in staffed.items() if everything or name == operator},
        deliveries=outlook.deliveries,
        methods=methods(outlook.plant, subject.draft.plan),
        clock=outlook.plant.clock,
        units=units,
    )


@router.get("/shared/gantt.js")
def gantt_script() -> Response:
    text = "".join((_SHARED / name).read_text("utf-8") for name in ("clock.js", "gantt.js"))
    return Response(text, media_type="text/javascript")


@router.get("/shared/plotly.js")
def plotly_script() -> Response:
    path = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
    return FileResponse(path, headers={"Cache-Control": "private, max-age=86400"})


@router.get("/shared/{name}")
def shared(name: Literal["gantt.css", "heat.css", "heat.js", "plot.js", "table.js"]) -> Response:
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    return Response((_SHARED / name).read_bytes(), media_type=kind)
