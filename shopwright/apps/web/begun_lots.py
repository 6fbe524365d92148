"""The lots of a plan that the floor has begun or finished, for the board and the dispatch lists."""

from collections.abc import Iterable
from datetime import UTC, datetime

from shopwright.apps.web.reporting import Reporting
from shopwright.apps.web.schema import Schema
from shopwright.apps.web.shown import Subject
from shopwright.apps.web.site import Site
from shopwright.live.floor.events import events_of
from shopwright.live.floor.journal import has_journal
from shopwright.live.floor.reports import Stint
from shopwright.live.floor.standing import Standing
from shopwright.model.event_history import History
from shopwright.model.events import Event
from shopwright.tasks.shelf import Shelf


class BegunLot(Schema):
    lot: str
    machine: str
    """Where it really ran, which need not be where it was planned."""
    quantity: int | float
    """The good pieces that it is to make, with any from before the plan's start."""
    good: int | float
    scrap: int | float
    start: float | None
    """Below 0 if it began before the plan's start. Unset if no event says when it began."""
    end: float | None
    """Unset while it runs."""


def begun_lots(site: Site, floor: Reporting, subject: Subject) -> dict[str, BegunLot]:
    """By name. A superseded plan has only what was known when it was made."""
    base = subject.base
    is_live = Shelf(site.plant).latest() == base.folder
    if not (is_live and base.plant.clock and has_journal(site.plant)):
        return _of_events(subject, subject.draft.events)
    desk, followed = floor.open()
    with desk.looking(followed) as (standing, _):
        events = events_of(standing)
        counted = {name: _of_stint(standing, name, stint) for name, stint in standing.taken.items()}
    return _of_events(subject, events) | counted


def _of_events(subject: Subject, events: Iterable[Event]) -> dict[str, BegunLot]:
    history, found = History(subject.draft.plant, subject.base.plan, events), {}
    for name, trail in history.trails.items():
        lot, scrap = history.lots[name], trail.scrap()
        counts = [event.quantity for event in trail.of("progress") if event.quantity is not None]
        end = next((event.time for event in trail.of("done")), None)
        so_far = max(counts, default=0) if end is None else max(0, lot.quantity - scrap)
        found[name] = BegunLot(
            lot=name,
            machine=trail.machine or lot.machine,
            quantity=lot.quantity,
            good=so_far if trail.good is None else trail.good,
            scrap=scrap,
            start=trail.start,
            end=end,
        )
    return found


def _of_stint(standing: Standing, name: str, stint: Stint) -> BegunLot:
    """Its events hold only what came after the plan's start, and this the whole."""

    def minutes(time: float) -> float:
        return standing.followed.clock.minutes(datetime.fromtimestamp(time, UTC))

    return BegunLot(
        lot=name,
        machine=stint.machine,
        quantity=standing.wanted(stint),
        good=stint.good,
        scrap=stint.scrap,
        start=minutes(stint.first.time),
        end=None if stint.end is None else minutes(stint.end),
    )
