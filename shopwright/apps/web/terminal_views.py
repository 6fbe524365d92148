"""What a terminal shows. Its times are dates, since work may be older than the live plan."""

import time
from datetime import datetime
from functools import lru_cache
from itertools import chain, islice
from typing import Literal
from zoneinfo import ZoneInfo

from shopwright.apps.web.errors import Missing
from shopwright.apps.web.instructions import method_of
from shopwright.apps.web.schema import Schema
from shopwright.live.floor.journal import Journal
from shopwright.live.floor.reports import Entry, Kind, Stint
from shopwright.live.floor.standing import Followed, Standing
from shopwright.live.floor.validation import most_pieces, size_of
from shopwright.model import Lot
from shopwright.model.loads import by_load
from shopwright.model.pieces import tidy
from shopwright.model.wording import suggest
from shopwright.report.units import naturally

MOST_NEXT, MOST_RECENT = 20, 4
SHIFT_HOURS = 16
MONTH_MINUTES = 31 * 24 * 60


class PlannedLot(Schema):
    lot: str
    order: str
    product: str
    step: int
    operation: str
    shown: dict[str, str]
    """The order's own columns that `show` names, as far as they are filled."""
    load: str
    """Lots with the same name here go into an oven together."""
    operators: list[str]
    under_way: bool
    """The tables have it on its machine since before the plan's start."""
    mode: str
    quantity: int | float
    most: int
    """A higher total of good pieces, or of scrap, is refused."""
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
    quantity: int | float
    """The good pieces that it is to make."""
    most: int
    """A higher total of good pieces, or of scrap, is refused."""
    good: int | float
    scrap: int | float
    since: datetime
    planned: PlannedLot | None
    """None where a newer plan has no place for it."""


class PastReport(Schema):
    id: str
    kind: Kind
    lot: str
    quantity: int | float
    time: datetime
    group: str
    """The same for all that one report on several `lots` has said."""


class Terminal(Schema):
    machine: str
    run: str
    """The live plan."""
    zone: str
    plan_start: datetime
    is_past: bool
    """Whether the plan's days were long over when it was made, as in an example."""
    down_since: datetime | None
    takes: Literal["lot", "load", "any"]
    """What the machine runs at a time: one lot, one load, or any number of lots."""
    fractions: bool
    """Whether counts may be fractions."""
    running: RunningLot | None
    """The first of `all_running`."""
    all_running: list[RunningLot]
    next: list[PlannedLot]
    """The first 20 of the lots or loads that have not been started."""
    recent: list[PastReport]
    """The newest first."""


class ReportedStint(Schema):
    """One lot from its start to its end, or one breakdown."""

    lot: RunningLot | None
    """None for a breakdown."""
    reports: list[PastReport]
    """Those that stand, in order of time."""


class Shift(Terminal):
    stints: list[ReportedStint]
    """Those that are open or were reported on lately, the oldest first."""
    most_minutes: int = MONTH_MINUTES
    """The longest that a breakdown may be expected to last."""


class MachineState(Schema):
    machine: str
    state: Literal["running", "down", "idle"]
    order: str | None
    """The one that is running, or the first of them."""
    running: int
    """How many lots are."""
    lots: int
    """Those that it has yet to start."""


def machine_states(standing: Standing) -> list[MachineState]:
    return [
        MachineState(
            machine=name,
            state="down" if name in standing.stopped else "running" if stints else "idle",
            order=stints[0].work.order if stints else None,
            running=len(stints),
            lots=sum(1 for _ in standing.queue(name)),
        )
        for name in sorted(standing.followed.by_machine, key=naturally)
        for stints in [standing.running[name]]
    ]


def refuse_unknown(followed: Followed, machine: str) -> None:
    if machine not in followed.by_machine:
        near = suggest(machine, followed.by_machine)
        raise Missing(f"The plan has no machine {machine!r}.{near}")


def terminal_of(standing: Standing, journal: Journal, machine: str, is_past: bool) -> Terminal:
    followed = standing.followed
    refuse_unknown(followed, machine)
    stop, row = standing.stopped.get(machine), followed.plant.units[machine]
    running = [_running(standing, stint) for stint in standing.running[machine]]
    queue = standing.queue(machine)
    loads = by_load(queue) if row.load_capacity else ([lot] for lot in queue)
    most = MOST_NEXT + len(followed.running) * row.unlimited
    return Terminal(
        machine=machine,
        run=followed.run,
        zone=followed.clock.zone,
        plan_start=followed.clock.moment(0),
        is_past=is_past,
        down_since=_date(followed, stop.first.time) if stop else None,
        takes="any" if row.unlimited else "load" if row.load_capacity else "lot",
        fractions=followed.has_fractions or any(lot.quantity % 1 for lot in running),
        running=running[0] if running else None,
        all_running=running,
        next=[_planned(followed, lot) for lot in chain(*islice(loads, most))],
        recent=[_past(followed, entry) for entry in journal.recent(machine, MOST_RECENT)],
    )


def shift_of(standing: Standing, journal: Journal, machine: str, is_past: bool) -> Shift:
    terminal = terminal_of(standing, journal, machine, is_past)
    since = min([time.time() - 3600 * SHIFT_HOURS, *(r.time.timestamp() for r in terminal.recent)])
    stints = [
        ReportedStint(
            lot=None if stint.is_stop else _running(standing, stint),
            reports=[_past(standing.followed, entry) for entry in stint.entries],
        )
        for stint in journal.stints_on(machine, since)
    ]
    return Shift(**dict(terminal), stints=stints)


def _past(followed: Followed, entry: Entry) -> PastReport:
    report, when = entry.report, _date(followed, entry.time)
    return PastReport(
        id=report.id,
        kind=report.kind,
        lot=report.lot,
        quantity=report.quantity,
        time=when,
        group=entry.group,
    )


def _date(followed: Followed, moment: float) -> datetime:
    return datetime.fromtimestamp(moment, ZoneInfo(followed.clock.zone))


@lru_cache(maxsize=200 * MOST_NEXT)
def _planned(followed: Followed, lot: Lot) -> PlannedLot:
    routing, moment = followed.routing(lot, lot.machine), followed.clock.moment
    return PlannedLot(
        lot=lot.lot,
        order=lot.order,
        product=lot.product,
        step=lot.step,
        operation=routing.operation if routing else "",
        shown={name: text for name, text in followed.book.orders[lot.order].shown if text},
        load=lot.load,
        under_way=lot.lot in followed.running,
        operators=list(dict.fromkeys(stint.operator for stint in lot.operators)),
        mode=lot.mode,
        quantity=tidy(lot.quantity),
        most=most_pieces(lot.quantity),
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
        most=most_pieces(size_of(standing, stint)),
        good=stint.good,
        scrap=stint.scrap,
        since=_date(standing.followed, stint.first.time),
        planned=_planned(standing.followed, lot) if lot else None,
    )
