"""Holds a running or repaired plan to the events, as docs/reference/replanning.md lays down."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf

from shopwright.evaluate.checker.continuity import continuity_faults
from shopwright.evaluate.checker.event_index import Logbook
from shopwright.evaluate.checker.plan import judge
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, Verdict, fault
from shopwright.model.event_history import History
from shopwright.model.events import Event
from shopwright.model.lot_reports import Trail
from shopwright.model.plan import Lot, Plan
from shopwright.model.plant import Plant

MATTERS_OF_FACT = frozenset(
    {"plan_start", "release", "not_before", "after", "step", "wait"}
    | {"overlap", "changeover", "tool", "pausable", "substitute"}
    | {"transfer", "valid", "load", "load_family", "load_capacity"}
    | {"operator", "operator_shift", "operator_leaves", "operator_share"}
)
"""The rules that reported work may have broken. No plan can undo that, so it is a warning."""
_SEQUENCE = ("after", "step", "wait", "transfer")


def check_repair(
    plant: Plant,
    plan: Plan,
    events: Iterable[Event],
    old: Plan | None = None,
    now: float | None = None,
) -> Verdict:
    """As `check`, given the events. With `old` and `now`, what had begun must also have stayed."""
    events = tuple(events)
    book = Logbook(History(plant, plan, events), now)
    verdict = judge(book, plan)
    faults, warnings = [], [w for w in verdict.warnings if w.lots[0] not in book.observed]
    for found in (*verdict.faults, *_event_faults(book)):
        lots = [book.history.lots[name] for name in found.lots]
        if _is_fact(book, found.rule, lots):
            warnings.append(found)
        elif not (lots and _is_explained(book, found.rule, *lots)):
            faults.append(found)
    if old is not None and now is not None:
        faults += continuity_faults(book, History(plant, old, events), now)
    return replace(verdict, faults=tuple(faults), warnings=tuple(warnings))


def _is_fact(book: Logbook, rule: str, lots: list[Lot]) -> bool:
    if rule == "stock":  # Work that has begun has found its material, whatever the count says.
        return (bool(book.history.events) and lots[0].start <= book.known_until - TOLERANCE) or (
            lots[0].lot in book.witnessed
        )
    if rule == "max_wait":  # Once the wait has been set going, events may make it too long.
        return bool(book.history.events) and (len(lots) < 2 or lots[1].start < book.known_until)
    return (
        rule in MATTERS_OF_FACT
        and any(lot.lot in book.witnessed for lot in lots)
        and all(
            (lot.setup_start if rule == "tool" else lot.start) <= book.known_until + TOLERANCE
            or (rule in _SEQUENCE and lots[0].lot in book.witnessed)
            for lot in lots
        )
    )


def _is_explained(book: Logbook, rule: str, lot: Lot, *others: Lot) -> bool:
    """Whether an event accounts for what would otherwise be a fault."""
    if rule == "duration":
        return lot.lot in book.observed
    if book.now is not None and lot.start >= book.now:
        return False
    if rule == "pausable":
        routing = book.routing_of(lot)
        return bool(routing and book.caught(lot, routing))
    if rule in _SEQUENCE:
        if not others:
            return False
        made_again = others[0].start >= max(lot.start, book.short.get(others[0].order, inf))
        cancelled = lot.order in book.history.cancelled
        return made_again and (rule == "after" or cancelled or not book.is_last_of_step(lot))
    return False


def _event_faults(book: Logbook) -> Iterator[Fault]:
    history = book.history
    for event in history.strays:
        what = f"lot {event.lot}" if event.lot else f"a lot of order {event.order}"
        yield Fault("event", (), f"{event} tells of {what}, which the plan does not have.")
    for name, lot in history.lots.items():
        if trail := history.trails.get(name):
            yield from _unlike_reports(book, lot, trail)
        if name in book.witnessed:
            continue
        if lot.start >= history.cancelled.get(lot.order, inf) - TOLERANCE:
            since = book.when(history.cancelled[lot.order])
            yield fault("cancel", lot, f"starts after its order was cancelled at {since}")
        if lot.start < history.waiting.get(name, -inf) - TOLERANCE:
            yield fault("event", lot, f"had not begun at {book.when(history.waiting[name])}")
        if pin := history.pins.get(name):
            yield from _off_pin(book, lot, pin)


def _unlike_reports(book: Logbook, lot: Lot, trail: Trail) -> Iterator[Fault]:
    def unlike(event: Event, planned: str, reported: str) -> Fault:
        return fault("event", lot, f"{planned}, but {event} says {reported}")

    first, last = trail.reports[0], trail.outlook
    for event in trail.reports:
        if event.machine not in ("", *book.history.names(lot.machine)):
            yield unlike(event, f"is on {lot.machine}", event.machine)
            break
    if book.is_set_up(lot) and first.kind == "start":  # It began before the plan, and may pause.
        first = trail.reports[1] if len(trail.reports) > 1 else replace(first, time=lot.start)
    early = first.kind == "start" and lot.start < first.time - TOLERANCE
    if early or lot.start > first.time + TOLERANCE:
        begun = f"{'it began at' if first.kind == 'start' else 'it had begun by'}"
        yield unlike(first, f"starts at {book.when(lot.start)}", f"{begun} {book.when(first.time)}")
    if last and trail.end is not None and abs(lot.end - trail.end) > TOLERANCE:
        sooner = last.kind != "done" and lot.end < trail.end and book.gave_way(lot)
        if not sooner:
            yield unlike(last, f"ends at {book.when(lot.end)}", book.when(trail.end))
    if last and trail.good is not None and lot.quantity > trail.good + trail.scrap():
        yield unlike(last, f"has {lot.quantity:,} pieces", f"{trail.good + trail.scrap():,}")


def _off_pin(book: Logbook, lot: Lot, pin: Event) -> Iterator[Fault]:
    if pin.machine not in ("", *book.history.names(lot.machine)):
        yield fault("pin", lot, f"is on {lot.machine}, but {pin} pins it to {pin.machine}")
    start = pin.until
    if start is not None and start >= book.known_until and abs(lot.start - start) > TOLERANCE:
        complaint = f"starts at {book.when(lot.start)}, but {pin} pins it to {book.when(start)}"
        yield fault("pin", lot, complaint)
