"""The search behind `auto`: rounds of local search and of gradients, on a front shared by all."""

from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from itertools import count, pairwise, repeat

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.recipes.arrays import FlatMachine
from shopwright.solvers.recipes.candidates import Candidate, thinned, unbeaten
from shopwright.solvers.recipes.gradients import measure, polished, random_candidate
from shopwright.solvers.recipes.local_search import MOST_POINTS, improve, propose, state_for
from shopwright.solvers.recipes.simulation import finished, rows_for

ROUND_WORK = 200_000
"""The steps that a worker takes, with each of its two searches, between merges of the front."""
SCIPY_WORK = 20_000
"""What a run of SLSQP costs apart from its steps."""
FRESH_SHARE = 0.3
"""So many runs of SLSQP begin with a random schedule, and not with one of the front."""


class Worker:
    def __init__(self, flat: FlatMachine, seed: int, number: int) -> None:
        self.flat = flat
        self.state = state_for(flat, seed, number)
        self.random = np.random.default_rng([seed, number])

    def round(self, front: list[Candidate]) -> list[Candidate]:
        flat, state = self.flat, self.state
        state.front.load(front)
        state.scalarising.frame(front)
        state.found.load([])
        improve(flat, state, ROUND_WORK)
        found = state.found.unload()
        until = flat.steps[0] + 3 * ROUND_WORK * _needs_gradients(flat)
        while flat.steps[0] < until and not flat.halt[0]:
            flat.steps[0] += SCIPY_WORK
            found += filter(None, [polished(flat, self._start(), state.scalarising)])
        return found

    def _start(self) -> Candidate:
        """Chooses a target, and gives a schedule for SLSQP."""
        propose(self.flat, self.state)
        start, scalarising = self.state.best.candidate(), self.state.scalarising
        if self.random.random() >= FRESH_SHARE:
            return start
        if self.random.random() < 0.5:  # One cost alone, whose end may lie far beyond the front.
            others = np.arange(len(scalarising.target)) != self.random.integers(
                len(scalarising.target)
            )
            scalarising.target[others] += 1e3 * scalarising.ranges[others]
        return random_candidate(
            self.flat, self.random, start.costs[0] * self.random.uniform(0.5, 1)
        )

    def attempt(self) -> Candidate | None:
        """Looks for any valid schedule, from a random one."""
        seconds = self.flat.horizon * self.random.uniform(0.03, 1) ** 2
        self.state.scalarising.ranges[:] = 1e30  # No cost counts yet.
        start = random_candidate(self.flat, self.random, seconds)
        return polished(self.flat, start, self.state.scalarising, iterations=20)


def _needs_gradients(flat: FlatMachine) -> bool:
    """A linear model with one condition is stepped so fast that SLSQP would only hold it up."""
    return flat.gaps > 1 or not flat.linear.levels


def warm_up(flat: FlatMachine, candidate: Candidate) -> None:
    """Calls each kernel once, on a halted machine."""
    worker = Worker(flat, 0, 0)
    worker.round([candidate])
    propose(flat, worker.state)
    if _needs_gradients(flat):
        load_gradients(flat)


def load_gradients(flat: FlatMachine) -> None:
    import_module("scipy.optimize")
    nothing = rows_for(flat)
    nothing.load([Candidate((0,), (-1.0,))])
    measure(flat, nothing, np.empty(0))


def first_schedule(flat: FlatMachine, seed: int, most_attempts: int) -> tuple[list[Candidate], int]:
    """A valid schedule if one is found, and how many attempts ran to their end."""
    worker = Worker(flat, seed, 0)
    for attempt in range(most_attempts):
        if found := worker.attempt():
            return [found], attempt + 1
        if flat.halt[0]:
            return [], attempt
    return [], most_attempts


def filled(flat: FlatMachine, front: list[Candidate], points: int) -> list[Candidate]:
    """The front with about so many blends of its neighbours that have the same modes."""
    ranges = np.ptp([candidate.costs for candidate in front], axis=0) + 1e-300
    blends = []
    for one, other in pairwise(
        sorted(front, key=lambda candidate: (candidate.modes, candidate.costs))
    ):
        if one.modes == other.modes:
            apart = np.linalg.norm(np.subtract(one.costs, other.costs) / ranges)
            between = np.linspace(one.seconds, other.seconds, 2 + int(apart * points))[1:-1]
            blends += [finished(flat, Candidate(one.modes, tuple(seconds))) for seconds in between]
    return unbeaten([*front, *filter(None, blends)])


def improved(flat: FlatMachine, front: list[Candidate], budget: Budget) -> list[Candidate]:
    """Improves a front until the machine is halted. An iteration is one round."""
    if flat.max_segments == 1 or flat.modes == 1:
        return front
    workers = [Worker(flat.twin(), budget.seed, 1 + number) for number in range(budget.workers)]
    with ThreadPoolExecutor(len(workers)) as pool:
        for _ in range(budget.iterations) if budget.iterations else count():
            if flat.halt[0]:
                break
            finds = pool.map(Worker.round, workers, repeat(front))
            front = unbeaten([*front, *(candidate for found in finds for candidate in found)])
            if len(front) > MOST_POINTS // 2:
                front = thinned(front, MOST_POINTS // 3)
            budget.tell(objective=front[0].costs[-1 if len(front) == 1 else 0])
    return front
