"""The dispatching rules, which are the baselines."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from math import inf

import numpy as np

from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant
from shopwright.model.calendars import DAY
from shopwright.model.limits import LATEST_WITH_SHIFTS
from shopwright.model.wording import listed
from shopwright.model.work import work_of
from shopwright.solvers.horizon import too_long
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.shop.arrays import EXCESS, MAKESPAN, NONE, Schedule
from shopwright.solvers.shop.coupled.dispatch import dispatch_coupled
from shopwright.solvers.shop.dispatch import Rule, dispatch, empty_queues
from shopwright.solvers.shop.infeasibility import screened
from shopwright.solvers.shop.measures import ON_TIME, evaluate
from shopwright.solvers.shop.plans import to_plan
from shopwright.solvers.shop.problem import ENDLESS, Problem, flatten
from shopwright.solvers.shop.resources import EMPTY, Floor

EDD = Rule(due=1.0)
SPT = Rule(short=1.0)
ATC = Rule(weight=1.0, short=1.0, slack=1 / 3)
"""The logarithm of Vepsalainen and Morton's index, with a look-ahead of 3 operations."""

LONGEST_HORIZON = LATEST_WITH_SHIFTS


def earliest_due_date(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    return _by_rule(plant, budget, EDD)


def shortest_time(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    return _by_rule(plant, budget, SPT)


def apparent_tardiness_cost(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    return _by_rule(plant, budget, ATC)


@screened
def _by_rule(plant: Plant, budget: Budget, rule: Rule) -> Found:
    problem, schedule = first_schedule(plant, budget, rule)
    if schedule.measures[EXCESS]:
        raise NoPlanFound(
            f"The rule's plan {failing(problem, schedule)}. A rule does "
            "not look ahead, so a valid plan may still exist: use --method auto."
        )
    return Found(to_plan(problem, schedule))


def dispatched(problem: Problem, rule: Rule) -> Schedule:
    if allocation := problem.allocation:  # A supply is as pressing as the work that waits for it.
        jobs = problem.shop.jobs.copy()
        jobs["due"], jobs["weight"] = allocation.dates, allocation.weights
        pressed = replace(problem, shop=replace(problem.shop, jobs=jobs), allocation=None)
        evaluate(problem.shop, schedule := dispatched(pressed, rule))
        return schedule
    shop, schedule, scale = problem.shop, problem.blank(), problem.mean_work
    if shop.coupled:
        tried = np.full(len(shop.options), NONE)
        dispatch_coupled(shop, schedule, empty_queues(shop), rule, scale, tried)
        evaluate(shop, schedule)
    else:
        dispatch(shop, schedule, empty_queues(shop), rule, scale)
    return schedule


def first_schedule(
    plant: Plant,
    budget: Budget,
    rule: Rule,
    start: Plan | None = None,
    floor: Floor = EMPTY,
    meanwhile: Callable[[Problem], AbstractContextManager[object]] = nullcontext,
) -> tuple[Problem, Schedule]:
    """A schedule by the rule, on calendars that reach well past its end."""
    horizon = _first_horizon(plant, start or ())
    while True:
        problem = flatten(plant, horizon, start, floor)
        with compiling(budget), meanwhile(problem):
            schedule = dispatched(problem, rule)
        if plant.shifts and LONGEST_HORIZON <= horizon < schedule.measures[MAKESPAN] < inf:
            last = schedule.lots[(schedule.lots["end"] * (schedule.lots["quantity"] > 0)).argmax()]
            raise too_long(plant, problem.operations[last["operation"]].order.order)
        if 2 * schedule.measures[MAKESPAN] <= horizon or horizon >= LONGEST_HORIZON:
            return problem, schedule
        horizon *= 4


def _first_horizon(plant: Plant, start: Plan) -> float:
    if not plant.shifts:
        return ENDLESS
    routings, machines = work_of(plant).routings, work_of(plant).resources.machines
    work = sum(
        order.quantity * row.minutes_each for order in plant.orders for row in routings.rows(order)
    )
    events = [order.release for order in plant.orders] + [lot.end for lot in start]
    events += work_of(plant).stores.times
    events += [point.time for point in plant.curves if "value" in plant.objectives]
    events += [row.start for row in plant.tariff if "energy_cost" in plant.aims]
    events += [order.due for order in plant.orders if order.due and order.earliness_weight]
    events += [o.due for o in plant.orders if o.due and o.holding_cost and "cost" in plant.aims]
    return min(LONGEST_HORIZON, 2 * max(events) + 8 * work / len(machines) + 56 * DAY)


def failing(problem: Problem, schedule: Schedule) -> str:
    """Says how a schedule breaks a hard limit."""
    lots, operations = schedule.lots, problem.shop.operations
    limits = problem.shop.jobs["limit"][operations["job"][lots["operation"]]]
    late = lots["operation"][(lots["end"] > limits + ON_TIME) & (lots["quantity"] > 0)]
    names = list(dict.fromkeys(problem.operations[number].order.order for number in late))
    if not names and (names := _tied_up(problem, schedule)):
        limits = "a max_wait_minutes, a valid_until or the capacity of a load"
        return f"passes {limits} with {listed(names, 5)}"
    if not names:
        return "draws power while the tariff has no price"
    return f"passes a deadline or time limit with {listed(names, 5)}"


def _tied_up(problem: Problem, schedule: Schedule) -> list[str]:
    """The orders that break one of the rules which couple lots."""
    if not problem.shop.coupled:
        return []
    evaluate(problem.shop, schedule)
    lots = schedule.lots[(schedule.ledger.ties["excess"] > 0) & (schedule.lots["quantity"] > 0)]
    return list(dict.fromkeys(problem.operations[each].order.order for each in lots["operation"]))
