"""How a lot is made, where a recipe model or a cell model gave its times."""

from fastapi import APIRouter, Request, Response

from shopwright.apps.web import API
from shopwright.apps.web.errors import Missing
from shopwright.apps.web.pages import page
from shopwright.apps.web.schema import Schema
from shopwright.apps.web.shown import Shown
from shopwright.model import BadInput, Lot, Plant, Routing
from shopwright.model.procedures import Recipe
from shopwright.report import units
from shopwright.report.instructions import meanings_of, spell_schedule
from shopwright.report.parts import MOST_ROWS
from shopwright.solvers.levels.instructing import instruct
from shopwright.solvers.levels.instructions import modelled_lots

router = APIRouter(tags=["plan"])


class Stretch(Schema):
    """Jobs that run back to back. A lot that has gone otherwise than planned has no times."""

    start: float | None
    end: float | None
    jobs: int
    schedule: tuple[tuple[str, float], ...]
    """Of one job: the machine's modes and their seconds."""


class Command(Schema):
    seconds: float
    """Since the lot's start."""
    part: int
    event: str
    meaning: str


class LotInstructions(Schema):
    lot: Lot
    method: str
    stretches: list[Stretch]
    commands: list[Command]


def method_of(plant: Plant, routing: Routing | None) -> str:
    """In one line. Blank for a routing that names no model."""
    way = plant.procedures.of(routing) if plant.procedures and routing else None
    if isinstance(way, Recipe):
        return f"{units.counted(way.jobs_each, 'job')} a piece: {spell_schedule(way.schedule)}"
    return f"Commands of {way.model}" if way else ""


def methods(plant: Plant, lots: tuple[Lot, ...]) -> dict[str, str]:
    """By lot, for those that have one."""
    found = modelled_lots(plant, lots) if plant.procedures else ()
    return {lot.lot: method_of(plant, routing) for lot, routing, _ in found}


@router.get(f"{API}/plan/instructions")
def instructions(subject: Shown, lot: str) -> LotInstructions:
    """A lot's recipe schedule or cell commands."""
    draft, plant = subject.draft, subject.draft.stopped
    if faults := draft.verdict.faults:
        raise BadInput(f"This plan breaks a rule, so it has no instructions. {faults[0]}")
    own = tuple(each for each in draft.plan if each.lot == lot)
    if not (plant.procedures and (method := methods(plant, own).get(lot))):
        raise Missing(f"The plan has no lot {lot!r} that is made by a recipe or a cell.")
    given, (_, _, way) = instruct(plant, own, draft.now), next(modelled_lots(plant, own))
    meanings = meanings_of(plant.procedures.models[way.model]) if given.commands else {}
    return LotInstructions(
        lot=own[0],
        method=method,
        stretches=[Stretch.model_validate(each, from_attributes=True) for each in given.stints],
        commands=[
            Command(seconds=c.seconds, part=c.part, event=c.event, meaning=meanings[c.event])
            for c in given.commands
        ],
    )


@router.get("/instructions", include_in_schema=False)
def sheet(request: Request, subject: Shown, lot: str) -> Response:
    told, clock = instructions(subject, lot), subject.draft.plant.clock
    return page(
        request,
        "instructions.html",
        subject=subject,
        told=told,
        clock=clock,
        units=units,
        most=MOST_ROWS,
    )
