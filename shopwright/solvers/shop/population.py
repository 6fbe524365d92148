"""Tabu search with path relinking in a small population, for the makespan of classic shops."""

from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from math import inf
from statistics import fmean

import numpy as np

from shopwright.model import Budget
from shopwright.solvers import support
from shopwright.solvers.jit.compiled import compiling, new_rng
from shopwright.solvers.jit.workers import in_parallel, progress
from shopwright.solvers.shop import tabu
from shopwright.solvers.shop.arrays import EPSILON, MAKESPAN, Schedule
from shopwright.solvers.shop.dispatch import Rule
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.relink import distance, relink
from shopwright.solvers.shop.rules import dispatched
from shopwright.solvers.shop.tabu import Searcher, Solution

MOST_CHILDREN = 200
LEAST_ITERATIONS = 100
"""For each child and operation, where the time allows eight children."""
GENERATIONS = 6
TENURES = (4, 11)
FIRST_GAP = 0.3
"""Members keep this share of their first mean distance apart, falling to none at the end."""


@dataclass(frozen=True)
class Member:
    makespan: float
    solution: Solution


def is_classic(problem: Problem) -> bool:
    """Whether the makespan comes first, and only machines and steps can hold up a lot.

    Jobs of one step each are left to annealing, which balances loads better.
    """
    shop, plant = problem.shop, problem.plant
    operations = shop.operations
    return bool(
        plant.objectives[0] == "makespan"
        and support.TABU.covers(plant)
        and operations["lot_to"][-1] == len(operations) > len(shop.jobs)
        and all(job.is_chain and not job.after for job in problem.jobs)
        and not (plant.within is not None and shop.jobs["optional"].any())
    )


def evolve(incumbent: Incumbent, whole: Budget, share: float) -> None:
    """Each core improves one child at a time. The more time there is, the larger the population."""
    problem = incumbent.problem
    seeds = whole.seed, next(incumbent.serial)
    searchers = [tabu.searcher_for(problem.shop, new_rng(*seeds, n)) for n in range(whole.workers)]
    breeder = Breeder(problem, np.random.default_rng(seeds))
    first = _solution(incumbent.schedule)
    with compiling(whole):
        _schedule(problem, breeder.child(first, first))
        _search(incumbent, 1, whole, (searchers[0], first))
    budget = whole.part(share)
    total = budget.iterations or _pace(incumbent, searchers[0], first, budget) * budget.seconds
    operations, total = len(problem.operations), total * budget.workers
    each = int(min(total / 8, max(total / MOST_CHILDREN, LEAST_ITERATIONS * operations))) + 1
    size = int(np.clip(total / each / GENERATIONS, 2, 30))
    members: list[Member] = []
    done, spread = 0, 0.0
    while progress(budget, done) < 1 and not _at_bound(incumbent):
        starts = [breeder.start(members, size) for _ in searchers]
        if not members:
            starts[0] = first
        for searcher in searchers:
            searcher.state["tenure"] = breeder.random.integers(*TENURES)
        search = partial(_search, incumbent, each, budget)
        members += in_parallel(search, zip(searchers, starts, strict=True))
        done += each
        best = min(members, key=lambda member: member.makespan)
        if best.makespan < incumbent.schedule.measures[MAKESPAN]:
            incumbent.offer(_schedule(problem, best.solution))
        if len(members) >= size:
            spread = spread or fmean(breeder.apart(best.solution, m.solution) for m in members)
            gap = FIRST_GAP * spread * (1 - progress(budget, done))
            members = breeder.survivors(members, size, max(1.0, gap))


def _at_bound(incumbent: Incumbent) -> bool:
    return bool(incumbent.schedule.measures[MAKESPAN] <= incumbent.floors[MAKESPAN] + EPSILON)


def _pace(incumbent: Incumbent, searcher: Searcher, start: Solution, budget: Budget) -> float:
    """Iterations a second."""
    trial, before = budget.part(0.01, at_most=0.05), searcher.state["iteration"][0]
    _search(incumbent, 10**9, trial, (searcher, start))
    return float(searcher.state["iteration"][0] - before) / (trial.elapsed + 1e-6)


def _search(
    incumbent: Incumbent, iterations: int, budget: Budget, task: tuple[Searcher, Solution]
) -> Member:
    shop, bound = incumbent.problem.shop, float(incumbent.floors[MAKESPAN])
    searcher, start = task
    tabu.begin(shop, searcher, start)
    chunk = 10 + 500_000 // len(shop.options)
    for done in range(0, iterations, chunk):
        tabu.search(shop, searcher, min(chunk, iterations - done), bound)
        if budget.spent or searcher.state["best"][0] <= bound + EPSILON:
            break
    return Member(float(searcher.state["best"][0]), deepcopy(searcher.best))


@dataclass(frozen=True)
class Breeder:
    """Makes the solutions from which searches start, and decides which results are kept."""

    problem: Problem
    random: np.random.Generator

    def start(self, members: list[Member], size: int) -> Solution:
        if len(members) >= size:
            one, other = self.random.choice(len(members), 2, replace=False)
            return self.child(members[one].solution, members[other].solution)
        draw = self.random.uniform
        rule = Rule(
            short=draw(-0.3, 0.5),
            nearly_done=draw(-3, 0),
            detour=draw(0, 3),
            thrift=draw(0, 4),
            patience=draw(0, 0.5),
        )
        return _solution(dispatched(self.problem, rule))

    def child(self, one: Solution, other: Solution) -> Solution:
        """A solution about halfway along a random path between two."""
        child, share = deepcopy(one), self.random.uniform(0.35, 0.6)
        swaps, rolls = (
            int(share * self.apart(one, other)),
            new_rng(int(self.random.integers(2**31))),
        )
        relink(self.problem.shop, child, other, share, swaps, np.empty_like(one.order), rolls)
        return child

    def apart(self, one: Solution, other: Solution) -> int:
        chain = np.empty(len(one.order) + len(self.problem.shop.machines), np.int32)
        return distance(self.problem.shop, one, other, np.empty_like(one.order), chain)

    def survivors(self, members: list[Member], size: int, gap: float) -> list[Member]:
        """The best that keep that distance from each other, and then the most distant."""
        waiting = members[::-1]  # The young win ties.
        waiting.sort(key=lambda member: member.makespan)
        nearest = np.full(len(waiting), inf)
        chosen: list[Member] = []
        while len(chosen) < size:
            at = int(np.argmax(np.minimum(nearest, gap)))
            chosen.append(waiting.pop(at))
            distances = [self.apart(chosen[-1].solution, member.solution) for member in waiting]
            nearest = np.minimum(np.delete(nearest, at), distances)
        return chosen


def _solution(schedule: Schedule) -> Solution:
    return Solution(schedule.sequence.copy(), schedule.lots["option"].copy())


def _schedule(problem: Problem, solution: Solution) -> Schedule:
    shop, schedule = problem.shop, problem.blank()
    lots, options = schedule.lots, shop.options[solution.options]
    lots["option"], lots["machine"] = solution.options, options["machine"]
    lots["quantity"] = shop.operations["quantity"]
    lots["work"] = options["fixed"] + lots["quantity"] * options["each"]
    schedule.sequence[:] = solution.order
    evaluate(shop, schedule)
    return schedule
