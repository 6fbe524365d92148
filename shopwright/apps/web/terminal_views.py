"""What a terminal shows. Its times are dates, since work may be older than the live plan."""

from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import Literal
from zoneinfo import ZoneInfo

from shopwright.apps.web.errors import Missing
from shopwright.apps.web.instructions import method_of
from shopwright.apps.web.schema import Schema
from shopwright.live.floor.journal import Journal
from shopwright.live.floor.reports import Kind, Stint
from shopwright.live.floor.standing import Followed, Standing
from shopwright.model import Lot
from shopwright.model.wording import suggest
from shopwright.report.units import naturally

MOST_NEXT, MOST_RECENT = 20, 4


class PlannedLot(Schema):
    lot: str
    order: str
    product: str
    step: int
    mode: str
    quantity: int
    tools: tuple[str, ...]
    method: str
    """Its recipe or cell in one line, if it has one. `/plan/instructions` has the whole."""
    changeover: datetime | None
    """When its changeover is to begin, if it has one."""
    start: datetime
    end: datetime


class RunningLot(Schema):
    lot: str
    order: str
    product: str
    step: int
    quantity: int
    """The good pieces that it is to make."""
    good: int
    scrap: int
    since: datetime
    planned: PlannedLot | None
    """None where a newer plan has no place for it."""


class PastReport(Schema):
    id: str
    kind: Kind
    lot: str
    quantity: int
    time: datetime


class Terminal(Schema):
    machine: str
    run: str
    """The live plan."""
    zone: str
    plan_start: datetime
    is_past: bool
    """Whether the plan's days were long over when it was made, as in an example."""
    down_since: datetime | None
    running: RunningLot | None
    next: list[PlannedLot]
    """The first 20 of the lots that have not been started."""
    recent: list[PastReport]
    """The newest first."""


class MachineState(Schema):
    machine: str
    state: Literal["running", "down", "idle"]
    order: str | None
    """The one that is running."""
    lots: int
    """Those that it has yet to start."""


def machine_states(standing: Standing) -> list[MachineState]:
    return [
        MachineState(
            machine=name,
            state="down" if name in standing.stopped else "running" if stint else "idle",
            order=stint.work.order if stint else None,
            lots=sum(1 for _ in standing.queue(name)),
        )
        for name in sorted(standing.followed.by_machine, key=naturally)
        for stint in [standing.running.get(name)]
    ]


def refuse_unknown(followed: Followed, machine: str) -> None:
    if machine not in followed.by_machine:
        near = suggest(machine, followed.by_machine)
        raise Missing(f"The plan has no machine {machine!r}.{near}")


def terminal_of(standing: Standing, journal: Journal, machine: str, is_past: bool) -> Terminal:
    followed = standing.followed
    refuse_unknown(followed, machine)
    stop, stint = standing.stopped.get(machine), standing.running.get(machine)
    recent = [
        PastReport(
            id=r.id, kind=r.kind, lot=r.lot, quantity=r.quantity, time=_date(followed, e.time)
        )
        for e in journal.recent(machine, MOST_RECENT)
        for r in [e.report]
    ]
    return Terminal(
        machine=machine,
        run=followed.run,
        zone=followed.clock.zone,
        plan_start=followed.clock.moment(0),
        is_past=is_past,
        down_since=_date(followed, stop.first.time) if stop else None,
        running=_running(standing, stint) if stint else None,
        next=[_planned(followed, lot) for lot in islice(standing.queue(machine), MOST_NEXT)],
        recent=recent,
    )


def _date(followed: Followed, time: float) -> datetime:
    return datetime.fromtimestamp(time, ZoneInfo(followed.clock.zone))


@lru_cache(maxsize=200 * MOST_NEXT)
def _planned(followed: Followed, lot: Lot) -> PlannedLot:
    routing, moment = followed.routing(lot, lot.machine), followed.clock.moment
    return PlannedLot(
        lot=lot.lot,
        order=lot.order,
        product=lot.product,
        step=lot.step,
        mode=lot.mode,
        quantity=lot.quantity,
        tools=routing.tools if routing else (),
        method=method_of(followed.plant, routing),
        changeover=moment(lot.setup_start) if lot.setup_start < lot.start else None,
        start=moment(lot.start),
        end=moment(lot.end),
    )


def _running(standing: Standing, stint: Stint) -> RunningLot:
    lot, work = standing.lot_of(stint), stint.work
    return RunningLot(
        lot=lot.lot if lot else work.lot,
        order=work.order,
        product=work.product,
        step=work.step,
        quantity=standing.wanted(stint),
        good=stint.good,
        scrap=stint.scrap,
        since=_date(standing.followed, stint.first.time),
        planned=_planned(standing.followed, lot) if lot else None,
    )
