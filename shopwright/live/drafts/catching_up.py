"""The floor goes on with the live plan while a draft is worked on."""

from dataclasses import replace

from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.pushing import push_back
from shopwright.model import Lot
from shopwright.model.events import REPORTS, Event
from shopwright.solvers.repair.moves import moves_between
from shopwright.solvers.repair.situation import Situation

GRACE_MINUTES = 10.0
"""For so long, a lot that nobody has reported on may still be taken not to have begun."""


def overtaken(draft: Draft, now: float, events: tuple[Event, ...]) -> str | None:
    """A lot that the draft changes, and that has begun or should have since the draft's time."""
    known, reported = (
        {e.lot for e in each if e.kind in REPORTS} for each in (draft.events, events)
    )
    for move in moves_between(draft.live, draft.plan):
        starts = (lot.start for lot in (move.before, move.after) if lot)
        missed = any(draft.now <= start < now - GRACE_MINUTES for start in starts)
        if missed or move.lot in reported - known:
            return move.lot
    return None


def caught_up(draft: Draft, now: float, events: tuple[Event, ...]) -> Draft:
    """What has begun of the live plan by now, and behind it the draft's other lots."""
    begun = {lot.lot: lot for lot in Situation(draft.plant, draft.live, events, now).begun}
    others = [_not_before(lot, now) for lot in draft.plan if lot.lot not in begun]
    pins = frozenset(lot.lot for lot in draft.plan if lot.start >= now) & draft.pins - set(begun)
    plan = (*begun.values(), *others)
    return push_back(replace(draft, plan=plan, now=now, events=events, pins=pins), forced=True)


def _not_before(lot: Lot, now: float) -> Lot:
    if lot.setup_start >= now:
        return lot
    later = max(0.0, now - lot.start)
    return replace(lot, setup_start=now, start=max(now, lot.start), end=lot.end + later)
