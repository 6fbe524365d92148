"""Races: places where it matters which of two events comes first, and one of them is a finish.

Without races a command that is allowed stays allowed while operations finish, so a sequence runs
to its end whatever the durations, and an earlier clock is never worse than a later one.
"""

from dataclasses import replace

import numpy as np

from shopwright.model import BadInput
from shopwright.solvers.cells.automata import Dfa
from shopwright.solvers.cells.graphs import shortest_trace
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.cells.synthesis import safe_states, spell_trace
from shopwright.solvers.jit.compiled import Array


def finishes(model: CellModel) -> Array:
    """The mask of the events that end an operation."""
    return np.isin(model.event_names, [operation.finish for operation in model.operations])


def undisturbed(model: CellModel, supervisor: Dfa) -> Dfa:
    """The supervisor without the uncontrollable events that end no operation, such as faults."""
    timed = finishes(model) | [event.controllable for event in model.events]
    timed &= supervisor.alphabet
    calm = replace(supervisor, moves=np.where(timed, supervisor.moves, -1), alphabet=timed)
    if (timed != supervisor.alphabet).any():
        calm, _ = calm.within(np.ones(len(calm), bool))
    _check_operations(model, calm)
    return calm


def _check_operations(model: CellModel, supervisor: Dfa) -> None:
    """A finish must be possible exactly while its operation runs."""
    names, edges = model.event_names, supervisor.edges
    for finish in np.flatnonzero(finishes(model)):
        starts = [each.start for each in model.operations if each.finish == names[finish]]
        change = np.isin(names, starts).astype(np.int8) - (np.arange(len(names)) == finish)
        running = (supervisor.moves[:, finish] >= 0).astype(np.int8)
        wrong = np.flatnonzero(running[edges.tails] + change[edges.events] != running[edges.heads])
        if running[0] or len(wrong):
            trace = []
            if not running[0]:
                there = np.arange(len(supervisor)) == edges.tails[wrong[0]]
                trace = [*(shortest_trace(edges, 0, there) or ([], 0))[0], edges.events[wrong[0]]]
            start, way = " or ".join(map(repr, starts)), spell_trace(model, trace) or "no event"
            raise BadInput(
                f"{model.name}, operations: {names[finish]!r} does not answer exactly one "
                f"{start} after {way}. "
                "A plant must allow a finish from its start until it happens, and at no other "
                "time. Give operations that run side by side their own events."
            )


def races(supervisor: Dfa, finish_mask: Array) -> Array:
    """By state and event: the event races with a finish."""
    moves = np.vstack([supervisor.moves, np.full_like(supervisor.moves[:1], -1)])
    tails, events, heads = supervisor.edges
    found = np.zeros(supervisor.moves.shape, bool)
    for finish in np.flatnonzero(finish_mask):
        after = moves[:, finish].copy()
        both = np.flatnonzero((after[tails] >= 0) & (events != finish))
        last, first = after[heads[both]], moves[after[tails[both]], events[both]]
        racing = both[(first != last) | (first < 0)]
        found[tails[racing], events[racing]] = True
    return found


def without_races(supervisor: Dfa, finish_mask: Array) -> tuple[Dfa, Array]:
    """A part of the supervisor that has no race, perhaps empty, and its states' old numbers.

    A command in a race waits for the finish. Two finishes in a race never run side by side.
    """
    old = np.arange(len(supervisor))
    while len(supervisor) and (found := races(supervisor, finish_mask)).any():
        calmer = replace(supervisor, moves=np.where(found & ~finish_mask, -1, supervisor.moves))
        bad = np.any(found & finish_mask, axis=1)
        supervisor, kept = calmer.within(safe_states(calmer, bad, finish_mask))
        old = old[kept]
    return supervisor, old
