"""From a shop to the lags between its jobs, and from a tour back to a schedule."""

from copy import deepcopy
from math import inf

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import Array, compiling
from shopwright.solvers.shop.arrays import MAKESPAN, Schedule, Shop
from shopwright.solvers.shop.cooling import after_setting_up, cool
from shopwright.solvers.shop.flow.tour import TOTALS, Tour, anneal_tour
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.job_costs import GOALS, job_costs
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.problem import Problem

MOST_JOBS = 2000
NEAR = 8
HEAT, DATED_HEAT, COOLING = 0.2, 5.0, 0.12
"""The first temperature in typical operations, and the last as a share of it."""


def suits(problem: Problem) -> bool:
    """Whether greatest waits tie steps together, and the jobs may go in any order."""
    shop = problem.shop
    if not (shop.couplings.steps["urged"].any() and 5 < len(shop.jobs) <= MOST_JOBS):
        return False
    return problem.goal in GOALS and not (problem.pegging or any(j.after for j in problem.jobs))


def improve(incumbent: Incumbent, budget: Budget) -> None:
    """Works on the first objective. Every lot keeps its machine."""
    problem, start = incumbent.problem, incumbent.schedule
    shop, firsts = problem.shop, problem.shop.jobs["operation_from"]
    lags, releases = _lags(shop, start), np.minimum.reduceat(shop.operations["release"], firsts)
    starts = np.where(start.lots["quantity"] > 0, start.lots["start"], inf)
    order = np.append(len(firsts), np.minimum.reduceat(starts, shop.jobs["lot_from"]).argsort())
    dated = problem.goal != MAKESPAN or releases.any()
    costs = job_costs(problem, start)[: len(firsts) * dated]
    near = _good_successors(lags / problem.mean_work)
    if len(shop.windows):  # Lags are in open minutes, and due dates are not.
        makespan = _in_order(problem, start, order).measures[MAKESPAN]
        lags *= max(1.0, makespan / (1.0 + lags[order, np.roll(order, -1)].sum()))

    def tour(rng: Array) -> Tour:
        own = order.copy(), order.argsort(), order.copy(), order.copy()
        return Tour(lags.ravel(), near, releases, costs, *own, np.full(8, inf, TOTALS), rng)

    tours = [tour(rng) for rng in incumbent.streams(budget)]

    def meet() -> bool:
        """Tours that cost alike may fit the calendars very differently, so many are timed."""
        for each in tours if len(shop.windows) else ():
            incumbent.offer(_in_order(problem, start, each.order))
        return incumbent.reached(problem.goal)

    with compiling(budget):
        anneal_tour(tours[0], 0.0, 0)
    budget = after_setting_up(budget)
    heat = DATED_HEAT if dated else HEAT * problem.mean_work
    pace = 2000 / len(order) if dated else 200
    cool(tours, anneal_tour, budget, (heat, heat * COOLING), int(200 * pace), 1 / pace, meet)
    for each in tours:
        incumbent.offer(_in_order(problem, start, each.best))


def _lags(shop: Shop, schedule: Schedule) -> Array:
    """By job before and job after. The last row and column are for the empty shop."""
    enters, ends = _offsets(shop, schedule)
    lots, count = schedule.lots, len(shop.jobs)
    jobs, families = (
        shop.operations["job"][lots["operation"]],
        shop.options["family"][lots["option"]],
    )
    shared = (lots["quantity"] > 0) & (shop.options["unlimited"][lots["option"]] == 0)
    minutes = np.append(shop.changes["minutes"], 0.0)[shop.change_of]
    lags = np.zeros((count + 1, count + 1))
    np.maximum.at(lags[:, count], jobs, ends)
    for machine, (first, named) in enumerate(shop.machines[["table", "named"]].tolist()):
        own = np.flatnonzero(shared & (lots["machine"] == machine))
        rows = np.minimum(families[own], named)
        changes = minutes[first + rows[:, None] * (named + 1) + rows]
        changes *= families[own][:, None] != families[own]
        pairs = (jobs[own][:, None] * (count + 1) + jobs[own]).ravel()
        np.maximum.at(lags.ravel(), pairs, (ends[own][:, None] + changes - enters[own]).ravel())
    return lags


def _offsets(shop: Shop, schedule: Schedule) -> tuple[Array, Array]:
    """When each lot starts and ends if its job starts at 0 and never queues."""
    work, links = schedule.lots["work"].tolist(), shop.links.tolist()
    waits = shop.options["wait"][schedule.lots["option"]].tolist()
    ranges = shop.operations[["earlier_from", "earlier_to"]][schedule.lots["operation"]].tolist()
    starts: list[float] = []
    for first, end in ranges:
        starts.append(max((starts[i] + work[i] + waits[i] for i in links[first:end]), default=0.0))
    return np.array(starts), np.add(starts, work)


def _good_successors(lags: Array) -> Array:
    """Those with the most weight once every job's chances sum to 1, before and after (Sinkhorn)."""
    lags = lags + np.diag(np.full(len(lags), inf))
    lags -= lags.min(axis=0)
    weights = np.exp(2 * (lags.min(axis=1, keepdims=True) - lags)) + 1e-100
    columns = np.ones(len(lags))
    for _ in range(100):
        columns = 1 / (1 / (weights @ columns) @ weights)
    return np.argsort(-weights * columns)[:, : min(NEAR, len(lags) - 1)].flatten()


def _in_order(problem: Problem, start: Schedule, order: Array) -> Schedule:
    """The start's lots, job by job."""
    schedule, operations = deepcopy(start), problem.shop.operations[start.lots["operation"]]
    turns = np.where(operations["running"], 0, order.argsort()[operations["job"]])
    schedule.sequence[:] = start.sequence[turns[start.sequence].argsort(kind="stable")]
    evaluate(problem.shop, schedule)
    return schedule
