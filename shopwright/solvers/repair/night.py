"""Tonight's plan beside the last one: a lot changes its machine or turn only where that pays.

The method plans afresh first, which gives the bounds. Then new work is fitted into the last plan's
sequences, the repair search plans freely around any frozen lots, and a last search goes on from
the best of these with a price on each move. On a calm night it goes on from the last plan's
sequences, and moves only a few lots.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import inf, sqrt

from shopwright.evaluate import check
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, Found, Infeasible, NoPlanFound, Plan, Plant, Result
from shopwright.model.kept import broken, pin_events
from shopwright.model.ranking import beats, signed
from shopwright.model.work import open_jobs
from shopwright.solvers import support
from shopwright.solvers.late.starts import closed_up
from shopwright.solvers.methods import Method
from shopwright.solvers.repair.freezing import frozen_lots, usable_lots
from shopwright.solvers.repair.last_plan import LastPlan
from shopwright.solvers.repair.night_choice import (
    UPHEAVAL,
    allowance,
    candidate,
    chosen,
    default_price,
)
from shopwright.solvers.repair.night_moves import Moves, moves_since
from shopwright.solvers.repair.rest import RemainingWork
from shopwright.solvers.repair.search import for_objectives
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.repair.stability import Stability
from shopwright.solvers.repair.turns import named_as_before, turns, twins, unfinished
from shopwright.solvers.shop.merging import merged
from shopwright.solvers.shop.scheduler import (
    EXCESS,
    MOVED,
    THAWED,
    Incumbent,
    Problem,
    Schedule,
    ample_seconds,
    anneal,
    to_plan,
    to_schedule,
    typical_steps,
)
from shopwright.solvers.solve import run_method, with_buffer

FOR_BOUNDS, IN_TURN, FREELY = 0.1, 0.1, 0.5
"""Shares of the budget: the method's if lots are frozen, for fitting in new work, and for a search
in which moves are free."""
HEAT = 0.7
"""The highest temperature, in prices of a move. A hotter walk forgets the last plan."""
MENDING_HEAT = 0.05
ROUNDS, FIRST_PRICE = 6, 4
"""Of the search for a few moves, whose price begins at so many times the least."""
ENOUGH = 0.7
"""With less than this share of the moves that are allowed, the price falls."""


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
    return result, moves_since(result, last, stability.freeze, night.in_turn, night.best)


@dataclass
class _Night:
    last: Plan
    stability: Stability
    in_turn: Plan | None = None
    """The best valid plan that was found with as few moves as can be."""
    best: Plan | None = None
    """The best valid plan that was found, whatever it moves."""

    def find(self, method: Method, plant: Plant, budget: Budget, start: Plan | None) -> Found:
        self.in_turn = self.best = None
        budget = replace(budget, listener=budget.pass_note)
        fixed = bool(plant.decisions.pins or frozen_lots(plant, self.last, self.stability.freeze))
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
        return _with_claims(plant, self._calm(plant, budget, fresh, fixed), fresh)

    def _calm(self, plant: Plant, whole: Budget, fresh: Found, fixed: bool) -> Plan:
        """`fixed` tells that some lots are frozen or pinned, which `fresh` knows nothing of."""
        old = LastPlan(plant, self.last, fresh.plan, self.stability.freeze, whole)
        free = old.problem(0.0)
        goal = free.column(plant.objectives[0])
        budget = whole.part(1.0, at_most=0.5 + 2 * ample_seconds(free))
        known = bounds(plant, plant.objectives) | ({} if fresh.hedged else fresh.bounds)
        measures = old.schedule(free, old.lots).measures
        step = float(typical_steps(free, measures)[goal])

        rigid = old.problem(abs(measures[goal]) + 100 * step)
        starts = list(old.beginnings(rigid, fresh.plan))
        nearest = min(starts, key=lambda each: rigid.rank(each).tolist())
        starts += old.hastened(rigid, nearest)
        in_turn = to_plan(rigid, _searched(rigid, starts, budget.part(IN_TURN), known, 1.0))
        plans = [in_turn, fresh.plan, to_plan(free, old.schedule(free, fresh.plan))]
        if fixed:
            plans += _freely(plant, in_turn, old.frozen_in(in_turn), budget.part(FREELY))

        figure = float(to_schedule(free, in_turn).measures[goal])
        price = self.stability.move_price or default_price(free, figure, step)
        by_default = not self.stability.move_price
        judged = partial(candidate, free, hedged=fresh.hedged, budget=whole)
        kept, *others = map(judged, (*plans, self.last))
        self.in_turn = kept.plan if kept else None
        if valid := [each for each in others if each]:
            self.best = min(valid, key=lambda each: each.rank).plan
        rest = budget if budget.iterations is None else budget.part(1 - IN_TURN - FREELY)
        most = allowance(len(old.lots), old.disturbed) if by_default else inf
        if most < inf:
            most = max(most, kept.moved if kept else 0.0)
            few = judged(_few_moves(old, in_turn, most, price, step, rest, known))
            within = [each for each in (few, *others) if each and each.moved <= most]
            if kept or within:
                calm = chosen(kept, within, price, by_default=True)
                if not any(each and each.outweighs(calm, UPHEAVAL) for each in others):
                    return calm.plan
                others.append(calm)
        problem = old.problem(price)
        problem = _best_pegged(problem, plans)
        starts = [to_schedule(problem, plan) for plan in plans]
        best = _searched(problem, starts, rest, known, HEAT * price / step)
        others.append(judged(to_plan(problem, best)))
        return chosen(kept, others, price, by_default=by_default).plan


def _few_moves(
    old: LastPlan,
    plan: Plan,
    most: float,
    least_price: float,
    step: float,
    budget: Budget,
    known: dict[str, float],
) -> Plan:
    """Searches on from `plan` in rounds, at the price that keeps the moved lots within `most`."""
    price, too_low, too_high = FIRST_PRICE * least_price, 0.0, inf
    for done in range(ROUNDS):
        problem = old.problem(price)
        share = budget.part(1 / (ROUNDS if budget.iterations else ROUNDS + 1 - done))
        best = _searched(problem, [to_schedule(problem, plan)], share, known, HEAT * price / step)
        if best.measures[MOVED] > most:
            too_low = price
        else:
            plan = to_plan(problem, best)
            too_high = price if best.measures[MOVED] < ENOUGH * most else too_high
        if too_low and too_high < inf:
            price = sqrt(too_low * too_high)
        else:
            price = 2 * too_low or max(least_price, min(price, too_high / 2))
    return plan


def _freely(plant: Plant, plan: Plan, frozen: set[str], budget: Budget) -> list[Plan]:
    """The repair search's plan around the frozen lots or, if a limit forbids that, without them."""
    for kept in (frozen, set()) if support.REPAIR.covers(plant) else ():
        with suppress(Infeasible):
            situation = Situation(plant, plan, pin_events(plant, plan), 0.0, kept=kept)
            if not open_jobs(situation.rest):
                continue
            rest = RemainingWork(situation, budget)
            if (best := for_objectives(rest, budget.part(0.9))).valid:
                return [rest.plan(best.schedule)]
    return []


def _best_pegged(problem: Problem, plans: list[Plan]) -> Problem:
    """With material where the best of the plans has it, once their moves are paid for."""
    if not problem.pegging:
        return problem
    pairs = ((problem.pegged_as(plan), plan) for plan in plans)
    return min(pairs, key=lambda pair: problem.rank(to_schedule(*pair)).round(6).tolist())[0]


def _searched(
    problem: Problem, starts: list[Schedule], budget: Budget, known: dict[str, float], heat: float
) -> Schedule:
    """A start that keeps the freeze is mended gently if need be. A hot walk would reorder all."""
    best = Incumbent(problem, starts[0], budget, known)
    for schedule in (each for each in starts if not each.measures[THAWED]):
        best.offer(schedule)
    if not best.valid:
        anneal(best, budget.part(0.5), only=EXCESS, hottest=MENDING_HEAT)
    for schedule in starts:
        best.offer(schedule)
    anneal(best, budget, hottest=heat)
    return best.schedule


def _with_claims(plant: Plant, plan: Plan, fresh: Found) -> Found:
    """The plan with what the free search has shown of all plans, which holds for it too."""
    found = replace(fresh, plan=closed_up(plant, merged(plant, Found(plan))).plan, proved=False)
    if not fresh.proved:
        return found
    first = plant.objectives[0]
    ideal, reached = (standing(plant, check(plant, each.plan)) for each in (fresh, found))
    known = {first: signed(first, ideal[1])} if ideal[0] == reached[0] else {}
    return replace(found, bounds=fresh.bounds | known, proved=not beats(ideal, reached))
