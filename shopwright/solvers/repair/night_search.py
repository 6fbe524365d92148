"""The searches of a night, each of which gives a plan to choose from.

New work is fitted into the last plan's sequences, the repair search plans freely around any frozen
lots, and a last search goes on from the best of these with a price on each move. On a calm night it
goes on from the last plan's sequences, and moves only a few lots.
"""

from collections import Counter
from contextlib import suppress
from math import inf, sqrt

from shopwright.evaluate.bounds.objectives import bounds
from shopwright.model import Budget, Found, Infeasible, Plan, Plant
from shopwright.model.events import SAME_TIME
from shopwright.model.kept import ends_of, pin_events
from shopwright.model.ranking import beats
from shopwright.model.work import open_jobs
from shopwright.solvers import support
from shopwright.solvers.repair.last_plan import LastPlan
from shopwright.solvers.repair.night_choice import default_price
from shopwright.solvers.repair.rest import RemainingWork
from shopwright.solvers.repair.search import for_objectives
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.shop.scheduler import (
    EXCESS,
    MOVED,
    THAWED,
    Incumbent,
    Problem,
    Schedule,
    anneal,
    to_plan,
    to_schedule,
    typical_steps,
)

HEAT = 0.7
"""The highest temperature, in prices of a move. A hotter walk forgets the last plan."""
MENDING_HEAT = 0.05
LEAST_PRICE, HIGH_PRICE = 1e-4, 1.5
"""Of a move, in the objective's typical steps. A calm night's search begins at the high one."""
ROUNDS = 6
WHOLE_ORDERS = 8
"""So many are tried further forward on a calm night."""
ENOUGH = 0.7
"""With less than this share of the moves that are allowed, the price falls."""


class NightSearch:
    """`fresh` is the method's own plan, which knows nothing of the last one."""

    def __init__(self, plant: Plant, old: LastPlan, fresh: Found) -> None:
        self._plant, self._old, self._fresh = plant, old, fresh.plan
        self.free = old.problem(0.0)
        """The problem in which moves are counted, and cost nothing."""
        self._goal = self.free.column(plant.objectives[0])
        self._known = bounds(plant, plant.objectives) | ({} if fresh.hedged else fresh.bounds)
        measures = old.schedule(self.free, old.lots).measures
        self._step = float(typical_steps(self.free, measures)[self._goal])
        self.high_price = HIGH_PRICE * self._step
        self._prohibitive = abs(measures[self._goal]) + 100 * self._step

    def default_price(self, plan: Plan) -> float:
        figure = float(to_schedule(self.free, plan).measures[self._goal])
        return max(default_price(len(self.free.shop.anchors), figure), LEAST_PRICE * self._step)

    def in_turn(self, budget: Budget) -> Plan:
        """The best plan that moves as few lots as can be."""
        old, rigid = self._old, self._old.problem(self._prohibitive)
        starts = list(old.beginnings(rigid, self._fresh))
        nearest = min(starts, key=lambda each: rigid.rank(each).tolist())
        starts += old.hastened(rigid, nearest)
        return to_plan(rigid, self._annealed(rigid, starts, budget, 1.0))

    def fresh_plans(self) -> list[Plan]:
        """The method's plan as it is, and behind the frozen lots."""
        return [self._fresh, to_plan(self.free, self._old.schedule(self.free, self._fresh))]

    def freely(self, plan: Plan, budget: Budget) -> list[Plan]:
        """The repair search's plan around the frozen lots, or without them if a limit forbids."""
        plant, frozen = self._plant, self._old.frozen_in(plan)
        for kept in (frozen, set()) if support.REPAIR.covers(plant) else ():
            with suppress(Infeasible):
                situation = Situation(plant, plan, pin_events(plant, plan), 0.0, kept=kept)
                if not open_jobs(situation.rest):
                    continue
                rest = RemainingWork(situation, budget)
                if (best := for_objectives(rest, budget.part(0.9))).valid:
                    return [rest.plan(best.schedule)]
        return []

    def few_moves(self, plan: Plan, most: float, least_price: float, budget: Budget) -> Plan:
        """Goes on from `plan` in rounds, at the price that keeps the moved lots within `most`."""
        price, too_low, too_high = max(least_price, self.high_price), 0.0, inf
        orders = self._sooner_afresh(plan)
        for done in range(ROUNDS):
            if orders:
                plan, orders = self._with_whole_orders(plan, orders, most, price)
            problem = self._old.problem(price).pegged_as(plan)
            share = budget.part(1 / (ROUNDS if budget.iterations else ROUNDS + 1 - done))
            best = self._annealed(problem, [to_schedule(problem, plan)], share, self._heat(price))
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

    def priced(self, plans: list[Plan], price: float, budget: Budget) -> Plan:
        """Goes on from the plan that is best once its moves are paid for."""
        problem = _best_pegged(self._old.problem(price), plans)
        starts = [to_schedule(problem, plan) for plan in plans]
        return to_plan(problem, self._annealed(problem, starts, budget, self._heat(price)))

    def _sooner_afresh(self, plan: Plan) -> list[str]:
        """The late orders that gain most in the fresh plan."""
        ends, sooner = ends_of(plan), ends_of(self._fresh)
        gains = {
            name: job.order.weight * (ends[name] - max(sooner[name], job.order.due or 0))
            for job in self.free.jobs
            if (name := job.order.order) in ends and name in sooner
        }
        return [name for name, _ in (+Counter(gains)).most_common(WHOLE_ORDERS)]

    def _with_whole_orders(
        self, plan: Plan, names: list[str], most: float, price: float
    ) -> tuple[Plan, list[str]]:
        """Tries each order where the fresh plan has it. Names those that gain, but too little.

        An order gains nothing until all its steps have moved, so annealing seldom finds that.
        """
        problem, too_dear = self._old.problem(price), []
        reached = to_schedule(problem.pegged_as(plan), plan)
        for name in names:
            own = (lot.shifted(-SAME_TIME) for lot in self._fresh if lot.order == name)
            lots = (*(lot for lot in plan if lot.order != name), *own)
            pegged = problem.pegged_as(lots)
            schedule = self._old.schedule(pegged, lots)
            if schedule.measures[MOVED] > most:
                continue
            added = schedule.measures - reached.measures
            if beats(problem.rank(schedule), problem.rank(reached)):
                plan, reached = to_plan(pegged, schedule), schedule
            elif added[self._goal] + SAME_TIME < price * added[MOVED]:
                too_dear.append(name)
        return plan, too_dear

    def _heat(self, price: float) -> float:
        return HEAT * price / self._step

    def _annealed(
        self, problem: Problem, starts: list[Schedule], budget: Budget, heat: float
    ) -> Schedule:
        """A start that keeps the freeze is mended gently if need be. A hot walk reorders all."""
        best = Incumbent(problem, starts[0], budget, self._known)
        for schedule in (each for each in starts if not each.measures[THAWED]):
            best.offer(schedule)
        if not best.valid:
            anneal(best, budget.part(0.5), only=EXCESS, hottest=MENDING_HEAT)
        for schedule in starts:
            best.offer(schedule)
        anneal(best, budget, hottest=heat)
        return best.schedule


def _best_pegged(problem: Problem, plans: list[Plan]) -> Problem:
    """With material where the best of the plans has it, once their moves are paid for."""
    if not problem.pegging:
        return problem
    pairs = ((problem.pegged_as(plan), plan) for plan in plans)
    return min(pairs, key=lambda pair: problem.rank(to_schedule(*pair)).round(6).tolist())[0]
