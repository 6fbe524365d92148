"""The sheets of `plan.xlsx`: the plan, orders, material, and lists for machines and operators."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

from shopwright.model import Clock, Lot, Order, Result
from shopwright.model.pieces import tidy
from shopwright.report.context import Context
from shopwright.report.material_sheets import blocked_sheets, material_sheets
from shopwright.report.outlook import Booking, Outlook, in_loads
from shopwright.report.rosters import Assignment, rosters
from shopwright.report.units import moment
from shopwright.report.workbook import Cell, Sheet
from shopwright.tables.schema import key

Columns = dict[str, Callable[[Any], Cell]]

ONLY_IF_FILLED = frozenset(
    {
        "Operation",
        "Load",
        "Operators",
        "Mode",
        "Tools",
        "Changeover from",
        "Changeover, min",
        "kWh",
        "Not before",
    }
)
ONCE_A_LOAD = ("Load", "Operators", "Changeover from", "Changeover, min", "Start", "End")
ROOM_TO_WRITE = 24


def plan_sheets(result: Result, context: Context) -> Iterator[Sheet]:
    outlook = Outlook(result)
    clock = result.plant.clock
    subtitle = _subtitle(clock, context)

    def sheet(name: str, title: str, columns: Columns, rows: Sequence[Any], **looks: Any) -> Sheet:
        cells = [[value(row) for value in columns.values()] for row in rows]
        return Sheet(name, title, subtitle, list(columns), cells, **looks)

    lots = {
        name: value
        for name, value in _lot_columns(outlook).items()
        if name not in ONLY_IF_FILLED or any(value(b) not in (None, "") for b in outlook.bookings)
    }
    lots |= _own_columns(outlook, lots, lambda b: outlook.deliveries[b.lot.order].order)
    yield sheet("Plan", "Plan", lots, outlook.bookings)
    yield from blocked_sheets(outlook, subtitle, partial(_due, clock))
    orders = _order_columns(clock) | _chance_columns(outlook)
    orders |= _own_columns(outlook, orders, lambda d: d.order)
    every = outlook.deliveries.values()
    yield sheet("Orders", "Orders", orders, sorted(every, key=lambda each: not each.blocked))
    yield from material_sheets(outlook, subtitle, partial(_when, clock))
    leads = {id(load[0]) for load in in_loads(outlook.bookings)}

    def once(value: Callable[[Booking], Cell], booking: Booking) -> Cell:
        return value(booking) if id(booking) in leads else None

    for_operators = {
        name: partial(once, value) if name in ONCE_A_LOAD else value
        for name, value in lots.items()
        if name not in ("Machine", "kWh")
    }
    by_hand: Columns = dict.fromkeys(("Good", "Scrap", "Signed"), lambda _: None)
    for machine, queue in outlook.queues.items():
        left = [booking for booking in queue if not has_ended(booking.lot, result.now)]
        title = f"Dispatch list: {machine}{'' if left else ' (no work planned)'}"
        yield sheet(machine, title, for_operators | by_hand, left, row_height=ROOM_TO_WRITE)
    duties = _roster_columns(clock, [name for name in lots if name in ("Operation", "Load")])
    for operator, roster in rosters(outlook).items():
        ahead = [each for each in roster if each.end > result.now]
        title = f"Work list: {operator}{'' if ahead else ' (no work planned)'}"
        yield sheet(operator, title, duties, ahead, row_height=ROOM_TO_WRITE)


def has_ended(lot: Lot, now: float) -> bool:
    """Whether a lot was over when its plan was made, which only a repaired plan can say."""
    return now > 0 and lot.end <= now


def _subtitle(clock: Clock | None, context: Context) -> str:
    times = "Times are minutes after the plan's start"
    if clock:
        times = f"From {moment(clock, 0)}, {clock.zone} time"
    facts = ["Simulated data" * context.simulated, context.name, context.run, times]
    return "  |  ".join(fact for fact in facts if fact)


def _when(clock: Clock | None, minutes: float | None) -> Cell:
    """Excel knows no time zones, so a date is written as the plant's clock shows it.

    The second time that the clock shows an hour, it is text with its offset.
    """
    if minutes is None or clock is None:
        return None if minutes is None else float(minutes)
    shown = clock.moment(minutes)
    return shown.isoformat(" ") if shown.fold else shown.replace(tzinfo=None)


def _due(clock: Clock | None, minutes: float | None) -> Cell:
    """An order that is due at the end of a day shows that day."""
    day = clock.day_ending(minutes) if clock and minutes is not None else None
    return day or _when(clock, minutes)


def _lot_columns(outlook: Outlook) -> Columns:
    clock, deliveries = outlook.plant.clock, outlook.deliveries
    return {
        "Machine": lambda b: b.lot.machine,
        "Lot": lambda b: b.lot.lot,
        "Order": lambda b: b.lot.order,
        "Product": lambda b: b.lot.product,
        "Step": lambda b: b.lot.step,
        "Operation": lambda b: b.operation,
        "Mode": lambda b: b.lot.mode,
        "Pieces": lambda b: b.lot.quantity,
        "Tools": lambda b: " + ".join(b.tools),
        "Load": lambda b: b.lot.load,
        "Operators": lambda b: ", ".join(dict.fromkeys(s.operator for s in b.lot.operators)),
        "Changeover from": lambda b: _when(clock, b.lot.setup_start if b.setup_minutes else None),
        "Changeover, min": lambda b: b.setup_minutes or None,
        "Start": lambda b: _when(clock, b.lot.start),
        "End": lambda b: _when(clock, b.lot.end),
        "Due": lambda b: _due(clock, deliveries[b.lot.order].order.due),
        "kWh": lambda b: b.lot.kwh,
        "Not before": lambda b: _when(clock, b.lot.not_before),
    }


def _roster_columns(clock: Clock | None, filled: list[str]) -> Columns:
    def of_all(value: Callable[[Booking], str], assignment: Assignment) -> str:
        return ", ".join(dict.fromkeys(map(value, assignment.load)))

    columns: Columns = {
        "From": lambda a: _when(clock, a.start),
        "Until": lambda a: _when(clock, a.end),
        "Machine": lambda a: a.machine,
        "Task": lambda a: a.task,
        "Load": lambda a: a.load[0].lot.load,
        "Lot": partial(of_all, lambda b: b.lot.lot),
        "Product": partial(of_all, lambda b: b.lot.product),
        "Operation": partial(of_all, lambda b: b.operation),
        "Pieces": lambda a: tidy(sum(each.lot.quantity for each in a.load)),
    }
    return {n: value for n, value in columns.items() if n in filled or n not in ONLY_IF_FILLED}


def _order_columns(clock: Clock | None) -> Columns:
    return {
        "Order": lambda d: d.order.order,
        "Product": lambda d: d.order.product,
        "Quantity": lambda d: d.order.quantity,
        "To make": lambda d: d.pieces,
        "Weight": lambda d: d.order.weight,
        "Start": lambda d: _when(clock, d.start),
        "End": lambda d: _when(clock, d.end),
        "Due": lambda d: _due(clock, d.order.due),
        "Status": lambda d: d.status,
        "Late by, h": lambda d: d.minutes_late / 60 or None,
    }


def _own_columns(outlook: Outlook, ours: Columns, order_of: Callable[[Any], Order]) -> Columns:
    """Those that `show` names. None takes a header by which an edited plan is read back."""
    taken = {key(name) for name in (*ours, *(column.name for column in fields(Lot)))}

    def cell(header: str, row: Any) -> str:
        return dict(order_of(row).shown).get(header, "")

    return {
        f"{header} (order)" if key(header) in taken else header: partial(cell, header)
        for header in outlook.shown
    }


def _chance_columns(outlook: Outlook) -> Columns:
    if outlook.simulation is None:
        return {}
    clock, promises = outlook.plant.clock, outlook.simulation.orders
    on_time = {name: 100 * each.on_time for name, each in promises.items()}
    p50 = {name: each.p50_end for name, each in promises.items()}
    p90 = {name: each.p90_end for name, each in promises.items()}
    return {
        "On time, %": lambda d: None if d.order.due is None else on_time.get(d.order.order),
        "P50 end": lambda d: _when(clock, p50.get(d.order.order)),
        "P90 end": lambda d: _when(clock, p90.get(d.order.order)),
    }
