"""Makes room in a draft: each lot stays where it is, or follows as soon after as it can."""

from dataclasses import replace

from shopwright.live.drafts.draft import Draft
from shopwright.model import Infeasible
from shopwright.model.events import SAME_TIME
from shopwright.solvers.repair.pushing import pushed_back
from shopwright.solvers.repair.situation import Situation


def push_back(draft: Draft, first: str | None = None, *, forced: bool = False) -> Draft:
    """`first` names a lot that goes before any other of which it covers more than the end.

    Lots go around pinned ones. Raises `Infeasible` if one of those would have to move,
    unless its pin is on record and the floor has `forced` it. A replan then tries that pin again.
    """
    situation = Situation(draft.plant, draft.plan, draft.events, draft.now)
    pushed = pushed_back(situation, draft.pinned - {first}, first)
    firm = (draft.pins if forced else draft.pinned) - {first}
    for lot in pushed:
        planned = situation.history.lots[lot.lot].start
        if lot.lot in firm and lot.start > planned + SAME_TIME:
            raise Infeasible(f"That would push the pinned lot {lot.lot}. Unpin it, or replan.")
    plan = sorted((*situation.begun, *pushed), key=lambda lot: (lot.start, lot.end))
    return replace(draft, plan=tuple(plan))
