"""The order of the jobs where some must be late: a local search with an LP for each order tried."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, takewhile
from random import Random
from typing import Any

import numpy as np

from shopwright.model import Budget
from shopwright.model.ranking import beats
from shopwright.solvers.lines.formulation import Solution, Terms, relaxed
from shopwright.solvers.lines.late_orders import fewest_late
from shopwright.solvers.lines.planner import Planner
from shopwright.solvers.lines.problem import DUE_GOALS, Floats, Loading, Mask
from shopwright.solvers.lines.rounding import rounded

_PATIENCE = 12
"""Moves a job, without a gain, after which the search gives up."""
_OPENING_EFFORT = 3000
"""Opening orders times options: a larger plant tries only the most promising."""


def resequence(planner: Planner, ideal: Solution, budget: Budget) -> Terms:
    """Searches on from `ideal`, which is in due-date order. Gives the best terms found."""
    search = _Search(planner, ideal, budget)
    # The first opening gains the most, so it may use time that is kept back for later steps.
    for key, excused in search.openings():
        search.descend(key, excused, basis=None)
        if budget.spent:
            break
    patience = _PATIENCE * len(planner.lines.due)
    last_gain = 0
    for move in count() if budget.iterations is None else range(budget.iterations):
        if budget.spent or move - last_gain > patience or not search.best.late.any():
            break
        if search.move():
            last_gain = move
    planner.offer(rounded(search.best, planner.ranking))
    return terms_of(search.best, planner.ranking)


def terms_of(loading: Loading, goals: tuple[str, ...]) -> Terms:
    """Terms under which the loading is at least as good as it is now."""
    return Terms(goals, loading.lines.places(_targets(loading)), loading.late)


def _targets(loading: Loading) -> Floats:
    """By job: the time by which it must end so as to cost no more than it does."""
    return loading.lines.due + loading.minutes_late


class _Search:
    def __init__(self, planner: Planner, ideal: Solution, budget: Budget) -> None:
        self.planner, self.lines, self.budget = planner, planner.lines, budget
        self.random = Random(budget.seed)
        # Goals before the first on due dates become caps. Those after the last can wait.
        leading = list(takewhile(lambda goal: goal not in DUE_GOALS, planner.goals))
        self.caps = {
            goal: max(figure, ideal.loading.measure(goal)) * (1 + 1e-8) + 1e-6
            for goal, figure in zip(leading, ideal.answer.reached, strict=False)
        }
        last = max(k for k, goal in enumerate(planner.goals) if goal in DUE_GOALS)
        self.goals = planner.goals[len(leading) : last + 1]
        self.best = self._makeable(ideal.loading)
        self.basis: Any = None

    def openings(self) -> Iterator[tuple[Floats, Mask]]:
        """Keys to sort the jobs by, each with the jobs that it lets be late."""
        lines = self.lines
        if self.goals[0] == "late_orders":
            chosen = fewest_late(lines, self.caps, self.budget.part(0.6))
            if chosen:
                yield np.where(chosen[0], np.inf, lines.due), chosen[0]
                if not self.caps:
                    self.planner.bound("late_orders", chosen[1])
        # From due-date order towards least work for its weight, which is best if all are late.
        ratio = lines.least_minutes / np.maximum(lines.weight, 1e-9)
        ratio *= self.best.makespan / max(np.median(ratio), 1e-9)
        keys = [_targets(self.best)]
        for blend in (0.1, 0.3, 0.6, 2.0):
            keys += [np.maximum(lines.due, blend * ratio), lines.due + blend * ratio]
        keys.sort(key=lambda key: replace(self.best, places=lines.places(key)).rank(self.goals))
        for key in keys[: max(1, _OPENING_EFFORT // len(lines.options))]:
            yield key, self.best.late

    def descend(self, key: Floats, excused: Mask, basis: Any) -> None:
        """Allocates, sorts the jobs by the ends that gives, and repeats while that pays."""
        while self._keep(self._allocate(key, excused, basis)) and not self.budget.spent:
            key, excused, basis = _targets(self.best), self.best.late, self.basis

    def move(self) -> bool:
        """Tries neighbours with the quantities as they are, which is quick, and then one LP."""
        before = self.best
        for _ in range(2 + len(self.lines.due) // 4):
            if self.best.late.any():
                key, excused = self._neighbour()
                self._keep(replace(self.best, places=self.lines.places(key)))
        if self.best is not before:
            key, excused = _targets(self.best), self.best.late
        self.descend(key, excused, self.basis)
        return self.best is not before

    def _neighbour(self) -> tuple[Floats, Mask]:
        """A late job goes before a rival for one of its machines, or the rival after, or both."""
        lines, best, pick = self.lines, self.best, self.random.choice
        key, excused = _targets(best), best.late
        job = pick(np.flatnonzero(excused).tolist())
        machine = lines.machine[pick(lines.options_of(job).tolist())]
        rivals = lines.job[(lines.machine == machine) & (best.pieces > 0)]
        rival = pick(rivals[key[rivals] <= key[job]].tolist() or [job])
        kind = self.random.random()
        if kind < 0.4:
            key[job], excused[job] = np.nextafter(key[rival], -np.inf), False
        elif kind < 0.8:
            key[rival], excused[rival] = np.nextafter(key[job], np.inf), True
        else:
            key[[job, rival]], excused[[job, rival]] = key[[rival, job]], (False, True)
        return key, excused

    def _allocate(self, key: Floats, excused: Mask, basis: Any) -> Loading:
        terms = Terms(self.goals, self.lines.places(key), excused, self.caps)
        solution = relaxed(self.lines, terms, self.planner.budget, basis, self.best)
        if solution is None:
            return self.best
        loading = self._makeable(solution.loading)
        if self.basis is None or self._better(loading, self.best):
            self.basis = solution.answer.basis
        return loading

    def _makeable(self, loading: Loading) -> Loading:
        """Fractions of pieces are near enough to judge by, but fractions of lots are not."""
        if self.lines.lumpy.any() or self.planner.small:
            loading = rounded(loading, self.planner.ranking)
            self.planner.offer(loading)
        return loading

    def _better(self, one: Loading, other: Loading) -> bool:
        return beats(*([round(x, 3) for x in each.rank(self.goals)] for each in (one, other)))

    def _keep(self, loading: Loading) -> bool:
        better = self._better(loading, self.best)
        if better:
            self.best = loading
            if np.array_equal(loading.pieces, loading.pieces.round()):
                self.planner.offer(loading)
        return better
