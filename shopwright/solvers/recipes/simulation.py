"""Runs a whole schedule on the machine's arrays."""

from dataclasses import replace

import numpy as np

from shopwright.solvers.jit.compiled import inner, kernel
from shopwright.solvers.recipes.arrays import FORBIDDEN, FlatMachine
from shopwright.solvers.recipes.candidates import Candidate, CandidateRows, tidy
from shopwright.solvers.recipes.programs import run
from shopwright.solvers.recipes.segments import DONE, FAILED, RUNNING, advance, assign

NO_MODE = -1
MOST_OVERRUN = 1e-4
"""The share of its time for which a job may go on from within the goal's tolerance to the goal."""


@inner
def enter(flat: FlatMachine, source: int, target: int) -> bool:
    """Begins a segment: starts the job, or switches. False if that is not allowed."""
    if source == NO_MODE:
        assign(flat.z, flat.initial)
        return flat.starts[target] != 0
    program = flat.switches[source * flat.modes + target]
    if program == FORBIDDEN:
        return False
    run(flat.programs, program, flat.z, flat.spare)
    for place in range(flat.size):
        flat.z[place] = flat.spare[place] + (flat.z[place] if place >= flat.clock else 0.0)
    return flat.spare[flat.clock] >= 0.0


@inner
def note_costs(flat: FlatMachine, candidate: CandidateRows) -> bool:
    """False if one is not a number."""
    total = 0.0
    for cost in range(candidate.objectives):
        candidate.costs[cost] = flat.z[flat.clock + cost]
        total += candidate.costs[cost]
    return abs(total) < np.inf


@inner
def follow(flat: FlatMachine, candidate: CandidateRows) -> bool:
    """Runs the segments as they stand, whatever the goal and the limits say, and reads the gaps."""
    mode = NO_MODE
    for segment in range(candidate.counts[0]):
        source, mode = mode, candidate.modes[segment]
        seconds = candidate.seconds[segment]
        if not (0.0 <= seconds < 1.5 * flat.horizon and enter(flat, source, mode)):
            return False
        if advance(flat, mode, segment, 0.0, seconds, False) == FAILED:
            return False
    run(flat.programs, flat.modes + mode, flat.z, flat.readings)
    return note_costs(flat, candidate)


@inner
def complete(flat: FlatMachine, candidate: CandidateRows) -> bool:
    """Ends the schedule where the goal is met, sooner or later than it says. False if invalid."""
    mode = NO_MODE
    for segment in range(candidate.counts[0]):
        source, mode = mode, candidate.modes[segment]
        if not enter(flat, source, mode) or not flat.z[flat.clock] < flat.horizon:
            return False
        began = flat.z[flat.clock]
        seconds = min(candidate.seconds[segment], flat.horizon - began)
        outcome = advance(flat, mode, segment, 0.0, seconds, True)
        if outcome == RUNNING and segment == candidate.counts[0] - 1:
            outcome = advance(flat, mode, segment, seconds, flat.horizon - began - seconds, True)
        if outcome == DONE:
            candidate.counts[0], candidate.seconds[segment] = (
                segment + 1,
                flat.z[flat.clock] - began,
            )
            return note_costs(flat, candidate) and candidate.seconds[segment] > 0.0
        if outcome == FAILED or seconds < flat.min_dwell:
            return False
    return False


@kernel
def _finish(flat: FlatMachine, candidate: CandidateRows, shortest: float) -> bool:
    tidy(candidate, shortest)
    return complete(flat, candidate)


def rows_for(flat: FlatMachine, rows: int = 1) -> CandidateRows:
    return CandidateRows.empty(flat.max_segments, flat.size - flat.clock, rows)


def finished(flat: FlatMachine, candidate: Candidate, shortest: float = 0.0) -> Candidate | None:
    """The schedule with its true end and costs, or None if it is not valid."""
    one = rows_for(flat)
    one.load([candidate])
    return one.candidate() if _finish(flat, one, shortest) else None


def exactly_ended(flat: FlatMachine, candidates: list[Candidate]) -> list[Candidate]:
    """Moves each end from the edge of the tolerance to the goal itself, where that is at hand."""
    exact = replace(flat, slack=0.0)

    def moved(candidate: Candidate) -> Candidate:
        later = finished(exact, candidate)
        return (
            later
            if later and later.costs[0] <= candidate.costs[0] * (1 + MOST_OVERRUN)
            else candidate
        )

    return [moved(candidate) for candidate in candidates]
