"""The paper's greedy for the bagged bounded knapsack (its Section 6)."""

from math import ceil

import numpy as np

from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant
from shopwright.solvers.lines import paper
from shopwright.solvers.lines.availability import NOISE
from shopwright.solvers.lines.planner import Planner
from shopwright.solvers.lines.problem import Lines, Loading

BATCHES = 32
"""An order is handed out in about so many batches, so that time does not grow with its pieces."""


def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    return paper.run("knapsack", allocate, plant, budget)


def horizon(lines: Lines) -> float:
    """`within`, or without it a time that is ample for any allocation."""
    return lines.within if lines.within < np.inf else lines.ample_minutes


def allocate(planner: Planner) -> None:
    lines = planner.lines
    loading = pack(lines, horizon(lines), planner.budget)
    if loading is None:
        planner.keep_within()
        raise NoPlanFound(
            f"The knapsack greedy ran out of room within {lines.within:g} minutes, although a "
            "plan exists. Use --method auto or lp, or a longer --within."
        )
    planner.offer(loading)


def pack(lines: Lines, minutes: float, budget: Budget) -> Loading | None:
    """Fills one sack a machine, each of so many minutes (Eq. 12). None if they run out of room.

    An item is a piece: its weight is its minutes (Eq. 10) and its value is its order's urgency.
    Each round gives a batch of the most urgent order (Eq. 8) to the machine with room for the most
    of its pieces (Eq. 9), then brings pieces left and slack up to date (Eq. 11). When the budget is
    spent, the orders that are left go whole, in the order of their urgency at that moment.
    """
    sacks = _Sacks(lines, minutes)
    while not budget.spent and sacks.urgency[job := int(sacks.urgency.argmax())] > 0:
        if not (taken := sacks.insert(job, sacks.batch[job])):
            return None
        sacks.update_urgency(*taken)
    for job in np.argsort(-sacks.urgency, kind="stable").tolist():
        while sacks.left[job]:
            if not sacks.insert(job, sacks.left[job]):
                return None
    return Loading(lines, np.array(sacks.pieces, float), lines.by_due_date)


class _Sacks:
    """The greedy's state. What is read one item at a time is in lists, the rest in arrays."""

    def __init__(self, lines: Lines, minutes: float) -> None:
        self.machine, self.first = lines.machine.tolist(), lines.first_option.tolist()
        weights = np.maximum(lines.minutes_each, 1e-12)
        self.weight = weights.tolist()
        by_machine = np.argsort(lines.machine, kind="stable")
        ends = np.bincount(lines.machine, minlength=len(lines.machines)).cumsum()
        self.on = [(lines.job[own], weights[own]) for own in np.split(by_machine, ends[:-1])]
        """By machine: the job and the weight of each of its options."""
        self.slack = [minutes + NOISE / 2] * len(lines.machines)
        self.left = lines.quantity.astype(float)
        self.batch = [ceil(pieces / BATCHES) for pieces in self.left]
        self.pieces = [0.0] * len(self.machine)
        self.capacity = np.bincount(lines.job, self.slack[0] / weights)
        """By job: the pieces that all its machines still have room for (Eq. 7)."""
        self.urgency = self.left / self.capacity

    def room(self, option: int) -> float:
        return self.slack[self.machine[option]] / self.weight[option]

    def insert(self, job: int, most: float) -> tuple[int, float] | None:
        """Gives pieces to the roomiest machine. Returns it and their minutes, if it has room."""
        option = max(range(self.first[job], self.first[job + 1]), key=self.room)
        count = min(most, float(self.left[job]), int(self.room(option)))
        if not count:
            return None
        machine, minutes = self.machine[option], count * self.weight[option]
        self.pieces[option] += count
        self.left[job] -= count
        self.slack[machine] -= minutes
        return machine, minutes

    def update_urgency(self, machine: int, minutes: float) -> None:
        jobs, weights = self.on[machine]
        np.subtract.at(self.capacity, jobs, minutes / weights)
        self.urgency[jobs] = self.left[jobs] / np.maximum(self.capacity[jobs], 1e-12)
