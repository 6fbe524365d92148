"""Events read against a plan: which lot each is about, and whether they can all be true."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from shopwright.model.events import (
    KINDS,
    REPORTS,
    SAME_TIME,
    Contradiction,
    Event,
    in_order,
    stops_of,
)
from shopwright.model.lot_reports import Trail, at_odds, same_report
from shopwright.model.plan import Lot, Plan
from shopwright.model.plant import Plant
from shopwright.model.rows import Order
from shopwright.model.wording import suggest


class History:
    """Raises `Contradiction`. The order of the events and their repeats do not matter."""

    def __init__(self, plant: Plant, plan: Plan, events: Iterable[Event]) -> None:
        self.plant = plant
        self.lots = {lot.lot: lot for lot in plan}
        self._by_order: dict[str, list[Lot]] = defaultdict(list)
        for lot in sorted(plan, key=lambda lot: (lot.start, lot.end)):
            self._by_order[lot.order].append(lot)
        self._orders = {order.order for order in plant.orders}
        self.events = in_order(map(self._well_formed, events))
        self.stops = stops_of(self.events)
        self.cancelled = {e.order: e.time for e in reversed(self.events) if e.kind == "cancel"}
        """By order: since when."""
        self.trails: dict[str, Trail] = {}
        self.pins: dict[str, Event] = {}
        self.waiting: dict[str, float] = {}
        """By lot: a time at which it had not yet begun."""
        self.strays: list[Event] = []
        """The events about a lot that the plan does not have."""
        for event in self.events:
            if event.kind not in ("down", "up", "cancel"):
                self._file(event)
        for name, trail in self.trails.items():
            self._refuse_trail(self.lots[name], trail)
        self._refuse_shared_machines()

    @cached_property
    def last_report(self) -> float:
        return max((e.time for e in self.events if e.kind in (*REPORTS, "waiting")), default=0.0)

    def denies_running(self, lot: str) -> bool:
        """Whether events say that a lot was not under way at the plan's start."""
        trail = self.trails.get(lot)
        return lot in self.waiting or bool(trail and (trail.start or 0.0) > SAME_TIME)

    def stopped(self, now: float) -> Plant:
        """The plant with its breakdowns as downtime. A cancelled order is due nowhere."""
        orders = tuple(map(self._after_cancels, self.plant.orders))
        told = {stop.down.machine for stop in self.stops}
        planned = (r for r in self.plant.downtime if not (r.provisional and r.machine in told))
        downtime = (*planned, *(stop.downtime(now) for stop in self.stops))
        return replace(self.plant, orders=orders, downtime=downtime, scrapped=self._scrapped())

    def _scrapped(self) -> tuple[tuple[str, float], ...]:
        trails = self.trails.items() if self.plant.has_material else ()
        lost = ((name, trail.lost(self.lots[name].quantity)) for name, trail in trails)
        return tuple((name, pieces) for name, pieces in lost if pieces)

    def _after_cancels(self, order: Order) -> Order:
        if order.order in self.cancelled:
            order = replace(order, due=None, deadline=None, feeds="", feeds_step=None)
        after = tuple(other for other in order.after if other not in self.cancelled)
        return order if after == order.after else replace(order, after=after)

    def names(self, machine: str) -> tuple[str, str]:
        """A single machine's own name, and that of its row."""
        row = self.plant.units.get(machine)
        return machine, row.machine if row else machine

    @cached_property
    def _stoppable(self) -> set[str]:
        rows = {row.machine for row in self.plant.units.values()}
        rows |= {row.operator for row in self.plant.operators}
        return {
            *self.plant.units,
            *self.plant.people,
            *rows,
            *(tool.tool for tool in self.plant.tools),
        }

    def _well_formed(self, event: Event) -> Event:
        if complaint := self._unknown(event) or _incomplete(event):
            raise Contradiction(complaint, event)
        return event

    def _unknown(self, event: Event) -> str | None:
        for column, known in (
            ("kind", KINDS),
            ("machine", self._stoppable),
            ("order", self._orders),
        ):
            name = getattr(event, column)
            if (name or column == "kind") and name not in known:
                fix = f" Use one of {', '.join(KINDS)}." if column == "kind" else " Correct it."
                return f"column {column}: {name!r} is unknown.{suggest(name, known) or fix}"
        return None

    def _file(self, event: Event) -> None:
        lots = self._lots_of(event)
        dropped = (event.order or event.lot.rsplit("/", 2)[0]) in self.cancelled
        if not lots and event.kind != "waiting" and not (event.kind == "pin" and dropped):
            self.strays.append(event)
        for lot in lots:
            if event.kind == "waiting":
                self.waiting[lot.lot] = event.time
            elif event.kind == "pin":
                self._pin(lot, event)
            else:
                reports = self.trails.setdefault(lot.lot, Trail()).reports
                if not any(same_report(event, other) for other in reversed(reports)):
                    reports.append(event)

    def _pin(self, lot: Lot, pin: Event) -> None:
        before = self.pins.get(lot.lot)
        if before and before.time == pin.time and not same_report(pin, before):
            raise Contradiction(f"they pin lot {lot.lot} in two places. Remove one.", before, pin)
        if lot.order not in self.cancelled:
            self.pins[lot.lot] = pin

    def _lots_of(self, event: Event) -> list[Lot]:
        if event.lot:
            lot = self.lots.get(event.lot)
            if lot and not (event.order in ("", lot.order) and event.step in (None, lot.step)):
                complaint = f"lot {lot.lot} is step {lot.step} of order {lot.order}."
                raise Contradiction(f"{complaint} Correct the row.", event)
            return [lot] if lot else []
        lots = [lot for lot in self._by_order[event.order] if event.step in (None, lot.step)]
        there = [lot for lot in lots if event.machine in self.names(lot.machine)]
        if event.kind == "pin" and event.until is None and (there or not event.machine):
            return there or lots
        lots = there or lots
        if len(lots) > 1 and len({lot.step for lot in lots}) == 1 and event.kind in REPORTS:
            lots = _likeliest(lots, event)
        if len(lots) > 1:
            names = ", ".join(lot.lot for lot in lots[:5])
            raise Contradiction(f"it may be about any of {names}. Fill in `lot`.", event)
        return lots

    def _refuse_trail(self, lot: Lot, trail: Trail) -> None:
        placed = [e for e in trail.reports if e.machine in self.plant.units]
        for one, other in pairwise(placed):
            if one.machine != other.machine:
                raise Contradiction(
                    f"they put lot {lot.lot} on two machines. Mend one.", one, other
                )
        for group in (trail.reports, trail.of("progress", "done"), trail.of("done")):
            for one, other in pairwise(group):
                if complaint := at_odds(one, other):
                    raise Contradiction(f"lot {lot.lot} {complaint}. Mend one.", one, other)
        for event in (*trail.of("progress"), *trail.of("scrap")[-1:]):
            pieces = trail.scrap() if event.kind == "scrap" else event.quantity or 0
            if pieces > lot.quantity:
                complaint = f"{pieces:,} pieces are more than lot {lot.lot} has, {lot.quantity:,}."
                raise Contradiction(f"{complaint} Correct the quantity.", event)
        if trail.good == 0 and not trail.scrap():
            complaint = f"lot {lot.lot} made nothing. Report its scrap, or leave quantity blank."
            raise Contradiction(complaint, *trail.of("done"))
        stoppers = ("", *self.names(trail.machine or lot.machine))
        for start in trail.of("start"):
            for stop in (stop for stop in self.stops if stop.down.machine in stoppers):
                if stop.down.time < start.time < stop.downtime(start.time).end - SAME_TIME:
                    complaint = f"lot {lot.lot} starts while {stop.down.machine or 'all'} is down."
                    raise Contradiction(f"{complaint} Add an `up` row.", stop.down, start)

    def _refuse_shared_machines(self) -> None:
        spans = defaultdict(list)
        for name, trail in self.trails.items():
            if trail.start is not None:
                machine = trail.machine if trail.machine in self.plant.units else ""
                span = (trail.start, trail.reports[-1].time, name)
                spans[machine or self.lots[name].machine].append(span)
        for machine, own in spans.items():
            row = self.plant.units.get(machine)
            if row and (row.unlimited or row.load_capacity is not None):
                continue
            for (_, seen, one), (start, _, other) in pairwise(sorted(own)):
                if start < seen - SAME_TIME:
                    raise Contradiction(
                        f"{machine} cannot run lots {one} and {other} at once. Mend one.",
                        self.trails[one].reports[-1],
                        self.trails[other].reports[0],
                    )


def _incomplete(event: Event) -> str | None:
    if event.until is not None and event.until < event.time:
        return "column until: it lies before the event's time. Correct either."
    if event.quantity is not None and event.quantity < 0:
        return f"column quantity: {event.quantity} is negative. Correct it."
    if event.kind == "cancel" and not event.order:
        return "column order: the cell is empty. Name the order that is cancelled."
    if event.kind in ("down", "up"):
        about_work = not event.machine and (event.lot or event.order)
        return "column machine: the cell is empty. Name the machine." if about_work else None
    if not (event.lot or event.order):
        return "it does not say which lot it is about. Fill in `lot`, or `order` and `step`."
    counts = event.kind == "scrap" or (event.kind == "progress" and event.until is None)
    if counts and event.quantity is None:
        return "column quantity: the cell is empty. Give the number of pieces."
    return None


def _likeliest(lots: list[Lot], event: Event) -> list[Lot]:
    """Of the lots of one step, those that the plan has under way at the time."""
    if event.kind == "start":
        exact = [lot for lot in lots if abs(lot.start - event.time) <= SAME_TIME]
        fitting = exact or sorted(lots, key=lambda lot: -abs(lot.start - event.time))
    else:
        fitting = [lot for lot in lots if lot.start < event.time] or lots[::-1]
    return fitting[-1:] if len({lot.machine for lot in fitting}) == 1 else fitting
