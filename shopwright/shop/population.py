"""Tabu search with path relinking in a small population, for the makespan of classic shops."""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from shopwright.compiled import Array, compiling, dice
from shopwright.model import Budget
from shopwright.shop import tabu
from shopwright.shop.arrays import EPSILON, MAKESPAN, Schedule
from shopwright.shop.dispatch import Rule
from shopwright.shop.effort import Incumbent, in_parallel, progress
from shopwright.shop.measures import evaluate
from shopwright.shop.problem import Problem
from shopwright.shop.relink import distance, relink
from shopwright.shop.rules import dispatched
from shopwright.shop.tabu import Searcher, Solution

T = dict(tenure=4, spread=0.0, size=8, children=100, gap=0.3)


@dataclass(frozen=True)
class Member:
    makespan: float
    solution: Solution


def is_classic(problem: Problem) -> bool:
    """Whether the makespan comes first, and only machines and steps can hold up a lot."""
    shop, plant = problem.shop, problem.plant
    operations = shop.operations
    return bool(
        plant.objectives[0] == "makespan"
        and not (len(shop.windows) or len(shop.changes) or len(shop.needs))
        and operations["lot_to"][-1] == len(operations)
        and not any(order.after or order.deadline is not None for order in plant.orders)
        and not (plant.within is not None and shop.jobs["optional"].any())
    )


def evolve(incumbent: Incumbent, whole: Budget, share: float = 1.0) -> None:
    problem = incumbent.problem
    shop, random = problem.shop, np.random.default_rng(whole.seed)
    searchers = [tabu.searcher_for(shop, dice(whole.seed, n)) for n in range(whole.workers)]
    for searcher in searchers:
        searcher.state["tenure"] = T["tenure"] + int(
            T["spread"] * len(shop.operations) / len(shop.machines)
        )
    first = _solution(incumbent.schedule)
    with compiling(whole):
        _child(problem, first, first, searchers[0].dice, random)
        _schedule(problem, first)
        tabu.begin(shop, searchers[0], first)
        tabu.search(shop, searchers[0], 0, 0.0)
    budget = whole.part(share)
    total = budget.iterations or budget.seconds * 1e8 / (len(shop.operations) + 100)
    each = max(1, int(total * budget.workers / T["children"]))
    members: list[Member] = []
    done, spread = 0, 0.0
    while (
        progress(budget, done) < 1
        and incumbent.schedule.measures[MAKESPAN] > incumbent.floors[MAKESPAN] + EPSILON
    ):
        starts = []
        for searcher in searchers:
            if len(members) < T["size"]:
                starts.append(first if not members and not starts else _newcomer(problem, random))
            else:
                one, other = (members[n].solution for n in random.choice(len(members), 2, False))
                starts.append(_child(problem, one, other, searcher.dice, random))
        children = in_parallel(
            lambda pair: _search(incumbent, *pair, each, budget), zip(searchers, starts)
        )
        done += each
        for child in children:
            if child.makespan < incumbent.schedule.measures[MAKESPAN]:
                incumbent.offer(_schedule(problem, child.solution))
        members += children
        if len(members) >= T["size"]:
            spread = spread or np.mean(
                [_apart(problem, members[0].solution, m.solution) for m in members[1:]]
            )
            members = _survivors(
                problem,
                members,
                T["size"],
                1 + T["gap"] * spread * max(0, 1 - progress(budget, done)),
            )


def _search(
    incumbent: Incumbent, searcher: Searcher, start: Solution, iterations: int, budget: Budget
) -> Member:
    shop, bound = incumbent.problem.shop, float(incumbent.floors[MAKESPAN])
    tabu.begin(shop, searcher, start)
    chunk = 10 + 1_000_000 // len(shop.options)
    while iterations > 0 and not budget.spent:
        tabu.search(shop, searcher, min(chunk, iterations), bound)
        iterations -= chunk
    return Member(float(searcher.state["best"][0]), deepcopy(searcher.best))


def _survivors(problem: Problem, members: list[Member], size: int, gap: float) -> list[Member]:
    """The best that keep their distance from each other, and then the most distant."""
    waiting = sorted(reversed(members), key=lambda member: member.makespan)
    nearest = [np.inf] * len(waiting)
    chosen: list[Member] = []
    while len(chosen) < size:
        at = next((n for n, apart in enumerate(nearest) if apart >= gap), np.argmax(nearest))
        chosen.append(waiting.pop(at))
        del nearest[at]
        nearest = [
            min(apart, _apart(problem, chosen[-1].solution, m.solution))
            for apart, m in zip(nearest, waiting)
        ]
    return chosen


def _apart(problem: Problem, one: Solution, other: Solution) -> int:
    chain = np.empty(len(one.order) + len(problem.shop.machines), np.int32)
    return distance(problem.shop, one, other, np.empty_like(one.order), chain)


def _child(
    problem: Problem, one: Solution, other: Solution, rolls: Array, random: np.random.Generator
) -> Solution:
    child, share = deepcopy(one), random.uniform(0.35, 0.6)
    swaps = int(share * _apart(problem, one, other))
    relink(problem.shop, child, other, share, swaps, np.empty_like(one.order), rolls)
    return child


def _newcomer(problem: Problem, random: np.random.Generator) -> Solution:
    rule = Rule(
        short=random.uniform(-0.3, 0.5),
        nearly_done=random.uniform(-3, 0),
        detour=random.uniform(0, 3),
        thrift=random.uniform(0, 4),
        patience=random.uniform(0, 0.5),
    )
    return _solution(dispatched(problem, rule))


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
