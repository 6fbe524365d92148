"""From a plant to the flat arrays of the kernels."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import ceil, inf

import numpy as np

from shopwright.model import BadInput, Plan, Plant
from shopwright.model.order_value import curves_of
from shopwright.model.work import Job, Operation, Option, open_jobs, required
from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.arrays import (
    ANCHOR,
    EPSILON,
    JOB,
    LOT,
    MEASURES,
    OPERATION,
    OPTION,
    POINT,
    STATION,
    UNIT,
    Schedule,
    Shop,
)
from shopwright.solvers.shop.money import periods, priced_until
from shopwright.solvers.shop.resources import EMPTY, Floor, Resources

ENDLESS = 1e9
"""The horizon, in minutes, of a plant without shifts."""
MOST_LOTS = 2_000_000
MOST_PIECES = 2**31 - 1
SPLIT_WAYS = 32
"""The most machines and modes over which the search spreads one operation."""


@dataclass(frozen=True)
class Problem:
    """A plant's flat arrays, beside the values that their rows stand for."""

    plant: Plant
    horizon: float
    """Calendars are known up to here, so no lot may end later."""
    shop: Shop
    operations: list[Operation]
    options: list[Option]
    unit_count: int

    @cached_property
    def order(self) -> list[int]:
        """The measures by which schedules are ranked, first things first."""
        objectives = self.plant.objectives
        first = ("excess",) if "value" in objectives else ("excess", "declined")
        last = ("moved",) if len(self.shop.anchors) else ()
        return [MEASURES.index(name) for name in (*first, *objectives, *last)]

    @cached_property
    def mean_work(self) -> float:
        """Minutes of a typical operation: the scale of the plant's times."""
        options = self.shop.options
        quantities = self.shop.operations["quantity"][options["operation"]]
        work = options["fixed"] + quantities * options["each"]
        least = np.minimum.reduceat(work, self.shop.operations["option_from"])
        return float(least.mean()) or 1.0

    def rank(self, schedule: Schedule) -> Array:
        return schedule.measures[self.order]

    def blank(self) -> Schedule:
        """A schedule in which every lot is spare."""
        operations = self.shop.operations
        counts = operations["lot_to"] - operations["lot_from"]
        lots = np.zeros(counts.sum(), LOT)
        lots["operation"] = np.repeat(np.arange(len(operations)), counts)
        lots["option"] = np.repeat(operations["option_from"], counts)
        lots["machine"] = self.shop.options["machine"][lots["option"]]
        return Schedule(
            lots,
            np.arange(len(lots), dtype=np.int32),
            np.zeros(len(self.shop.machines), STATION),
            np.zeros(self.unit_count, UNIT),
            np.flatnonzero(self.shop.windows["opens"] == -inf) + 1,
            np.zeros(len(MEASURES)),
        )


def flatten(
    plant: Plant, horizon: float = ENDLESS, start: Plan | None = None, floor: Floor = EMPTY
) -> Problem:
    """The plant, which must have work left, in flat form, with room for the lots of `start`."""
    jobs = open_jobs(plant)
    operations = [operation for job in jobs for operation in job.operations]
    options = [option for operation in operations for option in operation.options]
    resources = Resources(plant, options, horizon, floor)
    ways = [
        _option_row(number, operation, option, resources)
        for number, operation in enumerate(operations)
        for option in operation.options
    ]
    option_rows = np.array(ways, OPTION)
    counts = _lot_counts(operations, option_rows, start or ())
    operation_rows, links = _operation_rows(jobs, counts)
    tariff = periods(plant)
    cap = min(horizon, priced_until(tariff), inf if plant.within is None else plant.within)
    job_rows, points = _job_rows(plant, jobs, cap)
    last_steps = np.isin(option_rows["operation"], job_rows["operation_to"] - 1)
    option_rows["wait"][last_steps] = 0.0
    shop = Shop(
        job_rows,
        operation_rows,
        option_rows,
        links,
        **resources.arrays(),
        tariff=tariff,
        points=points,
        anchors=np.zeros(0, ANCHOR),
    )
    return Problem(plant, horizon, shop, operations, options, resources.unit_count)


def _option_row(number: int, operation: Operation, option: Option, resources: Resources) -> tuple:
    routing = option.routing
    if operation.quantity > MOST_PIECES:
        raise BadInput(
            f"Order {operation.order.order} has over {MOST_PIECES:,} pieces, which is the limit. "
            "Count it in larger units."
        )
    calendar, longest = resources.calendar(option.machine, routing.tools)
    most = operation.quantity
    if not routing.pausable and routing.minutes_each and option.minutes(most) > longest:
        most = max(0, int((longest + EPSILON - routing.minutes_fixed) / routing.minutes_each))
    times = (routing.minutes_each, routing.minutes_fixed, routing.wait_minutes, routing.kw or 0.0)
    machine = resources.machines[option.machine]
    family = resources.families[option.machine][option.family]
    needs = resources.needs(routing.tools)
    return (
        *times,
        routing.value or 0.0,
        0.0,
        number,
        machine,
        family,
        calendar,
        routing.pausable,
        most,
        *needs,
    )


def _lot_counts(operations: list[Operation], options: Array, start: Plan) -> list[int]:
    """How many lots each operation may become."""
    given = Counter((lot.order, lot.step) for lot in start)
    counts, first = [], 0
    for operation in operations:
        count, ways = 1, len(operation.options)
        if operation.splits:
            fitting = [n for n in options["most"][first : first + ways] if n >= operation.min_lot]
            forced = ceil(operation.quantity / min(fitting, default=operation.quantity))
            count = max(
                min(ways, SPLIT_WAYS) + forced, given[operation.order.order, operation.step]
            )
        counts.append(min(count, operation.quantity // operation.min_lot))
        first += ways
    if sum(counts) > MOST_LOTS:
        raise BadInput(
            f"The plan could need {sum(counts):,} lots, and the limit is {MOST_LOTS:,}. "
            "Plan fewer orders, raise min_lot, or set split to no."
        )
    return counts


def _job_rows(plant: Plant, jobs: tuple[Job, ...], cap: float) -> tuple[Array, Array]:
    """The jobs, and the points of their value curves."""
    rows, first = [], 0
    points: list[tuple[float, float]] = []
    curves = curves_of(plant) if "value" in plant.objectives else {}
    needed = {job.order.order for job in required(jobs)}
    for job in jobs:
        order = job.order
        due = inf if order.due is None else order.due
        limit = cap if order.deadline is None else min(cap, order.deadline)
        early = (0.0, 0.0)
        if order.earliness_weight and order.due is not None:
            early = (order.earliness_weight, due - job.lead)
        last = first + len(job.operations)
        own = curves.get(order.order, [])
        ranges = (first, last, len(points), len(points) + len(own))
        rows.append((due, limit, order.weight, *early, 0, 0, order.order not in needed, *ranges))
        points += own
        first = last
    return np.array(rows, JOB), np.array(points, POINT)


def _operation_rows(jobs: tuple[Job, ...], counts: list[int]) -> tuple[Array, Array]:
    lot_from = [0, *accumulate(counts)]
    earlier, later = _precedences(jobs)
    links: list[int] = []

    def link(others: list[int]) -> tuple[int, int]:
        first = len(links)
        for other in others:
            links.extend(range(lot_from[other], lot_from[other + 1]))
        return first, len(links)

    rows: list[tuple] = []
    option = 0
    for place, job in enumerate(jobs):
        least = [min(o.minutes(each.quantity) for o in each.options) for each in job.operations]
        for step, each in enumerate(job.operations):
            at = len(rows)
            times = (max(job.order.release, 0.0), sum(least[step:]))
            ranges = (option, option + len(each.options), lot_from[at], lot_from[at + 1])
            neighbours = (*link(earlier[at]), *link(later[at]))
            rows.append((*times, place, each.quantity, each.min_lot, *ranges, *neighbours))
            option += len(each.options)
    return np.array(rows, OPERATION), np.array(links, np.int32)


def _precedences(jobs: tuple[Job, ...]) -> tuple[list[list[int]], list[list[int]]]:
    """For each operation, those directly before it and those directly after it."""
    operations = [each for job in jobs for each in job.operations]
    numbers = {each.key: number for number, each in enumerate(operations)}
    earlier = [[numbers[arc.before] for arc in each.arcs] for each in operations]
    later: list[list[int]] = [[] for _ in earlier]
    for operation, others in enumerate(earlier):
        for other in others:
            later[other].append(operation)
    return earlier, later
