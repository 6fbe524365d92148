"""Where the floor stands in the live plan."""

from dataclasses import dataclass
from datetime import UTC, datetime
from math import floor

from shopwright.apps.web.live import Issued
from shopwright.apps.web.shown import issued_review
from shopwright.apps.web.site import Site
from shopwright.live.drafts.draft import Draft
from shopwright.live.floor import Followed, floor_events
from shopwright.live.supervisor.alerts import Alert, AlertFinder, Patience
from shopwright.model.events import Event, in_order, stops_of

WITHDRAWABLE = {
    "down": "a breakdown of",
    "start": "the start of lot",
    "scrap": "scrap in lot",
    "done": "the end of lot",
}


@dataclass(frozen=True)
class Present:
    now: float
    events: tuple[Event, ...]
    """With what silence implies, such as that an overdue lot still runs."""
    alerts: tuple[Alert, ...] = ()
    issued: tuple[Event, ...] = ()
    """Those that the live plan was made for."""

    @property
    def is_down(self) -> bool:
        """Whether a breakdown goes on. Its end then moves with the time, without any report."""
        return any(stop.end is None for stop in stops_of(in_order(self.events)))


def clock_minutes(run: Issued) -> float | None:
    """The time of day, in the plan's minutes."""
    return float(floor(run.plant.clock.minutes(datetime.now(UTC)))) if run.plant.clock else None


def running_minutes(run: Issued) -> float:
    """The time of day while the plan runs. A plan of other days stands where it was made."""
    wall, made = clock_minutes(run) or 0.0, issued_review(run).draft.now
    return max(made, wall) if any(wall < lot.end for lot in run.plan) else made


def all_events(site: Site, live: Issued) -> tuple[Event, ...]:
    issued = issued_review(live).draft.events
    return floor_events(site.plant, Followed(live.run, live.plant, live.plan, issued))


def present(site: Site, live: Issued) -> Present:
    """No earlier than the floor's last report. A plan of past days stands still."""
    issued = issued_review(live).draft
    events = issued.events if live.is_past else all_events(site, live)
    news = set(events) - set(issued.events)
    now = max([running_minutes(live), *(event.time for event in news)])
    withdrawn = _withdrawn(issued.events, events)
    quiet = Present(now, issued.events)
    if not (news or withdrawn or (quiet.is_down and not live.is_past)):
        return quiet
    finder = AlertFinder(live.plant, live.plan, events, now, Patience())
    return Present(now, finder.events, (*withdrawn, *finder.alerts()), issued.events)


def _withdrawn(issued: tuple[Event, ...], events: tuple[Event, ...]) -> list[Alert]:
    """The reports that the live plan was made for, and that have since been undone."""

    def subjects(told: tuple[Event, ...]) -> dict[tuple[str, str, str, int], Event]:
        slips = (event for event in told if event.kind in WITHDRAWABLE)
        return {(e.kind, e.machine, e.lot, round(e.time) * (e.kind == "down")): e for e in slips}

    standing = subjects(events)
    return [
        Alert(
            "undone",
            event.machine,
            f"{event.kind} {event.lot} {event.time:.3f}",
            f"Undone: the plan still allows for {WITHDRAWABLE[event.kind]} "
            f"{event.lot or event.machine}.",
        )
        for subject, event in subjects(issued).items()
        if subject not in standing
    ]


def unheeded(floor: Present, draft: Draft) -> list[Alert]:
    """The exceptions that have come since a draft, or the live plan itself, was made."""
    known = _withdrawn(floor.issued, draft.events)
    if floor.alerts and draft.events:
        known += AlertFinder(draft.given, draft.live, draft.events, draft.now, Patience()).alerts()
    return [alert for alert in floor.alerts if alert not in known]
