"""The exact front of a small book, by dynamic programming over sets of orders.

It covers the makespan against one sum that no delay improves, for unsplit orders of one step on
machines that are always open and share no tools. Each machine's best ways through every set of
orders come first. Then, for one cap on the makespan after another, the sets are shared out.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from shopwright.evaluate.bounds.paths import may_decline
from shopwright.model import Budget, Lot, Order, Plan, Plant, named
from shopwright.model.order_value import Curve, curves_of
from shopwright.model.routings import Option
from shopwright.model.work import Job, open_jobs, work_of
from shopwright.solvers import support
from shopwright.solvers.fronts.archive import Pool

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

MOST_ORDERS, MOST_MACHINES, MOST_LABELS = 10, 8, 400_000
SLIVER = 1e-7
"""Minutes of rounding error."""
LABEL = np.dtype(
    [("end", "f8"), ("cost", "f8"), *((name, "i8") for name in ("set", "family", "way", "parent"))]
)
"""One way for a machine to make a set of orders: its parent's lots, and then one more."""


def find(plant: Plant, budget: Budget, pool: Pool) -> bool:
    """Whether the plant is such a book, has a plan, and was solved in the time."""
    jobs = open_jobs(plant)
    if not _is_small_book(plant, jobs):
        return False
    book = OrderSets(plant, jobs)
    queues = [Queue(book, machine) for machine in book.machines]
    if not all(queue.fill(budget) for queue in queues):
        return False
    cap = np.inf
    while not budget.spent:
        chosen = _share_out(book, queues, cap)
        if chosen is None:
            return 0 < len(pool.items) < pool.capacity
        labels = np.array([queue.labels[at] for queue, at in zip(queues, chosen, strict=True)])
        makespan, cost = float(labels["end"].max()), float(labels["cost"].sum())
        point = (makespan, cost) if plant.objectives[0] == "makespan" else (cost, makespan)
        pool.offer((0, *point), partial(_plan, queues, chosen))
        cap = makespan - 10 * SLIVER - 1e-12 * makespan
    return False


def _is_small_book(plant: Plant, jobs: tuple[Job, ...]) -> bool:
    others = [name for name in plant.objectives if name != "makespan"]
    if len(jobs) > MOST_ORDERS or len(others) != 1 or not support.SUBSETS.covers(plant):
        return False
    operations = [operation for job in jobs for operation in job.operations]
    routings = [option.routing for operation in operations for option in operation.options]
    if others == ["value"]:
        curves = curves_of(plant)
        rises = any(b > a for job in jobs for (_, a), (_, b) in pairwise(curves[job.order.order]))
        irregular = rises or any((routing.value or 0.0) < 0 for routing in routings)
    else:
        idles = others == ["energy"] and any(row.idle_kw for row in plant.machines)
        irregular = idles or (may_decline(plant) and any(job.order.optional for job in jobs))
    return not (
        irregular
        or len({row.machine for each in operations for row in each.options}) > MOST_MACHINES
        or any(operation.splits for operation in operations)
    )


class OrderSets:
    """A set of orders is a number, with one bit for each."""

    def __init__(self, plant: Plant, jobs: tuple[Job, ...]) -> None:
        self.plant, self.jobs, self.curves = plant, jobs, curves_of(plant)
        (self.sum,) = (name for name in plant.objectives if name != "makespan")
        self.machines = sorted({o.machine for job in jobs for o in job.operations[0].options})
        spare = [job.order.optional and self.sum == "value" for job in jobs]
        needed = sum(1 << place for place, optional in enumerate(spare) if not optional)
        sets = np.arange(1 << len(jobs))
        self.enough = (sets & needed) == needed
        """For each set, whether a plan may make just that."""
        self.wholes, self.parts = np.nonzero((sets[:, None] & sets) == sets)
        """Every set beside each of its subsets."""
        self.firsts = np.searchsorted(self.wholes, np.arange(len(sets) + 1))

    def cost(self, job: Job, option: Option, setup: Floats, end: Floats) -> Floats:
        order, quantity = job.order, job.operations[0].quantity
        late = end - (np.inf if order.due is None else order.due)
        match self.sum:
            case "value":
                shares = _shares(self.curves[order.order], end)
                return -quantity * (option.routing.value or 0.0) * shares
            case "energy":
                return np.full(len(end), option.kwh(quantity))
            case "tardiness":
                return order.weight * np.maximum(late, 0.0)
            case "late_orders":
                return np.where(late > SLIVER, order.weight, 0.0)
        return setup

    def limit(self, order: Order) -> float:
        return min(np.inf if time is None else time for time in (order.deadline, self.plant.within))


def _shares(curve: Curve, ends: Floats) -> Floats:
    """At a jump, the share before it."""
    times, shares = np.array(curve).T
    after = np.minimum(np.searchsorted(times, ends - SLIVER), len(times) - 1)
    return np.where(ends >= times[after], shares[after], np.interp(ends, times, shares))


@dataclass(frozen=True)
class Way:
    place: int
    job: Job
    option: Option


class Queue:
    """One machine, and its undominated labels."""

    def __init__(self, book: OrderSets, machine: str) -> None:
        self._book = book
        self._ways = [
            Way(place, job, option)
            for place, job in enumerate(book.jobs)
            for option in job.operations[0].options
            if option.machine == machine
        ]
        resources = work_of(book.plant).resources
        mounted = resources.machines[machine].family
        self._families = list(dict.fromkeys([mounted, *(way.option.family for way in self._ways)]))
        between = partial(resources.changeovers.between, machine)
        rows = [[between(old, new) for new in self._families] for old in self._families]
        self._setups = np.array([[row.minutes if row else 0.0 for row in each] for each in rows])
        self.labels = np.zeros(1, LABEL)

    def fill(self, budget: Budget) -> bool:
        """Adds one order after another. Gives up if time or room runs out."""
        layers, first = [self.labels], 0
        for _ in self._book.jobs:
            if budget.spent or first + len(layers[-1]) > MOST_LABELS:
                return False
            grown = [self._grown(layers[-1], first, way) for way in range(len(self._ways))]
            first += len(layers[-1])
            layers.append(_undominated(np.concatenate(grown), len(self._families)))
        self.labels = np.concatenate(layers)
        self._ranked = _ranking(self.labels, self.labels["set"])
        self._firsts = np.searchsorted(
            self.labels["set"][self._ranked], np.arange(len(self._book.enough))
        )
        self._ends, self._sets = self.labels["end"][self._ranked], self.labels["set"][self._ranked]
        return True

    def _grown(self, layer: NDArray, first: int, number: int) -> NDArray:
        way, book = self._ways[number], self._book
        parents = np.flatnonzero(layer["set"] >> way.place & 1 == 0)
        labels, family = layer[parents], self._families.index(way.option.family)
        setup = self._setups[labels["family"], family]
        start = np.maximum(labels["end"] + setup, way.job.order.release)
        labels["end"] = start + way.option.minutes(way.job.operations[0].quantity)
        labels["cost"] += book.cost(way.job, way.option, setup, labels["end"])
        labels["set"] |= 1 << way.place
        labels["family"] = family if self._setups.any() else 0
        labels["way"], labels["parent"] = number, first + parents
        return labels[labels["end"] <= book.limit(way.job.order) + SLIVER]

    def best_by(self, cap: float) -> tuple[Ints, Floats]:
        """For each set, the cheapest label that ends by then, and its cost: infinite if none."""
        fitting = np.bincount(self._sets[self._ends <= cap], minlength=len(self._firsts))
        labels = self._ranked[self._firsts + fitting - 1]
        return labels, np.where(fitting > 0, self.labels["cost"][labels], np.inf)

    def lots(self, at: int) -> list[Lot]:
        """In the order in which they run."""
        if at == 0:
            return []
        label = self.labels[at]
        way, parent = self._ways[label["way"]], self.labels[label["parent"]]
        setup = float(self._setups[parent["family"], self._families.index(way.option.family)])
        start = max(float(parent["end"]) + setup, way.job.order.release)
        operation = way.job.operations[0]
        times = (start, float(label["end"]), start - setup)
        return [*self.lots(label["parent"]), operation.lot(way.option, operation.quantity, *times)]


def _undominated(labels: NDArray, families: int) -> NDArray:
    return labels[_ranking(labels, labels["set"] * families + labels["family"])]


def _ranking(labels: NDArray, groups: Ints) -> Ints:
    """The places of the labels that none of their group beats, by group and then by end."""
    order = np.lexsort((labels["cost"].round(9), labels["end"].round(9), groups))
    _, grades = np.unique(labels["cost"][order].round(9), return_inverse=True)
    keys = grades - groups[order] * len(order)  # So that each group starts a new low.
    return order[np.diff(np.minimum.accumulate(keys), prepend=len(order)) < 0]


def _share_out(book: OrderSets, queues: list[Queue], cap: float) -> list[int] | None:
    """A label for each machine, such that all end by the cap at the least cost."""
    bests = [queue.best_by(cap) for queue in queues]
    totals = [np.where(np.arange(len(book.enough)) == 0, 0.0, np.inf)]
    for _, costs in bests:
        sums = totals[-1][book.wholes ^ book.parts] + costs[book.parts]
        totals.append(np.minimum.reduceat(sums, book.firsts[:-1]))
    final = np.where(book.enough, totals.pop(), np.inf)
    if final.min() == np.inf:
        return None
    left, chosen = int(final.argmin()), []
    for (labels, costs), before in zip(reversed(bests), reversed(totals), strict=True):
        parts = book.parts[book.firsts[left] : book.firsts[left + 1]]
        part = int(parts[(before[left ^ parts] + costs[parts]).argmin()])
        chosen.append(int(labels[part]))
        left ^= part
    return chosen[::-1]


def _plan(queues: list[Queue], chosen: list[int]) -> Plan:
    return named(lot for queue, at in zip(queues, chosen, strict=True) for lot in queue.lots(at))
