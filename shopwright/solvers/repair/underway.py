"""A new day's plan that lets each machine carry on with the lot that it has in hand.

The tables already say how much is done, so such a lot starts anew with the plan, as what is left
of it, and the remainder is repaired around it.
"""

from contextlib import suppress
from dataclasses import replace
from math import ceil

from shopwright.evaluate import check
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, Found, Infeasible, Lot, Plan, Plant, named
from shopwright.model.events import SAME_TIME
from shopwright.model.ranking import beats
from shopwright.model.ways import Ways
from shopwright.model.work import open_jobs, work_of
from shopwright.solvers.methods import Method
from shopwright.solvers.repair.rest import RemainingWork
from shopwright.solvers.repair.search import for_objectives
from shopwright.solvers.repair.situation import Situation

AFRESH = 0.7
"""The share of the time for planning as if nothing were under way."""


def under_way(plant: Plant, last: Plan) -> list[Lot]:
    """The lots that the last plan has running at this one's start, if the tables agree."""
    ways = Ways(plant)
    operations = work_of(plant).operations
    ready = {key: each for key, each in operations.items() if not (each.release or each.arcs)}
    return [
        lot
        for lot in last
        if lot.start < -SAME_TIME
        and lot.end > SAME_TIME
        and (operation := ready.get((lot.order, lot.step)))
        and lot in ways
        and ways[lot] in operation.options
    ]


def carry_on(plant: Plant, budget: Budget, last: Plan, plan_afresh: Method) -> Found:
    """`last` is yesterday's plan in today's minutes. Hard limits outrank work under way."""
    running = under_way(plant, last)
    fresh = plan_afresh(plant, budget.part(AFRESH) if running else budget, last)
    firsts = {lot.machine: lot for lot in sorted(fresh.plan, key=lambda lot: -lot.start)}
    if all(_continues(firsts.get(lot.machine), lot) for lot in running):
        return fresh
    heads, others = _parted(plant, running, fresh.plan)
    situation = Situation(plant, (*heads, *others), (), 0.0, kept={lot.lot for lot in heads})
    with suppress(Infeasible):
        plan = named(_around(situation, budget, fresh))
        if (verdict := check(plant, plan)).ok:
            ideal = standing(plant, check(plant, fresh.plan)) if fresh.proved else None
            proved = ideal is not None and not beats(ideal, standing(plant, verdict))
            return replace(fresh, plan=plan, proved=proved)
    budget.tell(note="a hard limit forces work under way to be interrupted")
    return fresh


def _continues(first: Lot | None, lot: Lot) -> bool:
    ways = {(o.order, o.step, o.mode) for o in (first, lot) if o}
    return first is not None and len(ways) == 1 and first.setup_start <= SAME_TIME


def _parted(plant: Plant, running: list[Lot], fresh: Plan) -> tuple[list[Lot], list[Lot]]:
    """What is left of each running lot, and the fresh plan's other lots."""
    operations = work_of(plant).operations
    left = {step: operation.quantity for step, operation in operations.items()}
    heads: list[Lot] = []
    others = list(fresh)
    for lot in running:
        step, place = (lot.order, lot.step), (lot.order, lot.step, lot.machine)
        twin = next((o for o in others if (o.order, o.step, o.machine) == place), None)
        wanted = twin.quantity if twin else ceil(lot.quantity * lot.end / (lot.end - lot.start))
        least = operations[step].min_lot
        quantity = max(wanted, least) if left[step] - max(wanted, least) >= least else left[step]
        if quantity:
            left[step] -= quantity
            others = [other for other in others if other is not twin]
            head = replace(lot, setup_start=0.0, start=0.0, end=0.0, not_before=None)
            heads.append(replace(head, lot=f"under way {len(heads)}", quantity=quantity))
    return heads, others


def _around(situation: Situation, budget: Budget, fresh: Found) -> Plan:
    """A plan made for chance is only pushed back, since the search would judge it on the means."""
    if not open_jobs(situation.rest):
        return situation.completed(())
    rest = RemainingWork(situation, budget)
    if fresh.hedged:
        return rest.plan(rest.schedule(rest.free, situation.ahead))
    return rest.plan(for_objectives(rest, budget).schedule)
