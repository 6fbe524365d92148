"""Changes by the search: replan around the pins, and try a supposition."""

from contextlib import suppress
from dataclasses import replace
from math import ceil, inf

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.choice import standing
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.effects import effects
from shopwright.live.drafts.pushing import push_back
from shopwright.live.drafts.rushing import inserted, insertions, squeezed_in
from shopwright.live.drafts.steps import Step
from shopwright.live.drafts.what_ifs import Breakdown, LateDelivery, Rush, Supposition
from shopwright.model import BadInput, Budget, Infeasible, NoPlanFound, Order, Plan, Plant
from shopwright.model.events import Event
from shopwright.model.objectives import limiting
from shopwright.model.ranking import beats
from shopwright.model.validate import validate
from shopwright.model.ways import Ways
from shopwright.solvers import auto
from shopwright.solvers.repair.line_repair import LineRepair
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.repair.solve import repair_as_decided
from shopwright.solvers.repair.stability import Stability
from shopwright.solvers.shop.infeasibility import moment

FOR_THE_FLOOR = 0.3
FOR_THE_FREEZE = 0.2
FOR_LINES = 0.8
"""The line planner's share of the time. The rest is for the search, should that plan be invalid."""


def replan(draft: Draft, budget: Budget, stability: Stability) -> Draft:
    """The best valid plan found that keeps the past and the decisions, or else the draft's own."""
    if draft.pinned and not draft.verdict.ok:
        with suppress(Infeasible):  # Left to itself, the search may never find its way to the pins.
            draft = push_back(draft)
    if not (planned := _by_line_planner(draft, budget, stability)):
        return _searched(draft, draft.plant, budget, stability)
    return _best([draft, planned]) if draft.verdict.ok else planned


def suppose(draft: Draft, change: Supposition, budget: Budget, stability: Stability) -> Draft:
    """The draft with the change, replanned. Its last step has what the change did to the orders.

    The draft is first repaired for the floor's reports and for its own faults, so that the change
    is not charged with them.
    """
    validate(change.applied(draft.plant))
    if draft.events or not draft.verdict.ok:
        budget.tell(note="repairing the plan without it")
        unheard = replace(budget.part(FOR_THE_FLOOR), listener=budget.pass_note)
        with suppress(Infeasible, NoPlanFound):  # An extra shift may be just what it lacks.
            draft = replan(draft, unheard, stability)
    if isinstance(change, LateDelivery):
        change = change.heard(draft.plant, draft.plan, draft.now)
    changed = replace(draft, suppositions=(*draft.suppositions, change))
    if isinstance(change, Rush):
        changed = _promised(changed, change, budget, stability)
    else:
        _refuse_interrupting(changed)
        changed = replan(changed, budget, stability)
    paid, made = tuple(effects(draft.verdict, changed.verdict)), changed.suppositions[-1]
    return changed.after(Step("what-if", change.what, change=made, effects=paid))


def _refuse_interrupting(draft: Draft) -> None:
    """A supposed breakdown is downtime, which work that may not pause cannot run into."""
    stop, ways = draft.suppositions[-1], Ways(draft.plant)
    if not isinstance(stop, Breakdown):
        return
    for lot in draft.plan:
        routing = ways[lot].routing
        stopped = stop.machine in ("", lot.machine, routing.machine, *routing.tools)
        if stopped and not routing.pausable and lot.start < draft.now <= stop.start < lot.end:
            raise BadInput(
                f"Lot {lot.lot} has begun, and may not pause. Let the breakdown start at "
                f"{moment(draft.plant, ceil(lot.end))} or later, or report it on the terminal."
            )


def _promised(draft: Draft, rush: Rush, budget: Budget, stability: Stability) -> Draft:
    """First the rush order alone counts. Then the others get what they can, while it keeps its end.

    That end is the earliest found, or its due date if that is later.
    """
    budget.tell(note="looking for the earliest end")
    hurried = _hurried(draft, rush, replace(budget.part(0.4), listener=budget.pass_note), stability)
    earliest = hurried.verdict.orders[rush.order].end
    unfrozen = _unfrozen_end(draft, rush, budget, stability)
    due = float(ceil(round(earliest, 3))) if rush.due is None else rush.due
    deadline, earlier = max(due, earliest), draft.suppositions[:-1]
    dated = (*earlier, replace(rush, due=due))
    draft, hurried = (replace(each, suppositions=dated) for each in (draft, hurried))

    def in_time(tried: Draft) -> bool:
        return tried.verdict.orders[rush.order].end <= deadline + TOLERANCE

    budget.tell(note="making the best of the other orders")
    own = {o.order for o in draft.plant.orders if rush.order in (o.order, o.proposed_for)}
    lots = tuple(lot for lot in hurried.plan if lot.order in own)
    plain = [*inserted(draft, lots, draft.pinned | {lot.lot for lot in lots})]
    plain += insertions(draft, rush.order, stability.freeze)
    best = _best([*filter(in_time, plain), hurried])
    for shares in [(), lots] if due > earliest + 1 else [lots]:
        planned = _by_line_planner(
            best, budget.part(1 if shares else 0.6), stability, deadline, shares
        )
        if planned and in_time(planned):
            best = _best([best, planned])
            break
    else:
        others, order = _rush_apart(best.plant)
        bound = replace(best.plant, orders=(*others, replace(order, deadline=deadline)))
        best = _searched(best, bound, budget, stability)
    earliest = min(earliest, best.verdict.orders[rush.order].end)
    sooner = unfrozen if unfrozen <= earliest - 1 else None
    quoted = replace(rush, due=due, earliest=earliest, unfrozen=sooner)
    return replace(best, suppositions=(*earlier, quoted))


def _unfrozen_end(draft: Draft, rush: Rush, budget: Budget, stability: Stability) -> float:
    """The rush order's earliest end if the frozen lots could move. Infinite where none is."""
    if any(draft.now <= lot.start < draft.now + stability.freeze for lot in draft.plan):
        unheard = replace(budget.part(FOR_THE_FREEZE), listener=budget.pass_note)
        with suppress(Infeasible, NoPlanFound):
            hurried = _hurried(draft, rush, unheard, replace(stability, freeze=0.0))
            return hurried.verdict.orders[rush.order].end
    return inf


def _hurried(draft: Draft, rush: Rush, budget: Budget, stability: Stability) -> Draft:
    """A valid draft in which the rush order ends as early as was found."""
    if (line_repair := _line_repair(draft, stability)).applies:
        with suppress(NoPlanFound, Infeasible):
            lots = line_repair.soonest(rush.order, budget.part(FOR_LINES))
            for tried in inserted(draft, lots, draft.pinned | {lot.lot for lot in lots}):
                return tried
    others, order = _rush_apart(draft.plant)
    alone = replace(
        draft.plant,
        orders=(*(replace(each, due=None) for each in others), replace(order, due=rush.release)),
        buffer=None,
        objectives=("tardiness", *limiting(draft.plant.aims)),
    )
    start = squeezed_in(draft, rush.order, stability.freeze)
    return _searched(start, alone, budget, replace(stability, move_price=0.0))


def _rush_apart(plant: Plant) -> tuple[list[Order], Order]:
    """The other orders, and the last to have been added to the book."""
    last = next(order for order in reversed(plant.orders) if not order.proposed_for)
    return [order for order in plant.orders if order is not last], last


def _line_repair(draft: Draft, stability: Stability) -> LineRepair:
    situation = Situation(draft.plant, draft.plan, draft.events, draft.now, stability.freeze)
    return LineRepair(situation, auto.on_means, draft.pinned)


def _by_line_planner(
    draft: Draft, budget: Budget, stability: Stability, deadline: float = inf, shares: Plan = ()
) -> Draft | None:
    """The line planner's, if it is valid and keeps the decisions. `deadline` is the last order's.

    That planner does not count moves, so it has no say where they have a price.
    """
    if stability.move_price or not (line_repair := _line_repair(draft, stability)).applies:
        return None
    urgent = _rush_apart(draft.plant)[1].order if deadline < inf else ""
    with suppress(NoPlanFound, Infeasible):
        planned = replace(
            draft, plan=line_repair.plan(budget.part(FOR_LINES), urgent, deadline, shares)
        )
        return planned if planned.verdict.ok and not planned.broken else None
    return None


def _best(drafts: list[Draft]) -> Draft:
    """Of valid drafts of one plant. The first wins ties."""
    best = drafts[0]
    for each in drafts[1:]:
        if beats(*((*d.breach, *standing(d.plant, d.verdict)) for d in (each, best))):
            best = each
    return best


def _searched(draft: Draft, plant: Plant, budget: Budget, stability: Stability) -> Draft:
    pins = [Event(draft.now, "pin", lot=name, place="the draft") for name in draft.pins]
    events = (*draft.events, *pins)
    found = repair_as_decided(plant, draft.plan, draft.now, events, "auto", stability, budget)
    return replace(draft, plan=found.plan)
