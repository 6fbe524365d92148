"""Stochastic Lagrangian relaxation, after Trujillo, Pasek and Baeyens (2005)."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain, count, takewhile
from math import inf

import numpy as np

from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.bounds.paths import may_decline
from shopwright.evaluate.choice import stronger
from shopwright.model import BadInput, Budget, Found, NoPlanFound, Plan, Plant
from shopwright.model.ranking import Rank
from shopwright.model.work import open_jobs
from shopwright.solvers import support
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.shop.infeasibility import screened
from shopwright.solvers.shop.scheduler import (
    ATC,
    EXCESS,
    MAKESPAN,
    Problem,
    Schedule,
    evaluate,
    failing,
    first_schedule,
)
from shopwright.solvers.uncertainty.buckets import POWERS, Grid
from shopwright.solvers.uncertainty.comparison import CommonSamples, plan_with_holds
from shopwright.solvers.uncertainty.dual import Ascent, Relaxed, StepPolicy, relax
from shopwright.solvers.uncertainty.list_scheduling import Priorities, board_for, work_through
from shopwright.solvers.uncertainty.scenarios import MEANS, Sampler

MOST_OPTIONS = 20_000
FINALISTS = 10
SHORT, LONG = 100, 2000
"""Common samples for every candidate, and for the finalists."""
FIRST = 2
"""The place of the first objective in a rank."""


def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    _refuse_unsuited(plant)
    return _relaxed(plant, budget)


@screened
def _relaxed(plant: Plant, budget: Budget) -> Found:
    problem, by_rule = first_schedule(plant, budget, ATC)
    known, timed = {} if plant.varies else bounds(plant), budget.part(0.9)
    grid = Grid(problem, _horizon(problem, by_rule))
    if timed.left < timed.elapsed and not by_rule.measures[EXCESS]:  # A round takes about as long.
        budget.tell(note="lagrange has no time for a round, and offers the plan of atc")
        return Found(plan_with_holds(problem, by_rule), known)
    with compiling(budget):
        candidates = Candidates(problem, grid.width, budget)
        target = candidates.short.rank(by_rule)[FIRST]
    ascent, bound = Ascent(grid), 0.0
    for rounds in count(1):
        began = timed.elapsed
        relaxed = relax(grid, ascent.prices)
        bound = max(bound, _bound(problem, relaxed))
        with compiling(budget) if rounds == 1 else nullcontext():
            candidates.add(relaxed.intents)
        ascent.move(relaxed, min(target, candidates.best[FIRST]))
        budget.tell(None if candidates.best[EXCESS] else candidates.best[FIRST], bound)
        if ascent.settled or rounds == budget.iterations or timed.left <= timed.elapsed - began:
            break
    winner = candidates.winner(budget)
    if winner.measures[EXCESS]:
        raise NoPlanFound(
            f"The best plan of method lagrange {failing(problem, winner)}. It prices only machines "
            "and never splits a step, so a valid plan may still exist: use --method auto."
        )
    hours = max(winner.measures[MAKESPAN], grid.width) / 60
    prices = dict(
        zip(grid.machines, (ascent.best_prices.sum(axis=1) / hours).tolist(), strict=True)
    )
    known = stronger({plant.objectives[0]: bound}, known)
    return Found(plan_with_holds(problem, winner), known, hedged=plant.varies, prices=prices)


def _refuse_unsuited(plant: Plant) -> None:
    support.require(plant, "lagrange")
    if plant.objectives[0] not in POWERS:
        raise BadInput(
            f"Method lagrange cannot plan for {plant.objectives[0]}. Put one of "
            f"{', '.join(POWERS)} first in --objective, or use --method auto."
        )
    options = sum(len(each.options) for job in open_jobs(plant) for each in job.operations)
    if options > MOST_OPTIONS:
        raise BadInput(
            f"The steps have {options:,} choices of machine, and the limit of method lagrange is "
            f"{MOST_OPTIONS:,}. Use --method auto."
        )


def _horizon(problem: Problem, schedule: Schedule) -> float:
    """Prices matter until about then."""
    jobs = problem.shop.jobs
    waited_for = jobs["due"][jobs["earliness_weight"] > 0].max(initial=0.0)
    return 1.3 * float(max(1.0, schedule.measures[MAKESPAN], waited_for))


def _bound(problem: Problem, relaxed: Relaxed) -> float:
    """The dual value, which knows no split steps, less the orders that a plan might decline."""
    if any(operation.splits for operation in problem.operations):
        return 0.0
    declinable = (problem.shop.jobs["optional"] > 0) & may_decline(problem.plant)
    return relaxed.value - float(relaxed.costs[declinable].sum())


class Candidates:
    """Ordinal optimisation: a short simulation ranks all plans, and a long one the best of them."""

    def __init__(self, problem: Problem, width: float, budget: Budget) -> None:
        self._problem, self._width, self._seed = problem, width, budget.seed
        self._means = Sampler(problem).draw(budget.seed, 1)
        self._seen: set[int] = set()
        self._finalists: list[tuple[Rank, Schedule]] = []
        self.short = CommonSamples(problem, (budget.seed, "short"), SHORT, 0)

    @property
    def best(self) -> Rank:
        return self._finalists[0][0]

    def add(self, intents: list[StepPolicy]) -> None:
        for schedule in self._listed(intents):
            key = hash(tuple(schedule.lots[name].tobytes() for name in ("option", "start", "hold")))
            if key not in self._seen:
                self._seen.add(key)
                self._finalists.append((self.short.rank(schedule), schedule))
        self._finalists = sorted(self._finalists, key=lambda pair: pair[0])[:FINALISTS]

    def winner(self, budget: Budget) -> Schedule:
        """Of the finalists that there is time for, in the order of their short simulations."""
        first, *others = (schedule for _, schedule in self._finalists)
        if budget.spent:
            return first
        long = CommonSamples(self._problem, (self._seed, "long"), LONG, 300_000)
        return min(chain([first], takewhile(lambda _: not budget.spent, others)), key=long.rank)

    def _listed(self, intents: list[StepPolicy]) -> Iterator[Schedule]:
        """Two plans from the list of expected starts.

        One keeps the dual's machine types and lets a machine wait for the list. In the other, work
        goes to whichever machine ends it first, and only waits if it would be early.
        """
        shop = self._problem.shop
        starts = self._width * np.array([intent.start for intent in intents])
        holds = self._width * np.array([float(intent.earliest) for intent in intents])
        early = np.zeros(len(intents), bool)
        if self._problem.plant.objectives[0] == "penalty":
            firsts = {each.key for job in self._problem.jobs for each in job.firsts}
            early[:] = [each.key in firsts for each in self._problem.operations]
            early &= shop.jobs["earliness_weight"][shop.operations["job"]] > 0
        loose = Priorities(-starts[shop.options["operation"]], holds * early, starts)
        meant = [option for intent in intents for option in intent.way.options]
        strict = replace(loose, merit=np.full(len(loose.merit), -inf), hold=starts)
        strict.merit[meant] = loose.merit[meant]
        for priorities in (strict, loose):
            schedule = self._problem.blank()
            work_through(shop, schedule, self._means, MEANS, priorities, board_for(shop))
            schedule.lots["hold"] = loose.hold[schedule.lots["operation"]]
            evaluate(shop, schedule)
            yield schedule
