"""Rules between a repaired plan and the plan before it: the past stays, and so do pinned lots."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from shopwright.evaluate.checker.event_index import Logbook
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault
from shopwright.model.event_history import History
from shopwright.model.plan import Lot

Thing = tuple[str, str]
"""What a delay can travel along: a machine, an order, an item, or a tool or operator."""


def continuity_faults(book: Logbook, before: History, now: float) -> Iterator[Fault]:
    yield from _rewritten_past(book, before, now)
    yield from _invented_past(book, before, now)
    for name, pin in before.pins.items():
        old, new = before.lots[name], book.history.lots.get(name)
        in_place = pin.until is None and pin.machine in ("", *before.names(old.machine))
        if in_place and old.start >= now and name not in book.witnessed and not _stays(old, new):
            yield fault("pin", old, f"has left {_where(book, old)}, where {pin} pins it")


def _stays(old: Lot, new: Lot | None) -> bool:
    return bool(new and new.machine == old.machine and abs(new.start - old.start) <= TOLERANCE)


def _where(book: Logbook, lot: Lot) -> str:
    return f"{lot.machine} at {book.when(lot.start)}"


def _rewritten_past(book: Logbook, before: History, now: float) -> Iterator[Fault]:
    """A lot that was to begin before `now` did, unless an event or its effects came in the way."""
    upset: dict[Thing, float] = defaultdict(lambda: inf)

    def note(lot: Lot) -> None:
        for thing in _things(book, lot):
            upset[thing] = min(upset[thing], lot.setup_start)

    for name, _ in book.plant.scrapped:
        upset["item", book.history.lots[name].product] = 0.0
    for name in book.witnessed | before.pins.keys():
        new = book.history.lots.get(name)
        if new and not _stays(new, before.lots.get(name)):
            note(new)
    for name, old in before.lots.items():  # Its batches may hold up a lot that began before it.
        new = book.history.lots.get(name)
        longer = new and _stays(old, new) and new.end > old.end + TOLERANCE
        if longer and (routing := book.routing_of(old)) and routing.transfer_pieces:
            upset["order", old.order] = min(upset["order", old.order], old.setup_start)
    for old in sorted(before.lots.values(), key=lambda lot: (lot.start, lot.end, lot.step)):
        if old.start >= now - TOLERANCE:
            return
        new = book.history.lots.get(old.lot)
        load = (o for o in before.lots.values() if o.load == old.load) if old.load else (old,)
        if not _stays(old, new) and not any(_has_cause(book, before, o, upset) for o in load):
            yield fault("begun", old, f"began on {_where(book, old)}, and must stay there")
        if new is None or not _stays(old, new) or abs(new.end - old.end) > TOLERANCE:
            note(old)
        if new and new.operators != old.operators:
            note(new)


def _things(book: Logbook, lot: Lot) -> set[Thing]:
    routing = book.routing_of(lot)
    tools = set(routing.tools if routing else ())
    if lot.setup_start < lot.start:
        tools.update(tool for row in book.plant.changeovers for tool in row.tools)
    tools.update(book.attendants(lot))
    order = book.orders.get(lot.order) if book.plant.bom else None
    items = (order.product, *(row.component for row in book.components(order))) if order else ()
    shared = (*(("tool", tool) for tool in tools), *(("item", item) for item in items))
    return {("machine", lot.machine), ("order", lot.order), *shared}


def _has_cause(book: Logbook, before: History, lot: Lot, upset: dict[Thing, float]) -> bool:
    order, things = book.orders.get(lot.order), _things(book, lot)
    told = (book.witnessed, before.waiting, before.pins)
    if order is None or any(lot.lot in names for names in told):
        return True
    if lot.start < order.release or lot.start >= before.cancelled.get(lot.order, inf) - TOLERANCE:
        return True
    names = {"", *before.names(lot.machine), *(name for kind, name in things if kind == "tool")}
    awaited = {("order", other) for other, _ in book.awaited(order)}
    return any(
        stop.machine in names and stop.start <= lot.start + TOLERANCE and stop.end > lot.setup_start
        for stop in book.plant.downtime
    ) or any(upset[thing] <= lot.end for thing in things | awaited)


def _invented_past(book: Logbook, before: History, now: float) -> Iterator[Fault]:
    """Nothing begins before `now` but what was reported or planned, and that no sooner."""
    lots = book.history.lots
    changing: dict[str, float] = defaultdict(lambda: now)
    for old in before.lots.values():
        begun = old.lot in lots and lots[old.lot].start < now - TOLERANCE
        if old.setup_start < old.start and not begun:
            changing[old.machine] = min(changing[old.machine], old.setup_start)
    for name, lot in lots.items():
        was = before.lots.get(name)
        if name in book.witnessed or (name in before.pins and lot.start < now - TOLERANCE):
            continue
        if lot.start < now - TOLERANCE:
            planned = was and was.machine == lot.machine and was.start <= lot.start + TOLERANCE
        else:
            planned = lot.setup_start >= changing[lot.machine] - TOLERANCE
        if not planned:
            complaint = f"takes {lot.machine} at {book.when(lot.setup_start)}, which is in the past"
            yield fault("past", lot, f"{complaint}, and was neither planned nor reported")
