"""From a model to a replayed front, by any method."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from time import monotonic

import numpy as np
from threadpoolctl import ThreadpoolController

from shopwright.model import Budget, Infeasible, NoPlanFound, ShopwrightError
from shopwright.model.budget import interruptible, make_budget
from shopwright.model.stopwatch import loading
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.recipes import hybrid_search as auto
from shopwright.solvers.recipes import search, swarm
from shopwright.solvers.recipes.arrays import flat_machine, halting
from shopwright.solvers.recipes.candidates import Candidate, front_rows, thinned, unbeaten
from shopwright.solvers.recipes.front import Front, Point
from shopwright.solvers.recipes.machine import Machine, configure
from shopwright.solvers.recipes.methods import stages_of
from shopwright.solvers.recipes.model import DEFAULT_TOLERANCE, Model
from shopwright.solvers.recipes.replay import Invalid, replay
from shopwright.solvers.recipes.search import Searched
from shopwright.solvers.recipes.simulation import exactly_ended

AGREEMENT = 1e-6
"""The most by which a solver's costs may differ from their replay, as a share."""
FEWEST_POINTS, USUAL_POINTS, MOST_POINTS = 5, 80, 300
"""A nonlinear model gets more than usual where a quarter of the time is enough to replay them."""
GRACE = 0.7
"""The most seconds past the budget for replays, or to see whether the job can finish at all."""
FEWEST_ATTEMPTS, MOST_ATTEMPTS = 10, 100
"""Searches from a random schedule, before a job is said to be unable to finish."""


def recipe_front(
    model: Model,
    overrides: Mapping[str, float] | None = None,
    budget: Budget | None = None,
    method: str = "auto",
) -> Front:
    """The front of a model with some parameters replaced. Ctrl-C gives the best one so far.

    Raises `BadInput`, `Infeasible` if the job cannot finish, or `NoPlanFound`.
    """
    budget = budget or make_budget()
    solver = Solver(configure(model, overrides))
    solver.warm_up(method, budget)
    return solver.solve(method, budget)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def _small_matrices() -> Iterator[None]:
    """With matrices this small, the threads of BLAS cost ten times the work."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


def share_of(stage: str, method: str) -> float:
    """How much of the time that is left a stage may take."""
    return 1.0 if stage == method else 0.2 if method == "auto" else 0.7


class Solver:
    """Runs the methods on one machine, stage by stage."""

    @_small_matrices()
    def __init__(self, machine: Machine) -> None:
        self.machine, self.flat = machine, flat_machine(machine)
        self._names = list(machine.modes)
        self._attempts = 0

    def warm_up(self, method: str, budget: Budget) -> None:
        """Loads or compiles all that the method calls. A halted machine returns at once."""
        stages, flat = stages_of(method), self.flat
        nothing = Candidate((0,), (1.0,), (1.0,) * len(self.machine.model.cost_names))
        if self.machine.matrices is None:
            import_module("scipy.integrate")
        flat.halt[0] = 1
        with compiling(budget):
            search.single(flat)
            if "search" in stages:
                search.search(flat, [])
            if "search-pso" in stages:
                swarm.refine(flat, Searched([nothing]), 0)
            if "auto" in stages:
                auto.warm_up(flat, nothing)
        flat.halt[0] = 0

    def solve(self, method: str, budget: Budget) -> Front:
        with interruptible(budget):
            return self.front(method, self.stages(method, budget)[method], budget)

    def stages(self, method: str, budget: Budget) -> dict[str, Searched]:
        """What the method finds, after what each method before it found."""
        found, before = {}, Searched([])
        for stage in stages_of(method):
            budget.tell(note=stage)
            found[stage] = before = self.stage(stage, before, budget.part(share_of(stage, method)))
        return found

    @_small_matrices()
    def stage(self, method: str, before: Searched, budget: Budget) -> Searched:
        if method == "single":
            return Searched(search.single(self.flat))
        if method == "auto":
            return replace(before, candidates=self._auto(before.candidates, budget))
        with halting(self.flat, budget):
            if method == "search":
                return search.search(self.flat, before.candidates)
            return replace(before, candidates=swarm.refine(self.flat, before, budget.seed))

    def _auto(self, paper: list[Candidate], budget: Budget) -> list[Candidate]:
        front = unbeaten(paper or self._any_schedule(MOST_ATTEMPTS, budget))
        if not front:
            return []
        each, points = self._replay_seconds(front), USUAL_POINTS if self.machine.model.costs else 1
        if points > 1 and not self.machine.matrices and budget.iterations is None:
            points = int(np.clip(0.25 * budget.left / each, points, MOST_POINTS))
        replays = points * each * 1.5
        searching = budget.part(1.0, at_most=max(budget.left - replays, 0.7 * budget.left))
        with halting(self.flat, searching):
            front = unbeaten([*paper, *auto.improved(self.flat, front, searching)])
        if not self.machine.matrices:
            with halting(self.flat, budget.part(0.2)):
                front = auto.filled(self.flat, front, 2 * points)
        return _covering(thinned(front, points), front, paper)

    def _any_schedule(self, attempts: int, budget: Budget) -> list[Candidate]:
        with loading(), compiling(budget):
            auto.load_gradients(self.flat)
        with halting(self.flat, budget):
            found, made = auto.first_schedule(self.flat, budget.seed + self._attempts, attempts)
        self._attempts += made
        return found

    def _replay_seconds(self, candidates: list[Candidate]) -> float:
        began = monotonic()
        with suppress(Invalid):
            self._point(max(candidates, key=lambda candidate: len(candidate.modes)))
        return monotonic() - began + 1e-6

    def front(self, method: str, found: Searched, budget: Budget) -> Front:
        """As `replayed`, and says why if there is nothing."""
        if not found.candidates:
            raise self._failure(method, budget)
        return self.replayed(method, found, budget)

    @_small_matrices()
    def replayed(self, method: str, found: Searched, budget: Budget) -> Front:
        """The schedules that pass their replay, or as many as there is time to replay."""
        candidates, points, refusals = unbeaten(found.candidates), [], []
        if budget.iterations is None and len(candidates) > FEWEST_POINTS:
            seconds = budget.left + min(GRACE, budget.seconds / 5)
            affordable = min(seconds / self._replay_seconds(candidates), len(candidates))
            candidates = thinned(candidates, max(FEWEST_POINTS, int(affordable)))
        if self.machine.model.tolerance <= DEFAULT_TOLERANCE:
            candidates = exactly_ended(self.flat, candidates)
        for candidate in candidates:
            try:
                points.append(self._point(candidate))
            except Invalid as refusal:
                refusals.append(refusal)
        if refusals and not points:
            raise ShopwrightError(
                f"The replay refused all that method {method} found, as {refusals[0]}. The "
                "equations may be too sensitive to integrate to six digits. Try a wider tolerance."
            )
        kept = tuple(points[row] for row in front_rows([[*p.costs.values()] for p in points]))
        return Front(self.machine, method, kept, budget.elapsed, len(refusals))

    def _point(self, candidate: Candidate) -> Point:
        schedule = tuple(
            zip((self._names[m] for m in candidate.modes), candidate.seconds, strict=True)
        )
        course = replay(self.machine, schedule)
        for (name, cost), claimed in zip(course.costs.items(), candidate.costs, strict=True):
            if not math.isclose(cost, claimed, rel_tol=AGREEMENT, abs_tol=1e-10):
                raise Invalid(f"its {name} is {cost:.9g} and not {claimed:.9g}")
        return Point({n: float(f"{c:.10g}") for n, c in course.costs.items()}, schedule, course)

    @_small_matrices()
    def _failure(self, method: str, budget: Budget) -> ShopwrightError:
        more = "--seconds" if budget.iterations is None else "--iterations"
        last_try = replace(budget, seconds=budget.seconds + GRACE)
        if self._any_schedule(max(0, 3 * FEWEST_ATTEMPTS - self._attempts), last_try):
            fix = f"Give it more {more}." if method == "auto" else "Use --method auto."
            return NoPlanFound(f"The job can finish, but method {method} found no way. {fix}")
        if self._attempts < FEWEST_ATTEMPTS:
            return NoPlanFound(f"No schedule was found in the time. {self.reach()} Give it longer.")
        return Infeasible(
            f"The job cannot finish: no schedule was found that meets the goal by max_time"
            f"{' within the limits' * bool(self.machine.model.limits)}. {self.reach()}"
        )

    @np.errstate(all="ignore")
    def reach(self) -> str:
        """Says how near to the goal any schedule has come."""
        machine, (*z, gap, mode) = self.machine, self.flat.nearest
        if not math.isfinite(gap):
            scope = machine.scope(machine.starts[0], machine.initial)
            broken = [str(limit) for limit in machine.model.limits if max(limit.gaps(scope)) > 0]
            return f"At the start it breaks {' and '.join(broken)}." if broken else ""
        scope = machine.scope(self._names[int(mode)], z)
        shortfalls = (
            f"{each.left.text} = {each.left.value(scope):.6g}, where {each} needs "
            f"{each.right.value(scope):.6g}"
            for each in machine.model.goal
            if max(each.gaps(scope)) > machine.model.tolerance
        )
        return f"It gets as far as {'; '.join(shortfalls) or 'the goal, but during a switch'}."


def _covering(
    picked: list[Candidate], front: list[Candidate], others: list[Candidate]
) -> list[Candidate]:
    """The picked points, and as many more of the front as it takes to match all the others."""

    def matches(one: Candidate, other: Candidate) -> bool:
        return all(a <= b + 1e-9 * abs(b) for a, b in zip(one.costs, other.costs, strict=True))

    for other in others:
        if not any(matches(each, other) for each in picked):
            picked = [*picked, next((each for each in front if matches(each, other)), other)]
    return picked
