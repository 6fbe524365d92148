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
    loading = pack(lines, horizon(lines))
    if loading is None:
        planner.keep_within()
        raise NoPlanFound(
            f"The knapsack greedy ran out of room within {lines.within:g} minutes, although a "
            "plan exists. Use --method auto or lp, or a longer --within."
        )
    planner.offer(loading)


def pack(lines: Lines, minutes: float) -> Loading | None:
    """Fills one sack a machine, each of so many minutes (Eq. 12). None if they run out of room.

    An item is a piece: its weight is its minutes (Eq. 10) and its value is its order's urgency.
    Each round gives a batch of the most urgent order (Eq. 8) to the machine with room for the most
    of its pieces (Eq. 9), then brings pieces left and slack up to date (Eq. 11).
    """
    sacks = _Sacks(lines, minutes)
    while sacks.urgency[job := int(sacks.urgency.argmax())] > 0:
        option = max(range(sacks.first[job], sacks.first[job + 1]), key=sacks.room)
        if sacks.room(option) < 1:
            return None
        sacks.insert(option)
    return Loading(lines, np.array(sacks.pieces, float), lines.by_due_date)


class _Sacks:
    """The greedy's state, in plain lists, which are quicker than arrays for one item at a time."""

    def __init__(self, lines: Lines, minutes: float) -> None:
        self.job, self.machine = lines.job.tolist(), lines.machine.tolist()
        self.first = lines.first_option.tolist()
        weights = np.maximum(lines.minutes_each, 1e-12)
        self.weight = weights.tolist()
        self.on: list[list[int]] = [[] for _ in lines.machines]
        for option, machine in enumerate(self.machine):
            self.on[machine].append(option)
        self.slack = [minutes + NOISE / 2] * len(lines.machines)
        self.left = lines.quantity.tolist()
        self.batch = [ceil(pieces / BATCHES) for pieces in self.left]
        self.pieces = [0.0] * len(self.job)
        capacity = np.bincount(lines.job, self.slack[0] / weights)
        self.capacity = capacity.tolist()
        """By job: the pieces that all its machines still have room for (Eq. 7)."""
        self.urgency = lines.quantity / capacity

    def room(self, option: int) -> float:
        return self.slack[self.machine[option]] / self.weight[option]

    def insert(self, option: int) -> None:
        job, machine = self.job[option], self.machine[option]
        count = min(self.batch[job], self.left[job], int(self.room(option)))
        minutes = count * self.weight[option]
        self.pieces[option] += count
        self.left[job] -= count
        self.slack[machine] -= minutes
        for other in self.on[machine]:
            job = self.job[other]
            self.capacity[job] -= minutes / self.weight[other]
            self.urgency[job] = self.left[job] / max(self.capacity[job], 1e-12)
