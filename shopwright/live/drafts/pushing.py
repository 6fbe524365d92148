"""Makes room in a draft: each lot stays where it is, or follows as soon after as it can."""

from collections.abc import Set
from contextlib import suppress
from dataclasses import replace

from shopwright.live.drafts.draft import Draft
from shopwright.model import Infeasible, Lot
from shopwright.model.events import SAME_TIME
from shopwright.model.loads import by_load
from shopwright.model.ways import Ways
from shopwright.model.wording import listed
from shopwright.solvers.repair.pushing import pushed_back
from shopwright.solvers.repair.situation import Situation

MOST_ROUNDS = 20
"""Of putting off the steps before a greatest wait."""


def push_back(draft: Draft, first: str | None = None, *, forced: bool = False) -> Draft:
    """`first` names a lot that goes before any other of which it covers more than the end.

    Lots go around pinned ones. Raises `Infeasible` if one of those would have to move,
    unless its pin is on record and the floor has `forced` it. A replan then tries that pin again.
    A lot whose pieces would then wait too long is put off too, if that mends the plan.
    """
    loads = (load for load in by_load(draft.plan) if any(lot.lot == first for lot in load))
    moved = {lot.lot for lot in next(loads, ())}
    tried = pushed = _pushed(draft, first, moved, forced)
    limited = any(row.max_wait_minutes is not None for row in draft.plant.routings)
    with suppress(Infeasible):
        for _ in range(MOST_ROUNDS * limited):
            if tried.verdict.ok:
                return tried
            if not (later := _put_off(tried, moved | draft.pinned)):
                break
            tried = _pushed(later, first, moved, forced)
    return pushed


def _pushed(draft: Draft, first: str | None, moved: set[str], forced: bool) -> Draft:
    situation = Situation(draft.plant, draft.plan, draft.events, draft.now)
    pushed = pushed_back(situation, draft.pinned - moved, first)
    if len(pushed) < len(situation.ahead):
        placed = {lot.lot for lot in pushed}
        stuck = dict.fromkeys(o.load for o in situation.ahead if o.load and o.lot not in placed)
        if not stuck:
            raise Infeasible("Some lots would never get their components. Replan the draft.")
        raise Infeasible(
            "A load would wait for pieces that must first come out of it. It is among "
            f"{listed(list(stuck))}. Take a lot out of its load, or replan."
        )
    firm = (draft.pins if forced else draft.pinned) - moved
    for lot in pushed:
        planned = situation.history.lots[lot.lot].start
        if lot.lot in firm and lot.start > planned + SAME_TIME:
            raise Infeasible(f"That would push the pinned lot {lot.lot}. Unpin it, or replan.")
    plan = sorted((*situation.begun, *pushed), key=lambda lot: (lot.start, lot.end))
    return replace(draft, plan=tuple(plan))


def _put_off(draft: Draft, firm: Set[str]) -> Draft | None:
    """Each lot whose pieces wait too long starts later by the excess. None if no such lot may."""
    lots, ways = {lot.lot: lot for lot in draft.plan}, Ways(draft.plant)
    later: dict[str, Lot] = {}
    for fault in (f for f in draft.verdict.faults if f.rule == "max_wait" and len(f.lots) > 1):
        follower, lot = (lots[name] for name in fault.lots[:2])
        excess = follower.start - lot.end - (ways[lot].routing.max_wait_minutes or 0.0)
        load = draft.load_of(lot.lot) if draft.is_open(lot) else []
        if excess > SAME_TIME and firm.isdisjoint(each.lot for each in load):
            later |= {o.lot: replace(o.shifted(excess), not_before=o.start + excess) for o in load}
    return replace(draft, plan=tuple((lots | later).values())) if later else None
