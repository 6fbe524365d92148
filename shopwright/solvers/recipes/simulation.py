"""Runs a whole schedule on the rig."""

from dataclasses import replace

import numpy as np

from shopwright.solvers.jit.compiled import inner, kernel
from shopwright.solvers.recipes.arrays import FORBIDDEN, Rig
from shopwright.solvers.recipes.candidates import Candidate, Drafts, tidy
from shopwright.solvers.recipes.programs import run
from shopwright.solvers.recipes.segments import DONE, FAILED, RUNNING, advance, assign

NO_MODE = -1
MOST_OVERRUN = 1e-4
"""The share of its time for which a job may go on from within the goal's tolerance to the goal."""


@inner
def enter(rig: Rig, source: int, target: int) -> bool:
    """Begins a segment: starts the job, or switches. False if that is not allowed."""
    if source == NO_MODE:
        assign(rig.z, rig.initial)
        return rig.starts[target] != 0
    program = rig.switches[source * rig.modes + target]
    if program == FORBIDDEN:
        return False
    run(rig.programs, program, rig.z, rig.spare)
    for place in range(rig.size):
        rig.z[place] = rig.spare[place] + (rig.z[place] if place >= rig.clock else 0.0)
    return rig.spare[rig.clock] >= 0.0


@inner
def note_costs(rig: Rig, draft: Drafts) -> bool:
    """False if one is not a number."""
    total = 0.0
    for cost in range(draft.objectives):
        draft.costs[cost] = rig.z[rig.clock + cost]
        total += draft.costs[cost]
    return abs(total) < np.inf


@inner
def follow(rig: Rig, draft: Drafts) -> bool:
    """Runs the segments as they stand, whatever the goal and the limits say, and reads the gaps."""
    mode = NO_MODE
    for segment in range(draft.counts[0]):
        source, mode = mode, draft.modes[segment]
        seconds = draft.seconds[segment]
        if not (0.0 <= seconds < 1.5 * rig.horizon and enter(rig, source, mode)):
            return False
        if advance(rig, mode, segment, 0.0, seconds, False) == FAILED:
            return False
    run(rig.programs, rig.modes + mode, rig.z, rig.readings)
    return note_costs(rig, draft)


@inner
def complete(rig: Rig, draft: Drafts) -> bool:
    """Ends the schedule where the goal is met, sooner or later than it says. False if invalid."""
    mode = NO_MODE
    for segment in range(draft.counts[0]):
        source, mode = mode, draft.modes[segment]
        if not enter(rig, source, mode) or not rig.z[rig.clock] < rig.horizon:
            return False
        began = rig.z[rig.clock]
        seconds = min(draft.seconds[segment], rig.horizon - began)
        outcome = advance(rig, mode, segment, 0.0, seconds, True)
        if outcome == RUNNING and segment == draft.counts[0] - 1:
            outcome = advance(rig, mode, segment, seconds, rig.horizon - began - seconds, True)
        if outcome == DONE:
            draft.counts[0], draft.seconds[segment] = segment + 1, rig.z[rig.clock] - began
            return note_costs(rig, draft) and draft.seconds[segment] > 0.0
        if outcome == FAILED or seconds < rig.min_dwell:
            return False
    return False


@kernel
def _finish(rig: Rig, draft: Drafts, shortest: float) -> bool:
    tidy(draft, shortest)
    return complete(rig, draft)


def drafts_for(rig: Rig, rows: int = 1) -> Drafts:
    return Drafts.empty(rig.max_segments, rig.size - rig.clock, rows)


def finished(rig: Rig, draft: Candidate, shortest: float = 0.0) -> Candidate | None:
    """The schedule with its true end and costs, or None if it is not valid."""
    one = drafts_for(rig)
    one.load([draft])
    return one.draft() if _finish(rig, one, shortest) else None


def exactly_ended(rig: Rig, drafts: list[Candidate]) -> list[Candidate]:
    """Moves each end from the edge of the tolerance to the goal itself, where that is at hand."""
    exact = replace(rig, slack=0.0)

    def moved(draft: Candidate) -> Candidate:
        later = finished(exact, draft)
        return later if later and later.costs[0] <= draft.costs[0] * (1 + MOST_OVERRUN) else draft

    return [moved(draft) for draft in drafts]
