"""Each order's routings on a grid of time, for the Lagrangian relaxation.

Every time is rounded down, and what would come after the grid ends at its edge. So any plan, in
any sample, is also one on the grid that costs no more: that is what makes the dual value a bound.
"""

from dataclasses import dataclass
from itertools import groupby
from math import ceil

import numpy as np
from scipy.special import ndtr

from shopwright.model import Order, Routing
from shopwright.model.calendars import Calendars, Windows
from shopwright.model.open_time import SLIVER
from shopwright.model.routings import Option
from shopwright.model.work import Job, Operation, work_of
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.scheduler import ON_TIME, Problem
from shopwright.solvers.uncertainty.scenarios import outcomes_of, sigma_of

POWERS = {"late_orders": 0, "tardiness": 1, "penalty": 2}
"""The objectives that are sums over orders, with the power of the minutes late in each."""
FEWEST, MOST = 40, 400
"""Buckets."""
CELLS = 200_000
"""Buckets times options."""
LEVELS = np.linspace(-2.5, 2.5, 16)
"""A lognormal time is rounded down to one of these quantiles, in standard deviations."""


@dataclass(frozen=True)
class Way:
    """One routing of an operation, on any machine of its type."""

    machine: int
    options: list[int]
    chances: Array
    """Of each working time."""
    ends: Array
    """The bucket of the end, for each working time and each bucket of the start."""
    wait: int
    cost: Array
    """The expected lateness and earliness that each bucket of the start settles."""


@dataclass(frozen=True)
class Chain:
    """An order: the chance that it arrives in each bucket, and the ways of each step."""

    arrival: Array
    steps: list[list[Way]]


class Grid:
    def __init__(self, problem: Problem, horizon: float) -> None:
        self._problem = problem
        self._calendars = Calendars(problem.plant, problem.horizon)
        buckets = min(MOST, max(FEWEST, CELLS // len(problem.options)))
        self.width = ceil(horizon / buckets) if _whole_minutes(problem) else horizon / buckets
        self.size = ceil(horizon / self.width)
        self._times = self.width * np.arange(self.size + 1.0)
        self.machines = list(dict.fromkeys(option.routing.machine for option in problem.options))
        resources = work_of(problem.plant).resources
        self.capacity = np.array([[len(resources.machines_named(name))] for name in self.machines])
        self.chains = list(map(self._chain, problem.jobs, problem.shop.jobs))

    def _bucket(self, minutes: Array) -> Array:
        return np.clip(np.floor(minutes / self.width + 1e-9), 0, self.size).astype(np.intp)

    def _chain(self, job: Job, flat: np.void) -> Chain:
        assert job.is_chain, "the method's features admit no other jobs"
        numbers = range(flat["operation_from"], flat["operation_to"])
        releases, chances = np.array(outcomes_of(job.order.release)).T
        arrival = np.bincount(self._bucket(releases), chances, self.size + 1)
        return Chain(arrival, [self._ways(job, flat, number) for number in numbers])

    def _ways(self, job: Job, flat: np.void, number: int) -> list[Way]:
        operation = self._problem.operations[number]
        problem, row = self._problem, self._problem.shop.operations[number]
        places = range(row["option_from"], row["option_to"])
        ways = []
        for routing, group in groupby(places, lambda place: problem.options[place].routing):
            options = list(group)
            minutes, chances = self._working_times(operation, routing)
            ends = self._ends([problem.options[place] for place in options], minutes)
            cost = np.zeros(self.size + 1)
            if operation in job.firsts:
                cost += self._earliness(job.order, flat)
            if operation in job.lasts:
                cost += chances @ self._lateness(job.order, ends)
            wait = int(self._bucket(problem.shop.options["wait"][options[0]]))
            machine = self.machines.index(routing.machine)
            ways.append(Way(machine, options, chances, self._bucket(ends), wait, cost))
        return ways

    def _working_times(self, operation: Operation, routing: Routing) -> tuple[Array, Array]:
        minutes, chances = np.transpose(
            [
                (fixed + operation.quantity * each, one * other)
                for fixed, one in outcomes_of(routing.minutes_fixed)
                for each, other in outcomes_of(routing.minutes_each)
            ]
        )
        if not (sigma := sigma_of(routing)):
            return minutes, chances
        quantiles = np.outer(minutes, np.exp(sigma * (LEVELS - sigma / 2)))
        points = np.unique([0, *self._bucket(quantiles.ravel())]) * self.width
        with np.errstate(divide="ignore"):
            below = ndtr(np.log(points[1:, None] / minutes) / sigma + sigma / 2) @ chances
        return points, np.diff(below, prepend=0.0, append=1.0)

    def _ends(self, options: list[Option], minutes: Array) -> Array:
        """On whichever machine of the type is done first, if all work could pause."""
        calendars = {self._calendars.windows(each.machine, each.routing.tools) for each in options}
        return np.min([_ends_within(each, self._times, minutes) for each in calendars], axis=0)

    def _lateness(self, order: Order, ends: Array) -> Array:
        power, cost = POWERS[self._problem.plant.objectives[0]], np.zeros(ends.shape)
        for due, chance in [] if order.due is None else outcomes_of(order.due):
            cost += (
                chance
                * order.weight
                * np.where(ends > due + 1e3 * ON_TIME, (ends - due) ** power, 0)
            )
        return cost

    def _earliness(self, order: Order, job: np.void) -> Array:
        """Of a start at the very end of each bucket. The last bucket has no end."""
        cost = np.zeros(self.size + 1)
        if order.due is not None and self._problem.plant.objectives[0] == "penalty":
            for due, chance in outcomes_of(order.due):
                early = job["ideal_start"] + due - order.due - self._times[1:]
                cost[:-1] += chance * job["earliness_weight"] * np.maximum(0.0, early) ** 2
        return cost


def _ends_within(windows: Windows, starts: Array, minutes: Array) -> Array:
    """When work of each length (a row) ends that is ready at each moment (a column)."""
    if len(windows) == 1 and windows[0] == (0.0, np.inf):
        return starts + minutes[:, None]
    opens, closes = np.transpose(windows)
    before = np.concatenate([[0.0], np.cumsum(closes - opens)[:-1]])
    at = np.searchsorted(closes, starts, side="right")
    goal = before[at] + np.maximum(0.0, starts - opens[at]) + minutes[:, None]
    last = np.maximum(0, np.searchsorted(before, goal - SLIVER) - 1)
    ends = np.maximum(opens[last] + goal - before[last], starts)
    return np.where(minutes[:, None] > 0, ends, starts)


def _whole_minutes(problem: Problem) -> bool:
    """Then buckets of less than a minute would gain nothing."""
    routings = {id(option.routing): option.routing for option in problem.options}.values()
    numbers = [n for row in routings for n in (row.minutes_each, row.minutes_fixed)]
    whole = not any(value % 1 for number in numbers for value, _ in outcomes_of(number))
    return whole and not any(row.spread for row in routings)
