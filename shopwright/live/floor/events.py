"""Reports as the events of the live plan, which `watch`, `replan` and `check` read."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from shopwright.intake.reading import read_run
from shopwright.live.floor.database import FOLDER
from shopwright.live.floor.journal import Journal, has_journal
from shopwright.live.floor.reports import STOPS, Stint
from shopwright.live.floor.standing import Followed, Standing
from shopwright.model import Lot, ShopwrightError
from shopwright.model.event_history import History
from shopwright.model.events import SAME_TIME, Contradiction, Event, in_order
from shopwright.model.ways import Ways
from shopwright.tables import write_events
from shopwright.tables.atomic import replacing

FILE = "events.csv"

log = logging.getLogger(__name__)


def floor_events(plant: Path, followed: Followed) -> tuple[Event, ...]:
    """Those that the plan was issued with, and the reports that its tables have not counted."""
    if followed.plant.clock is None or not has_journal(plant):
        return followed.events
    with closing(Journal(plant)) as journal, journal.transaction():
        standing = Standing(followed, journal)
    return events_of(standing)


def refresh_events(plant: Path, run: Path) -> None:
    """Writes `floor/events.csv` for a run that has just been issued, if terminals are in use."""
    if not has_journal(plant):
        return
    try:
        followed = Followed.of(run, *read_run(run))
        save_events(plant, followed, floor_events(plant, followed))
    except (ShopwrightError, OSError) as error:  # The run stands all the same.
        log.warning("%s/%s is not up to date. %s", FOLDER, FILE, error)


def save_events(plant: Path, followed: Followed, events: tuple[Event, ...]) -> None:
    with replacing(plant / FOLDER / FILE) as draft:
        write_events(events, followed.plant, draft)


def events_of(standing: Standing) -> tuple[Event, ...]:
    own = list(_waiting(standing))
    for stint in standing.stints.values():
        if stint.is_stop and stint.machine in standing.followed.plant.units:
            own += _breakdown(standing, stint)
        elif lot := standing.lot_of(stint):
            own += _work(standing, stint, lot)
    events = [*own, *_reconciled(standing.followed, own, _others(standing))]
    return tuple(in_order([*events, *_void_stops(standing.followed, events)]))


def _void_stops(followed: Followed, events: list[Event]) -> Iterator[Event]:
    """Lifts a reported breakdown that the plan allows for, if it was a slip or over by then."""
    guessed = {row.machine for row in followed.plant.downtime if row.provisional}
    for machine in guessed - {event.machine for event in events if event.kind == "down"}:
        yield from (Event(0.0, kind, machine) for kind in STOPS)


def _breakdown(standing: Standing, stop: Stint) -> Iterator[Event]:
    minutes, down, expected = standing.followed.minutes, stop.first.time, stop.first.report.minutes
    if stop.end is not None and not minutes(stop.end):
        return
    guess = minutes(down + 60 * expected) if expected else None
    yield Event(minutes(down), "down", stop.machine, expected=guess)
    if stop.end is not None:
        yield Event(minutes(stop.end), "up", stop.machine)


def _work(standing: Standing, stint: Stint, lot: Lot) -> Iterator[Event]:
    """One event of each kind, with totals, so that a count which is undone leaves no trace."""
    minutes = standing.followed.minutes
    event = partial(Event, machine=stint.machine, order=lot.order, step=lot.step, lot=lot.lot)
    good, scrap = (min(pieces, lot.quantity) for pieces in standing.uncounted(stint))
    last = {entry.report.kind: minutes(entry.time) for entry in stint.entries}
    yield event(last["start"], "start")
    if scrap:
        yield event(last["scrap"], "scrap", quantity=scrap)
    if "done" in last:
        whole = standing.uncounted(stint)[0] if lot.lot in standing.followed.running else good
        yield event(last["done"], "done", quantity=whole)
    elif good:
        yield event(last["pieces"], "progress", quantity=good)


def _waiting(standing: Standing) -> Iterator[Event]:
    """A machine that reports on one lot would have reported the start of any other.

    But a lot whose pieces have gone on to a later step has been made, if unreported.
    """
    followed, begun = standing.followed, defaultdict(list)
    for name in standing.taken.keys() - followed.running:
        begun[followed.lots[name].order].append(followed.lots[name])
    ways, loaded = Ways(followed.plant), {followed.lots[name].load for name in standing.taken}
    heard = {s.machine: s.entries[-1].time for s in standing.stints.values() if not s.is_stop}
    for machine in heard.keys() & followed.by_machine.keys():
        time = followed.minutes(heard[machine])
        for lot in standing.queue(machine):
            went_on = (o.start >= lot.start and ways.precedes(lot, o) for o in begun[lot.order])
            left_out = lot.load and lot.load in loaded
            if (left_out or lot.start < time - SAME_TIME) and not any(went_on):
                yield Event(time, "waiting", machine, lot.order, lot.step, lot.lot)


def _others(standing: Standing) -> list[Event]:
    """The plan's own events, less those that once came from the terminals."""
    followed = standing.followed
    told = {
        (entry.report.machine, entry.report.kind in STOPS, round(followed.minutes(entry.time), 6))
        for entry in (standing.entries if followed.events else ())
    }
    return [
        event
        for event in followed.events
        if event.lot not in standing.taken
        and (
            event.kind in ("pin", "cancel")
            or (event.machine, event.kind in STOPS, round(event.time, 6)) not in told
        )
    ]


def _reconciled(followed: Followed, own: list[Event], others: list[Event]) -> list[Event]:
    """The floor knows best: a start ends a breakdown that others gave, and other clashes lose."""
    known = {*own}
    while others:
        try:
            History(followed.plant, followed.plan, [*own, *others])
            break
        except Contradiction as clash:
            first, last = clash.events[0], clash.events[-1]
            up = Event(last.time, "up", first.machine)
            if (first.kind, last.kind) == ("down", "start") and up not in known:
                known.add(up)
                others = [*others, up]
            else:
                kept = [event for event in others if event not in clash.events]
                if kept == others:
                    raise
                others = kept
    return others
