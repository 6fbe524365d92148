"""Tonight's plan beside the last one: a lot changes its machine or turn only where that pays.

The method plans afresh first, which gives the bounds. The night's own searches then offer plans
that keep closer to the last one, and one of all these is chosen.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf

from shopwright.evaluate import check
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant, Result
from shopwright.model.kept import broken, open_pins
from shopwright.model.ranking import beats, signed
from shopwright.solvers.late.starts import closed_up
from shopwright.solvers.methods import Method
from shopwright.solvers.repair.freezing import frozen_lots, usable_lots
from shopwright.solvers.repair.last_plan import LastPlan
from shopwright.solvers.repair.night_choice import Candidate, allowance, candidate, chosen, within
from shopwright.solvers.repair.night_moves import Findings, Moves, moves_since
from shopwright.solvers.repair.night_search import NightSearch
from shopwright.solvers.repair.stability import Stability
from shopwright.solvers.repair.turns import named_as_before, turns, twins, unfinished
from shopwright.solvers.shop.merging import merged
from shopwright.solvers.shop.scheduler import ample_seconds
from shopwright.solvers.solve import run_method, with_buffer

FOR_BOUNDS, IN_TURN, FREELY = 0.1, 0.1, 0.5
"""Shares of the budget: the method's if lots are frozen, for fitting in new work, and for a search
in which moves are free."""


def plan_night(
    plant: Plant, method: str, budget: Budget, last: Plan, stability: Stability
) -> tuple[Result, Moves]:
    """For a validated plant. `last` is the last plan in tonight's minutes."""
    taken, last = {lot.lot for lot in last}, unfinished(plant, last)
    night, wanted = _Night(last, stability), any(usable_lots(plant, last).values())
    wrap = (lambda find: partial(night.find, find)) if wanted else None
    eager = plant if plant.buffer is None else replace(plant, buffer=None)
    result = run_method(eager, method, budget, last, wrap)
    result = replace(result, plant=plant, plan=named_as_before(last, result.plan, taken))
    if plant.buffer is not None:
        olds = {result.plan[new].lot: last[old] for new, old in twins(last, result.plan).items()}
        soon = {name: old.start for name, old in olds.items() if old.start < stability.freeze}
        fresh = {lot.lot for lot in result.plan} - olds.keys()
        result = with_buffer(result, budget, soon if stability.freeze else None, fresh)
    return result, moves_since(result, last, stability.freeze, night.found)


@dataclass
class _Night:
    last: Plan
    stability: Stability
    found: Findings = field(default_factory=Findings)

    def find(self, method: Method, plant: Plant, budget: Budget, start: Plan | None) -> Found:
        self.found = Findings()
        budget = replace(budget, listener=budget.pass_note)
        fixed = bool(open_pins(plant) or frozen_lots(plant, self.last, self.stability.freeze))
        try:
            fresh = method(plant, budget.part(FOR_BOUNDS if fixed else FREELY), start)
        except NoPlanFound:
            valid = start and check(plant, start).ok
            fresh = Found(start) if start and valid else method(plant, budget.part(0.9), start)
        same = turns(plant, self.last, fresh.plan)
        may_overtake = self.stability.freeze and len(same) < len(fresh.plan)
        changes = any(turn.moved or turn.old.quantity != turn.new.quantity for turn in same)
        if fresh.proved and not (may_overtake or changes or broken(plant, fresh.plan)):
            return fresh
        return _with_claims(plant, self._steady(plant, budget, fresh, fixed), fresh)

    def _steady(self, plant: Plant, whole: Budget, fresh: Found, fixed: bool) -> Plan:
        """`fixed` tells that some lots are frozen or pinned, which `fresh` knows nothing of."""
        old = LastPlan(plant, self.last, fresh.plan, self.stability.freeze, whole)
        search = NightSearch(plant, old, fresh)
        budget = whole.part(1.0, at_most=0.5 + 2 * ample_seconds(search.free))
        in_turn = search.in_turn(budget.part(IN_TURN))
        plans = [in_turn, *search.fresh_plans()]
        plans += search.freely(in_turn, budget.part(FREELY)) if fixed else []
        judged = partial(candidate, search.free, hedged=fresh.hedged, budget=whole)
        kept, *others = map(judged, (*plans, self.last))

        rest = budget if budget.iterations is None else budget.part(1 - IN_TURN - FREELY)
        by_default = not self.stability.move_price
        price = self.stability.move_price or search.default_price(in_turn)
        most = allowance(len(old.lots), old.disturbed) if by_default else inf
        allowed: Sequence[Candidate | None] = ()
        if most < inf:
            most = max(most, kept.moved if kept else 0.0)
            others.append(judged(search.few_moves(in_turn, most, price, rest)))
            allowed = within(most, kept, others, search.high_price)
        allowed = allowed or [*others, judged(search.priced(plans, price, rest))]
        choice = chosen(kept, allowed, price, by_default=by_default)

        unfrozen = (replace(each, thawed=choice.thawed) for each in others if each)
        better = [each for each in unfrozen if each.outweighs(choice)]
        best = min(better, key=lambda each: each.rank).plan if better else None
        self.found = Findings(kept.plan if kept else None, best, old.late)
        return choice.plan


def _with_claims(plant: Plant, plan: Plan, fresh: Found) -> Found:
    """The plan with what the free search has shown of all plans, which holds for it too."""
    found = replace(fresh, plan=closed_up(plant, merged(plant, Found(plan))).plan, proved=False)
    if not fresh.proved:
        return found
    first = plant.objectives[0]
    ideal, reached = (standing(plant, check(plant, each.plan)) for each in (fresh, found))
    known = {first: signed(first, ideal[1])} if ideal[0] == reached[0] else {}
    return replace(found, bounds=fresh.bounds | known, proved=not beats(ideal, reached))
