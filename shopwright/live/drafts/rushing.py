"""Plain places for a rush order. A search starts from them, and so is never worse."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.pushing import push_back
from shopwright.model import Infeasible, Lot
from shopwright.model.ranking import beats
from shopwright.model.work import open_jobs
from shopwright.solvers.repair.situation import Situation


def squeezed_in(draft: Draft, order: str, freeze: float = 0.0) -> Draft:
    """The boldest try that leaves the draft valid, or the draft as it is."""
    return next(insertions(draft, order, freeze), draft)


def insertions(draft: Draft, order: str, freeze: float) -> Iterator[Draft]:
    """The order goes first; or around the work that pins and promises need; or after all else."""
    end = max([draft.now, *(lot.end for lot in draft.plan)])
    situation = Situation(draft.plant, draft.plan, draft.events, draft.now, freeze)
    pinned = [(lot.order, lot.step) for lot in draft.plan if lot.lot in draft.pinned]
    arcs = (arc for step in pinned for arc in situation.past.precedence.upstream(step))
    awaited = {arc.before for arc in arcs}
    supplies = draft.pinned | {o.lot for o in draft.plan if (o.order, o.step) in awaited}
    promised = {each.order for each in draft.plant.decisions.promises}
    supplies |= {lot.lot for lot in draft.plan if lot.order in promised}
    frozen = {lot.lot for lot in situation.begun}
    for start, kept in dict.fromkeys(
        [(draft.now, draft.pinned), (draft.now, supplies), (end, supplies)]
    ):
        if draft.plant.bom:  # The last try has taken its material.
            situation = Situation(draft.plant, draft.plan, draft.events, draft.now, freeze)
        yield from inserted(draft, _soonest(situation, order, start, start == end), kept | frozen)


def inserted(draft: Draft, lots: Sequence[Lot], kept: frozenset[str]) -> Iterator[Draft]:
    """The draft with more lots, if it is valid once all but `kept` have been pushed back.

    It must not break a promise that the draft keeps.
    """
    with suppress(Infeasible):
        pushed = push_back(replace(draft, plan=(*lots, *draft.plan), pins=kept))
        tried = replace(pushed, pins=draft.pins)
        if tried.verdict.ok and not beats(draft.breach, tried.breach):
            yield tried


def _soonest(situation: Situation, order: str, ready: float, behind: bool) -> list[Lot]:
    """A lot for each step, on the machine that would end it first if only begun work counted.

    The orders that are proposed for it come with it. `behind`, it gets the material that is left.
    """
    timetable, lots = situation.past.timetable, []
    jobs = (j for j in open_jobs(situation.given) if order in (j.order.order, j.order.proposed_for))
    for ahead in situation.ahead if situation.given.bom and behind else ():
        timetable.hand_over(ahead)
    for step in (step for job in jobs for step in job.operations):
        tries = (timetable.timed(step.lot(o, step.quantity, ready, ready)) for o in step.options)
        if (lot := min(tries, key=lambda lot: lot.end, default=None)) is None or lot.end == inf:
            return []
        lot = replace(lot, lot=f"{lot.order}/{step.step}/1")
        timetable.hand_over(lot)
        lots.append(replace(lot, start=lot.setup_start))  # Its turn comes with its changeover.
    return lots
