"""The steps that all line methods share, around the best plan and the bounds found so far."""

from dataclasses import replace
from math import ceil

import numpy as np

from shopwright.model import Budget, Found, Infeasible, NoPlanFound
from shopwright.model.ranking import beats
from shopwright.model.wording import listed
from shopwright.solvers.lines.availability import NOISE
from shopwright.solvers.lines.formulation import Solution, Terms, in_whole_pieces, relaxed
from shopwright.solvers.lines.problem import DUE_GOALS, Goals, Lines, Loading
from shopwright.solvers.lines.rounding import rounded, unsplit

_MARGINS = (0.5, 1.0, 2.0, 4.0)
"""Pieces of room to leave for rounding. Where orders are late anyway, only up to one is tried."""
_NODE_EFFORT = 200_000
"""Branch-and-bound nodes times options: a larger program has fewer nodes."""
_FEW_OPTIONS = 40


class Planner:
    def __init__(self, lines: Lines, goals: Goals, budget: Budget) -> None:
        self.lines, self.budget = lines, budget
        self.goals = tuple(goal for goal in goals if goal != "changeover")
        self.ranking = tuple(dict.fromkeys((*self.goals, "makespan")))
        """The goals, with ties going to the shorter plan."""
        self.best: Loading | None = None
        self.bounds: dict[str, float] = {"changeover": 0.0}
        self.proved = False
        self._headline = goals[0]

    def offer(self, loading: Loading | None) -> None:
        """Keeps a loading in whole pieces if it is the best so far."""
        if loading is None:
            return
        if self.best is None or beats(loading.rank(self.ranking), self.best.rank(self.ranking)):
            self.best = loading
            if not loading.overrun:
                self.budget.tell(objective=loading.measure(self._headline))

    def bound(self, goal: str, floor: float) -> None:
        if floor > self.bounds.get(goal, -np.inf):
            self.bounds[goal] = max(floor, 0.0)
            if goal == self._headline:
                self.budget.tell(bound=self.bounds[goal])

    def find_bounds(self) -> None:
        """Solves the LP of makespan, and of energy if it is a goal. Refuses a hopeless `within`."""
        quickest = relaxed(self.lines.unlimited(), self.terms(("makespan",)), self.budget)
        if quickest and quickest.floors:
            self.bound("makespan", quickest.floors[0])
            if self.bounds["makespan"] > self.lines.within + NOISE:
                self._shortest()
        if "energy" in self.goals:
            thriftiest = relaxed(self.lines, self.terms(("energy",)), self.budget)
            if thriftiest and thriftiest.floors:
                self.bound("energy", thriftiest.floors[0])

    def terms(self, goals: Goals) -> Terms:
        return Terms(goals, self.lines.by_due_date)

    def allocate(self, terms: Terms, near: Loading | None = None) -> Solution | None:
        """Solves the LP and rounds it, with ever more room while rounding breaks a limit."""
        ideal = relaxed(self.lines, terms, self.budget, near=near)
        if ideal is None:
            return None
        loading = self._whole(ideal.loading, terms)
        late = ideal.loading.late | DUE_GOALS.isdisjoint(terms.goals)
        for margin in _MARGINS:
            made_late = (loading.late & ~late).any() and (margin <= 1 or not late.any())
            past_a_stop = loading.stopped_minutes > ideal.loading.stopped_minutes + NOISE
            if self.budget.spent or not (loading.overrun or made_late or past_a_stop):
                break
            roomier = replace(terms, margin=margin)
            solution = relaxed(self.lines, roomier, self.budget, ideal.answer.basis, ideal.loading)
            if solution is None:
                break
            loading = self._whole(solution.loading, roomier)
        self._note_proof(ideal, terms)
        return ideal

    def _whole(self, shares: Loading, terms: Terms) -> Loading:
        """Rounding chooses which lumpy options run. Their sizes are then balanced once more."""
        loading = rounded(shares, self.ranking)
        self.offer(loading)
        if self.lines.lumpy.any():
            decided = replace(terms, used=loading.pieces > 0)
            again = relaxed(self.lines, decided, self.budget, near=loading)
            if again:
                loading = rounded(again.loading, self.ranking)
                self.offer(loading)
        return loading

    def branch(self, terms: Terms) -> None:
        """Searches whole pieces by branch and bound, from the best plan so far."""
        if self.budget.spent:
            return
        nodes = max(1, _NODE_EFFORT // len(self.lines.options))
        hint = self.best or unsplit(self.lines)
        solution = in_whole_pieces(hint, terms, self.budget, nodes)
        if solution:
            self.offer(rounded(solution.loading, self.ranking))
            self._note_proof(solution, terms)
            if terms.goals[0] not in DUE_GOALS and solution.floors:
                self.bound(terms.goals[0], solution.floors[0])

    def _note_proof(self, solution: Solution, terms: Terms) -> None:
        """A program's floors hold for every plan, unless they rest on the order of the jobs.

        They do not where nothing is late: jobs that can all be on time are so in due-date order.
        """
        best, floors = self.best, solution.floors
        if best is None or best.overrun or len(floors) < len(self.goals):
            return
        if terms.goals[: len(self.goals)] != self.goals:
            return
        if DUE_GOALS.intersection(self.goals) and (
            best.late.any() or not np.array_equal(terms.places, self.lines.by_due_date)
        ):
            return
        self.proved |= all(
            best.measure(goal) <= floor + 2e-5 + 1e-9 * abs(floor)
            for goal, floor in zip(self.goals, floors, strict=False)
        )

    @property
    def small(self) -> bool:
        """Whether branch and bound is likely to end in a proof, and soon."""
        return len(self.lines.options) <= _FEW_OPTIONS

    def keep_within(self) -> None:
        """Falls back on the shortest plan if no plan so far ends in time."""
        if self.lines.within < np.inf and (self.best is None or self.best.overrun):
            self.offer(self._shortest())

    def _shortest(self) -> Loading:
        """The shortest plan that can be found, if it keeps to `within`."""
        lines = self.lines
        free = Planner(lines.unlimited(), ("makespan",), replace(self.budget, listener=None))
        free.offer(unsplit(free.lines))
        terms = free.terms(free.goals)
        ideal = free.allocate(terms)
        assert free.best is not None
        free.bound("makespan", ideal.floors[0] if ideal and ideal.floors else 0.0)
        in_doubt = free.bounds["makespan"] - NOISE <= lines.within < free.best.makespan - NOISE
        if not free.proved and (in_doubt or free.small or lines.lumpy.any()):
            free.branch(terms)
        if free.best.makespan <= lines.within + NOISE:
            return replace(free.best, lines=lines)
        raise _too_short(lines, free, ideal)

    def found(self) -> Found:
        if self.best is None or self.best.overrun:
            raise NoPlanFound("No plan was found in the time given. Allow more --seconds.")
        on_time = {} if self.best.late.any() else dict.fromkeys(sorted(DUE_GOALS), 0.0)
        plan = self.best.plan()
        if max(lot.end for lot in plan) > self.lines.within + NOISE:
            raise NoPlanFound("Lots that may not pause do not fit between the stops in time.")
        return Found(plan, on_time | self.bounds, self.proved and not self.lines.may_wait)


def _too_short(lines: Lines, free: Planner, ideal: Solution | None) -> Exception:
    assert free.best is not None
    floor, reached = free.bounds["makespan"], free.best.makespan
    shortest = f"The shortest possible time is {_span(reached)}"
    if not free.proved:
        shortest += f", or at best {reached - floor:,.2f} minutes less"
    advice = f"Give --within {ceil(reached - NOISE)} or more."
    if floor <= lines.within + NOISE:
        return NoPlanFound(f"No plan within {_span(lines.within)} was found. {shortest}. {advice}")
    jobs = np.flatnonzero(ideal.critical if ideal else [])
    if len(jobs):
        orders = [lines.operations[job].order.order for job in jobs]
        machines = [lines.machines[m] for m in np.unique(lines.machine[np.isin(lines.job, jobs)])]
        bottleneck = f"{_some('order', orders)} on {_some('machine', machines)}"
        advice = f"The bottleneck is {bottleneck}. {advice}"
    return Infeasible(f"No plan can end within {_span(lines.within)}. {shortest}. {advice}")


def _span(minutes: float) -> str:
    return f"{round(minutes, 2):.12g} minutes ({minutes / 60:.2f} h)"


def _some(noun: str, names: list[str]) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {listed(names)}"
