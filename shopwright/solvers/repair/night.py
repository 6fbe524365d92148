"""Tonight's plan beside the last one: a lot changes its machine or turn only where that pays.

The method plans freely first, which gives the bounds. If that moves lots, the repair's anchors
hold the search to the last plan: once with no move allowed, and once with a price on each.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from shopwright.evaluate import check
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, Found, Infeasible, NoPlanFound, Plan, Plant, Result
from shopwright.model.kept import broken, pin_events
from shopwright.model.objectives import describe
from shopwright.model.ranking import Rank, beats, signed
from shopwright.model.work import open_jobs
from shopwright.solvers import support
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.methods import Method
from shopwright.solvers.repair.freezing import frozen_lots, usable_lots
from shopwright.solvers.repair.last_plan import LastPlan
from shopwright.solvers.repair.night_moves import Moves, moves_since
from shopwright.solvers.repair.rest import RemainingWork
from shopwright.solvers.repair.search import for_objectives
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.repair.stability import Stability
from shopwright.solvers.repair.turns import named_as_before, turns
from shopwright.solvers.shop.merging import merged
from shopwright.solvers.shop.scheduler import (
    EXCESS,
    MEASURES,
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
from shopwright.solvers.solve import run_method

WORTH_MOVING = 0.02
"""Without a `move_price`: the least gain on the first objective for which sequences change."""
FEW_LOTS = 50
LATENESS_PRICE = 0.3
"""Of a move in a plan of more than a few lots, in delays of a typical order by a typical lot."""
FOR_BOUNDS, IN_TURN, FREELY = 0.1, 0.1, 0.5
"""Shares of the budget: the method's if lots are frozen, for fitting in new work, and for a search
in which moves are free."""
HEAT = 1.5
"""The highest temperature, in prices of a move. A hotter walk forgets the last plan."""
MENDING_HEAT = 0.05


def plan_night(
    plant: Plant, method: str, budget: Budget, last: Plan, stability: Stability
) -> tuple[Result, Moves]:
    """For a validated plant. `last` is the last plan in tonight's minutes."""
    night, wanted = _Night(last, stability), any(usable_lots(plant, last).values())
    wrap = (lambda find: partial(night.find, find)) if wanted else None
    result = run_method(plant, method, budget, last, wrap)
    result = replace(result, plan=named_as_before(last, result.plan))
    return result, moves_since(result, last, stability.freeze, night.in_turn)


def default_price(problem: Problem, figure: float, step: float) -> float:
    """What a moved lot must gain where the plant names no price, from the objective's `figure`.

    In a short plan any change that gains `WORTH_MOVING` pays. In a long one, each fifth of the
    lots must gain that. Lateness is a small sum that a search can always cut by reordering
    everything, so there a move must also gain a part of the objective's typical `step`.
    """
    lots = len(problem.shop.anchors)
    price = WORTH_MOVING * abs(figure) / max(1, min(lots, FEW_LOTS), lots / 5)
    dated = lots > FEW_LOTS and describe(problem.plant.objectives[0]).dated
    return max(price, step * (LATENESS_PRICE if dated else 1e-4))


@dataclass(frozen=True)
class _Candidate:
    """A valid plan. Under chance, its `rank` is on the expectation."""

    plan: Plan
    rank: Rank
    thawed: float
    moved: float

    def priced(self, price: float) -> Rank:
        declined, first, *others = self.rank
        return self.thawed, declined, first + price * self.moved, *others, self.moved

    def outweighs(self, kept: "_Candidate") -> bool:
        """Whether it gains enough to give up the sequences of `kept`."""
        declined, first, *_ = kept.rank
        enough = kept.thawed, declined, first - WORTH_MOVING * abs(first)
        mine = self.priced(0.0)[:3]
        return beats(mine, kept.priced(0.0)[:3]) and not beats(enough, mine)


@dataclass
class _Night:
    last: Plan
    stability: Stability
    in_turn: Plan | None = None
    """The best valid plan that was found with as few moves as can be."""

    def find(self, method: Method, plant: Plant, budget: Budget, start: Plan | None) -> Found:
        self.in_turn = None
        budget = replace(budget, listener=budget.pass_note, whole=budget)
        frozen = frozen_lots(plant, self.last, self.stability.freeze)
        try:
            fresh = method(plant, budget.part(FOR_BOUNDS if frozen else FREELY), start)
        except NoPlanFound:
            valid = start and check(plant, start).ok
            fresh = Found(start) if start and valid else method(plant, budget.part(0.9), start)
        same = turns(plant, self.last, fresh.plan)
        may_overtake = self.stability.freeze and len(same) < len(fresh.plan)
        changes = any(turn.moved or turn.old.quantity != turn.new.quantity for turn in same)
        if fresh.proved and not (may_overtake or changes or broken(plant, fresh.plan)):
            return fresh
        return _with_claims(plant, self._calm(plant, budget, fresh, bool(frozen)), fresh)

    def _calm(self, plant: Plant, whole: Budget, fresh: Found, frozen: bool) -> Plan:
        old = LastPlan(plant, self.last, fresh.plan, self.stability.freeze, whole)
        free, goal = old.problem(0.0), MEASURES.index(plant.objectives[0])
        budget = whole.part(1.0, at_most=0.5 + 2 * ample_seconds(free))
        known = bounds(plant, plant.objectives) | ({} if fresh.hedged else fresh.bounds)
        measures = old.schedule(free, old.lots).measures
        step = float(typical_steps(free, measures)[goal])

        rigid = old.problem(abs(measures[goal]) + 100 * step)
        starts = list(old.beginnings(rigid, fresh.plan))
        in_turn = to_plan(rigid, _searched(rigid, starts, budget.part(IN_TURN), known, 1.0))
        figure = float(to_schedule(free, in_turn).measures[goal])

        price = self.stability.move_price or default_price(free, figure, step)
        problem = old.problem(price)
        plans = [in_turn, fresh.plan, to_plan(problem, old.schedule(problem, fresh.plan))]
        if frozen:
            plans += _around(plant, in_turn, old.frozen_in(in_turn), budget.part(FREELY))
        starts = [to_schedule(problem, plan) for plan in plans]
        best = _searched(problem, starts, budget.part(1.0 if budget.iterations is None else 1 - FREELY - IN_TURN), known, HEAT * price / step)
        if DEBUG: print("    ", round(price/60,1), [(round((s.measures[goal]-price*s.measures[MOVED])/60), int(s.measures[MOVED]), *["X"]*bool(s.measures[EXCESS]), *["T"]*bool(s.measures[THAWED])) for s in (*starts,best)])
        plans += [to_plan(problem, best), self.last]
        return self._chosen([_candidate(free, p, fresh.hedged, whole) for p in plans], price)

    def _chosen(self, candidates: list[_Candidate | None], price: float) -> Plan:
        """The first of the candidates is the one that keeps the sequences."""
        kept, valid = candidates[0], [each for each in candidates if each]
        if not valid:
            raise NoPlanFound("No plan was found that keeps every pin. Allow more --seconds.")
        if kept:
            self.in_turn = kept.plan
            if not self.stability.move_price:
                valid = [e for e in valid if e.moved <= kept.moved or e.outweighs(kept)]
        best = valid[0]
        for each in valid:
            best = each if beats(each.priced(price), best.priced(price)) else best
        return best.plan


DEBUG = False
def _around(plant: Plant, plan: Plan, frozen: set[str], budget: Budget) -> list[Plan]:
    """The repair search's plan around the frozen lots, where there is one."""
    with suppress(Infeasible):
        situation = Situation(plant, plan, pin_events(plant, plan), 0.0, kept=frozen)
        if support.REPAIR.covers(plant) and open_jobs(situation.rest):
            rest = RemainingWork(situation, budget)
            return [rest.plan(for_objectives(rest, budget).schedule)]
    return []


def _searched(
    problem: Problem, starts: list[Schedule], budget: Budget, known: dict[str, float], heat: float
) -> Schedule:
    """The first start is mended gently if it breaks a limit, since a hot walk would reorder all."""
    best = Incumbent(problem, starts[0], budget, known)
    if not best.valid:
        anneal(best, budget.part(0.5), only=EXCESS, hottest=MENDING_HEAT)
    for schedule in starts[1:]:
        best.offer(schedule)
    anneal(best, budget, hottest=heat)
    return best.schedule


def _candidate(problem: Problem, plan: Plan, hedged: bool, budget: Budget) -> _Candidate | None:
    plant, measures = problem.plant, to_schedule(problem, plan).measures
    verdict = check(plant, plan)
    if not verdict.ok or broken(plant, plan):
        return None
    rank = standing(plant, verdict)
    if hedged:
        from shopwright.solvers.uncertainty.hedging import expected_rank

        with compiling(budget):
            rank = expected_rank(plant, plan, budget)
    return _Candidate(plan, rank, float(measures[THAWED]), float(measures[MOVED]))


def _with_claims(plant: Plant, plan: Plan, fresh: Found) -> Found:
    """The plan with what the free search has shown of all plans, which holds for it too."""
    found = replace(fresh, plan=merged(plant, Found(plan)).plan, proved=False)
    if not fresh.proved:
        return found
    first = plant.objectives[0]
    ideal, reached = (standing(plant, check(plant, each.plan)) for each in (fresh, found))
    known = {first: signed(first, ideal[1])} if ideal[0] == reached[0] else {}
    return replace(found, bounds=fresh.bounds | known, proved=not beats(ideal, reached))
