"""The paper's second stage: particle swarm optimisation of each schedule's durations."""

from dataclasses import dataclass

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inner, kernel, new_rng, uniform
from shopwright.solvers.recipes.arrays import FlatMachine
from shopwright.solvers.recipes.candidates import Candidate, CandidateRows, copy, covers, tidy
from shopwright.solvers.recipes.search import Searched
from shopwright.solvers.recipes.simulation import complete, rows_for

PARTICLES = 16
GENERATIONS = 20
INERTIA = 0.6
PULL = 1.5
REACH = 2.0
"""A duration stays within so many of the search's steps of where it was."""


@dataclass(frozen=True, eq=False)
class Swarm(Bundle):
    base: CandidateRows
    places: CandidateRows
    speeds: Array
    bests: CandidateRows
    """The best place of each particle, and in the last row that of the swarm."""
    trial: CandidateRows
    result: CandidateRows
    rng: Array


def refine(flat: FlatMachine, searched: Searched, seed: int) -> list[Candidate]:
    """For each schedule of the search, one that is no worse in any cost."""
    one, refined = rows_for(flat), []
    places, bests = one.like(PARTICLES), one.like(PARTICLES + 1)
    speeds = np.zeros_like(places.seconds)
    swarm = Swarm(one, places, speeds, bests, one.like(), one.like(), new_rng(seed))
    for candidate in searched.candidates:
        swarm.base.load([candidate])
        fly(flat, swarm, REACH * searched.step)
        refined.append(swarm.result.candidate())
    return refined


@kernel
def fly(flat: FlatMachine, swarm: Swarm, reach: float) -> None:
    """The swarm of Shi and Eberhart, in which a place is better only if it dominates."""
    base, bests = swarm.base, swarm.bests
    copy(base, 0, swarm.result, 0)
    copy(base, 0, bests, PARTICLES)
    for generation in range(GENERATIONS if base.counts[0] > 1 else 0):
        for particle in range(PARTICLES):
            if generation:
                _move(flat, swarm, particle, reach)
            else:
                _scatter(flat, swarm, particle, reach if particle else 0.0)
            copy(swarm.places, particle, swarm.trial, 0)
            tidy(swarm.trial, 0.0)
            if complete(flat, swarm.trial):
                _remember(swarm, particle, particle)
                if _remember(swarm, particle, PARTICLES):
                    copy(swarm.trial, 0, swarm.result, 0)


@inner
def _scatter(flat: FlatMachine, swarm: Swarm, particle: int, reach: float) -> None:
    base, first = swarm.base, particle * swarm.base.width
    copy(base, 0, swarm.places, particle)
    for segment in range(base.counts[0] - 1):
        low = max(base.seconds[segment] - reach, flat.min_dwell)
        high = base.seconds[segment] + reach
        swarm.places.seconds[first + segment] = low + uniform(swarm.rng) * (high - low)
        swarm.speeds[first + segment] = 0.0
    copy(swarm.places, particle, swarm.bests, particle)
    for cost in range(base.objectives):
        swarm.bests.costs[particle * base.objectives + cost] = 1e300


@inner
def _move(flat: FlatMachine, swarm: Swarm, particle: int, reach: float) -> None:
    base, places, bests = swarm.base, swarm.places.seconds, swarm.bests.seconds
    for segment in range(base.counts[0] - 1):
        at = particle * base.width + segment
        own = uniform(swarm.rng) * (bests[at] - places[at])
        common = uniform(swarm.rng) * (bests[PARTICLES * base.width + segment] - places[at])
        swarm.speeds[at] = INERTIA * swarm.speeds[at] + PULL * (own + common)
        low = max(base.seconds[segment] - reach, flat.min_dwell)
        places[at] = min(max(places[at] + swarm.speeds[at], low), base.seconds[segment] + reach)


@inner
def _remember(swarm: Swarm, particle: int, row: int) -> bool:
    """Makes the particle's place a best one, if its trial dominates that."""
    trial, bests = swarm.trial, swarm.bests
    if not covers(trial, 0, bests, row) or covers(bests, row, trial, 0):
        return False
    copy(swarm.places, particle, bests, row)
    for cost in range(trial.objectives):
        bests.costs[row * trial.objectives + cost] = trial.costs[cost]
    return True
