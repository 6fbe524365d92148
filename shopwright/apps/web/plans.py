"""The routes that read a plan: the live one, or that of `?draft=` or `?run=`."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse

from shopwright.apps.web import API
from shopwright.apps.web.attention import Concern, concerns
from shopwright.apps.web.begun_lots import BegunLot, begun_lots
from shopwright.apps.web.chart import Chart
from shopwright.apps.web.errors import Missing
from shopwright.apps.web.instructions import methods
from shopwright.apps.web.reporting import Floor
from shopwright.apps.web.schema import Schema
from shopwright.apps.web.shown import Shown
from shopwright.apps.web.site import Here
from shopwright.apps.web.views import PlanView, view_of
from shopwright.model import BadInput, Lot
from shopwright.model.rows import Shortage
from shopwright.model.ways import Ways
from shopwright.report.gantt import chart_of
from shopwright.report.units import naturally

router = APIRouter(prefix=f"{API}/plan", tags=["plan"])


class LotView(Schema):
    lot: Lot
    machines: list[str]
    """Those that have a routing for it."""
    fixed: str | None
    """Why it cannot be moved, if it cannot."""
    method: str
    """Its recipe or cell in one line, if it has one."""


class OrderView(Schema):
    order: str
    product: str
    pieces: int | float
    shown: dict[str, str]
    """The user's own columns that `show` names."""
    weight: float
    due: float | None
    start: float | None
    end: float | None
    status: str
    """`late`, `on time`, `planned` (undated), `proposed`, `blocked`, `declined` or `finished`."""
    minutes_late: float
    p90_end: float | None
    """By then it ends nine times in ten. Only for a plan with chance, of which none has begun."""


class CauseView(Schema):
    kind: str
    name: str
    minutes: float
    sentence: str
    arrives: float | None
    """The delivery or purchase that it waits for."""
    working_minutes: float | None
    """How long the order waits within the shifts."""
    actionable: bool


class Why(Schema):
    order: str
    status: str
    due: float | None
    end: float | None
    minutes_late: float
    causes: list[CauseView]
    """The actionable ones first. Their minutes add up to `minutes_late`."""
    unhindered_end: float | None
    """When a late order would end if it never had to wait."""
    lacks: list[Shortage]
    """What a blocked order can never get."""
    blocked_by: list[str]
    """The blocked orders that must end first."""


class Names(Schema):
    products: list[str]
    machines: list[str]
    tools: list[str]
    calendars: list[str]


@router.get("")
def plan(subject: Shown, site: Here) -> PlanView:
    """The checker's verdict and the measures. For a draft, beside those of the live plan."""
    return view_of(site, subject)


@router.get("/attention")
def attention(subject: Shown, site: Here) -> list[Concern]:
    """What a planner should look at, the most pressing first."""
    return list(concerns(site, subject))


@router.get("/chart", response_model=Chart)
def chart(subject: Shown) -> Response:
    """The data of the Gantt chart."""
    return JSONResponse(chart_of(subject.review.outlook))


@router.get("/floor")
def begun(subject: Shown, site: Here, floor: Floor) -> list[BegunLot]:
    """The lots that are reported as running or finished, with their counts and real times."""
    return list(begun_lots(site, floor, subject).values())


@router.get("/lots")
def lots(subject: Shown, machine: str | None = None, order: str | None = None) -> list[Lot]:
    """The rows of `plan.csv`, finished lots too."""
    there = (lot for lot in subject.draft.plan if machine in (None, lot.machine))
    return [lot for lot in there if order in (None, lot.order)]


@router.get("/lot")
def lot(subject: Shown, name: str) -> LotView:
    draft, ways = subject.draft, Ways(subject.draft.plant)
    found = next((lot for lot in draft.plan if lot.lot == name), None)
    if found is None:
        raise Missing(f"The plan has no lot {name!r}.")
    machines = sorted((unit for unit in draft.plant.units if ways.on(unit, found)), key=naturally)
    method = methods(draft.plant, (found,)).get(name, "")
    try:
        return LotView(lot=draft.open_lot(name), machines=machines, fixed=None, method=method)
    except BadInput as error:
        return LotView(lot=found, machines=machines, fixed=str(error), method=method)


@router.get("/orders")
def orders(subject: Shown) -> list[OrderView]:
    """Blocked ones first, then the latest, then by their ends."""
    outlook = subject.review.outlook
    deliveries, simulation = outlook.deliveries.values(), outlook.simulation
    safe = {name: each.p90_end for name, each in simulation.orders.items()} if simulation else {}
    return [
        OrderView(
            **{name: getattr(each.order, name) for name in ("order", "product", "weight", "due")},
            **{name: getattr(each, name) for name in ("pieces", "start", "end", "status")},
            shown=dict(each.order.shown),
            minutes_late=each.minutes_late,
            p90_end=safe.get(each.order.order),
        )
        for each in sorted(deliveries, key=lambda each: each.rank)
    ]


@router.get("/explanation")
def explanation(subject: Shown, order: str) -> Why:
    """Why is this order late?"""
    return Why.model_validate(subject.review.explainer.explain(order), from_attributes=True)


@router.get("/names")
def names(subject: Shown) -> Names:
    """What a supposition may name."""
    plant = subject.draft.plant
    found = {
        "products": {row.product for row in plant.routings if not row.for_order},
        "machines": plant.units,
        "tools": {row.tool for row in plant.tools},
        "calendars": {row.calendar for row in plant.shifts},
    }
    return Names(**{kind: sorted(each, key=naturally) for kind, each in found.items()})
