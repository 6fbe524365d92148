"""Two rules of material that no objective states: receipts are used before purchases, and
safety stock delays no order."""

from collections.abc import Iterator
from dataclasses import replace

from shopwright.evaluate import TOLERANCE, check
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, Found, Plan, Plant
from shopwright.model.kept import broken, ends_of
from shopwright.model.material.account import Account, account
from shopwright.model.material.netting import SAFETY
from shopwright.model.ranking import beats
from shopwright.model.stopwatch import loading
from shopwright.model.work import work_of

MOST_TRIES = 40
MOST_LOTS_TIMED = 5000
"""In all tries together."""


def orders_first(plant: Plant, found: Found, budget: Budget) -> Found:
    """Puts the work for safety stock last, if an order then ends sooner and none later."""
    spare = {order.order for order in plant.orders if order.proposed_for == SAFETY}
    if found.hedged or not spare:
        return found
    ends = ends_of(found.plan)
    later = max(ends.values(), default=0.0)
    lots = (
        replace(lot.shifted(later), not_before=None) if lot.order in spare else lot
        for lot in found.plan
    )
    plan = _timed(plant, tuple(lots), budget)
    verdict, new = check(plant, plan), ends_of(plan)
    gains = [
        ends[o.order] - new[o.order] for o in plant.orders if o.order in new and not o.proposed_for
    ]
    helps = gains and max(gains) > TOLERANCE and min(gains) > -TOLERANCE
    if not (helps and verdict.ok) or len(broken(plant, plan)) > len(broken(plant, found.plan)):
        return found
    worse = beats(standing(plant, check(plant, found.plan)), standing(plant, verdict))
    return replace(found, plan=plan, proved=found.proved and not worse)


def spared(plant: Plant, found: Found, budget: Budget) -> Found:
    """No objective grows worse, and no order ends later, unless it is still in time."""
    tries = min(MOST_TRIES, MOST_LOTS_TIMED // max(1, len(found.plan)))
    if found.hedged or not (tries and plant.bom and plant.receipts and plant.items):
        return found
    plan, told, tried = found.plan, account(plant, found.plan), set[tuple[str, float, float]]()
    for _ in range(tries):
        wait = next((each for each in _waits(plant, told) if each not in tried), None)
        if wait is None:
            break
        tried.add(wait)
        item, needed_at, until = wait
        lots = {peg.lot for peg in told.pegs if (peg.item, peg.needed_at) == (item, needed_at)}
        holds = (replace(o, not_before=until if o.lot in lots else o.start) for o in plan)
        held = _timed(plant, tuple(holds), budget)
        if _bought(after := account(plant, held), item) < _bought(told, item):
            plan, told = (held, after) if _is_no_worse(plant, held, plan) else (plan, told)
    return replace(found, plan=plan)


def _waits(plant: Plant, told: Account) -> Iterator[tuple[str, float, float]]:
    """Each purchase, the last first, with the time of a later receipt that is partly left over."""
    work = work_of(plant)
    for purchase in reversed(told.shortfalls):
        item, needed_at = purchase.item, purchase.needed_at
        if told.levels[item][-1].stock > work.bills.item(item).safety_stock:
            times = sorted({row.time for row in plant.receipts if row.item == item})
            yield from ((item, needed_at, time) for time in times if time > needed_at)


def _timed(plant: Plant, plan: Plan, budget: Budget) -> Plan:
    """The lots in their turn, each as early as its `not_before` allows."""
    with loading():
        from shopwright.solvers.jit.compiled import compiling
        from shopwright.solvers.shop.scheduler import ATC, first_schedule, to_plan, to_schedule

    problem, _ = first_schedule(plant, budget, ATC, plan)
    with compiling(budget):
        return to_plan(problem, to_schedule(problem, plan))


def _bought(told: Account, item: str) -> float:
    return told.levels[item][-1].bought


def _is_no_worse(plant: Plant, new: Plan, old: Plan) -> bool:
    verdict, ends = check(plant, new), ends_of(old)
    limits = {o.order: max(ends.get(o.order, 0), o.due or 0) for o in plant.orders}
    orders = (o.order for o in plant.orders if o.order in ends and not o.proposed_for)
    return (
        verdict.ok
        and all(verdict.orders[name].end <= limits[name] + TOLERANCE for name in orders)
        and len(broken(plant, new)) <= len(broken(plant, old))
        and not beats(standing(plant, check(plant, old)), standing(plant, verdict))
    )
